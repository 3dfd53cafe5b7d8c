//! Making patterns.

use super::tree::{Literal, LocalId, Pattern};
use super::types::{Name, Path};

impl From<&str> for Pattern {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<&Name> for Pattern {
    fn from(name: &Name) -> Self {
        Self::Name(name.clone())
    }
}

impl From<LocalId> for Pattern {
    fn from(local: LocalId) -> Self {
        Self::Local(local)
    }
}

impl Pattern {
    pub fn unit(path: impl Into<Path>) -> Self {
        Self::Variant(path.into(), Vec::new())
    }

    pub fn some(inner: impl Into<Self>) -> Self {
        Self::Variant("Some".into(), vec![inner.into()])
    }

    pub fn number(value: usize) -> Self {
        Self::Literal(Literal::Integer(value as i128))
    }

    pub fn pair(first: impl Into<Self>, second: impl Into<Self>) -> Self {
        Self::Tuple(vec![first.into(), second.into()])
    }

    pub fn one_of(cases: impl IntoIterator<Item = Self>) -> Self {
        let mut cases = cases.into_iter().peekable();
        match cases.next() {
            Some(only) if cases.peek().is_none() => only,
            first => Self::Or(first.into_iter().chain(cases).collect()),
        }
    }
}
