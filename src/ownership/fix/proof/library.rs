//! Calls of functions that have a model.

use super::interpreter::{Frame, Interpreter, Step};
use super::memory::current;
use super::state::{Kind, Marks, Slot, State, StateSet};
use super::value::{Bytes, Contents, Offset, Release, Value};
use crate::ir::{Call, Operand, Type};
use crate::models::{Control, Effect, Failure, Model, Returns, Traits};
use crate::ownership::domain::Range;
use crate::ownership::fix::Doubt;
use crate::source::Span;

#[derive(Clone, Copy)]
struct Invocation<'a, 'c> {
    frame: Frame<'a>,
    call: &'c Call,
    model: &'static Model,
    span: Span,
}

impl Invocation<'_, '_> {
    fn effects(&self) -> impl Iterator<Item = (usize, Effect)> {
        (0..self.call.args.len())
            .flat_map(|at| self.model.effects(at).iter().map(move |&effect| (at, effect)))
    }

    fn position(&self, test: impl Fn(Effect) -> bool) -> Option<usize> {
        self.effects().find(|&(_, effect)| test(effect)).map(|(position, _)| position)
    }

    fn pointee(&self, position: usize) -> Option<&Type> {
        self.frame.function.vars[self.call.args[position].var()?].ty.pointee()
    }

    fn finish(&self, mut state: State, result: Value) -> State {
        let result = current(&state, result);
        state.set(self.frame.depth + 1, Slot::Result, result);
        state
    }
}

impl<'a> Interpreter<'a> {
    /// The result is left in `Slot::Result`, one frame deeper.
    pub fn call_model(
        &mut self,
        frame: Frame<'a>,
        mut state: State,
        call: &Call,
        model: &'static Model,
        span: Span,
    ) -> Step<Vec<State>> {
        let invocation = Invocation { frame, call, model, span };
        if self.in_fix && !self.only_releases(&state, invocation) {
            self.doubt(Doubt::ReleaserDoesMore);
        }
        for position in 0..call.args.len() {
            self.pass(&mut state, invocation, position)?;
        }
        if matches!(model.control, Control::Exits | Control::Jumps) {
            return Ok(Vec::new());
        }
        if let Some(position) = invocation.position(|effect| effect == Effect::Advance) {
            return self.advance(state, invocation, position);
        }
        let mut outcomes = self.failures(&state, invocation)?;
        for mut state in self.call_back(state, invocation)? {
            let mut result = None;
            for (position, effect) in invocation.effects() {
                result = self.apply(&mut state, invocation, position, effect)?.or(result);
            }
            let result = result.map_or_else(|| self.result(&mut state, invocation), Ok)?;
            outcomes.push(invocation.finish(state, result));
        }
        Ok(outcomes)
    }

    fn argument(&self, state: &State, invocation: Invocation, position: impl Into<usize>) -> Value {
        self.operand(invocation.frame, state, invocation.call.args[position.into()])
    }

    /// The last argument, if it is a constant.
    fn size(&self, state: &State, invocation: Invocation) -> Option<i64> {
        let size = self.argument(state, invocation, invocation.call.args.len() - 1);
        size.range().constant().filter(|&size| size >= 0)
    }

    /// A releaser may call the library to release a block, or to wipe a known part of one first.
    fn only_releases(&self, state: &State, invocation: Invocation) -> bool {
        match invocation.effects().collect::<Vec<_>>()[..] {
            [(_, Effect::Release(_))] => true,
            [(position, Effect::Fill)] => {
                let target = state.object(self.argument(state, invocation, position));
                target.is_some_and(|object| !object.may_be_null) && self.size(state, invocation).is_some()
            }
            _ => false,
        }
    }

    /// What merely passing an argument means.
    fn pass(&mut self, state: &mut State, invocation: Invocation, position: usize) -> Step {
        let (model, argument) = (invocation.model, self.argument(state, invocation, position));
        match model.effects(position) {
            [Effect::Release(_)] => return Ok(()),
            [] => return self.escape(state, argument),
            _ => {}
        }
        if model.traits.contains(Traits::SHARES_DESCRIPTOR) {
            state.mark(argument, Marks::DESCRIPTOR);
        }
        let is_stream = |kind| matches!(kind, Kind::Heap { releaser: "fclose", .. });
        if !model.traits.contains(Traits::NO_OUTPUT)
            && state.object(argument).is_some_and(|it| is_stream(it.kind))
        {
            state.mark(argument, Marks::OUTPUT);
        }
        self.use_pointer(state, argument)
    }

