//! Which true hints are worth a glance: those that the program keeps waiting, once for each thing.

use rustc_hash::FxHashSet;

use super::exits::is_leaving;
use crate::alias::{Body, BodyId, Call, Direction, ObjectId, Op, OpId, PointsToSet, Root};
use crate::ir::PointKind;
use crate::liveness::{Claim, ClaimKind, Claims, FunctionQuery, PathId, ProgramPoint, Truth, Uses};

/// Statements searched for something that takes time.
const LOOKAHEAD: usize = 300;
/// Statements searched for the test that leads into a branch.
const LOOKBEHIND: usize = 4;

/// Calls of a function after which a wait is looked for.
const MAX_CALLERS: usize = 4;

/// In this function or in a caller.
type Statement = (BodyId, OpId);

/// Judges the hints of one function.
pub struct Relevance<'r, 'a> {
    pub query: &'r mut FunctionQuery<'a>,
    /// Each point at which a claim becomes true, with the claim's key.
    pub starts: &'r FxHashSet<(OpId, (PathId, ClaimKind))>,
}

impl Relevance<'_, '_> {
    /// Whether each of the claims that become true at a point is shown by default. `all` are those made there.
    pub(super) fn among(&mut self, point: ProgramPoint, claims: &[&Claim], all: &Claims) -> Vec<bool> {
        let mut order: Vec<_> = (0..claims.len()).collect();
        order.sort_by_key(|&index| {
            (claims[index].fate.is_none(), self.query.paths[claims[index].path].length, claims[index].path)
        });
        let mut notable = vec![false; claims.len()];
        // Of several names for one thing, only the first is shown, and none if another had its hint before.
        let is_old =
            |claim: &&Claim| claim.truth == Truth::Holds && !self.starts.contains(&(point.op, claim.key()));
        let mut covered: Vec<_> =
            all.iter().filter(is_old).filter_map(|claim| self.identity(claim)).collect();
        for index in order {
            let claim = claims[index];
            let Some(identity) = self.identity(claim).filter(|identity| !covered.contains(identity)) else {
                continue;
            };
            notable[index] = self.is_about_the_heap(point, claim)
                && !self.is_below_dead_link(claim, all)
                && !self.is_spare_local(claim, all)
                && !self.starts_error_branch(point)
                && !self.was_just_cleared(point, claim)
                && self.keeps_waiting(point, claim)
                && !is_leaving(self.query.function, point.id);
            if notable[index] {
                covered.push(identity);
            }
        }
        notable
    }

