//! Lets control take the ways that other builds have: around a region, and through code that is unseen.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use rustc_hash::FxHashSet;

use crate::ir::{Conduct, Operand, Storage, Type, Unseen, UnseenCause, UnseenCode, VarId};
use crate::lower::expression::{Branches, Home, Value};
use crate::lower::graph::{Flow, merged};
use crate::lower::lowerer::{Lowerer, Outcome};
use crate::lower::scope::Symbol;
use crate::lower::types::is_predefined_type;
use crate::lower::unseen::{Crossing, Features, Region, Scan, member_names, used_names};
use crate::models::{self, Control, Effect, Traits};
use crate::preprocess::{Token, TokenFlags, TokenKind};
use crate::source::{Name, Span};
use crate::syntax::{Node, Tokens};

/// Reading this many tokens again counts as lowering one statement.
const TOKENS_PER_STATEMENT: usize = 64;

#[derive(Default)]
pub struct Detours {
    /// The flows that go around the runs of statements that are being lowered.
    bypasses: FxHashMap<usize, Flow>,
    /// The last token before which runs were entered and left.
    crossed: usize,
    /// How many of the regions around this place another build may have rearranged.
    pub(super) inexact: usize,
    pub(super) found: Vec<Unseen>,
}

impl<'a> Lowerer<'a> {
    /// Enters and leaves the runs of statements that start and end before a token.
    pub(super) fn cross(&mut self, at: usize) -> Outcome {
        let Some(plan) = self.plan else { return Ok(()) };
        let Some(crossings) = plan.crossings.get(&at) else { return Ok(()) };
        if std::mem::replace(&mut self.frame.detours.crossed, at) == at {
            return Ok(());
        }
        for &crossing in crossings {
            if let Crossing::Enter(index) | Crossing::Pass(index) = crossing {
                let bypass = self.enter_region(&plan.regions[index])?;
                self.frame.detours.bypasses.insert(index, bypass);
            }
            if let Crossing::Leave(index) | Crossing::Pass(index) = crossing {
                let bypass = self.frame.detours.bypasses.remove(&index).unwrap_or_default();
                self.leave_region(&plan.regions[index], bypass)?;
            }
        }
        Ok(())
    }