    /// The outcomes in which nothing is stored or moved. A failed `malloc` is part of its success.
    fn failures(&mut self, state: &State, invocation: Invocation) -> Step<Vec<State>> {
        let position = invocation.position(|effect| matches!(effect, Effect::Resize | Effect::StoreFresh(_)));
        let Some(position) = position else { return Ok(Vec::new()) };
        let (mut state, argument) = (state.clone(), self.argument(state, invocation, position));
        let result = match invocation.model.failure {
            None | Some(Failure::Null) => {
                // A `realloc` to no bytes also gives null, and has released the block.
                let mut sizes = (position + 1..invocation.call.args.len())
                    .map(|at| self.argument(&state, invocation, at));
                if invocation.model.failure.is_none() || sizes.any(|size| size.range().contains(0)) {
                    let contents =
                        state.remove(argument, |_| Value::Dangling(Release::Unsure)).map(|it| it.contents);
                    for (_, value) in contents.iter().flat_map(Contents::cells) {
                        self.escape(&mut state, value)?;
                    }
                }
                Range::ZERO
            }
            Some(Failure::NonZero) => Range::NON_ZERO,
            Some(failure) => {
                // `asprintf` leaves its pointer undefined.
                self.clobber(&mut state, argument, self.pointer_size())?;
                Range::between(-1, if failure == Failure::NotPositive { 0 } else { -1 })
            }
        };
        Ok(vec![invocation.finish(state, Value::Number(result))])
    }

    /// The states after a callback has run any number of times.
    fn call_back(&mut self, state: State, invocation: Invocation<'a, '_>) -> Step<Vec<State>> {
        let callback = invocation.effects().find_map(|(position, effect)| match effect {
            Effect::CallsBack(sources) => Some((position, sources)),
            _ => None,
        });
        let Some((position, sources)) = callback else { return Ok(vec![state]) };
        let Invocation { frame, span, .. } = invocation;
        let (mut reached, mut pending) = (StateSet::default(), vec![state]);
        while let Some(mut state) = pending.pop() {
            state.slots.remove((frame.depth + 1, Slot::Result));
            let Some(index) = reached.insert(state) else { continue };
            let state = reached.get(index).clone();
            self.spend(1 + state.size())?;
            let element = |source: u8| self.argument(&state, invocation, source).onward(Bytes::UNBOUNDED);
            let args: Vec<Value> = sources.into_iter().flatten().map(element).collect();
            let callee = self.argument(&state, invocation, position);
            pending.extend(self.call_function(frame, state, callee, &args, false, span)?);
        }
        Ok(reached.into_states())
    }

