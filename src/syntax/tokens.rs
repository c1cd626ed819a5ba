//! Questions about a run of tokens. Any index may be asked about; past the end there is nothing.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::keyword::{Keyword, Reserved};
use crate::preprocess::{Token, TokenFlags, TokenKind};
use crate::source::Name;

#[derive(Clone, Copy)]
pub struct Tokens<'t>(pub &'t [Token]);

impl Tokens<'_> {
    /// Without the tokens from `end` on.
    pub(super) fn before(self, end: usize) -> Self {
        Self(&self.0[..end.min(self.0.len())])
    }

    pub fn kind(self, at: usize) -> Option<TokenKind> {
        self.0.get(at).map(|token| token.kind)
    }

    pub fn text(self, at: usize) -> &'static str {
        self.0.get(at).map_or("", |token| token.text.as_str())
    }

    pub(super) fn keyword(self, at: usize) -> Option<&'static Keyword> {
        let token = self.0.get(at).filter(|token| token.kind == TokenKind::Identifier)?;
        let (keyword, reserved) = Keyword::find(token.text)?;
        match reserved {
            Reserved::Always => true,
            Reserved::BeforeParenthesis => self.text(at + 1) == "(",
            Reserved::BeforeWord => self.is_word(at + 1),
        }
        .then_some(keyword)
    }

    /// The end of the statement at `at`, if it is assembly whose instructions are not quoted: in braces,
    /// up to SDCC's `__endasm`, or on one line.
    pub fn bare_assembly_end(self, at: usize) -> Option<usize> {
        let next = at + 1;
        let is_qualifier = matches!(self.keyword(next), Some(Keyword::Modifier(_) | Keyword::Goto));
        if self.text(at) != "__asm" || self.text(next) == "(" || is_qualifier {
            return None;
        }
        if self.text(next) == "{" {
            return Some(self.after_group(next));
        }
        let rest = || next..self.0.len();
        let closing = rest().find(|&at| matches!(self.text(at), "__endasm" | "__asm"));
        let ends_line =
            |&at: &usize| self.has_flag(at, TokenFlags::LINE_START) || matches!(self.text(at), ";" | "}");
        match closing {
            Some(closing) if self.text(closing) == "__endasm" => Some(closing + 1),
            _ => rest().find(ends_line).or(Some(self.0.len())),
        }
    }

    /// Whether these are the head of Keil's `__asm void f(void) { ... }`, whose body is not C.
    pub fn heads_assembly_function(self) -> bool {
        (0..self.0.len()).any(|at| self.is_assembly_specifier(at))
    }

    pub(super) fn is_assembly_specifier(self, at: usize) -> bool {
        self.text(at) == "__asm" && self.is_word(at + 1) && self.text(at + 2) != "("
    }

    /// An identifier or a keyword.
    pub fn is_word(self, at: usize) -> bool {
        self.kind(at) == Some(TokenKind::Identifier)
    }

    /// An identifier that is no keyword.
    pub fn name(self, at: usize) -> Option<Name> {
        (self.is_word(at) && self.keyword(at).is_none()).then(|| self.0[at].text)
    }

    /// Each name once, in order of appearance.
    pub fn names(self) -> Vec<Name> {
        let mut seen = FxHashSet::default();
        let words = (0..self.0.len()).filter(|&at| self.is_word(at) && seen.insert(self.0[at].text));
        words
            .filter(|&at| !matches!(Keyword::find(self.0[at].text), Some((_, Reserved::Always))))
            .map(|at| self.0[at].text)
            .collect()
    }

    pub fn has_flag(self, at: usize, flag: TokenFlags) -> bool {
        self.0.get(at).is_some_and(|token| token.flags.contains(flag))
    }

    pub(super) fn in_first_column(self, at: usize) -> bool {
        self.has_flag(at, TokenFlags::LINE_START) && !self.has_flag(at, TokenFlags::SPACE_BEFORE)
    }

    /// The index after the bracket that closes the one at `open`; `open` itself if none is there.
    pub fn after_group(self, open: usize) -> usize {
        let mut depth = 0usize;
        for at in open..self.0.len() {
            match self.text(at) {
                "(" | "[" | "{" => depth += 1,
                _ if depth == 0 => return open,
                ")" | "]" | "}" if depth == 1 => return at + 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
        }
        self.0.len().max(open)
    }

    /// What stands between the bracket at `open` and its partner.
    pub fn inside_group(self, open: usize) -> Range<usize> {
        let end = self.after_group(open);
        if end > open + 1 { open + 1..end - 1 } else { 0..0 }
    }

    /// The indices in a range that lie in no brackets, opening ones included.
    pub fn outermost(self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let next = move |&at: &usize| Some(self.after_group(at).max(at + 1));
        std::iter::successors(Some(range.start), next).take_while(move |&at| at < range.end)
    }
}
