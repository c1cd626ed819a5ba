//! A copy of a function with releases added, as if its source had been edited and lowered again.

use petgraph::visit::EdgeRef;

use super::{Condition, InsertionPoint, Preparation, Release};
use crate::ir::{
    Access, Base, Block, BlockId, Call, Callee, CompareOp, FuncId, Function, Guard, MemberRef, Operand,
    Place, PointId, Qualifiers, Rvalue, Statement, StatementKind, Storage, Type, Var, VarId,
};
use crate::ownership::analysis::Route;
use crate::ownership::layout::Layout;

use crate::source::Span;

pub struct Patched {
    pub id: FuncId,
    pub function: Function,
    insertions: Vec<Insertion>,
    /// The copy that `Preparation::Save` makes, which all the releases of one block share.
    saved: Option<VarId>,
}

struct Insertion {
    /// They test the condition, evaluate the pointer, and call the releaser.
    blocks: [BlockId; 3],
    /// What follows.
    rest: BlockId,
    root: VarId,
    argument: VarId,
}

/// A pointer on the way along a route.
#[derive(Clone)]
pub struct Hop {
    pub ty: Type,
    /// Those of what it points to.
    pub pointee: Qualifiers,
    /// Where it is read from.
    pub member: Option<MemberRef>,
}

/// The route's root, and then each pointer that is read.
pub fn hops(function: &Function, layout: Layout, route: &Route) -> Option<Vec<Hop>> {
    let Var { ty, qualifiers, storage, .. } = &function.vars[route.root];
    let mut hops = vec![match storage {
        Storage::Register => Hop { ty: ty.clone(), pointee: qualifiers.pointee(), member: None },
        Storage::Memory => Hop { ty: Type::Pointer(ty.clone().into()), pointee: *qualifiers, member: None },
        Storage::Global(_) | Storage::Hidden => return None,
    }];
    for &offset in &route.loads {
        let from = hops.last()?;
        let object = from.ty.pointee()?;
        let selection = layout.select(object, offset.checked_rem_euclid(layout.size(object)?)?)?;
        let holder =
            selection.member.and_then(|named| layout.member(named)).map_or(from.pointee, |it| it.qualifiers);
        hops.push(Hop { ty: selection.ty?, pointee: holder.pointee(), member: selection.member });
    }
    Some(hops)
}

impl Patched {
    pub fn new(id: FuncId, function: &Function, layout: Layout, releases: &[Release]) -> Option<Self> {
        let mut patched = Self { id, function: function.clone(), insertions: Vec::new(), saved: None };
        for release in releases {
            patched.insert(release, layout)?;
        }
        Some(patched)
    }

    pub fn is_inserted(&self, block: BlockId) -> bool {
        self.insertions.iter().any(|insertion| insertion.blocks.contains(&block))
    }

    pub fn is_release(&self, call: &Call) -> bool {
        self.insertions.iter().any(|insertion| call.args == [Operand::Var(insertion.argument)])
    }

    /// The variable that the last release starts from, and the call that follows it at once.
    pub fn next_call(&self) -> Option<(VarId, &Call)> {
        let Insertion { root, rest, .. } = *self.insertions.last()?;
        match &self.function.cfg[rest].statements.first()?.kind {
            StatementKind::Call(call) => Some((root, call)),
            _ => None,
        }
    }

    fn insert(&mut self, release: &Release, layout: Layout) -> Option<()> {
        let root = release.route.root;
        let route = match release.preparation {
            Some(Preparation::Initialise) => self.initialise(root).map(|()| release.route.clone())?,
            Some(Preparation::Save { after }) => {
                Route { root: self.save(after, &release.route, layout)?, loads: Vec::new() }
            }
            Some(Preparation::Hoist { .. }) | None => release.route.clone(),
        };
        let (head, index) = self.find(|function, statement| precedes(function, statement, release))?;
        let span = self.function.cfg[head].statements[index].span;
        let rest = self.split(head, index + 1);
        let blocks @ [test, evaluate, call] = [(); 3].map(|()| self.function.cfg.add_node(Block::default()));
        let argument = self.evaluate(evaluate, &route, layout, span)?;
        let kind = StatementKind::Call(Box::new(Call {
            result: None,
            callee: Callee::Named(release.releaser),
            args: vec![Operand::Var(argument)],
            arg_spans: vec![span],
            first_pointee: self.function.vars[argument].ty.pointee().cloned(),
            format: None,
            formatting: Default::default(),
            is_unordered: false,
        }));
        let cfg = &mut self.function.cfg;
        cfg[call].statements.push(Statement { kind, span });
        let condition = match release.condition {
            Condition::Always => None,
            Condition::NotNull => Some((evaluate, CompareOp::NotEqual, argument, 0)),
            Condition::RootNotNull => Some((test, CompareOp::NotEqual, root, 0)),
            Condition::Status { var, is_equal, value, .. } => {
                Some((test, if is_equal { CompareOp::Equal } else { CompareOp::NotEqual }, var, value))
            }
        };
        for (from, to) in [(head, test), (test, evaluate), (evaluate, call), (call, rest)] {
            let Some((_, op, var, number)) = condition.filter(|&(block, ..)| block == from) else {
                cfg.add_edge(from, to, Guard::Always);
                continue;
            };
            let guard = |op, holds| Guard::Compare {
                op,
                left: Operand::Var(var),
                right: Operand::Int(number),
                span,
                holds,
            };
            cfg.add_edge(from, to, guard(op, true));
            cfg.add_edge(from, rest, guard(op.negated(), false));
        }
        self.insertions.push(Insertion { blocks, rest, root, argument });
        Some(())
    }

