//! What statements other than calls do.

use super::interpreter::{Frame, Interpreter, Step, Stop};
use super::memory::{current, read};
use super::state::{Kind, Slot, State};
use super::value::{Bytes, Contents, Offset, Value};
use crate::ir::{
    Access, Base, BinaryOp, Operand, Place, Rvalue, StatementKind, Storage, Type, UnaryOp, VarId,
};
use crate::ownership::domain::Range;
use crate::ownership::fix::Doubt;

/// A loop fills this many elements of an array exactly.
const MAX_EXACT_INDEX: i64 = 4;

impl Interpreter<'_> {
    pub fn operand(&self, frame: Frame, state: &State, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => state.get(frame.depth, Slot::Register(var)),
            Operand::Int(number) => Value::Number(Range::exactly(number)),
            Operand::Text => Value::Static,
            Operand::Function(name) => Value::Function(self.code.program.unit_id(frame.id), name),
            Operand::Opaque => Value::UNKNOWN,
        }
    }

    pub fn assign(&self, frame: Frame, state: &mut State, var: VarId, value: Value) {
        let value = match (current(state, value), bounds(&frame.function.vars[var].ty)) {
            (Value::Number(range), Some(bounds)) if !bounds.includes(range) => Value::Number(bounds),
            (value, _) => value,
        };
        state.set(frame.depth, Slot::Register(var), value);
    }

    /// Says whether the path goes on.
    pub fn execute(&mut self, frame: Frame, state: &mut State, statement: &StatementKind) -> Step<bool> {
        for place in accessed_places(statement) {
            if !self.dereference(frame, state, place)? {
                return Ok(false);
            }
        }
        match *statement {
            StatementKind::Assign(var, ref rvalue) => {
                let value = self.evaluate(frame, state, rvalue)?;
                self.assign(frame, state, var, value);
            }
            StatementKind::Store { place, access, value } => {
                let (address, value) = (self.address(frame, state, place), self.operand(frame, state, value));
                match (access, address) {
                    (Access::Pointer, _) if self.is_member(place) => {
                        self.store_member(state, address, value)?
                    }
                    (Access::Pointer, _) => self.store(state, address, self.pointer_size(), value)?,
                    (Access::Number { size, .. }, Value::Pointer(_, Offset::Within(_) | Offset::Inside)) => {
                        self.clobber_numbers(state, address, size.into())
                    }
                    (Access::Number { size, bit_field: true }, _) => {
                        self.store(state, address, size.into(), Value::UNKNOWN)?
                    }
                    (Access::Number { size, .. } | Access::Raw { size }, _) => {
                        self.store(state, address, size.into(), value)?
                    }
                }
            }
            StatementKind::Copy { to, from, size } => {
                let (to, from) = (self.address(frame, state, to), self.address(frame, state, from));
                self.copy(state, to, from, size.try_into().unwrap_or(Bytes::UNBOUNDED))?;
            }
            StatementKind::Zero { place, size } => {
                let address = self.address(frame, state, place);
                self.store(state, address, size.try_into().unwrap_or(Bytes::UNBOUNDED), Value::ZERO)?;
            }
            StatementKind::Assembly(_) | StatementKind::Synchronise if self.in_fix => {
                self.doubt(Doubt::ReleaserDoesMore)
            }
            StatementKind::Assembly(ref operands) => {
                for &operand in operands {
                    let value = self.operand(frame, state, operand);
                    self.escape(state, value)?;
                }
            }
            StatementKind::Enter(var) if frame.function.vars[var].storage == Storage::Memory => {
                self.add_local(frame, state, var);
            }
            StatementKind::Enter(var) => state.set(frame.depth, Slot::Register(var), Value::Undefined),
            StatementKind::Call(_)
            | StatementKind::Synchronise
            | StatementKind::Leave(_)
            | StatementKind::Return
            | StatementKind::Point(_) => {}
        }
        Ok(true)
    }

    /// Says whether the path goes on, which it does not through null. A fix follows only pointers that
    /// are known to be valid.
    fn dereference(&mut self, frame: Frame, state: &mut State, place: Place) -> Step<bool> {
        let pointer = self.base(frame, state, place.base);
        self.use_pointer(state, pointer)?;
        let may_be_null = state.object(pointer).is_some_and(|object| object.may_be_null);
        match pointer {
            _ if !self.in_fix => {}
            _ if may_be_null || pointer == Value::ZERO => return Err(Stop::Harm),
            Value::Pointer(_, Offset::At(_)) => {}
            Value::Static if matches!(place.base, Base::Global(_)) => {}
            // The record is released next, so it is there.
            Value::Number(range) if !range.contains(0) && self.is_member(place) => {}
            _ => self.doubt(Doubt::NotOwned),
        }
        state.assume_allocated(pointer);
        if let (Value::Number(range), Base::Pointer(var)) = (pointer, place.base) {
            let Some(range) = range.meet(Range::NON_ZERO) else { return Ok(false) };
            state.set(frame.depth, Slot::Register(var), Value::Number(range));
        }
        Ok(true)
    }

    fn base(&self, frame: Frame, state: &mut State, base: Base) -> Value {
        match base {
            Base::Pointer(var) => state.get(frame.depth, Slot::Register(var)),
            Base::Local(var) => match state.get(frame.depth, Slot::Address(var)) {
                Value::Undefined => self.add_local(frame, state, var),
                address => address,
            },
            Base::Global(_) => Value::Static,
        }
    }

    pub fn address(&self, frame: Frame, state: &mut State, place: Place) -> Value {
        self.base(frame, state, place.base).plus(place.offset)
    }

    /// Gives its address. A buffer of numbers is not worth tracking.
    fn add_local(&self, frame: Frame, state: &mut State, var: VarId) -> Value {
        let address = match &frame.function.vars[var].ty {
            Type::Array { element, .. } if matches!(**element, Type::Int { .. } | Type::Float { .. }) => {
                Value::Static
            }
            _ => state.add(if self.in_fix { Kind::Scratch } else { Kind::Local }, Contents::default()),
        };
        state.set(frame.depth, Slot::Address(var), address);
        address
    }

    fn evaluate(&mut self, frame: Frame, state: &mut State, rvalue: &Rvalue) -> Step<Value> {
        let value_of = |operand| self.operand(frame, state, operand);
        Ok(match *rvalue {
            Rvalue::Use(operand) => value_of(operand),
            Rvalue::Load(place, access) => self.load(frame, state, place, access)?,
            Rvalue::Address(place) => self.address(frame, state, place),
            Rvalue::Bytes(place) => match self.address(frame, state, place) {
                Value::Static => Value::Static,
                address => address.onward(array_size(frame, place).unwrap_or(Bytes::UNBOUNDED)),
            },
            // An array that a releaser finds null stays so, and following it is harm.
            Rvalue::Index { base, .. } if self.in_fix && value_of(Operand::Var(base)) == Value::ZERO => {
                Value::ZERO
            }
            Rvalue::Index { base, index, stride, length } => {
                let is_followed = |range: &Range| index.var().is_none() || range.high() < MAX_EXACT_INDEX;
                let index = Some(value_of(index).range()).filter(is_followed).unwrap_or(Range::ANY);
                element(value_of(Operand::Var(base)), index, stride.into(), length)
            }
            Rvalue::Unary(op, operand) => {
                let (op, left) = match op {
                    UnaryOp::Negate => (BinaryOp::Subtract, 0),
                    UnaryOp::Complement => (BinaryOp::Xor, -1),
                };
                fold(op, value_of(Operand::Int(left)), value_of(operand))
            }
            Rvalue::Binary(op, left, right) => fold(op, value_of(left), value_of(right)),
            Rvalue::Compare(op, left, right) => {
                let holds = self.may_hold(frame, state, op, left, right)?;
                let fails = self.may_hold(frame, state, op.negated(), left, right)?;
                Value::Number(Range::between((!fails).into(), (holds || !fails).into()))
            }
            Rvalue::Convert(operand) | Rvalue::PointerToInt(operand) | Rvalue::IntToPointer(operand) => {
                match value_of(operand) {
                    value @ (Value::Number(_) | Value::Undefined) => value,
                    value => self.escape(state, value).map(|()| Value::UNKNOWN)?,
                }
            }
            Rvalue::VaStart => state.get(frame.depth, Slot::Arguments),
            Rvalue::VaArg(list) => {
                let list = value_of(Operand::Var(list));
                self.load_pointer(state, list)?
            }
            Rvalue::StackBlock => Value::Static,
        })
    }

    fn load(&mut self, frame: Frame, state: &mut State, place: Place, access: Access) -> Step<Value> {
        let address = self.address(frame, state, place);
        let (size, is_bit_field) = match access {
            Access::Pointer if self.is_member(place) => return Ok(self.load_member(state, address)),
            Access::Pointer => return self.load_pointer(state, address),
            Access::Number { size, bit_field } => (size.into(), bit_field),
            Access::Raw { size } => (size.into(), false),
        };
        if matches!(access, Access::Raw { .. }) || matches!(address, Value::Pointer(_, Offset::At(_))) {
            self.spill(state, address, size)?;
        }
        Ok(match read(state, address, size) {
            value @ (Value::ZERO | Value::Undefined) => value,
            value @ Value::Number(_) if !is_bit_field => value,
            _ => Value::UNKNOWN,
        })
    }
}