    pub(super) fn region_of(&self, node: Node) -> Option<&'a Region> {
        let plan = self.plan.filter(|plan| !plan.wrapped.is_empty() && !self.frame.in_expression)?;
        Some(&plan.regions[*plan.wrapped.get(&node.range())?])
    }

    /// Lowers a statement or a whole expression, which another build may have otherwise.
    pub(super) fn in_all_builds<T>(
        &mut self,
        node: Node,
        lower: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let Some(region) = self.region_of(node) else { return lower(self) };
        let bypass = self.enter_region(region)?;
        let result = lower(self)?;
        self.leave_region(region, bypass)?;
        Ok(result)
    }

    /// Lowers the condition of a statement. Another build's may come out either way.
    pub(super) fn test(
        &mut self,
        node: Node,
        lower: fn(&mut Self, Node) -> Outcome<Branches>,
    ) -> Outcome<Branches> {
        let Some(region) = self.region_of(node) else { return lower(self, node) };
        let bypass = self.enter_region(region)?;
        let Branches { yes, no, constant } = lower(self, node)?;
        self.frame.detours.inexact -= 1;
        let Some(scan) = &region.instead else { return Ok(Branches { yes, no, constant }) };
        self.graph.resume(bypass);
        self.run_unseen(scan, region.span)?;
        let other = self.graph.detour();
        Ok(Branches { yes: merged(yes, other), no: merged(no, self.graph.suspend()), constant })
    }

    /// Gives the flow that goes around the region.
    fn enter_region(&mut self, region: &Region) -> Outcome<Flow> {
        if let Some(scan) = &region.before {
            if scan.has(Features::PARALLEL) {
                let (span, names, members) = (region.span, scan.names.clone(), Vec::new());
                self.frame.detours.found.push(Unseen { span, names, members, cause: UnseenCause::Parallel });
            }
            self.maybe_run_unseen(scan, region.span)?;
        }
        self.frame.detours.inexact += usize::from(!region.is_exact);
        Ok(if region.instead.is_some() { self.graph.detour() } else { Flow::new() })
    }

    fn leave_region(&mut self, region: &Region, bypass: Flow) -> Outcome {
        self.frame.detours.inexact -= usize::from(!region.is_exact);
        if let Some(scan) = &region.instead {
            self.take_detour(bypass, scan, region.span)?;
        }
        region.after.as_ref().map_or(Ok(()), |scan| self.maybe_run_unseen(scan, region.span))
    }

    pub(super) fn maybe_run_unseen(&mut self, scan: &Scan, span: Span) -> Outcome {
        let detour = self.graph.detour();
        self.take_detour(detour, scan, span)
    }

    /// The sizes of arrays are computed when the parameters or members among these tokens are declared.
    pub fn evaluate_sizes(&mut self, declarations: &[Token], span: Span) -> Outcome {
        let (tokens, mut at) = (Tokens(declarations), 0);
        while let Some(open) = (at..declarations.len()).find(|&at| tokens.text(at) == "[") {
            at = tokens.after_group(open);
            let scan = Scan::new(&declarations[open..at]);
            if scan.names.iter().any(|&name| self.may_lead_to_pointers(name)) {
                self.maybe_run_unseen(&scan, span)?;
            }
        }
        Ok(())
    }

    fn may_lead_to_pointers(&self, name: Name) -> bool {
        let is_number = |ty: &Type| matches!(ty, Type::Int { .. } | Type::Bool | Type::Float { .. });
        match self.symbol(name) {
            Some(Symbol::Local(var)) => !is_number(&self.graph.var(*var).ty),
            Some(Symbol::Global(_, ty)) => !is_number(&ty.ty),
            Some(Symbol::Function(_)) => true,
            _ => false,
        }
    }

    /// A subscript or a size, which is no constant if another build may have another.
    pub fn in_any_build(&self, value: Value, node: Node) -> Value {
        let varies = || {
            let span = self.span(node);
            let is_constant = |token: &Token| self.file.varying.constants.contains(&token.text);
            node.tokens().iter().any(is_constant)
                || self.frame.contested.iter().any(|&used| span.covers(used))
        };
        if !self.unevaluated && value.as_int().is_some() && varies() {
            Value::new(value.ty, Operand::Opaque)
        } else {
            value
        }
    }

    /// Assembly or the linker may do anything with these symbols from here on.
    pub fn use_symbols(&mut self, names: Vec<Name>, span: Span) {
        if !names.is_empty() {
            let (detour, flow) = (self.graph.detour(), self.graph.suspend());
            self.graph.resume(detour);
            self.graph.emit_unseen(UnseenCode {
                span,
                locals: Vec::new(),
                names,
                conduct: Conduct::Anything,
            });
            self.graph.join(flow);
        }
    }

    /// Runs unseen code on a detour, which then joins this build's flow.
    fn take_detour(&mut self, detour: Flow, scan: &Scan, span: Span) -> Outcome {
        let flow = self.graph.suspend();
        self.graph.resume(detour);
        self.run_unseen(scan, span)?;
        self.graph.join(flow);
        Ok(())
    }

    /// Follows every way into and out of unseen code. The flow is a detour, before and after.
    fn run_unseen(&mut self, scan: &Scan, span: Span) -> Outcome {
        self.spend(scan.names.len(), span)?;
        if scan.has(Features::HAS_CASE) {
            self.unseen_case();
        }
        self.unseen_labels(&scan.labels);
        let code = self.resolve(scan, span);
        if !code.locals.is_empty() || !code.names.is_empty() || code.conduct > Conduct::Reads {
            self.graph.emit_unseen(code);
        }
        self.unseen_jumps(scan, span)
    }

    fn resolve(&mut self, scan: &Scan, span: Span) -> UnseenCode {
        let mut code = UnseenCode { span, locals: Vec::new(), names: Vec::new(), conduct: Conduct::Reads };
        if scan.has(Features::CHANGES) {
            code.conduct = Conduct::Anything;
        }
        for &name in &scan.names {
            let conduct = self.resolve_name(name, scan, &mut code);
            code.conduct = code.conduct.max(conduct);
        }
        if scan.has(Features::INCLUDES) {
            let in_scope = std::iter::successors(self.frame.innermost, |&var| self.graph.var(var).outer);
            code.locals.extend(in_scope.filter(|var| self.frame.locals.contains_key(var)));
            code.names.push(Name::from(crate::preprocess::INCLUDE));
        }
        if let Some(result) = self.pointer_result().filter(|_| scan.has(Features::RETURNS_VALUE)) {
            code.locals.push(result);
            code.conduct = Conduct::Anything;
        }
        if code.conduct == Conduct::Anything {
            for &var in &code.locals {
                let variable = self.graph.var(var);
                let is_addressed = variable.name.is_some_and(|name| scan.may_address(name));
                if is_addressed && variable.storage == Storage::Register && variable.ty.may_be_pointer() {
                    self.move_to_memory(var, None);
                }
            }
        }
        code
    }

    /// Adds what a name stands for, and gives what naming it lets the code do.
    fn resolve_name(&self, name: Name, scan: &Scan, code: &mut UnseenCode) -> Conduct {
        let is_called = scan.callees.contains(&name);
        match self.symbol(name) {
            Some(Symbol::Typedef(_) | Symbol::Constant(..)) => return Conduct::Reads,
            Some(&Symbol::Local(var)) => code.locals.push(var),
            Some(&Symbol::Global(key, _)) => code.names.push(key),
            _ if self.prototype(name).is_none_or(|prototype| prototype.system)
                && let Some(conduct) = conduct_of_library(name) =>
            {
                return conduct;
            }
            Some(Symbol::Function(_)) => {
                code.names.push(name);
                return Conduct::Anything;
            }
            None if scan.macros.contains(&name) || is_built_in(name) || scan.gotos.contains(&name) => {
                return Conduct::Reads;
            }
            None => {
                code.names.push(name);
                return if is_called || scan.endings.contains(&name) {
                    Conduct::Anything
                } else {
                    Conduct::ReadsNoisily
                };
            }
        }
        if is_called { Conduct::Anything } else { Conduct::Reads }
    }

    /// The register that holds the result, or its address, if that may be or hold a pointer.
    fn pointer_result(&self) -> Option<VarId> {
        let result = self.frame.result.as_ref()?;
        match result.home {
            Home::Register(var) => Some(var).filter(|_| result.ty.may_be_pointer()),
            Home::Memory(place) => place.pointer(),
            Home::Constant(_) => None,
        }
    }

    /// Lets another build take the branch that a constant rules out, unless the constant is written out.
    pub fn vary(&mut self, mut branches: Branches, condition: Node) -> Branches {
        let Some(holds) = branches.constant.filter(|_| may_vary(condition)) else { return branches };
        let (taken, other) = match holds {
            true => (&mut branches.yes, &mut branches.no),
            false => (&mut branches.no, &mut branches.yes),
        };
        if other.is_empty() {
            self.graph.resume(std::mem::take(taken));
            *other = self.graph.detour();
            *taken = self.graph.suspend();
        }
        branches
    }

    /// Notes the part of a statement or an expression that its constant condition rules out.
    pub fn note_ruled_out(&mut self, condition: Node, part: Option<Node>) {
        let Some(part) = part.filter(|_| !self.unevaluated && may_vary(condition)) else { return };
        // Such parts nest, and each is read again.
        self.graph.size += part.tokens().len() / TOKENS_PER_STATEMENT;
        let (span, names, members) =
            (self.span(part), used_names(part.tokens()), member_names(part.tokens()));
        if !names.is_empty() {
            self.frame.detours.found.push(Unseen {
                span,
                names,
                members,
                cause: UnseenCause::ConstantCondition,
            });
        }
    }
}

