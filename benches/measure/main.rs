//! Benchmarks of the built `heaplive`. Run `cargo bench --bench measure -- --help`.

mod compiler;
#[path = "../../tests/suite/support/connection.rs"]
mod connection;
mod cost;
mod diff;
mod editing;
mod generate;
mod history;
mod scaling;

use std::error::Error;
use std::path::{Path, PathBuf};

use clap::{Parser, Subcommand};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Measures heaplive's CPU time and peak memory. With no command, measures scaling.
/// The environment variable HEAPLIVE may name another binary to measure, by its absolute path.
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,

    /// Cargo passes this to every benchmark.
    #[arg(long, global = true, hide = true)]
    bench: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Runs `check` and `hints` on a compilation database, cold, warm and after an edit, beside the compiler on the same files.
    Compiler {
        /// A compile_commands.json that you trust: its flags are passed to the compiler.
        database: PathBuf,
        #[arg(long, default_value = "cc")]
        compiler: String,
    },
    /// Shows which findings, hints and costs differ between an older binary and this one.
    Diff {
        old: PathBuf,
        /// Folders in which to run both.
        #[arg(required = true)]
        projects: Vec<PathBuf>,
        /// Run one command: "check", "check --advice", "hints" or "hints --all".
        #[arg(long)]
        only: Option<String>,
        /// How many differences to list for each command.
        #[arg(long, default_value_t = 20)]
        show: usize,
    },
    /// Replays the last commits of a repository, and compares the answers with and without the cache at each.
    History {
        /// It is cloned, and left as it is.
        repository: PathBuf,
        #[arg(default_value_t = 100)]
        commits: usize,
    },
    /// Runs `check` and `hints` on generated programs of growing size.
    Scaling {
        #[arg(default_values_t = scaling::SIZES)]
        lines: Vec<usize>,
    },
    /// Edits one function again and again in the language server.
    Editing {
        root: PathBuf,
        /// Relative to the root.
        file: PathBuf,
        /// A line in a function's body, before which a statement may stand.
        line: usize,
        #[arg(default_value_t = 10_000)]
        edits: usize,
    },
    /// Writes a program of about this many lines, with its compilation database.
    Generate { lines: usize, folder: PathBuf },
}

fn main() -> Result<()> {
    match Arguments::parse().command {
        Some(Command::Compiler { database, compiler }) => compiler::compare(&database, &compiler),
        Some(Command::Diff { old, projects, only, show }) => {
            diff::compare(&old, &projects, only.as_deref(), show)
        }
        Some(Command::History { repository, commits }) => history::replay(&repository, commits),
        Some(Command::Scaling { lines }) => scaling::measure(&lines),
        Some(Command::Editing { root, file, line, edits }) => editing::measure(&root, &file, line, edits),
        Some(Command::Generate { lines, folder }) => generate::program(lines, &folder).map(drop),
        None => scaling::measure(&scaling::SIZES),
    }
}

/// With a cache in this folder, so that the user's own is left alone.
fn heaplive(cache: &Path) -> std::process::Command {
    let built = env!("CARGO_BIN_EXE_heaplive");
    let mut command =
        std::process::Command::new(std::env::var_os("HEAPLIVE").unwrap_or_else(|| built.into()));
    command.env("HEAPLIVE_CACHE_DIR", cache);
    command
}
