//! Phase 1 across calls (section 5). A callee is solved once for each *value context*: what is live
//! after the call, less what bypasses it (5.1) or is memoised in it (5.2).

mod callers;
mod calls;
pub mod context;
pub mod solver;
