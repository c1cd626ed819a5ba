//! Hints. Each stands at the first point where it becomes true.

mod claims;
mod explain;
mod notable;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Heap;
use super::live::Explorer;
use super::paths::PathId;
use super::subject::{Spot, Subject};
use crate::alias::{Op, OpId, Root, Target, Targets};
use crate::ir::{FuncId, PointKind};
use crate::liveness::{Anticipated, Uses};
use crate::source::{Location, Name, Span};
pub(super) use claims::Claim;
use claims::{Claims, Truth};

/// Statements looked at between one point and those before it.
const LONGEST_STEP: usize = 2_000;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum HintKind {
    Dead,
    Reclaimable,
    Idle,
}

/// What control passes on its way to a point from the points before it.
pub(super) struct Approach {
    points: Vec<OpId>,
    /// Nearest first.
    ops: Vec<OpId>,
}

/// What is true at each point of a function.
struct Survey {
    claims: FxHashMap<OpId, Claims>,
    approaches: FxHashMap<OpId, Approach>,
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
            self.ask(id, |subject| subject.hints().into_iter().map(|(hint, _)| hint).collect())
        };
        let both = |mut hints: Vec<Hint>, others: Vec<Hint>| {
            hints.retain(|hint| others.binary_search_by(|other| other.key().cmp(&hint.key())).is_ok());
            hints
        };
        copies.iter().map(|id| of_copy(id).unwrap_or_default()).reduce(both).unwrap_or_default()
    }
}

