//! Sends each call to a summary, to a model, or to unknown code.

use super::Executor;
use crate::ir::{Call, Callee};
use crate::models::{Control, Model};
use crate::ownership::domain::{Range, State, Value};
use crate::ownership::heuristics::{inferred_output, named_allocator, named_release};
use crate::ownership::inference::usage::InferredSpec;
use crate::ownership::summary;
use crate::ownership::symex::model_call::ModelCall;
use crate::ownership::symex::{Invocation, Target};

impl Executor<'_> {
    /// Says whether the path goes on.
    pub(super) fn call(&mut self, state: &mut State, call: &Call, forks: &mut Vec<State>) -> bool {
        let link = self.memory.context.outline.link(call.callee);
        let target = link.map_or(&Target::Unknown, |link| &self.memory.context.targets[link as usize]);
        let callee = if let Callee::Named(name) = call.callee { Some(name) } else { None };
        let args = call.args.iter().map(|&arg| self.operand(state, arg)).collect();
        let site = self.memory.history.call_site(callee, link, target.sites());
        let spec = link.map_or_else(InferredSpec::default, |link| self.memory.context.specs[link as usize]);
        let (function, ignores_result) = (self.memory.context.function, self.ignores_result);
        let invocation = Invocation { function, call, callee, args, site, spec, ignores_result };
        let first_fork = forks.len();
        let goes_on = self.invoke(state, &invocation, target, forks);
        if target.model().is_none() {
            for state in forks[first_fork..].iter_mut().chain([state]) {
                named_allocator::note_result(&mut self.memory, state, &invocation);
                named_release::dispose(&mut self.memory, state, &invocation);
                inferred_output::presume_outputs(&mut self.memory, state, &invocation);
            }
        }
        goes_on
    }

    /// Calls a target whose arguments are evaluated. Says whether the path goes on.
    pub fn invoke(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        target: &Target,
        forks: &mut Vec<State>,
    ) -> bool {
        match (target, target.model().filter(|model| model.accepts(invocation.args.len()))) {
            (Target::Summary(summary), _) => summary::apply(self, state, invocation, summary, forks),
            (Target::Borrower, _) => {
                for (position, &argument) in invocation.args.iter().enumerate() {
                    invocation.touch(&mut self.memory, state, position, argument);
                }
                invocation.return_from_unknown_code(&mut self.memory, state);
                true
            }
            (_, Some(model)) => self.call_model(state, invocation, model, forks),
            (_, None) => {
                invocation.call_unknown(&mut self.memory, state);
                true
            }
        }
    }

    fn call_model(
        &mut self,
        state: &mut State,
        invocation: &Invocation,
        model: &Model,
        forks: &mut Vec<State>,
    ) -> bool {
        ModelCall::new(&mut self.memory, invocation, model).use_arguments(state);
        self.returns_from(state, invocation, model)
            && ModelCall::new(&mut self.memory, invocation, model).run(state, forks)
    }

    fn returns_from(&mut self, state: &mut State, invocation: &Invocation, model: &Model) -> bool {
        let status = invocation.args.first().copied();
        let returns = match model.control {
            Control::Returns | Control::MayExit | Control::ReturnsTwice => return true,
            Control::ExitsUnlessZero => {
                status.is_none_or(|status| self.memory.restrict(state, status, Range::ZERO))
            }
            Control::Exits => false,
            Control::Jumps => {
                for position in 0..invocation.args.len() {
                    invocation.escape_argument(&mut self.memory, state, position);
                }
                self.jump(state);
                false
            }
        };
        if model.control == Control::Exits && status == Some(Value::NULL) {
            self.memory.confirm_losses(state);
        }
        self.may_abort = true;
        returns
    }
}
