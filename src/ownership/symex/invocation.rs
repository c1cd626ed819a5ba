//! One call on one path, and what any callee may do with its arguments.

use smallvec::SmallVec;

use super::{Event, Memory, Reason};
use crate::ir::{Call, Function, Operand, Type};
use crate::ownership::domain::{Cell, Flags, SiteId, State, Sym, Value};
use crate::ownership::heuristics::{format_argument, inferred_allocator, inferred_borrow, outside_use};
use crate::ownership::inference::usage::InferredSpec;
use crate::source::Name;

/// One path's call.
#[derive(Clone)]
pub struct Invocation<'a> {
    /// The caller.
    pub function: &'a Function,
    pub call: &'a Call,
    pub callee: Option<Name>,
    pub args: SmallVec<[Value; 6]>,
    /// Followed by the callee's own sites.
    pub site: SiteId,
    pub spec: InferredSpec,
    /// Whether the caller leaves the result unread.
    pub ignores_result: bool,
}

impl Invocation<'_> {
    fn has_type(&self, position: usize, test: impl Fn(&Type) -> bool) -> bool {
        self.call.args[position].var().is_some_and(|var| test(&self.function.vars[var].ty))
    }

    pub fn is_pointer(&self, position: usize) -> bool {
        self.has_type(position, Type::may_be_pointer)
    }

    /// Whether an argument is a number that the caller was given, and passes on as it is.
    pub fn passes_parameter(&self, position: usize) -> bool {
        let var = self.call.args.get(position).and_then(|argument| argument.var());
        var.is_some_and(|var| self.function.params.contains(&var)) && !self.is_pointer(position)
    }

    pub fn passes_function(&self) -> bool {
        let is_function = |ty: &Type| matches!(ty.pointee(), Some(Type::Function(_)));
        (0..self.args.len())
            .any(|at| matches!(self.call.args[at], Operand::Function(_)) || self.has_type(at, is_function))
    }

    /// Whether a literal format prints an argument as a text.
    pub fn prints_text(&self, position: usize) -> bool {
        self.call.format.is_some_and(|format| position > format.into())
            && !self.call.formatting.may_print_address(position)
    }

    /// A site in the callee's summary, as the caller numbers it, or else the call itself.
    pub fn inner_site(&self, inner: Option<SiteId>) -> SiteId {
        SiteId(self.site.0 + inner.map_or(0, |inner| inner.0 + 1))
    }

    /// Whether the type that an argument points to passes a test.
    pub fn points_to(&self, position: usize, test: impl Fn(&Type) -> bool) -> bool {
        match &self.call.first_pointee {
            Some(pointee) if position == 0 => test(pointee),
            _ => self.has_type(position, |ty| ty.pointee().is_some_and(&test)),
        }
    }

    pub fn is_text(&self, position: usize) -> bool {
        self.args[position].sym == Sym::STATIC
            || self.points_to(position, |ty| matches!(ty, Type::Int { size: 1, .. }))
    }

    /// Text or numbers may be written through the argument.
    pub fn touch(&self, memory: &mut Memory, state: &mut State, position: usize, pointer: Value) {
        if pointer.sym <= Sym::STATIC || !self.is_pointer(position) {
            return;
        }
        let is_scalar =
            self.points_to(position, |ty| matches!(ty, Type::Int { .. } | Type::Bool | Type::Float { .. }));
        let is_stale = state
            .heap()
            .cells()
            .get(pointer)
            .map_or(state.heap().is_zeroed(pointer), |cell| !cell.is_pointer);
        if !is_scalar {
            if memory.terms().is_local(pointer.sym) || memory.terms().is_param(pointer.sym) {
                memory.havoc(state, pointer.sym, Flags::SCRIBBLED, Reason::Call(self.callee));
            }
        } else if is_stale || memory.terms().is_local(pointer.sym) || !self.is_text(position) {
            let value = memory.values.unknown();
            memory.store(state, pointer, Cell { value, is_pointer: false, site: None });
        }
    }

    /// The callee does not keep an argument, but may take or change what that holds.
    pub fn lend(&self, memory: &mut Memory, state: &mut State, position: usize) {
        let value = self.args[position];
        if self.is_text(position) {
            self.touch(memory, state, position, value);
        } else {
            memory.emit(state, Event::HandedOver { pointer: value });
            memory.havoc(state, value.sym, Flags::CLOBBERED, Reason::Call(self.callee));
        }
    }

    /// The callee may keep, change or release what an argument leads to.
    pub fn escape_argument(&self, memory: &mut Memory, state: &mut State, position: usize) {
        let value = self.args[position];
        if inferred_borrow::borrows(self, position)
            || (self.is_text(position) && format_argument::is_printed(self, position))
        {
            self.lend(memory, state, position);
        } else if self.is_pointer(position) || state.heap().owns(memory.terms().object(value.sym)) {
            memory.emit(state, Event::HandedOver { pointer: value });
            memory.escape(state, value, Reason::Call(self.callee));
        }
    }

    /// Calls a function of which nothing is known.
    pub fn call_unknown(&self, memory: &mut Memory, state: &mut State) {
        outside_use::use_arguments(memory, state, self);
        for position in 0..self.args.len() {
            self.escape_argument(memory, state, position);
        }
        self.return_from_unknown_code(memory, state);
    }

    pub fn return_from_unknown_code(&self, memory: &mut Memory, state: &mut State) {
        memory.run_unknown_code(state);
        let result = inferred_allocator::unknown_result(memory, state, self);
        self.set_result(memory, state, result);
    }

    pub fn set_result(&self, memory: &mut Memory, state: &mut State, value: Value) {
        if let Some(result) = self.call.result {
            memory.assign(state, result, value);
        }
    }
}
