//! One state that stands for two.

use smallvec::SmallVec;

use super::machine::Machine;
use crate::ir::CompareOp;
use crate::ownership::domain::{Cell, Flags, Heap, Marks, Range, State, Status, Sym, Term, Value};

/// What a join has made so far.
#[derive(Default)]
struct Joined {
    /// A pair of values gets one name, wherever it occurs.
    values: SmallVec<[([Value; 2], Value); 8]>,
    ranges: SmallVec<[(Sym, Range); 8]>,
    exposures: SmallVec<[(Sym, Flags); 8]>,
}

impl Machine<'_> {
    /// Both states must give the same names to the blocks that they share. The trace is `a`'s.
    pub fn join(&mut self, a: &State, b: &State) -> State {
        self.begin_step();
        let mut joined = Joined::default();
        let sides = [a, b];
        let vars = &self.context.function.vars;
        let registers = (a.registers.beside(&b.registers))
            .filter_map(|(var, left, right)| match (left, right) {
                (Some(left), Some(right)) => Some((
                    var,
                    self.join_values(sides, [left, right], vars[var].ty.may_be_pointer(), &mut joined),
                )),
                // It is dead, or not yet set on one side.
                _ => left.or(right).map(|value| (var, value)),
            })
            .collect();
        let cells = (a.heap.cells.beside(&b.heap.cells))
            .filter_map(|(address, left, right)| {
                let is_pointer = [left, right].iter().flatten().any(|cell| cell.is_pointer);
                let values = [(a, left), (b, right)].map(|(side, cell)| {
                    cell.map_or_else(|| self.load(side, address, is_pointer), |cell| cell.value)
                });
                let cell = left.or(right)?;
                let is_element = self.terms.object(address.sym) != address.sym;
                let value = if is_element && is_pointer && left.is_some() != right.is_some() {
                    cell.value
                } else {
                    self.join_values(sides, values, is_pointer, &mut joined)
                };
                Some((address, Cell { value, is_pointer, site: cell.site }))
            })
            .collect();
        let marks = (a.heap.marks.beside(&b.heap.marks))
            .map(|(sym, left, right)| {
                (sym, self.join_marks(sym, [left, right].map(Option::unwrap_or_default), &mut joined))
            })
            .collect();
        let ranges = (a.heap.ranges.beside(&b.heap.ranges))
            .filter_map(|(sym, left, right)| Some((sym, left?.join(right?))))
            .chain(joined.ranges)
            .filter(|&(_, range)| range != Range::ANY)
            .collect();
        let (zeros, lost_zeros): (Vec<_>, Vec<_>) =
            a.heap.zeros.iter().partition(|zeros| b.heap.zeros.contains(zeros));
        for zeros in
            lost_zeros.iter().chain(b.heap.zeros.iter().filter(|zeros| !a.heap.zeros.contains(zeros)))
        {
            if self.terms.is_input(zeros.base) {
                joined.exposures.push((zeros.base, Flags::CLOBBERED));
            }
        }
        let heap = Heap {
            cells,
            zeros,
            marks,
            ranges,
            ran_unknown_code: a.heap.ran_unknown_code || b.heap.ran_unknown_code,
            lacked_memory: a.heap.lacked_memory && b.heap.lacked_memory,
            blended: a.heap.blended || b.heap.blended,
        };
        let mut pending_leaks = a.pending_leaks.clone();
        pending_leaks.extend(b.pending_leaks.iter().copied().filter(|leak| !a.pending_leaks.contains(leak)));
        let mut state = State {
            registers,
            heap,
            trail: a.trail,
            pending_leaks,
            returning: a.returning,
            dropped: Vec::new(),
        };
        for (var, value) in state.registers.clone().iter() {
            if let (Some(&bound), Some(left), Some(right)) =
                (self.bounds.get(&var), a.registers.get(var), b.registers.get(var))
            {
                self.keep_relation(&mut state, [(a, left), (b, right)], value, bound);
            }
        }
        for (sym, effect) in joined.exposures {
            self.expose(&mut state, sym, effect);
        }
        state
    }

    fn join_values(
        &mut self,
        sides: [&State; 2],
        values: [Value; 2],
        is_pointer: bool,
        joined: &mut Joined,
    ) -> Value {
        let ([a, b], [left, right]) = (sides, values);
        if left == right || self.is_same_constant(b, left, right) {
            return left;
        }
        if self.is_same_constant(a, left, right) {
            return right;
        }
        if let Some(&(_, value)) = joined.values.iter().find(|(known, _)| *known == values) {
            return value;
        }
        let objects = values.map(|value| self.terms.object(value.sym));
        let is_pointer = is_pointer || a.heap.owns(objects[0]) || b.heap.owns(objects[1]);
        let value = if !is_pointer {
            self.unknown()
        } else if objects[0] == objects[1] {
            self.somewhere_in(left, 0)
        } else {
            self.either([self.source(a, objects[0]), self.source(b, objects[1])])
        };
        joined.values.push((values, value));
        joined.ranges.push((value.sym, self.range(a, left).join(self.range(b, right))));
        value
    }

    /// After a search, whether the counter has reached its bound says whether anything was found.
    fn keep_relation(
        &mut self,
        state: &mut State,
        sides: [(&State, Value); 2],
        counter: Value,
        bound: Value,
    ) {
        let [a, b] = sides.map(|(side, value)| self.decide(side, CompareOp::Equal, value, bound));
        if let Some(is_equal) = a.filter(|_| a == b) {
            self.assume(state, if is_equal { CompareOp::Equal } else { CompareOp::NotEqual }, counter, bound);
        }
    }

    fn is_same_constant(&self, state: &State, left: Value, right: Value) -> bool {
        let constant = self.range(state, left).constant();
        constant.is_some() && constant == self.range(state, right).constant()
    }

    fn join_marks(&mut self, object: Sym, [a, b]: [Marks; 2], joined: &mut Joined) -> Marks {
        // A parameter that is ever used must not dangle; a member may, where a flag guards it.
        let used = if self.terms.is_param(object) { a.used.or(b.used) } else { a.used.min(b.used) };
        let mut marks = Marks { flags: a.flags | b.flags, epoch: a.epoch.max(b.epoch), used, ..a };
        marks.flags.set(Flags::NOT_MOVED, (a.flags & b.flags).contains(Flags::NOT_MOVED));
        if a.status != b.status {
            self.note_touch_of_trial_block(marks.flags);
            self.note_outliving_at(a.allocated.or(b.allocated));
            marks.status = Status::Unowned;
            joined.exposures.push((object, Flags::ESCAPED));
        }
        marks
    }

    /// Gives blocks other names, in every term that is built on them too.
    pub fn rename(&mut self, state: &mut State, names: &[(Sym, Sym)]) {
        let mut sym = |sym| self.renamed(sym, names);
        let heap = &mut state.heap;
        heap.marks = heap.marks.iter().map(|(object, marks)| (sym(object), marks)).collect();
        heap.ranges = heap.ranges.iter().map(|(object, range)| (sym(object), range)).collect();
        for zeros in &mut heap.zeros {
            zeros.base = sym(zeros.base);
        }
        let mut value = |value: Value| Value { sym: sym(value.sym), ..value };
        heap.cells = heap
            .cells
            .iter()
            .map(|(address, cell)| (value(address), Cell { value: value(cell.value), ..cell }))
            .collect();
        state.registers = state.registers.iter().map(|(var, held)| (var, value(held))).collect();
    }

    fn renamed(&mut self, sym: Sym, names: &[(Sym, Sym)]) -> Sym {
        match self.terms.get(sym) {
            _ if self.terms.is_input(sym) => sym,
            Term::Block(_) => names.iter().find(|(old, _)| *old == sym).map_or(sym, |&(_, new)| new),
            Term::Local(_) | Term::Unknown(_) => sym,
            term => {
                let renamed = term.map(|part| self.renamed(part, names));
                if renamed == term { sym } else { self.terms.intern(renamed) }
            }
        }
    }
}
