//! The markers, and how each is written.

use crate::ide::{HintKind, Phase, Rule, Variant};

#[derive(Debug)]
pub enum Marker {
    Setting(Setting),
    Liveness(LivenessClaim),
    Findings(FindingClaim),
    /// More about the last `finding` or `advice`.
    Detail(Detail),
    Description(DescriptionClaim),
    /// More about the last `at`.
    Query(Query),
}

#[derive(Debug)]
pub enum Setting {
    Flags(String),
    SystemHeaders,
    Degraded(Vec<Shortfall>),
}

/// A way in which the analysis may rightly fall short. A panic is never one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    /// A function could not be read in full.
    Syntax,
    Budget,
    /// A function was read, but its layout or its undeclared names rule out every proof.
    Unprovable,
}

#[derive(Debug)]
pub enum LivenessClaim {
    /// Each path, and whether it is live.
    Paths {
        variant: Variant,
        phase: Phase,
        paths: Vec<(String, bool)>,
    },
    Hint {
        demand: Demand,
        kind: HintKind,
        path: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    ShownHere,
    GivenHere,
    NotHere,
    Nowhere,
    ShownNowhere,
    ActionHere,
    ActionNowhere,
}

#[derive(Debug)]
pub enum FindingClaim {
    /// A defect, or advice.
    Finding(Rule, Vec<Detail>),
    NoFindings,
    NoAdvice,
    /// With these flags too, there is no defect.
    CleanWith(String),
    Contract(String),
}

#[derive(Debug)]
pub enum DescriptionClaim {
    /// The labels of a line's marks.
    Marks(String),
    /// With the cursor at the start of this text.
    At(String, Vec<Query>),
}

#[derive(Debug)]
pub enum Query {
    /// The next line of the hover.
    Says(String),
    Lifetime(String),
}

#[derive(Debug)]
pub enum Detail {
    Message(String),
    Step(String),
    /// `none`, a tier, or a tier and a title.
    Fix(String),
    /// A part of the reason why the fix needs review.
    Review(String),
    /// Line numbers, with commas between.
    Also(String),
    Priority(String),
}

impl Marker {
    /// Reads what follows `//@`. `None` if it is no marker.
    pub fn parse(text: &str) -> Option<Self> {
        if text.contains('|')
            && let Some(claim) = paths(text)
        {
            return Some(Self::Liveness(claim));
        }
        let (word, value) = text.split_once(':').unwrap_or((text, ""));
        let value = value.trim();
        let hint = |demand| hint(demand, value).map(Self::Liveness);
        let finding = |is_advice| {
            let rule = Rule::ALL.into_iter().find(|it| it.code() == value && it.is_advice() == is_advice)?;
            Some(Self::Findings(FindingClaim::Finding(rule, Vec::new())))
        };
        Some(match (word.trim(), value) {
            ("system-headers", "") => Self::Setting(Setting::SystemHeaders),
            ("no-findings", "") => Self::Findings(FindingClaim::NoFindings),
            ("no-advice", "") => Self::Findings(FindingClaim::NoAdvice),
            (_, "") => return None,
            ("flags", _) => Self::Setting(Setting::Flags(value.into())),
            ("degraded", _) => {
                Self::Setting(Setting::Degraded(value.split(", ").map(shortfall).collect::<Option<_>>()?))
            }
            ("hint", _) => hint(Demand::ShownHere)?,
            ("true", _) => hint(Demand::GivenHere)?,
            ("no", _) => hint(Demand::NotHere)?,
            ("never", _) => hint(Demand::Nowhere)?,
            ("quiet", _) => hint(Demand::ShownNowhere)?,
            ("action", _) => hint(Demand::ActionHere)?,
            ("no-action", _) => hint(Demand::ActionNowhere)?,
            ("finding", _) => finding(false)?,
            ("advice", _) => finding(true)?,
            ("clean-with", _) => Self::Findings(FindingClaim::CleanWith(value.into())),
            ("contract", _) => Self::Findings(FindingClaim::Contract(value.into())),
            ("marks", _) => Self::Description(DescriptionClaim::Marks(value.into())),
            ("at", _) => Self::Description(DescriptionClaim::At(value.into(), Vec::new())),
            ("says", _) => Self::Query(Query::Says(value.into())),
            ("lifetime", _) => Self::Query(Query::Lifetime(value.into())),
            ("message", _) => Self::Detail(Detail::Message(value.into())),
            ("step", _) => Self::Detail(Detail::Step(value.into())),
            ("fix", _) => Self::Detail(Detail::Fix(value.into())),
            ("also", _) => Self::Detail(Detail::Also(value.into())),
            ("priority", _) => Self::Detail(Detail::Priority(value.into())),
            ("review", _) => Self::Detail(Detail::Review(value.into())),
            _ => return None,
        })
    }
}

fn shortfall(word: &str) -> Option<Shortfall> {
    match word {
        "syntax" => Some(Shortfall::Syntax),
        "budget" => Some(Shortfall::Budget),
        "unprovable" => Some(Shortfall::Unprovable),
        _ => None,
    }
}

/// `KIND PATH`.
fn hint(demand: Demand, text: &str) -> Option<LivenessClaim> {
    let (code, path) = text.split_once(' ')?;
    let kinds = [HintKind::Dead, HintKind::Reclaimable, HintKind::Idle];
    let kind = kinds.into_iter().find(|kind| kind.code() == code)?;
    Some(LivenessClaim::Hint { demand, kind, path: path.into() })
}

/// `FLAGS | live: PATHS | dead: PATHS`.
fn paths(text: &str) -> Option<LivenessClaim> {
    let (flags, verdicts) = text.split_once('|')?;
    let (mut variant, mut phase) = (Variant::D, Phase::Two);
    for flag in flags.split_whitespace().collect::<Vec<_>>().chunks(2) {
        match flag {
            ["--variant", "a"] => variant = Variant::A,
            ["--variant", "b"] => variant = Variant::B,
            ["--variant", "c"] => variant = Variant::C,
            ["--variant", "d"] => variant = Variant::D,
            ["--phase", "1"] => phase = Phase::One,
            ["--phase", "2"] => phase = Phase::Two,
            _ => return None,
        }
    }
    let mut paths = Vec::new();
    for verdict in verdicts.split('|') {
        let (is_live, list) = match verdict.trim().split_once(": ")? {
            ("live", list) => (true, list),
            ("dead", list) => (false, list),
            _ => return None,
        };
        paths.extend(list.split(", ").map(|path| (path.into(), is_live)));
    }
    Some(LivenessClaim::Paths { variant, phase, paths })
}
