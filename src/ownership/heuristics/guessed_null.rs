//! A callee does not refuse a block for a null pointer that the caller has no reason to expect.
//!
//! Defensive checks are common, and their callers rely on passing them.
//!
//! ```c
//! void add(struct list *l, char *s) {
//!     if (l == NULL) return;  /* no leak of `s` */
//!     l->last = s; }
//! ```

use super::Handover;
use super::Heuristic;
use crate::ownership::domain::{PrePost, Range, State, Term};
use crate::ownership::summary::Binding;
use crate::ownership::symex::Values;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "guessed-null",
    "A callee does not refuse a block for a null pointer that the caller has no reason to expect.",
);

pub fn applies(handover: &Handover) -> bool {
    handover.guesses_null
        && handover
            .binding
            .feasible
            .iter()
            .any(|other| handover.is_released_by(other) || handover.is_kept_by(other))
}

/// Whether the case needs a pointer to be null, which the caller has no reason to think it is.
pub fn is_guess(values: &Values, state: &State, binding: &Binding, case: &PrePost) -> bool {
    let is_pointer = |sym| match binding.summary.terms[sym] {
        Term::Param(position) => {
            (position as usize) < binding.invocation.args.len()
                && binding.invocation.is_pointer(position as usize)
        }
        term => matches!(term, Term::Loaded { is_pointer: true, .. }),
    };
    let is_guess =
        |(sym, range)| range == Range::ZERO && is_pointer(sym) && !values.is_null(state, binding.values[sym]);
    binding.feasible.len() > 1 && case.heap.ranges().iter().any(is_guess)
}
