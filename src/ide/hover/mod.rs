//! What is shown for a pointer or a function's name under the cursor.

mod mention;
mod outline;

use mention::Mention;
use outline::Outline;

use super::Heap;
use super::live::next_from;
use crate::alias::{AliasesAt, Direction, Op};
use crate::ir::{FuncId, PointKind};
use crate::liveness::{Cursor, Explorer, FunctionQuery, Phase, ProgramPoint};
use crate::source::{FileId, Location, Name, Span};

const MAX_LISTED: usize = 12;
/// Statements searched for a variable's next uses.
const MAX_SEARCHED: usize = 50_000;

pub enum Hover {
    Pointer(PointerHover),
    Function(FunctionHover),
}

pub struct PointerHover {
    pub span: Span,
    pub path: String,
    /// The pointer itself first, if it is live.
    pub live: Vec<LivePath>,
    pub dead: Vec<String>,
    pub aliases: Vec<String>,
    pub allocated: Vec<Location>,
    /// There are more live paths than these.
    pub truncated: bool,
}

pub struct LivePath {
    pub path: String,
    pub next_use: Option<Location>,
}

pub struct FunctionHover {
    pub span: Span,
    pub function: FuncId,
    pub name: Name,
    /// The links that it reads within its lifetime: what is worth prefetching.
    pub reads: Vec<String>,
    pub truncated: bool,
}

impl Heap {
    pub fn hover(&self, file: FileId, text: &str, offset: u32) -> Option<Hover> {
        let mention = Mention::at(text, offset)?;
        let enclosing = self.liveness.definition_at(file, offset).map(|copies| copies[0]);
        let pointer =
            enclosing.and_then(|id| self.liveness.ask(id, |query| describe_pointer(query, &mention))?);
        pointer
            .map(Hover::Pointer)
            .or_else(|| self.describe_function(file, enclosing, &mention).map(Hover::Function))
    }

    /// The uses that keep the pointer under the cursor live, in this file.
    pub fn highlights(&self, file: FileId, text: &str, offset: u32) -> Vec<Location> {
        let found = Mention::at(text, offset).zip(self.liveness.definition_at(file, offset)).and_then(
            |(mention, copies)| {
                self.liveness.ask(copies[0], |query| {
                    resolve(query, &mention).map(|(point, cursor)| next_uses(query, point, &cursor))
                })?
            },
        );
        found.into_iter().flatten().filter(|location| location.file == file).collect()
    }

    fn describe_function(
        &self,
        file: FileId,
        enclosing: Option<FuncId>,
        mention: &Mention,
    ) -> Option<FunctionHover> {
        let program = self.program();
        let name = Name::from_existing(&mention.path)?;
        let is_local = |id| program.function(id).vars.iter().any(|var| var.name == Some(name));
        if enclosing.is_some_and(is_local) {
            return None;
        }
        let own_unit = || program.units.entries().find(|(_, unit)| unit.file == file).map(|(id, _)| id);
        let unit = enclosing
            .map(|id| program.unit_id(id))
            .or_else(own_unit)
            .or_else(|| program.units.ids().next())?;
        let function = *program.functions_named(unit, name).first()?;
        let outline = self.liveness.ask(function, lifetime_reads).flatten().unwrap_or_default();
        let reads = outline.paths.into_iter().map(|(path, _)| path).collect();
        Some(FunctionHover { span: mention.span, function, name, reads, truncated: outline.truncated })
    }
}

/// The point that a mention speaks of, and its path there.
fn resolve<'a>(query: &mut FunctionQuery<'a>, mention: &Mention) -> Option<(ProgramPoint<'a>, Cursor)> {
    let offset = query.relative(mention.span.start);
    let innermost = |kind| {
        let around =
            query.points().filter(|point| point.source.kind == kind && point.source.span.contains(offset));
        around.min_by_key(|point| point.source.span.end - point.source.span.start)
    };
    let (before, after) = (innermost(PointKind::Before), innermost(PointKind::After));
    // A name that is being declared or set is more telling afterwards.
    let next = query
        .points()
        .filter(|point| point.source.offset() > offset)
        .min_by_key(|point| point.source.offset());
    let order = if mention.is_assigned { [next, after, before] } else { [before, next, after] };
    order
        .into_iter()
        .flatten()
        .find_map(|point| Some((point, query.explore(point, |explorer| find(explorer, point, mention))??)))
}

