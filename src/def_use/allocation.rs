//! The calls that make blocks: allocators, constructors, and those that copy a text.

use super::{Chains, DefUse, Direction, Handling, Origin, Target, reach};
use crate::ir::{BinaryOp, Call, FuncId, Operand, Position, Rvalue, StatementKind};
use crate::models::{Model, Returns};

/// Wrappers of `strdup` that are looked through, and factors of a size.
const MAX_NESTING: usize = 6;

/// A new block that `free` releases, and that nothing else points to.
#[derive(Clone, Debug)]
pub struct Allocation {
    /// Its size is their product.
    pub factors: Vec<Operand>,
    pub is_zeroed: bool,
    /// A constructor has set some of its members.
    pub is_initialised: bool,
}

impl DefUse<'_> {
    /// The block that a call returns, with its size in the caller's terms.
    pub fn allocation(&self, chains: &Chains, call: &Call) -> Option<Allocation> {
        match self.target(chains, call) {
            Target::Model(model) => {
                // The other allocators also take an alignment or flags.
                let is_array = model.returns == Returns::Zeroed("free") || model.name.ends_with("_n");
                let takes_size = (call.args.len() == 1 && !model.name.contains("valloc")) || is_array;
                (self.makes_plain_block(&model) && model.all_effects().next().is_none() && takes_size).then(
                    || {
                        let is_zeroed = matches!(model.returns, Returns::Zeroed(_));
                        Allocation { factors: call.args.clone(), is_zeroed, is_initialised: false }
                    },
                )
            }
            Target::Functions(&[id]) => {
                let mut allocation = self.allocators.get(id, [None, None], || self.allocation_by(id))?;
                let params = &self.program.function(id).params;
                for factor in &mut allocation.factors {
                    if let Operand::Var(var) = *factor {
                        *factor = *call.args.get(params.iter().position(|&param| param == var)?)?;
                    }
                }
                Some(allocation)
            }
            Target::Functions(_) | Target::Unknown => None,
        }
    }

    /// The text that a call returns a copy of.
    pub fn duplicated(&self, chains: &Chains, call: &Call) -> Option<Operand> {
        let (&[text], Some(_)) = (&call.args[..], call.result) else { return None };
        self.duplicates(chains, call, MAX_NESTING).then_some(text)
    }

    /// Whether a call does what `free` does with its one argument, and no more.
    pub fn only_frees(&self, chains: &Chains, call: &Call) -> bool {
        self.only_frees_within(chains, call, MAX_NESTING)
    }

    fn only_frees_within(&self, chains: &Chains, call: &Call, nesting: usize) -> bool {
        if call.args.is_empty() || self.handling(chains, call, 0) != Handling::FREED {
            return false;
        }
        let Target::Functions(ids) = self.target(chains, call) else { return true };
        nesting > 0
            && ids.iter().all(|&id| {
                let inner = self.chains(id);
                let blocks = inner.function.params.first().map(|&it| inner.copies_of(it)).unwrap_or_default();
                let returning = reach(
                    inner.function,
                    [Position::start_of(inner.function.exit)],
                    Direction::Incoming,
                    &[],
                    |_| true,
                );
                returning.iter().filter_map(|&at| inner.function.statement(at)).all(|statement| {
                    match &statement.kind {
                        StatementKind::Call(call) => {
                            call.args.first().and_then(|it| it.var()).is_some_and(|it| blocks.contains(&it))
                                && self.only_frees_within(&inner, call, nesting - 1)
                        }
                        StatementKind::Assign(_, value) => matches!(value, Rvalue::Use(_) | Rvalue::Load(..)),
                        kind => kind.places().next().is_none(),
                    }
                })
            })
    }

    /// Whether a call returns a new block, and leaves no other trace.
    pub fn is_fresh(&self, chains: &Chains, call: &Call) -> bool {
        match self.target(chains, call) {
            Target::Model(model) => self.makes_plain_block(&model),
            Target::Functions(&[id]) => self.constructors.get(id, [true, false], || self.is_constructor(id)),
            Target::Functions(_) | Target::Unknown => false,
        }
    }

    fn makes_plain_block(&self, model: &Model) -> bool {
        matches!(model.returns, Returns::Fresh(family) | Returns::Zeroed(family) if self.resolver.is_plain(family))
            && !model.releases()
    }

    fn duplicates(&self, chains: &Chains, call: &Call, nesting: usize) -> bool {
        let is_named =
            self.callee_name(chains, call).is_some_and(|it| it.to_ascii_lowercase().ends_with("strdup"));
        let (false, Target::Functions(&[id]), 1..) = (is_named, self.target(chains, call), nesting) else {
            return is_named && self.is_fresh(chains, call);
        };
        let inner = self.chains(id);
        let copies_parameter = |(_, call): &(_, &Call)| {
            matches!(call.args[..], [Operand::Var(var)] if inner.function.params == [var] && inner.definitions[var].is_empty())
                && self.duplicates(&inner, call, nesting - 1)
        };
        self.returned_calls(&inner).is_some_and(|calls| calls.iter().all(copies_parameter))
            && self.is_constructor(id)
            && !self.spread_of_result(&inner).intersects(Handling::WRITTEN)
    }

    /// The calls whose results a function returns, if it returns nothing else but null.
    fn returned_calls<'f>(&self, chains: &Chains<'f>) -> Option<Vec<(Position, &'f Call)>> {
        let result = chains.function.result?;
        let call = |origin: &Origin| {
            let &Origin::Call(at) = origin else { return None };
            Some((at, chains.at(at).call()?))
        };
        let mut calls: Vec<_> =
            self.origins(chains, Operand::Var(result)).iter().map(call).collect::<Option<_>>()?;
        calls.sort_by_key(|&(at, _)| at);
        (!calls.is_empty()).then_some(calls)
    }

    fn spread_of_result(&self, chains: &Chains) -> Handling {
        let calls = self.returned_calls(chains).unwrap_or_default();
        self.spread(chains, calls.iter().filter_map(|(_, call)| call.result)).all
    }

    /// It returns a new block, and on its way there it writes only to its own memory and has no output.
    fn is_constructor(&self, id: FuncId) -> bool {
        let chains = self.chains(id);
        let (function, Some(calls)) = (chains.function, self.returned_calls(&chains)) else { return false };
        let is_harmless = |at: Position| match function.statement(at).map(|it| &it.kind) {
            Some(&StatementKind::Store { place, .. } | &StatementKind::Copy { to: place, .. }) => {
                self.is_own(&chains, &self.origins_of_place(&chains, place))
            }
            Some(StatementKind::Call(call)) => {
                self.is_fresh(&chains, call)
                    || self.never_returns(&chains, call)
                    || matches!(self.target(&chains, call), Target::Model(model) if model.quiet)
                    || matches!(call.args[..], [_] if self.handling(&chains, call, 0).contains(Handling::FREED))
            }
            _ => true,
        };
        // What it does for lack of memory does not count.
        let results: Vec<_> =
            calls.iter().filter_map(|(_, call)| call.result).flat_map(|it| chains.copies_of(it)).collect();
        let from =
            |block, direction| reach(function, [Position::start_of(block)], direction, &results, |_| true);
        calls.iter().all(|(_, call)| self.is_fresh(&chains, call))
            && !self.spread_of_result(&chains).intersects(Handling::KEPT | Handling::UNKNOWN)
            && from(function.entry, Direction::Outgoing)
                .intersection(&from(function.exit, Direction::Incoming))
                .all(|&at| is_harmless(at))
    }

    fn never_returns(&self, chains: &Chains, call: &Call) -> bool {
        let Target::Functions(ids) = self.target(chains, call) else { return false };
        let mut functions = ids.iter().map(|&id| self.program.function(id));
        functions.all(|it| it.cfg.neighbors_directed(it.exit, Direction::Incoming).next().is_none())
    }

    /// With a size in constants and the function's parameters. A wrapper may try again with another size.
    fn allocation_by(&self, id: FuncId) -> Option<Allocation> {
        let chains = self.chains(id);
        let &(_, first) = self.returned_calls(&chains)?.first()?;
        let inner = self.allocation(&chains, first).filter(|_| self.is_constructor(id))?;
        let mut factors = Vec::new();
        for &factor in &inner.factors {
            factorise(&chains, factor, &mut factors)?;
        }
        let spread = self.spread(&chains, first.result);
        let clears = |at: &Position| {
            chains.at(*at).call().is_some_and(|call| match self.callee_name(&chains, call) {
                Some(name) if name == "memset" => call.args.get(1) == Some(&Operand::Int(0)),
                name => name.is_some_and(|name| name == "bzero"),
            })
        };
        let (cleared, set): (Vec<_>, Vec<_>) = spread.positions(Handling::WRITTEN).partition(clears);
        // A wrapper that returns an address past a header makes a larger block than it is asked for.
        let is_start = chains.function.result.is_some_and(|result| {
            let is_moved =
                |&at: &Position| !matches!(chains.at(at), StatementKind::Assign(_, Rvalue::Use(_)));
            !chains.definitions[result].iter().any(is_moved)
        });
        is_start.then_some(Allocation {
            factors,
            is_zeroed: inner.is_zeroed || !cleared.is_empty(),
            is_initialised: inner.is_initialised || !set.is_empty(),
        })
    }
}

fn factorise(chains: &Chains, size: Operand, factors: &mut Vec<Operand>) -> Option<()> {
    let is_parameter = |var| chains.function.params.contains(&var);
    let Some(var) = size.var().filter(|&var| !is_parameter(var)) else {
        factors.push(size);
        let is_as_passed = size.var().is_none_or(|var| chains.definitions[var].is_empty());
        return (is_as_passed && factors.len() <= MAX_NESTING).then_some(());
    };
    match *chains.sole_definition(var).filter(|_| chains.function.vars[var].name.is_none())? {
        StatementKind::Assign(_, Rvalue::Use(from) | Rvalue::Convert(from)) => {
            factorise(chains, from, factors)
        }
        StatementKind::Assign(_, Rvalue::Binary(BinaryOp::Multiply, left, right)) => {
            factorise(chains, left, factors)?;
            factorise(chains, right, factors)
        }
        _ => None,
    }
}
