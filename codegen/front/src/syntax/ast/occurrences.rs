//! Each name of a file with the part that it plays where it stands, for an editor.

use super::mentions::role_in;
use super::{Name, Role, Text, View};
use crate::source::Span;
use crate::syntax::{Node, Rule, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Any use that is none of the others.
    Mention(Role),
    Input,
    Save,
    Output,
    /// A variable that is given a value.
    Assigned,
    /// A whole answer of a decision.
    Answer,
    /// `state Name;`.
    StateHeading,
    /// After `!`, or before its value in an aggregate or a choice.
    Field,
    /// It declares a field, an alternative or a signal's value.
    FieldDeclaration,
    /// It repeats the name of what it closes, which stands there.
    Closing(Span),
    /// It repeats a name that is declared elsewhere: in a qualifier, a signature or a list of exports.
    Repeated,
    /// It declares, or only the other stages know.
    Other,
}

pub struct Occurrence<'t> {
    pub name: Name<'t>,
    pub usage: Usage,
    /// The definition or the transition that it heads, or else what it is a direct part of.
    pub extent: Span,
}

impl Tree {
    pub fn occurrences(&self) -> Vec<Occurrence<'_>> {
        let mut found = Vec::new();
        collect(&mut vec![self.root()], &mut found);
        for select in self.selects() {
            collect(&mut vec![select.heading()], &mut found);
        }
        found
    }
}

/// `trail` leads from the root to the node whose names are wanted.
fn collect<'t>(trail: &mut Vec<Node<'t>>, found: &mut Vec<Occurrence<'t>>) {
    let parent = trail[trail.len() - 1];
    for (position, child) in parent.children().enumerate() {
        let is_value = role_in(parent.rule(), position) == Some(Role::Value);
        let quoted = Text::cast(child)
            .filter(|_| is_value)
            .and_then(Text::as_name);
        if let Some(name) = Name::cast(child).or(quoted) {
            let usage = usage(trail, position, name);
            let whole = trail
                .iter()
                .rev()
                .nth(usize::from(parent.rule() == Rule::stimulus));
            let extent = whole.unwrap_or(&parent).span();
            found.push(Occurrence {
                name,
                usage,
                extent,
            });
        }
        trail.push(child);
        collect(trail, found);
        trail.pop();
    }
}

fn usage(trail: &[Node<'_>], position: usize, used: Name<'_>) -> Usage {
    use Rule::*;
    let parent = trail[trail.len() - 1];
    let above = |steps: usize| {
        trail
            .iter()
            .rev()
            .nth(steps)
            .map_or(file, |node| node.rule())
    };
    match (parent.rule(), above(1)) {
        (stimulus, _) | (invocation, send) => Usage::Input,
        (signal_names, save) => Usage::Save,
        (invocation, output | event) => Usage::Output,
        (invocation, call) => Usage::Mention(Role::Procedure),
        (invocation, create) | (endpoint, _) if position == 0 => Usage::Mention(Role::Process),
        (state, _) => Usage::StateHeading,
        (field | asn_field | name_of_value, _) => Usage::FieldDeclaration,
        (selection, _) if position > 0 => Usage::Field,
        (picker | named | asn_presence | asn_selection, _) if position == 0 => Usage::Field,
        (asn_at, _) => Usage::Field,
        (place_name | signature | asn_exports, _) => Usage::Repeated,
        (use_clause, _) if position > 1 => Usage::Repeated,
        (closing, _) => {
            let mut beside = trail[trail.len() - 2].views::<Name<'_>>();
            let opening = beside.find(|other| other.symbol() == used.symbol());
            opening.map_or(Usage::Other, |other| Usage::Closing(other.span()))
        }
        (expression, condition) if above(2) == answer => Usage::Answer,
        _ if is_assigned(trail, used) => Usage::Assigned,
        (rule, _) => role_in(rule, position).map_or(Usage::Other, Usage::Mention),
    }
}

/// Whether it begins the place of an assignment or of an input.
fn is_assigned(trail: &[Node<'_>], name: Name<'_>) -> bool {
    let begins_here = |node: &&Node<'_>| node.span().start == name.span().start;
    let mut outward = trail.iter().rev();
    outward
        .clone()
        .take_while(begins_here)
        .any(|node| node.rule() == Rule::assignment)
        || outward
            .find(|node| !begins_here(node))
            .is_some_and(|node| node.rule() == Rule::stimulus)
}
