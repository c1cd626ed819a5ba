//! One request, with the view that answers it.

use std::sync::Arc;

use tower_lsp_server::ls_types::{Position, Range};

use super::places::Places;
use crate::budget::Cancel;
use crate::ide::{Heap, Hint, Mark};
use crate::lsp::capabilities::Abilities;
use crate::lsp::documents::{self, Document};
use crate::lsp::project::View;
use crate::lsp::settings::Settings;
use crate::source::{Location, Span};

pub struct Query {
    pub view: Arc<View>,
    pub document: Arc<Document>,
    pub abilities: Abilities,
    pub settings: Arc<Settings>,
    pub request: Cancel,
}

impl Query {
    /// False if the file was refused, or was analysed with another document's text.
    pub fn is_answerable(&self) -> bool {
        let analysed = self.view.analysis.snapshot.text(self.document.file);
        self.is_wanted()
            && analysed
                .is_some_and(|text| Arc::ptr_eq(text, &self.document.text) || ***text == **self.document.text)
    }

    fn is_wanted(&self) -> bool {
        self.request.check().is_ok() && self.view.is_current()
    }

    pub(super) fn places(&self) -> Places<'_> {
        Places { view: &self.view, columns: self.abilities.columns }
    }

    pub(super) fn offset(&self, position: Position) -> u32 {
        documents::offset(&self.document.text, position, self.abilities.columns)
    }

    pub(super) fn span(&self, range: Range) -> Span {
        documents::span(&self.document.text, range, self.abilities.columns)
    }

    /// The whole lines that a range touches.
    pub(super) fn lines(&self, range: Range) -> Span {
        self.span(Range::new(Position::new(range.start.line, 0), Position::new(range.end.line, u32::MAX)))
    }

    pub(super) fn location(&self, span: Span) -> Location {
        Location { file: self.document.file, span }
    }

    /// The best liveness at hand of the functions that touch a span.
    pub(super) fn heap(&self, span: Span) -> Arc<Heap> {
        self.view.analysis.heap_at(self.location(span))
    }

    /// The hints within a span that the user wants to see, in order.
    pub(super) fn shown_hints(&self, span: Span) -> Vec<Hint> {
        let goes_on = || self.settings.hints.enabled && self.is_wanted();
        let mut hints = self.view.analysis.hints_at(self.location(span), goes_on);
        hints.retain(|hint| self.settings.hints.shows(hint));
        hints
    }

    pub(super) fn shown_marks(&self, span: Span) -> Vec<Mark> {
        let (place, settings) = (self.location(span), self.settings.hints);
        let mut marks =
            self.view.analysis.marks(|it| settings.enabled && settings.ownership && it.touches(place));
        marks.retain(|mark| mark.location.touches(place));
        marks
    }
}
