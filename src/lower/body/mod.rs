//! A function's body: its parameters, variables and statements.

mod assembly;
mod detour;
mod exceptions;
mod jump;
mod local;
mod statement;
mod switch;

use rustc_hash::{FxHashMap, FxHashSet};

use self::detour::Detours;
use self::exceptions::Guarded;
use self::jump::{Labels, Target};
use self::local::{Local, Placement};
use self::switch::Switch;
use super::expression::{Lvalue, Repr, Value};
use super::graph::Flow;
use super::lowerer::{Lowerer, Outcome, Problem, refuse, span_within};
use super::scope::Symbol;
use super::types::{Parameter, is_aggregate, pointer_to};
use crate::cache::DigestCell;
use crate::ir::{Base, Function, IdxVec, Linkage, Operand, Place, Point, PointId, Storage, Type, VarId};
use crate::preprocess::Token;
use crate::source::{Name, Span};
use crate::syntax::Node;

/// How many statements a function may come to.
const MAX_STATEMENTS: usize = 2_000_000;

/// What a definition says before its body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Head {
    pub name: Name,
    pub name_span: Span,
    pub result: Type,
    pub parameters: Vec<Parameter>,
    pub variadic: bool,
    pub guess: Option<Problem>,
}

/// The state of the function that is being lowered.
#[derive(Default)]
pub struct Frame {
    /// Variables that turned out not to fit a register, by their number among the locals.
    pub placement: Placement,
    /// The body has to be lowered again, since `placement` changed.
    pub is_stale: bool,
    /// Names that were taken for global variables.
    pub assumed: FxHashSet<Name>,
    /// The uses of macros that another build defines otherwise.
    pub contested: Vec<Span>,
    params: Vec<VarId>,
    /// Where `return` puts its value.
    result: Option<Lvalue>,
    points: IdxVec<PointId, Point>,
    locals: FxHashMap<VarId, Local>,
    /// The named variable that was declared last, of those in scope.
    innermost: Option<VarId>,
    /// Blocks are numbered as they open. For each, the first number that is not inside it.
    block_ends: Vec<usize>,
    block: usize,
    labels: Labels,
    breaks: Vec<Target>,
    continues: Vec<Target>,
    switches: Vec<Switch>,
    guards: Vec<Guarded>,
    returns: Flow,
    detours: Detours,
    /// Inside a statement expression, where no point lies.
    in_expression: bool,
    /// The last statement to be started was a label.
    after_label: bool,
}

impl Lowerer<'_> {
    /// Without a body, the function does nothing but take its parameters.
    pub fn function(&mut self, head: &Head, head_tokens: &[Token], body: Option<Node>) -> Outcome<Function> {
        self.function = Some(head.name);
        self.graph.label();
        let outermost = self.open_block();
        let result = self.declare_result(head);
        let incoming: Vec<_> =
            head.parameters.iter().map(|parameter| self.declare_parameter(parameter)).collect();
        if let Some(body) = body {
            for (parameter, value) in incoming.into_iter().flatten() {
                self.receive(parameter, value);
            }
            self.evaluate_sizes(head_tokens, head.name_span)?;
            self.block_start(body);
            self.statements(body)?;
            let brace = body.tokens().last().map_or(&[][..], std::slice::from_ref);
            self.leave_function(span_within(self.origin, brace))?;
        }
        let unfinished = self.graph.suspend();
        self.close_block(outermost, Span::default())?;
        self.resolve_gotos()?;
        self.graph.resume(std::mem::take(&mut self.frame.returns));
        self.graph.join(unfinished);
        Ok(self.finish(head, result))
    }

    /// Gives the register for a scalar result.
    fn declare_result(&mut self, head: &Head) -> Option<VarId> {
        if head.result == Type::Void {
            return None;
        }
        let is_record = is_aggregate(&head.result);
        let ty = if is_record { pointer_to(head.result.clone()) } else { head.result.clone() };
        let var = self.graph.temporary(ty, Storage::Register, head.name_span);
        if is_record {
            self.frame.params.push(var);
            self.frame.result = Some(Lvalue::at(Base::Pointer(var), head.result.clone()));
            return None;
        }
        self.frame.result = Some(self.local(var));
        Some(var)
    }

    /// For a parameter that lives in memory, gives it with the value that must be copied there.
    fn declare_parameter(&mut self, parameter: &Parameter) -> Option<(VarId, Value)> {
        let named = parameter.name.map(|name| self.add_local(name, &parameter.ty, None, parameter.span));
        if let Some(var) = named.filter(|&var| self.graph.var(var).storage == Storage::Register) {
            self.frame.params.push(var);
            return None;
        }
        let ty = named.map_or(&parameter.ty.ty, |var| &self.graph.var(var).ty).clone();
        let passed = if is_aggregate(&ty) { pointer_to(ty.clone()) } else { ty.clone() };
        let register = self.graph.temporary(passed, Storage::Register, parameter.span);
        self.frame.params.push(register);
        let repr = match is_aggregate(&ty) {
            true => Repr::Object(Place { base: Base::Pointer(register), offset: 0, member: None }),
            false => Repr::Operand(Operand::Var(register)),
        };
        Some((named?, Value::of(ty, repr)))
    }

    fn finish(&mut self, head: &Head, result: Option<VarId>) -> Function {
        let exit = self.graph.label();
        let ((cfg, entry, exit), all_builds) = self.graph.finish(exit);
        let is_internal =
            matches!(self.file.symbols.get(head.name), Some(Symbol::Function(Linkage::Internal)));
        let mut vars = std::mem::take(&mut self.graph.vars);
        vars.shrink_to_fit();
        Function {
            name: head.name,
            name_span: head.name_span,
            linkage: if is_internal { Linkage::Internal } else { Linkage::External },
            attributes: self
                .file
                .prototypes
                .get(&head.name)
                .map(|it| it.attributes.clone())
                .unwrap_or_default(),
            params: std::mem::take(&mut self.frame.params),
            variadic: head.variadic,
            result,
            vars: vars.into(),
            points: self.frame.points.to_vec().into(),
            statics: std::mem::take(&mut self.statics),
            records: self.scope.layouts.iter().map(|(&key, layout)| (key, layout.record.clone())).collect(),
            cfg,
            entry,
            exit,
            flaw: None,
            sketch: None,
            varies: false,
            unseen: std::mem::take(&mut self.frame.detours.found),
            all_builds,
            conditionals: Vec::new(),
            digest: DigestCell::default(),
        }
    }

    /// Counts work that a short text can multiply, and refuses too much of it.
    pub fn spend(&mut self, statements: usize, span: Span) -> Outcome {
        self.graph.size = self.graph.size.saturating_add(statements);
        if self.graph.size > MAX_STATEMENTS {
            return refuse(
                span,
                format!("this comes to more than {MAX_STATEMENTS} simple statements, the limit"),
            );
        }
        Ok(())
    }
}
