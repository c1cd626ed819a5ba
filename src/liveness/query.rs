//! Questions about a solved program: what is live at a point, and what a statement may access.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::alias::{BodyId, Call, Foreign, ObjectId, Offset, Op, OpId, Path, Targets, View, World};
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
    pub world: &'a World,
    pub solved: &'a Liveness,
    walker: Walker,
    last: Option<(View<'a>, &'a Arc<State>, LiveLocations)>,
    footprints: FxHashMap<(BodyId, OpId), LiveLocations>,
    pub(super) fates_at_entry: FxHashMap<BodyId, Vec<(Fate, Path)>>,
    pub(super) validity: FxHashMap<(BodyId, OpId, Path, Validity), bool>,
}

impl<'a> LivenessQuery<'a> {
    pub fn new(world: &'a World, solved: &'a Liveness) -> Self {
        Self {
            world,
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
        let (view, state) = (self.world.after(body, op)?, solution.after(op)?);
        let unchanged = |last: &(View, &Arc<State>, _)| {
            Arc::ptr_eq(last.1, state) && last.0.aliases.is_identical(view.aliases)
        };
        let needs = match self.last.take().filter(unchanged) {
            Some((_, _, needs)) => needs,
            None => LiveLocations::of(state, &solution.context, view, graphs, &mut self.walker),
        };
        self.last = Some((view, state, needs.clone()));
        Some(Live { view, state, solution, graphs, needs, outside: solution.outside(state) })
    }

    /// Whether a block may be gone already.
    pub fn may_be_freed(&self, view: View, block: ObjectId) -> bool {
        self.solved.solutions[view.body].may_be_freed(view, block)
    }

    /// What the paths of some graphs reach from some targets.
    pub fn reached(
        &mut self,
        graphs: impl IntoIterator<Item = (GraphId, Targets)>,
        view: View,
    ) -> LiveLocations {
        let mut found = Collector::default();
        for (graph, from) in graphs {
            found.walk(graph, &from, view, &self.solved.graphs, &mut self.walker);
        }
        found.finish(false)
    }

    /// What a call reads and touches, other than through pinned memory, as it is named before the call.
    pub fn footprint(&mut self, view: View, op: OpId, call: &Call) -> LiveLocations {
        if let Some(known) = self.footprints.get(&(view.body, op)) {
            return known.clone();
        }
        let roots = lifetime_of_call(&self.solved.solutions, view, op, call);
        let footprint =
            self.reached(roots.into_iter().map(|(root, graph)| (graph, view.targets(root))), view);
        self.footprints.entry((view.body, op)).or_insert(footprint).clone()
    }

    /// Whether a statement may read one of the links. `view` is the state before it.
    pub fn may_read(&mut self, view: View, id: OpId, links: &Targets) -> bool {
        let world = view.world;
        let meets = |base, offset| {
            view.targets(base).plus(offset).iter().any(|&link| world.may_be_among(link, links))
        };
        match world.body(view.body).ops[id] {
            Op::Load { base, offset, .. } | Op::ReadBytes { base, offset } | Op::Number { base, offset } => {
                meets(base, offset)
            }
            Op::Copy { from, size, .. } => meets(from, Offset::links_overlapping(size)),
            Op::Inspect { base, deep } => deep || meets(base, Offset::ANY),
            // Nothing says which bytes of pinned memory are text under another type.
            Op::Touch(base) => world.any_pinned(links) && meets(base, Offset::ANY),
            Op::Foreign(foreign) => foreign != Foreign::Quiet && world.any_pinned(links),
            Op::Call(ref call) => {
                let footprint = self.footprint(view, id, call);
                (world.reaches_pinned(view.body, id) && world.any_pinned(links))
                    || links.iter().any(|&link| !footprint.link_uses(link).is_empty())
            }
            _ => false,
        }
    }

    /// Whether a statement may access or free one of the blocks. `view` is the state before it.
    pub fn may_touch(&mut self, view: View, id: OpId, blocks: &Targets) -> bool {
        let (world, op) = (view.world, &view.world.body(view.body).ops[id]);
        let meets = |base| view.targets(base).iter().any(|target| world.may_be_target(target.object, blocks));
        match *op {
            Op::Inspect { deep: true, .. } => true,
            Op::Free(block) => meets(block),
            Op::Foreign(foreign) => foreign != Foreign::Quiet && world.any_pinned(blocks),
            Op::Call(ref call) => {
                let footprint = self.footprint(view, id, call);
                (world.reaches_pinned(view.body, id) && world.any_pinned(blocks))
                    || footprint.blocks().any(|block| world.may_be_target(block, blocks))
            }
            _ => op.bases().any(meets),
        }
    }
}
