//! Inlay hints.

use indexmap::IndexMap;
use tower_lsp_server::ls_types::{InlayHint, InlayHintLabelPart, Range};

use super::Query;
use super::markup::Markup;
use crate::ide::Hint;

/// All that becomes true of one path at one place shares a label.
pub fn inlay_hints(query: &Query, range: Range) -> Vec<InlayHint> {
    let hints = query.shown_hints(query.span(range));
    let mut labels: IndexMap<_, Vec<&Hint>> = IndexMap::new();
    for hint in &hints {
        labels.entry((hint.location, &hint.path)).or_default().push(hint);
    }
    labels.values().filter_map(|hints| inlay_hint(query, hints)).collect()
}

fn inlay_hint(query: &Query, hints: &[&Hint]) -> Option<InlayHint> {
    let first = hints.first()?;
    let last_use = hints.iter().find_map(|hint| hint.last_use);
    let kinds: Vec<_> = hints.iter().map(|hint| hint.kind.code()).collect();
    let label = vec![
        InlayHintLabelPart { value: format!("{}: ", kinds.join(", ")), ..Default::default() },
        InlayHintLabelPart {
            value: first.path.clone(),
            location: last_use.and_then(|location| query.places().location(location)),
            ..Default::default()
        },
    ];
    let mut tooltip = Markup::new(query);
    for hint in hints {
        tooltip.paragraph(tooltip.prose(&hint.why));
    }
    if let Some(link) = last_use.and_then(|location| tooltip.link(location)) {
        tooltip.paragraph(format!("Last use: {link}"));
    }
    Some(InlayHint {
        position: query.places().range(first.location)?.start,
        label: label.into(),
        tooltip: Some(tooltip.finish().into()),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    })
}
