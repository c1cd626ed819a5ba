//! Analyses one function: runs the executor under its observers, and exports a summary.

use std::sync::Arc;

use crate::budget::OverBudget;
use crate::cache::Digest;
use crate::ownership::analysis::{Analysis, Shortfall};
use crate::ownership::heuristics::layered_allocator;
use crate::ownership::inference::member_evidence::MemberEvidence;
use crate::ownership::observers::{Allocations, DefectLog, Disposals, GiveUps};
use crate::ownership::summary::export;
use crate::ownership::symex::explore;
use crate::ownership::symex::{Context, Event, History, Memory, Observer, PathView, Values};

/// All that listens to one execution.
#[derive(Default)]
struct Observers {
    allocations: Allocations,
    defects: DefectLog,
    disposals: Disposals,
    members: MemberEvidence,
    given_up: GiveUps,
}

impl Observer for Observers {
    fn observe(&mut self, event: Event, path: PathView) {
        self.allocations.observe(event, path);
        self.defects.observe(event, path, &self.allocations);
        self.disposals.observe(event, path, &self.allocations);
        self.members.observe(event, path, &self.allocations);
        self.given_up.observe(event, path);
    }
}

pub fn analyse(context: Context) -> Analysis {
    let _span = tracing::debug_span!("ownership", function = %context.function.name).entered();
    let (mut values, mut history) = (Values::new(context.function), History::default());
    let mut observers = Observers::default();
    let outcome = explore(Memory::new(context, &mut values, &mut history, &mut observers), None);
    let Observers { allocations, defects, disposals, members, mut given_up } = observers;
    let mut analysis =
        Analysis { defects: defects.finish(&allocations), releases: disposals.all, ..Analysis::default() };
    match outcome {
        Ok(exploration) => {
            analysis.members = members.finish(context, values.terms());
            if exploration.is_complete {
                let mut memory = Memory::new(context, &mut values, &mut history, &mut given_up);
                let (summary, sites) = export(&mut memory, exploration, |site| allocations.get(site)?.size);
                tracing::debug!(cases = summary.cases.len(), defects = analysis.defects.len(), "summarised");
                analysis.interface = layered_allocator::interface(context.function, &summary);
                analysis.fingerprint = analysis
                    .interface
                    .as_ref()
                    .map_or_else(|| summary.fingerprint(), |it| Digest::of(&**it).short());
                analysis.summary = Some(Arc::new(summary));
                analysis.sites = sites;
            } else {
                tracing::debug!("no summary, since a loop was not followed to its end");
            }
        }
        Err(OverBudget) => {
            tracing::debug!("over budget");
            analysis.shortfall = Some(Shortfall::Budget);
        }
    }
    analysis.given_up = given_up.finish();
    analysis
}
