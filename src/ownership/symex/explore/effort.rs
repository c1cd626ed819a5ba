//! How much care a function gets. Work is counted, and paced over the function's length: a path
//! that has become costly is followed more roughly long before the budget runs out.

use super::merge::Width;
use crate::budget::{Budget, OverBudget};
use crate::ownership::domain::State;
use crate::ownership::symex::Context;

/// A number of steps: so many, and so many more for each statement.
#[derive(Clone, Copy)]
struct Allowance {
    base: u64,
    per_statement: u64,
}

const THOROUGH: Allowance = Allowance { base: 4_000, per_statement: 30 };
const BRISK: Allowance = Allowance { base: 7_000, per_statement: 50 };
const BUDGET: Allowance = Allowance { base: 40_000, per_statement: 250 };
/// A function that neither allocates nor releases matters only for its summary, and gets this share.
const BYSTANDER_SHARE: u64 = 8;

impl Allowance {
    fn steps(self, statements: u64) -> u64 {
        self.base + self.per_statement * statements
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Precision {
    Thorough,
    Brisk,
    Hasty,
}

/// How a loop is followed.
#[derive(Clone, Copy)]
pub struct Turns {
    pub exact: usize,
    /// The general turn stops as soon as some path has left the loop.
    pub is_hasty: bool,
}

pub struct Effort {
    pub budget: Budget,
    manages_memory: bool,
    spent: u64,
    /// How many statements have been reached.
    progress: u64,
}

impl Effort {
    pub fn new(context: Context) -> Self {
        let statements: usize =
            context.function.cfg.node_weights().map(|block| block.statements.len() + 1).sum();
        let budget = Budget::new(BUDGET.steps(statements as u64));
        Self { budget, manages_memory: context.manages_memory(), spent: 0, progress: 0 }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), OverBudget> {
        self.spent += steps as u64;
        self.budget.spend(steps)
    }

    pub fn advance(&mut self, statements: usize) {
        self.progress += statements as u64;
    }

    fn precision(&self) -> Precision {
        match if self.manages_memory { self.spent } else { self.spent * BYSTANDER_SHARE } {
            spent if spent < THOROUGH.steps(self.progress) => Precision::Thorough,
            spent if spent < BRISK.steps(self.progress) => Precision::Brisk,
            _ => Precision::Hasty,
        }
    }

    pub fn width(&self, states: &[State]) -> Width {
        let has_stake = |state: &State| state.heap().tracks_any();
        let (preferred, most) = match (self.precision(), self.manages_memory && states.iter().any(has_stake))
        {
            (Precision::Thorough, true) => (5, 16),
            (Precision::Brisk, true) => (3, 8),
            (Precision::Hasty, true) => (1, 3),
            (Precision::Thorough, false) => (3, 5),
            (Precision::Brisk, false) => (1, 3),
            (Precision::Hasty, false) => (1, 1),
        };
        Width { preferred, most }
    }

    pub fn summary_width(&self) -> Width {
        match (self.precision(), self.manages_memory) {
            (Precision::Thorough, true) => Width { preferred: 5, most: 8 },
            (Precision::Thorough, false) => Width { preferred: 3, most: 6 },
            _ => Width { preferred: 2, most: 4 },
        }
    }

    pub fn turns(&self, depth: usize) -> Turns {
        match self.precision() {
            Precision::Thorough if self.manages_memory && depth < 2 => Turns { exact: 2, is_hasty: false },
            Precision::Thorough | Precision::Brisk => {
                Turns { exact: 1, is_hasty: depth > usize::from(self.manages_memory) }
            }
            Precision::Hasty => Turns { exact: 1, is_hasty: true },
        }
    }

    /// Whether further exact turns of a loop have become too costly.
    pub fn is_pressed(&self) -> bool {
        self.precision() != Precision::Thorough
    }
}
