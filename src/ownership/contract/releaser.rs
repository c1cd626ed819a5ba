//! The function that releases what another hands over.

use super::{Effect, Reached};
use crate::ir::{Callee, FuncId, Type};
use crate::ownership::domain::{PrePost, Status};
use crate::ownership::driver::solution::Solution;
use crate::ownership::heuristics::names::suggests_release;
use crate::ownership::layout::pointed_record;
use crate::source::Name;

impl Solution {
    /// For the result, or for what is stored through a parameter. It is what callers release that with,
    /// or else its type's destructor, or else the partner of its allocator.
    pub fn releaser(&self, id: FuncId, parameter: Option<usize>) -> Option<Name> {
        let function = self.program.function(id);
        let ty = match parameter {
            Some(position) => function.vars[*function.params.get(position)?].ty.pointee()?,
            None => &function.vars[function.result?].ty,
        };
        let mut by_callers = self.linker.usage.releasers(function.name, parameter).into_iter();
        let by_callers =
            by_callers.find(|&(name, position)| self.frees(id, name, position)).map(|(name, _)| name);
        by_callers.or_else(|| self.destructor(id, ty)).or_else(|| self.partner(id, parameter))
    }

    fn frees(&self, caller: FuncId, name: Name, position: usize) -> bool {
        let contract = match self.reached(caller, Callee::Named(name)) {
            Some(Reached::Function(id)) => self.contract(id),
            Some(Reached::Model(contract, _)) => Some(contract),
            None => None,
        };
        contract
            .is_some_and(|contract| contract.parameter(position).is_some_and(|it| it.effect == Effect::Frees))
    }

    /// The only function beside a constructor that is named as a destructor, and frees a record of its type.
    fn destructor(&self, constructor: FuncId, ty: &Type) -> Option<Name> {
        let record = pointed_record(ty)?;
        let is_destructor = |&id: &FuncId| {
            let function = self.program.function(id);
            let mut parameters = function.params.iter().map(|&param| &function.vars[param].ty);
            let position = parameters.position(|ty| pointed_record(ty) == Some(record));
            function.params.len() <= 2
                && position.is_some_and(|at| {
                    suggests_release(&function.name) && self.frees(constructor, function.name, at)
                })
        };
        let mut found = self.cache.functions(self.program.unit_id(constructor)).filter(is_destructor);
        found.next().filter(|_| found.next().is_none()).map(|id| self.program.function(id).name)
    }

    /// What the C library releases the block with, if it comes from there by calls alone and holds no other.
    fn partner(&self, id: FuncId, parameter: Option<usize>) -> Option<Name> {
        let analysis = self.analysis(id)?;
        let summary = analysis.summary.as_deref().filter(|_| analysis.interface.is_none())?;
        let block = |case: &PrePost| match parameter {
            Some(position) => {
                let slot = summary.terms.ids().find(|&sym| summary.param(sym) == Some(position as u32))?;
                case.heap.cells().get(slot.into()).map(|cell| cell.value)
            }
            None => case.result,
        };
        let partner = |case: &PrePost| {
            let block = block(case).filter(|block| case.heap.owns(summary.object(block.sym)))?;
            let is_plain = block.offset == 0 && case.heap.with_status(Status::Owned).count() == 1;
            let site = case.heap.marks_of(block.sym).allocated.filter(|_| is_plain);
            Some(site.and_then(|site| {
                let frames = self.frames(id, analysis.sites[site]);
                let last = frames.last().filter(|_| frames.iter().all(|frame| frame.callee.is_some()))?;
                match self.reached(last.function, Callee::Named(last.callee?))? {
                    Reached::Model(_, releaser) => releaser,
                    Reached::Function(_) => None,
                }
            }))
        };
        let mut partners = summary.cases.iter().filter_map(partner);
        let first = partners.next()??;
        partners.all(|other| other == Some(first)).then_some(first)
    }
}
