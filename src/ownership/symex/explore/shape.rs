//! Where a path's tracked objects are and what has become of them, whatever their names.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::ownership::domain::{Address, Flags, Range, State, Status, Sym, Term, Terms, Value};
use crate::ownership::symex::Values;

/// Hashes of a state's owned and released objects.
pub struct Shape {
    pub whole: u64,
    /// Of what the function's own variables lead to, which is what it can lose.
    pub own: u64,
    /// In the order that the hashes meet them.
    pub blocks: SmallVec<[Sym; 6]>,
    /// How many of them `own` covers.
    pub own_blocks: usize,
}

/// A walk over a state that computes its shape.
struct Survey<'a> {
    terms: &'a Terms,
    state: &'a State,
    links: SmallVec<[(Address, Value); 16]>,
    blocks: SmallVec<[Sym; 6]>,
    /// How many of the blocks have had their contents hashed.
    entered: usize,
    hasher: FxHasher,
}

impl Shape {
    pub fn of(values: &Values, state: &State) -> Self {
        let terms = values.terms();
        let (links, blocks, hasher) = Default::default();
        let mut survey = Survey { terms, state, links, blocks, entered: 0, hasher };
        survey.links = (state.heap().pointers())
            .filter(|&(_, value)| survey.is_tracked(value) || terms.is_param(terms.object(value.sym)))
            .collect();
        for (var, value) in state.registers().iter() {
            if survey.is_tracked(value) {
                var.hash(&mut survey.hasher);
                survey.add_pointer(value);
            }
        }
        survey.add_links(|_, holder| terms.is_local(holder));
        survey.enter_blocks();
        let (own, own_blocks) = (survey.hasher.finish(), survey.blocks.len());
        survey.add_links(|survey, holder| !terms.is_local(holder) && !survey.is_block(holder));
        survey.enter_blocks();
        let Survey { blocks, mut hasher, .. } = survey;
        for (object, marks) in state.heap().marks().iter().filter(|(object, _)| !blocks.contains(object)) {
            let telling =
                if terms.is_param(object) { Flags::NOT_MOVED | Flags::ESCAPED } else { Flags::NOT_MOVED };
            if marks.status != Status::Unowned || marks.flags.intersects(telling) {
                (object, marks.status, marks.flags & telling).hash(&mut hasher);
            }
        }
        // Callers can rule out the case of a null argument only if it stands alone.
        let mut ranges = state.heap().ranges().iter().filter(|_| state.returning().is_some());
        ranges.find(|&(sym, range)| range == Range::ZERO && values.is_pointer_param(sym)).hash(&mut hasher);
        Shape { whole: hasher.finish(), own, blocks, own_blocks }
    }
}

impl Survey<'_> {
    fn is_tracked(&self, value: Value) -> bool {
        self.state.heap().marks_of(self.terms.object(value.sym)).status != Status::Unowned
    }

    fn is_block(&self, object: Sym) -> bool {
        matches!(self.terms.get(object), Term::Block(_)) && self.is_tracked(object.into())
    }

    fn add_pointer(&mut self, pointer: Value) {
        let object = self.terms.object(pointer.sym);
        if self.is_block(object) && !self.blocks.contains(&object) {
            self.blocks.push(object);
        }
        let name = self.blocks.iter().position(|&block| block == object).ok_or(object);
        (name, (object == pointer.sym).then_some(pointer.offset)).hash(&mut self.hasher);
    }

    fn add_links(&mut self, is_holder: impl Fn(&Self, Sym) -> bool) {
        for index in 0..self.links.len() {
            let (address, value) = self.links[index];
            if is_holder(self, self.terms.object(address.sym)) {
                self.add_pointer(address);
                self.add_pointer(value);
            }
        }
    }

    fn enter_blocks(&mut self) {
        while let Some(&block) = self.blocks.get(self.entered) {
            self.entered += 1;
            let marks = self.state.heap().marks_of(block);
            (marks.status, marks.flags & (Flags::NOT_MOVED | Flags::UNPROVEN)).hash(&mut self.hasher);
            self.add_links(|_, holder| holder == block);
        }
    }
}
