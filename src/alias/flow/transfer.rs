//! How each statement changes the aliases.

use super::facts::Names;
use super::state::{Block, Rest, shared_contents};
use super::{AliasState, AliasesAt};
use crate::alias::mod_ref::{Hold, Listed};
use crate::alias::{
    AbstractLocation, AliasAnalysis, Allocation, BodyId, Call, Extent, Foreign, ObjectId, Offset, Op, OpId,
    PointsToSet, Reg, Root,
};

/// A private object with more cells is no longer followed.
const MAX_CELLS: usize = 64;

impl AliasState {
    pub(super) fn apply(&mut self, alias: &AliasAnalysis, body: BodyId, op: OpId) {
        Step { alias, body, state: self }.apply(op);
    }
}

struct Step<'a> {
    alias: &'a AliasAnalysis,
    body: BodyId,
    state: &'a mut AliasState,
}

impl Step<'_> {
    fn aliases(&self) -> AliasesAt<'_> {
        AliasesAt { alias: self.alias, body: self.body, state: self.state }
    }

    fn targets(&self, root: Root) -> PointsToSet {
        self.aliases().targets(root)
    }

    fn apply(&mut self, op: OpId) {
        match self.alias.body(self.body).ops[op] {
            Op::Assign { to, from: None, .. } => self.assign(to, PointsToSet::default(), Names::new()),
            Op::Assign { to, from: Some(from), shift } => {
                let names =
                    self.state.facts.names(from).into_iter().filter_map(|name| name.plus(shift.as_exact()?));
                self.assign(to, self.targets(from).plus(shift), names.collect());
            }
            Op::MaybeAssign { to, from, shift } => {
                self.assign(
                    to,
                    self.targets(Root::Reg(to)).union(&self.targets(from).plus(shift)),
                    Names::new(),
                );
            }
            Op::Forget(reg) => {
                self.state.retain_regs(|other| other != reg);
                self.state.remove_block(ObjectId::newest(reg));
            }
            Op::Allocate { to, kind } => {
                self.allocate(to, if kind == Allocation::Zeroed { Rest::Null } else { Rest::Junk })
            }
            Op::Load { to, base, offset } => {
                let links = self.typed_links(base, offset);
                self.assign(to, self.aliases().load(&links), self.link_names(base, offset, &links));
            }
            Op::Store { base, offset, value } => self.store(base, offset, value),
            Op::Copy { to, from, size } => {
                self.open(from);
                self.open(to);
                self.overwrite(&self.targets(to).plus(Offset::links_overlapping(size)));
            }
            Op::Clear { base, size, .. } => self.clear(base, size),
            Op::ReadBytes { base, offset } => {
                let links = self.targets(base).plus(offset);
                let private = links.iter().filter(|link| link.object.is_private() && !link.is_text());
                self.escape(&self.aliases().load(&private.copied().collect()));
            }
            Op::WriteBytes { base, offset } => {
                let links: PointsToSet =
                    self.targets(base).plus(offset).iter().copied().filter(|link| !link.is_text()).collect();
                self.overwrite(&links);
                self.add_to_cells(&links, &PointsToSet::one(ObjectId::UNKNOWN.address()));
            }
            Op::Assume { reg, null: true } => self.assume_null(reg),
            Op::Free(block) => self.free(&self.targets(block)),
            Op::Escape(value, _) => self.escape(&self.targets(value)),
            Op::Call(ref call) => self.call(op, call),
            Op::Foreign(Foreign::Quiet) => {}
            Op::Foreign(_) => self.state.facts.forget_crossing(|crossed| self.alias.any_pinned(crossed)),
            Op::Point(_) | Op::Test(_) | Op::Assume { .. } => {}
            Op::Number { .. } | Op::Touch(_) | Op::Observe(_) | Op::Inspect { .. } => {}
        }
    }

    fn assign(&mut self, to: Reg, targets: PointsToSet, names: Names) {
        self.state.facts.retain_regs(|reg| reg != to);
        self.state.facts.learn(names.into_iter().filter(|name| name.path.root != Root::Reg(to)), Some(to));
        self.state.set(to, targets);
    }

    /// The paths that certainly name the link.
    fn link_names(&self, base: Root, offset: Offset, links: &PointsToSet) -> Names {
        let Some(offset) = offset.as_exact().filter(|_| !links.iter().any(|link| link.is_text())) else {
            return Names::new();
        };
        let links = self.aliases().shared(links);
        self.state.facts.names(base).into_iter().filter_map(|name| name.then(offset, &links)).collect()
    }

    /// An object that keeps pointers in an array of characters cannot be followed.
    fn typed_links(&mut self, base: Root, offset: Offset) -> PointsToSet {
        let targets = self.targets(base);
        if targets.has_private() {
            self.escape(&targets.iter().copied().filter(|target| target.is_text()).collect());
        }
        self.targets(base).plus(offset)
    }

    fn allocate(&mut self, to: Reg, rest: Rest) {
        let (newest, older) = (ObjectId::newest(to), ObjectId::older(to));
        self.assign(to, PointsToSet::default(), Names::new());
        self.state.rename(newest, &PointsToSet::one(older.address()));
        if let Some(previous) = self.state.remove_block(newest) {
            let shared = |offset| shared_contents(self.alias, self.body, older, offset);
            let merged = self.state.block(older).map(|known| known.join(&previous, shared));
            *self.state.block_mut(older) = merged.unwrap_or(previous);
        }
        *self.state.block_mut(newest) = Block { rest, ..Block::default() };
        self.state.set(to, PointsToSet::one(newest.address()));
    }

    fn store(&mut self, base: Root, offset: Offset, value: Option<Root>) {
        let stored = |step: &Self| value.map(|value| step.targets(value)).unwrap_or_default();
        if self.typed_links(base, offset).valid().any(|link| !link.object.is_private()) {
            self.escape(&stored(self));
        }
        let (links, stored) = (self.targets(base).plus(offset), stored(self));
        self.overwrite(&links);
        if let Some(reg) = value.map_or(Some(None), |value| value.reg().map(Some)) {
            self.state.facts.learn(self.link_names(base, offset, &links), reg);
        }
        match self.alias.certain(&links) {
            Some((object, offset)) if object.is_private() => {
                self.state.block_mut(object).set(Offset::exact(offset.into()), stored);
            }
            _ => self.add_to_cells(&links, &stored),
        }
    }

    /// Forgets the must-aliases that a change to these links may break.
    fn overwrite(&mut self, links: &PointsToSet) {
        let (alias, links) = (self.alias, self.aliases().shared(links));
        self.state
            .facts
            .forget_crossing(|crossed| links.iter().any(|&link| alias.may_be_among(link, crossed)));
    }

    fn add_to_cells(&mut self, links: &PointsToSet, stored: &PointsToSet) {
        let mut crowded = Vec::new();
        for &link in links.iter().filter(|link| link.object.is_private()) {
            let own_cell = self
                .state
                .block(link.object)
                .and_then(|block| block.cells.iter().find(|c| c.0 == link.offset));
            let held = match own_cell {
                Some(cell) => cell.1.clone(),
                None if link.offset.as_exact().is_some() => self.aliases().contents(link),
                None => PointsToSet::default(),
            };
            let block = self.state.block_mut(link.object);
            block.set(link.offset, held.widen(stored));
            crowded.extend((block.cells.len() > MAX_CELLS).then_some(link));
        }
        self.escape(&crowded.into_iter().collect());
    }

    fn clear(&mut self, base: Root, size: Extent) {
        let targets = self.targets(base);
        self.overwrite(&targets.plus(Offset::links_overlapping(Some(size))));
        let Some((object, start)) = self.alias.certain(&targets).filter(|(object, _)| object.is_private())
        else {
            return;
        };
        let Some(window) = Offset::links_within(Some(size)) else { return };
        let cleared = window.plus(Offset::exact(start.into()));
        let block = self.state.block_mut(object);
        for cell in block.cells.iter_mut().filter(|cell| cell.0.as_exact().is_some() && cell.0.meets(cleared))
        {
            cell.1 = PointsToSet::default();
        }
        // Junk only withholds hints about pointers that were never set, and these now are.
        if block.rest == Rest::Junk && start == 0 {
            block.rest = Rest::Null;
        }
    }

    fn assume_null(&mut self, reg: Reg) {
        let names = self.state.facts.names(Root::Reg(reg));
        for name in names.into_iter().filter(|name| name.path.shift == 0) {
            match name.path.root {
                _ if !name.path.links.is_empty() => self.state.facts.learn([name], None),
                Root::Reg(reg) if !self.alias.body(self.body).regs[reg].is_frame => {
                    self.state.set(reg, PointsToSet::default())
                }
                _ => {}
            }
        }
    }

    fn free(&mut self, blocks: &PointsToSet) {
        for block in blocks.iter().filter(|block| block.object.is_private()) {
            self.state.block_mut(block.object).maybe_freed = true;
        }
        self.note_freed(blocks);
    }

    fn note_freed(&mut self, blocks: &PointsToSet) {
        let is_tracked =
            |object: ObjectId| !object.is_private() && !object.is_inert() && !self.alias.is_pinned(object);
        let freed =
            Listed::of(blocks.iter().filter(|block| is_tracked(block.object)).map(|block| block.anywhere()));
        self.state.freed.join(&freed);
    }

    /// Gives the private objects among these, and all that they reach, their shared names.
    fn escape(&mut self, targets: &PointsToSet) {
        let private = |targets: &PointsToSet| {
            targets.iter().map(|t| t.object).filter(|id| id.is_private()).collect::<Vec<_>>()
        };
        let mut pending = private(targets);
        while let Some(object) = pending.pop() {
            let Some(site) = object.private_site() else { continue };
            let names = self.alias.points_to.reg(self.body, site);
            if self.alias.body(self.body).regs[site].is_frame {
                self.state.set(site, self.targets(Root::Reg(site)));
            }
            self.state.rename(object, names);
            let Some(block) = self.state.remove_block(object) else { continue };
            pending.extend(block.cells.iter().flat_map(|cell| private(&cell.1)));
            if block.maybe_freed {
                self.note_freed(names);
            }
        }
    }

    /// Stops following the links of the private objects that a root points to.
    fn open(&mut self, root: Root) {
        let is_followed = |target: &&AbstractLocation| target.object.is_private();
        let links: PointsToSet =
            self.targets(root).iter().filter(is_followed).map(|target| target.anywhere()).collect();
        let cells =
            links.iter().filter_map(|link| self.state.block(link.object)).flat_map(|block| &block.cells);
        self.escape(&cells.flat_map(|cell| cell.1.iter().copied()).collect());
        for target in self.targets(root).iter().filter(is_followed) {
            let block = self.state.block_mut(target.object);
            block.cells.clear();
            block.rest = Rest::Shared;
        }
    }

    fn call(&mut self, op: OpId, call: &Call) {
        let (alias, body) = (self.alias, self.body);
        for (position, &arg) in call.args.iter().enumerate() {
            match (arg, alias.hold(body, op, position)) {
                (Some(arg), Hold::Opens) => self.open(arg),
                (Some(arg), Hold::Captures) => self.escape(&self.targets(arg)),
                _ => {}
            }
        }
        self.state.facts.forget_crossing(|crossed| alias.may_define(body, op, crossed));
        for mod_ref in alias.called(body, op) {
            self.state.freed.join(&mod_ref.frees);
        }
        match call.result {
            Some(result)
                if alias.returns_fresh(body, op) && !alias.points_to.reg(body, result).is_empty() =>
            {
                self.allocate(result, if alias.returns_blank(body, op) { Rest::Null } else { Rest::Shared });
            }
            Some(result) => self.assign(result, alias.points_to.reg(body, result).clone(), Names::new()),
            None => {}
        }
    }
}
