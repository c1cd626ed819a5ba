//! Text for hovers and tooltips: Markdown if the editor reads it, in which source text stays text.

use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

use super::Query;
use crate::ide::{Line, Part};
use crate::source::Location;

/// Each line that is no item starts a paragraph.
pub fn markup(query: &Query, lines: &[Line]) -> MarkupContent {
    let mut value = String::new();
    for line in lines {
        match (value.is_empty(), line.is_item) {
            (true, _) => {}
            (false, false) if query.abilities.markdown => value += "\n\n",
            (false, _) => value.push('\n'),
        }
        if query.abilities.markdown {
            value += if line.is_item { "- " } else { "" };
            value.extend(line.parts.iter().map(|part| markdown(query, part)));
        } else {
            value += &line.to_string().replace(char::is_control, " ");
        }
    }
    let kind = if query.abilities.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value }
}

fn markdown(query: &Query, part: &Part) -> String {
    match part {
        Part::Text(text) => escaped(text),
        Part::Code(code) => code_span(code),
        Part::Link(label, location) => match target(query, *location) {
            Some(target) => format!("[{}]({target})", escaped(label)),
            None => escaped(label),
        },
    }
}

fn target(query: &Query, location: Location) -> Option<String> {
    let target = query.places().location(location)?;
    let uri = target.uri.as_str().replace('(', "%28").replace(')', "%29");
    Some(format!("{uri}#L{}", target.range.start.line + 1))
}

/// Its fence is longer than any run of backticks inside.
fn code_span(source: &str) -> String {
    let source = source.replace(char::is_control, " ");
    match source.split(|character| character != '`').map(str::len).max().unwrap_or(0) {
        0 => format!("`{source}`"),
        longest => format!("{0} {source} {0}", "`".repeat(longest + 1)),
    }
}

fn escaped(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        if r"\`*_[]<>&~|#$".contains(character) {
            result.push('\\');
        }
        result.push(if character.is_control() { ' ' } else { character });
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_cannot_leave_its_span() {
        assert_eq!(code_span("rows[*]->name"), "`rows[*]->name`");
        assert_eq!(code_span("a``b\n\n# c"), "``` a``b  # c ```");
    }

    #[test]
    fn text_makes_no_links_or_tags() {
        assert_eq!(escaped("*p in [a](b) <i>\n`open"), r"\*p in \[a\](b) \<i\> \`open");
    }
}
