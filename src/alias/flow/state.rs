//! What is known at one statement. Its parts are shared with its neighbours until they change.

use std::sync::Arc;

use super::facts::Facts;
use crate::alias::mod_ref::Listed;
use crate::alias::{AbstractLocation, AliasAnalysis, Body, BodyId, ObjectId, Offset, PointsToSet, Reg};

/// The data flow value: points-to sets of registers and private blocks, and must-aliases.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AliasState {
    /// Sorted. A register that is absent has its `initial` value.
    regs: Arc<Vec<(Reg, PointsToSet)>>,
    /// Sorted. A local in memory that is absent is uninitialised.
    blocks: Arc<Vec<(ObjectId, Block)>>,
    pub(super) facts: Facts,
    /// The shared blocks that may have been freed since the function was entered.
    pub freed: Listed,
    /// Nothing is followed: each register holds all that it ever may.
    pub(super) blind: bool,
}

/// The links of a private object.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Block {
    /// Sorted. A cell at an exact offset stands instead of `rest` there, and any other adds to it.
    pub cells: Vec<(Offset, PointsToSet)>,
    pub rest: Rest,
    pub maybe_freed: bool,
}

/// What a private object holds where it has no cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rest {
    Null,
    #[default]
    Junk,
    /// Whatever the points-to analysis found for its shared name.
    Shared,
}

impl AliasState {
    pub(super) fn blind() -> Self {
        Self { blind: true, freed: Listed::ANY, ..Self::default() }
    }

    pub(super) fn at_entry(alias: &AliasAnalysis, body: BodyId) -> Self {
        let mut aliases = Self::default();
        for reg in alias.body(body).parameters() {
            aliases.set(reg, alias.points_to.reg(body, reg).clone());
        }
        aliases
    }

    /// Whether the two have the same targets everywhere, as far as is cheap to tell.
    pub fn is_identical(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.regs, &other.regs) && Arc::ptr_eq(&self.blocks, &other.blocks)
    }

    pub(super) fn get(&self, body: &Body, reg: Reg) -> PointsToSet {
        match self.regs.binary_search_by_key(&reg, |entry| entry.0) {
            Ok(index) => self.regs[index].1.clone(),
            Err(_) => initial(body, reg),
        }
    }

    pub(super) fn set(&mut self, reg: Reg, targets: PointsToSet) {
        match self.regs.binary_search_by_key(&reg, |entry| entry.0) {
            Ok(index) if self.regs[index].1 == targets => {}
            Ok(index) => Arc::make_mut(&mut self.regs)[index].1 = targets,
            Err(index) => Arc::make_mut(&mut self.regs).insert(index, (reg, targets)),
        }
    }

    pub(super) fn retain_regs(&mut self, keep: impl Fn(Reg) -> bool) {
        if !self.regs.iter().all(|entry| keep(entry.0)) {
            Arc::make_mut(&mut self.regs).retain(|entry| keep(entry.0));
        }
        self.facts.retain_regs(keep);
    }

    pub(super) fn block(&self, object: ObjectId) -> Option<&Block> {
        self.blocks.binary_search_by_key(&object, |entry| entry.0).ok().map(|index| &self.blocks[index].1)
    }

    pub(super) fn blocks(&self) -> &[(ObjectId, Block)] {
        &self.blocks
    }

    pub(super) fn block_mut(&mut self, object: ObjectId) -> &mut Block {
        let blocks = Arc::make_mut(&mut self.blocks);
        let index = blocks.binary_search_by_key(&object, |entry| entry.0).unwrap_or_else(|index| {
            blocks.insert(index, (object, Block::default()));
            index
        });
        &mut blocks[index].1
    }

    pub(super) fn remove_block(&mut self, object: ObjectId) -> Option<Block> {
        let index = self.blocks.binary_search_by_key(&object, |entry| entry.0).ok()?;
        Some(Arc::make_mut(&mut self.blocks).remove(index).1)
    }

    /// Makes every pointer into a private object point as far into each of `replacements`.
    pub(super) fn rename(&mut self, object: ObjectId, replacements: &PointsToSet) {
        let renamed = |targets: &PointsToSet| -> PointsToSet {
            let others = targets.iter().copied().filter(|target| target.object != object);
            let moved = |target: &AbstractLocation| {
                let shift = target.offset;
                replacements.iter().map(move |replacement| replacement.plus(shift))
            };
            others.chain(targets.inside(object).iter().flat_map(moved)).collect()
        };
        if self.regs.iter().any(|(_, targets)| targets.has(object)) {
            let holders = Arc::make_mut(&mut self.regs).iter_mut().map(|entry| &mut entry.1);
            for targets in holders.filter(|targets| targets.has(object)) {
                *targets = renamed(targets);
            }
        }
        if self.blocks.iter().flat_map(|entry| &entry.1.cells).any(|(_, targets)| targets.has(object)) {
            let cells = Arc::make_mut(&mut self.blocks).iter_mut().flat_map(|entry| &mut entry.1.cells);
            for cell in cells.filter(|cell| cell.1.has(object)) {
                cell.1 = renamed(&cell.1);
            }
        }
    }

    pub(super) fn join(&self, other: &Self, alias: &AliasAnalysis, body: BodyId) -> Self {
        let code = alias.body(body);
        let regs = merge(&self.regs, &other.regs, |reg, this, other| {
            let or_initial =
                |targets: Option<&PointsToSet>| targets.cloned().unwrap_or_else(|| initial(code, reg));
            or_initial(this).widen(&or_initial(other))
        });
        let blocks = merge(&self.blocks, &other.blocks, |object, this, other| match (this, other) {
            (Some(this), Some(other)) => {
                this.join(other, |offset| shared_contents(alias, body, object, offset))
            }
            _ => this.or(other).cloned().unwrap_or_default(),
        });
        let mut freed = self.freed.clone();
        freed.join(&other.freed);
        Self { regs, blocks, facts: self.facts.meet(&other.facts), freed, blind: false }
    }
}

