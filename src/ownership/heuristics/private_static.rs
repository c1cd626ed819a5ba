//! A function's own `static` numbers tell its callers nothing, unless blocks depend on them.
//!
//! Leaving them out keeps its summary to one case.
//!
//! ```c
//! int next_id(void) {
//!     static int last;
//!     return ++last; }
//! ```

use super::Heuristic;
use crate::ir::Type;
use crate::ownership::domain::{State, Term};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "private-static",
    "A function's own `static` numbers tell its callers nothing, unless blocks depend on them.",
);

/// Runs on the states at the exit.
pub fn forget(memory: &Memory, exits: &mut [State]) {
    let function = memory.context.function;
    let are_numbers = function.statics.iter().all(|own| matches!(own.ty, Type::Int { .. } | Type::Bool));
    if function.statics.is_empty() || !are_numbers || memory.context.manages_memory() || !HEURISTIC.fires() {
        return;
    }
    let is_private = |sym| match memory.terms().get(sym) {
        Term::Global(global) => function.statics.iter().any(|own| own.name == global.name),
        _ => false,
    };
    for state in exits {
        state.heap_mut().retain_cells(|address, _| !is_private(address.sym));
        state.heap_mut().retain_ranges(|sym, _| !memory.terms().holder(sym).is_some_and(is_private));
    }
}
