//! Hints, hovers, findings and fixes, as plain data.

mod baseline;
mod contract;
mod coverage;
mod defects;
mod finding;
mod heap;
mod insertion;
mod lines;
mod release;
mod suppress;
mod trace;

pub use baseline::{Baseline, BaselineError};
pub use contract::describe_ownership;
pub use coverage::{Cause, Degraded, degraded, flawed};
pub use defects::findings;
pub use finding::{Edit, Finding, Fix, Remedy, Rule, Step};
pub use heap::{
    FunctionHover, FunctionStats, Heap, HeapDump, HeapOptions, Hint, HintKind, Hover, LivePath, Phase,
    Picture, PictureLink, PictureNode, PointerHover, Variant,
};
pub use suppress::{is_suppressed, suppression};
