//! The commands and their flags. The comments here are the text of `--help` and the manual page.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint, value_parser};

use crate::ide::Rule;

const EXAMPLES: &str = "\
Examples:
  heaplive check                       Find leaks in the project around the working folder
  heaplive ownership src/parser.c      Say which functions return, keep or free a block
  heaplive explain src/parser.c:120:9  Show the life of the block that a pointer points to
  heaplive hints src/parser.c          Show what could be freed or forgotten sooner

Exit status: 0, or 1 when `check` has findings, or 2 for an error.";

const CHECK_EXAMPLES: &str = "\
Examples:
  heaplive check -p build src                    Use build/compile_commands.json, and report on src
  heaplive check --fix                           Add the missing releases that are safe to add
  heaplive check --min-priority normal           Only what is most worth a look
  heaplive check --write-baseline baseline.json  Accept today's findings
  heaplive check --baseline baseline.json --format sarif > heaplive.sarif

`// heaplive: ignore RULE` on or above a line suppresses one finding.";

const HINTS_EXAMPLES: &str = "\
Kinds:
  dead         The link is never read again: it may be set to NULL
  reclaimable  The block is only passed to `free`: it may be freed here
  idle         Only its destructor touches the structure: that call may move here

Examples:
  heaplive hints src/parser.c
  heaplive hints --all --format json";

const LIVE_EXAMPLES: &str = "\
Examples:
  heaplive live src/parser.c:120 --depth 3
  heaplive live src/parser.c:120 --format dot | dot -Tsvg > heap.svg";

const STATS_EXAMPLES: &str = "\
Examples:
  heaplive stats src
  heaplive stats --variant a --format json";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  heaplive explain src/parser.c:120:9
  heaplive explain use-after-free";

const OWNERSHIP_EXAMPLES: &str = "\
A result is new, borrowed or unknown. A parameter borrows, keeps, frees, resizes, fills or is unknown.

Examples:
  heaplive ownership src/list.c
  heaplive ownership --format json";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  heaplive completions bash > ~/.local/share/bash-completion/completions/heaplive
  heaplive completions fish > ~/.config/fish/completions/heaplive.fish";

const MANUAL_EXAMPLES: &str = "\
Examples:
  heaplive manual | man -l -
  heaplive manual > ~/.local/share/man/man1/heaplive.1";

/// Shows which part of a C program's heap is still useful, and finds leaks
#[derive(Parser)]
#[command(name = "heaplive", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// When to colour the output
    #[arg(long, global = true, value_name = "WHEN", default_value_t, display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report leaks, uses after free and double frees
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Show dead links, and memory that could be freed sooner
    #[command(after_help = HINTS_EXAMPLES)]
    Hints(Hints),
    /// List the access paths that are live before a statement
    #[command(after_help = LIVE_EXAMPLES)]
    Live(Live),
    /// Count the allocated and the live paths at each function's entry
    #[command(after_help = STATS_EXAMPLES)]
    Stats(Stats),
    /// Say what each function does with the blocks that it takes and returns
    #[command(after_help = OWNERSHIP_EXAMPLES)]
    Ownership(Ownership),
    /// Describe a pointer and the life of its block, or a rule
    #[command(after_help = EXPLAIN_EXAMPLES)]
    Explain(Explain),
    /// Print the statements that the analyses see, for debugging
    #[command(hide = true)]
    Ir(Ir),
    /// Print the state of an analysis, for debugging
    #[command(hide = true)]
    Dump(Dump),
    /// Run the language server on standard input and output
    Lsp(Lsp),
    /// Print a completion script for a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    #[command(after_help = MANUAL_EXAMPLES)]
    Manual,
}

#[derive(Args)]
#[command(next_help_heading = "Project")]
pub struct ProjectFlags {
    /// A compile_commands.json, or its folder [default: the one in the project's root or its build's folder]
    #[arg(short = 'p', long = "compile-commands", value_name = "FILE_OR_FOLDER")]
    pub database: Option<PathBuf>,

    /// Also search this folder for headers
    #[arg(short = 'I', value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub include: Vec<PathBuf>,

    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub define: Vec<String>,

    /// How many threads to use [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = jobs)]
    pub jobs: Option<NonZeroUsize>,

    /// Neither read nor write the cache of results
    #[arg(long)]
    pub no_cache: bool,
}

#[derive(Args)]
pub struct Selection {
    /// The files and folders to report on; the whole project is analysed either way
    #[arg(value_name = "PATH", default_value = ".")]
    pub paths: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub selection: Selection,

    /// How to print the findings
    #[arg(long, default_value = "text")]
    pub format: CheckFormat,

    /// Apply the fixes that are proved safe, and report what remains
    #[arg(long)]
    pub fix: bool,

    /// As --fix, and also apply the fixes that need review
    #[arg(long)]
    pub unsafe_fixes: bool,

