//! The life of the block under the cursor: as `heaplive/lifetime`, and as highlights.

use serde::Serialize;
use tower_lsp_server::ls_types::{DocumentHighlight, DocumentHighlightKind, Position, Range};

use super::Query;
use crate::ide;

#[derive(Serialize)]
pub struct Lifetime {
    subject: String,
    ownership: &'static str,
    origins: Vec<Range>,
    stretches: Vec<Stretch>,
    ends: Vec<End>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Stretch {
    state: &'static str,
    first_line: u32,
    last_line: u32,
}

#[derive(Serialize)]
struct End {
    how: &'static str,
    conditional: bool,
    range: Range,
}

pub fn lifetime(query: &Query, position: Position) -> Option<Lifetime> {
    let (lifetime, places) = (find(query, position)?, query.places());
    let stretches = lifetime.stretches.iter().map(|it| Stretch {
        state: it.code(),
        first_line: it.first_line,
        last_line: it.last_line,
    });
    let ends = lifetime.ends.iter().filter_map(|end| {
        Some(End { how: end.how.code(), conditional: end.is_conditional, range: places.range(end.location)? })
    });
    Some(Lifetime {
        ownership: lifetime.owner.code(),
        origins: lifetime.origins.iter().filter_map(|&origin| places.range(origin)).collect(),
        stretches: stretches.collect(),
        ends: ends.collect(),
        subject: lifetime.subject,
    })
}

/// Its origins and ends as writes, and its uses as reads. Nothing rather than an empty list, so that the
/// editor asks its other servers.
pub fn highlights(query: &Query, position: Position) -> Option<Vec<DocumentHighlight>> {
    let lifetime = find(query, position)?;
    let bounds: Vec<_> =
        lifetime.origins.iter().copied().chain(lifetime.ends.iter().map(|end| end.location)).collect();
    let uses = lifetime
        .uses
        .iter()
        .filter(|used| !bounds.contains(used))
        .map(|&used| (used, DocumentHighlightKind::READ));
    let all = bounds.iter().map(|&bound| (bound, DocumentHighlightKind::WRITE)).chain(uses);
    let highlight = |(location, kind)| {
        Some(DocumentHighlight { range: query.places().range(location)?, kind: Some(kind) })
    };
    let highlights: Vec<_> = all.filter_map(highlight).collect();
    (!highlights.is_empty()).then_some(highlights)
}

fn find(query: &Query, position: Position) -> Option<ide::Lifetime> {
    query.view.analysis.lifetime(query.document.file, query.offset(position))
}
