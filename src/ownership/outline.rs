//! What one pass over a function's statements shows: whom it calls, and what others may need it for.

use indexmap::IndexSet;
use petgraph::visit::{Dfs, Reversed};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::inference::call_sites::{CallSiteObservation, Pairing, call_sites, freed_results};
use super::inference::indirect_calls::{Flow, Slot, Source};
use super::layout::pointed_record;
use crate::ir::{
    Access, Base, Call, Callee, Function, MemberRef, Operand, Place, Rvalue, StatementKind, Type, VarId,
};
use crate::models::{self, Effect, Traits};
use crate::source::Name;

#[derive(Debug, Default)]
pub struct Outline {
    /// What it calls, and the functions that it starts as threads.
    pub callees: IndexSet<Callee, FxBuildHasher>,
    /// How many calls of each of those it has.
    pub call_counts: Vec<u32>,
    /// How it moves pointers to functions.
    pub flows: Vec<Flow>,
    /// Callees from which no path leads to its exit, as `die` and the calls that prepare for it.
    pub fatal_callees: FxHashSet<Callee>,
    /// Functions that it passes a `printf` format to, with the format's position.
    pub formatters: Vec<(Name, u8)>,
    pub call_sites: Vec<CallSiteObservation>,
    pub pairings: Vec<Pairing>,
    /// Functions whose result it passes to `free`.
    pub freed_results: FxHashSet<Name>,
    /// The pointer members that it reads, writes or takes the address of.
    pub members: IndexSet<MemberRef, FxBuildHasher>,
    /// Those that it does more with than write.
    pub read_members: FxHashSet<MemberRef>,
    pub written_members: FxHashSet<MemberRef>,
    /// The globals that it reads or writes as pointers.
    pub statics: FxHashSet<Name>,
    /// The records that its variables point to.
    pub records: IndexSet<Name, FxBuildHasher>,
    /// It sets `errno` to zero.
    pub clears_errno: bool,
}

impl Outline {
    pub fn new(function: &Function) -> Self {
        let mut outline = Self::default();
        for (position, &param) in function.params.iter().enumerate() {
            let argument = Source::Slot(Slot::Argument(function.name, position as u32));
            outline.add_assignment(function, param, argument);
        }
        for statement in function.statements() {
            outline.add(function, &statement.kind);
        }
        outline.call_counts.resize(outline.callees.len(), 0);
        (outline.call_sites, outline.pairings) = call_sites(function);
        outline.clears_errno = clears_errno(function);
        outline.fatal_callees = fatal_callees(function);
        outline.records = function
            .vars
            .iter()
            .filter(|var| var.name.is_some())
            .filter_map(|var| pointed_record(&var.ty))
            .collect();
        if outline.callees.contains(&Callee::Named("free".into())) {
            outline.freed_results = freed_results(function);
        }
        outline
    }

    /// The callee's index in `callees`.
    pub fn link(&self, callee: Callee) -> Option<u32> {
        self.callees.get_index_of(&callee).map(|index| index as u32)
    }

    /// Whether it calls a function, or takes its address.
    pub fn names(&self, function: Name) -> bool {
        self.link(Callee::Named(function)).is_some()
            || self.flows.iter().any(|flow| flow.source == Source::Function(function))
    }

    pub fn callee_names(&self) -> impl Iterator<Item = Name> {
        self.callees.iter().filter_map(|callee| match callee {
            Callee::Named(name) => Some(*name),
            Callee::Pointer(_) => None,
        })
    }

    fn add(&mut self, function: &Function, statement: &StatementKind) {
        match *statement {
            StatementKind::Assign(var, ref rvalue) => {
                let source = match *rvalue {
                    Rvalue::Use(operand) => source(function, operand),
                    Rvalue::Load(place, _) => Some(slot(place).map_or(Source::Unknown, Source::Slot)),
                    _ => Some(Source::Unknown),
                };
                if let Some(source) = source {
                    self.add_assignment(function, var, source);
                }
                match *rvalue {
                    Rvalue::Load(place, Access::Pointer) => self.add_read(place),
                    Rvalue::Address(place)
                        if function.vars[var].ty.pointee().is_some_and(Type::may_be_pointer) =>
                    {
                        self.add_read(place)
                    }
                    _ => {}
                }
            }
            StatementKind::Store { place, access: Access::Pointer, value } => {
                self.add_mention(place);
                self.written_members.extend(place.member);
                self.add_flow(function, slot(place), value);
            }
            StatementKind::Call(ref call) => self.add_call(function, call),
            _ => {}
        }
    }

