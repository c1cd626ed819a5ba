//! Source lines with labelled marks under them.

use annotate_snippets::{Annotation, AnnotationKind, Group, Renderer, Snippet};
use indexmap::IndexMap;

use super::sources::{Sources, shown_path};
use super::terminal::printable;
use crate::source::{Location, Name, Text};

pub struct Mark {
    pub location: Location,
    pub function: Name,
    pub label: String,
    pub primary: bool,
}

pub type Excerpt = Snippet<'static, Annotation<'static>>;

/// Always in colour, which the output stream strips when it is not wanted.
pub fn render(groups: &[Group]) -> String {
    Renderer::styled().render(groups) + "\n\n"
}

/// One excerpt for each function, in the order of their first marks.
pub fn snippets(marks: &[Mark], sources: &Sources) -> Vec<Excerpt> {
    let mut by_function: IndexMap<_, Vec<&Mark>> = IndexMap::new();
    for mark in marks {
        by_function.entry((mark.location.file, mark.function)).or_default().push(mark);
    }
    let excerpt = |((file, _), marks): (_, Vec<&Mark>)| {
        Some(snippet(&marks, sources.text(file)?)?.path(printable(&shown_path(file))))
    };
    by_function.into_iter().filter_map(excerpt).collect()
}

/// Holds only the lines from the first mark to the last, so that its cost does not grow with the file.
fn snippet(marks: &[&Mark], text: &Text) -> Option<Excerpt> {
    let line_of = |mark: &&Mark| text.line_number(mark.location.span.start);
    let (first, last) = (marks.iter().map(line_of).min()?, marks.iter().map(line_of).max()?);
    let (from, to) = (text.line(first)?.start, text.line(last)?.end);
    let annotation = |mark: &&Mark| {
        let line_end = text.line(line_of(mark))?.end;
        let [start, end] =
            [mark.location.span.start, mark.location.span.end].map(|at| at.min(line_end) - from);
        let kind = if mark.primary { AnnotationKind::Primary } else { AnnotationKind::Context };
        Some(kind.span(start as usize..end as usize).label(printable(&mark.label)))
    };
    let source = displayable(&text[from as usize..to as usize]);
    Some(
        Snippet::source(source)
            .line_start(first as usize + 1)
            .annotations(marks.iter().filter_map(annotation)),
    )
}

/// Replaces what the renderer neither escapes nor takes for a line end, and moves no offset.
fn displayable(source: &str) -> String {
    let replace = |(at, character)| match character {
        '\r' if !source[at..].starts_with("\r\n") => '\n',
        '\u{80}'..='\u{9f}' => '¿',
        other => other,
    };
    source.char_indices().map(replace).collect()
}
