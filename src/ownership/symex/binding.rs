//! Applies a callee's summary to its caller's state.

use smallvec::SmallVec;

use super::call::Invocation;
use super::machine::Machine;
use crate::ir::{IdxVec, Type};
use crate::ownership::analysis::DefectKind;
use crate::ownership::domain::{
    Address, Birth, Cell, Flags, PrePost, SiteId, State, Status, Summary, Sym, Term, Value, Zeros,
};

/// Keeps the names of a callee's values apart from those that the caller makes in the same step.
const FIRST_IMPORTED_BIRTH: u32 = 1 << 16;

/// A summary, with each of its terms evaluated in the state before the call.
pub struct Binding<'a> {
    pub invocation: &'a Invocation<'a>,
    pub summary: &'a Summary,
    pub values: IdxVec<Sym, Value>,
    /// The cases whose conditions may hold.
    pub feasible: SmallVec<[&'a PrePost; 8]>,
}

impl Binding<'_> {
    fn value(&self, value: Value) -> Value {
        self.values[value.sym].plus(value.offset)
    }

    fn site(&self, inner: Option<SiteId>) -> SiteId {
        SiteId(self.invocation.site.0 + inner.map_or(0, |inner| inner.0 + 1))
    }
}

impl Machine<'_> {
    pub fn call_summary(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        summary: &Summary,
        forks: &mut Vec<State>,
    ) -> bool {
        let mut binding = self.bind(state, invocation, summary);
        self.work += summary.terms.len() / 2;
        let may_hold = |case: &&PrePost| {
            case.heap
                .ranges
                .iter()
                .all(|(sym, range)| self.range(state, binding.values[sym]).meet(range).is_some())
        };
        binding.feasible = summary.cases.iter().filter(may_hold).collect();
        if misreads_a_count(&binding) {
            self.call_unknown(state, invocation);
            return true;
        }
        self.drop_unlikely_cases(&mut binding);
        self.note_call(state, invocation, summary);
        let is_open = |case: &&PrePost| {
            case.result.is_some_and(|result| matches!(summary.terms[result.sym], Term::Unknown(_)))
        };
        let is_ambiguous = binding.feasible.len() > 1 || binding.feasible.iter().any(is_open);
        let repeatable =
            (is_ambiguous && !summary.has_effects()).then(|| self.repeatable_result(invocation)).flatten();
        let Some((&last, others)) = binding.feasible.split_last() else {
            self.may_abort |= summary.may_abort;
            if !summary.may_abort {
                self.call_unknown(state, invocation);
            } else if summary.may_jump && summary.cases.is_empty() {
                (0..invocation.args.len())
                    .for_each(|position| self.escape_argument(state, invocation, position));
                self.jump(state);
            }
            return !summary.may_abort;
        };
        self.may_abort |= summary.may_abort;
        for case in others {
            let mut fork = state.clone();
            if self.apply_case(&mut fork, &binding, case, repeatable) {
                forks.push(fork);
            }
        }
        self.apply_case(state, &binding, last, repeatable)
    }

    fn bind<'a>(&mut self, state: &State, invocation: &'a Invocation, summary: &'a Summary) -> Binding<'a> {
        let mut values: IdxVec<Sym, Value> = Vec::with_capacity(summary.terms.len()).into();
        for (sym, &term) in summary.terms.entries() {
            let birth = Birth { step: self.step, index: FIRST_IMPORTED_BIRTH + sym.0 };
            let value = |value: Value| values[value.sym].plus(value.offset);
            let bound = match term {
                Term::Param(position) if (position as usize) < invocation.args.len() => {
                    invocation.args[position as usize]
                }
                Term::Zero | Term::Static | Term::Global(_) => self.terms.intern(term).into(),
                Term::Block(_) => self.terms.intern(Term::Block(birth)).into(),
                Term::Loaded { base, .. } if self.is_null(state, values[base]) => Value::NULL,
                Term::Loaded { base, offset, is_pointer, .. } => {
                    self.load(state, values[base].plus(offset), is_pointer)
                }
                Term::Element { base, stride: 0, .. } => self.somewhere_in(values[base], 0),
                Term::Element { base, index, stride } => {
                    self.element(state, values[base], values[index], stride)
                }
                Term::Either(_, left, right) => {
                    self.either([left, right].map(|sym| self.source(state, values[sym].sym)))
                }
                Term::Binary(op, left, right) => self.binary(state, op, value(left), value(right)),
                Term::Compare(op, left, right) => self.compare(state, op, value(left), value(right)),
                _ => self.terms.intern(Term::Unknown(birth)).into(),
            };
            values.push(bound);
        }
        Binding { invocation, summary, values, feasible: SmallVec::new() }
    }

    fn apply_case(
        &mut self,
        state: &mut State,
        binding: &Binding,
        case: &PrePost,
        repeatable: Option<Value>,
    ) -> bool {
        let guesses_null = self.guesses_null(state, binding, case);
        if !case.heap.ranges.iter().all(|(sym, range)| self.restrict(state, binding.values[sym], range))
            || repeatable.is_some_and(|result| !self.restrict(state, result, case.result_range))
        {
            return false;
        }
        state.heap.blended |= case.heap.blended && binding.feasible.len() > 1;
        state.heap.lacked_memory |= case.heap.lacked_memory;
        self.work += case.heap.len() / 2;
        self.apply_uses(state, binding, case);
        self.weigh_rivals(state, binding, case, guesses_null);
        self.apply_exposures(state, binding, case);
        self.apply_writes(state, binding, case);
        self.apply_releases(state, binding, case);
        if let Some(null) = self.needs_null_argument(binding, case) {
            for block in case.heap.with_status(Status::Owned) {
                self.doubt_allocation(state, binding.values[block], null);
            }
        }
        self.mark_abandoned(state, binding);
        let result = match case.result.map(|result| binding.value(result)) {
            Some(result) if result.constant().is_some() => result,
            Some(_) if binding.has_reputed_result(case) => {
                let vague = self.unknown_result(state, binding.invocation);
                self.restrict(state, vague, case.result_range);
                vague
            }
            result => repeatable.or(result).unwrap_or_else(|| self.unknown()),
        };
        self.set_result(state, binding.invocation, result);
        if let Some(size) =
            binding.summary.size_param.and_then(|position| binding.invocation.args.get(position as usize))
        {
            self.note_size(state, result, *size);
        }
        true
    }

    fn apply_uses(&mut self, state: &mut State, binding: &Binding, case: &PrePost) {
        for (sym, marks) in case.heap.marks.iter().filter(|(_, marks)| marks.used.is_some()) {
            let (pointer, site) = (binding.values[sym], binding.site(marks.used));
            self.access(state, pointer, Some(site));
            // The callee took two of its inputs to be different blocks.
            let is_same_block =
                |other| self.terms.object(binding.values[other].sym) == self.terms.object(pointer.sym);
            let released_before = (case.heap.marks.iter()).find(|&(other, by)| {
                by.status == Status::Released
                    && other != sym
                    && by.released < marks.used
                    && is_same_block(other)
            });
            if let Some((other, by)) = released_before
                && pointer.sym > Sym::STATIC
                && !self.is_null(state, pointer)
                && !self.is_doubtful(binding, case, other)
            {
                let released = binding.site(by.released);
                let kind = DefectKind::UseAfterFree {
                    released: self.site(released),
                    moved: by.flags.contains(Flags::MOVED),
                };
                self.add_misuse(state, pointer, kind, site, Some(released));
            }
        }
    }

    fn apply_exposures(&mut self, state: &mut State, binding: &Binding, case: &PrePost) {
        for (sym, marks) in case.heap.marks.iter() {
            let (value, mut effect) = (binding.values[sym], marks.flags & Flags::EXPOSURE);
            if binding.is_lent(sym) {
                effect -= Flags::ESCAPED;
            }
            if effect.contains(Flags::SPILLED) {
                self.note_handover(value);
            }
            if !effect.is_empty() {
                self.expose(state, value.sym, effect);
            }
            if marks.flags.contains(Flags::NOT_MOVED) {
                self.fail_resize(state, value, binding.site(marks.allocated));
            }
        }
        let is_kept = binding.summary.terms.contains(&Term::VarArgs);
        for (position, &extra) in
            binding.invocation.args.iter().enumerate().skip(binding.summary.untyped_params.len())
        {
            if is_kept {
                self.escape_argument(state, binding.invocation, position);
            } else if self.has_type(binding.invocation.call.args[position], Type::may_be_pointer) {
                if self.is_text(binding.invocation, position) {
                    self.access(state, extra, None);
                }
                self.touch(state, binding.invocation, position, extra);
            }
        }
        if case.heap.ran_unknown_code {
            self.run_unknown_code(state);
        }
    }

    fn apply_writes(&mut self, state: &mut State, binding: &Binding, case: &PrePost) {
        for (sym, marks) in case.heap.marks.iter().filter(|(_, marks)| marks.status == Status::Owned) {
            self.own(state, binding.values[sym].sym, binding.site(marks.allocated));
            let mut flags = marks.flags & (Flags::GROWN | Flags::SELF_CONTAINED);
            flags.set(Flags::UNSEEN, self.is_optional(binding, case, sym));
            state.heap.marks.entry(binding.values[sym].sym).flags |= flags;
        }
        for &Zeros { base, start, end } in &case.heap.zeros {
            self.fill(state, binding.values[base].plus(start), end.saturating_sub(start), true);
        }
        for (inner, cell) in case.heap.cells.iter() {
            let (address, value) = (binding.value(inner), binding.value(cell.value));
            self.blur(state, address.sym, Flags::CLOBBERED);
            let is_pointer = cell.is_pointer || state.heap.owns(self.terms.object(value.sym));
            self.store(
                state,
                address,
                Cell { value, is_pointer, site: is_pointer.then(|| binding.site(cell.site)) },
            );
        }
        for (inner, value) in case.heap.pointers() {
            let address = binding.value(inner);
            if case.heap.owns(value.sym) && case.heap.has_flag(inner.sym, Flags::SCRIBBLED) {
                self.forget_numbers(state, address.sym);
            }
            if is_aliased(binding, case, inner) && address.sym > Sym::STATIC {
                self.escape(state, binding.value(value));
                self.expose(state, address.sym, Flags::CLOBBERED);
            }
        }
    }

    fn apply_releases(&mut self, state: &mut State, binding: &Binding, case: &PrePost) {
        let mut released: SmallVec<[_; 8]> =
            case.heap.marks.iter().filter(|(_, marks)| marks.status == Status::Released).collect();
        released.sort_by_key(|(_, marks)| marks.released);
        for (sym, marks) in released {
            let pointer = binding.values[sym];
            let mut flags = marks.flags & (Flags::MOVED | Flags::RELAYED);
            // Whether a buffer grows turns on a capacity. Only the direct caller is expected not to know it.
            let is_expected = flags == Flags::MOVED;
            flags.set(Flags::DOUBTFUL, !is_expected && self.is_doubtful(binding, case, sym));
            flags.set(
                Flags::RELAYED,
                flags.contains(Flags::RELAYED) || (is_expected && binding.summary.param(sym).is_none()),
            );
            if let Some(position) = binding.summary.param(sym) {
                let is_untyped =
                    binding.summary.untyped_params[position as usize] && !flags.contains(Flags::MOVED);
                self.note_direct_release(
                    state,
                    binding.invocation,
                    pointer,
                    is_untyped && !marks.flags.intersects(Flags::SPILLED),
                );
            }
            self.release(state, pointer, binding.site(marks.released), flags);
        }
    }

    /// In `main`, marks the blocks that a destructor was called on, or on whose holder, in vain.
    fn mark_abandoned(&mut self, state: &mut State, binding: &Binding) {
        if self.context.function.name != "main" || binding.summary.allocates() {
            return;
        }
        for sym in binding.summary.released() {
            let holder = match binding.summary.terms[sym] {
                Term::Loaded { base, .. } => Some(binding.values[base].sym),
                _ => None,
            };
            let members =
                holder.into_iter().flat_map(|holder| state.heap.cells_at(holder)).map(|(_, cell)| cell.value);
            let victims: SmallVec<[Value; 8]> = members.chain([binding.values[sym]]).collect();
            for object in victims.into_iter().map(|value| self.terms.object(value.sym)) {
                if state.heap.owns(object) {
                    state.heap.marks.entry(object).flags |= Flags::ABANDONED;
                }
            }
        }
    }
}

