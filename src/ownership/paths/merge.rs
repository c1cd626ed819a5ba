//! Keeps the number of paths small. Paths that agree on who owns what are joined first.

use std::hash::{Hash, Hasher};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::machine::Machine;
use crate::ownership::domain::{Flags, Range, State, Status, Sym, Term, Value};

#[derive(Clone, Copy, Debug)]
pub struct Width {
    /// Up to this many paths are kept apart even when they own the same.
    pub preferred: usize,
    pub most: usize,
}

struct Path {
    state: State,
    /// A hash of where the tracked objects are and what has become of them, whatever their names.
    shape: u64,
    /// In the order that the shape meets them.
    blocks: SmallVec<[Sym; 6]>,
}

/// How much two paths must agree on to be joined, from most to least.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Constants,
    Signs,
    ResultSigns,
    Shape,
}

impl Machine<'_> {
    pub fn merge(&mut self, states: &mut Vec<State>, width: Width, scratch: &mut FixedBitSet) {
        if states.len() < 2 {
            return;
        }
        self.begin_step();
        for state in states.iter_mut() {
            self.collect_garbage(state, scratch);
        }
        self.share_vacuous_releases(states);
        let mut paths: Vec<Path> = Vec::with_capacity(states.len());
        for state in states.drain(..) {
            let mut path = self.shape(state);
            while let Some(twin) = paths.iter().position(|other| other.is_twin_of(&path)) {
                let twin = paths.remove(twin);
                path.state = self.join(&twin.state, &path.state);
            }
            paths.push(path);
        }
        for likeness in [Likeness::Constants, Likeness::Signs, Likeness::ResultSigns] {
            self.blend_alike(&mut paths, likeness, width.preferred);
        }
        self.blend_alike(&mut paths, Likeness::Shape, width.most);
        states.extend(paths.into_iter().map(|path| path.state));
        if states.len() > width.most {
            self.blend_surplus(states, width.most);
        }
    }

    /// After `if (p) free(p);` both paths may say that `p` is released, since releasing null is nothing.
    fn share_vacuous_releases(&self, states: &mut [State]) {
        let mut released: SmallVec<[_; 8]> = SmallVec::new();
        for (object, marks) in states.iter().flat_map(|state| state.heap.marks.iter()) {
            let is_new = || !released.iter().any(|&(known, _)| known == object);
            if marks.status == Status::Released
                && !matches!(self.terms.get(object), Term::Block(_))
                && is_new()
            {
                released.push((object, marks));
            }
        }
        for state in states {
            for &(object, marks) in &released {
                if state.heap.ranges.get(object) == Some(Range::ZERO) {
                    state.heap.marks.insert(object, marks);
                }
            }
        }
    }

    fn shape(&self, state: State) -> Path {
        let mut hasher = FxHasher::default();
        let mut blocks: SmallVec<[Sym; 6]> = SmallVec::new();
        let is_tracked =
            |value: Value| state.heap.marks_of(self.terms.object(value.sym)).status != Status::Unowned;
        let is_block =
            |object: Sym| matches!(self.terms.get(object), Term::Block(_)) && is_tracked(object.into());
        let describe = |pointer: Value, blocks: &mut SmallVec<[Sym; 6]>| {
            let object = self.terms.object(pointer.sym);
            if is_block(object) && !blocks.contains(&object) {
                blocks.push(object);
            }
            let name = blocks.iter().position(|&block| block == object).ok_or(object);
            (name, (object == pointer.sym).then_some(pointer.offset))
        };
        for (var, value) in state.registers.iter().filter(|&(_, value)| is_tracked(value)) {
            (var, describe(value, &mut blocks)).hash(&mut hasher);
        }
        let links: SmallVec<[_; 16]> = (state.heap.pointers())
            .filter(|&(_, value)| is_tracked(value) || self.terms.is_param(self.terms.object(value.sym)))
            .collect();
        for &(address, value) in links.iter().filter(|(address, _)| !is_block(self.terms.object(address.sym)))
        {
            (describe(address, &mut blocks), describe(value, &mut blocks)).hash(&mut hasher);
        }
        let mut next = 0;
        while let Some(&block) = blocks.get(next) {
            next += 1;
            let marks = state.heap.marks_of(block);
            (marks.status, marks.flags & Flags::NOT_MOVED).hash(&mut hasher);
            for &(address, value) in
                links.iter().filter(|(address, _)| self.terms.object(address.sym) == block)
            {
                (describe(address, &mut blocks), describe(value, &mut blocks)).hash(&mut hasher);
            }
        }
        for (object, marks) in state.heap.marks.iter().filter(|(object, _)| !blocks.contains(object)) {
            let telling = if self.terms.is_param(object) {
                Flags::NOT_MOVED | Flags::ESCAPED
            } else {
                Flags::NOT_MOVED
            };
            if marks.status != Status::Unowned || marks.flags.intersects(telling) {
                (object, marks.status, marks.flags & telling).hash(&mut hasher);
            }
        }
        // Callers can rule out the case of a null argument only if it stands alone.
        let null_params = state
            .heap
            .ranges
            .iter()
            .filter(|&(sym, range)| range == Range::ZERO && self.is_pointer_param(sym));
        null_params
            .filter(|_| state.returning.is_some())
            .take(1)
            .for_each(|(param, _)| param.hash(&mut hasher));
        Path { state, shape: hasher.finish(), blocks }
    }

    fn blend_alike(&mut self, paths: &mut Vec<Path>, likeness: Likeness, limit: usize) {
        if paths.len() <= limit {
            return;
        }
        let mut surplus = paths.len() - limit;
        let mut kept: Vec<(u64, Path)> = Vec::with_capacity(paths.len());
        for mut path in paths.drain(..) {
            let flavour = self.flavour(&path.state, likeness);
            let is_alike = |(known, other): &&mut (u64, Path)| {
                *known == flavour && other.shape == path.shape && other.blocks.len() == path.blocks.len()
            };
            match kept.iter_mut().find(is_alike).filter(|_| surplus > 0) {
                Some((_, other)) => {
                    self.align_names(other, &mut path);
                    other.state = self.blend(&other.state, &path.state);
                    surplus -= 1;
                }
                None => kept.push((flavour, path)),
            }
        }
        paths.extend(kept.into_iter().map(|(_, path)| path));
    }

    fn blend(&mut self, a: &State, b: &State) -> State {
        let mut state = self.join(a, b);
        state.heap.blended = true;
        state
    }

    fn flavour(&self, state: &State, likeness: Likeness) -> u64 {
        let mut hasher = FxHasher::default();
        for (var, value) in state.registers.iter() {
            match likeness {
                Likeness::Shape => break,
                Likeness::ResultSigns if Some(var) != self.context.function.result => {}
                _ => {
                    let range = self.range(state, value);
                    (var, range.signs(), range.constant().filter(|_| likeness == Likeness::Constants))
                        .hash(&mut hasher);
                }
            }
        }
        if likeness == Likeness::Constants {
            let constants = state
                .heap
                .cells
                .iter()
                .filter_map(|(address, cell)| Some((address.offset, cell.value.constant()?)));
            constants.for_each(|constant| constant.hash(&mut hasher));
        }
        hasher.finish()
    }

    fn align_names(&mut self, a: &mut Path, b: &mut Path) {
        self.begin_step();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (in_a, in_b) in a.blocks.iter_mut().zip(&b.blocks).filter(|(in_a, in_b)| **in_a != **in_b) {
            let birth = self.birth();
            let name = self.terms.intern(Term::Block(birth));
            left.push((std::mem::replace(in_a, name), name));
            right.push((*in_b, name));
        }
        if !left.is_empty() {
            self.rename(&mut a.state, &left);
            self.rename(&mut b.state, &right);
        }
    }

    /// Keeps some paths that between them own every allocation, and blends the others, which gives up
    /// the blocks that those differ on.
    fn blend_surplus(&mut self, states: &mut Vec<State>, most: usize) {
        let mut covered = FxHashSet::default();
        states.sort_by_cached_key(|state| {
            let owned = state.heap.marks.iter().filter(|(_, marks)| marks.status == Status::Owned);
            let allocations = owned.filter_map(|(_, marks)| marks.allocated).map(|site| self.site(site).span);
            allocations.filter(|&span| covered.insert(span)).count() == 0
        });
        let mut blends: Vec<(u64, State)> = Vec::new();
        for state in states.split_off(most * 2 / 3) {
            let flavour = self.flavour(&state, Likeness::ResultSigns);
            match blends.iter_mut().find(|(known, _)| *known == flavour) {
                Some((_, blend)) => *blend = self.blend(blend, &state),
                None => blends.push((flavour, state)),
            }
        }
        states.extend(blends.into_iter().map(|(_, state)| state));
    }
}

impl Path {
    /// Whether joining them loses next to nothing: they differ in one condition, or one implies the other.
    fn is_twin_of(&self, other: &Self) -> bool {
        let (a, b) = (&self.state, &other.state);
        if self.shape != other.shape || !a.holds_the_same_as(b) {
            return false;
        }
        let (mut differences, mut a_is_wider, mut b_is_wider) = (0, true, true);
        for (_, left, right) in a.heap.ranges.beside(&b.heap.ranges).filter(|(_, left, right)| left != right)
        {
            let (left, right) = (left.unwrap_or(Range::ANY), right.unwrap_or(Range::ANY));
            differences += 1;
            a_is_wider &= left.includes(right);
            b_is_wider &= right.includes(left);
        }
        differences <= 1 || a_is_wider || b_is_wider
    }
}
