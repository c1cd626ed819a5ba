//! Adds conditions to a path.

use super::Memory;
use crate::ir::{BinaryOp, CompareOp};
use crate::ownership::domain::{Cell, Flags, Holder, Loss, Marks, Range, State, Status, Sym, Term, Value};
use crate::ownership::heuristics::empty_buffer;
use crate::ownership::symex::Reason;

impl Memory<'_> {
    /// Adds a comparison to what the path knows, and says whether the path is still possible.
    pub fn assume(&mut self, state: &mut State, op: CompareOp, left: Value, right: Value) -> bool {
        let (comparison, range) = self.values.comparison(state, op, left, right);
        if let Some(holds) = self.values.truth(state, comparison, range) {
            return holds;
        }
        let Some(narrowed) = range.satisfying(comparison.op, comparison.constant) else { return false };
        if comparison.left == comparison.right {
            true
        } else if op == CompareOp::NotEqual && narrowed.contains(comparison.constant) {
            state.heap_mut().set_range(self.values.intern(comparison.equality()), Range::ZERO);
            true
        } else if comparison.right == Sym::ZERO {
            self.restrict(state, comparison.left.into(), narrowed)
        } else {
            state.heap_mut().set_range(self.values.intern(comparison.difference()), narrowed);
            if op == CompareOp::Equal && self.terms().object(left.sym) != self.terms().object(right.sym) {
                // The block has a second name, which the path cannot follow.
                for pointer in [left, right] {
                    if state.heap().owns(self.terms().object(pointer.sym)) {
                        self.escape(state, pointer, Reason::MayAlias);
                    }
                }
            }
            let (a, b) = (self.values.range(state, left), self.values.range(state, right));
            op != CompareOp::Equal || (self.restrict(state, left, b) && self.restrict(state, right, a))
        }
    }

    /// Assumes that a value lies in a range, and says whether it can.
    pub fn restrict(&mut self, state: &mut State, value: Value, range: Range) -> bool {
        let known = self.values.range(state, value);
        let Some(narrowed) = known.meet(range) else { return false };
        if let Term::Binary(BinaryOp::Multiply, left, right) = self.terms().get(value.sym)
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
        match (self.terms().get(value.sym), narrowed.constant()) {
            (Term::Compare(op, left, right), Some(truth)) => {
                return self.assume(state, if truth == 0 { op.negated() } else { op }, left, right);
            }
            (Term::Block(_), Some(0)) if state.heap().marks_of(value.sym).status == Status::Owned => {
                match state.heap().marks_of(value.sym) {
                    Marks { allocated: Some(site), flags, .. } if flags.contains(Flags::FALLIBLE) => {
                        self.trace_failure(state, site)
                    }
                    Marks { allocated: Some(site), .. } => self.lack_memory(state, site),
                    _ => state.heap_mut().note_failed_allocation(),
                }
                state.heap_mut().remove_marks(value.sym);
                self.havoc(state, value.sym, Flags::CLOBBERED, Reason::Lost);
                state.heap_mut().remove_marks(value.sym);
            }
            (_, Some(0)) if let Some(&site) = self.allocations.get(&value.sym) => {
                self.lack_memory(state, site)
            }
            (Term::Element { .. }, Some(0)) => self.nullify(state, value.sym),
            _ if range.high() <= 0 && known.high() > 0 => {
                empty_buffer::doubt_buffers_beside(self.terms(), state, value.sym)
            }
            _ => {}
        }
        state.heap_mut().set_range(value.sym, narrowed);
        true
    }

    /// `assume`, where a negative operand stands for a very large one.
    pub fn assume_unsigned(&mut self, state: &mut State, op: CompareOp, left: Value, right: Value) -> bool {
        let (smaller, larger) = match op {
            CompareOp::Equal | CompareOp::NotEqual => return self.assume(state, op, left, right),
            CompareOp::Less | CompareOp::LessOrEqual => (left, right),
            CompareOp::Greater | CompareOp::GreaterOrEqual => (right, left),
        };
        let (small, large) = (self.values.range(state, smaller), self.values.range(state, larger));
        match (small.high() < 0, large.high() < 0) {
            (true, true) => self.assume(state, op, left, right),
            (true, false) => large.low() < 0,
            (false, true) => true,
            (false, false) => {
                self.restrict(state, smaller, Range::NON_NEGATIVE) && self.assume(state, op, left, right)
            }
        }
    }

    /// A pointer that was somewhere in an object or null has turned out to be null.
    fn nullify(&mut self, state: &mut State, pointer: Sym) {
        let object = self.terms().object(pointer);
        if !state.heap().owns(object) || self.values.range(state, object.into()).contains(0) {
            return;
        }
        // Whether a member of such a list can be null is not known, so nothing is said of its loss.
        if state.heap().has_flag(object, Flags::SELF_CONTAINED)
            && !state.held_values().any(|value| value.sym == object)
        {
            return self.escape(state, object.into(), Reason::MayAlias);
        }
        for (var, value) in state.registers().clone().iter().filter(|(_, value)| value.sym == pointer) {
            state.set_register(var, Value::NULL);
            self.drop_pointer(state, Holder::Register(var), value, Loss::Advanced, None);
        }
        for (address, cell) in
            state.heap().cells().clone().iter().filter(|(_, cell)| cell.value.sym == pointer)
        {
            state.heap_mut().set_cell(address, Cell { value: Value::NULL, ..cell });
            self.drop_pointer(state, Holder::Cell(address), cell.value, Loss::Advanced, None);
        }
    }
}
