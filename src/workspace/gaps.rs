//! What a unit's configuration leaves unread.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::preprocess::{Aside, AsideKind, Problem, ProblemKind, Source};
use crate::source::{FileId, Name};

/// For each file that shows a build system, what makes it write a compilation database.
const CONFIGURE_COMMANDS: [(&str, &str); 5] = [
    ("CMakeLists.txt", "cmake -S . -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON"),
    ("meson.build", "meson setup build"),
    ("configure", "./configure && bear -- make"),
    ("configure.ac", "autoreconf -i && ./configure && bear -- make"),
    ("Makefile", "bear -- make"),
];

#[derive(Debug, Serialize, Deserialize)]
pub struct Gaps {
    pub file: FileId,
    pub missing_headers: Vec<Name>,
    /// Of the file itself, in branches that another build may take.
    pub inactive_lines: u32,
    pub lines: u32,
}

impl Gaps {
    pub(super) fn new(source: &Source, asides: &[Aside], problems: &[Problem]) -> Self {
        let (file, line) = (source.file, |offset| source.text.line_number(offset));
        let own = asides.iter().filter(|it| it.kind == AsideKind::Conditional && it.location.file == file);
        let branches = own.flat_map(|aside| aside.text.split(|token| token.text == "#"));
        let lengths = branches
            .filter_map(|it| Some(line(it.last()?.span.end).checked_sub(line(it.first()?.span.start))? + 1));
        let header = |problem: &Problem| match problem.kind {
            ProblemKind::MissingHeader(name) => Some(name),
            _ => None,
        };
        let mut missing_headers: Vec<_> = problems.iter().filter_map(header).collect();
        missing_headers.sort_unstable();
        missing_headers.dedup();
        Self { file, missing_headers, inactive_lines: lengths.sum(), lines: line(source.text.len() as u32) }
    }
}

/// What the user can run to configure a project. heaplive itself never runs it.
pub fn configure_command(root: &Path) -> Option<&'static str> {
    let has = |name: &str| root.join(name).is_file();
    let is_configured = !super::database::candidates(root).is_empty();
    CONFIGURE_COMMANDS.iter().find(|(file, _)| !is_configured && has(file)).map(|&(_, command)| command)
}
