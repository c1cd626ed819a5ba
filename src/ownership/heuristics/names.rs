//! What a function's name suggests, word by word. `docs/ownership.md` gives the list.

use heck::ToSnakeCase;

/// How strongly a word says that its function releases something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    /// It has other meanings too, so it only nominates a function whose summary decides.
    Suggests,
    /// A reader who sees it is not surprised by a release.
    Tells,
    Says,
}

const RELEASE_WORDS: [(Strength, &[&str]); 3] = [
    (Strength::Says, &["free", "destroy", "release", "unref", "fclose", "closedir"]),
    (Strength::Tells, &["dealloc", "deallocate", "delete", "dispose"]),
    (Strength::Suggests, &["cleanup", "close", "del", "drop", "fini", "finish", "put"]),
];

/// `alloc` and `dup` count anywhere in a word, as in `xmalloc` and `strndup`.
const ALLOCATION_WORDS: [&str; 7] = ["new", "create", "make", "clone", "copy", "open", "fopen"];

/// Whether it is named as `malloc` and its kin are.
pub fn says_alloc(name: &str) -> bool {
    name.as_bytes().windows(5).any(|letters| letters.eq_ignore_ascii_case(b"alloc"))
}

/// Whether it is named as a function that fails for lack of memory alone.
pub fn fails_for_memory(name: &str) -> bool {
    says_alloc(name) || name.ends_with("dup") || name.ends_with("Dup")
}

/// Whether a reader can tell from it that its function returns a new block.
pub fn says_allocation(name: &str) -> bool {
    let says = |word: &str| ALLOCATION_WORDS.contains(&word) || word.contains("dup");
    says_alloc(name)
        || name
            .to_snake_case()
            .split('_')
            .map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()))
            .any(says)
}

/// Whether it is named as one that hands back what was stored earlier, which only a destructor then frees.
pub fn says_lookup(name: &str) -> bool {
    let name = name.to_snake_case();
    let has = |words: &[&str]| name.split('_').any(|word| words.contains(&word));
    has(&["get0", "peek"]) || (has(&["get"]) && name.ends_with("_data"))
}

/// Whether a call of it is evidence of a release, before any summary is known.
pub fn says_release(name: &str) -> bool {
    strength(name) == Some(Strength::Says)
}

/// Whether a reader can tell from it that its function frees a block.
pub fn reads_as_release(name: &str) -> bool {
    strength(name) >= Some(Strength::Tells)
}

/// Whether it is named as a destructor may be.
pub fn suggests_release(name: &str) -> bool {
    strength(name).is_some()
}

fn strength(name: &str) -> Option<Strength> {
    let of_word = |word: &str| {
        let word = word.trim_end_matches(|c: char| c.is_ascii_digit());
        match RELEASE_WORDS.iter().find(|(_, words)| words.contains(&word)) {
            Some((strength, _)) => Some(*strength),
            // C glues this one verb to its neighbours: `xfree`, `freeaddrinfo`.
            None if word.ends_with("free") => Some(Strength::Says),
            None => (word.starts_with("free") && !word.starts_with("freez")).then_some(Strength::Tells),
        }
    };
    name.to_snake_case().split('_').filter_map(of_word).max()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_words_count_in_any_case_style() {
        for name in ["tree_free", "FreeHMM", "xmlFreeDoc", "LIST_DESTROY", "sdsfree", "obj_unref2"] {
            assert!(says_release(name), "{name}");
        }
        for name in ["cJSON_Delete", "node_put", "freeaddrinfo"] {
            assert!(suggests_release(name) && !says_release(name), "{name}");
        }
        for name in ["recompute", "model_update", "freeze", "definition", "enclose", "dropbox"] {
            assert!(!suggests_release(name), "{name}");
        }
    }

    #[test]
    fn the_docs_give_the_list() {
        let page = include_str!("../../../docs/ownership.md");
        for (_, words) in RELEASE_WORDS {
            let words: Vec<_> = words.iter().map(|word| format!("`{word}`")).collect();
            assert!(page.contains(&words.join(", ")), "{words:?}");
        }
    }
}
