//! The fix that adds a missing release.

mod source;

use self::source::{Source, words};
use super::insertion::{edits, following, insert_statement, preceding};
use super::{Edit, Fix, Remedy};
use crate::ir::{FuncId, PointId, Program, Type, Var, VarId};
use crate::ownership::{Condition, Doubt, InsertionPoint, Preparation, Release, Repair};
use crate::source::{Location, Span};

const RESULT_NAMES: [&str; 4] = ["result", "ret", "retval", "saved_result"];
const ARGUMENT_NAMES: [&str; 4] = ["argument", "argument2", "argument3", "argument4"];

/// `text` is that of the function's file. `None` if some release cannot be written so that it compiles.
pub fn release_fix(program: &Program, id: FuncId, text: &str, repair: &Repair) -> Option<Remedy> {
    let source = Source { unit: program.unit(id), definition: program.definition(id), text };
    let edits: Option<Vec<_>> = repair.releases.iter().map(|release| source.edits(release)).collect();
    let mut edits = edits?.concat();
    edits.sort();
    edits.dedup();
    let title = match repair.releases.first()? {
        Release { spot: InsertionPoint::AroundCall(..), releaser, .. } => {
            format!("Pass the result to `{releaser}`")
        }
        release @ Release { condition: Condition::Status { .. }, .. } => {
            format!("Add `{}`", source.statement(release)?)
        }
        release => format!("Add `{}({});`", release.releaser, source.pointer(release)?),
    };
    if edits.windows(2).any(|pair| pair[0].location.span.end >= pair[1].location.span.start) {
        return None;
    }
    // Only one unit's copy of a function in a header has been judged.
    let is_copy =
        |other: FuncId| other != id && program.definition(other).location == source.definition.location;
    let is_shared =
        source.definition.location.file != source.unit.file && program.function_ids().any(is_copy);
    let doubt = repair.doubt.or(is_shared.then_some(Doubt::Configuration));
    Some(Remedy { fix: Fix { title, edits }, review: doubt.map(reason) })
}

fn reason(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Parallel => "another thread may still use the block",
        Doubt::Configuration => "another configuration has other code here",
        Doubt::Unread => "some of the code could not be read exactly",
        Doubt::Layout => "the layout of the target's types is not known",
        Doubt::Budget => "there are too many paths to check them all",
        Doubt::ReturnsTwice => "a `longjmp` may run the code again",
        Doubt::NotOwned => "the block comes from, or goes to, code or memory that could not be followed",
        Doubt::MayBeReleased => "a `realloc` to no bytes would have released the block already",
        Doubt::Compared => "the pointer is compared afterwards",
        Doubt::ReleaserDoesMore => "the releaser may do more than release",
        Doubt::Output => "closing the stream writes its output",
        Doubt::Errno => "closing may change `errno` before it is read",
        Doubt::Fork => "closing may move an offset that a child process shares",
        Doubt::Strtok => "a caller's `strtok` may go on in the block",
        Doubt::OpenProgram => "code outside the project may set or keep the member",
        Doubt::SharedMember => "other code may keep the member's block",
        Doubt::CopiedRecord => "the record may be copied, or seen under another type",
        Doubt::UnsetMember => "some record may not have the member set",
    }
}

