//! What each pointer may, and must, point to.
//!
//! `normalise` reduces the program to pointer statements. `points_to` solves them for the whole
//! program, ignoring their order. `effects` sums up each function for its callers, and `flow` refines
//! all this at each statement of one function.

mod body;
mod call_graph;
mod dump;
mod effects;
mod escape;
mod flow;
mod normalise;
mod offset;
mod points_to;
mod target;
mod world;

pub use body::{Allocation, Body, BodyId, Call, Direction, Foreign, Op, OpId, Reg, Root, RunId};
pub use dump::Printer;
pub use effects::{Effects, Hold, Listed};
pub use escape::EscapeReason;
pub use flow::{Flow, Path, View};
pub use normalise::Scope;
pub use offset::Offset;
pub use points_to::Site;
pub use target::{ObjectId, Target, Targets};
pub use world::World;
