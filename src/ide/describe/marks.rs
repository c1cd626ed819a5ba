//! Marks: `new`, `keeps`, `frees` and `fills` at calls and at definitions.
//!
//! Calls are found among the tokens as they are written, so one in a macro's argument or on a half-typed
//! line has its marks too. The IR says whether it is compiled, and what it calls.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::contracts::condition;
use super::origin::{Owner, Source};
use super::prose::{Line, Places};
use crate::ide::Analysis;
use crate::ir::{Callee, FuncId, Function, Operand, Position, Type, VarId};
use crate::ownership::{Claim, Contract, Effect, Reached, When, distinct_definitions, names};
use crate::preprocess::{Lexer, Token, TokenKind};
use crate::source::{Location, Name, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// An empty span: before a call, an argument or a parameter, or after a definition's parameters.
    pub location: Location,
    /// `New`, `Keeps`, `Frees` or `Fills`.
    pub effect: Effect,
    /// A clause, with code in backticks.
    pub when: Option<String>,
    pub is_definition: bool,
    /// The function that it stands in, and the one that it speaks of.
    pub function: Name,
    pub callee: Name,
    pub releaser: Option<Name>,
    /// Where the callee allocates, frees or stores.
    pub site: Option<Location>,
    pub tooltip: Vec<Line>,
}

impl Mark {
    pub fn label(&self) -> String {
        let word = self.effect.code();
        match (self.effect, self.is_definition, self.when.is_some()) {
            (Effect::New, true, is_conditional) => {
                format!("→ {word}{}", if is_conditional { "?" } else { "" })
            }
            (_, _, true) => format!("{word}?"),
            (Effect::New, false, false) => word.into(),
            (_, _, false) => format!("{word}:"),
        }
    }
}

/// A name and a list in parentheses, as they are written. Spans count from the function's start.
struct Application {
    name: Token,
    arguments: Vec<Span>,
    end: u32,
}

/// Finds the marks of one function.
struct Marker<'a> {
    analysis: &'a Analysis,
    id: FuncId,
    function: &'a Function,
    callees: FxHashMap<Name, Option<(Reached, Contract)>>,
    marks: Vec<Mark>,
}

impl Analysis {
    /// Those in the definitions whose location is wanted, sorted.
    pub fn marks(&self, wanted: impl Fn(Location) -> bool) -> Vec<Mark> {
        let functions: Vec<_> = distinct_definitions(self.program(), wanted).collect();
        let mut marks: Vec<_> = functions.into_par_iter().flat_map_iter(|id| self.marks_in(id)).collect();
        marks.sort_by_key(|mark| mark.location);
        marks
    }

    fn marks_in(&self, id: FuncId) -> Vec<Mark> {
        let definition = self.program().definition(id);
        let Location { file, span } = definition.location;
        let Some(source) = self.snapshot.text(file).and_then(|text| text.get(span.range())) else {
            return Vec::new();
        };
        let function = definition.function.described();
        let mut marker =
            Marker { analysis: self, id, function, callees: FxHashMap::default(), marks: Vec::new() };
        let mut calls: FxHashMap<Name, Vec<(Position, Span)>> = FxHashMap::default();
        for (at, statement) in function.positioned_statements() {
            if let Some(Callee::Named(name)) = statement.kind.call().map(|call| call.callee) {
                calls.entry(name).or_default().push((at, statement.span));
            }
        }
        for written in applications(&Lexer::tokens_of(file, source)) {
            let Token { text: name, span, .. } = written.name;
            let mut compiled = calls.get(&name).into_iter().flatten().filter(|(_, call)| call.covers(span));
            if span == function.name_span && name == function.name {
                marker.mark_definition(&written);
            } else if let Some(&(at, _)) = compiled.next() {
                marker.mark_call(&written, Some(at));
            } else if definition.function.is_unread() && marker.is_plain_name(name, span) {
                marker.mark_call(&written, None);
            }
        }
        marker.marks
    }
}

