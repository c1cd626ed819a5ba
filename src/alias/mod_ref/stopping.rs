//! Whether a call may never come back.
//!
//! An exit for lack of memory does not count. The allocation could have succeeded, so whatever is
//! true of the state whenever the call returns is true of it on that path too.

use fixedbitset::FixedBitSet;

use crate::alias::{
    AliasAnalysis, Allocation, BasicBlockId, Body, BodyId, Direction, Foreign, Offset, Op, OpId, Reg, Root,
};
use crate::ir::Idx;

/// Statements between an allocation and its test that are looked past.
const MAX_DISTANCE: usize = 24;

/// Callees outside the function's component are done already.
pub fn may_stop(alias: &AliasAnalysis, id: BodyId) -> bool {
    let body = alias.body(id);
    let mut seen = FixedBitSet::with_capacity(body.basic_blocks.len());
    let mut pending = vec![Body::ENTRY];
    while let Some(bb) = pending.pop() {
        if seen.put(bb.index()) || lacks_memory(alias, id, bb) {
            continue;
        }
        if !alias.mod_ref[id].returning[bb.index()]
            || body.basic_blocks[bb].op_ids().any(|op| alias.may_stop(id, op))
        {
            return true;
        }
        pending.extend(&body.basic_blocks[bb].successors);
    }
    false
}

/// Whether the function may stop, but only for lack of memory.
pub fn has_excused_stop(alias: &AliasAnalysis, id: BodyId) -> bool {
    let summary = &alias.mod_ref[id];
    !summary.may_stop
        && (!summary.returning.is_full() || alias.body(id).ops.ids().any(|op| alias.may_stop(id, op)))
}

impl AliasAnalysis {
    /// Whether a statement may pass control to code that exits or runs for ever.
    pub fn may_stop(&self, body: BodyId, op: OpId) -> bool {
        match self.body(body).ops[op] {
            Op::Foreign(foreign) => matches!(foreign, Foreign::Unknown | Foreign::Jump),
            Op::Call(_) => {
                self.points_to.callees(body, op).unknown || self.called(body, op).any(|it| it.may_stop)
            }
            _ => false,
        }
    }
}

/// Whether the basic block is entered only when an allocation has just failed.
fn lacks_memory(alias: &AliasAnalysis, id: BodyId, bb: BasicBlockId) -> bool {
    let body = alias.body(id);
    body.basic_blocks[bb].op_ids().next().is_some_and(|first| match body.ops[first] {
        Op::Assume { reg, null: true } => is_just_allocated(alias, id, first, reg),
        _ => false,
    })
}

fn is_just_allocated(alias: &AliasAnalysis, id: BodyId, mut at: OpId, mut reg: Reg) -> bool {
    let body = alias.body(id);
    for _ in 0..MAX_DISTANCE {
        let [earlier] = body.neighbours(at, Direction::Backward)[..] else { return false };
        at = earlier;
        match body.ops[at] {
            ref op if op.assigned() != Some(reg) => {}
            Op::Assign { from: Some(Root::Reg(from)), shift: Offset::ZERO, .. } => reg = from,
            // `p->bytes = malloc(n); if (!p->bytes)`.
            Op::Load { base, offset, .. } => {
                let mut earlier =
                    (body.basic_blocks[body.basic_block_of(at)].ops.start..at.0).rev().map(OpId);
                let Some(store) = earlier.find(|&op| !matches!(body.ops[op], Op::Point(_))) else {
                    return false;
                };
                match body.ops[store] {
                    Op::Store { base: to, offset: link, value: Some(Root::Reg(value)) }
                        if (to, link) == (base, offset) && link.as_exact().is_some() =>
                    {
                        (at, reg) = (store, value);
                    }
                    _ => return false,
                }
            }
            Op::Allocate { kind, .. } => {
                return matches!(kind, Allocation::Uninitialised | Allocation::Zeroed);
            }
            Op::Call(_) => {
                let callees = &alias.points_to.callees(id, at).bodies;
                let is_library = callees.iter().all(|&callee| alias.body(callee).function.is_none());
                return is_library
                    && alias.returns_fresh(id, at)
                    && alias.called(id, at).all(|it| !it.is_noisy());
            }
            _ => return false,
        }
    }
    false
}
