//! Declarators: from a base type to a name and its type.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{INT, Qualified, Specified, array_of, pointer_to, qualifiers_of};
use crate::ir::{Qualifiers, Signature, Type};
use crate::lower::attributes::Traits;
use crate::lower::lowerer::{Lowerer, Outcome, refuse};
use crate::lower::scope::Symbol;
use crate::source::{Name, Span};
use crate::syntax::{BaseType, Kind, Node, deeper};

/// How many parts a type may have when written out in full, and how deep. Every layer may recurse over one.
const MAX_TYPE_PARTS: usize = 1000;
const MAX_TYPE_DEPTH: usize = 64;

#[derive(Clone)]
pub struct Declared {
    pub name: Option<Name>,
    /// That of the name.
    pub span: Span,
    pub ty: Qualified,
    pub traits: Traits,
    /// For a function, those of its own list.
    pub parameters: Vec<Parameter>,
    /// For a parameter written as an array, those of the pointer that it is.
    bracketed: Qualifiers,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Parameter {
    pub name: Option<Name>,
    pub span: Span,
    pub ty: Qualified,
}

impl Lowerer<'_> {
    pub fn type_name(&mut self, node: Node) -> Outcome<Qualified> {
        Ok(self.single_declarator(node)?.ty)
    }

    /// A parameter or a type name.
    fn single_declarator(&mut self, node: Node) -> Outcome<Declared> {
        let [specifiers] = node.parts();
        deeper(|| {
            let specified = self.specified(specifiers)?;
            self.declared(&specified, node.child(1))
        })
    }

    pub fn declared(&mut self, specified: &Specified, declarator: Option<Node>) -> Outcome<Declared> {
        let written = declarator.and_then(Node::specifiers);
        let mut declared = Declared {
            name: None,
            span: declarator.map_or_else(Span::default, |node| self.span(node)),
            ty: specified.ty.clone(),
            traits: specified.traits.clone(),
            parameters: Vec::new(),
            bracketed: written.map_or(Qualifiers::NONE, |written| qualifiers_of(written.modifiers)),
        };
        if let Some(node) = declarator {
            self.add_traits(&mut declared.traits, node)?;
        }
        resize(&mut declared.ty.ty, &declared.traits);
        if let Some(size) = declared.traits.vector_size {
            declared.ty.alignment =
                Some(self.target.max_vector_align.map_or(size, |max| size.min(max.into())));
        }
        let mut pointers = written.iter().flat_map(|written| &written.pointers);
        let mut next = declarator;
        while let Some(node) = next {
            self.derive(&mut declared, node)?;
            if node.kind() == Kind::PointerDeclarator
                && let Some(&modifiers) = pointers.next()
            {
                declared.ty.qualifiers |= qualifiers_of(modifiers);
            }
            next = node.child(0).filter(|&inner| is_declarator(inner, node));
            if !is_within_limits(&declared.ty.ty) {
                let detail = format!(
                    "a type has more than {MAX_TYPE_PARTS} parts or {MAX_TYPE_DEPTH} levels, the limit"
                );
                return refuse(self.span(node), detail);
            }
        }
        Ok(declared)
    }

    /// Applies the outermost part of a declarator.
    fn derive(&mut self, declared: &mut Declared, node: Node) -> Outcome {
        let inner = declared.ty.ty.clone();
        match node.kind() {
            Kind::Leaf => (declared.name, declared.span) = (node.name(), self.token_span(node)),
            Kind::PointerDeclarator => declared.ty = declared.ty.derived(pointer_to(inner)),
            Kind::ArrayDeclarator | Kind::FunctionDeclarator if matches!(inner, Type::Function(_)) => {
                self.guess(self.span(node), || "a function can be neither an element nor a result".into());
                declared.ty = Type::Unknown.into();
                return self.derive(declared, node);
            }
            Kind::ArrayDeclarator => {
                let length = node.children().find(|&child| !is_declarator(child, node));
                let length =
                    length.map(|length| self.value(length)).transpose()?.and_then(|length| length.as_int());
                declared.ty.ty = array_of(inner, length.and_then(|length| u64::try_from(length).ok()));
            }
            Kind::FunctionDeclarator => {
                let list = node.find(Kind::Parameters).expect("a function declarator has parameters");
                let (signature, parameters) = self.signature(inner, list)?;
                declared.ty = declared.ty.derived(Type::Function(Arc::new(signature)));
                declared.parameters = parameters;
            }
            _ => {}
        }
        Ok(())
    }

