//! A global whose block a callee released has been set again once unknown code has run.
//!
//! This does not hold while the function has a pointer to the block.
//!
//! ```c
//! clear_cache();  /* frees `cache` */
//! reload();
//! use(cache);
//! ```

use super::Heuristic;
use crate::ownership::domain::{State, Sym};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "stale-release",
    "A global whose block a callee released has been set again once unknown code has run.",
);

pub fn is_stale(memory: &Memory, state: &State, object: Sym) -> bool {
    memory.terms().is_global(object)
        && state
            .heap()
            .marks_of(object)
            .released
            .is_some_and(|site| memory.history.site(site).inside.is_some())
        && state.held_values().all(|value| memory.terms().object(value.sym) != object)
        && HEURISTIC.fires()
}
