//! Evaluates operands, places and the right sides of assignments.

use super::{Executor, cell_address};
use crate::ir::{Access, Base, BinaryOp, CompareOp, Operand, Place, Rvalue, Type, UnaryOp, VarId};
use crate::ownership::domain::{Address, State, Sym, Term, Value};
use crate::ownership::heuristics::{other_variant, stable_member};
use crate::ownership::symex::Reason;

impl Executor<'_> {
    pub fn operand(&mut self, state: &State, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => state.registers().get(var).unwrap_or_else(|| self.memory.values.unknown()),
            Operand::Int(number) => Value::number(number),
            Operand::Text | Operand::Function(_) => Sym::STATIC.into(),
            Operand::Opaque => self.memory.values.unknown(),
        }
    }

    fn base(&mut self, state: &State, base: Base) -> Value {
        match base {
            Base::Pointer(var) => self.operand(state, Operand::Var(var)),
            Base::Local(var) => self.memory.values.intern(Term::Local(var)).into(),
            Base::Global(name) => {
                self.memory.values.intern(Term::Global(self.memory.context.global(name))).into()
            }
        }
    }

    /// The address of a place that is read or written, unless that crashes.
    pub(super) fn reach(&mut self, state: &mut State, place: Place) -> Option<Address> {
        let base = self.base(state, place.base);
        if place.pointer().is_some() && !self.memory.dereference(state, base) {
            self.note_abort();
            return None;
        }
        Some(base.plus(place.offset))
    }

    pub(super) fn evaluate(&mut self, state: &mut State, rvalue: &Rvalue, target: VarId) -> Option<Value> {
        Some(match *rvalue {
            Rvalue::Use(operand) | Rvalue::IntToPointer(operand) => self.operand(state, operand),
            Rvalue::Convert(operand) => {
                let value = self.operand(state, operand);
                match self.memory.context.function.vars[target].ty {
                    Type::Float { .. } => self.memory.values.unknown(),
                    _ => self.memory.values.resolve(state, value),
                }
            }
            Rvalue::PointerToInt(operand) => {
                let value = self.operand(state, operand);
                self.memory.escape(state, value, Reason::Cast);
                value
            }
            Rvalue::Load(place, access) => {
                let address = self.reach(state, place)?;
                if access != Access::Pointer {
                    return Some(self.memory.load(state, cell_address(address, place, access), false));
                }
                self.memory.name_member(state, address, place.member);
                let value = self.load_pointer(state, address);
                if let Some(member) = place.member {
                    other_variant::doubt_release(&self.memory, state, member, value);
                }
                value
            }
            Rvalue::Address(place) | Rvalue::Bytes(place) => {
                let address = self.base(state, place.base).plus(place.offset);
                if self.memory.context.function.vars[target].ty.pointee().is_some_and(Type::may_be_pointer) {
                    self.memory.name_member(state, address, place.member);
                }
                address
            }
            Rvalue::Index { base, index, stride, .. } => {
                let (base, index) = (self.operand(state, Operand::Var(base)), self.operand(state, index));
                self.memory.values.element(state, base, index, stride)
            }
            Rvalue::Unary(op, operand) => {
                let from = Value::number(if op == UnaryOp::Negate { 0 } else { -1 });
                let value = self.operand(state, operand);
                self.memory.values.binary(state, BinaryOp::Subtract, from, value)
            }
            Rvalue::Binary(op, left, right) => self.evaluate_binary(state, op, [left, right], target),
            Rvalue::Compare(op, left, right) => self.evaluate_comparison(state, op, [left, right]),
            Rvalue::VaStart => self.memory.values.intern(Term::VarArgs).into(),
            Rvalue::VaArg(list) if self.memory.context.function.vars[target].ty.may_be_pointer() => {
                let list = self.operand(state, Operand::Var(list));
                self.memory.values.reachable_from(state, list.sym)
            }
            Rvalue::VaArg(_) => self.memory.values.unknown(),
            Rvalue::StackBlock => self.memory.values.intern(Term::Local(target)).into(),
        })
    }

    fn load_pointer(&mut self, state: &mut State, address: Address) -> Value {
        self.memory.spare_elements(state, address);
        let value = self.memory.load(state, address, true);
        self.memory.see(state, value);
        stable_member::carry_over(&self.memory, state, value);
        value
    }

    fn evaluate_binary(
        &mut self,
        state: &mut State,
        op: BinaryOp,
        operands: [Operand; 2],
        target: VarId,
    ) -> Value {
        let [left, right] = operands.map(|operand| self.operand(state, operand));
        let is_huge = left.constant().is_some_and(|left| left < 0)
            && self.memory.context.is_unsigned([Operand::Var(target); 2]);
        if is_huge
            && matches!(op, BinaryOp::Subtract | BinaryOp::Divide)
            && self.memory.values.range(state, right).constant().is_none()
        {
            // `SIZE_MAX - length` guards against overflow. As a signed term it would prove `length` negative.
            return self.memory.values.unknown();
        }
        if self.memory.context.has_type(operands[0], Type::may_be_pointer)
            && left.sym == right.sym
            && left != right
        {
            // The difference of two pointers counts elements, not bytes.
            return self.memory.values.unknown();
        }
        self.memory.values.binary(state, op, left, right)
    }

    fn evaluate_comparison(&mut self, state: &State, op: CompareOp, operands: [Operand; 2]) -> Value {
        let values = operands.map(|operand| self.operand(state, operand));
        let is_ordered = !matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        if is_ordered
            && self.memory.context.is_unsigned(operands)
            && values.iter().any(|&value| self.memory.values.range(state, value).high() < 0)
        {
            return self.memory.values.unknown();
        }
        self.memory.values.compare(state, op, values[0], values[1])
    }
}
