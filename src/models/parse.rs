//! Reads `models.txt`.

use rustc_hash::FxHashMap;

use super::{Control, Effect, Failure, Model, Returns, Traits};

/// The models by name, or the first line that is malformed or repeats a name.
pub fn table(text: &'static str) -> Result<FxHashMap<&'static str, Model>, &'static str> {
    let mut models = FxHashMap::default();
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (names, rest) = line.split_once('(').ok_or(line)?;
        let shared = model(rest).ok_or(line)?;
        for name in names.split_whitespace() {
            if models.insert(name, Model { name, ..shared.clone() }).is_some() {
                return Err(line);
            }
        }
    }
    Ok(models)
}

fn model(text: &'static str) -> Option<Model> {
    let (params, outcome) = text.split_once(')')?;
    let mut model = Model {
        name: "",
        params: Vec::new(),
        rest: None,
        returns: Returns::Number,
        failure: None,
        control: Control::Returns,
        quiet: false,
        traits: Traits::empty(),
    };
    for param in params.split(',').map(str::trim).filter(|param| !param.is_empty()) {
        match param.strip_prefix("...") {
            Some(rest) => model.rest = Some(effects(rest)?),
            None => model.params.push(effects(param)?),
        }
    }
    for word in outcome.split_whitespace() {
        match word {
            "quiet" => model.quiet = true,
            "no-output" => model.traits |= Traits::NO_OUTPUT,
            "shares-descriptor" => model.traits |= Traits::SHARES_DESCRIPTOR,
            "only-closes" => model.traits |= Traits::ONLY_CLOSES,
            "reads-errno" => model.traits |= Traits::READS_ERRNO,
            "tokenises" => model.traits |= Traits::TOKENISES,
            "bookkeeping" => model.traits |= Traits::BOOKKEEPING,
            "fails:null" => model.failure = Some(Failure::Null),
            "fails:negative" => model.failure = Some(Failure::Negative),
            "fails:not-positive" => model.failure = Some(Failure::NotPositive),
            "fails:nonzero" => model.failure = Some(Failure::NonZero),
            "exits" => model.control = Control::Exits,
            "exits-unless-zero" => model.control = Control::ExitsUnlessZero,
            "may-exit" => model.control = Control::MayExit,
            "returns-twice" => model.control = Control::ReturnsTwice,
            "jumps" => model.control = Control::Jumps,
            _ => model.returns = returns(word)?,
        }
    }
    Some(model)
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