fn accessed_places(statement: &StatementKind) -> impl Iterator<Item = Place> {
    let is_access = !matches!(statement, StatementKind::Assign(_, Rvalue::Address(_) | Rvalue::Bytes(_)));
    statement.places().filter(move |_| is_access)
}

/// The numbers that a type holds. A 64-bit one keeps the bits of any; a wider one is never known.
fn bounds(ty: &Type) -> Option<Range> {
    match *ty {
        Type::Bool => Some(Range::between(0, 1)),
        Type::Int { size: size @ 1..8, signed } => {
            let count = 1 << (8 * u32::from(size));
            Some(if signed {
                Range::between(-count / 2, count / 2 - 1)
            } else {
                Range::between(0, count - 1)
            })
        }
        _ => None,
    }
}

/// Only constants are computed with, so that a loop's ranges cannot grow for ever.
fn fold(op: BinaryOp, left: Value, right: Value) -> Value {
    if left == Value::Undefined || right == Value::Undefined {
        return Value::Undefined;
    }
    let folded = left.range().constant().zip(right.range().constant()).and_then(|(left, right)| match op {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Subtract => left.checked_sub(right),
        BinaryOp::Multiply => left.checked_mul(right),
        BinaryOp::And => Some(left & right),
        BinaryOp::Or => Some(left | right),
        BinaryOp::Xor => Some(left ^ right),
        // The rest depend on whether a negative operand is really unsigned.
        BinaryOp::Divide if left >= 0 && right > 0 => Some(left / right),
        BinaryOp::Remainder if left >= 0 && right > 0 => Some(left % right),
        _ => None,
    });
    folded.map_or(Value::UNKNOWN, |number| Value::Number(Range::exactly(number)))
}

