//! What each pointer may, and must, point to.
//!
//! `normalise` reduces the program to pointer statements. `points_to` solves them for the whole
//! program, ignoring their order. `mod_ref` sums up each function for its callers, and `flow` refines
//! all this at each statement of one function. `escape` says what is pinned, and why.
//! `revision` brings the result up to date after an edit that no other function can observe.

mod analysis;
mod body;
mod call_graph;
mod dump;
mod escape;
mod flow;
mod isolation;
mod location;
mod mod_ref;
mod normalise;
mod offset;
mod points_to;
mod revision;
mod skeleton;

pub use analysis::AliasAnalysis;
pub use body::{Allocation, BasicBlockId, Body, BodyId, Call, Direction, Foreign, Op, OpId, Reg, Root};
pub use dump::Printer;
pub use escape::{EscapeReason, Pin};
pub use flow::{AliasesAt, Flow, Path};
pub use location::{AbstractLocation, ObjectId, PointsToSet};
pub use mod_ref::{Hold, Listed, ModRef};
pub use normalise::Scope;
pub use offset::{Extent, Offset};
pub use revision::{Replacement, Revision};
