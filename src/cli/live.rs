//! `heaplive live`.

use std::io::IsTerminal;

use serde_json::json;

use super::args::{Live, LiveFormat};
use super::project::{self, Project};
use super::terminal::{count, printable};
use super::{Error, Outcome, Status, dot, json};
use crate::ide::{Analysis, Phase};

const MAX_ON_TERMINAL: usize = 50;

pub fn run(flags: &Live) -> Result<Outcome, Error> {
    let projects = &mut *project::load(std::slice::from_ref(&flags.at.file), &flags.project)?;
    let output = answer(flags, projects).map_err(|cause| Error::NoAnswer {
        place: format!("{}:{}", flags.at.file.display(), flags.at.line),
        cause,
    })?;
    Ok(Outcome { output, status: Status::Clean })
}

fn answer(flags: &Live, projects: &[Project]) -> Result<String, String> {
    let (index, line) = project::locate(&flags.at, projects)?;
    let heap = projects[index].analyse_heap(flags.measure.variant);
    let phase = if flags.phase == 1 { Phase::One } else { Phase::Two };
    let paths = || heap.live(line, phase, flags.measure.depth.into());
    let output = match flags.format {
        LiveFormat::Text => paths().map(|paths| list(paths, std::io::stdout().is_terminal())),
        LiveFormat::Json => paths().map(|paths| json::pretty(&json!({"live": paths}))),
        LiveFormat::Dot => {
            let analysis = Analysis::new(projects[index].snapshot.clone()).with_heap(heap.clone());
            analysis.picture(None, line).map(|picture| dot::graph(&picture, phase))
        }
    };
    output.map_err(|cause| cause.to_string())
}

/// A person gets the shortest paths, and a program all of them.
fn list(mut paths: Vec<String>, is_for_person: bool) -> String {
    let mut note = String::new();
    if is_for_person && paths.len() > MAX_ON_TERMINAL {
        let more = count(paths.len() - MAX_ON_TERMINAL, "longer path");
        note = format!(
            "… and {more}, which a pipe or `--format json` gets. `heaplive explain` follows one pointer.\n"
        );
        paths.sort_by_key(String::len);
        paths.truncate(MAX_ON_TERMINAL);
        paths.sort_unstable();
    }
    paths.iter().map(|path| printable(path) + "\n").chain([note]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_terminal_gets_the_shortest_paths_and_a_count() {
        let paths: Vec<_> = (0..500).rev().map(|length| format!("p{}", "->next".repeat(length))).collect();
        let shown = list(paths.clone(), true);
        assert!(shown.starts_with("p\np->next\n") && shown.contains("and 450 longer paths"));
        assert_eq!((shown.lines().count(), list(paths, false).lines().count()), (MAX_ON_TERMINAL + 1, 500));
    }
}
