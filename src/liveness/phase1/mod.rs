//! Phase 1 (section 4.4): the paths through which links will be read, propagated backward to a fixpoint.
//! It is storeless, and consults aliases only to see what a store may define.

mod fixpoint;
pub mod gen_kill;
mod greedy;
pub mod state;
