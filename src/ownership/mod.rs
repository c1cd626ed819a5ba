//! Who must free what, along which paths.

mod analyser;
mod conventions;

pub use analyser::Ownership;
pub use conventions::{AllocatorPair, Argument, Conventions};
