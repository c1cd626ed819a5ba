//! Expressions and initialisers. Precedence is left to tree-sitter.

use super::{Keyword, Meaning, Renderer};
use crate::preprocess::TokenKind;
use crate::syntax::deeper;

/// What ends an expression, besides a `;` or a closing bracket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Until {
    End,
    Comma,
    /// That of a `case` label.
    Colon,
}

impl Renderer<'_> {
    pub(super) fn expression(&mut self, until: Until) {
        let mut after_operand = false;
        let mut open_conditionals = 0usize;
        while let Some(kind) = self.tokens.kind(self.at) {
            after_operand = match (kind, self.text()) {
                (TokenKind::Identifier, _) => match self.word(after_operand) {
                    Some(is_operand) => is_operand,
                    None => return,
                },
                (TokenKind::Number | TokenKind::Character, _) => self.leaf(self.at + 1),
                (TokenKind::String, _) => self.strings(),
                (_, ";" | ")" | "]" | "}") => return,
                (_, ",") if until != Until::End && open_conditionals == 0 => return,
                (_, ":") if until == Until::Colon && open_conditionals == 0 => return,
                (_, "...") if until == Until::Colon => self.operator("||"),
                (TokenKind::Punctuator, text) => {
                    match text {
                        "?" => open_conditionals += 1,
                        ":" => open_conditionals = open_conditionals.saturating_sub(1),
                        _ => {}
                    }
                    self.punctuator(after_operand)
                }
                _ => self.operator("@"),
            };
        }
    }

    // Each of the following says whether what it wrote ends an operand.

    fn leaf(&mut self, end: usize) -> bool {
        self.emit_until("0", end);
        true
    }

    fn operator(&mut self, word: &str) -> bool {
        self.emit(word);
        false
    }

    /// `None` for a word that no expression holds.
    fn word(&mut self, after_operand: bool) -> Option<bool> {
        Some(match self.keyword() {
            None if self.tokens.kind(self.at + 1) == Some(TokenKind::String) => self.strings(),
            None if self.is_macro_before_operand() => {
                self.skip_macro();
                after_operand
            }
            None if is_assignment(self.peek(1)) || self.peek(1) == ":" => {
                self.emit("x");
                true
            }
            None => self.leaf(self.at + 1),
            Some(Keyword::Measure) => {
                self.emit("sizeof");
                let of_type = self.text() == "(" && self.starts_type(1);
                if of_type {
                    self.parenthesised_type();
                }
                of_type
            }
            Some(Keyword::ComplexPart) => self.operator("*"),
            Some(Keyword::Generic) => deeper(|| self.generic()),
            Some(Keyword::Extension) => {
                self.at += 1;
                after_operand
            }
            Some(_) => return None,
        })
    }

    fn punctuator(&mut self, after_operand: bool) -> bool {
        match self.text() {
            "(" if after_operand => deeper(|| self.arguments()),
            "(" => deeper(|| self.parenthesis()),
            "[" => deeper(|| self.subscript()),
            "{" => deeper(|| self.initialiser_list()),
            access @ ("." | "->") if self.tokens.is_word(self.at + 1) => {
                self.emit(access);
                self.emit("x");
                true
            }
            step @ ("++" | "--") => {
                self.emit(step);
                after_operand
            }
            "&&" if !after_operand && self.tokens.is_word(self.at + 1) => self.leaf(self.at + 2),
            "!" | "~" | "-" | "+" if !after_operand => self.operator("*"),
            "#" | "##" => self.operator("@"),
            other => self.operator(other),
        }
    }

    /// Adjacent literals, and among them undeclared macros such as `PRIu64`.
    fn strings(&mut self) -> bool {
        let is_piece = |at| {
            self.tokens.kind(at) == Some(TokenKind::String) || self.meaning(at) == Some(Meaning::Undeclared)
        };
        let end = (self.at..).find(|&at| !is_piece(at)).unwrap_or(self.at);
        self.leaf(end.max(self.at + 1))
    }

    fn parenthesis(&mut self) -> bool {
        if self.starts_type(1) || self.looks_like_cast() {
            self.parenthesised_type();
            return false;
        }
        self.emit("(");
        if self.text() == "{" {
            self.block();
        } else {
            self.expression(Until::End);
        }
        self.accept(")")
    }

    fn parenthesised_type(&mut self) {
        self.emit("(");
        self.type_name();
        self.accept(")");
    }

    pub(super) fn arguments(&mut self) -> bool {
        let designates_member = self.tokens.text(self.at.wrapping_sub(1)).ends_with("offsetof");
        self.emit("(");
        let mut is_first = true;
        loop {
            let is_type = if designates_member { is_first } else { self.is_type_argument() };
            if is_type {
                self.insert("sizeof");
                self.insert("(");
                self.type_name();
                self.insert(")");
            } else {
                self.expression(Until::Comma);
            }
            is_first = false;
            if !self.accept(",") {
                return self.accept(")");
            }
        }
    }

    fn is_type_argument(&self) -> bool {
        self.starts_type(0) && !matches!(self.peek(1), "." | "->")
    }

    fn subscript(&mut self) -> bool {
        self.emit("[");
        let space = self.out.text.len() - 1;
        self.expression(Until::Comma);
        // The grammar wants a comma expression in parentheses here.
        if self.text() == "," {
            self.out.text[space] = b'(';
            self.expression(Until::End);
            self.insert(")");
        }
        self.accept("]")
    }

    fn initialiser_list(&mut self) -> bool {
        self.emit("{");
        self.expression(Until::End);
        self.accept("}")
    }

    fn generic(&mut self) -> bool {
        self.emit("_Generic");
        self.accept("(");
        self.expression(Until::Comma);
        while self.accept(",") {
            if self.text() == "default" {
                self.emit("int");
            } else {
                self.type_name();
            }
            self.accept(":");
            self.expression(Until::Comma);
        }
        self.accept(")")
    }
}

fn is_assignment(text: &str) -> bool {
    text.ends_with('=') && !matches!(text, "==" | "!=" | "<=" | ">=")
}
