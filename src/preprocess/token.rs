//! The tokens that preprocessing hands to the parser.

use crate::source::{FileId, Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Token {
    /// The spelling, with spliced lines joined and digraphs replaced.
    pub text: Name,
    pub file: FileId,
    /// Where the token is written; for one that a macro produced, the whole outermost macro use.
    pub span: Span,
    pub kind: TokenKind,
    pub flags: TokenFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    /// Keywords too.
    Identifier,
    Number,
    Character,
    String,
    Punctuator,
    /// A stray character or an unterminated literal.
    Invalid,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct TokenFlags: u8 {
        const SPACE_BEFORE = 1;
        const LINE_START = 1 << 1;
        /// Produced by a macro, from its body or from an argument.
        const EXPANDED = 1 << 2;
        /// The first token of an outermost expansion.
        const EXPANSION_START = 1 << 3;
        /// The last token of an outermost expansion: text may be inserted after `span`.
        const EXPANSION_END = 1 << 4;
        /// From a header that belongs to the system or a library rather than to the project.
        const SYSTEM = 1 << 5;
    }
}
