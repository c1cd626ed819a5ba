//! The definitions of structs in a file, as they are written.

use super::spelling::File;
use crate::ir::Record;
use crate::preprocess::TokenKind;
use crate::source::{Name, Span};

pub struct Declaration {
    pub tag: Option<Name>,
    /// What is declared after its closing brace: types, variables or members.
    pub declarators: Vec<Name>,
    /// The words in its body that may name a member, in all builds.
    pub members: Vec<(Name, Span)>,
}

impl Declaration {
    pub fn name(&self) -> Option<Name> {
        self.tag.or(self.declarators.first().copied())
    }

    pub fn member(&self, name: Name) -> Option<Span> {
        self.members.iter().find(|(member, _)| *member == name).map(|&(_, span)| span)
    }

    /// Whether a record may be what some unit made of it. A macro may add members.
    pub fn may_be(&self, key: Name, record: &Record) -> bool {
        let names: Vec<_> = record.members.iter().filter_map(|member| member.name).collect();
        let written = names.iter().filter(|&&name| self.member(name).is_some()).count();
        self.tag.map_or(key.starts_with("anonymous."), |tag| tag == key) && 2 * written > names.len()
    }
}

impl File {
    pub fn structs(&self) -> Vec<Declaration> {
        let keywords = (0..self.tokens.len()).filter(|&at| self.text(at) == "struct");
        keywords.filter_map(|at| self.struct_at(at)).collect()
    }

    fn struct_at(&self, keyword: usize) -> Option<Declaration> {
        let tag = self.word(keyword + 1);
        let open = keyword + 1 + usize::from(tag.is_some());
        if self.text(open) != "{" {
            return None;
        }
        let (mut members, mut depth) = (Vec::new(), 0);
        for (at, token) in self.tokens.iter().enumerate().skip(open) {
            depth += i32::from(token.text == "{") - i32::from(token.text == "}");
            if depth == 0 {
                return Some(Declaration { tag, declarators: self.declarators_from(at + 1), members });
            }
            let ends_declarator =
                matches!(self.text(at + 1), ";" | "," | ":" | "[" | ")") || self.text(at - 1) == "*";
            if depth == 1 && token.kind == TokenKind::Identifier && ends_declarator {
                members.push((token.text, token.span));
            }
        }
        None
    }

    /// The names that a declaration gives, from just after its type.
    pub fn declarators_from(&self, mut at: usize) -> Vec<Name> {
        let mut names = Vec::new();
        loop {
            while matches!(self.text(at), "*" | "(" | "const" | "volatile" | "restrict") {
                at += 1;
            }
            // In a list of parameters, another type follows the comma.
            let is_type = !names.is_empty() && !matches!(self.text(at + 1), "," | ";" | "=" | "[");
            let Some(name) = self.word(at).filter(|_| !is_type) else { return names };
            names.push(name);
            let mut depth = 0;
            while depth > 0 || self.text(at) != "," {
                depth += i32::from(matches!(self.text(at), "(" | "["))
                    - i32::from(matches!(self.text(at), ")" | "]"));
                if depth < 0 || matches!(self.text(at), ";" | "{" | "}" | "") {
                    return names;
                }
                at += 1;
            }
            at += 1;
        }
    }
}
