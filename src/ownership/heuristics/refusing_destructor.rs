//! A destructor that may refuse for some vague reason has done its work.
//!
//! The reason is usually a sanity check, which the caller expects to pass.
//!
//! ```c
//! void destroy(struct t *p) {
//!     if (p->magic != MAGIC || p->busy) return;
//!     free(p); }
//! ```

use super::Handover;
use super::Heuristic;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "refusing-destructor",
    "A destructor that may refuse for some vague reason has done its work.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { binding, case, input, .. } = *handover;
    case.heap.is_approximate()
        && binding.invocation.ignores_result
        && binding.summary.param(input).is_some()
        && binding.summary.cases.iter().any(|other| handover.is_released_by(other))
}
