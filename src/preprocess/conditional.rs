//! Takes one branch of a conditional, and sets aside those that another build may take.

use std::sync::Arc;

use super::lexer::Lexer;
use super::macros::Macro;
use super::pragma::{aside_kind, unquote};
use super::reader::Reader;
use super::source::Cursor;
use super::{AsideKind, Failure, Include, Limit, Token, TokenKind};
use crate::source::{Name, Span};

/// A conditional whose active branch is being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Open {
    /// That of the `#if`.
    pub span: Span,
    /// Another build may take an earlier branch.
    has_earlier: bool,
    /// Another build may take a later branch, or none.
    has_later: bool,
}

impl Open {
    pub fn varies(&self) -> bool {
        self.has_earlier || self.has_later
    }
}

impl Reader<'_, '_> {
    pub fn open_conditional(&mut self, mut directive: Name, opening: Span) -> Result<(), Failure> {
        let (mut span, mut text, mut has_earlier) = (opening, Vec::new(), false);
        let has_later = loop {
            let fixed = self.fixed_outcome(directive);
            if self.branch_is_taken(directive, span)? {
                break fixed != Some(true);
            }
            has_earlier |= fixed != Some(false);
            let Some(next) = self.pass_branch(fixed != Some(false), &mut text)? else { break false };
            (directive, span) = next;
            if directive == "endif" {
                self.end_conditional(has_earlier, Span::new(opening.start, span.end), &text);
                return Ok(());
            }
        };
        self.cursor.conditionals.push(Open { span: opening, has_earlier, has_later });
        self.set_branches_aside(AsideKind::Opening, opening, &text);
        Ok(())
    }

    /// Ends the branch that was taken, and passes those that follow it.
    pub fn close_branch(&mut self, mut directive: Name, mut span: Span) -> Result<(), Failure> {
        let Some(&open) = self.cursor.conditionals.last() else {
            self.malformed(span, format!("this `#{directive}` has no `#if`"));
            return Ok(());
        };
        let mut text = Vec::new();
        while directive != "endif" {
            let may_be_taken = open.has_later && self.fixed_outcome(directive) != Some(false);
            let Some(next) = self.pass_branch(may_be_taken, &mut text)? else { return Ok(()) };
            (directive, span) = next;
        }
        self.cursor.conditionals.pop();
        self.end_conditional(open.varies(), Span::new(open.span.start, span.end), &text);
        Ok(())
    }

    fn end_conditional(&mut self, varies: bool, span: Span, text: &[Token]) {
        self.set_branches_aside(if varies { AsideKind::Conditional } else { AsideKind::Settled }, span, text);
    }

    fn set_branches_aside(&mut self, kind: AsideKind, span: Span, text: &[Token]) {
        self.set_aside(kind, span, text);
        if let Some(aside) = self.state.asides.last_mut().filter(|_| !self.cursor.system) {
            aside.replaces = true;
        }
    }

    fn branch_is_taken(&mut self, directive: Name, span: Span) -> Result<bool, Failure> {
        Ok(match directive.as_str() {
            "else" => true,
            "if" | "elif" => self.condition(span)?,
            test => {
                let Some(name) = self.macro_name(span) else { return Ok(false) };
                let negated = test.ends_with("ndef");
                let is_guard = negated && self.is_guard(name);
                negated
                    != if is_guard { self.state.macros.get(name).is_some() } else { self.is_defined(name) }
            }
        })
    }

    /// The outcome of the condition that comes next, if every build of the file as C has the same.
    fn fixed_outcome(&mut self, directive: Name) -> Option<bool> {
        if self.cursor.system {
            return None;
        }
        let mut ahead = self.lexer.clone();
        let line = std::iter::from_fn(|| ahead.token_in_line());
        let words: Vec<_> =
            line.map(|token| token.text.as_str()).filter(|&word| word != "(" && word != ")").collect();
        match (directive.trim_start_matches("el"), &words[..]) {
            _ if directive == "else" => Some(true),
            ("if", ["1"] | ["!", "defined", "__cplusplus"]) | ("ifndef", ["__cplusplus"]) => Some(true),
            ("ifdef", ["__cplusplus"]) => Some(false),
            ("if", ["0" | "__cplusplus", rest @ ..] | ["defined", "__cplusplus", rest @ ..])
                if rest.first().is_none_or(|&next| next == "&&") && !rest.contains(&"||") =>
            {
                Some(false)
            }
            ("if", ["defined", "__cplusplus", "||", "defined", "c_plusplus"]) => Some(false),
            ("ifndef", [name]) | ("if", ["!", "defined", name]) if defines_guard(ahead.clone(), name) => {
                Some(self.state.macros.get(Name::from(name)).is_none())
            }
            _ => None,
        }
    }

    /// Goes through the name of the directive that ends an inactive branch. If a build may take the
    /// branch, adds its tokens to `text`.
    fn pass_branch(
        &mut self,
        may_be_taken: bool,
        text: &mut Vec<Token>,
    ) -> Result<Option<(Name, Span)>, Failure> {
        if !may_be_taken || self.cursor.system {
            return Ok(self.skip_branch());
        }
        self.lexer.skip_line();
        self.pass_text(text)
    }

