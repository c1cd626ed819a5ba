//! Remembers which macros are in force at each place of a main file, so that one function can be
//! expanded again alone.

use std::sync::Arc;

use super::aside::pair_conditionals;
use super::reader::{Reader, State};
use super::source::Cursor;
use super::table::Binding;
use super::{Aside, Definitions, Files, Header, Source, Token, TokenFlags};
use crate::budget::Cancel;
use crate::source::Span;

#[derive(Clone, Default)]
pub struct History {
    /// Changes to the macros, in order, each with the offset in the main file from which it holds.
    changes: Vec<(u32, Arc<[Binding]>)>,
    /// The last offset in the main file at which a line number decides a name or a conditional.
    pub(super) last_line_dependence: Option<u32>,
    /// A `#line` in the main file gives it another name, which is not recorded.
    pub(super) renames_file: bool,
    pub(super) uses_file_name: bool,
}

/// One function definition, expanded alone.
pub struct Edited {
    pub tokens: Vec<Token>,
    pub asides: Vec<Aside>,
}

impl History {
    pub(super) fn record(&mut self, offset: u32, writes: Arc<[Binding]>) {
        if !writes.is_empty() {
            self.changes.push((offset, writes));
        }
    }

    fn writes(&self) -> impl Iterator<Item = &Binding> {
        self.changes.iter().flat_map(|(_, writes)| &**writes)
    }

    pub(super) fn definitions(&self) -> Definitions {
        Definitions::new(self.changes.iter().map(|(_, writes)| writes.clone()).collect())
    }

    /// Expands a function definition again, after an edit that lies inside `span` of the `old` text.
    /// Gives its tokens and the history of the `new` text, or `None` if the edit may change how
    /// anything outside the definition is read.
    pub fn expand_edited(
        &self,
        old: &Arc<Source>,
        new: &Arc<Source>,
        span: Span,
        files: &dyn Files,
        cancel: &Cancel,
    ) -> Option<(Edited, Self)> {
        let shift = |offset: u32| (offset as usize + new.text.len() - old.text.len()) as u32;
        let new_span = Span::new(span.start, shift(span.end));
        let (_, before) = self.expand(old, span, files, cancel)?;
        let (edited, after) = self.expand(new, new_span, files, cancel)?;
        if !before.writes().eq(after.writes()) || (self.renames_file && after.uses_file_name) {
            return None;
        }
        let later_dependence = self.last_line_dependence.filter(|&offset| offset >= span.start);
        if later_dependence.is_some() && old.text.line_number(span.end) != new.text.line_number(new_span.end)
        {
            return None;
        }

        let earlier = self.changes.iter().take_while(|(offset, _)| *offset <= span.start).cloned();
        let later = self.changes.iter().filter(|(offset, _)| *offset > span.end);
        let later = later.map(|(offset, writes)| (shift(*offset), writes.clone()));
        let changes = earlier.chain(after.changes).chain(later).collect();
        Some((
            edited,
            Self {
                changes,
                last_line_dependence: later_dependence.map(shift).or(self.last_line_dependence),
                ..*self
            },
        ))
    }

    /// Expands `span` alone, if it is self-contained: it has no fault and no `#include`, closes its
    /// own conditionals, and ends with a brace that is written out.
    fn expand(
        &self,
        source: &Arc<Source>,
        span: Span,
        files: &dyn Files,
        cancel: &Cancel,
    ) -> Option<(Edited, Self)> {
        let mut state = State::new(source.file, files, cancel);

        for (_, writes) in self.changes.iter().take_while(|(offset, _)| *offset <= span.start) {
            state.macros.replay(writes);
        }
        let header = Header { source: source.clone(), system: false, folder: None };
        let start = Cursor { offset: span.start, ..Cursor::default() };
        let mut cursor = start.clone();
        let include = Reader::new(&mut state, &header, &mut cursor, 0).until(span.end).read_segment().ok()?;

        let last = state.tokens.last()?;
        let closed = last.is("}") && last.span.end == span.end && !last.flags.contains(TokenFlags::EXPANDED);
        let contained = include.is_none() && cursor == Cursor { offset: span.end, ..start };
        let plain =
            state.problems.is_empty() && state.history.last_line_dependence.is_none() && state.reusable;
        let edited = Edited { tokens: state.tokens, asides: pair_conditionals(state.asides) };
        (closed && contained && plain).then_some((edited, state.history))
    }
}
