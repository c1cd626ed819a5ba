//! What stops a command, and what is only worth a warning. Each names a file, a cause and a remedy.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::source::{FileId, Span};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {message}", path.display(), LineSuffix(*line))]
pub struct Error {
    path: PathBuf,
    /// Counts from one.
    line: Option<u32>,
    message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    pub kind: WarningKind,
    pub file: FileId,
    /// Counts from one.
    pub line: Option<u32>,
    pub span: Option<Span>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum WarningKind {
    Configuration,
    /// The file is unreadable, binary or past a limit, and is not analysed.
    Refused,
    MissingHeader,
    /// An `#error`, or a malformed directive or use of a macro.
    Directive,
}

impl Error {
    pub(super) fn new(path: &Path, message: impl Into<String>) -> Self {
        Self { path: path.into(), line: None, message: message.into() }
    }

    pub(super) fn at_line(self, line: u32) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(super) fn io(path: &Path, doing: &str, error: &std::io::Error) -> Self {
        let remedy = match error.kind() {
            std::io::ErrorKind::NotFound => "; check the path",
            std::io::ErrorKind::PermissionDenied => "; check its permissions",
            _ => "",
        };
        Self::new(path, format!("cannot {doing} it: {error}{remedy}"))
    }

    pub(super) fn warning(self, kind: WarningKind) -> Warning {
        Warning { kind, file: FileId::new(&self.path), line: self.line, span: None, message: self.message }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}: {}", self.file.path().display(), LineSuffix(self.line), self.message)
    }
}

struct LineSuffix(Option<u32>);

impl fmt::Display for LineSuffix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}
