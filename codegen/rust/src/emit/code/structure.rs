//! Turns jumps into `if`, `match`, loops and labelled blocks, by the dominator tree.

use super::flow::Flow;
use super::outline::{Kind, Step, Test, leaves};
use super::presence;
use crate::emit::machine::Storage;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::{Action, Model, Node};

/// Where control goes when steps run out.
#[derive(Clone, Copy, PartialEq)]
enum Follow {
    Node(usize),
    Exit,
    Nowhere,
}

struct Writer<'w> {
    model: &'w Model,
    flow: &'w Flow,
    storage: &'w Storage,
    /// The label whose `break` leads to a node, and the one whose `continue` does.
    breaks: HashMap<usize, usize>,
    continues: HashMap<usize, usize>,
    labels: usize,
    broken: HashSet<usize>,
    /// The arm of the dispatch loop for each root, if there are several.
    arms: HashMap<usize, usize>,
}

/// The label of the dispatch loop.
const DISPATCH: usize = 0;

/// The steps under some roots. With several, the variable `resume` says where to begin.
pub(super) fn outline(model: &Model, flow: &Flow, storage: &Storage, roots: &[usize]) -> Vec<Step> {
    let mut writer = Writer {
        model,
        flow,
        storage,
        breaks: HashMap::default(),
        continues: HashMap::default(),
        labels: DISPATCH,
        broken: HashSet::default(),
        arms: HashMap::default(),
    };
    if let [root] = roots {
        return writer.whole(*root, Follow::Exit);
    }
    writer.arms.extend(roots.iter().copied().zip(0..));
    let arms = roots
        .iter()
        .map(|root| writer.whole(*root, Follow::Nowhere));
    vec![Kind::Dispatch(DISPATCH, arms.collect()).into()]
}

impl<'w> Writer<'w> {
    fn new_label(&mut self) -> usize {
        self.labels += 1;
        self.labels
    }

