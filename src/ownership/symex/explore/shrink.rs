//! Forgets the least useful facts, to keep states and summaries small.

use smallvec::SmallVec;

use crate::ownership::domain::{Address, Cell, Flags, Marks, State, Status, Sym, Term, Value};
use crate::ownership::symex::{Memory, Reason};

#[derive(Clone, Copy)]
struct Limits {
    cells: usize,
    marks: usize,
    conditions: usize,
}

const PATH: Limits = Limits { cells: 40, marks: 28, conditions: 20 };

/// Tighter, since every call pays for a summary.
const CASE: Limits = Limits { cells: 28, marks: 24, conditions: 10 };

/// Shrinks a state that is still under way.
pub fn path(memory: &mut Memory, state: &mut State) {
    memory.begin_step();
    drop_cells(memory, state, PATH.cells);
    drop_marks(memory, state, PATH.marks);
    drop_conditions(memory, state, PATH.conditions);
}

/// Leaves of a state at the exit what a caller can use.
pub fn exit(memory: &mut Memory, state: &mut State) {
    state.heap_mut().retain_cells(|address, cell| !is_initial(memory, address, cell.value));
    drop_cells(memory, state, CASE.cells);
    drop_implied_marks(memory, state);
    drop_marks(memory, state, CASE.marks);
    state.heap_mut().retain_ranges(|sym, _| is_expressible(memory, sym));
    drop_conditions(memory, state, CASE.conditions);
}

fn is_initial(memory: &Memory, address: Address, value: Value) -> bool {
    let Term::Loaded { base, offset, epoch: 0, .. } = memory.terms().get(value.sym) else { return false };
    value.offset == 0 && address == Address { sym: base, offset }
}

/// An object at a time: numbers go before pointers, and the deep before the near.
fn drop_cells(memory: &mut Memory, state: &mut State, limit: usize) {
    while state.heap().cells().len() > limit {
        let rank = |(address, cell): &(Address, Cell)| {
            let holds_block = state.heap().owns(memory.terms().object(cell.value.sym));
            let is_private = memory.terms().is_local(address.sym) || state.heap().owns(address.sym);
            (
                !is_private && !holds_block,
                !cell.is_pointer,
                !holds_block,
                memory.terms().is_global(address.sym),
                memory.terms().depth(address.sym),
            )
        };
        let Some((address, cell)) = state.heap().cells().iter().max_by_key(rank) else { return };
        memory.spend(state.heap().cells().len() / 4);
        memory.havoc(
            state,
            address.sym,
            if cell.is_pointer { Flags::CLOBBERED } else { Flags::SCRIBBLED },
            Reason::Budget,
        );
        state.heap_mut().remove_cell(address);
    }
}

fn drop_implied_marks(memory: &mut Memory, state: &mut State) {
    let heap = state.heap();
    let simplified = heap.marks().iter().filter_map(|(object, mut marks)| {
        let is_implied = !memory.terms().is_input(object)
            || memory.terms().holders(object).any(|holder| heap.has_flag(holder, Flags::SPILLED))
            || (heap.ran_unknown_code() && memory.terms().is_global(object));
        if is_implied
            || (memory.terms().get(object) == Term::VarArgs && !marks.flags.contains(Flags::SPILLED))
        {
            marks.flags -= Flags::HAVOC;
        }
        marks.flags -= Flags::ABANDONED | Flags::DOUBTFUL | Flags::UNPROVEN;
        marks.epoch = 0;
        if marks.status == Status::Unowned {
            marks.released = None;
            marks.flags -= Flags::MOVED
                | Flags::RELAYED
                | Flags::GROWN
                | Flags::SELF_CONTAINED
                | Flags::PRESUMED
                | Flags::FALLIBLE;
            marks.allocated = marks.allocated.filter(|_| marks.flags.contains(Flags::NOT_MOVED));
        }
        marks.used = marks.used.filter(|_| memory.terms().depth(object) <= 2);
        (marks != Marks::default()).then_some((object, marks))
    });
    let simplified = simplified.collect();
    state.heap_mut().replace_marks(simplified);
}

/// What happened to a member is then said of all the members of its holder.
fn drop_marks(memory: &mut Memory, state: &mut State, limit: usize) {
    let is_minor = |marks: &Marks| marks.status == Status::Unowned && !marks.flags.contains(Flags::SPILLED);
    let surplus = state.heap().marks().len().saturating_sub(limit);
    if surplus == 0 {
        return;
    }
    let members =
        state.heap().marks().iter().filter(|&(object, _)| {
            memory.terms().holder(object).is_some() || memory.terms().is_global(object)
        });
    let mut members: Vec<_> = members.collect();
    members.sort_by_key(|&(object, marks)| {
        (is_minor(&marks), marks.status == Status::Unowned, memory.terms().depth(object))
    });
    for (object, marks) in members.into_iter().rev().take(surplus) {
        match memory.terms().holder(object) {
            _ if is_minor(&marks) && !state.heap().has_flag(object, Flags::SPILLED) => {}
            Some(holder) => {
                memory.havoc(state, holder, Flags::SPILLED, Reason::Budget);
                // A destructor has released the holder too, and exposure passes over what is released.
                state.heap_mut().add_flags(holder, Flags::SPILLED);
            }
            None => state.heap_mut().note_unknown_code(),
        }
        state.heap_mut().remove_marks(object);
    }
}

fn drop_conditions(memory: &Memory, state: &mut State, limit: usize) {
    let is_held = |sym| state.registers().iter().any(|(_, value)| value.sym == sym);
    let conditions = state
        .heap()
        .ranges()
        .iter()
        .map(|(sym, _)| sym)
        .filter(|&sym| memory.terms().is_input(sym) && !is_held(sym));
    let mut conditions: SmallVec<[Sym; 16]> = conditions.collect();
    conditions.sort_by_key(|&sym| (memory.terms().is_global(sym), memory.terms().depth(sym)));
    for &sym in conditions.iter().skip(limit) {
        state.heap_mut().remove_range(sym);
        state.heap_mut().note_approximation();
    }
}

/// Whether a range of this symbol would mean anything to a caller.
fn is_expressible(memory: &Memory, sym: Sym) -> bool {
    match memory.terms().get(sym) {
        Term::Binary(..) | Term::Compare(..) => memory.terms().is_input(sym) && !mentions_call(memory, sym),
        Term::Loaded { .. } => !memory.terms().holders(sym).any(|holder| memory.terms().is_local(holder)),
        _ => true,
    }
}

fn mentions_call(memory: &Memory, sym: Sym) -> bool {
    memory
        .terms()
        .get(sym)
        .mentions(&|part| memory.terms().get(part), &|term| matches!(term, Term::Applied(..)))
}
