//! Hints. `liveness` proves them; this decides where each stands, and whether it is worth a glance.

mod exits;
mod explain;
mod placement;
mod relevance;

use placement::Placement;
use rayon::prelude::*;
use relevance::Relevance;
use serde::{Deserialize, Serialize};

use super::{Analysis, Heap, HintKind};
use crate::alias::PointsToSet;
use crate::liveness::{Claim, FunctionQuery, Outlook, PathId, ProgramPoint, Prover};
use crate::source::{Location, Name, Span};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
pub(super) struct Proved<'a> {
    pub hint: Hint,
    pub point: ProgramPoint<'a>,
    pub claim: Claim,
    /// Present if the proof rests on a fate.
    pub outlook: Option<Outlook>,
}

impl Hint {
    fn key(&self) -> (Location, &str, HintKind) {
        (self.location, &self.path, self.kind)
    }
}

impl Heap {
    /// All hints in the definitions whose location is wanted, sorted.
    pub fn hints(&self, wanted: impl Fn(Location) -> bool + Sync) -> Vec<Hint> {
        let hints = |query: &mut FunctionQuery| prove(query).into_iter().map(|proved| proved.hint).collect();
        self.ask_each(&self.hints, wanted, hints, |a, b| a.key() == b.key())
    }
}

impl Analysis {
    /// The hints that touch a place, sorted. The answer is cut short once `goes_on` says no.
    pub fn hints_at(&self, place: Location, goes_on: impl Fn() -> bool + Sync) -> Vec<Hint> {
        let mut hints = match (&self.heap, &self.carried) {
            (Some(heap), _) => heap.hints(|location| location.touches(place) && goes_on()),
            (None, Some(carried)) => {
                let hints = carried
                    .heap
                    .hints(|it| carried.kept(it).is_some_and(|it| it.touches(place)) && goes_on());
                let moved = |hint: Hint| Hint {
                    location: carried.forward(hint.location),
                    last_use: hint.last_use.and_then(|used| carried.kept(used)),
                    ..hint
                };
                let mut hints: Vec<_> = hints.into_iter().map(moved).collect();
                hints.extend(self.local_hints(
                    place,
                    |it| carried.edited().any(|edited| edited == it),
                    &goes_on,
                ));
                hints.sort_by(|a, b| a.key().cmp(&b.key()));
                hints
            }
            (None, None) => self.local_hints(place, |_| true, goes_on),
        };
        hints.retain(|hint| hint.location.touches(place));
        hints
    }

    /// Each definition is analysed by itself, with all of its copies.
    fn local_hints(
        &self,
        place: Location,
        wanted: impl Fn(Location) -> bool,
        goes_on: impl Fn() -> bool + Sync,
    ) -> Vec<Hint> {
        let location = |id| self.program().definition(id).location;
        let mut functions = self.functions_at(place);
        functions.retain(|&id| wanted(location(id)));
        functions.sort_by_key(|&id| location(id).span);
        let definitions: Vec<_> = functions.chunk_by(|&a, &b| location(a) == location(b)).collect();
        let analyse = |copies| Heap::analyse_locally(&self.snapshot, copies).hints(|_| true);
        definitions.into_par_iter().filter(|_| goes_on()).flat_map_iter(analyse).collect()
    }
}

/// The hints of one function, sorted.
pub(super) fn prove<'a>(query: &mut FunctionQuery<'a>) -> Vec<Proved<'a>> {
    let prover = Prover::new(query);
    let placement = Placement::new(query, &prover);
    let mut placed = placement.where_claims_start(query);
    let starts = placed.iter().map(|(point, claim)| (point.op, claim.key())).collect();
    placed.retain(|&(point, claim)| prover.is_actionable(query, point, claim));
    let mut hints = Vec::new();
    for here in placed.chunk_by(|a, b| a.0.op == b.0.op) {
        let (point, claims) = (here[0].0, here.iter().map(|(_, claim)| *claim).collect::<Vec<_>>());
        let notable = Relevance { query, starts: &starts }.among(point, &claims, placement.claims_at(point));
        for (claim, notable) in claims.into_iter().zip(notable) {
            let hint = Hint {
                location: query.locate(Span::empty(point.source.offset())),
                kind: claim.kind,
                path: query.paths[claim.path].text.clone(),
                function: query.function.name,
                unbraced: point.source.unbraced,
                notable,
                why: explain::why(query, claim, notable),
                last_use: explain::last_use(query, point, claim, placement.way_to(point)),
            };
            hints.push(Proved {
                hint,
                point,
                claim: claim.clone(),
                outlook: prover.outlook(query, point, claim),
            });
        }
    }
    hints.sort_by(|a, b| a.hint.key().cmp(&b.hint.key()));
    hints.dedup_by(|a, b| a.hint.key() == b.hint.key());
    keep_one_for_each_block(&mut hints);
    hints
}

/// Of the places that would show one thing, the last in the text does: it follows the use on the main path.
fn keep_one_for_each_block(hints: &mut [Proved]) {
    let mut shown: Vec<(Location, PathId, PointsToSet)> = Vec::new();
    for Proved { hint, claim, .. } in hints.iter_mut().rev().filter(|proved| proved.hint.notable) {
        let is_one_block =
            claim.at.value.valid().count() == 1 && claim.at.value.valid().all(|it| it.object.is_private());
        hint.notable = !shown.iter().any(|(location, path, value)| {
            *location != hint.location && (*path == claim.path || is_one_block && *value == claim.at.value)
        });
        shown.extend(hint.notable.then(|| (hint.location, claim.path, claim.at.value.clone())));
    }
}
