//! What preprocessing leaves out of the tokens although some build may run it.

use std::ops::Range;
use std::sync::Arc;

use super::reader::Reader;
use super::{Token, TokenKind};
use crate::source::{Location, Name, Span};

/// Only the project's own files have these.
#[derive(Clone, Debug)]
pub struct Aside {
    pub kind: AsideKind,
    /// The whole conditional, the outermost use of a macro, or the pragma.
    pub location: Location,
    /// The tokens that this build has there.
    pub tokens: Range<usize>,
    /// What is left out, unexpanded. A `#` parts the branches of a conditional.
    pub text: Arc<[Token]>,
    /// Another build has the text in place of `tokens`, rather than somewhere among them.
    pub replaces: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AsideKind {
    /// From `#if` to `#endif`. The text is that of the branches that another build may take.
    Conditional,
    /// A conditional that every build decides alike, such as `#if 0`. It has no text.
    Settled,
    /// An argument that a macro does not evaluate.
    Dropped,
    /// The use of a name that inactive code defines as a macro. The text is its arguments.
    Contested(Name),
    /// An OpenMP or OpenACC directive.
    Parallel,
    /// A pragma that tells the linker about the names in it.
    Linkage,
    /// A conditional up to its active branch, until `pair_conditionals` joins it to the rest.
    Opening,
}

impl Aside {
    /// With its tokens counted from `to`, where they were counted from `from`.
    pub(super) fn moved(&self, from: usize, to: usize) -> Self {
        Self { tokens: self.tokens.start - from + to..self.tokens.end - from + to, ..self.clone() }
    }
}

impl Reader<'_, '_> {
    pub fn set_aside(&mut self, kind: AsideKind, span: Span, text: &[Token]) {
        if !self.cursor.system {
            let (location, at) = (self.locate(span), self.state.tokens.len());
            self.state.asides.push(Aside {
                kind,
                location,
                tokens: at..at,
                text: text.into(),
                replaces: false,
            });
        }
    }

    /// Notes that the macro being expanded never evaluates this argument.
    pub fn drop_argument(&mut self, argument: &[Token]) {
        if argument.iter().any(|token| token.kind == TokenKind::Identifier) {
            self.set_aside(AsideKind::Dropped, self.site.0, argument);
        }
    }

    /// Notes the use of a name that another build defines otherwise.
    pub fn contest(&mut self, name: Name, arguments: &[Token], is_outermost: bool) {
        self.set_aside(AsideKind::Contested(name), self.site.0, arguments);
        if let Some(aside) = self.state.asides.last_mut().filter(|_| !self.cursor.system) {
            aside.replaces = is_outermost;
        }
    }

    /// Makes the asides from `first` on stand for the whole use of a macro, in which they were found.
    pub fn place_asides(&mut self, first: usize, span: Span, first_token: usize) {
        let end = self.state.tokens.len();
        for aside in &mut self.state.asides[first..] {
            aside.tokens = first_token..end;
            match aside.kind {
                AsideKind::Opening | AsideKind::Conditional | AsideKind::Settled => aside.replaces = false,
                _ => aside.location.span = span,
            }
        }
    }
}

/// Joins each conditional's end to its opening, and orders the asides by their first tokens.
pub(super) fn pair_conditionals(found: Vec<Aside>) -> Vec<Aside> {
    let start = |aside: &Aside| (aside.location.file, aside.location.span.start);
    let (mut asides, mut open) = (Vec::<Aside>::with_capacity(found.len()), Vec::new());
    for aside in found {
        let closes = matches!(aside.kind, AsideKind::Conditional | AsideKind::Settled);
        match open.pop_if(|&mut index| closes && start(&asides[index]) == start(&aside)) {
            Some(index) => {
                let opening: &Aside = &asides[index];
                asides[index] = Aside {
                    tokens: opening.tokens.start..aside.tokens.end,
                    text: opening.text.iter().chain(&*aside.text).copied().collect(),
                    replaces: opening.replaces && aside.replaces,
                    ..aside
                };
            }
            None => {
                if aside.kind == AsideKind::Opening {
                    open.push(asides.len());
                }
                asides.push(aside);
            }
        }
    }
    asides.retain(|aside| aside.kind != AsideKind::Opening);
    asides
}
