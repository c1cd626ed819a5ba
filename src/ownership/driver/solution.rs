//! The analyses of one revision of a program, made on demand.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::budget::{Cancel, Cancelled};
use crate::cache::{Cache, Digest, Shareable};
use crate::ir::{Callee, FuncId, Idx, Program};
use crate::models::Resolver;
use crate::ownership::analysis::{Analysis, Shortfall, Site};
use crate::ownership::domain::Role;
use crate::ownership::driver::cache::{FunctionEntry, SummaryCache};
use crate::ownership::driver::function::analyse;
use crate::ownership::driver::link::{
    Choice, Link, Linker, only_borrows, releases_members, role, some_destructor,
};
use crate::ownership::driver::schedule::components;
use crate::ownership::environment::{Environment, Lookups};
use crate::ownership::fix::Surveys;
use crate::ownership::heuristics::{fatal_cycle, fatal_hook, layered_allocator};
use crate::ownership::inference::usage::InferredSpec;
use crate::ownership::layout::Layout;
use crate::ownership::outline::Outline;
use crate::ownership::symex::{Context, Target};
use crate::source::{Location, Name};
use crate::workspace::{Purpose, Snapshot};

/// A trace follows calls this far down.
const MAX_FRAMES: usize = 8;
/// A larger cycle seldom only borrows.
const MAX_TRIAL_FUNCTIONS: usize = 8;

pub struct Solution {
    pub program: Arc<Program>,
    pub(in crate::ownership) cache: Arc<SummaryCache>,
    /// What other units and earlier runs have worked out.
    pub(in crate::ownership) shared: Arc<Cache>,
    pub(in crate::ownership) linker: Linker,
    /// Whether all callers are in the program; `None` when only the code can tell.
    pub(in crate::ownership) closed: Option<bool>,
    pub(in crate::ownership) surveys: Surveys,
    nodes: Vec<Option<Box<Node>>>,
    components: u32,
}

struct Node {
    links: Vec<Link>,
    /// One for each link.
    specs: Vec<InferredSpec>,
    component: u32,
    /// In its component.
    position: u32,
    /// By `Round`.
    analyses: [Option<Arc<Analysis>>; 3],
    /// The functions of its cycle, if that has a trial.
    trial: Arc<[FuncId]>,
}

/// Functions that call each other are analysed twice. In a draft, a call that closes a cycle is
/// unknown; in the final round it uses the callee's draft.
///
/// A small cycle has a trial first, in which such a call only borrows. If all its functions then only borrow
/// too, that is a fixed point, and the drafts may take it for granted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Round {
    Trial,
    Draft,
    Final,
}

type Version = (FuncId, Round);

/// One level of a chain of calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub function: FuncId,
    pub location: Location,
    pub callee: Option<Name>,
}

/// What a call is taken to do.
pub(in crate::ownership) struct Resolved {
    pub target: Target,
    pub fingerprint: u64,
    source: Option<Version>,
}

impl Solution {
    pub(in crate::ownership) fn new(snapshot: &Snapshot, cache: Arc<SummaryCache>) -> Self {
        let program = snapshot.program.clone();
        let nodes = program.function_ids().map(|_| None).collect();
        let linker = Linker::new(snapshot.resolver(), snapshot.purposes.clone(), &cache);
        let shared = snapshot.cache.clone();
        Self {
            linker,
            shared,
            closed: snapshot.closed,
            surveys: Surveys::default(),
            program,
            cache,
            nodes,
            components: 0,
        }
    }

    pub fn resolver(&self) -> &Resolver {
        &self.linker.resolver
    }

    pub fn purpose(&self, id: FuncId) -> Purpose {
        self.linker.purposes.of(self.program.definition(id).location.file)
    }

    /// How many calls name a function. One in a header counts for each unit.
    pub fn call_count(&self, name: Name) -> usize {
        let calls = |outline: &Outline| {
            outline.link(Callee::Named(name)).map(|link| outline.call_counts[link as usize])
        };
        self.cache.outlines().filter_map(calls).sum::<u32>() as usize
    }

    pub(in crate::ownership) fn entry(&self, id: FuncId) -> &FunctionEntry {
        self.cache.entry(&self.program, id)
    }

    pub(in crate::ownership) fn environment(&self, id: FuncId) -> &Environment {
        &self.cache.file(self.program.unit_id(id)).environment
    }

    fn node(&self, id: FuncId) -> &Node {
        self.nodes[id.index()].as_ref().expect("a function is linked before it is looked at")
    }

    pub fn analysis(&self, id: FuncId) -> Option<&Analysis> {
        self.nodes[id.index()].as_ref()?.analyses[Round::Final as usize].as_deref()
    }

