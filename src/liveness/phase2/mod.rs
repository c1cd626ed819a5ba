//! Phase 2 (section 4.4): a path is live if any link that it may be is reached by a live path of phase 1.
//! This is a function of one point, so it is computed on demand and never propagated.

pub mod explorer;
pub mod locations;
pub mod reach;

pub use locations::LiveLocations;

use crate::alias::{AbstractLocation, AliasesAt, BodyId, ObjectId, OpId, PointsToSet};
use crate::liveness::graph::{Graphs, Site, Sites, Uses};
use crate::liveness::phase1::state::State;
use crate::liveness::solution::Solution;

/// What is live at one point.
pub struct Live<'a> {
    pub aliases: AliasesAt<'a>,
    pub state: &'a State,
    pub(in crate::liveness) solution: &'a Solution,
    pub graphs: &'a Graphs,
    pub(in crate::liveness) needs: LiveLocations,
    /// What the callers need that bypasses the function.
    pub(in crate::liveness) outside: LiveLocations,
}

impl Live<'_> {
    /// What may yet happen to the value of any of these links.
    pub fn link_uses(&self, links: &PointsToSet) -> Uses {
        let uses = |link: AbstractLocation| match link {
            _ if self.aliases.alias.is_pinned(link.object) || link.is_text() => Uses::all(),
            _ if self.aliases.is_link_watched(link) => Uses::all(),
            _ => self.needs.link_uses(link) | self.outside.link_uses(link),
        };
        links.valid().fold(Uses::empty(), |all, link| all | uses(link))
    }

    /// Whether any of these blocks may yet be touched, or freed.
    pub fn block_uses(&self, blocks: &PointsToSet) -> Uses {
        let uses = |block: ObjectId| match block {
            _ if self.aliases.alias.is_pinned(block) || self.aliases.is_watched(block.address()) => {
                Uses::all()
            }
            _ => self.needs.block_uses(block) | self.outside.block_uses(block),
        };
        blocks.valid().fold(Uses::empty(), |all, block| all | uses(block.object))
    }

    /// Whether it is the function's callers that need one of the links, not the function itself.
    pub fn callers_need(&self, links: &PointsToSet) -> Uses {
        let context = &self.solution.context;
        let passed = context.links(self.state).filter(|(link, _)| links.meets(*link));
        let passed = passed.fold(Uses::empty(), |all, (_, graph)| all | self.graphs[graph].uses());
        let lost = |link: AbstractLocation| {
            self.aliases.alias.is_pinned(link.object) || (context.everything && !link.object.is_private())
        };
        let uses = |link| if lost(link) { Uses::all() } else { self.outside.link_uses(link) };
        links.valid().fold(passed, |all, link| all | uses(link))
    }

    pub fn use_sites(&self, sites: Sites) -> impl Iterator<Item = (BodyId, OpId)> {
        self.graphs.sites.members(sites).iter().filter_map(|site| match *site {
            Site::Use(body, op) => Some((body, op)),
            Site::Allocation(_) | Site::Gone(_) => None,
        })
    }

    /// Whether a block may be gone already, by this function's doing or a caller's.
    pub fn may_be_freed(&self, block: ObjectId) -> bool {
        self.solution.may_be_freed(self.aliases, block)
    }
}
