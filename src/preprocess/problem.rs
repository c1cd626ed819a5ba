//! What can go wrong in preprocessing, and the limits that stop it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::budget::Cancelled;
use crate::source::{Location, Name};

/// Preprocessing goes on after one of these.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub location: Location,
    pub kind: ProblemKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ProblemKind {
    MissingHeader(Name),
    /// A condition calls this macro, which is not defined. It is taken as false.
    UnknownTest(Name),
    /// An `#error`, with its words.
    Error(String),
    /// A use of this macro has the wrong number of arguments, or lacks its `)`.
    BadUse(Name),
    /// A directive that breaks the rules, and how.
    Malformed(String),
}

/// Why a translation unit has no tokens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Cancelled,
    Limit { location: Location, limit: Limit },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    IncludeDepth,
    Includes,
    /// Macro uses inside the arguments of others, or operators in an `#if`.
    Nesting,
    /// Steps for one outermost use of a macro. A step is about one token read or made.
    Expansion,
    /// Steps for a translation unit.
    Work,
    Tokens,
}

impl Limit {
    pub const fn value(self) -> usize {
        match self {
            Self::IncludeDepth => 200,
            Self::Includes => 200_000,
            Self::Nesting => 1_000,
            Self::Expansion => 20_000_000,
            Self::Work => 200_000_000,
            Self::Tokens => 16_000_000,
        }
    }

    pub(super) fn check(self, value: usize, location: Location) -> Result<(), Failure> {
        if value > self.value() { Err(Failure::Limit { location, limit: self }) } else { Ok(()) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, unit) = match self {
            Self::IncludeDepth => ("include depth", "files"),
            Self::Includes => ("include count", "`#include`s"),
            Self::Nesting => ("preprocessor nesting", "levels"),
            Self::Expansion => ("macro expansion", "steps"),
            Self::Work => ("preprocessing work", "steps"),
            Self::Tokens => ("translation unit size", "tokens"),
        };
        write!(f, "the {what} limit of {} {unit} is exceeded", self.value())
    }
}

impl From<Cancelled> for Failure {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
