//! What the liveness of the whole program adds to a description: dead links, and why there are none.

use super::subject::Subject;
use crate::alias::{AliasAnalysis, EscapeReason, ObjectId, Pin};
use crate::ide::Analysis;
use crate::ir::{Base, Function, PointId, Position, Rvalue, StatementKind};
use crate::liveness::reads::Step;
use crate::liveness::{Cursor, Explorer, Phase, ProgramPoint};
use crate::source::Location;

/// Why code that cannot be followed may reach a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sharing {
    /// A clause, with code in backticks.
    pub reason: String,
    pub location: Option<Location>,
}

#[derive(Default)]
pub(super) struct Proved {
    /// The links in the subject's block that hold something, and that nothing reads again.
    pub dead: Vec<Step>,
    pub sharing: Option<Sharing>,
}

impl Analysis {
    /// Nothing, unless the whole program has been analysed.
    pub(super) fn proved(&self, subject: &Subject) -> Proved {
        let proved = self.explore(subject, |explorer, cursor| {
            let (alias, dead) = (explorer.live.aliases.alias, dead_links(explorer, &cursor));
            let mut blocks =
                explorer.live.aliases.shared(&cursor.at.value).iter().map(|it| it.object).collect::<Vec<_>>();
            blocks.retain(|&block| !block.is_inert() && !alias.is_function(block));
            // A reason is given only if it holds whichever block this is.
            let is_pinned = cursor
                .at
                .value
                .valid()
                .all(|target| target.object.is_inert() || alias.is_pinned(target.object));
            Proved { dead, sharing: is_pinned.then(|| sharing(alias, &blocks)).flatten() }
        });
        proved.unwrap_or_default()
    }

    /// Puts a question about the subject's path at a point where the same is dead as at its position.
    pub(super) fn explore<T>(
        &self,
        subject: &Subject,
        question: impl FnOnce(&mut Explorer, Cursor) -> T,
    ) -> Option<T> {
        let (heap, definition) = (self.heap.as_ref()?, self.program().definition(subject.function));
        let point =
            equivalent_point(&definition.function, subject).filter(|_| definition.function.flaw.is_none())?;
        // Each unit's copy of a function in a header has callers of its own.
        let [id] = heap.liveness.definition_at(definition.location.file, definition.location.span.start)?[..]
        else {
            return None;
        };
        let answer = heap.liveness.ask(id, |query| {
            let point = query
                .points()
                .find(|it| it.id == point && it.source.is_provable && id == subject.function)?;
            query.explore(point, |explorer| {
                find(explorer, point, subject).map(|cursor| question(explorer, cursor))
            })?
        });
        answer.flatten()
    }
}

/// The members of a block that hold a pointer which is never read.
pub(super) fn dead_links(explorer: &mut Explorer, cursor: &Cursor) -> Vec<Step> {
    let children = explorer.children(cursor);
    let is_dead = |child: &&Cursor| {
        !child.at.links.is_empty()
            && child.at.value.valid().next().is_some()
            && !explorer.paths[child.at.path].in_union
            && explorer.uses(child, Phase::Two).is_empty()
    };
    children.iter().filter(is_dead).map(|child| explorer.paths[child.at.path].step).collect()
}

/// The child of a cursor that a step leads to.
pub(super) fn child(explorer: &mut Explorer, parent: &Cursor, step: Step) -> Option<Cursor> {
    let children = explorer.children_as(parent, step != step.in_element());
    children.into_iter().find(|child| explorer.paths[child.at.path].step == step)
}

fn find(explorer: &mut Explorer, point: ProgramPoint, subject: &Subject) -> Option<Cursor> {
    let (first, rest) = match subject.base {
        Base::Pointer(_) => (Step::default(), &subject.steps[..]),
        _ => subject.steps.split_first().map(|(first, rest)| (*first, rest))?,
    };
    let root = explorer.roots(point, explorer.live.state).into_iter().find(|cursor| {
        let path = &explorer.paths[cursor.at.path];
        (path.variable, path.step) == (subject.variable, first)
    })?;
    rest.iter().try_fold(root, |cursor, &step| child(explorer, &cursor, step))
}

/// A point in the same basic block, with nothing in between that could make a link live or change a path.
fn equivalent_point(function: &Function, subject: &Subject) -> Option<PointId> {
    let Position { block, index } = subject.at;
    let (earlier, later) = function.cfg.node_weight(block)?.statements.split_at_checked(index as usize)?;
    let point =
        |kind: &StatementKind| if let StatementKind::Point(point) = *kind { Some(point) } else { None };
    let is_harmless = |kind: &&StatementKind| match kind {
        // What is dead before a load is dead after it, but not the other way round.
        StatementKind::Assign(var, rvalue) => {
            function.vars[*var].name.is_none() && !(subject.is_after && matches!(rvalue, Rvalue::Load(..)))
        }
        _ => matches!(kind, StatementKind::Enter(_)),
    };
    let mut way: Box<dyn Iterator<Item = _>> =
        if subject.is_after { Box::new(later.iter()) } else { Box::new(earlier.iter().rev()) };
    point(way.by_ref().map(|statement| &statement.kind).find(|kind| !is_harmless(kind))?)
}

/// The cause that the blocks have in common, as near to them as they agree.
fn sharing(alias: &AliasAnalysis, blocks: &[ObjectId]) -> Option<Sharing> {
    let cause = |&block: &ObjectId| {
        let (_, pin) = alias.why_pinned(block).next()?;
        let (reason, at) = match pin {
            Pin::HeldBy(holder, at) => match alias.global_name(holder) {
                Some(name) => (format!("it is stored in `{name}`"), at),
                None => ("it is stored in a block that is shared".into(), at),
            },
            Pin::Escapes(EscapeReason::Exported, _) | Pin::UsedBy(_)
                if alias.escape_reason(block)? == EscapeReason::Exported =>
            {
                ("callers outside the project may hold it".into(), None)
            }
            Pin::Escapes(reason, at) => (format!("it {}", reason.description()), at),
            Pin::UsedBy(_) => ("a callback or a thread can name it".into(), None),
        };
        Some(Sharing { reason, location: at.and_then(|(body, op)| alias.locate(body, op)) })
    };
    if blocks.contains(&ObjectId::UNKNOWN) {
        return Some(Sharing {
            reason: "it passes through code that cannot be followed".into(),
            location: None,
        });
    }
    let mut causes = blocks.iter().map(cause);
    let first = causes.next()??;
    let is_common = causes.all(|other| other.as_ref() == Some(&first));
    Some(if is_common {
        first
    } else {
        Sharing {
            reason: format!("of the blocks that it may be, one {}", first.reason.strip_prefix("it ")?),
            ..first
        }
    })
}
