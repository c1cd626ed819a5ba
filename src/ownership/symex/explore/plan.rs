//! The order in which a function's blocks are followed, and how long its registers are needed.

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use crate::budget::{Budget, OverBudget};
use crate::ir::{BinaryOp, BlockId, Function, Guard, Idx, IdxVec, Operand, Rvalue, StatementKind, VarId};

/// Loops nested deeper are followed for one turn, so that the work stays bounded.
const MAX_LOOP_DEPTH: usize = 4;

pub enum Step {
    Block(BlockId),
    Loop(Loop),
}

pub struct Loop {
    pub head: BlockId,
    /// Starts with the head.
    pub body: Vec<Step>,
    pub blocks: Vec<BlockId>,
    /// Sorted.
    pub exits: Vec<BlockId>,
}

pub struct Plan {
    /// Each block comes after all that lead to it, but for loops.
    pub steps: Vec<Step>,
    /// Numbers the registers that are live from one block into another.
    crossing: IdxVec<VarId, Option<u32>>,
    live_in: Vec<FixedBitSet>,
    /// For each block, the temporaries that die at each statement, last statement first.
    dying: Vec<Vec<(usize, VarId)>>,
    /// Registers that are ever given anything but a constant.
    computed: FixedBitSet,
    /// Registers that count up or down by one, by themselves and by their copies.
    counters: IdxVec<VarId, Option<VarId>>,
}

impl Plan {
    pub fn new(function: &Function, budget: &mut Budget) -> Result<Self, OverBudget> {
        let mut search = DfsPostOrder::new(&function.cfg, function.entry);
        let mut order: Vec<BlockId> = std::iter::from_fn(|| search.next(&function.cfg)).collect();
        let crossing = crossing_registers(function);
        let live_in = liveness(function, &order, &crossing, budget)?;
        order.reverse();
        let (computed, counters) = classify_registers(function);
        let steps = nest(function, &order, None, 0);
        let mut plan = Self { steps, crossing, live_in, dying: Vec::new(), computed, counters };
        plan.dying = plan.dying_temporaries(function);
        Ok(plan)
    }

    pub fn is_live_in(&self, block: BlockId, var: VarId) -> bool {
        self.crossing[var].is_some_and(|bit| self.live_in[block.index()].contains(bit as usize))
    }

    pub fn dying(&self, block: BlockId) -> &[(usize, VarId)] {
        &self.dying[block.index()]
    }

    pub fn is_computed(&self, var: VarId) -> bool {
        self.computed.contains(var.index())
    }

    /// The counter that an operand is, or is a copy of.
    pub fn counter(&self, operand: Operand) -> Option<VarId> {
        self.counters[operand.var()?]
    }

    fn dying_temporaries(&self, function: &Function) -> Vec<Vec<(usize, VarId)>> {
        let mut needed_in = IdxVec::<VarId, _>::from(vec![None; function.vars.len()]);
        let dying_in = |block: BlockId| {
            let mut dying = Vec::new();
            for edge in function.cfg.edges(block) {
                edge.weight().for_each_use(|var| needed_in[var] = Some(block));
            }
            for (index, statement) in function.cfg[block].statements.iter().enumerate().rev() {
                let mut meet = |var: VarId| {
                    let outlives = || {
                        self.crossing[var].is_some()
                            && function.cfg.neighbors(block).any(|next| self.is_live_in(next, var))
                    };
                    if needed_in[var].replace(block) != Some(block)
                        && function.vars[var].name.is_none()
                        && !outlives()
                    {
                        dying.push((index, var));
                    }
                };
                if let Some(var) = statement.kind.definition() {
                    meet(var);
                }
                statement.kind.for_each_use(meet);
            }
            dying
        };
        function.cfg.node_indices().map(dying_in).collect()
    }
}

/// Splits blocks, in reverse postorder, into loops. Edges into `head` are left out.
fn nest(function: &Function, blocks: &[BlockId], head: Option<BlockId>, depth: usize) -> Vec<Step> {
    let position: FxHashMap<BlockId, usize> =
        blocks.iter().enumerate().map(|(at, &block)| (block, at)).collect();
    let edges = || {
        blocks.iter().enumerate().flat_map(|(from, &block)| {
            let inside = function
                .cfg
                .neighbors(block)
                .filter(|&next| Some(next) != head)
                .filter_map(|next| position.get(&next));
            inside.map(move |&to| (from as u32, to as u32))
        })
    };
    if depth == MAX_LOOP_DEPTH || edges().all(|(from, to)| from < to) {
        return blocks.iter().copied().map(Step::Block).collect();
    }
    let mut graph = DiGraph::<(), ()>::from_edges(edges());
    while graph.node_count() < blocks.len() {
        graph.add_node(());
    }
    let step = |mut component: Vec<NodeIndex>| {
        component.sort();
        let first = component[0];
        if component.len() == 1 && !graph.contains_edge(first, first) {
            return Step::Block(blocks[first.index()]);
        }
        let members: Vec<BlockId> = component.iter().map(|node| blocks[node.index()]).collect();
        let is_inside = |block| {
            position.get(&block).is_some_and(|&at| component.binary_search(&NodeIndex::new(at)).is_ok())
        };
        let mut exits: Vec<_> = members
            .iter()
            .flat_map(|&block| function.cfg.neighbors(block))
            .filter(|&next| !is_inside(next))
            .collect();
        exits.sort();
        exits.dedup();
        Step::Loop(Loop {
            head: members[0],
            body: nest(function, &members, Some(members[0]), depth + 1),
            blocks: members,
            exits,
        })
    };
    // A component is entered first at its head, so the order of the heads is a topological one.
    let mut components = kosaraju_scc(&graph);
    components.sort_by_cached_key(|component| component.iter().min().copied());
    components.into_iter().map(step).collect()
}

