//! A whole translation unit, and what it takes to replace one of its functions.

mod asides;
mod file_scope;
mod function;
mod selection;
mod sketch;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::asides::{Abstract, Inside};
use self::file_scope::{Fault, FileScope, Pending};
use self::function::{LoweredFunction, tokens_digest};
use self::selection::{is_system, mentioned, select};
use super::lowerer::{Outcome, Problem};
use super::unseen::{Excerpt, Inactive};
use crate::budget::{Cancel, Cancelled};
use crate::cache::Cache;
use crate::ir::{DataLayout, Definition, Linkage, Prototype, Unit};
use crate::preprocess::{Aside, AsideKind, Definitions, Derived, Expanded, Token};
use crate::source::{FileId, Location, Name, Span};
use crate::syntax::{History, Item, ItemKind, Tokens, split};

#[derive(Clone)]
pub struct Lowered {
    unit: Arc<Unit>,
    /// One for each of the unit's definitions, unless only its code is kept.
    functions: Vec<Arc<LoweredFunction>>,
    context: Option<Arc<Context>>,
    history: History,
    skipped: Arc<[Location]>,
    /// Kept for other units to find.
    _asides: Arc<[Arc<Derived<Inactive>>]>,
}

/// What the bodies were lowered in.
struct Context {
    file: FileScope,
    /// Names with declarations that nothing has needed so far.
    unread: FxHashSet<Name>,
    macros: Arc<Definitions>,
}

/// A function that is equal in tokens and context to one in `previous`, or to another unit's copy of it, has
/// the same `Arc`, and is not read again.
///
/// A `static inline` function that the unit does not use is left out, unless it stands in the main file
/// or in a header that `is_wanted`: a large project would otherwise hold each one hundreds of times.
pub fn lower_unit(
    source: &Expanded,
    target: DataLayout,
    is_wanted: impl Fn(FileId) -> bool,
    previous: Option<&Lowered>,
    cache: &Cache,
    cancel: &Cancel,
) -> Result<Lowered, Cancelled> {
    let tokens = &source.tokens;
    let mut selection =
        select(source, split(Tokens(tokens)), |file| file == source.file || is_wanted(file), cache);
    let mut file = FileScope { lacks_headers: source.lacks_headers, target, ..FileScope::default() };
    file.scope.varying = std::mem::take(&mut selection.outside.varying);
    let mut pending = Vec::new();
    for (item, outline, asides) in &selection.items {
        cancel.check()?;
        pending.extend(file.read(tokens, item, outline).map(|function| (function, asides)));
    }
    file.mark_exposed();

    let earlier = previous.iter().flat_map(|previous| &previous.functions);
    let earlier: FxHashMap<_, _> = earlier.map(|lowered| (lowered.function.name, lowered)).collect();
    let lower = |(Pending { tokens: range, opening, .. }, asides): &(Pending, &Inside)| {
        cancel.check()?;
        let tokens = &tokens[range.clone()];
        let (origin, digest) = (location_of(tokens), tokens_digest(tokens));
        let is_current =
            |it: &LoweredFunction| it.is_current(&file, (tokens, digest), asides.summary(), opening);
        if let Some(&same) = earlier.get(&opening.head.name).filter(|it| is_current(it)) {
            return Ok(same.clone());
        }
        Ok(asides::share(source, (origin, digest), cache, is_current, || {
            let mut lowered = asides.with_excerpts(source, range.clone(), |excerpts| {
                LoweredFunction::new(&file, tokens, (excerpts, asides.summary()), opening.clone(), None)
            });
            lowered.function = cache.intern(&lowered.function);
            lowered.summary = asides.summary.clone().filter(|_| origin.file != source.file);
            lowered
        }))
    };
    let functions = pending.par_iter().map(lower).collect::<Result<Vec<_>, _>>()?;

    let definitions = pending.iter().zip(&functions).map(|((pending, _), lowered)| Definition {
        location: location_of(&tokens[pending.tokens.clone()]),
        system: is_system(&tokens[pending.tokens.clone()]),
        visible_globals: pending.visible_globals,
        function: lowered.function.clone(),
    });
    let mut unit =
        assemble(source, &file, selection.outside.inactive, definitions.collect(), &functions, cache);
    if let Some(previous) = previous {
        share_tables(&mut unit, &previous.unit);
    }
    let unchanged =
        previous.map(|previous| previous.unit.clone()).filter(|previous| is_same(&unit, previous));
    let context =
        Some(Arc::new(Context { file, unread: selection.unread, macros: source.definitions.clone() }));
    Ok(Lowered {
        unit: unchanged.unwrap_or_else(|| Arc::new(unit)),
        functions,
        context,
        history: History::default(),
        skipped: selection.skipped.into(),
        _asides: selection.outside.parts.into(),
    })
}

