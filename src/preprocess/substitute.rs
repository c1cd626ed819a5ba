//! Builds a macro's replacement: puts in its arguments, and applies `#`, `##` and `__VA_OPT__`.

use smallvec::{SmallVec, smallvec};

use super::expand::{Arguments, ExpandedArgument};
use super::lexer::Lexer;
use super::macros::{Parameters, Piece, PieceKind, mark_evaluated};
use super::reader::{BYTES_PER_STEP, Reader};
use super::{Failure, Token, TokenFlags, TokenKind};
use crate::source::Name;

/// One use of a macro.
struct Use<'a> {
    name: Token,
    arguments: &'a Arguments,
    /// The index of the variadic parameter.
    variadic: Option<usize>,
    /// Each argument is expanded once, when it is first needed.
    expanded: SmallVec<[Option<ExpandedArgument>; 4]>,
}

impl Use<'_> {
    /// A token of the macro's body. It stands where the macro's name does.
    fn token(&self, text: Name, kind: TokenKind) -> Token {
        Token { text, kind, flags: TokenFlags::empty(), ..self.name }
    }
}

impl Reader<'_, '_> {
    /// Appends to `output`. Like the functions below, it returns whether white space is left over at
    /// the end, which shows if the result is later made a string.
    pub fn substitute(
        &mut self,
        name: Token,
        body: &[Piece],
        parameters: Option<Parameters>,
        arguments: &Arguments,
        output: &mut Vec<Token>,
    ) -> Result<bool, Failure> {
        let count = parameters.map_or(0, |parameters| parameters.count);
        let variadic = parameters.filter(|parameters| parameters.variadic).map(|_| count - 1);
        if count > 0 && !self.cursor.system {
            let mut is_evaluated: SmallVec<[bool; 8]> = smallvec![false; count];
            mark_evaluated(body, &mut is_evaluated);
            for index in (0..count).filter(|&index| !is_evaluated[index]) {
                self.drop_argument(arguments.get(index));
            }
        }
        let mut used = Use { name, arguments, variadic, expanded: smallvec![None; count] };
        let trailing_space = self.substitute_pieces(body, &mut used, output)?;
        for argument in used.expanded.into_iter().flatten() {
            self.expansion.recycle(argument.tokens);
        }
        Ok(trailing_space)
    }

    fn substitute_pieces(
        &mut self,
        pieces: &[Piece],
        used: &mut Use,
        output: &mut Vec<Token>,
    ) -> Result<bool, Failure> {
        // Whether the left operand of a `##` here has a token, and whether empty pieces left a space.
        let (mut has_left, mut spaced) = (false, false);
        for (index, piece) in pieces.iter().enumerate() {
            let start = output.len();
            let is_operand = piece.pasted || pieces.get(index + 1).is_some_and(|next| next.pasted);
            let trailing_space = self.append_piece(piece, is_operand, used, output)?;
            self.spend(1 + weight(&output[start..]))?;

            let [starts_empty, ends_empty] = self.placemarkers(piece, used)?;
            has_left &= piece.pasted && !(starts_empty && output.len() > start);
            spaced |= piece.spaced && !piece.pasted;
            let is_variadic =
                matches!(piece.kind, PieceKind::Parameter(index) if Some(index) == used.variadic);
            if has_left && is_variadic && !piece.stringified && output[start - 1].is(",") {
                if self.drops_comma(used) {
                    output.pop();
                    has_left = false;
                }
            } else if let Some(first) = output.get_mut(start) {
                first.flags.remove(TokenFlags::SPACING);
                first.flags.set(TokenFlags::SPACE_BEFORE, std::mem::take(&mut spaced));
                if has_left {
                    self.paste(output, start)?;
                }
                has_left = !ends_empty;
            }
            spaced |= trailing_space;
        }
        Ok(spaced)
    }

    /// Whether a `__VA_OPT__` starts, and whether it ends, with a placemarker: an argument that came to
    /// nothing. A `##` on that side then joins nothing.
    fn placemarkers(&mut self, piece: &Piece, used: &mut Use) -> Result<[bool; 2], Failure> {
        let PieceKind::Optional(pieces) = &piece.kind else { return Ok([false; 2]) };
        let operands = || pieces.chunk_by(|_, next| next.pasted);
        let mut is_empty = |chain: Option<&[Piece]>| {
            let written = |it: &Piece| match it.kind {
                PieceKind::Parameter(index) if !it.stringified => Some(index),
                _ => None,
            };
            Ok::<_, Failure>(match chain.filter(|_| !piece.stringified) {
                Some([only]) if let Some(index) = written(only) => {
                    self.expanded_argument(used, index)?.tokens.is_empty()
                }
                Some(chain) => chain
                    .iter()
                    .all(|it| written(it).is_some_and(|index| used.arguments.get(index).is_empty())),
                None => false,
            })
        };
        Ok([is_empty(operands().next())?, is_empty(operands().next_back())?])
    }

