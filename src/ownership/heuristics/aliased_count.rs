//! A callee that counts one block's references under two names is unknown.
//!
//! A summary takes its inputs to be distinct, so it would free the block that a setter sets again.
//!
//! ```c
//! ref(value);
//! unref(s->value);  /* may be `value` itself */
//! s->value = value;
//! ```

use super::Heuristic;
use crate::ownership::domain::{Address, Sym, Term};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "aliased-count",
    "A callee that counts one block's references under two names is unknown.",
);

/// Whether a callee that releases something changes a number under one name and reads it under another,
/// as a setter does with a reference count when the new value is the old one.
pub fn is_misread(binding: &Binding) -> bool {
    let summary = binding.summary;
    let is_read_otherwise = |written: Address| {
        summary.terms.iter().any(|&term| match term {
            Term::Loaded { base, offset, is_pointer: false, .. } => {
                base != written.sym && binding.values[base].plus(offset) == binding.value(written)
            }
            _ => false,
        })
    };
    let mut cells = binding.feasible.iter().flat_map(|case| case.heap.cells().iter());
    summary.released().next().is_some()
        && cells.any(|(address, cell)| {
            cell.value.offset == 1
                && !cell.is_pointer
                && binding.value(address).sym > Sym::STATIC
                && is_read_otherwise(address)
        })
        && HEURISTIC.fires()
}
