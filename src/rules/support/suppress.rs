//! `// heaplive: ignore RULE` comments.

use super::lines::{indentation, line_above, line_at, line_end};
use super::{Edit, Finding, Fix, Rule};
use crate::source::{Location, Span};

const MARKER: &str = "heaplive:";

/// Whether a comment on a line of the finding, or alone on the lines just above it, names its rule.
/// `text` is that of the finding's file.
pub fn is_suppressed(finding: &Finding, text: &str) -> bool {
    let mut places = finding.places().filter(|place| place.location.file == finding.location.file);
    places.any(|place| is_suppressed_at(finding, place.location.span.start, text))
}

fn is_suppressed_at(finding: &Finding, offset: u32, text: &str) -> bool {
    let line = line_at(text, offset);
    let mut comments_above = std::iter::successors(line_above(text, &line), |line| line_above(text, line))
        .map(|line| text[line].trim_start())
        .take_while(|line| line.starts_with("//") || line.starts_with("/*"));
    ignores(&text[line.clone()], finding.rule) || comments_above.any(|line| ignores(line, finding.rule))
}

fn ignores(line: &str, rule: Rule) -> bool {
    line.match_indices(MARKER).any(|(at, _)| {
        let in_comment = ["//", "/*"].iter().any(|opener| line[..at].trim_end().ends_with(opener));
        let mut words = line[at + MARKER.len()..]
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '-')
            .filter(|word| !word.is_empty());
        let is_rule = |word: &&str| Rule::ALL.iter().any(|rule| rule.code() == *word);
        in_comment
            && words.next() == Some("ignore")
            && words.take_while(is_rule).any(|word| word == rule.code())
    })
}

/// Adds the comment that suppresses a finding, above its line. `text` is that of the finding's file.
pub fn suppression(finding: &Finding, text: &str) -> Fix {
    let offset = finding.location.span.start;
    let line = line_at(text, offset);
    let (code, indent, end) = (finding.rule.code(), indentation(text, offset), line_end(text, offset));
    // A new line would cut a spliced one in two, and `//` is an error in C89.
    let spliced = line_above(text, &line).is_some_and(|above| text[above].ends_with('\\'));
    let (at, comment) = if spliced {
        (offset, format!("/* {MARKER} ignore {code} */ "))
    } else if text.contains("/*") && !text.contains("// ") {
        (line.start as u32, format!("{indent}/* {MARKER} ignore {code} */{end}"))
    } else {
        (line.start as u32, format!("{indent}// {MARKER} ignore {code}{end}"))
    };
    let location = Location { file: finding.location.file, span: Span::empty(at) };
    Fix { title: format!("Suppress this `{code}` finding"), edits: vec![Edit { location, text: comment }] }
}
