//! A block that only call sites suggest is gone once it goes to a function that is named as its release.
//!
//! Such calls are the very evidence for the block, whatever their summaries say.
//!
//! ```c
//! get_page(cache, &page);  /* inferred to allocate */
//! release_page(page);      /* only counts a reference */
//! return;
//! ```

use super::Heuristic;
use super::names::says_release;
use crate::ownership::domain::{Flags, State};
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "named-release",
    "A block that only call sites suggest is gone once it goes to a function that is named as its release.",
);

/// Runs after a call.
pub fn dispose(memory: &mut Memory, state: &mut State, invocation: &Invocation) {
    for &argument in &invocation.args {
        let block = memory.terms().object(argument.sym);
        if state.heap().has_flag(block, Flags::PRESUMED)
            && state.heap().owns(block)
            && invocation.callee.is_some_and(|callee| says_release(&callee))
            && HEURISTIC.fires()
        {
            memory.escape(state, argument, HEURISTIC.reason());
        }
    }
}
