//! Which functions were approximated, and why.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Analysis, Heap};
use crate::ir::{Definition, FuncId, Program, Unit};
use crate::liveness::Approximation;
use crate::ownership::{Ownership, Shortfall, distinct_definitions};
use crate::source::{FileId, Location, Name};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Degraded {
    /// The function's name in its definition.
    pub location: Location,
    pub function: Name,
    pub cause: Cause,
    pub detail: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Cause {
    Syntax,
    Budget,
    Internal,
}

/// A header that is not found, with what that costs.
pub struct MissingHeader {
    pub name: Name,
    /// The files that include it.
    pub files: usize,
    /// Of their functions that are guessed at, or not read.
    pub lines: u32,
}

impl Degraded {
    fn new(definition: &Definition, cause: Cause, detail: String) -> Self {
        let function = &definition.function;
        Self { location: definition.locate(function.name_span), function: function.name, cause, detail }
    }
}

impl Analysis {
    /// The wanted functions that could not be read in full, or that an analysis had to approximate. Sorted.
    pub fn degraded(&self, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
        let mut degraded = flawed(self.program(), &wanted);
        if let Some(ownership) = &self.ownership {
            degraded.extend(cut_short(ownership, &wanted));
        }
        if let Some(heap) = &self.heap {
            degraded.extend(heap.degraded(&wanted));
        }
        degraded.sort();
        degraded.dedup_by_key(|degraded| (degraded.location, degraded.function));
        degraded
    }
}

impl Analysis {
    /// Of those whose ownership was wanted. One in a header counts once.
    pub fn function_count(&self) -> usize {
        self.ownership.as_ref().map_or(0, |ownership| ownership.functions().len())
    }

    /// The costliest first.
    pub fn missing_headers(&self) -> Vec<MissingHeader> {
        let units: FxHashMap<FileId, &Unit> =
            self.program().units.iter().map(|unit| (unit.file, &**unit)).collect();
        let lines = |Location { file, span }| {
            self.snapshot
                .text(file)
                .map_or(0, |text| text.line_number(span.end) - text.line_number(span.start) + 1)
        };
        let mut headers: FxHashMap<Name, MissingHeader> = FxHashMap::default();
        for gaps in self.snapshot.gaps.iter().filter(|gaps| !gaps.missing_headers.is_empty()) {
            let own = units.get(&gaps.file).into_iter().flat_map(|unit| &unit.definitions);
            let flawed = own.filter(|it| it.location.file == gaps.file && it.function.flaw.is_some());
            let cost: u32 = flawed.map(|definition| lines(definition.location)).sum();
            for &name in &gaps.missing_headers {
                let header = headers.entry(name).or_insert(MissingHeader { name, files: 0, lines: 0 });
                header.files += 1;
                header.lines += cost;
            }
        }
        let mut headers: Vec<_> = headers.into_values().collect();
        headers.sort_by_key(|header| (Reverse((header.lines, header.files)), header.name));
        headers
    }
}

impl Heap {
    /// The wanted functions whose answers are coarser for lack of budget, or missing through a fault.
    pub fn degraded(&self, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
        let describe = |copies: Vec<FuncId>| {
            let (cause, detail) = explain(copies.iter().find_map(|&id| self.liveness.approximation(id))?);
            Some(Degraded::new(self.program().definition(copies[0]), cause, detail.into()))
        };
        self.liveness.definitions(wanted).into_iter().filter_map(describe).collect()
    }
}

fn flawed(program: &Program, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
    let describe = |id| {
        let definition = program.definition(id);
        let flaw = definition.function.flaw.as_ref()?;
        let cause = if flaw.internal { Cause::Internal } else { Cause::Syntax };
        Some(Degraded::new(definition, cause, flaw.detail.clone()))
    };
    distinct_definitions(program, wanted).filter_map(describe).collect()
}

fn cut_short(ownership: &Ownership, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
    let describe = |&id: &FuncId| {
        let definition = ownership.program().definition(id);
        let (cause, detail) = match ownership.solution().analysis(id)?.shortfall.as_ref()? {
            Shortfall::Budget => {
                (Cause::Budget, "it has too many paths to check them all for defects".into())
            }
            Shortfall::Internal(message) => {
                (Cause::Internal, format!("the search for defects failed: {message}"))
            }
        };
        wanted(definition.location).then(|| Degraded::new(definition, cause, detail))
    };
    ownership.functions().iter().filter_map(describe).collect()
}

fn explain(approximation: Approximation) -> (Cause, &'static str) {
    match approximation {
        Approximation::ProgramFault => {
            (Cause::Internal, "the whole-program analysis failed, so it was analysed by itself")
        }
        Approximation::FunctionFault => (Cause::Internal, "its heap analysis failed"),
        Approximation::Aliases => (Cause::Budget, "its aliases were not followed statement by statement"),
        Approximation::Graphs => (Cause::Budget, "its access graphs grew too large, so more paths are live"),
        Approximation::Contexts => {
            (Cause::Budget, "it has too many calling contexts, so some calls keep more paths live")
        }
    }
}
