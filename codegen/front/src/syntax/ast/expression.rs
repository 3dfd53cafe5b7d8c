//! Expressions, and ASN.1's values as the expressions that SDL has for them.

use super::asn1::{Reference, Setting};
use super::{Name, Text, View};
use crate::source::Span;
use crate::syntax::{Node, Rule};

views! {
    /// A place in a list of values, which may be empty.
    Slot = slot;
    /// `(. a, b .)` or `{ a 1, b 2 }`.
    Aggregate = tuple | braces | asn_braces;
}

#[derive(Clone, Copy)]
pub struct Expression<'t> {
    node: Node<'t>,
    /// With the brackets around it.
    span: Span,
    /// Its first name is a field's, and no part of it. See [`Item::named`].
    drops_name: bool,
}

pub enum Form<'t> {
    Number(&'t str),
    String(Text<'t>),
    /// A bit string or a hex string, with its quotes and its letter.
    Bits(&'t str),
    Name(Name<'t>),
    /// `call Name`.
    Call(Name<'t>),
    /// `head(slots)`.
    Application(Expression<'t>, Vec<Slot<'t>>),
    /// `whole!field`.
    Selection(Expression<'t>, Name<'t>),
    Aggregate(Aggregate<'t>),
    /// `alternative : value`.
    Pick(Name<'t>, Expression<'t>),
    /// The condition and both arms.
    Conditional([Expression<'t>; 3]),
    Prefix(Prefix, Expression<'t>),
    Infix(Infix, Expression<'t>, Expression<'t>),
    /// In ASN.1, a value that is taken from an object or is given parameters.
    Derived(Reference<'t>),
    /// `*`.
    Wildcard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Plus,
    Minus,
    Times,
    Divide,
    Mod,
    Rem,
    Concat,
    And,
    Or,
    Xor,
    Implies,
    AndThen,
    OrElse,
    In,
    Compare(Relation),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Relation {
    pub(super) fn of(token: Rule) -> Option<Self> {
        Some(match token {
            Rule::EQ => Self::Eq,
            Rule::NE => Self::Ne,
            Rule::LT => Self::Lt,
            Rule::LE => Self::Le,
            Rule::GT => Self::Gt,
            Rule::GE => Self::Ge,
            _ => return None,
        })
    }
}

impl Infix {
    fn of(token: Rule) -> Self {
        match token {
            Rule::PLUS => Self::Plus,
            Rule::MINUS => Self::Minus,
            Rule::STAR => Self::Times,
            Rule::SLASH => Self::Divide,
            Rule::MOD => Self::Mod,
            Rule::REM => Self::Rem,
            Rule::CONCAT => Self::Concat,
            Rule::AND => Self::And,
            Rule::OR => Self::Or,
            Rule::XOR => Self::Xor,
            Rule::IMPLIES => Self::Implies,
            Rule::AND_THEN => Self::AndThen,
            Rule::OR_ELSE => Self::OrElse,
            _ => Relation::of(token).map_or(Self::In, Self::Compare),
        }
    }
}

impl<'t> Expression<'t> {
    /// Looks through wrappers and brackets.
    pub(super) fn of(mut node: Node<'t>) -> Self {
        let span = node.span();
        loop {
            node = match (node.rule(), node.child(0).rule()) {
                (Rule::expression, _) => node.child(0),
                (Rule::primary, Rule::OPEN) => node.child(1),
                (Rule::asn_value, Rule::MINUS) => break,
                (Rule::asn_value, _) if !node.has(Rule::COLON) => node.last_child(),
                _ => break,
            };
        }
        Self {
            node,
            span,
            drops_name: false,
        }
    }

    pub fn span(self) -> Span {
        self.span
    }

    pub fn node(self) -> Node<'t> {
        self.node
    }

    pub fn as_name(self) -> Option<Name<'t>> {
        Name::cast(self.node)
    }

    /// The same, for a place where no character string can stand.
    pub fn as_title(self) -> Option<Name<'t>> {
        self.as_name().or_else(|| self.as_text()?.as_name())
    }

    pub fn as_text(self) -> Option<Text<'t>> {
        Text::cast(self.node)
    }

    pub fn has_wildcard(self) -> bool {
        let mut found = false;
        self.node
            .visit(&mut |part| found |= part.rule() == Rule::wildcard);
        found
    }

    /// Its infix operator, as it was written.
    pub fn operator_text(self) -> &'t str {
        self.node.child(1).text()
    }

    pub fn form(self) -> Form<'t> {
        let node = self.node;
        let last = || Self::of(node.last_child());
        match node.rule() {
            Rule::number => Form::Number(node.text()),
            Rule::string => Form::String(Text(node)),
            Rule::bits => Form::Bits(node.text()),
            Rule::name => Form::Name(Name(node)),
            Rule::primary => Form::Call(node.last_child().name()),
            Rule::arguments => Form::Application(self.first(), node.views().collect()),
            Rule::selection => Form::Selection(self.first(), Name(node.last_child())),
            Rule::tuple | Rule::braces | Rule::asn_braces => Form::Aggregate(Aggregate(node)),
            Rule::asn_derived => Form::Derived(Reference::of(node)),
            Rule::asn_open_value => Form::Pick(node.child(0).child(0).name(), last()),
            Rule::conditional => Form::Conditional([0, 1, 2].map(|at| node.value_at(at))),
            Rule::inversion => Form::Prefix(Prefix::Not, last()),
            Rule::negation => Form::Prefix(Prefix::Minus, last()),
            Rule::asn_value if node.has(Rule::MINUS) => Form::Prefix(Prefix::Minus, last()),
            Rule::picker | Rule::asn_value => Form::Pick(node.name(), last()),
            Rule::operator if self.drops_name && self.is_name_minus() => {
                Form::Prefix(Prefix::Minus, last())
            }
            Rule::operator => Form::Infix(Infix::of(node.child(1).rule()), self.first(), last()),
            _ => Form::Wildcard,
        }
    }

    fn is_name_minus(self) -> bool {
        matches!(self.node.child(0).rule(), Rule::name | Rule::string)
            && self.node.child(1).rule() == Rule::MINUS
    }

    /// The operand that an infix or postfix operator begins with.
    fn first(self) -> Self {
        let first = Self::of(self.node.child(0));
        match self.drops_name.then(|| first.split_name()).flatten() {
            Some((_, rest)) => rest,
            None => first,
        }
    }

    /// `a -1` and `a (1)` parse as expressions. Where a field is due, this takes its name off again.
    fn split_name(self) -> Option<(Name<'t>, Self)> {
        let node = self.node;
        if !matches!(
            node.rule(),
            Rule::operator | Rule::arguments | Rule::selection
        ) {
            return None;
        }
        let first = Self::of(node.child(0));
        let without_name = Self {
            drops_name: true,
            ..self
        };
        let Some(name) = first.as_title() else {
            return first.split_name().map(|(name, _)| (name, without_name));
        };
        let mut slots = node.views::<Slot<'t>>();
        match (slots.next(), slots.next()) {
            (Some(only), None) => Some((name, only.value()?)),
            _ if node.rule() == Rule::operator && self.is_name_minus() => {
                let span = node.last_child().span();
                let negation = Self {
                    span,
                    ..without_name
                };
                Some((name, negation))
            }
            _ => None,
        }
    }
}

impl<'t> Slot<'t> {
    pub fn value(self) -> Option<Expression<'t>> {
        self.0.value()
    }
}

/// A part of an aggregate.
#[derive(Clone, Copy)]
pub struct Item<'t>(Node<'t>);

impl<'t> Aggregate<'t> {
    pub fn is_tuple(self) -> bool {
        self.0.rule() == Rule::tuple
    }

    pub fn is_in_asn1(self) -> bool {
        self.0.rule() == Rule::asn_braces
    }

    /// Whether it can only be an object identifier.
    pub fn has_only_arcs(self) -> bool {
        let is_neither = |item: &Item<'_>| !item.has_name() && item.value().is_none();
        self.is_in_asn1() && self.items().iter().any(is_neither)
    }

    /// Read as ASN.1 writes an object identifier: each number, or the name that stands for some.
    pub fn arcs(self) -> Option<Vec<Expression<'t>>> {
        let [entry] = self.items()[..] else {
            return None;
        };
        let mut arcs = Vec::new();
        for part in entry.0.children() {
            match part.rule() {
                Rule::asn_value => arcs.push(Expression::of(part)),
                // In `name(number)`, only the number counts.
                Rule::asn_constraint => {
                    *arcs.last_mut()? = Expression::of(part.get(Rule::asn_value)?);
                }
                _ => return None,
            }
        }
        (entry.0.rule() == Rule::asn_entry).then_some(arcs)
    }

    pub fn items(self) -> Vec<Item<'t>> {
        use Rule::*;
        let is_item = |part: &Node<'t>| {
            matches!(
                part.rule(),
                slot | expression | named | asn_entry | asn_extension
            )
        };
        self.0.children().filter(is_item).map(Item).collect()
    }
}

