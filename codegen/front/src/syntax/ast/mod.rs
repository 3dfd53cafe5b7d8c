//! Typed views of the tree. Each wraps a [`Node`] of a known rule.
//!
//! Text that error recovery skipped has no view. Every other node has the children that its rule requires.

/// Declares views, each with the rules whose nodes it shows.
macro_rules! views {
    ($($(#[$doc:meta])* $view:ident = $($rule:ident)|+;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $view<'t>(pub(super) Node<'t>);

        impl<'t> View<'t> for $view<'t> {
            fn cast(node: Node<'t>) -> Option<Self> {
                matches!(node.rule(), $(Rule::$rule)|+).then_some(Self(node))
            }

            fn node(self) -> Node<'t> {
                self.0
            }
        }
    )*};
}

pub mod asn1;
mod behaviour;
mod data;
mod expression;
mod layout;
mod macros;
mod mentions;
mod occurrences;
pub mod scenario;
mod select;
mod structure;
mod surroundings;

pub use behaviour::*;
pub use data::*;
pub use expression::*;
pub use layout::*;
pub use macros::*;
pub use mentions::*;
pub use occurrences::*;
pub use select::*;
pub use structure::*;
pub use surroundings::*;

use super::scan::{Language, is_curly_quote, unquote, unquoted_name};
use super::{Node, Rule, on_one_line};
use crate::source::Span;
use crate::symbol::{Symbol, Word};
use std::borrow::Cow;

pub trait View<'t>: Copy {
    fn cast(node: Node<'t>) -> Option<Self>;

    fn node(self) -> Node<'t>;

    fn span(self) -> Span {
        self.node().span()
    }

    /// Its first token.
    fn keyword(self) -> Span {
        self.node().child(0).span()
    }

    /// The comments right above it, one after it on its line, and its `comment '...'`.
    fn comment(self) -> String {
        self.node().comment_around(self.span())
    }
}

views! {
    Name = name;
    /// A character string.
    Text = string;
}

impl<'t> Name<'t> {
    /// As it was written, but without quotes, and with `_` for each hyphen of ASN.1.
    pub fn text(self) -> Cow<'t, str> {
        let text = self.0.text();
        match self.0.tree().scanned.reading.language {
            Language::Asn1 if text.contains('-') => text.replace('-', "_").into(),
            _ if self.is_quoted() => unquoted_name(text).into(),
            _ => text.into(),
        }
    }

    /// The places that it is said to be declared in, the outermost first.
    pub fn qualifier(self) -> Option<Vec<(ContainerKind, Name<'t>)>> {
        let place = |node: Node<'t>| {
            let kind = match node.child(0).rule() {
                Rule::SYSTEM => ContainerKind::System,
                Rule::BLOCK => ContainerKind::Block,
                Rule::PROCESS => ContainerKind::Process,
                Rule::PROCEDURE => ContainerKind::Procedure,
                _ => ContainerKind::Package,
            };
            (kind, node.name())
        };
        Some(
            self.0
                .get(Rule::qualifier)?
                .all(Rule::place_name)
                .map(place)
                .collect(),
        )
    }

    pub fn is_quoted(self) -> bool {
        self.0
            .text()
            .starts_with(|character| character == '\'' || is_curly_quote(character))
    }

    /// Whether it stands in an expression, where it may as well be a character string.
    pub fn may_be_string(self) -> bool {
        self.0.rule() == Rule::string
    }

    /// The definition of a quoted signal that has none of its own.
    pub fn as_signal(self) -> Option<SignalDefinition<'t>> {
        let is_in_model = self.0.tree().scanned.reading.language == Language::Sdl;
        (is_in_model && self.is_quoted()).then_some(SignalDefinition(self.0))
    }

    pub fn symbol(self) -> Symbol {
        self.0.symbol()
    }

    pub fn word(self) -> Option<Word> {
        self.symbol().word()
    }

    pub fn is(self, word: Word) -> bool {
        self.symbol() == word.symbol()
    }
}

impl std::fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text())
    }
}

impl<'t> Text<'t> {
    /// The name that it is, if something visible has that name. In double quotes it is none.
    pub fn as_name(self) -> Option<Name<'t>> {
        (self.0.symbol() != Symbol::NONE).then_some(Name(self.0))
    }

    pub fn value(self) -> String {
        unquote(self.0.text(), self.0.tree().scanned.reading.has_escapes)
    }

    /// Informal text may be broken over lines at will.
    pub fn informal(self) -> String {
        on_one_line(&self.value().replace(char::is_control, " "))
    }
}

impl<'t> Node<'t> {
    fn views<V: View<'t>>(self) -> impl DoubleEndedIterator<Item = V> + Clone {
        self.children().filter_map(V::cast)
    }

    fn view<V: View<'t>>(self) -> Option<V> {
        self.views().next()
    }

    /// The first name among the children, for rules that demand one.
    fn name(self) -> Name<'t> {
        self.view().unwrap_or(Name(self))
    }

    /// The name inside a child such as `sort` or `closing`.
    fn name_in(self, rule: Rule) -> Option<Name<'t>> {
        self.get(rule).map(Node::name)
    }

    fn values(self) -> impl DoubleEndedIterator<Item = Expression<'t>> + Clone {
        self.all(Rule::expression).map(Expression::of)
    }

    fn value(self) -> Option<Expression<'t>> {
        self.values().next()
    }

    /// The expression at a position, for rules that demand one.
    fn value_at(self, position: usize) -> Expression<'t> {
        let found = self.values().nth(position);
        found.unwrap_or(Expression::of(self))
    }

    fn remark(self) -> Option<Text<'t>> {
        self.get(Rule::remark)?.view()
    }

    fn comment_around(self, span: Span) -> String {
        self.tree().comment(span, self.remark().map(Text::value))
    }

    /// The text from a child up to the closing remark or `;`, on one line. A lone string is unquoted.
    fn caption_from(self, first: usize) -> String {
        let ends = |part: &Node<'_>| matches!(part.rule(), Rule::remark | Rule::SEMICOLON);
        let mut parts = self.children().skip(first).take_while(|part| !ends(part));
        let Some(opening) = parts.next() else {
            return String::new();
        };
        match parts.last() {
            Some(last) => self.tree().written(opening.span().to(last.span())),
            None => opening.caption(),
        }
    }

    fn caption(self) -> String {
        let written = self.tree().written(self.span());
        let is_lone_string = |node: Node<'_>| node.rule() == Rule::string;
        if is_lone_string(self) || self.rule() == Rule::expression && is_lone_string(self.child(0))
        {
            unquote(&written, self.tree().scanned.reading.has_escapes)
        } else {
            written
        }
    }
}
