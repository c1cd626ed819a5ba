//! The hover of the pointer, function or member under the cursor.

use tower_lsp_server::ls_types::{Hover, HoverContents, Position};

use super::Query;
use super::markup::markup;

pub fn hover(query: &Query, position: Position) -> Option<Hover> {
    let hover = query.view.analysis.hover(query.document.file, query.offset(position))?;
    let contents = HoverContents::Markup(markup(query, &hover.lines));
    Some(Hover { contents, range: query.places().range(hover.location) })
}
