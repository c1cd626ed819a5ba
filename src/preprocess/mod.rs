//! Tokens, macros, conditionals and includes, with a map back to the source.

mod aside;
mod builtin;
mod condition;
mod conditional;
mod counter;
mod definitions;
mod directive;
mod expand;
mod fallback;
mod features;
mod history;
mod lexer;
pub mod literal;
mod macros;
mod names;
mod pragma;
mod problem;
mod reader;
mod source;
mod substitute;
mod table;
#[cfg(test)]
mod tests;
mod token;
mod unit;
mod unknown;

pub use aside::{Aside, AsideKind};
pub use definitions::{Consultation, Definitions, Derived, PARAMETER, Reach};
#[cfg(test)]
pub use fallback::fallback_macros;
pub use fallback::{fallback_header, is_freestanding};
pub use history::History;
pub use lexer::Lexer;
pub use names::MacroNames;
pub use problem::{Failure, Limit, Problem, ProblemKind};
pub use source::{Files, Header, Include, Source};
#[cfg(test)]
pub use tests::snippet;
pub use token::{Token, TokenFlags, TokenKind};
pub use unit::{Expanded, preprocess};

/// The pragma that starts a header which heaplive made in place of a build. The real one may declare more.
pub const GENERATED: &str = "heaplive_generated";
/// The pragma that says that such a header would also have macros for whatever else the system has.
pub const PRESUMING: &str = "heaplive_presuming";

/// Trigraphs are replaced where a macro of this name is defined.
pub const TRIGRAPHS: &str = "__heaplive_trigraphs__";

/// The word that stands for an `#include` in inactive text.
pub const INCLUDE: &str = "#include";
