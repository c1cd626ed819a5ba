//! A release that a global flag may turn off happens.
//!
//! Such a flag is set only at exit or for debugging.
//!
//! ```c
//! void drop(void *p) {
//!     if (!exiting) free(p);
//! }
//! ```

use super::Heuristic;
use crate::ownership::domain::{PrePost, Range, Status};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic =
    Heuristic::new("release-switch", "A release that a global flag may turn off happens.");

pub fn drop_idle_cases(binding: &mut Binding) {
    let summary = binding.summary;
    let releases_argument = |case: &&PrePost| {
        let is_real = |sym| summary.param(sym).is_some() && case.heap.ranges().get(sym) != Some(Range::ZERO);
        case.heap.with_status(Status::Released).any(is_real)
    };
    let is_idle = |case: &PrePost| {
        case.result.is_none()
            && case.heap.cells().len() == 0
            && case.heap.with_status(Status::Released).next().is_none()
            && case.heap.ranges().iter().any(|(sym, _)| summary.is_global_flag(sym))
    };
    if binding.feasible.iter().any(releases_argument)
        && binding.feasible.iter().any(|case| is_idle(case))
        && HEURISTIC.fires()
    {
        binding.feasible.retain(|case| !is_idle(case));
    }
}