impl Subject<'_> {
    /// Sorted, each with the claim that it announces.
    pub(super) fn hints(&mut self) -> Vec<(Hint, (OpId, Claim))> {
        let anticipated = Anticipated::find(&mut self.reader, self.body_id);
        let (spots, globals) = (self.spots().collect::<Vec<_>>(), self.globals_in_use());
        let survey = Survey {
            claims: spots
                .iter()
                .map(|&spot| (spot.op, self.claims(spot, &globals, anticipated.at(spot.op))))
                .collect(),
            approaches: spots.iter().map(|spot| (spot.op, self.approach(spot.op))).collect(),
        };
        let mut news = Vec::new();
        for &spot in spots.iter().filter(|spot| spot.point.kind != PointKind::Before) {
            let claims = survey.claims[&spot.op].iter().filter(|claim| claim.truth == Truth::Holds);
            news.extend(
                claims.filter(|claim| self.is_news(&survey, spot.op, claim)).map(|claim| (spot, claim)),
            );
        }
        let announced: FxHashSet<_> = news.iter().map(|(spot, claim)| (spot.op, claim.key())).collect();
        let mut hints = Vec::new();
        for here in news.chunk_by(|a, b| a.0.op == b.0.op) {
            let (spot, claims) = (here[0].0, here.iter().map(|(_, claim)| *claim).collect::<Vec<_>>());
            let notable = self.notable_among(spot, &claims, &survey.claims[&spot.op], &announced);
            for (claim, notable) in claims.into_iter().zip(notable) {
                hints.push((
                    self.hint(spot, claim, notable, &survey.approaches[&spot.op]),
                    (spot.op, claim.clone()),
                ));
            }
        }
        hints.sort_by(|a, b| a.0.key().cmp(&b.0.key()));
        hints.dedup_by(|a, b| a.0.key() == b.0.key());
        hints
    }

    fn approach(&mut self, point: OpId) -> Approach {
        let mut approach = Approach { points: Vec::new(), ops: Vec::new() };
        self.search(point, false, LONGEST_STEP, |subject, op| {
            let is_point = matches!(subject.body.ops[op], Op::Point(_));
            if is_point { &mut approach.points } else { &mut approach.ops }.push(op);
            !is_point
        });
        approach
    }

    /// Whether, on some way here, the claim was false or about nothing when a hint could last have stood.
    fn is_news(&mut self, survey: &Survey, point: OpId, claim: &Claim) -> bool {
        let (mut pending, mut seen) = (vec![point], FxHashSet::default());
        while let Some(later) = pending.pop() {
            let Some(approach) = survey.approaches.get(&later) else { continue };
            for &earlier in &approach.points {
                let truth = survey.claims.get(&earlier).and_then(|claims| claims.truth(claim.key()));
                let takes_hints = self.spot(earlier).is_some_and(|spot| spot.point.kind != PointKind::Before);
                match truth {
                    Some(Truth::Holds) if !takes_hints && seen.insert(earlier) => pending.push(earlier),
                    Some(Truth::Holds) => {}
                    Some(Truth::Fails) if claim.may_dangle => {
                        return self.was_just_followed(earlier, point, approach, claim);
                    }
                    Some(Truth::Fails) => return !self.may_release(&approach.ops, claim.path),
                    None if !claim.may_dangle && self.is_set_in(&approach.ops, point, claim) => {
                        return !self.may_release(&approach.ops, claim.path);
                    }
                    None => {}
                }
            }
        }
        false
    }

    /// Whether the statements give the path a value of its own, rather than make it one more name
    /// for something that was dead already.
    fn is_set_in(&self, ops: &[OpId], point: OpId, claim: &Claim) -> bool {
        let (world, path) = (self.world, &self.paths[claim.path]);
        let Some(here) = world.after(self.body_id, point) else { return false };
        let links = here.shared(&claim.at.links);
        if claim.kind == HintKind::Idle {
            return true;
        }
        let sets_root = ops.iter().any(|&op| self.body.ops[op].assigned().map(Root::Reg) == Some(path.root));
        if path.offset.is_none() || sets_root {
            let is_new_block = claim.at.value.iter().all(|target| target.object.is_newest());
            return sets_root
                && path.offset.is_none()
                && (claim.kind == HintKind::Dead || is_new_block || claim.fate.is_some());
        }
        claim.fate.is_some()
            || ops.iter().any(|&id| match &self.body.ops[id] {
                Op::Call(_) => world.may_define(self.body_id, id, &links),
                op => {
                    op.written().zip(world.after(self.body_id, id)).is_some_and(|((base, offset), view)| {
                        view.shared(&view.targets(base).plus(offset)).iter().any(|&link| links.meets(link))
                    })
                }
            })
    }

    /// A correct program does not follow a pointer that dangles. So this one does not, if the statement
    /// or loop that has just ended followed this very path, and freed nothing on it.
    fn was_just_followed(&mut self, earlier: OpId, point: OpId, approach: &Approach, claim: &Claim) -> bool {
        let Some(statement) =
            self.spot(point).map(|spot| spot.point).filter(|point| point.kind == PointKind::After)
        else {
            return false;
        };
        let in_statement = self.body.ops.ids().filter(|&op| {
            matches!(self.body.ops[op], Op::Free(_) | Op::Call(_))
                && statement.span.contains(self.body.spans[op].start)
        });
        let needed = if claim.kind == HintKind::Dead { Uses::READ } else { Uses::TOUCHED };
        let own_uses = |explorer: &mut Explorer| explorer.own_uses(&explorer.cursor(claim.path));
        let uses = self.spot(earlier).and_then(|spot| self.explore(spot, own_uses)).unwrap_or_default();
        let ends_loop =
            approach.ops.iter().any(|&op| self.body.neighbours(op, false).iter().any(|&before| before >= op));
        let frees_something_needed = in_statement
            .chain(approach.ops.iter().copied())
            .filter_map(|op| Some((op, self.world.before(self.body_id, op)?)))
            .any(|(op, view)| {
                let needed = self.blocks_needed(claim.kind, &self.paths.follow(claim.path, view), view);
                needed.into_iter().any(|block| self.may_free(op, &Targets::one(block.address())))
            });
        uses.contains(needed)
            && !uses.contains(Uses::EVERYTHING)
            && (ends_loop || approach.ops.iter().any(|&op| self.may_use(op, claim)))
            && !frees_something_needed
            && !self.may_release(&approach.ops, claim.path)
    }

    /// A pointer to a block that was just freed is dead, but that is no news.
    fn may_release(&self, ops: &[OpId], path: PathId) -> bool {
        let frees = |&op: &OpId| {
            let view = self
                .world
                .before(self.body_id, op)
                .filter(|_| matches!(self.body.ops[op], Op::Free(_) | Op::Call(_)));
            view.is_some_and(|view| self.may_free(op, &self.paths.follow(path, view).value))
        };
        ops.iter().any(frees)
    }

    fn may_free(&self, op: OpId, blocks: &Targets) -> bool {
        let Some(view) = self.world.before(self.body_id, op) else { return false };
        match self.body.ops[op] {
            Op::Free(freed) => {
                view.targets(freed).iter().any(|freed| self.world.may_be_target(freed.object, blocks))
            }
            Op::Call(_) => {
                // A private block that stays private has not been freed.
                let stays = |block: &Target| {
                    block.object.is_private()
                        && self
                            .world
                            .after(self.body_id, op)
                            .is_some_and(|after| after.is_private(block.object))
                };
                let names =
                    blocks.iter().filter(|block| !stays(block)).flat_map(|&block| view.shared_names(block));
                names.into_iter().any(|name| {
                    self.world.called(self.body_id, op).any(|effects| effects.frees.has(name.object))
                })
            }
            _ => false,
        }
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
