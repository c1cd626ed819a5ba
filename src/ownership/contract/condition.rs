//! The condition under which a function has an effect, in words.

use std::fmt;

use super::reader::Reader;
use crate::ownership::domain::{PrePost, Range, Sym};
use crate::source::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum When {
    Always,
    Returns(i64),
    ReturnsOtherThan(i64),
    /// Its result is not negative, or is a pointer that is not null.
    Succeeds,
    Fails,
    /// What C spells so is this number, or any other. A pointer's number is zero.
    Input {
        text: String,
        is_pointer: bool,
        is_equal: bool,
        number: i64,
    },
    ArgumentIsNull(usize),
    /// This allocator may recycle the block instead, in a pool or in place. The caller's duty is the same.
    NotRecycled(Name),
    Sometimes,
}

impl When {
    /// Whether what the caller must do is the same after every call.
    pub fn is_unconditional(&self) -> bool {
        matches!(self, Self::Always | Self::NotRecycled(_))
    }
}

/// A clause that can follow "when". Code stands in backticks.
impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Always => f.write_str("it is called"),
            Self::Returns(result) => write!(f, "it returns {result}"),
            Self::ReturnsOtherThan(0) => f.write_str("it returns non-zero"),
            Self::ReturnsOtherThan(result) => write!(f, "it does not return {result}"),
            Self::Succeeds => f.write_str("it succeeds"),
            Self::Fails => f.write_str("it fails"),
            Self::Input { text, is_pointer, is_equal, number } => {
                write!(f, "`{text}` is {}", if *is_equal { "" } else { "not " })?;
                if *is_pointer { f.write_str("NULL") } else { write!(f, "{number}") }
            }
            Self::ArgumentIsNull(position) => write!(f, "argument {} is NULL", position + 1),
            Self::NotRecycled(allocator) => write!(f, "`{allocator}` does not recycle the block"),
            Self::Sometimes => f.write_str("it takes certain paths"),
        }
    }
}

impl Reader<'_> {
    /// What tells the cases that have an effect from the others: the result if it does, or else an input.
    pub(super) fn condition(&self, with: &[&PrePost], without: &[&PrePost]) -> When {
        if without.is_empty() {
            return When::Always;
        }
        let split = |range: &dyn Fn(&PrePost) -> Range| {
            let join = |cases: &[&PrePost]| cases.iter().map(|case| range(case)).reduce(Range::join);
            join(with).zip(join(without)).filter(|(with, without)| with.meet(*without).is_none())
        };
        let by_result = || {
            let (with, without) = split(&|case| case.result_range)?;
            Some(match (with.constant(), without.constant()) {
                (Some(0), _) if self.returns_pointer() => When::Fails,
                (_, Some(0)) if self.returns_pointer() => When::Succeeds,
                _ if self.returns_pointer() => return None,
                (Some(result), _) => When::Returns(result),
                _ if with.low() >= 0 && without.high() < 0 => When::Succeeds,
                (_, Some(result)) => When::ReturnsOtherThan(result),
                _ => return None,
            })
        };
        let by_input = |input: Sym| {
            let (with, without) = split(&|case| case.heap.ranges().get(input).unwrap_or(Range::ANY))?;
            let (number, is_equal) =
                with.constant().map(|it| (it, true)).or(without.constant().map(|it| (it, false)))?;
            let (text, is_pointer) = self.spell_input(input)?;
            (!is_pointer || number == 0).then_some(When::Input { text, is_pointer, is_equal, number })
        };
        let inputs = || with[0].heap.ranges().iter().find_map(|(input, _)| by_input(input));
        by_result().or_else(inputs).unwrap_or(When::Sometimes)
    }
}
