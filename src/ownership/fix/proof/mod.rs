//! Proves that a patched function behaves as it did, but for the memory that it no longer loses.
//!
//! The search for defects leans towards silence and guesses, so it proves nothing. This is a separate
//! abstract interpretation that over-approximates every run. It tracks the blocks and locals that the
//! function and its callees create, for as long as it knows every pointer to them. A pointer that goes
//! anywhere else makes its object escape, and with it all that the object leads to. Callees, the releaser
//! among them, are interpreted in place; one that cannot be is unknown code, and its arguments escape.
//!
//! A fix is safe if, on every path, it follows only valid pointers, writes only in what it is given or
//! frees, releases only null or the start of a tracked block, and nothing that it released is used,
//! released or let escape afterwards. `docs/rules.md` lists the assumptions.

mod borrowing;
mod code;
mod condition;
mod hidden_state;
mod interpreter;
mod library;
mod member;
mod memory;
mod schedule;
mod state;
mod statement;
mod survey;
mod value;

pub use code::{Code, Premises, Surveys};

use self::interpreter::{Interpreter, Step, Stop};
use self::state::Marks;
use super::Doubt;
use super::patch::Patched;
use crate::ir::{FuncId, MemberRef};
use crate::models::Traits;

/// For one proof, and for all the proofs of one function's fixes.
const MAX_STEPS: usize = 150_000;
const MAX_TOTAL_STEPS: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Safe,
    Unproved(Doubt),
    /// Some path, which may not be feasible, shows the fix breaking the program.
    Harmful,
}

pub struct Prover<'a> {
    code: &'a Code<'a>,
    steps_left: usize,
}

impl<'a> Prover<'a> {
    pub fn new(code: &'a Code<'a>) -> Self {
        Self { code, steps_left: MAX_TOTAL_STEPS }
    }

    /// Whether any patch of the function can still be found safe.
    pub fn may_prove(&self, id: FuncId) -> bool {
        self.steps_left > 0 && self.code.obstacle(id).is_none()
    }

    /// For a patch that releases blocks which its function has allocated, itself or through its callees.
    pub fn own_blocks(&mut self, patched: &Patched) -> Verdict {
        self.judge(patched, |interpreter| interpreter.run_from_any_caller(patched.id))
    }

    /// For a patch that releases the member at this offset, just before its record is released.
    pub fn member(&mut self, patched: &Patched, member: MemberRef, offset: i64) -> Verdict {
        self.judge(patched, |interpreter| {
            interpreter.member = Some((member, offset));
            interpreter.prove_sole_owner(member)
        })
    }

    fn judge(&mut self, patched: &Patched, run: impl FnOnce(&mut Interpreter) -> Step) -> Verdict {
        let code = self.code;
        let mut interpreter = Interpreter::new(code, patched, self.steps_left.min(MAX_STEPS));
        interpreter.doubt = code.obstacle(patched.id);
        let outcome = run(&mut interpreter);
        // Another patch of the same function would run out too.
        let spent = if outcome == Err(Stop::OverBudget) { usize::MAX } else { interpreter.steps };
        self.steps_left = self.steps_left.saturating_sub(spent);
        let Interpreter { doubt, released, sets_errno, .. } = interpreter;
        let is_tokenised = released.contains(Marks::TOKENISED);
        if outcome == Err(Stop::Harm)
            || released.contains(Marks::DESCRIPTOR)
            || (is_tokenised && hidden_state::may_continue_strtok(code, patched.id))
        {
            return Verdict::Harmful;
        }
        Verdict::Unproved(match doubt {
            Some(doubt) => doubt,
            None if outcome.is_err() => Doubt::Budget,
            None if released.contains(Marks::OUTPUT) => Doubt::Output,
            None if sets_errno
                && (!code.is_closed() || hidden_state::may_read_stale_errno(code, patched)) =>
            {
                Doubt::Errno
            }
            None if sets_errno && code.callers_of(Traits::FORKS, |_| true).next().is_some() => Doubt::Fork,
            None if is_tokenised && !code.is_closed() => Doubt::Strtok,
            None => return Verdict::Safe,
        })
    }
}
