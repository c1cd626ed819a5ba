//! What is shown for a pointer or a function's name under the cursor.

mod mention;
mod outline;

use mention::Mention;
use outline::Outline;

use super::live::{Cursor, Explorer, next_from};
use super::subject::{Spot, Subject};
use super::{Heap, Phase};
use crate::alias::{Op, View};
use crate::ir::{FuncId, PointKind};
use crate::source::{FileId, Location, Name, Span};

const MOST_LISTED: usize = 12;
/// Statements searched for a variable's next uses.
const MOST_SEARCHED: usize = 50_000;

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
        let enclosing = self.definition_at(file, offset).map(|copies| copies[0]);
        let pointer = enclosing.and_then(|id| self.ask(id, |subject| subject.describe_pointer(&mention))?);
        pointer
            .map(Hover::Pointer)
            .or_else(|| self.describe_function(file, enclosing, &mention).map(Hover::Function))
    }

    /// The uses that keep the pointer under the cursor live, in this file.
    pub fn highlights(&self, file: FileId, text: &str, offset: u32) -> Vec<Location> {
        let found =
            Mention::at(text, offset).zip(self.definition_at(file, offset)).and_then(|(mention, copies)| {
                self.ask(copies[0], |subject| {
                    subject.resolve(&mention).map(|(spot, cursor)| subject.next_uses(spot, &cursor))
                })?
            });
        found.into_iter().flatten().filter(|location| location.file == file).collect()
    }

    fn describe_function(
        &self,
        file: FileId,
        enclosing: Option<FuncId>,
        mention: &Mention,
    ) -> Option<FunctionHover> {
        let program = &self.program;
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
        let outline = self.ask(function, |subject| subject.lifetime_reads()).flatten().unwrap_or_default();
        let reads = outline.paths.into_iter().map(|(path, _)| path).collect();
        Some(FunctionHover { span: mention.span, function, name, reads, truncated: outline.truncated })
    }
}

impl<'a> Subject<'a> {
    /// The point that a mention speaks of, and its path there.
    fn resolve(&mut self, mention: &Mention) -> Option<(Spot<'a>, Cursor)> {
        let offset = self.relative(mention.span.start);
        let innermost = |kind| {
            let around =
                self.spots().filter(|spot| spot.point.kind == kind && spot.point.span.contains(offset));
            around.min_by_key(|spot| spot.point.span.end - spot.point.span.start)
        };
        let (before, after) = (innermost(PointKind::Before), innermost(PointKind::After));
        // A name that is being declared or set is more telling afterwards.
        let next =
            self.spots().filter(|spot| spot.point.offset() > offset).min_by_key(|spot| spot.point.offset());
        let order = if mention.is_assigned { [next, after, before] } else { [before, next, after] };
        order
            .into_iter()
            .flatten()
            .find_map(|spot| Some((spot, self.explore(spot, |explorer| explorer.find(spot, mention))??)))
    }

    fn describe_pointer(&mut self, mention: &Mention) -> Option<PointerHover> {
        let (spot, cursor) = self.resolve(mention)?;
        let here = self.locate(Span::empty(spot.point.offset()));
        let next_use = next_from(here, &self.next_uses(spot, &cursor));
        let allocated = self.allocation_sites(&cursor, self.world.after(self.body_id, spot.op)?);
        self.explore(spot, |explorer| {
            let path = explorer.paths[cursor.at.path].text.clone();
            let is_read =
                |explorer: &Explorer, cursor: &Cursor| !explorer.uses(cursor, Phase::Two).is_empty();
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
            dead.extend(fields.map(|field| explorer.paths[field.at.path].text.clone()).take(MOST_LISTED));
            let aliases = explorer.aliases(spot, &cursor);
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

    fn next_uses(&mut self, spot: Spot, cursor: &Cursor) -> Vec<Location> {
        let path = &self.paths[cursor.at.path];
        if path.offset.is_some() {
            return self.explore(spot, |explorer| explorer.readers(cursor)).unwrap_or_default();
        }
        let (root, mut uses) = (path.root, Vec::new());
        self.search(spot.op, true, MOST_SEARCHED, |subject, id| {
            let op = &subject.body.ops[id];
            if !matches!(op, Op::Assume { .. }) && op.operands().contains(&root) {
                uses.push(subject.locate(subject.body.spans[id]));
            }
            op.assigned() != root.reg()
        });
        uses.sort_unstable();
        uses.dedup();
        uses
    }

    /// For a block that a wrapper made, the call of the outermost wrapper.
    fn allocation_sites(&self, cursor: &Cursor, view: View) -> Vec<Location> {
        let world = self.world;
        let mut sites = Vec::new();
        for name in
            view.shared(&cursor.at.value).iter().filter(|name| world.points_to.objects[name.object].is_heap())
        {
            let stack: Vec<_> = world.points_to.allocation_stack(name.object).collect();
            let is_outermost = |site: &&crate::alias::Site| {
                site.body == self.body_id || !world.effects[site.body].returns_fresh
            };
            sites.extend(
                stack
                    .iter()
                    .find(is_outermost)
                    .or(stack.last())
                    .and_then(|site| self.locate_op(site.body, site.op)),
            );
        }
        sites.sort_unstable();
        sites.dedup();
        sites.truncate(MOST_LISTED);
        sites
    }

    fn lifetime_reads(&mut self) -> Option<Outline> {
        let (entry, liveness) = (self.entry()?, self.reader.liveness);
        let lifetime = &liveness.solutions[self.body_id].lifetime;
        self.explore(entry, |explorer| {
            let mut roots = explorer.roots(entry, lifetime);
            roots.retain(|root| !explorer.own_uses(root).is_empty());
            let mut outline = Outline::below(explorer, &roots, Phase::One);
            outline
                .paths
                .splice(..0, roots.into_iter().map(|root| (explorer.paths[root.at.path].text.clone(), root)));
            outline
        })
    }
}

impl Explorer<'_, '_> {
    fn find(&mut self, spot: Spot, mention: &Mention) -> Option<Cursor> {
        let mut candidates = self.roots(spot, self.live.state);
        loop {
            let continues = |text: &str| {
                mention
                    .path
                    .strip_prefix(text)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '[']))
            };
            let cursor = candidates.into_iter().find(|cursor| continues(&self.paths[cursor.at.path].text))?;
            let Some(rest) =
                mention.path.strip_prefix(&self.paths[cursor.at.path].text).filter(|rest| !rest.is_empty())
            else {
                return Some(cursor);
            };
            candidates = self.children_as(&cursor, rest.starts_with('['));
        }
    }

    /// Other short paths that may point into the same block.
    fn aliases(&mut self, spot: Spot, cursor: &Cursor) -> Vec<String> {
        let mut candidates = self.roots(spot, self.live.state);
        for index in 0..candidates.len() {
            candidates.extend(self.children(&candidates[index].clone()));
        }
        let world = self.live.view.world;
        let is_known = |object| !world.is_pinned(object) && !crate::alias::ObjectId::is_inert(object);
        let shares_block = |other: &Cursor| {
            other.at.value.iter().any(|t| is_known(t.object) && cursor.at.value.has(t.object))
        };
        let aliases =
            candidates.into_iter().filter(|other| other.at.path != cursor.at.path && shares_block(other));
        aliases.map(|other| self.paths[other.at.path].text.clone()).take(MOST_LISTED).collect()
    }
}
