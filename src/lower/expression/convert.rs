//! Conversions between types.

use super::{Lvalue, Repr, Value};
use crate::ir::{Base, CompareOp, Operand, Place, Rvalue, Storage, Type};
use crate::lower::lowerer::Lowerer;
use crate::lower::types::{INT, is_character};
use crate::source::Span;

/// The number that an integer type makes of a value. Unsigned 64-bit numbers keep their bits.
pub fn wrap(value: i64, ty: &Type) -> i64 {
    match *ty {
        Type::Bool => (value != 0).into(),
        Type::Int { size: size @ 1..8, signed } => {
            let spare = 64 - 8 * u32::from(size);
            if signed { value << spare >> spare } else { ((value as u64) << spare >> spare) as i64 }
        }
        _ => value,
    }
}

pub fn promoted(ty: &Type) -> Type {
    match ty {
        Type::Bool | Type::Int { size: ..4, .. } => INT,
        _ => ty.clone(),
    }
}

/// The type of the usual arithmetic conversions.
pub fn common_type(left: &Type, right: &Type) -> Type {
    match (promoted(left), promoted(right)) {
        (Type::Int { size, signed }, Type::Int { size: other, signed: other_signed }) => {
            let signed = (signed || size < other) && (other_signed || other < size);
            Type::Int { size: size.max(other), signed }
        }
        (Type::Float { size }, Type::Float { size: other }) => Type::Float { size: size.max(other) },
        (float @ Type::Float { .. }, _) | (_, float @ Type::Float { .. }) => float,
        _ => Type::Unknown,
    }
}

fn keeps_every_value(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Int { size, signed }, Type::Int { size: to_size, signed: to_signed }) => {
            size < to_size && (*to_signed || !signed)
        }
        _ => *from == Type::Bool,
    }
}

impl Lowerer<'_> {
    pub fn convert(&mut self, value: Value, to: &Type, span: Span) -> Value {
        if value.ty == *to {
            return value;
        }
        self.note_unknown(to, span);
        match to {
            Type::Void => Value::VOID,
            Type::Bool => match value.as_int() {
                Some(number) => Value::new(Type::Bool, Operand::Int((number != 0).into())),
                None => {
                    let test =
                        Rvalue::Compare(CompareOp::NotEqual, self.tested(&value, span), Operand::Int(0));
                    self.compute(Type::Bool, test, span)
                }
            },
            Type::Int { .. } => self.integer_from(value, to.clone(), span),
            Type::Float { .. } => Value::new(to.clone(), Operand::Opaque),
            Type::Record(_) => self.record_from(value, to.clone(), span),
            _ => self.pointer_from(value, to.clone(), span),
        }
    }

    /// The operand that a comparison sees. Floating-point numbers are not followed.
    pub(super) fn tested(&mut self, value: &Value, span: Span) -> Operand {
        if matches!(value.ty, Type::Float { .. }) { Operand::Opaque } else { self.operand(value, span) }
    }

    fn integer_from(&mut self, value: Value, to: Type, span: Span) -> Value {
        if let Some(number) = value.as_int() {
            // A constant has 64 bits, and cannot say what the upper half of a wider one is.
            let is_lost = number < 0 && matches!(to, Type::Int { size: 9.., .. });
            return Value::new(
                to.clone(),
                if is_lost { Operand::Opaque } else { Operand::Int(wrap(number, &to)) },
            );
        }
        match (self.tested(&value, span), &value.ty) {
            (Operand::Opaque, _) => Value::new(to, Operand::Opaque),
            (operand, from) if keeps_every_value(from, &to) => Value::new(to, operand),
            (operand, Type::Int { .. } | Type::Unknown) => self.compute(to, Rvalue::Convert(operand), span),
            (operand, _) => self.compute(to, Rvalue::PointerToInt(operand), span),
        }
    }

    fn pointer_from(&mut self, value: Value, to: Type, span: Span) -> Value {
        let is_number = matches!(value.ty, Type::Int { .. } | Type::Bool | Type::Float { .. });
        let to_object = to.pointee().is_some_and(|pointee| !is_character(pointee) && *pointee != Type::Void);
        let repr = match value.repr {
            Repr::Operand(operand) if is_number && value.as_int().is_none() && to != Type::Unknown => {
                return self.compute(to, Rvalue::IntToPointer(operand), span);
            }
            Repr::Displaced { base, bytes } if to_object => {
                Repr::Address(Place { base: Base::Pointer(base), offset: bytes, member: None })
            }
            Repr::Object(place) => Repr::Address(place),
            repr => repr,
        };
        Value { ty: to, repr, ..value }
    }

    /// A cast to a union, an argument for a transparent one, or a value whose type was guessed.
    fn record_from(&mut self, value: Value, to: Type, span: Span) -> Value {
        if let Repr::Object(_) = value.repr
            && (self.is_guessed(&value.ty)
                || self.is_guessed(&to)
                || self.size_of(&value.ty) == self.size_of(&to))
        {
            return Value { ty: to, ..value };
        }
        let base = Base::Local(self.graph.temporary(to.clone(), Storage::Memory, span));
        let first = Lvalue::at(base, value.ty.clone());
        self.write(&first, value, span);
        Value::of(to, Repr::Object(self.place(&first, span)))
    }
}