    /// Print the fixes as a patch, and change no file
    #[arg(long, conflicts_with_all = ["fix", "format", "write_baseline"])]
    pub diff: bool,
    /// Report only these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rule)]
    pub select: Vec<Rule>,
    /// Do not report these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = rule)]
    pub ignore: Vec<Rule>,
    /// With normal, leave out tests, examples, vendored code, failed allocations and bounded losses
    #[arg(long, value_name = "PRIORITY", default_value = "low")]
    pub min_priority: Priority,
    /// Exit with status 0 even if there are findings
    #[arg(long)]
    pub exit_zero: bool,
    /// Also give advice, such as `unread-member`, which never changes the exit status
    #[arg(long)]
    pub advice: bool,

    /// Report only the findings that this baseline does not hold [default: that of heaplive.toml]
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,

    /// Accept all current findings, by writing them to this baseline
    #[arg(long, value_name = "FILE")]
    pub write_baseline: Option<PathBuf>,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Hints {
    #[command(flatten)]
    pub selection: Selection,

    /// Show every hint that can be proved, not only those worth a glance
    #[arg(long)]
    pub all: bool,

    /// Also mark who owns each block: new, keeps, frees and fills
    #[arg(long)]
    pub ownership: bool,

    /// How to print the hints
    #[arg(long, default_value = "text")]
    pub format: Format,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Ownership {
    #[command(flatten)]
    pub selection: Selection,

    /// How to print the table
    #[arg(long, default_value = "text")]
    pub format: OwnershipFormat,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Explain {
    /// The place of a pointer, or a rule such as `leak`
    #[arg(value_name = "FILE:LINE:COLUMN|RULE")]
    pub subject: String,

    /// How to print the description
    #[arg(long, default_value = "text")]
    pub format: Format,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Live {
    /// The line on which the statement starts
    #[arg(value_name = "FILE:LINE", value_hint = ValueHint::FilePath)]
    pub at: FileLine,

    #[command(flatten)]
    pub measure: Measure,

    /// 1 for the paths that the fixpoint finds, 2 to add their link aliases
    #[arg(long, default_value_t = 2, value_name = "1|2", value_parser = value_parser!(u8).range(1..=2))]
    pub phase: u8,

    /// How to print the paths; dot draws the access graph
    #[arg(long, default_value = "text")]
    pub format: LiveFormat,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Stats {
    #[command(flatten)]
    pub selection: Selection,

    #[command(flatten)]
    pub measure: Measure,

    /// How to print the table
    #[arg(long, default_value = "text")]
    pub format: Format,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Ir {
    #[command(flatten)]
    pub selection: Selection,

    /// Also print the points at which hints may stand
    #[arg(long)]
    pub points: bool,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Args)]
pub struct Dump {
    /// What to print. The format may change in any release
    pub kind: DumpKind,

    #[command(flatten)]
    pub selection: Selection,

    /// Only the function of this name
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DumpKind {
    /// What each pointer may point to, and what those objects hold
    PointsTo,
    /// Why each block is pinned
    Pins,
    /// The access graphs before each statement
    Graphs,
    /// What each function does with blocks, and why it gave any up
    Summaries,
    /// How often each guess of the search for defects was made
    Heuristics,
}

#[derive(Args)]
pub struct Measure {
    /// Which of the four liveness analyses to run
    #[arg(long, default_value = "d")]
    pub variant: Variant,

    /// The length of the longest path, counting its variable
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u8).range(1..=64))]
    pub depth: u8,
}

#[derive(Args)]
pub struct Lsp {
    /// Accepted because some editors pass it; there is no other transport
    #[arg(long)]
    pub stdio: bool,

    #[command(flatten)]
    pub project: ProjectFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum OwnershipFormat {
    Text,
    Json,
    Models,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Priority {
    Low,
    Normal,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CheckFormat {
    Text,
    Concise,
    Json,
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LiveFormat {
    Text,
    Json,
    Dot,
}

#[derive(Clone, Copy, ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Variant {
    /// Greedy aliases, nondeterministic graphs
    A,
    /// Greedy aliases, deterministic graphs
    B,
    /// Minimal aliases, nondeterministic graphs
    C,
    /// Minimal aliases, deterministic graphs
    D,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileLine {
    pub file: PathBuf,
    /// Counts from one.
    pub line: u32,
}

impl FromStr for FileLine {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // The last colon, since a Windows path has one of its own.
        match text.rsplit_once(':').map(|(file, line)| (file, line.parse())) {
            Some((file, Ok(line @ 1..))) if !file.is_empty() => Ok(Self { file: file.into(), line }),
            _ => Err("expected a file, a colon and a line that counts from 1, as in main.c:12"),
        }
    }
}

fn rule(code: &str) -> Result<Rule, String> {
    Rule::from_code(code).ok_or_else(|| format!("the rules are {}", Rule::ALL.map(Rule::code).join(", ")))
}

fn jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse()
        .ok()
        .filter(|jobs: &NonZeroUsize| jobs.get() <= 1024)
        .ok_or("expected a number from 1 to 1024")
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn a_line_follows_the_last_colon() {
        assert_eq!(r"C:\src\a.c:12".parse(), Ok(FileLine { file: r"C:\src\a.c".into(), line: 12 }));
        for wrong in ["a.c", "a.c:", "a.c:0", "a.c:-1", "a.c:x", ":3"] {
            assert!(wrong.parse::<FileLine>().is_err(), "{wrong}");
        }
    }
}
