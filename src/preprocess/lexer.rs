//! Splits text into preprocessing tokens, on demand. It holds only an offset, so it can start at any
//! token, and text that a conditional skips is never interned.

use std::sync::LazyLock;

use super::token::DIGRAPHS;
use super::{Token, TokenFlags, TokenKind};
use crate::source::{FileId, Name, Span};

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
    /// What has been skipped since the last token.
    spacing: TokenFlags,
    /// Whether the token being read holds a backslash and a line end, or a trigraph.
    spliced: bool,
    pub has_trigraphs: bool,
    /// The start of a comment that ran to the end of the text.
    pub open_comment: Option<u32>,
}

static ASCII_NAMES: LazyLock<[Name; 128]> = LazyLock::new(|| {
    std::array::from_fn(|byte| Name::from(char::from(byte as u8).encode_utf8(&mut [0; 4]) as &str))
});

const IDENTIFIER_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = matches!(byte as u8, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'$' | 0x80..);
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(file: FileId, text: &'a str, offset: u32) -> Self {
        let before = &text[..offset as usize];
        let unindented = before.trim_end_matches([' ', '\t']);
        let mut spacing = TokenFlags::empty();
        spacing.set(TokenFlags::LINE_START, unindented.is_empty() || unindented.ends_with(['\n', '\r']));
        spacing.set(TokenFlags::SPACE_BEFORE, unindented.len() < before.len());
        Self {
            text,
            file,
            offset: offset as usize,
            spacing,
            spliced: false,
            has_trigraphs: false,
            open_comment: None,
        }
    }

    /// The tokens of a piece of text that stands nowhere in a file.
    pub fn tokens_of(file: FileId, text: &str) -> Vec<Token> {
        let mut lexer = Lexer::new(file, text, 0);
        std::iter::from_fn(|| lexer.token()).collect()
    }

    /// Reads on as if the text ended at `end`.
    pub fn end_at(&mut self, end: u32) {
        self.text = &self.text[..end as usize];
    }

    pub fn offset(&self) -> u32 {
        self.offset as u32
    }

    pub fn token(&mut self) -> Option<Token> {
        self.skip_lines();
        self.read_token()
    }

    /// Goes back to just before the last token.
    pub fn unread(&mut self, token: Token) {
        self.offset = token.span.start as usize;
        self.spacing = token.flags;
    }

    /// Stays before the line's end.
    pub fn token_in_line(&mut self) -> Option<Token> {
        self.skip_blanks();
        self.read_token()
    }

    pub fn skip_line(&mut self) {
        loop {
            self.skip_blanks();
            if self.scan().is_none() {
                self.spacing = TokenFlags::empty();
                return;
            }
        }
    }

    /// Skips to the `#` of the next directive, and reads it.
    pub fn next_directive(&mut self) -> Option<Token> {
        loop {
            self.skip_line();
            self.skip_lines();
            if matches!(self.peek()?, b'#' | b'%') {
                let token = self.read_token()?;
                if token.is("#") {
                    return Some(token);
                }
            }
        }
    }

    pub fn parenthesis_follows(&self) -> bool {
        let mut ahead = self.clone();
        ahead.skip_lines();
        ahead.peek() == Some(b'(')
    }

    /// Reads `<name>` or `"name"`, in which neither comments nor escapes exist.
    pub fn header_name(&mut self) -> Option<&'a str> {
        self.skip_blanks();
        let rest = &self.text[self.offset..];
        let close = match rest.as_bytes().first()? {
            b'<' => '>',
            b'"' => '"',
            _ => return None,
        };
        let length = rest[1..].find([close, '\n', '\r'])? + 2;
        let name = Some(&rest[..length]).filter(|name| name.ends_with(close))?;
        self.offset += length;
        Some(name)
    }

    fn read_token(&mut self) -> Option<Token> {
        let start = self.offset;
        self.spliced = false;
        let kind = self.scan()?;
        let written = &self.text[start..self.offset];
        let (text, is_digraph) = match written.as_bytes() {
            &[byte] => (ASCII_NAMES[usize::from(byte)], false),
            _ if self.spliced && self.has_trigraphs => intern(kind, &join_lines(&replace_trigraphs(written))),
            _ if self.spliced => intern(kind, &join_lines(written)),
            _ => intern(kind, written),
        };
        self.spacing.set(TokenFlags::DIGRAPH, is_digraph);
        let span = Span::new(start as u32, self.offset as u32);
        Some(Token { text, file: self.file, span, kind, flags: std::mem::take(&mut self.spacing), pack: 0 })
    }

    /// The next byte, and the offset after it, looking through spliced lines and trigraphs.
    #[inline]
    fn look(&self, mut offset: usize) -> Option<(u8, usize)> {
        let bytes = self.text.as_bytes();
        loop {
            let mut byte = *bytes.get(offset)?;
            if self.has_trigraphs
                && let Some(meaning) = trigraph(&bytes[offset..])
            {
                (byte, offset) = (meaning, offset + 2);
            }
            match (byte == b'\\').then(|| splice_length(&bytes[offset..])).flatten() {
                Some(length) => offset += length,
                None => return Some((byte, offset + 1)),
            }
        }
    }

    fn peek(&self) -> Option<u8> {
        self.look(self.offset).map(|(byte, _)| byte)
    }

    fn peek_second(&self) -> Option<u8> {
        self.look(self.look(self.offset)?.1).map(|(byte, _)| byte)
    }

    #[inline]
    fn eat_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        let (byte, after) = self.look(self.offset).filter(|&(byte, _)| wanted(byte))?;
        self.spliced |= after > self.offset + 1;
        self.offset = after;
        Some(byte)
    }

    fn eat(&mut self, wanted: u8) -> bool {
        self.eat_if(|byte| byte == wanted).is_some()
    }

    fn eat_pair(&mut self, first: u8, second: u8) -> bool {
        self.peek_second() == Some(second) && self.eat(first) && self.eat(second)
    }

    fn skip_lines(&mut self) {
        self.skip_blanks();
        while self.eat_if(is_line_end).is_some() {
            self.spacing = TokenFlags::LINE_START;
            self.skip_blanks();
        }
    }

    /// Skips spaces, comments and spliced lines.
    fn skip_blanks(&mut self) {
        let bytes = self.text.as_bytes();
        while let Some(&byte) = bytes.get(self.offset) {
            match byte {
                b' ' | b'\t' | 0x0b | 0x0c | 0x1a | 0 => self.offset += 1,
                b'/' if self.eat_pair(b'/', b'*') => self.skip_block_comment(),
                b'/' if self.eat_pair(b'/', b'/') => self.skip_line_comment(),
                b'\\' => {
                    let Some(length) = splice_length(&bytes[self.offset..]) else { return };
                    self.offset += length;
                    continue;
                }
                b'?' if self.has_trigraphs && trigraph(&bytes[self.offset..]) == Some(b'\\') => {
                    let Some(length) = splice_length(&bytes[self.offset + 2..]) else { return };
                    self.offset += 2 + length;
                    continue;
                }
                _ => return,
            }
            self.spacing |= TokenFlags::SPACE_BEFORE;
        }
    }

    fn skip_block_comment(&mut self) {
        let start = self.offset;
        let rest = &self.text[start..];
        let closes = |&slash: &usize| strip_trailing_splices(&rest[..slash]).ends_with('*');
        let close = memchr::memchr_iter(b'/', rest.as_bytes()).find(closes);
        self.open_comment = close.is_none().then_some(start as u32 - 2);
        self.offset = close.map_or(self.text.len(), |slash| start + slash + 1);
    }

    fn skip_line_comment(&mut self) {
        if self.has_trigraphs {
            while self.eat_if(|byte| !is_line_end(byte)).is_some() {}
            return;
        }
        let bytes = self.text.as_bytes();
        while let Some(found) = memchr::memchr3(b'\n', b'\r', b'\\', &bytes[self.offset..]) {
            self.offset += found;
            if is_line_end(bytes[self.offset]) {
                return;
            }
            self.offset += splice_length(&bytes[self.offset..]).unwrap_or(1);
        }
        self.offset = bytes.len();
    }

    /// Moves over one token; `None` at the end of a line or of the text.
    fn scan(&mut self) -> Option<TokenKind> {
        let start = self.offset;
        Some(match self.eat_if(|byte| !is_line_end(byte))? {
            b'0'..=b'9' => self.scan_number(),
            b'.' if self.peek().is_some_and(|byte| byte.is_ascii_digit()) => self.scan_number(),
            quote @ (b'"' | b'\'') => self.scan_literal(quote),
            b'\\' if matches!(self.peek(), Some(b'u' | b'U')) => self.scan_word(start),
            byte if IDENTIFIER_BYTES[usize::from(byte)] => self.scan_word(start),
            byte => self.scan_punctuator(byte),
        })
    }

    /// An identifier, or a literal with a prefix.
    fn scan_word(&mut self, start: usize) -> TokenKind {
        loop {
            let rest = &self.text.as_bytes()[self.offset..];
            let length = rest.iter().take_while(|&&byte| IDENTIFIER_BYTES[usize::from(byte)]).count();
            self.offset += length;
            match rest.get(length) {
                Some(b'\\' | b'?') if self.eat_if(|byte| IDENTIFIER_BYTES[usize::from(byte)]).is_some() => {}
                Some(b'\\') if self.eat_pair(b'\\', b'u') || self.eat_pair(b'\\', b'U') => {}
                Some(&quote @ (b'"' | b'\'')) => return self.scan_prefixed_literal(start, quote),
                _ => return TokenKind::Identifier,
            }
        }
    }

    fn scan_prefixed_literal(&mut self, start: usize, quote: u8) -> TokenKind {
        match &self.text[start..self.offset] {
            "L" | "u" | "U" | "u8" if self.eat(quote) => self.scan_literal(quote),
            "R" | "LR" | "uR" | "UR" | "u8R" if quote == b'"' => {
                let Some(length) = raw_string_length(&self.text[self.offset..]) else {
                    return TokenKind::Identifier;
                };
                self.offset += length;
                TokenKind::String
            }
            _ => TokenKind::Identifier,
        }
    }

    fn scan_number(&mut self) -> TokenKind {
        loop {
            match self.eat_if(|byte| IDENTIFIER_BYTES[usize::from(byte)] || byte == b'.') {
                Some(b'e' | b'E' | b'p' | b'P') => _ = self.eat(b'+') || self.eat(b'-'),
                Some(_) => {}
                None if self.peek_second().is_some_and(|byte| byte.is_ascii_hexdigit())
                    && self.eat(b'\'') => {}
                None => return TokenKind::Number,
            }
        }
    }

    /// An unterminated literal runs to the end of its line.
    fn scan_literal(&mut self, quote: u8) -> TokenKind {
        while let Some(byte) = self.eat_if(|byte| !is_line_end(byte)) {
            if byte == quote {
                return if quote == b'"' { TokenKind::String } else { TokenKind::Character };
            } else if byte == b'\\' {
                self.eat_if(|byte| !is_line_end(byte));
            }
        }
        TokenKind::Invalid
    }

    fn scan_punctuator(&mut self, first: u8) -> TokenKind {
        _ = match first {
            b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'?' | b'~' => false,
            b'*' | b'/' | b'^' | b'!' | b'=' => self.eat(b'='),
            b'+' | b'&' | b'|' => self.eat(first) || self.eat(b'='),
            b'-' => self.eat(b'>') || self.eat(b'-') || self.eat(b'='),
            b'<' | b'>' if self.eat(first) => self.eat(b'='),
            b'<' => self.eat(b'=') || self.eat(b':') || self.eat(b'%'),
            b'>' => self.eat(b'='),
            b'%' if self.eat(b':') => self.eat_pair(b'%', b':'),
            b'%' => self.eat(b'=') || self.eat(b'>'),
            b':' => self.eat(b'>'),
            b'#' => self.eat(b'#'),
            b'.' => self.eat_pair(b'.', b'.'),
            _ => return TokenKind::Invalid,
        };
        TokenKind::Punctuator
    }
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The length of the backslash and line end that `bytes` starts with. Blanks may stand between them.
fn splice_length(bytes: &[u8]) -> Option<usize> {
    let end = 1 + bytes[1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    match bytes[end..] {
        [b'\r', b'\n', ..] => Some(end + 2),
        [b'\n' | b'\r', ..] => Some(end + 1),
        _ => None,
    }
}

fn strip_trailing_splices(mut text: &str) -> &str {
    while let Some(line) = text.strip_suffix("\r\n").or_else(|| text.strip_suffix(['\n', '\r']))
        && let Some(before) = line.trim_end_matches([' ', '\t']).strip_suffix('\\')
    {
        text = before;
    }
    text
}

fn join_lines(mut written: &str) -> String {
    let mut joined = String::new();
    while let Some(backslash) = written.find('\\') {
        let splice = splice_length(&written.as_bytes()[backslash..]);
        joined.push_str(&written[..backslash + usize::from(splice.is_none())]);
        written = &written[backslash + splice.unwrap_or(1)..];
    }
    joined + written
}

/// The length of the `"delimiter(...)delimiter"` that `text` starts with; all of it, if that is open.
fn raw_string_length(text: &str) -> Option<usize> {
    const MAX_DELIMITER_LENGTH: usize = 16;
    let open = text.bytes().take(MAX_DELIMITER_LENGTH + 2).position(|byte| byte == b'(')?;
    let delimiter =
        Some(&text[1..open]).filter(|delimiter| !delimiter.contains([' ', '"', ')', '\\', '\n']))?;
    let close = format!("){delimiter}\"");
    Some(text.find(&close).map_or(text.len(), |at| at + close.len()))
}

/// The character that the trigraph at the start of `bytes` stands for.
fn trigraph(bytes: &[u8]) -> Option<u8> {
    let [b'?', b'?', last, ..] = bytes else { return None };
    b"=(/)'<!>-".iter().position(|known| known == last).map(|index| b"#[\\]^{|}~"[index])
}

fn replace_trigraphs(mut written: &str) -> String {
    let mut replaced = String::new();
    while let Some(first) = written.chars().next() {
        let meaning = trigraph(written.as_bytes());
        replaced.push(meaning.map_or(first, char::from));
        written = &written[if meaning.is_some() { 3 } else { first.len_utf8() }..];
    }
    replaced
}

/// A token's text, and whether it was written as a digraph. Each identifier has one spelling.
fn intern(kind: TokenKind, spelling: &str) -> (Name, bool) {
    match kind {
        TokenKind::Punctuator if let Some((_, meaning)) = DIGRAPHS.iter().find(|it| it.0 == spelling) => {
            (Name::from(meaning), true)
        }
        TokenKind::Identifier if spelling.contains('\\') => {
            let characters = super::literal::code_units(spelling, 4).into_iter().filter_map(char::from_u32);
            (Name::from(&characters.collect::<String>()), false)
        }
        _ => (Name::from(spelling), false),
    }
}
