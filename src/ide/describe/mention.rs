//! The access path that ends in the identifier under the cursor, as it is written.

use crate::preprocess::{Lexer, Token, TokenKind};
use crate::source::{FileId, Name, Span};

/// How many tokens after the identifier are looked at.
const LOOKAHEAD: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    Arrow(Name),
    Dot(Name),
    Subscript,
}

pub struct Mention {
    pub file: FileId,
    /// The identifier.
    pub name: Name,
    pub word: Span,
    /// The variable that the path starts at. `None` if it starts at some other expression.
    pub root: Option<(Name, Span)>,
    pub selectors: Vec<Selector>,
    /// The tokens up to the identifier, and a few more.
    pub tokens: Vec<Token>,
    pub index: usize,
}

impl Mention {
    /// `start` is an earlier offset that is not inside a comment or a literal.
    pub fn at(file: FileId, text: &str, start: u32, offset: u32) -> Option<Self> {
        let (mut lexer, mut tokens) = (Lexer::new(file, text, start), Vec::new());
        while let Some(token) = lexer.token() {
            tokens.push(token);
            if tokens.iter().rev().nth(LOOKAHEAD).is_some_and(|earlier| earlier.span.end >= offset) {
                break;
            }
        }
        let is_under_cursor = |token: &Token| {
            token.kind == TokenKind::Identifier && token.span.start <= offset && offset <= token.span.end
        };
        let index = tokens.iter().rposition(is_under_cursor)?;
        let (mut selectors, mut at) = (Vec::new(), index);
        let root = loop {
            let Token { text: name, span, kind, .. } = tokens[at];
            if kind != TokenKind::Identifier {
                break None;
            }
            selectors.push(match at.checked_sub(2).map(|_| tokens[at - 1].text.as_str()) {
                Some("->") => Selector::Arrow(name),
                Some(".") => Selector::Dot(name),
                _ => break Some((name, span)),
            });
            at -= 2;
            while let Some(open) = opening(&tokens, at, ["[", "]"]).filter(|&open| open > 0) {
                selectors.push(Selector::Subscript);
                at = open - 1;
            }
        };
        selectors.reverse();
        Some(Self {
            file,
            name: tokens[index].text,
            word: tokens[index].span,
            root,
            selectors,
            tokens,
            index,
        })
    }

    /// The text of the token that follows the identifier.
    pub fn next(&self) -> &str {
        self.tokens.get(self.index + 1).map_or("", |token| token.text.as_str())
    }

    /// The whole path.
    pub fn span(&self) -> Span {
        Span::new(self.root.map_or(self.word.start, |(_, span)| span.start), self.word.end)
    }
}

/// The bracket that the one at `close` matches, if that is a closing one.
pub fn opening(tokens: &[Token], close: usize, [left, right]: [&str; 2]) -> Option<usize> {
    let mut depth = 0;
    let opens = |&at: &usize| {
        depth += i32::from(tokens[at].text == right) - i32::from(tokens[at].text == left);
        depth == 0
    };
    (tokens[close].text == right).then(|| (0..=close).rev().find(opens))?
}

#[cfg(test)]
mod tests {
    use super::Selector::{Arrow, Dot, Subscript};
    use super::*;

    #[test]
    fn a_mention_ends_at_the_word_under_the_cursor() {
        let text = "x = rows [at[i]] -> inner.left->next == 1.5; f(p)->g = 0; /* y */";
        let file = FileId::new("test.c".as_ref());
        let path = |word: &str| {
            let mention = Mention::at(file, text, 0, text.find(word).unwrap() as u32)?;
            Some((mention.root.map(|(name, _)| name.as_str()), mention.selectors))
        };
        assert_eq!(path("x"), Some((Some("x"), vec![])));
        assert_eq!(
            path("eft"),
            Some((Some("rows"), vec![Subscript, Arrow("inner".into()), Dot("left".into())]))
        );
        assert_eq!(path("g"), Some((None, vec![Arrow("g".into())])));
        assert_eq!((path("5"), path("y")), (None, None));
    }
}
