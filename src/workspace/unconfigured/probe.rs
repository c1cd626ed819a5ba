//! Answers the questions that a build asks of its compiler, by reading the test programs as any other C.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::survey::{Survey, System};
use crate::budget::Cancel;
use crate::ir::{Callee, Operand, Type};
use crate::lower::lower_unit;
use crate::preprocess::{Expanded, ProblemKind, Source, TokenKind, preprocess};
use crate::source::{FileId, Name, Text};
use crate::workspace::flags::Flags;
use crate::workspace::store::Store;

/// This machine, as a build sees it.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub survey: &'a Survey,
    pub store: &'a Store,
}

/// A test program that compiles.
#[derive(Clone, Copy)]
pub struct Compiled {
    /// The constant that it passes to `printf`, as one that measures a type does.
    pub prints: Option<i64>,
}

/// A test program and the options that it is given.
pub type Question = (String, Vec<String>);

impl Probe<'_> {
    pub fn has_header(self, name: &str, options: &[String]) -> bool {
        self.system(&flags_of(options).include).header(name, 0).is_some()
    }

    /// Whether the C library has a function.
    pub fn has_function(self, name: &str) -> bool {
        self.survey.has_name(&name.to_ascii_uppercase(), self.store)
    }

    /// Whether some text declares a name, or defines it as a macro.
    pub fn declares(self, text: &str, name: &str, options: &[String]) -> bool {
        let question = question(text, options);
        let known = self.survey.declared.get(&question).map(|names| names.clone());
        let names = known.or_else(|| {
            let names = Arc::new(names_in(&self.expand_whole(&question)?));
            self.survey.declared.insert(question, names.clone());
            Some(names)
        });
        names.is_some_and(|names| names.contains(&Name::from(name)))
    }

    pub fn size_of(self, ty: &str, text: &str, options: &[String]) -> Option<i64> {
        let headers = "#include <stddef.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <sys/types.h>";
        self.compile(
            &format!("{text}\n{headers}\nint main(void) {{ printf(\"%d\", (int)sizeof({ty})); }}"),
            options,
        )?
        .prints
    }

    pub fn has_member(self, ty: &str, member: &str, text: &str, options: &[String]) -> bool {
        self.compile(
            &format!("{text}\nint main(void) {{ {ty} *it = 0; return sizeof it->{member}; }}"),
            options,
        )
        .is_some()
    }

    /// A program passes if all that it names is declared and would link. Types are not checked.
    pub fn compile(self, text: &str, options: &[String]) -> Option<Compiled> {
        let question = question(text, options);
        if let Some(known) = self.survey.compiled.get(&question) {
            return *known;
        }
        let answer = self.check(self.expand_whole(&question)?).filter(|_| !text.contains("asm"));
        self.survey.compiled.insert(question, answer);
        answer
    }

    fn check(self, mut expanded: Expanded) -> Option<Compiled> {
        if expanded
            .problems
            .iter()
            .any(|problem| matches!(problem.kind, ProblemKind::Error(_) | ProblemKind::BadUse(_)))
        {
            return None;
        }
        // So that a call of an undeclared function is a flaw.
        expanded.lacks_headers = true;
        let lowered = lower_unit(
            &expanded,
            self.survey.toolchain.layout,
            |_| false,
            None,
            &Default::default(),
            &Cancel::default(),
        )
        .ok()?;
        let unit = lowered.unit();
        let own = || unit.definitions.iter().filter(|it| !it.system).map(|it| &it.function);
        let calls = || own().flat_map(|it| it.statements()).filter_map(|it| it.kind.call());
        let links = |name: Name| {
            unit.prototypes.get(&name).is_some_and(|it| it.system)
                || name.starts_with("__builtin_")
                || own().any(|it| it.name == name)
                || self.has_function(&name)
        };
        let is_sound = own().all(|it| it.flaw.is_none())
            && calls().all(|call| !matches!(call.callee, Callee::Named(name) if !links(name)));
        // A negative length, which is how such programs assert, is read as one that is not constant.
        let is_unsized = |ty: &Type| matches!(ty, Type::Array { length: None, .. });
        let variables = unit.globals.iter().filter(|it| it.defined).chain(own().flat_map(|it| &it.statics));
        let asserts = variables
            .map(|it| &it.ty)
            .chain(own().flat_map(|it| it.vars.iter().map(|var| &var.ty)))
            .any(is_unsized);
        let prints = calls().find_map(|call| match (&call.callee, &call.args[..]) {
            (Callee::Named(name), &[_, Operand::Int(number)]) if *name == "printf" => Some(number),
            _ => None,
        });
        (is_sound && !asserts).then_some(Compiled { prints })
    }

    /// A question that lacks a header fails, and is not remembered, since the header may yet be installed.
    fn expand_whole(self, question: &Question) -> Option<Expanded> {
        self.expand(question).filter(|expanded| !expanded.lacks_headers)
    }

    pub(super) fn expand(self, (text, options): &Question) -> Option<Expanded> {
        let flags = flags_of(options);
        let main = Source::new(
            FileId::new(Path::new("<probe>")),
            Arc::new(Text::new(flags.directives() + text + "\n")),
        );
        let preludes = std::slice::from_ref(&self.survey.toolchain.predefined);
        let expanded =
            preprocess(&Arc::new(main), preludes, &self.system(&flags.include), &Cancel::default());
        expanded.ok()
    }

    fn system(&self, first: &[PathBuf]) -> System<'_> {
        let toolchain = &self.survey.toolchain;
        let first = first.iter().filter(|folder| !toolchain.folders.contains(folder));
        System { toolchain, folders: first.chain(&toolchain.folders).cloned().collect(), store: self.store }
    }
}

pub fn names_in(expanded: &Expanded) -> FxHashSet<Name> {
    let declared =
        expanded.tokens.iter().filter(|token| token.kind == TokenKind::Identifier).map(|token| token.text);
    declared.chain(expanded.macro_names.all()).collect()
}

/// `#include` for each of some headers.
pub fn includes<'a>(headers: impl IntoIterator<Item = &'a str>) -> String {
    headers.into_iter().filter(|name| !name.is_empty()).map(|name| format!("#include <{name}>\n")).collect()
}

fn question(text: &str, options: &[String]) -> Question {
    (text.into(), super::reading::relevant(options, Path::new("/")))
}

fn flags_of(options: &[String]) -> Flags {
    let mut flags = Flags::default();
    flags.read(super::reading::relevant(options, Path::new("/")), Path::new("/"), Path::new(""));
    flags
}
