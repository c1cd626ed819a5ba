//! Macro definitions. They hold no positions, so two that are spelled alike are equal.

use std::sync::Arc;

use super::builtin::Builtin;
use super::unknown::Lack;
use super::{Token, TokenFlags, TokenKind};
use crate::source::Name;

const MAX_PARAMETERS: usize = 4096;

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Macro {
    Object(Box<[Piece]>),
    Function(Parameters, Box<[Piece]>),
    Builtin(Builtin),
    /// A name that inactive code defines. `rival` is the latest such definition.
    Contested {
        active: Option<Arc<Macro>>,
        rival: Arc<Macro>,
    },
    /// As a rival: the name is no macro in that build, and a use of it calls a function.
    Call,
    /// What `#pragma push_macro` saved, and what it had saved before.
    Saved(Vec<Option<Arc<Macro>>>),
    /// The alignments that `#pragma pack` saved, and last the one in force.
    Packing(Vec<u8>),
    /// Marks a file that must not be read again.
    Once,
    /// Marks a unit in which a header was missing.
    Lacking(Lack),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameters {
    /// Counts the variadic one.
    pub count: usize,
    pub variadic: bool,
}

/// One element of a replacement list.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub kind: PieceKind,
    pub spaced: bool,
    pub is_digraph: bool,
    /// Follows `#`.
    pub stringified: bool,
    /// Follows `##`.
    pub pasted: bool,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum PieceKind {
    Token(Name, TokenKind),
    Parameter(usize),
    /// `__VA_OPT__(...)`.
    Optional(Box<[Piece]>),
}

impl Macro {
    /// Reads what follows the name in a `#define`. An error says what is wrong with it.
    pub fn parse(tokens: &[Token]) -> Result<Self, &'static str> {
        match tokens {
            [open, rest @ ..] if open.is("(") && !open.is_spaced() => {
                let close = rest.iter().position(|token| token.is(")")).ok_or("its parameters lack a `)`")?;
                let (names, variadic) = parse_parameters(&rest[..close])?;
                if names.len() > MAX_PARAMETERS {
                    return Err("it passes the limit of 4096 parameters");
                }
                let body = parse_body(&rest[close + 1..], Some(&names), variadic)?;
                Ok(Self::Function(Parameters { count: names.len(), variadic }, body))
            }
            _ => Ok(Self::Object(parse_body(tokens, None, false)?)),
        }
    }

    pub fn number(value: u32) -> Self {
        let kind = PieceKind::Token(Name::from(&value.to_string()), TokenKind::Number);
        Self::Object(
            [Piece { kind, spaced: false, is_digraph: false, stringified: false, pasted: false }].into(),
        )
    }

    /// The definition that this build has.
    pub fn active(definition: &Arc<Self>) -> Option<&Arc<Self>> {
        match &**definition {
            Self::Contested { active, .. } => active.as_ref(),
            _ => Some(definition),
        }
    }

    pub fn body(&self) -> &[Piece] {
        match self {
            Self::Object(body) | Self::Function(_, body) => body,
            _ => &[],
        }
    }

    /// Whether it takes arguments and does nothing with them, as one that stands in for a function does.
    pub fn is_stub(&self) -> bool {
        let is_idle = |piece: &Piece| match piece.kind {
            PieceKind::Token(text, kind) => {
                kind == TokenKind::Number
                    || matches!(text.as_str(), "(" | ")" | "{" | "}" | "," | ";" | "void" | "do" | "while")
            }
            _ => !piece.pasted && !piece.stringified,
        };
        matches!(self, Self::Function(_, body) if body.iter().all(is_idle))
    }

    /// Whether it takes arguments, and puts none of them in its replacement.
    pub fn ignores_arguments(&self) -> bool {
        matches!(self, Self::Function(_, body) if body.iter().all(|it| matches!(it.kind, PieceKind::Token(..))))
    }

    /// The body of an object-like macro, if that is one token.
    pub fn sole_token(&self) -> Option<Name> {
        let Self::Object(body) = self else { return None };
        let [Piece { kind: PieceKind::Token(text, _), .. }] = **body else { return None };
        Some(text)
    }

    /// Whether `name`, standing alone, turns into something else.
    pub fn replaces_bare(&self, name: Name) -> bool {
        matches!(self, Self::Object(_)) && self.sole_token() != Some(name)
    }
}

