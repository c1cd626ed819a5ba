//! Which true hints are worth a glance: those that the program keeps waiting, once for each thing.

use rustc_hash::FxHashSet;

use super::HintKind;
use super::claims::{Claim, Claims, Truth};
use crate::alias::{Body, Call, ObjectId, Op, OpId, Root, Targets};
use crate::ir::PointKind;
use crate::liveness::Uses;
use crate::report::heap::paths::PathId;
use crate::report::heap::subject::{Spot, Subject};

/// Statements searched for something that takes time.
const LOOKAHEAD: usize = 300;
/// Statements searched for the test that leads into a branch.
const LOOKBEHIND: usize = 4;

type Announced = FxHashSet<(OpId, (PathId, HintKind))>;

impl Subject<'_> {
    /// For each of the claims that become true at a point.
    pub(super) fn notable_among(
        &mut self,
        spot: Spot,
        news: &[&Claim],
        all: &Claims,
        announced: &Announced,
    ) -> Vec<bool> {
        let mut order: Vec<_> = (0..news.len()).collect();
        order.sort_by_key(|&index| {
            (news[index].fate.is_none(), self.paths[news[index].path].length, news[index].path)
        });
        let mut notable = vec![false; news.len()];
        // Of several names for one thing, only the first is shown, and none if another had its hint before.
        let is_old =
            |claim: &&Claim| claim.truth == Truth::Holds && !announced.contains(&(spot.op, claim.key()));
        let mut covered: Vec<_> =
            all.iter().filter(is_old).filter_map(|claim| self.identity(claim)).collect();
        for index in order {
            let claim = news[index];
            let Some(identity) = self.identity(claim).filter(|identity| !covered.contains(identity)) else {
                continue;
            };
            notable[index] = self.is_about_the_heap(spot, claim)
                && !self.is_below_dead_link(claim, all)
                && !self.is_spare_local(claim, all)
                && !self.starts_error_branch(spot)
                && !self.was_just_cleared(spot, claim)
                && self.keeps_waiting(spot, claim, announced);
            covered.extend(notable[index].then_some(identity));
        }
        notable
    }

    /// What the claim is about. `None` for a local variable's being dead, which is never notable.
    fn identity<'c>(&self, claim: &'c Claim) -> Option<(HintKind, &'c Targets)> {
        match claim.kind {
            HintKind::Dead if self.paths[claim.path].is_local_variable => None,
            HintKind::Dead => Some((claim.kind, &claim.at.links)),
            HintKind::Reclaimable | HintKind::Idle => Some((claim.kind, &claim.at.value)),
        }
    }

    /// A link is not worth a glance just because what it holds is unknown, and so may be in the heap.
    fn is_about_the_heap(&self, spot: Spot, claim: &Claim) -> bool {
        let Some(view) = self.world.after(self.body_id, spot.op) else { return false };
        let is_heap = |targets| {
            view.shared(targets).iter().any(|name| self.world.points_to.objects[name.object].is_heap())
        };
        claim.kind != HintKind::Dead || is_heap(&claim.at.value)
    }

    /// A link that the call before the point has set, while freeing something, has been seen to.
    fn was_just_cleared(&self, spot: Spot, claim: &Claim) -> bool {
        let (world, id) = (self.world, self.body_id);
        let Some(view) = world.after(id, spot.op).filter(|_| claim.kind == HintKind::Dead) else {
            return false;
        };
        let links = view.shared(&claim.at.links);
        self.since_last_point(spot.op).any(|op| {
            matches!(self.body.ops[op], Op::Call(_))
                && world.may_define(id, op, &links)
                && world.called(id, op).any(|effects| !effects.frees.is_empty())
        })
    }

    /// A member of a local struct is as dull as a local variable, unless its block can go too.
    fn is_spare_local(&self, claim: &Claim, all: &Claims) -> bool {
        let path = &self.paths[claim.path];
        claim.kind == HintKind::Dead
            && path.parent.is_none()
            && path.root.reg().is_some()
            && all.truth((claim.path, HintKind::Reclaimable)) != Some(Truth::Holds)
    }

    /// Whether the point opens a branch that complains at once, or that a failed allocation leads to.
    fn starts_error_branch(&self, spot: Spot) -> bool {
        let ops = || self.body.runs[self.body.run_of(spot.op)].op_ids();
        let is_call = |&op: &OpId| matches!(self.body.ops[op], Op::Foreign(_) | Op::Call(_));
        let complains = || {
            let first = ops().filter(|&op| op > spot.op).find(is_call);
            first.is_some_and(|op| matches!(self.body.ops[op], Op::Foreign(_)) && self.reports_error(op))
        };
        let lacks_memory = |op: OpId| match (&self.body.ops[op], self.world.before(self.body_id, op)) {
            (&Op::Assume { reg, null: true }, Some(view)) => {
                let targets = view.targets(Root::Reg(reg));
                targets.valid().next().is_some() && targets.valid().all(|block| block.object.is_newest())
            }
            _ => false,
        };
        let way_in = std::iter::successors(Some(spot.op), |&op| match self.body.neighbours(op, false)[..] {
            [earlier] if !matches!(self.body.ops[earlier], Op::Point(_)) => Some(earlier),
            _ => None,
        });
        spot.point.kind == PointKind::BlockStart
            && self.body.run_of(spot.op) != Body::ENTRY
            && (complains() || way_in.take(LOOKBEHIND).any(lacks_memory))
    }

    /// The hint about the link above says it all.
    fn is_below_dead_link(&self, claim: &Claim, all: &Claims) -> bool {
        let mut above = std::iter::successors(self.paths[claim.path].parent, |&path| self.paths[path].parent);
        above.any(|path| {
            !self.paths[path].is_local_variable && all.truth((path, HintKind::Dead)) == Some(Truth::Holds)
        })
    }

    /// Whether the program goes on to a call, a loop or an allocation before it is done with the thing.
    fn keeps_waiting(&mut self, spot: Spot, claim: &Claim, announced: &Announced) -> bool {
        let mut waits = false;
        let is_searched = self.search(spot.op, true, LOOKAHEAD, |subject, op| {
            if waits
                || announced.contains(&(op, claim.key()))
                || subject.is_done_with(op, claim)
                || subject.is_giving_up(op)
                || subject.is_clearing_up(op)
            {
                return false;
            }
            waits =
                subject.takes_time(op) || subject.body.neighbours(op, true).iter().any(|&next| next <= op);
            !waits
        });
        waits || !is_searched
    }

    fn takes_time(&self, op: OpId) -> bool {
        match self.body.ops[op] {
            Op::Allocate { .. } => true,
            Op::Foreign(_) => !self.reports_error(op),
            // Releasing one thing after another is no reason to reorder them.
            Op::Call(ref call) => !self.only_releases(op) && !self.is_logging(op, call),
            _ => false,
        }
    }

    /// What comes before `end` in its run, back to the last point, nearest first.
    fn since_last_point(&self, end: OpId) -> impl Iterator<Item = OpId> {
        let run = &self.body.runs[self.body.run_of(end)];
        (run.ops.start..end.0).rev().map(OpId).take_while(|&op| !matches!(self.body.ops[op], Op::Point(_)))
    }

    /// A branch that prints a complaint and cleans up has not kept anything waiting.
    fn reports_error(&self, call: OpId) -> bool {
        self.since_last_point(call).flat_map(|op| self.body.ops[op].bases()).any(|base| match base {
            Root::Object(object) => {
                self.world.global_name(object).is_some_and(|name| name.contains("stderr"))
            }
            Root::Reg(_) => false,
        })
    }

    /// The project's own way to complain takes a format and what follows it.
    fn is_logging(&self, op: OpId, call: &Call) -> bool {
        let callees = &self.world.points_to.callees(self.body_id, op).bodies;
        let is_variadic = |&callee| self.world.body(callee).rest.is_some();
        call.result.is_none()
            && call.args.contains(&Some(Root::Object(ObjectId::LITERAL)))
            && callees.iter().any(is_variadic)
    }

    /// Whether the statement is in a loop that releases the parts of something.
    fn is_clearing_up(&self, op: OpId) -> bool {
        let releases = match self.body.ops[op] {
            Op::Free(_) => true,
            Op::Call(_) => self.only_releases(op),
            _ => false,
        };
        releases && self.body.runs[self.body.run_of(op)].in_loop
    }

    fn only_releases(&self, call: OpId) -> bool {
        let callees = self.world.points_to.callees(self.body_id, call);
        let releases = |&callee| {
            let lifetime = &self.reader.liveness.solutions[callee].lifetime;
            let uses = lifetime.iter().map(|(_, graph)| self.reader.liveness.graphs[graph].uses());
            let frees_argument =
                uses.into_iter().any(|uses| uses.contains(Uses::FREED) && !uses.contains(Uses::EVERYTHING));
            frees_argument && self.world.body(callee).result.is_none() && !self.world.effects[callee].noisy
        };
        !callees.unknown && callees.bodies.iter().all(releases)
    }

    /// Whether the statement is on the way to an `exit` or `abort` that the function could have avoided.
    fn is_giving_up(&self, op: OpId) -> bool {
        self.world.effects[self.body_id].may_return && !self.world.may_return_after(self.body_id, op)
    }

    fn is_done_with(&mut self, id: OpId, claim: &Claim) -> bool {
        let (world, op) = (self.world, &self.body.ops[id]);
        let path = &self.paths[claim.path];
        let is_in_statement_of =
            |end: OpId| id <= end && (id.0..end.0).all(|op| !matches!(self.body.ops[OpId(op)], Op::Point(_)));
        if claim.fate.is_some_and(|(_, end)| is_in_statement_of(end))
            || (op.assigned().is_some() && op.assigned() == path.root.reg())
        {
            return true;
        }
        let Some(view) = world
            .before(self.body_id, id)
            .filter(|_| matches!(op, Op::Free(_) | Op::Call(_) | Op::Store { .. }))
        else {
            return false;
        };
        let at = self.paths.follow(claim.path, view);
        let held = if claim.kind == HintKind::Dead { &at.links } else { &at.value };
        match *op {
            Op::Store { base, offset, .. } => {
                view.targets(base).plus(offset).iter().any(|&link| at.links.meets(link))
            }
            Op::Call(ref call) => {
                let footprint = self.reader.footprint(view, id, call);
                held.iter().any(|block| footprint.block_uses(block.object).contains(Uses::FREED))
            }
            _ => self.reader.may_touch(view, id, held),
        }
    }
}
