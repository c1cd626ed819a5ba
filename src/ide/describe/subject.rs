//! The pointer that a mention names, and the position that is meant.
//!
//! That is just before the expression, and for a parameter the function's entry. Where the pointer is
//! declared or assigned, it is just after.

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::mention::{Mention, Selector};
use crate::ir::{
    Base, FuncId, Function, MemberRef, Point, PointId, PointKind, Position, Program, StatementKind, Storage,
    Type, VarId,
};
use crate::liveness::reads::{Reads, State, Step};
use crate::preprocess::{Lexer, Token};
use crate::source::{Location, Name, Span};

pub struct Subject {
    pub function: FuncId,
    pub at: Position,
    /// The variable that the path starts at, and its value or, if it lives in memory, its address.
    pub variable: Name,
    pub base: Base,
    /// The links from there to the pointer.
    pub steps: Vec<Step>,
    /// The member that the path ends in, if it does.
    pub member: Option<MemberRef>,
    pub ty: Type,
    /// Every subscript is `[*]`.
    pub text: String,
    pub location: Location,
    /// In the function's text, where what comes next starts.
    pub offset: u32,
    /// The position follows the mention's own statement.
    pub is_after: bool,
    is_variable: bool,
}

pub enum NoSubject {
    NoVariable,
    Inactive,
    OtherType(String),
}

impl Subject {
    pub fn resolve(program: &Program, id: FuncId, mention: &Mention) -> Result<Self, NoSubject> {
        let (definition, function) = (program.definition(id), program.function(id).described());
        let relative = |span: Span| {
            let start = definition.location.span.start;
            Span::new(span.start.saturating_sub(start), span.end.saturating_sub(start))
        };
        let (name, root) = mention.root.ok_or(NoSubject::NoVariable)?;
        let (root, span) = (relative(root), relative(mention.span()));
        let (base, ty, declared) = match variable(function, name, root) {
            Some(var) => (
                function.base_of(var).ok_or(NoSubject::NoVariable)?,
                &function.vars[var].ty,
                function.vars[var].span == root,
            ),
            None => (Base::Global(name), &program.global(id, name).ok_or(NoSubject::NoVariable)?.ty, false),
        };
        let (at, is_after) = match base {
            Base::Pointer(var) | Base::Local(var) if declared => {
                (after_declaration(function, var, mention), true)
            }
            _ => match assignment(function, base, span, mention) {
                Some(at) => (at.next(), true),
                None => match first_use(function, base, root) {
                    Some(at) => (at, false),
                    None if function.conditionals.iter().any(|it| it.covers(root)) => {
                        return Err(NoSubject::Inactive);
                    }
                    None => (nearest_point(function, root), false),
                },
            },
        };
        let (steps, member, ty) = follow(program, id, base, ty, &mention.selectors);
        let text = spell(name, &mention.selectors);
        let is_pointer = |ty: &Type| *ty == Type::Unknown || ty.is_data_pointer();
        let Some(ty) = ty.filter(is_pointer) else { return Err(NoSubject::OtherType(text)) };
        let location = Location { file: mention.file, span: mention.span() };
        let offset = if is_after { span.end } else { span.start };
        let is_variable = mention.selectors.is_empty();
        Ok(Self {
            function: id,
            at,
            variable: name,
            base,
            steps,
            member,
            ty,
            text,
            location,
            offset,
            is_after,
            is_variable,
        })
    }

    /// The pointer variables before the first statement that starts on a line or after it: the locals
    /// in scope, outermost first, and the globals that the function names.
    pub fn in_scope(program: &Program, id: FuncId, line: Location) -> Vec<Self> {
        let (definition, function) = (program.definition(id), program.function(id).described());
        let offset = line.span.start.saturating_sub(definition.location.span.start);
        let starts = points(function).filter(|(_, point)| function.points[*point].kind == PointKind::Before);
        let start = |&(_, point): &(Position, PointId)| function.points[point].offset();
        let next = starts.filter(|it| start(it) >= offset).min_by_key(start);
        let Some((at, point)) = next.or_else(|| points(function).max_by_key(start)) else {
            return Vec::new();
        };
        let locals = function.scope(point).filter_map(|var| {
            Some((function.vars[var].name?, function.base_of(var)?, &function.vars[var].ty))
        });
        let mut variables: Vec<_> = locals.collect();
        let places = function.statements().flat_map(|statement| statement.kind.places());
        let globals = places.filter_map(|place| {
            program.unit(id).globals.iter().find(|it| place.base.global() == Some(it.name))
        });
        let mut names = FxHashSet::default();
        variables.retain(|(name, ..)| names.insert(*name));
        variables.reverse();
        variables.extend(
            globals.filter(|it| names.insert(it.name)).map(|it| (it.name, Base::Global(it.name), &it.ty)),
        );
        let subject = |(variable, base, ty): (Name, Base, &Type)| Self {
            function: id,
            at: at.next(),
            variable,
            base,
            steps: base.register().is_none().then(Step::default).into_iter().collect(),
            member: None,
            ty: ty.clone(),
            text: variable.to_string(),
            location: line,
            offset,
            is_after: false,
            is_variable: true,
        };
        variables.into_iter().filter(|(.., ty)| ty.is_data_pointer()).map(subject).collect()
    }

