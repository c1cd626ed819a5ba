//! `errno` is positive, in a function that never clears it.
//!
//! Such a function reads it only after a failure.
//!
//! ```c
//! if (!(file = fopen(path, "r")))
//!     return -errno;  /* negative */
//! ```

use super::Heuristic;
use crate::ownership::domain::{Range, State, Value};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("positive-errno", "`errno` is positive, in a function that never clears it.");

/// A new address for `errno`, since any call may have changed it.
pub fn address(memory: &mut Memory, state: &mut State) -> Value {
    let address = memory.values.unknown();
    if !memory.context.outline.clears_errno && !memory.context.is_strict && HEURISTIC.fires() {
        let number = memory.load(state, address, false);
        state.heap_mut().set_range(number.sym, Range::POSITIVE);
    }
    address
}
