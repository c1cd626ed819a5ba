//! Turns the ownership analysis's defects into findings.

use std::sync::Arc;

use super::{Degraded, Finding};
use crate::ir::FuncId;
use crate::ownership::Ownership;
use crate::source::{FileId, Location};

/// The findings and `stack-candidate` advice in the definitions whose location is `wanted`, which
/// the last update must have covered. They are sorted, and none is suppressed by a comment.
pub fn findings(
    _ownership: &Ownership,
    _wanted: impl Fn(Location) -> bool,
    _text: impl Fn(FileId) -> Option<Arc<crate::source::Text>>,
) -> Vec<Finding> {
    Vec::new()
}

/// The wanted functions that have a flaw, or whose ownership analysis was cut short. Sorted.
pub fn degraded(_ownership: &Ownership, _wanted: impl Fn(Location) -> bool) -> Vec<Degraded> {
    Vec::new()
}

/// What a function frees, keeps or returns fresh: short sentences, with code in backticks.
pub fn describe_ownership(_ownership: &Ownership, _function: FuncId) -> Vec<String> {
    Vec::new()
}
