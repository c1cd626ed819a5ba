//! Likely defects and advice, with their traces and fixes.

use super::Rule;
use crate::source::{Location, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub location: Location,
    pub rule: Rule,
    pub function: Name,
    /// Plain text; code stands in backticks.
    pub message: String,
    pub trace: Vec<Step>,
    pub fix: Option<Remedy>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub location: Location,
    pub function: Name,
    pub message: String,
}

/// The fix of a finding, in one of two tiers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Remedy {
    pub fix: Fix,
    /// Why it needs review, as a clause; `None` if it is proved safe.
    pub review: Option<&'static str>,
}

/// Edits that do not overlap, and must be applied together.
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

impl Remedy {
    /// Its tier, for programs.
    pub fn safety(&self) -> &'static str {
        if self.review.is_some() { "needs-review" } else { "safe" }
    }

    /// The fix's title, and why it needs review if it does.
    pub fn describe(&self) -> String {
        match self.review {
            Some(reason) => format!("{} (needs review: {reason})", self.fix.title),
            None => self.fix.title.clone(),
        }
    }
}
