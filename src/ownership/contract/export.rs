//! A contract as a model, for projects that have a library's headers but not its source.

use super::{Claim, Effect, When};
use crate::ir::{FuncId, Linkage, Type};
use crate::models::{self, Failure, Model, Returns};
use crate::ownership::driver::solution::Solution;
use crate::ownership::heuristics::names::fails_for_memory;

impl Solution {
    /// `None` for a function that no other file can call, or of which a model could say nothing.
    /// What holds only on some paths becomes `keep` or `unknown`.
    pub fn exported_model(&self, id: FuncId) -> Option<Model> {
        let function = self.program.function(id);
        let Type::Function(signature) = &self.program.prototype(self.program.unit_id(id), function.name)?.ty
        else {
            return None;
        };
        if function.linkage != Linkage::External
            || function.name == "main"
            || matches!(signature.result, Type::Record(_))
        {
            return None;
        }
        let contract = self.contract(id)?;
        let family = |position| self.releaser(id, position).map_or("", |name| name.as_str());
        let mut model = Model::new(function.name.as_str());
        model.returns = match &contract.result {
            Some(claim) if claim.is_certain(Effect::New) => Returns::Fresh(family(None)),
            _ if signature.result.may_be_pointer() => Returns::Unknown,
            _ => Returns::Number,
        };
        let fills_on_zero = |claim: &Claim| claim.effect == Effect::Fills && claim.when == When::Returns(0);
        if model.returns == Returns::Number && contract.parameters.iter().flatten().any(fills_on_zero) {
            model.failure = Some(Failure::NonZero);
        }
        for (position, ty) in signature.params.as_deref()?.iter().enumerate() {
            model.params.push(match contract.parameter(position) {
                _ if !ty.may_be_pointer() && !matches!(ty, Type::Record(_)) => Vec::new(),
                Some(claim) if claim.is_certain(Effect::Borrows) => vec![models::Effect::Lend],
                Some(claim) if claim.is_certain(Effect::Frees) => {
                    vec![models::Effect::ReadBytes, models::Effect::Release("")]
                }
                Some(claim) if fills_on_zero(claim) && model.failure.is_some() => {
                    vec![models::Effect::StoreFresh(family(Some(position)))]
                }
                _ => vec![models::Effect::Keep],
            });
        }
        // With a failure, `keep` would say that nothing is kept when the call fails.
        if model.failure.is_some() && model.all_effects().any(|&effect| effect == models::Effect::Keep) {
            model.failure = None;
            model
                .params
                .iter_mut()
                .flatten()
                .filter(|it| matches!(it, models::Effect::StoreFresh(_)))
                .for_each(|it| *it = models::Effect::Lend);
        }
        model.rest = signature.variadic.then(|| vec![models::Effect::Keep]);
        model.quiet = fails_for_memory(&function.name) && matches!(model.returns, Returns::Fresh(_));
        let says_something = matches!(model.returns, Returns::Fresh(_))
            || model.all_effects().any(|&effect| effect != models::Effect::Keep);
        says_something.then_some(model)
    }
}
