//! `heaplive/liveHeap`: what is read through the pointer under the cursor, or else through those in scope.

use serde::Serialize;
use tower_lsp_server::ls_types::{self as lsp, Position, Range};

use super::Query;
use crate::ide::{PictureLink, PictureNode};

#[derive(Serialize)]
pub struct Picture {
    function: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    subject: Option<String>,
    nodes: Vec<Node>,
    links: Vec<Link>,
    truncated: bool,
}

#[derive(Serialize)]
struct Node {
    label: String,
    variable: bool,
    numbers: Vec<String>,
    folded: Vec<String>,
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
    let picture = query.view.analysis.picture(Some(query.offset(position)), query.location(line)).ok()?;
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
        subject: picture.subject,
        nodes: picture
            .nodes
            .into_iter()
            .map(|PictureNode { label, variable, numbers, folded }| Node { label, variable, numbers, folded })
            .collect(),
        links: picture.links.into_iter().map(link).collect(),
        truncated: picture.truncated,
    })
}
