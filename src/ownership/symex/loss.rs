//! Finds the blocks that a statement has lost, and records defects.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::machine::{EventKind, Machine};
use crate::ir::VarId;
use crate::ownership::analysis::{Defect, DefectKind, Leak, TraceEvent};
use crate::ownership::domain::{
    Address, Dropped, Flags, Holder, Loss, SiteId, State, Status, Sym, Term, Value,
};
use crate::source::Span;

/// A trace shows the last few decisions.
const MAX_TURNS: usize = 6;
const MAX_POINTS: usize = 6;
/// How far back a trace looks for them.
const MAX_EVENTS: usize = 400;

type Blocks = SmallVec<[Sym; 8]>;

#[derive(Default)]
pub struct Findings {
    /// Each with whether it is confirmed.
    defects: Vec<(Defect, bool)>,
    /// By the place of the defect, and that of the allocation or release that it is about.
    known: FxHashMap<(Span, Span), u32>,
}

impl Findings {
    /// The path goes on without aborting, so what it has lost is a leak.
    pub fn confirm(&mut self, state: &mut State) {
        for index in state.pending_leaks.drain(..) {
            self.defects[index as usize].1 = true;
        }
    }

    fn add(&mut self, key: (Span, Span), defect: Defect, confirmed: bool) -> u32 {
        let index = self.defects.len() as u32;
        self.defects.push((defect, confirmed));
        self.known.insert(key, index);
        index
    }

    pub fn into_confirmed(self) -> Vec<Defect> {
        let mut defects: Vec<_> =
            self.defects.into_iter().filter_map(|(defect, confirmed)| confirmed.then_some(defect)).collect();
        defects.sort_by_key(|defect| defect.site.span);
        defects
    }
}

