//! A function with no source and no model only borrows what it takes as `const`.
//!
//! That is not so if it is also given a function, which may be called with the block later.
//!
//! ```c
//! void show(const char *text);
//! show(strdup(name));  /* a leak */
//! ```

use super::Heuristic;
use crate::ownership::symex::Invocation;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "constant-parameter",
    "A function with no source and no model only borrows what it takes as `const`.",
);

pub fn borrows(invocation: &Invocation, position: usize) -> bool {
    invocation.spec.is_constant(position) && !invocation.passes_function() && HEURISTIC.fires()
}
