//! Finds the blocks whose last pointer a statement has destroyed.

use smallvec::SmallVec;

use super::Memory;
use crate::ownership::domain::{
    Address, Dropped, Flags, Holder, Loss, LossKey, SiteId, State, Sym, Term, Value,
};
use crate::ownership::heuristics::{held_by_main, unseen_cleanup};
use crate::ownership::symex::{Event, Reason};

impl Memory<'_> {
    /// Remembers a destroyed pointer until the end of the statement, if it leads to an owned block.
    pub(super) fn drop_pointer(
        &self,
        state: &mut State,
        holder: Holder,
        value: Value,
        loss: Loss,
        site: Option<SiteId>,
    ) {
        if value.sym > Sym::STATIC && state.heap().owns(self.terms().object(value.sym)) {
            state.add_dropped(Dropped { holder, value, loss, site });
        }
    }

    /// Loses the blocks whose last pointer was among those just dropped.
    pub fn find_losses(&mut self, state: &mut State) {
        if state.dropped().is_empty() {
            return;
        }
        let in_register =
            |block| state.registers().iter().any(|(_, value)| self.terms().object(value.sym) == block);
        if !state.dropped().iter().all(|dropped| in_register(self.terms().object(dropped.value.sym))) {
            let lost = self.values.unreachable_blocks(state);
            if !lost.is_empty() {
                self.lose(state, &lost);
            }
        }
        state.clear_dropped();
    }

    fn lose(&mut self, state: &mut State, lost: &[Sym]) {
        for &block in lost {
            if self.may_still_be_reached(state, block) {
                self.escape(state, block.into(), Reason::MayAlias);
            }
        }
        let is_member = |block| {
            (state.heap().pointers()).any(|(address, value)| {
                self.terms().object(value.sym) == block && self.terms().object(address.sym) != block
            })
        };
        let mut outermost_first: SmallVec<[_; 8]> =
            lost.iter().map(|&block| (is_member(block), block)).collect();
        outermost_first.sort();
        for &(_, block) in &outermost_first {
            let doubt = self.doubt_of_loss(state, block);
            if state.heap().owns(block) && doubt.is_none() {
                self.lose_last_pointer(state, block);
            }
            self.escape(state, block.into(), doubt.unwrap_or(Reason::Lost));
        }
    }

    /// The guess by which losing a block is no leak.
    fn doubt_of_loss(&self, state: &State, block: Sym) -> Option<Reason> {
        if state.heap().marks_of(block).flags.intersects(Flags::UNPROVEN) {
            return Some(Reason::Unproven);
        }
        if unseen_cleanup::may_release(self.context.function) {
            return Some(unseen_cleanup::HEURISTIC.reason());
        }
        held_by_main::is_kept_on_purpose(self.context.function, state, block)
            .then(|| held_by_main::HEURISTIC.reason())
    }

    /// Whether some live pointer might be, or lead to, the block.
    fn may_still_be_reached(&self, state: &State, block: Sym) -> bool {
        state.held_values().any(|value| self.terms().derives_from(value.sym, block))
    }

    fn lose_last_pointer(&mut self, state: &mut State, block: Sym) {
        let marks = state.heap().marks_of(block);

        let is_named = |dropped: &&Dropped| match dropped.holder {
            Holder::Register(var) => self.context.function.vars[var].name.is_some(),
            Holder::Cell(_) => true,
        };
        let mut last_pointers =
            state.dropped().iter().filter(|dropped| self.terms().object(dropped.value.sym) == block);
        let last = last_pointers.clone().find(is_named).or_else(|| last_pointers.next()).copied();
        let mut loss = last.map_or(Loss::Returned, |last| last.loss);
        if marks.flags.contains(Flags::NOT_MOVED) && loss == Loss::Overwritten {
            loss = Loss::FailedResize;
        }

        self.emit_loss(state, block, loss, last.and_then(|last| last.site), marks.allocated);
    }

    fn emit_loss(
        &mut self,
        state: &mut State,
        block: Sym,
        loss: Loss,
        site: Option<SiteId>,
        allocated: Option<SiteId>,
    ) {
        let site = site.unwrap_or_else(|| self.history.here());
        let mut site = self.history.site(site);
        let loss = match (loss, state.returning()) {
            (Loss::OutOfScope | Loss::Returned, Some(span)) => {
                site.span = span;
                Loss::Returned
            }
            _ => loss,
        };
        let origin = allocated.filter(|_| state.heap().owns(block)).map(|id| self.history.site(id));
        let key = LossKey { lost: site.span, allocated: origin.map_or(site.span, |origin| origin.span) };
        self.emit(state, Event::Lost { key, block, loss, site, allocated });
        state.add_pending_loss(key);
    }

    /// The path goes on without aborting, so what it has lost is a leak.
    pub fn confirm_losses(&mut self, state: &mut State) {
        for key in state.take_pending_losses() {
            self.emit(state, Event::LossConfirmed { key });
        }
    }

    /// `s->buf = realloc(s->buf, n)` loses a block that the function never owned.
    pub fn check_failed_resize(&mut self, state: &mut State, address: Address, stored: Value) {
        let is_overwritten = |object| match self.terms().get(object) {
            Term::Loaded { base, offset, .. } => address == Address { sym: base, offset },
            _ => false,
        };
        let mut unmoved =
            state.heap().marks().iter().filter(|(_, marks)| marks.flags.contains(Flags::NOT_MOVED));
        let Some((block, marks)) = unmoved.find(|&(object, _)| is_overwritten(object)) else { return };
        drop(unmoved);
        let named =
            state.registers().iter().filter(|&(var, _)| self.context.function.vars[var].name.is_some());
        let mut others = named.map(|(_, value)| value).chain(state.heap().pointers().map(|(_, value)| value));
        let is_saved = others.any(|value| self.terms().object(value.sym) == block);
        drop(others);
        if !is_saved && self.values.is_null(state, stored) && self.load(state, address, true).sym == block {
            self.emit_loss(state, block, Loss::FailedResize, None, marks.allocated);
            // So that no caller reports it again.
            state.heap_mut().marks_mut(block).flags.remove(Flags::NOT_MOVED);
            self.escape(state, block.into(), Reason::Lost);
        }
    }
}
