//! Calls of functions that have a model.

use super::call::Invocation;
use super::machine::Machine;
use crate::ir::{BinaryOp, CompareOp, Type};
use crate::models::{Control, Effect, Failure, Model, Releaser, Returns};
use crate::ownership::analysis::TraceEventKind;
use crate::ownership::domain::{Flags, Range, SiteId, State, Sym, Value};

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
            // Among variable arguments, a pointer to anything but text is there for `%p`.
            let is_followed = position < model.params.len() || self.is_text(invocation, position);
            if is_followed
                && model.effects(position).iter().any(uses)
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
            Control::Returns | Control::MayExit | Control::ReturnsTwice => return true,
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
                result = self
                    .apply_effect(state, invocation, model, (position, argument), effect)
                    .unwrap_or(result);
            }
        }
        let success = match failure {
            Some(Failure::Null) => Range::NON_ZERO,
            Some(Failure::Negative) => Range::NON_NEGATIVE,
            Some(Failure::NotPositive) => Range::POSITIVE,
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
        self.record_turn(state, self.span, TraceEventKind::Failure(invocation.callee));
        let result = if failure == Failure::Null { Value::NULL } else { self.unknown() };
        self.set_result(state, invocation, result);
        match failure {
            Failure::Null => true,
            Failure::Negative => self.restrict(state, result, Range::exactly(-1)),
            Failure::NotPositive => self.restrict(state, result, Range::between(-1, 0)),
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
                let block = self.allocate_for(state, invocation, "free");
                if argument(position) != Value::NULL {
                    self.doubt_allocation(state, block, argument(position));
                }
                block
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

    pub fn allocate_for(&mut self, state: &mut State, invocation: &Invocation, releaser: Releaser) -> Value {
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
            state.heap.marks.entry(block.sym).flags |= Flags::GROWN;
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
}

fn position_of(model: &Model, test: impl Fn(Effect) -> bool) -> Option<usize> {
    model.params.iter().position(|effects| effects.iter().copied().any(&test))
}
