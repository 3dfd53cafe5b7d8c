//! States, their triggers, and the actions of transitions.

use super::{Conditions, Expression, Name, Slot, Text, View};
use crate::source::Span;
use crate::syntax::{Node, Rule};

views! {
    Start = start;
    /// A transition that only a `join` leads to.
    Connection = connection;
    State = state;
    /// An input, a save, a continuous signal or the `connect` of a composite state.
    Trigger = input | save | continuous | exit_connect;
    /// `provided`.
    Guard = guard;
    /// A signal that a trigger names, with the places for its values.
    Stimulus = stimulus | name;
    /// The actions after a start, a trigger or an answer, or inside a loop.
    Transition = transition | loop_body;
    /// An action, as it stands in its transition.
    Statement = label | task | output | nextstate | decision | call | return_action | join | set
        | reset | create | stop;
    /// A part of a task.
    Step = string | for_loop | assignment;
    Loop = for_loop;
    Output = output;
    /// A name and its values.
    Invocation = invocation;
    /// `(deadline, timer)`.
    Setting = setting;
    Decision = decision;
    Answer = answer;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TriggerKind {
    Input,
    Save,
    Continuous,
    Connect,
}

pub enum Action<'t> {
    Task(Vec<Step<'t>>),
    Output(Output<'t>),
    /// With what stands after its `to`.
    Call(Invocation<'t>, Option<Expression<'t>>),
    Create(Invocation<'t>),
    Set(Vec<Setting<'t>>),
    Reset(Vec<Expression<'t>>),
    Decision(Decision<'t>),
    Label(Name<'t>),
    Join(Name<'t>),
    NextState(Next<'t>),
    Return(Option<Expression<'t>>),
    Stop,
}

pub enum StepForm<'t> {
    Informal(Text<'t>),
    /// A place and its new value.
    Assignment(Expression<'t>, Expression<'t>),
    Loop(Loop<'t>),
}

pub enum Next<'t> {
    /// `-`.
    Same,
    /// `-*`.
    History,
    /// A state and its entry point.
    Named(Name<'t>, Option<Name<'t>>),
}

/// What opens a start, a state, a trigger or an answer, without what follows from it.
#[derive(Clone, Copy)]
pub struct Heading<'t> {
    node: Node<'t>,
    pub span: Span,
}

impl<'t> Heading<'t> {
    fn of(node: Node<'t>) -> Self {
        let is_own = |part: &Node<'t>| {
            let follows = matches!(
                part.rule(),
                Rule::transition | Rule::ENDSTATE | Rule::macro_call
            );
            !follows && Trigger::cast(*part).is_none()
        };
        let children = node.children().take_while(is_own);
        let last = children
            .filter(|part| part.rule() != Rule::SEMICOLON)
            .last();
        let span = node.span().to(last.unwrap_or(node).span());
        Self { node, span }
    }

    pub fn comment(self) -> String {
        let remark = self.node.remark();
        let remark = remark.filter(|remark| remark.span().end <= self.span.end);
        self.node.tree().comment(self.span, remark.map(Text::value))
    }

    /// What stands after its keywords, on one line.
    pub fn caption(self) -> String {
        let keywords = match self.node.child(0).rule() {
            Rule::PRIORITY => 2,
            _ => 1,
        };
        self.node.caption_from(keywords)
    }
}

fn transition_of(node: Node<'_>) -> Transition<'_> {
    node.view().unwrap_or(Transition(node))
}

impl<'t> Start<'t> {
    /// The entry point that it is for.
    pub fn name(self) -> Option<Name<'t>> {
        self.0.view()
    }

    pub fn heading(self) -> Heading<'t> {
        Heading::of(self.0)
    }

    pub fn transition(self) -> Transition<'t> {
        transition_of(self.0)
    }
}

impl<'t> Connection<'t> {
    pub fn transition(self) -> Transition<'t> {
        transition_of(self.0)
    }
}

impl<'t> State<'t> {
    pub fn is_asterisk(self) -> bool {
        self.0.child(1).rule() == Rule::STAR
    }

    /// The states that it is about, or after `*` those that it leaves out.
    pub fn names(self) -> impl Iterator<Item = Name<'t>> + Clone {
        self.0.views()
    }

    pub fn heading(self) -> Heading<'t> {
        Heading::of(self.0)
    }

    pub fn triggers(self) -> impl Iterator<Item = Trigger<'t>> {
        self.0.views()
    }
}

impl<'t> Trigger<'t> {
    pub fn kind(self) -> TriggerKind {
        match self.0.rule() {
            Rule::input => TriggerKind::Input,
            Rule::save => TriggerKind::Save,
            Rule::continuous => TriggerKind::Continuous,
            _ => TriggerKind::Connect,
        }
    }

    pub fn heading(self) -> Heading<'t> {
        Heading::of(self.0)
    }

    /// The place of its `*`.
    pub fn asterisk(self) -> Option<Span> {
        self.0.get(Rule::STAR).map(Node::span)
    }

    pub fn is_priority_input(self) -> bool {
        self.0.child(0).rule() == Rule::PRIORITY
    }

    /// The number after a continuous signal's `priority`.
    pub fn priority(self) -> Option<&'t str> {
        self.0.get(Rule::number).map(Node::text)
    }

    pub fn guard(self) -> Option<Guard<'t>> {
        self.0.view()
    }

    pub fn stimuli(self) -> impl Iterator<Item = Stimulus<'t>> {
        let saved = self.0.all(Rule::signal_names).flat_map(Node::views);
        self.0.all(Rule::stimulus).map(Stimulus).chain(saved)
    }

    pub fn exit_points(self) -> impl Iterator<Item = Name<'t>> {
        self.0.views()
    }

    /// A save has none.
    pub fn transition(self) -> Option<Transition<'t>> {
        self.0.view()
    }
}

