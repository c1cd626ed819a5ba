//! Which items of a unit are read. Most of what headers declare is never used, and is never parsed.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::location_of;
use crate::lower::unseen::{Excerpt, Inactive, asides_within, used_names};
use crate::preprocess::{AsideKind, Expanded, Token, TokenFlags, TokenKind};
use crate::source::{FileId, Location, Name};
use crate::syntax::{Item, ItemKind, Modifiers, Outline, Outliner, Tokens};

/// An edit that mentions an unread name has the unit read again. With more tokens than this that takes too
/// long, while reading every declaration at once adds little.
const LARGE_UNIT: usize = 200_000;

pub struct Selection {
    /// In order, each function with its asides.
    pub items: Vec<(Item, Outline, Vec<Excerpt>)>,
    pub inactive: Inactive,
    /// The names that the other items declare.
    pub unread: FxHashSet<Name>,
    /// The project's functions among the other items.
    pub skipped: Vec<Location>,
}

/// The items that matter by themselves, and every declaration of a name that a selected item mentions.
pub fn select(source: &Expanded, items: Vec<Item>, is_wanted: impl Fn(FileId) -> bool) -> Selection {
    let tokens = &source.tokens;
    let own = |item: &Item| &tokens[item.tokens.clone()];
    let mut outliner = Outliner::default();
    let outlines: Vec<_> = items.iter().map(|item| outliner.outline(head(own(item), item.kind))).collect();
    let mut declaring: FxHashMap<Name, SmallVec<[u32; 2]>> = FxHashMap::default();
    let mut pending = Vec::new();
    // What a file declares itself is always read, so that no edit of a body changes which of it is.
    let is_own = |item: &Item| is_wanted(own(item)[0].file);
    for (index, (item, outline)) in (0..).zip(items.iter().zip(&outlines)) {
        for &at in outline.declarators.iter().chain(&outline.others) {
            declaring.entry(own(item)[at].text).or_default().push(index);
        }
        if !is_system(own(item)) && (matters(item.kind, outline) || is_own(item)) {
            pending.push(index);
        }
    }
    if tokens.len() > LARGE_UNIT {
        let is_declaration = |&index: &u32| items[index as usize].kind == ItemKind::Declaration;
        pending.extend(declaring.values().filter(|items| items.iter().all(is_declaration)).flatten());
    }
    let inactive = outside_functions(source, &items);
    pending.extend(inactive.mentions.iter().filter_map(|name| declaring.remove(name)).flatten());
    let mut excerpts: Vec<Vec<Excerpt>> = items.iter().map(|_| Vec::new()).collect();
    let mut is_selected = vec![false; items.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_selected[index as usize], true) {
            let (item, excerpts) = (&items[index as usize], &mut excerpts[index as usize]);
            if matches!(item.kind, ItemKind::Function { .. }) {
                let (range, origin) = (item.tokens.clone(), location_of(own(item)));
                *excerpts = Excerpt::all_within(&source.asides, &source.definitions, range, origin);
            }
            let all = own(item).iter().chain(excerpts.iter().flat_map(|excerpt| &excerpt.reach.tokens));
            let words = all.filter(|token| token.kind == TokenKind::Identifier);
            pending.extend(words.flat_map(mentioned).filter_map(|name| declaring.remove(&name)).flatten());
        }
    }
    declaring.retain(|_, items| items.iter().any(|&index| !is_selected[index as usize]));
    let mut selection = Selection {
        items: Vec::new(),
        inactive,
        unread: declaring.into_keys().collect(),
        skipped: Vec::new(),
    };
    for (((item, outline), excerpts), is_selected) in
        items.into_iter().zip(outlines).zip(excerpts).zip(is_selected)
    {
        if is_selected {
            selection.items.push((item, outline, excerpts));
        } else if matches!(item.kind, ItemKind::Function { .. }) && !is_system(own(&item)) {
            selection.skipped.push(location_of(own(&item)));
        }
    }
    selection
}

