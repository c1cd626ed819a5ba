//! Widening: makes a loop's counters and cursors vague, and accounts for the turns that are not followed.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::plan::Plan;
use crate::ownership::domain::{Cell, Flags, Heap, Range, SiteId, State, Status, Sym, Term, Value};
use crate::ownership::symex::{Memory, Reason};

/// Makes vague what has changed since the states in `earlier` began the last turn. Blocks from
/// `loop_start` on were allocated by the loop.
pub fn widen(memory: &mut Memory, state: &mut State, earlier: &[State], plan: &Plan, loop_start: SiteId) {
    memory.begin_step();
    let vars = &memory.context.function.vars;
    for (var, value) in state.registers().clone().iter().filter(|&(var, _)| plan.is_computed(var)) {
        let before: SmallVec<[_; 8]> =
            earlier.iter().filter_map(|state| state.registers().get(var)).collect();
        let vague = widen_value(memory, state, value, &before, vars[var].ty.may_be_pointer(), loop_start);
        state.set_register(var, vague);
    }
    for (address, cell) in state.heap().cells().clone().iter() {
        let object = memory.terms().object(address.sym);
        if state.heap().marks_of(object).allocated.is_none_or(|site| site < loop_start) {
            let before: SmallVec<[_; 8]> =
                earlier.iter().map(|state| memory.load(state, address, cell.is_pointer)).collect();
            let value = widen_value(memory, state, cell.value, &before, cell.is_pointer, loop_start);
            state.heap_mut().set_cell(address, Cell { value, ..cell });
        }
    }
    for block in memory.values.unreachable_blocks(state) {
        memory.escape(state, block.into(), Reason::Loop);
    }
}

/// Forgets what the loop has learnt of numbers that were only taken not to change, or it could never end.
pub fn unsettle(memory: &Memory, state: &mut State, known_before: &[Sym]) {
    let is_held = |sym| state.registers().iter().any(|(_, value)| value.sym == sym);
    let is_settled =
        |sym| known_before.contains(&sym) || !may_have_changed(memory, state.heap(), sym) || is_held(sym);
    let unsettled: Vec<Sym> =
        state.heap().ranges().iter().map(|(sym, _)| sym).filter(|&sym| !is_settled(sym)).collect();
    state.heap_mut().retain_ranges(|sym, _| !unsettled.contains(&sym));
}

fn may_have_changed(memory: &Memory, heap: &Heap, sym: Sym) -> bool {
    match memory.terms().get(sym) {
        Term::Applied(..) => true,
        Term::Loaded { base, is_pointer: false, .. } => {
            heap.has_flag(memory.terms().object(base), Flags::SCRIBBLED)
                || (heap.ran_unknown_code() && memory.terms().is_global(base))
        }
        Term::Binary(_, left, right) | Term::Compare(_, left, right) => {
            may_have_changed(memory, heap, left.sym) || may_have_changed(memory, heap, right.sym)
        }
        _ => false,
    }
}

fn widen_value(
    memory: &mut Memory,
    state: &mut State,
    value: Value,
    before: &[Value],
    is_pointer: bool,
    loop_start: SiteId,
) -> Value {
    let range = memory.values.range(state, value);
    if before.is_empty() || before.contains(&value) || range == Range::ZERO {
        return value;
    }
    if !is_pointer {
        let Some(last) = before.iter().find(|last| last.sym == value.sym) else { return value };
        let vague = memory.values.unknown();
        let onward =
            if value.offset > last.offset { (range.low(), i64::MAX) } else { (i64::MIN, range.high()) };
        state.heap_mut().set_range(vague.sym, Range::between(onward.0, onward.1));
        return vague;
    }
    let object = memory.terms().object(value.sym);
    let marks = state.heap().marks_of(object);
    if before.iter().any(|last| memory.terms().object(last.sym) == object) {
        return memory.values.somewhere_in(value, if range.contains(0) { 0 } else { 1 });
    }
    let is_cursor = match memory.terms().get(object) {
        Term::Loaded { .. } => true,
        Term::Block(_) => marks.allocated.is_some_and(|site| site < loop_start),
        _ => false,
    };
    if !is_cursor || marks.status == Status::Released {
        return value;
    }
    let vague = memory.values.reachable_from(state, object);
    if !range.contains(0) {
        state.heap_mut().set_range(vague.sym, Range::NON_ZERO);
    }
    vague
}

