//! ASN.1's types.

use super::{Braces, Constraint, value_in};
use crate::source::Span;
use crate::syntax::ast::{Expression, Name, View};
use crate::syntax::{Node, Rule, on_one_line};

views! {
    Type = asn_type;
    Tag = asn_tag;
    /// `SEQUENCE`, `SET` or `CHOICE`.
    Record = asn_record;
    Field = asn_field;
    /// An enumerated value, a named number or a named bit.
    Number = asn_number;
    /// Anything by its name, with its parameters and the fields that are taken from it.
    Reference = asn_reference | asn_derived;
}

pub enum TypeForm<'t> {
    /// `SEQUENCE OF` or `SET OF`.
    List {
        item: Type<'t>,
        is_set: bool,
    },
    Record(Record<'t>),
    Enumerated {
        root: Vec<Number<'t>>,
        /// `None` without an extension marker.
        additions: Option<Vec<Number<'t>>>,
    },
    Reference(Reference<'t>),
    /// `alternative < Choice`.
    Selection(Name<'t>, Type<'t>),
    /// `INSTANCE OF`.
    Instance,
    /// `ANY`.
    Open,
}

#[derive(Clone, Copy)]
pub enum Component<'t> {
    Field(Field<'t>),
    /// `COMPONENTS OF`.
    Included(Type<'t>),
    /// `...`.
    Extension,
    /// `[[ ... ]]`.
    Group(Record<'t>),
}

impl<'t> Type<'t> {
    /// A value that is a type as well: `NULL`, or one that is taken from an object.
    pub(super) fn of_value(node: Node<'t>) -> Self {
        Self(node)
    }

    /// The type without its tags and the constraints that follow it.
    fn bare(self) -> Node<'t> {
        let is_prefix =
            |part: &Node<'t>| matches!(part.rule(), Rule::asn_tag | Rule::asn_instruction);
        let first = self.0.children().find(|part| !is_prefix(part));
        first
            .filter(|part| part.rule() != Rule::name)
            .unwrap_or(self.0)
    }

    pub fn bare_span(self) -> Span {
        self.bare().span()
    }

    /// The outermost first.
    pub fn tags(self) -> impl DoubleEndedIterator<Item = Tag<'t>> {
        self.0.views()
    }

    /// Each encoding instruction, with the encoding that it names.
    pub fn instructions(self) -> impl Iterator<Item = (Span, Option<&'t str>)> {
        let with_encoding = |instruction: Node<'t>| {
            let before_colon = instruction.text()[1..].split_once(':');
            (
                instruction.span(),
                before_colon.map(|(name, _)| name.trim()),
            )
        };
        self.0.all(Rule::asn_instruction).map(with_encoding)
    }

    pub fn form(self) -> TypeForm<'t> {
        let bare = self.bare();
        match bare.rule() {
            Rule::asn_list => TypeForm::List {
                item: Type(bare.last_child()),
                is_set: bare.child(0).text() == "SET",
            },
            Rule::asn_record => TypeForm::Record(Record(bare)),
            Rule::asn_enumerated => {
                let numbers = bare.last_child();
                let mut parts = numbers.children();
                let root = parts
                    .by_ref()
                    .take_while(|part| part.rule() != Rule::asn_extension);
                let root = root.filter_map(Number::cast).collect();
                let additions = parts.filter_map(Number::cast).collect();
                let additions = numbers.has(Rule::asn_extension).then_some(additions);
                TypeForm::Enumerated { root, additions }
            }
            Rule::asn_selection => TypeForm::Selection(bare.name(), Type(bare.last_child())),
            Rule::asn_instance => TypeForm::Instance,
            Rule::asn_any => TypeForm::Open,
            _ => TypeForm::Reference(Reference(bare)),
        }
    }

    pub fn as_reference(self) -> Option<Reference<'t>> {
        Reference::cast(self.bare())
    }

    /// Its name, or else the words that it begins with.
    pub fn title(self) -> String {
        match self.form() {
            TypeForm::Reference(reference) => match reference.path().last() {
                Some(field) => field.to_string(),
                None => reference.words(),
            },
            TypeForm::List { .. } | TypeForm::Instance => {
                let first = self
                    .bare()
                    .text()
                    .split(|letter: char| !letter.is_alphabetic());
                first.take(1).chain([" OF"]).collect()
            }
            _ => self.bare().child(0).text().to_owned(),
        }
    }

    /// In `SEQUENCE (SIZE (2)) OF`, the constraint stands inside the form.
    pub fn constraints(self) -> impl Iterator<Item = Constraint<'t>> {
        let parts = self.bare().children().chain(self.0.children());
        let constraints =
            parts.filter(|part| matches!(part.rule(), Rule::asn_constraint | Rule::asn_size));
        constraints.filter_map(Constraint::cast)
    }
}

impl<'t> Tag<'t> {
    /// `None` for a context-specific one.
    pub fn class(self) -> Option<&'t str> {
        self.0.get(Rule::asn_tag_class).map(Node::text)
    }

    pub fn number(self) -> Option<Expression<'t>> {
        value_in(self.0)
    }

    /// `None` if it leaves that to its module.
    pub fn is_explicit(self) -> Option<bool> {
        Some(self.0.get(Rule::asn_tagging)?.text() == "EXPLICIT")
    }
}

impl<'t> Record<'t> {
    pub fn is_choice(self) -> bool {
        self.0.has(Rule::asn_choice)
    }

    pub fn is_set(self) -> bool {
        self.0.child(0).text() == "SET"
    }

    pub fn components(self) -> impl Iterator<Item = Component<'t>> {
        self.0.children().filter_map(|node| match node.rule() {
            Rule::asn_field => Some(Component::Field(Field(node))),
            Rule::asn_included => Some(Component::Included(Type(node.last_child()))),
            Rule::asn_extension => Some(Component::Extension),
            Rule::asn_addition_group => Some(Component::Group(Record(node))),
            _ => None,
        })
    }

    /// Those in groups too.
    pub fn fields(self) -> Vec<Field<'t>> {
        let within = |component: Component<'t>| match component {
            Component::Field(field) => vec![field],
            Component::Group(group) => group.fields(),
            _ => Vec::new(),
        };
        self.components().flat_map(within).collect()
    }
}

impl<'t> Field<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn ty(self) -> Type<'t> {
        Type(self.0.child(1))
    }

    pub fn is_optional(self) -> bool {
        self.0.has(Rule::asn_optional)
    }

    pub fn default(self) -> Option<Expression<'t>> {
        value_in(self.0)
    }
}

impl<'t> Number<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn value(self) -> Option<Expression<'t>> {
        value_in(self.0)
    }
}

impl<'t> Reference<'t> {
    pub(in crate::syntax::ast) fn of(node: Node<'t>) -> Self {
        Self(node)
    }

    /// `None` for a type of two words, such as `OCTET STRING`.
    pub fn name(self) -> Option<Name<'t>> {
        self.0.view()
    }

    /// Its name or words as they were written, which tells the types of X.680 apart.
    pub fn words(self) -> String {
        match self.name() {
            Some(name) => name.text().into_owned(),
            None => on_one_line(self.0.child(0).text()),
        }
    }

    pub fn numbers(self) -> Vec<Number<'t>> {
        self.0
            .all(Rule::asn_numbers)
            .flat_map(Node::views)
            .collect()
    }

    pub fn actuals(self) -> Option<Braces<'t>> {
        self.0.view()
    }

    /// The fields in `.&a.&b`.
    pub fn path(self) -> Vec<Name<'t>> {
        self.0.all(Rule::asn_field_name).map(Node::name).collect()
    }
}
