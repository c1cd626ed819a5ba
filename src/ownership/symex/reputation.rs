//! Fills in what a callee's reputation says, where nothing better is known.

use super::binding::Binding;
use super::call::Invocation;
use super::machine::Machine;
use crate::ir::{Operand, Type};
use crate::ownership::domain::{Cell, Flags, Marks, PrePost, Range, State, Status, Sym, Term, Value};

impl Binding<'_> {
    /// Whether the callee is reputed to borrow an input, and is not seen to do otherwise.
    pub fn is_lent(&self, input: Sym) -> bool {
        let disposes = |case: &PrePost| {
            case.heap.marks_of(input).status == Status::Released
                || case.heap.pointers().any(|(_, value)| self.summary.object(value.sym) == input)
        };
        self.summary.param(input).is_some_and(|position| self.invocation.spec.borrows(position as usize))
            && !self.summary.cases.iter().any(disposes)
    }

    /// Whether the case knows less of its result than the callee's reputation says.
    pub fn has_reputed_result(&self, case: &PrePost) -> bool {
        let Some(result) = case.result.filter(|result| self.summary.is_obscure(case, result.sym)) else {
            return false;
        };
        let is_withheld =
            |(sym, marks): (Sym, Marks)| marks.flags.contains(Flags::ESCAPED) && self.is_lent(sym);
        result.offset == 0
            && case.result_range != Range::ZERO
            && (self.invocation.spec.allocates || case.heap.marks.iter().any(is_withheld))
    }
}

impl Machine<'_> {
    /// A result that only the callee's reputation says anything of. It may be a borrowed argument.
    pub fn unknown_result(&mut self, state: &mut State, invocation: &Invocation) -> Value {
        if invocation.spec.allocates && !self.ignores_result {
            return self.allocate(state, invocation.site);
        }
        let is_pointer =
            invocation.call.result.is_some_and(|var| self.has_type(Operand::Var(var), Type::may_be_pointer));
        let mut result = self.unknown();
        for (position, argument) in invocation.args.iter().enumerate() {
            if is_pointer && invocation.spec.borrows(position) {
                result = self.either([result.sym, argument.sym].map(|sym| self.source(state, sym)));
            }
        }
        result
    }

    /// Puts a block in each variable that the callee is reputed to fill, if what it left there is obscure.
    pub fn presume_outputs(&mut self, state: &mut State, invocation: &Invocation) {
        for &slot in invocation.spec.outputs().filter_map(|position| invocation.args.get(position)) {
            if !matches!(self.terms.get(slot.sym), Term::Local(_)) || slot.offset != 0 {
                continue;
            }
            let left = self.load(state, slot, true);
            let is_obscure = !self.terms.is_input(left.sym)
                && state.heap.marks_of(self.terms.object(left.sym)).status == Status::Unowned
                && !self.is_null(state, left);
            if is_obscure {
                let value = self.allocate(state, invocation.site);
                state.heap.marks.entry(value.sym).flags |= Flags::UNSEEN;
                state.heap.marks.entry(slot.sym).flags -= Flags::EXPOSURE;
                state.heap.cells.insert(slot, Cell { value, is_pointer: true, site: Some(invocation.site) });
            }
        }
    }
}
