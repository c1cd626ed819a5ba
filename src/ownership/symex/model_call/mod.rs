//! Calls of functions that have a model: their failure, and their result.

mod effects;

use crate::ir::{BinaryOp, CompareOp, VarId};
use crate::models::{Effect, Failure, Model, Releaser, Returns, Traits};
use crate::ownership::analysis::TraceEventKind;
use crate::ownership::domain::{Flags, Range, SiteId, State, Sym, Term, Value};
use crate::ownership::heuristics::{
    error_output, names::says_alloc, null_argument, positive_errno, pure_call,
};
use crate::ownership::symex::{Event, Invocation, Memory, Reason};

/// The values of error pointers, and one that stands for them all.
const ERRORS: std::ops::Range<i64> = -4095..0;
const SOME_ERROR: i64 = -12;

/// One call of a modelled function, on one path.
pub struct ModelCall<'c, 'a> {
    memory: &'c mut Memory<'a>,
    invocation: &'c Invocation<'c>,
    model: &'c Model,
}

impl<'c, 'a> ModelCall<'c, 'a> {
    pub fn new(memory: &'c mut Memory<'a>, invocation: &'c Invocation<'c>, model: &'c Model) -> Self {
        Self { memory, invocation, model }
    }

    /// Uses the blocks that the callee reads or writes, whether it returns or not.
    pub fn use_arguments(&mut self, state: &mut State) {
        for (position, &argument) in self.invocation.args.iter().enumerate() {
            if self.invocation.is_pointer(position) && self.uses(position) {
                self.memory.access(state, argument, None);
            }
        }
    }

    fn uses(&self, position: usize) -> bool {
        let (effects, invocation) = (self.model.effects(position), self.invocation);
        let is_read = invocation.is_text(position) || invocation.prints_text(position);
        match effects {
            [] | [Effect::Resize | Effect::Keep | Effect::Reference] | [.., Effect::Release(_)] => false,
            _ if matches!(self.model.returns, Returns::IsError { .. }) => false,
            // A `void *` may be only a key.
            [Effect::Lend] => is_read || invocation.spec.is_typed(position),
            // Among variable arguments, a pointer to anything but text is there for `%p`.
            _ => is_read || position < self.model.params.len(),
        }
    }

    /// Says whether the path goes on. Its other outcomes are added to `forks`.
    pub fn run(&mut self, state: &mut State, forks: &mut Vec<State>) -> bool {
        if let Some(pointer) = self.optional_argument(state) {
            let mut fork = state.clone();
            if self.memory.assume(&mut fork, CompareOp::Equal, pointer, Value::NULL)
                && self.complete(&mut fork, forks)
            {
                forks.push(fork);
            }
            if !self.memory.assume(state, CompareOp::NotEqual, pointer, Value::NULL) {
                return false;
            }
        }
        self.complete(state, forks)
    }

    /// A pointer that may or may not be null, where the function does something else if it is.
    fn optional_argument(&mut self, state: &State) -> Option<Value> {
        let cursor = position_of(self.model, |effect| effect == Effect::Advance);
        let pointer = match (
            self.model.returns,
            cursor.or(position_of(self.model, |effect| effect == Effect::StoreResized)),
        ) {
            (Returns::ArgumentOrFresh(position), _) => self.invocation.args[usize::from(position)],
            (_, position) => self.memory.load(state, self.invocation.args[position?], true),
        };
        let is_open = self.memory.values.decide(state, CompareOp::Equal, pointer, Value::NULL).is_none();
        (is_open && (cursor.is_some() || self.memory.terms().is_input(pointer.sym))).then_some(pointer)
    }

    fn complete(&mut self, state: &mut State, forks: &mut Vec<State>) -> bool {
        let depends_on_success = |(position, argument): (usize, &Value)| {
            self.model.effects(position).iter().any(|effect| match effect {
                Effect::Resize => !self.memory.values.is_null(state, *argument),
                Effect::Keep => argument.sym > Sym::STATIC,
                Effect::Remember => self.is_buffer_slot(position),
                Effect::StoreError(_) => !self.memory.values.is_null(state, *argument),
                _ => matches!(effect, Effect::StoreFresh(_)),
            })
        };
        let failure = self.model.failure.filter(|&failure| {
            let has_sentinel = failure != Failure::Null
                && matches!(self.model.returns, Returns::Fresh(_) | Returns::Zeroed(_));
            has_sentinel || self.invocation.args.iter().enumerate().any(depends_on_success)
        });
        if self.model.traits.contains(Traits::UNCHECKED) && !self.model.quiet && !self.model.releases() {
            self.memory.run_unknown_code(state);
        }
        if let Some(failure) = failure {
            let mut failed = state.clone();
            if self.fail(&mut failed, failure) {
                forks.push(failed);
            }
        }
        let mut result = self.result(state);
        for (position, &argument) in self.invocation.args.iter().enumerate() {
            for &effect in self.model.effects(position) {
                result = self.apply_effect(state, (position, argument), effect).unwrap_or(result);
            }
        }
        let success = match failure {
            Some(Failure::ErrorPointer | Failure::MinusOne) if self.model.returns_pointer() => {
                Range::POSITIVE
            }
            Some(Failure::Null | Failure::Zero | Failure::ErrorPointer) => Range::NON_ZERO,
            Some(Failure::Negative) => Range::NON_NEGATIVE,
            Some(Failure::NotPositive) => Range::POSITIVE,
            Some(Failure::NonZero | Failure::MinusOne) => Range::ZERO,
            None if !self.model.traits.contains(Traits::INFALLIBLE) || result == Value::NULL => Range::ANY,
            None if self.model.returns_pointer() => Range::NON_ZERO,
            None => Range::NON_NEGATIVE,
        };
        self.invocation.set_result(self.memory, state, result);
        self.memory.restrict(state, result, success)
    }

