//! Gen and kill (sections 4.2 and 4.4): what is live before a statement, given what is live after it.
//! σ is any suffix. Offsets stand in for the `&` and `*` fields of section 4.5.

use crate::alias::{
    AbstractLocation, AliasesAt, BodyId, Extent, ObjectId, Offset, Op, OpId, PointsToSet, Reg, Root,
};
use crate::liveness::graph::{Field, GraphId, Site, Uses};
use crate::liveness::interprocedural::context::Context;
use crate::liveness::interprocedural::solver::Solver;
use crate::liveness::phase1::state::{Holder, LiveLink, State};
use crate::liveness::phase2::reach::Reached;

const READ: GraphId = GraphId::leaf(Uses::READ);
const ACCESSED: GraphId = GraphId::leaf(Uses::ACCESS);

/// Applies the rules to `state`, for one function in one context.
pub struct GenKill<'s, 'w> {
    pub solver: &'s mut Solver<'w>,
    pub body: BodyId,
    pub context: &'s Context,
    /// Graphs tell only whether anything is live below each root, which is cheap.
    pub coarse: bool,
    pub state: State,
}

impl GenKill<'_, '_> {
    pub fn apply(&mut self, id: OpId) {
        let alias = self.solver.alias;
        let op = &alias.body(self.body).ops[id];
        match *op {
            // `x = y` kills xσ, and generates yσ for each live xσ.
            Op::Assign { to, from, shift } => {
                let below = self.kill(to);
                if let Some(from) = from {
                    self.generate_shifted(from, below, shift);
                }
            }
            Op::MaybeAssign { to, from, shift } => {
                self.generate_shifted(from, self.state.get(Holder::Reg(to)).unwrap_or(READ), shift);
            }
            Op::Forget(to) | Op::Allocate { to, .. } => drop(self.kill(to)),
            // `x = y->f` kills xσ, and generates y, and y->fσ for each live xσ.
            Op::Load { to, base, offset } => {
                let below = self.kill(to);
                self.generate_link(id, base, Field::link(offset), below);
            }
            Op::Store { base, offset, value } => self.store(id, base, offset, value),
            Op::Copy { to, from, size } => self.copy(id, to, from, size),
            Op::Clear { base, size, .. } => {
                if let Some(window) = Offset::links_within(Some(size)) {
                    self.kill_links(id, base, window);
                }
                self.generate(base, ACCESSED);
            }
            Op::ReadBytes { base, offset } => {
                self.generate_link(id, base, Field { offset, raw: true }, GraphId::EVERYTHING)
            }
            Op::Inspect { base, deep: false } => {
                // A link that is compared as bytes is an address that is compared.
                self.generate_link(
                    id,
                    base,
                    Field { offset: Offset::links_overlapping(None), raw: true },
                    ACCESSED,
                );
            }
            Op::Inspect { base: value, deep: true } | Op::Escape(value, _) => {
                self.generate(value, GraphId::EVERYTHING)
            }
            Op::Number { base, .. } | Op::Touch(base) | Op::Observe(base) | Op::WriteBytes { base, .. } => {
                self.generate(base, ACCESSED)
            }
            Op::Test(reg) => self.generate(Root::Reg(reg), GraphId::leaf(Uses::TEST)),
            Op::Free(block) => self.generate(block, GraphId::leaf(Uses::TEST | Uses::FREED)),
            Op::Call(ref call) => self.call(id, call),
            Op::Point(_) | Op::Assume { .. } | Op::Foreign(_) => {}
        }
    }

    /// Returns the suffixes that were live. The value is read even if there were none.
    fn kill(&mut self, reg: Reg) -> GraphId {
        self.state.take(Holder::Reg(reg)).unwrap_or(READ)
    }

    pub fn generate(&mut self, root: Root, graph: GraphId) {
        if let Root::Object(object) = root
            && !self.solver.is_followed(object)
        {
            return;
        }
        let graph = if self.coarse { self.solver.graphs.coarsen(graph) } else { graph };
        self.state.add(root.into(), graph, &mut self.solver.graphs);
    }

    fn generate_shifted(&mut self, root: Root, graph: GraphId, shift: Offset) {
        let shifted = self.solver.graphs.shift(graph, shift);
        self.generate(root, shifted);
    }

    fn generate_link(&mut self, id: OpId, base: Root, field: Field, below: GraphId) {
        if self.coarse || self.solver.is_beyond_proof(self.body, id, base) {
            return self.generate(base, GraphId::EVERYTHING);
        }
        let graphs = &mut self.solver.graphs;
        let sites = graphs.sites.one(Site::Use(self.body, id));
        let graph = graphs.prepend(field, sites, below);
        self.generate(base, graph);
    }

