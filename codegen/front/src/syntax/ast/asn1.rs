//! ASN.1 modules, types and constraints.

use super::{Expression, Name, View};
use crate::Diagnostic;
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::{Node, Rule, Tree, on_one_line};

views! {
    Module = asn_module;
    /// Names, and the module that they come from.
    Import = asn_import;
    /// A type or a value, or a definition that did not parse.
    Assignment = asn_assignment | asn_opaque;
    /// A parameter of a parameterised type.
    Formal = asn_formal;
    Type = asn_type;
    Field = asn_field;
    /// An enumerated value, a named number or a named bit.
    Number = asn_number;
    /// A type by its name.
    Reference = asn_reference;
    /// A constraint, or a part of one.
    Constraint = asn_constraint | asn_union | asn_intersection | asn_except | asn_size
        | asn_alphabet | asn_component | asn_components | asn_containing | asn_range | asn_type;
    /// `CLASS.&field`.
    FieldType = asn_field_type;
    /// One field of `WITH COMPONENTS`.
    Presence = asn_presence;
}

pub enum TypeForm<'t> {
    /// `SEQUENCE OF` or `SET OF`.
    List(Type<'t>),
    /// `SEQUENCE` or `SET`.
    Record(Vec<Component<'t>>),
    Choice(Vec<Component<'t>>),
    /// The root's values, then the additions.
    Enumerated(Vec<Number<'t>>, Vec<Number<'t>>),
    Reference(Reference<'t>),
    OfClass(FieldType<'t>),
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
}

#[derive(Clone, Copy)]
pub enum Actual<'t> {
    Type(Type<'t>),
    Value(Expression<'t>),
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
    Containing(Type<'t>),
    /// `None` for a lone `MIN` or `MAX`.
    Value(Option<Expression<'t>>),
    /// Its low end and its high end.
    Range(Option<Bound<'t>>, Option<Bound<'t>>),
    Included(Type<'t>),
}

#[derive(Clone, Copy)]
pub struct Bound<'t> {
    pub value: Expression<'t>,
    pub is_excluded: bool,
}

/// Words that show a definition to be beyond us, rather than mistyped.
const BEYOND: [&str; 11] = [
    "&",
    "CLASS",
    "MACRO",
    "INSTANCE",
    "DEFINED",
    "PATTERN",
    "CONSTRAINED",
    "ENCODED",
    "EMBEDDED",
    "CHARACTER",
    "({",
];

pub fn modules(tree: &Tree) -> impl Iterator<Item = Module<'_>> {
    tree.root().views()
}

/// Types begin with a capital, and values do not.
pub fn names_type(name: Name<'_>) -> bool {
    name.0.text().starts_with(char::is_uppercase)
}

fn value_in(node: Node<'_>) -> Option<Expression<'_>> {
    node.get(Rule::asn_value).map(Expression::of)
}

impl<'t> Module<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// `None` if it exports everything.
    pub fn exports(self) -> Option<Vec<Name<'t>>> {
        let names: Vec<Name<'t>> = self.0.get(Rule::asn_exports)?.views().collect();
        let is_all = names.first().is_some_and(|first| first.is(Word::All));
        (!is_all).then_some(names)
    }

    pub fn imports(self) -> impl Iterator<Item = Import<'t>> {
        self.0.all(Rule::asn_imports).flat_map(Node::views)
    }

    pub fn assignments(self) -> impl Iterator<Item = Assignment<'t>> {
        self.0.views()
    }
}

impl<'t> Import<'t> {
    pub fn names(self) -> impl Iterator<Item = Name<'t>> {
        self.0.views()
    }

    pub fn source(self) -> Name<'t> {
        self.0.name_in(Rule::asn_source).unwrap_or(self.0.name())
    }
}

impl<'t> Assignment<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn formals(self) -> Vec<Formal<'t>> {
        self.0
            .all(Rule::asn_formals)
            .flat_map(Node::views)
            .collect()
    }

    /// The type that it defines, or its value's. `None` if it did not parse.
    pub fn ty(self) -> Option<Type<'t>> {
        self.0.view()
    }

    pub fn value(self) -> Option<Expression<'t>> {
        value_in(self.0)
    }

    /// Whether it is written `Name ::= ...` and is no class, whether or not the rest parses.
    pub fn is_plain_type(self) -> bool {
        let text = &self.0.tree().scanned.blanked[self.span().range()];
        let after_name = text[self.name().0.text().len()..].trim_start();
        names_type(self.name()) && after_name.starts_with("::=") && !self.0.has(Rule::asn_class)
    }

    /// The type of a value field, if this is a class that has it.
    pub fn class_field(self, name: Name<'_>) -> Option<Type<'t>> {
        let mut fields = self.0.get(Rule::asn_class)?.all(Rule::asn_class_field);
        fields.find(|own| own.name().text() == name.text())?.view()
    }

    /// The enumerated values, named numbers and named bits in it, at any depth.
    pub fn numbers(self) -> Vec<Number<'t>> {
        let mut numbers = Vec::new();
        self.0.visit(&mut |part| numbers.extend(Number::cast(part)));
        numbers
    }

    /// The syntax error in a plain type that did not parse.
    pub fn mistake(self) -> Option<Diagnostic> {
        let tree = self.0.tree();
        let text = &tree.scanned.blanked[self.span().range()];
        let is_unread = self.0.rule() == Rule::asn_opaque;
        if !is_unread || !self.is_plain_type() || BEYOND.iter().any(|word| text.contains(word)) {
            return None;
        }
        let alone = tree
            .scanned
            .pair(&tree.text, Rule::asn_alone, self.span().range());
        alone.err()
    }
}