    /// Gives the call's result, if the effect decides it.
    fn apply(
        &mut self,
        state: &mut State,
        invocation: Invocation,
        position: usize,
        effect: Effect,
    ) -> Step<Option<Value>> {
        let argument = self.argument(state, invocation, position);
        let holds_numbers =
            matches!(invocation.pointee(position), Some(Type::Int { .. } | Type::Float { .. }));
        let tokenises = invocation.model.traits.contains(Traits::TOKENISES);
        match effect {
            Effect::Remember if tokenises => return self.tokenise(state, invocation).map(Some),
            Effect::ReadBytes | Effect::WriteBytes if tokenises => {}
            Effect::Touch => self.touch(state, argument)?,
            Effect::Scan if holds_numbers => self.touch(state, argument)?,
            Effect::Inspect | Effect::CallsBack(_) | Effect::Advance | Effect::HeldBy(_) => {}
            Effect::Lend | Effect::Reference | Effect::StoreError(_) | Effect::Unpack(_) => {
                self.escape(state, argument)?
            }
            Effect::ReadBytes => self.spill(state, argument, Bytes::UNBOUNDED)?,
            Effect::WriteBytes if state.object(argument).is_some_and(|it| it.kind == Kind::Arguments) => {
                self.escape(state, argument)?
            }
            Effect::WriteBytes
            | Effect::Scan
            | Effect::Shuffle
            | Effect::StoreForeign
            | Effect::StoreUnknown => self.clobber(state, argument, Bytes::UNBOUNDED)?,
            Effect::Fill => {
                let is_zero =
                    invocation.call.args.len() == 2 || self.argument(state, invocation, 1_u8) == Value::ZERO;
                match self.size(state, invocation) {
                    Some(size) => {
                        self.store(state, argument, size, if is_zero { Value::ZERO } else { Value::UNKNOWN })?
                    }
                    None => self.clobber(state, argument, Bytes::UNBOUNDED)?,
                }
            }
            Effect::CopyFrom(source) => {
                let source = self.argument(state, invocation, source);
                if let Some(size) = self.size(state, invocation) {
                    self.copy(state, argument, source, size)?;
                } else {
                    self.spill(state, source, Bytes::UNBOUNDED)?;
                    self.clobber(state, argument, Bytes::UNBOUNDED)?;
                }
            }
            Effect::Release(releaser) => self.release(state, argument, releaser)?,
            Effect::Resize => return self.resize(state, argument, invocation.span).map(Some),
            Effect::TouchDeep | Effect::Keep | Effect::Remember | Effect::Spawns(_) => {
                self.escape(state, argument)?
            }
            Effect::StoreFresh(releaser) => {
                let block =
                    self.allocate(state, releaser, Contents::filled(Value::UNKNOWN), invocation.span)?;
                state.assume_allocated(block);
                self.store(state, argument, self.pointer_size(), block)?;
            }
            Effect::StoreResized => self.grow(state, argument, invocation.span)?,
            Effect::StoreWithin(source) => {
                let within = self.argument(state, invocation, source).onward(Bytes::UNBOUNDED);
                if argument != Value::ZERO {
                    self.store(state, argument, self.pointer_size(), within)?;
                }
            }
        }
        Ok(None)
    }

    /// Text or numbers are read or written.
    fn touch(&mut self, state: &mut State, pointer: Value) -> Step {
        self.use_pointer(state, pointer)?;
        let (Value::Pointer(_, offset), Some(object)) = (pointer, state.object(pointer)) else {
            return Ok(());
        };
        if object.kind == Kind::Arguments {
            let arguments: Vec<Value> = object.contents.cells().map(|(_, value)| value).collect();
            return arguments.into_iter().try_for_each(|argument| self.touch(state, argument));
        }
        // The text may share its bytes with a pointer, in a union.
        if offset.reach(1) != Bytes::ALL {
            self.clobber(state, pointer, 1)?;
        }
        self.clobber_numbers(state, pointer, Bytes::UNBOUNDED);
        Ok(())
    }

    /// `realloc`, when it succeeds.
    fn resize(&mut self, state: &mut State, old: Value, call: Span) -> Step<Value> {
        let mut contents = match state.object(old) {
            Some(object) => object.contents.clone(),
            None if old == Value::ZERO => Contents::default(),
            None => Contents::filled(Value::UNKNOWN),
        };
        // The zeros of `calloc` end where the old block did.
        contents.retain(|bytes, value| bytes.end != Bytes::UNBOUNDED || value != Value::ZERO);
        let block = self.allocate(state, "free", Contents::default(), call)?;
        for value in contents.values_mut() {
            *value = current(state, *value);
        }
        if let Some(object) = state.object_mut(block) {
            (object.contents, object.may_be_null) = (contents, false);
        }
        self.release(state, old, "free")?;
        Ok(block)
    }

    /// `getline`. The block may or may not move, so its other pointers can be used but not released.
    fn grow(&mut self, state: &mut State, slot: Value, call: Span) -> Step {
        let old = self.load_pointer(state, slot)?;
        self.touch(state, old)?;
        let block = match old {
            Value::ZERO => self.allocate(state, "free", Contents::default(), call)?,
            Value::Pointer(id, Offset::At(0)) => {
                let is_alias = |value| matches!(value, Value::Pointer(other, _) if other == id);
                state.rewrite(|value| if is_alias(value) { value.anywhere() } else { value });
                old
            }
            _ => self.escape(state, old).map(|()| Value::UNKNOWN)?,
        };
        self.store(state, slot, self.pointer_size(), block)
    }

