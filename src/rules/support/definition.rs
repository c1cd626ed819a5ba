//! What a rule consists of.

use super::facts::Facts;
use super::{Finding, Rule};
use crate::def_use::{Chains, DefUse};
use crate::liveness::FunctionQuery;
use crate::workspace::Snapshot;

pub struct RuleDefinition {
    /// The name that users write. It never changes.
    pub code: &'static str,
    pub kind: Kind,
    /// One line with no full stop, for a list of rules.
    pub summary: &'static str,
    /// A short paragraph of plain text, for SARIF; code stands in backticks.
    pub explanation: &'static str,
    /// Markdown, for `heaplive explain` and `docs/rules.md`.
    pub page: &'static str,
    pub check: Check,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A likely defect.
    Finding,
    /// It is shown only on request, and never changes the exit status.
    Advice,
}

/// What a rule looks at.
pub enum Check {
    /// The IR, and what `ownership` has concluded about the whole program.
    Facts(fn(&Facts) -> Vec<Finding>),
    /// The def-use chains of one function. It runs only when advice is asked for.
    Chains(fn(&Facts, &DefUse, &Chains) -> Vec<Finding>),
    /// Those of all functions, and all text. Likewise, and in an editor not at each keystroke.
    Project(fn(&Facts, &DefUse, &Snapshot) -> Vec<Finding>),
    /// One function's heap liveness. It runs only where that has been computed.
    Liveness(fn(&mut FunctionQuery) -> Vec<Finding>),
}

impl Rule {
    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.code() == code)
    }

    pub fn code(self) -> &'static str {
        self.definition().code
    }

    pub fn summary(self) -> &'static str {
        self.definition().summary
    }

    pub fn explanation(self) -> &'static str {
        self.definition().explanation
    }

    pub fn page(self) -> &'static str {
        self.definition().page.trim()
    }

    /// The page by itself, with a title.
    pub fn manual_page(self) -> String {
        let kind = if self.is_advice() { " This is advice, which `check --advice` shows." } else { "" };
        format!("# {}\n\n{}.{kind}\n\n{}\n", self.code(), self.summary(), self.page())
    }

    pub fn is_advice(self) -> bool {
        self.definition().kind == Kind::Advice
    }
}