    fn append_piece(
        &mut self,
        piece: &Piece,
        is_operand: bool,
        used: &mut Use,
        output: &mut Vec<Token>,
    ) -> Result<bool, Failure> {
        let start = output.len();
        let mut trailing_space = false;
        match piece.kind {
            PieceKind::Token(text, kind) => {
                let mut token = used.token(text, kind);
                token.flags.set(TokenFlags::DIGRAPH, piece.is_digraph);
                output.push(token);
            }
            PieceKind::Parameter(index) if is_operand || piece.stringified => {
                output.extend_from_slice(used.arguments.get(index));
            }
            PieceKind::Parameter(index) => {
                let argument = self.expanded_argument(used, index)?;
                output.extend_from_slice(&argument.tokens);
                trailing_space = argument.trailing_space;
            }
            PieceKind::Optional(ref pieces) => {
                if let Some(index) = used.variadic
                    && !self.expanded_argument(used, index)?.tokens.is_empty()
                {
                    self.substitute_pieces(pieces, used, output)?;
                }
            }
        }
        if piece.stringified {
            let operand = &output[start..];
            self.spend(weight(operand))?;
            let mut string = used.token(Name::from(&stringify(operand)), TokenKind::String);
            let inherited = TokenFlags::LINE_NUMBER | TokenFlags::COUNTED;
            string.flags = operand.iter().map(|token| token.flags & inherited).collect();
            output.truncate(start);
            output.push(string);
        }
        Ok(trailing_space)
    }

    fn expanded_argument<'a>(
        &mut self,
        used: &'a mut Use,
        index: usize,
    ) -> Result<&'a ExpandedArgument, Failure> {
        Ok(match &mut used.expanded[index] {
            Some(expanded) => expanded,
            unexpanded => unexpanded.insert(self.expand_argument(used.arguments.get(index))?),
        })
    }

    /// GNU's `, ## __VA_ARGS__` drops the comma when the variadic argument is left out. An empty
    /// one counts as left out only where it is the sole argument, and ISO C was not asked for.
    fn drops_comma(&mut self, used: &Use) -> bool {
        match used.variadic {
            Some(0) => {
                used.arguments.get(0).is_empty()
                    && self.state.macros.get(Name::from("__STRICT_ANSI__")).is_none()
            }
            variadic => variadic == Some(used.arguments.count()),
        }
    }

    /// Joins the token at `right` to the one before it. Two that make no token stay apart.
    fn paste(&mut self, output: &mut Vec<Token>, right: usize) -> Result<(), Failure> {
        let (first, second) = (output[right - 1], output[right]);
        let text = [first.spelling(), second.spelling()].concat();
        self.spend(text.len() / BYTES_PER_STEP)?;
        let Some(joined) = Lexer::new(first.file, &text, 0).token() else { return Ok(()) };
        if joined.span.range() == (0..text.len()) {
            if (first.flags | second.flags).contains(TokenFlags::LINE_NUMBER) {
                self.depend_on_line();
            }
            let flags = (first.flags & TokenFlags::SPACING)
                | (joined.flags & TokenFlags::DIGRAPH)
                | ((first.flags | second.flags) & TokenFlags::COUNTED);
            output[right - 1] = Token { text: joined.text, kind: joined.kind, flags, ..first };
            output.remove(right);
        }
        Ok(())
    }
}

/// The steps that making these tokens counts as. Length counts, since later layers spell them out.
fn weight(tokens: &[Token]) -> usize {
    tokens.iter().map(|token| 1 + token.text.len() / BYTES_PER_STEP).sum()
}

fn stringify(tokens: &[Token]) -> String {
    let mut string = String::from('"');
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && token.is_spaced() {
            string.push(' ');
        }
        match token.kind {
            TokenKind::String | TokenKind::Character => string.push_str(&escape(&token.text)),
            _ => string.push_str(token.spelling()),
        }
    }
    string + "\""
}

/// The text as it is written inside a string literal.
pub fn escape(text: &str) -> String {
    text.replace('\\', r"\\").replace('"', "\\\"")
}
