//! Builds one translation unit, and brings it up to date after an edit.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::context::Context;
use super::inputs::{Finder, Inputs};
use super::store::{Store, is_same};
use super::{Error, Warning, WarningKind, warnings};
use crate::budget::{Cancel, Cancelled};
use crate::ir;
use crate::lower;
use crate::preprocess::{Failure, History, Problem, Source, preprocess};
use crate::source::{FileId, Span};

pub struct Unit {
    pub context: Arc<Context>,
    pub inputs: Arc<Inputs>,
    /// A header or the flags changed. A change to the main file is told by comparing `main`.
    pub stale: bool,
    main: Result<Arc<Source>, Error>,
    /// An error says why the unit is refused.
    read: Result<Read, Warning>,
}

struct Read {
    lowered: lower::Lowered,
    problems: Vec<Problem>,
    /// Kept only while the file is open.
    history: Option<History>,
}

impl Unit {
    /// Keeps as much of `old` as still holds.
    pub fn build(
        file: FileId,
        context: &Arc<Context>,
        old: Option<&Self>,
        store: &Store,
        cancel: &Cancel,
    ) -> Result<Self, Cancelled> {
        cancel.check()?;
        let main = store.source(file);
        let finder = Finder::new(context, store);
        let mut inputs = None;
        let read = catch_unwind(AssertUnwindSafe(|| {
            let source = match &main {
                Ok(source) => source,
                Err(error) => return Ok(Err(error.clone().warning(WarningKind::Refused))),
            };
            if let Some(old) = old
                && let Some(read) = old.with_edited_function(source, &finder, cancel)
            {
                inputs = Some(old.inputs.clone());
                return Ok(Ok(read));
            }
            let previous = old.and_then(|old| old.read.as_ref().ok());
            Read::whole(source, context, &finder, previous, store, cancel)
        }));
        let read = read.unwrap_or_else(|_| Ok(Err(warnings::crashed(file))))?;
        let inputs = inputs.unwrap_or_else(|| Arc::new(finder.into_inputs()));
        let mut unit = Self { context: context.clone(), inputs, stale: false, main, read };
        if !store.is_open(file) {
            unit.shrink();
        }
        Ok(unit)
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

    pub fn code(&self) -> Result<&Arc<ir::Unit>, &Warning> {
        self.read.as_ref().map(|read| read.lowered.unit())
    }

    pub fn problems(&self) -> &[Problem] {
        self.read.as_ref().map_or(&[], |read| &read.problems)
    }

    /// Expands and lowers one function again, if all that changed lies inside it.
    fn with_edited_function(&self, new: &Arc<Source>, finder: &Finder, cancel: &Cancel) -> Option<Read> {
        let (old, read) = (self.main.as_ref().ok()?, self.read.as_ref().ok().filter(|_| !self.stale)?);
        let history = read.history.as_ref()?;
        let edit = replaced_span(&old.text, &new.text);
        let (index, span) =
            read.lowered.unit().definitions.iter().enumerate().find_map(|(index, definition)| {
                let span = definition.location.span;
                (definition.location.file == old.file && span.start < edit.start && edit.end < span.end)
                    .then_some((index, span))
            })?;
        let (tokens, history) = history.expand_edited(old, new, span, finder, cancel)?;
        let lowered = read.lowered.replace_function(index, &tokens)?;

        let shift = |offset: u32| (offset as usize + new.text.len() - old.text.len()) as u32;
        let mut problems = read.problems.clone();
        for Problem { location, .. } in &mut problems {
            if location.file == old.file && location.span.start >= span.end {
                location.span = Span::new(shift(location.span.start), shift(location.span.end));
            }
        }
        Some(Read { lowered, problems, history: Some(history) })
    }
}

impl Read {
    fn whole(
        source: &Arc<Source>,
        context: &Context,
        finder: &Finder,
        previous: Option<&Self>,
        store: &Store,
        cancel: &Cancel,
    ) -> Result<Result<Self, Warning>, Cancelled> {
        let expanded = match preprocess(source, &context.preludes, finder, cancel) {
            Ok(expanded) => expanded,
            Err(Failure::Cancelled) => return Err(Cancelled),
            Err(Failure::Limit { location, limit }) => {
                return Ok(Err(warnings::past_limit(source.file, location, limit, store)));
            }
        };
        let lowered =
            lower::lower_unit(&expanded, |_| true, previous.map(|previous| &previous.lowered), cancel)?;
        Ok(Ok(Self { lowered, problems: expanded.problems, history: Some(expanded.history) }))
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
