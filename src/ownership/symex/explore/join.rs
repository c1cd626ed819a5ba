//! The join of two states: one that stands for both.

use smallvec::SmallVec;

use super::Bounds;
use crate::ir::CompareOp;
use crate::ownership::domain::{Cell, Flags, Heap, Marks, Range, State, Status, Sym, Term, Value};
use crate::ownership::symex::{Event, Memory, Reason};

/// A join in progress.
struct Join<'j, 'a> {
    memory: &'j mut Memory<'a>,
    bounds: &'j Bounds,
    /// A pair of values gets one name, wherever it occurs.
    names: SmallVec<[([Value; 2], Value); 8]>,
    new_ranges: SmallVec<[(Sym, Range); 8]>,
    havocs: SmallVec<[(Sym, Flags); 8]>,
}

/// Both states must give the same names to the blocks that they share. The trail is `a`'s.
pub fn join(memory: &mut Memory, bounds: &Bounds, a: &State, b: &State) -> State {
    let (names, new_ranges, havocs) = Default::default();
    Join { memory, bounds, names, new_ranges, havocs }.states(a, b)
}

impl Join<'_, '_> {
    fn states(mut self, a: &State, b: &State) -> State {
        self.memory.begin_step();

        let sides = [a, b];
        let vars = &self.memory.context.function.vars;
        let registers = a.registers().merged(b.registers(), |var, left, right| match (left, right) {
            (Some(left), Some(right)) if left != right => {
                Some(self.join_values(sides, [left, right], vars[var].ty.may_be_pointer()))
            }
            // It is the same, or dead, or not yet set on one side.
            _ => left.or(right),
        });
        let cells = a.heap().cells().merged(b.heap().cells(), |address, left, right| {
            let cell = left.or(right)?;
            let is_pointer = cell.is_pointer || right.is_some_and(|cell| cell.is_pointer);
            let mut value = |side, cell: Option<Cell>| {
                cell.map_or_else(|| self.memory.load(side, address, is_pointer), |cell| cell.value)
            };
            let values = [value(a, left), value(b, right)];
            let is_lone_element = || {
                is_pointer
                    && left.is_some() != right.is_some()
                    && self.memory.terms().object(address.sym) != address.sym
            };
            let value = if values[0] == values[1] || is_lone_element() {
                cell.value
            } else {
                self.join_values(sides, values, is_pointer)
            };
            Some(Cell { value, is_pointer, site: cell.site })
        });
        self.join_clobbered(sides);
        let marks = a.heap().marks().merged(b.heap().marks(), |sym, left, right| match left == right {
            true => left,
            false => Some(self.join_marks(a, sym, [left.unwrap_or_default(), right.unwrap_or_default()])),
        });
        let mut ranges = a.heap().ranges().merged(b.heap().ranges(), |_, left, right| {
            Some(left?.join(right?)).filter(|&range| range != Range::ANY)
        });
        for &(sym, range) in &self.new_ranges {
            if range != Range::ANY && ranges.get(sym).is_none() {
                ranges.insert(sym, range);
            }
        }
        let (zeros, lost_zeros): (Vec<_>, Vec<_>) =
            a.heap().zeros().iter().partition(|zeros| b.heap().zeros().contains(zeros));
        for zeros in
            lost_zeros.iter().chain(b.heap().zeros().iter().filter(|zeros| !a.heap().zeros().contains(zeros)))
        {
            if self.memory.terms().is_input(zeros.base) {
                self.havocs.push((zeros.base, Flags::CLOBBERED));
            }
        }
        let mut heap = Heap::new(cells, zeros, marks, ranges);
        heap.inherit_conditions(a.heap(), b.heap());
        let mut state =
            State::joined(sides, registers, heap, |side, value| self.memory.values.range(side, value));
        let counters = state.registers().iter().filter_map(|(var, value)| {
            let bound = *self.bounds.get(&var)?;
            Some(([(a, a.registers().get(var)?), (b, b.registers().get(var)?)], value, bound))
        });
        for (sides, value, bound) in counters.collect::<SmallVec<[_; 2]>>() {
            self.keep_relation(&mut state, sides, value, bound);
        }
        for (sym, effect) in self.havocs {
            self.memory.havoc(&mut state, sym, effect, Reason::Join);
        }
        state
    }

