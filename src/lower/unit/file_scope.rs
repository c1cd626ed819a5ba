//! Reads a unit's declarations and the heads of its functions, in order.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::selection::is_system;
use super::{isolated, location_of};
use crate::ir::{Attributes, DataLayout, Linkage, Prototype, Qualifiers, Type};
use crate::lower::body::Head;
use crate::lower::lowerer::{Lowerer, Outcome, Problem, refuse, span_within};
use crate::lower::scope::{Scope, Symbol};
use crate::lower::types::{Parameter, function_returning};
use crate::preprocess::Token;
use crate::source::Name;
use crate::syntax::{Goal, Item, ItemKind, Kind, Modifiers, Outline, Tokens};

#[derive(Default)]
pub struct FileScope {
    pub scope: Scope,
    pub lacks_headers: bool,
    pub target: DataLayout,
    pub unread_mentions: Vec<Name>,
    /// Those that aliases and assembler names stand for, which another unit may define.
    pub symbols: Vec<Name>,
}

/// A function whose body is still to be lowered.
pub struct Pending {
    pub tokens: Range<usize>,
    pub opening: Opening,
    pub visible_globals: u32,
}

/// All of a definition before its body.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Opening {
    pub head: Head,
    /// Why the head could not be read; it then holds only a name.
    pub fault: Option<Fault>,
    /// The index of the body's `{`.
    pub body: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fault {
    pub problem: Problem,
    pub is_internal: bool,
}

enum Reading {
    Exact,
    Guessed,
}

impl FileScope {
    pub fn read(&mut self, unit: &[Token], item: &Item, outline: &Outline) -> Option<Pending> {
        let tokens = &unit[item.tokens.clone()];
        let ItemKind::Function { head_end, body } = item.kind else {
            let read = |lowerer: &mut Lowerer| lowerer.declarations(tokens);
            match (item.kind == ItemKind::Declaration).then(|| self.attempt(tokens, read)) {
                Some(Ok(Reading::Exact)) => {}
                Some(Ok(Reading::Guessed)) => self.note_mentions(tokens, outline),
                _ => self.give_up(tokens, outline),
            }
            return None;
        };
        if Tokens(&tokens[..head_end]).heads_assembly_function() {
            if self.attempt(tokens, |lowerer| lowerer.declarations(&tokens[..head_end])).is_err() {
                self.give_up(tokens, outline);
            }
            self.unread_mentions.extend(Tokens(&tokens[body..]).names());
            return None;
        }
        let visible_globals = self.scope.globals.len() as u32;
        let opening = match self
            .attempt(tokens, |lowerer| lowerer.head(&tokens[..head_end], &tokens[head_end..body]))
        {
            Ok(head) => Opening { head: head?, fault: None, body },
            Err(fault) => Opening { head: self.unread_head(tokens, outline)?, fault: Some(fault), body },
        };
        Some(Pending { tokens: item.tokens.clone(), opening, visible_globals })
    }

    /// Marks what may be reached unseen, once all of it is declared.
    pub fn mark_exposed(&mut self) {
        for name in std::mem::take(&mut self.scope.exposed) {
            if let Some(prototype) = self.scope.prototypes.get_mut(&name) {
                prototype.attributes.called_unseen = true;
            }
            if let Some(global) = self.scope.globals.get_mut(&name) {
                global.exposed = true;
            }
            if self.scope.symbols.get(name).is_none() {
                self.symbols.push(name);
            }
        }
    }

    fn attempt<T>(
        &mut self,
        item: &[Token],
        read: impl FnOnce(&mut Lowerer) -> Outcome<T>,
    ) -> Result<T, Fault> {
        let nothing = Scope::default();
        let mut lowerer =
            Lowerer::new(&nothing, &mut self.scope, location_of(item), self.lacks_headers, self.target);
        lowerer.in_system_header = is_system(item);
        let result = isolated(|| lowerer.unevaluated(read));
        let literals = std::mem::take(&mut lowerer.statics);
        self.scope.globals.extend(literals.into_iter().map(|literal| (literal.name, literal)));
        self.scope.close_all();
        debug_assert!(!result.as_ref().is_err_and(|fault| fault.is_internal), "tests must see every panic");
        result
    }

