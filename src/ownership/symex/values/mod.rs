//! Symbolic values: how they are named and computed, and what a state implies about them.

mod arithmetic;
mod pointers;
mod ranges;

use crate::ir::{Function, Type, VarId};
use crate::ownership::domain::{Birth, State, Sym, Term, Terms, Value};

pub(super) use arithmetic::wrap;

/// The terms of one function's execution. It reads states, and changes none of their facts.
pub struct Values {
    terms: Terms,
    /// For each parameter, whether it is a pointer.
    pointer_params: Vec<bool>,
    step: u32,
    births: u32,
}

impl Values {
    pub fn new(function: &Function) -> Self {
        let is_pointer = |&param: &VarId| matches!(function.vars[param].ty, Type::Pointer(_));
        Self {
            terms: Terms::new(),
            pointer_params: function.params.iter().map(is_pointer).collect(),
            step: 0,
            births: 0,
        }
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn intern(&mut self, term: Term) -> Sym {
        self.terms.intern(term)
    }

    /// The number of the step being executed.
    pub fn step(&self) -> u32 {
        self.step
    }

    pub(super) fn begin_step(&mut self) {
        self.step += 1;
        self.births = 0;
    }

    /// Starts one path's share of the step, so that all paths give the same names to what they make.
    pub(super) fn begin_path(&mut self) {
        self.births = 0;
    }

    /// A name that nothing else in this step has.
    pub fn birth(&mut self) -> Birth {
        self.births += 1;
        Birth { step: self.step, index: self.births }
    }

    /// A new value of which nothing is known.
    pub fn unknown(&mut self) -> Value {
        let birth = self.birth();
        self.terms.intern(Term::Unknown(birth)).into()
    }

    /// Gives blocks other names, in every term that is built on them too.
    pub fn rename(&mut self, state: &mut State, names: &[(Sym, Sym)]) {
        state.rename(|sym| self.renamed(sym, names));
    }

    fn renamed(&mut self, sym: Sym, names: &[(Sym, Sym)]) -> Sym {
        match self.terms.get(sym) {
            _ if self.terms.is_input(sym) => sym,
            Term::Block(_) => names.iter().find(|(old, _)| *old == sym).map_or(sym, |&(_, new)| new),
            Term::Local(_) | Term::Unknown(_) => sym,
            term => {
                let renamed = term.map(|part| self.renamed(part, names));
                if renamed == term { sym } else { self.terms.intern(renamed) }
            }
        }
    }
}
