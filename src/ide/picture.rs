//! The heap at a point as a graph to draw, with its live and dead links told apart.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::live::{NoAnswer, next_from};
use super::{Heap, Phase};
use crate::ir::Type;
use crate::liveness::{Cursor, Explorer};
use crate::source::{Location, Name};

/// More would not be readable.
const MAX_LINKS: usize = 60;

pub struct Picture {
    pub function: Name,
    pub nodes: Vec<PictureNode>,
    pub links: Vec<PictureLink>,
    pub truncated: bool,
}

/// A variable, or the blocks that some paths lead to.
pub struct PictureNode {
    pub label: String,
    pub variable: bool,
}

pub struct PictureLink {
    pub from: usize,
    pub to: usize,
    /// Empty for the link that a variable is.
    pub field: String,
    /// The shortest path that ends in it.
    pub path: String,
    pub live: bool,
    pub next_use: Option<Location>,
}

impl Heap {
    /// Before the first statement that starts on a line or after it.
    pub fn picture(&self, line: Location, phase: Phase) -> Result<Picture, NoAnswer> {
        self.ask_at(line, |explorer, point| {
            let (alias, body) = (explorer.live.aliases.alias, explorer.live.aliases.body);
            let function = alias.name(body).unwrap_or_default();
            let mut picture = Picture { function, nodes: Vec::new(), links: Vec::new(), truncated: false };
            let mut pending: VecDeque<_> =
                explorer.roots(point, explorer.live.state).into_iter().map(|root| (None, root)).collect();
            let mut blocks = FxHashMap::default();
            while let Some((from, cursor)) = pending.pop_front() {
                let live = !explorer.uses(&cursor, phase).is_empty();
                if !is_drawn(explorer, &cursor, from.is_none()) {
                    continue;
                }
                if picture.links.len() == MAX_LINKS {
                    picture.truncated = true;
                    break;
                }
                let path = &explorer.paths[cursor.at.path];
                let (text, ty) = (path.text.clone(), path.ty);
                let field = from.map_or("", |_| path.step.trim_start_matches("->")).to_owned();
                let from = from.unwrap_or_else(|| picture.add_node(text.clone(), true));
                // Where aliases tell nothing, or are not wanted, the access graph tells blocks apart.
                let by_graph =
                    phase == Phase::One || cursor.at.value.is_empty() || alias.any_pinned(&cursor.at.value);
                let key = (
                    ty,
                    cursor.at.value.clone(),
                    by_graph.then(|| (explorer.paths[cursor.at.path].root, explorer.continuation(&cursor))),
                );
                let to = *blocks.entry(key).or_insert_with(|| {
                    let label =
                        if cursor.at.value.is_empty() { "NULL".into() } else { type_name(ty.pointee()) };
                    let to = picture.add_node(label, false);
                    pending.extend(explorer.children(&cursor).into_iter().map(|child| (Some(to), child)));
                    to
                });
                let next_use = next_from(line, &explorer.readers(&cursor));
                picture.links.push(PictureLink { from, to, field, path: text, live, next_use });
            }
            picture
        })
    }
}

impl Picture {
    fn add_node(&mut self, label: String, variable: bool) -> usize {
        self.nodes.push(PictureNode { label, variable });
        self.nodes.len() - 1
    }
}

/// Links that hold nothing, and those of pinned memory, are drawn only if this function reads them.
fn is_drawn(explorer: &Explorer, cursor: &Cursor, is_root: bool) -> bool {
    let holds_something = cursor.at.value.valid().next().is_some();
    let is_known = is_root || !explorer.live.aliases.alias.any_pinned(&cursor.at.links);
    (holds_something && is_known)
        || (!explorer.own_uses(cursor).is_empty() && (is_root || !cursor.at.links.is_empty()))
}

fn type_name(ty: Option<&Type>) -> String {
    match ty {
        Some(Type::Record(tag)) if tag.chars().all(|c| c.is_alphanumeric() || c == '_') => tag.to_string(),
        Some(Type::Record(_)) => "struct".into(),
        Some(Type::Int { size: 1, .. }) => "text".into(),
        Some(Type::Int { .. } | Type::Float { .. } | Type::Bool) => "numbers".into(),
        Some(Type::Pointer(_)) => "pointers".into(),
        Some(Type::Function(_)) => "function".into(),
        _ => "block".into(),
    }
}
