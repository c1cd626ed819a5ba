//! Drops what a path can no longer refer to, so that paths that differ only in that become equal.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::Memory;
use crate::ownership::domain::{Flags, State, Status, Sym, Term, Terms};
use crate::ownership::symex::Reason;

/// The symbols that a state's registers and live cells hold.
struct Held<'a> {
    terms: &'a Terms,
    state: &'a State,
    syms: &'a mut FixedBitSet,
}

impl Held<'_> {
    fn hold(&mut self, sym: Sym) {
        if !self.syms.put(sym.0 as usize) && !self.terms.is_input(sym) {
            for part in self.terms.get(sym).parts() {
                self.hold(part);
            }
        }
    }

    /// Whether the symbol is held, or could be computed again from what is.
    fn reaches(&self, sym: Sym) -> bool {
        self.terms.is_input(sym)
            || self.syms.contains(sym.0 as usize)
            || match self.terms.get(sym) {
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
        self.held.grow(terms.len());
        self.held.clear();
        let mut held = Held { terms, state, syms: &mut self.held };
        for (_, value) in state.registers().iter() {
            held.hold(value.sym);
        }
        let mut dead_cells: SmallVec<[_; 16]> = state.heap().cells().iter().collect();
        loop {
            let before = dead_cells.len();
            dead_cells.retain(|(address, cell)| {
                // An element whose index is forgotten still keeps its block alive.
                let is_member = cell.is_pointer
                    && cell.value.sym > Sym::STATIC
                    && held.reaches(terms.object(address.sym));
                let is_live = is_member || held.reaches(address.sym);
                if is_live {
                    held.hold(cell.value.sym);
                }
                !is_live
            });
            if dead_cells.len() == before || dead_cells.is_empty() {
                break;
            }
        }
        let marked = state
            .heap()
            .marks()
            .iter()
            .filter(|(_, marks)| marks.status != Status::Owned)
            .map(|(sym, _)| sym);
        let ranged = state.heap().ranges().iter().map(|(sym, _)| sym);
        let zeroed = state.heap().zeros().iter().map(|zeros| zeros.base);
        let dead: SmallVec<[Sym; 16]> =
            marked.chain(ranged).chain(zeroed).filter(|&sym| !held.reaches(sym)).collect();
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
