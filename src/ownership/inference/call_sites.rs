//! Finds, in one function, the calls that meet a variable and whether it is released after each.

use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    Base, BlockId, Callee, CompareOp, Function, Guard, Operand, Place, Rvalue, StatementKind, Type, VarId,
};
use crate::models;
use crate::ownership::heuristics::names::{says_release, suggests_release};
use crate::source::Name;

/// A function's first so many variables that hold results of calls are followed.
const MAX_VARIABLES: usize = u64::BITS as usize;
const MAX_ARGUMENTS: u8 = u16::BITS as u8;

/// A call that fills a variable, or is passed one that another call has filled.
#[derive(Clone, Copy, Debug)]
pub struct CallSiteObservation {
    pub callee: Name,
    pub role: Role,
    /// The call that fills the variable.
    pub origin: (Name, Role),
    /// Whether the variable is released afterwards.
    pub fate: Fate,
}

/// How a call meets the variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Result,
    /// The variable's address is this argument.
    Output(u8),
    Argument(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Always,
    Sometimes,
    Never,
}

/// For each followed variable, what may happen to its value from some point on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Future {
    released: u64,
    abandoned: u64,
}

struct Variables<'a> {
    function: &'a Function,
    /// The bit of each followed variable, and of the temporaries that copy it.
    bits: FxHashMap<VarId, usize>,
    origins: Vec<(Name, Role)>,
    /// The pointer variable whose address each temporary holds.
    addresses: FxHashMap<VarId, VarId>,
    /// The function whose result each temporary holds.
    results: FxHashMap<VarId, Name>,
}

/// A call that may be a release, and is passed what another call has handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pairing {
    pub origin: (Name, Role),
    pub releaser: Name,
    pub position: u8,
}

pub fn call_sites(function: &Function) -> (Vec<CallSiteObservation>, Vec<Pairing>) {
    let variables = Variables::new(function);
    if variables.origins.is_empty() {
        return Default::default();
    }
    let mut futures = vec![Future::default(); function.cfg.node_count()];
    let mut pending: Vec<BlockId> = function.cfg.node_indices().collect();
    while let Some(block) = pending.pop() {
        let future = variables.future_before(block, &futures, |_| {});
        if std::mem::replace(&mut futures[block.index()], future) != future {
            pending.extend(function.cfg.neighbors_directed(block, petgraph::Incoming));
        }
    }
    let mut call_sites = Vec::new();
    for block in function.cfg.node_indices() {
        variables.future_before(block, &futures, |observation| call_sites.push(observation));
    }
    (call_sites, variables.pairings())
}

impl<'a> Variables<'a> {
    fn new(function: &'a Function) -> Self {
        let (bits, origins, addresses, results) = Default::default();
        let mut variables = Self { function, bits, origins, addresses, results };
        for statement in function.statements() {
            variables.add(&statement.kind);
        }
        variables
    }

    fn add(&mut self, statement: &StatementKind) {
        let vars = &self.function.vars;
        match *statement {
            StatementKind::Call(ref call) => {
                let Callee::Named(callee) = call.callee else { return };
                self.results.extend(
                    call.result
                        .filter(|&result| vars[result].ty.may_be_pointer())
                        .map(|result| (result, callee)),
                );
                for (position, &argument) in (0..MAX_ARGUMENTS).zip(&call.args) {
                    if let Some(var) = self.output(argument) {
                        self.follow(var, (callee, Role::Output(position)));
                    }
                }
            }
            StatementKind::Assign(to, ref rvalue) if vars[to].name.is_none() => match *rvalue {
                Rvalue::Use(Operand::Var(from)) => {
                    self.results.extend(self.results.get(&from).map(|&origin| (to, origin)));
                    self.copy(to, from);
                }
                Rvalue::Load(Place { base: Base::Local(from), offset: 0, .. }, _) => self.copy(to, from),
                Rvalue::Address(Place { base: Base::Local(var), .. })
                    if matches!(vars[var].ty, Type::Pointer(_)) =>
                {
                    self.addresses.insert(to, var);
                }
                _ => {}
            },
            _ => {
                if let Some((to, Some(from))) = assignment(statement)
                    && let Some(&origin) = self.results.get(&from)
                {
                    self.follow(to, (origin, Role::Result));
                }
            }
        }
    }

    fn pairings(&self) -> Vec<Pairing> {
        let mut pairings = Vec::new();
        for call in self.function.statements().filter_map(|statement| statement.kind.call()) {
            let Callee::Named(releaser) = call.callee else { continue };
            let followed =
                (0..MAX_ARGUMENTS).zip(&call.args).filter_map(|(at, &it)| Some((at, self.bit(it)?)));
            let may_release = || call.result.is_none() && call.args.len() <= 2 || suggests_release(&releaser);
            for (position, bit) in followed.filter(|_| may_release()) {
                pairings.push(Pairing { origin: self.origins[bit], releaser, position });
            }
        }
        pairings
    }

    fn follow(&mut self, var: VarId, origin: (Name, Role)) {
        if self.origins.len() < MAX_VARIABLES && !self.bits.contains_key(&var) {
            self.bits.insert(var, self.origins.len());
            self.origins.push(origin);
        }
    }

    fn output(&self, argument: Operand) -> Option<VarId> {
        self.addresses.get(&argument.var()?).copied()
    }

