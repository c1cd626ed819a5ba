//! The heap liveness analysis of Kanvar and Khedker, "Which Part of the Heap is Useful?".
//!
//! | Section of the paper | Here |
//! | --- | --- |
//! | 3.2, deterministic access graphs labelled with sets of use sites | `graph` |
//! | 4.2 and 4.5, gen and kill | `phase1::gen_kill` |
//! | 4.3, the older, greedy analysis | `phase1::greedy` |
//! | 4.4, phase 1: the fixpoint, with aliases at stores only | `phase1` |
//! | 4.4, phase 2: the link aliases of those paths, at one point | `phase2` |
//! | 5, value contexts, with bypassing (5.1) and memoising (5.2) | `interprocedural` |
//!
//! `reads` is phase 1 once more, by name and within one lifetime, for descriptions.
//!
//! The rest is not from the paper. `anticipation` finds what is certain to be overwritten or freed, and
//! `proofs` turns both analyses into claims that a user can act on.
//!
//! `ProgramLiveness` is the way in. It solves a program, and hands out a `FunctionQuery` for each
//! function, whose `access_path`s are spelled as in C.

mod access_path;
mod anticipation;
mod dump;
mod function;
mod graph;
mod interprocedural;
mod phase1;
mod phase2;
mod program;
mod proofs;
mod query;
pub mod reads;
mod solution;
#[cfg(test)]
mod tests;

pub use access_path::{PathId, PathValue};
pub use anticipation::Fate;
pub use function::{FunctionQuery, ProgramPoint};
pub use graph::Uses;
pub use interprocedural::solver::{Settings, Variant};
pub use phase2::Live;
pub use phase2::explorer::{Cursor, Explorer, Phase};
pub use program::{Approximation, ProgramLiveness};
pub use proofs::{Claim, ClaimKind, Claims, Outlook, Prover, Truth, Validity};
