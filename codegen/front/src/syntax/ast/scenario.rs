//! The lines of a scenario.

use super::{Expression, Invocation, Name, Slot, Text, View};
use crate::syntax::{Node, Rule, Tree};

views! {
    Line = send | event | allow | wait | advance | timeout | concurrent | restart | fault | give | state_line | link_line;
    /// What a search is asked about.
    Condition = search_event;
    /// What the model is expected to do.
    Event = event;
    /// A process, or one of its instances.
    Instance = instance;
}

pub enum Step<'t> {
    /// An input, the process that it is for, and its sender.
    Send(Invocation<'t>, Option<Instance<'t>>, Option<Expression<'t>>),
    Expect(Event<'t>),
    Allow(Event<'t>),
    Wait(Expression<'t>),
    Advance(Expression<'t>),
    Timeout(Instance<'t>),
    Concurrent,
    Restart,
    Fault(Name<'t>),
    /// A process, and the state that it must wait in.
    State(Instance<'t>, Name<'t>),
    /// What a link does, to which signal, from which process and to which, and how many it overtakes.
    Link([Name<'t>; 2], [Instance<'t>; 2], Option<Node<'t>>),
    /// A process, a setting or parameter, and its value.
    Set(Option<Instance<'t>>, Name<'t>, Expression<'t>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EventKind {
    /// `<`.
    Output,
    /// `!`.
    Task,
    /// `?`.
    Question,
}

#[derive(Clone, Copy)]
pub enum Subject<'t> {
    /// `*`.
    Any,
    Informal(Text<'t>),
    Named(Name<'t>),
}

pub enum ConditionForm<'t> {
    Holds(Expression<'t>),
    /// `> Signal`.
    Consumed(Name<'t>),
    /// `< Signal`.
    Sent(Name<'t>),
}

pub fn conditions(tree: &Tree) -> impl Iterator<Item = Condition<'_>> {
    tree.root().views()
}

impl<'t> Condition<'t> {
    pub fn form(self) -> ConditionForm<'t> {
        match self.0.child(0).rule() {
            Rule::GT => ConditionForm::Consumed(self.0.name()),
            Rule::LT => ConditionForm::Sent(self.0.name()),
            _ => ConditionForm::Holds(self.0.value_at(0)),
        }
    }
}

pub fn lines(tree: &Tree) -> impl Iterator<Item = Line<'_>> {
    tree.root().views()
}

impl<'t> Line<'t> {
    pub fn step(self) -> Step<'t> {
        let node = self.0;
        match node.rule() {
            Rule::send => Step::Send(Invocation(node.child(1)), node.view(), node.value()),
            Rule::event => Step::Expect(Event(node)),
            Rule::allow => Step::Allow(Event(node.child(1))),
            Rule::wait => Step::Wait(node.value_at(0)),
            Rule::advance => Step::Advance(node.value_at(0)),
            Rule::timeout => Step::Timeout(Instance(node.child(1))),
            Rule::concurrent => Step::Concurrent,
            Rule::restart => Step::Restart,
            Rule::fault => Step::Fault(node.name()),
            Rule::state_line => Step::State(Instance(node.child(1)), node.name()),
            Rule::link_line => Step::Link(
                [0, 1].map(|at| Name(node.child(at))),
                [3, 5].map(|at| Instance(node.child(at))),
                node.get(Rule::number),
            ),
            _ => Step::Set(node.view(), node.name(), node.value_at(0)),
        }
    }
}

impl<'t> Instance<'t> {
    pub fn process(self) -> Name<'t> {
        self.0.name()
    }

    /// The digits of its serial number.
    pub fn serial(self) -> Option<&'t str> {
        self.0.get(Rule::number).map(Node::text)
    }
}

impl<'t> Event<'t> {
    pub fn kind(self) -> EventKind {
        match self.0.child(0).rule() {
            Rule::LT => EventKind::Output,
            Rule::QUESTION => EventKind::Question,
            _ => EventKind::Task,
        }
    }

    pub fn subject(self) -> Subject<'t> {
        let subject = self.0.child(1);
        match subject.rule() {
            Rule::STAR => Subject::Any,
            Rule::string => Subject::Informal(Text(subject)),
            _ => Subject::Named(subject.name()),
        }
    }

    /// The process after `from`.
    pub fn sender(self) -> Option<Instance<'t>> {
        self.0.view()
    }

    pub fn slots(self) -> Vec<Slot<'t>> {
        let invocation = self.0.view();
        invocation.map(Invocation::slots).unwrap_or_default()
    }

    /// What stands after the `:`.
    pub fn answers(self) -> Vec<Expression<'t>> {
        self.0.values().collect()
    }
}
