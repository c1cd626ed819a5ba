//! A block that `main` still holds when it returns is no leak.
//!
//! The process ends. A block that a destructor was called on in vain is still reported.
//!
//! ```c
//! int main(void) {
//!     char *line = malloc(80);
//!     return read_line(line); }
//! ```

use smallvec::SmallVec;

use super::Heuristic;
use crate::ir::Function;
use crate::ownership::domain::{Flags, State, Sym, Term, Value};
use crate::ownership::summary::Binding;
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("held-by-main", "A block that `main` still holds when it returns is no leak.");

pub fn is_kept_on_purpose(function: &Function, state: &State, block: Sym) -> bool {
    state.returning().is_some()
        && function.name == "main"
        && !state.heap().has_flag(block, Flags::ABANDONED)
        && HEURISTIC.fires()
}

/// In `main`, marks the blocks that a destructor was called on, or on whose holder, in vain.
pub fn mark_abandoned(memory: &mut Memory, state: &mut State, binding: &Binding) {
    if memory.context.function.name != "main" || binding.summary.allocates() {
        return;
    }
    for sym in binding.summary.released() {
        let holder = match binding.summary.terms[sym] {
            Term::Loaded { base, .. } => Some(binding.values[base].sym),
            _ => None,
        };
        let members =
            holder.into_iter().flat_map(|holder| state.heap().cells_at(holder)).map(|(_, cell)| cell.value);
        let victims: SmallVec<[Value; 8]> = members.chain([binding.values[sym]]).collect();
        for object in victims.into_iter().map(|value| memory.terms().object(value.sym)) {
            if state.heap().owns(object) {
                state.heap_mut().add_flags(object, Flags::ABANDONED);
            }
        }
    }
}
