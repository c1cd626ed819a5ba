//! How large a number can be: an interval from types, arithmetic and the tests on the way.

use super::{Chains, Direction, reach};
use crate::ir::{BinaryOp, CompareOp, Guard, Operand, Position, Rvalue, StatementKind, Type, VarId};

/// Definitions that are looked through, one behind the other.
const MAX_DEPTH: usize = 6;

/// From the least value to the greatest.
type Interval = (i128, i128);

const ANY: Interval = (i64::MIN as i128, u64::MAX as i128);

impl Chains<'_> {
    /// The greatest value that an operand can have at a position.
    pub fn upper_bound(&self, value: Operand, at: Position) -> i128 {
        self.interval(value, at, MAX_DEPTH).1
    }

    fn interval(&self, value: Operand, at: Position, depth: usize) -> Interval {
        let var = match value {
            Operand::Int(number) => return (number.into(), number.into()),
            Operand::Var(var) if depth > 0 => var,
            _ => return ANY,
        };
        let of_type = match self.function.vars[var].ty {
            Type::Bool => (0, 1),
            Type::Int { size: size @ 1..=8, signed: true } => {
                (-1 << (8 * size - 1), (1 << (8 * size - 1)) - 1)
            }
            Type::Int { size: size @ 1..=8, signed: false } => (0, (1 << (8 * size)) - 1),
            _ => ANY,
        };
        let defined = self.definitions[var].iter().map(|&at| self.defined_at(at, depth - 1));
        let defined = defined.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = match defined.filter(|_| !self.function.params.contains(&var)) {
            // A size that is negative is a mistake, and is not taken to wrap round.
            Some((low, high)) if high <= of_type.1 => (low.max(of_type.0), high),
            _ => of_type,
        };
        (low, self.tested_bound(var, at).map_or(high, |bound| bound.min(high)))
    }

    fn defined_at(&self, at: Position, depth: usize) -> Interval {
        let of = |value| self.interval(value, at, depth);
        let StatementKind::Assign(_, ref value) = *self.at(at) else { return ANY };
        match *value {
            Rvalue::Use(from) | Rvalue::Convert(from) => of(from),
            Rvalue::Compare(..) => (0, 1),
            Rvalue::Binary(op, left, right) => match (op, of(left), of(right)) {
                (BinaryOp::Add, a, b) => (a.0 + b.0, a.1 + b.1),
                (BinaryOp::Subtract, a, b) => (a.0 - b.1, a.1 - b.0),
                (BinaryOp::Multiply, a, b @ (0.., _)) | (BinaryOp::Multiply, b @ (0.., _), a) => {
                    (a.0.min(0).saturating_mul(b.1), a.1.max(0).saturating_mul(b.1))
                }
                (BinaryOp::Divide, a, (divisor @ 1.., _)) => (a.0.min(0), a.1.max(0) / divisor),
                (BinaryOp::Remainder, a, (1.., modulus)) => (a.0.min(0), modulus - 1),
                (BinaryOp::And, _, (0.., mask)) => (0, mask),
                _ => ANY,
            },
            _ => ANY,
        }
    }

    /// The least bound that every way to a position has tested since the register was last set.
    fn tested_bound(&self, var: VarId, at: Position) -> Option<i128> {
        let bounds = self.tests_of(var).iter().filter_map(|&(_, target, guard)| {
            let Guard::Compare { op, left, right, .. } = guard else { return None };
            let (op, limit) = if left == Operand::Var(var) { (op, right) } else { (op.mirrored(), left) };
            let bound = match (op, limit) {
                (CompareOp::Less, Operand::Int(limit @ 1..)) => i128::from(limit) - 1,
                (CompareOp::LessOrEqual | CompareOp::Equal, Operand::Int(limit @ 0..)) => limit.into(),
                _ => return None,
            };
            let passed = Position::start_of(target);
            let has_one_way_in =
                self.function.cfg.neighbors_directed(target, Direction::Incoming).count() == 1;
            let before = reach(self.function, [at], Direction::Incoming, &[], |it| it != passed);
            let is_tested = !before.contains(&Position::start_of(self.function.entry))
                && !self.definitions[var].iter().any(|it| before.contains(it));
            (has_one_way_in && (is_tested || at == passed)).then_some(bound)
        });
        bounds.min()
    }
}