    /// `x->f = y` kills z->fσ where z->f must be the same link. It generates x, and yσ for each live
    /// ρσ where ρ may be the same link *after* the store, since the store may close a cycle.
    fn store(&mut self, id: OpId, base: Root, offset: Offset, value: Option<Root>) {
        let mut below = READ;
        if let (Some(_), Some(after)) = (value, self.solver.alias.after(self.body, id)) {
            let links = after.targets(base).plus(offset);
            below = self.live_among(&links, after).map_or(GraphId::EVERYTHING, |live| {
                live.into_iter().fold(READ, |all, (_, graph)| self.solver.graphs.union(all, graph))
            });
        }
        if offset.as_exact().is_some() {
            self.kill_links(id, base, offset);
        }
        self.generate(base, ACCESSED);
        if let Some(value) = value {
            self.generate(value, below);
        }
    }

    /// A load and a store for every link in the range.
    fn copy(&mut self, id: OpId, to: Root, from: Root, size: Option<Extent>) {
        let Some(after) = self.solver.alias.after(self.body, id) else { return };
        let (starts, all) = (after.targets(to), Field::link(Offset::links_overlapping(size)));
        let window = Offset::links_within(size);
        let live = self.live_among(&window.map(|window| starts.plus(window)).unwrap_or_default(), after);
        if let Some(window) = window.filter(|_| size.is_some()) {
            self.kill_links(id, to, window);
        }
        self.generate(to, ACCESSED);
        // Less than a pointer may still be a part of one.
        let Some(live) = live.filter(|_| window.is_some()) else {
            return self.generate_link(id, from, all, GraphId::EVERYTHING);
        };
        self.generate_link(id, from, all, READ);
        for (link, below) in live {
            for offset in starts
                .inside(link.object)
                .iter()
                .filter_map(|start| link.offset.seen_from(start.offset, size))
            {
                self.generate_link(id, from, Field::link(offset), below);
            }
        }
    }

    /// The live links that may be among these. `None` if any of them is live along with all below it.
    fn live_among(&mut self, links: &PointsToSet, aliases: AliasesAt) -> Option<Vec<LiveLink>> {
        let is_lost = |link: AbstractLocation| {
            aliases.alias.is_pinned(link.object)
                || link.is_text()
                || (self.context.everything && !link.object.is_private())
        };
        if self.coarse || links.valid().any(is_lost) {
            return None;
        }
        Some(self.live_links(aliases, |link| links.meets(link)))
    }

    /// Each live link that is wanted, with what is live below it.
    pub fn live_links(
        &mut self,
        aliases: AliasesAt,
        wanted: impl Fn(AbstractLocation) -> bool,
    ) -> Vec<LiveLink> {
        let Solver { graphs, walker, .. } = &mut *self.solver;
        let mut found = Vec::new();
        for (root, graph) in self
            .state
            .roots()
            .filter(|&(_, graph)| graph == GraphId::EVERYTHING || graphs[graph].edge_count() > 0)
        {
            walker.walk(graphs, graph, &aliases.targets(root), aliases, |reached| match reached {
                Reached::Link(link, node) if wanted(link) => found.push((link, graph, node)),
                _ => {}
            });
        }
        found.sort_unstable();
        found.dedup();
        let own = found.into_iter().map(|(link, graph, node)| (link, graphs.below(graph, node)));
        own.chain(self.context.links(&self.state).filter(|&(link, _)| wanted(link))).collect()
    }

    /// Kills every path that must cross a link which starts within `window` of where `base` points.
    fn kill_links(&mut self, id: OpId, base: Root, window: Offset) {
        let Some(before) = self.solver.alias.before(self.body, id) else { return };
        let graphs = &mut self.solver.graphs;
        for path in before.must_aliases(base) {
            if let Some(graph) = self.state.take(path.root.into()) {
                let graph = graphs.remove(graph, &path.links, window.plus(Offset::exact(path.shift.into())));
                self.state.add(path.root.into(), graph, graphs);
            }
        }
        if let Some((object, start)) = before.alias.certain(&before.targets(base)) {
            self.kill_in_object(before, object, window.plus(Offset::exact(start.into())));
        }
    }

    /// The same, for the roots that must point into one concrete object.
    pub fn kill_in_object(&mut self, aliases: AliasesAt, object: ObjectId, window: Offset) {
        let (graphs, context) = (&mut self.solver.graphs, self.context);
        self.state.update(|holder, graph| {
            let Some(root) = holder.root() else {
                let Holder::Caller(index) = holder else { return Some(graph) };
                let link = context.flowing[index as usize].0;
                let is_overwritten = link.offset.as_exact().is_some()
                    && link.meets(AbstractLocation { object, offset: window });
                return (!is_overwritten).then_some(graph);
            };
            match (graphs[graph].edge_count() > 0)
                .then(|| aliases.alias.certain(&aliases.targets(root)))
                .flatten()
            {
                Some((same, start)) if same == object => {
                    Some(graphs.remove(graph, &[], window.plus(Offset::exact(-i64::from(start)))))
                }
                _ => Some(graph),
            }
        });
    }
}
