//! Notes what a function takes each member and static to hold, and where it leaves one otherwise.
//! Whether they own their blocks is for the whole program to say.

use std::mem::discriminant;

use super::MemberEvidence;
use crate::ownership::analysis::{Breach, BreachKind, Home, Reliance, RelianceKind, Site};
use crate::ownership::domain::{Address, Flags, Range, SiteId, Status, Sym, Term, Value};
use crate::ownership::layout::bracketed;
use crate::ownership::observers::{Speller, decisions_since};
use crate::ownership::symex::PathView;

#[derive(Default)]
pub struct InvariantEvidence {
    reliances: Vec<Reliance>,
    breaches: Vec<Breach>,
    /// Each is a breach only if the function's other exits say so.
    dangling: Vec<Dangling>,
    /// The homes that some exit leaves with a new block, each with that exit's result.
    filled: Vec<(Home, Range)>,
    /// The cells that were given a pointer that was released already.
    stale_stores: Vec<Address>,
}

struct Dangling {
    breach: Breach,
    /// The block was there before the call.
    is_old: bool,
    is_stale_store: bool,
    result: Range,
}

impl InvariantEvidence {
    /// A function that only ever empties a home is a destructor, and one that says that it failed to fill a new
    /// record has told its caller not to use that.
    pub fn finish(mut self) -> (Vec<Breach>, Vec<Reliance>) {
        for Dangling { breach, is_old, is_stale_store, result } in self.dangling {
            let mut fills = self.filled.iter().filter(|(home, _)| *home == breach.home);
            if is_stale_store || fills.any(|(_, other)| is_old || other.meet(result).is_some()) {
                self.breaches.push(breach);
            }
        }
        (self.breaches, self.reliances)
    }

    fn rely(&mut self, home: Home, kind: RelianceKind, site: Site) {
        if !self.reliances.iter().any(|it| it.home == home && discriminant(&it.kind) == discriminant(&kind)) {
            self.reliances.push(Reliance { home, kind, site });
        }
    }
}

impl MemberEvidence {
    /// A member of a union is none, since a tag says what it holds.
    fn home(&self, path: PathView, address: Address) -> Option<Home> {
        match (self.members.get(&address), path.terms().get(address.sym)) {
            (Some(&member), _) => {
                (!path.context.layout.record(member.record)?.is_union).then_some(Home::Member(member))
            }
            (None, Term::Global(name)) if address.offset == 0 => Some(Home::Static(name)),
            (None, _) => None,
        }
    }

    fn breach(&self, path: PathView, address: Address, kind: BreachKind, site: SiteId) -> Option<Breach> {
        let (home, lacks_memory) = (self.home(path, address)?, path.state.heap().lacked_memory());
        let turns = if matches!(kind, BreachKind::Dangling(_)) {
            decisions_since(path, Some(site))
        } else {
            Vec::new()
        };
        Some(Breach {
            home,
            kind,
            site: path.history.site(site),
            text: spell(path, address, home),
            turns,
            lacks_memory,
        })
    }

    /// The block that a home held on entry is about to be released.
    pub(super) fn note_reliance(&mut self, path: PathView, pointer: Value, site: SiteId) {
        let Term::Loaded { base, offset, .. } = path.terms().get(pointer.sym) else { return };
        let Some(home) = self.home(path, Address { sym: base, offset }) else { return };
        let is_about_it = |term: Term| match term {
            Term::Loaded { base: holder, is_pointer: false, .. } => {
                holder == base || (matches!(home, Home::Static(_)) && path.terms().is_global(holder))
            }
            Term::Compare(..) | Term::Binary(..) => term.parts().contains(&pointer.sym),
            _ => false,
        };
        let mut conditions = path.state.heap().ranges().iter().map(|(sym, _)| path.terms().get(sym));
        let kind = match conditions.any(|term| term.mentions(&|part| path.terms().get(part), &is_about_it)) {
            true => RelianceKind::MayRelease,
            false => RelianceKind::Releases {
                used: path.state.heap().marks_of(pointer.sym).used.map(|it| path.history.site(it)),
            },
        };
        self.invariants.rely(home, kind, path.history.site(site));
    }

    /// A pointer is about to be stored.
    pub(super) fn note_fill(&mut self, path: PathView, address: Address, value: Value) {
        let (heap, terms) = (path.state.heap(), path.terms());
        let marks = heap.marks_of(value.sym);
        if marks.status == Status::Released {
            self.invariants.stale_stores.push(address);
        }
        let is_as_on_entry = is_lasting(path, address.sym)
            && !heap.has_flag(address.sym, Flags::CLOBBERED)
            && heap.cells().get(address).is_none()
            && !heap.is_zeroed(address);
        let (Status::Owned, Some(allocated), true) = (marks.status, marks.allocated, is_as_on_entry) else {
            return;
        };
        let Some(home) = self.home(path, address) else { return };
        let old = terms.find(Term::Loaded {
            base: address.sym,
            offset: address.offset,
            epoch: 0,
            is_pointer: true,
        });
        let is_in_use = || {
            matches!(home, Home::Static(_))
                || (terms.is_param(address.sym) && self.read_holders.contains(&address.sym))
        };
        match old {
            Some(old) if path.is_null(old.into()) => {
                self.invariants.rely(home, RelianceKind::FillsOnce, path.history.site(allocated))
            }
            None if is_in_use()
                && !heap.ran_unknown_code()
                && self.invariants.breaches.iter().all(|it| it.home != home) =>
            {
                let breach = self.breach(path, address, BreachKind::Overwritten, allocated);
                self.invariants.breaches.extend(breach);
            }
            _ => {}
        }
    }