impl Source<'_> {
    fn edits(&self, release: &Release) -> Option<Vec<Edit>> {
        if !(release.is_declared_above || self.has_no_declaration_below(release.releaser))
            || words(&release.pointer).any(|word| self.is_macro(word))
            || self.follows_pragma(release.spot.point())
        {
            return None;
        }
        let statement = self.statement(release)?;
        let mut edits = match (release.spot, release.preparation) {
            (_, Some(Preparation::Hoist { before, call })) => self.hoisted(release, before, call, &statement),
            (InsertionPoint::At(point), _)
                if !self.allows_late_declarations() && self.precedes_declaration(point) =>
            {
                None
            }
            (InsertionPoint::At(point), _) => insert_statement(self.definition, self.text, point, &statement),
            (InsertionPoint::InReturn(point), _) => self.in_return(point, &statement),
            (InsertionPoint::AroundCall(point, call), _) => {
                let (whole, call) = (self.locate(point), self.definition.locate(call).span);
                let is_alone = self.text.get(call.end as usize..whole.span.end as usize)?.trim() == ";";
                let insertions = vec![(call.start, opening(release)), (call.end, ")".into())];
                edits(self.text, whole, insertions, false)
                    .filter(|_| is_alone && !self.starts_with_macro(call))
            }
        }?;
        match release.preparation {
            Some(Preparation::Initialise) => edits.push(self.initialiser(release.route.root)?),
            Some(Preparation::Save { after }) => {
                let name = self.definition.function.vars[release.route.root].name?;
                let copy = format!("void *{} = {name};", self.pointer(release)?);
                edits.extend(
                    insert_statement(self.definition, self.text, after, &copy)
                        .filter(|_| !self.is_macro(&name))?,
                );
            }
            Some(Preparation::Hoist { .. }) | None => {}
        }
        Some(edits)
    }

    /// What the release calls its pointer.
    fn pointer(&self, release: &Release) -> Option<String> {
        match release.preparation {
            Some(Preparation::Save { .. }) => {
                let name = self.definition.function.vars[release.route.root].name?;
                self.new_name(["start", "block"].map(|suffix| format!("{name}_{suffix}")))
            }
            Some(Preparation::Hoist { .. }) => self.new_name(ARGUMENT_NAMES.map(String::from)),
            Some(Preparation::Initialise) | None => Some(release.pointer.clone()),
        }
    }

    fn statement(&self, release: &Release) -> Option<String> {
        let (pointer, vars) = (self.pointer(release)?, &self.definition.function.vars);
        let guard = match release.condition {
            Condition::Always => String::new(),
            Condition::NotNull => format!("if ({pointer}) "),
            Condition::RootNotNull => format!("if ({}) ", vars[release.route.root].name?),
            Condition::Status { var, is_equal, value, origin } => {
                let value =
                    self.enumerator(origin, var, value).map_or_else(|| value.to_string(), String::from);
                let name = vars[var].name.filter(|name| !self.is_macro(name))?;
                format!("if ({name} {} {value}) ", if is_equal { "==" } else { "!=" })
            }
        };
        Some(format!("{guard}{}{pointer});", opening(release)))
    }

    /// Turns `use(make());` into `char *argument = make(); use(argument); release;`.
    fn hoisted(&self, release: &Release, before: PointId, call: Span, statement: &str) -> Option<Vec<Edit>> {
        let (function, name) = (&self.definition.function, self.pointer(release)?);
        let (whole, call) = (self.locate(before), self.definition.locate(call).span);
        let (written, unbraced) = (self.text.get(whole.span.range())?, function.points[before].unbraced);
        let declares = |var: &Var| function.points[before].span.contains(var.span.start);
        let mut declared = function.vars.iter().filter(|var| declares(var)).filter_map(|var| var.name);
        if words(written).any(|word| self.unit.macro_names.takes_arguments(word.into()))
            || declared.any(|name| words(&self.text[call.range()]).any(|word| word == name.as_str()))
            || !(unbraced || self.can_declare_before(whole.span))
            || self.follows_pragma(before)
            || self.starts_with_macro(call)
        {
            return None;
        }
        let is_text = matches!(
            function.vars[release.route.root].ty.pointee(),
            Some(Type::Int { size: 1, signed: true })
        );
        let declaration =
            format!("{} *{name} = {};", if is_text { "char" } else { "void" }, &self.text[call.range()]);
        let insertions = vec![
            preceding(self.text, whole.span, &declaration),
            (call.start, name),
            following(self.text, whole.span, statement),
        ];
        let mut edits = edits(self.text, whole, insertions, unbraced)?;
        edits.iter_mut().find(|edit| edit.location.span.start == call.start)?.location.span.end = call.end;
        Some(edits)
    }

    /// Turns the declarator `*name` into `*name = NULL`.
    fn initialiser(&self, var: VarId) -> Option<Edit> {
        let function = &self.definition.function;
        let Location { file, span } = self.definition.locate(function.vars[var].span);
        let is_plain = self.text.get(span.range())? == function.vars[var].name?.as_str()
            && self.text[span.end as usize..].trim_start().starts_with([';', ',']);
        let is_in_body = function.points.first()?.offset() <= function.vars[var].span.start;
        let text = if self.is_macro("NULL") { " = NULL" } else { " = 0" }.into();
        (is_plain && is_in_body)
            .then_some(Edit { location: Location { file, span: Span::empty(span.end) }, text })
    }

    /// Turns `return value;` into `T result = value; release; return result;`. That gets a block of its
    /// own unless it ends one that can take a declaration there.
    fn in_return(&self, point: PointId, release: &str) -> Option<Vec<Edit>> {
        let whole = self.locate(point);
        let value = self.text.get(whole.span.range())?.strip_prefix("return")?.trim_start();
        if has_comma_operator(value) {
            return None;
        }
        let name = self.new_name(RESULT_NAMES.map(String::from))?;
        let declaration = format!("{}{name} = ", self.result_type()?);
        let unbraced = self.definition.function.points[point].unbraced;
        let ends_block = self.text[whole.span.end as usize..].trim_start().starts_with('}');
        let insertions = if unbraced || (ends_block && self.can_declare_before(whole.span)) {
            let rest = [release, &format!("return {name};")].map(|it| following(self.text, whole.span, it));
            [(whole.span.start, declaration)].into_iter().chain(rest).collect()
        } else {
            vec![
                (whole.span.start, format!("{{ {declaration}")),
                (whole.span.end, format!(" {release} return {name}; }}")),
            ]
        };
        let mut edits = edits(self.text, whole, insertions, unbraced)?;
        let keyword = edits.iter_mut().find(|edit| edit.location.span.start == whole.span.start)?;
        keyword.location.span.end = whole.span.end - value.len() as u32;
        Some(edits)
    }
}

/// The call up to its pointer.
fn opening(release: &Release) -> String {
    format!("{}({}", release.releaser, if release.is_cast { "(void *)" } else { "" })
}

/// Errs towards yes, since it does not look into literals.
fn has_comma_operator(expression: &str) -> bool {
    let mut depth = 0;
    let is_outermost_comma = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth <= 0
    };
    expression.chars().any(is_outermost_comma)
}
