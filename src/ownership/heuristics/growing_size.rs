//! A size that is computed from a non-zero one is not zero.
//!
//! Sizes and capacities are taken not to overflow.
//!
//! ```c
//! if (capacity == 0) capacity = 8;
//! capacity *= 2;
//! data = realloc(data, capacity);
//! ```

use super::Heuristic;
use crate::ir::BinaryOp;
use crate::ownership::domain::{State, Sym, Term, Value};
use crate::ownership::symex::Values;

pub static HEURISTIC: Heuristic =
    Heuristic::new("growing-size", "A size that is computed from a non-zero one is not zero.");

pub fn is_non_zero(values: &Values, state: &State, number: Sym) -> bool {
    has_grown(values, state, number.into()) && HEURISTIC.fires()
}

/// Whether a number is computed as sizes and capacities are, from something that is not zero.
fn has_grown(values: &Values, state: &State, value: Value) -> bool {
    let is_positive = |part: Value| part.offset > 0 || !values.range(state, part).contains(0);
    match values.terms().get(value.sym) {
        _ if value.offset < 0 => false,
        Term::Binary(BinaryOp::Add, left, right) => is_positive(left) || is_positive(right),
        Term::Binary(BinaryOp::Multiply, left, right) => is_positive(left) && is_positive(right),
        Term::Binary(BinaryOp::ShiftLeft, left, _) => is_positive(left),
        Term::Binary(BinaryOp::Divide, left, Value { sym: Sym::ZERO, offset: 2 }) => {
            has_grown(values, state, left)
        }
        _ => false,
    }
}
