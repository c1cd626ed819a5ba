//! Which items of a unit are read. Most of what headers declare is never used, and is never parsed.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::preprocess::{Token, TokenFlags, TokenKind};
use crate::source::{FileId, Name};
use crate::syntax::{Item, ItemKind, Outline, Outliner, Tokens};

pub struct Selection {
    /// In order.
    pub items: Vec<(Item, Outline)>,
    /// The names that the other items declare.
    pub unread: FxHashSet<Name>,
}

/// The project's definitions, and every declaration of a name that a selected item mentions.
pub fn select(tokens: &[Token], items: Vec<Item>, main_file: FileId) -> Selection {
    let mut outliner = Outliner::default();
    let mut declaring: FxHashMap<Name, SmallVec<[u32; 2]>> = FxHashMap::default();
    let mut outlines = Vec::with_capacity(items.len());
    let mut pending = Vec::new();
    for (index, item) in (0..).zip(&items) {
        let own = &tokens[item.tokens.clone()];
        let (head, is_definition) = match item.kind {
            ItemKind::Function { head_end, .. } => (&own[..head_end], true),
            _ => (own, false),
        };
        let outline = outliner.outline(Tokens(head));
        for &at in outline.declarators.iter().chain(&outline.others) {
            declaring.entry(own[at].text).or_default().push(index);
        }
        let matters =
            is_definition || outline.defines || item.kind == ItemKind::Broken || own[0].file == main_file;
        if matters && !is_system(own) {
            pending.push(index);
        }
        outlines.push(outline);
    }
    let mut is_selected = vec![false; items.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut is_selected[index as usize], true) {
            let words = tokens[items[index as usize].tokens.clone()]
                .iter()
                .filter(|it| it.kind == TokenKind::Identifier);
            pending.extend(words.flat_map(mentioned).filter_map(|name| declaring.remove(&name)).flatten());
        }
    }
    declaring.retain(|_, items| items.iter().any(|&index| !is_selected[index as usize]));
    let all = items.into_iter().zip(outlines).zip(is_selected);
    Selection {
        items: all.filter_map(|(item, keep)| keep.then_some(item)).collect(),
        unread: declaring.into_keys().collect(),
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
