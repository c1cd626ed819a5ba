//! A hook in an allocator aborts, if it may be a function that does.
//!
//! It is the handler for lack of memory, and whatever replaces that must not return either.
//!
//! ```c
//! static void (*on_failure)(size_t) = report_and_abort;
//! void *xmalloc(size_t n) { void *p = malloc(n); if (!p) on_failure(n); return p; }
//! ```

use super::Heuristic;
use super::names::says_alloc;
use crate::ir::{Callee, Function};

pub static HEURISTIC: Heuristic =
    Heuristic::new("fatal-hook", "A hook in an allocator aborts, if it may be a function that does.");

/// Whether a call through a pointer may be such a handler's.
pub fn may_handle_failure(caller: &Function, callee: Callee) -> bool {
    let mut calls = caller.statements().filter_map(|statement| statement.kind.call());
    says_alloc(&caller.name)
        && caller.result.is_some_and(|result| caller.vars[result].ty.may_be_pointer())
        && calls.any(|call| call.callee == callee && call.result.is_none())
}

pub fn aborts() -> bool {
    HEURISTIC.fires()
}
