//! Keeps the number of disjuncts small. Paths that agree on who owns what are joined first.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};
use smallvec::SmallVec;

use super::Bounds;
use super::join::join;
use super::shape::Shape;
use crate::ownership::domain::{Range, State, Status, Sym, Term};
use crate::ownership::symex::Memory;

/// How many disjuncts are kept.
#[derive(Clone, Copy, Debug)]
pub struct Width {
    /// Up to this many paths are kept apart even when they own the same.
    pub preferred: usize,
    pub most: usize,
}

/// One of the states at a point.
struct Disjunct {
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

/// Chooses which states to join.
pub struct Merger<'m, 'a> {
    memory: &'m mut Memory<'a>,
    bounds: &'m Bounds,
}

impl<'m, 'a> Merger<'m, 'a> {
    pub fn new(memory: &'m mut Memory<'a>, bounds: &'m Bounds) -> Self {
        Self { memory, bounds }
    }

    pub fn merge(&mut self, states: &mut Vec<State>, width: Width) {
        if states.len() < 2 {
            return;
        }
        self.memory.begin_step();
        for state in states.iter_mut() {
            self.memory.collect_garbage(state);
        }
        self.share_vacuous_releases(states);
        let mut paths: Vec<Disjunct> = Vec::with_capacity(states.len());
        for state in states.drain(..) {
            let mut path = Disjunct { shape: Shape::of(self.memory.values, &state), state };
            while let Some(twin) = paths.iter().position(|other| other.is_twin_of(&path)) {
                let twin = paths.remove(twin);
                path.state = join(self.memory, self.bounds, &twin.state, &path.state);
            }
            paths.push(path);
        }
        for likeness in [Likeness::Constants, Likeness::Signs, Likeness::ResultSigns] {
            self.join_alike(&mut paths, likeness, width.preferred);
        }
        for likeness in [Likeness::Shape, Likeness::OwnShape] {
            self.join_alike(&mut paths, likeness, width.most);
        }
        let joins =
            if paths.len() > width.most { self.join_surplus(&mut paths, width.most) } else { Vec::new() };
        states.extend(paths.into_iter().map(|path| path.state).chain(joins));
    }

    /// After `if (p) free(p);` both paths may say that `p` is released, since releasing null is nothing.
    fn share_vacuous_releases(&self, states: &mut [State]) {
        let mut released: SmallVec<[_; 8]> = SmallVec::new();
        for (object, marks) in states.iter().flat_map(|state| state.heap().marks().iter()) {
            let is_new = || !released.iter().any(|&(known, _)| known == object);
            if marks.status == Status::Released
                && !matches!(self.memory.terms().get(object), Term::Block(_))
                && is_new()
            {
                released.push((object, marks));
            }
        }
        for state in states {
            for &(object, marks) in &released {
                if state.heap().ranges().get(object) == Some(Range::ZERO) {
                    state.heap_mut().set_marks(object, marks);
                }
            }
        }
    }

    fn join_alike(&mut self, paths: &mut Vec<Disjunct>, likeness: Likeness, limit: usize) {
        if paths.len() <= limit {
            return;
        }
        let mut surplus = paths.len() - limit;
        let mut kept: Vec<(u64, Disjunct)> = Vec::with_capacity(paths.len());
        for mut path in paths.drain(..) {
            let flavour = self.flavour(&path.state, likeness);
            let is_alike = |(known, other): &&mut (u64, Disjunct)| {
                *known == flavour && other.shape.view(likeness) == path.shape.view(likeness)
            };
            match kept.iter_mut().find(is_alike).filter(|_| surplus > 0) {
                Some((_, other)) => {
                    let (_, blocks) = path.shape.view(likeness);
                    self.align_names(other, &mut path, blocks);
                    other.state = self.join_lossily(&other.state, &path.state);
                    surplus -= 1;
                }
                None => kept.push((flavour, path)),
            }
        }
        paths.extend(kept.into_iter().map(|(_, path)| path));
    }

