//! Hints, their actions, and the other answers that rest on liveness.

mod acting;
mod actionable;
mod actions;
mod answers;
mod phases;
mod soundness;
mod unseen;
