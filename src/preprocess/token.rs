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
    /// The largest alignment that `#pragma pack` allows a member here, or 0 for any.
    pub pack: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    /// Keywords too.
    Identifier,
    Number,
    Character,
    String,
    Punctuator,
    /// A stray character, an unterminated literal, or the name of a macro that was used wrongly.
    Invalid,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct TokenFlags: u16 {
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
        /// Spells out `__LINE__`, and so changes with every line that is added above it.
        const LINE_NUMBER = 1 << 6;
        /// A macro's name that was met inside its own expansion, and is never replaced.
        const PAINTED = 1 << 7;
        /// Follows a conditional that tests a macro which a missing header may define, so a real
        /// build may have other code here.
        const DOUBTFUL = 1 << 8;
        /// In text that is not expanded, a word that some build defines as a macro.
        const NAMES_MACRO = 1 << 9;
        /// A punctuator that was written as a digraph, which shows when it is made a string.
        const DIGRAPH = 1 << 10;
        /// Spells out `__COUNTER__`, in whole or in part.
        const COUNTED = 1 << 11;
    }
}

impl TokenFlags {
    /// What precedes a token. One in the first column has `LINE_START` alone.
    pub const SPACING: Self = Self::SPACE_BEFORE.union(Self::LINE_START);
}

/// Each digraph, and the punctuator that it stands for.
pub(super) const DIGRAPHS: [(&str, &str); 6] =
    [("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}"), ("%:", "#"), ("%:%:", "##")];

impl Token {
    pub(super) fn spelling(&self) -> &'static str {
        let digraph = || DIGRAPHS.iter().find(|(_, meaning)| self.text == *meaning);
        self.flags.contains(TokenFlags::DIGRAPH).then(digraph).flatten().map_or(self.text.as_str(), |it| it.0)
    }

    pub(super) fn is(&self, punctuator: &str) -> bool {
        self.kind == TokenKind::Punctuator && self.text.as_str() == punctuator
    }

    pub(super) fn begins_directive(&self) -> bool {
        self.flags.contains(TokenFlags::LINE_START) && self.is("#")
    }

    pub(super) fn is_spaced(&self) -> bool {
        self.flags.intersects(TokenFlags::SPACING)
    }
}

/// The tokens as text, with one space wherever there was white space.
pub(super) fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.is_spaced() && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}
