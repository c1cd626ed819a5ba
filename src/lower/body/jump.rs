//! Labels, and the statements that leave scopes: `goto`, `break`, `continue` and `return`.

use crate::ir::{BlockId, Guard, StatementKind, VarId};
use crate::lower::graph::{Flow, merged};
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::unseen::{Features, Scan};
use crate::source::{Name, Span};
use crate::syntax::{Kind, Node, Scoped};

/// Where a `break` or `continue` goes.
pub struct Target {
    /// The innermost variable that stays in scope.
    scope: Option<VarId>,
    pub flow: Flow,
}

impl Target {
    pub fn new(scope: Option<VarId>) -> Self {
        Self { scope, flow: Flow::new() }
    }
}

#[derive(Default)]
pub struct Labels {
    all: Vec<Label>,
    /// Only `__label__` ties a label to a block.
    pub by_name: Scoped<usize>,
    gotos: Vec<Goto>,
    computed: Flow,
    /// The labels in unseen code, and the jumps from there, each to any label if it names none.
    unseen: Vec<(Name, BlockId)>,
    unseen_gotos: Vec<(Option<Name>, Flow)>,
}

struct Label {
    name: Name,
    position: Option<Position>,
    has_address: bool,
}

#[derive(Clone, Copy)]
struct Position {
    start: BlockId,
    block: usize,
    scope: Option<VarId>,
}

struct Goto {
    flow: Flow,
    label: usize,
    scope: Option<VarId>,
    span: Span,
}

impl Labels {
    pub fn goto_count(&self) -> usize {
        self.gotos.len()
    }

    fn add(&mut self, name: Name) -> usize {
        self.all.push(Label { name, position: None, has_address: false });
        self.all.len() - 1
    }

    fn find(&mut self, name: Name) -> usize {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            let label = self.add(name);
            self.by_name.visible.insert(name, label);
            label
        })
    }
}

