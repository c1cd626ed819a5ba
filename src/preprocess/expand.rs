//! Finds the uses of macros and their arguments, and rescans what replaces them.
//!
//! Replacements wait on a stack of contexts. A macro is not expanded again while its context is on
//! the stack, and a context is popped only when a token beyond it is asked for.

use smallvec::SmallVec;

use super::counter::is_counted;
use super::macros::{Macro, Parameters};
use super::reader::Reader;
use super::{Failure, Limit, ProblemKind, Token, TokenFlags, TokenKind};
use crate::source::Name;

#[derive(Default)]
pub struct Expansion {
    contexts: Vec<Context>,
    /// The depth of recursion.
    nesting: usize,
    /// Whether a use that expanded to nothing had white space before it.
    pending_space: bool,
    /// The end of the last token that the outermost use took from the file.
    pub file_end: u32,
    /// Emptied buffers, kept for their capacity.
    spare: Vec<Vec<Token>>,
}

struct Context {
    tokens: Vec<Token>,
    next: usize,
    origin: Origin,
    /// The tokens end in something that came to nothing, and had white space before it.
    trailing_space: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Macro(Name),
    /// The result of a built-in macro, or tokens that were read and put back.
    Other,
    /// An argument or a directive's line, which is expanded as if nothing followed it.
    Isolated,
}

/// The arguments of one use, unexpanded.
#[derive(Default)]
pub struct Arguments {
    /// With the parentheses and commas.
    tokens: Vec<Token>,
    /// The places in `tokens` of the parentheses, and of the commas that part arguments.
    separators: SmallVec<[usize; 8]>,
}

#[derive(Clone)]
pub struct ExpandedArgument {
    pub tokens: Vec<Token>,
    /// White space is left over at its end.
    pub trailing_space: bool,
}

impl Arguments {
    pub fn count(&self) -> usize {
        self.separators.len().saturating_sub(1)
    }

    /// Empty for a variadic argument that was left out.
    pub fn get(&self, index: usize) -> &[Token] {
        self.separators.get(index + 1).map_or(&[], |&end| &self.tokens[self.separators[index] + 1..end])
    }

    fn fit(&self, parameters: Parameters) -> bool {
        match parameters.count {
            0 => self.tokens.len() == 2,
            count => self.count() == count || parameters.variadic && self.count() == count - 1,
        }
    }
}

impl Expansion {
    pub fn buffer(&mut self) -> Vec<Token> {
        self.spare.pop().unwrap_or_default()
    }

    pub fn recycle(&mut self, mut buffer: Vec<Token>) {
        buffer.clear();
        self.spare.push(buffer);
    }

    fn push(&mut self, tokens: Vec<Token>, origin: Origin, trailing_space: bool) {
        self.contexts.push(Context { tokens, next: 0, origin, trailing_space });
    }
}

