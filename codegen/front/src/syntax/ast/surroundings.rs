//! What stands around a place in a file, without its comments and layout.

use super::{Container, View};
use crate::source::Span;
use crate::syntax::{Node, Rule, Tree};

#[derive(Clone, Debug, Default)]
pub struct Surroundings {
    /// The names of the containers around it, the outermost first.
    pub containers: String,
    /// Whether it lies in the transition of an input.
    pub is_in_input: bool,
    /// The tokens of its transition with the heading of that one's state. Outside any, those of the
    /// outermost process or procedure around it.
    pub text: String,
}

impl Tree {
    pub fn surroundings(&self, place: Span) -> Surroundings {
        let mut found = Surroundings::default();
        let mut body = None;
        let mut node = self.root();
        while let Some(inner) = node
            .children()
            .find(|child| child.span().holds(place.first(1)))
        {
            if let Some(container) = Container::cast(inner) {
                found.containers += &format!("{}/", container.name()).to_lowercase();
                let has_body = matches!(
                    inner.rule(),
                    Rule::process | Rule::procedure | Rule::composite
                );
                body = body.or(has_body.then_some(inner));
            } else if inner.rule() != Rule::state && begins_transition(inner) {
                let heading = node.children().take_while(|part| !begins_transition(*part));
                let heading = heading.filter(|_| node.rule() == Rule::state);
                found.is_in_input = inner.rule() == Rule::input;
                found.text = heading.chain([inner]).map(words).collect();
                return found;
            }
            node = inner;
        }
        found.text = words(body.unwrap_or(self.root()));
        found
    }
}

fn begins_transition(node: Node<'_>) -> bool {
    use Rule::*;
    matches!(
        node.rule(),
        start | connection | input | save | continuous | exit_connect | macro_call
    )
}

fn words(node: Node<'_>) -> String {
    let mut text = String::new();
    node.visit(&mut |part| {
        let is_token = part.children().next().is_none() || part.rule() == Rule::name;
        match part.rule() {
            Rule::string => text += part.text(),
            _ if is_token => text += &part.tree().written(part.span()).to_lowercase(),
            _ => return,
        }
        text.push(' ');
    });
    text
}
