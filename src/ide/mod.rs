//! Findings, hints, hovers and fixes, as plain data. `Analysis` is the way in for `cli` and `lsp`.

mod actions;
mod analysis;
mod baseline;
mod contract;
mod coverage;
mod dump;
mod findings;
mod heap;
mod hints;
mod hover;
mod live;
mod picture;
mod stats;

pub use analysis::{Analysis, AnalysisHost};
pub use baseline::{Baseline, BaselineError};
pub use coverage::{Cause, Degraded};
pub use dump::{DumpKind, dump_heuristics};
pub use heap::Heap;
pub use hints::Hint;
pub use hover::{FunctionHover, Hover, LivePath, PointerHover};
pub use picture::{Picture, PictureLink, PictureNode};
pub use stats::FunctionStats;

pub use crate::liveness::{ClaimKind as HintKind, Phase, Variant};
pub use crate::ownership::unknown_heuristic;
pub use crate::rules::{Edit, Finding, Fix, Remedy, Rule, Step, suppression};
use crate::rules::{insertion, lines};
