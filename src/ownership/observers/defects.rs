//! Records the blocks that are lost or misused, each with a name and the way there.

use rustc_hash::FxHashMap;

use super::Allocations;
use super::Speller;
use crate::ir::{PointId, VarId};
use crate::ownership::analysis::{Defect, DefectKind, Expression, Leak, TraceEvent};
use crate::ownership::domain::{Dropped, Holder, Loss, SiteId, State, Sym};
use crate::ownership::symex::{Event, Misuse, PathView, TrailEntry};
use crate::source::Span;

/// A trace shows the last few decisions.
const MAX_DECISIONS: usize = 6;

const MAX_POINTS: usize = 6;

/// How far back a trace looks for them.
const MAX_EVENTS: usize = 400;

#[derive(Default)]
pub struct DefectLog {
    /// Each with whether it is confirmed.
    defects: Vec<(Defect, bool)>,
    /// By the place of the defect, and that of the allocation or release that it is about.
    known: FxHashMap<(Span, Span), usize>,
}

impl DefectLog {
    pub fn observe(&mut self, event: Event, path: PathView, allocations: &Allocations) {
        match event {
            Event::Lost { key, block, loss, site, allocated } => {
                self.add((key.lost, key.allocated), false, || {
                    let origin =
                        allocated.filter(|_| path.state.heap().owns(block)).map(|id| path.history.site(id));
                    let former_name = || Some(Expression::named(allocations.get(origin?)?.variable?, None));
                    let leak = Leak {
                        loss,
                        points: points_since(path, allocated),
                        releasers: Vec::new(),
                        library_releaser: None,
                        result: discarded_result(path.state, block),
                    };
                    Defect {
                        kind: DefectKind::Leak(leak),
                        site,
                        pointer: Speller(path).expression(block).or_else(former_name),
                        allocated: origin,
                        turns: decisions_since(path, allocated),
                    }
                })
            }
            Event::LossConfirmed { key } => {
                if let Some(&index) = self.known.get(&(key.lost, key.allocated)) {
                    self.defects[index].1 = true;
                }
            }
            Event::Misused { pointer, misuse, site, released: since } => {
                let (site, released) = (path.history.site(site), path.history.site(since));
                let marks = path.state.heap().marks_of(path.terms().object(pointer.sym));
                self.add((site.span, released.span), true, || Defect {
                    kind: match misuse {
                        Misuse::Use { is_moved } => DefectKind::UseAfterFree { released, moved: is_moved },
                        Misuse::Release => DefectKind::DoubleFree { released },
                    },
                    site,
                    pointer: Speller(path).expression_for(pointer),
                    allocated: marks.allocated.map(|id| path.history.site(id)),
                    turns: decisions_since(path, Some(since)),
                });
            }
            _ => {}
        }
    }

    /// The first path to a defect describes it.
    fn add(&mut self, key: (Span, Span), is_confirmed: bool, describe: impl FnOnce() -> Defect) {
        self.known.entry(key).or_insert_with(|| {
            self.defects.push((describe(), is_confirmed));
            self.defects.len() - 1
        });
    }

    /// The confirmed defects in order. Each leak is told how its block is released on other paths.
    pub fn finish(self, allocations: &Allocations) -> Vec<Defect> {
        let mut defects: Vec<_> =
            self.defects.into_iter().filter_map(|(defect, confirmed)| confirmed.then_some(defect)).collect();
        defects.sort_by_key(|defect| defect.site.span);
        for defect in &mut defects {
            if let DefectKind::Leak(leak) = &mut defect.kind
                && let Some(allocation) = defect.allocated.and_then(|site| allocations.get(site))
            {
                leak.releasers.clone_from(&allocation.releasers);
                leak.library_releaser = allocation.library_releaser;
            }
        }
        defects
    }
}

fn points_since(path: PathView, site: Option<SiteId>) -> Vec<PointId> {
    let trail = path.history.trail_since(path.state, site).take(MAX_EVENTS);
    let points = trail.filter_map(|entry| match entry {
        TrailEntry::Point(point) => Some(point),
        TrailEntry::Decision(_) => None,
    });
    points.take(MAX_POINTS).collect()
}

fn decisions_since(path: PathView, site: Option<SiteId>) -> Vec<TraceEvent> {
    let trail = path.history.trail_since(path.state, site).take(MAX_EVENTS);
    let decisions = trail.filter_map(|entry| match entry {
        TrailEntry::Decision(decision) => Some(decision),
        TrailEntry::Point(_) => None,
    });
    let mut decisions: Vec<_> = decisions.take(MAX_DECISIONS).collect();
    decisions.reverse();
    decisions
}

/// The temporary that holds a block, if the block is dropped by the very call that returned it.
fn discarded_result(state: &State, block: Sym) -> Option<VarId> {
    match state.dropped()[..] {
        [Dropped { holder: Holder::Register(var), value, loss: Loss::Discarded, .. }, ..]
            if value.sym == block =>
        {
            Some(var)
        }
        _ => None,
    }
}
