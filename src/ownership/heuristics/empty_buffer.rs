//! An empty buffer has no block, and an empty array no elements.
//!
//! A path on which a number beside the block turns out to be zero is no evidence against that.
//!
//! ```c
//! append(&b, text);
//! if (b.capacity != 0)
//!     free(b.data);
//! ```

use smallvec::SmallVec;

use super::Heuristic;
use crate::ownership::domain::{Address, Flags, State, Sym, Term, Terms};

pub static HEURISTIC: Heuristic =
    Heuristic::new("empty-buffer", "An empty buffer has no block, and an empty array no elements.");

/// How many bytes from its pointer a buffer's length and capacity may be.
const BUFFER_SPAN: u64 = 16;

/// Doubts the blocks beside a number that is zero.
pub fn doubt_buffers_beside(terms: &Terms, state: &mut State, zero: Sym) {
    if !state.heap().owns_any() {
        return;
    }
    let origin = match terms.get(zero) {
        Term::Loaded { base, offset, is_pointer: false, .. } => Some(Address { sym: base, offset }),
        _ => None,
    };
    let cells = state.heap().cells().iter().filter(|(_, cell)| !cell.is_pointer && cell.value.sym == zero);
    let numbers: SmallVec<[Address; 2]> = cells.map(|(address, _)| address).chain(origin).collect();
    let is_beside = |slot: Address| {
        numbers
            .iter()
            .any(|number| number.sym == slot.sym && number.offset.abs_diff(slot.offset) <= BUFFER_SPAN)
    };
    let mut buffers: SmallVec<[Sym; 4]> = SmallVec::new();
    for (_, buffer) in state.heap().pointers().filter(|&(slot, _)| is_beside(slot)) {
        if state.heap().has_flag(buffer.sym, Flags::GROWN) {
            buffers.push(buffer.sym);
        }
        let elements = (state.heap().pointers())
            .filter(|(slot, _)| slot.sym != buffer.sym && terms.object(slot.sym) == buffer.sym);
        buffers
            .extend(elements.map(|(_, element)| element.sym).filter(|&element| state.heap().owns(element)));
    }
    if buffers.is_empty() || !HEURISTIC.fires() {
        return;
    }
    for buffer in buffers {
        state.heap_mut().add_flags(buffer, Flags::CONJECTURED);
    }
}
