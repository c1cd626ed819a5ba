//! The order in which a function's blocks are interpreted, and which of its variables each one needs.

use fixedbitset::FixedBitSet;
use petgraph::visit::{DfsPostOrder, EdgeRef};

use crate::ir::{Base, BlockId, Function, Idx, StatementKind, VarId};

pub struct Schedule {
    /// Reverse postorder.
    pub order: Vec<BlockId>,
    /// Each block's index in `order`.
    pub rank: Vec<usize>,
    /// A local in memory counts as live while its name is still used.
    live_in: Vec<FixedBitSet>,
}

impl Schedule {
    pub fn new(function: &Function) -> Self {
        let cfg = &function.cfg;
        let mut search = DfsPostOrder::new(cfg, function.entry);
        let mut order: Vec<BlockId> = std::iter::from_fn(|| search.next(cfg)).collect();
        let mut live_in = vec![FixedBitSet::with_capacity(function.vars.len()); cfg.node_count()];
        live_in[function.exit.index()].extend(function.result.map(Idx::index));
        let mut is_stale = true;
        while std::mem::take(&mut is_stale) {
            for &block in &order {
                let live = live_before(function, block, &live_in);
                is_stale |= !live.is_subset(&live_in[block.index()]);
                live_in[block.index()].union_with(&live);
            }
        }
        order.reverse();
        let mut rank = vec![0; cfg.node_count()];
        for (index, block) in order.iter().enumerate() {
            rank[block.index()] = index;
        }
        Self { order, rank, live_in }
    }

    /// About how many steps `new` takes.
    pub fn cost(function: &Function) -> usize {
        function.cfg.node_count() * (1 + function.vars.len() / 1024) + function.vars.len() / 4
    }

    pub fn is_live_in(&self, block: BlockId, var: VarId) -> bool {
        self.live_in[block.index()].contains(var.index())
    }
}

fn live_before(function: &Function, block: BlockId, live_in: &[FixedBitSet]) -> FixedBitSet {
    let mut live = FixedBitSet::with_capacity(function.vars.len());
    for edge in function.cfg.edges(block) {
        live.union_with(&live_in[edge.target().index()]);
        edge.weight().for_each_use(|var| live.insert(var.index()));
    }
    for statement in function.cfg[block].statements.iter().rev() {
        let entered = if let StatementKind::Enter(var) = statement.kind { Some(var) } else { None };
        if let Some(var) = statement.kind.definition().or(entered) {
            live.remove(var.index());
        }
        for_each_mention(&statement.kind, |var| live.insert(var.index()));
    }
    live
}

/// Visits the registers that a statement reads, and the locals in memory that it names.
pub fn for_each_mention(statement: &StatementKind, mut visit: impl FnMut(VarId)) {
    statement.for_each_use(&mut visit);
    for place in statement.places() {
        if let Base::Local(var) = place.base {
            visit(var);
        }
    }
}
