//! Applies a callee's summary to its caller's state.

use smallvec::SmallVec;

use super::Binding;
use crate::ownership::analysis::TraceEventKind;
use crate::ownership::domain::{
    Address, Cell, Flags, PrePost, Range, State, Status, Summary, Sym, Term, Value, Zeros,
};
use crate::ownership::heuristics::Handover;
use crate::ownership::heuristics::{
    aliased_count, ambiguous_release, ambiguous_transfer, expected_null, guessed_null, held_by_main,
    inferred_allocator, inferred_borrow, inline_buffer, literal_or_copy, null_argument, null_together,
    optional_output, ownership_flag, positive_count, pure_call, release_switch, resize_to_nothing,
    untyped_output,
};
use crate::ownership::symex::{Event, Executor, Invocation, Memory, Misuse, Reason};

/// Calls a function that has a summary, and says whether the path goes on. Each other case that may
/// hold adds a path to `forks`.
pub fn apply(
    executor: &mut Executor,
    state: &mut State,
    invocation: &Invocation,
    summary: &Summary,
    forks: &mut Vec<State>,
) -> bool {
    let memory = &mut executor.memory;
    let mut binding = Binding::new(memory, state, invocation, summary);
    if aliased_count::is_misread(&binding) {
        invocation.call_unknown(memory, state);
        return true;
    }
    release_switch::drop_idle_cases(&mut binding);
    resize_to_nothing::drop_freeing_cases(&mut binding);
    inline_buffer::drop_cases(memory.terms(), &mut binding);
    memory.emit(state, Event::Called { invocation, summary });
    let is_open = |case: &&PrePost| {
        case.result.is_some_and(|result| matches!(summary.terms[result.sym], Term::Unknown(_)))
    };
    let is_ambiguous = binding.feasible.len() > 1 || binding.feasible.iter().any(is_open);
    let repeatable = if is_ambiguous && !summary.has_effects() {
        pure_call::repeatable_result(memory, invocation)
    } else {
        None
    };
    if summary.may_abort {
        executor.note_abort();
    }
    let Some((&last, others)) = binding.feasible.split_last() else {
        return call_without_case(executor, state, invocation, summary);
    };
    let mut run = |state: &mut State, case| {
        Application { memory: &mut executor.memory, binding: &binding, case }.run(state, repeatable)
    };
    for case in others {
        let mut fork = state.clone();
        if run(&mut fork, case) {
            forks.push(fork);
        }
    }
    run(state, last)
}

/// A call that meets no precondition aborts if the callee can, and is otherwise unknown.
fn call_without_case(
    executor: &mut Executor,
    state: &mut State,
    invocation: &Invocation,
    summary: &Summary,
) -> bool {
    if !summary.may_abort {
        invocation.call_unknown(&mut executor.memory, state);
    } else if summary.may_jump && summary.cases.is_empty() {
        for position in 0..invocation.args.len() {
            invocation.escape_argument(&mut executor.memory, state, position);
        }
        executor.jump(state);
    }
    !summary.may_abort
}

/// One pre/post pair, as it is applied to one path.
struct Application<'c, 'a> {
    memory: &'c mut Memory<'a>,
    binding: &'c Binding<'c>,
    case: &'c PrePost,
}

impl Application<'_, '_> {
    /// Assumes the precondition and applies the postcondition. Says whether the path goes on.
    fn run(&mut self, state: &mut State, repeatable: Option<Value>) -> bool {
        let (binding, case) = (self.binding, self.case);
        let guesses_null = guessed_null::is_guess(self.memory.values, state, binding, case);
        if !case
            .heap
            .ranges()
            .iter()
            .all(|(sym, range)| self.memory.restrict(state, binding.values[sym], range))
            || repeatable.is_some_and(|result| !self.memory.restrict(state, result, case.result_range))
        {
            return false;
        }
        if case.heap.is_approximate() && binding.feasible.len() > 1 {
            state.heap_mut().note_approximation();
        }
        if case.heap.lacked_memory() {
            state.heap_mut().note_failed_allocation();
            let callee = binding.invocation.callee;
            self.memory.history.trace(state, self.memory.history.span(), TraceEventKind::LacksMemory(callee));
        }
        self.memory.spend(case.heap.len() / 2);
        self.apply_uses(state);
        self.weigh_other_cases(state, guesses_null);
        self.apply_havocs(state);
        self.apply_writes(state);
        self.apply_releases(state);
        null_argument::doubt_allocations(self.memory, state, binding, case);
        literal_or_copy::doubt_result(state, binding, case);
        ownership_flag::doubt_result(self.memory, state, binding, case);
        if guesses_null {
            null_together::doubt_allocations(state, binding, case);
        }
        held_by_main::mark_abandoned(self.memory, state, binding);
        let result = match case.result.map(|result| binding.value(result)) {
            Some(result) if result.constant().is_some() => result,
            Some(_) if inferred_allocator::overrides_result(binding, case) => {
                let vague = inferred_allocator::unknown_result(self.memory, state, binding.invocation);
                self.memory.restrict(state, vague, case.result_range);
                vague
            }
            result => repeatable.or(result).unwrap_or_else(|| self.memory.values.unknown()),
        };
        self.memory.restrict(state, result, positive_count::result_range(binding, case));
        expected_null::doubt_result(state, binding.invocation, case, result);
        binding.invocation.set_result(self.memory, state, result);
        if let Some(size) =
            binding.summary.size_param.and_then(|position| binding.invocation.args.get(position as usize))
        {
            self.memory.emit(state, Event::Sized { block: result.sym, size: *size });
        }
        true
    }

