//! A member that was not null before unknown code ran is not null afterwards.
//!
//! Programs test it again, and expect the same answer.
//!
//! ```c
//! if (c->log) line = format(c);
//! notify(c);
//! if (c->log) free(line);
//! ```

use super::Heuristic;
use crate::ownership::domain::{Range, State, Term, Value};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "stable-member",
    "A member that was not null before unknown code ran is not null afterwards.",
);

/// Gives a pointer that was just loaded what was known of its cell on entry.
pub fn carry_over(memory: &Memory, state: &mut State, value: Value) {
    if let Term::Loaded { base, offset, epoch: 1.., is_pointer } = memory.terms().get(value.sym)
        && let Some(initial) = memory.terms().find(Term::Loaded { base, offset, epoch: 0, is_pointer })
        && state.heap().ranges().get(initial) == Some(Range::NON_ZERO)
        && state.heap().ranges().get(value.sym).is_none()
        && !memory.context.is_strict
        && HEURISTIC.fires()
    {
        state.heap_mut().set_range(value.sym, Range::NON_ZERO);
    }
}
