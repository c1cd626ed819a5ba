//! The pointers through which a lost block might be released, and the places where each is at hand.

use super::patch::{Hop, hops};
use super::releasers::{self, Releaser};
use super::{InsertionPoint, Preparation};
use crate::budget::{Cancel, Cancelled};
use crate::ir::{
    Base, FuncId, Function, Operand, PointId, PointKind, Qualifiers, Rvalue, Statement, StatementKind,
    Storage, Type, VarId,
};
use crate::ownership::analysis::{Defect, DefectKind, Leak, Route};
use crate::ownership::domain::{Loss, Role};
use crate::ownership::driver::link::{releases_members, role};
use crate::ownership::driver::solution::Solution;
use crate::ownership::layout::{Layout, pointed_record};

use crate::source::Span;

/// A pointer that might be passed to a releaser.
pub struct Subject {
    /// Empty if the source has no name for it yet.
    pub text: String,
    pub route: Route,
    pub end: Hop,
    /// Best first.
    pub spots: Vec<InsertionPoint>,
    pub preparation: Option<Preparation>,
    /// Whether it points to what holds the block, and not to the block.
    pub is_holder: bool,
    pub releasers: Vec<Releaser>,
}

/// A leak in its function.
#[derive(Clone, Copy)]
struct Lost<'a> {
    function: &'a Function,
    layout: Layout<'a>,
    leak: &'a Leak,
    allocated: Span,
    site: Span,
}

impl Subject {
    pub fn new(
        function: &Function,
        layout: Layout,
        text: String,
        route: Route,
        spots: Vec<InsertionPoint>,
    ) -> Option<Self> {
        let end = hops(function, layout, &route)?.pop()?;
        Some(Self { text, route, end, spots, preparation: None, is_holder: false, releasers: Vec::new() })
    }
}

/// The holder comes first, since what empties it sees to all of its members.
pub fn subjects(
    solution: &mut Solution,
    id: FuncId,
    defect: &Defect,
    cancel: &Cancel,
) -> Result<Vec<Subject>, Cancelled> {
    let (DefectKind::Leak(leak), Some(allocated)) = (&defect.kind, defect.allocated) else {
        return Ok(Vec::new());
    };
    let program = solution.program.clone();
    let (function, layout) = (&**program.function(id), Layout::of_function(&program, id));
    let lost = Lost { function, layout, leak, allocated: allocated.span, site: defect.site.span };
    let mut subjects = Vec::new();
    if let Some(pointer) = &defect.pointer {
        subjects.extend(pointer.route.as_ref().and_then(|route| lost.holder(route)));
        subjects.extend(pointer.route.clone().and_then(|route| lost.named(pointer.text.clone(), route)));
        subjects.extend(lost.saved());
    } else if let Some(mut result) =
        leak.result.and_then(|result| lost.ignored(result).or_else(|| lost.lent(result)))
    {
        let prototype = allocated.callee.and_then(|name| program.prototype(program.unit_id(id), name));
        result.end.pointee = prototype.map_or(Qualifiers::NONE, |prototype| prototype.result.pointee());
        subjects.push(result);
    }
    for subject in &mut subjects {
        subject.releasers = if subject.is_holder {
            let names = releasers::for_holder(solution, id, allocated, &subject.end.ty);
            releasers::resolve(solution, id, names, |it| role(it).is_none() && releases_members(it), cancel)?
        } else {
            let names = releasers::for_block(solution, id, leak, allocated, pointed_record(&subject.end.ty));
            releasers::resolve(solution, id, names, |it| role(it) == Some(Role::Releases(0)), cancel)?
        };
    }
    Ok(subjects)
}

impl<'a> Lost<'a> {
    fn named(self, text: String, route: Route) -> Option<Subject> {
        let spots = self.spots(route.root);
        Subject::new(self.function, self.layout, text, route, spots)
    }

    /// The variable that a route starts from, or its address.
    fn holder(self, route: &Route) -> Option<Subject> {
        let var = &self.function.vars[route.root];
        let text = match (var.storage, &var.ty) {
            _ if route.loads.is_empty() => return None,
            (Storage::Memory, Type::Record(_)) => format!("&{}", var.name?),
            (Storage::Register, _) => var.name?.to_string(),
            _ => return None,
        };
        let holder = self.named(text, Route { root: route.root, loads: Vec::new() })?;
        (holder.end.pointee == Qualifiers::NONE).then_some(Subject { is_holder: true, ..holder })
    }

