//! A call takes a block if it does so in a case that the caller cannot tell from this one.
//!
//! A container that may copy or adopt, by a flag that the caller cannot see, is taken to adopt.
//!
//! ```c
//! char *name = strdup(text);
//! list_add(list, name);  /* copies it if `list->copies` */
//! return;
//! ```

use super::Handover;
use super::Heuristic;
use crate::ownership::domain::{Flags, PrePost, Status, Sym};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "ambiguous-transfer",
    "A call takes a block if it does so in a case that the caller cannot tell from this one.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { binding, case, .. } = *handover;
    let blocks = |case: &PrePost| case.heap.with_status(Status::Owned).count();
    let is_vague = |other: &PrePost| case.heap.is_approximate() || blocks(case) > blocks(other);
    binding
        .indistinguishable_cases(case)
        .any(|other| handover.is_released_by(other) || (is_vague(other) && handover.is_kept_by(other)))
}

/// Whether such a case lets the pointers in an input escape.
pub fn may_spill(binding: &Binding, case: &PrePost, input: Sym) -> bool {
    binding.indistinguishable_cases(case).any(|other| other.heap.has_flag(input, Flags::SPILLED))
        && HEURISTIC.fires()
}

/// Whether the case releases an input, while such another keeps it with all that is in it.
pub fn may_spare_members(binding: &Binding, case: &PrePost, input: Sym) -> bool {
    let is_released = |case: &PrePost| case.heap.marks_of(input).status == Status::Released;
    let keeps = |other: &PrePost| !is_released(other) && binding.summary.takes(other, input);
    is_released(case) && binding.indistinguishable_cases(case).any(keeps) && HEURISTIC.fires()
}
