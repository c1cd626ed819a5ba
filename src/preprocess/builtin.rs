//! The macros that have no definition in C: `__LINE__`, `_Pragma`, `__has_include` and their kin.

use std::sync::{Arc, LazyLock};

use super::counter::is_counted;
use super::macros::{Macro, Parameters};
use super::reader::{Reader, STEPS_PER_CHANGE};
use super::substitute::escape;
use super::table::Binding;
use super::{Failure, Token, TokenFlags, TokenKind, features};
use crate::source::{FileId, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    /// With its next value.
    Counter(u32),
    /// A date or a time. It is fixed, so that every run gives the same tokens.
    Moment(&'static str),
    Pragma,
    HasInclude {
        next: bool,
    },
    HasEmbed,
    HasAttribute,
    HasStandardAttribute,
    HasFunction,
}

pub static BINDINGS: LazyLock<Vec<Binding>> = LazyLock::new(|| {
    let builtins = [
        ("__LINE__", Builtin::Line),
        ("__FILE__", Builtin::File),
        ("__FILE_NAME__", Builtin::FileName),
        ("__BASE_FILE__", Builtin::BaseFile),
        ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
        ("__COUNTER__", Builtin::Counter(0)),
        ("__DATE__", Builtin::Moment("\"Jan  1 1970\"")),
        ("__TIME__", Builtin::Moment("\"00:00:00\"")),
        ("__TIMESTAMP__", Builtin::Moment("\"Thu Jan  1 00:00:00 1970\"")),
        ("_Pragma", Builtin::Pragma),
        ("__has_include", Builtin::HasInclude { next: false }),
        ("__has_include_next", Builtin::HasInclude { next: true }),
        ("__has_embed", Builtin::HasEmbed),
        ("__has_attribute", Builtin::HasAttribute),
        ("__has_cpp_attribute", Builtin::HasAttribute),
        ("__has_c_attribute", Builtin::HasStandardAttribute),
        ("__has_builtin", Builtin::HasFunction),
    ];
    let answers = ["__STDC_EMBED_NOT_FOUND__", "__STDC_EMBED_FOUND__", "__STDC_EMBED_EMPTY__"];
    let answers = answers.into_iter().zip((0..).map(Macro::number));
    let macros = builtins.into_iter().map(|(name, builtin)| (name, Macro::Builtin(builtin))).chain(answers);
    macros.map(|(name, definition)| (Name::from(name), Some(Arc::new(definition)))).collect()
});

impl Builtin {
    pub fn parameters(self) -> Option<Parameters> {
        use Builtin::{HasAttribute, HasEmbed, HasFunction, HasInclude, HasStandardAttribute, Pragma};
        matches!(
            self,
            Pragma | HasInclude { .. } | HasEmbed | HasAttribute | HasStandardAttribute | HasFunction
        )
        .then_some(Parameters { count: 1, variadic: true })
    }
}

impl Reader<'_, '_> {
    pub fn expand_builtin(
        &mut self,
        builtin: Builtin,
        name: Token,
        operand: &[Token],
    ) -> Result<Option<Token>, Failure> {
        let token =
            |text: &str, kind| Token { text: Name::from(text), kind, flags: TokenFlags::empty(), ..name };
        let number = |value: i64| token(&value.to_string(), TokenKind::Number);
        let string = |text: &str| token(&format!("\"{}\"", escape(text)), TokenKind::String);
        let path = |file: FileId| file.path().to_string_lossy();
        self.state.counting.is_shown |= operand.iter().any(is_counted);
        Ok(Some(match builtin {
            Builtin::Line => {
                let line = i64::from(self.header.source.text.line_number(name.span.start)) + 1;
                Token { flags: TokenFlags::LINE_NUMBER, ..number(line + self.cursor.line_shift) }
            }
            Builtin::File => {
                self.state.history.uses_file_name = true;
                match self.cursor.presumed_name {
                    Some(literal) => token(&literal, TokenKind::String),
                    None => string(&path(name.file)),
                }
            }
            Builtin::FileName => string(&name.file.path().file_name().unwrap_or_default().to_string_lossy()),
            Builtin::BaseFile => {
                self.state.reusable = false;
                string(&path(self.state.main))
            }
            Builtin::IncludeLevel => {
                self.state.reusable = false;
                number(self.depth as i64)
            }
            Builtin::Counter(value) => {
                self.spend(STEPS_PER_CHANGE)?;
                self.state.macros.set_counter(value + 1);
                self.state.counting.issued += 1;
                Token { flags: TokenFlags::COUNTED, ..number(value.into()) }
            }
            Builtin::Moment(literal) => token(literal, TokenKind::String),
            Builtin::Pragma => return self.pragma_operator(operand).map(|()| None),
            Builtin::HasInclude { next } => {
                self.state.reusable = false;
                let directive = self.computed_include(operand, next, name.span)?;
                let found =
                    directive.and_then(|directive| self.state.files.find(&directive.request(self.header)));
                number(found.is_some().into())
            }
            Builtin::HasEmbed => {
                self.state.reusable = false;
                let directive = self.computed_include(operand, false, name.span)?;
                let is_empty =
                    directive.and_then(|it| self.state.files.is_empty_resource(&it.request(self.header)));
                let has = |words: &[&str]| {
                    operand
                        .windows(words.len())
                        .any(|it| it.iter().map(|it| it.text.trim_matches('_')).eq(words.iter().copied()))
                };
                number(match is_empty {
                    // No vendor's parameter is supported.
                    Some(_) if has(&[":", ":"]) => 0,
                    Some(is_empty) => 1 + i64::from(is_empty || has(&["limit", "(", "0", ")"])),
                    None => 0,
                })
            }
            Builtin::HasAttribute => number(features::attribute(&self.expand_all(operand)?, true)),
            Builtin::HasStandardAttribute => number(features::attribute(&self.expand_all(operand)?, false)),
            Builtin::HasFunction => number(features::has_builtin(&self.expand_all(operand)?).into()),
        }))
    }
}