fn assemble(
    source: &Expanded,
    file: &FileScope,
    inactive: Inactive,
    definitions: Vec<Definition>,
    functions: &[Arc<LoweredFunction>],
    cache: &Cache,
) -> Unit {
    let mut globals = file.scope.globals.clone();
    let shared = |name: &Name, prototype: &Prototype| (*name, cache.intern(&Arc::new(prototype.clone())));
    let mut prototypes: FxHashMap<_, _> =
        file.scope.prototypes.iter().map(|(name, it)| shared(name, it)).collect();
    for externals in functions.iter().map(|lowered| &lowered.externals) {
        globals.extend(externals.globals.iter().map(|global| (global.name, global.clone())));
        prototypes.extend(externals.prototypes.iter().map(|(name, it)| shared(name, it)));
    }
    Unit {
        file: source.file,
        definitions,
        globals: Arc::new(globals.into_values().collect()),
        prototypes: Arc::new(prototypes),
        records: Arc::new(
            file.scope.layouts.iter().map(|(&key, layout)| (key, cache.intern(&layout.record))).collect(),
        ),
        macro_names: Arc::new(source.macro_names.interned(cache)),
        lacks_headers: source.lacks_headers,
        unread_mentions: Arc::new(file.unread_mentions.clone()),
        inactive_mentions: sorted(inactive.mentions.into_iter().chain(file.symbols.iter().copied())),
        inactive_members: sorted(inactive.members.into_iter()),
        replaceable: sorted(
            inactive
                .replaceable
                .into_iter()
                .chain(file.scope.relabelled.iter().map(|&name| (name, Linkage::Internal))),
        ),
        data_layout: file.target,
        exact_layout: true,
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Arc<Vec<T>> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items.dedup();
    Arc::new(items)
}

/// Lets later layers see by its address that a table has not changed.
fn share_tables(unit: &mut Unit, previous: &Unit) {
    fn share<T: PartialEq>(table: &mut Arc<T>, previous: &Arc<T>) {
        if table == previous {
            *table = previous.clone();
        }
    }
    share(&mut unit.globals, &previous.globals);
    share(&mut unit.prototypes, &previous.prototypes);
    share(&mut unit.records, &previous.records);
    share(&mut unit.unread_mentions, &previous.unread_mentions);
    share(&mut unit.inactive_mentions, &previous.inactive_mentions);
    share(&mut unit.inactive_members, &previous.inactive_members);
    share(&mut unit.replaceable, &previous.replaceable);
}

/// Whether a unit that shares what it can with an earlier one is that one again, as when its file is opened.
fn is_same(unit: &Unit, previous: &Unit) -> bool {
    let key = |it: &Definition| (it.location, it.system, it.visible_globals, Arc::as_ptr(&it.function));
    let lists =
        |it: &Unit| [&it.unread_mentions, &it.inactive_mentions, &it.inactive_members].map(Arc::as_ptr);
    unit.definitions.iter().map(key).eq(previous.definitions.iter().map(key))
        && Arc::ptr_eq(&unit.globals, &previous.globals)
        && Arc::ptr_eq(&unit.prototypes, &previous.prototypes)
        && Arc::ptr_eq(&unit.records, &previous.records)
        && Arc::ptr_eq(&unit.replaceable, &previous.replaceable)
        && lists(unit) == lists(previous)
        && (unit.lacks_headers, unit.exact_layout) == (previous.lacks_headers, previous.exact_layout)
        && unit.data_layout == previous.data_layout
        && unit.macro_names == previous.macro_names
}

impl Lowered {
    /// A unit that was lowered in an earlier run.
    pub fn restored(unit: Unit, skipped: Vec<Location>) -> Self {
        let (functions, context, history, _asides) = Default::default();
        Self { unit: Arc::new(unit), functions, context, history, skipped: skipped.into(), _asides }
    }

    pub fn unit(&self) -> &Arc<Unit> {
        &self.unit
    }

    /// Where the inline functions stand that were left out.
    pub fn skipped(&self) -> &[Location] {
        &self.skipped
    }

    /// Marks the unit as one whose real build lays types out otherwise.
    pub fn doubt_layout(&mut self) {
        Arc::make_mut(&mut self.unit).exact_layout = false;
    }

    /// Drops what only `replace_function` needs.
    pub fn shrink(&mut self) {
        (self.context, self.history) = (None, History::default());
    }

    /// Also drops what lets a function be reused unread, by another unit or by the next version of this one.
    pub fn keep_only_code(&mut self) {
        (self.functions, self.context, self.history, self._asides) = Default::default();
    }

    /// The unit with new tokens for one definition, and the later ones in its file moved to match.
    /// `None` when the change reaches beyond that function's body: the unit must be lowered again.
    pub fn replace_function(&self, index: usize, tokens: &[Token], asides: &[Aside]) -> Option<Self> {
        let (context, old) = (self.context.as_ref()?, self.functions.get(index)?);
        let body = old.opening.body;
        let is_same_head =
            is_one_definition(tokens, body) && tokens_digest(&tokens[..body]) == old.opening_digest;
        if !is_same_head || old.has_linkage_pragma || asides.iter().any(|it| it.kind == AsideKind::Linkage) {
            return None;
        }
        let macros = context.macros.consult();
        let excerpts = Excerpt::all_within(asides, &macros, 0..tokens.len(), location_of(tokens));
        let summary = Abstract::new(&excerpts);
        let words = tokens.iter().map(|token| token.text).chain(summary.words.iter().copied());
        if words.flat_map(mentioned).any(|name| context.unread.contains(&name)) {
            return None;
        }
        let mut new = self.clone();
        if !old.is_current(&context.file, (tokens, tokens_digest(tokens)), &summary, &old.opening) {
            let lowered = LoweredFunction::new(
                &context.file,
                tokens,
                (&excerpts, &summary),
                old.opening.clone(),
                Some(&mut new.history),
            );
            new.functions[index] = Arc::new((lowered.externals == old.externals).then_some(lowered)?);
        }
        let definitions = &mut Arc::make_mut(&mut new.unit).definitions;
        let (before, after) = (definitions[index].location, location_of(tokens));
        let moved = |offset: u32| offset.wrapping_sub(before.span.end).wrapping_add(after.span.end);
        for Definition { location, .. } in &mut *definitions {
            if location.file == before.file && location.span.start >= before.span.end {
                location.span = Span::new(moved(location.span.start), moved(location.span.end));
            }
        }
        definitions[index].location = after;
        definitions[index].function = new.functions[index].function.clone();
        Some(new)
    }
}

/// Whether the tokens are one function whose body starts at `body`, and whose braces balance.
fn is_one_definition(tokens: &[Token], body: usize) -> bool {
    let count = |brace: &str| tokens.iter().filter(|token| token.text == brace).count();
    let is_whole = |item: &Item| {
        item.tokens == (0..tokens.len())
            && matches!(item.kind, ItemKind::Function { body: found, .. } if found == body)
    };
    matches!(&split(Tokens(tokens))[..], [item] if is_whole(item)) && count("{") == count("}")
}

/// Where an item stands: in the file of its first token.
fn location_of(item: &[Token]) -> Location {
    let first = &item[0];
    let last = item.iter().rev().find(|token| token.file == first.file).unwrap_or(first);
    Location { file: first.file, span: Span::new(first.span.start, last.span.end.max(first.span.end)) }
}

/// Runs the work on one item so that a panic costs only that item.
fn isolated<T>(work: impl FnOnce() -> Outcome<T>) -> Result<T, Fault> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|problem| Fault { problem: *problem, is_internal: false }),
        Err(panic) => {
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let detail = format!("lowering panicked: {}", message.unwrap_or("no message"));
            Err(Fault { problem: Problem { span: Span::empty(0), detail }, is_internal: true })
        }
    }
}

#[test]
fn a_panic_becomes_an_internal_fault() {
    let Err(fault) = isolated::<()>(|| std::panic::resume_unwind(Box::new("planted"))) else {
        unreachable!()
    };
    assert!(fault.is_internal && fault.problem.detail.ends_with("planted"));
}