    /// The local variable that it is, if it is one.
    pub fn local(&self) -> Option<VarId> {
        match self.base {
            Base::Pointer(var) | Base::Local(var) if self.is_variable => Some(var),
            _ => None,
        }
    }

    pub fn global(&self) -> Option<Name> {
        self.base.global().filter(|_| self.is_variable)
    }

    /// The next place that names its variable in code that is not compiled, or in an argument that a macro drops.
    pub fn unseen_mention(&self, program: &Program, text: &str) -> Option<Location> {
        let (definition, function) =
            (program.definition(self.function), program.function(self.function).described());
        let Location { file, span } = definition.location;
        let tokens = Lexer::tokens_of(file, text.get(span.range())?);
        let is_seen = |span| {
            first_use(function, self.base, span).is_some()
                || function.statements().any(|it| it.span.covers(span) && it.kind.target() == Some(self.base))
                || function.vars.iter().any(|var| var.span == span)
        };
        let is_mention = |pair: &&[Token]| {
            pair[1].text == self.variable
                && pair[1].span.start > self.offset
                && !matches!(pair[0].text.as_str(), "." | "->")
        };
        let mut later = tokens.windows(2).filter(is_mention).map(|pair| pair[1].span);
        later.find(|&span| !is_seen(span)).map(|span| definition.locate(span))
    }

    /// The values that its pointer has wherever it is read next.
    pub fn state(&self, reads: &mut Reads) -> State {
        let root = reads.root(self.function, self.at, self.base);
        self.steps.iter().fold(root, |state, &step| reads.step(&state, step))
    }
}

fn spell(root: Name, selectors: &[Selector]) -> String {
    let spell = |selector: &Selector| match selector {
        Selector::Arrow(name) => format!("->{name}"),
        Selector::Dot(name) => format!(".{name}"),
        Selector::Subscript => "[*]".into(),
    };
    root.to_string() + &selectors.iter().map(spell).collect::<String>()
}

/// The links that selectors cross, the last member, and the type if it is known to be valid.
fn follow(
    program: &Program,
    id: FuncId,
    base: Base,
    ty: &Type,
    selectors: &[Selector],
) -> (Vec<Step>, Option<MemberRef>, Option<Type>) {
    let (mut steps, mut member, mut ty) = (Vec::new(), None, ty.clone());
    let mut step = base.register().is_none().then(String::new);
    for &selector in selectors {
        let crosses_link = match (selector, &ty) {
            (Selector::Dot(_), _) | (_, Type::Array { .. }) => false,
            (_, Type::Pointer(_) | Type::Unknown) => true,
            _ => return (steps, None, None),
        };
        if crosses_link {
            steps.extend(step.take().map(|step| Step::new(&step)));
        }
        let step = step.get_or_insert_default();
        let is_array = matches!(ty, Type::Array { .. });
        if !matches!(selector, Selector::Dot(_)) {
            ty = match ty {
                Type::Pointer(element) | Type::Array { element, .. } => Type::clone(&element),
                _ => Type::Unknown,
            };
        }
        if selector == Selector::Subscript || is_array {
            step.push_str("[*]");
        }
        if let Selector::Arrow(name) | Selector::Dot(name) = selector {
            *step += &format!(".{name}");
            (member, ty) = match program.select(id, &ty, name) {
                Some((named, declared)) => (Some(named), declared.ty.clone()),
                None => (None, Type::Unknown),
            };
        }
    }
    steps.extend(step.map(|step| Step::new(&step)));
    (steps, member, Some(ty))
}