/// Marks the parameters that a replacement list has outside strings and the operands of `sizeof`.
pub fn mark_evaluated(body: &[Piece], is_evaluated: &mut [bool]) {
    // In an operand of `sizeof`, how many parentheses are open.
    let mut measured = None;
    for piece in body {
        match (&piece.kind, measured) {
            (PieceKind::Token(text, _), Some(depth)) => {
                measured = match text.as_str() {
                    "(" => Some(depth + 1),
                    ")" => (depth > 1).then(|| depth - 1),
                    "*" => measured,
                    _ => measured.filter(|_| depth > 0),
                }
            }
            (_, Some(depth)) => measured = measured.filter(|_| depth > 0),
            (PieceKind::Token(text, _), None) => measured = (*text == "sizeof").then_some(0_usize),
            (PieceKind::Parameter(index), None) => is_evaluated[*index] |= !piece.stringified,
            (PieceKind::Optional(pieces), None) => mark_evaluated(pieces, is_evaluated),
        }
    }
}

fn parse_parameters(tokens: &[Token]) -> Result<(Vec<Name>, bool), &'static str> {
    let mut names = Vec::new();
    let mut variadic = false;
    for parameter in tokens.split(|token| token.is(",")).filter(|_| !tokens.is_empty()) {
        if variadic {
            return Err("a parameter follows `...`");
        }
        variadic = parameter.last().is_some_and(|last| last.is("..."));
        names.push(match &parameter[..parameter.len() - usize::from(variadic)] {
            [] if variadic => Name::from("__VA_ARGS__"),
            [name] if name.kind == TokenKind::Identifier => name.text,
            _ => return Err("a parameter is not a name"),
        });
    }
    Ok((names, variadic))
}

fn parse_body(
    mut tokens: &[Token],
    parameters: Option<&[Name]>,
    allows_optional: bool,
) -> Result<Box<[Piece]>, &'static str> {
    let mut pieces = Vec::with_capacity(tokens.len());
    let mut pasted = false;
    while let Some(mut token) = tokens.split_off_first() {
        if token.is("##") {
            pasted = true;
            continue;
        }
        let spaced = !pieces.is_empty() && token.flags.contains(TokenFlags::SPACE_BEFORE);
        let stringified = parameters.is_some() && token.is("#");
        if stringified {
            token = tokens.split_off_first().unwrap_or(token);
        }
        let kind = if allows_optional && token.text == "__VA_OPT__" {
            let inside = take_parenthesised(&mut tokens).ok_or("`__VA_OPT__` lacks its parentheses")?;
            PieceKind::Optional(parse_body(inside, parameters, false)?)
        } else if let Some(index) = parameters.unwrap_or(&[]).iter().position(|&name| name == token.text) {
            PieceKind::Parameter(index)
        } else if stringified {
            return Err("`#` is not followed by a parameter");
        } else {
            PieceKind::Token(token.text, token.kind)
        };
        let is_digraph = token.flags.contains(TokenFlags::DIGRAPH);
        pieces.push(Piece { kind, spaced, is_digraph, stringified, pasted: std::mem::take(&mut pasted) });
    }
    if pasted || pieces.first().is_some_and(|first| first.pasted) {
        return Err("`##` lacks an operand");
    }
    Ok(pieces.into())
}

fn take_parenthesised<'a>(tokens: &mut &'a [Token]) -> Option<&'a [Token]> {
    tokens.first().filter(|open| open.is("("))?;
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth == 0
    })?;
    Some(&tokens.split_off(..=close)?[1..close])
}
