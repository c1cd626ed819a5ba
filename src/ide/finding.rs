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
    pub fix: Option<Remedy>,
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

    /// One line, for a list of rules.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Leak => "A block is lost without being released",
            Self::UseAfterFree => "A block is used after its release",
            Self::DoubleFree => "A block is released twice",
            Self::StackCandidate => "A small block of fixed size never outlives its function",
            Self::DeadStore => "A pointer is stored in the heap and never read",
        }
    }

    /// A short paragraph of plain text; code stands in backticks.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Leak => {
                "On the path that the trace shows, the last pointer to a block is overwritten, goes out \
                 of scope or is freed with its container. Release the block before that, or hand it to \
                 something that will."
            }
            Self::UseAfterFree => {
                "On the path that the trace shows, a block is read or written after `free`, `realloc` or \
                 a destructor has released it. Finish with the block first, or copy what is still needed."
            }
            Self::DoubleFree => {
                "On the path that the trace shows, a block is released a second time. Give it one owner, \
                 or set the pointer to NULL after the first release."
            }
            Self::StackCandidate => {
                "The block has a small constant size, and every path releases it before the function \
                 returns. A local variable would do the same with no allocation that can fail or leak."
            }
            Self::DeadStore => {
                "Nothing reads the link before it is overwritten or its block is released. Remove the \
                 store, or look for the read that was meant to follow it."
            }
        }
    }

    pub fn is_advice(self) -> bool {
        matches!(self, Self::StackCandidate | Self::DeadStore)
    }
}
