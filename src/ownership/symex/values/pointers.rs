//! What pointers may point to, and which blocks a state can reach.

use smallvec::SmallVec;

use super::Values;
use crate::ownership::domain::{Address, Cell, State, Status, Sym, Term, Terms, Value};

impl Values {
    /// The pointer in a cell, if the path has a name for it already.
    pub fn peek_pointer(&self, state: &State, address: Address) -> Option<Value> {
        if let Some(cell) = state.heap().cells().get(address) {
            return Some(cell.value);
        }
        if state.heap().is_zeroed(address) {
            return Some(Value::NULL);
        }
        let epoch = state.heap().marks_of(self.terms.object(address.sym)).epoch;
        let loaded = Term::Loaded { base: address.sym, offset: address.offset, epoch, is_pointer: true };
        self.terms.find(loaded).map(Value::from)
    }

    /// What a vague pointer must remember of this one: nothing, if nothing is known of its object.
    pub fn source(&self, state: &State, pointer: Sym) -> Sym {
        let mut object = self.terms.object(pointer);
        // What leads to the source leads to everything that the source does.
        while self.terms.depth(object) >= Terms::MAX_DEPTH {
            object = self.terms.object(self.terms.get(object).parts()[0]);
        }
        let is_blank = matches!(self.terms.get(object), Term::Unknown(_))
            && state.heap().cells_at(object).next().is_none();
        if self.terms.may_be_object(object) && !is_blank { object } else { Sym::ZERO }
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

    /// Whether some cell points into a block.
    pub fn is_in_memory(&self, state: &State, block: Sym) -> bool {
        state.heap().pointers().any(|(_, value)| self.terms.object(value.sym) == block)
    }

    /// The cells of an object, at constant offsets or not.
    pub fn cells_of(&self, state: &State, object: Sym) -> SmallVec<[(Address, Cell); 8]> {
        state.heap().cells().iter().filter(|(address, _)| self.terms.object(address.sym) == object).collect()
    }

    /// The owned blocks that nothing leads to. Memory that the function does not own is taken to live on.
    pub fn unreachable_blocks(&self, state: &State) -> SmallVec<[Sym; 8]> {
        let mut unreached: SmallVec<[Sym; 8]> = state.heap().with_status(Status::Owned).collect();
        for (_, value) in state.registers().iter() {
            unreached.retain(|block| *block != self.terms.object(value.sym));
        }
        loop {
            let before = unreached.len();
            for (address, value) in state.heap().pointers() {
                if let Ok(at) = unreached.binary_search(&self.terms.object(value.sym))
                    && unreached.binary_search(&self.terms.object(address.sym)).is_err()
                {
                    unreached.remove(at);
                }
            }
            if unreached.len() == before || unreached.is_empty() {
                return unreached;
            }
        }
    }

    /// Whether a pointer was stored through one that was read from the object, as unlinking it from a
    /// list does. That store may have replaced any other pointer to the object.
    pub fn has_written_neighbours(&self, state: &State, object: Sym) -> bool {
        state
            .heap()
            .pointers()
            .any(|(address, _)| self.terms.holders(address.sym).any(|holder| holder == object))
    }
}
