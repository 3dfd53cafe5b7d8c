//! Turns jumps into `if`, `match`, loops and labelled blocks, by the dominator tree.

use super::actions::action;
use super::builder::Body;
use super::decisions::decision;
use super::loops::for_loop;
use crate::ir::*;
use crate::plan::flow::Flow;
use crate::plan::sizes::is_large;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::{Action, Node, NodeId};

/// The label of the dispatch loop.
const DISPATCH: Label = 0;

/// Where control goes when statements run out.
#[derive(Clone, Copy, PartialEq)]
enum Follow {
    Node(usize),
    Exit,
    Nowhere,
}

struct Writer<'w, 'b> {
    body: &'w mut Body<'b>,
    flow: &'w Flow,
    /// The label whose `break` leads to a node, and the one whose `continue` does.
    breaks: HashMap<usize, Label>,
    continues: HashMap<usize, Label>,
    last_label: Label,
    broken: HashSet<Label>,
    /// The arm of the dispatch loop for each root, if there are several.
    arms: HashMap<usize, usize>,
}

/// The statements under some roots. With several, the variable `resume` says where to begin.
pub fn structured(body: &mut Body<'_>, flow: &Flow, roots: &[usize]) -> Block {
    let mut writer = Writer {
        body,
        flow,
        breaks: HashMap::default(),
        continues: HashMap::default(),
        last_label: DISPATCH,
        broken: HashSet::default(),
        arms: HashMap::default(),
    };
    if let [root] = roots {
        return writer.whole(*root, Follow::Exit);
    }
    writer.arms.extend(roots.iter().copied().zip(0..));
    let arm = |(position, root): (usize, &usize)| {
        let is_last = position + 1 == roots.len();
        let pattern = if is_last {
            Pattern::Wild
        } else {
            Pattern::number(position)
        };
        Arm::new(pattern, writer.whole(*root, Follow::Nowhere))
    };
    let arms = roots.iter().enumerate().map(arm).collect();
    vec![Stmt::Loop(
        DISPATCH,
        vec![Stmt::Match(path("resume"), arms)],
    )]
}

/// The call of the method that a node begins, if it is shared.
pub fn go_on_at(body: &mut Body<'_>, node: NodeId) -> Option<Stmt> {
    let model = body.model;
    let continuation = body.cx.continuations.get(&node)?;
    let live = body.machine?.storage.live.get(&node);
    let mut arguments = Vec::from_iter(continuation.position.map(number));
    for id in &continuation.parameters {
        let variable = &model[*id];
        // Another beginning of the method may need what this one does not.
        let value = match live.is_some_and(|live| live.contains(id)) {
            true => body.variable(*id),
            false => body.constant(&variable.initial, variable.sort),
        };
        arguments.push(value.borrowed_if(is_large(model, variable.sort)));
    }
    Some(continuation.callee.call(arguments).statement())
}

