//! Values, and how they are read from objects and written to them.

use super::place::Home;
use super::{Expression, Lvalue};
use crate::ir::{Access, Base, Operand, Place, Qualifiers, Rvalue, StatementKind, Storage, Type, VarId};
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::types::{INT, is_aggregate, is_character, pointer_to};
use crate::source::Span;

/// The size of a record that is not declared: larger than any guessed offset.
const GUESSED_SIZE: u64 = 1 << 24;

#[derive(Clone, Debug)]
pub struct Value {
    pub ty: Type,
    pub repr: Repr,
    /// For a pointer, the qualifiers of what it points to.
    pub pointee: Qualifiers,
}

/// Addresses are computed late, since most are at once followed to a member or folded away.
#[derive(Clone, Copy, Debug)]
pub enum Repr {
    Operand(Operand),
    Address(Place),
    /// `(char *)base + bytes`. Cast to another pointer, it is the address of a place.
    Displaced {
        base: VarId,
        bytes: i64,
    },
    /// A struct or union, which is there until it is copied.
    Object(Place),
}

impl Value {
    pub const VOID: Self = Self::new(Type::Void, Operand::Opaque);

    pub const fn new(ty: Type, operand: Operand) -> Self {
        Self::of(ty, Repr::Operand(operand))
    }

    pub const fn of(ty: Type, repr: Repr) -> Self {
        Self { ty, repr, pointee: Qualifiers::NONE }
    }

    pub fn pointing_to(self, pointee: Qualifiers) -> Self {
        Self { pointee, ..self }
    }

    pub const fn int(value: i64) -> Self {
        Self::new(INT, Operand::Int(value))
    }

    pub fn as_int(&self) -> Option<i64> {
        match self.repr {
            Repr::Operand(Operand::Int(value)) => Some(value),
            _ => None,
        }
    }
}

