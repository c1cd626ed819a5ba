//! One function of a solved program, and the way from its statements back to the source.

use super::access_path::AccessPaths;
use super::query::LivenessQuery;
use super::solution::Liveness;
use crate::alias::{AliasAnalysis, Body, BodyId, Op, OpId};
use crate::ir::{Definition, FuncId, Function, Point, PointId, PointKind};
use crate::source::{Location, Span};

/// Answers questions about one function.
pub struct FunctionQuery<'a> {
    pub alias: &'a AliasAnalysis,
    pub liveness: LivenessQuery<'a>,
    pub id: FuncId,
    pub definition: &'a Definition,
    pub function: &'a Function,
    pub body_id: BodyId,
    pub body: &'a Body,
    pub paths: AccessPaths<'a>,
}

/// A place between two C statements, and the operation that marks it.
#[derive(Clone, Copy)]
pub struct ProgramPoint<'a> {
    pub op: OpId,
    pub id: PointId,
    pub source: &'a Point,
}

impl<'a> FunctionQuery<'a> {
    /// `None` for a function whose source could not be trusted.
    pub(super) fn new(alias: &'a AliasAnalysis, liveness: &'a Liveness, id: FuncId) -> Option<Self> {
        let body_id = *alias.code.body_of.get(&id).filter(|&&body| !alias.body(body).opaque)?;
        let definition = alias.program.definition(id);
        let (function, body) = (&*definition.function, alias.body(body_id));
        let paths = AccessPaths::new(alias, body_id, id);
        Some(Self {
            alias,
            liveness: LivenessQuery::new(alias, liveness),
            id,
            definition,
            function,
            body_id,
            body,
            paths,
        })
    }

    pub fn point(&self, op: OpId) -> Option<ProgramPoint<'a>> {
        let Op::Point(id) = self.body.ops[op] else { return None };
        Some(ProgramPoint { op, id, source: &self.function.points[id] })
    }

    /// The points that control can reach.
    pub fn points(&self) -> impl Iterator<Item = ProgramPoint<'a>> {
        self.body
            .ops
            .ids()
            .filter_map(|op| self.point(op))
            .filter(|point| self.alias.after(self.body_id, point.op).is_some())
    }

    /// Just inside the function's opening brace.
    pub fn entry(&self) -> Option<ProgramPoint<'a>> {
        self.points().next()
    }

    /// Turns an offset in the file into one in the function.
    pub fn relative(&self, offset: u32) -> u32 {
        offset.saturating_sub(self.definition.location.span.start)
    }

    /// Before the first statement that starts at or after an offset in the file, or else the last point.
    pub fn point_from(&self, offset: u32) -> Option<ProgramPoint<'a>> {
        let offset = self.relative(offset);
        let starts = self
            .points()
            .filter(|point| point.source.kind == PointKind::Before && point.source.span.start >= offset);
        starts
            .min_by_key(|point| point.source.span.start)
            .or_else(|| self.points().max_by_key(|point| point.source.offset()))
    }

    pub fn locate(&self, span: Span) -> Location {
        self.definition.locate(span)
    }
}
