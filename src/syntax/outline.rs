//! What a declaration may declare, found without parsing it, so that unused ones are never parsed.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::keyword::Keyword;
use super::{Modifiers, Tokens};
use crate::source::Name;

#[derive(Debug, Default)]
pub struct Outline {
    /// The indices of at least every variable, function and typedef name that it declares.
    pub declarators: SmallVec<[usize; 2]>,
    /// The indices of at least every tag and enumerator that it defines.
    pub others: SmallVec<[usize; 2]>,
    pub modifiers: Modifiers,
    /// It may define a variable, an alias or a constructor, and so matters even if nothing refers to it.
    pub defines: bool,
}

/// Outlines the declarations of one unit, in order.
#[derive(Default)]
pub struct Outliner {
    typedefs: FxHashSet<Name>,
}

impl Outliner {
    pub fn outline(&mut self, tokens: Tokens) -> Outline {
        // A macro that is not declared may define anything.
        let is_macro =
            tokens.name(0).is_some_and(|name| !self.typedefs.contains(&name)) && tokens.text(1) == "(";
        let mut outline = Outline { defines: is_macro, ..Outline::default() };
        let mut at = 0;
        while at < tokens.0.len() {
            at = self.step(tokens, at, &mut outline);
        }
        if outline.modifiers.contains(Modifiers::TYPEDEF) {
            self.typedefs.extend(outline.declarators.iter().map(|&at| tokens.0[at].text));
        } else if !outline.modifiers.contains(Modifiers::EXTERN) {
            outline.defines |= outline.declarators.iter().any(|&at| !is_function(tokens, at));
        }
        outline
    }

    fn step(&self, tokens: Tokens, at: usize, outline: &mut Outline) -> usize {
        match (tokens.keyword(at), tokens.text(at)) {
            (Some(Keyword::Record | Keyword::Enum), _) => tagged(tokens, at, outline),
            (Some(keyword), _) if keyword.takes_operand() => {
                let end = tokens.after_group(at + 1);
                let is_used_unseen = |at| {
                    matches!(
                        tokens.text(at).trim_matches('_'),
                        "alias" | "ifunc" | "constructor" | "destructor" | "used"
                    )
                };
                outline.defines |= (at..end).any(is_used_unseen);
                end
            }
            (Some(Keyword::Modifier(modifier)), _) => {
                outline.modifiers |= *modifier;
                at + 1
            }
            (None, "=") => {
                outline.defines = true;
                let mut value = tokens.outermost(at..tokens.0.len());
                value.find(|&at| tokens.text(at) == ",").unwrap_or(tokens.0.len())
            }
            (None, "[" | "{") => tokens.after_group(at),
            (None, ")") if tokens.text(at + 1) == "(" => tokens.after_group(at + 1),
            (None, _) if tokens.is_word(at) && !self.typedefs.contains(&tokens.0[at].text) => {
                outline.declarators.push(at);
                let has_parameters = tokens.text(at + 1) == "(" && tokens.text(at + 2) != "*";
                if has_parameters { tokens.after_group(at + 1) } else { at + 1 }
            }
            _ => at + 1,
        }
    }
}

fn is_function(tokens: Tokens, name: usize) -> bool {
    let parenthesised = name > 0 && tokens.text(name - 1) == "(" && tokens.text(name + 1) == ")";
    tokens.text(name + 1 + usize::from(parenthesised)) == "("
}

/// Passes over a struct, union or enum specifier, and notes what its body defines.
fn tagged(tokens: Tokens, keyword: usize, outline: &mut Outline) -> usize {
    let (tag, after_tag) = tag(tokens, keyword);
    let Some(open) = body(tokens, after_tag) else { return after_tag };
    outline.others.extend(tag);
    let end = tokens.after_group(open);
    let mut in_enum = tokens.text(keyword) == "enum";
    for at in open + 1..end {
        match tokens.text(at) {
            "enum" => in_enum = true,
            ";" => in_enum = false,
            _ if !tokens.is_word(at) => {}
            _ if tokens.text(at + 1) == "{" => outline.others.push(at),
            _ if in_enum && matches!(tokens.text(at - 1), "{" | "," | "enum") => outline.others.push(at),
            _ => {}
        }
    }
    end
}

fn tag(tokens: Tokens, keyword: usize) -> (Option<usize>, usize) {
    let mut at = keyword + 1;
    loop {
        match tokens.keyword(at) {
            Some(Keyword::Attribute | Keyword::Alignas) => at = tokens.after_group(at + 1),
            None if tokens.text(at) == "[" => at = tokens.after_group(at),
            // The first of two names before a body is a macro from a missing header.
            None if tokens.is_word(at) && tokens.is_word(at + 1) && tokens.text(at + 2) == "{" => at += 1,
            None if tokens.is_word(at) => return (Some(at), at + 1),
            _ => return (None, at),
        }
    }
}

fn body(tokens: Tokens, after_tag: usize) -> Option<usize> {
    let mut at = after_tag;
    if tokens.text(at) == ":" {
        at = (at + 1..).find(|&at| !tokens.is_word(at))?;
    }
    (tokens.text(at) == "{").then_some(at)
}