impl Lowerer<'_> {
    /// `__label__ a, b;`
    pub(super) fn declare_labels(&mut self, node: Node) -> Outcome {
        let labels = &mut self.frame.labels;
        for name in node.range().filter_map(|at| node.all_tokens().name(at)) {
            let label = labels.add(name);
            labels.by_name.declare(name, label);
        }
        Ok(())
    }

    pub(super) fn labelled(&mut self, node: Node, unbraced: bool) -> Outcome {
        let statement = self.define_label(node)?;
        self.statement(statement, unbraced)
    }

    /// Gives the statement after the label.
    pub(super) fn define_label<'t>(&mut self, node: Node<'t>) -> Outcome<Node<'t>> {
        let [name, statement] = node.parts();
        let label = self.frame.labels.find(name.name().unwrap_or_default());
        let position =
            Position { start: self.graph.label(), block: self.frame.block, scope: self.frame.innermost };
        if self.frame.labels.all[label].position.replace(position).is_some() {
            return refuse(self.span(name), format!("the label `{}` is defined twice", name.text()));
        }
        Ok(statement)
    }

    /// `&&label`
    pub fn take_label_address(&mut self, node: Node) {
        if let Some(name) = node.tokens().last() {
            let label = self.frame.labels.find(name.text);
            self.frame.labels.all[label].has_address = true;
        }
    }

    pub(super) fn goto(&mut self, name: Name, span: Span) {
        let (flow, label) = (self.graph.suspend(), self.frame.labels.find(name));
        self.frame.labels.gotos.push(Goto { flow, label, scope: self.frame.innermost, span });
    }

    /// Takes back the `goto`s from `first` on that leave the blocks from `first_block` on, and leads each
    /// of them as far as `scope`.
    pub(super) fn take_gotos_out(
        &mut self,
        first: usize,
        first_block: usize,
        scope: Option<VarId>,
    ) -> Outcome<Vec<(Flow, Name, Span)>> {
        let Labels { all, gotos, .. } = &mut self.frame.labels;
        let leaves = |goto: &mut Goto| all[goto.label].position.is_none_or(|label| label.block < first_block);
        let leaving: Vec<_> = gotos.extract_if(first.., leaves).collect();
        let mut exits = Vec::new();
        for goto in leaving {
            self.graph.resume(goto.flow);
            let innermost = std::mem::replace(&mut self.frame.innermost, goto.scope);
            self.leave_until(scope, goto.span)?;
            self.frame.innermost = innermost;
            exits.push((self.graph.suspend(), self.frame.labels.all[goto.label].name, goto.span));
        }
        Ok(exits)
    }

    pub(super) fn computed_goto(&mut self, node: Node) -> Outcome {
        node.children().try_for_each(|address| self.effect(address))?;
        let computed = &mut self.frame.labels.computed;
        *computed = merged(std::mem::take(computed), self.graph.suspend());
        Ok(())
    }

    /// Which scopes a `goto` leaves is known only once its label has been seen.
    pub(super) fn resolve_gotos(&mut self) -> Outcome {
        let labels = std::mem::take(&mut self.frame.labels);
        let mut unseen_gotos = labels.unseen_gotos;
        for Goto { flow, label, scope, span } in labels.gotos {
            let Label { name, position, .. } = labels.all[label];
            let Some(position) = position else {
                return refuse(span, format!("the label `{name}` is not defined"));
            };
            self.graph.resume(flow);
            if labels.unseen.iter().any(|&(unseen, _)| unseen == name) {
                unseen_gotos.push((Some(name), self.graph.detour()));
            }
            self.leave_for(position, scope, span)?;
            self.graph.jump(position.start);
        }
        self.graph.resume(labels.computed);
        let dispatch = self.graph.fork();
        for position in labels.all.iter().filter(|label| label.has_address).filter_map(|label| label.position)
        {
            self.graph.connect(dispatch.when(Guard::Always), position.start);
        }
        for &(_, start) in &labels.unseen {
            self.graph.connect(dispatch.detour(), start);
        }
        let seen = labels.all.iter().filter_map(|label| Some((label.name, label.position?.start)));
        for (wanted, flow) in unseen_gotos {
            self.spend(labels.all.len() + labels.unseen.len(), Span::default())?;
            for (name, start) in seen.clone().chain(labels.unseen.iter().copied()) {
                if wanted.is_none_or(|wanted| wanted == name) {
                    self.graph.connect(flow.clone(), start);
                }
            }
        }
        Ok(())
    }

    /// Lets another build's jumps come here. The flow is a detour.
    pub(super) fn unseen_labels(&mut self, names: &[Name]) {
        if !names.is_empty() {
            let start = self.graph.label();
            self.frame.labels.unseen.extend(names.iter().map(|&name| (name, start)));
        }
    }

    /// Takes each way out that unseen code has, and goes on as if it took none.
    pub(super) fn unseen_jumps(&mut self, scan: &Scan, span: Span) -> Outcome {
        let anywhere = scan.has(Features::GOES_ANYWHERE).then_some(None);
        for label in scan.gotos.iter().copied().map(Some).chain(anywhere) {
            let detour = self.graph.detour();
            self.frame.labels.unseen_gotos.push((label, detour));
        }
        for jump in [Features::RETURNS, Features::BREAKS, Features::CONTINUES] {
            if scan.has(jump) {
                let (detour, flow) = (self.graph.detour(), self.graph.suspend());
                self.graph.resume(detour);
                match jump {
                    Features::RETURNS => self.leave_function(span)?,
                    _ => self.leave_loop(jump == Features::BREAKS, span)?,
                }
                self.graph.resume(flow);
            }
        }
        Ok(())
    }

    /// A variable keeps its value when a jump goes back over its declaration within its block,
    /// unless it has a clean-up to run.
    fn leave_for(&mut self, label: Position, mut scope: Option<VarId>, span: Span) -> Outcome {
        while let Some(var) = scope {
            if let Some(local) = self.frame.locals.get(&var) {
                let stays = (local.block..self.frame.block_ends[local.block]).contains(&label.block);
                if stays && scope <= label.scope {
                    break;
                }
                if !stays || local.cleanup.is_some() {
                    self.leave(var, span)?;
                }
            }
            self.spend(1, span)?;
            scope = self.graph.var(var).outer;
        }
        Ok(())
    }

    pub(super) fn break_or_continue(&mut self, node: Node) -> Outcome {
        let span = self.span(node);
        let is_break = node.kind() == Kind::Break;
        if self.targets(is_break).is_empty() {
            return refuse(span, format!("`{}` stands outside any loop", node.text()));
        }
        self.leave_loop(is_break, span)
    }

    pub(super) fn leave_loop(&mut self, is_break: bool, span: Span) -> Outcome {
        let Some(scope) = self.targets(is_break).last().map(|target| target.scope) else { return Ok(()) };
        self.leave_until(scope, span)?;
        let flow = self.graph.suspend();
        if let Some(target) = self.targets(is_break).last_mut() {
            target.flow.extend(flow);
        }
        Ok(())
    }

    fn targets(&mut self, is_break: bool) -> &mut [Target] {
        if is_break { &mut self.frame.breaks } else { &mut self.frame.continues }
    }

    pub(super) fn return_statement(&mut self, node: Node) -> Outcome {
        let span = self.span(node);
        match (node.child(0), self.frame.result.clone()) {
            (Some(value), Some(result)) => {
                let value = self.value(value)?;
                self.assign(&result, value, span)?;
            }
            (Some(value), None) => self.effect(value)?,
            (None, _) => {}
        }
        self.leave_function(span)
    }

    pub(super) fn leave_function(&mut self, span: Span) -> Outcome {
        if self.defer_return(span)? {
            return Ok(());
        }
        self.emit(StatementKind::Return, span);
        self.leave_until(None, span)?;
        self.frame.returns.extend(self.graph.suspend());
        Ok(())
    }
}
