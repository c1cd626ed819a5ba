//! The meaning of statements and calls.

mod call;
mod expression;
mod frame;

use super::values::wrap;
use crate::ir::{Access, Place, PointId, PointKind, StatementKind};
use crate::ownership::domain::{Address, Flags, Range, State};
use crate::ownership::heuristics::back_link;
use crate::ownership::symex::{Event, Memory, Reason, TrailEntry};
use crate::source::Span;

/// Executes one statement at a time, on one path at a time.
pub struct Executor<'a> {
    pub memory: Memory<'a>,
    /// Whether the result of the statement being executed goes unread.
    ignores_result: bool,
    may_abort: bool,
    may_jump: bool,
}

impl<'a> Executor<'a> {
    pub fn new(memory: Memory<'a>) -> Self {
        Self { memory, ignores_result: false, may_abort: false, may_jump: false }
    }

    /// Whether some path has ended in a crash, or in a call that does not return.
    pub fn may_abort(&self) -> bool {
        self.may_abort
    }

    /// Whether some path has ended in a `longjmp`.
    pub fn may_jump(&self) -> bool {
        self.may_jump
    }

    pub fn note_abort(&mut self) {
        self.may_abort = true;
    }

    /// Starts a statement, which all the paths that have reached it then execute.
    pub(super) fn begin_statement(&mut self, span: Span, ignores_result: bool) {
        self.memory.begin_step();
        self.memory.history.move_to(span);
        self.ignores_result = ignores_result;
    }

    /// Says whether the path goes on. Other paths that the statement starts are added to `forks`.
    pub fn execute(&mut self, state: &mut State, statement: &StatementKind, forks: &mut Vec<State>) -> bool {
        self.try_execute(state, statement, forks).is_some()
    }

    /// `None` if the path ends.
    fn try_execute(
        &mut self,
        state: &mut State,
        statement: &StatementKind,
        forks: &mut Vec<State>,
    ) -> Option<()> {
        match statement {
            StatementKind::Assign(var, rvalue) => {
                let value = self.evaluate(state, rvalue, *var)?;
                self.memory.assign(state, *var, wrap(value, &self.memory.context.function.vars[*var].ty));
            }
            StatementKind::Store { place, access, value } => {
                let is_unsigned = self.memory.context.is_unsigned([*value; 2]);
                let (address, value) = (self.reach(state, *place)?, self.operand(state, *value));
                if !matches!(access, Access::Raw { size: 1 }) {
                    self.memory.havoc_aliases(state, address.sym, Flags::CLOBBERED);
                }
                match access {
                    Access::Pointer => {
                        self.memory.name_member(state, address, place.member);
                        back_link::unlink(&mut self.memory, state, *place, address);
                        self.memory.check_failed_resize(state, address, value);
                        if let Some(member) = place.member {
                            let site = self.memory.history.here();
                            self.memory.emit(state, Event::MemberAssigned { address, member, value, site });
                        }
                        self.memory.store_pointer(state, address, value);
                    }
                    _ => {
                        if value.offset > 0 && is_unsigned {
                            self.memory.restrict(state, value, Range::NON_ZERO);
                        }
                        self.memory.store_number(state, cell_address(address, *place, *access), value);
                    }
                }
            }
            StatementKind::Copy { to, from, size } => {
                let (target, source) = (self.reach(state, *to)?, self.reach(state, *from)?);
                let size = i64::try_from(*size).ok()?;
                self.memory.havoc_aliases(state, target.sym, Flags::CLOBBERED);
                match self
                    .memory
                    .context
                    .scalars_at(*to, size)
                    .or_else(|| self.memory.context.scalars_at(*from, size))
                {
                    Some(scalars) => self.memory.copy(state, target, source, size, &scalars),
                    None => self.memory.copy_bytes(state, target, source, Some(size)),
                }
            }
            StatementKind::Zero { place, size } => {
                let address = self.reach(state, *place)?;
                self.memory.fill(state, address, i64::try_from(*size).ok()?, true);
            }
            StatementKind::Call(call) => {
                if !self.call(state, call, forks) {
                    return None;
                }
            }
            StatementKind::Assembly(operands) => {
                for &operand in operands {
                    let value = self.operand(state, operand);
                    self.memory.escape(state, value, Reason::Assembly);
                }
            }
            StatementKind::Leave(var) => self.leave(state, *var),
            StatementKind::Return => {
                let function = self.memory.context.function;
                let result = function.result.filter(|&var| function.vars[var].ty.is_data_pointer());
                if let Some(pointer) = result.and_then(|var| state.registers().get(var)) {
                    self.memory.check_result(state, pointer);
                }
                state.start_returning(self.memory.history.span());
            }
            StatementKind::Point(point) => self.pass_point(state, *point),
            StatementKind::Enter(_) | StatementKind::Synchronise => {}
        }
        Some(())
    }

    fn pass_point(&mut self, state: &mut State, point: PointId) {
        let is_before = self.memory.context.function.points[point].kind == PointKind::Before;
        self.memory.history.set_point(is_before.then_some(point));
        if state.heap().owns_any() {
            self.discard_struct_temporaries(state);
        }
        if state.heap().tracks_any() {
            self.memory.history.record(state, TrailEntry::Point(point));
        }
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
