//! Macros, which only a tree of the text as written has.

use super::{Container, Definition, Member, Name, State, Statement, Transition, Trigger, View};
use crate::source::Span;
use crate::syntax::{Node, Rule};

views! {
    MacroDefinition = macro_definition;
    MacroCall = macro_call;
}

/// Of a transition.
pub enum Part<'t> {
    Statement(Statement<'t>),
    Macro(MacroCall<'t>),
}

impl<'t> Container<'t> {
    pub fn macros(self) -> impl Iterator<Item = MacroDefinition<'t>> {
        self.0.views()
    }

    /// Those that stand among its definitions.
    pub fn macro_calls(self) -> impl Iterator<Item = MacroCall<'t>> {
        self.0.views()
    }
}

impl<'t> State<'t> {
    /// Those that stand before its first input.
    pub fn macro_calls(self) -> impl Iterator<Item = MacroCall<'t>> {
        self.0.views()
    }
}

impl<'t> Transition<'t> {
    pub fn parts(self) -> impl Iterator<Item = Part<'t>> {
        let part = |node: Node<'t>| {
            let statement = Statement::cast(node).map(Part::Statement);
            statement.or(MacroCall::cast(node).map(Part::Macro))
        };
        self.0.children().filter_map(part)
    }
}

impl<'t> MacroDefinition<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    /// The actions that it begins with.
    pub fn transition(self) -> Option<Transition<'t>> {
        self.0.view()
    }

    /// The inputs that it adds to the state where it is called.
    pub fn triggers(self) -> impl Iterator<Item = Trigger<'t>> {
        self.0.views()
    }

    pub fn members(self) -> impl Iterator<Item = Member<'t>> {
        self.0.views()
    }

    /// All that is no part of a flow: its parameters, declarations, and text that is no whole of anything.
    pub fn other_parts(self) -> Vec<Span> {
        let is_flow = |member: Member<'t>| {
            use Definition::{Connection, Start, State};
            matches!(member.definition(), Start(_) | State(_) | Connection(_))
        };
        let is_text = |part: &Node<'t>| {
            matches!(part.rule(), Rule::macro_parameters | Rule::macro_text)
                || Member::cast(*part).is_some_and(|member| !is_flow(member))
        };
        self.0.children().filter(is_text).map(Node::span).collect()
    }
}

impl<'t> MacroCall<'t> {
    pub fn name(self) -> Name<'t> {
        self.0.name()
    }

    pub fn caption(self) -> String {
        self.0.caption_from(1)
    }
}
