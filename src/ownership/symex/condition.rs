//! Decides and assumes comparisons. Each becomes a range: of one symbol, or of the difference of two.

use super::machine::Machine;
use crate::ir::{BinaryOp, CompareOp, Type};
use crate::ownership::domain::{Flags, Range, State, Status, Sym, Term, Value};

/// Stands for the distance between two objects, which no offset can make up.
const APART: Range = Range::between(1 << 48, 1 << 49);

/// `left - right op constant`, where `right` is `Sym::ZERO` or less than `left`.
#[derive(Clone, Copy)]
struct Comparison {
    left: Sym,
    right: Sym,
    op: CompareOp,
    constant: i64,
}

impl Comparison {
    fn new(op: CompareOp, left: Value, right: Value) -> Self {
        if left.sym < right.sym {
            return Self::new(op.mirrored(), right, left);
        }
        Self { left: left.sym, right: right.sym, op, constant: right.offset.wrapping_sub(left.offset) }
    }

    fn difference(self) -> Term {
        Term::Binary(BinaryOp::Subtract, self.left.into(), self.right.into())
    }

    /// Known to be false when a constant is excluded that a range has no room for.
    fn equality(self) -> Term {
        Term::Compare(CompareOp::Equal, self.left.into(), Value { sym: self.right, offset: self.constant })
    }
}

