//! Builds one translation unit, and brings it up to date after an edit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::context::Context;
use super::inputs::{Finder, Inputs};
use super::store::{Store, is_same};
use super::{Error, Gaps, Warning, WarningKind, stored, warnings};
use crate::budget::{Cancel, Cancelled};
use crate::cache::{Cache, Digest};
use crate::ir;
use crate::lower;
use crate::preprocess::{Failure, History, Problem, Source, preprocess};
use crate::source::{FileId, Location, Span};

pub struct Unit {
    pub context: Arc<Context>,
    pub inputs: Arc<Inputs>,
    /// A header or the flags changed. A change to the main file is told by comparing `main`.
    pub stale: bool,
    /// The headers whose inline functions it holds even if it does not use them.
    adopted: FxHashSet<FileId>,
    main: Result<Arc<Source>, Error>,
    /// An error says why the unit is refused.
    read: Result<Read, Warning>,
}

pub struct Read {
    pub lowered: lower::Lowered,
    pub problems: Vec<Problem>,
    pub gaps: Arc<Gaps>,
    /// Kept only while the file is open.
    pub history: Option<History>,
}

/// What one build of a unit has at hand.
struct Build<'a> {
    context: &'a Context,
    store: &'a Store,
    cache: &'a Cache,
    cancel: &'a Cancel,
    finder: Finder<'a>,
    old: Option<&'a Unit>,
    adopted: &'a FxHashSet<FileId>,
}

impl Unit {
    /// Keeps as much of `old` as still holds.
    pub fn build(
        file: FileId,
        context: &Arc<Context>,
        old: Option<&Self>,
        store: &Store,
        cache: &Cache,
        cancel: &Cancel,
    ) -> Result<Self, Cancelled> {
        cancel.check()?;
        let main = store.source(file);
        let adopted = old.map(|old| old.adopted.clone()).unwrap_or_default();
        // An open file is read from its text, which alone tells how to follow an edit.
        let is_stored = cache.is_persistent() && !store.is_open(file);
        let origin = main.as_ref().ok().filter(|_| is_stored).map(|main| stored::origin(main, context));
        let restored = origin.and_then(|origin| stored::restore(origin, &adopted, context, store, cache));
        let (read, inputs) = match restored {
            Some((read, inputs)) => (Ok(read), Arc::new(inputs)),
            None => {
                let finder = Finder::new(context, store);
                Build { context, store, cache, cancel, finder, old, adopted: &adopted }
                    .run(file, &main, origin)?
            }
        };
        let mut unit = Self { context: context.clone(), inputs, stale: false, adopted, main, read };
        if !store.is_open(file) {
            unit.shrink();
        }
        Ok(unit)
    }

    /// Of all that it was built from.
    pub fn digest(&self) -> Option<Digest> {
        let origin = stored::origin(self.main.as_ref().ok()?, &self.context);
        Some(stored::key(origin, &self.inputs, &self.adopted))
    }

    pub fn is_current(&self, file: FileId, store: &Store) -> bool {
        !self.stale && is_same(&self.main, &store.source(file))
    }

    /// Whether an edit inside one function can be followed without reading the whole unit.
    pub fn is_editable(&self) -> bool {
        self.read.as_ref().map_or(true, |read| read.history.is_some())
    }

    /// Whether it exports a function, and needs no declaration that it lacks.
    pub fn is_self_contained(&self) -> bool {
        self.code().is_ok_and(|code| {
            let functions = || code.definitions.iter().map(|definition| &definition.function);
            functions().any(|function| function.linkage == ir::Linkage::External)
                && functions().all(|function| function.flaw.is_none())
        })
    }

    /// Drops what only an edit needs.
    pub fn shrink(&mut self) {
        if let Ok(read) = &mut self.read {
            read.history = None;
            read.lowered.shrink();
        }
    }

    pub fn keep_only_code(&mut self) {
        if let Ok(read) = &mut self.read {
            read.lowered.keep_only_code();
        }
    }

    pub fn code(&self) -> Result<&Arc<ir::Unit>, &Warning> {
        self.read.as_ref().map(|read| read.lowered.unit())
    }

    pub fn problems(&self) -> &[Problem] {
        self.read.as_ref().map_or(&[], |read| &read.problems)
    }

    pub fn gaps(&self) -> Option<&Arc<Gaps>> {
        Some(&self.read.as_ref().ok()?.gaps)
    }

    /// Whether a directive of its own file fails, or one of that file's functions is not understood.
    pub fn has_faults(&self) -> bool {
        self.code().is_ok_and(|code| {
            self.problems().iter().any(|it| it.location.file == code.file)
                || code
                    .definitions
                    .iter()
                    .any(|it| it.location.file == code.file && it.function.flaw.is_some())
        })
    }

    /// Where the functions of the project's headers stand, whether it holds them or left them out.
    pub fn header_functions(&self) -> impl Iterator<Item = Location> {
        let held = self.code().into_iter().flat_map(|code| {
            let own = code.definitions.iter().filter(|definition| !definition.system);
            own.map(|definition| definition.location).filter(|location| location.file != code.file)
        });
        held.chain(self.skipped().iter().copied())
    }

