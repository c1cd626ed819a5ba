//! The function that a question is about, and the way from its statements back to the source.

use super::Analysis;
use super::paths::Paths;
use crate::alias::{Body, BodyId, Op, OpId, World};
use crate::ir::{Definition, FuncId, Function, Point, PointId, PointKind};
use crate::liveness::Reader;
use crate::source::{Location, Span};

pub struct Subject<'a> {
    pub world: &'a World,
    pub reader: Reader<'a>,
    pub id: FuncId,
    pub definition: &'a Definition,
    pub function: &'a Function,
    pub body_id: BodyId,
    pub body: &'a Body,
    pub paths: Paths<'a>,
}

/// A point, and the statement that marks it.
#[derive(Clone, Copy)]
pub struct Spot<'a> {
    pub op: OpId,
    pub id: PointId,
    pub point: &'a Point,
}

impl<'a> Subject<'a> {
    /// `None` for a function whose source could not be trusted.
    pub fn new(Analysis { world, liveness }: &'a Analysis, id: FuncId) -> Option<Self> {
        let body_id = *world.code.body_of.get(&id).filter(|&&body| !world.body(body).opaque)?;
        let definition = world.program.definition(id);
        let (function, body) = (&*definition.function, world.body(body_id));
        let paths = Paths::new(world, body_id, id);
        Some(Self {
            world,
            reader: Reader::new(world, liveness),
            id,
            definition,
            function,
            body_id,
            body,
            paths,
        })
    }

    pub fn spot(&self, op: OpId) -> Option<Spot<'a>> {
        let Op::Point(id) = self.body.ops[op] else { return None };
        Some(Spot { op, id, point: &self.function.points[id] })
    }

    /// The points that control can reach.
    pub fn spots(&self) -> impl Iterator<Item = Spot<'a>> {
        self.body
            .ops
            .ids()
            .filter_map(|op| self.spot(op))
            .filter(|spot| self.world.after(self.body_id, spot.op).is_some())
    }

    /// Just inside the function's opening brace.
    pub fn entry(&self) -> Option<Spot<'a>> {
        self.spots().next()
    }

    /// Turns an offset in the file into one in the function.
    pub fn relative(&self, offset: u32) -> u32 {
        offset.saturating_sub(self.definition.location.span.start)
    }

    /// Before the first statement that starts at or after an offset in the file, or else the last point.
    pub fn spot_from(&self, offset: u32) -> Option<Spot<'a>> {
        let offset = self.relative(offset);
        let starts = self
            .spots()
            .filter(|spot| spot.point.kind == PointKind::Before && spot.point.span.start >= offset);
        starts
            .min_by_key(|spot| spot.point.span.start)
            .or_else(|| self.spots().max_by_key(|spot| spot.point.offset()))
    }

    pub fn locate(&self, span: Span) -> Location {
        self.definition.locate(span)
    }

    /// Where a statement of any function is written.
    pub fn locate_op(&self, body: BodyId, op: OpId) -> Option<Location> {
        let body = self.world.body(body);
        Some(self.world.program.definition(body.function?).locate(body.spans[op]))
    }

    /// Visits each statement that control can reach from `start` in one direction, nearest first, and
    /// goes on past those for which `visit` holds. Returns false if there were more than `limit`.
    pub fn search(
        &mut self,
        start: OpId,
        forward: bool,
        limit: usize,
        mut visit: impl FnMut(&mut Self, OpId) -> bool,
    ) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = std::collections::VecDeque::from(self.body.neighbours(start, forward));
        while let Some(op) = pending.pop_front() {
            if self.world.before(self.body_id, op).is_some() && seen.insert(op) && visit(self, op) {
                pending.extend(self.body.neighbours(op, forward));
            }
            if seen.len() > limit {
                return false;
            }
        }
        true
    }
}
