//! Tokens, macros, conditionals and includes, with a map back to the source.

mod token;

pub use token::{Token, TokenFlags, TokenKind};
