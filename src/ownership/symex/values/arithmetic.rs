//! Operators on symbolic values. Only constants wrap; a symbol plus a constant is taken not to.

use super::Values;
use crate::ir::{BinaryOp, CompareOp, Type};
use crate::ownership::domain::{State, Sym, Term, Terms, Value};

impl Values {
    /// The value itself, or the one number that it can be.
    pub fn resolve(&self, state: &State, value: Value) -> Value {
        if value.sym == Sym::ZERO {
            value
        } else {
            self.range(state, value).constant().map_or(value, Value::number)
        }
    }

    /// A compound term, unless it would be too deep.
    pub fn compose(&mut self, term: Term) -> Value {
        let shallow = term.parts().iter().all(|&part| self.terms.depth(part) < Terms::MAX_DEPTH);
        if shallow { self.terms.intern(term).into() } else { self.unknown() }
    }

    pub fn binary(&mut self, state: &State, op: BinaryOp, left: Value, right: Value) -> Value {
        let (left, right) = (self.resolve(state, left), self.resolve(state, right));
        match (op, left.constant(), right.constant()) {
            (_, Some(a), Some(b)) => fold(op, a, b).map_or_else(|| self.unknown(), Value::number),
            (BinaryOp::Add | BinaryOp::Multiply | BinaryOp::And | BinaryOp::Or, Some(_), None) => {
                self.binary(state, op, right, left)
            }
            (BinaryOp::Add, None, Some(b)) => left.plus(b),
            (BinaryOp::Subtract, None, Some(b)) => left.plus(b.wrapping_neg()),
            (BinaryOp::Subtract, ..) if left.sym == Sym::STATIC => self.unknown(),
            (BinaryOp::Subtract, ..) if left.sym == right.sym => {
                Value::number(left.offset.wrapping_sub(right.offset))
            }
            (BinaryOp::Subtract, ..) => {
                let difference = self.compose(Term::Binary(op, left.sym.into(), right.sym.into()));
                difference.plus(left.offset.wrapping_sub(right.offset))
            }
            (BinaryOp::Multiply, None, Some(1)) | (BinaryOp::Or, None, Some(0)) => left,
            (BinaryOp::And, None, Some(mask)) => self.mask(state, left, mask),
            _ => self.compose(Term::Binary(op, left, right)),
        }
    }

    /// `value & mask`, seeing through flags that were set or cleared.
    fn mask(&mut self, state: &State, value: Value, mask: i64) -> Value {
        if let (0, Term::Binary(op, inner, bits)) = (value.offset, self.terms.get(value.sym)) {
            match (op, bits.constant().map(|bits| bits & mask)) {
                (BinaryOp::Or, Some(bits)) if bits == mask => return Value::number(mask),
                (BinaryOp::Or, Some(0)) => {
                    return self.binary(state, BinaryOp::And, inner, Value::number(mask));
                }
                (BinaryOp::And, Some(bits)) => return self.binary(state, op, inner, Value::number(bits)),
                _ => {}
            }
        }
        if mask == 0 {
            Value::NULL
        } else {
            self.compose(Term::Binary(BinaryOp::And, value, Value::number(mask)))
        }
    }

    pub fn compare(&mut self, state: &State, op: CompareOp, left: Value, right: Value) -> Value {
        match self.decide(state, op, left, right) {
            Some(holds) => Value::number(holds.into()),
            None if left.sym == Sym::STATIC && right.sym == Sym::STATIC => self.unknown(),
            None => self.compose(Term::Compare(op, left, right)),
        }
    }

    /// `base + index * stride`.
    pub fn element(&mut self, state: &State, base: Value, index: Value, stride: i32) -> Value {
        let index = self.resolve(state, index);
        let start = base.plus(index.offset.wrapping_mul(stride.into()));
        if index.sym == Sym::ZERO || base.sym == Sym::STATIC {
            return start;
        }
        if base.sym == Sym::ZERO {
            return self.unknown();
        }
        if self.terms.depth(base.sym).max(self.terms.depth(index.sym)) >= Terms::MAX_DEPTH {
            return self.somewhere_in(base, 1);
        }
        let sym = self.terms.intern(Term::Element { base: base.sym, index: index.sym, stride });
        Value { sym, offset: start.offset }
    }

    /// A pointer to an unknown place in the same object; with a stride of zero, it may be null.
    pub fn somewhere_in(&mut self, pointer: Value, stride: i32) -> Value {
        let base = self.terms.object(pointer.sym);
        let index = self.unknown();
        if base <= Sym::STATIC {
            return index;
        }
        self.terms.intern(Term::Element { base, index: index.sym, stride }).into()
    }
}

fn fold(op: BinaryOp, a: i64, b: i64) -> Option<i64> {
    match op {
        BinaryOp::Add => Some(a.wrapping_add(b)),
        BinaryOp::Subtract => Some(a.wrapping_sub(b)),
        BinaryOp::Multiply => Some(a.wrapping_mul(b)),
        BinaryOp::And => Some(a & b),
        BinaryOp::Or => Some(a | b),
        BinaryOp::Xor => Some(a ^ b),
        BinaryOp::ShiftLeft => a.checked_shl(b.try_into().ok()?),
        // The rest depend on whether a negative operand is really unsigned.
        _ if a < 0 || b < 0 => None,
        BinaryOp::Divide => a.checked_div(b),
        BinaryOp::Remainder => a.checked_rem(b),
        BinaryOp::ShiftRight => a.checked_shr(b.try_into().ok()?),
    }
}

/// A constant as a variable of this type holds it.
pub fn wrap(value: Value, ty: &Type) -> Value {
    let (Some(number), &Type::Int { size: size @ 1..8, signed }) = (value.constant(), ty) else {
        return value;
    };
    let spare = 64 - 8 * u32::from(size);
    Value::number(if signed { number << spare >> spare } else { ((number as u64) << spare >> spare) as i64 })
}
