//! Follows the paths through one function, in the manner of Infer's Pulse.
//!
//! Memory that the function did not write is named by how it is reached from the parameters and
//! globals, so the states at the exit are a summary that any caller can apply. Wherever a pointer
//! goes out of sight, or paths are blended, the block stops being owned: doubt is silence.

mod arithmetic;
mod binding;
mod call;
mod condition;
mod effects;
mod effort;
mod evidence;
mod explore;
mod export;
mod exposure;
mod frame;
mod garbage;
mod join;
mod library;
mod loss;
mod machine;
mod memory;
mod merge;
mod naming;
mod neglect;
mod plan;
mod reputation;
mod rivals;
mod shape;
mod simplify;
mod statement;
mod trial;
mod widen;

pub use explore::analyse;
pub use machine::{Context, Target};
pub use trial::{Insertion, InsertionPoint, accepts_null, try_releases};