    fn fail(&mut self, state: &mut State, failure: Failure) -> bool {
        if let Some(position) = position_of(self.model, |effect| effect == Effect::Resize) {
            // A `realloc` to no bytes frees the block; it is not this failure.
            let sizes = if self.model.traits.contains(Traits::UNCHECKED) {
                &[]
            } else {
                &self.invocation.args[position + 1..]
            };
            if !sizes.iter().all(|&size| self.memory.restrict(state, size, Range::NON_ZERO)) {
                return false;
            }
            self.memory.fail_resize(state, self.invocation.args[position], self.invocation.site);
        }
        if self.fails_only_for_memory() {
            state.heap_mut().note_failed_allocation();
        }
        self.memory.history.trace(
            state,
            self.memory.history.span(),
            TraceEventKind::Failure(self.invocation.callee),
        );
        for (position, &slot) in self.invocation.args.iter().enumerate() {
            match *self.model.effects(position) {
                [Effect::StoreError(releaser)] => self.store_fresh(state, slot, releaser),
                [Effect::Lend | Effect::Touch | Effect::StoreForeign]
                    if self.model.traits.contains(Traits::UNCHECKED) =>
                {
                    self.apply_effect(state, (position, slot), self.model.effects(position)[0]);
                }
                _ => {}
            }
        }
        let result = match failure {
            Failure::Null | Failure::Zero => Value::NULL,
            Failure::ErrorPointer => Value::NULL.plus(SOME_ERROR),
            Failure::MinusOne if self.model.returns_pointer() => Value::NULL.plus(-1),
            _ => self.memory.values.unknown(),
        };
        self.invocation.set_result(self.memory, state, result);
        match failure {
            Failure::Null | Failure::Zero | Failure::ErrorPointer => true,
            Failure::Negative | Failure::MinusOne => self.memory.restrict(state, result, Range::exactly(-1)),
            Failure::NotPositive => self.memory.restrict(state, result, Range::between(-1, 0)),
            Failure::NonZero => self.memory.restrict(state, result, Range::NON_ZERO),
        }
    }

    fn fails_only_for_memory(&self) -> bool {
        let spawns = position_of(self.model, |effect| matches!(effect, Effect::Spawns(_))).is_some();
        // `putenv` keeps its text unless it cannot grow the environment.
        let only_keeps = self.model.params == [[Effect::Keep]];
        self.model.quiet || spawns || only_keeps || says_alloc(self.model.name)
    }

