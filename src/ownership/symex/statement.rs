//! The meaning of each statement but calls.

use super::arithmetic::wrap;
use super::machine::{EventKind, Machine};
use crate::ir::{
    Access, Base, BinaryOp, CompareOp, Operand, Place, PointId, PointKind, Rvalue, StatementKind, Type,
    UnaryOp, VarId,
};
use crate::ownership::domain::{Address, Flags, Range, State, Sym, Term, Value};
use crate::ownership::layout::Scalar;

/// A larger object is not copied member by member.
const MAX_COPIED_SCALARS: usize = 24;

impl Machine<'_> {
    /// Says whether the path goes on. Other paths that the statement starts are added to `forks`.
    pub fn execute(&mut self, state: &mut State, statement: &StatementKind, forks: &mut Vec<State>) -> bool {
        self.try_execute(state, statement, forks).is_some()
    }

    fn try_execute(
        &mut self,
        state: &mut State,
        statement: &StatementKind,
        forks: &mut Vec<State>,
    ) -> Option<()> {
        match statement {
            StatementKind::Assign(var, rvalue) => {
                let value = self.evaluate(state, rvalue, *var)?;
                self.assign(state, *var, wrap(value, &self.context.function.vars[*var].ty));
            }
            StatementKind::Store { place, access, value } => {
                let is_unsigned = self.is_unsigned([*value; 2]);
                let (address, value) = (self.reach(state, *place)?, self.operand(state, *value));
                if !matches!(access, Access::Raw { size: 1 }) {
                    self.blur(state, address.sym, Flags::CLOBBERED);
                }
                match access {
                    Access::Pointer => {
                        self.note_member(address, place.member);
                        self.check_failed_resize(state, address, value);
                        self.note_replacement(state, address, place.member, value);
                        self.store_pointer(state, address, value);
                    }
                    _ => {
                        if value.offset > 0 && is_unsigned {
                            self.restrict(state, value, Range::NON_ZERO);
                        }
                        self.store_number(state, cell_address(address, *place, *access), value);
                    }
                }
            }
            StatementKind::Copy { to, from, size } => {
                let (target, source) = (self.reach(state, *to)?, self.reach(state, *from)?);
                let size = i64::try_from(*size).ok()?;
                self.blur(state, target.sym, Flags::CLOBBERED);
                match self.scalars_at(*to, size).or_else(|| self.scalars_at(*from, size)) {
                    Some(scalars) => self.copy(state, target, source, size, &scalars),
                    None => self.copy_bytes(state, target, source, Some(size)),
                }
            }
            StatementKind::Zero { place, size } => {
                let address = self.reach(state, *place)?;
                self.fill(state, address, i64::try_from(*size).ok()?, true);
            }
            StatementKind::Call(call) => self.call(state, call, forks).then_some(())?,
            StatementKind::Assembly(operands) => {
                for &operand in operands {
                    let value = self.operand(state, operand);
                    self.escape(state, value);
                }
            }
            StatementKind::Leave(var) => self.leave(state, *var),
            StatementKind::Return => state.returning = Some(self.span),
            StatementKind::Point(point) => self.pass_point(state, *point),
            StatementKind::Enter(_) | StatementKind::Synchronise => {}
        }
        Some(())
    }

    fn pass_point(&mut self, state: &mut State, point: PointId) {
        self.point = (self.context.function.points[point].kind == PointKind::Before).then_some(point);
        if state.heap.owns_any() {
            self.discard_struct_temporaries(state);
            self.record(state, EventKind::Point(point));
        }
    }

    pub fn operand(&mut self, state: &State, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => state.registers.get(var).unwrap_or_else(|| self.unknown()),
            Operand::Int(number) => Value::number(number),
            Operand::Text | Operand::Function(_) => Sym::STATIC.into(),
            Operand::Opaque => self.unknown(),
        }
    }

    fn base(&mut self, state: &State, base: Base) -> Value {
        match base {
            Base::Pointer(var) => self.operand(state, Operand::Var(var)),
            Base::Local(var) => self.terms.intern(Term::Local(var)).into(),
            Base::Global(name) => self.terms.intern(Term::Global(self.context.global(name))).into(),
        }
    }

    /// The address of a place that is read or written, unless that crashes.
    fn reach(&mut self, state: &mut State, place: Place) -> Option<Address> {
        let base = self.base(state, place.base);
        (place.pointer().is_none() || self.dereference(state, base)).then(|| base.plus(place.offset))
    }

    fn evaluate(&mut self, state: &mut State, rvalue: &Rvalue, target: VarId) -> Option<Value> {
        Some(match *rvalue {
            Rvalue::Use(operand) | Rvalue::IntToPointer(operand) => self.operand(state, operand),
            Rvalue::Convert(operand) => {
                let value = self.operand(state, operand);
                match self.context.function.vars[target].ty {
                    Type::Float { .. } => self.unknown(),
                    _ => self.resolve(state, value),
                }
            }
            Rvalue::PointerToInt(operand) => {
                let value = self.operand(state, operand);
                self.escape(state, value);
                value
            }
            Rvalue::Load(place, access) => {
                let address = self.reach(state, place)?;
                if access != Access::Pointer {
                    return Some(self.load(state, cell_address(address, place, access), false));
                }
                self.note_member(address, place.member);
                self.load_pointer(state, address)
            }
            Rvalue::Address(place) | Rvalue::Bytes(place) => {
                let address = self.base(state, place.base).plus(place.offset);
                if self.context.function.vars[target].ty.pointee().is_some_and(Type::may_be_pointer) {
                    self.note_member(address, place.member);
                }
                address
            }
            Rvalue::Index { base, index, stride, .. } => {
                let (base, index) = (self.operand(state, Operand::Var(base)), self.operand(state, index));
                self.element(state, base, index, stride)
            }
            Rvalue::Unary(op, operand) => {
                let from = Value::number(if op == UnaryOp::Negate { 0 } else { -1 });
                let value = self.operand(state, operand);
                self.binary(state, BinaryOp::Subtract, from, value)
            }
            Rvalue::Binary(op, left, right) => self.evaluate_binary(state, op, [left, right], target),
            Rvalue::Compare(op, left, right) => self.evaluate_comparison(state, op, [left, right]),
            Rvalue::VaStart => self.terms.intern(Term::VarArgs).into(),
            Rvalue::VaArg(list) if self.context.function.vars[target].ty.may_be_pointer() => {
                let list = self.operand(state, Operand::Var(list));
                self.reachable_from(state, list.sym)
            }
            Rvalue::VaArg(_) => self.unknown(),
            Rvalue::StackBlock => self.terms.intern(Term::Local(target)).into(),
        })
    }

    /// A member that was tested before unknown code ran is taken to be as null as it was then.
    fn load_pointer(&mut self, state: &mut State, address: Address) -> Value {
        let value = self.load(state, address, true);
        self.see(state, value);
        if let Term::Loaded { base, offset, epoch: 1.., is_pointer } = self.terms.get(value.sym)
            && let Some(initial) = self.terms.find(Term::Loaded { base, offset, epoch: 0, is_pointer })
            && state.heap.ranges.get(initial) == Some(Range::NON_ZERO)
            && state.heap.ranges.get(value.sym).is_none()
            && self.trial.is_none()
        {
            state.heap.ranges.insert(value.sym, Range::NON_ZERO);
        }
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
        let is_huge =
            left.constant().is_some_and(|left| left < 0) && self.is_unsigned([Operand::Var(target); 2]);
        if is_huge
            && matches!(op, BinaryOp::Subtract | BinaryOp::Divide)
            && self.range(state, right).constant().is_none()
        {
            // `SIZE_MAX - length` guards against overflow. As a signed term it would prove `length` negative.
            return self.unknown();
        }
        if self.has_type(operands[0], Type::may_be_pointer) && left.sym == right.sym && left != right {
            // The difference of two pointers counts elements, not bytes.
            return self.unknown();
        }
        self.binary(state, op, left, right)
    }

    fn evaluate_comparison(&mut self, state: &State, op: CompareOp, operands: [Operand; 2]) -> Value {
        let values = operands.map(|operand| self.operand(state, operand));
        let is_ordered = !matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        if is_ordered
            && self.is_unsigned(operands)
            && values.iter().any(|&value| self.range(state, value).high() < 0)
        {
            return self.unknown();
        }
        self.compare(state, op, values[0], values[1])
    }

    pub fn has_type(&self, operand: Operand, test: impl Fn(&Type) -> bool) -> bool {
        operand.var().is_some_and(|var| test(&self.context.function.vars[var].ty))
    }

    pub fn is_unsigned(&self, operands: [Operand; 2]) -> bool {
        operands
            .into_iter()
            .any(|operand| self.has_type(operand, |ty| matches!(ty, Type::Int { signed: false, size: 4.. })))
    }

    fn scalars_at(&self, place: Place, size: i64) -> Option<Vec<Scalar>> {
        let vars = &self.context.function.vars;
        let ty = match place.base {
            Base::Pointer(var) => vars[var].ty.pointee()?,
            Base::Local(var) => &vars[var].ty,
            Base::Global(name) => self.context.describe_global(self.context.global(name)).1?,
        };
        self.scalars_in(ty, place.offset, size)
    }

    /// The scalars in some bytes of an object, at offsets from the first of those bytes.
    pub fn scalars_in(&self, ty: &Type, start: i64, size: i64) -> Option<Vec<Scalar>> {
        let scalars = self.context.layout.scalars(ty, start..start.checked_add(size)?, MAX_COPIED_SCALARS)?;
        Some(scalars.into_iter().map(|scalar| Scalar { offset: scalar.offset - start, ..scalar }).collect())
    }
}

/// Bit-fields that share a byte get cells of their own, far beyond the end of any object.
fn cell_address(address: Address, place: Place, access: Access) -> Address {
    match (access, place.member) {
        (Access::Number { bit_field: true, .. }, Some(member)) => {
            let slot =
                member.name.bytes().fold(0u16, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
            address.plus((i64::from(slot) + 1) << 40)
        }
        _ => address,
    }
}
