//! The state in which one top-level item is lowered.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::body::Frame;
use super::graph::Graph;
use super::scope::{Scope, Symbol};
use super::types::{Layout, is_predefined_type};
use super::unseen::Plan;
use crate::ir::{DataLayout, Global, Prototype, StatementKind};
use crate::preprocess::{Token, TokenFlags};
use crate::source::{Location, Name, Span};
use crate::syntax::{self, Goal, History, Meaning, Node, Tree};

/// `typeof` and attribute arguments are parsed on their own, so each level reads its text again.
const MAX_OPERAND_DEPTH: u32 = 64;
/// In tokens. Tables of data are longer than any function.
const MAX_BODY_TOKENS: usize = 1_000_000;
const MAX_DECLARATION_TOKENS: usize = 4_000_000;
const MAX_QUOTE_LENGTH: usize = 40;

/// Something that could not be read, or had to be guessed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Problem {
    pub span: Span,
    pub detail: String,
}

pub type Outcome<T = ()> = Result<T, Box<Problem>>;

pub fn refuse<T>(span: Span, detail: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Problem { span, detail: detail.into() }))
}

pub struct Lowerer<'a> {
    /// For a function's body, the file's declarations; empty while those are being read.
    pub file: &'a Scope,
    pub scope: &'a mut Scope,
    /// The item. Spans count from its start.
    pub origin: Location,
    /// The function that the item defines, once its body is being read.
    pub function: Option<Name>,
    pub lacks_headers: bool,
    pub target: DataLayout,
    pub in_system_header: bool,
    pub graph: Graph,
    pub frame: Frame,
    /// Where other builds have the function's body otherwise.
    pub plan: Option<&'a Plan>,
    /// Static locals, compound literals outside functions, and variables that nothing declares.
    pub statics: Vec<Global>,
    /// The first guess that was made.
    pub guess: Option<Problem>,
    /// An unknown macro was skipped, which may have been an attribute that changes a layout.
    pub skipped_macro: bool,
    /// Only the type or the constant value of the current expression matters.
    pub unevaluated: bool,
    pub in_static_initialiser: bool,
    /// A call made now may run before a memory access or call that has already been emitted.
    pub is_unordered: bool,
    /// The records whose layouts were asked for, on which the result therefore depends.
    pub consulted: RefCell<FxHashSet<Name>>,
    operand_depth: u32,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        file: &'a Scope,
        scope: &'a mut Scope,
        origin: Location,
        lacks_headers: bool,
        target: DataLayout,
    ) -> Self {
        Self {
            file,
            scope,
            origin,
            function: None,
            lacks_headers,
            target,
            in_system_header: false,
            graph: Graph::default(),
            frame: Frame::default(),
            plan: None,
            statics: Vec::new(),
            guess: None,
            skipped_macro: false,
            unevaluated: false,
            in_static_initialiser: false,
            is_unordered: false,
            consulted: RefCell::default(),
            operand_depth: 0,
        }
    }

    pub fn symbol(&self, name: Name) -> Option<&Symbol> {
        self.scope.symbols.get(name).or_else(|| self.file.symbols.get(name))
    }

    pub fn prototype(&self, name: Name) -> Option<&Prototype> {
        self.scope.prototypes.get(&name).or_else(|| self.file.prototypes.get(&name))
    }

    pub fn layout(&self, key: Name) -> Option<&Arc<Layout>> {
        self.consulted.borrow_mut().insert(key);
        self.scope.layouts.get(&key).or_else(|| self.file.layouts.get(&key))
    }

    pub fn emit(&mut self, kind: StatementKind, span: Span) {
        self.graph.emit(kind, span);
    }

    pub fn guess(&mut self, span: Span, detail: impl FnOnce() -> String) {
        self.guess.get_or_insert_with(|| Problem { span, detail: detail() });
    }

    pub fn span(&self, node: Node) -> Span {
        span_within(self.origin, node.tokens())
    }

    /// The span of the node's own token, without the attributes in front of it.
    pub fn token_span(&self, node: Node) -> Span {
        span_within(self.origin, node.token().map_or(node.tokens(), std::slice::from_ref))
    }

    pub fn parse<'t>(
        &mut self,
        tokens: &'t [Token],
        goal: Goal,
        history: Option<&mut History>,
    ) -> Outcome<Tree<'t>> {
        let limit = if goal == Goal::Block { MAX_BODY_TOKENS } else { MAX_DECLARATION_TOKENS };
        if tokens.len() > limit {
            return refuse(Span::empty(0), format!("this has more than {limit} tokens, the limit"));
        }
        let meaning = |name| match self.symbol(name) {
            Some(Symbol::Typedef(_)) => Meaning::Type,
            Some(_) => Meaning::Value,
            None if is_predefined_type(name) => Meaning::Type,
            None => Meaning::Undeclared,
        };
        let tree = syntax::parse(tokens, goal, &meaning, history).or_else(|error| {
            let Some(token) = tokens.get(error.token).or(tokens.last()) else {
                return refuse(Span::empty(0), error.message);
            };
            let text =
                if token.flags.contains(TokenFlags::LINE_NUMBER) { "__LINE__" } else { token.text.as_str() };
            let shown: String = text.chars().filter(|it| !it.is_control()).take(MAX_QUOTE_LENGTH).collect();
            refuse(
                span_within(self.origin, std::slice::from_ref(token)),
                format!("{} near `{shown}`", error.message),
            )
        })?;
        if let Some(token) = tree.guessed_macro() {
            self.skipped_macro = true;
            let span = span_within(self.origin, std::slice::from_ref(token));
            self.guess(span, || format!("`{}` is not declared, and was taken for a macro", token.text));
        }
        Ok(tree)
    }

    /// Parses tokens near a node that the tree left out, and reads the type name or expression.
    pub fn with_operand<T>(
        &mut self,
        near: Node,
        tokens: Range<usize>,
        read: impl FnOnce(&mut Self, Node) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.operand_depth >= MAX_OPERAND_DEPTH {
            let detail =
                format!("`typeof` and attributes nest more than {MAX_OPERAND_DEPTH} deep, the limit");
            return refuse(self.span(near), detail);
        }
        let tree = self.parse(&near.all_tokens().0[tokens], Goal::Operand, None)?;
        let [statement] = tree.root().parts();
        let [measure] = statement.parts();
        let [operand] = measure.parts();
        self.operand_depth += 1;
        let result = read(self, operand);
        self.operand_depth -= 1;
        result
    }

    /// Reads an operand that C does not order after those that began when `Graph::accesses` was `since`.
    pub fn unordered<T>(&mut self, since: usize, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_unordered;
        self.is_unordered |= self.graph.accesses > since;
        let result = read(self);
        self.is_unordered = outer;
        result
    }

    /// Reads code that never runs.
    pub fn unevaluated<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let flow = self.graph.suspend();
        let was_unevaluated = std::mem::replace(&mut self.unevaluated, true);
        let result = read(self);
        self.unevaluated = was_unevaluated;
        self.graph.resume(flow);
        result
    }
}

/// Where tokens stand in an item. Those of a file included into it stand at its start.
pub fn span_within(origin: Location, tokens: &[Token]) -> Span {
    let is_inside = |token: &&Token| {
        token.file == origin.file
            && origin.span.start <= token.span.start
            && token.span.end <= origin.span.end
    };
    match (tokens.first().filter(is_inside), tokens.last().filter(is_inside)) {
        (None, None) => Span::empty(0),
        (Some(only), None) | (None, Some(only)) => relative(origin, only.span),
        (Some(first), Some(last)) => {
            relative(origin, Span::new(first.span.start, last.span.end.max(first.span.end)))
        }
    }
}

fn relative(origin: Location, span: Span) -> Span {
    Span::new(span.start - origin.span.start, span.end - origin.span.start)
}
