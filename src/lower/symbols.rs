//! Declarations, and the names that they bring into scope. Automatic variables are in `body`.

use super::attributes::{Traits, merge};
use super::expression::Lvalue;
use super::lowerer::{Lowerer, Outcome, refuse};
use super::scope::Symbol;
use super::types::{Declared, Qualified, Specified, innermost_element};
use crate::ir::{Base, Global, Linkage, Prototype, Storage, Type};
use crate::source::{Name, Span};
use crate::syntax::{Kind, Modifiers, Node};

impl Lowerer<'_> {
    /// A declaration, or a lone `struct s { ... };`.
    pub fn declaration(&mut self, node: Node) -> Outcome {
        // In a block, `struct s;` hides any outer record with that tag.
        if node.kind() == Kind::Record
            && node.find(Kind::Body).is_none()
            && let Some(tag) = node.child(0).and_then(Node::name)
            && self.scope.tags.get(tag).is_none()
        {
            self.declare_tag(tag);
        }
        if node.kind() != Kind::Declaration {
            return self.specified(node).map(drop);
        }
        let [specifiers] = node.parts();
        let specified = self.specified(specifiers)?;
        for part in node.children().skip(1) {
            let (declarator, initialiser) = match part.kind() {
                Kind::Initialised => (part.child(0), part.child(1)),
                _ => (Some(part), None),
            };
            let mut declared = self.declared(&specified, declarator)?;
            if let Some(value) = initialiser.filter(|_| specified.is_inferred) {
                let inferred = self.unevaluated(|this| this.value(value))?;
                declared.ty.qualifiers |= inferred.pointee.pointer();
                declared.ty.ty = inferred.ty;
            }
            let Some(name) = declared.name else { return refuse(declared.span, "a name is missing") };
            self.declare(name, declared, &specified, initialiser)?;
        }
        Ok(())
    }

    fn declare(
        &mut self,
        name: Name,
        declared: Declared,
        specified: &Specified,
        initialiser: Option<Node>,
    ) -> Outcome {
        let modifiers = specified.modifiers;
        if modifiers.contains(Modifiers::TYPEDEF) {
            let alignment = declared.traits.aligned.or(declared.ty.alignment);
            self.declare_name(name, Symbol::Typedef(Qualified { alignment, ..declared.ty }), declared.span);
        } else if let Type::Function(signature) = &declared.ty.ty {
            // Only a definition may list its parameters' names alone.
            if signature.params.is_none() && !declared.parameters.is_empty() {
                self.guess(declared.span, || format!("`{name}` is not declared, and may be a macro"));
            }
            self.declare_function(name, &declared, modifiers);
        } else if let Some(value) = self.named_constant(&declared, modifiers, initialiser)? {
            self.declare_name(name, Symbol::Constant(Some(value), declared.ty.ty), declared.span);
        } else if self.function.is_none() || modifiers.contains(Modifiers::EXTERN) {
            self.declare_global(name, declared, modifiers, initialiser)?;
        } else if modifiers.contains(Modifiers::STATIC) {
            self.declare_static(name, declared, initialiser)?;
        } else {
            self.declare_automatic(name, declared, initialiser)?;
        }
        Ok(())
    }

    fn named_constant(
        &mut self,
        declared: &Declared,
        modifiers: Modifiers,
        value: Option<Node>,
    ) -> Outcome<Option<i64>> {
        let is_integer = matches!(declared.ty.ty, Type::Int { .. } | Type::Bool);
        match value.filter(|value| value.kind() != Kind::InitialiserList) {
            Some(value) if is_integer && modifiers.contains(Modifiers::CONSTEXPR) => self.constant(value),
            _ => Ok(None),
        }
    }

    /// Brings into scope anything but an automatic variable.
    pub fn declare_name(&mut self, name: Name, symbol: Symbol, span: Span) {
        if self.function.is_some() {
            match &symbol {
                Symbol::Global(key, ty) => self.add_named(name, ty.clone(), Storage::Global(*key), span),
                _ => self.add_named(name, Type::Void.into(), Storage::Hidden, span),
            };
        }
        self.scope.symbols.declare(name, symbol);
    }

    pub fn declare_function(&mut self, name: Name, declared: &Declared, modifiers: Modifiers) {
        let was_internal = matches!(self.symbol(name), Some(Symbol::Function(Linkage::Internal)));
        let is_internal = was_internal || (modifiers.contains(Modifiers::STATIC) && self.function.is_none());
        let mut prototype = Prototype {
            ty: declared.ty.ty.clone(),
            parameters: declared.parameters.iter().map(|parameter| parameter.ty.qualifiers).collect(),
            attributes: declared.traits.function.clone(),
            result: declared.ty.qualifiers.pointee(),
            system: self.in_system_header,
        };
        prototype.attributes.inline = modifiers.contains(Modifiers::INLINE);
        if let Some(earlier) = self.prototype(name) {
            merge(&mut prototype.attributes, &earlier.attributes);
            prototype.system |= earlier.system;
            if matches!(&earlier.ty, Type::Function(signature) if signature.params.is_some()) {
                prototype.ty = earlier.ty.clone();
            }
            if prototype.parameters.is_empty() {
                prototype.parameters.clone_from(&earlier.parameters);
            }
        }
        self.scope.prototypes.insert(name, prototype);
        self.expose_alias(declared);
        if declared.traits.alias_of.is_some() && !self.in_system_header {
            self.scope.relabelled.push(name);
        }
        self.declare_name(name, Symbol::Function(linkage(is_internal)), declared.span);
    }

    /// What an alias stands for may be used through it.
    fn expose_alias(&mut self, declared: &Declared) {
        match declared.traits.alias_of {
            Some(target) if self.function.is_some() => self.use_symbols(vec![target], declared.span),
            target => self.scope.exposed.extend(target),
        }
    }

    fn declare_global(
        &mut self,
        name: Name,
        mut declared: Declared,
        modifiers: Modifiers,
        value: Option<Node>,
    ) -> Outcome {
        let earlier = self.scope.globals.get(&name).or_else(|| self.file.globals.get(&name)).cloned();
        if let (Type::Array { length: None, .. }, Some(earlier)) = (&declared.ty.ty, &earlier) {
            declared.ty.ty = earlier.ty.clone();
        }
        let mut global = variable(name, &declared.ty, &declared.traits);
        global.linkage = linkage(modifiers.intersects(Modifiers::STATIC | Modifiers::CONSTEXPR));
        global.defined = value.is_some() || !modifiers.contains(Modifiers::EXTERN);
        if let Some(earlier) = earlier {
            global.linkage = earlier.linkage;
            global.defined |= earlier.defined;
            global.exposed |= earlier.exposed;
            global.initial = earlier.initial;
        }
        self.expose_alias(&declared);
        self.scope.globals.insert(name, global.clone());
        self.bind_static(name, &mut global, declared, value)?;
        self.scope.globals.insert(name, global);
        Ok(())
    }

    fn declare_static(&mut self, name: Name, declared: Declared, value: Option<Node>) -> Outcome {
        let index = self.add_static(&name, &declared.ty, &declared.traits);
        let mut global = self.statics[index].clone();
        self.bind_static(name, &mut global, declared, value)?;
        self.statics[index] = global;
        Ok(())
    }

    /// Adds a variable with static storage and a name of its own, and gives its place in `statics`.
    pub fn add_static(&mut self, name: &str, ty: &Qualified, traits: &Traits) -> usize {
        let earlier = if self.function.is_some() { 0 } else { self.scope.globals.len() };
        let key = self.made_up_name(name, earlier + self.statics.len());
        self.statics.push(variable(key, ty, traits));
        self.statics.len() - 1
    }

    /// A name that no identifier has: `function.name.number`.
    pub fn made_up_name(&self, name: &str, number: usize) -> Name {
        format!("{}.{name}.{number}", self.function.unwrap_or_default()).into()
    }

    fn bind_static(
        &mut self,
        name: Name,
        global: &mut Global,
        declared: Declared,
        value: Option<Node>,
    ) -> Outcome {
        self.declare_name(name, Symbol::Global(global.name, declared.ty.clone()), declared.span);
        if let Some(value) = value {
            self.initialise_static(global, value)?;
            let completed = Qualified { ty: global.ty.clone(), ..declared.ty };
            self.scope.symbols.visible.insert(name, Symbol::Global(global.name, completed));
        }
        Ok(())
    }

    /// A variable that nothing declares, which a missing header may have.
    pub fn assume_global(&mut self, name: Name) -> Lvalue {
        if !self.unevaluated && self.frame.assumed.insert(name) {
            let global = variable(name, &Type::Unknown.into(), &Traits::default());
            self.statics.push(Global { linkage: Linkage::External, defined: false, exposed: true, ..global });
        }
        Lvalue::at(Base::Global(name), Type::Unknown)
    }
}

fn variable(name: Name, ty: &Qualified, traits: &Traits) -> Global {
    Global {
        name,
        ty: ty.ty.clone(),
        qualifiers: ty.qualifiers,
        linkage: Linkage::Internal,
        defined: true,
        constant: ty.qualifiers.is_const() && *innermost_element(&ty.ty) != Type::Unknown,
        exposed: traits.exposed || traits.function.weak || ty.qualifiers.is_volatile(),
        initial: Vec::new(),
    }
}

fn linkage(is_internal: bool) -> Linkage {
    if is_internal { Linkage::Internal } else { Linkage::External }
}
