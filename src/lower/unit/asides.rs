//! What a unit's asides come to. Following their macros is costly, so units that see a header alike share it.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashSet, FxHasher};

use super::location_of;
use crate::cache::{Cache, Digest};
use crate::lower::unseen::{Excerpt, Inactive, Varying, asides_within, used_names};
use crate::preprocess::{Aside, AsideKind, Consultation, Derived, Expanded, Token, TokenKind};
use crate::source::{Location, Name};
use crate::syntax::{Item, ItemKind, Outliner, Tokens};

/// What must be known of a function's excerpts, unless it is to be lowered.
#[derive(Default)]
pub struct Abstract {
    /// Their identifiers, each once.
    pub words: Vec<Name>,
    pub fingerprint: u64,
    /// Another build may make a local `static`.
    pub may_be_static: bool,
}

/// The asides inside one function.
#[derive(Default)]
pub struct Inside {
    /// `None` if there are none.
    pub summary: Option<Arc<Derived<Abstract>>>,
    /// `None` if another unit made the summary.
    excerpts: Option<Vec<Excerpt>>,
}

/// The asides that are not part of a function.
#[derive(Default)]
pub struct Outside {
    pub inactive: Inactive,
    pub varying: Varying,
    /// What each of them gave. Other units find it for as long as this is kept.
    pub parts: Vec<Arc<Derived<Inactive>>>,
}

/// How an aside outside a function is read.
#[derive(Clone, Copy, Hash)]
enum Reading {
    Symbols,
    Whole,
    Items,
}

impl Abstract {
    pub fn new(excerpts: &[Excerpt]) -> Self {
        let mut seen = FxHashSet::default();
        let tokens = excerpts.iter().flat_map(|excerpt| &excerpt.reach.tokens);
        let words = tokens.filter(|token| token.kind == TokenKind::Identifier && seen.insert(token.text));
        let may_be_static = |excerpt: &Excerpt| {
            let mut definitions = excerpt.reach.tokens.split(|token| token.text == "#");
            matches!(excerpt.kind, AsideKind::Contested(_))
                && definitions.any(|it| matches!(it, [first, ..] if first.text == "static" && it.len() <= 2))
        };
        Self {
            words: words.map(|token| token.text).collect(),
            fingerprint: if excerpts.is_empty() { 0 } else { FxBuildHasher.hash_one(excerpts) },
            may_be_static: excerpts.iter().any(may_be_static),
        }
    }
}

impl Inside {
    pub fn new(source: &Expanded, item: Range<usize>, cache: &Cache) -> Self {
        let origin = location_of(&source.tokens[item.clone()]);
        let mut asides = asides_within(&source.asides, item.clone(), origin).peekable();
        if asides.peek().is_none() {
            return Self::default();
        }
        let mut hasher = FxHasher::default();
        for aside in asides {
            (aside.tokens.start - item.start..aside.tokens.end.min(item.end) - item.start).hash(&mut hasher);
            hash_aside(aside, &mut hasher);
        }
        let mut excerpts = None;
        let summary = derive(source, (origin, hasher.finish()), cache, |macros| {
            Abstract::new(excerpts.insert(Excerpt::all_within(&source.asides, macros, item, origin)))
        });
        Self { summary: Some(summary), excerpts }
    }

    pub fn summary(&self) -> &Abstract {
        static NONE: Abstract = Abstract { words: Vec::new(), fingerprint: 0, may_be_static: false };
        self.summary.as_ref().map_or(&NONE, |summary| &summary.value)
    }

    pub fn with_excerpts<T>(
        &self,
        source: &Expanded,
        item: Range<usize>,
        run: impl FnOnce(&[Excerpt]) -> T,
    ) -> T {
        match &self.excerpts {
            Some(excerpts) => run(excerpts),
            None => {
                let origin = location_of(&source.tokens[item.clone()]);
                run(&Excerpt::all_within(&source.asides, &source.definitions.consult(), item, origin))
            }
        }
    }
}