    fn apply_uses(&mut self, state: &mut State) {
        let (binding, case) = (self.binding, self.case);
        let mut used: SmallVec<[_; 8]> =
            case.heap.marks().iter().filter(|(_, marks)| marks.used.is_some()).collect();
        // Of a released argument and its released members, the argument is the one to name.
        used.sort_by_key(|&(sym, _)| binding.summary.param(sym).is_none());
        for (sym, marks) in used {
            let (pointer, site) = (binding.values[sym], binding.invocation.inner_site(marks.used));
            self.memory.access(state, pointer, Some(site));
            // The callee took two of its inputs to be different blocks.
            let is_same_block = |other| {
                self.memory.terms().object(binding.values[other].sym)
                    == self.memory.terms().object(pointer.sym)
            };
            let released_before = (case.heap.marks().iter()).find(|&(other, by)| {
                by.status == Status::Released
                    && other != sym
                    && by.released < marks.used
                    && is_same_block(other)
            });
            if let Some((other, by)) = released_before
                && pointer.sym > Sym::STATIC
                && !self.memory.values.is_null(state, pointer)
                && !ambiguous_release::is_doubtful(binding, case, other)
            {
                let misuse = Misuse::Use { is_moved: by.flags.contains(Flags::MOVED) };
                self.memory.emit(
                    state,
                    Event::Misused {
                        pointer,
                        misuse,
                        site,
                        released: binding.invocation.inner_site(by.released),
                    },
                );
            }
        }
    }

    /// Gives up the blocks that this case leaves alone but, for all the caller knows, the call takes.
    fn weigh_other_cases(&mut self, state: &mut State, guesses_null: bool) {
        let (binding, case) = (self.binding, self.case);
        let Binding { summary, invocation, feasible, .. } = binding;
        if summary.cases.len() == 1 || !state.heap().owns_any() {
            return;
        }
        let is_failure =
            case.result_range == Range::ZERO && feasible.iter().any(|other| summary.returns_fresh(other));
        let mut decision = is_failure.then_some(TraceEventKind::Failure(invocation.callee));
        let is_vague = guesses_null || case.heap.is_approximate();
        for (sym, &value) in binding
            .values
            .entries()
            .filter(|&(sym, value)| value.sym > Sym::STATIC && summary.object(sym) == sym)
        {
            if is_vague && ambiguous_transfer::may_spill(binding, case, sym)
                || ambiguous_transfer::may_spare_members(binding, case, sym)
            {
                self.memory.havoc(state, value.sym, Flags::SPILLED, ambiguous_transfer::HEURISTIC.reason());
            }
            if !state.heap().owns(self.memory.terms().object(value.sym))
                || summary.takes(case, sym)
                || inferred_borrow::is_lent(binding, sym)
            {
                continue;
            }
            let handover =
                Handover { values: self.memory.values, state, binding, case, input: sym, guesses_null };
            if let Some(reason) = handover.doubt() {
                self.memory.escape(state, value, reason);
            } else if summary.param(sym).is_some() && feasible.iter().any(|other| summary.takes(other, sym)) {
                decision = Some(TraceEventKind::NotTaken(invocation.callee, case.result_range.constant()));
            }
        }
        if let Some(decision) = decision {
            self.memory.history.trace(state, self.memory.history.span(), decision);
        }
    }

