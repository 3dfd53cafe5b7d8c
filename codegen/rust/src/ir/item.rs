//! Items, and what stands before them.

use super::function::Function;
use super::template::Template;
use super::tree::Expr;
use super::types::{Name, Path, Type};

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub kind: ItemKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ItemKind {
    Function(Function),
    Struct(Name, Vec<Field>),
    UnitStruct(Name),
    Enum(Name, Vec<Variant>),
    Alias(Name, Type),
    Const(Name, Type, Expr),
    /// With its supertraits.
    Trait(Name, Vec<Path>, Vec<Item>),
    Impl(Impl),
    Module(Name, Vec<Item>),
    /// `use path::*`.
    UseAll(Path),
    /// Methods for several `impl`s, with parameters. Where it uses one, the name begins with `$`.
    Macro(Name, Vec<Name>, Vec<Item>),
    MacroCall(Name, Vec<Name>),
    Template(Template),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Impl {
    /// Whether it is for any `H: Host`.
    pub is_for_any_host: bool,
    pub of_trait: Option<Path>,
    pub ty: Type,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    /// `None` in a tuple variant.
    pub name: Option<Name>,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub doc: String,
    pub name: Name,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Visibility {
    Private,
    Super,
    Public,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Attribute {
    /// A model's text, in which nothing is Markdown.
    Doc(String),
    Markdown(String),
    Hidden,
    /// Lints, with blanks between them.
    Allow(&'static str),
    Derive(Vec<&'static str>),
    DeriveSerde(Gate),
    /// Tells an absent `NULL` from one that is there, in formats that write both alike.
    SerdeNull(Gate),
    SerdeSkip(Gate),
    Cfg(Gate),
    Inline(Inline),
    ReprU8,
    /// As the configuration spells it.
    Given(String),
}

/// The feature of the including crate that something is there for, if it is not there always.
#[derive(Clone, Debug, PartialEq)]
pub struct Gate(pub Option<String>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Inline {
    /// rustc decides, and sees the body from other crates too.
    Hint,
    /// In optimised builds. Others would give each copy's locals their own room on the stack.
    Always,
    /// Keeps a rare path out of the frequent one.
    Never,
}

impl From<ItemKind> for Item {
    fn from(kind: ItemKind) -> Self {
        Self {
            attributes: Vec::new(),
            visibility: Visibility::Private,
            kind,
        }
    }
}

impl From<Function> for Item {
    fn from(function: Function) -> Self {
        ItemKind::Function(function).into()
    }
}

impl From<Template> for Item {
    fn from(template: Template) -> Self {
        ItemKind::Template(template).into()
    }
}

impl Item {
    pub fn inherent(ty: &Name, items: Vec<Self>) -> Self {
        Self::from(ItemKind::Impl(Impl {
            is_for_any_host: false,
            of_trait: None,
            ty: ty.into(),
            items,
        }))
    }

    pub fn implementation(of_trait: &str, ty: &Name, items: Vec<Self>) -> Self {
        Self::from(ItemKind::Impl(Impl {
            is_for_any_host: false,
            of_trait: Some(of_trait.into()),
            ty: ty.into(),
            items,
        }))
    }

    pub fn public(self) -> Self {
        self.visible(Visibility::Public)
    }

    pub fn visible(mut self, visibility: Visibility) -> Self {
        self.visibility = visibility;
        self
    }

    pub fn with(mut self, attribute: Attribute) -> Self {
        self.attributes.push(attribute);
        self
    }

    pub fn with_all(mut self, attributes: impl IntoIterator<Item = Attribute>) -> Self {
        self.attributes.extend(attributes);
        self
    }

    /// Documents it with a model's text.
    pub fn told(self, text: impl Into<String>) -> Self {
        self.with(Attribute::Doc(text.into()))
    }

    /// Documents it with a text of ours.
    pub fn doc(self, markdown: impl Into<String>) -> Self {
        self.with(Attribute::Markdown(markdown.into()))
    }

    pub fn allowing(self, lints: &'static str) -> Self {
        self.with(Attribute::Allow(lints))
    }

    /// Each function in it.
    pub fn functions(&self, visitor: &mut impl FnMut(&Function)) {
        match &self.kind {
            ItemKind::Function(function) => visitor(function),
            ItemKind::Trait(.., items)
            | ItemKind::Impl(Impl { items, .. })
            | ItemKind::Module(_, items)
            | ItemKind::Macro(.., items) => items.iter().for_each(|item| item.functions(visitor)),
            _ => {}
        }
    }
}

impl Field {
    pub fn named(name: impl Into<Name>, ty: Type) -> Self {
        Self {
            name: Some(name.into()),
            ..Self::unnamed(ty)
        }
    }

    pub fn unnamed(ty: Type) -> Self {
        Self {
            attributes: Vec::new(),
            visibility: Visibility::Private,
            name: None,
            ty,
        }
    }

    pub fn public(name: &Name, ty: Type, doc: String) -> Self {
        Self {
            attributes: vec![Attribute::Doc(doc)],
            visibility: Visibility::Public,
            ..Self::named(name.clone(), ty)
        }
    }
}
