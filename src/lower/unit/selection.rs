//! Which items of a unit are read. Most of what headers declare is never used, and is never parsed.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::asides::{Inside, Outside};
use super::location_of;
use crate::cache::Cache;
use crate::preprocess::{Expanded, Token, TokenFlags, TokenKind};
use crate::source::{FileId, Location, Name};
use crate::syntax::{Item, ItemKind, Modifiers, Outline, Outliner, Tokens};

/// An edit that mentions an unread name has the unit read again. In a file with more tokens of its own
/// than this, that takes too long, while reading every declaration at once adds little.
const LARGE_FILE: usize = 100_000;

pub struct Selection {
    /// In order, each function with its asides.
    pub items: Vec<(Item, Outline, Inside)>,
    pub outside: Outside,
    /// The names that the other items declare.
    pub unread: FxHashSet<Name>,
    /// The project's functions among the other items.
    pub skipped: Vec<Location>,
}

/// The items that matter by themselves, and every declaration of a name that a selected item mentions.
pub fn select(
    source: &Expanded,
    items: Vec<Item>,
    is_wanted: impl Fn(FileId) -> bool,
    cache: &Cache,
) -> Selection {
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
    let own_tokens =
        items.iter().filter(|item| own(item)[0].file == source.file).map(|item| item.tokens.len());
    if own_tokens.sum::<usize>() > LARGE_FILE {
        let is_declaration = |&index: &u32| items[index as usize].kind == ItemKind::Declaration;
        pending.extend(declaring.values().filter(|items| items.iter().all(is_declaration)).flatten());
    }
    let outside = Outside::new(source, &items, cache);
    pending.extend(outside.inactive.mentions.iter().filter_map(|name| declaring.remove(name)).flatten());
    let mut asides: Vec<Inside> = items.iter().map(|_| Inside::default()).collect();
    let mut is_selected = vec![false; items.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_selected[index as usize], true) {
            let (item, asides) = (&items[index as usize], &mut asides[index as usize]);
            if matches!(item.kind, ItemKind::Function { .. }) {
                *asides = Inside::new(source, item.tokens.clone(), cache);
            }
            let written = own(item).iter().filter(|token| token.kind == TokenKind::Identifier);
            let words = written.map(|token| token.text).chain(asides.summary().words.iter().copied());
            pending.extend(words.flat_map(mentioned).filter_map(|name| declaring.remove(&name)).flatten());
        }
    }
    declaring.retain(|_, items| items.iter().any(|&index| !is_selected[index as usize]));
    let mut selection = Selection {
        items: Vec::new(),
        outside,
        unread: declaring.into_keys().collect(),
        skipped: Vec::new(),
    };
    for (((item, outline), asides), is_selected) in
        items.into_iter().zip(outlines).zip(asides).zip(is_selected)
    {
        if is_selected {
            selection.items.push((item, outline, asides));
        } else if matches!(item.kind, ItemKind::Function { .. }) && !is_system(own(&item)) {
            selection.skipped.push(location_of(own(&item)));
        }
    }
    selection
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
pub fn mentioned(word: Name) -> impl Iterator<Item = Name> {
    std::iter::once(word).chain(word.strip_prefix("__builtin_").map(Name::from))
}

/// Judged by the last token, since the first may come from a system header's macro.
pub fn is_system(item: &[Token]) -> bool {
    item.last().is_some_and(|last| last.flags.contains(TokenFlags::SYSTEM))
}
