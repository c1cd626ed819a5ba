//! A callee that may have overwritten the pointer to a grown buffer has seen to the buffer.
//!
//! A join has lost the link between the `realloc` and the store.
//!
//! ```c
//! append(&b, first);
//! append(&b, second);  /* no leak of the first `b.data` */
//! free(b.data);
//! ```

use super::Handover;
use super::Heuristic;
use crate::ownership::domain::Flags;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "replaced-buffer",
    "A callee that may have overwritten the pointer to a grown buffer has seen to the buffer.",
);

pub fn applies(handover: &Handover) -> bool {
    let Handover { state, binding, case, input, .. } = *handover;
    case.heap.is_approximate()
        && handover.is_replaced()
        && state.heap().has_flag(binding.values[input].sym, Flags::GROWN)
}
