//! Calls that release and do nothing else, so that nobody can tell when they are made.

use crate::alias::{
    AbstractLocation, AliasesAt, BasicBlockId, Body, BodyId, Call, ObjectId, Op, OpId, Path, PointsToSet,
    Reg, Root,
};
use crate::ir::{self, Callee, Operand, StatementKind};
use crate::liveness::graph::{GraphId, Uses};
use crate::liveness::phase1::state::Holder;
use crate::liveness::query::LivenessQuery;

/// Basic blocks followed to show that a function does nothing with a null argument.
const MAX_BLOCKS_FOR_NULL: usize = 32;

impl<'a> LivenessQuery<'a> {
    /// The destructor that a statement calls, and the structure that it is given.
    ///
    /// A destructor frees its argument's block. It touches only blocks of the heap that it reaches
    /// from there, and that nothing unseen can reach. A local struct's clean-up function counts too: it
    /// frees some of those, and leaves the struct.
    pub(in crate::liveness) fn destruction(
        &mut self,
        aliases: AliasesAt,
        op: OpId,
        call: &Call,
    ) -> Option<(BodyId, Root)> {
        let (callee, structure, graph) = self.quiet_release(aliases.body, op, call)?;
        let uses = self.solved.graphs[graph].uses();
        if !uses.contains(Uses::TOUCHED)
            || self.own_blocks(graph, aliases.targets(structure), aliases).is_none()
        {
            return None;
        }
        let is_local = |name: Path| {
            name.links.is_empty()
                && name.root.reg().is_some_and(|reg| self.alias.body(aliases.body).regs[reg].is_frame)
        };
        let reached = self.reached([(graph, aliases.targets(structure))], aliases);
        let frees_part = reached.blocks().any(|block| reached.block_uses(block).contains(Uses::FREED));
        if !(uses.contains(Uses::FREED) || frees_part && aliases.must_aliases(structure).any(is_local)) {
            return None;
        }
        // One that only drops a reference leaves the structure to others.
        let after = self.live_after(aliases.body, op)?;
        (!after.block_uses(&after.aliases.targets(structure)).contains(Uses::TOUCHED))
            .then_some((callee, structure))
    }

    /// Whether a call does no more than `free` does.
    pub fn only_frees(&self, body: BodyId, op: OpId, call: &Call) -> bool {
        let release = self.quiet_release(body, op, call);
        release.is_some_and(|(_, _, graph)| {
            self.solved.graphs[graph].uses() & (Uses::TOUCHED | Uses::FREED) == Uses::FREED
        })
    }

    /// For a call by name that may free something, and that depends on nothing else and has
    /// no result, input or output: the callee, that argument, and the paths that are used below it.
    fn quiet_release(&self, body: BodyId, op: OpId, call: &Call) -> Option<(BodyId, Root, GraphId)> {
        let callees = self.alias.points_to.callees(body, op);
        let (&[callee], &[Some(block), ..], false) = (&callees.bodies[..], &call.args[..], callees.unknown)
        else {
            return None;
        };
        let (graph, mod_ref) = (self.parameter_graph(callee)?, &self.alias.mod_ref[callee]);
        let uses = self.solved.graphs[graph].uses();
        let frees =
            (uses.contains(Uses::FREED) || !mod_ref.frees.is_empty()) && !uses.contains(Uses::EVERYTHING);
        let is_quiet = !mod_ref.is_noisy() && !mod_ref.may_jump && !mod_ref.may_stop;
        (frees && is_quiet && self.constant_options(body, op).is_some()).then_some((callee, block, graph))
    }

    pub(in crate::liveness) fn parameter_graph(&self, function: BodyId) -> Option<GraphId> {
        let parameter = self.alias.body(function).parameter(0)?;
        self.solved.solutions[function].lifetime.get(Holder::Reg(parameter))
    }

