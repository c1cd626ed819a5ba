//! When a caller cannot tell which case of a summary it is in, one case alone is no evidence.

use super::call::Binding;
use super::machine::Machine;
use crate::ir::Type;
use crate::ownership::analysis::TurnKind;
use crate::ownership::domain::{Address, Case, Flags, Range, State, Status, Sym, Term};

impl Machine<'_> {
    /// The other feasible cases that the result does not tell from this one.
    fn rivals<'b>(&self, binding: &'b Binding, case: &'b Case) -> impl Iterator<Item = &'b Case> + use<'b> {
        let ignores_result = self.ignores_result;
        binding.feasible.iter().copied().filter(move |&other| {
            !std::ptr::eq(other, case)
                && (ignores_result || other.result_range.meet(case.result_range).is_some())
        })
    }

    /// Whether the case needs a pointer to be null, which the caller has no reason to think it is.
    pub fn guesses_null(&self, state: &State, binding: &Binding, case: &Case) -> bool {
        let is_pointer = |sym| match binding.summary.terms[sym] {
            Term::Param(position) => {
                let argument = binding.invocation.call.args.get(position as usize);
                argument.is_some_and(|&argument| self.has_type(argument, Type::may_be_pointer))
            }
            term => matches!(term, Term::Loaded { is_pointer: true, .. }),
        };
        let is_guess = |(sym, range)| {
            range == Range::ZERO && is_pointer(sym) && !self.is_null(state, binding.values[sym])
        };
        binding.feasible.len() > 1 && case.heap.ranges.iter().any(is_guess)
    }

    /// Gives up the blocks that this case leaves alone but, for all the caller knows, the call takes.
    pub fn weigh_rivals(&mut self, state: &mut State, binding: &Binding, case: &Case, guesses_null: bool) {
        let Binding { summary, invocation, feasible, .. } = binding;
        if summary.cases.len() == 1 || !state.heap.owns_any() {
            return;
        }
        let is_failure =
            case.result_range == Range::ZERO && feasible.iter().any(|other| summary.returns_fresh(other));
        let mut turn = is_failure.then_some(TurnKind::Failure(invocation.callee));
        let is_vague = guesses_null || case.heap.blended;
        for (sym, &value) in binding
            .values
            .entries()
            .filter(|&(sym, value)| value.sym > Sym::STATIC && summary.object(sym) == sym)
        {
            if is_vague && self.rivals(binding, case).any(|rival| rival.heap.has_flag(sym, Flags::SPILLED)) {
                self.expose(state, value.sym, Flags::SPILLED);
            }
            if !state.heap.owns(self.terms.object(value.sym)) || summary.takes(case, sym) {
                continue;
            }
            if self.may_be_taken(state, binding, case, sym, guesses_null) {
                self.escape(state, value);
            } else if summary.param(sym).is_some() && feasible.iter().any(|other| summary.takes(other, sym)) {
                turn = Some(TurnKind::NotTaken(invocation.callee, case.result_range.constant()));
            }
        }
        if let Some(turn) = turn {
            self.record_turn(state, self.span, turn);
        }
    }

    fn may_be_taken(
        &self,
        state: &State,
        binding: &Binding,
        case: &Case,
        input: Sym,
        guesses_null: bool,
    ) -> bool {
        let summary = binding.summary;
        // A block that `realloc` may move is still the caller's in a case that leaves it where it is.
        let is_replaced = match summary.terms[input] {
            Term::Loaded { base, offset, .. } => case.heap.cells.get(Address { sym: base, offset }).is_some(),
            _ => false,
        };
        let is_gone = |other: &Case| other.heap.marks_of(input).status == Status::Released;
        let releases =
            |other: &Case| is_gone(other) && (is_replaced || !other.heap.has_flag(input, Flags::MOVED));
        let keeps = |other: &Case| !is_gone(other) && summary.takes(other, input);
        // A destructor that refuses for some vague reason, such as a failed sanity check, has been called.
        let is_destructor =
            self.ignores_result && summary.param(input).is_some() && summary.cases.iter().any(releases);
        // Code that ignores running out of memory does not care what that loses.
        let is_careless = self.ignores_result && state.heap.lacked_memory;
        self.rivals(binding, case).any(|rival| releases(rival) || (case.heap.blended && keeps(rival)))
            || (guesses_null && binding.feasible.iter().any(|other| releases(other) || keeps(other)))
            || (case.heap.blended && is_destructor)
            || (is_careless && summary.cases.iter().any(keeps))
    }

    /// Whether a case that the caller cannot tell from this one leaves the input unreleased.
    pub fn is_doubtful(&self, binding: &Binding, case: &Case, input: Sym) -> bool {
        let holder = |&sym: &Sym| match binding.summary.terms[sym] {
            Term::Loaded { base, .. } => Some(base),
            _ => None,
        };
        self.rivals(binding, case).any(|rival| {
            let is_absent = std::iter::successors(Some(input), holder)
                .any(|sym| rival.heap.ranges.get(sym) == Some(Range::ZERO));
            let is_only_moved =
                rival.heap.has_flag(input, Flags::MOVED) && !case.heap.has_flag(input, Flags::MOVED);
            (rival.heap.marks_of(input).status != Status::Released || is_only_moved) && !is_absent
        })
    }
}
