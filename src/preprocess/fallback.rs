//! Stand-ins for a compiler's predefined macros and the C library's headers, for a machine that has
//! neither. They describe a 64-bit POSIX system.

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

pub fn fallback_macros() -> Arc<Source> {
    SOURCES["<predefined>"].clone()
}
