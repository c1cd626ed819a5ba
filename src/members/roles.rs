//! What a statement that names a member does with it. Not every load is a read.

use rustc_hash::FxHashSet;

use crate::def_use::{Chains, DefUse, Direction, Handling, Origin, Target, reach};
use crate::ir::{
    BlockId, CompareOp, Guard, MemberRef, Operand, Position, Rvalue, StatementKind, Type, VarId,
};

/// Statements and ends of blocks that a test for null may guard, and still be no read.
const MAX_GUARDED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It is given a value that nothing else has, or that needs no owner.
    Set,
    /// It is given a pointer that has other names too.
    Shared,
    /// It may be the only owner of a handle, or of a new block that is used under another name.
    Owns,
    /// Its value goes only back into the same member, as by `++` or in a clone.
    Carried,
    Released,
    Read,
}

/// One member, as one function names it.
pub struct Roles<'r, 'a> {
    pub def_use: &'r DefUse<'a>,
    pub chains: &'r Chains<'a>,
    pub member: MemberRef,
}

impl Roles<'_, '_> {
    pub fn of(&self, at: Position, is_pointer: bool) -> Role {
        match *self.chains.at(at) {
            StatementKind::Store { value, .. } if is_pointer => self.of_stored(value),
            StatementKind::Store { .. } => Role::Set,
            StatementKind::Assign(var, _)
                if matches!(self.chains.function.vars[var].ty, Type::Float { .. }) =>
            {
                Role::Read
            }
            StatementKind::Assign(var, Rvalue::Load(..)) => self.of_loaded(var, at, is_pointer),
            StatementKind::Assign(address, Rvalue::Address(_)) if self.is_only_filled(address) => Role::Set,
            _ => Role::Read,
        }
    }

    /// Whether its address is only given to setters. One frees the old value, and puts a new one there.
    fn is_only_filled(&self, address: VarId) -> bool {
        let Self { def_use, chains, .. } = *self;
        let fills = |&at: &Position| {
            let Some(call) = chains.at(at).call() else { return false };
            let Target::Functions(&[setter]) = def_use.target(chains, call) else { return false };
            let setter = def_use.chains(setter);
            let position = call.args.iter().position(|&arg| arg == Operand::Var(address));
            let parameter = position.and_then(|it| setter.function.params.get(it));
            parameter.is_some_and(|&it| Roles { chains: &setter, ..*self }.fills(it))
        };
        !chains.uses[address].is_empty() && chains.uses[address].iter().all(fills)
    }

    fn fills(&self, slot: VarId) -> bool {
        let Self { def_use, chains, .. } = *self;
        let is_store = |at: Position| {
            let kind = chains.function.statement(at).map(|it| &it.kind);
            matches!(kind, Some(StatementKind::Store { place, .. }) if place.pointer() == Some(slot))
        };
        let start = Position::start_of(chains.function.entry);
        let unfilled = reach(chains.function, [start], Direction::Outgoing, &[], |at| !is_store(at));
        let is_idle = |&at: &Position| match *chains.at(at) {
            StatementKind::Store { value: Operand::Var(value), .. }
                if chains.function.vars[value].ty.may_be_pointer() =>
            {
                is_store(at) && def_use.is_own(chains, &def_use.origins(chains, Operand::Var(value)))
            }
            StatementKind::Store { .. } => is_store(at),
            StatementKind::Assign(old, Rvalue::Load(..)) => {
                let is_released = chains.tests_of(old).is_empty()
                    && matches!(chains.uses[old][..], [it] if self.is_release(it));
                is_released
                    || !unfilled.contains(&at)
                        && !def_use.spread(chains, [old]).all.intersects(Handling::ESCAPES)
            }
            _ => false,
        };
        chains.definitions[slot].is_empty() && chains.uses[slot].iter().all(is_idle)
    }

    fn of_stored(&self, value: Operand) -> Role {
        let Self { def_use, chains, .. } = *self;
        let role = |origin: &Origin| {
            let call = match *origin {
                Origin::Literal => return Role::Set,
                Origin::Loaded(place) if place.member == Some(self.member) => return Role::Set,
                Origin::Call(at) => chains.at(at).call().filter(|call| def_use.is_fresh(chains, call)),
                _ => return Role::Shared,
            };
            let Some(call) = call else { return Role::Owns };
            let is_alone = |&(at, _): &(Position, _)| self.is_store(at) || self.is_release(at);
            let spread = def_use.spread(chains, call.result);
            let is_sole = spread.events.iter().all(is_alone) && !spread.all.contains(Handling::RETURNED);
            if is_sole { Role::Set } else { Role::Owns }
        };
        def_use.origins(chains, value).iter().map(role).max().unwrap_or(Role::Set)
    }

