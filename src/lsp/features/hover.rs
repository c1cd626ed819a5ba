//! What is said of the pointer or function under the cursor: its hover, and its highlights.

use tower_lsp_server::ls_types::{
    self as lsp, DocumentHighlight, DocumentHighlightKind, HoverContents, Position,
};

use super::Query;
use super::markup::Markup;
use crate::ide::{FunctionHover, Hover, LivePath, PointerHover};
use crate::source::{Location, Span};

const PROVISIONAL: &str = "From this function alone: the rest of the program is still being analysed.";

pub fn hover(query: &Query, position: Position) -> Option<lsp::Hover> {
    let (document, offset) = (&query.document, query.offset(position));
    let mut markup = Markup::new(query);
    let span = match query.heap(Span::empty(offset)).hover(document.file, &document.text, offset)? {
        Hover::Pointer(pointer) => describe_pointer(&pointer, &mut markup),
        Hover::Function(function) => describe_function(
            &function,
            &query.view.analysis.describe_ownership(function.function),
            &mut markup,
        ),
    };
    if !query.view.is_whole() {
        markup.paragraph(PROVISIONAL.into());
    }
    let range = query.places().range(Location { file: document.file, span });
    Some(lsp::Hover { contents: HoverContents::Markup(markup.finish()), range })
}

/// Nothing rather than an empty list, so that the editor asks its other servers.
pub fn highlights(query: &Query, position: Position) -> Option<Vec<DocumentHighlight>> {
    let (document, offset) = (&query.document, query.offset(position));
    let uses = query.heap(Span::empty(offset)).highlights(document.file, &document.text, offset);
    let ranges = uses
        .into_iter()
        .filter(|used| used.file == document.file)
        .filter_map(|used| query.places().range(used));
    let highlights: Vec<_> =
        ranges.map(|range| DocumentHighlight { range, kind: Some(DocumentHighlightKind::READ) }).collect();
    (!highlights.is_empty()).then_some(highlights)
}

fn describe_pointer(pointer: &PointerHover, markup: &mut Markup) -> Span {
    let live_path = |LivePath { path, next_use }: &LivePath| match next_use.and_then(|used| markup.link(used))
    {
        Some(link) => format!("{}, next used at {link}", markup.code(path)),
        None => markup.code(path),
    };
    let live = with_ellipsis(pointer.live.iter().map(live_path).collect(), pointer.truncated);
    let path = markup.code(&pointer.path);
    if live.is_empty() {
        markup.paragraph(format!("Nothing is read through {path} from here on."));
    }
    markup.list(&format!("Live paths from {path}"), live.into_iter());
    markup.series("Dead:", &spelled(&pointer.dead, markup));
    markup.series("Aliases:", &spelled(&pointer.aliases, markup));
    let sites: Vec<_> = pointer.allocated.iter().filter_map(|&site| markup.link(site)).collect();
    markup.series("Allocated at", &sites);
    pointer.span
}

fn describe_function(function: &FunctionHover, ownership: &[String], markup: &mut Markup) -> Span {
    let reads = with_ellipsis(spelled(&function.reads, markup), function.truncated);
    let name = markup.code(&function.name);
    if reads.is_empty() {
        markup.paragraph(format!("{name} reads no link that exists before it is called."));
    }
    markup.list(&format!("Within its lifetime, {name} reads"), reads.into_iter());
    for sentence in ownership {
        markup.paragraph(markup.prose(sentence));
    }
    function.span
}

fn spelled(paths: &[String], markup: &Markup) -> Vec<String> {
    paths.iter().map(|path| markup.code(path)).collect()
}

fn with_ellipsis(mut items: Vec<String>, truncated: bool) -> Vec<String> {
    items.extend(truncated.then(|| "and more".into()));
    items
}
