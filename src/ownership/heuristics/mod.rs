//! The guesses: where the search for defects departs from C's semantics, to follow what programs mean.
//!
//! Each file holds one. It tests its own condition first, and acts only if `HEURISTIC.fires()`.

pub mod aliased_count;
pub mod ambiguous_release;
pub mod ambiguous_transfer;
pub mod back_link;
pub mod blurred_tests;
pub mod constant_parameter;
pub mod context_parameter;
pub mod counted_loop;
pub mod empty_buffer;
pub mod error_output;
pub mod expected_null;
pub mod fatal_cycle;
pub mod fatal_hook;
pub mod forgotten_flag;
pub mod format_argument;
pub mod growing_size;
pub mod guessed_null;
mod handover;
pub mod held_by_main;
pub mod ignored_failure;
pub mod inferred_allocator;
pub mod inferred_borrow;
pub mod inferred_output;
pub mod inline_buffer;
pub mod layered_allocator;
pub mod literal_or_copy;
pub mod named_allocator;
pub mod named_release;
pub mod names;
pub mod nonempty_loop;
pub mod null_argument;
pub mod null_together;
pub mod optional_output;
pub mod other_variant;
pub mod outside_use;
pub mod ownership_flag;
pub mod positive_count;
pub mod positive_errno;
pub mod private_static;
pub mod pure_call;
pub mod refusing_destructor;
pub mod release_switch;
pub mod removed_element;
pub mod replaced_buffer;
pub mod resize_to_nothing;
pub mod special_record;
pub mod stable_flag;
pub mod stable_member;
pub mod stale_release;
pub mod stub_result;
pub mod unchecked_append;
pub mod uncounted_reference;
pub mod unseen_cleanup;
pub mod untyped_output;

use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::ownership::symex::Reason;

pub use handover::Handover;

/// The registry, sorted by name.
pub static HEURISTICS: &[&Heuristic] = &[
    &aliased_count::HEURISTIC,
    &ambiguous_release::HEURISTIC,
    &ambiguous_transfer::HEURISTIC,
    &back_link::HEURISTIC,
    &blurred_tests::HEURISTIC,
    &constant_parameter::HEURISTIC,
    &context_parameter::HEURISTIC,
    &counted_loop::HEURISTIC,
    &empty_buffer::HEURISTIC,
    &error_output::HEURISTIC,
    &expected_null::HEURISTIC,
    &fatal_cycle::HEURISTIC,
    &fatal_hook::HEURISTIC,
    &forgotten_flag::HEURISTIC,
    &format_argument::HEURISTIC,
    &growing_size::HEURISTIC,
    &guessed_null::HEURISTIC,
    &held_by_main::HEURISTIC,
    &ignored_failure::HEURISTIC,
    &inferred_allocator::HEURISTIC,
    &inferred_borrow::HEURISTIC,
    &inferred_output::HEURISTIC,
    &inline_buffer::HEURISTIC,
    &layered_allocator::HEURISTIC,
    &literal_or_copy::HEURISTIC,
    &named_allocator::HEURISTIC,
    &named_release::HEURISTIC,
    &nonempty_loop::HEURISTIC,
    &null_argument::HEURISTIC,
    &null_together::HEURISTIC,
    &optional_output::HEURISTIC,
    &other_variant::HEURISTIC,
    &outside_use::HEURISTIC,
    &ownership_flag::HEURISTIC,
    &positive_count::HEURISTIC,
    &positive_errno::HEURISTIC,
    &private_static::HEURISTIC,
    &pure_call::HEURISTIC,
    &refusing_destructor::HEURISTIC,
    &release_switch::HEURISTIC,
    &removed_element::HEURISTIC,
    &replaced_buffer::HEURISTIC,
    &resize_to_nothing::HEURISTIC,
    &special_record::HEURISTIC,
    &stable_flag::HEURISTIC,
    &stable_member::HEURISTIC,
    &stale_release::HEURISTIC,
    &stub_result::HEURISTIC,
    &unchecked_append::HEURISTIC,
    &uncounted_reference::HEURISTIC,
    &unseen_cleanup::HEURISTIC,
    &untyped_output::HEURISTIC,
];

/// The names in `HEAPLIVE_DISABLE`.
static DISABLED: LazyLock<Vec<String>> = LazyLock::new(|| {
    let names = std::env::var("HEAPLIVE_DISABLE").unwrap_or_default();
    names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect()
});

/// A named guess, which can be counted and switched off.
pub struct Heuristic {
    pub name: &'static str,
    /// One sentence; code stands in backticks.
    pub summary: &'static str,
    count: AtomicU64,
}

impl Heuristic {
    const fn new(name: &'static str, summary: &'static str) -> Self {
        Self { name, summary, count: AtomicU64::new(0) }
    }

    pub fn is_enabled(&self) -> bool {
        DISABLED.iter().all(|name| name != self.name)
    }

    /// How often it has fired in this process.
    pub fn count(&self) -> u64 {
        self.count.load(Ordering::Relaxed)
    }

    /// Whether to make the guess, now that its condition holds.
    fn fires(&self) -> bool {
        if !self.is_enabled() {
            return false;
        }
        self.count.fetch_add(1, Ordering::Relaxed);
        tracing::trace!(heuristic = self.name, "guessed");
        true
    }

    pub(super) fn reason(&self) -> Reason {
        Reason::Guess(self.name)
    }
}

/// A name in `HEAPLIVE_DISABLE` that no heuristic has.
pub fn unknown_heuristic() -> Option<&'static str> {
    DISABLED.iter().map(String::as_str).find(|&name| HEURISTICS.iter().all(|known| known.name != name))
}

#[cfg(test)]
mod tests {
    use super::HEURISTICS;

    #[test]
    fn each_file_with_a_guess_is_in_the_registry_and_in_the_docs() {
        let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        let mut files = Vec::new();
        for entry in root.join("src/ownership/heuristics").read_dir().unwrap() {
            let path = entry.unwrap().path();
            if std::fs::read_to_string(&path).unwrap().contains("\npub static HEURISTIC:") {
                files.push(path.file_stem().unwrap().to_str().unwrap().replace('_', "-"));
            }
        }
        files.sort();
        assert_eq!(files, HEURISTICS.iter().map(|it| it.name).collect::<Vec<_>>());
        let page = std::fs::read_to_string(root.join("docs/ownership.md")).unwrap();
        for heuristic in HEURISTICS {
            let row = format!("| `{}` | {} |", heuristic.name, heuristic.summary);
            assert!(page.contains(&row), "docs/ownership.md lacks the row\n{row}");
        }
    }
}
