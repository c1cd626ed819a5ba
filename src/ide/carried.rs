//! Liveness that outlasts an edit: all of it if every token is as it was, and that of the other functions if
//! none of them can observe the edit.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Heap;
use crate::preprocess::{Lexer, Token, TokenFlags};
use crate::source::{FileId, Location, Span, Text};
use crate::workspace::Snapshot;

/// The last liveness of the whole program, with what it was made from.
#[derive(Clone)]
pub(super) struct Earlier {
    pub heap: Arc<Heap>,
    pub analysed: Arc<Snapshot>,
}

/// The liveness of an earlier snapshot, and where its code stands now.
pub(super) struct Carried {
    pub heap: Arc<Heap>,
    /// For each file that differs, the old and the new start of each stretch that has moved as one.
    moves: FxHashMap<FileId, Vec<[u32; 2]>>,
    /// The old and the new place of each definition whose answers do not carry over.
    edited: Vec<[Location; 2]>,
}

impl Carried {
    /// `None` if a token differs. Nothing but the texts of the same files may.
    pub fn with_same_tokens(Earlier { heap, analysed }: &Earlier, now: &Snapshot) -> Option<Self> {
        let mut moves = FxHashMap::default();
        for (file, old, new) in analysed.edits_until(now)? {
            let program = &analysed.program;
            let starts =
                program.function_ids().map(|id| program.definition(id).location).filter(|it| it.file == file);
            let same = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count() as u32;
            let start = starts.map(|it| it.span.start).filter(|&start| start < same).max().unwrap_or(0);
            moves.insert(file, align(file, [old, new], start)?);
        }
        Some(Self { heap: heap.clone(), moves, edited: Vec::new() })
    }

    /// `None` if a function that was not edited can tell.
    pub fn around_edits(heap: &Arc<Heap>, now: &Snapshot) -> Option<Self> {
        let revision = heap.revision(now)?;
        let places = |id| [heap.program(), &now.program].map(|program| program.definition(id).location);
        let mut moves: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for [old, new] in now.program.function_ids().map(places) {
            moves.entry(old.file).or_default().push([old.span.start, new.span.start]);
        }
        for starts in moves.values_mut() {
            starts.sort_unstable();
            starts.dedup();
        }
        Some(Self { heap: heap.clone(), moves, edited: revision.edited.into_iter().map(places).collect() })
    }

    /// Where the edited definitions are now.
    pub fn edited(&self) -> impl Iterator<Item = Location> {
        self.edited.iter().map(|&[_, new]| new)
    }

    /// Like `forward`, but a place in an edited definition has gone.
    pub fn kept(&self, place: Location) -> Option<Location> {
        let is_edited = |[old, _]: &[Location; 2]| old.file == place.file && old.span.covers(place.span);
        (!self.edited.iter().any(is_edited)).then(|| self.forward(place))
    }

    /// Where a place of the analysed text is now.
    pub fn forward(&self, Location { file, span }: Location) -> Location {
        let Some(moves) = self.moves.get(&file) else { return Location { file, span } };
        // An offset moves with the last token that starts before `limit`.
        let shifted =
            |offset: u32, limit: u32| match moves.partition_point(|pair| pair[0] < limit).checked_sub(1) {
                Some(index) => moves[index][1] + (offset - moves[index][0]),
                None => offset,
            };
        let end = shifted(span.end, span.end);
        let start = if span.len() == 0 { end } else { shifted(span.start, span.start + 1) };
        Location { file, span: Span::new(start.min(end), end) }
    }
}

/// Pairs the tokens of two texts from an offset at which both start one, until only equal text is left.
fn align(file: FileId, texts: [&Text; 2], start: u32) -> Option<Vec<[u32; 2]>> {
    let [old, new] = texts;
    let tail = old.bytes().rev().zip(new.bytes().rev()).take_while(|(old, new)| old == new).count();
    let (mut lexers, mut pairs, mut in_directive) =
        (texts.map(|text| Lexer::new(file, text, start)), Vec::new(), false);
    loop {
        let [a, b] = match lexers.each_mut().map(Lexer::token) {
            [Some(a), Some(b)] if a.text == b.text => [a, b],
            [None, None] => return Some(pairs),
            _ => return None,
        };
        // Line ends delimit directives, and a space tells `F(x)` from `F (x)` in one.
        let starts_line = |token: Token| token.flags.contains(TokenFlags::LINE_START);
        let is_spaced = |token: Token| token.flags.intersects(TokenFlags::SPACING);
        if (in_directive || a.text == "#") && (starts_line(a), is_spaced(a)) != (starts_line(b), is_spaced(b))
        {
            return None;
        }
        in_directive = if starts_line(a) { a.text == "#" } else { in_directive };
        pairs.push([a.span.start, b.span.start]);
        let left = old.len() - a.span.start as usize;
        if left <= tail && left == new.len() - b.span.start as usize {
            return Some(pairs);
        }
    }
}
