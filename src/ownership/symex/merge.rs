//! Keeps the number of paths small. Paths that agree on who owns what are joined first.

use std::hash::{Hash, Hasher};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::machine::Machine;
use super::shape::Shape;
use crate::ownership::domain::{Range, State, Status, Term};

#[derive(Clone, Copy, Debug)]
pub struct Width {
    /// Up to this many paths are kept apart even when they own the same.
    pub preferred: usize,
    pub most: usize,
}

struct Path {
    state: State,
    shape: Shape,
}

/// How much two paths must agree on to be joined, from most to least.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Constants,
    Signs,
    ResultSigns,
    Shape,
    /// They may differ in the blocks that only the caller's memory holds, which are then given up.
    OwnShape,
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
            let mut path = Path { shape: self.shape(&state), state };
            while let Some(twin) = paths.iter().position(|other| other.is_twin_of(&path)) {
                let twin = paths.remove(twin);
                path.state = self.join(&twin.state, &path.state);
            }
            paths.push(path);
        }
        for likeness in [Likeness::Constants, Likeness::Signs, Likeness::ResultSigns] {
            self.blend_alike(&mut paths, likeness, width.preferred);
        }
        for likeness in [Likeness::Shape, Likeness::OwnShape] {
            self.blend_alike(&mut paths, likeness, width.most);
        }
        let blends =
            if paths.len() > width.most { self.blend_surplus(&mut paths, width.most) } else { Vec::new() };
        states.extend(paths.into_iter().map(|path| path.state).chain(blends));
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

    fn blend_alike(&mut self, paths: &mut Vec<Path>, likeness: Likeness, limit: usize) {
        if paths.len() <= limit {
            return;
        }
        let mut surplus = paths.len() - limit;
        let mut kept: Vec<(u64, Path)> = Vec::with_capacity(paths.len());
        for mut path in paths.drain(..) {
            let flavour = self.flavour(&path.state, likeness);
            let is_alike = |(known, other): &&mut (u64, Path)| {
                *known == flavour && other.shape.view(likeness) == path.shape.view(likeness)
            };
            match kept.iter_mut().find(is_alike).filter(|_| surplus > 0) {
                Some((_, other)) => {
                    let (_, blocks) = path.shape.view(likeness);
                    self.align_names(other, &mut path, blocks);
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
                Likeness::ResultSigns | Likeness::OwnShape if Some(var) != self.context.function.result => {}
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

    fn align_names(&mut self, a: &mut Path, b: &mut Path, count: usize) {
        self.begin_step();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (in_a, in_b) in
            a.shape.blocks.iter_mut().zip(&b.shape.blocks).take(count).filter(|(in_a, in_b)| **in_a != **in_b)
        {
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
    fn blend_surplus(&mut self, paths: &mut Vec<Path>, most: usize) -> Vec<State> {
        let mut covered = FxHashSet::default();
        paths.sort_by_cached_key(|Path { state, shape }| {
            let marks = shape.blocks[..shape.own_blocks].iter().map(|&block| state.heap.marks_of(block));
            let owned = marks.filter(|marks| marks.status == Status::Owned);
            let allocations = owned.filter_map(|marks| marks.allocated).map(|site| self.site(site).span);
            allocations.filter(|&span| covered.insert(span)).count() == 0
        });
        let mut blends: Vec<(u64, State)> = Vec::new();
        for Path { state, .. } in paths.split_off(most * 2 / 3) {
            let flavour = self.flavour(&state, Likeness::ResultSigns);
            match blends.iter_mut().find(|(known, _)| *known == flavour) {
                Some((_, blend)) => *blend = self.blend(blend, &state),
                None => blends.push((flavour, state)),
            }
        }
        blends.into_iter().map(|(_, state)| state).collect()
    }
}

impl Shape {
    /// The hash that paths must agree on, and how many of the blocks it covers.
    fn view(&self, likeness: Likeness) -> (u64, usize) {
        if likeness == Likeness::OwnShape {
            (self.own, self.own_blocks)
        } else {
            (self.whole, self.blocks.len())
        }
    }
}

impl Path {
    /// Whether joining them loses next to nothing: they differ in one condition, or one implies the other.
    fn is_twin_of(&self, other: &Self) -> bool {
        let (a, b) = (&self.state, &other.state);
        if self.shape.whole != other.shape.whole || !a.holds_the_same_as(b) {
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
