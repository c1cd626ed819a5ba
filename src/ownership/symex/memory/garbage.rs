//! Drops what a path can no longer refer to, so that paths that differ only in that become equal.

use smallvec::SmallVec;

use super::Memory;
use crate::ownership::domain::{Address, Cell, Flags, State, Status, Sym, Term, Terms};
use crate::ownership::symex::Reason;

/// A set that is emptied in constant time: a member has the current stamp.
#[derive(Default)]
pub struct SymSet {
    stamps: Vec<u32>,
    current: u32,
}

impl SymSet {
    fn reset(&mut self, symbols: usize) {
        self.stamps.resize(symbols, 0);
        self.current += 1;
    }

    /// Says whether it is new.
    fn insert(&mut self, sym: Sym) -> bool {
        std::mem::replace(&mut self.stamps[sym.0 as usize], self.current) != self.current
    }

    fn contains(&self, sym: Sym) -> bool {
        self.stamps[sym.0 as usize] == self.current
    }
}

/// The symbols that a state's registers and live cells hold.
struct Held<'a> {
    terms: &'a Terms,
    state: &'a State,
    syms: &'a mut SymSet,
}

impl Held<'_> {
    /// An input is always within reach.
    #[inline]
    fn hold(&mut self, sym: Sym) {
        if !self.terms.is_input(sym) && self.syms.insert(sym) && self.terms.depth(sym) > 1 {
            self.hold_parts(sym);
        }
    }

    fn hold_parts(&mut self, sym: Sym) {
        for part in self.terms.get(sym).parts() {
            self.hold(part);
        }
    }

    /// Whether the symbol is held, or could be computed again from what is.
    #[inline]
    fn reaches(&self, sym: Sym) -> bool {
        self.terms.is_input(sym) || self.syms.contains(sym) || self.reaches_by_parts(sym)
    }

    fn reaches_by_parts(&self, sym: Sym) -> bool {
        match self.terms.get(sym) {
            Term::Local(_) => true,
            Term::Block(_) | Term::Unknown(_) | Term::Either(..) => false,
            Term::Loaded { base, epoch, .. } => {
                self.reaches(base) && self.state.heap().marks_of(self.terms.object(base)).epoch == epoch
            }
            term => term.parts().into_iter().all(|part| self.reaches(part)),
        }
    }
}

impl Memory<'_> {
    pub fn collect_garbage(&mut self, state: &mut State) {
        let terms = self.values.terms();
        self.held.reset(terms.len());
        let mut held = Held { terms, state, syms: &mut self.held };
        for (_, value) in state.registers().iter() {
            held.hold(value.sym);
        }
        let mut keeps = |address: Address, cell: Cell| {
            // An element whose index is forgotten still keeps its block alive.
            let is_member =
                cell.is_pointer && cell.value.sym > Sym::STATIC && held.reaches(terms.object(address.sym));
            let is_live = is_member || held.reaches(address.sym);
            if is_live {
                held.hold(cell.value.sym);
            }
            is_live
        };
        let (cells, mut dead_cells) = (state.heap().cells(), SmallVec::<[_; 8]>::new());
        for (address, cell) in cells.iter() {
            if !keeps(address, cell) {
                dead_cells.push((address, cell));
            }
        }
        let mut before = cells.len();
        while std::mem::replace(&mut before, dead_cells.len()) != dead_cells.len() {
            dead_cells.retain(|&mut (address, cell)| !keeps(address, cell));
        }
        let marked = state
            .heap()
            .marks()
            .iter()
            .filter(|(_, marks)| marks.status != Status::Owned)
            .map(|(sym, _)| sym);
        let ranged = state.heap().ranges().iter().map(|(sym, _)| sym);
        let zeroed = state.heap().zeros().iter().map(|zeros| zeros.base);
        let mut dead = SmallVec::<[Sym; 16]>::new();
        marked.chain(ranged).chain(zeroed).filter(|&sym| !held.reaches(sym)).for_each(|sym| dead.push(sym));
        for (address, cell) in dead_cells {
            state.heap_mut().remove_cell(address);
            if cell.is_pointer {
                self.havoc(state, cell.value.sym, Flags::ESCAPED, Reason::UntrackedHolder);
            }
        }
        for sym in dead {
            state.heap_mut().remove_marks(sym);
            state.heap_mut().remove_range(sym);
            state.heap_mut().retain_zeros(|zeros| zeros.base != sym);
        }
    }
}
