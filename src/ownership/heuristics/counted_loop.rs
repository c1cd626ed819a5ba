//! A loop that counts by one stops exactly at its bound.
//!
//! A widened counter would not show that, and the test after a search depends on it.
//!
//! ```c
//! for (i = 0; i < n; i++)
//!     if (fits(i)) { slots[i] = p; break; }
//! if (i == n) free(p);
//! ```

use super::Heuristic;
use crate::ir::CompareOp;
use crate::ownership::domain::{State, Value};
use crate::ownership::symex::Values;

pub static HEURISTIC: Heuristic =
    Heuristic::new("counted-loop", "A loop that counts by one stops exactly at its bound.");

/// What the counter equals when `counter op bound` ends the loop, unless the path knows already.
pub fn last_value(
    values: &Values,
    state: &State,
    op: CompareOp,
    counter: Value,
    bound: Value,
) -> Option<Value> {
    let last = match op {
        CompareOp::LessOrEqual | CompareOp::GreaterOrEqual => bound,
        CompareOp::Less => bound.plus(-1),
        CompareOp::Greater => bound.plus(1),
        CompareOp::Equal | CompareOp::NotEqual => return None,
    };
    (values.decide(state, CompareOp::Equal, counter, last).is_none() && HEURISTIC.fires()).then_some(last)
}