    fn result(&mut self, state: &mut State) -> Value {
        let argument = |position: u8| self.invocation.args[usize::from(position)];
        let may_be_null = self.model.failure == Some(Failure::Null);
        let emptied = position_of(self.model, |effect| effect == Effect::Resize).filter(|&at| {
            !self.memory.values.is_null(state, self.invocation.args[at])
                && !self.model.traits.contains(Traits::UNCHECKED)
                && self.invocation.args.len() > at + 1
                && self.invocation.args.last() == Some(&Value::NULL)
        });
        if let Some(position) = emptied {
            // `realloc(p, 0)` is `free(p)`.
            self.memory.release(state, self.invocation.args[position], self.invocation.site, Flags::empty());
            return Value::NULL;
        }
        if self.model.returns == Returns::Foreign && self.model.traits.contains(Traits::READS_ERRNO) {
            return positive_errno::address(self.memory, state);
        }
        match self.model.returns {
            Returns::Fresh(releaser) => self.allocate_result(state, releaser),
            Returns::Managed => {
                let block = self.allocate_for(state, "");
                self.memory.escape(state, block, Reason::Call(self.invocation.callee));
                block
            }
            Returns::IsError { argument: position, or_null } => {
                self.is_error(state, argument(position), or_null)
            }
            Returns::Number | Returns::Unknown if self.may_return_argument() => {
                let unknown = self.memory.values.unknown();
                self.invocation.args.iter().fold(unknown, |result, argument| {
                    self.memory
                        .values
                        .either([result.sym, argument.sym].map(|sym| self.memory.values.source(state, sym)))
                })
            }
            Returns::Zeroed(releaser) => {
                let block = self.allocate_result(state, releaser);
                self.memory.fill(state, block, i64::MAX, true);
                block
            }
            Returns::ArgumentOrFresh(position) if self.memory.values.is_null(state, argument(position)) => {
                let block = self.allocate_for(state, "free");
                if argument(position) != Value::NULL {
                    null_argument::doubt_allocation(self.memory, state, block, argument(position));
                }
                block
            }
            Returns::Argument(position) if !may_be_null => argument(position),
            Returns::Argument(position) | Returns::ArgumentOrFresh(position) | Returns::Within(position) => {
                self.memory.values.somewhere_in(argument(position), (!may_be_null).into())
            }
            Returns::Number if self.model.quiet => pure_call::repeatable_result(self.memory, self.invocation)
                .unwrap_or_else(|| self.memory.values.unknown()),
            Returns::Number | Returns::Foreign | Returns::Unknown => self.memory.values.unknown(),
        }
    }

    /// An unchecked model that says nothing of a pointer that its function returns.
    fn may_return_argument(&self) -> bool {
        let is_pointer = |var: VarId| self.invocation.function.vars[var].ty.may_be_pointer();
        self.model.traits.contains(Traits::UNCHECKED)
            && (self.model.returns == Returns::Unknown || self.model.params.is_empty())
            && self.invocation.call.result.is_some_and(is_pointer)
    }

    fn is_error(&mut self, state: &State, pointer: Value, or_null: bool) -> Value {
        let is_block = matches!(self.memory.terms().get(pointer.sym), Term::Block(_));
        match pointer.constant() {
            Some(number) => Value::NULL.plus((ERRORS.contains(&number) || (or_null && number == 0)).into()),
            None if is_block && or_null => {
                self.memory.values.compare(state, CompareOp::Equal, pointer, Value::NULL)
            }
            None if is_block => Value::NULL,
            None => pure_call::repeatable_result(self.memory, self.invocation)
                .unwrap_or_else(|| self.memory.values.unknown()),
        }
    }

    fn allocate_for(&mut self, state: &mut State, releaser: Releaser) -> Value {
        let block = self.memory.allocate(state, self.invocation.site);
        if !self.fails_only_for_memory() {
            state.heap_mut().add_flags(block.sym, Flags::FALLIBLE);
        }
        if !releaser.is_empty() {
            self.memory.emit(state, Event::Paired { site: self.invocation.site, releaser });
        }
        block
    }

    fn allocate_result(&mut self, state: &mut State, releaser: Releaser) -> Value {
        let block = self.allocate_for(state, releaser);
        if self.model.rest.as_deref() == Some(&[Effect::Keep]) {
            error_output::doubt_result(self.memory, state, self.invocation, block);
        }
        if releaser == "free" && self.model.params.iter().all(Vec::is_empty) {
            match self.invocation.args[..] {
                [size] => self.memory.emit(state, Event::Sized { block: block.sym, size }),
                [count, size] if self.model.returns == Returns::Zeroed("free") => {
                    let size = self.memory.values.binary(state, BinaryOp::Multiply, count, size);
                    self.memory.emit(state, Event::Sized { block: block.sym, size });
                }
                _ => {}
            }
        }
        // Moving the contents needs the new block, and an effect cannot see the result.
        if let Some(position) = position_of(self.model, |effect| effect == Effect::Resize) {
            self.resize(state, self.invocation.args[position], block, self.invocation.site);
            state.heap_mut().add_flags(block.sym, Flags::GROWN);
        }
        block
    }

    fn resize(&mut self, state: &mut State, old: Value, new: Value, site: SiteId) {
        let object = self.memory.terms().object(old.sym);
        if state.heap().owns(object) {
            for (address, cell) in self.memory.values.cells_of(state, object) {
                let address = if address.sym == object {
                    new.plus(address.offset)
                } else {
                    self.memory.values.somewhere_in(new, 1)
                };
                state.heap_mut().set_cell(address, cell);
            }
        } else {
            self.memory.havoc(state, object, Flags::SPILLED, Reason::UntrackedHolder);
        }
        self.memory.release(state, old, site, Flags::MOVED);
    }
}

fn position_of(model: &Model, test: impl Fn(Effect) -> bool) -> Option<usize> {
    model.params.iter().position(|effects| effects.iter().copied().any(&test))
}
