//! Declarations: their structure goes to tree-sitter, and their keywords and attributes aside.

use std::ops::Range;

use super::{Keyword, Meaning, Renderer, Until};
use crate::preprocess::TokenKind;
use crate::syntax::{Attribute, BaseType, Modifiers, Specifiers, UNALIGNED, deeper};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Context {
    File,
    Block,
    Member,
    Parameter,
    TypeName,
}

impl Renderer<'_> {
    pub(super) fn declaration(&mut self, context: Context) {
        while self.skip_extension() {}
        let declares_nothing = matches!(self.keyword(), Some(Keyword::StaticAssert | Keyword::Asm))
            && !self.tokens.is_assembly_specifier(self.at);
        if self.text() == ";" || declares_nothing {
            self.at = self.semicolon();
            self.at += usize::from(self.text() == ";");
            return;
        }
        let is_typedef = self.specifiers(context).contains(Modifiers::TYPEDEF);
        let meaning = if is_typedef { Meaning::Type } else { Meaning::Value };
        loop {
            if context == Context::Member && self.text() == ":" {
                self.insert("x");
            }
            self.declarator(context, meaning);
            if self.accept("=") {
                self.expression(Until::Comma);
            }
            if !self.accept(",") {
                break;
            }
        }
        let may_end = match context {
            Context::File => self.is_done(),
            Context::Member => self.text() == "}",
            _ => false,
        };
        if !self.accept(";") && may_end {
            self.insert(";");
        }
    }

    pub(super) fn type_name(&mut self) {
        self.specifiers(Context::TypeName);
        self.declarator(Context::TypeName, Meaning::Value);
    }

    fn specifiers(&mut self, context: Context) -> Modifiers {
        let word = self.out.words.len() as u32;
        let mut found = Specifiers::default();
        while self.attribute(&mut found.attributes) || self.specifier(&mut found, context) {}
        if self.out.words.len() as u32 == word {
            self.insert("int");
        }
        let modifiers = found.modifiers;
        self.out.specifiers.insert(word, found);
        modifiers
    }

    /// Takes one specifier, if one is next.
    fn specifier(&mut self, found: &mut Specifiers, context: Context) -> bool {
        match self.keyword() {
            Some(Keyword::Modifier(Modifiers::ATOMIC)) if self.peek(1) == "(" => {
                found.modifiers |= Modifiers::ATOMIC;
                found.base = BaseType::Of(self.skip_operand());
            }
            Some(Keyword::Typeof) => found.base = BaseType::Of(self.skip_operand()),
            Some(Keyword::BitInt) => found.base = BaseType::BitInt(self.skip_operand()),
            Some(Keyword::Record | Keyword::Enum) => deeper(|| self.tagged(found)),
            Some(Keyword::Modifier(modifier)) => {
                if (found.modifiers & *modifier).contains(Modifiers::LONG) {
                    found.modifiers |= Modifiers::LONG_LONG;
                }
                found.modifiers |= *modifier;
                self.at += 1;
            }
            Some(Keyword::Base(base)) => {
                found.base = base.clone();
                self.at += 1;
            }
            Some(Keyword::Inert | Keyword::Extension) => self.at += 1,
            Some(Keyword::Asm) if self.tokens.is_assembly_specifier(self.at) => self.at += 1,
            Some(_) => return false,
            None => return self.named_specifier(found, context),
        }
        true
    }

    fn named_specifier(&mut self, found: &mut Specifiers, context: Context) -> bool {
        let Some(meaning) = self.meaning(self.at) else { return false };
        if meaning == Meaning::Undeclared && self.skip_macro_before_specifier() {
            return true;
        }
        if found.base != BaseType::Implicit || found.modifiers.intersects(Modifiers::INTEGER) {
            return false;
        }
        let name = self.tokens.0[self.at].text;
        let end = match meaning {
            Meaning::Type => Some(self.at + 1),
            _ => self.guess_type(context, !found.modifiers.is_empty()),
        };
        if let Some(end) = end {
            found.base = BaseType::Named(name);
            self.at = end;
        }
        end.is_some()
    }

    /// Passes over a keyword and its parentheses, and gives what is between them.
    fn skip_operand(&mut self) -> Range<usize> {
        let operand = self.tokens.inside_group(self.at + 1);
        self.at = self.tokens.after_group(self.at + 1);
        operand
    }

    /// Takes one group of attributes, if one is next.
    pub(super) fn attribute(&mut self, found: &mut Vec<Attribute>) -> bool {
        let list = match self.keyword() {
            Some(Keyword::Alignas) => {
                found.push(Attribute { name: "aligned", arguments: self.skip_operand() });
                return true;
            }
            Some(Keyword::Placement) => {
                self.placement(found);
                return true;
            }
            Some(Keyword::Attribute) if self.peek(2) != "(" => self.skip_operand(),
            Some(Keyword::Attribute) => {
                let outer = self.skip_operand();
                self.tokens.inside_group(outer.start)
            }
            None if self.text() == "[" && self.peek(1) == "[" => {
                let list = self.tokens.inside_group(self.at + 1);
                self.at = self.tokens.after_group(self.at);
                list
            }
            _ => return false,
        };
        let tokens = self.tokens;
        for at in tokens.outermost(list).filter(|&at| tokens.is_word(at)) {
            found.push(Attribute {
                name: tokens.text(at).trim_matches('_'),
                arguments: tokens.inside_group(at + 1),
            });
        }
        true
    }

    /// Passes over a word that fixes where something lies, and the address, section or vector after it.
    fn placement(&mut self, found: &mut Vec<Attribute>) {
        found.push(Attribute { name: "section", arguments: 0..0 });
        let may_be_name = self.text() == "@";
        self.at += 1;
        loop {
            match self.tokens.kind(self.at) {
                Some(TokenKind::Number | TokenKind::String) => self.at += 1,
                Some(TokenKind::Identifier) if may_be_name => self.at += 1,
                _ if self.text() == "(" => self.at = self.tokens.after_group(self.at),
                _ => return,
            }
            if !matches!(self.text(), "+" | "-" | "|" | "<<") {
                return;
            }
            self.at += 1;
        }
    }

    fn tagged(&mut self, found: &mut Specifiers) {
        if found.attributes.iter().any(|attribute| attribute.name == UNALIGNED) && self.text() != "enum" {
            found.tag_attributes.push(Attribute { name: "packed", arguments: 0..0 });
        }
        let is_enum = self.text() == "enum";
        found.base = BaseType::Tagged;
        self.emit(if is_enum { "enum" } else { "struct" });
        while self.attribute(&mut found.tag_attributes) {}
        if self.tokens.is_word(self.at) && self.tokens.is_word(self.at + 1) && self.peek(2) == "{" {
            self.skip_macro();
        }
        if self.tokens.name(self.at).is_some() {
            self.emit("x");
        } else if self.text() != "{" && !(is_enum && self.text() == ":" && self.starts_type(1)) {
            // A declarator must not pass for the tag.
            self.insert("@");
        }
        if is_enum && self.text() == ":" && self.starts_type(1) {
            let start = self.at + 1;
            self.at = (start..).find(|&at| !self.tokens.is_word(at)).unwrap_or(start);
            found.underlying = Some(start..self.at);
        }
        if self.accept("{") {
            self.repeat(
                "}",
                |this| if is_enum { this.enumerator() } else { this.declaration(Context::Member) },
            );
            self.accept("}");
            while self.attribute(&mut found.tag_attributes) {}
        }
    }

    fn enumerator(&mut self) {
        if self.tokens.name(self.at).is_some() {
            self.declare(Meaning::Value);
        }
        while self.attribute(&mut Vec::new()) {}
        if self.accept("=") {
            self.expression(Until::Comma);
        }
        self.accept(",");
    }

    /// A whole declarator, with a member's width.
    fn declarator(&mut self, context: Context, meaning: Meaning) {
        let word = self.out.words.len() as u32;
        let mut found = Specifiers::default();
        self.nested_declarator(context, meaning, &mut found);
        if context == Context::Member && self.accept(":") {
            self.expression(Until::Comma);
            while self.attribute(&mut found.attributes) {}
        }
        let says_something =
            !(found.modifiers.is_empty() && found.pointers.is_empty() && found.attributes.is_empty());
        if says_something && self.out.words.len() as u32 > word {
            self.out.specifiers.insert(word, found);
        }
    }

    fn nested_declarator(&mut self, context: Context, meaning: Meaning, found: &mut Specifiers) {
        self.pointers(found);
        if self.text() == "(" && self.opens_declarator(context) {
            // Parentheses that change nothing would make `int (x)` ambiguous.
            let matters = self.tokens.name(self.at + 1).is_none() || self.peek(2) == "*";
            self.keep_or_skip("(", matters);
            deeper(|| self.nested_declarator(context, meaning, found));
            self.keep_or_skip(")", matters);
        } else if context != Context::TypeName && self.tokens.name(self.at).is_some() {
            if context == Context::Member { self.emit("x") } else { self.declare(meaning) }
        }
        self.suffixes(found);
    }

    fn keep_or_skip(&mut self, text: &str, keep: bool) {
        match (self.text() == text, keep) {
            (true, true) => self.emit(text),
            (true, false) => self.at += 1,
            (false, _) => self.insert("@"),
        }
    }

    fn pointers(&mut self, found: &mut Specifiers) {
        loop {
            match self.keyword() {
                Some(Keyword::Modifier(qualifier)) if Modifiers::QUALIFIERS.contains(*qualifier) => {
                    found.pointers.resize(found.stars, Modifiers::empty());
                    if let Some(last) = found.pointers.last_mut() {
                        *last |= *qualifier;
                    }
                    self.at += 1;
                }
                Some(Keyword::Inert) => self.at += 1,
                None if self.accept("*") => found.stars += 1,
                None if self.is_macro_before_name() => self.skip_macro(),
                _ if self.attribute(&mut found.attributes) => {}
                _ => return,
            }
        }
    }

    /// Whether the `(` here groups a declarator, rather than opening a list of parameters.
    fn opens_declarator(&self, context: Context) -> bool {
        let mut at = self.at + 1;
        while self.tokens.keyword(at) == Some(&Keyword::Attribute) {
            at = self.tokens.after_group(at + 1);
        }
        match (context, self.meaning(at)) {
            (Context::File | Context::Block | Context::Member, _) => true,
            (Context::TypeName, Some(Meaning::Undeclared)) => self.is_abstract_pointer(self.at),
            (Context::Parameter, Some(meaning)) => meaning != Meaning::Type,
            _ => matches!(self.tokens.text(at), "*" | "(" | "[" | "__cdecl" | "__stdcall"),
        }
    }

    fn suffixes(&mut self, found: &mut Specifiers) {
        loop {
            match self.text() {
                _ if self.attribute(&mut found.attributes) => {}
                "[" => deeper(|| self.array_length(found)),
                "(" => self.scoped(Self::parameters),
                "@" if self.peek(1) == "(" || self.tokens.kind(self.at + 1).is_some_and(is_operand) => {
                    self.placement(&mut found.attributes);
                }
                _ if self.keyword() == Some(&Keyword::Asm) => {
                    found.attributes.push(Attribute { name: "asm", arguments: self.skip_operand() });
                }
                _ if self.is_macro_after_declarator() => {
                    self.skip_macro();
                    if self.text() == "(" {
                        self.at = self.tokens.after_group(self.at);
                    }
                }
                _ => return,
            }
        }
    }

    fn array_length(&mut self, found: &mut Specifiers) {
        self.emit("[");
        while let Some(keyword @ (Keyword::Modifier(_) | Keyword::Inert)) = self.keyword() {
            if let Keyword::Modifier(modifier) = keyword {
                found.modifiers |= *modifier & Modifiers::QUALIFIERS;
            }
            self.at += 1;
        }
        self.expression(Until::End);
        self.accept("]");
    }

    fn parameters(&mut self) {
        self.emit("(");
        while self.text() != ")" && !self.accept("...") {
            let start = self.at;
            self.specifiers(Context::Parameter);
            self.declarator(Context::Parameter, Meaning::Value);
            if self.at == start {
                self.insert("@");
            }
            if !self.accept(",") {
                break;
            }
        }
        self.accept(")");
    }
}

fn is_operand(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::Number | TokenKind::String | TokenKind::Identifier)
}
