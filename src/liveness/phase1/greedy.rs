//! The older analyses that the paper compares itself with: greedy aliases (section 4.3) and
//! nondeterministic graphs (section 3.1). Only `--variant` selects them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::alias::{AbstractLocation, AliasesAt, ObjectId, Offset, OpId, PointsToSet, Root};
use crate::liveness::graph::{Draft, Field, GraphId, Site, Sites, Uses};
use crate::liveness::phase1::gen_kill::GenKill;

/// A link of the abstract heap, as a node of an alias graph.
struct HeapLink {
    field: Field,
    /// Positions in the list of links.
    below: Vec<usize>,
    link: AbstractLocation,
}

impl GenKill<'_, '_> {
    pub fn apply_older_variants(&mut self, point: OpId) {
        let settings = self.solver.settings;
        if let Some(aliases) =
            self.solver.alias.before(self.body, point).filter(|_| settings.greedy && !self.coarse)
        {
            self.add_aliases(aliases);
        }
        if !settings.deterministic {
            self.state.share_nodes(&mut self.solver.graphs);
        }
    }

    /// Adds the link aliases of every live path, to be propagated like the rest.
    fn add_aliases(&mut self, aliases: AliasesAt) {
        let mut live: FxHashMap<ObjectId, BTreeMap<Offset, Uses>> = FxHashMap::default();
        for (link, graph) in self.live_links(aliases, |_| true) {
            let uses = self.solver.graphs[graph].uses() & Uses::TEST;
            *live.entry(link.object).or_default().entry(link.offset).or_default() |= uses;
        }
        let live_in = |object| live.get(&object).into_iter().flatten();
        let uses = |link: AbstractLocation| {
            let met = live_in(link.object).filter(|(offset, _)| offset.meets(link.offset));
            met.fold(Uses::empty(), |all, (_, uses)| all | *uses)
        };
        let live_offsets = |target: AbstractLocation| {
            live_in(target.object).map(|(offset, _)| *offset).filter(|offset| offset.as_exact().is_some())
        };
        let body = aliases.alias.body(self.body);
        let variables = body.regs.ids().filter(|&reg| body.regs[reg].var.is_some()).map(Root::Reg);
        let globals: Vec<_> =
            self.state.roots().map(|entry| entry.0).filter(|root| root.reg().is_none()).collect();
        for root in variables.chain(globals) {
            let (first, links) = heap_below(&aliases.targets(root), aliases, live_offsets);
            self.solver.walker.work += links
                .iter()
                .map(|link| 1 + link.below.len() + live_in(link.link.object).count())
                .sum::<usize>();
            if let Some(graph) = self.alias_graph(&first, &links, uses) {
                self.generate(root, graph);
            }
        }
    }

    /// The paths to live links. A link on the way that is not live itself has no uses.
    fn alias_graph(
        &mut self,
        first: &[usize],
        links: &[HeapLink],
        uses: impl Fn(AbstractLocation) -> Uses,
    ) -> Option<GraphId> {
        let mut leads_to_live: Vec<_> = links.iter().map(|link| !uses(link.link).is_empty()).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, link) in links.iter().enumerate().rev() {
                if !leads_to_live[index] && link.below.iter().any(|&next| leads_to_live[next]) {
                    (leads_to_live[index], changed) = (true, true);
                }
            }
        }
        first.iter().find(|&&index| leads_to_live[index])?;
        let (graphs, mut draft) = (&mut self.solver.graphs, Draft::default());
        for link in links {
            draft.add(link.field, graphs.sites.one(Site::Allocation(link.link.object)), uses(link.link));
        }
        let root = draft.add(Field::ROOT, Sites::NONE, Uses::empty());
        for (from, below) in (0..).zip(links.iter().map(|link| &link.below[..]).chain([first])) {
            below
                .iter()
                .filter(|&&next| leads_to_live[next])
                .for_each(|&next| draft.connect(from, next as u32));
        }
        Some(graphs.finish(&mut draft, &[root]))
    }
}

/// The links in the targets, and all links that can be reached from them.
fn heap_below<Offsets: Iterator<Item = Offset>>(
    targets: &PointsToSet,
    aliases: AliasesAt,
    live_offsets: impl Fn(AbstractLocation) -> Offsets,
) -> (Vec<usize>, Vec<HeapLink>) {
    let mut links: Vec<HeapLink> = Vec::new();
    let mut known: FxHashMap<AbstractLocation, Vec<usize>> = FxHashMap::default();
    let mut links_in = |targets: &PointsToSet, links: &mut Vec<HeapLink>| {
        let mut found = Vec::new();
        for target in targets
            .iter()
            .filter(|target| !target.object.is_inert() && !aliases.alias.is_pinned(target.object))
        {
            found.extend_from_slice(known.entry(*target).or_insert_with(|| {
                let mut offsets: Vec<_> =
                    aliases.link_offsets(*target).chain(live_offsets(*target)).collect();
                offsets.sort_unstable();
                offsets.dedup();
                let start = links.len();
                links.extend(offsets.into_iter().filter_map(|offset| {
                    let field = Field::link(offset.seen_from(target.offset, None)?);
                    Some(HeapLink { field, below: Vec::new(), link: AbstractLocation { offset, ..*target } })
                }));
                (start..links.len()).collect()
            }));
        }
        found
    };
    let first = links_in(targets, &mut links);
    let mut next = 0;
    while let Some(link) = links.get(next).map(|link| link.link) {
        links[next].below = links_in(&aliases.contents(link), &mut links);
        next += 1;
    }
    (first, links)
}