impl<'t> Item<'t> {
    pub fn span(self) -> Span {
        self.0.span()
    }

    /// Whether it can only be read as a field and its value.
    pub fn has_name(self) -> bool {
        self.0.rule() == Rule::named || self.asn1_named().is_some()
    }

    /// Read as a value alone. `None` if it is empty or has a name.
    pub fn value(self) -> Option<Expression<'t>> {
        match self.0.rule() {
            Rule::slot => self.0.value(),
            _ if self.has_name() => None,
            Rule::expression => Some(Expression::of(self.0)),
            _ => Setting::alone_in(self.0)?.as_value(),
        }
    }

    /// Read as an item of a string. ASN.1 may repeat the name that its type gives the items.
    pub fn element(self) -> Option<Expression<'t>> {
        self.value().or_else(|| Some(self.asn1_named()?.1))
    }

    /// Read as a field and its value.
    pub fn named(self) -> Option<(Name<'t>, Expression<'t>)> {
        match self.0.rule() {
            Rule::named => Some((self.0.name(), Expression::of(self.0.last_child()))),
            Rule::asn_entry => self.asn1_named(),
            _ => self.value()?.split_name(),
        }
    }

    fn asn1_named(self) -> Option<(Name<'t>, Expression<'t>)> {
        let mut parts = self.0.children();
        let first = parts.next().filter(|part| part.rule() == Rule::asn_value)?;
        let first = Expression::of(first);
        match (parts.next(), parts.next()) {
            (Some(value), None) => Some((first.as_name()?, Setting::cast(value)?.as_value()?)),
            // `field { ... }` parses as a value with its parameters.
            (None, _) if first.node.rule() == Rule::asn_derived => {
                let braces = first.node.child(1);
                let is_all =
                    braces.rule() == Rule::asn_braces && braces.span().end == first.span.end;
                is_all.then(|| (first.node.name(), Expression::of(braces)))
            }
            _ => None,
        }
    }
}