    fn apply_havocs(&mut self, state: &mut State) {
        let (binding, case) = (self.binding, self.case);
        for (sym, marks) in case.heap.marks().iter() {
            let (value, mut effect) = (binding.values[sym], marks.flags & Flags::HAVOC);
            if effect.contains(Flags::ESCAPED) && inferred_borrow::is_lent(binding, sym) {
                effect -= Flags::ESCAPED;
            }
            if effect.contains(Flags::SPILLED) {
                self.memory.emit(state, Event::HandedOver { pointer: value });
            }
            if !effect.is_empty() {
                self.memory.havoc(state, value.sym, effect, Reason::Call(binding.invocation.callee));
            }
            if marks.flags.contains(Flags::NOT_MOVED) {
                self.memory.fail_resize(state, value, binding.invocation.inner_site(marks.allocated));
            }
        }
        let is_kept = binding.summary.terms.contains(&Term::VarArgs);
        for (position, &extra) in
            binding.invocation.args.iter().enumerate().skip(binding.summary.untyped_params.len())
        {
            if is_kept {
                binding.invocation.escape_argument(self.memory, state, position);
            } else if binding.invocation.is_pointer(position) {
                if binding.invocation.is_text(position) {
                    self.memory.access(state, extra, None);
                }
                binding.invocation.touch(self.memory, state, position, extra);
            }
        }
        if case.heap.ran_unknown_code() {
            self.memory.run_unknown_code(state);
        }
    }

    fn apply_writes(&mut self, state: &mut State) {
        let (binding, case) = (self.binding, self.case);
        for (sym, marks) in case.heap.marks().iter().filter(|(_, marks)| marks.status == Status::Owned) {
            self.memory.own(state, binding.values[sym].sym, binding.invocation.inner_site(marks.allocated));
            let mut flags =
                marks.flags & (Flags::GROWN | Flags::SELF_CONTAINED | Flags::PRESUMED | Flags::FALLIBLE);
            flags.set(Flags::UNSEEN, optional_output::is_optional(self.memory, binding, case, sym));
            state.heap_mut().add_flags(binding.values[sym].sym, flags);
        }
        for &Zeros { base, start, end } in case.heap.zeros() {
            self.memory.fill(state, binding.values[base].plus(start), end.saturating_sub(start), true);
        }
        for (inner, cell) in case.heap.cells().iter() {
            let (address, value) = (binding.value(inner), binding.value(cell.value));
            self.memory.havoc_aliases(state, address.sym, Flags::CLOBBERED);
            let is_pointer = cell.is_pointer || state.heap().owns(self.memory.terms().object(value.sym));
            self.memory.store(
                state,
                address,
                Cell {
                    value,
                    is_pointer,
                    site: is_pointer.then(|| binding.invocation.inner_site(cell.site)),
                },
            );
        }
        for (inner, value) in case.heap.pointers() {
            let address = binding.value(inner);
            if case.heap.owns(value.sym) && case.heap.has_flag(inner.sym, Flags::SCRIBBLED) {
                self.memory.forget_numbers(state, address.sym);
            }
            if case.heap.owns(value.sym) && untyped_output::is_number(self.memory, address) {
                self.memory.escape(state, binding.value(value), untyped_output::HEURISTIC.reason());
            }
            if is_aliased(binding, case, inner) && address.sym > Sym::STATIC {
                self.memory.escape(state, binding.value(value), Reason::MayAlias);
                self.memory.havoc(state, address.sym, Flags::CLOBBERED, Reason::MayAlias);
            }
        }
    }

    fn apply_releases(&mut self, state: &mut State) {
        let (binding, case) = (self.binding, self.case);
        let mut released: SmallVec<[_; 8]> =
            case.heap.marks().iter().filter(|(_, marks)| marks.status == Status::Released).collect();
        released.sort_by_key(|(_, marks)| marks.released);
        for (sym, marks) in released {
            let pointer = binding.values[sym];
            let mut flags = marks.flags & (Flags::MOVED | Flags::RELAYED);
            // Whether a buffer grows turns on a capacity. Only the direct caller is expected not to know it.
            let is_expected = flags == Flags::MOVED;
            flags.set(Flags::DOUBTFUL, !is_expected && ambiguous_release::is_doubtful(binding, case, sym));
            flags.set(
                Flags::RELAYED,
                flags.contains(Flags::RELAYED) || (is_expected && binding.summary.param(sym).is_none()),
            );
            if let Some(position) = binding.summary.param(sym) {
                let is_untyped =
                    binding.summary.untyped_params[position as usize] && !flags.contains(Flags::MOVED);
                let is_raw = is_untyped && !marks.flags.intersects(Flags::SPILLED);
                self.memory
                    .emit(state, Event::PassedToReleaser { invocation: binding.invocation, pointer, is_raw });
            }
            self.memory.release(state, pointer, binding.invocation.inner_site(marks.released), flags);
        }
    }
}

/// Whether a cell that the callee wrote is also one that it read or wrote under another name, with
/// another outcome than it assumed.
fn is_aliased(binding: &Binding, case: &PrePost, written: Address) -> bool {
    let is_alias = |other: Address| other != written && binding.value(other) == binding.value(written);
    let value_at = |address| case.heap.cells().get(address).map(|cell| binding.value(cell.value));
    case.heap.pointers().any(|(other, _)| is_alias(other) && value_at(other) != value_at(written))
}
