//! The heap liveness analysis of Kanvar and Khedker, "Which Part of the Heap is Useful?".
//!
//! | in the paper | here |
//! | --- | --- |
//! | access graphs, labelled with sets of use sites | `graph` |
//! | phase 1: kill and gen | `transfer`, iterated by `fixpoint` |
//! | phase 2: link aliases, at one point | `reach`, `needs`, `live` |
//! | value contexts, bypassing and memoising | `context`, `calls`, `solver`, `callers` |
//! | the older, greedy analysis | `greedy` |
//!
//! `anticipate` is not from the paper: it finds what is certain to be overwritten or freed. Nor is
//! `proofs`, which shows that what is dead can also be acted on.

mod anticipate;
mod callers;
mod calls;
mod context;
mod fixpoint;
mod graph;
mod greedy;
mod live;
mod needs;
mod proofs;
mod reach;
mod reader;
mod solution;
mod solver;
mod state;
mod transfer;

pub use anticipate::{Anticipated, Fate};
pub use graph::{Graph, GraphId, NodeId, Uses};
pub use live::Live;
pub use needs::Needs;
pub use proofs::{Outlook, Validity};
pub use reader::Reader;
pub use solution::{Liveness, Shortfall};
pub use solver::Settings;
pub use state::State;
