//! Which edges can be taken, and what is learnt on them.

use super::interpreter::{Frame, Interpreter, Step, Stop};
use super::state::{Slot, State};
use super::value::{Offset, Release, Value};
use crate::ir::{BlockId, CompareOp, Guard, Operand, Type};
use crate::ownership::domain::Range;
use crate::ownership::fix::Doubt;

impl Interpreter<'_> {
    /// Says whether the edge can be taken.
    pub fn follow_edge(
        &mut self,
        frame: Frame,
        state: &mut State,
        from: BlockId,
        guard: &Guard,
    ) -> Step<bool> {
        match *guard {
            Guard::Always => Ok(true),
            Guard::Compare { op, left, right, .. } => self.assume(frame, state, op, left, right),
            Guard::Case { value, low, high, .. } => {
                Ok(low != high || self.assume(frame, state, CompareOp::Equal, value, Operand::Int(low))?)
            }
            Guard::Default { value, .. } => {
                for edge in frame.function.cfg.edges(from) {
                    if let Guard::Case { low, high, .. } = *edge.weight()
                        && low == high
                        && !self.assume(frame, state, CompareOp::NotEqual, value, Operand::Int(low))?
                    {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    pub fn may_hold(
        &mut self,
        frame: Frame,
        state: &State,
        op: CompareOp,
        left: Operand,
        right: Operand,
    ) -> Step<bool> {
        self.assume(frame, &mut state.clone(), op, left, right)
    }

    /// Says whether the comparison can hold.
    fn assume(
        &mut self,
        frame: Frame,
        state: &mut State,
        op: CompareOp,
        left: Operand,
        right: Operand,
    ) -> Step<bool> {
        let values = [left, right].map(|operand| self.operand(frame, state, operand));
        if self.in_fix && values.contains(&Value::Undefined) {
            return Err(Stop::Harm);
        }
        // A later block may get the address of one that the fix has released.
        let is_released =
            |value: &Value| matches!(value, Value::Dangling(Release::ByFix | Release::Possible));
        if values.iter().any(is_released) && !values.contains(&Value::ZERO) {
            self.doubt(Doubt::Compared);
        }
        let is_equality = matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        let is_equal = op == CompareOp::Equal;
        Ok(match values {
            [pointer @ Value::Pointer(..), Value::ZERO] if is_equality => {
                assume_null(frame, state, left, pointer, is_equal)
            }
            [Value::ZERO, pointer @ Value::Pointer(..)] if is_equality => {
                assume_null(frame, state, right, pointer, is_equal)
            }
            [a, b] if a.is_tracked() || b.is_tracked() => {
                !is_equality || are_equal(state, a, b).is_none_or(|are_equal| are_equal == is_equal)
            }
            [a, b] if is_equality || (is_ordered(frame, left, a) && is_ordered(frame, right, b)) => {
                narrow(frame, state, left, a, op, b.range())
                    && narrow(frame, state, right, b, op.mirrored(), a.range())
            }
            _ => true,
        })
    }
}

/// Says whether the pointer can be null, or can be other than null.
fn assume_null(frame: Frame, state: &mut State, operand: Operand, pointer: Value, is_null: bool) -> bool {
    let may_have_failed = state.object(pointer).is_none_or(|object| object.may_be_null);
    match pointer {
        Value::Pointer(_, Offset::At(_)) if !may_have_failed => return !is_null,
        Value::Pointer(_, Offset::Inside) => return !is_null,
        Value::Pointer(_, Offset::At(0)) if is_null => {
            state
                .remove(pointer, |offset| if offset == Offset::At(0) { Value::ZERO } else { Value::UNKNOWN });
        }
        Value::Pointer(_, Offset::At(0)) => state.assume_allocated(pointer),
        _ => {
            if let Some(var) = operand.var().filter(|_| is_null) {
                state.set(frame.depth, Slot::Register(var), Value::ZERO);
            }
        }
    }
    true
}

/// `None` if it is not known.
fn are_equal(state: &State, a: Value, b: Value) -> Option<bool> {
    let is_start = |value| {
        matches!(value, Value::Pointer(_, Offset::At(0)))
            && state.object(value).is_some_and(|it| !it.may_be_null)
    };
    match (a, b) {
        (Value::Pointer(x, Offset::At(i)), Value::Pointer(y, Offset::At(j))) if x == y => Some(i == j),
        _ if is_start(a) && is_start(b) => Some(false),
        (Value::Pointer(_, Offset::At(0)), Value::Static)
        | (Value::Static, Value::Pointer(_, Offset::At(0))) => Some(false),
        _ => None,
    }
}

/// Whether the operand's range is ordered as its values are. An unsigned 64-bit one may look negative.
fn is_ordered(frame: Frame, operand: Operand, value: Value) -> bool {
    value.range().low() >= 0
        || match operand {
            Operand::Var(var) => {
                matches!(frame.function.vars[var].ty, Type::Int { signed: true, size: ..=8 })
            }
            _ => matches!(operand, Operand::Int(_)),
        }
}

/// Says whether `operand op other` can hold, and keeps the part of the operand for which it does.
fn narrow(
    frame: Frame,
    state: &mut State,
    operand: Operand,
    value: Value,
    op: CompareOp,
    other: Range,
) -> bool {
    let narrowed = match (op, other.constant()) {
        (_, Some(number)) => value.range().satisfying(op, number),
        (CompareOp::Equal, _) => value.range().meet(other),
        (CompareOp::NotEqual, _) => return true,
        (CompareOp::Less | CompareOp::LessOrEqual, _) => {
            return value.range().satisfying(op, other.high()).is_some();
        }
        _ => return value.range().satisfying(op, other.low()).is_some(),
    };
    if let (Some(range), Some(var), Value::Number(_)) = (narrowed, operand.var(), value) {
        state.set(frame.depth, Slot::Register(var), Value::Number(range));
    }
    narrowed.is_some()
}
