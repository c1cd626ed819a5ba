//! The IR as text, for tests and for finding out why an answer is what it is.
//!
//! `%3` is a temporary, and `x'2` the second variable called `x`. `[p+8 .next]` is the place 8 bytes
//! from where `p` points, `[&s]` a local in memory, and `[@g]` a global.

use std::fmt::{self, Display, Formatter, Write};

use petgraph::visit::EdgeRef;

use crate::ir::{
    Access, Base, BlockId, Callee, CompareOp, Function, Global, Guard, Idx, Initial, Operand, Place, Rvalue,
    StatementKind, Type, Unit, VarId,
};

/// The project's own globals and functions in a unit.
pub fn dump(unit: &Unit, with_points: bool) -> String {
    let mut text = String::new();
    let functions = unit.definitions.iter().filter(|definition| !definition.system);
    let written =
        unit.globals.iter().filter(|global| global.defined).try_for_each(|it| global(&mut text, it));
    written
        .and_then(|()| {
            functions
                .map(|it| Listing::new(&it.function, with_points))
                .try_for_each(|it| write!(text, "{it}"))
        })
        .expect("a string takes any text");
    text
}

pub struct TypeName<'a>(pub &'a Type);

impl Display for TypeName<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.0 {
            Type::Void => f.write_str("void"),
            Type::Bool => f.write_str("bool"),
            Type::Int { size, signed } => {
                write!(f, "{}{}", if *signed { 'i' } else { 'u' }, 8 * u32::from(*size))
            }
            Type::Float { size } => write!(f, "f{}", 8 * u64::from(*size)),
            Type::Pointer(pointee) => write!(f, "*{}", TypeName(pointee)),
            Type::Array { element, length: Some(length) } => write!(f, "[{length}]{}", TypeName(element)),
            Type::Array { element, length: None } => write!(f, "[]{}", TypeName(element)),
            Type::Record(key) => f.write_str(key),
            Type::Function(signature) => {
                let params = signature.params.iter().flatten().map(|param| TypeName(param).to_string());
                let params = list(params.chain(signature.variadic.then(|| "...".into())));
                write!(f, "fn({params}) {}", TypeName(&signature.result))
            }
            Type::VaList => f.write_str("va_list"),
            Type::Unknown => f.write_str("?"),
        }
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn global(out: &mut impl Write, global: &Global) -> fmt::Result {
    write!(out, "global {}: {}", global.name, TypeName(&global.ty))?;
    for (offset, initial) in &global.initial {
        match initial {
            Initial::Int(value) => write!(out, " {offset}={value}"),
            Initial::Text => write!(out, " {offset}=text"),
            Initial::Function(name) => write!(out, " {offset}={name}"),
            Initial::Global(name, at) => write!(out, " {offset}=@{name}{at:+}"),
        }?;
    }
    writeln!(out)
}

struct Listing<'a> {
    function: &'a Function,
    names: Vec<String>,
    with_points: bool,
}

impl<'a> Listing<'a> {
    fn new(function: &'a Function, with_points: bool) -> Self {
        let mut counts = rustc_hash::FxHashMap::default();
        let names = function.vars.iter().map(|var| {
            let count = counts.entry(var.name).and_modify(|count| *count += 1).or_insert(1);
            match var.name {
                None => format!("%{count}"),
                Some(name) if *count == 1 => name.to_string(),
                Some(name) => format!("{name}'{count}"),
            }
        });
        Self { function, names: names.collect(), with_points }
    }

    fn var(&self, var: VarId) -> &str {
        &self.names[var.index()]
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Var(var) => self.var(var).into(),
            Operand::Int(value) => value.to_string(),
            Operand::Text => "text".into(),
            Operand::Function(name) => format!("&{name}"),
            Operand::Opaque => "?".into(),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        list(operands.iter().map(|&operand| self.operand(operand)))
    }

    fn place(&self, place: Place) -> String {
        let base = match place.base {
            Base::Pointer(var) => self.var(var).into(),
            Base::Local(var) => format!("&{}", self.var(var)),
            Base::Global(name) => format!("@{name}"),
        };
        let offset = if place.offset == 0 { String::new() } else { format!("{:+}", place.offset) };
        let member = place.member.map(|member| format!(" .{}", member.name)).unwrap_or_default();
        format!("[{base}{offset}{member}]")
    }

    fn access(&self, place: Place, access: Access) -> String {
        match access {
            Access::Pointer => self.place(place),
            Access::Number { size, bit_field: false } => format!("{}:{size}", self.place(place)),
            Access::Number { size, bit_field: true } => format!("{}:bits{size}", self.place(place)),
            Access::Raw { size } => format!("{}:raw{size}", self.place(place)),
        }
    }

    fn comparison(&self, op: CompareOp, left: Operand, right: Operand) -> String {
        let sign = match op {
            CompareOp::Equal => "==",
            CompareOp::NotEqual => "!=",
            CompareOp::Less => "<",
            CompareOp::LessOrEqual => "<=",
            CompareOp::Greater => ">",
            CompareOp::GreaterOrEqual => ">=",
        };
        format!("{} {sign} {}", self.operand(left), self.operand(right))
    }

