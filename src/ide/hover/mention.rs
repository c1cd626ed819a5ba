//! Reads the access path that ends in the identifier under the cursor.

use crate::source::Span;

pub struct Mention {
    /// AccessPath as hints spell it, so every subscript is `[*]`.
    pub path: String,
    pub span: Span,
    /// An `=` follows it.
    pub is_assigned: bool,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

impl Mention {
    pub fn at(text: &str, offset: u32) -> Option<Self> {
        let after = text.get(offset as usize..)?.trim_start_matches(is_word);
        let end = text.len() - after.len();
        let (mut before, mut parts) = (&text[..end], Vec::new());
        loop {
            let rest = before.trim_end_matches(is_word);
            let word = &before[rest.len()..];
            if word.chars().next().is_none_or(|first| first.is_ascii_digit()) {
                return None;
            }
            parts.push(word);
            let operator = ["->", "."]
                .into_iter()
                .find_map(|operator| Some((operator, rest.trim_end().strip_suffix(operator)?)));
            let Some((operator, base)) = operator else {
                parts.reverse();
                let is_assigned =
                    after.trim_start().strip_prefix('=').is_some_and(|rest| !rest.starts_with('='));
                return Some(Self {
                    path: parts.concat(),
                    span: Span::new(rest.len() as u32, end as u32),
                    is_assigned,
                });
            };
            parts.push(operator);
            before = base.trim_end();
            while before.ends_with(']') {
                parts.push("[*]");
                before = without_subscript(before)?.trim_end();
            }
        }
    }
}

fn without_subscript(text: &str) -> Option<&str> {
    let mut depth = 0;
    let opens = |&(_, c): &(usize, char)| {
        depth += i32::from(c == ']') - i32::from(c == '[');
        depth == 0
    };
    text.char_indices().rev().find(opens).map(|(start, _)| &text[..start])
}

#[test]
fn a_mention_ends_at_the_word_under_the_cursor() {
    let text = "x = rows [at[i]] -> inner.left->next == 1.5; f(p)->g = 0";
    let path =
        |word: &str| Mention::at(text, text.find(word).unwrap() as u32).map(|m| (m.path, m.is_assigned));
    assert_eq!(path("x"), Some(("x".into(), true)));
    assert_eq!(path("eft"), Some(("rows[*]->inner.left".into(), false)));
    assert_eq!(path("next"), Some(("rows[*]->inner.left->next".into(), false)));
    assert_eq!((path("5"), path("g")), (None, None));
}
