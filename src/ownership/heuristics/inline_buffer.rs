//! A callee does not release a pointer into the middle of a block, if it can do otherwise.
//!
//! That is a small buffer inside a record, and some length keeps it from being released.
//!
//! ```c
//! s->text = s->small;
//! append(s, "a");  /* `realloc(s->text, …)` if it was long before */
//! ```

use super::Heuristic;
use crate::ownership::domain::{PrePost, Status, Term, Terms};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "inline-buffer",
    "A callee does not release a pointer into the middle of a block, if it can do otherwise.",
);

pub fn drop_cases(terms: &Terms, binding: &mut Binding) {
    let releases_interior = |case: &PrePost| {
        let mut members =
            case.heap.with_status(Status::Released).filter(|&sym| binding.summary.param(sym).is_none());
        members.any(|sym| match terms.get(binding.values[sym].sym) {
            Term::Block(_) => binding.values[sym].offset > 0 && matches!(binding.summary.terms[sym], Term::Loaded { base, .. } if binding.values[base].sym == binding.values[sym].sym),
            term => matches!(term, Term::Local(_)),
        })
    };
    let others: Vec<_> = binding.feasible.iter().copied().filter(|case| !releases_interior(case)).collect();
    if (1..binding.feasible.len()).contains(&others.len()) && HEURISTIC.fires() {
        binding.feasible = others;
    }
}