    /// What the claim is about. `None` for a local variable's being dead, which is never notable.
    fn identity<'c>(&self, claim: &'c Claim) -> Option<(ClaimKind, &'c PointsToSet)> {
        match claim.kind {
            ClaimKind::Dead if self.query.paths[claim.path].is_local_variable => None,
            ClaimKind::Dead => Some((claim.kind, &claim.at.links)),
            ClaimKind::Reclaimable | ClaimKind::Idle => Some((claim.kind, &claim.at.value)),
        }
    }

    /// A link is not worth a glance just because what it holds is unknown, and so may be in the heap.
    fn is_about_the_heap(&self, point: ProgramPoint, claim: &Claim) -> bool {
        let Some(aliases) = self.query.alias.after(self.query.body_id, point.op) else { return false };
        let is_heap = |targets| {
            aliases
                .shared(targets)
                .iter()
                .any(|name| self.query.alias.points_to.objects[name.object].is_heap())
        };
        claim.kind != ClaimKind::Dead || is_heap(&claim.at.value)
    }

    /// A link that the call before the point has set, while freeing something, has been seen to.
    fn was_just_cleared(&self, point: ProgramPoint, claim: &Claim) -> bool {
        let (alias, id) = (self.query.alias, self.query.body_id);
        let Some(aliases) = alias.after(id, point.op).filter(|_| claim.kind == ClaimKind::Dead) else {
            return false;
        };
        let links = aliases.shared(&claim.at.links);
        self.since_last_point((id, point.op)).any(|op| {
            matches!(self.query.body.ops[op], Op::Call(_))
                && alias.may_define(id, op, &links)
                && alias.called(id, op).any(|mod_ref| !mod_ref.frees.is_empty())
        })
    }

    /// A member of a local struct is as dull as a local variable, unless its block can go too.
    fn is_spare_local(&self, claim: &Claim, all: &Claims) -> bool {
        let path = &self.query.paths[claim.path];
        claim.kind == ClaimKind::Dead
            && path.parent.is_none()
            && path.root.reg().is_some()
            && all.truth((claim.path, ClaimKind::Reclaimable)) != Some(Truth::Holds)
    }

    /// Whether the point opens a branch that complains at once, or that a failed allocation leads to.
    fn starts_error_branch(&self, point: ProgramPoint) -> bool {
        let ops = || self.query.body.basic_blocks[self.query.body.basic_block_of(point.op)].op_ids();
        let is_call = |&op: &OpId| matches!(self.query.body.ops[op], Op::Foreign(_) | Op::Call(_));
        let complains = || {
            let first = ops().filter(|&op| op > point.op).find(is_call);
            first.is_some_and(|op| {
                matches!(self.query.body.ops[op], Op::Foreign(_))
                    && self.reports_error((self.query.body_id, op))
            })
        };
        let lacks_memory =
            |op: OpId| match (&self.query.body.ops[op], self.query.alias.before(self.query.body_id, op)) {
                (&Op::Assume { reg, null: true }, Some(aliases)) => {
                    let targets = aliases.targets(Root::Reg(reg));
                    targets.valid().next().is_some() && targets.valid().all(|block| block.object.is_newest())
                }
                _ => false,
            };
        let way_in = std::iter::successors(Some(point.op), |&op| {
            match self.query.body.neighbours(op, Direction::Backward)[..] {
                [earlier] if !matches!(self.query.body.ops[earlier], Op::Point(_)) => Some(earlier),
                _ => None,
            }
        });
        point.source.kind == PointKind::BlockStart
            && self.query.body.basic_block_of(point.op) != Body::ENTRY
            && (complains() || way_in.take(LOOKBEHIND).any(lacks_memory))
    }

    /// The hint about the link above says it all.
    fn is_below_dead_link(&self, claim: &Claim, all: &Claims) -> bool {
        self.query.paths.ancestors(claim.path).any(|path| {
            !self.query.paths[path].is_local_variable
                && all.truth((path, ClaimKind::Dead)) == Some(Truth::Holds)
        })
    }

    /// Whether the program goes on to a call, a loop or an allocation before it is done with the thing.
    fn keeps_waiting(&mut self, point: ProgramPoint, claim: &Claim) -> bool {
        let (mut waits, mut returns) = (false, false);
        let is_searched =
            self.query.alias.search(self.query.body_id, point.op, Direction::Forward, LOOKAHEAD, |op| {
                if waits
                    || self.starts.contains(&(op, claim.key()))
                    || self.is_done_with(op, claim)
                    || self.is_giving_up(op)
                    || self.is_clearing_up(op)
                {
                    return false;
                }
                let next = self.query.body.neighbours(op, Direction::Forward);
                returns |= next.is_empty() && self.query.alias.may_return_after(self.query.body_id, op);
                waits = self.takes_time((self.query.body_id, op)) || next.iter().any(|&next| next <= op);
                !waits
            });
        let outlives_function = claim.fate.is_none()
            && !claim.at.links.is_empty()
            && self.query.paths[claim.path].parent.is_some();
        waits || !is_searched || returns && outlives_function && self.keeps_caller_waiting()
    }

    /// Whether some caller goes on to a call, a loop or an allocation before it releases anything.
    fn keeps_caller_waiting(&self) -> bool {
        let alias = self.query.alias;
        alias.callers[self.query.body_id].iter().take(MAX_CALLERS).any(|&(caller, call)| {
            let mut waits = false;
            alias.search(caller, call, Direction::Forward, LOOKAHEAD, |op| {
                let releases = match alias.body(caller).ops[op] {
                    Op::Free(_) => true,
                    Op::Call(_) => self.only_releases((caller, op)),
                    _ => false,
                };
                waits |= self.takes_time((caller, op)) && alias.may_return_after(caller, op);
                !waits && !releases
            });
            waits
        })
    }

    fn takes_time(&self, at: Statement) -> bool {
        match self.query.alias.body(at.0).ops[at.1] {
            Op::Allocate { .. } => true,
            Op::Foreign(_) => !self.reports_error(at),
            // Releasing one thing after another is no reason to reorder them.
            Op::Call(ref call) => !self.only_releases(at) && !self.is_logging(at, call),
            _ => false,
        }
    }

    /// What comes before `end` in its basic block, back to the last point, nearest first.
    fn since_last_point(&self, (body, end): Statement) -> impl Iterator<Item = OpId> {
        let body = self.query.alias.body(body);
        let bb = &body.basic_blocks[body.basic_block_of(end)];
        (bb.ops.start..end.0).rev().map(OpId).take_while(|&op| !matches!(body.ops[op], Op::Point(_)))
    }

    /// A branch that prints a complaint and cleans up has not kept anything waiting.
    fn reports_error(&self, call: Statement) -> bool {
        self.since_last_point(call).flat_map(|op| self.query.alias.body(call.0).ops[op].bases()).any(|base| {
            match base {
                Root::Object(object) => {
                    self.query.alias.global_name(object).is_some_and(|name| name.contains("stderr"))
                }
                Root::Reg(_) => false,
            }
        })
    }

    /// The project's own way to complain takes a format and what follows it.
    fn is_logging(&self, (body, op): Statement, call: &Call) -> bool {
        let callees = &self.query.alias.points_to.callees(body, op).bodies;
        let is_variadic = |&callee| self.query.alias.body(callee).rest.is_some();
        call.result.is_none()
            && call.args.contains(&Some(Root::Object(ObjectId::LITERAL)))
            && callees.iter().any(is_variadic)
    }

    /// Whether the statement is in a loop that releases the parts of something.
    fn is_clearing_up(&self, op: OpId) -> bool {
        let releases = match self.query.body.ops[op] {
            Op::Free(_) => true,
            Op::Call(_) => self.only_releases((self.query.body_id, op)),
            _ => false,
        };
        releases && self.query.body.basic_blocks[self.query.body.basic_block_of(op)].in_loop
    }

    fn only_releases(&self, (body, call): Statement) -> bool {
        let callees = self.query.alias.points_to.callees(body, call);
        let releases = |&callee| {
            let lifetime = &self.query.liveness.solved.solutions[callee].lifetime;
            let uses = lifetime.iter().map(|(_, graph)| self.query.liveness.solved.graphs[graph].uses());
            let frees_argument =
                uses.into_iter().any(|uses| uses.contains(Uses::FREED) && !uses.contains(Uses::EVERYTHING));
            frees_argument
                && self.query.alias.body(callee).result.is_none()
                && !self.query.alias.mod_ref[callee].is_noisy()
        };
        !callees.unknown && callees.bodies.iter().all(releases)
    }

    /// Whether the statement is on the way to an `exit` or `abort` that the function could have avoided.
    fn is_giving_up(&self, op: OpId) -> bool {
        self.query.alias.mod_ref[self.query.body_id].may_return
            && !self.query.alias.may_return_after(self.query.body_id, op)
    }

    fn is_done_with(&mut self, id: OpId, claim: &Claim) -> bool {
        let (alias, op) = (self.query.alias, &self.query.body.ops[id]);
        let path = &self.query.paths[claim.path];
        let is_in_statement_of = |end: OpId| {
            id <= end && (id.0..end.0).all(|op| !matches!(self.query.body.ops[OpId(op)], Op::Point(_)))
        };
        // What a parameter leads to is still the caller's.
        let is_end_of_parameter =
            matches!(*op, Op::Forget(reg) if self.query.body.params.contains(&Some(reg)));
        if claim.fate.is_some_and(|(_, end)| is_in_statement_of(end))
            || (op.assigned().is_some() && op.assigned() == path.root.reg() && !is_end_of_parameter)
        {
            return true;
        }
        let Some(aliases) = alias
            .before(self.query.body_id, id)
            .filter(|_| matches!(op, Op::Free(_) | Op::Call(_) | Op::Store { .. }))
        else {
            return false;
        };
        let at = self.query.paths.follow(claim.path, aliases);
        let held = if claim.kind == ClaimKind::Dead { &at.links } else { &at.value };
        match *op {
            Op::Store { base, offset, .. } => {
                aliases.targets(base).plus(offset).iter().any(|&link| at.links.meets(link))
            }
            Op::Call(ref call) => {
                let footprint = self.query.liveness.footprint(aliases, id, call);
                held.iter().any(|block| footprint.block_uses(block.object).contains(Uses::FREED))
            }
            _ => self.query.liveness.may_touch(aliases, id, held),
        }
    }
}
