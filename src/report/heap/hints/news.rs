//! Where a claim becomes true, as opposed to staying so.

use rustc_hash::{FxHashMap, FxHashSet};

use super::HintKind;
use super::claims::{Claim, Claims, Truth};
use crate::alias::{Op, OpId, Root, Target, Targets};
use crate::ir::PointKind;
use crate::liveness::{Anticipated, Fate};
use crate::report::heap::paths::PathId;
use crate::report::heap::subject::{Spot, Subject};

/// Statements looked at between one point and those before it.
const LONGEST_STEP: usize = 2_000;

/// What control passes on its way to a point from the points before it.
pub struct Approach {
    points: Vec<OpId>,
    /// Nearest first.
    pub ops: Vec<OpId>,
}

/// What is true at each point of a function.
pub struct Survey {
    pub anticipated: Anticipated,
    pub claims: FxHashMap<OpId, Claims>,
    pub approaches: FxHashMap<OpId, Approach>,
}

impl Subject<'_> {
    pub(super) fn survey(&mut self, spots: &[Spot]) -> Survey {
        let (anticipated, globals) =
            (Anticipated::find(&mut self.reader, self.body_id), self.globals_in_use());
        let claims = spots
            .iter()
            .map(|&spot| (spot.op, self.claims(spot, &globals, anticipated.at(spot.op))))
            .collect();
        Survey {
            anticipated,
            claims,
            approaches: spots.iter().map(|spot| (spot.op, self.approach(spot.op))).collect(),
        }
    }

    fn approach(&mut self, point: OpId) -> Approach {
        let mut approach = Approach { points: Vec::new(), ops: Vec::new() };
        self.search(point, false, LONGEST_STEP, |subject, op| {
            let is_point = matches!(subject.body.ops[op], Op::Point(_));
            if is_point { &mut approach.points } else { &mut approach.ops }.push(op);
            !is_point
        });
        approach
    }

    /// Whether, on some way here, the claim was false or about nothing when a hint could last have stood.
    pub(super) fn is_news(&mut self, survey: &Survey, point: OpId, claim: &Claim) -> bool {
        let (mut pending, mut seen) = (vec![point], FxHashSet::default());
        while let Some(later) = pending.pop() {
            let Some(approach) = survey.approaches.get(&later) else { continue };
            for &earlier in &approach.points {
                let truth = survey.claims.get(&earlier).and_then(|claims| claims.truth(claim.key()));
                let takes_hints = self.spot(earlier).is_some_and(|spot| spot.point.kind != PointKind::Before);
                match truth {
                    Some(Truth::Holds) if !takes_hints && seen.insert(earlier) => pending.push(earlier),
                    Some(Truth::Holds) => {}
                    // What is certain to be freed later was not freed here, though it may have been resized.
                    Some(Truth::Fails) => {
                        return matches!(claim.fate, Some((Fate::Freed, _)))
                            || !self.may_release(&approach.ops, claim.path);
                    }
                    None if self.is_set_in(&approach.ops, point, claim) => {
                        return !self.may_release(&approach.ops, claim.path);
                    }
                    None => {}
                }
            }
        }
        false
    }

    /// Whether the statements give the path a value of its own, rather than make it one more name
    /// for something that was dead already.
    fn is_set_in(&self, ops: &[OpId], point: OpId, claim: &Claim) -> bool {
        let (world, path) = (self.world, &self.paths[claim.path]);
        let Some(here) = world.after(self.body_id, point) else { return false };
        let links = here.shared(&claim.at.links);
        if claim.kind == HintKind::Idle {
            return true;
        }
        let sets_root = ops.iter().any(|&op| self.body.ops[op].assigned().map(Root::Reg) == Some(path.root));
        if path.offset.is_none() || sets_root {
            let is_new_block = claim.at.value.iter().all(|target| target.object.is_newest());
            return sets_root
                && path.offset.is_none()
                && (claim.kind == HintKind::Dead || is_new_block || claim.fate.is_some());
        }
        claim.fate.is_some()
            || ops.iter().any(|&id| match &self.body.ops[id] {
                Op::Call(_) => world.may_define(self.body_id, id, &links),
                op => {
                    op.written().zip(world.after(self.body_id, id)).is_some_and(|((base, offset), view)| {
                        view.shared(&view.targets(base).plus(offset)).iter().any(|&link| links.meets(link))
                    })
                }
            })
    }

    /// A pointer to a block that was just freed is dead, but that is no news.
    fn may_release(&self, ops: &[OpId], path: PathId) -> bool {
        let frees = |&op: &OpId| {
            let view = self
                .world
                .before(self.body_id, op)
                .filter(|_| matches!(self.body.ops[op], Op::Free(_) | Op::Call(_)));
            view.is_some_and(|view| self.may_free(op, &self.paths.follow(path, view).value))
        };
        ops.iter().any(frees)
    }

    fn may_free(&self, op: OpId, blocks: &Targets) -> bool {
        let Some(view) = self.world.before(self.body_id, op) else { return false };
        match self.body.ops[op] {
            Op::Free(freed) => {
                view.targets(freed).iter().any(|freed| self.world.may_be_target(freed.object, blocks))
            }
            Op::Call(_) => {
                // A private block that stays private has not been freed.
                let stays = |block: &Target| {
                    block.object.is_private()
                        && self
                            .world
                            .after(self.body_id, op)
                            .is_some_and(|after| after.is_private(block.object))
                };
                let names =
                    blocks.iter().filter(|block| !stays(block)).flat_map(|&block| view.shared_names(block));
                names.into_iter().any(|name| {
                    self.world.called(self.body_id, op).any(|effects| effects.frees.has(name.object))
                })
            }
            _ => false,
        }
    }
}
