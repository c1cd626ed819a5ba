//! A function whose callers go on to release an argument only borrows it.
//!
//! `inference::usage` weighs the callers. A summary that shows a release or a store overrules them.
//!
//! ```c
//! send(name); free(name);  /* in most callers */
//! send(other);
//! return;  /* a leak */
//! ```

use super::{Heuristic, constant_parameter};
use crate::ownership::domain::{PrePost, Status, Sym};
use crate::ownership::summary::Binding;
use crate::ownership::symex::Invocation;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "inferred-borrow",
    "A function whose callers go on to release an argument only borrows it.",
);

pub fn borrows(invocation: &Invocation, position: usize) -> bool {
    (invocation.spec.borrows(position) && HEURISTIC.fires())
        || constant_parameter::borrows(invocation, position)
}

/// Whether the callee is inferred to borrow an input, and is not seen to do otherwise.
pub fn is_lent(binding: &Binding, input: Sym) -> bool {
    let disposes = |case: &PrePost| {
        case.heap.marks_of(input).status == Status::Released
            || case.heap.pointers().any(|(_, value)| binding.summary.object(value.sym) == input)
    };
    binding.summary.param(input).is_some_and(|position| binding.invocation.spec.borrows(position as usize))
        && !binding.summary.cases.iter().any(disposes)
        && HEURISTIC.fires()
}
