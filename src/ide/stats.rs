//! The paper's measurements: paths of bounded length, counted at each function's entry.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Heap;
use crate::alias::PointsToSet;
use crate::ir::{Base, FuncId, Type};
use crate::liveness::reads::{Reads, State};
use crate::liveness::{FunctionQuery, Live, PathValue, Uses};
use crate::source::{Location, Name};

/// Functions that share one cache of reads. A fixed number, so that budgets run out alike on any machine.
const BATCH: usize = 256;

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
    /// Of those, the ones that the function or its callees read by that name. They are worth prefetching.
    pub live_in_lifetime: u64,
    /// Of the access graphs at its entry.
    pub nodes: usize,
    pub edges: usize,
    pub contexts: usize,
}

/// Allocated, and live.
type Counts = [u64; 2];

struct Counter<'s, 'a> {
    query: &'s mut FunctionQuery<'a>,
    live: Live<'a>,
    /// What lies below a path depends only on its type and value, so the exponential is never listed.
    below: FxHashMap<(&'a Type, PointsToSet, usize), Counts>,
}

impl Heap {
    /// `depth` counts the variable.
    pub fn stats(&self, wanted: impl Fn(Location) -> bool + Sync, depth: usize) -> Stats {
        let of_function =
            |reads: &mut Reads, id| self.liveness.ask(id, |query| stats(query, reads, depth))?;
        let of_batch = |definitions: &[Vec<FuncId>]| {
            let mut reads = Reads::new(self.liveness.resolver());
            definitions.iter().filter_map(|copies| of_function(&mut reads, copies[0])).collect::<Vec<_>>()
        };
        let functions = self.liveness.definitions(wanted).par_chunks(BATCH).flat_map_iter(of_batch).collect();
        let objects = self.liveness.aliases().into_iter().flat_map(|alias| alias.points_to.objects.iter());
        let pinned = self.liveness.aliases().map(|alias| alias.pinned_sites()).unwrap_or_default();
        let pinned = pinned.into_iter().map(|(reason, count)| (reason.code(), count)).collect();
        Stats { objects: objects.filter(|object| object.is_heap()).count(), pinned, functions }
    }
}

fn stats(query: &mut FunctionQuery, reads: &mut Reads, depth: usize) -> Option<FunctionStats> {
    let entry = query.entry()?;
    let (live, solution) = (
        query.liveness.live_after(query.body_id, entry.op)?,
        &query.liveness.solved.solutions[query.body_id],
    );
    let (aliases, graphs, state) = (live.aliases, live.graphs, live.state);
    let (roots, globals) = (query.paths.in_scope(entry.id), reads.globals(query.id));
    let (id, function) = (query.id, query.function);
    let mut counter = Counter { query, live, below: FxHashMap::default() };
    let (mut total, mut live_in_lifetime) = (Counts::default(), 0);
    for &root in roots.iter() {
        let at = counter.query.paths.step(root, None, aliases);
        total = add(total, counter.count(&at, depth));
        let path = &counter.query.paths[root];
        let local = function.scope(entry.id).find(|&var| function.vars[var].name == Some(path.variable));
        let global = globals.contains(&path.variable).then_some(Base::Global(path.variable));
        let Some(base) = local.map_or(global, |var| function.base_of(var)) else { continue };
        reads.renew_budget();
        let variable = reads.root(id, function.first_point(), base);
        let value = if base.register().is_some() { variable } else { reads.step(&variable, path.step) };
        live_in_lifetime += counter.count_read(&at, &value, reads, depth);
    }
    let sizes = state.roots().map(|(_, graph)| &graphs[graph]);
    let (nodes, edges) =
        sizes.fold((0, 0), |(nodes, edges), graph| (nodes + graph.node_count(), edges + graph.edge_count()));
    let [allocated, live] = total;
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

    /// As `count`, of the paths that are live and are read by name. `values` are those that the path is read for.
    fn count_read(&mut self, at: &PathValue, values: &State, reads: &mut Reads, depth: usize) -> u64 {
        let is_absent = self.query.paths[at.path].offset.is_some() && at.links.valid().next().is_none();
        if depth == 0 || values.is_empty() || is_absent {
            return 0;
        }
        let mut count = self.own_counts(at)[1];
        let children = self.query.paths.children(at.path, false);
        if depth == 1 || children.is_empty() {
            return count;
        }
        let links = reads.expand(values).links;
        for &child in children.iter() {
            let (step, mut below) = (self.query.paths[child].step.in_element(), State::default());
            for (_, link) in links.iter().filter(|(read, _)| read.in_element() == step) {
                below.add(link.below.clone());
            }
            let child = self.query.paths.step(child, Some(&at.value), self.live.aliases);
            count += self.count_read(&child, &below, reads, depth - 1);
        }
        count
    }

    fn own_counts(&self, at: &PathValue) -> Counts {
        let path = &self.query.paths[at.path];
        let uses = match path.offset {
            Some(_) => self.live.link_uses(&at.links),
            None => self
                .live
                .state
                .get(path.root.into())
                .map_or(Uses::empty(), |graph| self.live.graphs[graph].uses()),
        };
        [1, uses.contains(Uses::USED).into()]
    }
}

fn add(a: Counts, b: Counts) -> Counts {
    std::array::from_fn(|index| a[index].saturating_add(b[index]))
}
