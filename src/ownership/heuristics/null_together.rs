//! Of two neighbouring pointers, a caller does not expect one to be null while the other is not.
//!
//! They are often the two ends of a list.
//!
//! ```c
//! if (!q->first) q->first = job;
//! else if (q->last) q->last->next = job;  /* always */
//! q->last = job;
//! ```

use super::Heuristic;
use crate::ownership::domain::{Address, Flags, PrePost, Range, State, Term};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "null-together",
    "Of two neighbouring pointers, a caller does not expect one to be null while the other is not.",
);

/// How many bytes apart neighbours may be.
const MAX_DISTANCE: u64 = 8;

/// Doubts the block that a case puts in the null one, when the caller has only guessed that it is null.
pub fn doubt_allocations(state: &mut State, binding: &Binding, case: &PrePost) {
    let pointers = case.heap.ranges().iter().filter_map(|(sym, range)| match binding.summary.terms[sym] {
        Term::Loaded { base, offset, is_pointer: true, .. } => Some((Address { sym: base, offset }, range)),
        _ => None,
    });
    for (null, _) in pointers.clone().filter(|&(_, range)| range == Range::ZERO) {
        let is_neighbour = |(other, range): (Address, Range)| {
            other.sym == null.sym && other.offset.abs_diff(null.offset) <= MAX_DISTANCE && !range.contains(0)
        };
        if let Some(cell) = case.heap.cells().get(null).filter(|cell| case.heap.owns(cell.value.sym))
            && pointers.clone().any(is_neighbour)
            && HEURISTIC.fires()
        {
            state.heap_mut().add_flags(binding.values[cell.value.sym].sym, Flags::CONJECTURED);
        }
    }
}