impl Machine<'_> {
    /// Reports the blocks whose last pointer was among those just dropped.
    pub fn settle(&mut self, state: &mut State) {
        if state.dropped.is_empty() {
            return;
        }
        let in_register =
            |block| state.registers.iter().any(|(_, value)| self.terms.object(value.sym) == block);
        if !state.dropped.iter().all(|dropped| in_register(self.terms.object(dropped.value.sym))) {
            let lost = self.unreachable_blocks(state);
            if !lost.is_empty() {
                self.lose(state, &lost);
            }
        }
        state.dropped.clear();
    }

    /// Memory that the function does not own is taken to live on.
    pub fn unreachable_blocks(&self, state: &State) -> Blocks {
        let mut unreached: Blocks = state.heap.with_status(Status::Owned).collect();
        for (_, value) in state.registers.iter() {
            unreached.retain(|block| *block != self.terms.object(value.sym));
        }
        loop {
            let before = unreached.len();
            for (address, value) in state.heap.pointers() {
                if let Ok(at) = unreached.binary_search(&self.terms.object(value.sym))
                    && unreached.binary_search(&self.terms.object(address.sym)).is_err()
                {
                    unreached.remove(at);
                }
            }
            if unreached.len() == before || unreached.is_empty() {
                return unreached;
            }
        }
    }

    fn lose(&mut self, state: &mut State, lost: &[Sym]) {
        for &block in lost {
            if self.may_still_be_reached(state, block) {
                self.escape(state, block.into());
            }
        }
        let at_exit = state.returning.is_some() && self.context.function.name == "main";
        let is_member = |block| {
            (state.heap.pointers()).any(|(address, value)| {
                self.terms.object(value.sym) == block && self.terms.object(address.sym) != block
            })
        };
        let mut outermost_first: SmallVec<[_; 8]> =
            lost.iter().map(|&block| (is_member(block), block)).collect();
        outermost_first.sort();
        for &(_, block) in &outermost_first {
            let is_proven = !state.heap.marks_of(block).flags.intersects(Flags::UNPROVEN);
            if state.heap.owns(block)
                && is_proven
                && (!at_exit || state.heap.has_flag(block, Flags::ABANDONED))
            {
                self.report_leak(state, block);
            }
            self.escape(state, block.into());
        }
    }

    /// Whether some live pointer might be, or lead to, the block.
    fn may_still_be_reached(&self, state: &State, block: Sym) -> bool {
        state.held_values().any(|value| self.derives_from(value.sym, block))
    }

    pub fn may_point_into(&self, pointer: Sym, block: Sym) -> bool {
        self.terms.object(pointer) == block || self.derives_from(pointer, block)
    }

    pub fn derives_from(&self, pointer: Sym, block: Sym) -> bool {
        match self.terms.get(self.terms.object(pointer)) {
            Term::Either(_, left, right) => {
                self.may_point_into(left, block) || self.may_point_into(right, block)
            }
            Term::Loaded { base, is_pointer: true, .. } => self.derives_from(base, block),
            _ => false,
        }
    }

    fn report_leak(&mut self, state: &mut State, block: Sym) {
        let marks = state.heap.marks_of(block);
        self.note_outliving(state, block);
        let is_named = |dropped: &&Dropped| match dropped.holder {
            Holder::Register(var) => self.context.function.vars[var].name.is_some(),
            Holder::Cell(_) => true,
        };
        let mut last_pointers =
            state.dropped.iter().filter(|dropped| self.terms.object(dropped.value.sym) == block);
        let last = last_pointers.clone().find(is_named).or_else(|| last_pointers.next()).copied();
        let mut loss = last.map_or(Loss::Returned, |last| last.loss);
        if marks.flags.contains(Flags::NOT_MOVED) && loss == Loss::Overwritten {
            loss = Loss::FailedResize;
        }

        self.add_leak(state, block, loss, last.and_then(|last| last.site), marks.allocated);
    }

    fn add_leak(
        &mut self,
        state: &mut State,
        block: Sym,
        loss: Loss,
        site: Option<SiteId>,
        allocated: Option<SiteId>,
    ) {
        let site = site.unwrap_or_else(|| self.here());
        let mut site = self.site(site);
        let loss = match (loss, state.returning) {
            (Loss::OutOfScope | Loss::Returned, Some(span)) => {
                site.span = span;
                Loss::Returned
            }
            _ => loss,
        };
        let origin = allocated.filter(|_| state.heap.owns(block)).map(|id| self.site(id));
        let key = (site.span, origin.map_or(site.span, |origin| origin.span));
        let index = self.findings.known.get(&key).copied().unwrap_or_else(|| {
            let points =
                self.events_since(state, allocated).take(MAX_EVENTS).filter_map(|event| match event {
                    EventKind::Point(point) => Some(point),
                    EventKind::TraceEvent(_) => None,
                });
            let leak = Leak {
                loss,
                points: points.take(MAX_POINTS).collect(),
                releasers: Vec::new(),
                library_releaser: None,
                result: self.discarded_result(state, block),
            };
            let defect = Defect {
                kind: DefectKind::Leak(leak),
                site,
                pointer: self.expression(state, block).or_else(|| self.former_name(origin?)),
                allocated: origin,
                turns: self.turns_since(state, allocated),
            };
            self.findings.add(key, defect, false)
        });
        if !state.pending_leaks.contains(&index) {
            state.pending_leaks.push(index);
        }
    }

    /// The temporary that holds a block, if the block is dropped by the very call that returned it.
    fn discarded_result(&self, state: &State, block: Sym) -> Option<VarId> {
        match state.dropped[..] {
            [Dropped { holder: Holder::Register(var), value, loss: Loss::Discarded, .. }, ..]
                if value.sym == block =>
            {
                Some(var)
            }
            _ => None,
        }
    }

    /// `s->buf = realloc(s->buf, n)` loses a block that the function never owned.
    pub fn check_failed_resize(&mut self, state: &mut State, address: Address, stored: Value) {
        let is_overwritten = |object| match self.terms.get(object) {
            Term::Loaded { base, offset, .. } => address == Address { sym: base, offset },
            _ => false,
        };
        let mut unmoved = state.heap.marks.iter().filter(|(_, marks)| marks.flags.contains(Flags::NOT_MOVED));
        let Some((block, marks)) = unmoved.find(|&(object, _)| is_overwritten(object)) else { return };
        drop(unmoved);
        let named = state.registers.iter().filter(|&(var, _)| self.context.function.vars[var].name.is_some());
        let mut others = named.map(|(_, value)| value).chain(state.heap.pointers().map(|(_, value)| value));
        let is_saved = others.any(|value| self.terms.object(value.sym) == block);
        drop(others);
        if !is_saved && self.is_null(state, stored) && self.load(state, address, true).sym == block {
            self.add_leak(state, block, Loss::FailedResize, None, marks.allocated);
            // So that no caller reports it again.
            state.heap.marks.entry(block).flags.remove(Flags::NOT_MOVED);
            self.escape(state, block.into());
        }
    }

    /// Reports a use or a second release of a released block, which is then forgotten.
    pub fn report_misuse(
        &mut self,
        state: &mut State,
        pointer: Value,
        kind: DefectKind,
        site: Option<SiteId>,
    ) {
        let block = self.terms.object(pointer.sym);
        let marks = state.heap.marks_of(block);
        if self.is_null(state, pointer) || self.is_null(state, block.into()) {
            return;
        }
        self.note_touch_of_trial_block(marks.flags);
        if !marks.flags.contains(Flags::DOUBTFUL) {
            let site = site.unwrap_or_else(|| self.here());
            self.add_misuse(state, pointer, kind, site, marks.released);
        }
        let marks = state.heap.marks.entry(block);
        marks.status = Status::Unowned;
        marks.flags |= Flags::EXPOSURE;
    }

    pub fn add_misuse(
        &mut self,
        state: &State,
        pointer: Value,
        kind: DefectKind,
        site: SiteId,
        released: Option<SiteId>,
    ) {
        let site = self.site(site);
        let key = (site.span, released.map_or(site.span, |id| self.site(id).span));
        if !self.findings.known.contains_key(&key) {
            let block = self.terms.object(pointer.sym);
            let defect = Defect {
                kind,
                site,
                pointer: self.expression_for(state, pointer),
                allocated: state.heap.marks_of(block).allocated.map(|id| self.site(id)),
                turns: self.turns_since(state, released),
            };
            self.findings.add(key, defect, true);
        }
    }

    fn turns_since(&self, state: &State, site: Option<SiteId>) -> Vec<TraceEvent> {
        let turns = self.events_since(state, site).take(MAX_EVENTS).filter_map(|event| match event {
            EventKind::TraceEvent(turn) => Some(turn),
            EventKind::Point(_) => None,
        });
        let mut turns: Vec<_> = turns.take(MAX_TURNS).collect();
        turns.reverse();
        turns
    }
}
