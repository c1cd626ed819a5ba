//! Hints. Each stands at the first point where it becomes true.

mod actionable;
mod claims;
mod explain;
mod news;
mod notable;

use rustc_hash::FxHashSet;

use super::Heap;
use super::subject::{Spot, Subject};
use crate::alias::OpId;
use crate::ir::{FuncId, PointKind};
use crate::liveness::Outlook;
use crate::source::{Location, Name, Span};
pub(super) use claims::Claim;
use claims::Truth;
use news::Approach;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// An empty span, where a statement could be inserted.
    pub location: Location,
    pub kind: HintKind,
    pub path: String,
    pub function: Name,
    /// Inserting a statement there needs new braces.
    pub unbraced: bool,
    /// Worth a glance, and so shown by default.
    pub notable: bool,
    /// Plain text; code stands in backticks.
    pub why: String,
    pub last_use: Option<Location>,
}

/// A hint with its proof, from which its action is made.
pub(super) struct Proved {
    pub hint: Hint,
    pub point: OpId,
    pub claim: Claim,
    /// Present if the proof rests on a fate.
    pub outlook: Option<Outlook>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum HintKind {
    Dead,
    Reclaimable,
    Idle,
}

impl HintKind {
    pub fn code(self) -> &'static str {
        match self {
            Self::Dead => "dead",
            Self::Reclaimable => "reclaimable",
            Self::Idle => "idle",
        }
    }
}

impl Hint {
    fn key(&self) -> (Location, &str, HintKind) {
        (self.location, &self.path, self.kind)
    }
}

impl Heap {
    /// All hints in the definitions whose location is wanted, sorted.
    pub fn hints(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Hint> {
        self.ask_each(wanted, |copies| self.hints_in_all(copies))
    }

    /// Each unit's copy of a function has its own callers, and a hint must hold for them all.
    fn hints_in_all(&self, copies: &[FuncId]) -> Vec<Hint> {
        let of_copy = |&id: &FuncId| {
            self.ask(id, |subject| subject.hints().into_iter().map(|proved| proved.hint).collect())
        };
        let both = |mut hints: Vec<Hint>, others: Vec<Hint>| {
            hints.retain(|hint| others.binary_search_by(|other| other.key().cmp(&hint.key())).is_ok());
            hints
        };
        copies.iter().map(|id| of_copy(id).unwrap_or_default()).reduce(both).unwrap_or_default()
    }
}

impl Subject<'_> {
    /// Sorted.
    pub(super) fn hints(&mut self) -> Vec<Proved> {
        let spots: Vec<_> = self.spots().collect();
        let survey = self.survey(&spots);
        let mut news = Vec::new();
        for &spot in spots.iter().filter(|spot| spot.point.kind != PointKind::Before) {
            let claims = survey.claims[&spot.op].iter().filter(|claim| claim.truth == Truth::Holds);
            news.extend(
                claims.filter(|claim| self.is_news(&survey, spot.op, claim)).map(|claim| (spot, claim)),
            );
        }
        let announced: FxHashSet<_> = news.iter().map(|(spot, claim)| (spot.op, claim.key())).collect();
        news.retain(|&(spot, claim)| {
            spot.point.is_provable && self.is_actionable(spot, claim, &survey.anticipated)
        });
        let mut hints = Vec::new();
        for here in news.chunk_by(|a, b| a.0.op == b.0.op) {
            let (spot, claims) = (here[0].0, here.iter().map(|(_, claim)| *claim).collect::<Vec<_>>());
            let notable = self.notable_among(spot, &claims, &survey.claims[&spot.op], &announced);
            for (claim, notable) in claims.into_iter().zip(notable) {
                hints.push(Proved {
                    hint: self.hint(spot, claim, notable, &survey.approaches[&spot.op]),
                    point: spot.op,
                    claim: claim.clone(),
                    outlook: self.outlook(spot, claim, &survey.anticipated),
                });
            }
        }
        hints.sort_by(|a, b| a.hint.key().cmp(&b.hint.key()));
        hints.dedup_by(|a, b| a.hint.key() == b.hint.key());
        hints
    }

    fn hint(&mut self, spot: Spot, claim: &Claim, notable: bool, approach: &Approach) -> Hint {
        Hint {
            location: self.locate(Span::empty(spot.point.offset())),
            kind: claim.kind,
            path: self.paths[claim.path].text.clone(),
            function: self.function.name,
            unbraced: spot.point.unbraced,
            notable,
            why: self.why(claim),
            last_use: self.last_use(spot, claim, approach),
        }
    }
}
