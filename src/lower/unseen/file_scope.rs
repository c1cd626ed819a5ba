//! What the asides outside function bodies use.

use rustc_hash::FxHashSet;

use super::{member_names, used_names};
use crate::ir::Linkage;
use crate::models;
use crate::preprocess::{Aside, AsideKind, Consultation, Token, TokenKind};
use crate::source::Name;
use crate::syntax::{ItemKind, Modifiers, Outliner, Tokens, split};

#[derive(Default)]
pub struct Inactive {
    /// What another build's functions and initialisers may use.
    pub mentions: FxHashSet<Name>,
    /// The members and tags that they name.
    pub members: FxHashSet<Name>,
    /// The functions that another build, or the linker, may define otherwise.
    pub replaceable: Vec<(Name, Linkage)>,
}

impl Inactive {
    pub fn include(&mut self, other: &Self) {
        self.mentions.extend(&other.mentions);
        self.members.extend(&other.members);
        self.replaceable.extend(&other.replaceable);
    }

    /// Adds an aside that stands between items.
    pub fn add_items(&mut self, aside: &Aside, definitions: &Consultation) {
        if aside.kind != AsideKind::Conditional {
            return self.add_whole(aside, definitions);
        }
        let mut used = Vec::new();
        for branch in aside.text.split(|token| token.text == "#") {
            for item in split(Tokens(branch)) {
                let tokens = &branch[item.tokens];
                match item.kind {
                    ItemKind::Function { head_end, body } => {
                        self.add_definition(Tokens(&tokens[..head_end]), definitions);
                        self.members.extend(member_names(&tokens[..head_end]));
                        used.extend(&tokens[body..]);
                    }
                    ItemKind::Declaration if only_declares(tokens) => {}
                    _ => used.extend(tokens),
                }
            }
        }
        if !used.is_empty() {
            self.add_whole(&Aside { text: used.into(), ..aside.clone() }, definitions);
        }
    }

    fn add_definition(&mut self, head: Tokens, definitions: &Consultation) {
        let outline = Outliner::default().outline(head);
        let linkage =
            if outline.modifiers.contains(Modifiers::STATIC) { Linkage::Internal } else { Linkage::External };
        // A macro may stand before the name, or around it.
        let opens =
            |at: usize| head.text(at + 1) == "(" || (head.text(at + 1), head.text(at + 2)) == (")", "(");
        for name in (0..head.0.len()).filter(|&at| opens(at)).filter_map(|at| head.name(at)) {
            // Another build's copy of a library function is taken to do what the manual says.
            let names =
                definitions.renamings(name).chain([name]).filter(|&name| models::model(name).is_none());
            self.replaceable.extend(names.map(|name| (name, linkage)));
        }
    }

    /// Adds a pragma by which the linker may take any of its names for another.
    pub fn add_symbols(&mut self, aside: &Aside, definitions: &Consultation) {
        for name in used_names(&aside.text) {
            for name in definitions.renamings(name).chain([name]) {
                self.mentions.insert(name);
                self.replaceable.push((name, Linkage::External));
            }
        }
    }

    /// Adds an aside all of whose names may be used.
    pub fn add_whole(&mut self, aside: &Aside, definitions: &Consultation) {
        if let Some(reach) = definitions.reach(aside) {
            self.mentions.extend(used_names(&reach.tokens));
            self.members.extend(member_names(&reach.tokens));
        }
    }
}

/// Whether a declaration has no initialiser, no name for the linker, and is not the use of a macro.
fn only_declares(declaration: &[Token]) -> bool {
    Tokens(declaration).text(1) != "("
        && declaration.iter().all(|token| token.text != "=" && token.kind != TokenKind::String)
}