    fn node_at(&self, number: usize) -> &'w Node {
        &self.model[self.flow.nodes[number]]
    }

    fn whole(&mut self, root: usize, follow: Follow) -> Vec<Step> {
        let mut steps = Vec::new();
        self.tree(root, follow, &mut steps);
        steps
    }

    /// Writes a node and all that it dominates.
    fn tree(&mut self, start: usize, follow: Follow, out: &mut Vec<Step>) {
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
        out: &mut Vec<Step>,
        inner: impl FnOnce(&mut Self, Follow, &mut Vec<Step>),
    ) -> Option<usize> {
        let later: Vec<usize> = later
            .iter()
            .copied()
            .filter(|node| !self.is_end(*node))
            .collect();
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
                written = vec![Kind::Block(label, written).into()];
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

    fn looped(&mut self, head: usize, follow: Follow, out: &mut Vec<Step>) -> Option<usize> {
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
            let outer = outer.map(|own| std::mem::replace(own, label));
            writer.continues.insert(head, label);
            let mut body = Vec::new();
            let first = match counted {
                Some(counted) => {
                    body.push(Kind::Bind(vec![counted.counter]).into());
                    writer.jump(flow.successors[head][0], Follow::Node(head), &mut body)
                }
                None => writer.node(head, Follow::Node(head), &mut body),
            };
            if let Some(first) = first {
                writer.tree(first, Follow::Node(head), &mut body);
            }
            writer.breaks.extend(exit.zip(outer));
            writer.continues.remove(&head);
            let Some((counted, exit)) = counted.zip(exit) else {
                return out.push(Kind::Loop(label, body).into());
            };
            writer.skip_early(label, &mut body);
            out.push(Kind::For(label, *counted, body).into());
            out.extend(writer.branch(exit, after));
        })
    }

    /// Turns a last `if` around most of a loop's body into a `continue`.
    fn skip_early(&self, label: usize, body: &mut Vec<Step>) {
        let is_long = |last: &mut Step| match &last.kind {
            Kind::If(test, yes, no) => {
                no.is_empty() && yes.len() > 2 && presence::can_be_guard(self.model, *test)
            }
            _ => false,
        };
        if let Some(Kind::If(test, yes, no)) = body.pop_if(is_long).map(|last| last.kind) {
            let skip = vec![Kind::Continue(label).into()];
            body.push(Kind::If(test.negated(), skip, no).into());
            body.extend(yes);
        }
    }

    /// Writes the jump to a node. If the node is to be written right here, it gives it instead.
    fn jump(&mut self, to: usize, follow: Follow, out: &mut Vec<Step>) -> Option<usize> {
        if follow == Follow::Node(to) {
            return None;
        } else if let Some(label) = self.continues.get(&to) {
            out.push(Kind::Continue(*label).into());
        } else if let Some(label) = self.breaks.get(&to) {
            self.broken.insert(*label);
            out.push(Kind::Break(*label).into());
        } else if self.flow.roots[to] != to || self.flow.is_trivial(self.model, to) {
            return Some(to);
        } else if let Some(&arm) = self.arms.get(&to) {
            out.push(
                Kind::Resume {
                    label: DISPATCH,
                    arm,
                }
                .into(),
            );
        } else {
            out.push(Kind::GoOn(self.flow.nodes[to]).into());
            out.extend((follow != Follow::Exit).then(|| Kind::Exit.into()));
        }
        None
    }

    fn branch(&mut self, to: usize, follow: Follow) -> Vec<Step> {
        let mut body = Vec::new();
        if let Some(node) = self.jump(to, follow, &mut body) {
            self.tree(node, follow, &mut body);
        }
        body
    }

    /// Writes one node, and gives the one to write after it.
    fn node(&mut self, at: usize, follow: Follow, out: &mut Vec<Step>) -> Option<usize> {
        let flow = self.flow;
        let id = flow.nodes[at];
        let node = self.node_at(at);
        if !node.comment.is_empty() {
            out.push(Kind::Comment(id).into());
        }
        match &node.action {
            Action::If | Action::Switch(_) => {
                return self.sequence(&flow.followers[at], follow, out, |writer, follow, out| {
                    writer.decision(at, follow, out)
                });
            }
            Action::Fault(_) => out.push(Kind::Fault(id).into()),
            Action::Return if !node.args.is_empty() => out.push(Kind::Return(id).into()),
            action => {
                use Action::{End, Mark, Return, Skip};
                let is_silent = matches!(action, Skip | Mark(_) | End { .. } | Return);
                if !is_silent && !flow.counting.contains(&at) {
                    out.push(Kind::Do(id).into());
                }
                if let Some(next) = flow.successors[at].first() {
                    return self.jump(*next, follow, out);
                }
                out.extend((follow != Follow::Exit).then(|| Kind::Exit.into()));
            }
        }
        None
    }

    fn decision(&mut self, at: usize, follow: Follow, out: &mut Vec<Step>) {
        let id = self.flow.nodes[at];
        let node = self.node_at(at);
        // Each arm is written, even one that no value reaches, since what follows may depend on it.
        let successors = self.flow.successors[at].iter();
        let mut arms: Vec<Vec<Step>> = successors.map(|next| self.branch(*next, follow)).collect();
        if self.storage.carries(node) {
            for (arm, next) in arms.iter_mut().zip(&node.next) {
                let carried = self.storage.unpacked.get(next).cloned();
                arm.insert(0, Kind::Bind(carried.unwrap_or_default()).into());
            }
        } else if let [yes, no] = &mut arms[..]
            && super::decisions::is_two_way(self.model, node)
        {
            let test = Test {
                node: id,
                truth: true,
            };
            return self.two_way(test, std::mem::take(yes), std::mem::take(no), out);
        }
        out.push(Kind::Match(id, arms).into());
    }

    /// An `if`, in the form that a person would give it.
    fn two_way(&self, test: Test, yes: Vec<Step>, no: Vec<Step>, out: &mut Vec<Step>) {
        let is_short =
            |body: &[Step]| body.len() <= 3 && !body.iter().any(Step::is_compound) && leaves(body);
        let gives_up = |body: &[Step]| matches!(body, [only] if matches!(only.kind, Kind::Break(_) | Kind::Fault(_)));
        let may_leave_if = |test: Test| presence::can_be_guard(self.model, test.negated());
        let mut guard = |test: Test, leaving: Vec<Step>, rest: Vec<Step>| {
            out.push(Kind::If(test, leaving, Vec::new()).into());
            out.extend(rest);
        };
        let opposite = test.negated();
        if no.is_empty() {
            guard(test, yes, no);
        } else if yes.is_empty() || gives_up(&no) && may_leave_if(opposite) {
            guard(opposite, no, yes);
        } else if is_short(&yes) && may_leave_if(test) {
            guard(test, yes, no);
        } else if is_short(&no) && may_leave_if(opposite) {
            guard(opposite, no, yes);
        } else if presence::binds(self.model, opposite) {
            out.push(Kind::If(opposite, no, yes).into());
        } else {
            out.push(Kind::If(test, yes, no).into());
        }
    }
}
