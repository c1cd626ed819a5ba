//! Tokens, macros, conditionals and includes, with a map back to the source.

mod builtin;
mod condition;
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

pub use fallback::{fallback_header, fallback_macros};
pub use history::History;
pub use names::MacroNames;
pub use problem::{Failure, Limit, Problem, ProblemKind};
pub use source::{Files, Header, Include, Source};
#[cfg(test)]
pub use tests::snippet;
pub use token::{Token, TokenFlags, TokenKind};
pub use unit::{Expanded, preprocess};
