//! The names that a piece of syntax uses, each with the part that it plays there.

use super::{Expression, Loop, Name, Text, View};
use crate::syntax::{Node, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Any name in an expression: a value or a literal, but also a procedure, a timer or a sort.
    Value,
    Sort,
    /// A signal, a timer or a signal list.
    Signal,
    Procedure,
    Process,
    State,
    /// The entry point of the state that is mentioned just before.
    EntryPoint,
    Label,
    /// A channel or a gate.
    Route,
}

pub enum Mention<'t> {
    Name(Name<'t>, Role),
    /// `Module.name`, in ASN.1.
    Qualified(Name<'t>, Name<'t>, Role),
    /// Where a label stands.
    Label(Name<'t>),
    /// Its body is left to the visitor, as the loop's variable is visible there.
    Loop(Loop<'t>),
    /// An action that only a process can take.
    ProcessAction,
}

/// The role of the names that stand directly in a node of this rule. Others declare, or name fields.
pub(super) fn role_in(rule: Rule, position: usize) -> Option<Role> {
    use Rule::*;
    Some(match (rule, position) {
        (expression | operator | negation | inversion | arguments, _) => Role::Value,
        (selection, 0) | (picker, 1..) | (asn_value | asn_derived, _) => Role::Value,
        (sort | asn_reference, _) => Role::Sort,
        (stimulus | signal_names | base_signal, _) => Role::Signal,
        (call_name, _) => Role::Procedure,
        (state, _) | (nextstate, 1) => Role::State,
        (nextstate, _) => Role::EntryPoint,
        (join, _) => Role::Label,
        (via, _) => Role::Route,
        _ => return None,
    })
}

impl<'t> Node<'t> {
    /// Visits the mentions in this node, in order. It is not for containers.
    pub fn visit_mentions(self, visitor: &mut impl FnMut(Mention<'t>)) {
        let rule = self.rule();
        match rule {
            Rule::label => return visitor(Mention::Label(self.name())),
            Rule::output | Rule::create | Rule::stop => visitor(Mention::ProcessAction),
            _ => {}
        }
        let mut module = None;
        for (position, child) in self.children().enumerate() {
            match (child.rule(), rule) {
                // An operator has a scope of its own.
                (Rule::procedure, _) => {}
                (Rule::asn_qualifier, _) => module = Some(child.name()),
                (Rule::name, _) => match (role_in(rule, position), module) {
                    (Some(role), Some(module)) => {
                        visitor(Mention::Qualified(module, Name(child), role));
                    }
                    (Some(role), None) => visitor(Mention::Name(Name(child), role)),
                    (None, _) => {}
                },
                (Rule::string, _) if role_in(rule, position) == Some(Role::Value) => {
                    if let Some(name) = Text(child).as_name() {
                        visitor(Mention::Name(name, Role::Value));
                    }
                }
                (Rule::invocation, _) => {
                    let role = match rule {
                        Rule::call => Role::Procedure,
                        Rule::create => Role::Process,
                        _ => Role::Signal,
                    };
                    visitor(Mention::Name(child.name(), role));
                    child.visit_mentions(visitor);
                }
                (Rule::loop_body, _) => Loop::cast(self)
                    .into_iter()
                    .for_each(|repeated| visitor(Mention::Loop(repeated))),
                _ => child.visit_mentions(visitor),
            }
        }
    }

    fn as_title(self) -> Option<Name<'t>> {
        Name::cast(self).or_else(|| Text::cast(self)?.as_name())
    }

    /// Visits each name below this node, whatever its role, and each string that may be one.
    pub fn visit_names(self, visitor: &mut impl FnMut(Name<'t>)) {
        self.visit(&mut |part| part.as_title().into_iter().for_each(&mut *visitor));
    }

    /// Visits the names that may be assigned below this node: the root of each assignment target, and the first
    /// name in each argument. What a machine stores of a loop depends on this, so making it more precise would
    /// break stored machines.
    pub fn visit_changeable(self, visitor: &mut impl FnMut(Name<'t>)) {
        self.visit(&mut |part| {
            let value = || part.value_at(0).node();
            let name = match part.rule() {
                Rule::assignment => {
                    let mut wholes =
                        std::iter::successors(Some(value()), |node| node.children().next());
                    wholes.find_map(Name::cast)
                }
                Rule::slot => {
                    let is_operand = |node: &Node<'t>| node.rule() != Rule::expression;
                    let mut operands = value().children().filter(is_operand).map(Expression::of);
                    let first = value()
                        .children()
                        .next()
                        .and_then(Text::cast)
                        .and_then(Text::as_name);
                    let root = operands.find_map(Expression::as_name);
                    first.into_iter().for_each(&mut *visitor);
                    value().as_title().or(root)
                }
                _ => None,
            };
            name.into_iter().for_each(&mut *visitor);
        });
    }
}
