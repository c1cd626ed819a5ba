//! Hints, hovers, findings and fixes, as plain data.

mod baseline;
mod coverage;
mod defects;
mod finding;
mod lines;
mod suppress;

pub use baseline::{Baseline, BaselineError};
pub use coverage::{Cause, Degraded};
pub use defects::{degraded, describe_ownership, findings};
pub use finding::{Edit, Finding, Fix, Rule, Step};
pub use suppress::{is_suppressed, suppression};
#[path = "../awaited_heap.rs"]
mod awaited_heap;
pub use awaited_heap::*;
pub fn flawed(_: &crate::ir::Program, _: impl Fn(crate::source::Location) -> bool) -> Vec<Degraded> {
    Vec::new()
}
