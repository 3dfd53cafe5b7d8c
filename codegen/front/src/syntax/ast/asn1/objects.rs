//! Information object classes, and what stands in braces (X.681).

use super::{Constraint, Reference, Type, names_type};
use crate::syntax::ast::{Expression, Name, View};
use crate::syntax::{Node, Rule};

views! {
    Class = asn_class;
    ClassField = asn_class_field;
    /// A value, a value set, an object, an object set or actual parameters.
    Braces = asn_braces;
    /// What an object gives a field, or a reference a parameter. In an object, also a word of its syntax.
    Setting = asn_type | asn_value | asn_open_value | asn_braces | asn_union | asn_intersection
        | asn_range | asn_constraint | asn_size | asn_alphabet | asn_component | asn_components
        | asn_pattern | asn_limit | asn_all | asn_field_name | asn_extension | COMMA;
}

/// A part of `WITH SYNTAX`.
#[derive(Clone, Debug)]
pub enum SyntaxItem {
    /// A word, or a comma.
    Literal(String),
    Field(String),
    Optional(Vec<SyntaxItem>),
}

fn syntax_items(node: Node<'_>) -> Vec<SyntaxItem> {
    let item = |part: Node<'_>| match part.rule() {
        Rule::asn_syntax_option => SyntaxItem::Optional(syntax_items(part)),
        Rule::asn_field_name => SyntaxItem::Field(part.name().to_string()),
        _ => SyntaxItem::Literal(part.text().to_owned()),
    };
    node.children().map(item).collect()
}

impl<'t> Class<'t> {
    pub fn fields(self) -> impl Iterator<Item = ClassField<'t>> {
        self.0.views()
    }

    pub fn syntax(self) -> Option<Vec<SyntaxItem>> {
        self.0.get(Rule::asn_syntax).map(syntax_items)
    }
}

impl<'t> ClassField<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.child(0).name()
    }

    /// The type or the class of what it holds. `None` if it holds a type, or if each object gives one.
    pub fn governor(self) -> Option<Type<'t>> {
        self.0.view()
    }

    pub fn default(self) -> Option<Setting<'t>> {
        self.0.get(Rule::asn_class_default)?.view()
    }
}

impl<'t> Braces<'t> {
    /// All that stands in them, with the commas.
    pub fn tokens(self) -> Vec<Setting<'t>> {
        let within = |part: Node<'t>| match part.rule() {
            Rule::asn_entry => part.views().collect(),
            _ => Vec::from_iter(Setting::cast(part)),
        };
        self.0.children().flat_map(within).collect()
    }

    /// Read as actual parameters.
    pub fn settings(self) -> Option<Vec<Setting<'t>>> {
        let entries = self.0.all(Rule::asn_entry);
        entries.map(Setting::alone_in).collect()
    }

    pub fn as_set(self) -> Option<Constraint<'t>> {
        Constraint::cast(self.0)
    }

    /// Whether it can be no value, as it names a set or has a set's operators.
    pub fn is_set(self) -> bool {
        let is_of_set = |token: &Setting<'t>| {
            let rule = token.0.rule();
            matches!(rule, Rule::asn_type | Rule::asn_union | Rule::asn_extension)
        };
        self.tokens().iter().any(is_of_set)
    }
}

impl<'t> Setting<'t> {
    /// All that an entry in braces holds, if that is one thing.
    pub(in crate::syntax::ast) fn alone_in(entry: Node<'t>) -> Option<Self> {
        let is_alone = entry.rule() == Rule::asn_entry && entry.children().count() == 1;
        is_alone.then(|| entry.view())?
    }

    pub fn as_type(self) -> Option<Type<'t>> {
        let is_type_field = || {
            let path = self.as_reference().map(Reference::path).unwrap_or_default();
            path.last().is_some_and(|field| names_type(*field))
        };
        match self.0.rule() {
            Rule::asn_value if self.0.text() == "NULL" || is_type_field() => {
                Some(Type::of_value(self.0))
            }
            _ => Type::cast(self.0),
        }
    }

    pub fn as_value(self) -> Option<Expression<'t>> {
        use Rule::*;
        matches!(self.0.rule(), asn_value | asn_open_value | asn_braces)
            .then(|| Expression::of(self.0))
    }

    pub fn as_braces(self) -> Option<Braces<'t>> {
        Braces::cast(self.as_value()?.node())
    }

    pub fn as_reference(self) -> Option<Reference<'t>> {
        match Type::cast(self.0) {
            Some(ty) => ty.as_reference(),
            None if self.as_value()?.as_name().is_some() => Some(Reference::of(self.0)),
            None => self.0.view(),
        }
    }

    /// `&field`, in an object of a class that has no syntax of its own.
    pub fn as_field_name(self) -> Option<Name<'t>> {
        (self.0.rule() == Rule::asn_field_name).then(|| self.0.name())
    }

    /// If it begins with this word, what is left of it. A word and the braces after it parse as a
    /// type with its parameters.
    pub fn after_word(self, word: &str) -> Option<Option<Self>> {
        if self.0.text() == word {
            return Some(None);
        }
        let firsts = std::iter::successors(Some(self.0), |node| node.children().next());
        let mut wholes = firsts.take_while(|node| node.span() == self.span());
        let pair = wholes.find(|node| node.children().count() == 2)?;
        (pair.child(0).text() == word).then(|| Self::cast(pair.child(1)))
    }
}
