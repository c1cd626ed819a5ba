//! Runs tree-sitter on rendered text.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;
use tree_sitter::{
    InputEdit, Language, ParseOptions, ParseState, Parser, Point, Query, QueryCursor, StreamingIterator,
};

use super::render::{Rendering, render};
use super::tree::Entry;
use super::{Goal, Kind, Meaning, Tree};
use crate::preprocess::Token;
use crate::source::Name;

/// Recovery only serves to word the message, so it is cut short after this many of the parser's rounds.
const RECOVERY_ROUNDS: u32 = 200;
const MAX_QUERY_DEPTH: u32 = 1000;
/// Rendering erases names, so most declarations are one of a few texts. Up to this many bytes of
/// them are remembered with their trees.
const MEMO_BYTES: usize = 1 << 18;
const MAX_MEMOISED_LENGTH: usize = 1 << 11;

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| tree_sitter_c::LANGUAGE.into());
static KINDS: LazyLock<Vec<Option<Kind>>> = LazyLock::new(|| {
    let named = |id| LANGUAGE.node_kind_for_id(id).filter(|_| LANGUAGE.node_kind_is_named(id));
    (0..LANGUAGE.node_kind_count() as u16).map(|id| named(id).map(kind)).collect()
});
static ERRORS: LazyLock<Query> = LazyLock::new(|| query(include_str!("../../queries/errors.scm")));
static UNSUPPORTED: LazyLock<Query> = LazyLock::new(|| query(include_str!("../../queries/unsupported.scm")));

thread_local! {
    static ENGINE: RefCell<Engine> = RefCell::new(Engine::new());
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The index of the token at fault; it may be one past the last.
    pub token: usize,
    pub message: &'static str,
}

/// The last text that parsed, from which an edited version is parsed incrementally.
#[derive(Clone, Default)]
pub struct History(Option<Arc<(Vec<u8>, tree_sitter::Tree)>>);

pub fn parse<'t>(
    tokens: &'t [Token],
    goal: Goal,
    meaning: &dyn Fn(Name) -> Meaning,
    history: Option<&mut History>,
) -> Result<Tree<'t>, SyntaxError> {
    let rendering = render(tokens, goal, meaning);
    let entries = ENGINE.with_borrow_mut(|engine| match history {
        Some(history) => engine.reparse(&rendering, history),
        None => engine.memoised(&rendering),
    })?;
    Ok(Tree { tokens, rendering, entries })
}

struct Engine {
    parser: Parser,
    memo: FxHashMap<Vec<u8>, Rc<[Entry]>>,
    memo_bytes: usize,
}

impl Engine {
    fn new() -> Self {
        let mut parser = Parser::new();
        parser.set_language(&LANGUAGE).expect("the grammar matches the library");
        Self { parser, memo: FxHashMap::default(), memo_bytes: 0 }
    }

    fn memoised(&mut self, rendering: &Rendering) -> Result<Rc<[Entry]>, SyntaxError> {
        let text = &rendering.text;
        if let Some(entries) = self.memo.get(text) {
            return Ok(entries.clone());
        }
        let (_, entries) = self.read(rendering, None)?;
        if text.len() <= MAX_MEMOISED_LENGTH {
            if self.memo_bytes > MEMO_BYTES {
                self.memo.clear();
                self.memo_bytes = 0;
            }
            self.memo_bytes += text.len();
            self.memo.insert(text.clone(), entries.clone());
        }
        Ok(entries)
    }

    fn reparse(&mut self, rendering: &Rendering, history: &mut History) -> Result<Rc<[Entry]>, SyntaxError> {
        let edited = history.0.as_deref().map(|(text, tree)| {
            let mut tree = tree.clone();
            tree.edit(&difference(text, &rendering.text));
            tree
        });
        // Recovery depends on what was reused, and an error must not depend on the edits before it.
        let reused = edited.and_then(|edited| self.read(rendering, Some(&edited)).ok());
        let (tree, entries) = reused.map_or_else(|| self.read(rendering, None), Ok)?;
        history.0 = Some(Arc::new((rendering.text.clone(), tree)));
        Ok(entries)
    }

