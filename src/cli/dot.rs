//! An access graph in Graphviz's language.

use super::terminal::printable;
use crate::ide::{Phase, Picture};

/// Phase 2 adds the members that are live only through aliases, as a count.
pub fn graph(picture: &Picture, phase: Phase) -> String {
    let mut lines =
        vec!["rankdir=LR".to_owned(), "node [fontname=monospace]".into(), "edge [fontname=monospace]".into()];
    if picture.truncated {
        lines.push(format!("label={}", quoted("The graph goes on beyond what is drawn.")));
    }
    lines.extend(picture.nodes.iter().enumerate().map(|(index, node)| {
        let shape = if node.variable { "box" } else { "ellipse" };
        let label = match node.folded.len() {
            folded @ 1.. if phase == Phase::Two => format!("{} (+{folded})", node.label),
            _ => node.label.clone(),
        };
        format!("n{index} [label={}, shape={shape}]", quoted(&label))
    }));
    lines.extend(picture.links.iter().map(|link| {
        let look = if link.live { "color=darkgreen" } else { "color=firebrick, style=dashed" };
        let tooltip = quoted(&format!("{} is {}", link.path, if link.live { "live" } else { "dead" }));
        format!("n{} -> n{} [label={}, tooltip={tooltip}, {look}]", link.from, link.to, quoted(&link.field))
    }));
    let body: String = lines.iter().map(|line| format!("  {line};\n")).collect();
    format!("digraph {} {{\n{body}}}\n", quoted(&picture.function))
}

/// Inside quotes, Graphviz still obeys backslashes and HTML entities.
fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_cannot_end_its_string() {
        assert_eq!(quoted(r#"a"]; \N &lt;"#), r#""a\"]; \\N &amp;lt;""#);
    }
}