impl Marker<'_> {
    /// Whether a name in a body that could not be lowered can only be a function's, in code that is compiled.
    fn is_plain_name(&self, name: Name, span: Span) -> bool {
        let program = self.analysis.program();
        !program.unit(self.id).macro_names.defines(name)
            && self.function.vars.iter().all(|var| var.name != Some(name))
            && program.function(self.id).conditionals.iter().all(|conditional| !conditional.covers(span))
    }

    fn mark_definition(&mut self, written: &Application) {
        let Some(contract) = self.analysis.contract(self.id) else { return };
        let (reached, first) = (Reached::Function(self.id), self.marks.len());
        if let Some(claim) = &contract.result {
            self.add(written.end, &reached, self.function.name, claim, None);
        }
        for position in 0..contract.parameters.len() {
            let name = self.function.parameter(position).map(|var| self.function.vars[var].span);
            let declared = written.arguments.iter().find(|it| name.is_some_and(|name| it.covers(name)));
            if let Some((declared, claim)) = declared.zip(contract.parameter(position))
                && !(claim.effect == Effect::Keeps && self.is_receiver(position))
            {
                self.add(declared.start, &reached, self.function.name, claim, Some(position));
            }
        }
        for mark in &mut self.marks[first..] {
            mark.is_definition = true;
        }
    }

    /// Whether a parameter is the record that the function works on. What keeps that only points back to it.
    fn is_receiver(&self, position: usize) -> bool {
        let ty = |var: &VarId| &self.function.vars[*var].ty;
        let Function { params, result, .. } = self.function;
        position == 0
            && matches!(ty(&params[0]).pointee(), Some(Type::Record(_)))
            && params[1..]
                .iter()
                .chain(result)
                .any(|var| ty(var).is_data_pointer() && ty(var) != ty(&params[0]))
    }

    /// `at` is the call's position, unless it is on a line that could not be read.
    fn mark_call(&mut self, written: &Application, at: Option<Position>) {
        let (name, analysis) = (written.name.text, self.analysis);
        let callee =
            self.callees.entry(name).or_insert_with(|| analysis.callee(self.id, Callee::Named(name)));
        let Some((reached, contract)) = callee.clone() else { return };
        if let Some(claim) = &contract.result {
            self.add(written.name.span.start, &reached, name, claim, None);
        }
        let call = at.and_then(|at| self.function.statement(at)?.kind.call());
        // A function that returns a struct takes its address first.
        let hidden = match &reached {
            Reached::Function(id) => {
                let callee = analysis.program().function(*id);
                usize::from(
                    !callee.params.is_empty()
                        && callee.parameter(0).is_none()
                        && callee.params.len() > written.arguments.len(),
                )
            }
            Reached::Model(..) => 0,
        };
        if call.is_some_and(|call| call.args.len() != hidden + written.arguments.len()) {
            return;
        }
        for (position, argument) in (hidden..).zip(&written.arguments) {
            let Some(claim) = contract.parameter(position) else { continue };
            if call.zip(at).is_none_or(|(call, at)| self.matters(claim, call.args[position], at)) {
                self.add(argument.start, &reached, name, claim, Some(position));
            }
        }
    }

    /// Nobody asks whether to free a constant, nor whether to free what was only lent to this function too.
    fn matters(&self, claim: &Claim, argument: Operand, at: Position) -> bool {
        let Some(var) = argument.var() else { return false };
        let origins = || self.analysis.origins(self.id, var, [at]);
        match claim.effect {
            Effect::Keeps => {
                let is_text = matches!(self.function.vars[var].ty.pointee(), Some(Type::Int { .. }));
                origins().iter().any(|origin| match origin.source {
                    Source::Call(_) => origin.owner != Owner::Borrowed,
                    Source::Parameter(_) | Source::Address => is_text,
                    _ => false,
                })
            }
            // The condition must be false for what is no block.
            Effect::Frees if !claim.when.is_unconditional() => {
                !origins().iter().all(|origin| matches!(origin.source, Source::Address | Source::Literal))
            }
            _ => true,
        }
    }

    fn add(&mut self, offset: u32, reached: &Reached, callee: Name, claim: &Claim, parameter: Option<usize>) {
        let is_certain = claim.when.is_unconditional();
        let (effect, is_said) = match claim.effect {
            Effect::New => (Effect::New, is_certain && names::says_allocation(&callee)),
            Effect::Frees => (Effect::Frees, names::reads_as_release(&callee)),
            Effect::Resizes => (Effect::Frees, names::says_allocation(&callee)),
            Effect::Keeps | Effect::Fills => (claim.effect, false),
            Effect::Borrows | Effect::Borrowed | Effect::Unknown => return,
        };
        if is_said {
            return;
        }
        let location = self.analysis.program().definition(self.id).locate(Span::empty(offset));
        let releaser = self.analysis.releaser(reached, claim, parameter);
        let when = match claim.effect {
            Effect::Resizes => Some("it moves the block".into()),
            _ => (!is_certain).then(|| claim.when.to_string()),
        };
        let tooltip = tooltip(
            callee,
            claim,
            releaser,
            Places { snapshot: &self.analysis.snapshot, reading: location.file },
        );
        let (function, site) = (self.function.name, claim.site);
        self.marks.push(Mark {
            location,
            effect,
            when,
            is_definition: false,
            function,
            callee,
            releaser,
            site,
            tooltip,
        });
    }
}

