//! Short lines of words, code and links, which the terminal and the editor each render their own way.

use std::fmt;

use crate::source::{FileId, Location};
use crate::workspace::Snapshot;

/// In characters, an item's dash included.
const MAX_WIDTH: usize = 100;
const MAX_CODE_WIDTH: usize = 56;
/// Places that a clause names one by one.
const MAX_PLACES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Text(String),
    /// From the source, so it may hold anything.
    Code(String),
    Link(String, Location),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    /// It belongs to a list.
    pub is_item: bool,
    pub parts: Vec<Part>,
}

impl Part {
    fn shown(&self) -> &str {
        let (Self::Text(text) | Self::Code(text) | Self::Link(text, _)) = self;
        text
    }
}

impl Line {
    /// Code in it stands in backticks.
    pub fn new(text: &str) -> Self {
        Self::default().text(text)
    }

    pub(super) fn item() -> Self {
        Self { is_item: true, parts: Vec::new() }
    }

    pub(super) fn text(mut self, text: &str) -> Self {
        for (index, part) in text.split('`').enumerate().filter(|(_, part)| !part.is_empty()) {
            match index % 2 {
                0 => self.parts.push(Part::Text(part.into())),
                _ => self = self.code(part),
            }
        }
        self
    }

    /// Long code keeps its two ends.
    pub(super) fn code(mut self, code: &str) -> Self {
        let characters: Vec<char> = code.chars().collect();
        let end = |range: &[char]| range.iter().collect::<String>();
        self.parts.push(Part::Code(match characters.len().checked_sub(MAX_CODE_WIDTH) {
            Some(surplus @ 1..) => {
                // It is cut before selectors, if there are any.
                let starts_selector = |&at: &usize| matches!(characters[at], '-' | '.');
                let head = (1..=MAX_CODE_WIDTH / 3).rev().find(starts_selector).unwrap_or(MAX_CODE_WIDTH / 3);
                let least = head + surplus + 1;
                let tail = (least..characters.len()).find(starts_selector).unwrap_or(least);
                format!("{}…{}", end(&characters[..head]), end(&characters[tail..]))
            }
            _ => code.into(),
        }));
        self
    }

    pub(super) fn then(mut self, other: Self) -> Self {
        self.parts.extend(other.parts);
        self
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    fn width(&self) -> usize {
        2 * usize::from(self.is_item)
            + self.parts.iter().map(|part| part.shown().chars().count()).sum::<usize>()
    }

    /// Adds another's parts if they fit with `spare` characters left, and says whether they did.
    pub(super) fn add_if_fits(&mut self, other: Self, spare: usize) -> bool {
        let fits = self.width() + other.width() + spare <= MAX_WIDTH;
        if fits {
            self.parts.extend(other.parts);
        }
        fits
    }

    /// Cuts off whole parts, where names are so long that nothing else helps.
    pub(super) fn clipped(mut self) -> Self {
        if self.width() > MAX_WIDTH {
            while self.width() >= MAX_WIDTH {
                self.parts.pop();
            }
            self.parts.push(Part::Text("…".into()));
        }
        self
    }

    /// With commas, but before the last.
    pub(super) fn joined(items: Vec<Self>, last_separator: &str) -> Self {
        let (count, mut line) = (items.len(), Self::default());
        for (index, item) in items.into_iter().enumerate() {
            let separator = if index + 1 == count { last_separator } else { ", " };
            line = if index == 0 { item } else { line.text(separator).then(item) };
        }
        line
    }
}

/// With code in backticks.
impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.is_item { "- " } else { "" })?;
        self.parts.iter().try_for_each(|part| match part {
            Part::Code(code) => write!(f, "`{code}`"),
            _ => f.write_str(part.shown()),
        })
    }
}

/// Names places for the reader of one file.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub snapshot: &'a Snapshot,
    pub reading: FileId,
}

impl<'a> Places<'a> {
    /// From one.
    pub fn line(self, location: Location) -> u32 {
        self.snapshot.text(location.file).map_or(0, |text| text.line_number(location.span.start)) + 1
    }

    /// "line 12", or "list.c:12".
    pub fn link(self, location: Location) -> Line {
        let (line, file) = (self.line(location), location.file);
        let label = match file.path().file_name().filter(|_| file != self.reading) {
            Some(name) => format!("{}:{line}", name.display()),
            None => format!("line {line}"),
        };
        Line { is_item: false, parts: vec![Part::Link(label, location)] }
    }

    pub fn in_parentheses(self, location: Location) -> Line {
        Line::new(" (").then(self.link(location)).text(")")
    }

    /// "line 3", "lines 3 and 8", or "lines 3, 8, 9 and 4 more". They are all in the file being read.
    pub fn lines(self, locations: &[Location]) -> Line {
        let mut locations = locations.to_vec();
        locations.sort_unstable();
        locations.dedup_by_key(|location| self.line(*location));
        if let [only] = locations[..] {
            return self.link(only);
        }
        let number = |&location: &Location| Line {
            is_item: false,
            parts: vec![Part::Link(self.line(location).to_string(), location)],
        };
        let mut items: Vec<_> = locations.iter().take(MAX_PLACES).map(number).collect();
        items.extend(
            (locations.len() > MAX_PLACES)
                .then(|| Line::new(&format!("{} more", locations.len() - MAX_PLACES))),
        );
        Line::new("lines ").then(Line::joined(items, " and "))
    }

    pub fn source(self, location: Location) -> Option<&'a str> {
        self.snapshot.text(location.file)?.get(location.span.range())
    }

    /// The source of a short expression.
    pub fn quote(self, location: Location) -> Option<String> {
        let code = self.source(location)?;
        (!code.is_empty() && code.len() <= MAX_CODE_WIDTH / 2 + 8 && !code.contains(['\n', '\r']))
            .then(|| code.into())
    }
}
