//! What a modelled function does with each of its arguments.

use super::ModelCall;
use crate::ir::{Callee, Operand, Type, VarId};
use crate::models::{Effect, Releaser, Returns, Traits};
use crate::ownership::domain::{Flags, Range, SiteId, State, Term, Value};
use crate::ownership::symex::{Event, Invocation, Reason, Target};

/// The offset at which a library's object holds what it was given. No member of the source is there.
const HIDDEN_MEMBER: i64 = 1 << 39;

impl ModelCall<'_, '_> {
    /// Returns the call's result, if the effect decides it.
    pub(super) fn apply_effect(
        &mut self,
        state: &mut State,
        (position, argument): (usize, Value),
        effect: Effect,
    ) -> Option<Value> {
        let size = || {
            self.invocation
                .args
                .last()
                .and_then(|&size| self.memory.values.range(state, size).constant())
                .filter(|&size| size >= 0)
        };
        match effect {
            Effect::Touch | Effect::TouchDeep => {
                self.invocation.touch(self.memory, state, position, argument)
            }
            Effect::Scan if self.invocation.points_to(position, Type::may_be_pointer) => {
                self.memory.havoc(state, argument.sym, Flags::CLOBBERED, Reason::Call(self.invocation.callee))
            }
            Effect::Scan => self.invocation.touch(self.memory, state, position, argument),
            Effect::Inspect | Effect::Shuffle | Effect::Resize => {}
            Effect::ReadBytes => self.havoc_unless_text(state, position, Flags::SPILLED),
            Effect::WriteBytes | Effect::StoreForeign => {
                self.havoc_unless_text(state, position, Flags::CLOBBERED)
            }
            Effect::Fill => {
                let zero =
                    self.invocation.args.len() == 2 || self.invocation.args.get(1) == Some(&Value::NULL);
                match size() {
                    Some(size) if zero => self.memory.fill(state, argument, size, true),
                    _ => self.havoc_unless_text(state, position, Flags::CLOBBERED),
                }
            }
            Effect::CopyFrom(source) => self.copy_argument(state, [position, source.into()], size()),
            Effect::Release(_) => {
                self.memory.emit(
                    state,
                    Event::PassedToReleaser { invocation: self.invocation, pointer: argument, is_raw: true },
                );
                self.release(state, argument);
            }
            Effect::Reference => {
                let object = self.memory.terms().object(argument.sym);
                if state.heap().has_flag(object, Flags::DOUBTFUL) {
                    state.heap_mut().remove_marks(object);
                }
                self.memory.escape(state, argument, Reason::Call(self.invocation.callee));
            }
            Effect::Lend if self.invocation.passes_function() => {
                self.invocation.escape_argument(self.memory, state, position)
            }
            Effect::Lend if self.invocation.is_pointer(position) => {
                self.invocation.lend(self.memory, state, position)
            }
            Effect::Unpack(releaser) if self.receives_copy(position) => {
                self.store_fresh(state, argument, releaser)
            }
            Effect::Unpack(_) => {
                self.memory.havoc(state, argument.sym, Flags::CLOBBERED, Reason::Call(self.invocation.callee))
            }
            Effect::Lend | Effect::StoreError(_) => {}
            Effect::HeldBy(holder) => {
                let holder = self.invocation.args[usize::from(holder)];
                if state.heap().owns(holder.sym) {
                    self.memory.store_pointer(state, holder.plus(HIDDEN_MEMBER), argument);
                } else {
                    self.invocation.escape_argument(self.memory, state, position);
                }
            }
            Effect::Remember
                if self.model.effects(position).iter().any(|it| matches!(it, Effect::HeldBy(_))) => {}
            Effect::Remember if self.model.returns == Returns::Unknown => {
                return Some(self.memory.values.somewhere_in(argument, 0));
            }
            Effect::Remember if self.is_buffer_slot(position) => {
                // A site of its own keeps the buffer apart from the stream.
                self.memory.begin_step();
                let invocation = Invocation { site: self.memory.history.here(), ..self.invocation.clone() };
                ModelCall::new(self.memory, &invocation, self.model).store_fresh(state, argument, "free");
            }
            Effect::Keep | Effect::Remember => self.invocation.escape_argument(self.memory, state, position),
            Effect::StoreFresh(releaser) => self.store_fresh(state, argument, releaser),
            Effect::StoreResized => {
                let old = self.memory.load(state, argument, true);
                if self.memory.values.is_null(state, old) {
                    self.store_fresh(state, argument, "free");
                } else {
                    self.memory.access(state, old, None);
                }
            }
            Effect::StoreWithin(source) => {
                let within = self.memory.values.somewhere_in(self.invocation.args[usize::from(source)], 1);
                self.store_through(state, argument, within);
            }
            Effect::StoreUnknown => self.store_thread_result(state, argument),
            Effect::Advance => return Some(self.advance(state, argument)),
            Effect::CallsBack(_) if self.model.quiet => {}
            Effect::CallsBack(passed) => {
                for position in passed.into_iter().flatten() {
                    self.invocation.escape_argument(self.memory, state, position.into());
                }
                self.memory.run_unknown_code(state);
            }
            Effect::Spawns(_) => self.spawn(state, position),
        }
        None
    }

