//! A wrapper of `realloc` is not called with a size of zero.
//!
//! Otherwise every call with an unknown size might free the block.
//!
//! ```c
//! void *resize(void *p, size_t n) {
//!     if (n == 0) { free(p); return NULL; }
//!     return realloc(p, n); }
//! ```

use super::Heuristic;
use crate::ownership::domain::{Flags, PrePost, Range, Status};
use crate::ownership::summary::Binding;

pub static HEURISTIC: Heuristic =
    Heuristic::new("resize-to-nothing", "A wrapper of `realloc` is not called with a size of zero.");

pub fn drop_freeing_cases(binding: &mut Binding) {
    let summary = binding.summary;
    let moves = |case: &PrePost, sym| summary.param(sym).is_some() && case.heap.has_flag(sym, Flags::MOVED);
    let moved = binding
        .feasible
        .iter()
        .find_map(|case| case.heap.with_status(Status::Released).find(|&sym| moves(case, sym)));
    if let Some(block) = moved {
        let has_no_size = |(sym, range)| sym != block && summary.param(sym).is_some() && range == Range::ZERO;
        binding.feasible.retain(|case| {
            moves(case, block)
                || case.heap.marks_of(block).status != Status::Released
                || !case.heap.ranges().iter().any(has_no_size)
                || !HEURISTIC.fires()
        });
    }
}
