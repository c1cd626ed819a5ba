//! A function that returns its argument grown does not refuse it, if the caller does not test the result.
//!
//! Such a refusal is for a size that the caller knows it will not reach.
//!
//! ```c
//! list = append(list, item);  /* null if the list would be too long */
//! list = append(list, other);
//! ```

use super::{Handover, Heuristic};
use crate::ownership::domain::Range;
use crate::ownership::symex::Invocation;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "unchecked-append",
    "A function that returns its argument grown does not refuse it, if the caller does not test the result.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { binding, case, input, .. } = *handover;
    let summary = binding.summary;
    case.result_range == Range::ZERO
        && !case.heap.lacked_memory()
        && summary.param(input).is_some()
        && summary.cases.iter().any(|other| summary.returns_fresh(other) && summary.takes(other, input))
        && !is_tested(binding.invocation)
}

/// Whether a test for null follows the call, with no other call in between.
fn is_tested(Invocation { function, call, .. }: &Invocation) -> bool {
    let cfg = &function.cfg;
    let ends_with_call = |&block: &_| {
        let last = function.statements_in(block).filter_map(|(_, statement)| statement.kind.call()).last();
        last.is_some_and(|last| std::ptr::eq(last, *call))
    };
    cfg.node_indices()
        .filter(ends_with_call)
        .flat_map(|block| cfg.edges(block))
        .any(|edge| edge.weight().null().is_some())
}
