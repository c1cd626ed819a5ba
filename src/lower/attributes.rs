//! The attributes that change a layout or a meaning. The rest are ignored.

use super::lowerer::{Lowerer, Outcome};
use crate::ir::Attributes;
use crate::source::Name;
use crate::syntax::{Attribute, Modifiers, Node, Specifiers, Tokens};

#[derive(Clone, Debug, Default)]
pub struct Traits {
    pub function: Attributes,
    pub aligned: Option<u32>,
    pub packed: bool,
    /// From `mode`: the size of an integer.
    pub integer_size: Option<u8>,
    pub vector_size: Option<u32>,
    pub cleanup: Option<Name>,
    /// The linker or other code may reach it by another name.
    pub exposed: bool,
    pub alias_of: Option<Name>,
    pub gnu_inline: bool,
}

impl Lowerer<'_> {
    /// Adds what is written on a type specifier or a declarator.
    pub fn add_traits(&mut self, traits: &mut Traits, node: Node) -> Outcome {
        let Some(Specifiers { attributes, modifiers, .. }) = node.specifiers() else { return Ok(()) };
        traits.function.noreturn |= modifiers.contains(Modifiers::NORETURN);
        self.add_attributes(traits, attributes, node)
    }

    pub fn add_attributes(&mut self, traits: &mut Traits, attributes: &[Attribute], near: Node) -> Outcome {
        for attribute in attributes {
            let arguments = Tokens(&near.all_tokens().0[attribute.arguments.clone()]);
            match attribute.name {
                "aligned" | "align" => traits.aligned = traits.aligned.max(self.alignment(attribute, near)?),
                "vector_size" => traits.vector_size = self.alignment(attribute, near)?,
                "packed" => traits.packed = true,
                "mode" => traits.integer_size = integer_mode(arguments.text(0), self.target.pointer),
                "cleanup" => traits.cleanup = arguments.name(0),
                "gnu_inline" => traits.gnu_inline = true,
                "alias" | "ifunc" | "weakref" | "asm" => {
                    traits.exposed = true;
                    traits.alias_of = arguments.0.last().map(|target| target.text.trim_matches('"').into());
                }
                "section" | "used" | "constructor" | "destructor" | "interrupt" | "dllexport" => {
                    traits.exposed = true
                }
                name => add_function_attribute(&mut traits.function, name, arguments),
            }
        }
        traits.function.called_unseen |= traits.exposed;
        Ok(())
    }

    fn alignment(&mut self, attribute: &Attribute, near: Node) -> Outcome<Option<u32>> {
        if attribute.arguments.is_empty() {
            return Ok(Some(self.target.biggest_align.into()));
        }
        let bytes = self.with_operand(near, attribute.arguments.clone(), Self::requested_alignment)?;
        self.skipped_macro |= bytes.is_none();
        Ok(bytes.and_then(|bytes| u32::try_from(bytes).ok()).filter(|bytes| bytes.is_power_of_two()))
    }
}

fn add_function_attribute(function: &mut Attributes, name: &str, arguments: Tokens) {
    let positions = arguments.0.iter().filter_map(|token| token.text.parse::<u8>().ok()?.checked_sub(1));
    match name {
        "noreturn" | "Noreturn" => function.noreturn = true,
        "returns_twice" => function.returns_twice = true,
        "weak" => function.weak = true,
        "malloc" => {
            function.returns_fresh = true;
            let deallocator = arguments.name(0).map(|name| name.trim_start_matches("__builtin_").into());
            function.deallocator = function.deallocator.or(deallocator);
        }
        "ownership_returns" => function.returns_fresh = true,
        "ownership_takes" => add_positions(&mut function.frees, positions),
        "ownership_holds" => add_positions(&mut function.keeps, positions),
        _ => {}
    }
}

/// Adds what another declaration of the same function says.
pub fn merge(function: &mut Attributes, other: &Attributes) {
    function.noreturn |= other.noreturn;
    function.returns_twice |= other.returns_twice;
    function.returns_fresh |= other.returns_fresh;
    function.deallocator = function.deallocator.or(other.deallocator);
    add_positions(&mut function.frees, other.frees.iter().copied());
    add_positions(&mut function.keeps, other.keeps.iter().copied());
    function.called_unseen |= other.called_unseen;
    function.weak |= other.weak;
    function.inline |= other.inline;
}

fn add_positions(positions: &mut Vec<u8>, more: impl Iterator<Item = u8>) {
    positions.extend(more);
    positions.sort_unstable();
    positions.dedup();
}

fn integer_mode(mode: &str, word: u8) -> Option<u8> {
    match mode.trim_matches('_') {
        "QI" | "byte" => Some(1),
        "HI" => Some(2),
        "SI" => Some(4),
        "DI" => Some(8),
        "word" | "pointer" | "unwind_word" => Some(word),
        "TI" => Some(16),
        _ => None,
    }
}
