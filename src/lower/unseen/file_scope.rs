//! What the asides outside function bodies use.

use rustc_hash::FxHashSet;

use super::excerpt::used_names;
use crate::preprocess::{Aside, AsideKind, Definitions, Token, TokenKind};
use crate::source::Name;
use crate::syntax::{ItemKind, Tokens, split};

#[derive(Default)]
pub struct Inactive {
    /// What another build's functions and initialisers may use.
    pub mentions: FxHashSet<Name>,
}

impl Inactive {
    /// Adds an aside that stands between items.
    pub fn add_items(&mut self, aside: &Aside, definitions: &Definitions) {
        if aside.kind != AsideKind::Conditional {
            return self.add_whole(aside, definitions);
        }
        let mut used = Vec::new();
        for branch in aside.text.split(|token| token.text == "#") {
            for item in split(Tokens(branch)) {
                let tokens = &branch[item.tokens];
                match item.kind {
                    ItemKind::Function { body, .. } => used.extend(&tokens[body..]),
                    ItemKind::Declaration if only_declares(tokens) => {}
                    _ => used.extend(tokens),
                }
            }
        }
        if !used.is_empty() {
            self.add_whole(&Aside { text: used.into(), ..aside.clone() }, definitions);
        }
    }

    /// Adds an aside all of whose names may be used.
    pub fn add_whole(&mut self, aside: &Aside, definitions: &Definitions) {
        if let Some(reach) = definitions.reach(aside) {
            self.mentions.extend(used_names(&reach.tokens));
        }
    }
}

/// Whether a declaration has no initialiser, no name for the linker, and is not the use of a macro.
fn only_declares(declaration: &[Token]) -> bool {
    Tokens(declaration).text(1) != "("
        && declaration.iter().all(|token| token.text != "=" && token.kind != TokenKind::String)
}
