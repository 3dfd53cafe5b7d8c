//! Turns jumps into `if`, `match`, loops and labelled blocks, by the dominator tree.

use super::flow::Flow;
use super::statement::{breaks, diverges};
use super::syntax::Binding;
use super::{Arm, Code, Function, Segment, Statement};
use crate::emit::text::{comment_marker, number};
use quote::{ToTokens, quote};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// Where control goes when statements run out.
#[derive(Clone, Copy, PartialEq)]
enum Follow {
    Node(usize),
    Exit,
    Nowhere,
}

struct Writer<'w, 'e, 'm> {
    function: &'w mut Function<'e, 'm>,
    flow: &'w Flow,
    /// The label whose `break` leads to a node, and the one whose `continue` does.
    breaks: HashMap<usize, usize>,
    continues: HashMap<usize, usize>,
    /// The label of the dispatch loop, and the roots that it chooses among.
    dispatch: Option<(usize, &'w [usize])>,
}

impl Function<'_, '_> {
    /// The statements under some roots. With several, the variable `resume` says where to begin.
    pub fn body(&mut self, flow: &Flow, roots: &[usize], nodes: &[usize]) -> Vec<Statement> {
        let mut body = self.declare_locals(flow, nodes);
        self.labels += usize::from(roots.len() > 1);
        let dispatch = (roots.len() > 1).then_some((self.labels, roots));
        let mut writer = Writer {
            function: self,
            flow,
            breaks: HashMap::default(),
            continues: HashMap::default(),
            dispatch,
        };
        let Some((label, _)) = dispatch else {
            writer.tree(roots[0], Follow::Exit, &mut body);
            return body;
        };
        let arm = |(position, root): (usize, &usize)| {
            let mut body = Vec::new();
            writer.tree(*root, Follow::Nowhere, &mut body);
            Arm::new(if position + 1 == roots.len() { quote!(_) } else { number(position as i128) }, body)
        };
        body.push(Statement::Loop(
            label,
            vec![Statement::Match(quote!(), quote!(resume), roots.iter().enumerate().map(arm).collect())],
        ));
        body
    }

