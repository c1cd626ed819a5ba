//! A block that exists only if a pointer argument is null is no leak.
//!
//! It becomes one in a caller that passes `NULL`.
//!
//! ```c
//! void show(char *buffer) {
//!     char *path = realpath(".", buffer);
//!     puts(path); }
//! ```

use super::Heuristic;
use crate::ownership::domain::{Flags, PrePost, Range, State, Status, Value};
use crate::ownership::summary::Binding;
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("null-argument", "A block that exists only if a pointer argument is null is no leak.");

/// Doubts the blocks of a case that needs a null argument.
pub fn doubt_allocations(memory: &mut Memory, state: &mut State, binding: &Binding, case: &PrePost) {
    if let Some(null) = needs_null_argument(binding, case) {
        for block in case.heap.with_status(Status::Owned) {
            doubt_allocation(memory, state, binding.values[block], null);
        }
    }
}

/// An argument that the case needs to be null, and that is not written as such.
fn needs_null_argument(binding: &Binding, case: &PrePost) -> Option<Value> {
    case.heap.ranges().iter().filter(|&(_, range)| range == Range::ZERO).find_map(|(sym, _)| {
        let position = binding
            .summary
            .param(sym)
            .filter(|&position| (position as usize) < binding.invocation.args.len())?;
        let value = binding.values[sym];
        (binding.invocation.is_pointer(position as usize) && value != Value::NULL).then_some(value)
    })
}

/// Doubts a block that exists only if `null` is null.
pub fn doubt_allocation(memory: &mut Memory, state: &mut State, block: Value, null: Value) {
    if !HEURISTIC.fires() {
        return;
    }
    if !memory.terms().is_input(null.sym) {
        memory.escape(state, block, HEURISTIC.reason());
    } else if state.heap().owns(block.sym) {
        state.heap_mut().add_flags(block.sym, Flags::CONJECTURED);
    }
}
