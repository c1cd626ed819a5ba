//! Stand-ins for the headers of a compiler and its C library, where those are not installed. They take
//! the target's sizes from its predefined macros.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::{Header, Source};
use crate::source::{FileId, Text};

/// Each line `//// names` starts a header that goes by those names.
const HEADERS: &str = include_str!("fallback.h");

static SOURCES: LazyLock<FxHashMap<&str, Arc<Source>>> = LazyLock::new(|| {
    let mut sources = FxHashMap::default();
    for (names, text) in HEADERS.split("//// ").skip(1).filter_map(|section| section.split_once('\n')) {
        let names: Vec<_> = names.split_whitespace().collect();
        let file = FileId::new(&Path::new("<built-in>").join(names[0]));
        let source = Arc::new(Source::new(file, Arc::new(Text::new(text.into()))));
        sources.extend(names.into_iter().map(|name| (name, source.clone())));
    }
    sources
});

pub fn fallback_header(name: &str) -> Option<Header> {
    Some(Header { source: SOURCES.get(name)?.clone(), system: true, folder: None })
}

/// Whether the compiler brings this header, rather than the C library.
pub fn is_freestanding(name: &str) -> bool {
    const NAMES: &str = "float iso646 limits stdalign stdarg stdatomic stdbool stddef stdint stdnoreturn";
    name.strip_suffix(".h").is_some_and(|name| NAMES.split(' ').any(|known| known == name))
}

/// The least that the built-in headers need, for a 64-bit Unix.
#[cfg(test)]
pub fn fallback_macros() -> Arc<Source> {
    SOURCES["<predefined>"].clone()
}
