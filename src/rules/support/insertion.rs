//! Edits that add a statement, in the layout of the code around it.

use super::Edit;
use super::lines::{indentation, line_above, line_at, line_end};
use crate::ir::{Definition, PointId, PointKind};
use crate::source::{Location, Span};

/// An offset, and what goes there.
pub type Insertion = (u32, String);

/// `text` is that of the definition's file. `None` where braces would have to span a directive.
pub fn insert_statement(
    definition: &Definition,
    text: &str,
    point: PointId,
    statement: &str,
) -> Option<Vec<Edit>> {
    let point = definition.function.points[point];
    let location = definition.locate(point.span);
    let span = location.span;
    text.get(span.range())?;
    let insertion = match point.kind {
        PointKind::Before => preceding(text, span, statement),
        PointKind::After if point.unbraced => following(text, span, statement),
        PointKind::After => after(text, span.end, indentation(text, span.start), statement),
        PointKind::BlockStart => {
            after(text, span.end, indentation(text, next_word(text, span.end)), statement)
        }
    };
    edits(text, location, vec![insertion], point.unbraced)
}

/// Makes edits of insertions in and around a statement, in order, perhaps with braces around it all.
pub fn edits(
    text: &str,
    statement: Location,
    mut insertions: Vec<Insertion>,
    braced: bool,
) -> Option<Vec<Edit>> {
    if braced {
        if text[statement.span.range()].lines().any(|line| line.trim_start().starts_with('#')) {
            return None;
        }
        let [open, close] = braces(text, statement.span);
        insertions = [open].into_iter().chain(insertions).chain([close]).collect();
    }
    let edit = |group: &[Insertion]| Edit {
        location: Location { file: statement.file, span: Span::empty(group[0].0) },
        text: group.iter().map(|(_, added)| added.as_str()).collect(),
    };
    Some(insertions.chunk_by(|a, b| a.0 == b.0).map(edit).collect())
}

/// After the statement at `span`, on a line of its own if that one has.
pub fn following(text: &str, span: Span, statement: &str) -> Insertion {
    if starts_line(text, span.start) {
        after(text, span.end, indentation(text, span.start), statement)
    } else {
        (span.end, format!(" {statement}"))
    }
}

fn next_word(text: &str, offset: u32) -> u32 {
    (text.len() - text[offset as usize..].trim_start().len()) as u32
}

fn starts_line(text: &str, offset: u32) -> bool {
    line_at(text, offset).start + indentation(text, offset).len() == offset as usize
}

/// The end of the line, if nothing but a comment stands between an offset and it.
fn clear_line_end(text: &str, offset: u32) -> Option<u32> {
    let end = line_at(text, offset).end;
    let rest = text[offset as usize..end].trim();
    let is_comment =
        rest.starts_with("//") || (rest.starts_with("/*") && rest.find("*/") == Some(rest.len() - 2));
    (rest.is_empty() || (is_comment && !rest.ends_with('\\'))).then_some(end as u32)
}

/// Before the statement at `span`, on a line of its own if that one has.
pub fn preceding(text: &str, span: Span, statement: &str) -> Insertion {
    if starts_line(text, span.start) {
        (span.start, format!("{statement}{}{}", line_end(text, span.start), indentation(text, span.start)))
    } else {
        (span.start, format!("{statement} "))
    }
}

fn after(text: &str, offset: u32, indent: &str, statement: &str) -> Insertion {
    match clear_line_end(text, offset) {
        Some(end) => (end, format!("{}{indent}{statement}", line_end(text, offset))),
        None => (offset, format!(" {statement}")),
    }
}

/// Around the body of an `if`, an `else` or a loop.
fn braces(text: &str, body: Span) -> [Insertion; 2] {
    let header = line_above(text, &line_at(text, body.start)).filter(|_| starts_line(text, body.start));
    let Some(header) = header else {
        return [(body.start, "{ ".into()), (body.end, " }".into())];
    };
    let (end, inner) = (line_end(text, body.start), indentation(text, body.start));
    let lines_above = std::iter::successors(Some(header.clone()), |line| line_above(text, line));
    let is_header = |line: &str| {
        ["if", "else", "for", "while", "do", "}"].iter().any(|word| line.trim_start().starts_with(word))
    };
    let outer = lines_above
        .take(16)
        .find(|line| is_header(&text[line.clone()]))
        .map_or(inner, |line| indentation(text, line.start as u32));
    let last = text[header.clone()].trim_end();
    let ends_in_code = (last.ends_with(')') || last.ends_with("else") || last.ends_with("do"))
        && !last.contains("//")
        && !last.trim_start().starts_with('#');
    let open = if ends_in_code && !has_braces_on_their_own_lines(text) {
        ((header.start + last.len()) as u32, " {".into())
    } else {
        (header.end as u32, format!("{end}{outer}{{"))
    };
    [open, after(text, body.end, outer, "}")]
}

fn has_braces_on_their_own_lines(text: &str) -> bool {
    let indented = || text.split(['\n', '\r']).filter(|line| line.starts_with([' ', '\t'])).map(str::trim);
    indented().filter(|&line| line == "{").count() > indented().filter(|line| line.ends_with(") {")).count()
}
