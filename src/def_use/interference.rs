//! Whether a statement may change or release a text that its function did not make.

use super::{Chains, DefUse, Handling, Target};
use crate::ir::{Access, Call, FuncId, Operand, Place, StatementKind, Type};
use crate::models::{Model, Traits};

impl DefUse<'_> {
    pub fn interferes(&self, chains: &Chains, statement: &StatementKind) -> bool {
        let is_foreign = |place: Place| !self.is_own(chains, &self.origins_of_place(chains, place));
        match *statement {
            StatementKind::Store { place, access: Access::Raw { .. }, .. }
            | StatementKind::Copy { to: place, .. }
            | StatementKind::Zero { place, .. } => is_foreign(place),
            StatementKind::Call(ref call) => match self.target(chains, call) {
                Target::Functions(ids) => ids.iter().any(|&id| self.function_interferes(id)),
                Target::Model(model) => self.model_interferes(chains, call, &model),
                Target::Unknown => true,
            },
            StatementKind::Assembly(_) | StatementKind::Synchronise => true,
            _ => false,
        }
    }

    fn function_interferes(&self, id: FuncId) -> bool {
        self.interferers.get(id, [false, true], || {
            let chains = self.chains(id);
            chains.function.statements().any(|statement| self.interferes(&chains, &statement.kind))
        })
    }

    /// A lock lets other threads in, and the library may write again to a buffer that it has returned.
    fn model_interferes(&self, chains: &Chains, call: &Call, model: &Model) -> bool {
        let is_stream = |arg: Operand| {
            let pointee = arg.var().and_then(|var| chains.function.vars[var].ty.pointee());
            matches!(pointee, Some(Type::Record(_))) && !model.quiet
        };
        let changes = |(position, &arg): (usize, &Operand)| {
            let handling = self.handling(chains, call, position);
            let is_changed = handling.intersects(Handling::ENDS)
                || handling.contains(Handling::WRITTEN) && !is_stream(arg);
            let is_code = matches!(arg, Operand::Function(_));
            is_code || is_changed && !self.is_own(chains, &self.origins(chains, arg))
        };
        let is_output = model.formats() || model.name.contains("put") && !model.name.contains("env");
        !(model.quiet || is_output)
            || model.traits.intersects(Traits::BOOKKEEPING)
            || call.args.iter().enumerate().any(changes)
    }
}
