//! The hover of a function's name: its ownership in a sentence, and then what it may read.

use super::contracts::condition;
use super::mention::Mention;
use super::prose::{Line, Places};
use super::read_paths::{self, read_paths, reads_in};
use crate::ide::Analysis;
use crate::ir::{Base, FuncId, Position};
use crate::liveness::reads::State;
use crate::ownership::{Claim, Contract, Effect, Reached, When};
use crate::source::{FileId, Name};

/// Lines for what it does with blocks, and for what it reads.
const MAX_SENTENCE_LINES: usize = 3;
const MAX_LISTED: usize = 6;
/// Paths that one clause names.
const MAX_NAMED: usize = 4;
/// Links from an argument to a member that is named.
const MAX_MEMBER_DEPTH: usize = 2;

impl Analysis {
    pub(super) fn describe_function(
        &self,
        file: FileId,
        enclosing: Option<FuncId>,
        mention: &Mention,
    ) -> Option<Vec<Line>> {
        let id =
            self.function_named(file, enclosing, mention.name).filter(|_| mention.selectors.is_empty())?;
        let (resolver, function) = (self.snapshot.resolver(), self.program().function(id).described());
        let (mut reads, mut by_parameter, mut is_cut_short) = (reads_in(&resolver), Vec::new(), false);
        for (position, &register) in function.params.iter().enumerate() {
            let parameter = function
                .parameter(position)
                .map(|var| &function.vars[var])
                .filter(|var| var.ty.may_be_pointer());
            let Some(name) = parameter.and_then(|var| var.name) else { continue };
            let tree =
                reads.tree(&State::of(id, Position::start_of(function.entry), Base::Pointer(register)), 0);
            is_cut_short |= tree.is_cut_short;
            by_parameter.extend(read_paths(self.program(), &tree, &name, 0));
        }
        by_parameter.sort_by_key(|path| {
            (path.housekeeper.is_some(), path.is_in_callee, (!path.is_in_callee).then_some(path.location))
        });
        let mut lines = self.describe_ownership(id);
        if !by_parameter.is_empty() {
            lines.push(Line::new("Reads:"));
            lines.extend(read_paths::list(
                &by_parameter,
                is_cut_short,
                MAX_LISTED,
                Places { snapshot: &self.snapshot, reading: file },
            ));
        }
        (!lines.is_empty()).then_some(lines)
    }

    fn function_named(&self, file: FileId, enclosing: Option<FuncId>, name: Name) -> Option<FuncId> {
        let program = self.program();
        if enclosing.is_some_and(|id| program.function(id).vars.iter().any(|var| var.name == Some(name))) {
            return None;
        }
        let own_unit = || program.units.entries().find(|(_, unit)| unit.file == file).map(|(id, _)| id);
        let in_file = || {
            program
                .function_ids()
                .find(|&id| program.definition(id).location.file == file && program.function(id).name == name)
        };
        let unit = enclosing
            .map(|id| program.unit_id(id))
            .or_else(own_unit)
            .or_else(|| Some(program.unit_id(in_file()?)));
        match unit.map_or_else(|| program.exported(name), |unit| program.functions_named(unit, name)) {
            &[id] if !program.definition(id).system => Some(id),
            _ => None,
        }
    }

    /// "Returns a new block, which `free` releases; borrows `text`." It is wrapped if it must be.
    pub fn describe_ownership(&self, id: FuncId) -> Vec<Line> {
        let clauses = self.contract(id).map(|contract| self.clauses(id, &contract)).unwrap_or_default();
        let mut lines: Vec<Line> = Vec::new();
        for (verb, rest) in clauses {
            let joined = Line::new("; ").text(verb).then(rest.clone());
            if !lines.last_mut().is_some_and(|line| line.add_if_fits(joined, 1)) {
                lines.push(Line::new(&(verb[..1].to_uppercase() + &verb[1..])).then(rest));
            }
        }
        lines.into_iter().take(MAX_SENTENCE_LINES).map(|line| line.text(".").clipped()).collect()
    }

    /// Each is a verb and what follows it.
    fn clauses(&self, id: FuncId, contract: &Contract) -> Vec<(&'static str, Line)> {
        let function = self.program().function(id);
        if contract.never_returns {
            return vec![("never returns", Line::default())];
        }
        let releaser = |claim: &Claim, position| match self.releaser(&Reached::Function(id), claim, position)
        {
            Some(name) => Line::new(", which ").code(&name).text(" releases"),
            None => Line::default(),
        };
        let mut clauses = Vec::new();
        match &contract.result {
            Some(claim) if claim.effect == Effect::New => {
                clauses.push(("returns a new block", condition(&claim.when).then(releaser(claim, None))))
            }
            Some(claim) if claim.effect == Effect::Borrowed => {
                clauses.push(("returns a borrowed pointer", Line::default()))
            }
            _ => {}
        }
        let mut claims: Vec<(String, &Claim, Option<usize>)> = Vec::new();
        for position in 0..contract.parameters.len() {
            let name = function.parameter(position).and_then(|var| function.vars[var].name);
            let Some((name, claim)) = name.zip(contract.parameter(position)) else { continue };
            claims.push((
                if claim.effect == Effect::Fills { format!("*{name}") } else { name.to_string() },
                claim,
                Some(position),
            ));
        }
        // What happens far from the arguments, or now and then, is no part of an interface.
        let members = contract.members.iter().filter(|member| {
            member.depth <= if member.claim.when == When::Sometimes { 1 } else { MAX_MEMBER_DEPTH }
        });
        claims.extend(members.map(|member| (member.path.clone(), &member.claim, None)));
        claims.sort_by_key(|(_, claim, _)| std::cmp::Reverse(claim.effect));
        for alike in claims.chunk_by(|a, b| (a.1.effect, &a.1.when) == (b.1.effect, &b.1.when)) {
            let (_, claim, position) = alike[0];
            let verb = match claim.effect {
                Effect::Resizes => "reallocates ",
                Effect::Frees => "frees ",
                Effect::Keeps => "keeps ",
                Effect::Fills => "stores a new block in ",
                Effect::Borrows => "borrows ",
                Effect::Unknown | Effect::New | Effect::Borrowed => continue,
            };
            let mut names: Vec<_> =
                alike.iter().take(MAX_NAMED).map(|(path, ..)| Line::default().code(path)).collect();
            names.extend(
                (alike.len() > MAX_NAMED).then(|| Line::new(&format!("{} more", alike.len() - MAX_NAMED))),
            );
            let releaser =
                position.filter(|_| alike.len() == 1).map(|position| releaser(claim, Some(position)));
            clauses.push((
                verb,
                Line::joined(names, " and ").then(condition(&claim.when)).then(releaser.unwrap_or_default()),
            ));
        }
        clauses
    }
}
