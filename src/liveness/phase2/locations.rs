//! Sets of abstract links and blocks: what live paths come to once their spelling is forgotten.

use std::sync::Arc;

use crate::alias::{AbstractLocation, AliasesAt, ObjectId};
use crate::liveness::graph::{GraphId, Graphs, Sites, Uses};
use crate::liveness::interprocedural::context::Context;
use crate::liveness::phase1::state::{LiveLink, State};
use crate::liveness::phase2::reach::{Reached, Walker};

/// Callers that need more than this are taken to need everything.
const MAX_LOCATIONS: usize = 3_000;

/// The abstract links and blocks that live paths reach.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LiveLocations {
    /// Sorted.
    links: Arc<Vec<(AbstractLocation, Uses, Sites)>>,
    /// Sorted. The uses are `TOUCHED` and `FREED`.
    blocks: Arc<Vec<(ObjectId, Uses)>>,
    /// Every shared link and block is needed.
    everything: bool,
}

/// Gathers `LiveLocations`.
#[derive(Default)]
pub struct Collector {
    links: Vec<(AbstractLocation, Uses, Sites)>,
    blocks: Vec<(ObjectId, Uses)>,
}

impl Collector {
    pub fn walk(
        &mut self,
        id: GraphId,
        from: &[AbstractLocation],
        aliases: AliasesAt,
        graphs: &Graphs,
        walker: &mut Walker,
    ) {
        let graph = &graphs[id];
        walker.walk(graphs, id, from, aliases, |reached| match reached {
            Reached::Link(link, node) => {
                self.links.push((link, graph.node(node).uses, graph.node(node).sites))
            }
            Reached::Block(block, node) => {
                self.blocks.push((block.object, graph.node(node).uses & (Uses::TOUCHED | Uses::FREED)))
            }
        });
    }

    pub fn finish(mut self, everything: bool) -> LiveLocations {
        self.links.sort_unstable();
        self.links.dedup();
        self.blocks.sort_unstable();
        self.blocks.dedup();
        LiveLocations { links: Arc::new(self.links), blocks: Arc::new(self.blocks), everything }
    }
}

impl LiveLocations {
    pub(in crate::liveness) fn everything() -> Self {
        Self { everything: true, ..Self::default() }
    }

    pub(in crate::liveness) fn of(
        state: &State,
        context: &Context,
        aliases: AliasesAt,
        graphs: &Graphs,
        walker: &mut Walker,
    ) -> Self {
        let mut found = Collector::default();
        for (root, graph) in state.roots() {
            found.walk(graph, &aliases.targets(root), aliases, graphs, walker);
        }
        // What lies below these links is in the callers' own needs.
        found
            .links
            .extend(context.links(state).map(|(link, graph)| (link, graphs[graph].uses(), Sites::NONE)));
        found.finish(context.everything)
    }

    /// As a callee names them.
    pub(in crate::liveness) fn shared(&self, aliases: AliasesAt) -> Self {
        let is_followed = |name: &AbstractLocation| !aliases.alias.is_pinned(name.object);
        let mut shared = Collector::default();
        for &(link, uses, sites) in self.links.iter() {
            shared
                .links
                .extend(aliases.shared_names(link).filter(is_followed).map(|name| (name, uses, sites)));
        }
        for &(block, uses) in self.blocks.iter() {
            shared.blocks.extend(
                aliases.shared_names(block.address()).filter(is_followed).map(|name| (name.object, uses)),
            );
        }
        shared.finish(self.everything)
    }

    /// Those that matter to a call and do not flow through it.
    pub(in crate::liveness) fn bypassing(
        &self,
        flowing: &[LiveLink],
        has_path_to: impl Fn(ObjectId) -> bool,
    ) -> Self {
        let flows = |link: AbstractLocation| flowing.binary_search_by_key(&link, |flowing| flowing.0).is_ok();
        let links = self.links.iter().filter(|(link, ..)| has_path_to(link.object) && !flows(*link));
        let blocks = self.blocks.iter().filter(|(block, _)| has_path_to(*block));
        Self {
            links: Arc::new(links.copied().collect()),
            blocks: Arc::new(blocks.copied().collect()),
            everything: self.everything,
        }
    }

    /// Returns whether it grew. One use site is kept for each link, to show.
    pub(in crate::liveness) fn join(&mut self, other: &Self) -> bool {
        if self.everything || (self.links.is_empty() && self.blocks.is_empty() && !other.is_too_large()) {
            let grew = !self.everything && *self != *other;
            if grew {
                self.clone_from(other);
            }
            return grew;
        }
        let has_link = |&(link, uses, _): &(AbstractLocation, Uses, Sites)| {
            self.links.binary_search_by_key(&(link, uses), |known| (known.0, known.1)).is_ok()
        };
        let mut links: Vec<_> = other.links.iter().filter(|link| !has_link(link)).copied().collect();
        let mut blocks: Vec<_> =
            other.blocks.iter().filter(|b| self.blocks.binary_search(b).is_err()).copied().collect();
        if links.is_empty() && blocks.is_empty() && !other.everything {
            return false;
        }
        links.dedup_by_key(|link| (link.0, link.1));
        links.extend(self.links.iter());
        blocks.extend(self.blocks.iter());
        *self = Collector { links, blocks }.finish(other.everything);
        if self.everything || self.is_too_large() {
            *self = Self::everything();
        }
        true
    }

    fn is_too_large(&self) -> bool {
        self.links.len() + self.blocks.len() > MAX_LOCATIONS
    }

    pub(in crate::liveness) fn meeting(
        &self,
        link: AbstractLocation,
    ) -> impl Iterator<Item = &(AbstractLocation, Uses, Sites)> {
        let same_object =
            self.links[self.links.partition_point(|known| known.0.object < link.object)..].iter();
        same_object
            .take_while(move |known| known.0.object == link.object)
            .filter(move |known| known.0.meets(link))
    }

    pub fn link_uses(&self, link: AbstractLocation) -> Uses {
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
