//! Phase 2: a path is live if any link that it may be is reached by a live path of phase 1. This is
//! a function of one point, so it is computed on demand and never propagated.

use std::sync::Arc;

use super::context::Context;
use super::graph::{GraphId, Graphs, Site, Sites, Uses};
use super::reach::{Reached, Walker};
use super::solver::{Liveness, Solution};
use super::state::{Holder, LiveLink, State};
use crate::alias::{BodyId, Call, ObjectId, OpId, Root, Target, Targets, View, World};

/// Callers that need more than this are taken to need everything.
const MOST_NEEDS: usize = 3_000;

/// The links and blocks that are needed, with no paths.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// Sorted.
    links: Arc<Vec<(Target, Uses, Sites)>>,
    /// Sorted. The uses are `TOUCHED` and `FREED`.
    blocks: Arc<Vec<(ObjectId, Uses)>>,
    /// Every shared link and block is needed.
    everything: bool,
}

/// What is live at one point.
pub struct Live<'a> {
    pub view: View<'a>,
    pub state: &'a State,
    solution: &'a Solution,
    graphs: &'a Graphs,
    needs: Needs,
}

/// Answers questions about a solved program. Each thread has its own.
pub struct Reader<'a> {
    pub world: &'a World,
    pub liveness: &'a Liveness,
    walker: Walker,
    last: Option<(View<'a>, &'a Arc<State>, Needs)>,
}

#[derive(Default)]
struct Collector {
    links: Vec<(Target, Uses, Sites)>,
    blocks: Vec<(ObjectId, Uses)>,
}

impl Collector {
    fn walk(&mut self, id: GraphId, from: &[Target], view: View, graphs: &Graphs, walker: &mut Walker) {
        let graph = &graphs[id];
        walker.walk(graphs, id, from, view, |reached| match reached {
            Reached::Link(link, node) => self.links.push((link, graph.node(node).uses, graph.node(node).sites)),
            Reached::Block(block, node) => self.blocks.push((block.object, graph.node(node).uses & (Uses::TOUCHED | Uses::FREED))),
        });
    }

    fn finish(mut self, everything: bool) -> Needs {
        self.links.sort_unstable();
        self.links.dedup();
        self.blocks.sort_unstable();
        self.blocks.dedup();
        Needs { links: Arc::new(self.links), blocks: Arc::new(self.blocks), everything }
    }
}

impl Needs {
    pub(super) fn of(state: &State, context: &Context, view: View, graphs: &Graphs, walker: &mut Walker) -> Self {
        let mut found = Collector::default();
        for (root, graph) in state.roots() {
            found.walk(graph, &view.targets(root), view, graphs, walker);
        }
        // What lies below these links is in the callers' own needs.
        found.links.extend(context.links(state).map(|(link, graph)| (link, graphs[graph].uses(), Sites::NONE)));
        found.finish(context.everything)
    }

    /// As a callee names them.
    pub(super) fn shared(&self, view: View) -> Self {
        let is_followed = |name: &Target| !view.world.is_pinned(name.object);
        let mut shared = Collector::default();
        for &(link, uses, sites) in self.links.iter() {
            shared.links.extend(view.shared_names(link).filter(is_followed).map(|name| (name, uses, sites)));
        }
        for &(block, uses) in self.blocks.iter() {
            shared.blocks.extend(view.shared_names(block.address()).filter(is_followed).map(|name| (name.object, uses)));
        }
        shared.finish(self.everything)
    }

    pub(super) fn without(&self, flowing: &[LiveLink]) -> Self {
        if flowing.is_empty() {
            return self.clone();
        }
        let stays = |entry: &&(Target, _, _)| flowing.binary_search_by_key(&entry.0, |link| link.0).is_err();
        Self { links: Arc::new(self.links.iter().filter(stays).copied().collect()), ..self.clone() }
    }

    /// Returns whether it grew. One use site is kept for each link, to show.
    pub(super) fn join(&mut self, other: &Self) -> bool {
        if self.everything || (self.links.is_empty() && self.blocks.is_empty() && !other.is_too_large()) {
            let grew = !self.everything && *self != *other;
            if grew {
                self.clone_from(other);
            }
            return grew;
        }
        let has_link = |&(link, uses, _): &(Target, Uses, Sites)| {
            self.links.binary_search_by_key(&(link, uses), |known| (known.0, known.1)).is_ok()
        };
        let mut links: Vec<_> = other.links.iter().filter(|link| !has_link(link)).copied().collect();
        let mut blocks: Vec<_> = other.blocks.iter().filter(|b| self.blocks.binary_search(b).is_err()).copied().collect();
        if links.is_empty() && blocks.is_empty() && !other.everything {
            return false;
        }
        links.dedup_by_key(|link| (link.0, link.1));
        links.extend(self.links.iter());
        blocks.extend(self.blocks.iter());
        *self = Collector { links, blocks }.finish(other.everything);
        if self.everything || self.is_too_large() {
            *self = Self { everything: true, ..Self::default() };
        }
        true
    }

    fn is_too_large(&self) -> bool {
        self.links.len() + self.blocks.len() > MOST_NEEDS
    }

    fn meeting(&self, link: Target) -> impl Iterator<Item = &(Target, Uses, Sites)> {
        let same_object = self.links[self.links.partition_point(|known| known.0.object < link.object)..].iter();
        same_object.take_while(move |known| known.0.object == link.object).filter(move |known| known.0.meets(link))
    }

    pub fn link_uses(&self, link: Target) -> Uses {
        let all = if self.everything && !link.object.is_private() { Uses::all() } else { Uses::empty() };
        self.meeting(link).fold(all, |all, known| all | known.1)
    }

