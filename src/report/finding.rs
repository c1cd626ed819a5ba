//! Likely defects and advice, with their traces and fixes.

use crate::source::{Location, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub location: Location,
    pub rule: Rule,
    pub function: Name,
    /// Plain text; code stands in backticks.
    pub message: String,
    pub trace: Vec<Step>,
    pub fix: Option<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Leak,
    UseAfterFree,
    DoubleFree,
    StackCandidate,
    DeadStore,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub location: Location,
    pub function: Name,
    pub message: String,
}

/// Edits that do not overlap, and are safe on every path when applied together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    pub location: Location,
    /// Its line ends are those of the file.
    pub text: String,
}

impl Rule {
    pub const ALL: [Self; 5] =
        [Self::Leak, Self::UseAfterFree, Self::DoubleFree, Self::StackCandidate, Self::DeadStore];

    pub fn code(self) -> &'static str {
        match self {
            Self::Leak => "leak",
            Self::UseAfterFree => "use-after-free",
            Self::DoubleFree => "double-free",
            Self::StackCandidate => "stack-candidate",
            Self::DeadStore => "dead-store",
        }
    }

    pub fn is_advice(self) -> bool {
        matches!(self, Self::StackCandidate | Self::DeadStore)
    }
}
