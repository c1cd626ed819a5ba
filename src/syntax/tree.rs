//! A syntax tree over tokens: tree-sitter's named nodes, flat and in preorder, so that neither
//! walking nor dropping it recurses.

use std::ops::Range;
use std::rc::Rc;

use super::render::{Rendering, Word};
use super::{Specifiers, Tokens};
use crate::preprocess::{Token, TokenKind};
use crate::source::Name;

/// What `render` lets tree-sitter see is coarser than C; a node's tokens tell the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, a literal, `&&label`, or a statement that is kept as tokens.
    Leaf,
    Parenthesised,
    /// Any prefix operator but `++`, `--` and `sizeof`.
    Prefix,
    Update,
    Binary,
    Assignment,
    Conditional,
    Comma,
    Cast,
    /// `sizeof`, `alignof`, or a type that is an argument.
    Measure,
    Generic,
    Subscript,
    Call,
    Arguments,
    Member,
    CompoundLiteral,
    InitialiserList,
    Designated,
    MemberDesignator,
    IndexDesignator,

    Block,
    ExpressionStatement,
    If,
    Else,
    /// `while`, `switch`, `case`, or an undeclared macro that heads a statement.
    While,
    Do,
    /// Always has four children; those that are not written are absent.
    For,
    /// By a name or by `default`.
    Labelled,
    Goto,
    /// `return`, or a computed `goto`.
    Return,
    Break,
    Continue,

    /// Of variables, members or a parameter.
    Declaration,
    TypeName,
    /// Specifiers that hold no struct, union or enum.
    SimpleType,
    Record,
    Enum,
    /// The members or enumerators between braces.
    Body,
    Enumerator,
    Width,
    Initialised,
    PointerDeclarator,
    ArrayDeclarator,
    FunctionDeclarator,
    ParenthesisedDeclarator,
    Parameters,
    Ellipsis,

    Other,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub kind: Kind,
    pub first_word: u32,
    pub last_word: u32,
    /// The index of the first entry that is not below this one.
    pub end: u32,
}

pub struct Tree<'t> {
    pub(super) tokens: &'t [Token],
    pub(super) rendering: Rendering,
    pub(super) entries: Rc<[Entry]>,
}

#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree<'t>,
    index: u32,
}

impl<'t> Tree<'t> {
    /// Its children are what was parsed.
    pub fn root(&'t self) -> Node<'t> {
        Node { tree: self, index: 0 }
    }

    /// The first undeclared name that had to be taken for a macro.
    pub fn guessed_macro(&self) -> Option<&'t Token> {
        self.tokens.get(self.rendering.guessed_macro?)
    }
}

impl<'t> Node<'t> {
    fn entry(self) -> Entry {
        self.tree.entries[self.index as usize]
    }

    fn word(self, index: u32) -> Word {
        self.tree.rendering.words[index as usize]
    }

    fn token_of(self, word: u32) -> Option<&'t Token> {
        self.tree.tokens.get(self.tree.rendering.words.get(word as usize)?.token as usize)
    }

    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    pub fn children(self) -> impl Iterator<Item = Node<'t>> + Clone {
        let end = self.entry().end;
        let within = move |index| (index < end).then_some(Node { tree: self.tree, index });
        std::iter::successors(within(self.index + 1), move |child| within(child.entry().end))
    }

    pub fn child(self, position: usize) -> Option<Node<'t>> {
        self.children().nth(position)
    }

    /// The first children, which the grammar promises for a node of this kind.
    pub fn parts<const N: usize>(self) -> [Node<'t>; N] {
        let mut children = self.children();
        std::array::from_fn(|_| children.next().expect("a tree without errors follows the grammar"))
    }

    pub fn find(self, kind: Kind) -> Option<Node<'t>> {
        self.children().find(|child| child.kind() == kind)
    }

    pub fn without_parentheses(mut self) -> Node<'t> {
        while self.kind() == Kind::Parenthesised {
            let [inner] = self.parts();
            if inner.kind() == Kind::Block {
                break;
            }
            self = inner;
        }
        self
    }

    /// The token that the node starts with, attributes aside. A node that only the grammar
    /// demands, such as the name of an unnamed bit-field, has none.
    pub fn token(self) -> Option<&'t Token> {
        self.token_of(self.entry().first_word)
    }

    pub fn token_index(self) -> usize {
        self.word(self.entry().first_word).token as usize
    }

    pub fn name(self) -> Option<Name> {
        self.token().filter(|token| token.kind == TokenKind::Identifier).map(|token| token.text)
    }

    pub fn text(self) -> &'static str {
        self.token().map_or("", |token| token.text.as_str())
    }

    /// The token after the node: for a left operand, the operator.
    pub fn following_text(self) -> &'static str {
        self.token_of(self.entry().last_word + 1).map_or("", |token| token.text.as_str())
    }

    /// The node's tokens, as indices into `all_tokens`.
    pub fn range(self) -> Range<usize> {
        let entry = self.entry();
        self.word(entry.first_word).start as usize..self.word(entry.last_word).end as usize
    }

    pub fn tokens(self) -> &'t [Token] {
        &self.tree.tokens[self.range()]
    }

    pub fn all_tokens(self) -> Tokens<'t> {
        Tokens(self.tree.tokens)
    }

    /// For a type specifier or a whole declarator, the words that were kept from tree-sitter.
    pub fn specifiers(self) -> Option<&'t Specifiers> {
        self.tree.rendering.specifiers.get(&self.entry().first_word)
    }
}
