//! Symbolic execution of one function, in the manner of Infer's Pulse.
//!
//! Memory that the function did not write is named by how it is reached from the parameters and
//! globals, so the states at the exit are a summary that any caller can apply. Wherever a pointer
//! goes out of sight, or paths are joined, the block stops being owned: doubt is silence.
//!
//! Each type uses only those above it:
//!
//! - `Values` names and computes symbolic values, and `History` numbers sites and keeps the trails.
//! - `Memory` changes a `State`: loads, stores, releases, assumptions and havoc.
//! - `Executor` gives statements and calls their meaning.
//! - `explore` drives the paths through the control-flow graph, and joins and widens them.
//!
//! Nothing here reports anything. What happens goes to an `Observer`, as an `Event`.

mod context;
mod event;
mod executor;
mod explore;
mod history;
mod invocation;
mod memory;
mod model_call;
mod values;

pub use context::{Context, Target};
pub use event::{Event, Misuse, Observer, PathView, Reason};
pub use executor::Executor;
pub use explore::{Exploration, Instrumentation, explore, shrink};
pub use history::{History, TrailEntry};
pub use invocation::Invocation;
pub use memory::Memory;
pub use values::Values;
