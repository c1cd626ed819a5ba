//! The paper's measurements: paths of bounded length, counted at each function's entry.

use rustc_hash::FxHashMap;

use super::Heap;
use super::paths::Followed;
use super::subject::Subject;
use crate::alias::{Target, Targets};
use crate::ir::Type;
use crate::liveness::{Live, Needs, Uses};
use crate::source::{Location, Name};

pub struct Stats {
    pub functions: Vec<FunctionStats>,
    /// Allocation sites, each counted once for each context that it has.
    pub objects: usize,
}

pub struct FunctionStats {
    pub function: Name,
    pub location: Location,
    /// Paths whose links may exist.
    pub allocated: u64,
    /// Of those, the ones that may be read from here on. The rest can be reclaimed.
    pub live: u64,
    /// Of those, the ones that may be read before the function returns. They are worth prefetching.
    pub live_in_lifetime: u64,
    /// Of the access graphs at its entry.
    pub nodes: usize,
    pub edges: usize,
    pub contexts: usize,
}

/// Allocated, live, and live in the lifetime.
type Counts = [u64; 3];

struct Counter<'s, 'a> {
    subject: &'s mut Subject<'a>,
    live: Live<'a>,
    lifetime: Needs,
    /// What lies below a path depends only on its type and value, so the exponential is never listed.
    below: FxHashMap<(&'a Type, Targets, usize), Counts>,
}

impl Heap {
    /// `depth` counts the variable.
    pub fn stats(&self, wanted: impl Fn(Location) -> bool + Sync, depth: usize) -> Stats {
        let functions = self.ask_each(wanted, |copies| {
            self.ask(copies[0], |subject| subject.stats(depth)).flatten().into_iter().collect()
        });
        let objects = self.analysis.iter().flat_map(|analysis| analysis.world.points_to.objects.iter());
        Stats { objects: objects.filter(|object| object.is_heap()).count(), functions }
    }
}

impl Subject<'_> {
    fn stats(&mut self, depth: usize) -> Option<FunctionStats> {
        let entry = self.entry()?;
        let (live, solution) =
            (self.reader.live_after(self.body_id, entry.op)?, &self.reader.liveness.solutions[self.body_id]);
        let (view, graphs, state) = (live.view, live.graphs, live.state);
        let at_start = self.world.before(self.body_id, crate::alias::OpId(0))?;
        let own = solution.lifetime.roots().map(|(root, graph)| (graph, at_start.targets(root)));
        let lifetime = self.reader.reached(own, at_start);
        let roots = self.paths.in_scope(entry.id);
        let mut counter = Counter { subject: self, live, lifetime, below: FxHashMap::default() };
        let mut total = Counts::default();
        for &root in roots.iter() {
            let at = counter.subject.paths.step(root, None, view);
            total = add(total, counter.count(&at, depth));
        }
        let sizes = state.roots().map(|(_, graph)| &graphs[graph]);
        let (nodes, edges) = sizes
            .fold((0, 0), |(nodes, edges), graph| (nodes + graph.node_count(), edges + graph.edge_count()));
        let [allocated, live, live_in_lifetime] = total;
        let location = self.locate(self.function.name_span);
        Some(FunctionStats {
            function: self.function.name,
            location,
            allocated,
            live,
            live_in_lifetime,
            nodes,
            edges,
            contexts: solution.contexts,
        })
    }
}

impl Counter<'_, '_> {
    /// The path, and those below it that are less than `depth` links longer.
    fn count(&mut self, at: &Followed, depth: usize) -> Counts {
        let path = &self.subject.paths[at.path];
        if depth == 0 || (path.offset.is_some() && at.links.valid().next().is_none()) {
            return Counts::default();
        }
        let (own, key) = (self.own_counts(at), (path.ty, at.value.clone(), depth));
        if let Some(&below) = self.below.get(&key) {
            return add(own, below);
        }
        let mut below = Counts::default();
        for &child in self.subject.paths.children(at.path, false).iter() {
            let child = self.subject.paths.step(child, Some(&at.value), self.live.view);
            below = add(below, self.count(&child, depth - 1));
        }
        self.below.insert(key, below);
        add(own, below)
    }

    fn own_counts(&self, at: &Followed) -> Counts {
        let (world, path) = (self.subject.world, &self.subject.paths[at.path]);
        let solution = &self.subject.reader.liveness.solutions[self.subject.body_id];
        let reaches_pinned = world.effects[self.subject.body_id].reaches_pinned;
        let (is_live, is_live_in_lifetime) = if path.offset.is_some() {
            let is_read = |link: Target| {
                (reaches_pinned && world.is_pinned(link.object))
                    || self.lifetime.link_uses(link).contains(Uses::USED)
            };
            (self.live.link_uses(&at.links).contains(Uses::USED), at.links.valid().any(is_read))
        } else {
            let is_used = |graph| self.live.graphs[graph].uses().contains(Uses::USED);
            let holder = path.root.into();
            (
                self.live.state.get(holder).is_some_and(is_used),
                solution.lifetime.get(holder).is_some_and(is_used),
            )
        };
        [1, is_live.into(), (is_live && is_live_in_lifetime).into()]
    }
}

fn add(a: Counts, b: Counts) -> Counts {
    std::array::from_fn(|index| a[index].saturating_add(b[index]))
}
