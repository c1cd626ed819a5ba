//! A function that names a clean-up macro of a missing header loses no block.
//!
//! Such a macro gives a variable the `cleanup` attribute, which could not be seen.
//!
//! ```c
//! g_autofree char *name = g_strdup(text);
//! return;
//! ```

use super::Heuristic;
use crate::ir::Function;

pub static HEURISTIC: Heuristic = Heuristic::new(
    "unseen-cleanup",
    "A function that names a clean-up macro of a missing header loses no block.",
);

pub fn may_release(function: &Function) -> bool {
    let is_cleanup = |name: &str| {
        let lower = name.to_ascii_lowercase();
        let is_marked = name.starts_with('_') || !name.bytes().any(|byte| byte.is_ascii_lowercase());
        ["g_auto", "__free"].iter().any(|prefix| name.starts_with(prefix))
            || ["autofree", "auto_free", "autoptr"].iter().any(|word| lower.contains(word))
            || (is_marked && lower.contains("cleanup") && lower != "cleanup")
    };
    function.flaw.iter().flat_map(|flaw| &flaw.mentions).any(|name| is_cleanup(name)) && HEURISTIC.fires()
}
