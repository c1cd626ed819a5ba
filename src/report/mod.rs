//! Hints, hovers, findings and fixes, as plain data.

mod baseline;
mod coverage;
mod defects;
mod finding;
mod heap;
mod lines;
mod suppress;

pub use baseline::{Baseline, BaselineError};
pub use coverage::{Cause, Degraded};
pub use defects::{degraded, describe_ownership, findings};
pub use finding::{Edit, Finding, Fix, Rule, Step};
pub use heap::{
    FunctionHover, FunctionStats, Heap, HeapOptions, Hint, HintKind, Hover, LivePath, Phase, Picture,
    PictureLink, PictureNode, PointerHover, Stats, Variant,
};
pub use suppress::{is_suppressed, suppression};
pub fn flawed(_: &crate::ir::Program, _: impl Fn(crate::source::Location) -> bool) -> Vec<Degraded> {
    Vec::new()
}
