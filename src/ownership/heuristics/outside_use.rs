//! A function with no source and no model uses the blocks that it is given.
//!
//! A `void *` may be only a key, and an address may be only printed, so neither counts.
//!
//! ```c
//! free(samples);
//! play(samples, count);  /* a use after free */
//! ```

use super::Heuristic;
use crate::ownership::domain::{State, Status};
use crate::ownership::symex::{Invocation, Memory};

pub static HEURISTIC: Heuristic =
    Heuristic::new("outside-use", "A function with no source and no model uses the blocks that it is given.");

pub fn use_arguments(memory: &mut Memory, state: &mut State, invocation: &Invocation) {
    for (position, &argument) in invocation.args.iter().enumerate().filter(|_| invocation.spec.is_outside) {
        if state.heap().marks_of(memory.terms().object(argument.sym)).status == Status::Released
            && (invocation.spec.is_typed(position) || invocation.prints_text(position))
            && HEURISTIC.fires()
        {
            memory.access(state, argument, None);
        }
    }
}
