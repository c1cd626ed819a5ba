//! Calls of functions that have a model.

use super::call::Invocation;
use super::machine::{Machine, Target};
use crate::ir::{BinaryOp, Callee, CompareOp, Operand, Type};
use crate::library::{Control, Effect, Failure, Model, Releaser, Returns};
use crate::ownership::analysis::TurnKind;
use crate::ownership::domain::{Cell, Flags, Range, SiteId, State, Sym, Term, Value};

impl Machine<'_> {
    /// Says whether the path goes on.
    pub fn call_model(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        model: &Model,
        forks: &mut Vec<State>,
    ) -> bool {
        for (position, &argument) in invocation.args.iter().enumerate() {
            let uses =
                |effect: &Effect| !matches!(effect, Effect::Release(_) | Effect::Resize | Effect::Keep);
            if model.effects(position).iter().any(uses)
                && self.has_type(invocation.call.args[position], Type::may_be_pointer)
            {
                self.access(state, argument, None);
            }
        }
        if !self.returns_from(state, invocation, model) {
            return false;
        }
        if let Some(pointer) = self.optional_argument(state, invocation, model) {
            let mut fork = state.clone();
            if self.assume(&mut fork, CompareOp::Equal, pointer, Value::NULL)
                && self.complete(&mut fork, invocation, model, forks)
            {
                forks.push(fork);
            }
            if !self.assume(state, CompareOp::NotEqual, pointer, Value::NULL) {
                return false;
            }
        }
        self.complete(state, invocation, model, forks)
    }

    fn returns_from(&mut self, state: &mut State, invocation: &Invocation, model: &Model) -> bool {
        let status = invocation.args.first().copied();
        let returns = match model.control {
            Control::Returns | Control::ReturnsTwice => return true,
            Control::ExitsUnlessZero => status.is_none_or(|status| self.restrict(state, status, Range::ZERO)),
            Control::Exits => false,
            Control::Jumps => {
                (0..invocation.args.len())
                    .for_each(|position| self.escape_argument(state, invocation, position));
                self.jump(state);
                false
            }
        };
        if model.control == Control::Exits && status == Some(Value::NULL) {
            self.findings.confirm(state);
        }
        self.may_abort = true;
        returns
    }

    /// A pointer that may or may not be null, where the function does something else if it is.
    fn optional_argument(&mut self, state: &State, invocation: &Invocation, model: &Model) -> Option<Value> {
        let cursor = position_of(model, |effect| effect == Effect::Advance);
        let pointer =
            match (model.returns, cursor.or(position_of(model, |effect| effect == Effect::StoreResized))) {
                (Returns::ArgumentOrFresh(position), _) => invocation.args[usize::from(position)],
                (_, position) => self.load(state, invocation.args[position?], true),
            };
        let is_open = self.decide(state, CompareOp::Equal, pointer, Value::NULL).is_none();
        (is_open && (cursor.is_some() || self.terms.is_input(pointer.sym))).then_some(pointer)
    }

    fn complete(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        model: &Model,
        forks: &mut Vec<State>,
    ) -> bool {
        let depends_on_success = |(position, argument): (usize, &Value)| {
            model.effects(position).iter().any(|effect| match effect {
                Effect::Resize => !self.is_null(state, *argument),
                Effect::Keep => argument.sym > Sym::STATIC,
                Effect::Remember => self.is_buffer_slot(invocation, model, position),
                _ => matches!(effect, Effect::StoreFresh(_)),
            })
        };
        let failure = model.failure.filter(|_| invocation.args.iter().enumerate().any(depends_on_success));
        if let Some(failure) = failure {
            let mut failed = state.clone();
            if self.fail(&mut failed, invocation, model, failure) {
                forks.push(failed);
            }
        }
        let mut result = self.result(state, invocation, model);
        for (position, &argument) in invocation.args.iter().enumerate() {
            for &effect in model.effects(position) {
                result = self.apply(state, invocation, model, (position, argument), effect).unwrap_or(result);
            }
        }
        let success = match failure {
            Some(Failure::Null) => Range::NON_ZERO,
            Some(Failure::Negative) => Range::NON_NEGATIVE,
            Some(Failure::NonZero) => Range::ZERO,
            None => Range::ANY,
        };
        self.set_result(state, invocation, result);
        self.restrict(state, result, success)
    }

    fn fail(&mut self, state: &mut State, invocation: &Invocation, model: &Model, failure: Failure) -> bool {
        if let Some(position) = position_of(model, |effect| effect == Effect::Resize) {
            // A `realloc` to no bytes frees the block; it is not this failure.
            if !invocation.args[position + 1..]
                .iter()
                .all(|&size| self.restrict(state, size, Range::NON_ZERO))
            {
                return false;
            }
            self.fail_resize(state, invocation.args[position], invocation.site);
        }
        state.heap.lacked_memory = true;
        self.record_turn(state, self.span, TurnKind::Failure(invocation.callee));
        let result = if failure == Failure::Null { Value::NULL } else { self.unknown() };
        self.set_result(state, invocation, result);
        match failure {
            Failure::Null => true,
            Failure::Negative => self.restrict(state, result, Range::exactly(-1)),
            Failure::NonZero => self.restrict(state, result, Range::NON_ZERO),
        }
    }

    pub fn fail_resize(&mut self, state: &mut State, pointer: Value, site: SiteId) {
        let object = self.terms.object(pointer.sym);
        if object > Sym::STATIC && !self.is_null(state, pointer) {
            let marks = state.heap.marks.entry(object);
            marks.flags |= Flags::NOT_MOVED;
            marks.allocated.get_or_insert(site);
        }
    }

    fn result(&mut self, state: &mut State, invocation: &Invocation, model: &Model) -> Value {
        let argument = |position: u8| invocation.args[usize::from(position)];
        let may_be_null = model.failure == Some(Failure::Null);
        match model.returns {
            Returns::Fresh(releaser) => self.allocate_result(state, invocation, model, releaser),
            Returns::Zeroed => {
                let block = self.allocate_result(state, invocation, model, "free");
                self.fill(state, block, i64::MAX, true);
                block
            }
            Returns::ArgumentOrFresh(position) if self.is_null(state, argument(position)) => {
                self.allocate_for(state, invocation, "free")
            }
            Returns::Argument(position) if !may_be_null => argument(position),
            Returns::Argument(position) | Returns::ArgumentOrFresh(position) | Returns::Within(position) => {
                self.somewhere_in(argument(position), (!may_be_null).into())
            }
            Returns::Number if model.quiet => {
                self.repeatable_result(invocation).unwrap_or_else(|| self.unknown())
            }
            Returns::Number | Returns::Foreign | Returns::Unknown => self.unknown(),
        }
    }

    fn allocate_for(&mut self, state: &mut State, invocation: &Invocation, releaser: Releaser) -> Value {
        let block = self.allocate(state, invocation.site);
        self.note_library_releaser(invocation.site, releaser);
        block
    }

    fn allocate_result(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        model: &Model,
        releaser: Releaser,
    ) -> Value {
        let block = self.allocate_for(state, invocation, releaser);
        if releaser == "free" && model.params.iter().all(Vec::is_empty) {
            match invocation.args[..] {
                [size] => self.note_size(state, block, size),
                [count, size] if model.returns == Returns::Zeroed => {
                    let size = self.binary(state, BinaryOp::Multiply, count, size);
                    self.note_size(state, block, size);
                }
                _ => {}
            }
        }
        // Moving the contents needs the new block, and an effect cannot see the result.
        if let Some(position) = position_of(model, |effect| effect == Effect::Resize) {
            self.resize(state, invocation.args[position], block, invocation.site);
        }
        block
    }

    fn resize(&mut self, state: &mut State, old: Value, new: Value, site: SiteId) {
        let object = self.terms.object(old.sym);
        if state.heap.owns(object) {
            for (address, cell) in self.cells_of(state, object) {
                let address =
                    if address.sym == object { new.plus(address.offset) } else { self.somewhere_in(new, 1) };
                state.heap.cells.insert(address, cell);
            }
        } else {
            self.expose(state, object, Flags::SPILLED);
        }
        self.release(state, old, site, Flags::MOVED);
    }

    /// Returns the call's result, if the effect decides it.
    fn apply(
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
                self.store_fresh(state, invocation, argument, "free")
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

    fn is_text(&self, invocation: &Invocation, position: usize) -> bool {
        invocation.args[position].sym == Sym::STATIC
            || self.points_to(invocation, position, |ty| matches!(ty, Type::Int { size: 1, .. }))
    }

    /// Text or numbers may be written through the argument.
    pub fn touch(&mut self, state: &mut State, invocation: &Invocation, position: usize, pointer: Value) {
        self.access(state, pointer, None);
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
        if self.points_to(invocation, position, |ty| matches!(ty, Type::Int { .. })) {
            self.touch(state, invocation, position, argument);
        } else {
            self.note_handover(argument);
            self.expose(state, argument.sym, effect);
        }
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
            self.store_through(state, slot, block);
        }
    }

    /// Whether it is where `open_memstream` leaves a buffer, which outlives the stream.
    fn is_buffer_slot(&self, invocation: &Invocation, model: &Model, position: usize) -> bool {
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

fn position_of(model: &Model, test: impl Fn(Effect) -> bool) -> Option<usize> {
    model.params.iter().position(|effects| effects.iter().copied().any(&test))
}
