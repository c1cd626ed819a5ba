//! Declarations that mean something else in another build, in a way that moves pointers.

use rustc_hash::FxHashSet;

use crate::preprocess::{Aside, AsideKind, Token};
use crate::source::Name;
use crate::syntax::Tokens;

#[derive(Default)]
pub struct Varying {
    /// Enumerators that follow a conditional in their list, or that another branch declares too.
    pub constants: FxHashSet<Name>,
    /// Typedefs, members and variables that are arrays in one build and pointers in another.
    pub arrays: FxHashSet<Name>,
}

impl Varying {
    /// `tokens` are those of the whole unit, and the aside lies outside any function.
    pub fn add(&mut self, aside: &Aside, tokens: &[Token]) {
        if aside.kind != AsideKind::Conditional {
            return;
        }
        let (active, inactive) = (&tokens[aside.tokens.clone()], &*aside.text);
        for (one, other) in [(active, inactive), (inactive, active)] {
            let pointers: FxHashSet<Name> = declarators(other, |before, _| before == "*").collect();
            if !pointers.is_empty() {
                self.arrays
                    .extend(declarators(one, |_, after| after == "[").filter(|name| pointers.contains(name)));
            }
        }
        if active.iter().any(|token| token.text == "enum") {
            let elsewhere: FxHashSet<Name> = enumerators(inactive).collect();
            self.constants.extend(enumerators(active).filter(|name| elsewhere.contains(name)));
        }
        let tokens = Tokens(tokens);
        let Some(open) = (0..aside.tokens.start).rev().find(|&at| matches!(tokens.text(at), "{" | "}" | ";"))
        else {
            return;
        };
        if tokens.text(open) == "{" && (open.saturating_sub(2)..open).any(|at| tokens.text(at) == "enum") {
            let rest = aside.tokens.start..tokens.after_group(open);
            self.constants.extend(
                rest.filter(|&at| matches!(tokens.text(at - 1), "{" | ",")).filter_map(|at| tokens.name(at)),
            );
        }
    }

    /// Adds what a declaration declares with a type that varies.
    pub fn spread(&mut self, declaration: &[Token]) {
        for part in declaration.split(|token| matches!(token.text.as_str(), ";" | "{" | "}")) {
            if let Some(at) = part.iter().position(|token| self.arrays.contains(&token.text)) {
                let declared = Tokens(&part[at..]);
                self.arrays.extend(
                    (1..declared.0.len())
                        .filter(|&at| declared.text(at - 1) != "*")
                        .filter_map(|at| declared.name(at)),
                );
            }
        }
    }
}

/// The names that stand as enumerators do, and some others.
fn enumerators(text: &[Token]) -> impl Iterator<Item = Name> {
    let tokens = Tokens(text);
    let stands = move |&at: &usize| {
        matches!(tokens.text(at - 1), "{" | ",") && matches!(tokens.text(at + 1), "=" | "," | "}")
    };
    (1..text.len()).filter(stands).filter_map(move |at| tokens.name(at))
}

/// The names outside parentheses whose neighbours pass a test.
fn declarators(text: &[Token], test: fn(&str, &str) -> bool) -> impl Iterator<Item = Name> {
    let (tokens, mut depth) = (Tokens(text), 0);
    (1..text.len()).filter_map(move |at| {
        depth += i32::from(tokens.text(at) == "(") - i32::from(tokens.text(at) == ")");
        let is_last = matches!(tokens.text(at + 1), ";" | "," | "[");
        tokens.name(at).filter(|_| depth == 0 && is_last && test(tokens.text(at - 1), tokens.text(at + 1)))
    })
}
