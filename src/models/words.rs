//! How each part of a model is spelled, for reading and for writing.

use std::fmt;

use super::{Control, Effect, Failure, Model, Releaser, Returns, Traits};
use crate::source::Name;

/// Stands for a family that is not known.
const ANY: &str = "any";

const TRAITS: [(&str, Traits); 17] = [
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
    ("plain", Traits::PLAIN),
    ("raw", Traits::RAW),
];

const FAILURES: [(&str, Failure); 7] = [
    ("fails:null", Failure::Null),
    ("fails:negative", Failure::Negative),
    ("fails:not-positive", Failure::NotPositive),
    ("fails:nonzero", Failure::NonZero),
    ("fails:minus-one", Failure::MinusOne),
    ("fails:zero", Failure::Zero),
    ("fails:error-pointer", Failure::ErrorPointer),
];

const CONTROLS: [(&str, Control); 5] = [
    ("exits", Control::Exits),
    ("exits-unless-zero", Control::ExitsUnlessZero),
    ("may-exit", Control::MayExit),
    ("returns-twice", Control::ReturnsTwice),
    ("jumps", Control::Jumps),
];

/// Those that take no detail.
const EFFECTS: [(&str, Effect); 17] = [
    ("touch", Effect::Touch),
    ("deep", Effect::TouchDeep),
    ("read-bytes", Effect::ReadBytes),
    ("write-bytes", Effect::WriteBytes),
    ("scan", Effect::Scan),
    ("inspect", Effect::Inspect),
    ("fill", Effect::Fill),
    ("shuffle", Effect::Shuffle),
    ("resize", Effect::Resize),
    ("keep", Effect::Keep),
    ("remember", Effect::Remember),
    ("store-resized", Effect::StoreResized),
    ("store-foreign", Effect::StoreForeign),
    ("store-unknown", Effect::StoreUnknown),
    ("advance", Effect::Advance),
    ("lend", Effect::Lend),
    ("ref", Effect::Reference),
];

const RESULTS: [(&str, Returns); 3] =
    [("foreign", Returns::Foreign), ("unknown", Returns::Unknown), ("managed", Returns::Managed)];

fn meaning<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words.iter().find(|(known, _)| *known == word).map(|&(_, meaning)| meaning)
}

fn spelling<T: PartialEq>(words: &[(&'static str, T)], meaning: T) -> Option<&'static str> {
    words.iter().find(|(_, known)| *known == meaning).map(|&(word, _)| word)
}

fn split(word: &str) -> (&str, Option<&str>) {
    word.split_once(':').map_or((word, None), |(word, detail)| (word, Some(detail)))
}

fn family(detail: Option<&str>) -> Releaser {
    match detail {
        None => "free",
        Some(ANY) => "",
        Some(name) => Name::from(name).as_str(),
    }
}

/// Reads a word about an argument, which may give the model a trait too.
pub fn effect(word: &str, traits: &mut Traits) -> Option<Effect> {
    let (stem, detail) = split(word);
    let position = || detail?.parse().ok();
    Some(match stem {
        "release" => Effect::Release(family(detail)),
        "unref" => {
            *traits |= Traits::COUNTED;
            Effect::Release(family(detail))
        }
        "store-fresh" => Effect::StoreFresh(family(detail)),
        "store-error" => Effect::StoreError(family(detail)),
        "unpack" => Effect::Unpack(family(detail)),
        "copy-from" => Effect::CopyFrom(position()?),
        "store-within" => Effect::StoreWithin(position()?),
        "spawns" => Effect::Spawns(position()?),
        "held-by" => Effect::HeldBy(position()?),
        "calls" => {
            let mut passed = detail.unwrap_or("").split(':').map(|argument| argument.parse().ok());
            Effect::CallsBack(std::array::from_fn(|_| passed.next().flatten()))
        }
        _ => meaning(&EFFECTS, word)?,
    })
}

/// Adds to a model a word that follows its arguments.
pub fn add_outcome(word: &str, model: &mut Model) -> Option<()> {
    let (stem, detail) = split(word);
    let position = || detail?.parse().ok();
    match stem {
        "quiet" => model.quiet = true,
        "fails" => model.failure = Some(meaning(&FAILURES, word)?),
        "fresh" => model.returns = Returns::Fresh(family(detail)),
        "zeroed" => model.returns = Returns::Zeroed(family(detail)),
        "argument" => model.returns = Returns::Argument(position()?),
        "argument-or-fresh" => model.returns = Returns::ArgumentOrFresh(position()?),
        "within" => model.returns = Returns::Within(position()?),
        "is-error" | "is-error-or-null" => {
            model.returns = Returns::IsError { argument: position()?, or_null: stem != "is-error" }
        }
        _ if let Some(control) = meaning(&CONTROLS, word) => model.control = control,
        _ if let Some(found) = meaning(&TRAITS, word) => model.traits |= found,
        _ => model.returns = meaning(&RESULTS, word)?,
    }
    Some(())
}

fn with_family(stem: &str, family: Releaser) -> String {
    format!("{stem}:{}", if family.is_empty() { ANY } else { family })
}

impl Model {
    fn spell_effects(&self, effects: &[Effect]) -> String {
        let spell = |&effect: &Effect| match effect {
            Effect::Release(family) if self.traits.contains(Traits::COUNTED) => with_family("unref", family),
            Effect::Release(family) => with_family("release", family),
            Effect::StoreFresh(family) => with_family("store-fresh", family),
            Effect::StoreError(family) => with_family("store-error", family),
            Effect::Unpack(family) => with_family("unpack", family),
            Effect::CopyFrom(at) => format!("copy-from:{at}"),
            Effect::StoreWithin(at) => format!("store-within:{at}"),
            Effect::Spawns(at) => format!("spawns:{at}"),
            Effect::HeldBy(at) => format!("held-by:{at}"),
            Effect::CallsBack(passed) => {
                passed.iter().flatten().fold("calls".into(), |word, at| format!("{word}:{at}"))
            }
            _ => spelling(&EFFECTS, effect).unwrap_or_default().into(),
        };
        if effects.is_empty() { "_".into() } else { effects.iter().map(spell).collect::<Vec<_>>().join(" ") }
    }

    fn spell_result(&self) -> Option<String> {
        Some(match self.returns {
            Returns::Fresh(family) => with_family("fresh", family),
            Returns::Zeroed(family) => with_family("zeroed", family),
            Returns::Argument(at) => format!("argument:{at}"),
            Returns::ArgumentOrFresh(at) => format!("argument-or-fresh:{at}"),
            Returns::Within(at) => format!("within:{at}"),
            Returns::IsError { argument, or_null } => {
                format!("is-error{}:{argument}", if or_null { "-or-null" } else { "" })
            }
            other => spelling(&RESULTS, other)?.into(),
        })
    }
}

/// Its line of a `.models` file.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rest = self.rest.iter().map(|effects| format!("... {}", self.spell_effects(effects)));
        let params: Vec<_> =
            self.params.iter().map(|effects| self.spell_effects(effects)).chain(rest).collect();
        write!(f, "{} ({})", self.name, params.join(", "))?;
        let result = self.spell_result();
        let outcomes = [
            result.as_deref(),
            self.failure.and_then(|failure| spelling(&FAILURES, failure)),
            spelling(&CONTROLS, self.control),
            self.quiet.then_some("quiet"),
        ];
        let traits = self.traits.iter().map(|it| spelling(&TRAITS, it));
        outcomes.into_iter().chain(traits).flatten().try_for_each(|word| write!(f, " {word}"))
    }
}
