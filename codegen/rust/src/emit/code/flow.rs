//! The shape of a graph of actions: its dominators, loops and shared parts.

use crate::emit::machine::Storage;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use std::collections::BTreeSet;

/// Stands for the callers of a graph, as the dominator of each root.
const OUTSIDE: usize = 0;

/// Nodes are numbered from 1 in reverse postorder. Nodes that do nothing are left out.
pub(in crate::emit) struct Flow {
    pub nodes: Vec<NodeId>,
    pub numbers: HashMap<NodeId, usize>,
    pub successors: Vec<Vec<usize>>,
    /// How many edges lead to a node, not counting those that close a loop.
    pub arrivals: Vec<usize>,
    dominators: Vec<usize>,
    /// The root that each node lies under.
    pub roots: Vec<usize>,
    /// The head of the innermost loop around each node, which for a head is itself.
    pub loops: Vec<Option<usize>>,
    /// For a head, that of the loop around its own.
    outer_loops: Vec<Option<usize>>,
    /// The nodes that are written after a node's own statement, in order.
    pub followers: Vec<Vec<usize>>,
    /// The nodes that are written after a head's loop, in order.
    pub after_loop: Vec<Vec<usize>>,
    pub labels: HashMap<usize, String>,
}

impl Flow {
    /// `entries` lists a node once for each way in from outside.
    pub fn new(model: &Model, entries: &[NodeId], storage: &Storage) -> Self {
        let does_nothing = |node: NodeId| match model[node].action {
            Action::Skip | Action::Mark(_) => {
                model[node].comment.is_empty() && !storage.unpacked.contains_key(&node)
            }
            _ => storage.idle.contains(&node),
        };
        let mut labels = HashMap::default();
        let mut resolved: HashMap<NodeId, NodeId> = HashMap::default();
        let mut resolve = |start: NodeId| {
            let (mut node, mut skipped) = (start, Vec::new());
            while does_nothing(node) && !resolved.contains_key(&node) {
                skipped.push(node);
                node = model[node].next[0];
            }
            let end = resolved.get(&node).copied().unwrap_or(node);
            if let Some(label) = skipped.iter().chain([&node]).find_map(|node| model.labels.get(node)) {
                labels.entry(end).or_insert_with(|| label.clone());
            }
            resolved.extend(skipped.into_iter().map(|node| (node, end)));
            end
        };
        let starts: Vec<_> = entries.iter().map(|entry| resolve(*entry)).collect();
        let (mut next, mut postorder) = (HashMap::<NodeId, Vec<NodeId>>::default(), Vec::new());
        let mut pending: Vec<_> = starts.iter().map(|start| (*start, false)).collect();
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                postorder.push(node);
            } else if let std::collections::hash_map::Entry::Vacant(unseen) = next.entry(node) {
                let successors: Vec<_> =
                    model[node].next.iter().map(|successor| resolve(*successor)).collect();
                pending.push((node, true));
                pending.extend(successors.iter().map(|successor| (*successor, false)));
                unseen.insert(successors);
            }
        }
        let nodes: Vec<_> = [NodeId::default()].into_iter().chain(postorder.into_iter().rev()).collect();
        let mut numbers: HashMap<_, _> = nodes.iter().copied().zip(0..).skip(1).collect();
        let numbered = |nodes: &[NodeId]| nodes.iter().map(|node| numbers[node]).collect::<Vec<_>>();
        let successors = [numbered(&starts)]
            .into_iter()
            .chain(nodes[1..].iter().map(|node| numbered(&next[node])))
            .collect();
        let labels = labels.into_iter().map(|(node, label)| (numbers[&node], label)).collect();
        let aliases: Vec<_> =
            entries.iter().zip(&starts).map(|(entry, start)| (*entry, numbers[start])).collect();
        numbers.extend(aliases);
        let (none, empty) = (vec![None; nodes.len()], vec![Vec::new(); nodes.len()]);
        let (arrivals, dominators, roots) = (vec![0; nodes.len()], Vec::new(), vec![0; nodes.len()]);
        let mut flow = Self {
            nodes,
            numbers,
            successors,
            arrivals,
            dominators,
            roots,
            loops: none.clone(),
            outer_loops: none,
            followers: empty.clone(),
            after_loop: empty,
            labels,
        };
        flow.analyse();
        flow
    }

    fn analyse(&mut self) {
        let count = self.nodes.len();
        let mut predecessors = vec![Vec::new(); count];
        (0..count).for_each(|node| {
            self.successors[node].iter().for_each(|successor| predecessors[*successor].push(node))
        });
        // A loop that is entered in its middle gets a root there, which a dispatch loop can reach.
        let mut forced = BTreeSet::new();
        loop {
            self.find_dominators(&predecessors, &forced);
            let is_tangled = |node: &usize| {
                self.dominators[*node] != OUTSIDE
                    && predecessors[*node].iter().any(|from| from >= node && !self.dominates(*node, *from))
            };
            let tangled: Vec<_> = (1..count).filter(is_tangled).collect();
            if tangled.is_empty() {
                break;
            }
            forced.extend(tangled);
        }
        for node in 1..count {
            self.roots[node] =
                if self.dominators[node] == OUTSIDE { node } else { self.roots[self.dominators[node]] };
        }
        for head in (1..count).rev() {
            let mut pending: Vec<_> = predecessors[head]
                .iter()
                .copied()
                .filter(|from| *from >= head && self.roots[*from] == self.roots[head])
                .collect();
            self.arrivals[head] = predecessors[head].len() - pending.len();
            self.loops[head] = (!pending.is_empty()).then_some(head);
            while let Some(node) = pending.pop() {
                let outermost = self.loops_around(node).last();
                match outermost {
                    Some(inner) if inner == head => continue,
                    Some(inner) => self.outer_loops[inner] = Some(head),
                    None => self.loops[node] = Some(head),
                }
                pending.extend(&predecessors[outermost.unwrap_or(node)]);
            }
        }
        for node in (1..count).filter(|node| self.roots[*node] != *node) {
            let dominator = self.dominators[node];
            let left = self.loops_around(dominator).take_while(|head| !self.is_in_loop(node, *head)).last();
            match left {
                Some(head) if self.arrivals[node] > 1 || head == dominator => {
                    self.after_loop[head].push(node)
                }
                _ if self.arrivals[node] > 1 => self.followers[dominator].push(node),
                _ => {}
            }
        }
    }

    /// The algorithm of Cooper, Harvey and Kennedy.
    fn find_dominators(&mut self, predecessors: &[Vec<usize>], forced: &BTreeSet<usize>) {
        const UNKNOWN: usize = usize::MAX;
        let mut dominators = vec![UNKNOWN; self.nodes.len()];
        dominators[OUTSIDE] = OUTSIDE;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for node in 1..dominators.len() {
                let common = |mut a: usize, mut b: usize| {
                    while a != b {
                        if a > b { a = dominators[a] } else { b = dominators[b] }
                    }
                    a
                };
                let known =
                    predecessors[node].iter().rev().copied().filter(|from| dominators[*from] != UNKNOWN);
                let dominator = known.reduce(common).filter(|_| !forced.contains(&node)).unwrap_or(OUTSIDE);
                has_changed |= std::mem::replace(&mut dominators[node], dominator) != dominator;
            }
        }
        self.dominators = dominators;
    }

    pub fn dominates(&self, dominator: usize, mut node: usize) -> bool {
        while node > dominator {
            node = self.dominators[node];
        }
        node == dominator
    }

    /// The heads of the loops around a node, the innermost first.
    fn loops_around(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.loops[node], |head| self.outer_loops[*head])
    }

    pub fn is_in_loop(&self, node: usize, head: usize) -> bool {
        self.loops_around(node).any(|own| own == head)
    }

    pub fn follows_head(&self, node: usize) -> bool {
        self.loops[self.dominators[node]] == Some(self.dominators[node])
    }

    /// The nodes under each root.
    pub fn by_root(&self) -> HashMap<usize, Vec<usize>> {
        let mut under: HashMap<usize, Vec<usize>> = HashMap::default();
        (1..self.nodes.len()).for_each(|node| under.entry(self.roots[node]).or_default().push(node));
        under
    }

    /// Whether a node only ends its transition, which is shorter to repeat than to share.
    pub fn is_trivial(&self, model: &Model, number: usize) -> bool {
        let (node, ends) = (&model[self.nodes[number]], |node: &Node| {
            matches!(node.action, Action::End { .. } | Action::Fault(_))
        });
        let sets_state = node.action == Action::Assign
            && matches!(node.args[0].op, Op::Variable(state) if model[state].role == Role::Hidden)
            && matches!(node.args[1].op, Op::Const(_));
        ends(node) || sets_state && ends(&model[self.nodes[self.successors[number][0]]])
    }
}