fn may_vary(constant: Node) -> bool {
    let is_symbolic =
        |token: &Token| token.kind == TokenKind::Identifier || token.flags.contains(TokenFlags::EXPANDED);
    constant.tokens().iter().any(is_symbolic)
}

/// What a function of the library may do, if it only reads and writes numbers and text.
fn conduct_of_library(name: Name) -> Option<Conduct> {
    let model = models::model(name)?;
    let mut effects = model.params.iter().chain(&model.rest).flatten();
    let only_reads =
        effects.all(|effect| matches!(effect, Effect::Touch | Effect::TouchDeep | Effect::Inspect));
    let conduct = if model.quiet { Conduct::Reads } else { Conduct::ReadsNoisily };
    // A build in which an assertion fails is broken already.
    let goes_on = model.control == Control::Returns || model.traits.contains(Traits::ASSERTS);
    (only_reads && goes_on).then_some(conduct)
}

/// Whether the compiler gives a name a meaning that has nothing to do with the program's memory.
fn is_built_in(name: Name) -> bool {
    const NAMES: &str = "__func__ __FUNCTION__ __PRETTY_FUNCTION__ __FILE__ __LINE__ __builtin_expect \
        __builtin_constant_p __builtin_offsetof __builtin_unreachable __builtin_trap true false nullptr";
    static KNOWN: LazyLock<FxHashSet<Name>> =
        LazyLock::new(|| NAMES.split_whitespace().map(Name::from).collect());
    is_predefined_type(name) || KNOWN.contains(&name)
}