impl Outside {
    pub fn new(source: &Expanded, items: &[Item], cache: &Cache) -> Self {
        let mut outside = Self::default();
        // A table may hold thousands of asides, and is outlined once.
        let mut outlined = FxHashSet::default();
        let mut next = 0;
        for aside in &source.asides {
            next += items[next..].iter().take_while(|item| item.tokens.end <= aside.tokens.start).count();
            let holder = items.get(next).filter(|item| {
                let origin = location_of(&source.tokens[item.tokens.clone()]);
                asides_within(std::slice::from_ref(aside), item.tokens.clone(), origin).next().is_some()
            });
            let covers_function = || {
                let end = aside.tokens.end.max(aside.tokens.start + 1);
                let mut covered = items[next..].iter().take_while(|item| item.tokens.start < end);
                covered.any(|item| matches!(item.kind, ItemKind::Function { .. }))
            };
            if holder.map_or_else(
                || !aside.text.is_empty() && !covers_function(),
                |item| item.kind == ItemKind::Declaration,
            ) {
                outside.varying.add(aside, &source.tokens);
            }
            match holder {
                _ if aside.kind == AsideKind::Linkage => outside.read(source, aside, Reading::Symbols, cache),
                Some(Item { kind: ItemKind::Function { .. }, .. }) => {}
                // Members, enumerators and parameters are declared there, and nothing is used.
                Some(Item { kind: ItemKind::Declaration, tokens })
                    if aside.tokens.end < tokens.end && !has_value(&source.tokens[tokens.clone()]) => {}
                Some(item) => {
                    outside.read(source, aside, Reading::Whole, cache);
                    // Another build gives these variables other values.
                    if aside.kind != AsideKind::Settled && outlined.insert(item.tokens.start) {
                        let own = &source.tokens[item.tokens.clone()];
                        let declarators = Outliner::default().outline(Tokens(own)).declarators;
                        outside.inactive.mentions.extend(declarators.iter().map(|&at| own[at].text));
                    }
                }
                None => outside.read(source, aside, Reading::Items, cache),
            }
        }
        if !outside.varying.arrays.is_empty() {
            for item in items.iter().filter(|item| item.kind == ItemKind::Declaration) {
                outside.varying.spread(&source.tokens[item.tokens.clone()]);
            }
        }
        let items = items.iter().map(|item| &source.tokens[item.tokens.clone()]);
        for assembly in items.filter(|item| is_assembly(item) && !super::is_system(item)) {
            outside.inactive.mentions.extend(used_names(assembly));
        }
        outside
    }

    fn read(&mut self, source: &Expanded, aside: &Aside, reading: Reading, cache: &Cache) {
        if aside.text.is_empty() && !matches!(aside.kind, AsideKind::Contested(_)) {
            return;
        }
        let mut hasher = FxHasher::default();
        reading.hash(&mut hasher);
        hash_aside(aside, &mut hasher);
        let part = derive(source, (aside.location, hasher.finish()), cache, |macros| {
            let mut inactive = Inactive::default();
            match reading {
                Reading::Symbols => inactive.add_symbols(aside, macros),
                Reading::Whole => inactive.add_whole(aside, macros),
                Reading::Items => inactive.add_items(aside, macros),
            }
            inactive
        });
        self.inactive.include(&part.value);
        if aside.location.file != source.file {
            self.parts.push(part);
        }
    }
}

/// What another unit has made from the same text of a header, if it fits, or else a new value.
pub fn share<T: Send + Sync + 'static>(
    source: &Expanded,
    (place, contents): (Location, u64),
    cache: &Cache,
    fits: impl Fn(&T) -> bool,
    make: impl FnOnce() -> T,
) -> Arc<T> {
    if place.file == source.file {
        return Arc::new(make());
    }
    let key = [FxBuildHasher.hash_one(place), contents].map(u64::to_le_bytes);
    cache.held_or(Digest::of_bytes(key.as_flattened()), fits, make)
}

fn derive<T: Send + Sync + 'static>(
    source: &Expanded,
    (place, contents): (Location, u64),
    cache: &Cache,
    make: impl FnOnce(&Consultation) -> T,
) -> Arc<Derived<T>> {
    let work_out = || {
        let macros = source.definitions.consult();
        let value = make(&macros);
        macros.conclude(value)
    };
    share(source, (place, contents), cache, |it: &Derived<T>| it.holds_for(&source.definitions), work_out)
}

fn hash_aside(aside: &Aside, hasher: &mut FxHasher) {
    (aside.kind, aside.location, aside.replaces, aside.text.len()).hash(hasher);
    for token in &*aside.text {
        (token.text, token.kind, token.flags).hash(hasher);
    }
}

fn is_assembly(item: &[Token]) -> bool {
    item[0].text.trim_matches('_') == "asm"
}

fn has_value(declaration: &[Token]) -> bool {
    let tokens = Tokens(declaration);
    tokens.outermost(0..declaration.len()).any(|at| tokens.text(at) == "=")
}
