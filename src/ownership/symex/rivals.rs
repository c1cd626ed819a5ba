//! When a caller cannot tell which case of a summary it is in, one case alone is no evidence.

use smallvec::SmallVec;

use super::binding::Binding;
use super::machine::Machine;
use crate::ir::Type;
use crate::ownership::analysis::TraceEventKind;
use crate::ownership::domain::{Address, Flags, PrePost, Range, State, Status, Sym, Term, Value};

/// How many bytes from its pointer a buffer's length and capacity may be.
const BUFFER_SPAN: u64 = 16;

impl Machine<'_> {
    /// The other feasible cases that the result does not tell from this one.
    fn rivals<'b>(
        &self,
        binding: &'b Binding,
        case: &'b PrePost,
    ) -> impl Iterator<Item = &'b PrePost> + use<'b> {
        let ignores_result = self.ignores_result;
        binding.feasible.iter().copied().filter(move |&other| {
            !std::ptr::eq(other, case)
                && (ignores_result || other.result_range.meet(case.result_range).is_some())
        })
    }

    /// Unless the caller knows better, a release that a global flag may turn off, as at exit, happens, and
    /// a block is not resized to nothing.
    pub fn drop_unlikely_cases(&self, binding: &mut Binding) {
        let summary = binding.summary;
        let releases_argument = |case: &&PrePost| {
            let is_real =
                |sym| summary.param(sym).is_some() && case.heap.ranges.get(sym) != Some(Range::ZERO);
            case.heap.with_status(Status::Released).any(is_real)
        };
        let is_idle = |case: &PrePost| {
            case.result.is_none()
                && case.heap.cells.len() == 0
                && case.heap.with_status(Status::Released).next().is_none()
                && case.heap.ranges.iter().any(|(sym, _)| summary.is_global_flag(sym))
        };
        if binding.feasible.iter().any(releases_argument) {
            binding.feasible.retain(|case| !is_idle(case));
        }
        let moves =
            |case: &PrePost, sym| summary.param(sym).is_some() && case.heap.has_flag(sym, Flags::MOVED);
        let moved = binding
            .feasible
            .iter()
            .find_map(|case| case.heap.with_status(Status::Released).find(|&sym| moves(case, sym)));
        if let Some(block) = moved {
            let has_no_size =
                |(sym, range)| sym != block && summary.param(sym).is_some() && range == Range::ZERO;
            binding.feasible.retain(|case| {
                moves(case, block)
                    || case.heap.marks_of(block).status != Status::Released
                    || !case.heap.ranges.iter().any(has_no_size)
            });
        }
    }

    /// Whether the case needs a pointer to be null, which the caller has no reason to think it is.
    pub fn guesses_null(&self, state: &State, binding: &Binding, case: &PrePost) -> bool {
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

    /// An argument that the case needs to be null, and that is not written as such.
    pub fn needs_null_argument(&self, binding: &Binding, case: &PrePost) -> Option<Value> {
        case.heap.ranges.iter().filter(|&(_, range)| range == Range::ZERO).find_map(|(sym, _)| {
            let argument = *binding.invocation.call.args.get(binding.summary.param(sym)? as usize)?;
            let value = binding.values[sym];
            (self.has_type(argument, Type::may_be_pointer) && value != Value::NULL).then_some(value)
        })
    }

    /// A block that exists only if some pointer is null is no leak until a caller makes that so.
    pub fn doubt_allocation(&mut self, state: &mut State, block: Value, null: Value) {
        if !self.terms.is_input(null.sym) {
            self.escape(state, block);
        } else if state.heap.owns(block.sym) {
            state.heap.marks.entry(block.sym).flags |= Flags::CONJECTURED;
        }
    }

    /// Whether a block that the case leaves in memory is absent from a case that looks the same. The link
    /// between an out-parameter and a result, or a buffer and its capacity, is often lost to blending.
    pub fn is_optional(&self, binding: &Binding, case: &PrePost, block: Sym) -> bool {
        let summary = binding.summary;
        let mut holders = case.heap.pointers().filter(|(_, value)| summary.object(value.sym) == block);
        let Some((slot, _)) = holders.find(|(slot, _)| !case.heap.owns(summary.object(slot.sym))) else {
            return false;
        };
        // A struct that is returned by value says itself whether it has a block.
        let is_result = self.is_temporary(binding.values[slot.sym].sym);
        let is_replacement = case.heap.marks.iter().any(|(_, marks)| marks.flags.contains(Flags::MOVED));
        let fills = |rival: &PrePost| {
            rival.heap.cells.get(slot).is_some_and(|cell| rival.heap.owns(summary.object(cell.value.sym)))
        };
        let is_vague = case.result_range.constant().is_none() || case.heap.has_flag(block, Flags::GROWN);
        case.heap.blended
            && is_vague
            && !self.ignores_result
            && !is_result
            && !is_replacement
            && self.rivals(binding, case).any(|rival| !fills(rival))
    }

    /// Programs take an empty buffer to have no block, and an empty array no elements. A path on which a
    /// number beside the block turns out to be zero is no evidence against that.
    pub fn doubt_buffers_beside(&self, state: &mut State, zero: Sym) {
        if !state.heap.owns_any() {
            return;
        }
        let origin = match self.terms.get(zero) {
            Term::Loaded { base, offset, is_pointer: false, .. } => Some(Address { sym: base, offset }),
            _ => None,
        };
        let cells = state.heap.cells.iter().filter(|(_, cell)| !cell.is_pointer && cell.value.sym == zero);
        let numbers: SmallVec<[Address; 2]> = cells.map(|(address, _)| address).chain(origin).collect();
        let is_beside = |slot: Address| {
            numbers
                .iter()
                .any(|number| number.sym == slot.sym && number.offset.abs_diff(slot.offset) <= BUFFER_SPAN)
        };
        let mut buffers: SmallVec<[Sym; 4]> = SmallVec::new();
        for (_, buffer) in state.heap.pointers().filter(|&(slot, _)| is_beside(slot)) {
            buffers.extend(state.heap.has_flag(buffer.sym, Flags::GROWN).then_some(buffer.sym));
            let elements = (state.heap.pointers())
                .filter(|(slot, _)| slot.sym != buffer.sym && self.terms.object(slot.sym) == buffer.sym);
            buffers
                .extend(elements.map(|(_, element)| element.sym).filter(|&element| state.heap.owns(element)));
        }
        for buffer in buffers {
            state.heap.marks.entry(buffer).flags |= Flags::CONJECTURED;
        }
    }

    /// Gives up the blocks that this case leaves alone but, for all the caller knows, the call takes.
    pub fn weigh_rivals(&mut self, state: &mut State, binding: &Binding, case: &PrePost, guesses_null: bool) {
        let Binding { summary, invocation, feasible, .. } = binding;
        if summary.cases.len() == 1 || !state.heap.owns_any() {
            return;
        }
        let is_failure =
            case.result_range == Range::ZERO && feasible.iter().any(|other| summary.returns_fresh(other));
        let mut turn = is_failure.then_some(TraceEventKind::Failure(invocation.callee));
        let is_vague = guesses_null || case.heap.blended;
        for (sym, &value) in binding
            .values
            .entries()
            .filter(|&(sym, value)| value.sym > Sym::STATIC && summary.object(sym) == sym)
        {
            if is_vague && self.rivals(binding, case).any(|rival| rival.heap.has_flag(sym, Flags::SPILLED)) {
                self.expose(state, value.sym, Flags::SPILLED);
            }
            if !state.heap.owns(self.terms.object(value.sym))
                || summary.takes(case, sym)
                || binding.is_lent(sym)
            {
                continue;
            }
            if self.may_be_taken(state, binding, case, sym, guesses_null) {
                self.escape(state, value);
            } else if summary.param(sym).is_some() && feasible.iter().any(|other| summary.takes(other, sym)) {
                turn = Some(TraceEventKind::NotTaken(invocation.callee, case.result_range.constant()));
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
        case: &PrePost,
        input: Sym,
        guesses_null: bool,
    ) -> bool {
        let summary = binding.summary;
        // A block that `realloc` may move is still the caller's in a case that leaves it where it is.
        let is_replaced = match summary.terms[input] {
            Term::Loaded { base, offset, .. } => case.heap.cells.get(Address { sym: base, offset }).is_some(),
            _ => false,
        };
        let is_gone = |other: &PrePost| other.heap.marks_of(input).status == Status::Released;
        let releases =
            |other: &PrePost| is_gone(other) && (is_replaced || !other.heap.has_flag(input, Flags::MOVED));
        let keeps = |other: &PrePost| !is_gone(other) && summary.takes(other, input);
        // A destructor that refuses for some vague reason, such as a failed sanity check, has been called.
        let is_destructor =
            self.ignores_result && summary.param(input).is_some() && summary.cases.iter().any(releases);
        // Code that ignores running out of memory does not care what that loses.
        let is_careless = self.ignores_result && state.heap.lacked_memory;
        // A container that may copy or adopt, by a flag that the caller cannot see, is taken to adopt.
        let blocks = |case: &PrePost| case.heap.with_status(Status::Owned).count();
        let is_vague = |rival: &PrePost| case.heap.blended || blocks(case) > blocks(rival);
        self.rivals(binding, case).any(|rival| releases(rival) || (is_vague(rival) && keeps(rival)))
            || (guesses_null && binding.feasible.iter().any(|other| releases(other) || keeps(other)))
            || (case.heap.blended && is_destructor)
            || self.drops_uncounted_reference(state, binding, case, input)
            || (case.heap.blended
                && is_replaced
                && state.heap.has_flag(binding.values[input].sym, Flags::GROWN))
            || (is_careless && summary.cases.iter().any(keeps))
    }

    /// Whether a case counts the input's references down from a number that the caller does not know.
    fn drops_uncounted_reference(
        &self,
        state: &State,
        binding: &Binding,
        case: &PrePost,
        input: Sym,
    ) -> bool {
        case.heap.cells_at(input).any(|(Address { offset, .. }, cell)| {
            let count = Term::Loaded { base: input, offset, epoch: 0, is_pointer: false };
            cell.value.offset == -1
                && binding.summary.terms[cell.value.sym] == count
                && self.range(state, binding.values[cell.value.sym]).constant().is_none()
        })
    }

    /// Whether a case that the caller cannot tell from this one leaves the input unreleased.
    pub fn is_doubtful(&self, binding: &Binding, case: &PrePost, input: Sym) -> bool {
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