    /// For two values that differ.
    fn join_values(&mut self, sides: [&State; 2], values: [Value; 2], is_pointer: bool) -> Value {
        let ([a, b], [left, right]) = (sides, values);
        let range = |side, value| self.memory.values.range(side, value);
        let (of_left, of_right) = (range(a, left), range(b, right));
        // One side may know that its value equals the other's.
        let is_same = |own: Range, side, other| {
            own.constant().is_some() && own.constant() == range(side, other).constant()
        };
        if is_same(of_right, b, left) {
            return left;
        }
        if is_same(of_left, a, right) {
            return right;
        }
        if let Some(&(_, value)) = self.names.iter().find(|(known, _)| *known == values) {
            return value;
        }
        let objects = values.map(|value| self.memory.terms().object(value.sym));
        let is_pointer = is_pointer || a.heap().owns(objects[0]) || b.heap().owns(objects[1]);
        let value = if !is_pointer {
            self.memory.values.unknown()
        } else if objects[0] == objects[1] {
            self.memory.values.somewhere_in(left, 0)
        } else {
            self.memory
                .values
                .either([self.memory.values.source(a, objects[0]), self.memory.values.source(b, objects[1])])
        };
        self.names.push((values, value));
        self.memory.inherit_allocation(value.sym, [(a, left.sym), (b, right.sym)]);
        self.new_ranges.push((value.sym, of_left.join(of_right)));
        value
    }

    /// What unknown code left in a cell has another name on each side, if that code ran at another step.
    fn join_clobbered(&mut self, [a, b]: [&State; 2]) {
        for (sym, range) in a.heap().ranges().iter() {
            let terms = self.memory.terms();
            let Term::Loaded { base, offset, epoch: own @ 1.., is_pointer } = terms.get(sym) else {
                continue;
            };
            let [current, other] = [a, b].map(|side| side.heap().marks_of(terms.object(base)).epoch);
            let at = |epoch| terms.find(Term::Loaded { base, offset, epoch, is_pointer });
            if own == current
                && own != other
                && let Some(known) = at(other).and_then(|counterpart| b.heap().ranges().get(counterpart))
            {
                self.new_ranges.extend(at(own.max(other)).map(|joined| (joined, range.join(known))));
            }
        }
    }

    /// After a search, whether the counter has reached its bound says whether anything was found.
    fn keep_relation(
        &mut self,
        state: &mut State,
        sides: [(&State, Value); 2],
        counter: Value,
        bound: Value,
    ) {
        let [a, b] =
            sides.map(|(side, value)| self.memory.values.decide(side, CompareOp::Equal, value, bound));
        if let Some(is_equal) = a.filter(|_| a == b) {
            self.memory.assume(
                state,
                if is_equal { CompareOp::Equal } else { CompareOp::NotEqual },
                counter,
                bound,
            );
        }
    }

    fn join_marks(&mut self, state: &State, object: Sym, [a, b]: [Marks; 2]) -> Marks {
        // A parameter that is ever used must not dangle; a member may, where a flag guards it.
        let used = if self.memory.terms().is_param(object) { a.used.or(b.used) } else { a.used.min(b.used) };
        let mut marks = Marks { flags: a.flags | b.flags, epoch: a.epoch.max(b.epoch), used, ..a };
        marks.flags.set(Flags::NOT_MOVED, (a.flags & b.flags).contains(Flags::NOT_MOVED));
        if a.status != b.status {
            self.memory
                .emit(state, Event::Diverged { flags: marks.flags, allocated: a.allocated.or(b.allocated) });
            marks.status = Status::Unowned;
            self.havocs.push((object, Flags::ESCAPED));
        }
        marks
    }
}
