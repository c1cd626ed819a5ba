//! Reads the text of a `.models` file.

use std::sync::Arc;

use super::table::{Entry, Table};
use super::{Effect, Model, Returns, words};
use crate::source::Name;

/// Of the language. A file that users keep names it on its first line.
pub const VERSION: u32 = 1;

/// A mistake, on a line that counts from one.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{line}: {fault}")]
pub struct Error {
    pub line: u32,
    pub fault: Fault,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("the version is missing; put `version {VERSION}` before the first model")]
    NoVersion,
    #[error("this heaplive reads version {VERSION} of models, not {0}; update heaplive")]
    OtherVersion(String),
    #[error("this is no model; write `NAME (ARGUMENT, ...) OUTCOME`")]
    Malformed,
    #[error("`{0}` is not the name of a function, or a prefix and `*`")]
    BadName(String),
    #[error("`{0}` says nothing about an argument; write one such as `_`, `lend`, `keep` or `release`")]
    UnknownEffect(String),
    #[error("`{0}` is no outcome; write one such as `fresh`, `unknown` or `fails:null`")]
    UnknownOutcome(String),
    #[error("there is no argument {0}; positions count from zero")]
    NoSuchArgument(u8),
    #[error("`{0}` has a model already; remove one")]
    Repeated(String),
}

fn lines(text: &str) -> impl Iterator<Item = (u32, &str)> {
    let lines =
        text.trim_start_matches('\u{feff}').lines().map(|line| line.split('#').next().unwrap_or("").trim());
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

/// Adds the models of a file that starts with its version.
pub fn add_versioned(text: &str, table: &mut Table) -> Result<(), Error> {
    let mut lines = lines(text);
    let (line, first) = lines.next().unwrap_or((1, ""));
    match first.split_whitespace().collect::<Vec<_>>()[..] {
        ["version", number] if number.parse() == Ok(VERSION) => add_lines(lines, table),
        ["version", number] => Err(Error { line, fault: Fault::OtherVersion(number.into()) }),
        _ => Err(Error { line, fault: Fault::NoVersion }),
    }
}

pub fn add(text: &str, table: &mut Table) -> Result<(), Error> {
    add_lines(lines(text), table)
}

fn add_lines<'t>(mut lines: impl Iterator<Item = (u32, &'t str)>, table: &mut Table) -> Result<(), Error> {
    lines.try_for_each(|(line, text)| add_line(text, table).map_err(|fault| Error { line, fault }))
}

fn add_line(text: &str, table: &mut Table) -> Result<(), Fault> {
    let (names, rest) =
        text.split_once('(').filter(|(names, _)| !names.is_empty()).ok_or(Fault::Malformed)?;
    let (params, outcomes) = rest.split_once(')').ok_or(Fault::Malformed)?;
    let is_opaque = params == "?";
    let shared = model(if is_opaque { "" } else { params }, outcomes)?;
    for name in names.split_whitespace() {
        let stem = name.strip_suffix('*').unwrap_or(name);
        if stem.is_empty() || !stem.chars().all(|it| it.is_alphanumeric() || it == '_' || it == '$') {
            return Err(Fault::BadName(name.into()));
        }
        let model = Arc::new(Model { name: Name::from(name).as_str(), ..shared.clone() });
        if !table.insert(Entry { model, is_opaque }) {
            return Err(Fault::Repeated(name.into()));
        }
    }
    Ok(())
}

fn model(params: &str, outcomes: &str) -> Result<Model, Fault> {
    let mut model = Model::new("");
    for param in params.split(',').map(str::trim).filter(|_| !params.trim().is_empty()) {
        if param.is_empty() || model.rest.is_some() {
            return Err(Fault::Malformed);
        }
        let said = param.trim_start_matches("...").split_whitespace().filter(|&word| word != "_");
        let effect = |word: &str| {
            words::effect(word, &mut model.traits).ok_or_else(|| Fault::UnknownEffect(word.into()))
        };
        let effects = said.map(effect).collect::<Result<_, _>>()?;
        if param.starts_with("...") {
            model.rest = Some(effects);
        } else {
            model.params.push(effects);
        }
    }
    for word in outcomes.split_whitespace() {
        words::add_outcome(word, &mut model).ok_or_else(|| Fault::UnknownOutcome(word.into()))?;
    }
    let missing = positions(&model).find(|&position| usize::from(position) >= model.params.len());
    missing.map_or(Ok(model), |position| Err(Fault::NoSuchArgument(position)))
}

/// The arguments that a model's words refer to.
pub(super) fn positions(model: &Model) -> impl Iterator<Item = u8> {
    let by_effects = model.all_effects().flat_map(|effect| match *effect {
        Effect::CopyFrom(at) | Effect::StoreWithin(at) | Effect::Spawns(at) | Effect::HeldBy(at) => {
            [Some(at), None, None]
        }
        Effect::CallsBack(sources) => sources,
        _ => [None; 3],
    });
    let by_result = match model.returns {
        Returns::Argument(at)
        | Returns::ArgumentOrFresh(at)
        | Returns::Within(at)
        | Returns::IsError { argument: at, .. } => Some(at),
        _ => None,
    };
    by_effects.chain([by_result]).flatten()
}