/// The local that a name means at a span.
fn variable(function: &Function, name: Name, span: Span) -> Option<VarId> {
    let named =
        || function.vars.entries().filter(|(_, var)| var.name == Some(name) && var.span.start <= span.start);
    let is_used_here =
        |var: VarId| function.base_of(var).is_some_and(|base| first_use(function, base, span).is_some());
    let in_scope = || {
        let earlier = function.points.entries().filter(|(_, point)| point.offset() <= span.start);
        let (point, _) = earlier.max_by_key(|(_, point)| point.offset())?;
        function.scope(point).find(|&var| function.vars[var].name == Some(name))
    };
    let parameter = || {
        (0..function.params.len())
            .filter_map(|at| function.parameter(at))
            .find(|&var| function.vars[var].name == Some(name))
    };
    let declared =
        named().find(|(_, var)| var.span == span && var.storage != Storage::Hidden).map(|(var, _)| var);
    declared
        .or_else(|| named().rev().map(|(var, _)| var).find(|&var| is_used_here(var)))
        .or_else(in_scope)
        .or_else(parameter)
}

/// After the initialiser, if there is one.
fn after_declaration(function: &Function, var: VarId, mention: &Mention) -> Position {
    let (name, base) = (function.vars[var].span, function.base_of(var));
    let statements = || function.positioned_statements();
    let entered = statements().find(|(_, it)| it.kind == StatementKind::Enter(var)).map(|(at, _)| at.next());
    let sets = statements().filter(|(_, it)| it.kind.target() == base && it.span.end >= name.end);
    let initialised = sets.min_by_key(|(_, it)| it.span.end).map(|(at, _)| at.next());
    let is_parameter = (0..function.params.len()).any(|position| function.parameter(position) == Some(var));
    match entered.filter(|_| !is_parameter) {
        Some(entered) => initialised.filter(|_| mention.next() == "=").unwrap_or(entered),
        // A parameter that lives in memory is copied there first.
        None => function.first_point(),
    }
}

/// The statement that gives the mention itself a value.
fn assignment(function: &Function, base: Base, span: Span, mention: &Mention) -> Option<Position> {
    let assigns = mention.next() == "="
        || mention.next().len() == 2 && matches!(mention.next(), "+=" | "-=" | "++" | "--");
    let sets_it = |kind: &StatementKind| match kind {
        _ if mention.selectors.is_empty() => kind.target() == Some(base),
        StatementKind::Store { place, .. } => place.member.is_some_and(|member| member.name == mention.name),
        _ => false,
    };
    // Its span may be that of the right-hand side alone.
    let next_statement = function.points.iter().map(Point::offset).filter(|&offset| offset > span.end).min();
    let is_here = |it: Span| it.end >= span.end && next_statement.is_none_or(|next| it.start < next);
    let around = function.positioned_statements().filter(|(_, it)| sets_it(&it.kind) && is_here(it.span));
    // `*p++ = 0` uses the old value, and `*p = 0` assigns nothing to `p`.
    let (at, _) = around.filter(|_| assigns).min_by_key(|(_, it)| it.span.end)?;
    let before = mention.index.checked_sub(1).map(|at| mention.tokens[at].text.as_str());
    (before != Some("*") || !mention.selectors.is_empty()).then_some(at)
}

/// The innermost statement or guard around a span that uses a base.
fn first_use(function: &Function, base: Base, span: Span) -> Option<Position> {
    let statements =
        function.positioned_statements().filter(|(_, it)| it.span.covers(span) && it.kind.mentions(base));
    let guards = function.cfg.edge_references().filter_map(|edge| {
        let (guard, mut is_used) = (edge.weight(), false);
        guard.for_each_use(|var| is_used |= Base::Pointer(var) == base);
        Some((function.end_of(edge.source()), guard.span().filter(|it| is_used && it.covers(span))?))
    });
    statements
        .map(|(at, it)| (at, it.span))
        .chain(guards)
        .min_by_key(|&(at, span)| (span.len(), at))
        .map(|(at, _)| at)
}

fn points(function: &Function) -> impl Iterator<Item = (Position, PointId)> {
    function.positioned_statements().filter_map(|(at, statement)| match statement.kind {
        StatementKind::Point(point) => Some((at, point)),
        _ => None,
    })
}

/// For a mention that nothing evaluates: the last point before it.
fn nearest_point(function: &Function, span: Span) -> Position {
    let points = points(function).map(|(at, point)| (at, function.points[point]));
    let earlier = points.filter(|(_, point)| point.offset() <= span.start);
    let nearest = earlier.max_by_key(|(_, point)| (point.offset(), point.kind == PointKind::Before));
    nearest.map_or(Position::start_of(function.entry), |(at, _)| at)
}