    /// What an unreadable declaration declares is unknown, and what it mentions may be used by it.
    fn give_up(&mut self, tokens: &[Token], outline: &Outline) {
        if outline.modifiers.contains(Modifiers::TYPEDEF) {
            for &at in &outline.declarators {
                self.scope
                    .symbols
                    .visible
                    .entry(tokens[at].text)
                    .or_insert(Symbol::Typedef(Type::Unknown.into()));
            }
        }
        self.unread_mentions.extend(Tokens(tokens).names());
    }

    /// An undeclared macro may take the address of whatever it is given.
    fn note_mentions(&mut self, tokens: &[Token], outline: &Outline) {
        let declared: FxHashSet<_> = outline.declarators.iter().map(|&at| tokens[at].text).collect();
        let has_address = |name: &Name| {
            matches!(self.scope.symbols.get(*name), Some(Symbol::Function(_) | Symbol::Global(..)))
        };
        let mentions =
            Tokens(tokens).names().into_iter().filter(|name| !declared.contains(name) && has_address(name));
        self.unread_mentions.extend(mentions);
    }

    fn unread_head(&mut self, tokens: &[Token], outline: &Outline) -> Option<Head> {
        let is_called = |&&at: &&usize| Tokens(tokens).text(at + 1) == "(";
        let Some(&at) = outline.declarators.iter().rev().find(is_called).or(outline.declarators.last())
        else {
            self.give_up(tokens, outline);
            return None;
        };
        let name = tokens[at].text;
        let linkage =
            if outline.modifiers.contains(Modifiers::STATIC) { Linkage::Internal } else { Linkage::External };
        self.scope.symbols.visible.entry(name).or_insert(Symbol::Function(linkage));
        let ty = function_returning(Type::Unknown);
        self.scope.prototypes.entry(name).or_insert(Prototype {
            ty,
            parameters: Vec::new(),
            result: Qualifiers::UNKNOWN,
            attributes: Attributes::default(),
            system: false,
        });
        let name_span = span_within(location_of(tokens), &tokens[at..=at]);
        Some(Head {
            name,
            name_span,
            result: Type::Unknown,
            parameters: Vec::new(),
            variadic: true,
            guess: None,
        })
    }
}

impl Lowerer<'_> {
    fn declarations(&mut self, tokens: &[Token]) -> Outcome<Reading> {
        let tree = self.parse(tokens, Goal::Declarations, None)?;
        tree.root().children().try_for_each(|declaration| self.declaration(declaration))?;
        Ok(if self.guess.is_some() { Reading::Guessed } else { Reading::Exact })
    }

    /// `None` for a library's inline copy of one of its functions, which its model describes better.
    fn head(&mut self, head: &[Token], old_style: &[Token]) -> Outcome<Option<Head>> {
        let tree = self.parse(head, Goal::Declarations, None)?;
        let no_function = refuse(span_within(self.origin, head), "this is not the head of a function");
        let Some(declaration) = tree.root().find(Kind::Declaration) else { return no_function };
        let [specifiers, declarator] = declaration.parts();
        let specified = self.specified(specifiers)?;
        let mut declared = self.declared(&specified, Some(declarator))?;
        let (Some(name), Type::Function(signature)) = (declared.name, declared.ty.ty.clone()) else {
            return no_function;
        };
        if !old_style.is_empty() {
            self.old_style_parameters(old_style, &mut declared.parameters)?;
        }
        self.declare_function(name, &declared, specified.modifiers);
        if self.in_system_header && declared.traits.gnu_inline && crate::models::model(name).is_some() {
            return Ok(None);
        }
        Ok(Some(Head {
            name,
            name_span: declared.span,
            result: signature.result.clone(),
            parameters: declared.parameters,
            variadic: signature.variadic,
            guess: self.guess.take(),
        }))
    }

    fn old_style_parameters(&mut self, tokens: &[Token], parameters: &mut [Parameter]) -> Outcome {
        let tree = self.parse(tokens, Goal::Declarations, None)?;
        for declaration in tree.root().children().filter(|node| node.kind() == Kind::Declaration) {
            let [specifiers] = declaration.parts();
            let specified = self.specified(specifiers)?;
            for declarator in declaration.children().skip(1) {
                let declared = Parameter::from(self.declared(&specified, Some(declarator))?);
                if let Some(parameter) =
                    parameters.iter_mut().find(|parameter| parameter.name == declared.name)
                {
                    *parameter = declared;
                }
            }
        }
        Ok(())
    }
}
