//! The rule for a call: solve the callee in the context that reaches it.

use crate::alias::{AbstractLocation, AliasesAt, BodyId, Call, OpId, Root};
use crate::liveness::graph::{GraphId, Uses};
use crate::liveness::interprocedural::context::{Context, can_be_killed};
use crate::liveness::phase1::gen_kill::GenKill;
use crate::liveness::phase1::state::{Holder, LiveLink, State};

impl GenKill<'_, '_> {
    pub fn call(&mut self, id: OpId, call: &Call) {
        let alias = self.solver.alias;
        let callees = alias.points_to.callees(self.body, id);
        let result = call.result.and_then(|reg| self.state.take(Holder::Reg(reg)));
        let (Some(before), after) = (alias.before(self.body, id), alias.after(self.body, id)) else { return };
        let mut entries = Vec::with_capacity(callees.bodies.len());
        for &callee in &callees.bodies {
            let context = self.context_for(id, callee, result, after.unwrap_or(before));
            entries.push(self.solver.entry(callee, context));
        }
        if !callees.unknown && !entries.is_empty() && !entries.iter().any(|(_, entry)| entry.may_return()) {
            self.state = State::default();
        }
        if let ([(context, entry)], false) = (&entries[..], callees.unknown) {
            let overwritten =
                (0..).zip(&context.flowing).filter(|&(index, _)| entry.get(Holder::Caller(index)).is_none());
            for (_, &(link, _)) in overwritten {
                self.kill_in_object(before, link.object, link.offset);
            }
        }
        for (&callee, (_, entry)) in callees.bodies.iter().zip(&entries) {
            self.bring_back(id, call, callee, entry);
        }
        let passed = if callees.unknown { GraphId::EVERYTHING } else { GraphId::leaf(Uses::READ) };
        for &arg in call.args.iter().flatten() {
            self.generate(arg, passed);
        }
        self.generate(call.callee, GraphId::leaf(Uses::TEST));
    }

    /// What is live after the call, as the callee names it, without what bypasses the call.
    pub fn context_for(
        &mut self,
        call: OpId,
        callee: BodyId,
        result: Option<GraphId>,
        after: AliasesAt,
    ) -> Context {
        let (alias, settings) = (self.solver.alias, self.solver.settings);
        let defines = &alias.mod_ref[callee].defines;
        if self.coarse
            || self.solver.has_one_context(callee)
            || (self.context.everything && !defines.is_empty())
        {
            return Context::everything();
        }
        let mut links: Vec<LiveLink> = Vec::new();
        if !(settings.bypass && defines.is_empty()) {
            let within_reach = self.solver.within_reach(call, after);
            let is_passed = |link: AbstractLocation| {
                !alias.is_pinned(link.object)
                    && (!settings.bypass || defines.meets(link))
                    && within_reach.has(link.object)
            };
            for (link, graph) in self.live_links(after, |link| after.shared_names(link).any(is_passed)) {
                links.extend(
                    after.shared_names(link).filter(|&name| is_passed(name)).map(|name| (name, graph)),
                );
            }
        }
        let result = result.filter(|_| alias.body(callee).result.is_some());
        Context::new(
            result,
            links,
            |link| !settings.memoise || can_be_killed(alias, link),
            &mut self.solver.graphs,
        )
    }

    /// Renames the callee's parameters to the arguments.
    fn bring_back(&mut self, id: OpId, call: &Call, callee: BodyId, entry: &State) {
        let body = self.solver.alias.body(callee);
        for (position, &arg) in call.args.iter().enumerate() {
            let graph = body.parameter(position).and_then(|param| entry.get(Holder::Reg(param)));
            if let Some((arg, graph)) = arg.zip(graph) {
                self.generate(arg, graph);
            }
        }
        let (points_to, caller) = (&self.solver.alias.points_to, self.body);
        let is_named = |root| matches!(root, Root::Object(global) if points_to.may_name(caller, id, global));
        for (root, graph) in entry.roots().filter(|&(root, _)| is_named(root)) {
            self.generate(root, graph);
        }
    }
}
