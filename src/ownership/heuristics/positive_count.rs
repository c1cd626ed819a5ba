//! A count that comes with a new block is not zero, if zero is returned with none.
//!
//! Callers take zero for "nothing", and so does the callee.
//!
//! ```c
//! if (!text[0]) return 0;
//! *line = strdup(text);
//! return strlen(text);
//! ```

use super::Heuristic;
use crate::ownership::domain::{PrePost, Range};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "positive-count",
    "A count that comes with a new block is not zero, if zero is returned with none.",
);

/// What the case's result may be.
pub fn result_range(binding: &Binding, case: &PrePost) -> Range {
    let is_nothing = |other: &&PrePost| other.result_range == Range::ZERO && !other.heap.owns_any();
    let is_count = case.result_range == Range::NON_NEGATIVE
        && case.heap.owns_any()
        && !binding.summary.returns_fresh(case);
    if is_count && binding.feasible.iter().any(is_nothing) && HEURISTIC.fires() {
        Range::POSITIVE
    } else {
        Range::ANY
    }
}