    /// `strsep` returns its cursor, which moves on in the text or becomes null.
    fn advance(&mut self, mut state: State, invocation: Invocation, position: usize) -> Step<Vec<State>> {
        let cursor = self.argument(&state, invocation, position);
        let old = self.load_pointer(&mut state, cursor)?;
        self.touch(&mut state, old)?;
        let moved = match current(&state, old) {
            Value::Pointer(object, _) => Value::Pointer(object, Offset::Inside),
            Value::ZERO => Value::ZERO,
            other => other.onward(Bytes::UNBOUNDED),
        };
        let mut outcomes = Vec::new();
        for next in [Value::ZERO, moved] {
            let mut state = state.clone();
            let result = if next == Value::ZERO { old } else { next };
            self.store(&mut state, cursor, self.pointer_size(), next)?;
            outcomes.push(invocation.finish(state, result));
        }
        Ok(outcomes)
    }

    /// `strtok` keeps its place itself, and `strtok_r` in its last argument.
    fn tokenise(&mut self, state: &mut State, invocation: Invocation) -> Step<Value> {
        let saved =
            invocation.call.args.get(2).map(|&slot: &Operand| self.operand(invocation.frame, state, slot));
        let given = self.argument(state, invocation, 0_u8);
        let is_new = given.is_tracked() || !given.range().contains(0);
        let earlier = match saved {
            _ if is_new => Value::ZERO,
            Some(slot) => self.load_pointer(state, slot)?,
            None => state.get(0, Slot::Cursor),
        };
        if given != Value::ZERO {
            self.escape(state, earlier)?;
        }
        let text = if given == Value::ZERO { earlier } else { given };
        self.touch(state, text)?;
        let token = current(state, text).onward(Bytes::UNBOUNDED);
        match saved {
            Some(slot) => self.store(state, slot, self.pointer_size(), token)?,
            None if token == Value::Lent => self.doubt(Doubt::SharedMember),
            None => {
                state.mark(token, Marks::TOKENISED);
                state.set(0, Slot::Cursor, token);
            }
        }
        Ok(token)
    }

    fn result(&mut self, state: &mut State, invocation: Invocation) -> Step<Value> {
        let Invocation { model, span, .. } = invocation;
        let has_stored = invocation.position(|effect| matches!(effect, Effect::StoreFresh(_))).is_some();
        Ok(match (model.returns, model.failure) {
            (Returns::Fresh(releaser), _) => {
                let block = self.allocate(state, releaser, Contents::default(), span)?;
                if model.traits.contains(Traits::SHARES_DESCRIPTOR) {
                    state.mark(block, Marks::DESCRIPTOR);
                }
                // Closing a stream on the program's memory writes there.
                if invocation.position(|effect| matches!(effect, Effect::Keep | Effect::Remember)).is_some() {
                    state.mark(block, Marks::OUTPUT);
                }
                block
            }
            (Returns::Zeroed(_), _) => self.allocate(state, "free", Contents::filled(Value::ZERO), span)?,
            (Returns::ArgumentOrFresh(at), _) if self.argument(state, invocation, at) == Value::ZERO => {
                self.allocate(state, "free", Contents::default(), span)?
            }
            (Returns::Argument(at), None) => self.argument(state, invocation, at),
            (Returns::Argument(at) | Returns::ArgumentOrFresh(at) | Returns::Within(at), _) => {
                self.argument(state, invocation, at).onward(Bytes::UNBOUNDED)
            }
            (_, Some(Failure::NonZero | Failure::MinusOne)) if has_stored => Value::ZERO,
            (_, Some(Failure::Negative)) if has_stored => Value::Number(Range::between(0, i32::MAX.into())),
            (_, Some(Failure::NotPositive)) if has_stored => {
                Value::Number(Range::between(1, i32::MAX.into()))
            }
            _ => Value::UNKNOWN,
        })
    }
}
