//! Edits that act on a hint. What they may do is decided on the IR and the types; the text only
//! says how to lay them out.

mod nullify;
mod release_earlier;
mod release_statement;

use super::subject::{Spot, Subject};
use super::{Heap, Hint, HintKind};
use crate::ir::PointKind;
use crate::report::Fix;
use crate::source::Span;

impl Heap {
    /// `text` is that of the hint's file.
    pub fn fix(&self, hint: &Hint, text: &str) -> Option<Fix> {
        // Each unit's copy of a function in a header may give the same text another meaning.
        let [id] = self.definition_at(hint.location.file, hint.location.span.start)?[..] else { return None };
        self.ask(id, |subject| {
            let proved = subject.hints().into_iter().find(|proved| proved.hint == *hint)?;
            let spot = subject.spot(proved.point).filter(|&spot| subject.takes_statement(spot))?;
            subject.paths.exact(proved.claim.path)?;
            match hint.kind {
                HintKind::Dead => subject.nullify(spot, &proved.claim, text),
                HintKind::Reclaimable | HintKind::Idle => {
                    subject.release_earlier(spot, &proved.claim, &proved.outlook?, text)
                }
            }
        })?
    }
}

impl<'a> Subject<'a> {
    /// Whether a statement at the point would compile, in this configuration and in others.
    fn takes_statement(&self, spot: Spot) -> bool {
        let is_c89 = !self.world.program.unit(self.id).macro_names.contains(&"__STDC_VERSION__".into());
        let precedes_declaration = self.statement_after(spot).is_some_and(|next| next.point.is_declaration);
        // A name that is used only inside a conditional may be declared only for that.
        !(self.holds_directive(spot.point.span) || (is_c89 && precedes_declaration))
    }

    /// The statement that is written next in the same block, unless it is reached only by a jump.
    fn statement_after(&self, spot: Spot) -> Option<Spot<'a>> {
        let [next] = self.body.neighbours(spot.op, true)[..] else { return None };
        // At the end of a block, the point after that block's statement would come first.
        self.spot(next).filter(|next| {
            next.point.kind == PointKind::Before && next.point.span.start >= spot.point.offset()
        })
    }

    /// Whether a conditional starts or ends within a span.
    fn holds_directive(&self, span: Span) -> bool {
        let is_inside = |offset| span.start <= offset && offset <= span.end;
        self.function
            .conditionals
            .iter()
            .any(|conditional| is_inside(conditional.start) || is_inside(conditional.end))
    }
}
