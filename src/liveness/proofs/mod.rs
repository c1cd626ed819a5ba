//! The proofs behind hints.
//!
//! A *claim* says that a link is dead, or that a block or a structure is not needed again. Liveness or
//! anticipation shows that it holds. A hint also tells the user to do something at a point, so that must
//! be safe there, on every path that gets there. `dead`, `reclaimable` and `idle` each prove both for
//! one kind of claim.

mod dead;
mod idle;
mod outlook;
mod reclaimable;
mod release;
mod route;
mod validity;

pub use outlook::Outlook;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
pub use validity::Validity;

use super::access_path::may_be_heap;
use super::anticipation::Anticipated;
use super::{Fate, FunctionQuery, Live, PathId, PathValue, ProgramPoint};
use crate::alias::{AbstractLocation, OpId, Path, Root};
use crate::ir::Type;

/// Claims are made of paths with at most this many names.
const MAX_PATH_LENGTH: usize = 4;
/// Paths looked at for each variable, shortest first.
const MAX_PATHS: usize = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum ClaimKind {
    Dead,
    Reclaimable,
    Idle,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    Holds,
    Fails,
}

/// A possible hint about a path that may hold a heap pointer.
#[derive(Clone)]
pub struct Claim {
    pub kind: ClaimKind,
    pub path: PathId,
    pub truth: Truth,
    pub at: PathValue,
    /// What is certain to come first, and a statement that brings it about, if that is the proof.
    pub fate: Option<(Fate, OpId)>,
}

/// The claims at one point, sorted by key. One about something that is not there is left out.
#[derive(Default)]
pub struct Claims(Vec<Claim>);

/// Proves claims about one function.
pub struct Prover {
    anticipated: Anticipated,
    /// The globals that the function or its callees use. The paths of others hardly change here.
    globals: FxHashSet<Root>,
}

/// A path at a point, with all that the two analyses say of it.
struct Candidate<'c, 'a> {
    at: &'c PathValue,
    live: &'c Live<'a>,
    fates: Vec<(Fate, OpId)>,
}

impl ClaimKind {
    pub fn code(self) -> &'static str {
        match self {
            Self::Dead => "dead",
            Self::Reclaimable => "reclaimable",
            Self::Idle => "idle",
        }
    }
}

impl Claim {
    pub fn key(&self) -> (PathId, ClaimKind) {
        (self.path, self.kind)
    }
}

impl Claims {
    pub fn iter(&self) -> impl Iterator<Item = &Claim> {
        self.0.iter()
    }

    pub fn truth(&self, key: (PathId, ClaimKind)) -> Option<Truth> {
        self.0.binary_search_by_key(&key, Claim::key).ok().map(|index| self.0[index].truth)
    }
}

impl Candidate<'_, '_> {
    fn claim(&self, kind: ClaimKind, truth: Truth, fate: Option<(Fate, OpId)>) -> Claim {
        Claim { kind, path: self.at.path, truth, at: self.at.clone(), fate }
    }

    /// The claim, if a fate of this kind proves it.
    fn by_fate(&self, kind: ClaimKind, wanted: fn(Fate) -> bool) -> Option<Claim> {
        let fate = self.fates.iter().copied().find(|&(fate, _)| wanted(fate))?;
        Some(self.claim(kind, Truth::Holds, Some(fate)))
    }

    /// A library's handle may hand out pointers into itself, under other names.
    fn may_be_handle(&self) -> bool {
        let objects = &self.live.aliases.alias.points_to.objects;
        self.live.aliases.shared(&self.at.value).iter().any(|name| objects[name.object].is_handle())
    }
}

impl Prover {
    pub fn new(query: &mut FunctionQuery) -> Self {
        let anticipated = Anticipated::find(&mut query.liveness, query.body_id);
        let in_lifetime =
            query.liveness.solved.solutions[query.body_id].lifetime.roots().map(|(root, _)| root);
        let roots = query.body.ops.iter().flat_map(|op| op.operands()).chain(in_lifetime);
        Self { anticipated, globals: roots.filter(|root| root.reg().is_none()).collect() }
    }

