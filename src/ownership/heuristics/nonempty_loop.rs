//! A loop that hands a block over in every turn makes at least one turn.
//!
//! Its author knows that the sequence is not empty.
//!
//! ```c
//! char *name = strdup(text);
//! for (i = 0; i < n; i++)
//!     items[i].name = name;
//! ```

use super::Heuristic;
use crate::ownership::domain::{State, Status, Sym};
use crate::ownership::symex::Memory;

pub static HEURISTIC: Heuristic =
    Heuristic::new("nonempty-loop", "A loop that hands a block over in every turn makes at least one turn.");

/// The blocks that only registers held before a loop, and that memory holds after any one turn.
pub fn stored_by_every_turn(memory: &Memory, before: &[State], after: &[State]) -> Vec<Sym> {
    let owned = before.iter().flat_map(|state| {
        state
            .heap()
            .with_status(Status::Owned)
            .filter(move |&block| !memory.values.is_in_memory(state, block))
    });
    owned
        .filter(|&block| {
            !after.is_empty() && after.iter().all(|state| memory.values.is_in_memory(state, block))
        })
        .collect()
}

/// Gives up those blocks on a path that has skipped the loop.
pub fn excuse_empty_loop(memory: &mut Memory, exit: &mut State, stored: &[Sym]) {
    for &block in stored {
        if exit.heap().owns(block) && !memory.values.is_in_memory(exit, block) && HEURISTIC.fires() {
            memory.escape(exit, block.into(), HEURISTIC.reason());
        }
    }
}
