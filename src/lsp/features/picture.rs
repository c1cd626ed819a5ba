//! `heaplive/liveHeap`: the access graph before the statement on the cursor's line.

use serde::Serialize;
use tower_lsp_server::ls_types::{self as lsp, Position, Range};

use super::Query;
use crate::ide::{Phase, PictureLink, PictureNode};
use crate::source::Location;

#[derive(Serialize)]
pub struct Picture {
    function: &'static str,
    nodes: Vec<Node>,
    links: Vec<Link>,
    truncated: bool,
}

#[derive(Serialize)]
struct Node {
    label: String,
    variable: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Link {
    from: usize,
    to: usize,
    field: String,
    path: String,
    live: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    next_use: Option<lsp::Location>,
}

pub fn picture(query: &Query, position: Position) -> Option<Picture> {
    let line = query.lines(Range::new(position, position));
    let picture =
        query.heap(line).picture(Location { file: query.document.file, span: line }, Phase::Two).ok()?;
    let link = |PictureLink { from, to, field, path, live, next_use }| Link {
        from,
        to,
        field,
        path,
        live,
        next_use: next_use.and_then(|used| query.places().location(used)),
    };
    Some(Picture {
        function: picture.function.as_str(),
        nodes: picture
            .nodes
            .into_iter()
            .map(|PictureNode { label, variable }| Node { label, variable })
            .collect(),
        links: picture.links.into_iter().map(link).collect(),
        truncated: picture.truncated,
    })
}
