//! What a call of a function does, as a few cases that each have a condition and an outcome.

use serde::{Deserialize, Serialize};

use super::{Cell, Flags, Heap, Marks, Range, Status, Sym, Term, Value};
use crate::cache::Digest;
use crate::ir::IdxVec;

/// Holds no position, so an edit that changes no behaviour leaves it equal and disturbs no caller.
#[derive(Debug, Hash, Serialize, Deserialize)]
pub struct Summary {
    /// Each term's parts come before it.
    pub terms: IdxVec<Sym, Term>,
    /// Empty for a function that never returns.
    pub cases: Vec<PrePost>,
    /// Some path aborts, so a call that meets no case's condition does not return.
    pub may_abort: bool,
    /// Some path leaves by `longjmp`, abandoning the frames of its callers.
    pub may_jump: bool,
    /// How many sites the cases name.
    pub sites: u32,
    /// For each named parameter, whether it is a `void *` or `char *`, which says nothing of members.
    pub untyped_params: Vec<bool>,
    /// The parameter that gives the size of the block returned, for a wrapper of `malloc`.
    pub size_param: Option<u32>,
}

/// The ranges of the inputs are its condition; the rest of the heap is its outcome.
#[derive(Debug, Hash, Serialize, Deserialize)]
pub struct PrePost {
    pub heap: Heap,
    pub result: Option<Value>,
    pub result_range: Range,
}

/// What a function is for, where that is all that it does to its caller's blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Allocates,
    Releases(u32),
    Resizes(u32),
    Aborts,
}

impl Summary {
    pub fn fingerprint(&self) -> u64 {
        Digest::of(self).short()
    }

    pub fn object(&self, sym: Sym) -> Sym {
        match self.terms[sym] {
            Term::Element { base, .. } => self.object(base),
            _ => sym,
        }
    }

    pub fn param(&self, sym: Sym) -> Option<u32> {
        match self.terms[sym] {
            Term::Param(position) => Some(position),
            _ => None,
        }
    }

    pub fn allocates(&self) -> bool {
        self.cases.iter().any(|case| case.heap.owns_any())
    }

    /// What some case releases.
    pub fn released(&self) -> impl Iterator<Item = Sym> {
        self.cases.iter().flat_map(|case| case.heap.with_status(Status::Released))
    }

    pub fn returns_fresh(&self, case: &PrePost) -> bool {
        case.result.is_some_and(|result| case.heap.owns(self.object(result.sym)))
    }

    /// Whether a case takes an input off its caller's hands.
    pub fn takes(&self, case: &PrePost, input: Sym) -> bool {
        let marks = case.heap.marks_of(input);
        marks.status == Status::Released
            || marks.flags.contains(Flags::ESCAPED)
            || case.heap.pointers().any(|(_, value)| self.may_be(value.sym, input))
    }

    fn may_be(&self, pointer: Sym, object: Sym) -> bool {
        match self.terms[self.object(pointer)] {
            Term::Either(_, left, right) => self.may_be(left, object) || self.may_be(right, object),
            _ => self.object(pointer) == object,
        }
    }

    pub fn has_effects(&self) -> bool {
        let changes = |heap: &Heap| {
            heap.ran_unknown_code()
                || heap.cells().len() > 0
                || !heap.zeros().is_empty()
                || heap
                    .marks()
                    .iter()
                    .any(|(_, marks)| marks.status != Status::Unowned || !marks.flags.is_empty())
        };
        self.cases.iter().any(|case| changes(&case.heap))
    }

    /// Whether it does no more to what its arguments lead to than read it, and write numbers in them.
    pub fn only_borrows(&self) -> bool {
        let is_given = |sym| self.is_given(sym);
        let is_number = |sym| {
            matches!(
                self.terms[sym],
                Term::Binary(..) | Term::Compare(..) | Term::Loaded { is_pointer: false, .. }
            )
        };
        let is_harmless = |case: &PrePost| {
            let keeps_marks = |(sym, marks): (Sym, Marks)| {
                !is_given(sym) || (marks.status == Status::Unowned && Flags::SCRIBBLED.contains(marks.flags))
            };
            let keeps_cell = |(address, cell): (Value, Cell)| match cell.is_pointer {
                true => !is_given(address.sym) && !is_given(cell.value.sym),
                false => !is_given(address.sym) || self.param(self.object(address.sym)).is_some(),
            };
            case.heap.marks().iter().all(keeps_marks)
                && case.heap.cells().iter().all(keeps_cell)
                && case.heap.zeros().iter().all(|zeros| !is_given(zeros.base))
                && case.result.is_none_or(|result| is_number(result.sym) || !is_given(result.sym))
        };
        self.cases.iter().all(is_harmless)
    }

    /// Whether a symbol is an argument, or is computed from one.
    pub fn is_given(&self, sym: Sym) -> bool {
        self.mentions(sym, &|term| matches!(term, Term::Param(_) | Term::VarArgs))
    }

    fn mentions(&self, sym: Sym, test: &impl Fn(Term) -> bool) -> bool {
        self.terms[sym].mentions(&|part| self.terms[part], test)
    }

    /// Whether a value is one that the function lost track of, and that nothing of its caller's leads to.
    pub fn is_obscure(&self, case: &PrePost, sym: Sym) -> bool {
        matches!(self.terms[sym], Term::Unknown(_) | Term::Either(..) | Term::Block(_))
            && !case.heap.owns(sym)
            && !self.mentions(sym, &|term| matches!(term, Term::Param(_)))
            && case.heap.pointers().all(|(_, value)| value.sym != sym)
    }

    /// Whether a symbol is a number in a global variable.
    pub fn is_global_flag(&self, sym: Sym) -> bool {
        matches!(self.terms[sym], Term::Loaded { base, is_pointer: false, .. } if matches!(self.terms[base], Term::Global(_)))
    }

    pub fn role(&self) -> Option<Role> {
        let released = self.released().find_map(|sym| self.param(sym));
        match (self.cases.iter().any(|case| self.returns_fresh(case)), released) {
            (true, None) => {
                let fresh_or_null =
                    |case: &PrePost| self.returns_fresh(case) || case.result_range == Range::ZERO;
                self.cases.iter().all(fresh_or_null).then_some(Role::Allocates)
            }
            (true, Some(position)) => Some(Role::Resizes(position)),
            (false, Some(position)) => Some(Role::Releases(position)),
            (false, None) => self.cases.is_empty().then_some(Role::Aborts),
        }
    }
}
