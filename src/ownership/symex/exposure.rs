//! Giving up knowledge: what follows when a pointer goes where it cannot be followed.

use smallvec::{SmallVec, smallvec};

use super::machine::Machine;
use crate::ownership::domain::{Address, Cell, Flags, State, Status, Sym, Term, Terms, Value};

/// How many of the numbers written in a parameter's object are remembered to have changed.
const MAX_RENEWED: usize = 4;

/// Objects, each with what is to be done to it.
type Exposures = SmallVec<[(Sym, Flags); 8]>;

impl Machine<'_> {
    pub fn escape(&mut self, state: &mut State, pointer: Value) {
        self.expose(state, pointer.sym, Flags::ESCAPED);
    }

    /// Applies some of `Flags::EXPOSURE` to what a pointer points into, and follows the consequences.
    pub fn expose(&mut self, state: &mut State, pointer: Sym, effect: Flags) {
        if pointer > Sym::STATIC {
            self.expose_all(state, smallvec![(self.terms.object(pointer), effect)]);
        }
    }

    /// Applies an effect to the objects that a pointer only might point into.
    pub fn blur(&mut self, state: &mut State, pointer: Sym, effect: Flags) {
        let mut exposures = Exposures::new();
        self.possible_aliases(state, self.terms.object(pointer), effect, &mut exposures);
        self.log_sweeps(&exposures);
        self.expose_all(state, exposures);
    }

    fn expose_all(&mut self, state: &mut State, mut exposures: Exposures) {
        let mut next = 0;
        while let Some(&(object, effect)) = exposures.get(next) {
            next += 1;
            if !self.may_be_object(object) || exposures[..next - 1].contains(&(object, effect)) {
                continue;
            }
            let is_repeat = state.heap.has_flag(object, effect);
            self.expose_one(state, object, effect.with_implied(), &mut exposures);
            if !is_repeat {
                let first_alias = exposures.len();
                self.possible_aliases(state, object, effect, &mut exposures);
                self.log_sweeps(&exposures[first_alias..]);
            }
        }
        self.work += exposures.len() * state.heap.cells.len() / 16;
    }

    fn log_sweeps(&mut self, aliases: &[(Sym, Flags)]) {
        let is_definite = |&&(object, _): &&(Sym, Flags)| {
            self.terms.is_input(object) || matches!(self.terms.get(object), Term::Block(_) | Term::Local(_))
        };
        let sweeps: Exposures = aliases.iter().filter(is_definite).copied().collect();
        self.sweeps.extend(sweeps);
    }

    fn may_be_object(&self, sym: Sym) -> bool {
        !matches!(
            self.terms.get(sym),
            Term::Zero | Term::Static | Term::Binary(..) | Term::Compare(..) | Term::Applied(..)
        )
    }

    fn expose_one(&mut self, state: &mut State, object: Sym, effect: Flags, exposures: &mut Exposures) {
        if effect.contains(Flags::ESCAPED) {
            self.note_escape(state, object);
        }
        let marks = state.heap.marks.entry(object);
        if marks.status == Status::Released {
            return;
        }
        marks.flags |= effect;
        if effect.contains(Flags::ESCAPED) {
            marks.status = Status::Unowned;
        }
        let clobbers = effect.contains(Flags::CLOBBERED);
        let scribbles = effect.contains(Flags::SCRIBBLED);
        if clobbers || (scribbles && !self.terms.is_input(object)) {
            marks.epoch = self.step;
        }
        // Without its cell, a number that was written would go back to what it was on entry.
        let is_written = |(address, cell): (Address, Cell)| (!cell.is_pointer).then_some(address);
        let renewed: SmallVec<[Address; 4]> = match scribbles && self.terms.is_param(object) {
            true => state.heap.cells_at(object).filter_map(is_written).take(MAX_RENEWED).collect(),
            false => SmallVec::new(),
        };
        let terms = &self.terms;
        state.heap.cells.retain(|address, cell| {
            let holder = terms.object(address.sym);
            if effect.contains(Flags::SPILLED) {
                if holder == object && cell.is_pointer {
                    exposures.push((terms.object(cell.value.sym), Flags::ESCAPED));
                } else if holder > object && terms.holders(holder).any(|outer| outer == object) {
                    exposures.push((holder, Flags::ESCAPED));
                }
            }
            holder != object || !(clobbers || (scribbles && !cell.is_pointer))
        });
        if scribbles {
            state.heap.zeros.retain(|zeros| terms.object(zeros.base) != object);
        }
        for address in renewed {
            state.heap.cells.insert(address, Cell { value: self.unknown(), is_pointer: false, site: None });
        }
    }

    /// An input's numbers keep their names when it is scribbled on. If it is known to have changed, what
    /// was learnt of them must go.
    pub fn forget_numbers(&self, state: &mut State, object: Sym) {
        state.heap.ranges.retain(|sym, _| {
            !matches!(self.terms.get(sym), Term::Loaded { base, is_pointer: false, .. } if base == object)
        });
    }

    /// The known objects that `object` may be, with what an effect on it means for each.
    fn possible_aliases(&self, state: &State, object: Sym, effect: Flags, found: &mut Exposures) {
        match self.terms.get(object) {
            Term::Either(_, left, right) => {
                found.extend(
                    [left, right].into_iter().filter(|&sym| sym != Sym::ZERO).map(|sym| (sym, effect)),
                );
            }
            Term::Loaded { base, is_pointer: true, .. } if effect != Flags::SCRIBBLED => {
                let holder = self.terms.object(base);
                let is_element = |sym| sym != holder && self.terms.object(sym) == holder;
                if base != holder
                    || state
                        .heap
                        .cells
                        .starting_at(holder.into())
                        .any(|(address, cell)| cell.is_pointer && is_element(address.sym))
                {
                    found.push((holder, Flags::SPILLED));
                } else {
                    self.possible_aliases(state, holder, Flags::SPILLED, found);
                }
            }
            _ => {}
        }
    }

    /// Before an object's contents are destroyed: a pointer that was read from an unknown place in it
    /// may be any of them.
    pub fn spare_members_in_use(&mut self, state: &mut State, object: Sym) {
        let mut aliases = Exposures::new();
        for value in state.held_values() {
            self.possible_aliases(state, self.terms.object(value.sym), Flags::SPILLED, &mut aliases);
        }
        if aliases.iter().any(|&(alias, _)| alias == object) {
            self.expose(state, object, Flags::SPILLED);
        }
    }

    /// What a vague pointer must remember of this one: nothing, if nothing is known of its object.
    pub fn source(&self, state: &State, pointer: Sym) -> Sym {
        let mut object = self.terms.object(pointer);
        // What leads to the source leads to everything that the source does.
        while self.terms.depth(object) >= Terms::MAX_DEPTH {
            object = self.terms.object(self.terms.get(object).parts()[0]);
        }
        let is_blank = matches!(self.terms.get(object), Term::Unknown(_))
            && state.heap.cells_at(object).next().is_none();
        if self.may_be_object(object) && !is_blank { object } else { Sym::ZERO }
    }

    /// A pointer that may be one of two sources, or anything that they lead to.
    pub fn either(&mut self, [left, right]: [Sym; 2]) -> Value {
        if left == Sym::ZERO && right == Sym::ZERO {
            return self.unknown();
        }
        let includes = |outer, inner| match self.terms.get(outer) {
            Term::Either(_, a, b) => [a, b, Sym::ZERO].contains(&inner),
            _ => false,
        };
        let [left, right] = match (includes(left, right), includes(right, left)) {
            (true, _) => self.terms.get(left).parts(),
            (_, true) => self.terms.get(right).parts(),
            _ => [left, right],
        };
        let birth = self.birth();
        self.terms.intern(Term::Either(birth, left, right)).into()
    }

    pub fn reachable_from(&mut self, state: &State, pointer: Sym) -> Value {
        self.either([self.source(state, pointer), Sym::ZERO])
    }

    /// Code that cannot be followed may change the globals and whatever has escaped before.
    pub fn run_unknown_code(&mut self, state: &mut State) {
        state.heap.ran_unknown_code = true;
        let mut exposures: Exposures = (state.heap.written())
            .map(|base| self.terms.object(base))
            .filter(|&object| self.terms.is_global(object) || state.heap.has_flag(object, Flags::ESCAPED))
            .map(|object| (object, Flags::CLOBBERED))
            .collect();
        exposures.dedup();
        self.expose_all(state, exposures);
        let released: SmallVec<[Sym; 8]> = state.heap.with_status(Status::Released).collect();
        for object in released {
            if self.is_stale_release(state, object) {
                state.heap.marks.remove(object);
            } else if self.terms.is_global(object)
                || self.terms.holders(object).any(|holder| state.heap.has_flag(holder, Flags::ESCAPED))
            {
                self.detach(state, object);
            }
        }
    }

    /// A block in a global that some callee has released is no longer news, unless a pointer to it is held.
    fn is_stale_release(&self, state: &State, object: Sym) -> bool {
        self.terms.is_global(object)
            && state.heap.marks_of(object).released.is_some_and(|site| self.site(site).inside.is_some())
            && state.held_values().all(|value| self.terms.object(value.sym) != object)
    }
}
