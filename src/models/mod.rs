//! What the C library does with pointers. The models are data, in `models.txt`.

mod model;
mod parse;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

pub use model::{Control, Effect, Failure, Model, Releaser, Returns, Traits};
use rustc_hash::FxHashMap;

use crate::source::Name;

static MODELS: LazyLock<FxHashMap<&'static str, Model>> = LazyLock::new(|| {
    parse::table(include_str!("models.txt")).unwrap_or_else(|line| panic!("malformed built-in model: {line}"))
});

/// The model of a function that the project does not define.
pub fn model(name: Name) -> Option<&'static Model> {
    let name = name.as_str();
    MODELS.get(name).or_else(|| MODELS.get(name.strip_prefix("__builtin_")?))
}
