//! The question that several heuristics answer: has a call taken a block that one of its cases leaves alone?

use super::{
    Heuristic, ambiguous_transfer, forgotten_flag, guessed_null, ignored_failure, refusing_destructor,
    replaced_buffer, unchecked_append, uncounted_reference,
};
use crate::ownership::domain::{Address, Flags, PrePost, State, Status, Sym, Term};
use crate::ownership::summary::Binding;
use crate::ownership::symex::{Reason, Values};

type Test = fn(&Handover) -> bool;

/// The first that applies is the reason.
static DOUBTS: [(&Heuristic, Test); 8] = [
    (&ambiguous_transfer::HEURISTIC, ambiguous_transfer::applies),
    (&guessed_null::HEURISTIC, guessed_null::applies),
    (&refusing_destructor::HEURISTIC, refusing_destructor::applies),
    (&uncounted_reference::HEURISTIC, uncounted_reference::applies),
    (&replaced_buffer::HEURISTIC, replaced_buffer::applies),
    (&ignored_failure::HEURISTIC, ignored_failure::applies),
    (&unchecked_append::HEURISTIC, unchecked_append::applies),
    (&forgotten_flag::HEURISTIC, forgotten_flag::applies),
];

/// An owned block that a callee is given, and one case of the callee that does not take it.
#[derive(Clone, Copy)]
pub struct Handover<'a> {
    pub values: &'a Values,
    pub state: &'a State,
    pub binding: &'a Binding<'a>,
    pub case: &'a PrePost,
    /// The block, as the summary names it.
    pub input: Sym,
    /// From `guessed_null::is_guess`, before the case's precondition was assumed.
    pub guesses_null: bool,
}

impl Handover<'_> {
    /// Why the block must be given up all the same, if it must.
    pub fn doubt(&self) -> Option<Reason> {
        let mut doubts = DOUBTS.iter();
        doubts
            .find(|(heuristic, applies)| applies(self) && heuristic.fires())
            .map(|(heuristic, _)| heuristic.reason())
    }

    /// Whether the case overwrites the cell that the block was read from.
    pub(super) fn is_replaced(&self) -> bool {
        match self.binding.summary.terms[self.input] {
            Term::Loaded { base, offset, .. } => {
                self.case.heap.cells().get(Address { sym: base, offset }).is_some()
            }
            _ => false,
        }
    }

    /// A block that `realloc` may move is still the caller's in a case that leaves it where it is.
    pub(super) fn is_released_by(&self, other: &PrePost) -> bool {
        self.is_gone_in(other) && (self.is_replaced() || !other.heap.has_flag(self.input, Flags::MOVED))
    }

    pub(super) fn is_kept_by(&self, other: &PrePost) -> bool {
        !self.is_gone_in(other) && self.binding.summary.takes(other, self.input)
    }

    fn is_gone_in(&self, other: &PrePost) -> bool {
        other.heap.marks_of(self.input).status == Status::Released
    }
}