    fn pass_text(&mut self, text: &mut Vec<Token>) -> Result<Option<(Name, Span)>, Failure> {
        let mut depth = 0_usize;
        while let Some(token) = self.lexer.token() {
            if !token.begins_directive() {
                self.spend(1)?;
                if token.is("(")
                    && let Some(function) = declared_last(text)
                {
                    self.state.macros.add_rival(function, Arc::new(Macro::Call));
                }
                text.push(token);
                continue;
            }
            let Some(name) = self.lexer.token_in_line() else { continue };
            let mut next = Some((name.text, Span::new(token.span.start, name.span.end)));
            while let Some((directive, span)) = next.take() {
                match directive.as_str() {
                    "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => {
                        text.push(token);
                        return Ok(Some((directive, span)));
                    }
                    "endif" => depth -= 1,
                    "if" | "ifdef" | "ifndef" => {
                        depth += 1;
                        if self.fixed_outcome(directive) == Some(false) {
                            next = self.skip_branch();
                        }
                    }
                    _ => self.inactive_directive(name, span, text)?,
                }
            }
            self.lexer.skip_line();
        }
        Ok(None)
    }

    fn inactive_directive(&mut self, name: Token, span: Span, text: &mut Vec<Token>) -> Result<(), Failure> {
        if !matches!(name.text.as_str(), "define" | "pragma" | "include") {
            return Ok(());
        }
        let line = self.rest_of_line()?;
        let word = |text: &str, kind| Token { text: Name::from(text), kind, ..name };
        match (name.text.as_str(), &line[..]) {
            ("define", [defined, rest @ ..]) => {
                if let Ok(rival) = Macro::parse(rest) {
                    self.state.macros.add_rival(defined.text, Arc::new(rival));
                }
            }
            ("include", operand) => {
                if let Some(name) = operand.first().and_then(unquote) {
                    self.pass_header(Name::from(name), text)?;
                }
                text.extend([word(super::INCLUDE, TokenKind::Identifier), word(";", TokenKind::Punctuator)]);
            }
            _ => match aside_kind(&line) {
                Some(AsideKind::Parallel) => {
                    text.extend([word("_Pragma", TokenKind::Identifier), word("(", TokenKind::Punctuator)]);
                    text.extend(line.iter().copied().chain([word(")", TokenKind::Punctuator)]));
                }
                Some(kind) => self.set_aside(kind, span, &line[1..]),
                None => {}
            },
        }
        self.expansion.recycle(line);
        Ok(())
    }

    /// Adds one of the project's headers to the inactive text that includes it, once for each unit.
    fn pass_header(&mut self, name: Name, text: &mut Vec<Token>) -> Result<(), Failure> {
        self.state.reusable = false;
        let include = Include { name, angled: false, from: self.header.source.file, after: None };
        let Some(header) = self.state.files.find_inactive(&include).filter(|header| !header.system) else {
            return Ok(());
        };
        let passed = Name::from(&format!("#passed {}", header.source.once_key));
        let is_read =
            [passed, header.source.once_key].into_iter().any(|key| self.state.macros.get(key).is_some());
        if !is_read && self.depth < Limit::IncludeDepth.value() {
            self.state.macros.set(passed, Some(Arc::new(Macro::Once)));
            Reader::new(self.state, &header, &mut Cursor::default(), self.depth + 1).pass_text(text)?;
        }
        Ok(())
    }

    /// Skips through the name of the directive that ends the current branch.
    fn skip_branch(&mut self) -> Option<(Name, Span)> {
        let mut depth = 0_usize;
        loop {
            let hash = self.lexer.next_directive()?;
            let Some(name) = self.lexer.token_in_line() else { continue };
            match name.text.as_str() {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" if depth > 0 => depth -= 1,
                "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => {
                    return Some((name.text, Span::new(hash.span.start, name.span.end)));
                }
                _ => {}
            }
        }
    }
}

/// The name with which a text ends, if only a type stands before it in its declaration.
fn declared_last(text: &[Token]) -> Option<Name> {
    let (name, before) = text.split_last().filter(|(name, _)| name.kind == TokenKind::Identifier)?;
    let is_of_type = |token: &Token| {
        token.is("*")
            || (token.kind == TokenKind::Identifier
                && !matches!(token.text.as_str(), "return" | "else" | "do"))
    };
    let delimiter = before.iter().rposition(|token| !is_of_type(token));
    let has_type = before[delimiter.map_or(0, |at| at + 1)..].first().is_some_and(|first| !first.is("*"));
    let is_delimited = delimiter.is_none_or(|at| matches!(before[at].text.as_str(), ";" | "}" | "#"));
    (has_type && is_delimited).then_some(name.text)
}

/// Whether the next line defines `name` as nothing or as 1, as that after an include guard's test does.
fn defines_guard(mut ahead: Lexer, name: &str) -> bool {
    ["#", "define", name].into_iter().all(|word| ahead.token().is_some_and(|token| token.text == word))
        && ahead.token_in_line().is_none_or(|value| value.text == "1")
}
