//! What an undeclared name most likely is, judging by what stands around it. A missing header
//! leaves many of them: types, attribute macros and loop macros.

use super::{Context, Keyword, Meaning, Renderer};
use crate::preprocess::{TokenFlags, TokenKind};

/// In tokens. Looking no further keeps nested calls linear.
const MAX_MACRO_USE_LENGTH: usize = 192;

impl Renderer<'_> {
    pub(super) fn note_macro(&mut self) {
        self.out.guessed_macro.get_or_insert(self.at);
    }

    pub(super) fn skip_macro(&mut self) {
        self.note_macro();
        self.at += 1;
    }

    fn is_undeclared(&self, at: usize) -> bool {
        self.meaning(at) == Some(Meaning::Undeclared)
    }

    fn after_arguments(&self, name: usize) -> usize {
        let ahead = self.tokens.before(name + MAX_MACRO_USE_LENGTH);
        let end = if ahead.text(name + 1) == "(" { ahead.after_group(name + 1) } else { name + 1 };
        if end < ahead.0.len() { end } else { name + 1 }
    }

    fn after_stars(&self, start: usize) -> usize {
        let continues = |at| {
            self.tokens.text(at) == "*"
                || matches!(self.tokens.keyword(at), Some(Keyword::Modifier(_) | Keyword::Inert))
        };
        (start..).find(|&at| !continues(at)).unwrap_or(start)
    }

    /// The `*)` of `(Name *)`, or the `(*)` of `Name (*)(int)`, which follow no value.
    pub(super) fn is_abstract_pointer(&self, at: usize) -> bool {
        let mut start = at;
        if self.tokens.text(at) == "(" {
            start += if self.is_undeclared(at + 1) { 2 } else { 1 };
        }
        let end = self.after_stars(start);
        end > start && matches!(self.tokens.text(end), ")" | "," | "")
    }

    /// `(*name)(`, after a type.
    fn is_function_pointer(&self, at: usize) -> bool {
        let text = |ahead| self.tokens.text(at + ahead);
        (text(0), text(1), text(3)) == ("(", "*", ")") && matches!(text(4), "(" | "[")
    }

    /// At the start of a statement.
    pub(super) fn looks_like_declaration(&self) -> bool {
        let next = self.at + 1;
        let name = self.after_stars(next);
        if self.tokens.is_word(next) || self.is_function_pointer(next) {
            return self.tokens.keyword(next).is_none_or(Keyword::is_specifier);
        }
        if name > next {
            return self.tokens.is_word(name) || self.is_function_pointer(name);
        }
        // `g_autoptr(T) p = ...`, `STACK_OF(T) *p;`, `LIST_HEAD(, entry) head;`
        let after = self.after_arguments(self.at);
        let name = self.after_stars(after);
        let has_one_argument = after == next + 3;
        after > next
            && self.tokens.name(name).is_some()
            && match self.tokens.text(name + 1) {
                ";" | "," => true,
                "=" | "[" => has_one_argument || self.is_undeclared(name),
                _ => false,
            }
    }

    /// `each(item, list) statement`.
    pub(super) fn is_loop_macro(&self) -> bool {
        if self.peek(1) != "(" || !self.is_undeclared(self.at) {
            return false;
        }
        let after = self.after_arguments(self.at);
        self.tokens.text(after) == "{" || self.tokens.is_word(after)
    }

    /// `BEGIN_CRITICAL`, alone on its line.
    pub(super) fn is_statement_macro(&self) -> bool {
        let next = self.at + 1;
        let is_alone = [self.at, next].iter().all(|&at| self.tokens.has_flag(at, TokenFlags::LINE_START));
        (self.peek(1) == "{" || (is_alone && (self.tokens.is_word(next) || self.peek(1) == "}")))
            && self.is_undeclared(self.at)
    }

    /// The `CONTEXT_` of `f(CONTEXT_ x)`, which stands for an argument and its comma.
    pub(super) fn is_macro_before_operand(&self) -> bool {
        self.tokens.name(self.at + 1).is_some() && is_macro_like(self.text()) && self.is_undeclared(self.at)
    }

    /// `(Name)` in front of an operand.
    pub(super) fn looks_like_cast(&self) -> bool {
        if self.peek(2) != ")" || !self.is_undeclared(self.at + 1) {
            return false;
        }
        match (self.tokens.kind(self.at + 3), self.peek(3)) {
            (_, "{" | "(" | "!" | "~") => true,
            // People write `(T)*p` and `(n) * m`.
            (_, "*" | "&" | "-") => !self.tokens.has_flag(self.at + 4, TokenFlags::SPACE_BEFORE),
            (kind, _) => kind.is_some_and(|kind| kind != TokenKind::Punctuator),
        }
    }

    /// Passes over `EXPORT` or `PRINTF(1, 2)` in front of the real specifiers.
    pub(super) fn skip_macro_before_specifier(&mut self) -> bool {
        let after = self.after_arguments(self.at);
        let is_macro = match self.tokens.keyword(after) {
            Some(keyword) => {
                keyword.is_type() || matches!(self.tokens.text(after), "static" | "extern" | "inline")
            }
            None => {
                let declarator_follows =
                    self.tokens.name(after + 1).is_some() || self.tokens.text(after + 1) == "*";
                declarator_follows && (self.meaning(after) == Some(Meaning::Type) || self.shouts_over(after))
            }
        };
        if is_macro {
            self.note_macro();
            self.at = after;
        }
        is_macro
    }

    /// Whether the current name looks more like a macro than the undeclared name at `other` does.
    fn shouts_over(&self, other: usize) -> bool {
        self.is_undeclared(other)
            && is_macro_like(self.text())
            && !is_macro_like(self.tokens.text(other))
            && !is_macro_like(self.tokens.text(other + 1))
    }

    /// The end of the type that starts here with a name that is no known typedef, if one does.
    pub(super) fn guess_type(&self, context: Context, has_modifiers: bool) -> Option<usize> {
        let next = self.at + 1;
        let starts_declarator = |at| {
            self.tokens.text(at) == "*"
                || self.is_function_pointer(at)
                || (self.tokens.is_word(at)
                    && self.tokens.keyword(at).is_none_or(|word| !word.takes_operand()))
        };
        if starts_declarator(next) {
            return Some(next);
        }
        let after = self.after_arguments(self.at);
        if after > next && starts_declarator(after) && self.is_undeclared(self.at) {
            return Some(after);
        }
        let stands_alone = match context {
            Context::TypeName | Context::Parameter => true,
            Context::Member => !has_modifiers && self.tokens.text(after) == ";",
            Context::File | Context::Block => false,
        };
        stands_alone.then_some(if context == Context::Member { after } else { next })
    }

    /// The `CALLBACK` of `int CALLBACK name` or `void (CALLBACK *name)()`.
    pub(super) fn is_macro_before_name(&self) -> bool {
        let next = self.at + 1;
        let precedes_name = self.tokens.name(next).is_some()
            && (is_macro_like(self.text()) || !is_macro_like(self.tokens.text(next)));
        (precedes_name || self.tokens.text(next) == "*") && self.is_undeclared(self.at)
    }

    /// The `UNUSED` of `int name UNUSED`.
    pub(super) fn is_macro_after_declarator(&self) -> bool {
        is_macro_like(self.text()) && self.is_undeclared(self.at)
    }
}

/// Whether a name is written as most macros are.
pub fn is_shouted(name: &str) -> bool {
    !name.bytes().any(|byte| byte.is_ascii_lowercase())
}

fn is_macro_like(name: &str) -> bool {
    name.starts_with('_') || (name.len() > 1 && is_shouted(name))
}