    pub fn block_uses(&self, block: ObjectId) -> Uses {
        let all = if self.everything && !block.is_private() { Uses::all() } else { Uses::empty() };
        let same_object = self.blocks[self.blocks.partition_point(|known| known.0 < block)..].iter();
        same_object.take_while(|known| known.0 == block).fold(all, |all, known| all | known.1)
    }

    pub fn blocks(&self) -> impl Iterator<Item = ObjectId> {
        self.blocks.iter().map(|block| block.0)
    }
}

impl<'a> Reader<'a> {
    pub fn new(world: &'a World, liveness: &'a Liveness) -> Self {
        Self { world, liveness, walker: Walker::default(), last: None }
    }

    /// What is live just after a point, store or call. `None` if control never gets there.
    pub fn live_after(&mut self, body: BodyId, op: OpId) -> Option<Live<'a>> {
        let (solution, graphs) = (&self.liveness.solutions[body], &self.liveness.graphs);
        let (view, state) = (self.world.after(body, op)?, solution.after(op)?);
        let unchanged = |last: &(View, &Arc<State>, _)| Arc::ptr_eq(last.1, state) && last.0.aliases.is_identical(view.aliases);
        let needs = match self.last.take().filter(unchanged) {
            Some((_, _, needs)) => needs,
            None => Needs::of(state, &solution.context, view, graphs, &mut self.walker),
        };
        self.last = Some((view, state, needs.clone()));
        Some(Live { view, state, solution, graphs, needs })
    }

    /// What a function reads and touches in its lifetime, as it is named at its entry.
    pub fn lifetime(&mut self, view: View) -> Needs {
        let lifetime = &self.liveness.solutions[view.body].lifetime;
        Needs::of(lifetime, &Context::default(), view, &self.liveness.graphs, &mut self.walker)
    }

    /// What a call reads and touches, other than through pinned memory, as it is named before the call.
    pub fn footprint(&mut self, view: View, op: OpId, call: &Call) -> Needs {
        let (graphs, callees) = (&self.liveness.graphs, self.world.points_to.callees(view.body, op));
        let mut found = Collector::default();
        for &callee in &callees.bodies {
            let lifetime = &self.liveness.solutions[callee].lifetime;
            let passed = call.args.iter().enumerate().filter_map(|(position, &arg)| {
                Some((arg?, lifetime.get(Holder::Reg(self.world.body(callee).parameter(position)?))?))
            });
            for (root, graph) in passed.chain(lifetime.roots().filter(|(root, _)| matches!(root, Root::Object(_)))) {
                found.walk(graph, &view.targets(root), view, graphs, &mut self.walker);
            }
        }
        for &arg in call.args.iter().flatten().filter(|_| callees.unknown) {
            found.walk(GraphId::EVERYTHING, &view.targets(arg), view, graphs, &mut self.walker);
        }
        found.finish(false)
    }

    /// What the paths of one graph reach from some targets.
    pub fn reached(&mut self, graph: GraphId, from: &Targets, view: View) -> Needs {
        let mut found = Collector::default();
        found.walk(graph, from, view, &self.liveness.graphs, &mut self.walker);
        found.finish(false)
    }
}

impl Live<'_> {
    /// What may yet happen to the value of any of these links.
    pub fn link_uses(&self, links: &Targets) -> Uses {
        let uses = |link: Target| match link {
            _ if self.view.world.is_pinned(link.object) || link.is_text() => Uses::all(),
            _ => self.needs.link_uses(link) | self.solution.outside.link_uses(link),
        };
        links.valid().fold(Uses::empty(), |all, link| all | uses(link))
    }

    /// Whether any of these blocks may yet be touched, or freed.
    pub fn block_uses(&self, blocks: &Targets) -> Uses {
        let uses = |block: ObjectId| match block {
            _ if self.view.world.is_pinned(block) => Uses::all(),
            _ => self.needs.block_uses(block) | self.solution.outside.block_uses(block),
        };
        blocks.valid().fold(Uses::empty(), |all, block| all | uses(block.object))
    }

    /// Whether it is the function's callers that need one of the links, not the function itself.
    pub fn callers_need(&self, links: &Targets) -> Uses {
        let context = &self.solution.context;
        let passed = context.links(self.state).filter(|(link, _)| links.meets(*link));
        let passed = passed.fold(Uses::empty(), |all, (_, graph)| all | self.graphs[graph].uses());
        let lost = |link: Target| self.view.world.is_pinned(link.object) || (context.everything && !link.object.is_private());
        let uses = |link| if lost(link) { Uses::all() } else { self.solution.outside.link_uses(link) };
        links.valid().fold(passed, |all, link| all | uses(link))
    }

    /// The statements that may be the next to read one of the links. Sorted.
    pub fn readers(&self, links: &Targets) -> Vec<(BodyId, OpId)> {
        let entries = links.valid().flat_map(|link| self.needs.meeting(link).chain(self.solution.outside.meeting(link)));
        let mut readers: Vec<_> = entries.flat_map(|entry| self.use_sites(entry.2)).collect();
        readers.sort_unstable();
        readers.dedup();
        readers
    }

    pub fn use_sites(&self, sites: Sites) -> impl Iterator<Item = (BodyId, OpId)> {
        self.graphs.sites.members(sites).iter().filter_map(|site| match *site {
            Site::Use(body, op) => Some((body, op)),
            Site::Allocation(_) => None,
        })
    }

    /// Whether a block may be gone already, by this function's doing or a caller's.
    pub fn may_be_freed(&self, block: ObjectId) -> bool {
        self.view.may_have_freed(block) || (!block.is_private() && self.solution.freed_before.has(block))
    }
}