fn initial(body: &Body, reg: Reg) -> PointsToSet {
    PointsToSet::one(if body.regs[reg].is_frame { ObjectId::newest(reg) } else { ObjectId::JUNK }.address())
}

/// What the points-to analysis says that a link of a private object may hold.
pub fn shared_contents(alias: &AliasAnalysis, body: BodyId, object: ObjectId, offset: Offset) -> PointsToSet {
    let names = object.private_site().into_iter().flat_map(|site| alias.points_to.reg(body, site).iter());
    names
        .flat_map(|name| alias.points_to.contents(name.plus(offset)))
        .flat_map(|set| set.iter().copied())
        .collect()
}

impl Block {
    pub fn load(&self, offset: Offset, shared: impl FnOnce(Offset) -> PointsToSet) -> PointsToSet {
        let has_own_cell = offset.as_exact().is_some() && self.cells.iter().any(|cell| cell.0 == offset);
        let rest = match self.rest {
            _ if has_own_cell => PointsToSet::default(),
            Rest::Null => PointsToSet::default(),
            Rest::Junk => PointsToSet::one(ObjectId::JUNK.address()),
            Rest::Shared => shared(offset),
        };
        self.cells.iter().filter(|cell| cell.0.meets(offset)).fold(rest, |all, cell| all.union(&cell.1))
    }

    pub fn set(&mut self, offset: Offset, targets: PointsToSet) {
        match self.cells.binary_search_by_key(&offset, |cell| cell.0) {
            Ok(index) => self.cells[index].1 = targets,
            Err(index) => self.cells.insert(index, (offset, targets)),
        }
    }

    pub fn join(&self, other: &Self, shared: impl Fn(Offset) -> PointsToSet) -> Self {
        if self == other {
            return self.clone();
        }
        let maybe_freed = self.maybe_freed || other.maybe_freed;
        let mut joined = Self { cells: Vec::new(), rest: self.rest.max(other.rest), maybe_freed };
        for &(offset, _) in self.cells.iter().chain(&other.cells) {
            let held = |block: &Self| match block.cells.iter().find(|cell| cell.0 == offset) {
                Some(cell) => cell.1.clone(),
                None if offset.as_exact().is_some() => block.load(offset, &shared),
                None => PointsToSet::default(),
            };
            joined.set(offset, held(self).widen(&held(other)));
        }
        joined
    }
}

/// Combines two sorted tables. The result shares the first where it equals it.
fn merge<Key: Copy + Ord, Value: PartialEq>(
    this: &Arc<Vec<(Key, Value)>>,
    other: &Arc<Vec<(Key, Value)>>,
    combine: impl Fn(Key, Option<&Value>, Option<&Value>) -> Value,
) -> Arc<Vec<(Key, Value)>> {
    if Arc::ptr_eq(this, other) {
        return this.clone();
    }
    let mut merged = Vec::with_capacity(this.len());
    let (mut left, mut right) = (this.iter().peekable(), other.iter().peekable());
    while let Some(key) = left.peek().into_iter().chain(right.peek()).map(|entry| entry.0).min() {
        let (left, right) = (left.next_if(|entry| entry.0 == key), right.next_if(|entry| entry.0 == key));
        merged.push((key, combine(key, left.map(|entry| &entry.1), right.map(|entry| &entry.1))));
    }
    if merged == **this { this.clone() } else { Arc::new(merged) }
}
