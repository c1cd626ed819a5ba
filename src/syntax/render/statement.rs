//! Blocks. Statements are taken piece by piece; how the pieces nest is left to tree-sitter.

use super::{Context, Keyword, Meaning, Renderer, Until};

impl Renderer<'_> {
    pub(super) fn block(&mut self) {
        self.scoped(|this| {
            this.accept("{");
            this.repeat("}", Self::piece);
            this.accept("}");
        });
    }

    fn piece(&mut self) {
        match self.keyword() {
            Some(Keyword::Conditional) => {
                self.emit(if self.text() == "if" { "if" } else { "while" });
                self.accept("(");
                self.expression(Until::End);
                self.accept(")");
            }
            Some(Keyword::For) => self.for_head(),
            Some(Keyword::Plain) => self.emit(self.text()),
            Some(Keyword::Goto) if self.peek(1) == "*" => self.emit_until("return", self.at + 2),
            Some(Keyword::Goto) => {
                self.emit("goto");
                if self.tokens.is_word(self.at) {
                    self.emit("x");
                }
            }
            Some(Keyword::Case) => {
                self.emit("while");
                self.insert("(");
                self.expression(Until::Colon);
                self.label_end(")");
            }
            Some(Keyword::Default) => self.label(),
            Some(Keyword::Asm) if let Some(end) = self.tokens.bare_assembly_end(self.at) => {
                self.emit_until("0", end);
                if !self.accept(";") {
                    self.insert(";");
                }
            }
            Some(Keyword::Asm | Keyword::LocalLabel) => {
                self.emit_until("0", self.semicolon());
                self.accept(";");
            }
            Some(Keyword::StaticAssert) => {
                self.at = self.semicolon();
                self.accept(";");
            }
            Some(Keyword::Extension) => self.at += 1,
            None if self.text() == "{" => self.block(),
            None if self.tokens.is_word(self.at) && self.peek(1) == ":" => self.label(),
            None if self.exception_handling() => {}
            None if self.is_statement_macro() => self.skip_macro(),
            _ => self.simple_statement(),
        }
    }

    /// Takes one of MSVC's words for exceptions, if one is next. Other compilers allow them as names.
    fn exception_handling(&mut self) -> bool {
        match (self.text(), self.peek(1)) {
            ("__try", "{") => {
                self.emit("if");
                for word in ["(", "0", ")"] {
                    self.insert(word);
                }
            }
            ("__finally", "{") => self.emit("else"),
            ("__except", "(") if self.tokens.text(self.at.wrapping_sub(1)) == "}" => {
                self.emit("else");
                self.insert("while");
                self.accept("(");
                self.expression(Until::End);
                self.accept(")");
            }
            ("__leave", ";") => self.emit("break"),
            _ => return false,
        }
        true
    }

    fn simple_statement(&mut self) {
        let start = self.at;
        while self.attribute(&mut Vec::new()) {}
        let is_attributed = self.at > start;
        if self.starts_declaration() {
            self.at = start;
            self.declaration(Context::Block);
        } else if self.is_loop_macro() {
            self.note_macro();
            self.insert("while");
            self.insert("(");
            self.emit("0");
            self.arguments();
            self.insert(")");
        } else if !is_attributed {
            self.expression(Until::End);
            self.accept(";");
        }
    }

    fn starts_declaration(&self) -> bool {
        match self.meaning(self.at) {
            None => self.keyword().is_some_and(Keyword::is_specifier),
            Some(Meaning::Type) => true,
            // A `for` loop's variable may have hidden a typedef that is visible again.
            Some(Meaning::Value) => self.tokens.name(self.at + 1).is_some(),
            Some(Meaning::Undeclared) => self.looks_like_declaration(),
        }
    }

    fn for_head(&mut self) {
        self.emit("for");
        self.accept("(");
        if self.starts_declaration() {
            self.declaration(Context::Block);
        } else {
            self.clause(";");
        }
        self.clause(";");
        self.clause(")");
    }

    fn clause(&mut self, end: &str) {
        if self.text() == end {
            self.insert("0");
        }
        self.expression(Until::End);
        self.accept(end);
    }

    fn label(&mut self) {
        self.emit("x");
        self.label_end(":");
    }

    /// Since C23, a label need not have a statement.
    fn label_end(&mut self, word: &str) {
        if self.text() == ":" {
            self.emit(word);
        }
        let start = self.at;
        while self.attribute(&mut Vec::new()) || self.skip_extension() {}
        let lacks_statement = self.text() == "}" || (self.peek(1) != ":" && self.starts_declaration());
        self.at = start;
        if lacks_statement {
            self.insert(";");
        }
    }

    pub(super) fn skip_extension(&mut self) -> bool {
        let found = self.keyword() == Some(&Keyword::Extension);
        self.at += usize::from(found);
        found
    }

    /// The end of the statement that starts here.
    pub(super) fn semicolon(&self) -> usize {
        let end = self.tokens.0.len();
        self.tokens
            .outermost(self.at..end)
            .find(|&at| matches!(self.tokens.text(at), ";" | "}"))
            .unwrap_or(end)
    }
}
