//! `compile_commands.json` and `compile_flags.txt`. No command in them is ever run.

mod choice;
mod search;

use std::path::{Path, PathBuf};

use serde::Deserialize;

pub use self::choice::Database;
pub use self::search::{candidates, is_build_folder, is_project};
use super::flags::{Flags, Language};
use super::{Error, arguments, disk};

pub const FILE_NAME: &str = "compile_commands.json";
pub const FLAGS_FILE_NAME: &str = "compile_flags.txt";

pub struct Command {
    pub file: PathBuf,
    pub language: Language,
    pub flags: Flags,
    /// The entry has neither a `command` nor `arguments`.
    pub is_empty: bool,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// `path` is the database or its folder.
pub fn file_at(path: &Path) -> PathBuf {
    disk::normalise(&if path.is_dir() { path.join(FILE_NAME) } else { path.into() })
}

fn read(path: &Path) -> Result<Vec<Command>, Error> {
    let text = disk::read_text(path)?.replace("\r\n", "\n").replace('\r', "\n");
    let entries: Vec<Entry> = serde_json::from_str(&text).map_err(|fault| {
        let cause = fault.to_string();
        let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
        let message = format!("it is not a compilation database ({cause}); generate it again");
        Error::new(path, message).at_line(fault.line() as u32)
    })?;
    Ok(entries.into_iter().map(|entry| entry.command(path.parent().unwrap_or(path))).collect())
}

impl Entry {
    fn command(self, database_folder: &Path) -> Command {
        let folder = database_folder.join(self.directory);
        let arguments = self.arguments.or_else(|| Some(arguments::split(&self.command?))).unwrap_or_default();
        let (mut flags, is_empty) = (Flags::default(), arguments.is_empty());
        let language = flags.read(arguments, &folder, &self.file);
        Command { file: disk::normalise(&folder.join(self.file)), language, flags, is_empty }
    }
}

/// One argument on each line, for every file below the list.
pub fn read_flags(path: &Path) -> Result<Flags, Error> {
    let text = disk::read_text(path)?;
    let arguments = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let mut flags = Flags::default();
    flags.read(arguments.map(String::from).collect(), path.parent().unwrap_or(path), Path::new(""));
    Ok(flags)
}
