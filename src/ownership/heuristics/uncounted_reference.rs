//! Dropping a reference from an unknown count disposes of the block.
//!
//! Whoever holds the other references will release it.
//!
//! ```c
//! struct t *p = create();  /* its count is not known */
//! unref(p);
//! return;
//! ```

use super::Handover;
use super::Heuristic;
use crate::ownership::domain::{Address, Term};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "uncounted-reference",
    "Dropping a reference from an unknown count disposes of the block.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { values, state, binding, case, input, .. } = *handover;
    case.heap.cells_at(input).any(|(Address { offset, .. }, cell)| {
        let count = Term::Loaded { base: input, offset, epoch: 0, is_pointer: false };
        cell.value.offset == -1
            && binding.summary.terms[cell.value.sym] == count
            && values.range(state, binding.values[cell.value.sym]).constant().is_none()
    })
}