    pub fn adopted(&self) -> &FxHashSet<FileId> {
        &self.adopted
    }

    /// Goes stale if that changes which functions it must hold.
    pub fn adopt(&mut self, headers: FxHashSet<FileId>) {
        self.stale |= !self.adopted.is_subset(&headers)
            || self.skipped().iter().any(|function| headers.contains(&function.file));
        self.adopted = headers;
    }

    fn skipped(&self) -> &[Location] {
        self.read.as_ref().map_or(&[], |read| read.lowered.skipped())
    }
}

impl Build<'_> {
    /// Stores the unit if it has an `origin`.
    fn run(
        self,
        file: FileId,
        main: &Result<Arc<Source>, Error>,
        origin: Option<Digest>,
    ) -> Result<(Result<Read, Warning>, Arc<Inputs>), Cancelled> {
        let mut kept_inputs = None;
        let read = catch_unwind(AssertUnwindSafe(|| match main {
            Ok(source) if let Some(read) = self.edited_function(source) => {
                kept_inputs = self.old.map(|old| old.inputs.clone());
                Ok(Ok(read))
            }
            Ok(source) => self.whole(source),
            Err(error) => Ok(Err(error.clone().warning(WarningKind::Refused))),
        }));
        let read = read.unwrap_or_else(|_| Ok(Err(warnings::crashed(file))))?;
        if let Some(inputs) = kept_inputs {
            return Ok((read, inputs));
        }
        let questions = self.finder.questions();
        let inputs = self.finder.into_inputs(&questions);
        if let (Some(origin), Ok(read)) = (origin, &read) {
            stored::save(origin, &questions, stored::key(origin, &inputs, self.adopted), read, self.cache);
        }
        Ok((read, Arc::new(inputs)))
    }

    /// Expands and lowers one function again, if all that changed lies inside it.
    fn edited_function(&self, new: &Arc<Source>) -> Option<Read> {
        let unit = self.old.filter(|unit| !unit.stale)?;
        let (old, read) = (unit.main.as_ref().ok()?, unit.read.as_ref().ok()?);
        let history = read.history.as_ref()?;
        let edit = replaced_span(&old.text, &new.text);
        let (index, span) =
            read.lowered.unit().definitions.iter().enumerate().find_map(|(index, definition)| {
                let span = definition.location.span;
                (definition.location.file == old.file && span.start < edit.start && edit.end < span.end)
                    .then_some((index, span))
            })?;
        let (edited, history) = history.expand_edited(old, new, span, &self.finder, self.cancel)?;
        let lowered = read.lowered.replace_function(index, &edited.tokens, &edited.asides)?;

        let shift = |offset: u32| (offset as usize + new.text.len() - old.text.len()) as u32;
        let mut problems = read.problems.clone();
        for Problem { location, .. } in &mut problems {
            if location.file == old.file && location.span.start >= span.end {
                location.span = Span::new(shift(location.span.start), shift(location.span.end));
            }
        }
        Some(Read { lowered, problems, gaps: read.gaps.clone(), history: Some(history) })
    }

    fn whole(&self, source: &Arc<Source>) -> Result<Result<Read, Warning>, Cancelled> {
        let expanded = match preprocess(source, &self.context.preludes, &self.finder, self.cancel) {
            Ok(expanded) => expanded,
            Err(Failure::Cancelled) => return Err(Cancelled),
            Err(Failure::Limit { location, limit }) => {
                return Ok(Err(warnings::past_limit(source.file, location, limit, self.store)));
            }
        };
        let is_adopted = |header| self.adopted.contains(&header);
        let previous = self.old.and_then(|old| Some(&old.read.as_ref().ok()?.lowered));
        let mut lowered = lower::lower_unit(
            &expanded,
            self.context.toolchain.layout,
            is_adopted,
            previous,
            self.cache,
            self.cancel,
        )?;
        if !self.finder.is_layout_sure() {
            lowered.doubt_layout();
        }
        let gaps = Arc::new(Gaps::new(source, &expanded.asides, &expanded.problems));
        Ok(Ok(Read { lowered, gaps, problems: expanded.problems, history: Some(expanded.history) }))
    }
}

/// The least part of `old` that must be replaced to give `new`.
fn replaced_span(old: &str, new: &str) -> Span {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let start = common_length(old.chunks(BLOCK), new.chunks(BLOCK), |block| block.iter());
    let kept_end =
        common_length(old[start..].rchunks(BLOCK), new[start..].rchunks(BLOCK), |block| block.iter().rev());
    Span::new(start as u32, (old.len() - kept_end) as u32)
}

/// Texts are compared this many bytes at once.
const BLOCK: usize = 1024;

fn common_length<'a, Bytes: Iterator<Item = &'a u8>>(
    old: impl Iterator<Item = &'a [u8]>,
    new: impl Iterator<Item = &'a [u8]>,
    bytes: impl Fn(&'a [u8]) -> Bytes,
) -> usize {
    let mut length = 0;
    for (old, new) in old.zip(new) {
        if old != new {
            return length + bytes(old).zip(bytes(new)).take_while(|(old, new)| old == new).count();
        }
        length += old.len();
    }
    length
}