    /// Dropping a reference may leave the block to others, but one that was new has only one to drop.
    fn release(&mut self, state: &mut State, pointer: Value) {
        let (object, mut flags) = (self.memory.terms().object(pointer.sym), Flags::empty());
        if self.model.traits.contains(Traits::COUNTED | Traits::UNCHECKED)
            && state.heap().has_flag(object, Flags::UNREFERENCED)
        {
            state.heap_mut().remove_flags(object, Flags::DOUBTFUL | Flags::UNREFERENCED);
        } else if self.model.traits.contains(Traits::COUNTED) {
            flags = Flags::DOUBTFUL;
            flags.set(
                Flags::UNREFERENCED,
                self.model.traits.contains(Traits::UNCHECKED) && state.heap().owns(object),
            );
        }
        // A release that can fail may be tried again.
        if self.model.traits.contains(Traits::UNCHECKED) && self.model.failure.is_some() {
            flags |= Flags::DOUBTFUL;
        }
        self.memory.release(state, pointer, self.invocation.site, flags);
    }

    /// Whether a getter is given the address of a text, and its format asks for no mere view.
    fn receives_copy(&self, position: usize) -> bool {
        let is_text = |ty: &Type| matches!(ty.pointee(), Some(Type::Int { size: 1, .. }));
        self.invocation.call.formatting.is_plain_literal && self.invocation.points_to(position, is_text)
    }

    fn havoc_unless_text(&mut self, state: &mut State, position: usize, effect: Flags) {
        let argument = self.invocation.args[position];
        let is_cast = match self.memory.terms().get(argument.sym) {
            Term::Local(var) => {
                matches!(self.memory.context.function.vars[var].ty, Type::Pointer(_))
                    || (argument.offset == 0 && effect == Flags::CLOBBERED && self.starts_with_no_text(var))
            }
            _ => false,
        };
        if !is_cast && self.invocation.points_to(position, |ty| matches!(ty, Type::Int { .. })) {
            self.invocation.touch(self.memory, state, position, argument);
        } else {
            self.memory.emit(state, Event::HandedOver { pointer: argument });
            self.memory.havoc(state, argument.sym, effect, Reason::RawBytes);
        }
    }

    /// Whether a `char *` to a variable's start must be meant for the whole struct.
    fn starts_with_no_text(&self, var: VarId) -> bool {
        let Type::Record(key) = self.memory.context.function.vars[var].ty else { return false };
        let first = self.memory.context.layout.record(key).and_then(|record| record.members.first());
        first.is_some_and(|member| !matches!(member.ty, Type::Array { .. }))
    }

