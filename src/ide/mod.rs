//! Hints, hovers, findings and fixes, as plain data.

mod baseline;
mod contract;
mod coverage;
mod findings;
mod heap;
mod ownership_dump;

pub use baseline::{Baseline, BaselineError};
pub use contract::describe_ownership;
pub use coverage::{Cause, Degraded, degraded, flawed};
pub use findings::findings;
pub use heap::{
    FunctionHover, FunctionStats, Heap, HeapDump, HeapOptions, Hint, HintKind, Hover, LivePath, Phase,
    Picture, PictureLink, PictureNode, PointerHover, Variant,
};

pub use ownership_dump::{dump_heuristics, dump_summaries};

pub use crate::ownership::unknown_heuristic;
pub use crate::rules::{Edit, Finding, Fix, Remedy, Rule, Step, is_suppressed, suppression};
use crate::rules::{insertion, lines};
