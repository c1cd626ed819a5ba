//! The numbers that a value may be: an interval, less some small constants.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::ir::CompareOp;

/// Holes are kept for the 64 numbers from here on, where status codes and enumerators live.
const FIRST_HOLE: i64 = -8;

/// Never empty, and its ends are never holes. An end at the limit of `i64` stands for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Range {
    low: i64,
    high: i64,
    holes: u64,
}

impl Range {
    pub const ANY: Self = Self::between(i64::MIN, i64::MAX);
    pub const ZERO: Self = Self::exactly(0);
    pub const NON_ZERO: Self = Self { holes: 1 << -FIRST_HOLE, ..Self::ANY };
    pub const NON_NEGATIVE: Self = Self::between(0, i64::MAX);
    pub const POSITIVE: Self = Self::between(1, i64::MAX);

    pub const fn between(low: i64, high: i64) -> Self {
        Self { low, high, holes: 0 }
    }

    pub const fn exactly(number: i64) -> Self {
        Self::between(number, number)
    }

    /// Whether a range can leave out this number from its middle.
    pub fn can_exclude(number: i64) -> bool {
        hole(number) != 0
    }

    pub fn low(self) -> i64 {
        self.low
    }

    pub fn high(self) -> i64 {
        self.high
    }

    #[inline]
    pub fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    #[inline]
    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number) && self.holes & hole(number) == 0
    }

    pub fn includes(self, other: Self) -> bool {
        self.meet(other) == Some(other)
    }

    /// The part for which `x op number` holds. It may be too large, when a hole cannot be kept.
    pub fn satisfying(self, op: CompareOp, number: i64) -> Option<Self> {
        self.meet(match op {
            CompareOp::Equal => Self::exactly(number),
            CompareOp::NotEqual if number == self.low => Self::between(number.checked_add(1)?, i64::MAX),
            CompareOp::NotEqual if number == self.high => Self::between(i64::MIN, number.checked_sub(1)?),
            CompareOp::NotEqual => Self { holes: hole(number), ..Self::ANY },
            CompareOp::Less => Self::between(i64::MIN, number.checked_sub(1)?),
            CompareOp::LessOrEqual => Self::between(i64::MIN, number),
            CompareOp::Greater => Self::between(number.checked_add(1)?, i64::MAX),
            CompareOp::GreaterOrEqual => Self::between(number, i64::MAX),
        })
    }

    #[inline]
    pub fn meet(self, other: Self) -> Option<Self> {
        let (mut low, mut high) = (self.low.max(other.low), self.high.min(other.high));
        let holes = self.holes | other.holes;
        if holes == 0 {
            return (low <= high).then_some(Self::between(low, high));
        }
        while holes & hole(low) != 0 {
            low += 1;
        }
        while holes & hole(high) != 0 {
            high -= 1;
        }
        (low <= high).then(|| Self { low, high, holes: holes & window(low, high) })
    }

    #[inline]
    pub fn join(self, other: Self) -> Self {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        let absent = |range: Self| range.holes | !window(range.low, range.high);
        Self { low, high, holes: absent(self) & absent(other) & window(low, high) }
    }

    #[inline]
    pub fn shifted(self, by: i64) -> Self {
        if by == 0 {
            return self;
        }
        let shift = |end: i64| if end == i64::MIN || end == i64::MAX { end } else { end.saturating_add(by) };
        let distance = u32::try_from(by.unsigned_abs()).unwrap_or(u32::MAX);
        let holes =
            if by > 0 { self.holes.unbounded_shl(distance) } else { self.holes.unbounded_shr(distance) };
        Self { low: shift(self.low), high: shift(self.high), holes }
    }

    /// Which of negative, zero and positive it may be: all that most callers ask of a result.
    pub fn signs(self) -> [bool; 3] {
        [self.low < 0, self.contains(0), self.high > 0]
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.low, self.high) {
            (i64::MIN, i64::MAX) => f.write_str("anything")?,
            (i64::MIN, high) => write!(f, "at most {high}")?,
            (low, i64::MAX) => write!(f, "at least {low}")?,
            (low, high) if low == high => write!(f, "{low}")?,
            (low, high) => write!(f, "{low} to {high}")?,
        }
        let holes = (FIRST_HOLE..FIRST_HOLE + 64).filter(|&number| self.holes & hole(number) != 0);
        let holes: Vec<String> = holes.map(|number| number.to_string()).collect();
        if holes.is_empty() { Ok(()) } else { write!(f, " but {}", holes.join(", ")) }
    }
}

fn hole(number: i64) -> u64 {
    window(number, number)
}

/// The bits of the numbers from `low` to `high`.
fn window(low: i64, high: i64) -> u64 {
    let from = |number: i64| u64::MAX.unbounded_shl(number.saturating_sub(FIRST_HOLE).clamp(0, 64) as u32);
    from(low) & !from(high.saturating_add(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_range(random: &mut fastrand::Rng) -> Range {
        let ops = [CompareOp::NotEqual, CompareOp::NotEqual, CompareOp::Less, CompareOp::GreaterOrEqual];
        (0..random.usize(..4)).fold(Range::ANY, |range, _| {
            range.satisfying(ops[random.usize(..ops.len())], random.i64(-12..60)).unwrap_or(range)
        })
    }

    #[test]
    fn meet_is_exact_and_join_and_shift_lose_no_number() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (a, b, by) = (random_range(&mut random), random_range(&mut random), random.i64(-70..70));
            for n in -14..62 {
                assert_eq!(a.meet(b).is_some_and(|both| both.contains(n)), a.contains(n) && b.contains(n));
                assert!(a.join(b).contains(n) || !(a.contains(n) || b.contains(n)));
                assert!(a.shifted(by).contains(n + by) || !a.contains(n));
            }
        }
    }

    #[test]
    fn a_join_of_failure_codes_still_excludes_success() {
        assert_eq!(Range::exactly(-1).join(Range::exactly(22)).signs(), [true, false, true]);
        assert_eq!(Range::NON_ZERO.join(Range::ZERO), Range::ANY);
    }
}