    /// The result of a call that is a statement by itself.
    fn ignored(self, result: VarId) -> Option<Subject> {
        let point = self
            .function
            .points
            .ids()
            .find(|&point| self.starts_loss(point) && self.site == self.allocated)?;
        let route = Route { root: result, loads: Vec::new() };
        Subject::new(
            self.function,
            self.layout,
            String::new(),
            route,
            vec![InsertionPoint::AroundCall(point, self.site)],
        )
    }

    /// The result of a call that is only an argument of another, in a statement that does nothing before.
    fn lent(self, result: VarId) -> Option<Subject> {
        let (before, statements, after) = self.allocating_statement()?;
        let is_inside = |statement: &Statement| self.allocated.contains(statement.span.start);
        let is_inert = |statement: &Statement| match statement.kind {
            // The call might change what is read, though hardly a standard stream.
            StatementKind::Assign(_, Rvalue::Load(place, _)) => {
                matches!(place.base, Base::Global(name) if matches!(name.as_str(), "stdout" | "stderr"))
            }
            StatementKind::Assign(var, _) => self.function.vars[var].name.is_none(),
            _ => matches!(statement.kind, StatementKind::Enter(_)),
        };
        let uses = |statement: &Statement| {
            let mut is_used = false;
            statement.kind.for_each_use(|var| is_used |= var == result);
            is_used
        };
        let (earlier, rest) = statements.split_at(statements.iter().position(uses)?);
        if !matches!(rest[0].kind, StatementKind::Call(_))
            || !earlier.iter().all(|it| is_inside(it) || is_inert(it))
        {
            return None;
        }
        let route = Route { root: result, loads: Vec::new() };
        let subject =
            Subject::new(self.function, self.layout, String::new(), route, vec![InsertionPoint::At(after)])?;
        Some(Subject { preparation: Some(Preparation::Hoist { before, call: self.allocated }), ..subject })
    }

    /// A copy of the variable that is initialised with the block, and later moves along it.
    fn saved(self) -> Option<Subject> {
        let (function, (_, statements, after)) = (self.function, self.allocating_statement()?);
        let root = match statements.last()?.kind {
            StatementKind::Assign(var, Rvalue::Use(Operand::Var(_))) => var,
            StatementKind::Store { place, .. } if let Base::Local(var) = place.base => var,
            _ => return None,
        };
        let var = &function.vars[root];
        if function.points[after].scope != Some(root) || !function.points[after].span.contains(var.span.start)
        {
            return None;
        }
        let loads = if var.storage == Storage::Memory { vec![0] } else { Vec::new() };
        let mut subject = self.named(String::new(), Route { root, loads })?;
        if self.leak.loss != Loss::Returned {
            let encloses = |&point: &PointId| {
                function.points[point].kind == PointKind::After
                    && function.points[point].span.contains(self.site.start)
            };
            let enclosing =
                function.points.ids().filter(encloses).filter(|&point| is_in_scope(function, root, point));
            subject.spots.extend(enclosing.map(InsertionPoint::At));
        }
        subject.spots.retain(|spot| spot.point() != after);
        Some(Subject { preparation: Some(Preparation::Save { after }), ..subject })
    }

    /// The statement that allocates the block, if it has no branches, between its two points.
    fn allocating_statement(self) -> Option<(PointId, &'a [Statement], PointId)> {
        let point = |statement: &Statement| {
            if let StatementKind::Point(point) = statement.kind { Some(point) } else { None }
        };
        self.function.cfg.node_weights().find_map(|block| {
            let all = &block.statements;
            let call = all
                .iter()
                .position(|it| it.span == self.allocated && matches!(it.kind, StatementKind::Call(_)))?;
            let start = all[..call].iter().rposition(|it| point(it).is_some())?;
            let end = call + all[call..].iter().position(|it| point(it).is_some())?;
            let (before, after) = (point(&all[start])?, point(&all[end])?);
            (all[start].span == all[end].span).then(|| (before, &all[start + 1..end], after))
        })
    }

    fn starts_loss(self, point: PointId) -> bool {
        let point = self.function.points[point];
        point.kind == PointKind::Before && point.span.start == self.site.start
    }

    /// Latest first, since that changes least.
    fn spots(self, root: VarId) -> Vec<InsertionPoint> {
        let points =
            self.leak.points.iter().copied().filter(|&point| is_in_scope(self.function, root, point));
        let returns_value = self.leak.loss == Loss::Returned && self.function.result.is_some();
        let in_return = points.clone().take(1).filter(|&point| returns_value && self.starts_loss(point));
        points.map(InsertionPoint::At).chain(in_return.map(InsertionPoint::InReturn)).collect()
    }
}

pub fn is_in_scope(function: &Function, var: VarId, point: PointId) -> bool {
    function.scope(point).find(|&other| function.vars[other].name == function.vars[var].name) == Some(var)
}
