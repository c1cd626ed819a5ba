//! Runs the analysis over a program: links calls, orders functions callees first, and caches results.

pub mod analyser;
pub mod cache;
mod definitions;
mod dump;
mod families;
pub mod function;
pub mod link;
mod schedule;
pub mod solution;
