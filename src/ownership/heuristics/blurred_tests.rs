//! A path that tests two values which a join has blurred may not exist, so its releases make no defect.
//!
//! The join has lost what the one says about the other.
//!
//! ```c
//! if (status != 0 || !found) free(room);
//! if (status != 0 || !found) return;
//! free(room);
//! ```

use smallvec::SmallVec;

use super::Heuristic;
use crate::ownership::domain::{Flags, State, Status, Sym, Terms, Value};

pub static HEURISTIC: Heuristic = Heuristic::new(
    "blurred-tests",
    "A path that tests two values which a join has blurred may not exist, so its releases make no defect.",
);

/// For an operand of a comparison that the path cannot decide.
pub fn note_test(terms: &Terms, state: &mut State, operand: Value) {
    let mut tested = std::iter::once(operand.sym).chain(terms.get(operand.sym).parts());
    let Some(blurred) = tested.find(|&sym| state.is_blurred(sym)) else { return };
    let released: SmallVec<[Sym; 8]> = state.heap().with_status(Status::Released).collect();
    if state.test_blurred(blurred).is_some_and(|last| last != blurred)
        && !released.is_empty()
        && HEURISTIC.fires()
    {
        for object in released {
            state.heap_mut().add_flags(object, Flags::DOUBTFUL);
        }
    }
}
