//! The lines around an offset, whichever of LF, CRLF and CR ends them.

use std::ops::Range;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The line that holds `offset`, without its end.
pub fn line_at(text: &str, offset: u32) -> Range<usize> {
    let offset = text.floor_char_boundary(offset as usize);
    let start = text[..offset].rfind(LINE_ENDS).map_or(0, |end| end + 1);
    start..text[offset..].find(LINE_ENDS).map_or(text.len(), |length| offset + length)
}

pub fn line_above(text: &str, line: &Range<usize>) -> Option<Range<usize>> {
    let before = &text[..line.start];
    let before = before.strip_suffix("\r\n").or_else(|| before.strip_suffix(LINE_ENDS))?;
    Some(line_at(text, before.len() as u32))
}

pub fn indentation(text: &str, offset: u32) -> &str {
    let line = &text[line_at(text, offset)];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// What ends the line that holds `offset`, or failing that the file's first line.
pub fn line_end(text: &str, offset: u32) -> &'static str {
    let ends = [line_at(text, offset).end, line_at(text, 0).end];
    let end_at = |at: &usize| ["\r\n", "\n", "\r"].into_iter().find(|end| text[*at..].starts_with(end));
    ends.iter().find_map(end_at).unwrap_or("\n")
}
