//! Which functions a pointer may call. All instances of a record's member count as one place.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::ir::{Global, Initial, MemberRef, Type, UnitId, VarId};
use crate::ownership::layout::Layout;
use crate::source::Name;

/// A pointer with more origins than these is a dispatch, not a hook.
const MAX_FUNCTIONS: usize = 6;
const MAX_SLOTS: usize = 48;

/// A place that holds a pointer to a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Member(MemberRef),
    Global(Name),
    /// A register of the function of this name.
    Variable(Name, VarId),
    Argument(Name, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Function(Name),
    Slot(Slot),
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub slot: Slot,
    pub source: Source,
}

#[derive(Default)]
pub struct IndirectCalls {
    sources: FxHashMap<Slot, SmallVec<[(Source, UnitId); 1]>>,
}

pub struct Candidates {
    /// Each with the unit that names it.
    pub functions: SmallVec<[(Name, UnitId); 2]>,
    /// The globals that it is read from, and that the program never sets.
    pub unset_globals: SmallVec<[Name; 1]>,
    /// It may also call something else.
    pub is_open: bool,
}

impl IndirectCalls {
    pub fn add(&mut self, unit: UnitId, flows: &[Flow]) {
        for flow in flows {
            self.sources.entry(flow.slot).or_default().push((flow.source, unit));
        }
    }

    /// `None` when there are too many.
    pub fn candidates(&self, slot: Slot) -> Option<Candidates> {
        let mut found =
            Candidates { functions: SmallVec::new(), unset_globals: SmallVec::new(), is_open: false };
        let mut slots: SmallVec<[Slot; 8]> = SmallVec::from_slice(&[slot]);
        let mut names = FxHashSet::default();
        let mut next = 0;
        while let Some(slot) = slots.get(next) {
            next += 1;
            let sources = self.sources.get(slot);
            found.is_open |= sources.is_none();
            if let (Slot::Global(name), None) = (slot, sources) {
                found.unset_globals.push(*name);
            }
            for &(source, unit) in sources.into_iter().flatten() {
                match source {
                    Source::Function(name) if !found.functions.contains(&(name, unit)) => {
                        found.functions.push((name, unit));
                        names.insert(name);
                    }
                    Source::Slot(slot) if !slots.contains(&slot) => slots.push(slot),
                    Source::Unknown => found.is_open = true,
                    Source::Function(_) | Source::Slot(_) => {}
                }

                if names.len() > MAX_FUNCTIONS || slots.len() > MAX_SLOTS {
                    return None;
                }
            }
        }
        Some(found)
    }
}

/// The functions that initialisers put in globals.
pub fn initial_flows(globals: &[Global], layout: Layout) -> Vec<Flow> {
    let flow = |global: &Global, &(offset, initial): &(u64, Initial)| {
        let Initial::Function(name) = initial else { return None };
        let slot = match global.ty {
            Type::Pointer(_) => Slot::Global(global.name),
            _ => Slot::Member(layout.select(&global.ty, offset.try_into().ok()?)?.member?),
        };
        Some(Flow { slot, source: Source::Function(name) })
    };
    globals
        .iter()
        .flat_map(|global| global.initial.iter().filter_map(move |entry| flow(global, entry)))
        .collect()
}
