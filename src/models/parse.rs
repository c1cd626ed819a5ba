//! Reads the text of a `.models` file.

use rustc_hash::FxHashMap;

use super::{Control, Effect, Failure, Model, Returns, Traits};

/// What a file says of one name.
#[derive(Clone)]
pub struct Entry {
    pub model: Model,
    /// It may do anything with its arguments. Only the traits and the control of `model` mean something.
    pub is_opaque: bool,
}

/// Lines count from one.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{line}: this is no model")]
    Malformed { line: usize },
    #[error("{line}: `{name}` has a model already")]
    Repeated { line: usize, name: &'static str },
}

const TRAITS: [(&str, Traits); 15] = [
    ("no-output", Traits::NO_OUTPUT),
    ("shares-descriptor", Traits::SHARES_DESCRIPTOR),
    ("only-closes", Traits::ONLY_CLOSES),
    ("reads-errno", Traits::READS_ERRNO),
    ("tokenises", Traits::TOKENISES),
    ("bookkeeping", Traits::BOOKKEEPING),
    ("formats", Traits::FORMATS),
    ("extends-formats", Traits::EXTENDS_FORMATS),
    ("parses-address", Traits::PARSES_ADDRESS),
    ("loads-code", Traits::LOADS_CODE),
    ("forks", Traits::FORKS),
    ("shares-memory", Traits::SHARES_MEMORY),
    ("replaces-process", Traits::REPLACES_PROCESS),
    ("asserts", Traits::ASSERTS),
    ("infallible", Traits::INFALLIBLE),
];

pub fn add_entries(text: &'static str, entries: &mut FxHashMap<&'static str, Entry>) -> Result<(), Error> {
    for (line, text) in (1..).zip(text.lines()).filter(|(_, text)| !text.is_empty() && !text.starts_with('#'))
    {
        let (names, rest) = text.split_once('(').ok_or(Error::Malformed { line })?;
        let mut shared = entry(rest).ok_or(Error::Malformed { line })?;
        for name in names.split_whitespace() {
            shared.model.name = name;
            if entries.insert(name, shared.clone()).is_some() {
                return Err(Error::Repeated { line, name });
            }
        }
    }
    Ok(())
}

/// Reads what follows the opening parenthesis.
fn entry(text: &'static str) -> Option<Entry> {
    let (params, outcome) = text.split_once(')')?;
    let (mut model, is_opaque) = (Model::new(""), params == "?");
    for param in params.split(',').map(str::trim).filter(|param| !param.is_empty() && !is_opaque) {
        match param.strip_prefix("...") {
            Some(rest) => model.rest = Some(effects(rest)?),
            None => model.params.push(effects(param)?),
        }
    }
    for word in outcome.split_whitespace() {
        match word {
            "quiet" => model.quiet = true,
            "fails:null" => model.failure = Some(Failure::Null),
            "fails:negative" => model.failure = Some(Failure::Negative),
            "fails:not-positive" => model.failure = Some(Failure::NotPositive),
            "fails:nonzero" => model.failure = Some(Failure::NonZero),
            "fails:minus-one" => model.failure = Some(Failure::MinusOne),
            "exits" => model.control = Control::Exits,
            "exits-unless-zero" => model.control = Control::ExitsUnlessZero,
            "may-exit" => model.control = Control::MayExit,
            "returns-twice" => model.control = Control::ReturnsTwice,
            "jumps" => model.control = Control::Jumps,
            _ if let Some(&(_, found)) = TRAITS.iter().find(|(known, _)| *known == word) => {
                model.traits |= found
            }
            _ => model.returns = returns(word)?,
        }
    }
    Some(Entry { model, is_opaque })
}

fn effects(text: &'static str) -> Option<Vec<Effect>> {
    text.split_whitespace().filter(|&word| word != "_").map(effect).collect()
}

fn effect(word: &'static str) -> Option<Effect> {
    let (word, detail) = split(word);
    Some(match word {
        "touch" => Effect::Touch,
        "deep" => Effect::TouchDeep,
        "read-bytes" => Effect::ReadBytes,
        "write-bytes" => Effect::WriteBytes,
        "scan" => Effect::Scan,
        "inspect" => Effect::Inspect,
        "fill" => Effect::Fill,
        "copy-from" => Effect::CopyFrom(detail?.parse().ok()?),
        "shuffle" => Effect::Shuffle,
        "release" => Effect::Release(detail.unwrap_or("free")),
        "resize" => Effect::Resize,
        "keep" => Effect::Keep,
        "remember" => Effect::Remember,
        "store-fresh" => Effect::StoreFresh(detail.unwrap_or("free")),
        "store-resized" => Effect::StoreResized,
        "store-within" => Effect::StoreWithin(detail?.parse().ok()?),
        "store-foreign" => Effect::StoreForeign,
        "store-unknown" => Effect::StoreUnknown,
        "advance" => Effect::Advance,
        "calls" => {
            let mut passed = detail.unwrap_or("").split(':').map(|argument| argument.parse().ok());
            Effect::CallsBack(std::array::from_fn(|_| passed.next().flatten()))
        }
        "spawns" => Effect::Spawns(detail?.parse().ok()?),
        _ => return None,
    })
}

fn returns(word: &'static str) -> Option<Returns> {
    let (word, detail) = split(word);
    Some(match word {
        "fresh" => Returns::Fresh(detail.unwrap_or("free")),
        "zeroed" => Returns::Zeroed,
        "argument" => Returns::Argument(detail?.parse().ok()?),
        "argument-or-fresh" => Returns::ArgumentOrFresh(detail?.parse().ok()?),
        "within" => Returns::Within(detail?.parse().ok()?),
        "foreign" => Returns::Foreign,
        "unknown" => Returns::Unknown,
        _ => return None,
    })
}

fn split(word: &'static str) -> (&'static str, Option<&'static str>) {
    word.split_once(':').map_or((word, None), |(word, detail)| (word, Some(detail)))
}