/// Whether only a register holds some block that was allocated at `start` or later.
pub fn holds_block_since(memory: &Memory, state: &State, start: SiteId) -> bool {
    state.registers().iter().any(|(_, value)| {
        let marks = state.heap().marks_of(value.sym);
        marks.status == Status::Owned
            && marks.allocated >= Some(start)
            && !memory.values.is_in_memory(state, value.sym)
    })
}

/// For a loop whose general turn is skipped: what one turn did to an element, the others may do to
/// everything beside it.
pub fn presume_sweeps(memory: &mut Memory, state: &State, earlier: &[State]) {
    let old: FxHashSet<_> = earlier.iter().flat_map(|earlier| disposals(memory, earlier)).collect();
    let moved = state.heap().pointers().filter(|&(address, value)| {
        earlier
            .iter()
            .all(|earlier| earlier.heap().cells().get(address).is_none_or(|cell| cell.value != value))
    });
    let disposed =
        disposals(memory, state).filter(|disposal| !old.contains(disposal)).map(|(object, _)| object);
    let mut sweeps = Vec::new();
    for object in disposed
        .chain(moved.map(|(_, value)| memory.terms().object(value.sym)))
        .filter(|&object| object > Sym::STATIC)
    {
        let holders = earlier
            .iter()
            .flat_map(|earlier| earlier.heap().pointers())
            .filter(|(_, value)| value.sym == object);
        let holders = holders
            .map(|(address, _)| memory.terms().object(address.sym))
            .chain(memory.terms().holder(object));
        sweeps.extend(holders.map(|holder| (holder, Flags::SPILLED)));
        let successors = state.registers().iter().map(|(_, value)| memory.terms().object(value.sym));
        let follows = |&next: &Sym| {
            memory.terms().holder(next) == Some(object)
                || earlier
                    .iter()
                    .any(|earlier| earlier.heap().cells_at(object).any(|(_, cell)| cell.value.sym == next))
        };
        if state.heap().marks_of(object).status == Status::Released {
            sweeps.extend(successors.filter(follows).map(|next| (next, Flags::ESCAPED)));
        }
    }
    memory.add_sweeps(sweeps);
}

/// Accounts, in the states that have left a loop, for the turns that were not followed: the
/// sweeps from `first_sweep` on, and what only the `abandoned` states did.
pub fn finish_loop(memory: &mut Memory, exits: &mut [&mut State], abandoned: &[State], first_sweep: usize) {
    memory.begin_step();
    let mut effects = memory.take_sweeps(first_sweep);
    let shown: FxHashSet<_> = exits.iter().flat_map(|exit| disposals(memory, exit)).collect();
    let matters =
        |object| memory.terms().is_input(object) || exits.iter().any(|exit| exit.heap().owns(object));
    // A buffer that a later turn would have moved is as good as its successor.
    let is_moved = |state: &State, object| {
        !memory.terms().is_input(object) && state.heap().has_flag(object, Flags::MOVED)
    };
    let disposals = abandoned
        .iter()
        .flat_map(|state| disposals(memory, state).filter(move |&(object, _)| !is_moved(state, object)));
    effects.extend(disposals.filter(|disposal| !shown.contains(disposal) && matters(disposal.0)));
    effects.sort_by_key(|&(object, effect)| (object, effect.bits()));
    effects.dedup();
    for exit in exits {
        for &(object, effect) in &effects {
            let is_known = memory.terms().is_input(object)
                || memory.terms().is_local(object)
                || exit.heap().marks().get(object).is_some();
            if is_known
                && !exit.heap().has_flag(object, effect)
                && !memory.values.is_null(exit, object.into())
            {
                memory.havoc(exit, object, effect, Reason::Loop);
            }
        }
    }
    // Those that the havoc itself has logged are accounted for.
    memory.take_sweeps(first_sweep);
    memory.add_sweeps(effects);
}

/// The objects that a path has released, kept or exposed.
fn disposals(memory: &Memory, state: &State) -> impl Iterator<Item = (Sym, Flags)> {
    let marked = state.heap().marks().iter().filter_map(|(object, marks)| {
        let is_gone = marks.status == Status::Released || marks.flags.contains(Flags::ESCAPED);
        let effect = if is_gone { Flags::ESCAPED } else { marks.flags & (Flags::CLOBBERED | Flags::SPILLED) };
        (!effect.is_empty()).then_some((object, effect))
    });
    let kept = (state.heap().pointers())
        .filter(|&(address, value)| {
            memory.terms().is_param(memory.terms().object(value.sym)) && !memory.terms().is_local(address.sym)
        })
        .map(|(_, value)| (memory.terms().object(value.sym), Flags::ESCAPED));
    marked.chain(kept)
}
