//! Obeys directives.

use std::sync::Arc;

use super::conditional::Open;
use super::macros::Macro;
use super::reader::Reader;
use super::source::Directive;
use super::token::spell;
use super::{Failure, ProblemKind, Token, TokenKind};
use crate::source::{Name, Span};

impl Reader<'_, '_> {
    /// Reads the line that `hash` begins, and any lines that it makes the preprocessor skip.
    pub fn directive(&mut self, hash: Token) -> Result<(), Failure> {
        let Some(name) = self.lexer.token_in_line() else { return Ok(()) };
        let span = Span::new(hash.span.start, name.span.end);
        let outer_site = std::mem::replace(&mut self.site, (span, self.state.work));
        match name.text.as_str() {
            "define" => self.define(span)?,
            "undef" => {
                if let Some(name) = self.macro_name(span) {
                    self.redefine(name, None);
                }
            }
            "include" | "include_next" | "import" => self.include_directive(name.text, span)?,
            "if" | "ifdef" | "ifndef" => self.open_conditional(name.text, span)?,
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => self.close_branch(name.text, span)?,
            "line" => {
                let line = self.rest_of_line()?;
                let operands = self.expand_all(&line)?;
                self.set_line(span, operands.first(), operands.get(1));
            }
            _ if name.kind == TokenKind::Number => {
                let file = self.lexer.token_in_line();
                self.set_line(span, Some(&name), file.as_ref());
            }
            "pragma" => {
                let words = self.rest_of_line()?;
                self.pragma(&words)?;
            }
            "error" => {
                let words = spell(&self.rest_of_line()?);
                self.report(span, ProblemKind::Error(words));
            }
            "warning" | "ident" | "sccs" | "assert" | "unassert" => {}
            // The data is not read: one byte stands for it.
            "embed" => self.emit(Token { text: Name::from("0"), kind: TokenKind::Number, ..name })?,
            unknown => self.malformed(span, format!("`#{unknown}` is not a directive")),
        }
        self.lexer.skip_line();
        self.site = outer_site;
        Ok(())
    }

    pub fn macro_name(&mut self, span: Span) -> Option<Name> {
        let name = self.lexer.token_in_line().filter(|name| name.kind == TokenKind::Identifier);
        if name.is_none() {
            self.malformed(span, "this directive needs a macro's name".into());
        }
        Some(name?.text)
    }

    fn define(&mut self, span: Span) -> Result<(), Failure> {
        let Some(name) = self.macro_name(span) else { return Ok(()) };
        let line = self.rest_of_line()?;
        match Macro::parse(&line) {
            Ok(definition) => {
                if !self.cursor.system
                    && definition.is_stub()
                    && self.cursor.conditionals.last().is_some_and(Open::varies)
                {
                    self.state.macros.add_rival(name, Arc::new(Macro::Call));
                }
                self.redefine(name, Some(Arc::new(definition)));
            }
            Err(fault) => self.malformed(span, format!("the macro `{name}` is not defined, as {fault}")),
        }
        self.expansion.recycle(line);
        Ok(())
    }

    /// The system's headers have no rivals to keep, and so need not read what they define.
    fn redefine(&mut self, name: Name, definition: Option<Arc<Macro>>) {
        match self.cursor.system {
            true => self.state.macros.set(name, definition),
            false => self.state.macros.set_active(name, definition),
        }
    }

    fn include_directive(&mut self, directive: Name, span: Span) -> Result<(), Failure> {
        let next = directive == "include_next";
        let include = match self.lexer.header_name() {
            Some(name) => self.named_include(name, next, Span::new(span.start, self.lexer.offset())),
            None => {
                let line = self.rest_of_line()?;
                let include = self.computed_include(&line, next, span)?;
                if include.is_none() {
                    self.report(span, ProblemKind::MissingHeader(Name::from(&spell(&line))));
                }
                include
            }
        };
        self.include = include.map(|include| Directive { once: directive == "import", ..include });
        Ok(())
    }

    /// The header that the tokens name, once their macros are expanded.
    pub fn computed_include(
        &mut self,
        tokens: &[Token],
        next: bool,
        span: Span,
    ) -> Result<Option<Directive>, Failure> {
        let is_written_out = tokens.first().is_some_and(|first| first.is("<"));
        let name = if is_written_out { spell(tokens) } else { spell(&self.expand_all(tokens)?) };
        Ok(self.named_include(&name, next, span))
    }

    fn named_include(&self, delimited: &str, next: bool, span: Span) -> Option<Directive> {
        let angled = delimited.starts_with('<');
        let (open, close) = if angled { ('<', '>') } else { ('"', '"') };
        let (name, _) = delimited.strip_prefix(open)?.split_once(close)?;
        Some(Directive {
            name: Name::from(name.trim()),
            angled,
            next,
            once: false,
            location: self.locate(span),
        })
    }

    fn set_line(&mut self, span: Span, number: Option<&Token>, file: Option<&Token>) {
        let Some(number) = number.and_then(|number| number.text.parse::<u32>().ok()) else {
            return self.malformed(span, "`#line` needs a line number".into());
        };
        self.lexer.skip_line();
        let next_line = i64::from(self.header.source.text.line_number(self.lexer.offset())) + 2;
        self.cursor.line_shift = i64::from(number) - next_line;
        if let Some(file) = file.filter(|file| file.kind == TokenKind::String) {
            self.cursor.presumed_name = Some(file.text);
            self.state.history.renames_file |= self.depth == 0;
        }
    }
}