    pub(super) fn note_exit(&mut self, path: PathView) {
        let (heap, terms) = (path.state.heap(), path.terms());
        let result = path.context.function.result.and_then(|var| path.state.registers().get(var));
        let result = result.map_or(Range::ANY, |value| path.values.range(path.state, value));
        for (address, value) in heap.pointers().filter(|&(address, _)| is_lasting(path, address.sym)) {
            match self.home(path, address) {
                Some(home)
                    if matches!(terms.get(value.sym), Term::Block(_))
                        && heap.marks_of(value.sym).status != Status::Released
                        && !path.is_null(value)
                        && !self.invariants.filled.contains(&(home, result)) =>
                {
                    self.invariants.filled.push((home, result))
                }
                _ => {}
            }
        }
        for block in heap.with_status(Status::Released).filter(|&block| !path.is_null(block.into())) {
            let origin = match terms.get(block) {
                Term::Loaded { base, offset, epoch: 0, .. } => Some(Address { sym: base, offset }),
                _ => None,
            };
            let origin = origin.filter(|&origin| {
                heap.cells().get(origin).is_none()
                    && !heap.is_zeroed(origin)
                    && !heap.has_flag(origin.sym, Flags::CLOBBERED)
            });
            let written = heap.pointers().filter(|(_, value)| value.sym == block).map(|(address, _)| address);
            for address in written.chain(origin).filter(|address| is_lasting(path, address.sym)) {
                // A join may have paired a release with the result of another path.
                if !heap.is_approximate() || self.invariants.stale_stores.contains(&address) {
                    self.note_dangling(path, address, block, result);
                }
            }
        }
        if !heap.is_approximate() {
            self.note_twins(path);
        }
    }

    fn note_dangling(&mut self, path: PathView, address: Address, block: Sym, result: Range) -> Option<()> {
        let marks = path.state.heap().marks_of(block);
        let released = marks.released.filter(|_| !marks.flags.intersects(Flags::DOUBTFUL | Flags::MOVED))?;
        let key = (
            self.home(path, address)?,
            path.history.site(released),
            result,
            path.state.heap().lacked_memory(),
        );
        let is_known =
            |it: &Dangling| (it.breach.home, it.breach.site, it.result, it.breach.lacks_memory) == key;
        if !self.invariants.dangling.iter().any(is_known) {
            let returned = path.state.returning().unwrap_or(path.history.span());
            let breach = self.breach(path, address, BreachKind::Dangling(returned), released)?;
            let (is_old, is_stale_store) =
                (path.terms().is_input(block), self.invariants.stale_stores.contains(&address));
            self.invariants.dangling.push(Dangling { breach, is_old, is_stale_store, result });
        }
        Some(())
    }

    /// Two homes that the function has left with one new block.
    fn note_twins(&mut self, path: PathView) -> Option<()> {
        let heap = path.state.heap();
        let holds_block = |&(_, value): &(Address, Value)| {
            value.offset == 0 && heap.owns(value.sym) && !path.is_null(value)
        };
        let mut cells: Vec<_> =
            heap.pointers().filter(holds_block).filter(|(at, _)| self.home(path, *at).is_some()).collect();
        cells.sort_by_key(|&(address, value)| (value.sym, heap.cells().get(address).map(|cell| cell.site)));
        for pair in cells.windows(2).filter(|pair| pair[0].1 == pair[1].1) {
            let (first, second) = (self.home(path, pair[0].0)?, self.home(path, pair[1].0)?);
            let is_known = |it: &Breach| {
                it.home == second && matches!(it.kind, BreachKind::Twin(other, _) if other == first)
            };
            if first != second && !self.invariants.breaches.iter().any(is_known) {
                let kind = BreachKind::Twin(first, spell(path, pair[0].0, first));
                let breach = self.breach(path, pair[1].0, kind, heap.cells().get(pair[1].0)?.site?);
                self.invariants.breaches.extend(breach);
            }
        }
        Some(())
    }
}

/// Whether an object was there before the call, and stays after it.
fn is_lasting(path: PathView, holder: Sym) -> bool {
    let marks = path.state.heap().marks_of(holder);
    let is_root =
        matches!(path.terms().get(holder), Term::Global(_) | Term::Param(_) | Term::Loaded { epoch: 0, .. });
    is_root && path.terms().is_input(holder) && marks.status != Status::Released
}

fn spell(path: PathView, address: Address, home: Home) -> String {
    match home {
        Home::Static(global) => path.context.describe_global(global).0.to_string(),
        Home::Member(member) => {
            let holder = Speller(path)
                .expression_for(address.sym.into())
                .filter(|it| it.record == Some(member.record));
            holder.map_or(member.name.to_string(), |holder| {
                format!("{}->{}", bracketed(&holder.text), member.name)
            })
        }
    }
}
