//! SDL's definitions of sorts, values and signals.

use super::{Container, Expression, Name, Relation, View};
use crate::syntax::{Node, Rule};

views! {
    /// A `newtype` or a `syntype`.
    SortDefinition = newtype | syntype;
    Literal = literal;
    /// `Twice : Integer -> Integer`.
    Signature = signature;
    /// Fields that share a sort.
    FieldGroup = field;
    /// `Array(Index, Item)` and the like.
    Generator = generator;
    /// A list of conditions, of which a value must meet one.
    Conditions = constants | size | answer;
    Condition = condition;
    Synonym = synonym;
    /// Variables that share a sort and a value.
    Variable = variable;
    /// Of a signal or a timer.
    SignalDefinition = signal;
}

pub enum SortBody<'t> {
    /// A syntype of this sort.
    Parent(Name<'t>),
    /// A newtype that inherits this sort, and the literals or fields that it adds.
    Extension(Name<'t>, Box<SortBody<'t>>),
    Literals(Vec<Literal<'t>>),
    Struct(Vec<FieldGroup<'t>>),
    Choice(Vec<FieldGroup<'t>>),
    Generator(Generator<'t>),
    Nothing,
}

pub enum ConditionForm<'t> {
    Size(Conditions<'t>),
    /// `low : high`, which for a choice is an alternative and its value.
    Range(Expression<'t>, Expression<'t>),
    Value(Expression<'t>),
    Compared(Relation, Expression<'t>),
}

impl<'t> SortDefinition<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn body(self) -> SortBody<'t> {
        let body = |part: Node<'t>| match part.rule() {
            Rule::sort => Some(SortBody::Parent(part.name())),
            Rule::literals => Some(SortBody::Literals(part.views().collect())),
            Rule::record => Some(SortBody::Struct(part.views().collect())),
            Rule::choice => Some(SortBody::Choice(part.views().collect())),
            Rule::generator => Some(SortBody::Generator(Generator(part))),
            _ => None,
        };
        let mut found = self.0.children().filter_map(body);
        match (found.next(), found.next()) {
            (Some(SortBody::Parent(base)), Some(added)) => SortBody::Extension(base, added.into()),
            (Some(body), _) => body,
            _ if self.signatures().next().is_some() => SortBody::Struct(Vec::new()),
            _ => SortBody::Nothing,
        }
    }

    pub fn is_syntype(self) -> bool {
        self.0.rule() == Rule::syntype
    }

    pub fn signatures(self) -> impl Iterator<Item = Signature<'t>> {
        self.0.views()
    }

    /// Each is a procedure in all but its keyword.
    pub fn operators(self) -> impl Iterator<Item = Container<'t>> {
        self.0.views()
    }

    pub fn conditions(self) -> Option<Conditions<'t>> {
        self.0.view()
    }

    pub fn default(self) -> Option<Expression<'t>> {
        self.0.get(Rule::default_value)?.value()
    }
}

impl<'t> Signature<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// Those of the operands, then that of the result.
    pub fn sorts(self) -> impl Iterator<Item = Name<'t>> {
        self.0.all(Rule::sort).map(Node::name)
    }
}

impl<'t> Literal<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn number(self) -> Option<Expression<'t>> {
        self.0.value()
    }
}

impl<'t> FieldGroup<'t> {
    pub fn names(self) -> impl Iterator<Item = Name<'t>> {
        self.0.views()
    }

    pub fn sort(self) -> Name<'t> {
        self.0.name_in(Rule::sort).unwrap_or(self.0.name())
    }

    pub fn is_optional(self) -> bool {
        self.0.has(Rule::OPTIONAL)
    }

    pub fn default(self) -> Option<Expression<'t>> {
        self.0.value()
    }
}

impl<'t> Generator<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// Sorts, or for `String` a sort and the name of the empty string.
    pub fn arguments(self) -> Vec<Name<'t>> {
        self.0.all(Rule::sort).map(Node::name).collect()
    }
}

impl<'t> Conditions<'t> {
    pub fn each(self) -> impl Iterator<Item = Condition<'t>> {
        self.0.views()
    }

    /// Whether they are about a string's size, not its value.
    pub fn is_size(self) -> bool {
        self.0.rule() == Rule::size
    }
}

impl<'t> Condition<'t> {
    pub fn form(self) -> ConditionForm<'t> {
        let first = self.0.child(0);
        if let Some(size) = Conditions::cast(first) {
            return ConditionForm::Size(size);
        }
        let value = self.0.value_at(0);
        match (Relation::of(first.rule()), self.0.values().nth(1)) {
            (Some(relation), _) => ConditionForm::Compared(relation, value),
            (None, Some(high)) => ConditionForm::Range(value, high),
            (None, None) => ConditionForm::Value(value),
        }
    }

    /// On one line. A lone string is unquoted.
    pub fn caption(self) -> String {
        self.0.caption_from(0)
    }
}

impl<'t> Synonym<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn sort(self) -> Option<Name<'t>> {
        self.0.name_in(Rule::sort)
    }

    /// `None` if it is external.
    pub fn value(self) -> Option<Expression<'t>> {
        self.0.value()
    }
}

impl<'t> Variable<'t> {
    pub fn names(self) -> impl Iterator<Item = Name<'t>> {
        self.0.views()
    }

    pub fn sort(self) -> Name<'t> {
        self.0.name_in(Rule::sort).unwrap_or(self.0.name())
    }

    pub fn value(self) -> Option<Expression<'t>> {
        self.0.value()
    }

    /// Whether the value is a place, of which this is another name.
    pub fn renames(self) -> bool {
        self.0.has(Rule::RENAMES)
    }
}

impl<'t> SignalDefinition<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// The signal that it inherits its first values from.
    pub fn base(self) -> Option<Name<'t>> {
        self.0.name_in(Rule::base_signal)
    }

    pub fn sorts(self) -> impl Iterator<Item = Name<'t>> {
        self.0.all(Rule::sort).map(Node::name)
    }

    /// The `Sent` of `Frame(Sent Serial)`.
    pub fn value_names(self) -> impl Iterator<Item = Name<'t>> {
        self.0.all(Rule::name_of_value).map(Node::name)
    }

    pub fn duration(self) -> Option<Expression<'t>> {
        self.0.value()
    }
}
