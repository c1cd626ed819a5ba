//! What a loop has released is no longer in its container in the next turn.
//!
//! The loop relies on its removal, which may not have been understood.
//!
//! ```c
//! while ((item = queue->first) != NULL) {
//!     queue_remove(queue, item);
//!     free(item); }
//! ```

use smallvec::SmallVec;

use super::Heuristic;
use crate::ownership::domain::{State, Status, Sym};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "removed-element",
    "What a loop has released is no longer in its container in the next turn.",
);

/// Runs between two turns.
pub fn detach_released(memory: &mut Memory, state: &mut State) {
    memory.begin_step();
    let released: SmallVec<[Sym; 8]> = state.heap().with_status(Status::Released).collect();
    for object in released {
        if !memory.values.is_null(state, object.into()) && HEURISTIC.fires() {
            memory.detach(state, object);
        }
    }
}