/// Calls `visit` with each register that a block reads (`true`) or sets, in order.
fn for_each_mention(function: &Function, block: BlockId, mut visit: impl FnMut(VarId, bool)) {
    for statement in &function.cfg[block].statements {
        statement.kind.for_each_use(|var| visit(var, true));
        if let Some(var) = statement.kind.definition() {
            visit(var, false);
        }
    }
    for guard in function.cfg.edges(block).map(|edge| edge.weight()).filter(|guard| **guard != Guard::Always)
    {
        guard.for_each_use(|var| visit(var, true));
    }
    if let Some(result) = function.result.filter(|_| block == function.exit) {
        visit(result, true);
    }
}

fn crossing_registers(function: &Function) -> IdxVec<VarId, Option<u32>> {
    let mut crossing = IdxVec::from(vec![None; function.vars.len()]);
    let mut set_in = IdxVec::<VarId, _>::from(vec![None; function.vars.len()]);
    let mut count = 0;
    for block in function.cfg.node_indices() {
        for_each_mention(function, block, |var, is_read| {
            if !is_read {
                set_in[var] = Some(block);
            } else if set_in[var] != Some(block) && crossing[var].is_none() {
                crossing[var] = Some(count);
                count += 1;
            }
        });
    }
    crossing
}

fn liveness(
    function: &Function,
    postorder: &[BlockId],
    crossing: &IdxVec<VarId, Option<u32>>,
    budget: &mut Budget,
) -> Result<Vec<FixedBitSet>, OverBudget> {
    let bits = crossing.iter().flatten().count();
    let cost = function.cfg.node_count() * bits / 4096;
    budget.spend(cost)?;
    let mut live_in = vec![FixedBitSet::with_capacity(bits); function.cfg.node_count()];
    let mut set = live_in.clone();
    for &block in postorder {
        let (live, set) = (&mut live_in[block.index()], &mut set[block.index()]);
        for_each_mention(function, block, |var, is_read| match crossing[var].map(|bit| bit as usize) {
            Some(bit) if !is_read => set.insert(bit),
            Some(bit) if !set.contains(bit) => live.insert(bit),
            _ => {}
        });
    }
    let mut live_out = FixedBitSet::with_capacity(bits);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        budget.spend(cost + postorder.len() / 16)?;
        for &block in postorder {
            live_out.clear();
            for next in function.cfg.neighbors(block) {
                live_out.union_with(&live_in[next.index()]);
            }
            live_out.difference_with(&set[block.index()]);
            if !live_out.is_subset(&live_in[block.index()]) {
                live_in[block.index()].union_with(&live_out);
                changed = true;
            }
        }
    }
    Ok(live_in)
}

/// The computed registers, and the counters.
fn classify_registers(function: &Function) -> (FixedBitSet, IdxVec<VarId, Option<VarId>>) {
    let mut computed = FixedBitSet::with_capacity(function.vars.len());
    let mut counters = computed.clone();
    // What each register was last made from, and whether by a step of one.
    let mut origins: IdxVec<VarId, (VarId, bool)> = function.vars.ids().map(|var| (var, false)).collect();
    for statement in function.statements() {
        let StatementKind::Assign(var, rvalue) = &statement.kind else { continue };
        if !matches!(rvalue, Rvalue::Use(Operand::Int(_))) {
            computed.insert(var.index());
        }
        let origin = match *rvalue {
            Rvalue::Binary(BinaryOp::Add | BinaryOp::Subtract, Operand::Var(from), Operand::Int(1 | -1))
            | Rvalue::Index { base: from, index: Operand::Int(1 | -1), .. } => (origins[from].0, true),
            Rvalue::Use(Operand::Var(from)) | Rvalue::Convert(Operand::Var(from)) => origins[from],
            _ => continue,
        };
        if origin == (*var, true) {
            counters.insert(var.index());
        } else if function.vars[*var].name.is_none() {
            origins[*var] = origin;
        }
    }
    (computed, origins.iter().map(|&(origin, _)| counters[origin.index()].then_some(origin)).collect())
}
