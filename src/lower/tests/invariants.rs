//! Checks a unit against what the documentation of `ir` promises.

use petgraph::visit::{Dfs, Walker};

use crate::ir::{
    Base, Callee, Definition, Function, Guard, Initial, Operand, Place, Rvalue, StatementKind, Storage, Type,
    Unit, VarId,
};
use crate::lower::dump;
use crate::source::{Name, Span};

pub fn verify(unit: &Unit) {
    for definition in &unit.definitions {
        let checker = Checker { unit, definition, function: &definition.function };
        checker.signature();
        checker.graph();
        checker.variables();
    }
}

struct Checker<'a> {
    unit: &'a Unit,
    definition: &'a Definition,
    function: &'a Function,
}

impl Checker<'_> {
    #[track_caller]
    fn require(&self, holds: bool, promise: &str) {
        let flaw = &self.function.flaw;
        assert!(holds, "in `{}`: {promise}\n{flaw:?}\n{}", self.function.name, dump(self.unit, true));
    }

    fn signature(&self) {
        let function = self.function;
        for &var in function.params.iter().chain(&function.result) {
            self.register(var);
        }
        self.span(function.name_span);
        self.require(
            self.definition.visible_globals as usize <= self.unit.globals.len(),
            "visible globals exist",
        );
        if let Some(flaw) = &function.flaw {
            self.span(flaw.span);
            self.require(!flaw.internal, "lowering does not panic");
            self.require(flaw.guessed || function.statements().next().is_none(), "an unread body is empty");
        }
    }

    fn graph(&self) {
        let Function { cfg, entry, exit, .. } = self.function;
        let reached = Dfs::new(cfg, *entry).iter(cfg).filter(|block| block != exit).count();
        self.require(reached + 1 == cfg.node_count(), "every block is reachable");
        self.require(
            cfg[*exit].statements.is_empty() && cfg.edges(*exit).next().is_none(),
            "the exit is empty",
        );
        for statement in self.function.statements() {
            self.span(statement.span);
            self.statement(&statement.kind);
        }
        for guard in cfg.edge_weights() {
            match *guard {
                Guard::Always => {}
                Guard::Compare { left, right, span, .. } => {
                    self.require(
                        !matches!((left, right), (Operand::Int(_), Operand::Int(_))),
                        "no guard is constant",
                    );
                    self.operands([left, right]);
                    self.span(span);
                }
                Guard::Case { value, span, .. } | Guard::Default { value, span } => {
                    self.operands([value]);
                    self.span(span);
                }
            }
        }
    }

    fn variables(&self) {
        for (id, var) in self.function.vars.entries() {
            self.span(var.span);
            let is_named = |outer: VarId| outer < id && self.function.vars[outer].name.is_some();
            self.require(var.outer.is_none_or(is_named), "a scope leads to earlier named variables");
            let is_aggregate = matches!(var.ty, Type::Record(_) | Type::Array { .. });
            self.require(var.storage != Storage::Register || !is_aggregate, "a register is a scalar");
            if let Storage::Global(name) = var.storage {
                self.global(name);
            }
        }
        for point in self.function.points.iter() {
            self.span(point.span);
        }
        for (_, initial) in self.function.statics.iter().flat_map(|global| &global.initial) {
            if let Initial::Global(name, _) = initial {
                self.global(*name);
            }
        }
    }

    fn statement(&self, statement: &StatementKind) {
        match statement {
            StatementKind::Assign(var, rvalue) => {
                self.register(*var);
                self.rvalue(rvalue);
            }
            StatementKind::Store { place, value, .. } => {
                self.place(place);
                self.operands([*value]);
            }
            StatementKind::Copy { to, from, .. } => {
                [to, from].into_iter().for_each(|place| self.place(place))
            }
            StatementKind::Zero { place, .. } => self.place(place),
            StatementKind::Call(call) => {
                self.require(call.args.len() == call.arg_spans.len(), "each argument has a span");
                self.require(
                    call.result.is_none_or(|var| self.function.vars[var].name.is_none()),
                    "a result is a temporary",
                );
                self.operands(call.args.iter().copied().chain(call.result.map(Operand::Var)));
                if let Callee::Pointer(var) = call.callee {
                    self.register(var);
                }
            }
            StatementKind::Assembly(operands) => self.operands(operands.iter().copied()),
            StatementKind::Enter(var) | StatementKind::Leave(var) => {
                let var = &self.function.vars[*var];
                let is_automatic = matches!(var.storage, Storage::Register | Storage::Memory);
                self.require(var.name.is_some() && is_automatic, "only named locals enter and leave");
            }
            StatementKind::Point(point) => {
                self.require((point.0 as usize) < self.function.points.len(), "points exist")
            }
            StatementKind::Synchronise | StatementKind::Return => {}
        }
    }

    fn rvalue(&self, rvalue: &Rvalue) {
        match *rvalue {
            Rvalue::Load(place, _) | Rvalue::Address(place) | Rvalue::Bytes(place) => self.place(&place),
            Rvalue::Index { base, index, stride, .. } => {
                self.require(stride != 0, "an element has a size");
                self.operands([Operand::Var(base), index]);
            }
            Rvalue::Use(operand)
            | Rvalue::Unary(_, operand)
            | Rvalue::Convert(operand)
            | Rvalue::PointerToInt(operand)
            | Rvalue::IntToPointer(operand) => self.operands([operand]),
            Rvalue::Binary(_, left, right) | Rvalue::Compare(_, left, right) => self.operands([left, right]),
            Rvalue::VaArg(list) => self.register(list),
            Rvalue::VaStart | Rvalue::StackBlock => {}
        }
    }

    fn place(&self, place: &Place) {
        match place.base {
            Base::Pointer(var) => self.register(var),
            Base::Local(var) => {
                self.require(self.function.vars[var].storage == Storage::Memory, "a place is in memory")
            }
            Base::Global(name) => self.global(name),
        }
    }

    fn global(&self, name: Name) {
        let mut globals = self.unit.globals.iter().chain(&self.function.statics);
        self.require(globals.any(|global| global.name == name), "a global is listed");
    }

    fn operands(&self, operands: impl IntoIterator<Item = Operand>) {
        for var in operands.into_iter().filter_map(Operand::var) {
            self.register(var);
        }
    }

    fn register(&self, var: VarId) {
        self.require(self.function.vars[var].storage == Storage::Register, "an operand is a register");
    }

    fn span(&self, span: Span) {
        let length = self.definition.location.span.range().len();
        self.require(
            span.start <= span.end && span.end as usize <= length,
            "a span lies inside its function",
        );
    }
}
