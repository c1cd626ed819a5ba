//! Likely defects and advice, with their traces and fixes.

use serde::{Deserialize, Serialize};

use super::Rule;
use crate::cache::codec::{self, Word};
use crate::source::{Location, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Finding {
    pub location: Location,
    pub rule: Rule,
    pub function: Name,
    /// Plain text; code stands in backticks.
    pub message: String,
    pub trace: Vec<Step>,
    pub fix: Option<Remedy>,
    pub priority: Priority,
    /// The other places that the same change would mend.
    pub also: Vec<Place>,
    pub kinship: Kinship,
}

/// Ordered as findings are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Priority {
    Normal,
    Low,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub location: Location,
    pub function: Name,
}

/// What tells whether two findings are the same, or have one cause.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Kinship {
    /// For a leak: what is lost, and the rest of the message when several things are.
    pub loss: Option<(String, String)>,
    /// A function that may be misread, or at fault, and how many calls it has.
    pub suspect: Option<(Name, usize)>,
    /// The place of the one mistake that it shares with others.
    pub cause: Option<Location>,
    /// For advice: following it also mends a leak. An editor offers it as a fix of that, and not by itself.
    pub mends_leak: bool,
    /// The macro that defines its function, which earlier releases took for the function's name.
    pub defined_by: Option<Name>,
}

impl Finding {
    /// With normal priority, and no trace or fix.
    pub fn new(rule: Rule, Place { location, function }: Place, message: String) -> Self {
        let (trace, fix, also, kinship) = Default::default();
        Self { location, rule, function, message, trace, fix, priority: Priority::Normal, also, kinship }
    }

    pub fn place(&self) -> Place {
        Place { location: self.location, function: self.function }
    }

    /// Its own first.
    pub fn places(&self) -> impl Iterator<Item = Place> {
        std::iter::once(self.place()).chain(self.also.iter().copied())
    }

    /// Its fix, if that is proved safe.
    pub fn safe_fix(&self) -> Option<&Fix> {
        self.fix.as_ref().filter(|remedy| remedy.review.is_none()).map(|remedy| &remedy.fix)
    }
}

impl Priority {
    pub fn code(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Low => "low",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Step {
    pub location: Location,
    pub function: Name,
    pub message: String,
}

/// The fix of a finding, in one of two tiers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Remedy {
    pub fix: Fix,
    /// Why it needs review, as a clause; `None` if it is proved safe.
    #[serde(deserialize_with = "codec::optional_word")]
    pub review: Option<Word>,
}

/// Edits that do not overlap, and must be applied together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
