//! Splits the text of a shell script into words and operators.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token<'t> {
    /// As it is written, with its quotes.
    Word(&'t str),
    /// A line's end is `;`.
    Operator(&'static str),
    /// With the digit before it, as in `2>`.
    Redirection(&'t str),
    End,
}

#[derive(Clone)]
pub struct Scanner<'t> {
    pub rest: &'t str,
    /// What follows the here-documents of the current line.
    after_documents: Option<&'t str>,
}

impl<'t> Scanner<'t> {
    pub fn new(rest: &'t str) -> Self {
        Self { rest, after_documents: None }
    }

    pub fn peek(&self) -> Token<'t> {
        self.clone().next()
    }

    /// Takes a word or an operator, if it is next.
    pub fn take(&mut self, text: &str) -> bool {
        let is_next = matches!(self.peek(), Token::Word(next) | Token::Operator(next) if next == text);
        is_next && self.next() != Token::End
    }

    pub fn word(&mut self) -> Option<&'t str> {
        let Token::Word(word) = self.peek() else { return None };
        self.next();
        Some(word)
    }

    pub fn skip_separators(&mut self) {
        while self.take(";") || self.take("&") {}
    }

    pub fn next(&mut self) -> Token<'t> {
        self.rest = self.rest.trim_start_matches([' ', '\t']);
        while let Some(rest) = self.rest.strip_prefix("\\\n") {
            self.rest = rest.trim_start_matches([' ', '\t']);
        }
        if self.rest.starts_with('#') {
            self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
        }
        let text = self.rest;
        let undigited = text.strip_prefix(|it: char| it.is_ascii_digit()).unwrap_or(text);
        let redirection =
            ["<<-", "<<", ">>", ">&", "<&", ">", "<"].into_iter().find(|it| undigited.starts_with(it));
        let operator =
            [";;", "&&", "||", ";", "&", "|", "(", ")"].into_iter().find(|it| text.starts_with(it));
        let (token, length) = match (redirection, operator) {
            _ if text.is_empty() => (Token::End, 0),
            _ if text.starts_with('\n') => {
                self.rest = self.after_documents.take().unwrap_or(&text[1..]);
                return Token::Operator(";");
            }
            (Some(redirection), _) => {
                let length = text.len() - undigited.len() + redirection.len();
                (Token::Redirection(&text[..length]), length)
            }
            (_, Some(operator)) => (Token::Operator(operator), operator.len()),
            _ => {
                let length = length(text, b" \t\n;&|()<>");
                (Token::Word(&text[..length]), length)
            }
        };
        self.rest = &text[length..];
        token
    }

    /// The body of the here-document that the current line opens.
    pub fn document(&mut self, delimiter: &str) -> &'t str {
        let text =
            self.after_documents.unwrap_or_else(|| self.rest.split_once('\n').map_or("", |(_, rest)| rest));
        let lines = text.split_inclusive('\n').take_while(|line| line.trim() != delimiter);
        let (body, rest) = text.split_at(lines.map(str::len).sum());
        self.after_documents = Some(rest.split_once('\n').map_or("", |(_, rest)| rest));
        body
    }
}

/// The length of a text up to the first of `ends` that no quote or substitution protects.
pub fn length(text: &str, ends: &[u8]) -> usize {
    let (bytes, mut closers, mut at) = (text.as_bytes(), Vec::new(), 0);
    while let Some(&byte) = bytes.get(at) {
        let innermost = closers.last().copied();
        match byte {
            _ if innermost.is_none() && ends.contains(&byte) => return at,
            _ if innermost == Some(byte) => _ = closers.pop(),
            _ if innermost == Some(b'\'') => {}
            b'\\' => at += 1,
            _ if innermost == Some(b'`') => {}
            b'"' | b'`' => closers.push(byte),
            b'$' if let Some(open @ (b'(' | b'{')) = bytes.get(at + 1) => {
                closers.push(if *open == b'(' { b')' } else { b'}' });
                at += 1;
            }
            _ if innermost == Some(b'"') => {}
            b'\'' => closers.push(byte),
            b'(' if innermost == Some(b')') || ends == b")" => closers.push(b')'),
            _ => {}
        }
        at += 1;
    }
    text.len()
}