    pub fn claims_at(&self, query: &mut FunctionQuery, point: ProgramPoint) -> Claims {
        let Some(live) = query.liveness.live_after(query.body_id, point.op) else { return Claims::default() };
        let (aliases, fates, mut claims) = (live.aliases, self.anticipated.at(point.op), Vec::new());
        for &first in query.paths.in_scope(point.id).iter() {
            let root = query.paths[first].root;
            let is_set_local = root.reg().is_some() && aliases.targets(root).valid().next().is_some();
            if !is_set_local && !self.globals.contains(&root) {
                continue;
            }
            let mut pending = vec![query.paths.step(first, None, aliases)];
            for index in 0..MAX_PATHS {
                let Some(at) = pending.get(index).cloned() else { break };
                let exact = query.paths.exact(at.path);
                if query.paths[at.path].in_union || exact.as_ref().is_some_and(|path| aliases.is_null(path)) {
                    continue;
                }
                let is_watched = at.links.iter().any(|&link| aliases.is_link_watched(link))
                    || at.value.iter().any(|&block| aliases.is_watched(block));
                let own_fates =
                    fates.iter().filter(|(_, path, _)| Some(path) == exact.as_ref() && !is_watched);
                let own_fates = own_fates.map(|&(fate, _, op)| (fate, op)).collect();
                claims.extend(
                    judge(query, &Candidate { at: &at, live: &live, fates: own_fates }).into_iter().flatten(),
                );

                let is_below = |path: &Path| {
                    exact.as_ref().is_some_and(|own| path.starts_with(own) && path.links != own.links)
                };
                let is_open = |target: AbstractLocation| {
                    !target.object.is_inert() && !aliases.alias.is_pinned(target.object)
                };
                if query.paths[at.path].length < MAX_PATH_LENGTH
                    && (at.value.valid().any(is_open) || fates.iter().any(|(_, path, _)| is_below(path)))
                {
                    let children = query.paths.children(at.path, query.paths.points_to_array(&at, aliases));
                    pending.extend(
                        children.iter().map(|&child| query.paths.step(child, Some(&at.value), aliases)),
                    );
                }
            }
        }
        claims.extend(fates.iter().filter_map(|fate| idle::judge_local(query, point, fate, aliases)));
        claims.sort_unstable_by_key(Claim::key);
        Claims(claims)
    }

    /// Whether it is safe to do at the point what a claim that holds there says.
    pub fn is_actionable(&self, query: &mut FunctionQuery, point: ProgramPoint, claim: &Claim) -> bool {
        let Some(aliases) = query.alias.after(query.body_id, point.op) else { return false };
        if !point.source.is_provable || !route::is_usable(query, point, &claim.at, aliases) {
            return refuse(query, claim, "its path cannot be followed there");
        }
        let outlook = self.outlook(query, point, claim);
        let is_safe = match claim.kind {
            ClaimKind::Dead => dead::can_be_assigned(claim, aliases),
            ClaimKind::Reclaimable => {
                reclaimable::can_be_freed(query, point, claim, outlook.as_ref(), aliases)
            }
            ClaimKind::Idle => {
                outlook.is_some_and(|outlook| idle::can_be_destroyed(query, point, claim, &outlook))
            }
        };
        is_safe || refuse(query, claim, "acting on it there is not proved safe")
    }

    /// `None` unless the claim rests on a fate.
    pub fn outlook(&self, query: &FunctionQuery, point: ProgramPoint, claim: &Claim) -> Option<Outlook> {
        let ((fate, _), path) = (claim.fate?, query.paths.exact(claim.path)?);
        Some(query.liveness.outlook(query.body_id, point.op, &path, self.anticipated.ends(fate, &path)))
    }
}

/// Traces why a claim that holds gives no hint, and returns false.
fn refuse(query: &FunctionQuery, claim: &Claim, why: &str) -> bool {
    let (function, path) = (query.function.name, &query.paths[claim.path].text);
    tracing::debug!(%function, kind = claim.kind.code(), path, "no hint: {why}");
    false
}

fn judge(query: &FunctionQuery, candidate: &Candidate) -> [Option<Claim>; 3] {
    let at = candidate.at;
    let is_code = matches!(query.paths[at.path].ty.pointee(), Some(Type::Function(_)));
    if is_code
        || !may_be_heap(&at.value, candidate.live.aliases)
        || at.links.iter().any(|link| link.is_text())
    {
        [None, None, None]
    } else if candidate.may_be_handle() {
        [dead::judge(query, candidate), None, None]
    } else {
        [dead::judge(query, candidate), reclaimable::judge(query, candidate), idle::judge(candidate)]
    }
}
