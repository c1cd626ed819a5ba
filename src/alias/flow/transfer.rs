//! How each statement changes the aliases.

use super::facts::Names;
use super::state::{Block, Rest, shared_contents};
use super::{Aliases, View};
use crate::alias::effects::{Hold, Listed};
use crate::alias::{
    Allocation, BodyId, Call, Foreign, ObjectId, Offset, Op, OpId, Reg, Root, Target, Targets, World,
};

/// A private object with more cells is no longer followed.
const MOST_CELLS: usize = 64;

impl Aliases {
    pub(super) fn apply(&mut self, world: &World, body: BodyId, op: OpId) {
        Step { world, body, aliases: self }.apply(op);
    }
}

struct Step<'a> {
    world: &'a World,
    body: BodyId,
    aliases: &'a mut Aliases,
}

impl Step<'_> {
    fn view(&self) -> View<'_> {
        View { world: self.world, body: self.body, aliases: self.aliases }
    }

    fn targets(&self, root: Root) -> Targets {
        self.view().targets(root)
    }

    fn apply(&mut self, op: OpId) {
        match self.world.body(self.body).ops[op] {
            Op::Assign { to, from: None, .. } => self.assign(to, Targets::default(), Names::new()),
            Op::Assign { to, from: Some(from), shift } => {
                let names = self
                    .aliases
                    .facts
                    .names(from)
                    .into_iter()
                    .filter_map(|name| name.plus(shift.as_exact()?));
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
                self.aliases.retain_regs(|other| other != reg);
                self.aliases.remove_block(ObjectId::newest(reg));
            }
            Op::Allocate { to, kind } => {
                self.allocate(to, if kind == Allocation::Zeroed { Rest::Null } else { Rest::Junk })
            }
            Op::Load { to, base, offset } => {
                let links = self.typed_links(base, offset);
                self.assign(to, self.view().load(&links), self.link_names(base, offset, &links));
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
                self.escape(&self.view().load(&private.copied().collect()));
            }
            Op::WriteBytes { base, offset } => {
                let links: Targets =
                    self.targets(base).plus(offset).iter().copied().filter(|link| !link.is_text()).collect();
                self.overwrite(&links);
                self.add_to_cells(&links, &Targets::one(ObjectId::UNKNOWN.address()));
            }
            Op::Assume { reg, null: true } => self.assume_null(reg),
            Op::Free(block) => self.free(&self.targets(block)),
            Op::Escape(value, _) => self.escape(&self.targets(value)),
            Op::Call(ref call) => self.call(op, call),
            Op::Foreign(Foreign::Quiet) => {}
            Op::Foreign(_) => self.aliases.facts.forget_crossing(|crossed| self.world.any_pinned(crossed)),
            Op::Point(_) | Op::Test(_) | Op::Assume { .. } => {}
            Op::Number { .. } | Op::Touch(_) | Op::Observe(_) | Op::Inspect { .. } => {}
        }
    }

    fn assign(&mut self, to: Reg, targets: Targets, names: Names) {
        self.aliases.facts.retain_regs(|reg| reg != to);
        self.aliases.facts.learn(names.into_iter().filter(|name| name.path.root != Root::Reg(to)), Some(to));
        self.aliases.set(to, targets);
    }

    /// The paths that certainly name the link.
    fn link_names(&self, base: Root, offset: Offset, links: &Targets) -> Names {
        let Some(offset) = offset.as_exact().filter(|_| !links.iter().any(|link| link.is_text())) else {
            return Names::new();
        };
        let links = self.view().shared(links);
        self.aliases.facts.names(base).into_iter().filter_map(|name| name.then(offset, &links)).collect()
    }

    /// An object that keeps pointers in an array of characters cannot be followed.
    fn typed_links(&mut self, base: Root, offset: Offset) -> Targets {
        let targets = self.targets(base);
        if targets.has_private() {
            self.escape(&targets.iter().copied().filter(|target| target.is_text()).collect());
        }
        self.targets(base).plus(offset)
    }

    fn allocate(&mut self, to: Reg, rest: Rest) {
        let (newest, older) = (ObjectId::newest(to), ObjectId::older(to));
        self.assign(to, Targets::default(), Names::new());
        self.aliases.rename(newest, &Targets::one(older.address()));
        if let Some(previous) = self.aliases.remove_block(newest) {
            let shared = |offset| shared_contents(self.world, self.body, older, offset);
            let merged = self.aliases.block(older).map(|known| known.join(&previous, shared));
            *self.aliases.block_mut(older) = merged.unwrap_or(previous);
        }
        *self.aliases.block_mut(newest) = Block { rest, ..Block::default() };
        self.aliases.set(to, Targets::one(newest.address()));
    }

    fn store(&mut self, base: Root, offset: Offset, value: Option<Root>) {
        let stored = |step: &Self| value.map(|value| step.targets(value)).unwrap_or_default();
        if self.typed_links(base, offset).valid().any(|link| !link.object.is_private()) {
            self.escape(&stored(self));
        }
        let (links, stored) = (self.targets(base).plus(offset), stored(self));
        self.overwrite(&links);
        if let Some(reg) = value.map_or(Some(None), |value| value.reg().map(Some)) {
            self.aliases.facts.learn(self.link_names(base, offset, &links), reg);
        }
        match self.world.certain(&links) {
            Some((object, offset)) if object.is_private() => {
                self.aliases.block_mut(object).set(Offset::exact(offset.into()), stored);
            }
            _ => self.add_to_cells(&links, &stored),
        }
    }

    /// Forgets the must-aliases that a change to these links may break.
    fn overwrite(&mut self, links: &Targets) {
        let (world, links) = (self.world, self.view().shared(links));
        self.aliases
            .facts
            .forget_crossing(|crossed| links.iter().any(|&link| world.may_be_among(link, crossed)));
    }

    fn add_to_cells(&mut self, links: &Targets, stored: &Targets) {
        let mut crowded = Vec::new();
        for &link in links.iter().filter(|link| link.object.is_private()) {
            let own_cell = self
                .aliases
                .block(link.object)
                .and_then(|block| block.cells.iter().find(|c| c.0 == link.offset));
            let held = match own_cell {
                Some(cell) => cell.1.clone(),
                None if link.offset.as_exact().is_some() => self.view().contents(link),
                None => Targets::default(),
            };
            let block = self.aliases.block_mut(link.object);
            block.set(link.offset, held.widen(stored));
            crowded.extend((block.cells.len() > MOST_CELLS).then_some(link));
        }
        self.escape(&crowded.into_iter().collect());
    }

    fn clear(&mut self, base: Root, size: u32) {
        let targets = self.targets(base);
        self.overwrite(&targets.plus(Offset::links_overlapping(Some(size))));
        let Some((object, start)) = self.world.certain(&targets).filter(|(object, _)| object.is_private())
        else {
            return;
        };
        let Some(window) = Offset::links_within(Some(size)) else { return };
        let cleared = window.plus(Offset::exact(start.into()));
        let block = self.aliases.block_mut(object);
        for cell in block.cells.iter_mut().filter(|cell| cell.0.as_exact().is_some() && cell.0.meets(cleared))
        {
            cell.1 = Targets::default();
        }
        // Junk only withholds hints about pointers that were never set, and these now are.
        if block.rest == Rest::Junk && start == 0 {
            block.rest = Rest::Null;
        }
    }

    fn assume_null(&mut self, reg: Reg) {
        let names = self.aliases.facts.names(Root::Reg(reg));
        for name in names.into_iter().filter(|name| name.path.shift == 0) {
            match name.path.root {
                _ if !name.path.links.is_empty() => self.aliases.facts.learn([name], None),
                Root::Reg(reg) if !self.world.body(self.body).regs[reg].is_frame => {
                    self.aliases.set(reg, Targets::default())
                }
                _ => {}
            }
        }
    }

    fn free(&mut self, blocks: &Targets) {
        for block in blocks.iter().filter(|block| block.object.is_private()) {
            self.aliases.block_mut(block.object).maybe_freed = true;
        }
        self.note_freed(blocks);
    }

    fn note_freed(&mut self, blocks: &Targets) {
        let is_tracked =
            |object: ObjectId| !object.is_private() && !object.is_inert() && !self.world.is_pinned(object);
        let freed =
            Listed::of(blocks.iter().filter(|block| is_tracked(block.object)).map(|block| block.anywhere()));
        self.aliases.freed.join(&freed);
    }

    /// Gives the private objects among these, and all that they reach, their shared names.
    fn escape(&mut self, targets: &Targets) {
        let private = |targets: &Targets| {
            targets.iter().map(|t| t.object).filter(|id| id.is_private()).collect::<Vec<_>>()
        };
        let mut pending = private(targets);
        while let Some(object) = pending.pop() {
            let Some(site) = object.private_site() else { continue };
            let names = self.world.points_to.reg(self.body, site);
            if self.world.body(self.body).regs[site].is_frame {
                self.aliases.set(site, self.targets(Root::Reg(site)));
            }
            self.aliases.rename(object, names);
            let Some(block) = self.aliases.remove_block(object) else { continue };
            pending.extend(block.cells.iter().flat_map(|cell| private(&cell.1)));
            if block.maybe_freed {
                self.note_freed(names);
            }
        }
    }

    /// Stops following the links of the private objects that a root points to.
    fn open(&mut self, root: Root) {
        let is_followed = |target: &&Target| target.object.is_private();
        let links: Targets =
            self.targets(root).iter().filter(is_followed).map(|target| target.anywhere()).collect();
        let cells =
            links.iter().filter_map(|link| self.aliases.block(link.object)).flat_map(|block| &block.cells);
        self.escape(&cells.flat_map(|cell| cell.1.iter().copied()).collect());
        for target in self.targets(root).iter().filter(is_followed) {
            let block = self.aliases.block_mut(target.object);
            block.cells.clear();
            block.rest = Rest::Shared;
        }
    }

    fn call(&mut self, op: OpId, call: &Call) {
        let (world, body) = (self.world, self.body);
        for (position, &arg) in call.args.iter().enumerate() {
            match (arg, world.hold(body, op, position)) {
                (Some(arg), Hold::Opens) => self.open(arg),
                (Some(arg), Hold::Captures) => self.escape(&self.targets(arg)),
                _ => {}
            }
        }
        self.aliases.facts.forget_crossing(|crossed| world.may_define(body, op, crossed));
        for effects in world.called(body, op) {
            self.aliases.freed.join(&effects.frees);
        }
        match call.result {
            Some(result)
                if world.returns_fresh(body, op) && !world.points_to.reg(body, result).is_empty() =>
            {
                self.allocate(result, if world.returns_blank(body, op) { Rest::Null } else { Rest::Shared });
            }
            Some(result) => self.assign(result, world.points_to.reg(body, result).clone(), Names::new()),
            None => {}
        }
    }
}
