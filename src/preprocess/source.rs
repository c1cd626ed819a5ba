//! A file as the preprocessor reads it, with what earlier readings of it produced.
//!
//! The unit of reuse is the *segment*: the text from the start of a header, or from an `#include`, up
//! to the next `#include` or the end. Its result depends only on the macros that it reads, so it is
//! shared by every translation unit that gives those the same meaning, whatever else was included
//! before. A guarded header that is included again is one segment that reads one macro.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::conditional::Open;
use super::names::NameList;
use super::table::{Binding, Table};
use super::{Aside, Problem, Token};
use crate::cache::Digest;
use crate::source::{FileId, Location, Name, Text};

/// How many different results are kept for one segment.
const VARIANTS: usize = 24;
/// How many of those may never have been reused. Some segments come out differently for every unit.
const UNPROVEN_VARIANTS: usize = 3;

/// Where `#include` finds files.
pub trait Files {
    fn find(&self, include: &Include) -> Option<Header>;

    /// Like `find`, for an `#include` that this build does not obey.
    fn find_inactive(&self, include: &Include) -> Option<Header> {
        self.find(include)
    }

    /// Whether a file that `#embed` names is empty, if there is one. It need not be text.
    fn is_empty_resource(&self, include: &Include) -> Option<bool> {
        self.find_inactive(include).map(|header| header.source.text.is_empty())
    }

    /// The value that a missing `config.h` would give a macro. It must not depend on the unit.
    fn presume(&self, _name: Name) -> Option<u32> {
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Include {
    pub name: Name,
    pub angled: bool,
    pub from: FileId,
    /// For `#include_next`: the `Header::folder` of the file that it stands in.
    pub after: Option<usize>,
}

#[derive(Clone)]
pub struct Header {
    pub source: Arc<Source>,
    pub system: bool,
    /// The place in the search path of the folder that it was found in.
    pub folder: Option<usize>,
}

/// One version of a file. What is remembered about it goes when it does.
pub struct Source {
    pub file: FileId,
    pub text: Arc<Text>,
    /// The name that is defined once this file must not be read again.
    pub(super) once_key: Name,
    pub(super) may_have_trigraphs: bool,
    digest: OnceLock<Digest>,
    /// By starting offset.
    segments: RwLock<FxHashMap<u32, Vec<Arc<Segment>>>>,
}

/// All that a file's own earlier text says about how to read on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Cursor {
    pub offset: u32,
    /// The conditionals that are open, each in the branch that was taken.
    pub conditionals: SmallVec<[Open; 4]>,
    pub system: bool,
    /// What `#line` added to line numbers.
    pub line_shift: i64,
    /// The string literal that `#line` gave as the file's name.
    pub presumed_name: Option<Name>,
}

/// The `#include` that ends a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Directive {
    pub name: Name,
    pub angled: bool,
    pub next: bool,
    /// It is an `#import`.
    pub once: bool,
    pub location: Location,
}

pub(super) struct Segment {
    pub start: Cursor,
    pub reads: Box<[Binding]>,
    pub writes: Arc<[Binding]>,
    /// Those in `writes`, if there are any.
    pub names: Option<Arc<NameList>>,
    /// How far it moves `__COUNTER__` on, if that is all that it does with it.
    pub counted: Option<u32>,
    /// Asked again at each reuse, so that every unit knows all that it depends on.
    pub presumed: Box<[Name]>,
    pub tokens: Box<[Token]>,
    /// Their tokens count from the segment's first.
    pub asides: Box<[Aside]>,
    pub problems: Box<[Problem]>,
    /// Charged again at each reuse, so that limits do not depend on what happens to be remembered.
    pub work: usize,
    pub end: Cursor,
    pub include: Option<Directive>,
    pub is_reused: AtomicBool,
}

impl Source {
    pub fn new(file: FileId, text: Arc<Text>) -> Self {
        let once_key = Name::from(&format!("#once {}", file.path().display()));
        let may_have_trigraphs = memchr::memmem::find(text.as_bytes(), b"??").is_some();
        Self {
            file,
            text,
            once_key,
            may_have_trigraphs,
            digest: OnceLock::new(),
            segments: RwLock::default(),
        }
    }

    /// Of its path and its text.
    pub fn digest(&self) -> Digest {
        *self.digest.get_or_init(|| Digest::of(&(self.file, Digest::of_bytes(self.text.as_bytes()))))
    }

    pub fn forget_segments(&self) {
        *self.segments.write().unwrap_or_else(PoisonError::into_inner) = FxHashMap::default();
    }

    pub(super) fn recall(&self, start: &Cursor, macros: &Table) -> Option<Arc<Segment>> {
        let segments = self.segments.read().unwrap_or_else(PoisonError::into_inner);
        let mut variants = segments.get(&start.offset)?.iter();
        let fits = |segment: &&Arc<Segment>| {
            segment.start == *start
                && macros.agrees_with(&segment.reads)
                && (segment.counted.is_none() || macros.counter().is_some())
        };
        variants.find(fits).inspect(|segment| segment.is_reused.store(true, Ordering::Relaxed)).cloned()
    }

    pub(super) fn remember(&self, segment: Segment) {
        let mut segments = self.segments.write().unwrap_or_else(PoisonError::into_inner);
        let variants = segments.entry(segment.start.offset).or_default();
        let mut unproven = (0..variants.len()).filter(|&at| !variants[at].is_reused.load(Ordering::Relaxed));
        if let Some(surplus) = unproven.nth(UNPROVEN_VARIANTS - 1) {
            variants.remove(surplus);
        }
        variants.truncate(VARIANTS - 1);
        // The cheapest to check come first, and the newest among equals.
        let place = variants.partition_point(|other| other.reads.len() < segment.reads.len());
        variants.insert(place, Arc::new(segment));
    }
}
