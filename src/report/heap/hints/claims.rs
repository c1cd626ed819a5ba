//! Which links are dead at one point, and which blocks are not needed again.

use rustc_hash::FxHashSet;

use super::HintKind;
use crate::alias::{ObjectId, Offset, OpId, Path, Root, Target, Targets, View};
use crate::ir::Type;
use crate::liveness::{Fate, Live, Uses};
use crate::report::heap::paths::{Followed, PathId, may_be_heap};
use crate::report::heap::subject::{Spot, Subject};

const LONGEST_PATH: usize = 4;
/// Paths looked at for each variable, shortest first.
const MOST_PATHS: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    Holds,
    Fails,
}

/// A possible hint about a path that may hold a heap pointer.
#[derive(Clone)]
pub struct Claim {
    pub kind: HintKind,
    pub path: PathId,
    pub truth: Truth,
    pub at: Followed,
    /// The statement that is certain to come first, if that is the proof or part of it.
    pub fate: Option<(Fate, OpId)>,
}

/// Sorted by key.
#[derive(Default)]
pub struct Claims(Vec<Claim>);

impl Claim {
    pub fn key(&self) -> (PathId, HintKind) {
        (self.path, self.kind)
    }
}

impl Claims {
    pub fn iter(&self) -> impl Iterator<Item = &Claim> {
        self.0.iter()
    }

    pub fn truth(&self, key: (PathId, HintKind)) -> Option<Truth> {
        self.0.binary_search_by_key(&key, Claim::key).ok().map(|index| self.0[index].truth)
    }
}

impl Subject<'_> {
    /// The globals that the function or its callees use. The paths of others hardly change here.
    pub(super) fn globals_in_use(&self) -> FxHashSet<Root> {
        let lifetime = self.reader.liveness.solutions[self.body_id].lifetime.roots().map(|(root, _)| root);
        self.body
            .ops
            .iter()
            .flat_map(|op| op.operands())
            .chain(lifetime)
            .filter(|root| root.reg().is_none())
            .collect()
    }

    pub(super) fn claims(
        &mut self,
        spot: Spot,
        globals: &FxHashSet<Root>,
        fates: &[(Fate, Path, OpId)],
    ) -> Claims {
        let Some(live) = self.reader.live_after(self.body_id, spot.op) else { return Claims::default() };
        let (view, mut claims) = (live.view, Vec::new());
        for &first in self.paths.in_scope(spot.id).iter() {
            let root = self.paths[first].root;
            if !(globals.contains(&root)
                || root.reg().is_some() && view.targets(root).valid().next().is_some())
            {
                continue;
            }
            let mut pending = vec![self.paths.step(first, None, view)];
            for index in 0..MOST_PATHS {
                let Some(at) = pending.get(index).cloned() else { break };
                let exact = self.paths.exact(at.path);
                if self.paths[at.path].in_union || exact.as_ref().is_some_and(|path| view.is_null(path)) {
                    continue;
                }
                let own_fates = fates.iter().filter(|(_, path, _)| Some(path) == exact.as_ref());
                self.judge(&at, own_fates.map(|&(fate, _, op)| (fate, op)).collect(), &live, &mut claims);

                let extends = |path: &Path| exact.as_ref().is_some_and(|own| is_below(path, own));
                let is_open =
                    |target: Target| !target.object.is_inert() && !self.world.is_pinned(target.object);
                if self.paths[at.path].length < LONGEST_PATH
                    && (at.value.valid().any(is_open) || fates.iter().any(|fate| extends(&fate.1)))
                {
                    let children = self.paths.children(at.path, self.paths.points_to_array(&at, view));
                    pending
                        .extend(children.iter().map(|&child| self.paths.step(child, Some(&at.value), view)));
                }
            }
        }
        claims.sort_unstable_by_key(Claim::key);
        Claims(claims)
    }

    fn judge(&self, at: &Followed, fates: Vec<(Fate, OpId)>, live: &Live, claims: &mut Vec<Claim>) {
        let is_code = matches!(self.paths[at.path].ty.pointee(), Some(Type::Function(_)));
        if is_code || !may_be_heap(&at.value, live.view) || at.links.iter().any(|link| link.is_text()) {
            return;
        }
        let fate = |wanted: fn(Fate) -> bool| fates.iter().copied().find(|&(fate, _)| wanted(fate));
        // A claim that can be proved only of something that is not there is neither true nor false.
        let mut add = |kind, fate: Option<(Fate, OpId)>, proved: bool, applies: bool| {
            let truth = if fate.is_some() || proved { Truth::Holds } else { Truth::Fails };
            let blocks =
                if proved && fate.is_none() { self.blocks_needed(kind, at, live.view) } else { Vec::new() };
            let is_gone = blocks
                .iter()
                .any(|&block| block == ObjectId::JUNK || (block.is_private() && live.may_be_freed(block)));
            if fate.is_some() || !proved || (applies && !is_gone) {
                claims.push(Claim { kind, path: at.path, truth, at: at.clone(), fate });
            }
        };
        let path = &self.paths[at.path];
        let uses = match path.offset {
            Some(_) => live.link_uses(&at.links),
            None => live.state.get(path.root.into()).map_or(Uses::empty(), |graph| live.graphs[graph].uses()),
        };
        let is_freed =
            at.value.valid().all(|block| block.object.is_private() && live.may_be_freed(block.object));
        add(HintKind::Dead, fate(|fate| fate == Fate::Overwritten), uses.is_empty(), !is_freed);

        // A library's handle may hand out pointers into itself, under other names.
        let is_handle = |name: &Target| self.world.points_to.objects[name.object].is_handle();
        if live.view.shared(&at.value).iter().any(is_handle) {
            return;
        }
        let untouched = !live.block_uses(&at.value).contains(Uses::TOUCHED);
        let freed = fate(|fate| fate == Fate::Freed);
        add(HintKind::Reclaimable, freed, untouched, untouched && is_block_start(&at.value, live.view));

        if let Some(destroyed) = fate(|fate| matches!(fate, Fate::Destroyed(_))) {
            add(HintKind::Idle, Some(destroyed), true, true);
        }
    }

    /// The blocks that must be there for a user to act on a hint: those on the way, and one to free.
    fn blocks_needed(&self, kind: HintKind, at: &Followed, view: View) -> Vec<ObjectId> {
        let above = std::iter::successors(self.paths[at.path].parent, |&path| self.paths[path].parent);
        let own = (kind != HintKind::Dead).then(|| at.value.clone());
        let pointers = above.map(|path| self.paths.follow(path, view).value).chain(own);
        pointers.flat_map(|targets| targets.iter().map(|target| target.object).collect::<Vec<_>>()).collect()
    }
}

/// Whether each target is the start of a block that `free` releases.
pub(super) fn is_block_start(targets: &Targets, view: View) -> bool {
    let is_start =
        |name: Target| name.offset == Offset::ZERO && view.world.points_to.objects[name.object].is_block();
    targets.iter().flat_map(|&block| view.shared_names(block)).all(is_start)
}

fn is_below(path: &Path, prefix: &Path) -> bool {
    path.starts_with(prefix) && path.links.len() > prefix.links.len()
}
