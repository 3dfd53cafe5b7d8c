//! Paths and types.

use std::rc::Rc;

pub type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq)]
pub struct Path(pub Vec<Segment>);

#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    pub name: Name,
    pub arguments: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Path(Path),
    Reference(Box<Type>),
    Mutable(Box<Type>),
    Tuple(Vec<Type>),
    /// `impl Trait + ?Sized`.
    Impl(Path),
    /// `impl Iterator<Item = …>`, with the path to that trait.
    Iterator(Path, Box<Type>),
    /// `impl FnOnce(…) -> …`.
    FnOnce(Vec<Type>, Box<Type>),
    /// A const argument.
    Number(i128),
    /// The lifetime `'_`.
    Elided,
    StaticStr,
    /// The program's own, as its configuration spells it.
    Given(String),
}

impl Path {
    pub fn join(mut self, name: impl Into<Name>) -> Self {
        self.0.push(Segment {
            name: name.into(),
            arguments: Vec::new(),
        });
        self
    }

    /// Gives the last segment its generic arguments.
    pub fn with(mut self, arguments: impl IntoIterator<Item = Type>) -> Self {
        if let Some(last) = self.0.last_mut() {
            last.arguments.extend(arguments);
        }
        self
    }
}

impl From<&str> for Path {
    fn from(text: &str) -> Self {
        let names = text.split(':').filter(|name| !name.is_empty());
        names.fold(Self(Vec::new()), Self::join)
    }
}

impl From<&Name> for Path {
    fn from(name: &Name) -> Self {
        Self(Vec::with_capacity(2)).join(name.clone())
    }
}

impl<P: Into<Path>> From<P> for Type {
    fn from(path: P) -> Self {
        Self::Path(path.into())
    }
}

impl Type {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    pub fn generic(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Path::from(name).with(arguments).into()
    }

    pub fn count(count: usize) -> Self {
        Self::Number(count as i128)
    }

    /// How a function takes its host.
    pub fn host(name: &str) -> Self {
        Self::Impl(name.into()).mutable()
    }

    pub fn optional(self) -> Self {
        Self::generic("Option", [self])
    }

    pub fn reference(self) -> Self {
        Self::Reference(self.into())
    }

    pub fn reference_if(self, is_borrowed: bool) -> Self {
        if is_borrowed { self.reference() } else { self }
    }

    pub fn mutable(self) -> Self {
        Self::Mutable(self.into())
    }

    /// `Type::name`. A type without a path has only `Default`'s members.
    pub fn member(self, name: impl Into<Name>) -> Path {
        match self {
            Self::Path(path) => path.join(name),
            _ => Path::from("Default").join(name),
        }
    }
}
