//! Rewrites tokens as text that tree-sitter-c accepts and can read in only one way.
//!
//! | in the source | in the text |
//! | --- | --- |
//! | a name or literal in an expression | `0`, which cannot be taken for a type |
//! | a name that is declared, assigned, a member or a label | `x` |
//! | specifiers, with their attributes and `typeof` | `int`, and a [`Specifiers`] on the side |
//! | `!`, `~`, and unary `-` and `+` | `*`, as the grammar reads `!n--` as `(!n)--` |
//! | a type as an argument, as in `va_arg` | `sizeof ( type )` |
//! | `switch`, whose body the grammar wants in braces | `while` |
//! | `case a ... b :`, into which the grammar puts all that follows | `while ( a \|\| b )` |
//! | `goto *` | `return` |
//! | `__try`, `__finally`, `__except`, `__leave` | `if ( 0 )`, `else`, `else while`, `break` |
//! | an `asm` statement or `__label__` | `0 ;` |
//!
//! Each word remembers its token, so nothing is lost. What fits no rule is copied for tree-sitter to refuse.

mod declaration;
mod expression;
mod guess;
mod statement;

use rustc_hash::FxHashMap;

use super::keyword::Keyword;
use super::{Scoped, Specifiers, Tokens};
use crate::preprocess::Token;
use crate::source::Name;
use declaration::Context;
use expression::Until;
pub use guess::is_shouted;

/// What the tokens should be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Any number of declarations; the last may lack its `;`.
    Declarations,
    Block,
    /// A type name or an expression. The tree is that of `sizeof ( ... ) ;`.
    Operand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Type,
    Value,
    Undeclared,
}

#[derive(Default)]
pub struct Rendering {
    pub text: Vec<u8>,
    /// For each byte of the text, the index of its word.
    pub word_at: Vec<u32>,
    pub words: Vec<Word>,
    /// By the index of the word that the specifier or declarator starts with.
    pub specifiers: FxHashMap<u32, Specifiers>,
    pub guessed_macro: Option<usize>,
}

/// A word stands for the tokens `start..end`: its own, and those left out in front of it.
#[derive(Clone, Copy)]
pub struct Word {
    pub start: u32,
    /// `u32::MAX` for a word that was inserted.
    pub token: u32,
    pub end: u32,
}

impl Rendering {
    pub fn token_at(&self, offset: usize) -> usize {
        let word = self.word_at.get(offset).map(|&word| self.words[word as usize]);
        word.map_or(self.words.last().map_or(0, |last| last.end), |word| word.token.min(word.end)) as usize
    }
}

pub fn render(tokens: &[Token], goal: Goal, meaning: &dyn Fn(Name) -> Meaning) -> Rendering {
    let mut renderer = Renderer {
        tokens: Tokens(tokens),
        at: 0,
        outer: meaning,
        declared: Scoped::default(),
        out: Rendering {
            text: Vec::with_capacity(3 * tokens.len() + 16),
            word_at: Vec::with_capacity(3 * tokens.len() + 16),
            words: Vec::with_capacity(tokens.len() + 4),
            ..Rendering::default()
        },
    };
    match goal {
        Goal::Declarations => renderer.repeat("", |this| this.declaration(Context::File)),
        Goal::Block => renderer.block(),
        Goal::Operand => renderer.operand(),
    }
    if !renderer.is_done() {
        renderer.emit("@");
    }
    renderer.out
}

struct Renderer<'t> {
    tokens: Tokens<'t>,
    at: usize,
    outer: &'t dyn Fn(Name) -> Meaning,
    /// What the tokens themselves have declared.
    declared: Scoped<Meaning>,
    out: Rendering,
}

impl Renderer<'_> {
    fn is_done(&self) -> bool {
        self.at >= self.tokens.0.len()
    }

    fn text(&self) -> &'static str {
        self.tokens.text(self.at)
    }

    fn peek(&self, ahead: usize) -> &'static str {
        self.tokens.text(self.at + ahead)
    }

    fn keyword(&self) -> Option<&'static Keyword> {
        self.tokens.keyword(self.at)
    }

    /// Writes a word for the current token.
    fn emit(&mut self, word: &str) {
        self.emit_until(word, self.at + 1);
    }

    /// Writes one word for the tokens from the current one up to `end`.
    fn emit_until(&mut self, word: &str, end: usize) {
        let token = self.at as u32;
        self.at = end;
        self.write(word, token);
    }

    /// Writes a word that has no token of its own.
    fn insert(&mut self, word: &str) {
        self.write(word, u32::MAX);
    }

    fn write(&mut self, word: &str, token: u32) {
        let out = &mut self.out;
        out.text.extend_from_slice(word.as_bytes());
        out.text.push(b' ');
        out.word_at.resize(out.text.len(), out.words.len() as u32);
        let start = out.words.last().map_or(0, |last| last.end);
        out.words.push(Word { start, token, end: self.at.min(self.tokens.0.len()) as u32 });
    }

    /// Copies the current token if it is this one.
    fn accept(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        if found {
            self.emit(text);
        }
        found
    }

    /// Applies a rule until `close` or the end. A token that it cannot take is marked as an error.
    fn repeat(&mut self, close: &str, mut rule: impl FnMut(&mut Self)) {
        while !self.is_done() && self.text() != close {
            let before = self.at;
            rule(self);
            if self.at == before {
                self.emit("@");
            }
        }
    }

    fn operand(&mut self) {
        self.insert("sizeof");
        self.insert("(");
        if self.starts_type(0) {
            self.type_name();
        } else {
            self.expression(Until::End);
        }
        self.insert(")");
        self.insert(";");
    }

    /// `None` unless the token is a name.
    fn meaning(&self, at: usize) -> Option<Meaning> {
        let name = self.tokens.name(at)?;
        Some(self.declared.get(name).copied().unwrap_or_else(|| (self.outer)(name)))
    }

    /// Writes the name that a declarator or an enumerator declares.
    fn declare(&mut self, meaning: Meaning) {
        self.declared.declare(self.tokens.0[self.at].text, meaning);
        self.emit("x");
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        self.declared.open();
        super::deeper(|| inside(self));
        self.declared.close();
    }

    fn starts_type(&self, ahead: usize) -> bool {
        let at = self.at + ahead;
        match self.tokens.keyword(at) {
            Some(keyword) => keyword.is_specifier(),
            None => match self.meaning(at) {
                Some(Meaning::Type) => true,
                Some(Meaning::Undeclared) => self.is_abstract_pointer(at + 1),
                _ => false,
            },
        }
    }
}