    fn of_loaded(&self, loaded: VarId, load: Position, is_pointer: bool) -> Role {
        let Self { def_use, chains, .. } = *self;
        let (mut pending, mut seen, mut role) = (vec![(loaded, false)], FxHashSet::default(), Role::Carried);
        while let Some((var, is_copy)) = pending.pop() {
            let is_idle = |&(from, to, guard): &(_, _, Guard)| match guard {
                Guard::Compare { op, left, right, .. }
                    if is_pointer && [left, right].contains(&Operand::Int(0)) =>
                {
                    is_copy
                        || op == CompareOp::Equal
                        || self.checks_allocation(load)
                        || self.only_guards(from, to)
                }
                _ => false,
            };
            // Floating-point arithmetic leaves no statement, so a value that seems to go nowhere may go there.
            let is_lost = chains.uses[var].is_empty() && chains.tests_of(var).is_empty();
            if is_lost || chains.function.result == Some(var) || !chains.tests_of(var).iter().all(is_idle) {
                return Role::Read;
            }
            for &at in &chains.uses[var] {
                let next = match *chains.at(at) {
                    StatementKind::Assign(to, Rvalue::Use(_) | Rvalue::Convert(_) | Rvalue::Binary(..)) => {
                        (to, is_copy)
                    }
                    StatementKind::Store { place, .. }
                        if self.is_store(at) && place.pointer() != Some(var) =>
                    {
                        continue;
                    }
                    StatementKind::Call(_) if is_pointer && self.is_release(at) => {
                        role = Role::Released;
                        continue;
                    }
                    StatementKind::Call(ref call) => {
                        match def_use.duplicated(chains, call).and(call.result) {
                            Some(copy) => (copy, true),
                            None => return Role::Read,
                        }
                    }
                    _ => return Role::Read,
                };
                pending.extend(seen.insert(next.0).then_some(next));
            }
        }
        role
    }

    fn is_store(&self, at: Position) -> bool {
        matches!(self.chains.at(at), StatementKind::Store { place, .. } if place.member == Some(self.member))
    }

    /// A call that takes one block, to free it, and from which nothing comes back.
    fn is_release(&self, at: Position) -> bool {
        let Some(call) = self.chains.at(at).call().filter(|call| call.args.len() == 1) else { return false };
        let handling = self.def_use.handling(self.chains, call, 0);
        let is_used = |var| !self.chains.uses[var].is_empty() || !self.chains.tests_of(var).is_empty();
        handling.contains(Handling::FREED)
            && !handling.intersects(Handling::ESCAPES)
            && !call.result.is_some_and(is_used)
    }

    /// Whether the member was given a new block just before it is loaded, here or by a setter.
    fn checks_allocation(&self, load: Position) -> bool {
        let earlier = self.chains.function.statements_in(load.block).take(load.index as usize);
        let naming =
            earlier.filter(|(_, it)| it.kind.places().any(|place| place.member == Some(self.member)));
        naming.last().is_some_and(|(_, statement)| match statement.kind {
            StatementKind::Store { value, .. } => {
                let copied = |var: &VarId| match self.chains.sole_definition(*var)? {
                    StatementKind::Assign(_, Rvalue::Use(from)) => from.var(),
                    _ => None,
                };
                let first = std::iter::successors(value.var(), copied).take(MAX_GUARDED).last();
                first.and_then(|var| self.chains.sole_definition(var)?.call()).is_some()
            }
            StatementKind::Assign(address, Rvalue::Address(_)) => self.is_only_filled(address),
            _ => false,
        })
    }

    /// Whether all that the branch for a pointer that is not null does more is to release, copy or clear it.
    fn only_guards(&self, test: BlockId, not_null: BlockId) -> bool {
        let function = self.chains.function;
        let is_nothing = |at| {
            let kind = function.statement(at).map(|it| &it.kind);
            matches!(
                kind,
                None | Some(StatementKind::Point(_) | StatementKind::Enter(_) | StatementKind::Leave(_))
            )
        };
        let Some(null) = function.cfg.neighbors(test).find(|&other| other != not_null) else { return false };
        let has_one_way_on =
            |at: Position| at != function.end_of(at.block) || function.cfg.neighbors(at.block).count() == 1;
        let start = Position::start_of(null);
        let mut skipped = FxHashSet::from_iter([start]);
        if is_nothing(start) && has_one_way_on(start) {
            skipped.extend(reach(function, [start], Direction::Outgoing, &[], |at| {
                is_nothing(at) && has_one_way_on(at)
            }));
        }
        // The way out for a copy that has failed is not followed.
        let copies =
            self.chains.calls().filter(|(_, call)| self.def_use.duplicated(self.chains, call).is_some());
        let mut copies: Vec<_> =
            copies.filter_map(|(_, call)| call.result).flat_map(|it| self.chains.copies_of(it)).collect();
        copies.extend(function.positioned_statements().filter_map(|(at, statement)| match statement.kind {
            StatementKind::Assign(var, Rvalue::Load(place, _))
                if place.member == Some(self.member) && self.checks_allocation(at) =>
            {
                Some(var)
            }
            _ => None,
        }));
        let (first, mut count) = (Position::start_of(not_null), 0);
        let mut guarded = reach(function, [first], Direction::Outgoing, &copies, |at| {
            count += 1;
            count <= MAX_GUARDED && !skipped.contains(&at)
        });
        guarded.insert(first);
        let is_about_it = |&at: &Position| match function.statement(at).map(|it| &it.kind) {
            _ if is_nothing(at) || self.is_store(at) => true,
            Some(StatementKind::Assign(var, _)) => {
                function.vars[*var].name.is_none() && function.result != Some(*var)
            }
            Some(StatementKind::Call(call)) => {
                let is_member =
                    |origin: &Origin| matches!(origin, Origin::Loaded(it) if it.member == Some(self.member));
                matches!(call.args[..], [arg] if self.def_use.origins(self.chains, arg).iter().all(is_member))
            }
            _ => false,
        };
        count <= MAX_GUARDED && guarded.difference(&skipped).all(is_about_it)
    }
}
