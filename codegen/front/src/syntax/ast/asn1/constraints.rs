//! ASN.1's constraints.

use super::{Braces, Setting, Type, value_in};
use crate::syntax::ast::{Expression, Name, View};
use crate::syntax::{Node, Rule};

views! {
    /// A constraint or a set in braces, or a part of either.
    Constraint = asn_constraint | asn_braces | asn_entry | asn_union | asn_intersection | asn_except
        | asn_size | asn_alphabet | asn_component | asn_components | asn_containing | asn_range
        | asn_user_defined | asn_pattern | asn_limit | asn_value | asn_open_value | asn_type;
    /// One field of `WITH COMPONENTS`.
    Presence = asn_presence;
    /// `@.a.b`: the field whose value picks a row of a table constraint.
    AtNotation = asn_at;
}

pub enum ConstraintForm<'t> {
    /// Any of these. With none, any value at all.
    Union(Vec<Constraint<'t>>),
    Intersection(Vec<Constraint<'t>>),
    Except(Constraint<'t>),
    Size(Constraint<'t>),
    /// `FROM`.
    Alphabet(Constraint<'t>),
    /// `WITH COMPONENT`.
    Items(Constraint<'t>),
    /// `WITH COMPONENTS`, and whether it begins with `...`.
    Components(Vec<Presence<'t>>, bool),
    /// `CONTAINING`, and `ENCODED BY`.
    Contents(Option<Type<'t>>, Option<Expression<'t>>),
    /// `CONSTRAINED BY`, which only a comment explains.
    UserDefined,
    /// `PATTERN` or `SETTINGS`, by its word.
    Pattern(&'t str),
    Value(Expression<'t>),
    /// Its low end and its high end.
    Range(Option<Bound<'t>>, Option<Bound<'t>>),
    Included(Type<'t>),
    /// Something that is no set of values, such as a lone `MIN`.
    Malformed,
}

#[derive(Clone, Copy)]
pub struct Bound<'t> {
    pub value: Expression<'t>,
    pub is_excluded: bool,
}

impl<'t> Constraint<'t> {
    /// An entry in braces counts as the one thing in it.
    fn within(node: Node<'t>) -> Option<Self> {
        Self::cast(Setting::alone_in(node).map_or(node, View::node))
    }

    pub fn form(self) -> ConstraintForm<'t> {
        use ConstraintForm as Form;
        let node = self.0;
        let inner = Self(node.last_child());
        match node.rule() {
            Rule::asn_constraint | Rule::asn_braces | Rule::asn_union => {
                Form::Union(node.children().filter_map(Self::within).collect())
            }
            Rule::asn_intersection => Form::Intersection(node.views().collect()),
            Rule::asn_except => Form::Except(inner),
            Rule::asn_size => Form::Size(inner),
            Rule::asn_alphabet => Form::Alphabet(inner),
            Rule::asn_component => Form::Items(inner),
            Rule::asn_components => {
                Form::Components(node.views().collect(), node.has(Rule::ELLIPSIS))
            }
            Rule::asn_containing => Form::Contents(node.view(), value_in(node)),
            Rule::asn_user_defined => Form::UserDefined,
            Rule::asn_pattern => Form::Pattern(node.child(0).text()),
            Rule::asn_range => Form::Range(bound(node.children()), bound(node.children().rev())),
            Rule::asn_value
                if node.text() != "NULL"
                    && let Some(ty) = self.as_setting().and_then(Setting::as_type) =>
            {
                Form::Included(ty)
            }
            Rule::asn_value | Rule::asn_open_value => Form::Value(Expression::of(node)),
            _ => Type::cast(node).map_or(Form::Malformed, Form::Included),
        }
    }

    /// What it is made of, if that is one thing: without the brackets around it.
    pub fn innermost(self) -> Self {
        match self.form() {
            ConstraintForm::Union(parts) if parts.len() == 1 => parts[0].innermost(),
            _ => self,
        }
    }

    pub fn as_setting(self) -> Option<Setting<'t>> {
        Setting::cast(self.0)
    }

    /// Whether it has an extension marker.
    pub fn is_extensible(self) -> bool {
        self.0.has(Rule::asn_extension)
    }

    /// The parts of a union that stand before its extension marker.
    pub fn root(self) -> Vec<Self> {
        let parts = self.0.children();
        let root = parts.take_while(|part| part.rule() != Rule::asn_extension);
        root.filter_map(Self::within).collect()
    }

    /// The braces that are all of it, which on a class's field are an object set.
    pub fn table(self) -> Option<Braces<'t>> {
        self.0.get(Rule::asn_value)?.view()
    }

    /// What follows the object set of a table constraint.
    pub fn relation(self) -> Vec<AtNotation<'t>> {
        let relation = self.0.all(Rule::asn_relation);
        relation.flat_map(Node::views).collect()
    }
}

impl<'t> AtNotation<'t> {
    /// How many dots it begins with.
    pub fn level(self) -> usize {
        self.0.all(Rule::asn_level).count()
    }

    pub fn names(self) -> Vec<Name<'t>> {
        self.0.views().collect()
    }
}

/// The end of a range, from its parts on the way to the `..`. `MIN` and `MAX` are no bounds.
fn bound<'t>(mut parts: impl Iterator<Item = Node<'t>>) -> Option<Bound<'t>> {
    let value = parts.next().filter(|end| end.rule() == Rule::asn_value)?;
    Some(Bound {
        value: Expression::of(value),
        is_excluded: parts.next()?.rule() == Rule::LT,
    })
}

impl<'t> Presence<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn constraint(self) -> Option<Constraint<'t>> {
        self.0.view()
    }

    /// Whether the field must be present or absent.
    pub fn demand(self) -> Option<bool> {
        match self.0.last_child().rule() {
            Rule::asn_present => Some(true),
            Rule::asn_absent => Some(false),
            _ => None,
        }
    }
}
