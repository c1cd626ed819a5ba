//! A number in the caller's memory survives unknown code.
//!
//! Programs test such a flag again, and expect the same answer.
//!
//! ```c
//! if (c->copies) s = strdup(s);
//! notify(c);
//! if (c->copies) free(s);
//! ```

use super::Heuristic;
use crate::ownership::domain::Sym;
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("stable-flag", "A number in the caller's memory survives unknown code.");

/// Whether the numbers of an object that was clobbered keep their values.
pub fn survives(memory: &Memory, object: Sym) -> bool {
    memory.terms().is_input(object) && !memory.context.is_strict && HEURISTIC.fires()
}