    fn signature(&mut self, result: Type, list: Node) -> Outcome<(Signature, Vec<Parameter>)> {
        let variadic = list.find(Kind::Ellipsis).is_some();
        let declarations = list.children().filter(|child| child.kind() == Kind::Declaration);
        let identifiers: Option<Vec<_>> =
            declarations.clone().map(|node| self.bare_identifier(node)).collect();
        if let Some(parameters) = identifiers {
            return Ok((Signature { result, params: variadic.then(Vec::new), variadic }, parameters));
        }
        self.scope.open();
        let parameters =
            self.unevaluated(|this| declarations.map(|node| this.parameter(node)).collect::<Outcome<_>>());
        self.scope.close();
        let mut parameters: Vec<Parameter> = parameters?;
        parameters.retain(|parameter| parameter.ty.ty != Type::Void);
        let params = Some(parameters.iter().map(|parameter| parameter.ty.ty.clone()).collect());
        Ok((Signature { result, params, variadic }, parameters))
    }

    /// A parameter of an old-style definition, which is an `int` until declared otherwise.
    fn bare_identifier(&self, node: Node) -> Option<Parameter> {
        let [specifiers] = node.parts();
        let BaseType::Named(name) = specifiers.specifiers()?.base else { return None };
        let is_type =
            matches!(self.symbol(name), Some(Symbol::Typedef(_))) || super::is_predefined_type(name);
        (node.tokens().len() == 1 && !is_type).then(|| Parameter {
            name: Some(name),
            span: self.span(node),
            ty: INT.into(),
        })
    }

    fn parameter(&mut self, node: Node) -> Outcome<Parameter> {
        let parameter = Parameter::from(self.single_declarator(node)?);
        // The length of a later array may name it.
        if let Some(name) = parameter.name {
            self.scope.symbols.declare(name, Symbol::Global(name, parameter.ty.clone()));
        }
        Ok(parameter)
    }
}

impl From<Declared> for Parameter {
    fn from(Declared { name, span, ty, bracketed, .. }: Declared) -> Self {
        let ty = match &ty.ty {
            Type::Array { element, .. } => Qualified {
                qualifiers: ty.qualifiers.pointer() | bracketed,
                ..Type::Pointer(element.clone()).into()
            },
            Type::Function(_) => ty.derived(pointer_to(ty.ty.clone())),
            _ => ty,
        };
        Self { name, span, ty }
    }
}

/// Whether a child of a declarator is the declarator inside it, and not a length or a list.
fn is_declarator(child: Node, parent: Node) -> bool {
    match parent.kind() {
        Kind::ArrayDeclarator | Kind::FunctionDeclarator => {
            child.kind() != Kind::Parameters && child.range().start == parent.range().start
        }
        _ => true,
    }
}

fn resize(ty: &mut Type, traits: &Traits) {
    if let (Type::Int { size, .. }, Some(wanted)) = (&mut *ty, traits.integer_size) {
        *size = wanted;
    }
    if let (Type::Int { .. } | Type::Float { .. }, Some(size)) = (&*ty, traits.vector_size) {
        *ty = Type::Float { size };
    }
}

fn is_within_limits(ty: &Type) -> bool {
    let mut pending: SmallVec<[_; 8]> = smallvec![(ty, 1)];
    for _ in 0..=MAX_TYPE_PARTS {
        match pending.pop() {
            None => return true,
            Some((_, depth)) if depth > MAX_TYPE_DEPTH => break,
            Some((Type::Pointer(inner) | Type::Array { element: inner, .. }, depth)) => {
                pending.push((inner, depth + 1))
            }
            Some((Type::Function(signature), depth)) => {
                let parts = signature.params.iter().flatten().chain([&signature.result]);
                pending.extend(parts.map(|part| (part, depth + 1)));
            }
            Some(_) => {}
        }
    }
    false
}
