//! One request's way into the analysis: the whole program's if it is ready, else its function's alone.

use std::sync::Arc;

use rayon::prelude::*;
use tower_lsp_server::ls_types::{Position, Range};

use super::places::Places;
use crate::budget::Cancel;
use crate::ide::{Heap, Hint};
use crate::ir::FuncId;
use crate::lsp::capabilities::Abilities;
use crate::lsp::documents::{self, Document};
use crate::lsp::project::View;
use crate::lsp::settings::HintSettings;
use crate::source::{Location, Span};

pub struct Query {
    pub view: Arc<View>,
    pub document: Arc<Document>,
    pub abilities: Abilities,
    pub hints: HintSettings,
    pub request: Cancel,
}

impl Query {
    /// False if the file was refused, or was analysed with another document's text.
    pub fn is_answerable(&self) -> bool {
        let analysed = self.view.snapshot.text(self.document.file);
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

    /// The best analysis at hand of the functions that touch a span.
    pub(super) fn heap(&self, span: Span) -> Arc<Heap> {
        match &self.view.whole {
            Some(whole) => whole.heap.clone(),
            None => Arc::new(self.analyse_locally(&self.functions(span))),
        }
    }

    /// The hints within a span that the user wants to see, in order.
    pub(super) fn shown_hints(&self, span: Span) -> Vec<Hint> {
        let is_shown = |hint: &Hint| self.hints.shows(hint) && touches(hint.location.span, span);
        if let Some(answers) = self.view.whole.as_ref().and_then(|whole| whole.answers(self.document.file)) {
            return answers.hints.iter().filter(|hint| is_shown(hint)).cloned().collect();
        }
        let program = &self.view.snapshot.program;
        let mut functions = if self.hints.enabled { self.functions(span) } else { Vec::new() };
        functions.sort_by_key(|&id| program.definition(id).location.span);
        // A header's function has a copy in each unit, and a hint must hold for all of them.
        let copies: Vec<_> = functions
            .chunk_by(|&a, &b| program.definition(a).location == program.definition(b).location)
            .collect();
        let analyse = |copies: &[FuncId]| {
            let location = program.definition(copies[0]).location;
            self.analyse_locally(copies).hints(|other| other == location)
        };
        copies.into_par_iter().filter(|_| self.is_wanted()).flat_map_iter(analyse).filter(is_shown).collect()
    }

    fn analyse_locally(&self, functions: &[FuncId]) -> Heap {
        Heap::analyse_locally(self.view.snapshot.resolver(), functions)
    }

    fn functions(&self, span: Span) -> Vec<FuncId> {
        let program = &self.view.snapshot.program;
        program.function_ids().filter(|&id| self.touches(program.definition(id).location, span)).collect()
    }

    pub(super) fn touches(&self, location: Location, span: Span) -> bool {
        location.file == self.document.file && touches(location.span, span)
    }
}

/// Ends count, since a hint is an empty span and so is a cursor.
fn touches(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}