    /// The only statement that passes a test.
    fn find(&self, test: impl Fn(&Function, &Statement) -> bool) -> Option<(BlockId, usize)> {
        let cfg = &self.function.cfg;
        let all =
            cfg.node_indices().flat_map(|block| (0..cfg[block].statements.len()).map(move |at| (block, at)));
        let mut found = all.filter(|&(block, at)| test(&self.function, &cfg[block].statements[at]));
        found.next().filter(|_| found.next().is_none())
    }

    /// Moves a block's edges, and its statements from this index on, to a new block.
    fn split(&mut self, block: BlockId, index: usize) -> BlockId {
        let cfg = &mut self.function.cfg;
        let statements = cfg[block].statements.split_off(index);
        let rest = cfg.add_node(Block { statements });
        let edges: Vec<_> = cfg.edges(block).map(|edge| (edge.target(), *edge.weight())).collect();
        while let Some(edge) = cfg.first_edge(block, petgraph::Outgoing) {
            cfg.remove_edge(edge);
        }
        for (target, guard) in edges.into_iter().rev() {
            cfg.add_edge(rest, target, guard);
        }
        rest
    }

    fn save(&mut self, after: PointId, route: &Route, layout: Layout) -> Option<VarId> {
        if self.saved.is_none() {
            let (block, index) = self.find(|_, statement| statement.kind == StatementKind::Point(after))?;
            let rest = self.split(block, index);
            self.function.cfg.add_edge(block, rest, Guard::Always);
            self.saved = self.evaluate(block, route, layout, self.function.points[after].span);
        }
        self.saved
    }

    fn initialise(&mut self, var: VarId) -> Option<()> {
        let (block, index) = self.find(|_, statement| statement.kind == StatementKind::Enter(var))?;
        let Var { ty, storage, span, .. } = &self.function.vars[var];
        ty.pointee()?;
        let (place, value) = (Place { base: Base::Local(var), offset: 0, member: None }, Operand::Int(0));
        let kind = match storage {
            Storage::Register => StatementKind::Assign(var, Rvalue::Use(value)),
            _ => StatementKind::Store { place, access: Access::Pointer, value },
        };
        self.function.cfg[block].statements.insert(index + 1, Statement { kind, span: *span });
        Some(())
    }

    /// Adds the loads of a route to a block. Gives the temporary that holds its end.
    fn evaluate(&mut self, block: BlockId, route: &Route, layout: Layout, span: Span) -> Option<VarId> {
        let hops = hops(&self.function, layout, route)?;
        let Function { vars, cfg, .. } = &mut self.function;
        let first = match vars[route.root].storage {
            Storage::Register => Rvalue::Use(Operand::Var(route.root)),
            _ => Rvalue::Address(Place { base: Base::Local(route.root), offset: 0, member: None }),
        };
        let mut assign = |ty: &Type, rvalue| {
            let (qualifiers, storage) = (Qualifiers::NONE, Storage::Register);
            let var = vars.push(Var { name: None, ty: ty.clone(), qualifiers, storage, span, outer: None });
            cfg[block].statements.push(Statement { kind: StatementKind::Assign(var, rvalue), span });
            var
        };
        let mut pointer = assign(&hops[0].ty, first);
        for (hop, &offset) in hops[1..].iter().zip(&route.loads) {
            let place = Place { base: Base::Pointer(pointer), offset, member: hop.member };
            pointer = assign(&hop.ty, Rvalue::Load(place, Access::Pointer));
        }
        Some(pointer)
    }
}

/// Whether a release comes just after a statement.
fn precedes(function: &Function, statement: &Statement, release: &Release) -> bool {
    match (release.spot, &statement.kind) {
        (InsertionPoint::At(point), StatementKind::Point(passed)) => point == *passed,
        (InsertionPoint::InReturn(point), StatementKind::Return) => {
            function.points[point].span.start == statement.span.start
        }
        (InsertionPoint::AroundCall(..), StatementKind::Call(call)) => {
            call.result == Some(release.route.root)
        }
        _ => false,
    }
}
