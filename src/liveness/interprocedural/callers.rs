//! Solves each function once more, callers first, for the join of its contexts. These solutions hold
//! for every call, so hints come from them.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::alias::{BodyId, Direction, Op, OpId};
use crate::budget::Cancelled;
use crate::liveness::graph::{Field, GraphId, Sites, Uses};
use crate::liveness::interprocedural::context::{Context, can_be_killed};
use crate::liveness::interprocedural::solver::{GROWTHS_BEFORE_WIDENING, Solver};
use crate::liveness::phase1::gen_kill::GenKill;
use crate::liveness::phase1::state::{Holder, State};
use crate::liveness::phase2::locations::{Collector, LiveLocations};
use crate::liveness::solution::{Shortfall, lifetime_of_call};

const MAX_EXPRESSION_SIZE: usize = 200;

impl Solver<'_> {
    /// Callers outside the component have added their contexts already.
    pub fn solve_for_all_callers(&mut self, members: &[BodyId]) -> Result<(), Cancelled> {
        let mut pending: BTreeSet<_> = members.iter().copied().collect();
        let mut rounds = 0;
        while let Some(body) = pending.pop_first() {
            rounds += 1;
            if rounds > members.len() * GROWTHS_BEFORE_WIDENING as usize {
                self.solutions[body].context = Context::everything();
                self.solutions[body].shortfall.get_or_insert(Shortfall::Contexts);
            }
            let context = self.solutions[body].context.clone();
            let grown = self.solve_and_record(body, &context);
            let component_of = &self.alias.calls.component_of;
            pending.extend(grown.into_iter().filter(|&callee| component_of[callee] == component_of[body]));
            if self.settle()? {
                pending.insert(body);
            }
        }
        Ok(())
    }

    /// What the rest of a call's expression reads, since a compiler may evaluate that after the call.
    fn needs_of_earlier_operands(&mut self, body: BodyId, call: OpId) -> LiveLocations {
        let code = self.alias.body(body);
        let (mut needs, mut pending, mut seen) =
            (LiveLocations::default(), code.neighbours(call, Direction::Backward), FxHashSet::default());
        while let Some(id) = pending.pop() {
            let op = &code.ops[id];
            let Some(aliases) =
                self.alias.before(body, id).filter(|_| !matches!(op, Op::Point(_)) && seen.insert(id))
            else {
                continue;
            };
            if seen.len() > MAX_EXPRESSION_SIZE {
                return LiveLocations::everything();
            }
            pending.extend(code.neighbours(id, Direction::Backward));
            let roots = match *op {
                Op::Call(ref call) => lifetime_of_call(&self.solutions, aliases, id, call),
                Op::Load { base, offset, .. } => {
                    vec![(
                        base,
                        self.graphs.prepend(Field::link(offset), Sites::NONE, GraphId::leaf(Uses::TEST)),
                    )]
                }
                Op::Number { base, .. } | Op::Touch(base) | Op::Observe(base) | Op::Store { base, .. } => {
                    vec![(base, GraphId::leaf(Uses::ACCESS))]
                }
                _ => op.bases().map(|base| (base, GraphId::EVERYTHING)).collect(),
            };
            let mut found = Collector::default();
            for (root, graph) in roots {
                found.walk(graph, &aliases.targets(root), aliases, &self.graphs, &mut self.walker);
            }
            needs.join(&found.finish(false).shared(aliases));
        }
        needs
    }

    /// Returns the callees whose joined contexts grew.
    pub fn solve_and_record(&mut self, body: BodyId, context: &Context) -> Vec<BodyId> {
        let code = self.alias.body(body);
        let (mut states, mut grown) = (Vec::<(OpId, Arc<State>)>::new(), Vec::new());
        let mut transfer = self.transfer(body, context);
        let starts = transfer.solve();
        for bb in code.basic_blocks.ids().rev() {
            transfer.pass_through(bb, &starts, |transfer, op| {
                if matches!(code.ops[op], Op::Point(_) | Op::Store { .. } | Op::Call(_)) {
                    let same = states.last().map(|last| &last.1).filter(|last| ***last == transfer.state);
                    states.push((op, same.cloned().unwrap_or_else(|| Arc::new(transfer.state.clone()))));
                }
                transfer.pass_down(op, &mut grown);
            });
        }
        let coarse = transfer.coarse;
        self.note_shortfall(body, coarse);
        states.reverse();
        self.solutions[body].states = states.into();
        grown
    }
}

impl GenKill<'_, '_> {
    /// Adds what is live after a call to what its callees must respect.
    fn pass_down(&mut self, op: OpId, grown: &mut Vec<BodyId>) {
        let (alias, settings) = (self.solver.alias, self.solver.settings);
        let (Op::Call(call), Some(before)) = (&alias.body(self.body).ops[op], alias.before(self.body, op))
        else {
            return;
        };
        let after = alias.after(self.body, op).unwrap_or(before);
        let callees = &alias.points_to.callees(self.body, op).bodies;
        if callees.iter().all(|&callee| self.solver.solutions[callee].context.everything) {
            return;
        }
        let mut needs = self.solver.solutions[self.body].outside(&self.state);
        needs.join(
            &LiveLocations::of(
                &self.state,
                self.context,
                after,
                &self.solver.graphs,
                &mut self.solver.walker,
            )
            .shared(after),
        );
        let within_reach = self.solver.within_reach(op, after);
        let has_path_to =
            |object| within_reach.has(object) || alias.points_to.objects[object].globally_reachable;
        let mut freed = before.freed();
        freed.join(&self.solver.solutions[self.body].freed_before);
        let result = call.result.and_then(|reg| self.state.take(Holder::Reg(reg)).map(|graph| (reg, graph)));
        let earlier = if call.is_unordered {
            self.solver.needs_of_earlier_operands(self.body, op)
        } else {
            LiveLocations::default()
        };
        for &callee in callees {
            let context = self.context_for(op, callee, result.map(|(_, graph)| graph), after);
            let Solver { solutions, graphs, .. } = &mut *self.solver;
            let solution = &mut solutions[callee];
            let joined = solution.context.join(
                &context,
                |link| !settings.memoise || can_be_killed(alias, link),
                graphs,
            );
            let context_grew = std::mem::replace(&mut solution.context, joined) != solution.context;
            let needs_grew = solution.outside.join(&needs.bypassing(&context.flowing, has_path_to));
            if solution.freed_before.join(&freed)
                | context_grew
                | needs_grew
                | solution.outside.join(&earlier)
            {
                grown.push(callee);
            }
        }
        if let Some((reg, graph)) = result {
            self.state.add(Holder::Reg(reg), graph, &mut self.solver.graphs);
        }
    }
}
