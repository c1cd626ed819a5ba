//! Text for hovers and tooltips: Markdown if the editor reads it, in which source text stays text.

use tower_lsp_server::ls_types::{MarkupContent, MarkupKind};

use super::Query;
use crate::source::Location;

pub struct Markup<'a> {
    query: &'a Query,
    paragraphs: Vec<String>,
}

impl<'a> Markup<'a> {
    pub fn new(query: &'a Query) -> Self {
        Self { query, paragraphs: Vec::new() }
    }

    /// `text` must come from the methods below, or be a literal.
    pub fn paragraph(&mut self, text: String) {
        self.paragraphs.push(text);
    }

    /// Nothing if there are no items.
    pub fn list(&mut self, heading: &str, items: impl Iterator<Item = String>) {
        let items: String = items.map(|item| format!("\n- {item}")).collect();
        if !items.is_empty() {
            self.paragraph(format!("{heading}:{items}"));
        }
    }

    /// A list on one line. Nothing if there are no items.
    pub fn series(&mut self, heading: &str, items: &[String]) {
        if !items.is_empty() {
            self.paragraph(format!("{heading} {}", items.join(", ")));
        }
    }

    pub fn code(&self, source: &str) -> String {
        if self.query.abilities.markdown { code_span(source) } else { source.into() }
    }

    /// Plain text in which code stands in backticks.
    pub fn prose(&self, text: &str) -> String {
        if self.query.abilities.markdown { prose(text) } else { text.into() }
    }

    pub fn link(&self, location: Location) -> Option<String> {
        let places = self.query.places();
        let name = places.name(location, self.query.document.file)?;
        if !self.query.abilities.markdown {
            return Some(name);
        }
        let target = places.location(location)?;
        let uri = target.uri.as_str().replace('(', "%28").replace(')', "%29");
        Some(format!("[{}]({uri}#L{})", escaped(&name), target.range.start.line + 1))
    }

    pub fn finish(self) -> MarkupContent {
        let kind = if self.query.abilities.markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.paragraphs.join("\n\n") }
    }
}

/// Its fence is longer than any run of backticks inside.
fn code_span(source: &str) -> String {
    let source = source.replace(char::is_control, " ");
    match source.split(|character| character != '`').map(str::len).max().unwrap_or(0) {
        0 => format!("`{source}`"),
        longest => format!("{0} {source} {0}", "`".repeat(longest + 1)),
    }
}

fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        1 if !part.is_empty() => code_span(part),
        _ => escaped(part),
    };
    text.split('`').enumerate().map(part).collect()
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
    fn prose_makes_no_links_or_tags() {
        assert_eq!(prose("`*p` in [a](b) <i>\n`open"), r"`*p` in \[a\](b) \<i\> `open`");
    }
}
