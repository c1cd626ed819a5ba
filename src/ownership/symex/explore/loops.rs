//! Follows a loop: a few turns exactly, and then one that stands for all the rest.

use super::plan::Loop;
use super::{Explorer, widen};
use crate::budget::OverBudget;
use crate::ir::Guard;
use crate::ownership::analysis::TraceEventKind;
use crate::ownership::domain::State;
use crate::ownership::heuristics::{nonempty_loop, removed_element};

impl Explorer<'_, '_> {
    pub(super) fn run_loop(&mut self, this: &Loop, depth: usize) -> Result<(), OverBudget> {
        let (first_sweep, first_site) =
            (self.executor.memory.sweep_count(), self.executor.memory.history.next_site());
        let outer_start = self.executor.memory.history.set_loop_start(first_site);
        let already_out: Vec<usize> =
            this.exits.iter().map(|exit| self.waiting[exit.index()].len()).collect();
        let mut states = std::mem::take(&mut self.waiting[this.head.index()]);
        let known_before: Vec<_> =
            states.iter().flat_map(|state| state.heap().ranges().iter()).map(|(sym, _)| sym).collect();
        let mut earlier: Vec<State> = Vec::new();
        let mut stored = Vec::new();
        for turn in 0..self.effort.turns(depth).exact {
            if turn == 0 || (!states.is_empty() && !self.effort.is_pressed()) {
                self.start_turn(this, states, &mut earlier)?;
                self.run(&this.body, Some(this), depth + 1)?;
                states = self.end_turn(this);
            }
            if turn == 0 {
                stored = nonempty_loop::stored_by_every_turn(&self.executor.memory, &earlier, &states);
            }
        }
        if !states.is_empty() {
            // A block that one turn leaves in a variable is what the next may overwrite.
            let is_hasty = self.effort.turns(depth).is_hasty
                && !(depth == 0
                    && states
                        .iter()
                        .any(|state| widen::holds_block_since(&self.executor.memory, state, first_site)));
            self.merge(&mut states)?;
            for state in &mut states {
                if is_hasty {
                    widen::presume_sweeps(&mut self.executor.memory, state, &earlier);
                }
                widen::widen(&mut self.executor.memory, state, &earlier, self.plan, first_site);
                widen::unsettle(&self.executor.memory, state, &known_before);
            }
            self.start_turn(this, states, &mut earlier)?;
            self.run_general_turn(this, depth, is_hasty)?;
            states = self.end_turn(this);
        }
        let mut left: Vec<Vec<State>> = this
            .exits
            .iter()
            .zip(already_out)
            .map(|(exit, before)| self.waiting[exit.index()].split_off(before))
            .collect();
        let mut exits: Vec<&mut State> = left.iter_mut().flatten().collect();
        self.effort.spend(exits.len() + states.len())?;
        self.is_complete &= states.is_empty() || this.exits.is_empty() || !exits.is_empty();
        widen::finish_loop(&mut self.executor.memory, &mut exits, &states, first_sweep);
        for exit in exits {
            nonempty_loop::excuse_empty_loop(&mut self.executor.memory, exit, &stored);
        }
        for (exit, mut states) in this.exits.iter().zip(left) {
            self.waiting[exit.index()].append(&mut states);
        }
        self.executor.memory.history.set_loop_start(outer_start);
        Ok(())
    }

    /// Sends on the states that are not among the `earlier` ones, which they then replace.
    fn start_turn(
        &mut self,
        this: &Loop,
        mut states: Vec<State>,
        earlier: &mut Vec<State>,
    ) -> Result<(), OverBudget> {
        self.merge(&mut states)?;
        states.retain(|state| {
            !earlier.iter().any(|old| old.holds_the_same_as(state) && old.heap() == state.heap())
        });
        earlier.clone_from(&states);
        self.waiting[this.head.index()] = states;
        Ok(())
    }

    /// The states that have come round to the head.
    fn end_turn(&mut self, this: &Loop) -> Vec<State> {
        let condition =
            self.executor.memory.context.function.cfg.edges(this.head).find_map(|edge| {
                match *edge.weight() {
                    Guard::Compare { span, .. } => Some(span),
                    _ => None,
                }
            });
        let mut states = std::mem::take(&mut self.waiting[this.head.index()]);
        for state in &mut states {
            self.executor.memory.confirm_losses(state);
            removed_element::detach_released(&mut self.executor.memory, state);
            if let Some(span) = condition {
                self.executor.memory.history.trace(state, span, TraceEventKind::Repeat);
            }
        }
        states
    }

    fn run_general_turn(&mut self, this: &Loop, depth: usize, is_hasty: bool) -> Result<(), OverBudget> {
        if !is_hasty {
            return self.run(&this.body, Some(this), depth + 1);
        }
        let left = |explorer: &Self| {
            this.exits.iter().map(|exit| explorer.waiting[exit.index()].len()).sum::<usize>()
        };
        let before = left(self);
        for step in this.body.chunks(1) {
            self.run(step, Some(this), depth + 1)?;
            if left(self) > before || this.exits.is_empty() {
                break;
            }
        }
        for block in this.blocks.iter() {
            self.waiting[block.index()].clear();
        }
        Ok(())
    }
}