    fn add_mention(&mut self, place: Place) {
        self.members.extend(place.member);
        if let (None, Base::Global(name)) = (place.member, place.base) {
            self.statics.insert(name);
        }
    }

    fn add_read(&mut self, place: Place) {
        self.add_mention(place);
        self.read_members.extend(place.member);
    }

    fn add_call(&mut self, function: &Function, call: &Call) {
        let (link, _) = self.callees.insert_full(call.callee);
        self.call_counts.resize(self.callees.len(), 0);
        self.call_counts[link] += 1;
        if let Some(result) = call.result {
            self.add_assignment(function, result, Source::Unknown);
        }
        let Callee::Named(callee) = call.callee else { return };
        self.formatters.extend(call.format.map(|position| (callee, position)));
        for (position, &argument) in call.args.iter().enumerate() {
            self.add_flow(function, Some(Slot::Argument(callee, position as u32)), argument);
            if let Operand::Function(name) = argument
                && models::model(callee)
                    .is_some_and(|model| matches!(model.effects(position), [Effect::Spawns(_)]))
            {
                self.callees.insert(Callee::Named(name));
            }
        }
    }

    fn add_assignment(&mut self, function: &Function, var: VarId, source: Source) {
        if is_function_pointer(function, var) {
            self.flows.push(Flow { slot: Slot::Variable(function.name, var), source });
        }
    }

    fn add_flow(&mut self, function: &Function, slot: Option<Slot>, value: Operand) {
        if let (Some(slot), Some(source @ (Source::Function(_) | Source::Slot(_)))) =
            (slot, source(function, value))
        {
            self.flows.push(Flow { slot, source });
        }
    }
}

fn clears_errno(function: &Function) -> bool {
    let mut address = None;
    function.statements().any(|statement| match statement.kind {
        StatementKind::Store { place, value: Operand::Int(0), .. } => {
            address.is_some() && place.pointer() == address
        }
        StatementKind::Call(ref call)
            if call.args.is_empty()
                && let Callee::Named(name) = call.callee =>
        {
            address = call.result.filter(|_| models::traits(name).contains(Traits::READS_ERRNO));
            false
        }
        _ => false,
    })
}

fn fatal_callees(function: &Function) -> FxHashSet<Callee> {
    let cfg = &function.cfg;
    let mut search = Dfs::new(Reversed(cfg), function.exit);
    while search.next(Reversed(cfg)).is_some() {}
    let callees = |returns: bool| {
        let leads_to_exit = &search.discovered;
        let blocks = cfg.node_indices().filter(move |block| leads_to_exit.contains(block.index()) == returns);
        blocks.flat_map(|block| &cfg[block].statements).filter_map(|statement| match &statement.kind {
            StatementKind::Call(call) => Some(call.callee),
            _ => None,
        })
    };
    // In an endless loop, as a server's, every call would count.
    let returns = search.discovered.contains(function.entry.index());
    let mut fatal: FxHashSet<Callee> = callees(false).filter(|_| returns).collect();
    if !fatal.is_empty() {
        for callee in callees(true) {
            fatal.remove(&callee);
        }
    }
    fatal
}

fn is_function_pointer(function: &Function, var: VarId) -> bool {
    matches!(function.vars[var].ty.pointee(), Some(Type::Function(_)))
}

fn slot(place: Place) -> Option<Slot> {
    match (place.member, place.base) {
        (Some(member), _) => Some(Slot::Member(member)),
        (None, Base::Global(name)) => Some(Slot::Global(name)),
        (None, _) => None,
    }
}

/// `None` for a null pointer.
fn source(function: &Function, operand: Operand) -> Option<Source> {
    match operand {
        Operand::Int(_) => None,
        Operand::Function(name) => Some(Source::Function(name)),
        Operand::Var(var) if is_function_pointer(function, var) => {
            Some(Source::Slot(Slot::Variable(function.name, var)))
        }
        _ => Some(Source::Unknown),
    }
}
