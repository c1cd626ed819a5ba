//! Inlay hints: proofs after a statement, and marks at calls and definitions.

use indexmap::IndexMap;
use tower_lsp_server::ls_types::{InlayHint, InlayHintLabelPart, Range};

use super::Query;
use super::markup::markup;
use crate::ide::{Effect, Hint, Line, Mark};
use crate::source::Location;

pub fn inlay_hints(query: &Query, range: Range) -> Vec<InlayHint> {
    let span = query.span(range);
    let (hints, marks) = (query.shown_hints(span), query.shown_marks(span));
    let labels = hints.chunk_by(|a, b| a.location == b.location);
    let mut all: Vec<_> = labels.filter_map(|hints| proofs(query, hints)).collect();
    if !query.settings.hints.all {
        all.dedup_by_key(|label| label.position.line);
    }
    all.extend(marks.iter().filter_map(|it| mark(query, it)));
    all.sort_by_key(|hint| hint.position);
    all
}

/// All that becomes true at one place shares a label: "dead, reclaimable: p; idle: q".
fn proofs(query: &Query, hints: &[Hint]) -> Option<InlayHint> {
    let location = hints.first()?.location;
    let mut by_path: IndexMap<&str, Vec<&Hint>> = IndexMap::new();
    for hint in hints {
        by_path.entry(&hint.path).or_default().push(hint);
    }
    let (mut label, mut tooltip, mut last_kinds) = (Vec::new(), Vec::new(), String::new());
    for (path, hints) in by_path {
        let kinds = hints.iter().map(|hint| hint.kind.code()).collect::<Vec<_>>().join(", ");
        let last_use = hints.iter().find_map(|hint| hint.last_use);
        label.push(match std::mem::replace(&mut last_kinds, kinds) {
            before if before == last_kinds => part(query, ", ".into(), None),
            before => {
                part(query, format!("{}{last_kinds}: ", if before.is_empty() { "" } else { "; " }), None)
            }
        });
        label.push(part(query, path.into(), last_use));
        tooltip.extend(hints.iter().map(|hint| Line::new(&hint.why)));
        tooltip
            .extend(last_use.map(|used| query.view.analysis.pointing_to("Last use: ", used, location.file)));
    }
    Some(InlayHint { padding_left: Some(true), ..inlay_hint(query, location, label, &tooltip)? })
}

fn mark(query: &Query, mark: &Mark) -> Option<InlayHint> {
    let hint = inlay_hint(query, mark.location, vec![part(query, mark.label(), mark.site)], &mark.tooltip)?;
    let follows = mark.is_definition && mark.effect == Effect::New;
    Some(InlayHint {
        padding_left: follows.then_some(true),
        padding_right: (!follows).then_some(true),
        ..hint
    })
}

fn part(query: &Query, value: String, link: Option<Location>) -> InlayHintLabelPart {
    InlayHintLabelPart {
        value,
        location: link.and_then(|link| query.places().location(link)),
        ..Default::default()
    }
}

fn inlay_hint(
    query: &Query,
    location: Location,
    label: Vec<InlayHintLabelPart>,
    tooltip: &[Line],
) -> Option<InlayHint> {
    Some(InlayHint {
        position: query.places().range(location)?.start,
        label: label.into(),
        tooltip: Some(markup(query, tooltip).into()),
        padding_left: None,
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    })
}
