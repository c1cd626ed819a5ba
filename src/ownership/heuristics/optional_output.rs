//! A block that a call may or may not have left in memory counts only once it is read.
//!
//! The link between an out-parameter and a result, or a buffer and its capacity, is often lost in a join.
//!
//! ```c
//! int status = parse(text, &tree);
//! if (status < 0)
//!     return status;  /* no leak of `tree` */
//! ```

use super::Heuristic;
use crate::ownership::domain::{Flags, PrePost, Sym};
use crate::ownership::summary::Binding;
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "optional-output",
    "A block that a call may or may not have left in memory counts only once it is read.",
);

/// Whether a block that the case leaves in memory is absent from a case that looks the same.
pub fn is_optional(memory: &Memory, binding: &Binding, case: &PrePost, block: Sym) -> bool {
    let summary = binding.summary;
    let mut holders = case.heap.pointers().filter(|(_, value)| summary.object(value.sym) == block);
    let Some((slot, _)) = holders.find(|(slot, _)| !case.heap.owns(summary.object(slot.sym))) else {
        return false;
    };
    // A struct that is returned by value says itself whether it has a block.
    let is_result = memory.is_temporary(binding.values[slot.sym].sym);
    let is_replacement = case.heap.marks().iter().any(|(_, marks)| marks.flags.contains(Flags::MOVED));
    let fills = |other_case: &PrePost| {
        other_case
            .heap
            .cells()
            .get(slot)
            .is_some_and(|cell| other_case.heap.owns(summary.object(cell.value.sym)))
    };
    let is_vague = case.result_range.constant().is_none() || case.heap.has_flag(block, Flags::GROWN);
    case.heap.is_approximate()
        && is_vague
        && !binding.invocation.ignores_result
        && !is_result
        && !is_replacement
        && binding.indistinguishable_cases(case).any(|other_case| !fills(other_case))
        && HEURISTIC.fires()
}