    /// A join that may admit paths that do not exist.
    fn join_lossily(&mut self, a: &State, b: &State) -> State {
        let mut state = join(self.memory, self.bounds, a, b);
        state.heap_mut().note_approximation();
        let ranged = a.heap().ranges().beside(b.heap().ranges()).filter(|(_, left, right)| left != right);
        let renamed = state.registers().iter().filter(|&(var, value)| a.registers().get(var) != Some(value));
        let blurred: SmallVec<[Sym; 8]> =
            ranged.map(|(sym, ..)| sym).chain(renamed.map(|(_, value)| value.sym)).collect();
        for sym in blurred.into_iter().filter(|&sym| sym > Sym::STATIC) {
            state.blur(sym);
        }
        state
    }

    /// A hash of the numbers that two states must agree on.
    fn flavour(&self, state: &State, likeness: Likeness) -> u64 {
        let mut hasher = FxHasher::default();
        for (var, value) in state.registers().iter() {
            match likeness {
                Likeness::Shape => break,
                Likeness::ResultSigns | Likeness::OwnShape
                    if Some(var) != self.memory.context.function.result => {}
                _ => {
                    let range = self.memory.values.range(state, value);
                    (var, range.signs(), range.constant().filter(|_| likeness == Likeness::Constants))
                        .hash(&mut hasher);
                }
            }
        }
        if likeness == Likeness::Constants {
            let constants = state
                .heap()
                .cells()
                .iter()
                .filter_map(|(address, cell)| Some((address.offset, cell.value.constant()?)));
            for constant in constants {
                constant.hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    fn align_names(&mut self, a: &mut Disjunct, b: &mut Disjunct, count: usize) {
        self.memory.begin_step();
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (in_a, in_b) in
            a.shape.blocks.iter_mut().zip(&b.shape.blocks).take(count).filter(|(in_a, in_b)| **in_a != **in_b)
        {
            let birth = self.memory.values.birth();
            let name = self.memory.values.intern(Term::Block(birth));
            left.push((std::mem::replace(in_a, name), name));
            right.push((*in_b, name));
        }
        if !left.is_empty() {
            self.memory.values.rename(&mut a.state, &left);
            self.memory.values.rename(&mut b.state, &right);
        }
    }

    /// Keeps some paths that between them own every allocation, and blends the others, which gives up
    /// the blocks that those differ on.
    fn join_surplus(&mut self, paths: &mut Vec<Disjunct>, most: usize) -> Vec<State> {
        let mut covered = FxHashSet::default();
        paths.sort_by_cached_key(|Disjunct { state, shape }| {
            let marks = shape.blocks[..shape.own_blocks].iter().map(|&block| state.heap().marks_of(block));
            let owned = marks.filter(|marks| marks.status == Status::Owned);
            let allocations =
                owned.filter_map(|marks| marks.allocated).map(|site| self.memory.history.site(site).span);
            allocations.filter(|&span| covered.insert(span)).count() == 0
        });
        let mut joins: Vec<(u64, State)> = Vec::new();
        for Disjunct { state, .. } in paths.split_off(most * 2 / 3) {
            let flavour = self.flavour(&state, Likeness::ResultSigns);
            match joins.iter_mut().find(|(known, _)| *known == flavour) {
                Some((_, join_lossily)) => *join_lossily = self.join_lossily(join_lossily, &state),
                None => joins.push((flavour, state)),
            }
        }
        joins.into_iter().map(|(_, state)| state).collect()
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

impl Disjunct {
    /// Whether joining them loses next to nothing: they differ in one condition, or one implies the other.
    fn is_twin_of(&self, other: &Self) -> bool {
        let (a, b) = (&self.state, &other.state);
        if self.shape.whole != other.shape.whole || !a.holds_the_same_as(b) {
            return false;
        }
        let (mut differences, mut a_is_wider, mut b_is_wider) = (0, true, true);
        for (_, left, right) in
            a.heap().ranges().beside(b.heap().ranges()).filter(|(_, left, right)| left != right)
        {
            let (left, right) = (left.unwrap_or(Range::ANY), right.unwrap_or(Range::ANY));
            differences += 1;
            a_is_wider &= left.includes(right);
            b_is_wider &= right.includes(left);
        }
        differences <= 1 || a_is_wider || b_is_wider
    }
}
