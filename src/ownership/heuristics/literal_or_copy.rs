//! A function that may return a literal does not hand over the block that it returns otherwise.
//!
//! Its callers cannot tell which they have, so they cannot release it.
//!
//! ```c
//! const char *name(int code) {
//!     if (code == 0) return "ok";
//!     return strdup(format(code)); }
//! ```

use super::Heuristic;
use crate::ownership::domain::{Flags, PrePost, State, Sym};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "literal-or-copy",
    "A function that may return a literal does not hand over the block that it returns otherwise.",
);

pub fn doubt_result(state: &mut State, binding: &Binding, case: &PrePost) {
    let returns_literal = |other: &&PrePost| other.result.is_some_and(|result| result.sym == Sym::STATIC);
    if let Some(result) = case.result.filter(|_| binding.summary.returns_fresh(case))
        && binding.feasible.iter().any(returns_literal)
        && case.heap.pointers().all(|(_, held)| held != result)
        && HEURISTIC.fires()
    {
        state
            .heap_mut()
            .add_flags(binding.values[binding.summary.object(result.sym)].sym, Flags::CONJECTURED);
    }
}
