//! A function that gives one answer where a header is missing may give any.
//!
//! It is likely the stub that says "not supported". Believing it would cut its callers short.
//!
//! ```c
//! #ifndef HAVE_TLS  /* from a missing config.h */
//! int tls_start(void) { return -1; }
//! #endif
//! ```

use super::Heuristic;
use crate::ownership::domain::State;
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("stub-result", "A function that gives one answer where a header is missing may give any.");

/// Forgets the result in the states at the exit.
pub fn doubt(memory: &mut Memory, states: &mut [State]) {
    let function = memory.context.function;
    let Some(result) = function.result.filter(|_| function.flaw.is_some()) else { return };
    let answer = |state: &State| state.registers().get(result)?.constant();
    if states.iter().all(|state| {
        answer(state).is_some() && answer(state) == answer(&states[0]) && !state.heap().owns_any()
    }) && HEURISTIC.fires()
    {
        for state in states {
            state.set_register(result, memory.values.unknown());
        }
    }
}
