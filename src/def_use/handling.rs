//! What a function and its callees may do with a pointer, and with those derived from it.

use rustc_hash::FxHashSet;

use super::{Chains, DefUse, Origin, Target};
use crate::ir::{
    Access, Call, Conduct, FuncId, Guard, Operand, Place, Position, Rvalue, StatementKind, UnseenCause, VarId,
};
use crate::models::{Effect, Model, Returns};
use crate::source::Span;

bitflags::bitflags! {
    /// What may be done with the block that a pointer points into. A test for null is nothing.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Handling: u16 {
        const READ = 1;
        const WRITTEN = 1 << 1;
        /// It is read or filled as bytes, whatever its members are.
        const BYTES = 1 << 2;
        /// By `free`, or by what can stand in for that.
        const FREED = 1 << 3;
        /// By another function, or by `realloc`.
        const RELEASED = 1 << 4;
        /// Its address is compared with another, or turned into a number.
        const IDENTIFIED = 1 << 5;
        /// It is stored where it may outlive the function.
        const KEPT = 1 << 6;
        const RETURNED = 1 << 7;
        /// It is given to code that is not seen.
        const UNKNOWN = 1 << 8;

        /// Something that is not followed may still have it.
        const ESCAPES = Self::KEPT.bits() | Self::RETURNED.bits() | Self::UNKNOWN.bits();
        const ENDS = Self::FREED.bits() | Self::RELEASED.bits();
    }
}

/// Where a pointer goes within one function.
#[derive(Default)]
pub struct Spread {
    /// The registers that may point into its block.
    pub holders: FxHashSet<VarId>,
    /// The function's own memory in which it is stored, and from which it goes no further.
    pub containers: Vec<Origin>,
    /// The statements that do something with it.
    pub events: Vec<(Position, Handling)>,
    pub all: Handling,
    pending: Vec<VarId>,
}

impl Spread {
    /// The statements that do any of these.
    pub fn positions(&self, wanted: Handling) -> impl Iterator<Item = Position> {
        self.events.iter().filter(move |(_, handling)| handling.intersects(wanted)).map(|&(at, _)| at)
    }

    fn add(&mut self, holder: Option<VarId>) {
        self.pending.extend(holder.filter(|&holder| self.holders.insert(holder)));
    }

    fn note(&mut self, at: Position, handling: Handling) {
        self.events.push((at, handling));
        self.all |= handling;
    }
}

