//! The live paths at a line, listed.

use super::Heap;
use crate::ir::FuncId;
use crate::liveness::{Explorer, Phase, ProgramPoint};
use crate::source::{Location, Name};

/// Paths looked at for one listing. Their number can be exponential in the depth.
const MAX_VISITED: usize = 500_000;

#[derive(Debug, thiserror::Error)]
pub enum NoAnswer {
    #[error("this line is outside any function; name a line of a function's body")]
    OutsideFunction,
    #[error("`{function}` could not be analysed: {detail}")]
    Unread { function: Name, detail: String },
    #[error("there are more than {MAX_VISITED} paths this long; ask for a smaller --depth")]
    TooMany,
}

impl Heap {
    /// The live paths before the first statement that starts on a line or after it, sorted.
    pub fn live(&self, line: Location, phase: Phase, depth: usize) -> Result<Vec<String>, NoAnswer> {
        self.ask_at(line, |explorer, point| explorer.live_paths(point, phase, depth, MAX_VISITED))?
            .ok_or(NoAnswer::TooMany)
    }

    pub(super) fn ask_at<Answer>(
        &self,
        line: Location,
        question: impl FnOnce(&mut Explorer, ProgramPoint) -> Answer,
    ) -> Result<Answer, NoAnswer> {
        let overlaps = |at: Location| {
            at.file == line.file && at.span.start <= line.span.end && line.span.start < at.span.end
        };
        let id = self.liveness.definitions(overlaps).first().ok_or(NoAnswer::OutsideFunction)?[0];
        let answer = self.liveness.ask(id, |query| {
            let point = query.point_from(line.span.start)?;
            query.explore(point, |explorer| question(explorer, point))
        });
        answer.flatten().ok_or_else(|| self.unread(id))
    }

    fn unread(&self, id: FuncId) -> NoAnswer {
        let function = self.program().function(id);
        let detail = match &function.flaw {
            Some(flaw) => &flaw.detail,
            None if function.varies => "another build declares something that it names otherwise",
            None if self.program().unit(id).exact_layout => "it uses names that nothing declares",
            None => "its build may lay types out otherwise",
        };
        NoAnswer::Unread { function: function.name, detail: detail.into() }
    }
}
