//! A call that closes a cycle on the way to an abort is unknown.
//!
//! Everything calls `die`, which calls much in turn, and would so make one cycle of a whole program.
//!
//! ```c
//! void *xmalloc(size_t n) {
//!     void *p = malloc(n);
//!     if (!p) { report("out of memory"); abort(); } return p; }
//! ```

use super::Heuristic;
use crate::ir::Callee;
use crate::ownership::outline::Outline;

pub static HEURISTIC: Heuristic =
    Heuristic::new("fatal-cycle", "A call that closes a cycle on the way to an abort is unknown.");

/// Whether to cut a call that is in a cycle.
pub fn cuts(caller: &Outline, callee: &Callee) -> bool {
    caller.fatal_callees.contains(callee) && HEURISTIC.fires()
}
