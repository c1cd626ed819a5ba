//! A call that silently keeps a new block unless a flag in it is set keeps it.
//!
//! The flag was cleared when the block was made, though the path no longer knows that.
//!
//! ```c
//! struct client *c = client_new();
//! add(c);  /* if (!c->is_listed) { c->is_listed = 1; link(c); } */
//! ```

use super::{Handover, Heuristic};
use crate::ownership::domain::Term;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "forgotten-flag",
    "A call that silently keeps a new block unless a flag in it is set keeps it.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { binding, case, input, .. } = *handover;
    let is_flag = |sym| {
        matches!(binding.summary.terms[sym], Term::Loaded { base, is_pointer: false, .. } if base == input)
            && binding.values[sym].constant().is_none()
    };
    case.result.is_none()
        && case.heap.ranges().iter().any(|(sym, _)| is_flag(sym))
        && binding.indistinguishable_cases(case).any(|other| handover.is_kept_by(other))
}