/// Reads the asides that are not part of a function.
fn outside_functions(source: &Expanded, items: &[Item]) -> Inactive {
    let mut inactive = Inactive::default();
    // A table may hold thousands of asides, and is outlined once.
    let mut outlined = FxHashSet::default();
    for aside in &source.asides {
        let item = items.get(items.partition_point(|item| item.tokens.end <= aside.tokens.start));
        let holder = item.filter(|item| {
            let origin = location_of(&source.tokens[item.tokens.clone()]);
            asides_within(std::slice::from_ref(aside), item.tokens.clone(), origin).next().is_some()
        });
        let covers_function = || {
            let later = &items[items.partition_point(|item| item.tokens.end <= aside.tokens.start)..];
            let mut covered = later
                .iter()
                .take_while(|item| item.tokens.start < aside.tokens.end.max(aside.tokens.start + 1));
            covered.any(|item| matches!(item.kind, ItemKind::Function { .. }))
        };
        if holder.map_or_else(
            || !aside.text.is_empty() && !covers_function(),
            |item| item.kind == ItemKind::Declaration,
        ) {
            inactive.varying.add(aside, &source.tokens);
        }
        match holder {
            _ if aside.kind == AsideKind::Linkage => inactive.add_symbols(aside, &source.definitions),
            Some(Item { kind: ItemKind::Function { .. }, .. }) => {}
            // Members, enumerators and parameters are declared there, and nothing is used.
            Some(Item { kind: ItemKind::Declaration, tokens })
                if aside.tokens.end < tokens.end && !has_value(&source.tokens[tokens.clone()]) => {}
            Some(item) => {
                inactive.add_whole(aside, &source.definitions);
                // Another build gives these variables other values.
                if aside.kind != AsideKind::Settled && outlined.insert(item.tokens.start) {
                    let own = &source.tokens[item.tokens.clone()];
                    let declarators = Outliner::default().outline(Tokens(own)).declarators;
                    inactive.mentions.extend(declarators.iter().map(|&at| own[at].text));
                }
            }
            None => inactive.add_items(aside, &source.definitions),
        }
    }
    if !inactive.varying.arrays.is_empty() {
        for item in items.iter().filter(|item| item.kind == ItemKind::Declaration) {
            inactive.varying.spread(&source.tokens[item.tokens.clone()]);
        }
    }
    let items = items.iter().map(|item| &source.tokens[item.tokens.clone()]);
    for assembly in items.filter(|item| item[0].text.trim_matches('_') == "asm" && !is_system(item)) {
        inactive.mentions.extend(used_names(assembly));
    }
    inactive
}

fn has_value(declaration: &[Token]) -> bool {
    let tokens = Tokens(declaration);
    tokens.outermost(0..declaration.len()).any(|at| tokens.text(at) == "=")
}

fn head(item: &[Token], kind: ItemKind) -> Tokens<'_> {
    match kind {
        ItemKind::Function { head_end, .. } => Tokens(&item[..head_end]),
        _ => Tokens(item),
    }
}

/// Whether an item may be part of the program although nothing in its unit refers to it.
fn matters(kind: ItemKind, outline: &Outline) -> bool {
    match kind {
        ItemKind::Function { .. } => {
            outline.defines || !outline.modifiers.contains(Modifiers::STATIC | Modifiers::INLINE)
        }
        ItemKind::Declaration => outline.defines,
        ItemKind::Broken => true,
    }
}

/// A word's own name, and for a builtin the library function whose declaration it borrows.
pub fn mentioned(word: &Token) -> impl Iterator<Item = Name> {
    std::iter::once(word.text).chain(word.text.strip_prefix("__builtin_").map(Name::from))
}

/// Judged by the last token, since the first may come from a system header's macro.
pub fn is_system(item: &[Token]) -> bool {
    item.last().is_some_and(|last| last.flags.contains(TokenFlags::SYSTEM))
}
