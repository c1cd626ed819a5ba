//! `asm` statements, read from their tokens.

use crate::ir::{Guard, Operand, StatementKind};
use crate::lower::lowerer::{Lowerer, Outcome};
use crate::lower::scope::Symbol;
use crate::lower::unseen::symbols_in;
use crate::source::Name;
use crate::syntax::Node;

const TEMPLATE: usize = 0;
const OUTPUTS: usize = 1;
const INPUTS: usize = 2;
const LABELS: usize = 4;

impl Lowerer<'_> {
    /// `asm (template : outputs : inputs : clobbers : labels);`
    pub(super) fn assembly(&mut self, node: Node) -> Outcome {
        let (tokens, span) = (node.all_tokens(), self.span(node));
        if tokens.bare_assembly_end(node.token_index()).is_some() {
            return self.bare_assembly(node);
        }
        let open = (node.token_index()..node.range().end).find(|&at| tokens.text(at) == "(");
        let (mut operands, mut labels) = (Vec::new(), Vec::new());
        let (mut section, mut symbols) = (0, Vec::new());
        for at in tokens.outermost(open.map_or(0..0, |open| tokens.inside_group(open))) {
            match (section, tokens.text(at)) {
                (_, ":") => section += 1,
                (OUTPUTS | INPUTS, "(") => {
                    let by_address = section == OUTPUTS || tokens.text(at - 1) == "\"m\"";
                    let read = |this: &mut Self, operand: Node| this.assembly_operand(operand, by_address);
                    operands.push(self.with_operand(node, tokens.inside_group(at), read)?);
                }
                (TEMPLATE, _) => symbols.extend(symbols_in(&tokens.0[at])),
                (LABELS, _) => labels.extend(tokens.name(at)),
                _ => {}
            }
        }
        self.use_symbols(symbols, span);
        self.emit(StatementKind::Assembly(operands), span);
        for label in labels {
            let fork = self.graph.fork();
            self.graph.resume(fork.when(Guard::Always));
            self.goto(label, span);
            self.graph.resume(fork.when(Guard::Always));
        }
        Ok(())
    }

    /// The instructions of MSVC, Keil and SDCC are not quoted, and name variables and labels directly.
    fn bare_assembly(&mut self, node: Node) -> Outcome {
        let (tokens, span) = (node.all_tokens(), self.span(node));
        let (mut operands, mut symbols) = (Vec::new(), Vec::new());
        for (at, name) in node.range().filter_map(|at| Some((at, tokens.name(at)?))) {
            if matches!(self.symbol(name), Some(Symbol::Local(_))) {
                let read = |this: &mut Self, operand: Node| this.assembly_operand(operand, true);
                operands.push(self.with_operand(node, at..at + 1, read)?);
            } else {
                symbols.extend([name, name.strip_prefix('_').map_or(name, Name::from)]);
            }
        }
        self.use_symbols(symbols, span);
        self.emit(StatementKind::Assembly(operands), span);
        Ok(())
    }

    fn assembly_operand(&mut self, node: Node, by_address: bool) -> Outcome<Operand> {
        let value = if by_address { self.address_of(node)? } else { self.value(node)? };
        Ok(self.operand(&value, self.span(node)))
    }
}