impl Reader<'_, '_> {
    /// The next token that comes of what is being expanded; `None` at its end.
    pub fn expanded_token(&mut self) -> Result<Option<Token>, Failure> {
        while let Some(token) = self.pending_token() {
            let may_expand =
                token.kind == TokenKind::Identifier && !token.flags.contains(TokenFlags::PAINTED);
            if !(may_expand && self.enter_macro(token)?) {
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    /// Like `expanded_token`, but leaves a macro's name as it is.
    pub fn pending_token(&mut self) -> Option<Token> {
        let context = self.live_context()?;
        let mut token = *context.tokens.get(context.next)?;
        context.next += 1;
        if std::mem::take(&mut self.expansion.pending_space) {
            token.flags |= TokenFlags::SPACE_BEFORE;
        }
        if token.kind == TokenKind::Identifier
            && matches!(self.state.macros.lookup(token.text), Some((_, true)))
        {
            token.flags |= TokenFlags::PAINTED;
        }
        Some(token)
    }

    /// Pops finished contexts, down to one that has a token or is isolated.
    fn live_context(&mut self) -> Option<&mut Context> {
        let finished = |context: &mut Context| {
            context.next == context.tokens.len() && context.origin != Origin::Isolated
        };
        while let Some(context) = self.expansion.contexts.pop_if(finished) {
            self.leave(context);
        }
        self.expansion.contexts.last_mut()
    }

    fn leave(&mut self, context: Context) {
        if let Origin::Macro(name) = context.origin {
            self.state.macros.set_expanding(name, false);
        }
        self.expansion.pending_space |= context.trailing_space;
        self.expansion.recycle(context.tokens);
    }

    /// Runs `read`, for which the input is `tokens` and nothing more.
    pub fn isolated<T>(
        &mut self,
        tokens: &[Token],
        read: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.spend(tokens.len())?;
        let mut buffer = self.expansion.buffer();
        buffer.extend_from_slice(tokens);
        let floor = self.expansion.contexts.len();
        self.expansion.pending_space = false;
        self.expansion.push(buffer, Origin::Isolated, false);
        let result = self.nested(read)?;
        while self.expansion.contexts.len() > floor
            && let Some(context) = self.expansion.contexts.pop()
        {
            self.leave(context);
        }
        self.expansion.pending_space = false;
        Ok(result)
    }

    /// Runs one level of a recursion, within the nesting limit and with stack enough.
    pub fn nested<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T, Failure>) -> Result<T, Failure> {
        self.expansion.nesting += 1;
        Limit::Nesting.check(self.expansion.nesting, self.locate(self.site.0))?;
        let result = stacker::maybe_grow(64 << 10, 1 << 20, || run(self));
        self.expansion.nesting -= 1;
        result
    }

    pub fn expand_all(&mut self, tokens: &[Token]) -> Result<Vec<Token>, Failure> {
        Ok(self.expand_argument(tokens)?.tokens)
    }

    pub fn expand_argument(&mut self, tokens: &[Token]) -> Result<ExpandedArgument, Failure> {
        self.isolated(tokens, |reader| {
            let mut expanded = reader.expansion.buffer();
            while let Some(token) = reader.expanded_token()? {
                expanded.push(token);
            }
            Ok(ExpandedArgument { tokens: expanded, trailing_space: reader.expansion.pending_space })
        })
    }

    /// If `name` begins the use of a macro, reads the rest of the use and stacks its replacement.
    pub fn enter_macro(&mut self, name: Token) -> Result<bool, Failure> {
        let Some(meaning) = self.state.macros.in_any_build(name.text) else { return Ok(false) };
        let is_contested = matches!(**meaning, Macro::Contested { .. });
        self.state.counting.is_shown |= is_counted(&name);
        let is_outermost = self.expansion.contexts.is_empty();
        let is_use = |reader: &mut Self, definition: &Macro| {
            !matches!(definition, Macro::Function(..)) || reader.parenthesis_follows()
        };
        let definition = Macro::active(meaning).cloned().filter(|it| !is_contested || is_use(self, it));
        let Some(definition) = definition else {
            self.contest(name.text, &[], is_outermost);
            return Ok(false);
        };
        let (parameters, body) = match &*definition {
            Macro::Object(body) => (None, &**body),
            Macro::Function(parameters, body) => (Some(*parameters), &**body),
            Macro::Builtin(builtin) => (builtin.parameters(), &[][..]),
            _ => return Ok(false),
        };
        let mut arguments = Arguments::default();
        if let Some(parameters) = parameters {
            if !self.parenthesis_follows() {
                return Ok(false);
            }
            arguments.tokens = self.expansion.buffer();
            let closed = self.collect_arguments(parameters, &mut arguments)?;
            if !closed || !arguments.fit(parameters) {
                self.reject_use(name, arguments);
                return Ok(true);
            }
        }

        if is_contested {
            self.contest(name.text, &arguments.tokens, is_outermost);
        }

        let mut replacement = self.expansion.buffer();
        let (origin, trailing_space) = if let Macro::Builtin(builtin) = *definition {
            replacement.extend(self.expand_builtin(builtin, name, arguments.get(0))?);
            (Origin::Other, false)
        } else {
            let trailing_space = self.substitute(name, body, parameters, &arguments, &mut replacement)?;
            self.state.macros.set_expanding(name.text, true);
            (Origin::Macro(name.text), trailing_space)
        };
        self.spend(1)?;
        if let Some(first) = replacement.first_mut() {
            first.flags.remove(TokenFlags::SPACING);
        }
        self.expansion.pending_space = name.is_spaced();
        self.expansion.push(replacement, origin, trailing_space);
        if parameters.is_some() {
            self.expansion.recycle(arguments.tokens);
        }
        Ok(true)
    }

    pub fn parenthesis_follows(&mut self) -> bool {
        match self.live_context() {
            Some(context) => context.tokens.get(context.next).is_some_and(|token| token.is("(")),
            None => self.include.is_none() && self.lexer.parenthesis_follows(),
        }
    }

    /// Returns whether the closing parenthesis was found.
    fn collect_arguments(
        &mut self,
        parameters: Parameters,
        arguments: &mut Arguments,
    ) -> Result<bool, Failure> {
        let (mut parentheses, mut braces) = (0, 0);
        loop {
            let token = match self.pending_token() {
                Some(token) => token,
                None if !self.expansion.contexts.is_empty() => return Ok(false),
                None => {
                    let Some(token) = self.file_token()? else { return Ok(false) };
                    // A half-typed use ends with its block, and does not swallow the functions below.
                    if braces == 0 && ends_block(token, arguments.tokens.last()) {
                        self.lexer.unread(token);
                        return Ok(false);
                    }
                    self.expansion.file_end = token.span.end;
                    token
                }
            };
            self.spend(1)?;
            let place = arguments.tokens.len();
            arguments.tokens.push(token);
            let in_variadic = parameters.variadic && arguments.separators.len() == parameters.count;
            let separates = match token.text.as_bytes() {
                b"(" => {
                    parentheses += 1;
                    parentheses == 1
                }
                b")" => {
                    parentheses -= 1;
                    parentheses == 0
                }
                b"," => parentheses == 1 && !in_variadic,
                brace => {
                    braces += i32::from(brace == b"{") - i32::from(brace == b"}");
                    false
                }
            };
            if separates {
                arguments.separators.push(place);
            }
            if parentheses == 0 {
                return Ok(true);
            }
        }
    }

    /// Leaves a faulty use in the text, with its name marked so that no parser accepts it.
    fn reject_use(&mut self, name: Token, mut arguments: Arguments) {
        self.report(self.site.0, ProblemKind::BadUse(name.text));
        arguments.tokens.insert(0, Token { kind: TokenKind::Invalid, ..name });
        self.expansion.push(arguments.tokens, Origin::Other, false);
    }
}

/// Whether a token is a brace that stands where the end of a block usually does.
fn ends_block(token: Token, previous: Option<&Token>) -> bool {
    token.is("}")
        && (token.flags.contains(TokenFlags::LINE_START) || previous.is_some_and(|previous| previous.is(";")))
}
