//! Turns jumps into `if`, `match`, loops and labelled blocks, by the dominator tree.

use super::flow::Flow;
use super::statement::{breaks, diverges};
use super::{Arm, Code, Function, Local, Statement};
use crate::emit::text::{comment_marker, number};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use std::collections::BTreeMap;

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

/// How the nodes of one function use a variable.
#[derive(Default)]
struct Usage {
    mentions: Vec<usize>,
    writes: usize,
    reads: usize,
}

impl Function<'_, '_> {
    /// Names a variable that the function is given, and tells whether it is written and read.
    pub fn receive(
        &mut self,
        variable: VariableId,
        is_reference: bool,
        flow: &Flow,
        nodes: &[usize],
    ) -> TokenStream {
        let usage = self.usage(flow, nodes).remove(&variable).unwrap_or_default();
        let name =
            self.name_local(variable, is_reference, usage.reads > 0 || is_reference && usage.writes > 0);
        let is_mutable = usage.writes > 0 && !is_reference;
        self.has_mutable_locals |= is_mutable;
        if is_mutable { quote!(mut #name) } else { quote!(#name) }
    }

    fn name_local(&mut self, variable: VariableId, is_reference: bool, is_used: bool) -> Ident {
        let name = self.fresh(&self.model[variable].name.text);
        let name = if is_used { name } else { format_ident!("_{name}") };
        self.locals.insert(variable, Local { name: name.clone(), is_reference });
        name
    }

    fn usage(&self, flow: &Flow, nodes: &[usize]) -> BTreeMap<VariableId, Usage> {
        let mut all: BTreeMap<VariableId, Usage> = BTreeMap::new();
        for number in nodes {
            let node = &self.model[flow.nodes[*number]];
            let mut note = |variable: VariableId, writes: usize, reads: usize| {
                if !self.scope.fields.contains_key(&variable) {
                    let usage = all.entry(variable).or_default();
                    usage.mentions.push(*number);
                    (usage.writes, usage.reads) = (usage.writes + writes, usage.reads + reads);
                }
            };
            let place = node.args.first().filter(|_| node.action == Action::Assign);
            place.and_then(Expr::root).inspect(|root| note(*root, 1, 0));
            for arg in &node.args[usize::from(place.is_some_and(|place| place.args.is_empty()))..] {
                arg.visit(&mut |part| {
                    part.root().filter(|_| part.args.is_empty()).inspect(|variable| note(*variable, 0, 1));
                    let passed =
                        part.args.iter().zip(self.model.modes(part)).filter(|(_, mode)| *mode != Mode::In);
                    passed.filter_map(|(arg, _)| arg.root()).for_each(|variable| note(variable, 1, 0));
                    if let Op::Call(callee) = part.op {
                        let assigns = |variable| {
                            self.emitter
                                .procedures
                                .get(&callee)
                                .is_some_and(|callee| callee.needs.assigns.contains(variable))
                        };
                        self.model[callee]
                            .captures
                            .iter()
                            .for_each(|variable| note(*variable, usize::from(assigns(variable)), 1));
                    }
                });
            }
        }
        all
    }

    /// Names the variables of these nodes. Each is declared by its first assignment if that can be
    /// seen from all its uses; the statements given declare the others.
    fn declare_locals(&mut self, flow: &Flow, nodes: &[usize]) -> Vec<Statement> {
        let mut hoisted = Vec::new();
        for (variable, usage) in self.usage(flow, nodes) {
            if self.locals.contains_key(&variable) {
                continue;
            }
            let (name, first) = (self.name_local(variable, false, usage.reads > 0), usage.mentions[0]);
            let node = &self.model[flow.nodes[first]];
            let is_seen = |later: &usize| {
                *later != first
                    && flow.dominates(first, *later)
                    && flow.loops[first].is_none_or(|head| flow.is_in_loop(*later, head))
            };
            if node.action == Action::Assign
                && node.args[0].op == Op::Variable(variable)
                && usage.mentions[1..].iter().all(is_seen)
                && !flow.is_trivial(self.model, first)
            {
                self.declarations.insert(flow.nodes[first], usage.writes > 1);
                self.has_mutable_locals |= usage.writes > 1 && self.model[variable].known_range.is_none();
            } else {
                let own = &self.model[variable];
                let (ty, initial, mutable) = (
                    self.emitter.ty(own.sort),
                    self.emitter.constant(&own.initial, own.sort),
                    (usage.writes > 0).then(|| quote!(mut)),
                );
                hoisted.push(Statement::Plain(quote!(let #mutable #name: #ty = #initial;)));
                self.has_mutable_locals |= usage.writes > 0;
            }
        }
        hoisted
    }

    /// Starts over with names, for another arm of the same `match`.
    pub fn forget_locals(&mut self) {
        self.locals.clear();
        self.namespace = Default::default();
    }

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
            Arm {
                pattern: if position + 1 == roots.len() { quote!(_) } else { number(position as i128) },
                body,
            }
        };
        body.push(Statement::Loop(
            label,
            vec![Statement::Match(quote!(), quote!(resume), roots.iter().enumerate().map(arm).collect())],
        ));
        body
    }

    /// The statement that runs the function which a shared node begins.
    pub fn go_on_at(&mut self, node: NodeId) -> Option<Statement> {
        let (callee, position) = self.scope.segments.get(&node)?;
        let call = self
            .call(callee, &position.map(|position| number(position as i128)).into_iter().collect::<Vec<_>>());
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
                out.extend(self.function.action(flow.nodes[at]).map(Statement::Plain));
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
        // Each arm is written, even one that no value reaches, since what follows may depend on it.
        let value = self.function.working(subject);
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
            arms.iter().map(|arm| self.function.pattern(arm, subject.sort)).chain([quote!(_)]).collect();
        let value = if model.constant(subject).is_some() { self.function.typed(subject) } else { value };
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
            patterns.into_iter().zip(bodies).map(|(pattern, body)| Arm { pattern, body }).collect(),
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
