//! What a `printf` format does with the arguments after it.

use crate::ir::{Formatting, Signature, Type};
use crate::preprocess::TokenKind;
use crate::syntax::Node;

/// What may stand between a `%` and its conversion.
const MODIFIERS: &str = "0123456789$#-+ '.*IhlLqjzt";
/// Those of ISO C, POSIX and glibc that take a number.
const NUMERIC_CONVERSIONS: &str = "diouxXbBeEfFgGaAcCp";

/// `arguments` are those of a call as it is written.
pub fn formatting<'t>(
    signature: &Signature,
    arguments: impl Iterator<Item = Node<'t>> + Clone,
) -> Formatting {
    let has_string = |node: Node| node.tokens().iter().any(|token| token.kind == TokenKind::String);
    let position = match &signature.params {
        Some(params)
            if signature.variadic
                && matches!(params.last().and_then(Type::pointee), Some(Type::Int { .. })) =>
        {
            Some(params.len() - 1)
        }
        Some(_) => None,
        None => arguments.clone().position(has_string),
    };
    let mut formatting = Formatting::default();
    let Some((position, format)) = position.and_then(|at| Some((at, arguments.clone().nth(at)?))) else {
        return formatting;
    };
    // The address of a struct's result comes before the arguments.
    let first = position + 1 + usize::from(matches!(signature.result, Type::Record(_)));
    let count = arguments.clone().count() - position - 1;
    let text = written(format);
    let has_ampersand = |node: Node| written(node).is_some_and(|text| text.contains('&'));
    formatting.is_plain_literal = text.is_some() && !arguments.clone().any(has_ampersand);
    let conversions = text.map(|text| conversions(&text));
    formatting.is_custom = conversions.iter().flatten().any(|&it| !is_standard(it));
    let in_order = conversions.filter(|all| !formatting.is_custom && !all.contains(&'$'));
    for index in 0..count {
        if in_order.as_ref().is_none_or(|all| all.get(index).is_some_and(|it| !"sSn".contains(*it))) {
            formatting.add_address(first + index);
        }
    }
    formatting
}

fn is_standard(conversion: char) -> bool {
    NUMERIC_CONVERSIONS.contains(conversion) || "sSn*$".contains(conversion)
}

/// The text of a format that is one literal, perhaps given to a function that translates it.
fn written(format: Node) -> Option<String> {
    let tokens = format.tokens();
    let first = tokens.iter().position(|token| token.kind == TokenKind::String)?;
    let literal = tokens[first..].iter().take_while(|token| token.kind == TokenKind::String);
    let is_alone = !tokens.iter().any(|token| token.text == "?" || token.text == "+");
    let pieces = literal.filter_map(|token| Some(token.text.as_str().strip_suffix('"')?.split_once('"')?.1));
    is_alone.then(|| pieces.collect())
}

/// One character for each argument that the format takes, and a `$` where it names one by number.
fn conversions(format: &str) -> Vec<char> {
    let (mut found, mut characters) = (Vec::new(), format.chars());
    while characters.any(|it| it == '%') {
        for character in characters.by_ref() {
            let ends = NUMERIC_CONVERSIONS.contains(character) || !MODIFIERS.contains(character);
            if matches!(character, '*' | '$') || (ends && !matches!(character, '%' | 'm')) {
                found.push(character);
            }
            if ends {
                break;
            }
        }
    }
    found
}
