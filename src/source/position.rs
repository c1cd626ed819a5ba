//! Places in source text. Offsets count bytes of the decoded UTF-8 text.

use std::cmp::Ordering;
use std::fmt;
use std::path::Path;
use std::sync::{LazyLock, PoisonError, RwLock};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

static PATHS: LazyLock<RwLock<IndexSet<&'static Path, FxBuildHasher>>> = LazyLock::new(RwLock::default);

/// An interned, normalised path. It orders by the path, so order never depends on scheduling.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u32);

impl FileId {
    pub fn new(path: &Path) -> Self {
        let known = PATHS.read().unwrap_or_else(PoisonError::into_inner).get_index_of(path);
        let index = known.unwrap_or_else(|| {
            PATHS.write().unwrap_or_else(PoisonError::into_inner).insert_full(Box::leak(path.into())).0
        });
        Self(index as u32)
    }

    pub fn path(self) -> &'static Path {
        PATHS.read().unwrap_or_else(PoisonError::into_inner)[self.0 as usize]
    }
}

impl Ord for FileId {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.path().cmp(other.path()) }
    }
}

impl PartialOrd for FileId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As its path. One that is not Unicode cannot be read back, so what names it is never found in the cache.
impl Serialize for FileId {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_bytes(self.path().as_os_str().as_encoded_bytes())
    }
}

impl<'de> Deserialize<'de> for FileId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        <&str>::deserialize(input).map(|path| Self::new(Path::new(path)))
    }
}

impl fmt::Debug for FileId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().fmt(f)
    }
}

/// A half-open range of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    pub fn empty(at: u32) -> Self {
        Self { start: at, end: at }
    }

    pub fn contains(self, offset: u32) -> bool {
        (self.start..self.end).contains(&offset)
    }

    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn len(self) -> u32 {
        self.end - self.start
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A span counted from the start of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    pub file: FileId,
    pub span: Span,
}

impl Location {
    /// Ends count, since a hint is an empty span and so is a cursor.
    pub fn touches(self, other: Self) -> bool {
        self.file == other.file && self.span.start <= other.span.end && other.span.start <= self.span.end
    }
}
