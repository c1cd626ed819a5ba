//! A block's lifetime, drawn in the margin of its source.

use std::collections::BTreeSet;
use std::fmt::Write;

use clap::builder::styling::{AnsiColor, Style};

use super::terminal::printable;
use crate::ide::{Ending, Lifetime};
use crate::source::{Location, Text};

/// A longer life is shown by the lines on which something happens.
const MAX_WHOLE: u32 = 40;
const MAX_SOURCE_WIDTH: usize = 100;

const LIVE: Style = AnsiColor::Green.on_default();
const WAITING: Style = AnsiColor::Yellow.on_default();
const END: Style = AnsiColor::Cyan.on_default().bold();
const LEAK: Style = AnsiColor::Red.on_default().bold();

pub fn draw(lifetime: &Lifetime, text: &Text) -> String {
    let line_of = |location: &Location| text.line_number(location.span.start);
    let bounds = lifetime.stretches.iter().flat_map(|stretch| [stretch.first_line, stretch.last_line]);
    let events =
        lifetime.origins.iter().chain(&lifetime.uses).chain(lifetime.ends.iter().map(|end| &end.location));
    let mut lines: BTreeSet<u32> = events.map(line_of).chain(bounds).collect();
    let Some((first, last)) = lines.first().copied().zip(lines.last().copied()) else { return String::new() };
    if last - first < MAX_WHOLE {
        lines.extend(first..=last);
    }
    let (width, mut output, mut previous) = ((last + 1).to_string().len(), "\n".to_owned(), first);
    for line in lines {
        if line > previous + 1 {
            _ = writeln!(output, "{:>width$} {}", "…", bar(lifetime, line - 1));
        }
        previous = line;
        let mut ends = lifetime.ends.iter().filter(|end| line_of(&end.location) == line).peekable();
        let style = if ends.clone().any(|end| end.how == Ending::Leaks) { LEAK } else { END };
        let glyph = if ends.peek().is_some() { format!("{style}■{style:#}") } else { bar(lifetime, line) };
        let mut notes: Vec<_> = ends
            .map(|end| format!("{}{}", end.how.code(), if end.is_conditional { "?" } else { "" }))
            .collect();
        notes.dedup();
        let note = if notes.is_empty() {
            String::new()
        } else {
            format!("  {style}← {}{style:#}", notes.join(", "))
        };
        let source = text.line(line).map_or("", |span| &text[span.range()]).replace('\t', "    ");
        let source: String = source.trim_end().chars().take(MAX_SOURCE_WIDTH).collect();
        let row = format!("{:>width$} {glyph} {}{note}", line + 1, printable(&source));
        output += row.trim_end();
        output.push('\n');
    }
    output + &legend(lifetime)
}

/// Of the signs that are drawn.
fn legend(lifetime: &Lifetime) -> String {
    let has = |is_live| lifetime.stretches.iter().any(|stretch| stretch.is_live == is_live);
    let signs = [
        (has(true), LIVE, "┃", "live"),
        (has(false), WAITING, "┆", "waiting: held, but not needed again"),
        (!lifetime.ends.is_empty(), END, "■", "end"),
    ];
    let drawn = signs.iter().filter(|(is_drawn, ..)| *is_drawn);
    let entries: Vec<_> =
        drawn.map(|(_, style, sign, sense)| format!("{style}{sign}{style:#} {sense}")).collect();
    if entries.is_empty() { String::new() } else { format!("\n{}\n", entries.join("   ")) }
}

fn bar(lifetime: &Lifetime, line: u32) -> String {
    match lifetime.stretches.iter().find(|stretch| (stretch.first_line..=stretch.last_line).contains(&line)) {
        Some(stretch) if stretch.is_live => format!("{LIVE}┃{LIVE:#}"),
        Some(_) => format!("{WAITING}┆{WAITING:#}"),
        None => " ".into(),
    }
}