    /// The blocks that a graph's paths touch or free, if none is pinned or watched, and all are in the
    /// heap but for a local that they start at.
    pub(in crate::liveness) fn own_blocks(
        &mut self,
        graph: GraphId,
        from: PointsToSet,
        aliases: AliasesAt,
    ) -> Option<PointsToSet> {
        let alias = self.alias;
        let reached = self.reached([(graph, from.clone())], aliases);
        // A correct program frees no variable, so one that is not touched is never the target.
        let is_target =
            |&block: &ObjectId| !block.is_inert() || reached.block_uses(block).contains(Uses::TOUCHED);
        let blocks: PointsToSet = reached.blocks().filter(is_target).map(|block| block.address()).collect();
        let is_own = |&block: &AbstractLocation| {
            let is_fit = |name: AbstractLocation| {
                let object = &alias.points_to.objects[name.object];
                object.is_block() || (object.is_local() && from.has(block.object))
            };
            !alias.is_pinned(block.object)
                && !aliases.is_watched(block)
                && aliases.shared_names(block).all(is_fit)
        };
        blocks.iter().all(is_own).then_some(blocks)
    }

    /// The arguments after the first, if all are constants, the call names its callee, and nothing
    /// uses its result. Such a call means the same wherever it stands.
    pub(super) fn constant_options(&self, body: BodyId, op: OpId) -> Option<&'a [Operand]> {
        let (alias, program) = (self.alias, &self.alias.program);
        let &[callee] = &alias.points_to.callees(body, op).bodies[..] else { return None };
        let name = alias.name(callee)?;
        let (function, span) = (program.function(alias.body(body).function?), alias.body(body).spans[op]);
        // All the calls in a macro's expansion have one span.
        let mut calls = function.statements_of_all_builds().filter_map(|statement| match &statement.kind {
            StatementKind::Call(call) if statement.span == span && call.callee == Callee::Named(name) => {
                Some(call)
            }
            _ => None,
        });
        let call = calls.next().filter(|_| calls.next().is_none())?;
        let options = call.args.get(1..)?;
        let is_constant = |option: &Operand| matches!(option, Operand::Int(_) | Operand::Function(_));
        let has_result = call.result.is_some_and(|result| is_used(function, result));
        (options.iter().all(is_constant) && !has_result).then_some(options)
    }

    /// Whether a function returns at once, having done nothing, when its first argument is null.
    pub fn accepts_null(&self, function: BodyId) -> bool {
        let body = self.alias.body(function);
        let Some(parameter) = body.parameter(0) else { return false };
        let mut pending: Vec<(BasicBlockId, Vec<Reg>)> = vec![(Body::ENTRY, vec![parameter])];
        for _ in 0..MAX_BLOCKS_FOR_NULL {
            let Some((bb, mut nulls)) = pending.pop() else { return true };
            let mut is_feasible = true;
            for op in body.basic_blocks[bb].op_ids() {
                let is_null = |root: Root| root.reg().is_some_and(|reg| nulls.contains(&reg));
                match body.ops[op] {
                    Op::Assume { reg, null: false } if nulls.contains(&reg) => {
                        is_feasible = false;
                        break;
                    }
                    Op::Assign { to, from, shift }
                        if from.is_none_or(is_null) && shift.as_exact() == Some(0) =>
                    {
                        nulls.push(to)
                    }
                    Op::Forget(reg) => nulls.retain(|&null| null != reg),
                    Op::Free(block) if is_null(block) => {}
                    Op::Point(_) | Op::Test(_) | Op::Assume { .. } => {}
                    _ => return false,
                }
            }
            let successors = &body.basic_blocks[bb].successors;
            if is_feasible && successors.is_empty() && body.exit != Some(bb) {
                return false;
            }
            pending.extend(successors.iter().filter(|_| is_feasible).map(|&next| (next, nulls.clone())));
        }
        pending.is_empty()
    }
}

fn is_used(function: &ir::Function, var: ir::VarId) -> bool {
    let mut is_used = function.vars[var].name.is_some() || function.result == Some(var);
    for statement in function.statements_of_all_builds() {
        statement.kind.for_each_use(|used| is_used |= used == var);
    }
    for guard in function.cfg_of_all_builds().0.edge_weights() {
        guard.for_each_use(|used| is_used |= used == var);
    }
    is_used
}
