//! Messages and progress on standard error, and making text safe for a terminal.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use annotate_snippets::renderer::{DEFAULT_ERROR_STYLE, DEFAULT_WARNING_STYLE, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A shorter stage would only flash its bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);

pub fn error(message: impl Display) {
    say(DEFAULT_ERROR_STYLE, "error: ", message);
}

pub fn warning(message: impl Display) {
    say(DEFAULT_WARNING_STYLE, "warning: ", message);
}

pub fn note(message: impl Display) {
    say(Style::new(), "", message);
}

fn say(style: Style, label: &str, message: impl Display) {
    // With standard error closed, there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}{}", printable(&message.to_string()));
}

/// Spells out the characters that a terminal would obey instead of showing.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// "1 leak", "2 leaks".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A callback for a stage's `(done, total)`. It draws a bar once the stage has proved slow, and
/// erases it when dropped.
pub fn progress(stage: &'static str) -> impl Fn(usize, usize) + Sync {
    let started = std::io::stderr().is_terminal().then(Instant::now);
    let bar = OnceLock::new();
    move |done, total| {
        if started.is_some_and(|started| started.elapsed() > PROGRESS_DELAY) {
            let bar = bar.get_or_init(|| new_bar(stage));
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }
}

fn new_bar(stage: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix:>12.cyan.bold} [{bar:30}] {pos}/{len}")
        .expect("the template is valid")
        .progress_chars("=> ");
    ProgressBar::no_length().with_style(style).with_prefix(stage).with_finish(ProgressFinish::AndClear)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(printable("a\x1b[2J\u{9b}é\u{202e}\n"), r"a\u{1b}[2J\u{9b}é\u{202e}\n");
    }
}
