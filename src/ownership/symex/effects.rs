//! What a modelled function does with each of its arguments.

use super::call::Invocation;
use super::machine::{Machine, Target};
use crate::ir::{Callee, Operand, Type, VarId};
use crate::models::{Effect, Model, Releaser, Returns};
use crate::ownership::domain::{Cell, Flags, Range, SiteId, State, Sym, Term, Value};

impl Machine<'_> {
    /// Returns the call's result, if the effect decides it.
    pub fn apply_effect(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        model: &Model,
        (position, argument): (usize, Value),
        effect: Effect,
    ) -> Option<Value> {
        let size = || {
            invocation
                .args
                .last()
                .and_then(|&size| self.range(state, size).constant())
                .filter(|&size| size >= 0)
        };
        match effect {
            Effect::Touch | Effect::TouchDeep => self.touch(state, invocation, position, argument),
            Effect::Scan if self.points_to(invocation, position, Type::may_be_pointer) => {
                self.expose(state, argument.sym, Flags::CLOBBERED)
            }
            Effect::Scan => self.touch(state, invocation, position, argument),
            Effect::Inspect | Effect::Shuffle | Effect::Resize => {}
            Effect::ReadBytes => self.expose_unless_text(state, invocation, position, Flags::SPILLED),
            Effect::WriteBytes | Effect::StoreForeign => {
                self.expose_unless_text(state, invocation, position, Flags::CLOBBERED)
            }
            Effect::Fill => {
                let zero = invocation.args.len() == 2 || invocation.args.get(1) == Some(&Value::NULL);
                match size() {
                    Some(size) if zero => self.fill(state, argument, size, true),
                    _ => self.expose_unless_text(state, invocation, position, Flags::CLOBBERED),
                }
            }
            Effect::CopyFrom(source) => {
                self.copy_argument(state, invocation, [position, source.into()], size())
            }
            Effect::Release(_) => {
                self.note_direct_release(state, invocation, argument, true);
                self.release(state, argument, invocation.site, Flags::empty());
            }
            Effect::Remember if model.returns == Returns::Unknown => {
                return Some(self.somewhere_in(argument, 0));
            }
            Effect::Remember if self.is_buffer_slot(invocation, model, position) => {
                // A site of its own keeps the buffer apart from the stream.
                self.begin_step();
                let invocation =
                    Invocation { site: self.here(), args: invocation.args.clone(), ..*invocation };
                self.store_fresh(state, &invocation, argument, "free");
            }
            Effect::Keep | Effect::Remember => self.escape_argument(state, invocation, position),
            Effect::StoreFresh(releaser) => self.store_fresh(state, invocation, argument, releaser),
            Effect::StoreResized => {
                let old = self.load(state, argument, true);
                if self.is_null(state, old) {
                    self.store_fresh(state, invocation, argument, "free");
                } else {
                    self.access(state, old, None);
                }
            }
            Effect::StoreWithin(source) => {
                let within = self.somewhere_in(invocation.args[usize::from(source)], 1);
                self.store_through(state, argument, within);
            }
            Effect::StoreUnknown => self.store_thread_result(state, invocation, argument),
            Effect::Advance => return Some(self.advance(state, argument)),
            Effect::CallsBack(_) if model.quiet => {}
            Effect::CallsBack(passed) => {
                passed
                    .into_iter()
                    .flatten()
                    .for_each(|position| self.escape_argument(state, invocation, position.into()));
                self.run_unknown_code(state);
            }
            Effect::Spawns(_) => self.spawn(state, invocation, position),
        }
        None
    }

    fn points_to(&self, invocation: &Invocation, position: usize, test: impl Fn(&Type) -> bool) -> bool {
        match &invocation.call.first_pointee {
            Some(pointee) if position == 0 => test(pointee),
            _ => self.has_type(invocation.call.args[position], |ty| ty.pointee().is_some_and(&test)),
        }
    }

    pub fn is_text(&self, invocation: &Invocation, position: usize) -> bool {
        invocation.args[position].sym == Sym::STATIC
            || self.points_to(invocation, position, |ty| matches!(ty, Type::Int { size: 1, .. }))
    }

    /// Text or numbers may be written through the argument.
    pub fn touch(&mut self, state: &mut State, invocation: &Invocation, position: usize, pointer: Value) {
        if pointer.sym <= Sym::STATIC || !self.has_type(invocation.call.args[position], Type::may_be_pointer)
        {
            return;
        }
        let is_scalar = self.points_to(invocation, position, |ty| {
            matches!(ty, Type::Int { .. } | Type::Bool | Type::Float { .. })
        });
        let is_stale =
            state.heap.cells.get(pointer).map_or(state.heap.is_zeroed(pointer), |cell| !cell.is_pointer);
        if !is_scalar {
            if self.terms.is_local(pointer.sym) || self.terms.is_param(pointer.sym) {
                self.expose(state, pointer.sym, Flags::SCRIBBLED);
            }
        } else if is_stale || self.terms.is_local(pointer.sym) || !self.is_text(invocation, position) {
            let value = self.unknown();
            self.store(state, pointer, Cell { value, is_pointer: false, site: None });
        }
    }

    fn expose_unless_text(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        position: usize,
        effect: Flags,
    ) {
        let argument = invocation.args[position];
        let is_cast = match self.terms.get(argument.sym) {
            Term::Local(var) => {
                matches!(self.context.function.vars[var].ty, Type::Pointer(_))
                    || (argument.offset == 0 && effect == Flags::CLOBBERED && self.starts_with_no_text(var))
            }
            _ => false,
        };
        if !is_cast && self.points_to(invocation, position, |ty| matches!(ty, Type::Int { .. })) {
            self.touch(state, invocation, position, argument);
        } else {
            self.note_handover(argument);
            self.expose(state, argument.sym, effect);
        }
    }

    /// Whether a `char *` to a variable's start must be meant for the whole struct.
    fn starts_with_no_text(&self, var: VarId) -> bool {
        let Type::Record(key) = self.context.function.vars[var].ty else { return false };
        let first = self.context.layout.record(key).and_then(|record| record.members.first());
        first.is_some_and(|member| !matches!(member.ty, Type::Array { .. }))
    }

    fn copy_argument(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        [to, from]: [usize; 2],
        size: Option<i64>,
    ) {
        let (target, source) = (invocation.args[to], invocation.args[from]);
        let pointee = invocation
            .call
            .first_pointee
            .as_ref()
            .filter(|ty| matches!(ty, Type::Record(_)) || ty.may_be_pointer());
        if let Some((size, scalars)) = size.and_then(|size| Some((size, self.scalars_in(pointee?, 0, size)?)))
        {
            self.blur(state, target.sym, Flags::CLOBBERED);
            return self.copy(state, target, source, size, &scalars);
        }
        if !self.is_text(invocation, from)
            && (!self.is_text(invocation, to) || size.is_none_or(|size| size >= 8))
        {
            self.note_handover(source);
            self.expose(state, source.sym, Flags::SPILLED);
        }
        self.expose_unless_text(state, invocation, to, Flags::CLOBBERED);
    }

    fn store_through(&mut self, state: &mut State, slot: Value, value: Value) {
        if !self.is_null(state, slot) {
            self.blur(state, slot.sym, Flags::CLOBBERED);
            self.store_pointer(state, slot, value);
        }
    }

    fn store_fresh(&mut self, state: &mut State, invocation: &Invocation, slot: Value, releaser: Releaser) {
        if !self.is_null(state, slot) {
            let block = self.allocate_for(state, invocation, releaser);
            self.restrict(state, block, Range::NON_ZERO);
            state.heap.marks.entry(block.sym).flags.set(Flags::SELF_CONTAINED, releaser != "free");
            self.store_through(state, slot, block);
        }
    }

    /// Whether it is where `open_memstream` leaves a buffer, which outlives the stream.
    pub fn is_buffer_slot(&self, invocation: &Invocation, model: &Model, position: usize) -> bool {
        matches!(model.returns, Returns::Fresh(_))
            && self.points_to(invocation, position, |ty| ty.pointee().is_some())
    }

    /// `strsep`: the cursor moves on or becomes null, and its old value is the result.
    fn advance(&mut self, state: &mut State, cursor: Value) -> Value {
        let old = self.load(state, cursor, true);
        if !self.is_null(state, old) {
            self.access(state, old, None);

            let next = self.somewhere_in(old, 0);
            self.store_through(state, cursor, next);
        }
        old
    }

    /// A thread's handle stands for the block that the thread returns, until it is joined.
    fn spawn(&mut self, state: &mut State, invocation: &Invocation, position: usize) {
        self.run_unknown_code(state);
        let Operand::Function(name) = invocation.call.args[position] else { return };
        let Some(link) = self.context.outline.link(Callee::Named(name)) else { return };
        let Target::Summary(summary) = &self.context.targets[link as usize] else { return };
        let fresh = summary.cases.iter().find(|case| {
            summary.returns_fresh(case) && case.heap.pointers().all(|(_, held)| Some(held) != case.result)
        });
        if let Some(block) = fresh.and_then(|case| Some(case.heap.marks_of(summary.object(case.result?.sym))))
            && self.terms.is_local(invocation.args[0].sym)
        {
            self.begin_step();
            let site = self.call_site(Some(name), Some(link), summary.sites);
            let result =
                self.allocate(state, SiteId(site.0 + block.allocated.map_or(0, |inner| inner.0 + 1)));
            self.store_through(state, invocation.args[0], result);
        }
    }

    fn store_thread_result(&mut self, state: &mut State, invocation: &Invocation, slot: Value) {
        let handle = invocation.args[0];
        let is_result = slot != handle
            && matches!(self.terms.get(handle.sym), Term::Block(_))
            && !self.has_type(invocation.call.args[0], Type::may_be_pointer);
        let value = if is_result { handle } else { self.unknown() };
        if !is_result && !self.is_null(state, slot) && slot != handle {
            self.escape(state, handle);
        }
        self.store_through(state, slot, value);
    }
}
