//! Questions about a solved program: what is live at a point, and what a statement may access.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::alias::{
    AliasAnalysis, AliasesAt, BodyId, Call, Foreign, ObjectId, Offset, Op, OpId, Path, PointsToSet,
};
use crate::liveness::anticipation::Fate;
use crate::liveness::graph::GraphId;
use crate::liveness::phase1::state::State;
use crate::liveness::phase2::Live;
use crate::liveness::phase2::locations::{Collector, LiveLocations};
use crate::liveness::phase2::reach::Walker;
use crate::liveness::proofs::Validity;
use crate::liveness::solution::{Liveness, lifetime_of_call};

/// Answers liveness queries about a solved program. It caches, so each thread needs its own.
pub struct LivenessQuery<'a> {
    pub alias: &'a AliasAnalysis,
    pub solved: &'a Liveness,
    walker: Walker,
    last: Option<(AliasesAt<'a>, &'a Arc<State>, LiveLocations)>,
    footprints: FxHashMap<(BodyId, OpId), LiveLocations>,
    pub(super) fates_at_entry: FxHashMap<BodyId, Vec<(Fate, Path)>>,
    pub(super) validity: FxHashMap<(BodyId, OpId, Path, Validity), bool>,
}

impl<'a> LivenessQuery<'a> {
    pub fn new(alias: &'a AliasAnalysis, solved: &'a Liveness) -> Self {
        Self {
            alias,
            solved,
            walker: Walker::default(),
            last: None,
            footprints: FxHashMap::default(),
            fates_at_entry: FxHashMap::default(),
            validity: FxHashMap::default(),
        }
    }

    /// What is live just after a point, store or call. `None` if control never gets there.
    pub fn live_after(&mut self, body: BodyId, op: OpId) -> Option<Live<'a>> {
        let (solution, graphs) = (&self.solved.solutions[body], &self.solved.graphs);
        let (aliases, state) = (self.alias.after(body, op)?, solution.after(op)?);
        let unchanged = |last: &(AliasesAt, &Arc<State>, _)| {
            Arc::ptr_eq(last.1, state) && last.0.state.is_identical(aliases.state)
        };
        let needs = match self.last.take().filter(unchanged) {
            Some((_, _, needs)) => needs,
            None => LiveLocations::of(state, &solution.context, aliases, graphs, &mut self.walker),
        };
        self.last = Some((aliases, state, needs.clone()));
        Some(Live { aliases, state, solution, graphs, needs, outside: solution.outside(state) })
    }

    /// Whether a block may be gone already.
    pub fn may_be_freed(&self, aliases: AliasesAt, block: ObjectId) -> bool {
        self.solved.solutions[aliases.body].may_be_freed(aliases, block)
    }

    /// What the paths of some graphs reach from some targets.
    pub fn reached(
        &mut self,
        graphs: impl IntoIterator<Item = (GraphId, PointsToSet)>,
        aliases: AliasesAt,
    ) -> LiveLocations {
        let mut found = Collector::default();
        for (graph, from) in graphs {
            found.walk(graph, &from, aliases, &self.solved.graphs, &mut self.walker);
        }
        found.finish(false)
    }

    /// What a call reads and touches, other than through pinned memory, as it is named before the call.
    pub fn footprint(&mut self, aliases: AliasesAt, op: OpId, call: &Call) -> LiveLocations {
        if let Some(known) = self.footprints.get(&(aliases.body, op)) {
            return known.clone();
        }
        let roots = lifetime_of_call(&self.solved.solutions, aliases, op, call);
        let footprint =
            self.reached(roots.into_iter().map(|(root, graph)| (graph, aliases.targets(root))), aliases);
        self.footprints.entry((aliases.body, op)).or_insert(footprint).clone()
    }

    /// Whether a statement may read one of the links. `view` is the state before it.
    pub fn may_read(&mut self, aliases: AliasesAt, id: OpId, links: &PointsToSet) -> bool {
        let alias = aliases.alias;
        let meets = |base, offset| {
            aliases.targets(base).plus(offset).iter().any(|&link| alias.may_be_among(link, links))
        };
        match alias.body(aliases.body).ops[id] {
            Op::Load { base, offset, .. } | Op::ReadBytes { base, offset } | Op::Number { base, offset } => {
                meets(base, offset)
            }
            Op::Copy { from, size, .. } => meets(from, Offset::links_overlapping(size)),
            Op::Inspect { base, deep } => deep || meets(base, Offset::ANY),
            // Nothing says which bytes of pinned memory are text under another type.
            Op::Touch(base) => alias.any_pinned(links) && meets(base, Offset::ANY),
            Op::Foreign(foreign) => foreign != Foreign::Quiet && alias.any_pinned(links),
            Op::Call(ref call) => {
                let footprint = self.footprint(aliases, id, call);
                (alias.reaches_pinned(aliases.body, id) && alias.any_pinned(links))
                    || links.iter().any(|&link| !footprint.link_uses(link).is_empty())
            }
            _ => false,
        }
    }

    /// Whether a statement may access or free one of the blocks. `view` is the state before it.
    pub fn may_touch(&mut self, aliases: AliasesAt, id: OpId, blocks: &PointsToSet) -> bool {
        let (alias, op) = (aliases.alias, &aliases.alias.body(aliases.body).ops[id]);
        let meets =
            |base| aliases.targets(base).iter().any(|target| alias.may_be_target(target.object, blocks));
        match *op {
            Op::Inspect { deep: true, .. } => true,
            // The links among the bytes are compared, and a freed block's address may be given out again.
            Op::Inspect { base, deep: false } => {
                let held = aliases.load(&aliases.targets(base).plus(Offset::ANY));
                meets(base) || held.iter().any(|target| alias.may_be_target(target.object, blocks))
            }
            Op::Free(block) => meets(block),
            Op::Foreign(foreign) => foreign != Foreign::Quiet && alias.any_pinned(blocks),
            Op::Call(ref call) => {
                let footprint = self.footprint(aliases, id, call);
                (alias.reaches_pinned(aliases.body, id) && alias.any_pinned(blocks))
                    || footprint.blocks().any(|block| alias.may_be_target(block, blocks))
            }
            _ => op.bases().any(meets),
        }
    }
}