    fn copy_argument(&mut self, state: &mut State, [to, from]: [usize; 2], size: Option<i64>) {
        let (target, source) = (self.invocation.args[to], self.invocation.args[from]);
        let pointee = self
            .invocation
            .call
            .first_pointee
            .as_ref()
            .filter(|ty| matches!(ty, Type::Record(_)) || ty.may_be_pointer());
        if let Some((size, scalars)) =
            size.and_then(|size| Some((size, self.memory.context.scalars_in(pointee?, 0, size)?)))
        {
            self.memory.havoc_aliases(state, target.sym, Flags::CLOBBERED);
            return self.memory.copy(state, target, source, size, &scalars);
        }
        if !self.invocation.is_text(from)
            && (!self.invocation.is_text(to)
                || size.is_none_or(|size| size >= self.memory.context.layout.pointer_size()))
        {
            self.memory.emit(state, Event::HandedOver { pointer: source });
            self.memory.havoc(state, source.sym, Flags::SPILLED, Reason::RawBytes);
        }
        self.havoc_unless_text(state, to, Flags::CLOBBERED);
    }

    fn store_through(&mut self, state: &mut State, slot: Value, value: Value) {
        if !self.memory.values.is_null(state, slot) {
            self.memory.havoc_aliases(state, slot.sym, Flags::CLOBBERED);
            self.memory.store_pointer(state, slot, value);
        }
    }

    pub(super) fn store_fresh(&mut self, state: &mut State, slot: Value, releaser: Releaser) {
        if !self.memory.values.is_null(state, slot) {
            let block = self.allocate_for(state, releaser);
            let is_checked = !self.model.traits.contains(Traits::UNCHECKED);
            // A getter, or a call that reports no failure, may store null.
            if is_checked || self.model.failure.is_some() {
                self.memory.restrict(state, block, Range::NON_ZERO);
            }
            state
                .heap_mut()
                .marks_mut(block.sym)
                .flags
                .set(Flags::SELF_CONTAINED, is_checked && releaser != "free");
            self.store_through(state, slot, block);
        }
    }

    /// Whether it is where `open_memstream` leaves a buffer, which outlives the stream.
    pub(super) fn is_buffer_slot(&self, position: usize) -> bool {
        matches!(self.model.returns, Returns::Fresh(_))
            && self.invocation.points_to(position, |ty| ty.pointee().is_some())
    }

    /// `strsep`: the cursor moves on or becomes null, and its old value is the result.
    fn advance(&mut self, state: &mut State, cursor: Value) -> Value {
        let old = self.memory.load(state, cursor, true);
        if !self.memory.values.is_null(state, old) {
            self.memory.access(state, old, None);

            let next = self.memory.values.somewhere_in(old, 0);
            self.store_through(state, cursor, next);
        }
        old
    }

    /// A thread's handle stands for the block that the thread returns, until it is joined.
    fn spawn(&mut self, state: &mut State, position: usize) {
        self.memory.run_unknown_code(state);
        let Operand::Function(name) = self.invocation.call.args[position] else { return };
        let Some(link) = self.memory.context.outline.link(Callee::Named(name)) else { return };
        let Target::Summary(summary) = &self.memory.context.targets[link as usize] else { return };
        let fresh = summary.cases.iter().find(|case| {
            summary.returns_fresh(case) && case.heap.pointers().all(|(_, held)| Some(held) != case.result)
        });
        if let Some(block) = fresh.and_then(|case| Some(case.heap.marks_of(summary.object(case.result?.sym))))
            && self.memory.terms().is_local(self.invocation.args[0].sym)
        {
            self.memory.begin_step();
            let site = self.memory.history.call_site(Some(name), Some(link), summary.sites);
            let result =
                self.memory.allocate(state, SiteId(site.0 + block.allocated.map_or(0, |inner| inner.0 + 1)));
            self.store_through(state, self.invocation.args[0], result);
        }
    }

    fn store_thread_result(&mut self, state: &mut State, slot: Value) {
        let handle = self.invocation.args[0];
        let is_result = slot != handle
            && matches!(self.memory.terms().get(handle.sym), Term::Block(_))
            && !self.memory.context.has_type(self.invocation.call.args[0], Type::may_be_pointer);
        let value = if is_result { handle } else { self.memory.values.unknown() };
        if !is_result && !self.memory.values.is_null(state, slot) && slot != handle {
            self.memory.escape(state, handle, Reason::Call(self.invocation.callee));
        }
        self.store_through(state, slot, value);
    }
}
