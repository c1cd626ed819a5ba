//! Calls, and what an unknown function may do.

use smallvec::SmallVec;

use super::machine::{Machine, Target};
use crate::ir::{Call, Callee, Operand, Type};
use crate::ownership::domain::{Flags, SiteId, State, Sym, Term, Value};
use crate::ownership::inference::usage::InferredSpec;
use crate::source::Name;

/// One path's call.
pub struct Invocation<'a> {
    pub call: &'a Call,
    pub callee: Option<Name>,
    pub args: SmallVec<[Value; 6]>,
    /// Followed by the callee's own sites.
    pub site: SiteId,
    pub spec: InferredSpec,
}

impl Machine<'_> {
    /// Says whether the path goes on.
    pub fn call(&mut self, state: &mut State, call: &Call, forks: &mut Vec<State>) -> bool {
        let link = self.context.outline.link(call.callee);
        let target = link.map_or(&Target::Unknown, |link| &self.context.targets[link as usize]);
        let callee = if let Callee::Named(name) = call.callee { Some(name) } else { None };
        let args = call.args.iter().map(|&arg| self.operand(state, arg)).collect();
        let site = self.call_site(callee, link, target.sites());
        let spec = link.map_or_else(InferredSpec::default, |link| self.context.specs[link as usize]);
        let (invocation, first_fork) = (Invocation { call, callee, args, site, spec }, forks.len());
        let goes_on = self.invoke(state, &invocation, target, forks);
        if target.model().is_none() {
            for state in forks[first_fork..].iter_mut().chain([state]) {
                self.presume_outputs(state, &invocation);
            }
        }
        goes_on
    }

    pub fn invoke(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        target: &Target,
        forks: &mut Vec<State>,
    ) -> bool {
        match (target, target.model().filter(|model| model.accepts(invocation.args.len()))) {
            (Target::Summary(summary), _) => self.call_summary(state, invocation, summary, forks),
            (Target::Borrower, _) => {
                for (position, &argument) in invocation.args.iter().enumerate() {
                    self.touch(state, invocation, position, argument);
                }
                self.return_from_unknown_code(state, invocation);
                true
            }
            (_, Some(model)) => self.call_model(state, invocation, model, forks),
            (_, None) => {
                self.call_unknown(state, invocation);
                true
            }
        }
    }

    pub fn call_unknown(&mut self, state: &mut State, invocation: &Invocation) {
        for position in 0..invocation.args.len() {
            self.escape_argument(state, invocation, position);
        }
        self.return_from_unknown_code(state, invocation);
    }

    fn return_from_unknown_code(&mut self, state: &mut State, invocation: &Invocation) {
        self.run_unknown_code(state);
        let result = self.unknown_result(state, invocation);
        self.set_result(state, invocation, result);
    }

    pub fn escape_argument(&mut self, state: &mut State, invocation: &Invocation, position: usize) {
        let value = invocation.args[position];
        let spec = invocation.spec;
        if (spec.prints(position) || spec.borrows(position)) && self.is_text(invocation, position) {
            self.touch(state, invocation, position, value);
        } else if spec.borrows(position) {
            self.note_handover(value);
            self.expose(state, value.sym, Flags::CLOBBERED);
        } else if self.has_type(invocation.call.args[position], Type::may_be_pointer)
            || state.heap.owns(self.terms.object(value.sym))
        {
            self.note_handover(value);
            self.escape(state, value);
        }
    }

    pub fn set_result(&mut self, state: &mut State, invocation: &Invocation, value: Value) {
        if let Some(result) = invocation.call.result {
            self.assign(state, result, value);
        }
    }

    /// The result of a function without effects, named so that asking again gets the same answer.
    pub fn repeatable_result(&mut self, invocation: &Invocation) -> Option<Value> {
        let is_number = !self.has_type(Operand::Var(invocation.call.result?), Type::may_be_pointer);
        let argument = |position| invocation.args.get(position).copied().unwrap_or(Value::NULL);
        let is_identified =
            invocation.args.len() <= 2 && invocation.args.iter().all(|arg| arg.sym != Sym::STATIC);
        let term = Term::Applied(invocation.callee?, argument(0), argument(1));
        (is_number && is_identified && self.trial.is_none()).then(|| self.compose(term))
    }
}
