//! The paths that are read through a pointer, each with a place, and a short list of them.

use indexmap::IndexSet;

use super::prose::{Line, Places};
use crate::ir::Program;
use crate::liveness::reads::{Reads, Repeat, Site, Tree};
use crate::models::Resolver;
use crate::ownership::names;
use crate::source::{Location, Name};

/// Callees that the last line of a list names.
const MAX_NAMED: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadPath {
    pub path: String,
    pub location: Location,
    pub function: Name,
    /// It is read by a callee.
    pub is_in_callee: bool,
    /// Only this function reads it, or what it calls, to allocate or to free.
    pub housekeeper: Option<Name>,
}

pub(super) fn reads_in(resolver: &Resolver) -> Reads<'_> {
    Reads::new(resolver).with_housekeepers(|name| names::reads_as_release(name) || names::says_alloc(name))
}

impl ReadPath {
    pub(super) fn new(program: &Program, path: String, site: Site) -> Self {
        let definition = program.definition(site.function);
        Self {
            path,
            location: definition.locate(site.span),
            function: definition.function.name,
            is_in_callee: site.depth > 0,
            housekeeper: site.housekeeper,
        }
    }
}

/// The function's own in the order of its text from `offset` on, and then its callees'. A path is left out
/// if a longer one through it says as much.
pub(super) fn read_paths(program: &Program, tree: &Tree, root: &str, offset: u32) -> Vec<ReadPath> {
    let is_implied = |index: usize| {
        let branch = &tree.branches[index];
        let is_together =
            |site: Site| site.function == branch.site.function && site.span.covers(branch.site.span);
        tree.branches.iter().any(|other| match branch.repeat {
            Repeat::Loop => {
                other.parent == branch.parent
                    && matches!(other.repeat, Repeat::Each | Repeat::Later)
                    && other.site.depth <= branch.site.depth
            }
            _ => {
                let is_alike = other.site.housekeeper.is_some() == branch.site.housekeeper.is_some();
                other.parent == Some(index) && is_alike && (is_together(other.site) || branch.site.depth > 0)
            }
        })
    };
    let mut order: Vec<_> = (0..tree.branches.len()).filter(|&index| !is_implied(index)).collect();
    order.sort_by_key(|&index| tree.branches[index].site.distance(offset));
    order
        .into_iter()
        .map(|index| ReadPath::new(program, tree.spell(index, root), tree.branches[index].site))
        .collect()
}

/// At most `lines` items. Paths that are read on one line share its number. Those of housekeepers come
/// last, and get one line if there is nothing else.
pub(super) fn list(paths: &[ReadPath], is_cut_short: bool, lines: usize, places: Places) -> Vec<Line> {
    let same_line = |a: &ReadPath, b: &ReadPath| {
        a.location.file == b.location.file && places.line(a.location) == places.line(b.location)
    };
    let place = |path: &ReadPath| match path.is_in_callee {
        true => Line::new(" (").then(places.link(path.location)).text(", in ").code(&path.function).text(")"),
        false => places.in_parentheses(path.location),
    };
    let kind = |path: &ReadPath| (path.is_in_callee, path.housekeeper.is_some());
    let (mut items, mut rest) = (Vec::new(), paths);
    while let Some(first) = rest.first().filter(|first| first.housekeeper.is_none() || items.is_empty()) {
        let is_last = items.len() + 1 == lines;
        let (mut item, mut left) = (Line::item(), rest);
        while left.first().is_some_and(|next| kind(next) == kind(first)) {
            let together = left.iter().take_while(|path| same_line(path, &left[0])).count();
            let separator = if item.is_empty() { "" } else { ", " };
            let mut add = |count: usize| {
                let codes = Line::joined(
                    left[..count].iter().map(|it| Line::default().code(&it.path)).collect(),
                    ", ",
                );
                item.add_if_fits(Line::new(separator).then(codes).then(place(&left[0])), 0)
            };
            let Some(count) = (1..=together).rev().find(|&count| add(count)) else { break };
            left = &left[count..];
        }
        if item.is_empty() {
            (item, left) =
                (item.code(&first.path).then(places.in_parentheses(first.location)).clipped(), &rest[1..]);
        }
        if is_last && (!left.is_empty() || is_cut_short) {
            break;
        }
        items.push(item);
        rest = left;
    }
    items.extend(remainder(rest, is_cut_short));
    items
}

/// "and 9 more paths in `redraw` and `notify`".
fn remainder(rest: &[ReadPath], is_cut_short: bool) -> Option<Line> {
    let count = match (rest.len(), is_cut_short) {
        (0, false) => return None,
        (0, true) => return Some(Line::item().text("and perhaps more, in callees that were not followed")),
        (1, false) => "and 1 more path".into(),
        (count, false) => format!("and {count} more paths"),
        (count, true) => format!("and at least {count} more"),
    };
    let mut line = Line::item().text(&count);
    let functions: IndexSet<Name> =
        rest.iter().map(|path| path.housekeeper.unwrap_or(path.function)).collect();
    let mut names: Vec<_> = functions.iter().take(MAX_NAMED).map(|name| Line::default().code(name)).collect();
    names.extend((functions.len() > MAX_NAMED).then(|| Line::new("others")));
    line.add_if_fits(Line::new(" in ").then(Line::joined(names, " and ")), 0);
    Some(line)
}
