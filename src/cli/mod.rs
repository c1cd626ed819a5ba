//! The command line.

mod args;
mod check;
mod dot;
mod dump;
mod excerpt;
mod explain;
mod fix;
mod hints;
mod ir;
mod json;
mod live;
mod log;
mod manual;
mod margin;
mod ownership;
mod project;
mod report;
mod sarif;
mod sources;
mod stats;
mod terminal;
mod warnings;

use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use self::args::{Arguments, Command, ProjectFlags};
use crate::ide::{self, BaselineError};
use crate::{lsp, system, workspace};

/// Ordered so that the worse of two is the greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Clean = 0,
    Findings = 1,
    Error = 2,
}

/// What a command prints on standard output, and how it exits.
struct Outcome {
    output: String,
    status: Status,
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Workspace(#[from] workspace::Error),
    #[error("{}: {cause}", file.display())]
    Baseline { file: PathBuf, cause: BaselineError },
    #[error("{place}: {cause}")]
    NoAnswer { place: String, cause: String },
    #[error("HEAPLIVE_DISABLE: there is no heuristic `{0}`; `heaplive dump heuristics` lists them")]
    UnknownHeuristic(&'static str),
    #[error("cannot start threads: {0}; try a smaller --jobs")]
    Threads(#[from] rayon::ThreadPoolBuildError),
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    #[error("cannot run the server: {0}")]
    Server(io::Error),
    #[error("heaplive failed, through a fault of its own; please report it with the lines above")]
    Internal,
}

/// Runs the command that the process's arguments name, and returns its exit status.
pub fn run() -> ExitCode {
    let Arguments { command, color } = Arguments::parse();
    match color {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    log::start();
    system::survive_file_size_limit();
    let result = catch_unwind(AssertUnwindSafe(|| execute(command))).unwrap_or(Err(Error::Internal));
    result.unwrap_or_else(|error| {
        terminal::error(error);
        ExitCode::from(Status::Error as u8)
    })
}

fn execute(command: Command) -> Result<ExitCode, Error> {
    if let Some(name) = ide::unknown_heuristic() {
        return Err(Error::UnknownHeuristic(name));
    }
    let Outcome { output, status } = match &command {
        Command::Check(flags) => on_threads(&flags.project, || check::run(flags))?,
        Command::Hints(flags) => on_threads(&flags.project, || hints::run(flags))?,
        Command::Live(flags) => on_threads(&flags.project, || live::run(flags))?,
        Command::Stats(flags) => on_threads(&flags.project, || stats::run(flags))?,
        Command::Ir(flags) => on_threads(&flags.project, || ir::run(flags))?,
        Command::Dump(flags) => on_threads(&flags.project, || dump::run(flags))?,
        Command::Ownership(flags) => on_threads(&flags.project, || ownership::run(flags))?,
        Command::Explain(flags) => on_threads(&flags.project, || explain::run(flags))?,
        Command::Completions { shell } => {
            Outcome { output: manual::completions(*shell), status: Status::Clean }
        }
        Command::Manual => Outcome { output: manual::page(), status: Status::Clean },
        Command::Lsp(flags) => {
            return lsp::serve(project::options(&flags.project), flags.project.jobs).map_err(Error::Server);
        }
    };
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(output.as_bytes()).and_then(|()| stdout.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::Output(error)),
        _ => Ok(ExitCode::from(status as u8)),
    }
}

fn on_threads(
    flags: &ProjectFlags,
    command: impl FnOnce() -> Result<Outcome, Error> + Send,
) -> Result<Outcome, Error> {
    system::thread_pool(flags.jobs)?.install(command)
}
