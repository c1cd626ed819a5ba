//! A file's decoded text, and its lines. LF, CRLF and CR each end a line, and stay as they were saved.

use std::ops::Deref;
use std::sync::OnceLock;

use super::Span;

#[derive(Debug)]
pub struct Text {
    text: Box<str>,
    /// Built on first use: nobody asks for the lines of most headers.
    line_starts: OnceLock<Box<[u32]>>,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Columns {
    Utf8,
    Utf16,
    Chars,
}

/// Both count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

impl Columns {
    fn width(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Chars => 1,
        }
    }
}

impl Text {
    pub fn new(text: String) -> Self {
        Self { text: text.into(), line_starts: OnceLock::new() }
    }

    /// The number of the line that holds `offset`, from zero.
    pub fn line_number(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32 - 1
    }

    /// A line without its end.
    pub fn line(&self, line: u32) -> Option<Span> {
        let starts = self.line_starts();
        let start = *starts.get(line as usize)?;
        let next = starts.get(line as usize + 1).map_or(self.len(), |&next| next as usize);
        let length = self[start as usize..next].trim_end_matches(['\n', '\r']).len();
        Some(Span::new(start, start + length as u32))
    }

    pub fn line_column(&self, offset: u32, columns: Columns) -> LineColumn {
        let offset = self.floor_char_boundary(offset as usize);
        let line = self.line_number(offset as u32);
        let before = &self[self.line_starts()[line as usize] as usize..offset];
        LineColumn { line, column: before.chars().map(|character| columns.width(character)).sum() }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: LineColumn, columns: Columns) -> u32 {
        let Some(line) = self.line(position.line) else { return self.len() as u32 };
        let mut column = 0;
        let found = self[line.range()].char_indices().find(|&(_, character)| {
            column += columns.width(character);
            column > position.column
        });
        found.map_or(line.end, |(offset, _)| line.start + offset as u32)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
            let ends = ends.filter(|&end| !bytes[end..].starts_with(b"\r\n"));
            std::iter::once(0).chain(ends.map(|end| end as u32 + 1)).collect()
        })
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_ends_one_line() {
        let text = Text::new("a\nb\r\nc\r\rd".into());
        let lines: Vec<_> = (0..).map_while(|line| text.line(line)).map(|line| &text[line.range()]).collect();
        assert_eq!(lines, ["a", "b", "c", "", "d"]);
    }

    #[test]
    fn columns_count_in_the_unit_asked_for() {
        let text = Text::new("\né😀x".into());
        for (columns, column) in [(Columns::Utf8, 6), (Columns::Utf16, 3), (Columns::Chars, 2)] {
            assert_eq!(text.line_column(7, columns), LineColumn { line: 1, column });
            assert_eq!(text.offset(LineColumn { line: 1, column }, columns), 7);
        }
    }

    #[test]
    fn positions_out_of_range_are_clamped() {
        let text = Text::new("😀b\r\nc".into());
        let offset = |line, column| text.offset(LineColumn { line, column }, Columns::Utf16);
        assert_eq!([offset(0, 1), offset(0, 99), offset(9, 0)], [0, 5, 8]);
        assert_eq!(text.line_column(99, Columns::Chars), LineColumn { line: 1, column: 1 });
    }
}