    /// Analyses these functions and all that they call, unless that is done.
    pub(in crate::ownership) fn cover(
        &mut self,
        roots: impl IntoIterator<Item = FuncId>,
        cancel: &Cancel,
        progress: &(impl Fn(usize, usize) + Sync),
    ) -> Result<(), Cancelled> {
        let levels = self.schedule(roots);
        let (done, total) = (AtomicUsize::new(0), levels.iter().map(Vec::len).sum());
        for level in levels {
            let mut stale = Vec::new();
            for version in level {
                let inputs = self.fingerprint_of_inputs(version);
                match self.entry(version.0).analyses.iter().find_map(|memo| memo.get(inputs)) {
                    Some(analysis) => self.record(version, analysis),
                    None => stale.push((version, inputs)),
                }
                done.fetch_add(1, Ordering::Relaxed);
            }
            done.fetch_sub(stale.len(), Ordering::Relaxed);
            let run = |&(version, inputs): &(Version, u64)| {
                cancel.check()?;
                let analysis = self.entry(version.0).analyses[version.1 as usize]
                    .set(inputs, self.recall_or_analyse(version, inputs));
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, total);
                Ok((version, analysis))
            };
            let analyses: Result<Vec<_>, _> = if stale.len() > 1 {
                stale.par_iter().with_max_len(1).map(run).collect()
            } else {
                stale.iter().map(run).collect()
            };
            for (version, analysis) in analyses? {
                self.record(version, analysis);
            }
        }
        Ok(())
    }

    fn record(&mut self, (id, round): Version, analysis: Arc<Analysis>) {
        if let Some(node) = &mut self.nodes[id.index()] {
            node.analyses[round as usize] = Some(analysis);
        }
    }

    /// Links the functions that are new, and sorts their versions into levels that need only earlier ones.
    fn schedule(&mut self, roots: impl IntoIterator<Item = FuncId>) -> Vec<Vec<Version>> {
        let mut graph = self.link(roots);
        self.cut_cycles(&mut graph);
        let mut levels: Vec<Vec<Version>> = Vec::new();
        let mut level_of: FxHashMap<Version, usize> = FxHashMap::default();
        for component in components(&graph) {
            self.components += 1;
            let has_trial = component.is_recursive && component.functions.len() <= MAX_TRIAL_FUNCTIONS;
            let trial: Arc<[FuncId]> =
                if has_trial { component.functions[..].into() } else { Arc::default() };
            for (position, id) in component.functions.iter().enumerate() {
                if let Some(node) = &mut self.nodes[id.index()] {
                    (node.component, node.position) = (self.components, position as u32);
                    node.trial = Arc::clone(&trial);
                }
            }
            let rounds = [
                has_trial.then_some(Round::Trial),
                component.is_recursive.then_some(Round::Draft),
                Some(Round::Final),
            ];
            let rounds = rounds.into_iter().flatten();
            for version in rounds.flat_map(|round| component.functions.iter().map(move |&id| (id, round))) {
                let callees = self.node(version.0).links.iter().flat_map(Link::functions);
                let needed = callees
                    .filter_map(|callee| self.version_seen(version, callee))
                    .chain([(version.0, Round::Draft)])
                    .chain(trial.iter().filter(|_| version.1 == Round::Draft).map(|&id| (id, Round::Trial)));
                let level =
                    needed.filter_map(|needed| level_of.get(&needed)).max().map_or(0, |level| level + 1);
                level_of.insert(version, level);
                levels.resize_with(levels.len().max(level + 1), Vec::new);
                levels[level].push(version);
            }
        }
        levels
    }

    /// Leaves unknown the calls in cycles that the heuristics pick.
    fn cut_cycles(&mut self, graph: &mut DiGraph<FuncId, ()>) {
        let mut cut = FxHashSet::default();
        for members in kosaraju_scc(&*graph).into_iter().filter(|members| members.len() > 1) {
            let cycle: FxHashSet<FuncId> = members.iter().map(|&member| graph[member]).collect();
            for &id in &cycle {
                let outline = &self.cache.entry(&self.program, id).outline;
                let Some(node) = &mut self.nodes[id.index()] else { continue };
                for (callee, link) in outline.callees.iter().zip(&mut node.links) {
                    let is_cut = |to| {
                        fatal_cycle::cuts(outline, callee)
                            || layered_allocator::cuts(self.program.function(id), self.program.function(to))
                    };
                    if link.functions().filter(|to| cycle.contains(to)).any(is_cut) {
                        let is_handler = link.is_handler;
                        link.choices.retain(|it| {
                            is_handler && !matches!(it, Choice::Function(to) if cycle.contains(to))
                        });
                        link.is_open = true;
                        cut.insert(id);
                    }
                }
            }
        }
        graph.retain_edges(|graph, edge| {
            let (from, to) = graph.edge_endpoints(edge).expect("the edge is in the graph");
            let mut callees = self.node(graph[from]).links.iter().flat_map(Link::functions);
            !cut.contains(&graph[from]) || callees.any(|callee| callee == graph[to])
        });
    }

    /// The call graph of the functions that are reached for the first time.
    fn link(&mut self, roots: impl IntoIterator<Item = FuncId>) -> DiGraph<FuncId, ()> {
        let mut graph = DiGraph::new();
        let mut indices = FxHashMap::default();
        for root in roots.into_iter().filter(|root| self.nodes[root.index()].is_none()) {
            indices.entry(root).or_insert_with(|| graph.add_node(root));
        }
        let mut next = 0;
        while next < graph.node_count() {
            let caller = NodeIndex::new(next);
            next += 1;
            let id = graph[caller];
            let callees = self.entry(id).outline.callees.iter();
            let links: Vec<Link> =
                callees.map(|&callee| self.linker.link(&self.program, id, callee)).collect();
            for callee in links.iter().flat_map(Link::functions) {
                if indices.contains_key(&callee) || self.nodes[callee.index()].is_none() {
                    let callee = *indices.entry(callee).or_insert_with(|| graph.add_node(callee));
                    graph.add_edge(caller, callee, ());
                }
            }
            let outline = &self.entry(id).outline;
            let spec = |&callee| match callee {
                Callee::Named(name) => self.linker.spec(&self.program, id, outline, name),
                Callee::Pointer(_) => InferredSpec::default(),
            };
            let specs = outline.callees.iter().map(spec).collect();
            self.nodes[id.index()] = Some(Box::new(Node {
                links,
                specs,
                component: 0,
                position: 0,
                analyses: [None, None, None],
                trial: Arc::default(),
            }));
        }
        graph
    }

    /// Which version of a callee a version of its caller relies on.
    fn version_seen(&self, (caller, round): Version, callee: FuncId) -> Option<Version> {
        let (from, to) = (self.node(caller), self.node(callee));
        if from.component != to.component {
            Some((callee, Round::Final))
        } else if to.position < from.position {
            Some((callee, round))
        } else {
            (round == Round::Final).then_some((callee, Round::Draft))
        }
    }

    fn version(&self, (id, round): Version) -> Option<&Analysis> {
        self.nodes[id.index()].as_ref()?.analyses[round as usize].as_deref()
    }

    /// Where a call may reach several functions, any stands for all if they do the same job.
    fn resolve_in(&self, link: &Link, seen: impl Fn(FuncId) -> Option<Version>) -> Resolved {
        let unknown = Resolved { target: Target::Unknown, fingerprint: 0, source: None };
        let resolve = |choice: &Choice| match choice {
            Choice::Model(target, fingerprint) => {
                Some(Resolved { target: target.clone(), fingerprint: *fingerprint, source: None })
            }
            Choice::Function(id) => {
                let analysis = self.version(seen(*id)?)?;
                let target = match &analysis.interface {
                    Some(model) => Target::Declared(Arc::clone(model)),
                    None => Target::Summary(Arc::clone(analysis.summary.as_ref()?)),
                };
                Some(Resolved { target, fingerprint: analysis.fingerprint, source: seen(*id) })
            }
        };
        let aborts = |choice: &Resolved| role(&choice.target) == Some(Role::Aborts);
        if link.is_handler
            && let Some(handler) = link.choices.iter().filter_map(resolve).find(aborts)
            && fatal_hook::aborts()
        {
            return handler;
        }
        let Some(mut choices) = link.choices.iter().map(resolve).collect::<Option<SmallVec<[_; 1]>>>() else {
            return unknown;
        };
        let Some((first, others)) = choices.split_first() else { return unknown };
        if others.is_empty() && !link.is_open {
            return choices.remove(0);
        }
        let job = role(&first.target);
        let agrees = |other: &Resolved| {
            other.fingerprint == first.fingerprint || (job.is_some() && role(&other.target) == job)
        };
        let is_uniform = others.iter().all(agrees);
        let targets = || choices.iter().map(|choice| &choice.target);
        match job {
            Some(Role::Releases(position)) if is_uniform && targets().any(releases_members) => Resolved {
                target: some_destructor(position),
                fingerprint: 2 + u64::from(position),
                source: None,
            },
            _ if is_uniform && (job.is_some() || !link.is_open) => choices.remove(0),
            _ if !link.is_open && targets().all(only_borrows) => {
                Resolved { target: Target::Borrower, fingerprint: 1, source: None }
            }
            _ => unknown,
        }
    }

    /// What a link does when all that it reaches is covered.
    pub(in crate::ownership) fn resolve(&self, link: &Link) -> Resolved {
        self.resolve_in(link, |id| Some((id, Round::Final)))
    }

    fn callees(&self, version: Version) -> impl Iterator<Item = Resolved> {
        let node = self.node(version.0);
        let borrows = |&id: &FuncId| {
            self.version((id, Round::Trial))
                .and_then(|it| it.summary.as_ref())
                .is_some_and(|it| it.only_borrows())
        };
        let cycle_borrows = !node.trial.is_empty()
            && match version.1 {
                Round::Trial => true,
                Round::Draft => node.trial.iter().all(borrows),
                Round::Final => false,
            };
        node.links.iter().map(move |link| match link.choices[..] {
            [Choice::Function(callee)]
                if cycle_borrows && !link.is_open && self.version_seen(version, callee).is_none() =>
            {
                Resolved { target: Target::Borrower, fingerprint: 1, source: None }
            }
            _ => self.resolve_in(link, |callee| self.version_seen(version, callee)),
        })
    }

    fn fingerprint_of_inputs(&self, version: Version) -> u64 {
        let callees: SmallVec<[_; 16]> = self.callees(version).map(|callee| callee.fingerprint).collect();
        Digest::of(&(&self.node(version.0).specs, &callees[..])).short()
    }

    pub(in crate::ownership) fn fingerprint_of_callees(&self, id: FuncId) -> u64 {
        self.fingerprint_of_inputs((id, Round::Final))
    }

    /// An analysis that can hold in one unit alone has a key of its own, so that no key has many.
    fn recall_or_analyse(&self, version: Version, inputs: u64) -> Arc<Analysis> {
        let (environment, cache) = (self.environment(version.0), &self.shared);
        let function = self.program.function(version.0).digest();
        let common = Digest::of(&("analysis", function, inputs, environment.unit.data_layout));
        let private = Digest::of(&(common, environment.unit.file));
        let fits = |analysis: &Analysis| analysis.dependencies.hold_in(environment);
        if let Some(held) = cache.held(common, fits).or_else(|| cache.held(private, fits)) {
            return held;
        }
        let stored = cache.stored(common).chain(cache.stored(private)).find(fits);
        let is_new = stored.is_none();
        let analysis = Arc::new(stored.unwrap_or_else(|| {
            let lookups = Lookups::default();
            let analysis = self.analyse(version, &lookups);
            Analysis { dependencies: lookups.finish(environment), ..analysis }
        }));
        let key = if analysis.dependencies.are_private_to(environment) { private } else { common };
        cache.hold(key, &analysis);
        if is_new {
            cache.store(key, &*analysis);
        }
        analysis
    }

    fn analyse(&self, version: Version, lookups: &Lookups) -> Analysis {
        if self.program.function(version.0).is_unread() {
            return Analysis::default();
        }
        let failed =
            |message| Analysis { shortfall: Some(Shortfall::Internal(message)), ..Analysis::default() };
        self.isolate_version(version, lookups, analyse).unwrap_or_else(failed)
    }

    /// Runs something on a function and its callees' summaries. A panic gives its message.
    pub(in crate::ownership) fn isolate<T>(
        &self,
        id: FuncId,
        run: impl FnOnce(Context) -> T,
    ) -> Result<T, String> {
        self.isolate_version((id, Round::Final), &Lookups::default(), run)
    }

    fn isolate_version<T>(
        &self,
        version: Version,
        lookups: &Lookups,
        run: impl FnOnce(Context) -> T,
    ) -> Result<T, String> {
        let id = version.0;
        let targets: Vec<Target> = self.callees(version).map(|callee| callee.target).collect();

        let context = Context {
            function: self.program.function(id),
            outline: &self.entry(id).outline,
            targets: &targets,
            specs: &self.node(id).specs,
            layout: Layout::of_function(&self.program, id).noting(lookups),
            environment: self.environment(id),
            lookups,
            is_strict: false,
        };
        catch_unwind(AssertUnwindSafe(|| run(context))).map_err(|panic| {
            let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
            text.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default()
        })
    }

    /// A site of a function, and then the sites in callees where the thing really happens.
    pub fn frames(&self, id: FuncId, site: Site) -> Vec<Frame> {
        let inner = |&(version, site): &(Version, Site)| {
            let (link, inner) = site.inside?;
            let source = self.callees(version).nth(link as usize)?.source?;
            Some((source, *self.version(source)?.sites.get(inner.index())?))
        };
        let frame = |((function, _), site): (Version, Site)| Frame {
            function,
            location: self.program.definition(function).locate(site.span),
            callee: site.callee,
        };
        std::iter::successors(Some(((id, Round::Final), site)), inner).take(MAX_FRAMES).map(frame).collect()
    }
}
