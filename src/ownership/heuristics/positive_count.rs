//! A count that comes with a new block is not one of the results that mean failure.
//!
//! Those are the negative ones, or zero, that the callee returns with no block.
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
    "A count that comes with a new block is not one of the results that mean failure.",
);

/// What the case's result may be.
pub fn result_range(binding: &Binding, case: &PrePost) -> Range {
    let range = case.result_range;
    if range.high() != i64::MAX || !case.heap.owns_any() || binding.summary.returns_fresh(case) {
        return Range::ANY;
    }
    let empty_handed =
        binding.feasible.iter().filter(|other| !other.heap.owns_any()).map(|other| other.result_range.high());
    // Zero may be success, unless the result is a count.
    let is_failure = |&result: &i64| result < 0 || result == 0 && range.low() == 0;
    match empty_handed.filter(is_failure).max() {
        Some(failure) if range.low() <= failure && HEURISTIC.fires() => {
            Range::between(failure.max(-1) + 1, i64::MAX)
        }
        _ => Range::ANY,
    }
}
