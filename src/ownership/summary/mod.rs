//! Summaries: how one is made from a function's exits, applied at a call, and put in words.

pub mod contract;
