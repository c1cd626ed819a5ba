//! A parameter that some path hands to unknown code is opaque on every path.
//!
//! It is a context, such as an interpreter's state. Callers cannot follow what is in it, so no exit need
//! say; the same goes for the globals.
//!
//! ```c
//! void step(struct vm *vm) {
//!     if (vm->hook) vm->hook(vm);
//!     vm->top = vm->base; }
//! ```

use smallvec::SmallVec;

use super::Heuristic;
use crate::ownership::domain::{Flags, State, Sym};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "context-parameter",
    "A parameter that some path hands to unknown code is opaque on every path.",
);

/// Runs on the states at the exit.
pub fn havoc_contexts(memory: &mut Memory, exits: &mut [State]) {
    memory.begin_step();
    let marks = exits.iter().flat_map(|state| state.heap().marks().iter());
    let escaped = marks
        .filter(|&(object, marks)| marks.flags.contains(Flags::ESCAPED) && memory.terms().is_param(object));
    let mut contexts: SmallVec<[Sym; 8]> = escaped.map(|(object, _)| object).collect();
    contexts.sort();
    contexts.dedup();
    let is_opaque = !contexts.is_empty() || exits.iter().any(|state| state.heap().ran_unknown_code());
    if !is_opaque || !HEURISTIC.fires() {
        return;
    }
    for state in exits.iter_mut() {
        for &context in &contexts {
            if state.heap().cells_at(context).next().is_some()
                || state.heap().has_flag(context, Flags::ESCAPED)
            {
                memory.havoc(state, context, Flags::CLOBBERED, HEURISTIC.reason());
                state.heap_mut().retain_marks(|object, _| {
                    memory.terms().holders(object).skip(1).all(|holder| holder != context)
                });
            }
        }
        if state.heap().ran_unknown_code() {
            memory.run_unknown_code(state);
            state.heap_mut().retain_ranges(|sym, _| !memory.terms().is_global(sym));
        }
    }
}