    fn read(
        &mut self,
        rendering: &Rendering,
        old: Option<&tree_sitter::Tree>,
    ) -> Result<(tree_sitter::Tree, Rc<[Entry]>), SyntaxError> {
        let error = |(offset, message)| SyntaxError { token: rendering.token_at(offset), message };
        let tree = self.run(&rendering.text, old).map_err(|offset| error((offset, "syntax error")))?;
        if tree.root_node().has_error() {
            return Err(error(first_fault(&ERRORS, first_error(&tree), 0, &rendering.text)));
        }
        match flatten(&tree, rendering) {
            Some(entries) => Ok((tree, entries)),
            None => Err(error(first_fault(&UNSUPPORTED, tree.root_node(), MAX_QUERY_DEPTH, &rendering.text))),
        }
    }

    /// Fails with the offset near which an error was first seen.
    fn run(&mut self, text: &[u8], old: Option<&tree_sitter::Tree>) -> Result<tree_sitter::Tree, usize> {
        let (mut rounds, mut trouble) = (0, None);
        let mut progress = |state: &ParseState| {
            if state.has_error() {
                trouble.get_or_insert(state.current_byte_offset());
                rounds += 1;
            }
            if rounds > RECOVERY_ROUNDS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let options = ParseOptions::new().progress_callback(&mut progress);
        let mut input = |offset: usize, _| text.get(offset..).unwrap_or_default();
        self.parser.parse_with_options(&mut input, old, Some(options)).ok_or_else(|| {
            self.parser.reset();
            trouble.unwrap_or(0)
        })
    }
}

/// The one edit that turns a line of text into another.
fn difference(old: &[u8], new: &[u8]) -> InputEdit {
    let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let tails = old[start..].iter().rev().zip(new[start..].iter().rev());
    let kept = tails.take_while(|(old, new)| old == new).count();
    let (old_end, new_end) = (old.len() - kept, new.len() - kept);
    InputEdit {
        start_byte: start,
        old_end_byte: old_end,
        new_end_byte: new_end,
        start_position: Point::new(0, start),
        old_end_position: Point::new(0, old_end),
        new_end_position: Point::new(0, new_end),
    }
}

/// `None` if the tree holds a node that has no meaning here.
fn flatten(tree: &tree_sitter::Tree, rendering: &Rendering) -> Option<Rc<[Entry]>> {
    let mut entries = vec![Entry { kind: Kind::Other, first_word: 0, last_word: 0, end: 0 }];
    let mut open = vec![0];
    let mut cursor = tree.walk();
    let mut has_node = cursor.goto_first_child();
    while let Some(&parent) = open.last() {
        if !has_node {
            entries[parent].end = entries.len() as u32;
            open.pop();
            has_node = cursor.goto_parent() && cursor.goto_next_sibling();
            continue;
        }
        let node = cursor.node();
        if let Some(kind) = *KINDS.get(usize::from(node.kind_id()))? {
            let kind = in_context(kind, node, entries[parent].kind)?;
            let first_word = rendering.word_at[node.start_byte()];
            let last_word = rendering.word_at[node.end_byte() - 1];
            entries.push(Entry { kind, first_word, last_word, end: entries.len() as u32 + 1 });
            if !matches!(kind, Kind::Leaf | Kind::SimpleType) && cursor.goto_first_child() {
                open.push(entries.len() - 1);
                continue;
            }
        }
        has_node = cursor.goto_next_sibling();
    }
    Some(entries.into())
}

fn in_context(kind: Kind, node: tree_sitter::Node, parent: Kind) -> Option<Kind> {
    match (kind, parent) {
        (Kind::Other, Kind::Record | Kind::Enum) if node.kind() == "type_identifier" => Some(Kind::Leaf),
        (Kind::Other, _) | (Kind::Block, Kind::Arguments | Kind::Parameters) => None,
        _ => Some(kind),
    }
}

fn query(source: &str) -> Query {
    Query::new(&LANGUAGE, source).expect("the built-in queries are well formed")
}

/// A query must not look inside an error, where it takes quadratic time over the loose tokens.
fn first_error(tree: &tree_sitter::Tree) -> tree_sitter::Node<'_> {
    let mut node = tree.root_node();
    while !node.is_error()
        && let Some(child) = node.children(&mut node.walk()).find(|child| child.has_error())
    {
        node = child;
    }
    node
}

