//! Forgets the least useful facts, to keep states and summaries small.

use smallvec::SmallVec;

use super::machine::Machine;
use crate::ir::Type;
use crate::ownership::domain::{Address, Cell, Flags, Marks, State, Status, Sym, Term, Value};

#[derive(Clone, Copy)]
struct Limits {
    cells: usize,
    marks: usize,
    conditions: usize,
}

const PATH: Limits = Limits { cells: 40, marks: 28, conditions: 20 };
/// Tighter, since every call pays for a summary.
const CASE: Limits = Limits { cells: 28, marks: 24, conditions: 10 };

impl Machine<'_> {
    pub fn shrink(&mut self, state: &mut State) {
        self.begin_step();
        self.drop_cells(state, PATH.cells);
        self.drop_marks(state, PATH.marks);
        self.drop_conditions(state, PATH.conditions);
    }

    /// A parameter that some path hands to unknown code is a context, such as an interpreter's state.
    /// Callers cannot follow what is in it, so no exit need say; the same goes for the globals.
    pub fn blur_contexts(&mut self, exits: &mut [State]) {
        self.begin_step();
        let marks = exits.iter().flat_map(|state| state.heap.marks.iter());
        let escaped = marks
            .filter(|&(object, marks)| marks.flags.contains(Flags::ESCAPED) && self.terms.is_param(object));
        let mut contexts: SmallVec<[Sym; 8]> = escaped.map(|(object, _)| object).collect();
        contexts.sort();
        contexts.dedup();
        for state in exits.iter_mut() {
            for &context in &contexts {
                if state.heap.cells_at(context).next().is_some()
                    || state.heap.has_flag(context, Flags::ESCAPED)
                {
                    self.expose(state, context, Flags::CLOBBERED);
                    state.heap.marks.retain(|object, _| {
                        self.terms.holders(object).skip(1).all(|holder| holder != context)
                    });
                }
            }
            if state.heap.ran_unknown_code {
                self.run_unknown_code(state);
                state.heap.ranges.retain(|sym, _| !self.terms.is_global(sym));
            }
        }
        self.forget_private_statics(exits);
    }

    /// What a function's own `static` numbers hold tells its callers nothing, unless blocks depend on it.
    fn forget_private_statics(&self, exits: &mut [State]) {
        let function = self.context.function;
        let are_numbers = function.statics.iter().all(|own| matches!(own.ty, Type::Int { .. } | Type::Bool));
        if function.statics.is_empty() || !are_numbers || self.context.manages_memory() {
            return;
        }
        let is_private = |sym| match self.terms.get(sym) {
            Term::Global(global) => function.statics.iter().any(|own| own.name == global.name),
            _ => false,
        };
        for state in exits {
            state.heap.cells.retain(|address, _| !is_private(address.sym));
            state.heap.ranges.retain(|sym, _| !self.terms.holder(sym).is_some_and(is_private));
        }
    }

    /// Leaves of a state at the exit what a caller can use.
    pub fn simplify(&mut self, state: &mut State) {
        state.heap.cells.retain(|address, cell| !self.is_initial(address, cell.value));
        self.drop_cells(state, CASE.cells);
        self.drop_implied_marks(state);
        self.drop_marks(state, CASE.marks);
        state.heap.ranges.retain(|sym, _| self.is_expressible(sym));
        self.drop_conditions(state, CASE.conditions);
    }

    fn is_initial(&self, address: Address, value: Value) -> bool {
        let Term::Loaded { base, offset, epoch: 0, .. } = self.terms.get(value.sym) else { return false };
        value.offset == 0 && address == Address { sym: base, offset }
    }

    /// An object at a time: numbers go before pointers, and the deep before the near.
    fn drop_cells(&mut self, state: &mut State, limit: usize) {
        while state.heap.cells.len() > limit {
            let rank = |(address, cell): &(Address, Cell)| {
                let holds_block = state.heap.owns(self.terms.object(cell.value.sym));
                let is_private = self.terms.is_local(address.sym) || state.heap.owns(address.sym);
                (
                    !is_private && !holds_block,
                    !cell.is_pointer,
                    !holds_block,
                    self.terms.is_global(address.sym),
                    self.terms.depth(address.sym),
                )
            };
            let Some((address, cell)) = state.heap.cells.iter().max_by_key(rank) else { return };
            self.work += state.heap.cells.len() / 4;
            self.expose(
                state,
                address.sym,
                if cell.is_pointer { Flags::CLOBBERED } else { Flags::SCRIBBLED },
            );
            state.heap.cells.remove(address);
        }
    }

    fn drop_implied_marks(&mut self, state: &mut State) {
        let heap = &state.heap;
        let simplified = heap.marks.iter().filter_map(|(object, mut marks)| {
            let is_implied = !self.terms.is_input(object)
                || self.terms.holders(object).any(|holder| heap.has_flag(holder, Flags::SPILLED))
                || (heap.ran_unknown_code && self.terms.is_global(object));
            if is_implied
                || (self.terms.get(object) == Term::VarArgs && !marks.flags.contains(Flags::SPILLED))
            {
                marks.flags -= Flags::EXPOSURE;
            }
            marks.flags -= Flags::ABANDONED | Flags::DOUBTFUL | Flags::UNPROVEN;
            marks.epoch = 0;
            if marks.status == Status::Unowned {
                marks.released = None;
                marks.flags -= Flags::MOVED | Flags::RELAYED | Flags::GROWN | Flags::SELF_CONTAINED;
                marks.allocated = marks.allocated.filter(|_| marks.flags.contains(Flags::NOT_MOVED));
            }
            marks.used = marks.used.filter(|_| self.terms.depth(object) <= 2);
            (marks != Marks::default()).then_some((object, marks))
        });
        state.heap.marks = simplified.collect();
    }

    /// What happened to a member is then said of all the members of its holder.
    fn drop_marks(&mut self, state: &mut State, limit: usize) {
        let is_minor =
            |marks: &Marks| marks.status == Status::Unowned && !marks.flags.contains(Flags::SPILLED);
        let surplus = state.heap.marks.len().saturating_sub(limit);
        if surplus == 0 {
            return;
        }
        let members = state
            .heap
            .marks
            .iter()
            .filter(|&(object, _)| self.terms.holder(object).is_some() || self.terms.is_global(object));
        let mut members: Vec<_> = members.collect();
        members.sort_by_key(|&(object, marks)| {
            (is_minor(&marks), marks.status == Status::Unowned, self.terms.depth(object))
        });
        for (object, marks) in members.into_iter().rev().take(surplus) {
            match self.terms.holder(object) {
                _ if is_minor(&marks) && !state.heap.has_flag(object, Flags::SPILLED) => {}
                Some(holder) => {
                    self.expose(state, holder, Flags::SPILLED);
                    // A destructor has released the holder too, and exposure passes over what is released.
                    state.heap.marks.entry(holder).flags |= Flags::SPILLED;
                }
                None => state.heap.ran_unknown_code = true,
            }
            state.heap.marks.remove(object);
        }
    }

    fn drop_conditions(&self, state: &mut State, limit: usize) {
        let is_held = |sym| state.registers.iter().any(|(_, value)| value.sym == sym);
        let conditions = state
            .heap
            .ranges
            .iter()
            .map(|(sym, _)| sym)
            .filter(|&sym| self.terms.is_input(sym) && !is_held(sym));
        let mut conditions: SmallVec<[Sym; 16]> = conditions.collect();
        conditions.sort_by_key(|&sym| (self.terms.is_global(sym), self.terms.depth(sym)));
        for &sym in conditions.iter().skip(limit) {
            state.heap.ranges.remove(sym);
            state.heap.blended = true;
        }
    }

    /// Whether a range of this symbol would mean anything to a caller.
    fn is_expressible(&self, sym: Sym) -> bool {
        match self.terms.get(sym) {
            Term::Binary(..) | Term::Compare(..) => self.terms.is_input(sym) && !self.mentions_call(sym),
            Term::Loaded { .. } => !self.terms.holders(sym).any(|holder| self.terms.is_local(holder)),
            _ => true,
        }
    }

    fn mentions_call(&self, sym: Sym) -> bool {
        self.terms.get(sym).mentions(&|part| self.terms.get(part), &|term| matches!(term, Term::Applied(..)))
    }
}
