//! What liveness tells the user: hints, hovers, pictures, statistics and advice.

mod actions;

mod dump;
mod hints;
mod hover;
mod live;
mod picture;
mod stats;

use std::sync::Arc;

pub use dump::HeapDump;
pub use hints::Hint;
pub use hover::{FunctionHover, Hover, LivePath, PointerHover};
pub use picture::{Picture, PictureLink, PictureNode};
pub use stats::FunctionStats;

use super::{Cause, Degraded};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{FuncId, Program};
use crate::liveness::{Approximation, ProgramLiveness};
pub use crate::liveness::{ClaimKind as HintKind, Phase, Variant};
use crate::models::Resolver;
use crate::source::Location;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct HeapOptions {
    pub variant: Variant,
    /// Whether all callers are here. `None` lets the code decide.
    pub closed: Option<bool>,
}

/// The answers that rest on the heap liveness of one version of a program.
pub struct Heap {
    liveness: ProgramLiveness,
}

impl Heap {
    /// Analyses the whole program, on rayon's current pool. `progress` is told how much is done, and of what.
    pub fn analyse(
        resolver: Resolver,
        options: HeapOptions,
        cancel: &Cancel,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Self, Cancelled> {
        let liveness =
            ProgramLiveness::analyse(resolver, options.closed, options.variant.into(), cancel, progress)?;
        Ok(Self { liveness })
    }

    /// Reads only these functions, so it is instant, and its hints hold whatever the others say.
    pub fn analyse_locally(resolver: Resolver, functions: &[FuncId]) -> Self {
        Self { liveness: ProgramLiveness::analyse_locally(resolver, functions) }
    }

    pub(super) fn liveness(&self) -> &ProgramLiveness {
        &self.liveness
    }

    pub fn program(&self) -> &Arc<Program> {
        self.liveness.program()
    }

    /// The wanted functions whose answers are coarser for lack of budget, or missing through a fault. Sorted.
    pub fn degraded(&self, wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
        let describe = |copies: Vec<FuncId>| {
            let (cause, detail) = explain(copies.iter().find_map(|&id| self.liveness.approximation(id))?);
            Some(Degraded::new(self.program().definition(copies[0]), cause, detail.into()))
        };
        self.liveness.definitions(wanted).into_iter().filter_map(describe).collect()
    }
}

#[cfg(test)]
impl Heap {
    pub fn of(liveness: ProgramLiveness) -> Self {
        Self { liveness }
    }

    pub fn can_answer(&self, function: FuncId) -> bool {
        self.liveness.ask(function, |_| ()).is_some()
    }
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