    /// The statement that runs the function which a shared node begins.
    pub fn go_on_at(&mut self, node: NodeId) -> Option<Statement> {
        let Segment { callee, position, parameters } = self.scope.segments.get(&node)?;
        let mut arguments: Vec<_> = position.iter().map(|position| number(*position as i128)).collect();
        for variable in parameters {
            // Another beginning of the function needs what this one does not.
            arguments.push(
                if self.locals.contains_key(variable)
                    && self.passed_to(node).any(|passed| passed == *variable)
                {
                    self.variable(*variable, false).into_token_stream()
                } else {
                    self.emitter.constant(&self.model[*variable].initial, self.model[*variable].sort)
                },
            );
        }
        let call = self.call(callee, &arguments);
        Some(Statement::Plain(quote!(#call;)))
    }
}

impl Writer<'_, '_, '_> {
    fn new_label(&mut self) -> usize {
        self.function.labels += 1;
        self.function.labels
    }

    /// Writes a node and all that it dominates.
    fn tree(&mut self, start: usize, follow: Follow, out: &mut Vec<Statement>) {
        let mut next = Some(start);
        while let Some(node) = next {
            next = if self.flow.loops[node] == Some(node) {
                self.looped(node, follow, out)
            } else {
                self.node(node, follow, out)
            };
        }
    }

    /// Writes `inner` and then each of `later` but the last, which it gives. A `break` leads to each.
    fn sequence(
        &mut self,
        later: &[usize],
        follow: Follow,
        out: &mut Vec<Statement>,
        inner: impl FnOnce(&mut Self, Follow, &mut Vec<Statement>),
    ) -> Option<usize> {
        let later: Vec<_> = later.iter().copied().filter(|node| !self.is_end(*node)).collect();
        for node in &later {
            let label = self.new_label();
            self.breaks.insert(*node, label);
        }
        let mut written = Vec::new();
        inner(self, later.first().map_or(follow, |first| Follow::Node(*first)), &mut written);
        for (position, node) in later.iter().enumerate() {
            if let Some(label) = self.breaks.remove(node).filter(|label| breaks(&written, *label)) {
                written = vec![Statement::Block(label, written)];
            }
            if let Some(after) = later.get(position + 1) {
                self.tree(*node, Follow::Node(*after), &mut written);
            }
        }
        out.append(&mut written);
        later.last().copied()
    }

    fn is_end(&self, node: usize) -> bool {
        let node = &self.function.model[self.flow.nodes[node]];
        matches!(node.action, Action::End { .. }) || node.action == Action::Return && node.args.is_empty()
    }

    fn looped(&mut self, head: usize, follow: Follow, out: &mut Vec<Statement>) -> Option<usize> {
        let flow = self.flow;
        self.sequence(&flow.after_loop[head], follow, out, |writer, after, out| {
            let (label, mut body) = (writer.new_label(), Vec::new());
            writer.continues.insert(head, label);
            // What follows the loop is reached by the loop's own `break`.
            let replaced = if let Follow::Node(after) = after {
                writer.breaks.get_mut(&after).map(|own| (after, std::mem::replace(own, label)))
            } else {
                None
            };
            if let Some(next) = writer.node(head, Follow::Node(head), &mut body) {
                writer.tree(next, Follow::Node(head), &mut body);
            }
            writer.breaks.extend(replaced);
            writer.continues.remove(&head);
            out.push(Statement::Loop(label, body));
        })
    }

    /// Writes the jump to a node. If the node is to be written right here, it gives it instead.
    fn jump(&mut self, to: usize, follow: Follow, out: &mut Vec<Statement>) -> Option<usize> {
        let (flow, is_root) = (self.flow, self.flow.roots[to] == to);
        if follow == Follow::Node(to) {
            return None;
        } else if let Some(jump) = self
            .continues
            .get(&to)
            .map(|label| Statement::Continue(*label))
            .or(self.breaks.get(&to).map(|label| Statement::Break(*label)))
        {
            out.push(jump);
        } else if !is_root || flow.is_trivial(self.function.model, to) {
            return Some(to);
        } else if let Some((label, position)) =
            self.dispatch.and_then(|(label, roots)| Some((label, roots.iter().position(|root| *root == to)?)))
        {
            let position = number(position as i128);
            out.extend([Statement::Plain(quote!(resume = #position;)), Statement::Continue(label)]);
        } else {
            out.extend(
                self.function
                    .go_on_at(flow.nodes[to])
                    .into_iter()
                    .chain((follow != Follow::Exit).then_some(Statement::Exit)),
            );
        }
        None
    }

    fn branch(&mut self, to: usize, follow: Follow) -> Vec<Statement> {
        let mut body = Vec::new();
        if let Some(node) = self.jump(to, follow, &mut body) {
            self.tree(node, follow, &mut body);
        }
        body
    }

    /// Writes one node, and gives the one to write after it.
    fn node(&mut self, at: usize, follow: Follow, out: &mut Vec<Statement>) -> Option<usize> {
        let (flow, model) = (self.flow, self.function.model);
        let (node, successors) = (&model[flow.nodes[at]], &flow.successors[at]);
        if !node.comment.is_empty() {
            out.push(Statement::Plain(comment_marker(self.function.emitter.comments.len())));
            self.function.emitter.comments.push(node.comment.clone());
        }
        match &node.action {
            Action::If | Action::Switch(_) => {
                return self.sequence(&flow.followers[at], follow, out, |writer, follow, out| {
                    writer.decision(node, successors, follow, out)
                });
            }
            Action::Fault(kind) => out.push(Statement::Fault(self.function.fault(&kind.name(), node.span))),
            Action::Return if !node.args.is_empty() => {
                out.push(Statement::Return(self.function.expr(&node.args[0])))
            }
            _ => {
                out.extend(self.function.action(flow.nodes[at]));
                if let Some(next) = successors.first() {
                    return self.jump(*next, follow, out);
                }
                out.extend((follow != Follow::Exit).then_some(Statement::Exit));
            }
        }
        None
    }

    fn decision(&mut self, node: &Node, successors: &[usize], follow: Follow, out: &mut Vec<Statement>) {
        let (model, subject) = (self.function.model, &node.args[0]);
        let Action::Switch(arms) = &node.action else {
            let condition = self.function.plain(subject);
            return two_way(
                condition,
                self.branch(successors[0], follow),
                self.branch(successors[1], follow),
                out,
            );
        };
        if node.next.iter().any(|next| self.function.scope.storage.unpacked.contains_key(next)) {
            let bodies = successors.iter().map(|successor| self.branch(*successor, follow)).collect();
            return out.push(self.function.way_back(node, bodies));
        }
        // Each arm is written, even one that no value reaches, since what follows may depend on it.
        let choice = subject.args.first().filter(|_| subject.op == Op::Tag);
        let value = self.function.working(choice.unwrap_or(subject));
        let mut bodies: Vec<_> = successors.iter().map(|successor| self.branch(*successor, follow)).collect();
        if let [arm] = &arms[..]
            && let [range] = arm[..]
            && let Some(condition) = self.function.within(&value, range, subject)
        {
            let (no, yes) = (bodies.pop().unwrap_or_default(), bodies.pop().unwrap_or_default());
            return two_way(condition, yes, no, out);
        }
        let bounds = model.bounds(subject.sort).unwrap_or(INTEGER_BOUNDS);
        let covered: u128 = arms
            .iter()
            .flatten()
            .fold(0, |sum, (min, max)| sum.saturating_add(max.abs_diff(*min)).saturating_add(1));
        let has_dead_arm = covered > bounds.1.abs_diff(bounds.0) || arms.iter().any(Vec::is_empty);
        let patterns: Vec<_> =
            arms.iter().map(|arm| self.function.pattern(arm, subject)).chain([quote!(_)]).collect();
        let value = match model.constant(subject) {
            Some(_) => self.function.typed(subject),
            None if choice.is_some() && value.binding == Binding::Loosest => Code::atom(value.receiver()),
            None => value,
        };
        if arms.is_empty() {
            out.push(Statement::Plain(quote!(let _ = #value;)));
            return out.append(&mut bodies[0]);
        }
        let lint = if has_dead_arm {
            quote!(#[allow(unreachable_patterns)])
        } else if arms.len() == 1 {
            quote!(#[allow(clippy::single_match)])
        } else {
            quote!()
        };
        out.push(Statement::Match(
            lint,
            quote!(#value),
            patterns.into_iter().zip(bodies).map(|(pattern, body)| Arm::new(pattern, body)).collect(),
        ));
    }
}

/// An `if`, in the form that a person would give it.
fn two_way(condition: Code, mut yes: Vec<Statement>, mut no: Vec<Statement>, out: &mut Vec<Statement>) {
    let is_short = |body: &[Statement]| {
        body.len() <= 3
            && diverges(body)
            && body.iter().all(|statement| {
                !matches!(
                    statement,
                    Statement::If(..) | Statement::Match(..) | Statement::Loop(..) | Statement::Block(..)
                )
            })
    };
    match (&mut yes[..], &no[..]) {
        ([], []) => out.push(Statement::Plain(quote!(let _ = #condition;))),
        ([], _) => two_way(condition.negated(), no, yes, out),
        ([Statement::If(inner, body, none)], []) if none.is_empty() => {
            out.push(Statement::If(condition.and(inner), std::mem::take(body), no))
        }
        (_, [Statement::Break(_)]) | (_, [Statement::Fault(_)]) => {
            out.push(Statement::If(condition.negated(), no, Vec::new()));
            out.append(&mut yes);
        }
        (first, [_, ..]) if is_short(first) => {
            out.push(Statement::If(condition, yes, Vec::new()));
            out.append(&mut no);
        }
        (_, second) if is_short(second) => two_way(condition.negated(), no, yes, out),
        _ => out.push(Statement::If(condition, yes, no)),
    }
}