impl<'t> FieldType<'t> {
    pub fn class(self) -> Name<'t> {
        self.0.child(0).name()
    }

    pub fn field(self) -> Name<'t> {
        self.0.name()
    }
}

impl<'t> Formal<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn governor(self) -> Option<Type<'t>> {
        self.0.view()
    }
}

impl<'t> Type<'t> {
    /// The type without its tags and the constraints that follow it.
    fn bare(self) -> Node<'t> {
        let mut parts = self.0.children();
        let found = parts.find(|part| part.rule() != Rule::asn_tagging);
        found.unwrap_or(self.0)
    }

    pub fn bare_span(self) -> Span {
        self.bare().span()
    }

    pub fn form(self) -> TypeForm<'t> {
        let bare = self.bare();
        let components = || bare.children().filter_map(component).collect();
        match bare.rule() {
            Rule::asn_list => TypeForm::List(Type(bare.last_child())),
            Rule::asn_record if bare.has(Rule::asn_choice) => TypeForm::Choice(components()),
            Rule::asn_record => TypeForm::Record(components()),
            Rule::asn_enumerated => {
                let mut parts = bare.last_child().children();
                let root = parts
                    .by_ref()
                    .take_while(|part| part.rule() != Rule::asn_extension);
                let root = root.filter_map(Number::cast).collect();
                TypeForm::Enumerated(root, parts.filter_map(Number::cast).collect())
            }
            Rule::asn_field_type => TypeForm::OfClass(FieldType(bare)),
            Rule::asn_any => TypeForm::Open,
            _ => TypeForm::Reference(Reference(bare)),
        }
    }

    /// In `SEQUENCE (SIZE (2)) OF`, the constraint stands inside the form.
    pub fn constraints(self) -> impl Iterator<Item = Constraint<'t>> {
        let parts = self.bare().children().chain(self.0.children());
        let own = parts.filter(|part| matches!(part.rule(), Rule::asn_constraint | Rule::asn_size));
        own.map(Constraint)
    }
}

fn component(node: Node<'_>) -> Option<Component<'_>> {
    match node.rule() {
        Rule::asn_field => Some(Component::Field(Field(node))),
        Rule::asn_included => Some(Component::Included(Type(node.last_child()))),
        Rule::asn_extension => Some(Component::Extension),
        _ => None,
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

    /// `None` unless it gives a parameterised type its parameters.
    pub fn actuals(self) -> Option<Vec<Actual<'t>>> {
        let actual = |node: Node<'t>| match node.rule() {
            Rule::asn_type => Some(Actual::Type(Type(node))),
            Rule::asn_value => Some(Actual::Value(Expression::of(node))),
            _ => None,
        };
        let actuals = self.0.get(Rule::asn_actuals)?;
        Some(actuals.children().filter_map(actual).collect())
    }
}

impl Actual<'_> {
    pub fn span(self) -> Span {
        match self {
            Self::Type(ty) => ty.span(),
            Self::Value(value) => value.span(),
        }
    }
}

impl<'t> Constraint<'t> {
    pub fn form(self) -> ConstraintForm<'t> {
        use ConstraintForm as Form;
        let node = self.0;
        let inner = Self(node.last_child());
        match node.rule() {
            Rule::asn_constraint | Rule::asn_union => Form::Union(node.views().collect()),
            Rule::asn_intersection => Form::Intersection(node.views().collect()),
            Rule::asn_except => Form::Except(inner),
            Rule::asn_size => Form::Size(inner),
            Rule::asn_alphabet => Form::Alphabet(inner),
            Rule::asn_component => Form::Items(inner),
            Rule::asn_components => {
                Form::Components(node.views().collect(), node.has(Rule::ELLIPSIS))
            }
            Rule::asn_containing => Form::Containing(Type(node.last_child())),
            Rule::asn_range if node.has(Rule::DOTS) => {
                Form::Range(bound(node.children()), bound(node.children().rev()))
            }
            Rule::asn_range => Form::Value(value_in(node)),
            _ => Form::Included(Type(node)),
        }
    }

    /// The type after `CONTAINING`, if the constraint begins with that.
    pub fn contained(self) -> Option<Type<'t>> {
        match self.form() {
            ConstraintForm::Containing(ty) => Some(ty),
            ConstraintForm::Union(parts) | ConstraintForm::Intersection(parts) => {
                parts.first()?.contained()
            }
            _ => None,
        }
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