impl<'t> Guard<'t> {
    pub fn condition(self) -> Expression<'t> {
        self.0.value_at(0)
    }

    pub fn caption(self) -> String {
        self.0.caption_from(1)
    }
}

impl<'t> Stimulus<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn slots(self) -> Vec<Slot<'t>> {
        self.0.views().collect()
    }
}

impl<'t> Transition<'t> {
    pub fn statements(self) -> impl DoubleEndedIterator<Item = Statement<'t>> {
        self.0.views()
    }
}

impl<'t> Statement<'t> {
    pub fn action(self) -> Action<'t> {
        let node = self.0;
        let invocation = || Invocation(node.child(1));
        match node.rule() {
            Rule::task => Action::Task(node.views().collect()),
            Rule::output => Action::Output(Output(node)),
            Rule::call => Action::Call(
                invocation(),
                node.get(Rule::addressee).and_then(Node::value),
            ),
            Rule::create => Action::Create(invocation()),
            Rule::set => Action::Set(node.views().collect()),
            Rule::reset => Action::Reset(node.values().collect()),
            Rule::decision => Action::Decision(Decision(node)),
            Rule::label => Action::Label(node.name()),
            Rule::join => Action::Join(node.name()),
            Rule::nextstate => Action::NextState(match node.view() {
                Some(state) => Next::Named(state, node.views().nth(1)),
                None if node.has(Rule::STAR) => Next::History,
                None => Next::Same,
            }),
            Rule::return_action => Action::Return(node.value()),
            _ => Action::Stop,
        }
    }

    pub fn is_label(self) -> bool {
        self.0.rule() == Rule::label
    }

    /// What stands after its keyword, on one line.
    pub fn caption(self) -> String {
        self.0.caption_from(1)
    }

    /// The same, with the keyword.
    pub fn whole_caption(self) -> String {
        self.0.caption_from(0)
    }
}

impl<'t> Step<'t> {
    pub fn form(self) -> StepForm<'t> {
        match self.0.rule() {
            Rule::string => StepForm::Informal(Text(self.0)),
            Rule::for_loop => StepForm::Loop(Loop(self.0)),
            _ => StepForm::Assignment(self.0.value_at(0), self.0.value_at(1)),
        }
    }

    pub fn caption(self) -> String {
        self.0.caption()
    }
}

/// The first procedure that a node calls with `call`, outside its answers and loops.
pub fn first_callee(node: Node<'_>) -> Option<Name<'_>> {
    match node.rule() {
        Rule::call => Some(node.child(1).name()),
        Rule::call_name => Some(node.name()),
        Rule::answer | Rule::for_loop => None,
        _ => node.children().find_map(first_callee),
    }
}

impl<'t> Loop<'t> {
    pub fn variable(self) -> Name<'t> {
        self.0.name()
    }

    pub fn source(self) -> Expression<'t> {
        self.0.value_at(0)
    }

    pub fn body(self) -> Transition<'t> {
        transition_of(self.0)
    }

    /// `for x in source`.
    pub fn caption(self) -> String {
        let heading = self.keyword().to(self.source().span());
        self.0.tree().written(heading)
    }
}

impl<'t> Output<'t> {
    pub fn signals(self) -> impl Iterator<Item = Invocation<'t>> {
        self.0.views()
    }

    pub fn addressee(self) -> Option<Expression<'t>> {
        self.0.get(Rule::addressee)?.value()
    }

    /// Whether one copy goes by each of the ways in `via`.
    pub fn is_via_all(self) -> bool {
        self.0.all(Rule::via).any(|via| via.has(Rule::ALL))
    }

    pub fn via(self) -> impl Iterator<Item = Name<'t>> {
        self.0.all(Rule::via).flat_map(Node::views)
    }
}

impl<'t> Invocation<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn slots(self) -> Vec<Slot<'t>> {
        self.0.all(Rule::arguments).flat_map(Node::views).collect()
    }
}

impl<'t> Setting<'t> {
    pub fn deadline(self) -> Option<Expression<'t>> {
        self.0.values().rev().nth(1)
    }

    pub fn timer(self) -> Expression<'t> {
        let last = self.0.values().next_back();
        last.unwrap_or(self.0.value_at(0))
    }
}

impl<'t> Decision<'t> {
    /// Whether it is taken when the model is compiled.
    pub fn is_alternative(self) -> bool {
        self.0.child(0).rule() == Rule::ALTERNATIVE
    }

    /// `None` for `any`.
    pub fn question(self) -> Option<Expression<'t>> {
        self.0.value()
    }

    pub fn answers(self) -> impl Iterator<Item = Answer<'t>> {
        self.0.views()
    }
}

impl<'t> Answer<'t> {
    pub fn is_else(self) -> bool {
        self.0.child(0).rule() == Rule::ELSE
    }

    pub fn conditions(self) -> Conditions<'t> {
        Conditions(self.0)
    }

    pub fn heading(self) -> Heading<'t> {
        Heading::of(self.0)
    }

    pub fn transition(self) -> Transition<'t> {
        transition_of(self.0)
    }
}