/// The offset and message of the query's earliest capture, at most `depth` levels below a node.
fn first_fault(
    query: &'static Query,
    node: tree_sitter::Node,
    depth: u32,
    text: &[u8],
) -> (usize, &'static str) {
    let mut cursor = QueryCursor::new();
    cursor.set_max_start_depth(Some(depth));
    let mut matches = cursor.matches(query, node, text);
    let mut faults = Vec::new();
    while let Some(found) = matches.next() {
        faults
            .extend(found.captures().iter().map(|capture| (capture.node.start_byte(), found.pattern_index)));
    }
    let fault = faults.into_iter().min();
    let message = fault.and_then(|(_, pattern)| query.property_settings(pattern).first()?.value.as_deref());
    (fault.map_or(node.start_byte(), |(offset, _)| offset), message.unwrap_or("syntax error"))
}

fn kind(name: &str) -> Kind {
    match name {
        "identifier" | "field_identifier" | "statement_identifier" | "number_literal" => Kind::Leaf,
        "parenthesized_expression" => Kind::Parenthesised,
        "pointer_expression" => Kind::Prefix,
        "update_expression" => Kind::Update,
        "binary_expression" => Kind::Binary,
        "assignment_expression" => Kind::Assignment,
        "conditional_expression" => Kind::Conditional,
        "comma_expression" => Kind::Comma,
        "cast_expression" => Kind::Cast,
        "sizeof_expression" => Kind::Measure,
        "generic_expression" => Kind::Generic,
        "subscript_expression" => Kind::Subscript,
        "call_expression" => Kind::Call,
        "argument_list" => Kind::Arguments,
        "field_expression" => Kind::Member,
        "compound_literal_expression" => Kind::CompoundLiteral,
        "initializer_list" => Kind::InitialiserList,
        "initializer_pair" => Kind::Designated,
        "field_designator" => Kind::MemberDesignator,
        "subscript_designator" | "subscript_range_designator" => Kind::IndexDesignator,
        "compound_statement" => Kind::Block,
        "expression_statement" => Kind::ExpressionStatement,
        "if_statement" => Kind::If,
        "else_clause" => Kind::Else,
        "while_statement" => Kind::While,
        "do_statement" => Kind::Do,
        "for_statement" => Kind::For,
        "labeled_statement" => Kind::Labelled,
        "goto_statement" => Kind::Goto,
        "return_statement" => Kind::Return,
        "break_statement" => Kind::Break,
        "continue_statement" => Kind::Continue,
        "declaration" | "field_declaration" | "parameter_declaration" => Kind::Declaration,
        "type_descriptor" => Kind::TypeName,
        "primitive_type" => Kind::SimpleType,
        "struct_specifier" => Kind::Record,
        "enum_specifier" => Kind::Enum,
        "field_declaration_list" | "enumerator_list" => Kind::Body,
        "enumerator" => Kind::Enumerator,
        "bitfield_clause" => Kind::Width,
        "init_declarator" => Kind::Initialised,
        "pointer_declarator" | "abstract_pointer_declarator" => Kind::PointerDeclarator,
        "array_declarator" | "abstract_array_declarator" => Kind::ArrayDeclarator,
        "function_declarator" | "abstract_function_declarator" => Kind::FunctionDeclarator,
        "parenthesized_declarator" | "abstract_parenthesized_declarator" => Kind::ParenthesisedDeclarator,
        "parameter_list" => Kind::Parameters,
        "variadic_parameter" => Kind::Ellipsis,
        _ => Kind::Other,
    }
}
