//! Loops. A few turns are followed exactly; one more, with the counters and cursors made vague,
//! stands for all the rest.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::machine::Machine;
use super::plan::Plan;
use crate::ownership::domain::{Cell, Flags, Heap, Range, SiteId, State, Status, Sym, Term, Value};

impl Machine<'_> {
    /// Makes vague what has changed since the states in `earlier` began the last turn. Blocks from
    /// `loop_start` on were allocated by the loop.
    pub fn widen(&mut self, state: &mut State, earlier: &[State], plan: &Plan, loop_start: SiteId) {
        self.begin_step();
        let vars = &self.context.function.vars;
        for (var, value) in state.registers.clone().iter().filter(|&(var, _)| plan.is_computed(var)) {
            let before: SmallVec<[_; 8]> =
                earlier.iter().filter_map(|state| state.registers.get(var)).collect();
            let vague = self.widen_value(state, value, &before, vars[var].ty.may_be_pointer(), loop_start);
            state.registers.insert(var, vague);
        }
        for (address, cell) in state.heap.cells.clone().iter() {
            let object = self.terms.object(address.sym);
            if state.heap.marks_of(object).allocated.is_none_or(|site| site < loop_start) {
                let before: SmallVec<[_; 8]> =
                    earlier.iter().map(|state| self.load(state, address, cell.is_pointer)).collect();
                let value = self.widen_value(state, cell.value, &before, cell.is_pointer, loop_start);
                state.heap.cells.insert(address, Cell { value, ..cell });
            }
        }
        for block in self.unreachable_blocks(state) {
            self.escape(state, block.into());
        }
    }

    /// Forgets what the loop has learnt of numbers that were only taken not to change, or it could never end.
    pub fn unsettle(&self, state: &mut State, known_before: &[Sym]) {
        let is_held = |sym| state.registers.iter().any(|(_, value)| value.sym == sym);
        let is_settled =
            |sym| known_before.contains(&sym) || !self.may_have_changed(&state.heap, sym) || is_held(sym);
        state.heap.ranges = state.heap.ranges.iter().filter(|&(sym, _)| is_settled(sym)).collect();
    }

    fn may_have_changed(&self, heap: &Heap, sym: Sym) -> bool {
        match self.terms.get(sym) {
            Term::Applied(..) => true,
            Term::Loaded { base, is_pointer: false, .. } => {
                heap.has_flag(self.terms.object(base), Flags::SCRIBBLED)
                    || (heap.ran_unknown_code && self.terms.is_global(base))
            }
            Term::Binary(_, left, right) | Term::Compare(_, left, right) => {
                self.may_have_changed(heap, left.sym) || self.may_have_changed(heap, right.sym)
            }
            _ => false,
        }
    }

    fn widen_value(
        &mut self,
        state: &mut State,
        value: Value,
        before: &[Value],
        is_pointer: bool,
        loop_start: SiteId,
    ) -> Value {
        let range = self.range(state, value);
        if before.is_empty() || before.contains(&value) || range == Range::ZERO {
            return value;
        }
        if !is_pointer {
            let Some(last) = before.iter().find(|last| last.sym == value.sym) else { return value };
            let vague = self.unknown();
            let onward =
                if value.offset > last.offset { (range.low(), i64::MAX) } else { (i64::MIN, range.high()) };
            state.heap.ranges.insert(vague.sym, Range::between(onward.0, onward.1));
            return vague;
        }
        let object = self.terms.object(value.sym);
        let marks = state.heap.marks_of(object);
        if before.iter().any(|last| self.terms.object(last.sym) == object) {
            return self.somewhere_in(value, if range.contains(0) { 0 } else { 1 });
        }
        let is_cursor = match self.terms.get(object) {
            Term::Loaded { .. } => true,
            Term::Block(_) => marks.allocated.is_some_and(|site| site < loop_start),
            _ => false,
        };
        if !is_cursor || marks.status == Status::Released {
            return value;
        }
        let vague = self.reachable_from(state, object);
        if !range.contains(0) {
            state.heap.ranges.insert(vague.sym, Range::NON_ZERO);
        }
        vague
    }

    pub fn holds_block_since(&self, state: &State, start: SiteId) -> bool {
        state.registers.iter().any(|(_, value)| {
            let marks = state.heap.marks_of(value.sym);
            marks.status == Status::Owned
                && marks.allocated >= Some(start)
                && !self.is_in_memory(state, value.sym)
        })
    }

    /// The blocks that only registers held before a loop, and that memory holds after any one turn.
    pub fn stored_by_every_turn(&self, before: &[State], after: &[State]) -> Vec<Sym> {
        let owned = before.iter().flat_map(|state| {
            state.heap.with_status(Status::Owned).filter(move |&block| !self.is_in_memory(state, block))
        });
        owned
            .filter(|&block| !after.is_empty() && after.iter().all(|state| self.is_in_memory(state, block)))
            .collect()
    }

    /// Code that hands a block over in a loop expects at least one turn.
    pub fn excuse_empty_loop(&mut self, exit: &mut State, stored: &[Sym]) {
        for &block in stored {
            if exit.heap.owns(block) && !self.is_in_memory(exit, block) {
                self.escape(exit, block.into());
            }
        }
    }

    pub fn is_in_memory(&self, state: &State, block: Sym) -> bool {
        state.heap.pointers().any(|(_, value)| self.terms.object(value.sym) == block)
    }

    /// For a loop whose general turn is skipped: what one turn did to an element, the others may do to
    /// everything beside it.
    pub fn presume_sweeps(&mut self, state: &State, earlier: &[State]) {
        let old: FxHashSet<_> = earlier.iter().flat_map(|earlier| self.disposals(earlier)).collect();
        let moved = state.heap.pointers().filter(|&(address, value)| {
            earlier
                .iter()
                .all(|earlier| earlier.heap.cells.get(address).is_none_or(|cell| cell.value != value))
        });
        let disposed =
            self.disposals(state).filter(|disposal| !old.contains(disposal)).map(|(object, _)| object);
        let mut sweeps = Vec::new();
        for object in disposed
            .chain(moved.map(|(_, value)| self.terms.object(value.sym)))
            .filter(|&object| object > Sym::STATIC)
        {
            let holders = earlier
                .iter()
                .flat_map(|earlier| earlier.heap.pointers())
                .filter(|(_, value)| value.sym == object);
            let holders =
                holders.map(|(address, _)| self.terms.object(address.sym)).chain(self.terms.holder(object));
            sweeps.extend(holders.map(|holder| (holder, Flags::SPILLED)));
            let successors = state.registers.iter().map(|(_, value)| self.terms.object(value.sym));
            let follows = |&next: &Sym| {
                self.terms.holder(next) == Some(object)
                    || earlier
                        .iter()
                        .any(|earlier| earlier.heap.cells_at(object).any(|(_, cell)| cell.value.sym == next))
            };
            if state.heap.marks_of(object).status == Status::Released {
                sweeps.extend(successors.filter(follows).map(|next| (next, Flags::ESCAPED)));
            }
        }
        self.sweeps.append(&mut sweeps);
    }

    /// Accounts, in the states that have left a loop, for the turns that were not followed: the
    /// sweeps from `first_sweep` on, and what only the `abandoned` states did.
    pub fn finish_loop(&mut self, exits: &mut [&mut State], abandoned: &[State], first_sweep: usize) {
        self.begin_step();
        let mut effects = self.sweeps.split_off(first_sweep);
        let shown: FxHashSet<_> = exits.iter().flat_map(|exit| self.disposals(exit)).collect();
        let matters = |object| self.terms.is_input(object) || exits.iter().any(|exit| exit.heap.owns(object));
        // A buffer that a later turn would have moved is as good as its successor.
        let is_moved =
            |state: &State, object| !self.terms.is_input(object) && state.heap.has_flag(object, Flags::MOVED);
        let disposals = abandoned
            .iter()
            .flat_map(|state| self.disposals(state).filter(move |&(object, _)| !is_moved(state, object)));
        effects.extend(disposals.filter(|disposal| !shown.contains(disposal) && matters(disposal.0)));
        effects.sort_by_key(|&(object, effect)| (object, effect.bits()));
        effects.dedup();
        for exit in exits {
            for &(object, effect) in &effects {
                let is_known = self.terms.is_input(object)
                    || self.terms.is_local(object)
                    || exit.heap.marks.get(object).is_some();
                if is_known && !exit.heap.has_flag(object, effect) && !self.is_null(exit, object.into()) {
                    self.expose(exit, object, effect);
                }
            }
        }
        self.sweeps.truncate(first_sweep);
        self.sweeps.append(&mut effects);
    }

    /// The objects that a path has released, kept or exposed.
    fn disposals(&self, state: &State) -> impl Iterator<Item = (Sym, Flags)> {
        let marked = state.heap.marks.iter().filter_map(|(object, marks)| {
            let is_gone = marks.status == Status::Released || marks.flags.contains(Flags::ESCAPED);
            let effect =
                if is_gone { Flags::ESCAPED } else { marks.flags & (Flags::CLOBBERED | Flags::SPILLED) };
            (!effect.is_empty()).then_some((object, effect))
        });
        let kept = (state.heap.pointers())
            .filter(|&(address, value)| {
                self.terms.is_param(self.terms.object(value.sym)) && !self.terms.is_local(address.sym)
            })
            .map(|(_, value)| (self.terms.object(value.sym), Flags::ESCAPED));
        marked.chain(kept)
    }
}
