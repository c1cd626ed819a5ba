//! Where a hint stands: at the points where its claim becomes true, as opposed to staying so.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::alias::{AbstractLocation, AliasesAt, Direction, Op, OpId, PointsToSet, Root};
use crate::ir::PointKind;
use crate::liveness::{Claim, ClaimKind, Claims, Fate, FunctionQuery, PathId, ProgramPoint, Prover, Truth};

/// Statements looked at between one point and those before it.
const MAX_STEP: usize = 2_000;

/// The claims at each point of a function, and how the points follow one another.
pub struct Placement {
    claims: FxHashMap<OpId, Claims>,
    steps: FxHashMap<OpId, Step>,
}

/// What control passes on its way to a point from the points before it.
#[derive(Default)]
struct Step {
    from: Vec<OpId>,
    /// Nearest first.
    ops: Vec<OpId>,
}

impl Placement {
    pub fn new(query: &mut FunctionQuery, prover: &Prover) -> Self {
        let points: Vec<_> = query.points().collect();
        Self {
            claims: points.iter().map(|&point| (point.op, prover.claims_at(query, point))).collect(),
            steps: points.iter().map(|point| (point.op, Step::to(point.op, query))).collect(),
        }
    }

    pub fn claims_at(&self, point: ProgramPoint) -> &Claims {
        &self.claims[&point.op]
    }

    /// The statements between a point and those before it, nearest first.
    pub fn way_to(&self, point: ProgramPoint) -> &[OpId] {
        &self.steps[&point.op].ops
    }

    /// In the order of the points.
    pub fn where_claims_start<'a>(&self, query: &FunctionQuery<'a>) -> Vec<(ProgramPoint<'a>, &Claim)> {
        let mut placed = Vec::new();
        for point in query.points().filter(|&point| takes_hints(point)) {
            let holding = self.claims_at(point).iter().filter(|claim| claim.truth == Truth::Holds);
            placed.extend(
                holding.filter(|claim| self.starts_at(query, point.op, claim)).map(|claim| (point, claim)),
            );
        }
        placed
    }

    /// Whether, on some way here, the claim was false or about nothing when a hint could last have stood.
    fn starts_at(&self, query: &FunctionQuery, point: OpId, claim: &Claim) -> bool {
        let (mut pending, mut seen) = (vec![point], FxHashSet::default());
        while let Some(later) = pending.pop() {
            let Some(step) = self.steps.get(&later) else { continue };
            for &earlier in &step.from {
                match self.claims.get(&earlier).and_then(|claims| claims.truth(claim.key())) {
                    Some(Truth::Holds)
                        if !query.point(earlier).is_some_and(takes_hints) && seen.insert(earlier) =>
                    {
                        pending.push(earlier);
                    }
                    Some(Truth::Holds) => {}
                    // What is certain to be freed later was not freed here, though it may have been resized.
                    Some(Truth::Fails) => {
                        return matches!(claim.fate, Some((Fate::Freed, _)))
                            || !step.may_release(query, claim.path);
                    }
                    None if step.sets(query, point, claim) => return !step.may_release(query, claim.path),
                    None => {}
                }
            }
        }
        false
    }
}

fn takes_hints(point: ProgramPoint) -> bool {
    point.source.kind != PointKind::Before
}

impl Step {
    fn to(point: OpId, query: &FunctionQuery) -> Self {
        let mut step = Self::default();
        query.alias.search(query.body_id, point, Direction::Backward, MAX_STEP, |op| {
            let is_point = matches!(query.body.ops[op], Op::Point(_));
            if is_point { &mut step.from } else { &mut step.ops }.push(op);
            !is_point
        });
        step
    }

    /// Whether it gives the path a value of its own, rather than make it one more name for something
    /// that was dead already.
    fn sets(&self, query: &FunctionQuery, point: OpId, claim: &Claim) -> bool {
        let (alias, id, path) = (query.alias, query.body_id, &query.paths[claim.path]);
        let Some(here) = alias.after(id, point) else { return false };
        if claim.kind == ClaimKind::Idle {
            return true;
        }
        let sets_root =
            self.ops.iter().any(|&op| query.body.ops[op].assigned().map(Root::Reg) == Some(path.root));
        if path.offset.is_none() || sets_root {
            let is_new_block = claim.at.value.iter().all(|target| target.object.is_newest());
            return sets_root
                && path.offset.is_none()
                && (claim.kind == ClaimKind::Dead || is_new_block || claim.fate.is_some());
        }
        let links = here.shared(&claim.at.links);
        let writes = |&op: &OpId| match &query.body.ops[op] {
            Op::Call(_) => alias.may_define(id, op, &links),
            other => alias.after(id, op).is_some_and(|aliases| aliases.may_write(other, &links)),
        };
        claim.fate.is_some() || self.ops.iter().any(writes)
    }

    /// Whether it may free the path's block. The pointer is then dead, which goes without saying.
    fn may_release(&self, query: &FunctionQuery, path: PathId) -> bool {
        let mut releases =
            self.ops.iter().filter(|&&op| matches!(query.body.ops[op], Op::Free(_) | Op::Call(_)));
        releases.any(|&op| {
            let before = query.alias.before(query.body_id, op);
            before.is_some_and(|aliases| may_free(aliases, op, &query.paths.follow(path, aliases).value))
        })
    }
}

fn may_free(before: AliasesAt, op: OpId, blocks: &PointsToSet) -> bool {
    let (alias, id) = (before.alias, before.body);
    if let Op::Free(freed) = alias.body(id).ops[op] {
        return before.targets(freed).iter().any(|freed| alias.may_be_target(freed.object, blocks));
    }
    // A private block that stays private has not been freed.
    let stays =
        |block: &AbstractLocation| alias.after(id, op).is_some_and(|after| after.is_private(block.object));
    let mut names = blocks.iter().filter(|block| !stays(block)).flat_map(|&block| before.shared_names(block));
    names.any(|name| alias.called(id, op).any(|mod_ref| mod_ref.frees.has(name.object)))
}
