//! The contracts of a program's functions, and of what their calls reach.

use rustc_hash::FxHashMap;

use super::prose::Line;
use crate::ide::Analysis;
use crate::ir::{Callee, FuncId};
use crate::ownership::{Claim, Contract, Effect, Ownership, Reached, When};
use crate::source::{FileId, Location, Name};
use crate::workspace::Purpose;

/// The last contracts of the functions that are being typed, so that their callers' marks stay meanwhile.
#[derive(Clone, Default)]
pub struct LastContracts(FxHashMap<(FileId, Name), Contract>);

/// One row of `heaplive ownership`.
pub struct FunctionOwnership {
    pub function: Name,
    pub location: Location,
    /// `None` unless the result is a pointer.
    pub result: Option<Handover>,
    /// Those that are pointers to data.
    pub parameters: Vec<(Name, Handover)>,
}

/// What becomes of a result or an argument.
pub struct Handover {
    pub effect: Effect,
    /// A clause, with code in backticks.
    pub when: Option<String>,
    /// For a block that the caller is given.
    pub releaser: Option<Name>,
}

impl LastContracts {
    /// Those of the functions that `now` cannot read, as they were `before` or earlier still.
    pub(in crate::ide) fn after(&self, before: &Ownership, now: &Ownership) -> Self {
        let key = |ownership: &Ownership, id| {
            let definition = ownership.program().definition(id);
            (definition.location.file, definition.function.name)
        };
        let last = |&id: &FuncId| {
            let (unit, wanted) = (now.program().unit(id).file, key(now, id));
            let (unit, _) = before.program().units.entries().find(|(_, it)| it.file == unit)?;
            let earlier = before
                .program()
                .functions_named(unit, wanted.1)
                .iter()
                .find(|&&id| key(before, id) == wanted)?;
            let contract = before.solution().contract(*earlier).map(Contract::without_sites);
            Some((wanted, contract.or_else(|| self.0.get(&wanted).cloned())?))
        };
        Self(
            now.functions()
                .iter()
                .filter(|&&id| now.program().function(id).is_unread())
                .filter_map(last)
                .collect(),
        )
    }
}

impl Analysis {
    /// Of the wanted functions that take or return a pointer, in order.
    pub fn function_ownership(&self, wanted: impl Fn(Location) -> bool) -> Vec<FunctionOwnership> {
        let functions = self.ownership.iter().flat_map(|ownership| ownership.functions());
        let rows =
            functions.filter(|&&id| wanted(self.program().definition(id).location)).map(|&id| self.row(id));
        let mut rows: Vec<_> =
            rows.filter(|row| row.result.is_some() || !row.parameters.is_empty()).collect();
        rows.sort_by_key(|row| row.location);
        rows
    }

    /// The lines of a model file for the wanted functions that the product exports. Two definitions of one
    /// name give two lines.
    pub fn model_lines(&self, wanted: impl Fn(Location) -> bool) -> Vec<(Name, String)> {
        let Some(ownership) = &self.ownership else { return Vec::new() };
        let solution = ownership.solution();
        let is_wanted = |id: &&FuncId| {
            wanted(self.program().definition(**id).location) && solution.purpose(**id) != Purpose::Aside
        };
        let models =
            ownership.functions().iter().filter(is_wanted).filter_map(|&id| solution.exported_model(id));
        models.map(|model| (model.name.into(), model.to_string())).collect()
    }

    fn row(&self, id: FuncId) -> FunctionOwnership {
        let (definition, contract) = (self.program().definition(id), self.contract(id).unwrap_or_default());
        let function = &definition.function;
        let handover = |claim: Option<&Claim>, position| match claim {
            Some(claim) => Handover {
                effect: claim.effect,
                when: (claim.when != When::Always).then(|| claim.when.to_string()),
                releaser: self.releaser(&Reached::Function(id), claim, position),
            },
            None => Handover { effect: Effect::Unknown, when: None, releaser: None },
        };
        let parameter = |position| {
            let var = &function.vars[function.parameter(position)?];
            var.ty
                .is_data_pointer()
                .then(|| Some((var.name?, handover(contract.parameter(position), Some(position)))))?
        };
        let result = function.result.filter(|&result| function.vars[result].ty.is_data_pointer());
        FunctionOwnership {
            function: function.name,
            location: definition.locate(function.name_span),
            result: result.map(|_| handover(contract.result.as_ref(), None)),
            parameters: (0..function.params.len()).filter_map(parameter).collect(),
        }
    }

    pub(super) fn contract(&self, id: FuncId) -> Option<Contract> {
        let definition = self.program().definition(id);
        let last =
            || self.last_contracts.0.get(&(definition.location.file, definition.function.name)).cloned();
        self.ownership.as_ref()?.solution().contract(id).or_else(last)
    }

    /// What a call reaches, with its contract.
    pub(super) fn callee(&self, caller: FuncId, callee: Callee) -> Option<(Reached, Contract)> {
        let reached = self.ownership.as_ref()?.solution().reached(caller, callee)?;
        let contract = match &reached {
            Reached::Function(id) => self.contract(*id)?,
            Reached::Model(contract, _) => contract.clone(),
        };
        Some((reached, contract))
    }

    /// For a claim that hands a block over, as the result or through a parameter.
    pub(super) fn releaser(
        &self,
        reached: &Reached,
        claim: &Claim,
        parameter: Option<usize>,
    ) -> Option<Name> {
        match reached {
            _ if !matches!(claim.effect, Effect::New | Effect::Fills) => None,
            Reached::Function(id) => self.ownership.as_ref()?.solution().releaser(*id, parameter),
            Reached::Model(_, releaser) => *releaser,
        }
    }
}

/// " when it returns 0", or nothing.
pub(super) fn condition(when: &When) -> Line {
    match when {
        When::Always | When::NotRecycled(_) => Line::default(),
        When::Sometimes => Line::new(" on some paths"),
        _ => Line::new(&format!(" when {when}")),
    }
}
