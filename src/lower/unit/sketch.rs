//! What can be read of a half-typed body: the body without the lines that are at fault.

use std::ops::Range;

use crate::lower::lowerer::{Outcome, span_within};
use crate::preprocess::{Token, TokenFlags, TokenKind};
use crate::source::{Location, Span};

/// How many lines may be left out.
const MAX_FAULTS: usize = 3;
/// How many lines, up to that of a fault, are tried for each.
const MAX_SUSPECTS: usize = 3;

/// `body` is the index of the opening brace, and `fault` where `lower` failed on all the tokens.
pub fn sketch<Body>(
    tokens: &[Token],
    body: usize,
    origin: Location,
    mut fault: Span,
    lower: impl Fn(&[Token]) -> Outcome<Body>,
) -> Option<Body> {
    let mut tokens = tokens.to_vec();
    if close_braces(&mut tokens, body) {
        match lower(&tokens) {
            Ok(body) => return Some(body),
            Err(problem) => fault = problem.span,
        }
    }
    for _ in 0..MAX_FAULTS {
        let is_at_fault =
            |token: &Token| span_within(origin, std::slice::from_ref(token)).start >= fault.start;
        let at = tokens.iter().position(is_at_fault).filter(|&at| at > body)?;
        let mut furthest = None;
        // A line that stops short is blamed only later.
        let earlier = |&at: &usize| line_of(&tokens, at, body).start.checked_sub(1).filter(|&at| at > body);
        let mut suspects: Vec<_> = std::iter::successors(Some(at), earlier).take(MAX_SUSPECTS).collect();
        suspects.sort_by_key(|&suspect| is_finished(&tokens[line_of(&tokens, suspect, body)]));
        for suspect in suspects {
            let rest = without(&tokens, line_of(&tokens, suspect, body));
            match lower(&rest) {
                Ok(body) => return Some(body),
                Err(problem) if problem.span.start > fault.start => {
                    fault = problem.span;
                    furthest = Some(rest);
                }
                Err(_) => {}
            }
        }
        tokens = furthest?;
    }
    None
}

fn is_finished(line: &[Token]) -> bool {
    line.last().is_none_or(|last| matches!(last.text.as_str(), ";" | "{" | "}"))
}

/// Says whether any were missing.
fn close_braces(tokens: &mut Vec<Token>, body: usize) -> bool {
    let count = |brace: &str| tokens[body..].iter().filter(|token| token.text == brace).count();
    let missing = count("{").saturating_sub(count("}"));
    let last = tokens[tokens.len() - 1];
    let brace =
        Token { text: "}".into(), kind: TokenKind::Punctuator, flags: TokenFlags::LINE_START, ..last };
    tokens.extend(std::iter::repeat_n(brace, missing));
    missing > 0
}

/// The tokens of the body that are on the line of one, back to the end of the statement before it.
fn line_of(tokens: &[Token], at: usize, body: usize) -> Range<usize> {
    let starts_line = |index: &usize| tokens[*index].flags.contains(TokenFlags::LINE_START);
    let follows_statement = |index: &usize| matches!(tokens[index - 1].text.as_str(), ";" | "{" | "}");
    let start = (body + 1..=at).rev().find(|index| starts_line(index) || follows_statement(index));
    start.unwrap_or(body + 1)..(at + 1..tokens.len()).find(starts_line).unwrap_or(tokens.len())
}

/// Braces stay, so that the blocks do.
fn without(tokens: &[Token], line: Range<usize>) -> Vec<Token> {
    let stays =
        |(index, token): &(usize, &Token)| !line.contains(index) || matches!(token.text.as_str(), "{" | "}");
    tokens.iter().enumerate().filter(stays).map(|(_, token)| *token).collect()
}