fn tooltip(callee: Name, claim: &Claim, releaser: Option<Name>, places: Places) -> Vec<Line> {
    let (does, done) = match claim.effect {
        Effect::New => (" returns a new block", "Allocated"),
        Effect::Fills => (" stores a new block through this pointer", "Allocated"),
        Effect::Keeps => (" keeps this pointer", "Stored"),
        Effect::Resizes => (" reallocates this block, so the old pointer may dangle", "Reallocated"),
        _ => (" frees this block", "Freed"),
    };
    let mut lines = vec![Line::default().code(&callee).text(does).then(condition(&claim.when)).text(".")];
    if let When::NotRecycled(allocator) = claim.when {
        lines.push(
            Line::default()
                .code(&allocator)
                .text(" may recycle the block, which changes nothing for the caller."),
        );
    }
    lines.extend(releaser.map(|name| Line::new("Release it with ").code(&name).text(".")));
    lines.extend(claim.site.map(|site| Line::new(done).text(" on ").then(places.link(site)).text(".")));
    lines
}

/// Those of members, as in `hooks->free(p)`, are left out. One that is not closed ends with its statement.
fn applications(tokens: &[Token]) -> Vec<Application> {
    /// With the argument that is being read.
    struct Open(Option<Application>, Range<usize>);
    let (mut found, mut open): (_, Vec<Open>) = (Vec::new(), Vec::new());
    let end_argument = |Open(application, argument): &mut Open, end: usize| {
        if let Some(application) = application.as_mut().filter(|_| argument.start < end) {
            application
                .arguments
                .push(Span::new(tokens[argument.start].span.start, tokens[end - 1].span.end));
        }
        *argument = end + 1..end + 1;
    };
    for (at, token) in tokens.iter().enumerate() {
        let text = |distance| at.checked_sub(distance).map_or("", |at| tokens[at].text.as_str());
        match token.text.as_str() {
            "(" | "[" | "{" => {
                let is_call = token.text == "("
                    && at > 0
                    && tokens[at - 1].kind == TokenKind::Identifier
                    && !matches!(text(2), "." | "->");
                let application =
                    is_call.then(|| Application { name: tokens[at - 1], arguments: Vec::new(), end: 0 });
                open.push(Open(application, at + 1..at + 1));
            }
            "," if let Some(innermost) = open.last_mut() => end_argument(innermost, at),
            ")" | "]" | "}" if let Some(mut innermost) = open.pop() => {
                end_argument(&mut innermost, at);
                found.extend(
                    innermost.0.map(|application| Application { end: token.span.end, ..application }),
                );
            }
            _ => {}
        }
    }
    found.extend(open.into_iter().filter_map(|unclosed| unclosed.0));
    found
}