impl<'b> Writer<'_, 'b> {
    fn new_label(&mut self) -> Label {
        self.last_label += 1;
        self.last_label
    }

    fn node_at(&self, number: usize) -> &'b Node {
        &self.body.model[self.flow.nodes[number]]
    }

    fn whole(&mut self, root: usize, follow: Follow) -> Block {
        let mut block = Vec::new();
        self.tree(root, follow, &mut block);
        block
    }

    /// Writes a node and all that it dominates.
    fn tree(&mut self, start: usize, follow: Follow, out: &mut Block) {
        let mut next = Some(start);
        while let Some(node) = next {
            next = match self.flow.loops[node] == Some(node) {
                true => self.looped(node, follow, out),
                false => self.node(node, follow, out),
            };
        }
    }

    /// Writes `inner` and then each of `later` but the last, which it gives. A `break` leads to each.
    fn sequence(
        &mut self,
        later: &[usize],
        follow: Follow,
        out: &mut Block,
        inner: impl FnOnce(&mut Self, Follow, &mut Block),
    ) -> Option<usize> {
        let later = Vec::from_iter(later.iter().copied().filter(|node| !self.is_end(*node)));
        for node in &later {
            let label = self.new_label();
            self.breaks.insert(*node, label);
        }
        let mut written = Vec::new();
        let first = later.first().map_or(follow, |first| Follow::Node(*first));
        inner(self, first, &mut written);
        for (position, node) in later.iter().enumerate() {
            let label = self.breaks.remove(node);
            if let Some(label) = label.filter(|label| self.broken.contains(label)) {
                written = vec![Stmt::Labelled(label, written)];
            }
            if let Some(after) = later.get(position + 1) {
                self.tree(*node, Follow::Node(*after), &mut written);
            }
        }
        out.append(&mut written);
        later.last().copied()
    }

    fn is_end(&self, number: usize) -> bool {
        let node = self.node_at(number);
        matches!(node.action, Action::End { .. })
            || node.action == Action::Return && node.args.is_empty()
    }

    fn looped(&mut self, head: usize, follow: Follow, out: &mut Block) -> Option<usize> {
        let flow = self.flow;
        self.sequence(&flow.after_loop[head], follow, out, |writer, after, out| {
            let label = writer.new_label();
            let counted = flow.counted.get(&head);
            // The loop's own `break` leads to what follows it. For a `for`, that is its way out.
            let exit = match (counted, after) {
                (Some(_), _) => Some(flow.successors[head][1]),
                (None, Follow::Node(after)) => Some(after),
                (None, _) => None,
            };
            let outer = exit.and_then(|exit| writer.breaks.get_mut(&exit));
            let outer = outer.map(|target| std::mem::replace(target, label));
            writer.continues.insert(head, label);
            let mut round = Vec::new();
            let first = match counted {
                Some(_) => writer.jump(flow.successors[head][0], Follow::Node(head), &mut round),
                None => writer.node(head, Follow::Node(head), &mut round),
            };
            if let Some(first) = first {
                writer.tree(first, Follow::Node(head), &mut round);
            }
            writer.breaks.extend(exit.zip(outer));
            writer.continues.remove(&head);
            let Some((counted, exit)) = counted.zip(exit) else {
                return out.push(Stmt::Loop(label, round));
            };
            out.push(for_loop(writer.body, label, counted, round));
            out.extend(writer.branch(exit, after));
        })
    }

    /// Writes the jump to a node. If the node is to be written right here, it gives it instead.
    fn jump(&mut self, to: usize, follow: Follow, out: &mut Block) -> Option<usize> {
        if follow == Follow::Node(to) {
            return None;
        } else if let Some(label) = self.continues.get(&to) {
            out.push(Stmt::Continue(*label));
        } else if let Some(label) = self.breaks.get(&to) {
            self.broken.insert(*label);
            out.push(Stmt::Break(*label));
        } else if self.flow.roots[to] != to || self.flow.is_trivial(self.body.model, to) {
            return Some(to);
        } else if let Some(arm) = self.arms.get(&to) {
            out.push(Stmt::Assign(path("resume"), number(*arm)));
            out.push(Stmt::Continue(DISPATCH));
        } else {
            out.extend(go_on_at(self.body, self.flow.nodes[to]));
            out.extend((follow != Follow::Exit).then_some(Stmt::Exit));
        }
        None
    }

    fn branch(&mut self, to: usize, follow: Follow) -> Block {
        let mut block = Vec::new();
        if let Some(node) = self.jump(to, follow, &mut block) {
            self.tree(node, follow, &mut block);
        }
        block
    }

    /// Writes one node, and returns the one to write after it.
    fn node(&mut self, at: usize, follow: Follow, out: &mut Block) -> Option<usize> {
        let flow = self.flow;
        let node = self.node_at(at);
        if !node.comment.is_empty() {
            out.push(Stmt::Comment(node.comment.clone()));
        }
        match &node.action {
            Action::If | Action::Switch(_) => {
                return self.sequence(&flow.followers[at], follow, out, |writer, follow, out| {
                    let successors = flow.successors[at].iter();
                    let branches = successors
                        .map(|next| writer.branch(*next, follow))
                        .collect();
                    decision(writer.body, node, branches, out);
                });
            }
            Action::Fault(kind) => out.push(Stmt::Fail(self.body.cx.fault(*kind, node.span))),
            Action::Return if !node.args.is_empty() => {
                out.push(Stmt::Return(self.body.value(&node.args[0])));
            }
            _ => {
                if !flow.counting.contains(&at) {
                    action(self.body, flow.nodes[at], out);
                }
                if let Some(next) = flow.successors[at].first() {
                    return self.jump(*next, follow, out);
                }
                out.extend((follow != Follow::Exit).then_some(Stmt::Exit));
            }
        }
        None
    }
}
