//! Words the faults of units as warnings, one for each cause.

use rustc_hash::FxHashSet;

use super::context::Doubt;
use super::store::Store;
use super::unit::Unit;
use super::{Error, Warning, WarningKind};
use crate::preprocess::{Limit, Problem, ProblemKind};
use crate::source::{FileId, Location, Name};

const DEFINE_MACROS: &str =
    "give the macros that the build defines with -D, in heaplive.toml or in compile_commands.json";

/// What makes two problems one.
#[derive(PartialEq, Eq, Hash)]
enum Cause {
    Header(Name),
    Macro(Name),
    Place(Location),
}

pub fn of_units<'a>(units: impl Iterator<Item = &'a Unit>, store: &Store) -> Vec<Warning> {
    let (mut warnings, mut seen) = (Vec::new(), FxHashSet::default());
    let mut unproved = Vec::new();
    for unit in units {
        unproved.extend(unit.code().ok().filter(|code| !code.exact_layout).map(|code| (code.file, unit)));
        warnings.extend(unit.code().err().cloned());
        let mut header_was_missing = false;
        for problem in unit.problems() {
            let cause = match problem.kind {
                ProblemKind::MissingHeader(name) => Cause::Header(name),
                // The missing header would have defined what this directive lacks.
                ProblemKind::UnknownTest(_) if header_was_missing => continue,
                ProblemKind::UnknownTest(name) | ProblemKind::BadUse(name) => Cause::Macro(name),
                _ => Cause::Place(problem.location),
            };
            header_was_missing |= matches!(cause, Cause::Header(_));
            if seen.insert(cause) {
                warnings.push(describe(problem, unit, store));
            }
        }
    }
    warnings.extend(no_proofs(&unproved));
    warnings
}

/// One warning for all the units whose types may not be as they were read.
fn no_proofs(units: &[(FileId, &Unit)]) -> Option<Warning> {
    let (file, unit) = units.first()?;
    const CHOOSE: &str = "name a database with one build in `database` in heaplive.toml";
    let (cause, remedy) = match &unit.context.doubt {
        Some(Doubt::Target(sign)) => (
            &**sign,
            "if types are laid out as on a supported target, name it in heaplive.toml, as in `target = \"arm-none-eabi\"`",
        ),
        Some(Doubt::TwoTargets) => ("the database builds this file twice, for different targets", CHOOSE),
        Some(Doubt::Minority) => ("most other files are built with pointers of another size", CHOOSE),
        None => ("the database builds this file twice, with different headers", CHOOSE),
    };
    let files = match units.len() - 1 {
        0 => "this file gets".into(),
        others => format!("this file and {others} more get"),
    };
    let message = format!("{cause}, so {files} findings but no hints or other proofs; {remedy}");
    Some(Error::new(file.path(), message).warning(WarningKind::Configuration))
}

pub fn left_out(foreign: &[FileId]) -> Option<Warning> {
    let files = match foreign.len().checked_sub(1)? {
        0 => "this file is".into(),
        others => format!("this file and {others} more are"),
    };
    let message = format!("{files} for other systems, and left out; name a file or its folder to analyse it");
    Some(Error::new(foreign[0].path(), message).warning(WarningKind::Configuration))
}

fn describe(&Problem { location, ref kind }: &Problem, unit: &Unit, store: &Store) -> Warning {
    let (kind, message) = match kind {
        ProblemKind::MissingHeader(name) => {
            let message = match unit.inputs.refusal(location.file, *name) {
                Some(error) => {
                    format!("the header `{name}` is not read, so what it declares is unknown: {error}")
                }
                None => format!(
                    "the header `{name}` is not found, so what it declares is unknown; install or generate it, \
                     or name its folder with -I, in heaplive.toml or in compile_commands.json"
                ),
            };
            (WarningKind::MissingHeader, message)
        }
        ProblemKind::UnknownTest(name) => {
            let cause = format!("`{name}` is not a macro, so conditions that use it are taken as false");
            (WarningKind::Directive, format!("{cause}; {DEFINE_MACROS}"))
        }
        ProblemKind::Error(words) => {
            (WarningKind::Directive, format!("`#error {words}` is reached, and passed over; {DEFINE_MACROS}"))
        }
        ProblemKind::BadUse(name) => (
            WarningKind::Directive,
            format!("the arguments of the macro `{name}` do not fit its definition; correct them"),
        ),
        ProblemKind::Malformed(how) => (WarningKind::Directive, format!("{how}; correct it")),
    };
    Warning { kind, file: location.file, line: line_of(location, store), span: Some(location.span), message }
}

pub fn past_limit(main: FileId, location: Location, limit: Limit, store: &Store) -> Warning {
    let line = line_of(location, store);
    let remedy = "the file is not analysed; simplify or exclude it";
    let kind = WarningKind::Refused;
    if location.file == main {
        return Warning {
            kind,
            file: main,
            line,
            span: Some(location.span),
            message: format!("{limit}, so {remedy}"),
        };
    }
    let place = format!("{}:{}", location.file.path().display(), line.unwrap_or(1));
    Error::new(main.path(), format!("{limit} at {place}, so {remedy}")).warning(kind)
}

pub fn crashed(main: FileId) -> Warning {
    let message = "a fault in heaplive stopped the reading of this file; please report it";
    Error::new(main.path(), message).warning(WarningKind::Refused)
}

fn line_of(location: Location, store: &Store) -> Option<u32> {
    Some(store.source(location.file).ok()?.text.line_number(location.span.start) + 1)
}
