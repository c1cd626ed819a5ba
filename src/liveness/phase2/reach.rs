//! Walks an access graph and the abstract heap together, to find the links that its paths may be.
//! Two paths are link aliases when they reach one link this way.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::alias::{AbstractLocation, AliasesAt, ObjectId, Offset};
use crate::liveness::graph::{Field, Graph, GraphId, Graphs, NodeId, Uses};

/// The walks that are remembered are dropped when they hold this many results.
const MAX_REMEMBERED: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reached {
    /// A link that the node may be.
    Link(AbstractLocation, NodeId),
    /// A place that the node's value may point to, when its block is touched or freed.
    Block(AbstractLocation, NodeId),
}

/// Makes such walks. Shared memory looks the same at every statement, so it caches those through that.
#[derive(Default)]
pub struct Walker {
    shared: FxHashMap<(GraphId, NodeId, AbstractLocation), Arc<[Reached]>>,
    remembered: usize,
    /// Results handed out so far: the measure of work.
    pub work: usize,
}

impl Walker {
    /// Does not look inside what is pinned, all of which is live anyway. A result may repeat.
    pub fn walk(
        &mut self,
        graphs: &Graphs,
        id: GraphId,
        from: &[AbstractLocation],
        aliases: AliasesAt,
        mut visit: impl FnMut(Reached),
    ) {
        let graph = &graphs[id];
        if !leads_anywhere(graph, Graph::ROOT) {
            return;
        }
        let mut pending: Vec<_> = from.iter().map(|&target| (Graph::ROOT, target)).collect();
        let mut seen = FxHashSet::default();
        while let Some((node, target)) = pending.pop() {
            self.work += 1;
            // A root with everything live below it leads back to itself, so it needs a record too.
            if !seen.insert((node, target)) {
                continue;
            }
            if target.object.is_private()
                || target.object.is_inert()
                || aliases.alias.is_pinned(target.object)
            {
                step(graph, node, target, aliases, &mut visit, &mut pending);
            } else {
                let reached = self.walk_shared(graphs, id, node, target, aliases);
                self.work += reached.len() / 4;
                reached.iter().copied().for_each(&mut visit);
            }
        }
    }

    fn walk_shared(
        &mut self,
        graphs: &Graphs,
        id: GraphId,
        node: NodeId,
        from: AbstractLocation,
        aliases: AliasesAt,
    ) -> Arc<[Reached]> {
        if let Some(known) = self.shared.get(&(id, node, from)) {
            return known.clone();
        }
        let (mut pending, mut seen, mut reached) = (vec![(node, from)], FxHashSet::default(), Vec::new());
        while let Some((node, target)) = pending.pop() {
            self.work += 1;
            if seen.insert((node, target)) {
                step(&graphs[id], node, target, aliases, &mut |found| reached.push(found), &mut pending);
            }
        }
        self.remembered += 8 + reached.len();
        if self.remembered > MAX_REMEMBERED {
            self.shared.clear();
            self.remembered = 0;
        }
        self.shared.entry((id, node, from)).or_insert(reached.into()).clone()
    }
}

fn leads_anywhere(graph: &Graph, node: NodeId) -> bool {
    graph.node(node).uses.intersects(Uses::TOUCHED | Uses::FREED) || !graph.successors(node).is_empty()
}

/// Visits what follows from the node's value pointing to the target.
fn step(
    graph: &Graph,
    node: NodeId,
    target: AbstractLocation,
    aliases: AliasesAt,
    visit: &mut impl FnMut(Reached),
    pending: &mut Vec<(NodeId, AbstractLocation)>,
) {
    let uses = graph.node(node).uses;
    if target.object.is_inert() && target.object != ObjectId::DATA {
        return;
    }
    if uses.intersects(Uses::TOUCHED | Uses::FREED) {
        visit(Reached::Block(target, node));
    }
    if aliases.alias.is_pinned(target.object) {
        return;
    }
    let anything = uses.contains(Uses::EVERYTHING).then_some((Field::link(Offset::ANY), node));
    let fields = graph.successors(node).iter().map(|&next| (graph.node(next).field, next));
    for (field, next) in fields
        .chain(anything)
        .filter(|(field, _)| !(field.raw && target.is_text()) || field.offset.steps_back())
    {
        let link = if target.is_text() { target.anywhere() } else { target.plus(field.offset) };
        visit(Reached::Link(link, next));
        if leads_anywhere(graph, next) {
            pending.extend(aliases.contents(link).iter().map(|&target| (next, target)));
        }
    }
}
