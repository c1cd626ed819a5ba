//! Splits a CMake file into commands, and expands their arguments.

pub struct Command {
    /// In lower case.
    pub name: String,
    pub arguments: Vec<Argument>,
}

#[derive(Clone)]
pub struct Argument {
    pub text: String,
    pub quoting: Quoting,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    None,
    Quotes,
    /// `[[...]]`, in which nothing is expanded.
    Brackets,
}

/// What is malformed is passed over.
pub fn parse(mut text: &str) -> Vec<Command> {
    let mut commands = Vec::new();
    loop {
        text = skip_blanks(text);
        let Some(first) = text.chars().next() else { return commands };
        let (name, rest) =
            text.split_at(text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(text.len()));
        match rest.trim_start().strip_prefix('(') {
            Some(rest) => {
                text = rest;
                commands.push(Command { name: name.to_ascii_lowercase(), arguments: arguments(&mut text) });
            }
            None => text = &text[name.len().max(first.len_utf8())..],
        }
    }
}

/// Reads through the closing parenthesis.
fn arguments(text: &mut &str) -> Vec<Argument> {
    let (mut arguments, mut depth) = (Vec::new(), 0_usize);
    loop {
        *text = skip_blanks(text);
        let (content, rest, quoting) = match text.chars().next() {
            None => return arguments,
            Some(')') if depth == 0 => {
                *text = &text[1..];
                return arguments;
            }
            Some(parenthesis @ ('(' | ')')) => {
                depth = if parenthesis == '(' { depth + 1 } else { depth - 1 };
                (&text[..1], &text[1..], Quoting::None)
            }
            Some('"') => {
                let end = 1 + length(&text[1..], |next, _| next == '"');
                (&text[1..end], text.get(end + 1..).unwrap_or_default(), Quoting::Quotes)
            }
            _ if let Some((content, rest)) = bracketed(text) => (content, rest, Quoting::Brackets),
            _ => {
                let end = length(text, |next, in_quotes| {
                    !in_quotes && (next.is_whitespace() || "()#".contains(next))
                });
                (&text[..end], &text[end..], Quoting::None)
            }
        };
        arguments.push(Argument { text: content.into(), quoting });
        *text = rest;
    }
}

/// The length up to the first character that `ends` the text, and that no backslash protects.
fn length(text: &str, ends: impl Fn(char, bool) -> bool) -> usize {
    let (mut characters, mut in_quotes) = (text.char_indices(), false);
    while let Some((at, next)) = characters.next() {
        match next {
            '\\' => _ = characters.next(),
            _ if ends(next, in_quotes) => return at,
            _ => in_quotes ^= next == '"',
        }
    }
    text.len()
}

fn bracketed(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('[')?;
    let content = inside.trim_start_matches('=');
    content.strip_prefix('[')?.split_once(&format!("]{}]", &inside[..inside.len() - content.len()]))
}

fn skip_blanks(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix('#') {
        text = bracketed(comment).or(comment.split_once('\n')).map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

/// Replaces escapes and `${NAME}`, which may nest. The environment is empty.
pub fn expand<'a>(text: &str, value: impl Fn(&str) -> &'a str) -> String {
    /// Longer values are cut off, so that doubling one in a loop costs no more than this each time.
    const MAX_LENGTH: usize = 1 << 20;
    let (mut expanded, mut open, mut rest) = (String::new(), Vec::new(), text);
    while let Some(next) = rest.chars().next().filter(|_| expanded.len() < MAX_LENGTH) {
        let opening = ["${", "$CACHE{", "$ENV{"].into_iter().find(|it| rest.starts_with(it));
        rest = &rest[opening.map_or(next.len_utf8(), str::len)..];
        match next {
            _ if let Some(opening) = opening => open.push((expanded.len(), opening == "$ENV{")),
            '}' if let Some((start, is_environment)) = open.pop() => {
                let name = expanded.split_off(start);
                expanded += if is_environment { "" } else { value(&name) };
            }
            '\\' if let Some(escaped) = rest.chars().next() => {
                rest = &rest[escaped.len_utf8()..];
                match escaped {
                    'n' => expanded.push('\n'),
                    't' => expanded.push('\t'),
                    'r' | '\n' => {}
                    _ => expanded.push(escaped),
                }
            }
            _ => expanded.push(next),
        }
    }
    expanded
}
