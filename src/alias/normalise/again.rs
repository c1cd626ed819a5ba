//! Normalises an edited function against the objects of a program that is linked already.

use super::formats::may_parse_addresses;
use super::{Linker, Normalised, Scope, statements};
use crate::alias::Body;
use crate::ir::{FuncId, Program};
use crate::models::Resolver;

pub struct Renormaliser<'a> {
    code: &'a Normalised,
    linker: Linker<'a>,
}

impl<'a> Renormaliser<'a> {
    /// `code` is that of the `old` program as a whole. `None` if the edits change what holds of all of it.
    pub fn new(
        code: &'a Normalised,
        old: &Program,
        resolver: &'a Resolver,
        edited: &[FuncId],
    ) -> Option<Self> {
        let parses = |program: &Program, id| may_parse_addresses(program.function(id), program.pointer_size);
        let mut linker = Linker::new(resolver, Scope::Whole { closed: None }, code.formats.are_read_back);
        let is_alike = (linker.output.formats, linker.output.shares_with_child)
            == (code.formats, code.shares_with_child)
            && edited.iter().all(|&id| parses(old, id) == parses(resolver.program(), id));
        linker.output = code.clone();
        is_alike.then_some(Self { code, linker })
    }

    /// `None` if it brings anything new into the program, or into the sight of unseen code.
    pub fn normalise(&mut self, id: FuncId) -> Option<Body> {
        let body = statements::normalise(&mut self.linker, id);
        let (before, after) = (self.code, &self.linker.output);
        let is_same = (before.symbols.len(), before.bodies.len(), before.incomplete)
            == (after.symbols.len(), after.bodies.len(), after.incomplete)
            && after.exposed[before.exposed.len()..].iter().all(|exposed| before.exposed.contains(exposed));
        is_same.then_some(body)
    }
}
