//! What stood in the way of reading a project, in few enough lines to be read.

use super::project::Project;
use super::sources::shown_path;
use super::terminal::{self, count};
use crate::ide::Analysis;
use crate::workspace::{self, Warning, WarningKind};

/// So many warnings of one kind are given in full.
const MAX_IN_FULL: usize = 3;
const MAX_HEADERS: usize = 5;

pub fn print(project: &Project) {
    for alike in project.snapshot.warnings.chunk_by(|a, b| a.kind == b.kind) {
        match alike[0].kind {
            WarningKind::MissingHeader if alike.len() > MAX_IN_FULL => summarise_headers(project),
            WarningKind::Directive if alike.len() > MAX_IN_FULL + 1 => {
                print_each(project, &alike[..MAX_IN_FULL]);
                let more = alike.len() - MAX_IN_FULL;
                terminal::warning(format_args!(
                    "{more} more directives are passed over; `--format sarif` lists them"
                ));
            }
            _ => print_each(project, alike),
        }
    }
    let snapshot = &project.snapshot;
    let files = || snapshot.files().chain(snapshot.warnings.iter().map(|warning| warning.file));
    for &named in
        project.named.iter().filter(|named| !files().any(|file| file.path().starts_with(named.path())))
    {
        let path = shown_path(named);
        terminal::warning(format_args!(
            "{path}: there is no C here that the project compiles or includes; check the path"
        ));
    }
}

fn print_each(project: &Project, warnings: &[Warning]) {
    for warning in warnings {
        let print = if project.is_error(warning) { terminal::error } else { terminal::warning };
        print(project.describe(warning));
    }
}

fn summarise_headers(project: &Project) {
    let headers = Analysis::new(project.snapshot.clone()).missing_headers();
    terminal::warning(format_args!(
        "{} are not found, so some code is guessed at:",
        count(headers.len(), "header")
    ));
    for header in headers.iter().take(MAX_HEADERS) {
        let (lines, files) = (count(header.lines as usize, "line"), count(header.files, "file"));
        terminal::note(format_args!("  {}: {lines} in {files}", header.name));
    }
    if headers.len() > MAX_HEADERS {
        terminal::note(format_args!(
            "  and {} more, which `--format sarif` lists",
            headers.len() - MAX_HEADERS
        ));
    }
    match workspace::configure_command(project.workspace.root()) {
        Some(command) => terminal::note(format_args!("  To configure the project: {command}")),
        None => {
            terminal::note("  Install or generate them, or name their folders with -I or in heaplive.toml.")
        }
    }
}