    fn copy(&mut self, to: VarId, from: VarId) {
        self.bits.extend(self.bits.get(&from).map(|&bit| (to, bit)));
    }

    fn bit(&self, operand: Operand) -> Option<usize> {
        self.bits.get(&operand.var()?).copied()
    }

    fn mask(&self, operand: Operand) -> u64 {
        self.bit(operand).map_or(0, |bit| 1 << bit)
    }

    fn future_before(
        &self,
        block: BlockId,
        futures: &[Future],
        mut found: impl FnMut(CallSiteObservation),
    ) -> Future {
        let cfg = &self.function.cfg;
        let mut future = Future { released: 0, abandoned: if block == self.function.exit { !0 } else { 0 } };
        for edge in cfg.edges(block) {
            let null = match *edge.weight() {
                Guard::Compare { op: CompareOp::Equal, left, right: Operand::Int(0), .. } => self.mask(left),
                _ => 0,
            };
            future.released |= futures[edge.target().index()].released & !null;
            future.abandoned |= futures[edge.target().index()].abandoned & !null;
        }
        for statement in cfg[block].statements.iter().rev() {
            if let Some((var, from)) = assignment(&statement.kind)
                && self.function.vars[var].name.is_some()
                && let Some(bit) = self.bit(Operand::Var(var))
            {
                if let (Some(&origin), Some(fate)) =
                    (from.and_then(|from| self.results.get(&from)), future.fate(bit))
                {
                    found(CallSiteObservation {
                        callee: origin,
                        role: Role::Result,
                        origin: (origin, Role::Result),
                        fate,
                    });
                }
                future.released &= !(1 << bit);
                future.abandoned |= 1 << bit;
            }
            let StatementKind::Call(call) = &statement.kind else { continue };
            let Callee::Named(callee) = call.callee else { continue };
            let arguments = (0..MAX_ARGUMENTS).zip(&call.args);
            for (position, &argument) in arguments.clone() {
                let bit = self.output(argument).and_then(|var| self.bit(Operand::Var(var)));
                if let Some(fate) = bit.and_then(|bit| future.fate(bit)) {
                    let role = Role::Output(position);
                    found(CallSiteObservation { callee, role, origin: (callee, role), fate });
                }
            }
            for (position, bit) in
                arguments.filter_map(|(position, &argument)| Some((position, self.bit(argument)?)))
            {
                if position == 0 && call.args.len() <= 2 && says_release(&callee) {
                    future.released |= 1 << bit;
                    future.abandoned &= !(1 << bit);
                } else if let Some(fate) = future.fate(bit).filter(|_| models::model(callee).is_none()) {
                    found(CallSiteObservation {
                        callee,
                        role: Role::Argument(position),
                        origin: self.origins[bit],
                        fate,
                    });
                }
            }
        }
        future
    }
}

impl Future {
    /// `None` on the way to an abort.
    fn fate(self, bit: usize) -> Option<Fate> {
        match (self.released >> bit & 1 == 1, self.abandoned >> bit & 1 == 1) {
            (true, false) => Some(Fate::Always),
            (true, true) => Some(Fate::Sometimes),
            (false, true) => Some(Fate::Never),
            (false, false) => None,
        }
    }
}

/// The functions whose result this one passes to `free`.
pub fn freed_results(function: &Function) -> FxHashSet<Name> {
    // The one function whose result each register ever holds, or `None` if it holds anything else.
    let mut origins: FxHashMap<VarId, Option<Name>> =
        function.params.iter().map(|&param| (param, None)).collect();
    let mut freed = Vec::new();
    let mut arguments = FxHashSet::default();
    for statement in function.statements() {
        let origin = match &statement.kind {
            StatementKind::Assign(_, Rvalue::Use(Operand::Int(0))) => continue,
            StatementKind::Assign(_, Rvalue::Use(Operand::Var(from))) => origins.get(from).copied().flatten(),
            StatementKind::Call(call) => match (call.callee, &call.args[..]) {
                (Callee::Named(name), [Operand::Var(pointer)]) if name == "free" => {
                    freed.push(*pointer);
                    None
                }
                (Callee::Named(name), args) => {
                    arguments.extend(args.iter().filter_map(|arg| Some((name, arg.var()?))));
                    Some(name)
                }
                (Callee::Pointer(_), _) => None,
            },
            _ => None,
        };
        if let Some(var) = statement.kind.definition() {
            origins
                .entry(var)
                .and_modify(|known| *known = known.filter(|_| *known == origin))
                .or_insert(origin);
        }
    }
    // `item = container_of(link, item, member)` makes nothing new.
    freed
        .into_iter()
        .filter_map(|pointer| origins.get(&pointer)?.filter(|&name| !arguments.contains(&(name, pointer))))
        .collect()
}

/// The variable that a statement sets, and the register that it copies, if any.
fn assignment(statement: &StatementKind) -> Option<(VarId, Option<VarId>)> {
    match *statement {
        StatementKind::Assign(to, Rvalue::Use(from))
        | StatementKind::Store {
            place: Place { base: Base::Local(to), offset: 0, member: None },
            value: from,
            ..
        } => Some((to, from.var())),
        StatementKind::Assign(to, _) => Some((to, None)),
        _ => None,
    }
}
