//! Automatic variables, from their declaration to every way out of their scope.

use rustc_hash::FxHashMap;

use crate::ir::{Idx, StatementKind, Storage, Type, Var, VarId};
use crate::lower::expression::{Value, unknown_record};
use crate::lower::lowerer::{Lowerer, Outcome};
use crate::lower::scope::Symbol;
use crate::lower::types::{Declared, Qualified, is_aggregate};
use crate::source::{Name, Span};
use crate::syntax::{Kind, Node};

/// That a variable's address is taken shows only later. The body is then lowered again, with the
/// variable in memory from the start, and with this type if it is a record that was not declared.
pub type Placement = FxHashMap<usize, Option<Type>>;

#[derive(Clone)]
pub struct Local {
    /// Unlike its `VarId`, this does not depend on the temporaries before it.
    number: usize,
    pub block: usize,
    pub cleanup: Option<Value>,
}

/// What to go back to when a block closes.
#[derive(Clone, Copy)]
pub struct OpenBlock {
    outer_block: usize,
    outer_var: Option<VarId>,
}

impl Lowerer<'_> {
    pub(super) fn open_block(&mut self) -> OpenBlock {
        let frame = &mut self.frame;
        let open = OpenBlock { outer_block: frame.block, outer_var: frame.innermost };
        frame.block = frame.block_ends.len();
        frame.block_ends.push(usize::MAX);
        frame.labels.by_name.open();
        self.scope.open();
        open
    }

    pub(super) fn close_block(&mut self, open: OpenBlock, span: Span) -> Outcome {
        self.leave_until(open.outer_var, span)?;
        self.scope.close();
        let frame = &mut self.frame;
        frame.block_ends[frame.block] = frame.block_ends.len();
        (frame.block, frame.innermost) = (open.outer_block, open.outer_var);
        frame.labels.by_name.close();
        Ok(())
    }

    /// Ends the scopes of the variables that were declared after `kept`.
    pub(super) fn leave_until(&mut self, kept: Option<VarId>, span: Span) -> Outcome {
        let mut next = self.frame.innermost;
        while let Some(var) = next.filter(|_| next > kept && self.graph.is_reachable()) {
            self.leave(var, span)?;
            next = self.graph.var(var).outer;
        }
        Ok(())
    }

    pub(super) fn leave(&mut self, var: VarId, span: Span) -> Outcome {
        if let Some(local) = self.frame.locals.get(&var) {
            if let Some(cleanup) = local.cleanup.clone() {
                let address = self.address(&self.local(var));
                self.call_value(cleanup, vec![(address, self.graph.var(var).span)], span)?;
            }
            self.emit(StatementKind::Leave(var), span);
        }
        self.spend(1, span)
    }

    /// Adds a name to the chain that `Function::scope` follows.
    pub fn add_named(&mut self, name: Name, ty: Qualified, storage: Storage, span: Span) -> VarId {
        let Qualified { ty, qualifiers, .. } = ty;
        let var = self.graph.add_var(Var {
            name: Some(name),
            ty,
            qualifiers,
            storage,
            span,
            outer: self.frame.innermost,
        });
        self.frame.innermost = Some(var);
        var
    }

    pub(super) fn add_local(
        &mut self,
        name: Name,
        ty: &Qualified,
        cleanup: Option<Value>,
        span: Span,
    ) -> VarId {
        self.note_unknown(&ty.ty, span);
        let number = self.frame.locals.len();
        let placed = self.frame.placement.get(&number);
        let is_shared = ty.qualifiers.is_volatile() || ty.qualifiers.is_atomic();
        let in_memory = placed.is_some() || is_shared || cleanup.is_some() || is_aggregate(&ty.ty);
        let storage = if in_memory { Storage::Memory } else { Storage::Register };
        let held = placed.cloned().flatten().unwrap_or_else(|| ty.ty.clone());
        let var = self.add_named(name, Qualified { ty: held, ..*ty }, storage, span);
        self.frame.locals.insert(var, Local { number, block: self.frame.block, cleanup });
        self.scope.symbols.declare(name, Symbol::Local(var));
        var
    }

    pub fn move_to_memory(&mut self, var: VarId, retyped: Option<Type>) {
        if let Some(local) = self.frame.locals.get(&var).filter(|_| !self.unevaluated) {
            let placed = self.frame.placement.entry(local.number).or_default();
            *placed = placed.take().or(retyped.filter(|_| self.graph.var(var).ty == Type::Unknown));
            self.frame.is_stale = true;
        }
    }

    pub(super) fn receive(&mut self, parameter: VarId, value: Value) {
        let span = self.graph.var(parameter).span;
        self.emit(StatementKind::Enter(parameter), span);
        self.write(&self.local(parameter), value, span);
    }

    pub fn declare_automatic(
        &mut self,
        name: Name,
        mut declared: Declared,
        initialiser: Option<Node>,
    ) -> Outcome {
        let span = declared.span;
        if declared.ty.ty == Type::Unknown && initialiser.is_some_and(|it| it.kind() == Kind::InitialiserList)
        {
            declared.ty.ty = unknown_record();
        }
        let cleanup = declared.traits.cleanup.map(|function| {
            let function = self.identifier(function, span);
            self.read(function, span)
        });
        let var = self.add_local(name, &declared.ty, cleanup, span);
        self.emit(StatementKind::Enter(var), span);
        initialiser.map_or(Ok(()), |initialiser| self.initialise_local(var, initialiser))
    }

    pub fn initialise_local(&mut self, var: VarId, initialiser: Node) -> Outcome {
        self.graph.vars[var.index()].ty = self.initialise(self.local(var), initialiser)?;
        Ok(())
    }
}
