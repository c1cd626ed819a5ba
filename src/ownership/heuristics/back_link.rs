//! A store through a node's pointer to a pointer changes the link that led to the node.
//!
//! The lists of `sys/queue.h` unlink a node so, and the path does not know that the two are one cell.
//!
//! ```c
//! node = head->first;
//! *node->previous = node->next;
//! free(node);
//! node = head->first;  /* another node */
//! ```

use super::Heuristic;
use crate::ir::Place;
use crate::ownership::domain::{Address, State, Term};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "back-link",
    "A store through a node's pointer to a pointer changes the link that led to the node.",
);

/// Runs before a pointer is stored.
pub fn unlink(memory: &mut Memory, state: &mut State, place: Place, address: Address) {
    if let (None, 0, Term::Loaded { base: node, .. }) =
        (place.member, address.offset, memory.terms().get(address.sym))
        && matches!(memory.terms().get(node), Term::Loaded { .. })
        && HEURISTIC.fires()
    {
        memory.detach(state, node);
    }
}