/// Whether a cell that the callee wrote is also one that it read or wrote under another name, with
/// another outcome than it assumed.
fn is_aliased(binding: &Binding, case: &PrePost, written: Address) -> bool {
    let is_alias = |other: Address| other != written && binding.value(other) == binding.value(written);
    let value_at = |address| case.heap.cells.get(address).map(|cell| binding.value(cell.value));
    case.heap.pointers().any(|(other, _)| is_alias(other) && value_at(other) != value_at(written))
}

/// Whether a callee that releases something changes a number under one name and reads it under another,
/// as a setter does with a reference count when the new value is the old one.
fn misreads_a_count(binding: &Binding) -> bool {
    let summary = binding.summary;
    let is_read_otherwise = |written: Address| {
        summary.terms.iter().any(|&term| match term {
            Term::Loaded { base, offset, is_pointer: false, .. } => {
                base != written.sym && binding.values[base].plus(offset) == binding.value(written)
            }
            _ => false,
        })
    };
    let mut cells = binding.feasible.iter().flat_map(|case| case.heap.cells.iter());
    summary.released().next().is_some()
        && cells.any(|(address, cell)| {
            cell.value.offset == 1
                && !cell.is_pointer
                && binding.value(address).sym > Sym::STATIC
                && is_read_otherwise(address)
        })
}
