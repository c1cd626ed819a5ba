//! Findings, hints, hovers and fixes, as plain data. `Analysis` is the way in for `cli` and `lsp`.

mod actions;
mod advice;
mod analysis;
mod baseline;
mod carried;
mod coverage;
mod describe;
mod dump;
mod findings;
mod heap;
mod hints;
mod live;
mod stats;

pub use analysis::{Analysis, AnalysisHost};
pub use baseline::{Baseline, BaselineError};
pub use coverage::{Cause, Degraded};
pub use describe::{
    Ending, FunctionOwnership, Handover, Lifetime, Line, Mark, Part, Picture, PictureLink, PictureNode,
    Pointer,
};
pub use dump::{DumpKind, dump_heuristics};
pub use heap::Heap;
pub use hints::Hint;
pub use live::NoAnswer;
pub use stats::FunctionStats;

pub use crate::liveness::{ClaimKind as HintKind, Phase, Variant};
pub use crate::ownership::{Effect, unknown_heuristic};
pub use crate::rules::{Edit, Finding, Fix, Priority, Remedy, Rule, Step, suppression, triage};
use crate::rules::{insertion, lines};