impl DefUse<'_> {
    pub fn spread(&self, chains: &Chains, seeds: impl IntoIterator<Item = VarId>) -> Spread {
        let mut spread = Spread::default();
        for seed in seeds {
            spread.add(Some(seed));
        }
        while let Some(var) = spread.pending.pop() {
            for &at in &chains.uses[var] {
                let handling = self.follow(chains, at, var, &mut spread);
                if !handling.is_empty() {
                    spread.note(at, handling);
                }
            }
            let tells_apart = |&(_, _, guard): &(_, _, Guard)| match guard {
                Guard::Compare { left, right, .. } => self.tells_apart(chains, left, right),
                _ => true,
            };
            if chains.tests_of(var).iter().any(tells_apart) {
                spread.all |= Handling::IDENTIFIED;
            }
            if chains.function.result == Some(var) {
                spread.all |= Handling::RETURNED;
            }
        }
        let is_inactive = |span: Span| {
            chains.function.unseen.iter().any(|it| it.cause == UnseenCause::Inactive && it.span.covers(span))
        };
        let mut changers = chains
            .function
            .unseen_code()
            .filter(|it| it.conduct == Conduct::Anything && is_inactive(it.span));
        if changers.any(|code| code.locals.iter().any(|var| spread.holders.contains(var))) {
            spread.all |= Handling::UNKNOWN;
        }
        tracing::trace!(function = %chains.function.name, handling = ?spread.all, "followed a pointer");
        spread
    }

    /// What a call may do with an argument. `RETURNED` says that its result may point into that.
    pub fn handling(&self, chains: &Chains, call: &Call, position: usize) -> Handling {
        let access = match self.is_const_parameter(chains, call, position) {
            true => Handling::READ,
            false => Handling::READ | Handling::WRITTEN,
        };
        let is_printed = call.format.is_some_and(|format| position >= format.into());
        match self.target(chains, call) {
            Target::Model(model) => self.by_model(&model, position, access),
            _ if is_printed && !call.formatting.may_print_address(position) => Handling::READ,
            Target::Functions(ids) => ids.iter().map(|&id| self.by_function(id, position)).collect(),
            Target::Unknown => access | Handling::UNKNOWN,
        }
    }

    fn by_function(&self, id: FuncId, position: usize) -> Handling {
        let unknown = Handling::READ | Handling::WRITTEN | Handling::UNKNOWN;
        self.handling.get((id, position), [Handling::empty(), unknown], || {
            let chains = self.chains(id);
            let lists = chains.function.statements().filter_map(|statement| match statement.kind {
                StatementKind::Assign(list, Rvalue::VaStart) => Some(list),
                _ => None,
            });
            match chains.function.params.get(position) {
                Some(&parameter) => self.spread(&chains, [parameter]).all,
                None if chains.function.variadic => self.spread(&chains, lists).all,
                None => unknown,
            }
        })
    }

    fn by_model(&self, model: &Model, position: usize, access: Handling) -> Handling {
        let by_effect = |effect: &Effect| match *effect {
            // What follows a format is printed, whether it is passed by itself or in a `va_list`.
            Effect::Touch
                if position + usize::from(model.rest.is_none()) >= model.params.len() && model.formats() =>
            {
                Handling::READ
            }
            Effect::Touch | Effect::TouchDeep | Effect::Lend => access,
            Effect::ReadBytes | Effect::Inspect => Handling::READ | Handling::BYTES,
            Effect::WriteBytes | Effect::CopyFrom(_) => Handling::WRITTEN | Handling::BYTES,
            Effect::Release(family) if self.resolver.is_plain(family) => Handling::FREED,
            Effect::Release(_) | Effect::Resize => Handling::RELEASED,
            Effect::Keep | Effect::Remember | Effect::Spawns(_) | Effect::HeldBy(_) | Effect::Reference => {
                access | Handling::KEPT
            }
            _ => Handling::READ | Handling::WRITTEN,
        };
        let mut handling: Handling = model.effects(position).iter().map(by_effect).collect();
        let is_this = |other: u8| usize::from(other) == position;
        for effect in model.all_effects() {
            match *effect {
                Effect::CopyFrom(source) if is_this(source) => handling = Handling::READ | Handling::BYTES,
                Effect::CallsBack(passed) if passed.into_iter().flatten().any(is_this) => {
                    handling |= Handling::UNKNOWN
                }
                Effect::Spawns(passed) if is_this(passed) => handling |= Handling::KEPT,
                _ => {}
            }
        }
        if let Returns::Argument(it) | Returns::ArgumentOrFresh(it) | Returns::Within(it) = model.returns
            && is_this(it)
        {
            handling |= Handling::RETURNED;
        }
        handling
    }

    /// What one statement does with a holder. It adds those that the statement derives.
    fn follow(&self, chains: &Chains, at: Position, var: VarId, spread: &mut Spread) -> Handling {
        let through = |place: Place, handling: Handling| match place.pointer() == Some(var) {
            true => handling,
            false => Handling::empty(),
        };
        match *chains.at(at) {
            StatementKind::Assign(to, ref value) => match *value {
                Rvalue::Use(_)
                | Rvalue::Address(_)
                | Rvalue::Bytes(_)
                | Rvalue::Index { .. }
                | Rvalue::VaArg(_) => {
                    spread.add(Some(to));
                    Handling::empty()
                }
                Rvalue::Load(Place { member: None, .. }, _) => Handling::READ | Handling::BYTES,
                Rvalue::Load(..) => Handling::READ,
                Rvalue::Compare(_, left, right) | Rvalue::Binary(_, left, right) => {
                    match self.tells_apart(chains, left, right) {
                        true => Handling::IDENTIFIED,
                        false => Handling::empty(),
                    }
                }
                _ => Handling::IDENTIFIED | Handling::KEPT,
            },
            StatementKind::Store { place, value, .. } if value == Operand::Var(var) => {
                self.store(chains, &self.origins_of_place(chains, place), spread)
                    | through(place, Handling::WRITTEN)
            }
            StatementKind::Store { .. } | StatementKind::Zero { .. } => Handling::WRITTEN,
            StatementKind::Copy { to, from, .. } => {
                through(to, Handling::WRITTEN) | through(from, Handling::READ)
            }
            StatementKind::Call(ref call) => {
                let positions = (0..call.args.len()).filter(|&it| call.args[it] == Operand::Var(var));
                let mut handling = Handling::empty();
                for position in positions {
                    handling |= self.handling(chains, call, position);
                    if let Some(end) = self.end_pointer(chains, call, position) {
                        handling |= self.store(chains, &self.origins(chains, end), spread);
                    }
                }
                if handling.contains(Handling::RETURNED) {
                    spread.add(call.result);
                }
                handling - Handling::RETURNED
            }
            _ => Handling::UNKNOWN,
        }
    }

    /// Whether comparing two pointers may show which block one is in. Two into the same block do not.
    fn tells_apart(&self, chains: &Chains, left: Operand, right: Operand) -> bool {
        let (left, right) = (self.origins(chains, left), self.origins(chains, right));
        let is_among = |some: &[Origin], all: &[Origin]| some.iter().all(|origin| all.contains(origin));
        !is_among(&left, &right) && !is_among(&right, &left)
    }

    /// The argument through which a call stores a pointer into another, as `strtol` does.
    fn end_pointer(&self, chains: &Chains, call: &Call, position: usize) -> Option<Operand> {
        let Target::Model(model) = self.target(chains, call) else { return None };
        let within = Effect::StoreWithin(position.try_into().ok()?);
        call.args.get(model.params.iter().position(|effects| effects.contains(&within))?).copied()
    }

    /// Memory of the function's own is followed on, as long as it only gives pointers back or is freed.
    fn store(&self, chains: &Chains, into: &[Origin], spread: &mut Spread) -> Handling {
        if into.iter().all(|origin| spread.containers.contains(origin)) {
            return Handling::empty();
        }
        if !self.is_own(chains, into) {
            return Handling::KEPT;
        }
        spread.containers.extend(into);
        let meets = |origins: &[Origin]| origins.iter().any(|origin| into.contains(origin));
        let is_container = |value: Operand| meets(&self.origins(chains, value));
        let mut is_kept = chains.function.result.is_some_and(|it| is_container(Operand::Var(it)));
        for statement in chains.function.statements() {
            match statement.kind {
                StatementKind::Assign(to, Rvalue::Load(place, Access::Pointer))
                    if meets(&self.origins_of_place(chains, place)) =>
                {
                    spread.add(Some(to));
                }
                StatementKind::Assign(_, Rvalue::PointerToInt(value))
                | StatementKind::Store { value, .. } => {
                    is_kept |= is_container(value);
                }
                StatementKind::Copy { from, .. } => is_kept |= meets(&self.origins_of_place(chains, from)),
                StatementKind::Call(ref call) => {
                    let is_end = |&arg: &Operand| self.end_pointer(chains, call, 0) == Some(arg);
                    let mut given =
                        call.args.iter().enumerate().filter(|(_, it)| is_container(**it) && !is_end(it));
                    is_kept |=
                        given.any(|(position, _)| self.handling(chains, call, position) != Handling::FREED);
                }
                _ => {}
            }
        }
        if is_kept { Handling::KEPT } else { Handling::empty() }
    }
}
