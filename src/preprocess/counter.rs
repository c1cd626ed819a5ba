//! Keeps `__COUNTER__` from making a header read differently in each unit.
//!
//! Macros mostly paste it into the names of their own temporaries, as Linux's `min` does. Such a name need
//! only be unique, so in a header it is spelled after the place of the macro's use instead. A segment that
//! shows no value in another way is then the same whatever the counter starts at.

use std::sync::{Arc, LazyLock};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::builtin::Builtin;
use super::macros::Macro;
use super::reader::Reader;
use super::table::{Binding, Table};
use super::{Token, TokenFlags, TokenKind};
use crate::source::Name;

pub static COUNTER: LazyLock<Name> = LazyLock::new(|| Name::from("__COUNTER__"));

/// The uses of `__COUNTER__` in the segment that is being read.
#[derive(Default)]
pub struct Counting {
    pub issued: u32,
    /// The result depends on the values that were issued.
    pub is_shown: bool,
}

impl Counting {
    /// Takes the counter out of what a segment has read and written, if all that it did was move it on.
    /// Gives by how much.
    pub fn detach(self, reads: &mut Vec<Binding>, writes: &mut Vec<Binding>) -> Option<u32> {
        let is_counter = |(name, _): &Binding| *name == *COUNTER;
        let mut uses = reads.iter().chain(&*writes).filter(|it| is_counter(it)).peekable();
        if self.is_shown || uses.peek().is_none() || !uses.all(|(_, it)| next_value(it.as_ref()).is_some()) {
            return None;
        }
        reads.retain(|binding| !is_counter(binding));
        writes.retain(|binding| !is_counter(binding));
        Some(self.issued)
    }
}

fn next_value(definition: Option<&Arc<Macro>>) -> Option<u32> {
    if let Macro::Builtin(Builtin::Counter(value)) = **definition? { Some(value) } else { None }
}

impl Table {
    /// Its next value, unless it has been redefined.
    pub fn counter(&self) -> Option<u32> {
        next_value(self.peek(*COUNTER))
    }

    pub fn set_counter(&mut self, value: u32) {
        self.set(*COUNTER, Some(Arc::new(Macro::Builtin(Builtin::Counter(value)))));
    }
}

impl Reader<'_, '_> {
    /// Renames what the counter has named in one use of a macro, whose tokens and asides start at these.
    pub fn hide_counter(&mut self, first: usize, first_aside: usize) {
        let (state, site) = (&mut *self.state, self.site.0.start);
        if self.depth == 0 || !is_confined(&state.tokens[first..]) {
            state.counting.is_shown = true;
            return;
        }
        let mut names: IndexSet<Name, FxBuildHasher> = IndexSet::default();
        let mut rename = |mut token: Token| {
            if is_counted(&token) {
                token.text = match token.kind {
                    TokenKind::Identifier => {
                        let stem = token.text.replace(|it: char| it.is_ascii_digit(), "");
                        format!("{stem}${site}_{}", names.insert_full(token.text).0).into()
                    }
                    TokenKind::String => "\"\"".into(),
                    _ => "0".into(),
                };
            }
            token
        };
        for token in &mut state.tokens[first..] {
            *token = rename(*token);
        }
        for aside in state.asides[first_aside..].iter_mut().filter(|it| it.text.iter().any(is_counted)) {
            aside.text = aside.text.iter().copied().map(&mut rename).collect();
        }
    }
}

pub fn is_counted(token: &Token) -> bool {
    token.flags.contains(TokenFlags::COUNTED)
}

/// Whether the counter is only in names that are local to the tokens' own blocks.
fn is_confined(tokens: &[Token]) -> bool {
    let (mut depth, mut has_block) = (0, false);
    for (at, token) in tokens.iter().enumerate() {
        if token.is("{") {
            // Other braces may declare members and enumerators, which outlive them.
            has_block |= depth == 0 && at > 0 && (tokens[at - 1].is("(") || tokens[at - 1].text == "do");
            depth += 1;
        } else if token.is("}") {
            depth -= 1;
            has_block &= depth > 0;
        } else if is_counted(token) && !(has_block && token.kind == TokenKind::Identifier) {
            return false;
        }
    }
    depth == 0
}
