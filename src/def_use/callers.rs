//! What the callers of a function do with its result.

use rustc_hash::FxHashMap;

use super::{DefUse, Handling, Origin};
use crate::ir::{Callee, FuncId, Initial, Linkage, Operand, Position, Rvalue, StatementKind};
use crate::source::Name;

/// Functions that hand a result on, one to the next.
const MAX_DEPTH: usize = 3;

/// By the callee's name. `None` for a function whose address is taken, or that unseen code names.
pub type Calls = FxHashMap<Name, Option<Vec<(FuncId, Position)>>>;

impl DefUse<'_> {
    /// Whether a function has callers, all of them are here, and they only read and free what it returns.
    pub fn is_result_only_read(&self, id: FuncId) -> bool {
        self.is_only_read_within(id, MAX_DEPTH)
    }

    fn is_only_read_within(&self, id: FuncId, depth: usize) -> bool {
        let function = self.program.function(id);
        let has_users =
            function.linkage == Linkage::External && self.program.exported("main".into()).is_empty();
        let Some(Some(calls)) = self.calls.get_or_init(|| self.all_calls()).get(&function.name) else {
            return false;
        };
        let only_reads = |&(caller, at): &(FuncId, Position)| {
            let chains = self.chains(caller);
            let spread = self.spread(&chains, chains.at(at).definition());
            let is_its = |origin: &Origin| match *origin {
                Origin::Call(at) => {
                    chains.at(at).call().is_some_and(|it| it.callee == Callee::Named(function.name))
                }
                _ => false,
            };
            let is_unmixed = |&holder| self.origins(&chains, Operand::Var(holder)).iter().all(is_its);
            (Handling::READ | Handling::BYTES | Handling::FREED | Handling::RETURNED).contains(spread.all)
                && spread.holders.iter().all(is_unmixed)
                && (!spread.all.contains(Handling::RETURNED) || self.is_only_read_within(caller, depth - 1))
        };
        depth > 0 && !has_users && calls.iter().all(only_reads)
    }

    fn all_calls(&self) -> Calls {
        let (mut calls, mut unknown) = (Calls::default(), Vec::new());
        let address = |value: &Operand| if let Operand::Function(name) = *value { Some(name) } else { None };
        for id in self.program.function_ids() {
            let function = self.program.function(id);
            unknown.extend(function.flaw.iter().filter(|flaw| !flaw.guessed).flat_map(|flaw| &flaw.mentions));
            unknown.extend(function.unseen.iter().flat_map(|unseen| &unseen.names));
            for (at, statement) in function.positioned_statements() {
                match &statement.kind {
                    StatementKind::Call(call) => {
                        unknown.extend(call.args.iter().filter_map(address));
                        if let Callee::Named(name) = call.callee {
                            calls.entry(name).or_default().get_or_insert_default().push((id, at));
                        }
                    }
                    StatementKind::Store { value, .. } | StatementKind::Assign(_, Rvalue::Use(value)) => {
                        unknown.extend(address(value));
                    }
                    _ => {}
                }
            }
        }
        for unit in self.program.units.iter() {
            let initial = unit.globals.iter().flat_map(|global| &global.initial);
            unknown.extend(
                initial
                    .filter_map(|(_, it)| if let Initial::Function(name) = *it { Some(name) } else { None }),
            );
            unknown.extend(unit.inactive_mentions.iter().chain(unit.unread_mentions.iter()));
        }
        calls.extend(unknown.into_iter().map(|name| (name, None)));
        calls
    }
}