impl Machine<'_> {
    pub fn range(&self, state: &State, value: Value) -> Range {
        if value.sym == Sym::ZERO {
            return Range::exactly(value.offset);
        }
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
            Term::Binary(..) if self.has_grown(state, value.sym.into()) => Range::NON_ZERO,
            _ => Range::ANY,
        };
        let known = state.heap.ranges.get(value.sym);
        known.map_or(inherent, |known| known.meet(inherent).unwrap_or(known)).shifted(value.offset)
    }

    /// Whether a number is computed as sizes and capacities are, from something that is not zero.
    fn has_grown(&self, state: &State, value: Value) -> bool {
        let is_positive = |part: Value| part.offset > 0 || !self.range(state, part).contains(0);
        match self.terms.get(value.sym) {
            _ if value.offset < 0 => false,
            Term::Binary(BinaryOp::Add, left, right) => is_positive(left) || is_positive(right),
            Term::Binary(BinaryOp::Multiply, left, right) => is_positive(left) && is_positive(right),
            Term::Binary(BinaryOp::ShiftLeft, left, _) => is_positive(left),
            Term::Binary(BinaryOp::Divide, left, Value { sym: Sym::ZERO, offset: 2 }) => {
                self.has_grown(state, left)
            }
            _ => false,
        }
    }

    pub fn is_null(&self, state: &State, value: Value) -> bool {
        self.range(state, value) == Range::ZERO
    }

    pub fn is_pointer_param(&self, sym: Sym) -> bool {
        self.terms.is_param(sym) && self.is_pointer(self.terms.get(sym))
    }

    fn is_pointer(&self, term: Term) -> bool {
        let function = self.context.function;
        match term {
            Term::Loaded { is_pointer, .. } => is_pointer,
            Term::Param(position) => {
                matches!(function.vars[function.params[position as usize]].ty, Type::Pointer(_))
            }
            _ => matches!(term, Term::Block(_) | Term::Either(..) | Term::Element { .. }),
        }
    }

    /// What follows about `left - right` from each on its own.
    fn distance(&self, state: &State, left: Sym, right: Sym) -> Range {
        let (a, b) = (self.range(state, left.into()), self.range(state, right.into()));
        let (from, to) = (self.terms.object(left), self.terms.object(right));
        let is_private = |object| state.heap.owns(object) || self.terms.is_local(object);
        let is_named = |object| {
            matches!(self.terms.get(object), Term::Static | Term::Global(_) | Term::Local(_) | Term::Block(_))
        };
        // No load can yield a block that is not in memory, and no unknown code one that it never saw.
        let is_unrelated = |one, other| match self.terms.get(other) {
            Term::Unknown(_) => state.heap.owns(one),
            Term::Loaded { is_pointer: true, .. } | Term::Either(..) => {
                state.heap.owns(one) && !self.is_in_memory(state, one) && !self.derives_from(other, one)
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

    fn comparison(&self, state: &State, op: CompareOp, left: Value, right: Value) -> (Comparison, Range) {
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

    fn truth(&self, state: &State, comparison: Comparison, range: Range) -> Option<bool> {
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
        (state.heap.ranges.get(equality)? == Range::ZERO).then_some(op == CompareOp::NotEqual)
    }

    pub fn decide(&self, state: &State, op: CompareOp, left: Value, right: Value) -> Option<bool> {
        let (comparison, range) = self.comparison(state, op, left, right);
        self.truth(state, comparison, range)
    }

    /// Adds a comparison to what the path knows, and says whether the path is still possible.
    pub fn assume(&mut self, state: &mut State, op: CompareOp, left: Value, right: Value) -> bool {
        let (comparison, range) = self.comparison(state, op, left, right);
        if let Some(holds) = self.truth(state, comparison, range) {
            return holds;
        }
        let Some(narrowed) = range.satisfying(comparison.op, comparison.constant) else { return false };
        if comparison.left == comparison.right {
            true
        } else if op == CompareOp::NotEqual && narrowed.contains(comparison.constant) {
            state.heap.ranges.insert(self.terms.intern(comparison.equality()), Range::ZERO);
            true
        } else if comparison.right == Sym::ZERO {
            self.restrict(state, comparison.left.into(), narrowed)
        } else {
            state.heap.ranges.insert(self.terms.intern(comparison.difference()), narrowed);
            let (a, b) = (self.range(state, left), self.range(state, right));
            op != CompareOp::Equal || (self.restrict(state, left, b) && self.restrict(state, right, a))
        }
    }

    /// Assumes that a value lies in a range, and says whether it can.
    pub fn restrict(&mut self, state: &mut State, value: Value, range: Range) -> bool {
        let known = self.range(state, value);
        let Some(narrowed) = known.meet(range) else { return false };
        if let Term::Binary(BinaryOp::Multiply, left, right) = self.terms.get(value.sym)
            && value.offset == 0
            && !range.contains(0)
            && !(self.restrict(state, left, Range::NON_ZERO) && self.restrict(state, right, Range::NON_ZERO))
        {
            return false;
        }
        if narrowed == known {
            return true;
        }
        let narrowed = narrowed.shifted(value.offset.wrapping_neg());
        match (self.terms.get(value.sym), narrowed.constant()) {
            (Term::Compare(op, left, right), Some(truth)) => {
                return self.assume(state, if truth == 0 { op.negated() } else { op }, left, right);
            }
            (Term::Block(_), Some(0)) if state.heap.marks_of(value.sym).status == Status::Owned => {
                state.heap.lacked_memory = true;
                state.heap.marks.remove(value.sym);
                self.expose(state, value.sym, Flags::CLOBBERED);
                state.heap.marks.remove(value.sym);
            }
            (Term::Element { .. }, Some(0)) => self.nullify(state, value.sym),
            _ if range.high() <= 0 && known.high() > 0 => self.doubt_buffers_beside(state, value.sym),
            _ => {}
        }
        state.heap.ranges.insert(value.sym, narrowed);
        true
    }

    /// `assume`, where a negative operand stands for a very large one.
    pub fn assume_unsigned(&mut self, state: &mut State, op: CompareOp, left: Value, right: Value) -> bool {
        let (smaller, larger) = match op {
            CompareOp::Equal | CompareOp::NotEqual => return self.assume(state, op, left, right),
            CompareOp::Less | CompareOp::LessOrEqual => (left, right),
            CompareOp::Greater | CompareOp::GreaterOrEqual => (right, left),
        };
        let (small, large) = (self.range(state, smaller), self.range(state, larger));
        match (small.high() < 0, large.high() < 0) {
            (true, true) => self.assume(state, op, left, right),
            (true, false) => large.low() < 0,
            (false, true) => true,
            (false, false) => {
                self.restrict(state, smaller, Range::NON_NEGATIVE) && self.assume(state, op, left, right)
            }
        }
    }
}
