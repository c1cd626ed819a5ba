//! A null result of a function that is named as an allocator means lack of memory.
//!
//! That only lowers the priority of what the path goes on to lose.
//!
//! ```c
//! if (!(entry = hooks_calloc(1, sizeof *entry)))
//!     return -1;
//! ```

use super::Heuristic;
use super::names::fails_for_memory;
use crate::ir::Type;
use crate::ownership::domain::{Flags, State};
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "named-allocator",
    "A null result of a function that is named as an allocator means lack of memory.",
);

/// Runs after a call of a function that has no model.
pub fn note_result(memory: &mut Memory, state: &mut State, invocation: &Invocation) {
    let is_pointer = |var: &_| matches!(invocation.function.vars[*var].ty, Type::Pointer(_));
    let Some(result) = invocation.call.result.filter(is_pointer).and_then(|var| state.registers().get(var))
    else {
        return;
    };
    if !invocation.callee.is_some_and(|callee| fails_for_memory(&callee)) || !HEURISTIC.fires() {
        return;
    }
    if memory.values.is_null(state, result) {
        memory.lack_memory(state, invocation.site);
    } else if state.heap().owns(result.sym) {
        state.heap_mut().remove_flags(result.sym, Flags::FALLIBLE);
    } else {
        memory.note_allocation(result.sym, invocation.site);
    }
}
