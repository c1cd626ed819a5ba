//! Questions about the aliases at one statement.

use rustc_hash::FxHashSet;

use super::facts::Name;
use super::state::{Block, shared_contents};
use super::{AliasState, Path};
use crate::alias::mod_ref::Listed;
use crate::alias::{
    AbstractLocation, AliasAnalysis, BodyId, Call, ObjectId, Offset, Op, OpId, PointsToSet, Root,
};

const MAX_WITHIN_REACH: usize = 300;

/// The aliases just before or after one statement.
#[derive(Clone, Copy)]
pub struct AliasesAt<'a> {
    pub alias: &'a AliasAnalysis,
    pub body: BodyId,
    pub state: &'a AliasState,
}

impl AliasesAt<'_> {
    pub fn targets(&self, root: Root) -> PointsToSet {
        match root {
            Root::Reg(reg) if !self.state.blind => self.state.get(self.alias.body(self.body), reg),
            _ => self.alias.points_to.targets(self.body, root),
        }
    }

    /// What one link may hold.
    pub fn contents(&self, link: AbstractLocation) -> PointsToSet {
        if link.is_text() {
            return PointsToSet::one(ObjectId::UNKNOWN.address());
        }
        if !link.object.is_private() {
            return self
                .alias
                .points_to
                .contents(link)
                .fold(PointsToSet::default(), |all, cell| all.union(cell));
        }
        let shared = |offset| shared_contents(self.alias, self.body, link.object, offset);
        self.state.block(link.object).unwrap_or(&Block::default()).load(link.offset, shared)
    }

    /// What any of these links may hold.
    pub fn load(&self, links: &PointsToSet) -> PointsToSet {
        if let [only] = links[..] {
            return self.contents(only);
        }
        let mut all = Vec::new();
        for &link in links.iter() {
            if link.object.is_private() || link.is_text() {
                all.extend(self.contents(link).iter());
            } else {
                all.extend(self.alias.points_to.contents(link).flat_map(|cell| cell.iter()));
            }
        }
        all.into_iter().collect()
    }

    /// The links that a path crosses, and its value.
    pub fn follow(&self, path: &Path) -> (PointsToSet, PointsToSet) {
        let (mut crossed, mut value) = (PointsToSet::default(), self.targets(path.root));
        for &offset in &path.links {
            let links = value.plus(Offset::exact(offset.into()));
            value = self.load(&links);
            crossed = crossed.union(&links);
        }
        (crossed, value.plus(Offset::exact(path.shift.into())))
    }

    /// What the link at `position` in a path may be.
    pub fn links_at(&self, path: &Path, position: usize) -> PointsToSet {
        self.follow(&path.prefix(position)).1.plus(Offset::exact(path.links[position].into()))
    }

    /// How far the link at `position` in a path lies from where `base` points, if that is certain.
    pub fn distance_to(&self, base: Root, path: &Path, position: usize) -> Option<i32> {
        let holder = path.prefix(position);
        let named =
            self.must_aliases(base).find(|name| name.root == holder.root && name.links == holder.links);
        let in_same_object = || {
            let (object, start) = self.alias.certain(&self.targets(base))?;
            let (other, holder_start) = self.alias.certain(&self.follow(&holder).1)?;
            start.checked_sub(holder_start).filter(|_| object == other)
        };
        path.links[position].checked_sub(named.map(|name| name.shift).or_else(in_same_object)?)
    }

    /// Whether a statement may itself change one of these shared links.
    pub fn may_write(&self, op: &Op, links: &PointsToSet) -> bool {
        let written = op.written().map(|(base, offset)| self.shared(&self.targets(base).plus(offset)));
        written.is_some_and(|written| written.iter().any(|&link| links.meets(link)))
    }

    /// Whether some statement takes these bytes for a number.
    pub fn may_be_number(&self, link: AbstractLocation) -> bool {
        self.shared_names(link)
            .any(|name| self.alias.points_to.objects[name.object].may_be_number_at(name.offset))
    }

    /// Whether the program keeps a pointer in these bytes, and nothing else.
    pub fn is_link(&self, link: AbstractLocation) -> bool {
        let has_cell = |name: AbstractLocation| {
            let points_to = &self.alias.points_to;
            !points_to.objects[name.object].escaped && points_to.contents(name).next().is_some()
        };
        let holds_pointer = || link.object.is_private() && self.contents(link).valid().next().is_some();
        !self.may_be_number(link) && (self.shared_names(link).all(has_cell) || holds_pointer())
    }

    /// The names that other functions, and other statements, have for a place.
    pub fn shared_names(&self, target: AbstractLocation) -> impl Iterator<Item = AbstractLocation> + use<'_> {
        let site = target.object.private_site();
        let names = site.into_iter().flat_map(|site| self.alias.points_to.reg(self.body, site).iter());
        names.map(move |name| name.plus(target.offset)).chain(site.is_none().then_some(target))
    }

    pub fn shared(&self, targets: &PointsToSet) -> PointsToSet {
        if !targets.has_private() {
            return targets.clone();
        }
        targets.iter().flat_map(|&target| self.shared_names(target)).collect()
    }

    /// The paths that certainly have the root's value, starting with the root itself.
    pub fn must_aliases(&self, root: Root) -> impl Iterator<Item = Path> + use<> {
        self.state.facts.names(root).into_iter().map(|Name { path, .. }| path)
    }

    /// Whether a block that was private still is.
    pub fn is_private(&self, object: ObjectId) -> bool {
        self.state.block(object).is_some()
    }

    pub fn is_null(&self, path: &Path) -> bool {
        self.state.facts.is_null(path)
    }

    /// Whether this function may have freed the object by now.
    pub fn may_have_freed(&self, object: ObjectId) -> bool {
        match self.state.block(object) {
            Some(block) => block.maybe_freed,
            None => !object.is_private() && self.state.freed.has(object),
        }
    }

    /// Everything that this function may have freed by now and a callee could see, as its callees name it.
    pub fn freed(&self) -> Listed {
        let isolation = &self.alias.body(self.body).isolation;
        let is_seen = |id: &ObjectId| id.private_site().is_none_or(|site| !isolation.is_isolated(site));
        let private = self.state.blocks().iter().filter(|(id, block)| block.maybe_freed && is_seen(id));
        let mut freed = Listed::of(
            private.flat_map(|(id, _)| self.shared_names(id.address())).map(AbstractLocation::anywhere),
        );
        freed.join(&self.state.freed);
        freed
    }

    /// Every shared object that a call's callees can reach or leave reachable, from the state after it.
    pub fn within_reach(&self, op: OpId, call: &Call) -> Listed {
        let mut pending: Vec<AbstractLocation> = Vec::new();
        for mod_ref in self.alias.called(self.body, op) {
            let Some(globals) = mod_ref.globals.members() else { return Listed::ANY };
            pending.extend(globals.iter());
        }
        let given = call.args.iter().flatten().copied().chain(call.result.map(Root::Reg));
        for root in given {
            pending.extend(self.targets(root).iter());
        }
        let mut seen = FxHashSet::default();
        while let Some(target) = pending.pop() {
            if !target.object.is_inert() && !self.alias.is_pinned(target.object) && seen.insert(target.object)
            {
                pending.extend(self.contents(target.anywhere()).iter());
            }
            if seen.len() > MAX_WITHIN_REACH {
                return Listed::ANY;
            }
        }
        Listed::of(
            seen.into_iter()
                .flat_map(|object| self.shared_names(object.address()))
                .map(AbstractLocation::anywhere),
        )
    }

    /// Where the target's object may ever hold a link.
    pub fn link_offsets(&self, target: AbstractLocation) -> impl Iterator<Item = Offset> + use<'_> {
        let cells = |name: AbstractLocation| {
            self.alias.points_to.objects[name.object].cells.iter().map(|cell| cell.0)
        };
        self.shared_names(target).flat_map(cells)
    }
}