    fn rvalue(&self, rvalue: &Rvalue) -> String {
        match *rvalue {
            Rvalue::Use(operand) => self.operand(operand),
            Rvalue::Load(place, access) => self.access(place, access),
            Rvalue::Address(place) => format!("address {}", self.place(place)),
            Rvalue::Bytes(place) => format!("bytes {}", self.place(place)),
            Rvalue::Index { base, index, stride, length } => {
                let length =
                    length.map(|it| if it == u32::MAX { " of any".into() } else { format!(" of {it}") });
                format!(
                    "{} + {} * {stride}{}",
                    self.var(base),
                    self.operand(index),
                    length.unwrap_or_default()
                )
            }
            Rvalue::Unary(op, operand) => format!("{op:?} {}", self.operand(operand)),
            Rvalue::Binary(op, left, right) => format!("{op:?} {}", self.operands(&[left, right])),
            Rvalue::Compare(op, left, right) => self.comparison(op, left, right),
            Rvalue::Convert(operand) => format!("convert {}", self.operand(operand)),
            Rvalue::PointerToInt(operand) => format!("to-int {}", self.operand(operand)),
            Rvalue::IntToPointer(operand) => format!("to-pointer {}", self.operand(operand)),
            Rvalue::VaStart => "va_start".into(),
            Rvalue::VaArg(list) => format!("va_arg {}", self.var(list)),
            Rvalue::StackBlock => "alloca".into(),
        }
    }

    fn statement(&self, statement: &StatementKind) -> String {
        match statement {
            StatementKind::Assign(var, rvalue) => format!("{} = {}", self.var(*var), self.rvalue(rvalue)),
            StatementKind::Store { place, access, value } => {
                format!("{} = {}", self.access(*place, *access), self.operand(*value))
            }
            StatementKind::Copy { to, from, size } => {
                format!("{} = copy {size} {}", self.place(*to), self.place(*from))
            }
            StatementKind::Zero { place, size } => format!("{} = zero {size}", self.place(*place)),
            StatementKind::Call(call) => {
                let result = call.result.map(|var| format!("{} = ", self.var(var))).unwrap_or_default();
                let callee = match call.callee {
                    Callee::Named(name) => name.to_string(),
                    Callee::Pointer(var) => format!("(*{})", self.var(var)),
                };
                format!("{result}{callee}({})", self.operands(&call.args))
            }
            StatementKind::Assembly(operands) => format!("asm({})", self.operands(operands)),
            StatementKind::Synchronise => "synchronise".into(),
            StatementKind::Enter(var) => format!("enter {}", self.var(*var)),
            StatementKind::Leave(var) => format!("leave {}", self.var(*var)),
            StatementKind::Return => "return".into(),
            StatementKind::Point(point) => {
                let point = &self.function.points[*point];
                format!(
                    "-- {:?} {}{}",
                    point.kind,
                    point.offset(),
                    if point.unbraced { " unbraced" } else { "" }
                )
            }
        }
    }

    fn guard(&self, guard: Guard) -> String {
        match guard {
            Guard::Always => String::new(),
            Guard::Compare { op, left, right, .. } => format!(" if {}", self.comparison(op, left, right)),
            Guard::Case { value, low, high, .. } => format!(" if {} in {low}..{high}", self.operand(value)),
            Guard::Default { .. } => " otherwise".into(),
        }
    }
}

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let function = self.function;
        function.statics.iter().try_for_each(|it| global(f, it))?;
        let typed = |&var: &VarId| format!("{}: {}", self.var(var), TypeName(&function.vars[var].ty));
        write!(f, "fn {}({})", function.name, list(function.params.iter().map(typed)))?;
        function.result.iter().try_for_each(|result| write!(f, " -> {}", typed(result)))?;
        writeln!(f)?;
        if let Some(flaw) = &function.flaw {
            writeln!(f, "  {}: {}", if flaw.guessed { "guessed" } else { "unread" }, flaw.detail)?;
        }
        let name = |block: BlockId| {
            if block == function.exit { "exit".into() } else { format!("b{}", block.index()) }
        };
        for block in function.cfg.node_indices().filter(|&block| block != function.exit) {
            writeln!(f, "  {}:", name(block))?;
            let statements = function.cfg[block].statements.iter().map(|statement| &statement.kind);
            for statement in
                statements.filter(|it| self.with_points || !matches!(it, StatementKind::Point(_)))
            {
                writeln!(f, "    {}", self.statement(statement))?;
            }
            let mut edges: Vec<_> = function.cfg.edges(block).collect();
            edges.sort_by_key(EdgeRef::id);
            for edge in edges {
                writeln!(f, "    goto {}{}", name(edge.target()), self.guard(*edge.weight()))?;
            }
        }
        Ok(())
    }
}