impl Lowerer<'_> {
    /// Computes a value into a new register.
    pub fn compute(&mut self, ty: Type, rvalue: Rvalue, span: Span) -> Value {
        // Only a wrong program or a wrong guess computes with a record.
        let ty = if is_aggregate(&ty) { Type::Unknown } else { ty };
        self.note_unknown(&ty, span);
        let var = self.graph.temporary(ty.clone(), Storage::Register, span);
        self.emit(StatementKind::Assign(var, rvalue), span);
        Value::new(ty, Operand::Var(var))
    }

    /// For a struct or union, its address.
    pub fn operand(&mut self, value: &Value, span: Span) -> Operand {
        match value.repr {
            Repr::Operand(operand) => operand,
            _ => Operand::Var(self.register(value, span)),
        }
    }

    pub fn register(&mut self, value: &Value, span: Span) -> VarId {
        if let Rvalue::Use(Operand::Var(var)) = rvalue(value.repr) {
            return var;
        }
        let ty = if is_aggregate(&value.ty) { pointer_to(value.ty.clone()) } else { value.ty.clone() };
        let var = self.graph.temporary(ty, Storage::Register, span);
        self.emit(StatementKind::Assign(var, rvalue(value.repr)), span);
        var
    }

    /// A copy that later assignments and the end of a scope do not affect.
    pub fn snapshot(&mut self, value: Value, span: Span) -> Value {
        match value.repr {
            Repr::Operand(Operand::Var(var)) if self.graph.var(var).name.is_none() => value,
            Repr::Operand(operand) if operand.var().is_none() => value,
            Repr::Object(_) => {
                let copy = self.spill(value.clone(), span);
                Value::of(value.ty, Repr::Object(self.place(&copy, span)))
            }
            repr => self.compute(value.ty, rvalue(repr), span).pointing_to(value.pointee),
        }
    }

    /// Puts a value in a new object in memory.
    pub fn spill(&mut self, value: Value, span: Span) -> Lvalue {
        let var = self.graph.temporary(value.ty.clone(), Storage::Memory, span);
        let object = self.local(var);
        self.write(&object, value, span);
        object
    }

    /// Loads from an object; arrays and functions decay.
    pub fn read(&mut self, expression: Expression, span: Span) -> Value {
        let object = match expression {
            Expression::Value(value) => return value,
            Expression::Object(object) => object,
        };
        self.note_unknown(&object.ty, span);
        match (&object.ty, object.home) {
            (Type::Array { element, .. }, Home::Memory(place))
                if is_character(element) && !self.unevaluated =>
            {
                self.compute(Type::Pointer(element.clone()), Rvalue::Bytes(place), span)
                    .pointing_to(object.qualifiers)
            }
            (Type::Array { element, .. }, _) => {
                Value { ty: Type::Pointer(element.clone()), ..self.address(&object) }
            }
            (Type::Function(_), _) => self.address(&object),
            (Type::Void, _) => Value::VOID,
            (Type::Record(_), _) => {
                self.synchronise(&object, span);
                Value::of(object.ty.clone(), Repr::Object(self.place(&object, span)))
            }
            (_, Home::Register(var)) => {
                Value::new(object.ty, Operand::Var(var)).pointing_to(object.qualifiers.pointee())
            }
            _ => {
                self.synchronise(&object, span);
                let load = Rvalue::Load(self.place(&object, span), self.access(&object));
                let value = self.compute(object.ty.clone(), load, span);
                self.synchronise(&object, span);
                value.pointing_to(object.qualifiers.pointee())
            }
        }
    }

    /// Converts and stores a value, and gives the value of the assignment.
    pub fn assign(&mut self, object: &Lvalue, value: Value, span: Span) -> Outcome<Value> {
        if matches!(object.ty, Type::Array { .. } | Type::Function(_) | Type::Void) {
            return refuse(span, "this cannot be assigned to");
        }
        let value = self.convert(value, &object.ty, span);
        Ok(self.write(object, value, span).pointing_to(object.qualifiers.pointee()))
    }

    /// Stores a value that has the object's type.
    pub fn write(&mut self, object: &Lvalue, value: Value, span: Span) -> Value {
        self.note_unknown(&object.ty, span);
        match (object.home, value.repr) {
            (Home::Register(var), repr) => {
                match rvalue(repr) {
                    Rvalue::Use(Operand::Var(temporary)) if self.graph.redirect(temporary, var) => {}
                    rvalue => self.emit(StatementKind::Assign(var, rvalue), span),
                }
                Value::new(value.ty, Operand::Var(var))
            }
            (_, Repr::Object(from)) => {
                let (to, size) = (self.place(object, span), self.copied_size(&object.ty, span));
                self.synchronise(object, span);
                self.emit(StatementKind::Copy { to, from, size }, span);
                self.synchronise(object, span);
                Value::of(value.ty, Repr::Object(to))
            }
            _ => {
                let (operand, access) = (self.operand(&value, span), self.access(object));
                let place = self.place(object, span);
                self.synchronise(object, span);
                self.emit(StatementKind::Store { place, access, value: operand }, span);
                self.synchronise(object, span);
                Value::new(value.ty, if object.bit_field.is_some() { Operand::Opaque } else { operand })
            }
        }
    }

    pub fn copied_size(&mut self, ty: &Type, span: Span) -> u64 {
        if self.is_guessed(ty) {
            self.guess(span, || "the layout of a type is not known".into());
        }
        self.size_of(ty).unwrap_or(GUESSED_SIZE)
    }

    pub fn note_unknown(&mut self, ty: &Type, span: Span) {
        if *ty == Type::Unknown {
            self.guess(span, || "a value's type is not declared".into());
        }
    }

    /// Stands on both sides of an access by which a thread or a signal handler may be told something.
    /// A `volatile` local is nearly always there for `setjmp`.
    fn synchronise(&mut self, object: &Lvalue, span: Span) {
        let is_local = matches!(object.home, Home::Memory(Place { base: Base::Local(_), .. }));
        if object.qualifiers.is_atomic() || (object.qualifiers.is_volatile() && !is_local) {
            self.emit(StatementKind::Synchronise, span);
        }
    }

    fn access(&self, object: &Lvalue) -> Access {
        if object.ty.may_be_pointer() {
            return Access::Pointer;
        }
        let size = object
            .bit_field
            .unwrap_or_else(|| self.size_of(&object.ty).unwrap_or(1).min(u8::MAX.into()) as u8);
        let overlaps_pointer = object.overlay.is_some_and(|overlay| {
            let bytes = overlay.offset.map(|start| start..start.saturating_add(size.into()));
            self.layout(overlay.union).is_none_or(|union| union.overlaps_pointer(bytes))
        });
        let may_copy_pointers =
            matches!(object.ty, Type::Int { size, .. } if size == 1 || size >= self.target.pointer);
        if overlaps_pointer || (object.is_element && may_copy_pointers) {
            Access::Raw { size }
        } else {
            Access::Number { size, bit_field: object.bit_field.is_some() }
        }
    }
}

fn rvalue(repr: Repr) -> Rvalue {
    match repr {
        Repr::Operand(operand) => Rvalue::Use(operand),
        Repr::Address(Place { base: Base::Pointer(var), offset: 0, member: None }) => {
            Rvalue::Use(Operand::Var(var))
        }
        Repr::Address(place) | Repr::Object(place) => Rvalue::Address(place),
        Repr::Displaced { base, bytes } => {
            Rvalue::Index { base, index: Operand::Int(bytes), stride: 1, length: None }
        }
    }
}