/// `base + index * stride`. A cursor that walks on from the middle of a block soon stops being exact.
fn element(base: Value, index: Range, stride: i64, length: Option<u32>) -> Value {
    let distance = index.constant().and_then(|index| index.checked_mul(stride));
    match (base, distance, length) {
        (Value::Pointer(_, Offset::At(at)), Some(distance), _)
            if at == 0 || distance <= 0 && at >= 0 || length.is_some() =>
        {
            base.plus(distance)
        }
        (_, _, Some(u32::MAX)) => base.onward(Bytes::UNBOUNDED),
        (_, _, Some(length)) => base.onward(i64::from(length) * stride.abs()),
        // Arithmetic stays in the array that it starts in, if it goes forward or by an unknown amount.
        (Value::Pointer(_, Offset::Within(_)), ..) if stride > 0 && distance.is_none_or(|it| it >= 0) => base,
        (Value::Static, ..) => base,
        _ => base.anywhere(),
    }
}

/// The size of the member that a place is in, unless it is the last, which may be longer than declared.
fn array_size(frame: Frame, place: Place) -> Option<i64> {
    let named = place.member?;
    let (_, others) = frame.layout.record(named.record)?.members.split_last()?;
    frame.layout.size(&others.iter().find(|member| member.name == Some(named.name))?.ty)
}
