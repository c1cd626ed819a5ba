//! Havoc: forgetting what is known of an object, when a pointer to it goes where it cannot be followed.

use smallvec::SmallVec;
use smallvec::smallvec;

use super::Memory;
use crate::ownership::domain::{Address, Cell, Flags, State, Status, Sym, Term, Value};
use crate::ownership::heuristics::stale_release;
use crate::ownership::symex::{Event, Reason};

/// How many of the numbers written in a parameter's object are remembered to have changed.
const MAX_RENEWED: usize = 4;

/// Objects, each with what is to be done to it.
type Havocs = SmallVec<[(Sym, Flags); 8]>;

impl Memory<'_> {
    /// Gives up what a pointer points into, and all that it leads to.
    pub fn escape(&mut self, state: &mut State, pointer: Value, reason: Reason) {
        self.havoc(state, pointer.sym, Flags::ESCAPED, reason);
    }

    /// Applies some of `Flags::HAVOC` to what a pointer points into, and follows the consequences.
    pub fn havoc(&mut self, state: &mut State, pointer: Sym, effect: Flags, reason: Reason) {
        if pointer > Sym::STATIC {
            self.havoc_all(state, smallvec![(self.terms().object(pointer), effect)], reason);
        }
    }

    /// Applies an effect to the objects that a pointer only might point into.
    pub fn havoc_aliases(&mut self, state: &mut State, pointer: Sym, effect: Flags) {
        let mut havocs = Havocs::new();
        self.possible_aliases(state, self.terms().object(pointer), effect, &mut havocs);
        if !havocs.is_empty() {
            self.log_sweeps(&havocs);
            self.havoc_all(state, havocs, Reason::MayAlias);
        }
    }

    fn havoc_all(&mut self, state: &mut State, mut havocs: Havocs, reason: Reason) {
        let mut next = 0;
        while let Some(&(object, effect)) = havocs.get(next) {
            next += 1;
            if !self.terms().may_be_object(object) || havocs[..next - 1].contains(&(object, effect)) {
                continue;
            }
            if effect.contains(Flags::ESCAPED) {
                self.emit(state, Event::Escaped { object, reason });
            }
            let earlier = self.havoc_one(state, object, effect.with_implied(), &mut havocs);
            if !earlier.contains(effect) {
                let first_alias = havocs.len();
                self.possible_aliases(state, object, effect, &mut havocs);
                self.log_sweeps(&havocs[first_alias..]);
            }
        }
        self.spend(havocs.len() * state.heap().cells().len() / 16);
    }

    fn log_sweeps(&mut self, aliases: &[(Sym, Flags)]) {
        let terms = self.values.terms();
        let is_definite = |&&(object, _): &&(Sym, Flags)| {
            terms.is_input(object) || matches!(terms.get(object), Term::Block(_) | Term::Local(_))
        };
        self.sweeps.extend(aliases.iter().filter(is_definite));
    }

    /// Gives the flags that it had before.
    fn havoc_one(&mut self, state: &mut State, object: Sym, effect: Flags, havocs: &mut Havocs) -> Flags {
        let marks = state.heap_mut().marks_mut(object);
        let earlier = marks.flags;
        if marks.status == Status::Released {
            return earlier;
        }
        marks.flags |= effect;
        if effect.contains(Flags::ESCAPED) {
            marks.status = Status::Unowned;
        }
        let clobbers = effect.contains(Flags::CLOBBERED);
        let scribbles = effect.contains(Flags::SCRIBBLED);
        if clobbers || (scribbles && !self.terms().is_input(object)) {
            marks.epoch = self.values.step();
        }
        // Without its cell, a number that was written would go back to what it was on entry.
        let is_written = |(address, cell): (Address, Cell)| (!cell.is_pointer).then_some(address);
        let renewed: SmallVec<[Address; 4]> = match scribbles && self.terms().is_param(object) {
            true => state.heap().cells_at(object).filter_map(is_written).take(MAX_RENEWED).collect(),
            false => SmallVec::new(),
        };
        let terms = self.terms();
        let (spills, is_lost) =
            (effect.contains(Flags::SPILLED), |cell: &Cell| clobbers || (scribbles && !cell.is_pointer));
        let mut loses_cells = false;
        // What points into an object, or was loaded from it, is named after it.
        for (address, cell) in state.heap().cells().starting_at(Address { sym: object, offset: i64::MIN }) {
            let holder = terms.object(address.sym);
            if holder == object {
                loses_cells |= is_lost(&cell);
                if spills && cell.is_pointer {
                    havocs.push((terms.object(cell.value.sym), Flags::ESCAPED));
                }
            } else if spills {
                if terms.is_held_by(holder, object) {
                    havocs.push((holder, Flags::ESCAPED));
                }
            } else if !terms.has_elements(object) {
                break;
            }
        }
        if loses_cells {
            state
                .heap_mut()
                .retain_cells(|address, cell| terms.object(address.sym) != object || !is_lost(cell));
        }
        if scribbles {
            state.heap_mut().retain_zeros(|zeros| terms.object(zeros.base) != object);
        }
        for address in renewed {
            state
                .heap_mut()
                .set_cell(address, Cell { value: self.values.unknown(), is_pointer: false, site: None });
        }
        earlier
    }

    /// An input's numbers keep their names when it is scribbled on. If it is known to have changed, what
    /// was learnt of them must go.
    pub fn forget_numbers(&self, state: &mut State, object: Sym) {
        let is_its = |term| matches!(term, Term::Loaded { base, is_pointer: false, .. } if base == object);
        state.heap_mut().retain_ranges(|sym, _| !is_its(self.terms().get(sym)));
    }

    /// The known objects that `object` may be, with what an effect on it means for each.
    fn possible_aliases(&self, state: &State, object: Sym, effect: Flags, found: &mut Havocs) {
        match self.terms().get(object) {
            Term::Either(_, left, right) => {
                found.extend(
                    [left, right].into_iter().filter(|&sym| sym != Sym::ZERO).map(|sym| (sym, effect)),
                );
            }
            Term::Loaded { base, is_pointer: true, .. } if effect != Flags::SCRIBBLED => {
                let holder = self.terms().object(base);
                let is_element = |sym| sym != holder && self.terms().object(sym) == holder;
                if base != holder
                    || self.terms().has_elements(holder)
                        && state
                            .heap()
                            .cells()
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
    pub(super) fn spare_members_in_use(&mut self, state: &mut State, object: Sym) {
        let mut aliases = Havocs::new();
        for value in state.held_values() {
            self.possible_aliases(state, self.terms().object(value.sym), Flags::SPILLED, &mut aliases);
        }
        if aliases.iter().any(|&(alias, _)| alias == object) {
            self.havoc(state, object, Flags::SPILLED, Reason::MayAlias);
        }
    }

    /// Code that cannot be followed may change the globals and whatever has escaped before.
    pub fn run_unknown_code(&mut self, state: &mut State) {
        state.heap_mut().note_unknown_code();
        let mut havocs: Havocs = (state.heap().written())
            .map(|base| self.terms().object(base))
            .filter(|&object| self.terms().is_global(object) || state.heap().has_flag(object, Flags::ESCAPED))
            .map(|object| (object, Flags::CLOBBERED))
            .collect();
        havocs.dedup();
        self.havoc_all(state, havocs, Reason::UnknownCode);
        let released: SmallVec<[Sym; 8]> = state.heap().with_status(Status::Released).collect();
        for object in released {
            if stale_release::is_stale(self, state, object) {
                state.heap_mut().remove_marks(object);
            } else if self.terms().is_global(object)
                || self.terms().holders(object).any(|holder| state.heap().has_flag(holder, Flags::ESCAPED))
            {
                self.detach(state, object);
            }
        }
    }
}