fn describe_pointer(query: &mut FunctionQuery, mention: &Mention) -> Option<PointerHover> {
    let (point, cursor) = resolve(query, mention)?;
    let here = query.locate(Span::empty(point.source.offset()));
    let next_use = next_from(here, &next_uses(query, point, &cursor));
    let allocated = allocation_sites(query, &cursor, query.alias.after(query.body_id, point.op)?);
    query.explore(point, |explorer| {
        let path = explorer.paths[cursor.at.path].text.clone();
        let is_read = |explorer: &Explorer, cursor: &Cursor| !explorer.uses(cursor, Phase::Two).is_empty();
        let own = is_read(explorer, &cursor).then(|| LivePath { path: path.clone(), next_use });
        let outline = Outline::below(explorer, std::slice::from_ref(&cursor), Phase::Two);
        let below = outline.paths.iter().map(|(path, cursor)| LivePath {
            path: path.clone(),
            next_use: next_from(here, &explorer.readers(cursor)),
        });
        let live = own.into_iter().chain(below).collect();
        let fields = explorer
            .children(&cursor)
            .into_iter()
            .filter(|field| !field.at.links.is_empty() && !is_read(explorer, field));
        let mut dead: Vec<_> = (!is_read(explorer, &cursor)).then(|| path.clone()).into_iter().collect();
        dead.extend(fields.map(|field| explorer.paths[field.at.path].text.clone()).take(MAX_LISTED));
        let aliases = aliases(explorer, point, &cursor);
        PointerHover {
            span: mention.span,
            path,
            live,
            dead,
            aliases,
            allocated,
            truncated: outline.truncated,
        }
    })
}

fn next_uses(query: &mut FunctionQuery, point: ProgramPoint, cursor: &Cursor) -> Vec<Location> {
    let path = &query.paths[cursor.at.path];
    if path.offset.is_some() {
        return query.explore(point, |explorer| explorer.readers(cursor)).unwrap_or_default();
    }
    let (root, mut uses) = (path.root, Vec::new());
    query.alias.search(query.body_id, point.op, Direction::Forward, MAX_SEARCHED, |id| {
        let op = &query.body.ops[id];
        if !matches!(op, Op::Assume { .. }) && op.operands().contains(&root) {
            uses.push(query.locate(query.body.spans[id]));
        }
        op.assigned() != root.reg()
    });
    uses.sort_unstable();
    uses.dedup();
    uses
}

/// For a block that a wrapper made, the call of the outermost wrapper.
fn allocation_sites(query: &FunctionQuery, cursor: &Cursor, aliases: AliasesAt) -> Vec<Location> {
    let alias = query.alias;
    let mut sites = Vec::new();
    for name in
        aliases.shared(&cursor.at.value).iter().filter(|name| alias.points_to.objects[name.object].is_heap())
    {
        let stack: Vec<_> = alias.points_to.allocation_stack(name.object).collect();
        let is_outermost = |site: &&crate::alias::Site| {
            site.body == query.body_id || !alias.mod_ref[site.body].returns_fresh
        };
        sites.extend(
            stack
                .iter()
                .find(is_outermost)
                .or(stack.last())
                .and_then(|site| query.alias.locate(site.body, site.op)),
        );
    }
    sites.sort_unstable();
    sites.dedup();
    sites.truncate(MAX_LISTED);
    sites
}

fn lifetime_reads(query: &mut FunctionQuery) -> Option<Outline> {
    let (entry, liveness) = (query.entry()?, query.liveness.solved);
    let lifetime = &liveness.solutions[query.body_id].lifetime;
    query.explore(entry, |explorer| {
        let mut roots = explorer.roots(entry, lifetime);
        roots.retain(|root| !explorer.own_uses(root).is_empty());
        let mut outline = Outline::below(explorer, &roots, Phase::One);
        outline
            .paths
            .splice(..0, roots.into_iter().map(|root| (explorer.paths[root.at.path].text.clone(), root)));
        outline
    })
}

fn find(explorer: &mut Explorer, point: ProgramPoint, mention: &Mention) -> Option<Cursor> {
    let mut candidates = explorer.roots(point, explorer.live.state);
    loop {
        let continues = |text: &str| {
            mention
                .path
                .strip_prefix(text)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '[']))
        };
        let cursor = candidates.into_iter().find(|cursor| continues(&explorer.paths[cursor.at.path].text))?;
        let Some(rest) =
            mention.path.strip_prefix(&explorer.paths[cursor.at.path].text).filter(|rest| !rest.is_empty())
        else {
            return Some(cursor);
        };
        candidates = explorer.children_as(&cursor, rest.starts_with('['));
    }
}

/// Other short paths that may point into the same block.
fn aliases(explorer: &mut Explorer, point: ProgramPoint, cursor: &Cursor) -> Vec<String> {
    let mut candidates = explorer.roots(point, explorer.live.state);
    for index in 0..candidates.len() {
        candidates.extend(explorer.children(&candidates[index].clone()));
    }
    let alias = explorer.live.aliases.alias;
    let is_known = |object| !alias.is_pinned(object) && !crate::alias::ObjectId::is_inert(object);
    let shares_block =
        |other: &Cursor| other.at.value.iter().any(|t| is_known(t.object) && cursor.at.value.has(t.object));
    let aliases =
        candidates.into_iter().filter(|other| other.at.path != cursor.at.path && shares_block(other));
    aliases.map(|other| explorer.paths[other.at.path].text.clone()).take(MAX_LISTED).collect()
}
