//! The paper's measurements: paths of bounded length, counted at each function's entry.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Heap;
use crate::alias::{AbstractLocation, PointsToSet};
use crate::ir::{FuncId, Type};
use crate::liveness::{FunctionQuery, Live, LiveLocations, PathValue, Uses};
use crate::source::{Location, Name};

pub struct Stats {
    pub functions: Vec<FunctionStats>,
    /// Allocation sites, each counted once for each context that it has.
    pub objects: usize,
    /// How many of them are pinned, by the code of each reason.
    pub pinned: BTreeMap<&'static str, usize>,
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
    query: &'s mut FunctionQuery<'a>,
    live: Live<'a>,
    lifetime: LiveLocations,
    /// What lies below a path depends only on its type and value, so the exponential is never listed.
    below: FxHashMap<(&'a Type, PointsToSet, usize), Counts>,
}

impl Heap {
    /// `depth` counts the variable.
    pub fn stats(&self, wanted: impl Fn(Location) -> bool + Sync, depth: usize) -> Stats {
        let of_function = |copies: &Vec<FuncId>| self.liveness.ask(copies[0], |query| stats(query, depth))?;
        let functions = self.liveness.definitions(wanted).par_iter().filter_map(of_function).collect();
        let objects = self.liveness.aliases().into_iter().flat_map(|alias| alias.points_to.objects.iter());
        let pinned = self.liveness.aliases().map(|alias| alias.pinned_sites()).unwrap_or_default();
        let pinned = pinned.into_iter().map(|(reason, count)| (reason.code(), count)).collect();
        Stats { objects: objects.filter(|object| object.is_heap()).count(), pinned, functions }
    }
}

fn stats(query: &mut FunctionQuery, depth: usize) -> Option<FunctionStats> {
    let entry = query.entry()?;
    let (live, solution) = (
        query.liveness.live_after(query.body_id, entry.op)?,
        &query.liveness.solved.solutions[query.body_id],
    );
    let (aliases, graphs, state) = (live.aliases, live.graphs, live.state);
    let at_start = query.alias.before(query.body_id, crate::alias::OpId(0))?;
    let own = solution.lifetime.roots().map(|(root, graph)| (graph, at_start.targets(root)));
    let lifetime = query.liveness.reached(own, at_start);
    let roots = query.paths.in_scope(entry.id);
    let mut counter = Counter { query, live, lifetime, below: FxHashMap::default() };
    let mut total = Counts::default();
    for &root in roots.iter() {
        let at = counter.query.paths.step(root, None, aliases);
        total = add(total, counter.count(&at, depth));
    }
    let sizes = state.roots().map(|(_, graph)| &graphs[graph]);
    let (nodes, edges) =
        sizes.fold((0, 0), |(nodes, edges), graph| (nodes + graph.node_count(), edges + graph.edge_count()));
    let [allocated, live, live_in_lifetime] = total;
    let location = query.locate(query.function.name_span);
    Some(FunctionStats {
        function: query.function.name,
        location,
        allocated,
        live,
        live_in_lifetime,
        nodes,
        edges,
        contexts: solution.contexts,
    })
}

impl Counter<'_, '_> {
    /// The path, and those below it that are less than `depth` links longer.
    fn count(&mut self, at: &PathValue, depth: usize) -> Counts {
        let path = &self.query.paths[at.path];
        if depth == 0 || (path.offset.is_some() && at.links.valid().next().is_none()) {
            return Counts::default();
        }
        let (own, key) = (self.own_counts(at), (path.ty, at.value.clone(), depth));
        if let Some(&below) = self.below.get(&key) {
            return add(own, below);
        }
        let mut below = Counts::default();
        for &child in self.query.paths.children(at.path, false).iter() {
            let child = self.query.paths.step(child, Some(&at.value), self.live.aliases);
            below = add(below, self.count(&child, depth - 1));
        }
        self.below.insert(key, below);
        add(own, below)
    }

    fn own_counts(&self, at: &PathValue) -> Counts {
        let (alias, path) = (self.query.alias, &self.query.paths[at.path]);
        let solution = &self.query.liveness.solved.solutions[self.query.body_id];
        let reaches_pinned = alias.mod_ref[self.query.body_id].reaches_pinned;
        let (is_live, is_live_in_lifetime) = if path.offset.is_some() {
            let is_read = |link: AbstractLocation| {
                (reaches_pinned && alias.is_pinned(link.object))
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
