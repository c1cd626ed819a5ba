//! Proves that a member is the sole owner of its block, so that a destructor may release it.
//!
//! The invariant is that in every record on the heap that other code can see, the member is null or the
//! only lasting pointer to the start of a block from `malloc`. Each function that deals with such records
//! assumes it and is shown to keep it: what it stores there is `Owner`, and what it reads is `Lent`, and
//! must not be kept, or used after it may have been released. The program may release it only on the way to
//! releasing the record or setting the member. A survey of the statements shows first that the member's
//! bytes are reached only by its name.

use rustc_hash::FxHashSet;

use super::interpreter::{Frame, Interpreter, Step, Stop};
use super::memory::read;
use super::state::{Kind, Object, Slot, State};
use super::survey::{conversions, is_call_result, is_used_unseen};
use super::value::{Bytes, Contents, Offset, Value};
use crate::ir::{BlockId, Call, MemberRef, Operand, Place, Rvalue, StatementKind, Type, VarId};
use crate::models::Effect;
use crate::ownership::fix::Doubt;
use crate::ownership::layout::pointed_record;
use crate::source::Span;

impl Interpreter<'_> {
    pub fn prove_sole_owner(&mut self, member: MemberRef) -> Step {
        let code = self.code;
        if !code.is_closed() {
            self.doubt(Doubt::OpenProgram);
        }
        let names = [member.name, member.record, self.patched.function.name];
        if code.program.units.entries().any(|(unit, _)| is_used_unseen(code, unit, member.record, &names)) {
            self.doubt(Doubt::Configuration);
        }
        self.check_record_is_released()?;
        for id in code.all_functions() {
            let frame = self.frame(id, 0);
            let function = frame.function;
            self.spend(function.vars.len() / 64)?;
            let unread = function.flaw.iter().flat_map(|flaw| &flaw.mentions);
            let mut unseen =
                function.unseen.iter().flat_map(|it| it.names.iter().chain(&it.members)).chain(unread);
            let is_user = self.survey(frame, member)?;
            if let Some(obstacle) =
                code.obstacle(id).filter(|_| is_user || unseen.any(|name| names.contains(name)))
            {
                self.doubt(obstacle);
            }
            if is_user {
                self.run_from_any_caller(id)?;
            }
        }
        Ok(())
    }

    /// The next call must release the record, so that nothing reads the dangling member.
    fn check_record_is_released(&mut self) -> Step {
        let frame = self.frame(self.patched.id, 0);
        let Some((record, call)) =
            self.patched.next_call().filter(|(var, call)| call.args == [Operand::Var(*var)])
        else {
            self.doubt(Doubt::NotOwned);
            return Ok(());
        };
        let mut state = State::default();
        let block = self.allocate(&mut state, "free", Contents::filled(Value::UNKNOWN), Span::default())?;
        state.assume_allocated(block);
        state.set(0, Slot::Register(record), block);
        let outcomes = self.call(frame, state, call, Span::default())?;
        if !outcomes.iter().all(|state| matches!(state.get(0, Slot::Register(record)), Value::Dangling(_))) {
            self.doubt(Doubt::NotOwned);
        }
        Ok(())
    }

    pub fn is_member(&self, place: Place) -> bool {
        self.member.is_some_and(|(member, _)| place.member == Some(member))
    }

    /// Notes which new blocks a statement takes for records, so that their members can be checked.
    pub fn note_records(&mut self, frame: Frame, state: &mut State, statement: &StatementKind) {
        let Some((MemberRef { record, .. }, offset)) = self.member else { return };
        let mut typed: Vec<(VarId, &Type)> = conversions(self.code, frame, statement);
        let vars = &frame.function.vars;
        statement.for_each_use(|var| typed.push((var, &vars[var].ty)));
        let named =
            statement.places().filter(|place| place.member.is_some_and(|named| named.record == record));
        let by_type =
            typed.into_iter().filter(|(_, ty)| pointed_record(ty) == Some(record)).map(|(var, _)| var);
        let by_member =
            named.filter_map(Place::pointer).filter(|&var| pointed_record(&vars[var].ty).is_none());
        for var in by_type.chain(by_member) {
            let pointer = state.get(frame.depth, Slot::Register(var));
            match (pointer, state.object_mut(pointer)) {
                (Value::Pointer(_, Offset::At(at)), Some(object)) if at == 0 || object.member.is_none() => {
                    object.member = Some(at.saturating_add(offset))
                }
                (Value::Pointer(..) | Value::ZERO, _) => {}
                // It comes from an allocator that is not understood.
                _ if pointed_record(&vars[var].ty).is_none() && is_call_result(frame, var) => {
                    self.doubt(Doubt::UnsetMember)
                }
                _ => {}
            }
        }
    }

    /// Lets `free(record->member)` pass, if nothing can see the dangling member afterwards.
    pub fn retire_member(&mut self, frame: Frame, state: &mut State, call: &Call) {
        let &[Operand::Var(argument)] = &call.args[..] else { return };
        if self.in_fix
            || state.get(frame.depth, Slot::Register(argument)) != Value::Lent
            || !self.is_free(frame, call)
        {
            return;
        }
        let cfg = &frame.function.cfg;
        let is_retired = cfg.node_indices().any(|block| {
            cfg[block].statements.windows(2).enumerate().any(|(index, pair)| {
                match (&pair[0].kind, &pair[1].kind) {
                    (&StatementKind::Assign(var, Rvalue::Load(place, _)), StatementKind::Call(it)) => {
                        std::ptr::eq(&**it, call)
                            && var == argument
                            && self.is_member(place)
                            && self.ends(frame, place, block, index + 2)
                    }
                    _ => false,
                }
            })
        });
        if is_retired {
            state.doubt_loans();
            state.set(frame.depth, Slot::Register(argument), Value::UNKNOWN);
        }
    }

    fn is_free(&self, frame: Frame, call: &Call) -> bool {
        self.code
            .model(frame.id, call.callee)
            .is_some_and(|model| model.params == [[Effect::Release("free")]])
    }

    /// Whether every path from a statement releases the record, or sets the member before other code runs.
    fn ends(&self, frame: Frame, member: Place, block: BlockId, index: usize) -> bool {
        let (function, Some(record)) = (frame.function, member.pointer()) else { return false };
        let (mut pending, mut seen) = (vec![(block, index, false)], FxHashSet::default());
        'paths: while let Some((block, index, mut has_called)) = pending.pop() {
            for statement in &function.cfg[block].statements[index..] {
                match &statement.kind {
                    StatementKind::Call(call)
                        if self.is_free(frame, call) && call.args == [Operand::Var(record)] =>
                    {
                        continue 'paths;
                    }
                    StatementKind::Store { place, .. } if *place == member && !has_called => continue 'paths,
                    StatementKind::Call(call)
                        if frame.id == self.patched.id && self.patched.is_release(call) =>
                    {
                        return false;
                    }
                    StatementKind::Call(call) => {
                        has_called |= self.code.model(frame.id, call.callee).is_none()
                    }
                    other if other.definition() == Some(record) => return false,
                    _ => {}
                }
            }
            if function.cfg.neighbors(block).next().is_none() {
                return false;
            }
            let next = function.cfg.neighbors(block).map(|next| (next, 0, has_called));
            pending.extend(next.filter(|&start| seen.insert(start)));
        }
        true
    }

    /// An object is about to be seen by other code.
    pub fn check_member_is_set(&mut self, object: &Object) {
        if let (Some(offset), Kind::Heap { .. }) = (object.member, object.kind)
            && !matches!(
                object.contents.read(Bytes::new(offset, self.pointer_size())),
                Value::Owner | Value::ZERO
            )
        {
            self.doubt(Doubt::UnsetMember);
        }
    }

    pub fn load_member(&mut self, state: &State, address: Value) -> Value {
        match (address, read(state, address, self.pointer_size())) {
            (_, Value::ZERO) => return Value::ZERO,
            (_, Value::Undefined) => return Value::Undefined,
            (_, Value::Owner) => {}
            (Value::Pointer(..), _) => self.doubt(Doubt::UnsetMember),
            _ => {}
        }
        Value::Lent
    }

    pub fn store_member(&mut self, state: &mut State, address: Value, value: Value) -> Step {
        self.use_pointer(state, value)?;
        let held =
            state.object(value).into_iter().flat_map(|block| block.contents.cells()).collect::<Vec<_>>();
        held.into_iter().try_for_each(|(_, held)| self.escape(state, held))?;
        match (value, state.object(value)) {
            (Value::ZERO, _) => return self.store(state, address, self.pointer_size(), value),
            (
                Value::Pointer(_, Offset::At(0)),
                Some(Object { kind: Kind::Heap { releaser: "free", .. }, .. }),
            ) => {
                if let Some(block) = state.remove(value, |_| Value::Lent) {
                    self.check_member_is_set(&block);
                }
            }
            (Value::Static | Value::Lent, _) | (_, Some(_)) => return Err(Stop::Harm),
            _ => self.doubt(Doubt::SharedMember),
        }
        self.store(state, address, self.pointer_size(), Value::Owner)
    }
}
