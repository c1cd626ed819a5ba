//! Decides comparisons. Each becomes a range: of one symbol, or of the difference of two.

use super::Values;
use crate::ir::{BinaryOp, CompareOp};
use crate::ownership::domain::{Range, State, Sym, Term, Value};
use crate::ownership::heuristics::growing_size;

/// Stands for the distance between two objects, which no offset can make up.
const APART: Range = Range::between(1 << 48, 1 << 49);

/// `left - right op constant`, where `right` is `Sym::ZERO` or less than `left`.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub left: Sym,
    pub right: Sym,
    pub op: CompareOp,
    pub constant: i64,
}

impl Comparison {
    fn new(op: CompareOp, left: Value, right: Value) -> Self {
        if left.sym < right.sym {
            return Self::new(op.mirrored(), right, left);
        }
        Self { left: left.sym, right: right.sym, op, constant: right.offset.wrapping_sub(left.offset) }
    }

    pub fn difference(self) -> Term {
        Term::Binary(BinaryOp::Subtract, self.left.into(), self.right.into())
    }

    /// Known to be false when a constant is excluded that a range has no room for.
    pub fn equality(self) -> Term {
        Term::Compare(CompareOp::Equal, self.left.into(), Value { sym: self.right, offset: self.constant })
    }
}

impl Values {
    /// The numbers that a value may be on a path.
    #[inline]
    pub fn range(&self, state: &State, value: Value) -> Range {
        if value.sym == Sym::ZERO {
            Range::exactly(value.offset)
        } else {
            self.range_of_symbolic(state, value)
        }
    }

    fn range_of_symbolic(&self, state: &State, value: Value) -> Range {
        let inherent = match self.terms.get(value.sym) {
            Term::Static | Term::Global(_) | Term::Local(_) => return Range::POSITIVE,
            term if value.offset != 0 && self.is_pointer(term) => return Range::POSITIVE,
            Term::Block(_) | Term::Element { stride: 0, .. } => Range::NON_NEGATIVE,
            Term::Element { .. } => Range::POSITIVE,
            Term::Compare(op, left, right) => self
                .decide(state, op, left, right)
                .map_or(Range::between(0, 1), |holds| Range::exactly(holds.into())),
            Term::Binary(BinaryOp::Subtract, left, right) => self.distance(state, left.sym, right.sym),
            Term::Binary(BinaryOp::And, _, Value { sym: Sym::ZERO, offset: mask @ 0.. }) => {
                Range::between(0, mask)
            }
            Term::Binary(..) if growing_size::is_non_zero(self, state, value.sym) => Range::NON_ZERO,
            _ => {
                return state
                    .heap()
                    .ranges()
                    .get(value.sym)
                    .map_or(Range::ANY, |known| known.shifted(value.offset));
            }
        };
        let known = state.heap().ranges().get(value.sym);
        known.map_or(inherent, |known| known.meet(inherent).unwrap_or(known)).shifted(value.offset)
    }

    pub fn is_null(&self, state: &State, value: Value) -> bool {
        self.range(state, value) == Range::ZERO
    }

    pub fn is_pointer_param(&self, sym: Sym) -> bool {
        self.terms.is_param(sym) && self.is_pointer(self.terms.get(sym))
    }

    fn is_pointer(&self, term: Term) -> bool {
        match term {
            Term::Loaded { is_pointer, .. } => is_pointer,
            Term::Param(position) => self.pointer_params[position as usize],
            _ => matches!(term, Term::Block(_) | Term::Either(..) | Term::Element { .. }),
        }
    }

    /// What follows about `left - right` from each on its own.
    fn distance(&self, state: &State, left: Sym, right: Sym) -> Range {
        let (a, b) = (self.range(state, left.into()), self.range(state, right.into()));
        let (from, to) = (self.terms.object(left), self.terms.object(right));
        let is_private = |object| state.heap().owns(object) || self.terms.is_local(object);
        let is_named = |object| {
            matches!(self.terms.get(object), Term::Static | Term::Global(_) | Term::Local(_) | Term::Block(_))
        };
        // No load can yield a block that is not in memory, and no unknown code one that it never saw.
        let is_unrelated = |one, other| match self.terms.get(other) {
            Term::Unknown(_) => state.heap().owns(one),
            Term::Loaded { is_pointer: true, .. } | Term::Either(..) => {
                state.heap().owns(one)
                    && !self.is_in_memory(state, one)
                    && !self.terms.derives_from(other, one)
            }
            _ => false,
        };
        let differs = |one, other| {
            is_private(one) && (is_named(other) || self.terms.is_input(other) || is_unrelated(one, other))
        };
        if from != to && a != Range::ZERO && b != Range::ZERO {
            if differs(from, to) || (is_named(from) && is_named(to)) {
                return APART;
            } else if differs(to, from) {
                return Range::between(-APART.high(), -APART.low());
            }
        }
        let bound = |x: i64, y: i64, open| {
            if [x, y].iter().any(|&end| end == i64::MIN || end == i64::MAX) {
                open
            } else {
                x.saturating_sub(y)
            }
        };
        let range = Range::between(bound(a.low(), b.high(), i64::MIN), bound(a.high(), b.low(), i64::MAX));
        if a.meet(b).is_none() { range.meet(Range::NON_ZERO).unwrap_or(range) } else { range }
    }

    /// A comparison in normal form, with the range of its left side.
    pub(in crate::ownership::symex) fn comparison(
        &self,
        state: &State,
        op: CompareOp,
        left: Value,
        right: Value,
    ) -> (Comparison, Range) {
        let (left, right) = (self.resolve(state, left), self.resolve(state, right));
        let comparison = Comparison::new(op, left, right);
        let range = if comparison.left == comparison.right {
            if comparison.left == Sym::STATIC { Range::ANY } else { Range::ZERO }
        } else if comparison.right == Sym::ZERO {
            let value = if left.sym == Sym::ZERO { right } else { left };
            self.range(state, value).shifted(value.offset.wrapping_neg())
        } else {
            match self.terms.find(comparison.difference()) {
                Some(difference) => self.range(state, difference.into()),
                None => self.distance(state, comparison.left, comparison.right),
            }
        };
        (comparison, range)
    }

    pub(in crate::ownership::symex) fn truth(
        &self,
        state: &State,
        comparison: Comparison,
        range: Range,
    ) -> Option<bool> {
        let Comparison { op, constant, .. } = comparison;
        if range.satisfying(op, constant).is_none() {
            return Some(false);
        }
        if range.satisfying(op.negated(), constant).is_none() {
            return Some(true);
        }
        let needs_room =
            matches!(op, CompareOp::Equal | CompareOp::NotEqual) && !Range::can_exclude(constant);
        let equality = needs_room.then(|| self.terms.find(comparison.equality()))??;
        (state.heap().ranges().get(equality)? == Range::ZERO).then_some(op == CompareOp::NotEqual)
    }

    /// Whether a comparison holds, if the path knows.
    pub fn decide(&self, state: &State, op: CompareOp, left: Value, right: Value) -> Option<bool> {
        let (comparison, range) = self.comparison(state, op, left, right);
        self.truth(state, comparison, range)
    }
}
