//! The ways on from a point: how each ends, and whether one comes back to the point.

use rustc_hash::FxHashSet;

use crate::alias::{AliasesAt, BodyId, Direction, Op, OpId, Path, Root};
use crate::liveness::query::LivenessQuery;

/// How the ways from a point to a fate end.
#[derive(Debug, Default)]
pub struct Outlook {
    /// The statements at which the fate comes about.
    pub ends: Vec<OpId>,
    /// The program may stop first, so the fate says nothing about the state at the point.
    pub may_stop: bool,
    /// The fate is skipped if the path is null.
    pub is_guarded: bool,
}

impl LivenessQuery<'_> {
    /// `ends` is sorted, and holds every statement that brings about a fate that is certain at `point`.
    pub fn outlook(&self, id: BodyId, point: OpId, path: &Path, ends: &[OpId]) -> Outlook {
        let (alias, body) = (self.alias, self.alias.body(id));
        let mut outlook = Outlook::default();
        let (mut pending, mut seen) = (vec![(body.basic_block_of(point), point.0 + 1)], FxHashSet::default());
        'blocks: while let Some((bb, start)) = pending.pop() {
            for op in (start..body.basic_blocks[bb].ops.end).map(OpId) {
                let Some(aliases) = alias.before(id, op) else { continue 'blocks };
                outlook.may_stop |= alias.may_stop(id, op);
                if ends.binary_search(&op).is_ok() {
                    outlook.ends.push(op);
                    continue 'blocks;
                }
                if let Op::Assume { reg, null: true } = body.ops[op]
                    && aliases.must_aliases(Root::Reg(reg)).any(|name| name == *path)
                {
                    outlook.is_guarded = true;
                    continue 'blocks;
                }
            }
            let successors = &body.basic_blocks[bb].successors;
            outlook.may_stop |= successors.is_empty();
            pending.extend(
                successors
                    .iter()
                    .filter(|&&next| seen.insert(next))
                    .map(|&next| (next, body.basic_blocks[next].ops.start)),
            );
        }
        outlook.ends.sort_unstable();
        outlook.ends.dedup();
        outlook
    }

    /// Whether all of these calls pass the same constants after their first argument.
    pub fn have_same_options(&self, id: BodyId, calls: &[OpId]) -> bool {
        calls.windows(2).all(|pair| self.constant_options(id, pair[0]) == self.constant_options(id, pair[1]))
    }

    /// Whether control may come back to a point without passing a statement for which `stops` holds.
    pub fn comes_back(
        &self,
        id: BodyId,
        point: OpId,
        mut stops: impl FnMut(AliasesAt, OpId) -> bool,
    ) -> bool {
        let body = self.alias.body(id);
        if !body.basic_blocks[body.basic_block_of(point)].in_loop {
            return false;
        }
        let (mut pending, mut seen) = (body.neighbours(point, Direction::Forward), FxHashSet::default());
        while let Some(op) = pending.pop() {
            if op == point {
                return true;
            }
            let is_open = body.basic_blocks[body.basic_block_of(op)].in_loop && seen.insert(op);
            if is_open && self.alias.before(id, op).is_some_and(|aliases| !stops(aliases, op)) {
                pending.extend(body.neighbours(op, Direction::Forward));
            }
        }
        false
    }
}
