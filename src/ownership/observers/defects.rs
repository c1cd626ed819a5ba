//! Records the blocks that are lost or misused, each with a name and the way there.

use rustc_hash::FxHashMap;

use super::Allocations;
use super::Speller;
use crate::ir::{PointId, PointKind, VarId};
use crate::ownership::analysis::{Defect, DefectKind, Expression, Leak, TraceEvent, TraceEventKind};
use crate::ownership::domain::{Dropped, Holder, Loss, SiteId, State, Sym};
use crate::ownership::symex::{Event, Misuse, PathView, TrailEntry};
use crate::source::Span;

/// A trace chooses among the last few decisions.
const MAX_DECISIONS: usize = 24;

const MAX_POINTS: usize = 6;

/// How far back a trace looks for them.
const MAX_EVENTS: usize = 400;

#[derive(Default)]
pub struct DefectLog {
    /// Each with whether it is confirmed.
    defects: Vec<(Defect, bool)>,
    /// By the place of the defect, and that of the allocation or release that it is about, and whether
    /// the path lacks memory.
    known: FxHashMap<(Span, Span, bool), usize>,
}

impl DefectLog {
    pub fn observe(&mut self, event: Event, path: PathView, allocations: &Allocations) {
        let lacks_memory = path.state.heap().lacked_memory();
        match event {
            Event::Lost { key, block, loss, site, allocated } => {
                self.add((key.lost, key.allocated, lacks_memory), false, || {
                    let origin =
                        allocated.filter(|_| path.state.heap().owns(block)).map(|id| path.history.site(id));
                    let former_name = || Some(Expression::named(allocations.get(origin?)?.variable?, None));
                    let leak = Leak {
                        loss,
                        is_ever_released: false,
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
                        lacks_memory,
                    }
                })
            }
            Event::LossConfirmed { key } => {
                let known = |lacks_memory| self.known.get(&(key.lost, key.allocated, lacks_memory));
                if let Some(&index) = known(lacks_memory).or_else(|| known(!lacks_memory)) {
                    self.defects[index].1 = true;
                }
            }
            Event::Misused { pointer, misuse, site, released: since } => {
                let (site, released) = (path.history.site(site), path.history.site(since));
                let marks = path.state.heap().marks_of(path.terms().object(pointer.sym));
                self.add((site.span, released.span, lacks_memory), true, || Defect {
                    kind: match misuse {
                        Misuse::Use { is_moved } => DefectKind::UseAfterFree { released, moved: is_moved },
                        Misuse::Release => DefectKind::DoubleFree { released },
                    },
                    site,
                    pointer: Speller(path).expression_for(pointer),
                    allocated: marks.allocated.map(|id| path.history.site(id)),
                    turns: decisions_since(path, Some(since)),
                    lacks_memory,
                });
            }
            _ => {}
        }
    }

    /// The first path to a defect describes it.
    fn add(&mut self, key: (Span, Span, bool), is_confirmed: bool, describe: impl FnOnce() -> Defect) {
        self.known.entry(key).or_insert_with(|| {
            self.defects.push((describe(), is_confirmed));
            self.defects.len() - 1
        });
    }

    /// The confirmed defects in order. Each leak is told how its block is released on other paths.
    pub fn finish(mut self, allocations: &Allocations) -> Vec<Defect> {
        // A path that needs no failed allocation describes a defect best.
        for (&(place, cause, lacks_memory), &index) in &self.known {
            let plain = self.known.get(&(place, cause, false)).filter(|_| lacks_memory);
            self.defects[index].1 &= plain.is_none_or(|&plain| !self.defects[plain].1);
        }
        let mut defects: Vec<_> =
            self.defects.into_iter().filter_map(|(defect, confirmed)| confirmed.then_some(defect)).collect();
        defects.sort_by_key(|defect| defect.site.span);
        for defect in &mut defects {
            if let DefectKind::Leak(leak) = &mut defect.kind
                && let Some(allocation) = defect.allocated.and_then(|site| allocations.get(site))
            {
                leak.releasers.clone_from(&allocation.releasers);
                leak.is_ever_released = allocation.is_released;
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

/// The last decisions of a path since something happened at a site, in order.
pub fn decisions_since(path: PathView, site: Option<SiteId>) -> Vec<TraceEvent> {
    let (mut decisions, mut next) = (Vec::new(), None);
    for entry in path.history.trail_since(path.state, site).take(MAX_EVENTS) {
        match entry {
            TrailEntry::Point(point) => next = Some(path.context.function.points[point]),
            TrailEntry::Decision(decision) => {
                let is_failure =
                    matches!(decision.kind, TraceEventKind::Failure(_) | TraceEventKind::LacksMemory(_));
                let ended =
                    next.filter(|point| point.kind == PointKind::After && point.span.covers(decision.span));
                if decisions.len() < MAX_DECISIONS || is_failure {
                    decisions.push(TraceEvent { skipped: ended.map(|point| point.span), ..decision });
                }
            }
        }
    }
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
