//! What describes a sort from ASN.1 to the runtime's `asn1` module.

use super::tree::Expr;
use super::types::{Name, Type};

/// The field in which a struct notes which defaults were sent. No other begins with `_`.
pub const SENT_DEFAULTS: &str = "_sent_defaults";

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Import,
    /// rasn's traits for a struct or an enum, as this ASN.1 type.
    Traits(Name, Type),
    /// The ASN.1 type that a marker stands for.
    Named(Name, Type),
    Alphabet(Name, Vec<(u32, u32)>),
    Literals {
        name: Name,
        /// `None` if it is the order declared.
        order: Option<Vec<Name>>,
        additions: Option<usize>,
    },
    /// Each variant with its ASN.1 type.
    Alternatives(Name, Vec<(Name, Type)>),
    ChoiceTags {
        name: Name,
        root: Vec<Expr>,
        additions: Option<Vec<Expr>>,
    },
    /// With the variant for `unknown`.
    ObjectSet(Name, Name),
    Record(Record),
}

/// A struct, or one of its groups of additions.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub name: Name,
    /// 0 for the struct itself.
    pub group: usize,
    pub is_set: bool,
    pub insertion_point: Option<usize>,
    pub components: Vec<Component>,
    pub relations: Vec<Relation>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Component {
    pub role: Role,
    /// The runtime's entry for it.
    pub entry: Expr,
    pub asn1: Type,
    /// For an addition, its type where it is an encoding of its own.
    pub nested: Option<Type>,
    pub held: Held,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Mandatory,
    Optional,
    Addition,
    Group,
    /// Of a group.
    Member,
}

impl Role {
    /// What the runtime calls its functions for such a component.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mandatory => "mandatory",
            Self::Optional => "optional",
            Self::Addition => "addition",
            Self::Group => "group",
            Self::Member => "member",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Held {
    Field(Field),
    Group(Vec<Field>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Name,
    /// Without the `Option` around an optional one.
    pub ty: Type,
    pub if_absent: IfAbsent,
}

#[derive(Clone, Debug, PartialEq)]
pub enum IfAbsent {
    Error,
    None,
    /// With its number among the struct's fields that have one.
    Default(Expr, usize),
}

/// An open type that other fields select.
#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub path: Vec<Step>,
    /// The way to each key, which the rows know as `key_0` and so on.
    pub keys: Vec<Vec<Step>>,
    /// A condition on the keys, and the alternative that it selects.
    pub rows: Vec<(Expr, usize)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Field(Name),
    /// Into an `Option` or an alternative, by the methods that read it and that change it.
    IfPresent(Name, Name),
    EachItem,
    InsideRule,
}
