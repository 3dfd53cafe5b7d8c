//! The shape of a graph of actions: its dominators, loops and shared parts.

use super::storage::Storage;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;
use std::collections::BTreeSet;

/// Stands for the callers of a graph, as the dominator of each root.
const OUTSIDE: usize = 0;
/// Each node where ways meet may need a block around all that comes before it.
const MAX_JOIN_POINTS: usize = 16;

/// The nodes that a `for` has been lowered to.
#[derive(Clone, Copy)]
pub struct Counted {
    pub counter: VariableId,
    /// Gives the counter its first value.
    pub first: NodeId,
    /// Compares it with the stop.
    pub head: NodeId,
    pub step: i128,
}

/// Nodes are numbered from 1 in reverse postorder. Nodes that do nothing are left out.
pub struct Flow {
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
    pub parts: HashMap<usize, ProcedurePart>,
    /// The heads of the loops that can be written as `for`, and the nodes that set their counters.
    pub counted: HashMap<usize, Counted>,
    pub counting: HashSet<usize>,
    /// The nodes that are roots only because blocks for them all would nest too deep.
    pub crowded: Vec<usize>,
}

impl Flow {
    /// `entries` lists a node once for each way in from outside. `forced` has the numbers of further roots,
    /// which do not depend on it.
    pub fn new(
        model: &Model,
        entries: &[NodeId],
        storage: &Storage,
        forced: BTreeSet<usize>,
    ) -> Self {
        let does_nothing = |node: NodeId| match model[node].action {
            Action::Skip | Action::Mark(_) => {
                model[node].comment.is_empty() && !storage.unpacked.contains_key(&node)
            }
            _ => storage.idle.contains(&node),
        };
        let mut labels = HashMap::default();
        let mut parts = HashMap::default();
        let mut resolved: HashMap<NodeId, NodeId> = HashMap::default();
        resolved.reserve(entries.len());
        let mut resolve = |start: NodeId| {
            let mut node = start;
            let mut skipped = Vec::new();
            while does_nothing(node) && !resolved.contains_key(&node) {
                skipped.push(node);
                node = model[node].next[0];
            }
            let end = resolved.get(&node).copied().unwrap_or(node);
            if let Some(label) = skipped
                .iter()
                .chain([&node])
                .find_map(|node| model.labels.get(node))
            {
                labels.entry(end).or_insert_with(|| label.clone());
            }
            let passed = skipped
                .iter()
                .chain([&node])
                .filter_map(|node| model.parts.get(node));
            let is_no_label = |part: &&ProcedurePart| !matches!(part, ProcedurePart::Label(_));
            if let Some(part) = passed.max_by_key(is_no_label) {
                let known = parts.entry(end).or_insert(*part);
                if !is_no_label(&&*known) {
                    *known = *part;
                }
            }
            resolved.extend(skipped.into_iter().map(|node| (node, end)));
            end
        };
        let starts: Vec<_> = entries.iter().map(|entry| resolve(*entry)).collect();
        let mut next = HashMap::<NodeId, Vec<NodeId>>::default();
        next.reserve(2 * starts.len());
        let mut postorder = Vec::new();
        let mut pending: Vec<_> = starts.iter().map(|start| (*start, false)).collect();
        while let Some((node, is_done)) = pending.pop() {
            if is_done {
                postorder.push(node);
            } else if let std::collections::hash_map::Entry::Vacant(unseen) = next.entry(node) {
                let successors: Vec<_> = model[node]
                    .next
                    .iter()
                    .map(|successor| resolve(*successor))
                    .collect();
                pending.push((node, true));
                pending.extend(successors.iter().map(|successor| (*successor, false)));
                unseen.insert(successors);
            }
        }
        let nodes: Vec<_> = [NodeId::default()]
            .into_iter()
            .chain(postorder.into_iter().rev())
            .collect();
        let mut numbers = HashMap::default();
        numbers.reserve(nodes.len() + entries.len());
        numbers.extend(nodes.iter().copied().zip(0..).skip(1));
        let numbered = |nodes: Vec<NodeId>| nodes.into_iter().map(|node| numbers[&node]).collect();
        let later = nodes[1..].iter().filter_map(|node| next.remove(node));
        let successors = [starts.clone()]
            .into_iter()
            .chain(later)
            .map(numbered)
            .collect();
        let labels = labels
            .into_iter()
            .map(|(node, label)| (numbers[&node], label))
            .collect();
        let parts = parts
            .into_iter()
            .map(|(node, part)| (numbers[&node], part))
            .collect();
        let aliases: Vec<_> = entries
            .iter()
            .zip(&starts)
            .map(|(entry, start)| (*entry, numbers[start]))
            .collect();
        numbers.extend(aliases);
        let none = vec![None; nodes.len()];
        let empty = vec![Vec::new(); nodes.len()];
        let arrivals = vec![0; nodes.len()];
        let dominators = Vec::new();
        let roots = vec![0; nodes.len()];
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
            parts,
            counted: HashMap::default(),
            counting: HashSet::default(),
            crowded: Vec::new(),
        };
        flow.analyse(model, storage, forced);
        flow
    }

    fn analyse(&mut self, model: &Model, storage: &Storage, mut forced: BTreeSet<usize>) {
        let count = self.nodes.len();
        let mut predecessors = vec![Vec::new(); count];
        (0..count).for_each(|node| {
            self.successors[node]
                .iter()
                .for_each(|successor| predecessors[*successor].push(node))
        });
        // A loop that is entered in its middle gets a root there, which a dispatch loop can reach.
        loop {
            self.find_dominators(&predecessors, &forced);
            let is_tangled = |node: &usize| {
                self.dominators[*node] != OUTSIDE
                    && predecessors[*node]
                        .iter()
                        .any(|from| from >= node && !self.dominates(*node, *from))
            };
            let tangled: Vec<_> = (1..count).filter(is_tangled).collect();
            let crowded = self.find_crowded(&predecessors);
            if tangled.is_empty() && crowded.is_empty() {
                break;
            }
            forced.extend(tangled.iter().chain(&crowded));
            self.crowded.extend(crowded);
        }
        for node in 1..count {
            self.roots[node] = if self.dominators[node] == OUTSIDE {
                node
            } else {
                self.roots[self.dominators[node]]
            };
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
        for (head, before) in predecessors.iter().enumerate() {
            if self.loops[head] == Some(head) {
                self.note_counted(model, storage, head, before);
            }
        }
        for node in (1..count).filter(|node| self.roots[*node] != *node) {
            let dominator = self.dominators[node];
            // What only the body of a `for` leads to stays in it, where its variable is.
            let is_left = |head: &usize| {
                !self.is_in_loop(node, *head)
                    && (*head == dominator || !self.counted.contains_key(head))
            };
            let left = self.loops_around(dominator).take_while(is_left).last();
            match left {
                Some(head) if self.arrivals[node] > 1 || head == dominator => {
                    self.after_loop[head].push(node)
                }
                _ if self.arrivals[node] > 1 => self.followers[dominator].push(node),
                _ => {}
            }
        }
    }

    /// The nodes where ways meet, of each dominator that has too many.
    fn find_crowded(&self, predecessors: &[Vec<usize>]) -> Vec<usize> {
        let is_meeting =
            |node: &usize| predecessors[*node].len() > 1 && self.dominators[*node] != OUTSIDE;
        let meetings = || (1..self.nodes.len()).filter(is_meeting);
        let mut counts = vec![0; self.nodes.len()];
        meetings().for_each(|node| counts[self.dominators[node]] += 1);
        meetings()
            .filter(|node| counts[self.dominators[*node]] > MAX_JOIN_POINTS)
            .collect()
    }

    /// Notes a loop if it is a `for` that runs through within one transition.
    fn note_counted(
        &mut self,
        model: &Model,
        storage: &Storage,
        head: usize,
        before: &[usize],
    ) -> Option<()> {
        let node = |number: usize| &model[self.nodes[number]];
        let test = node(head)
            .args
            .first()
            .filter(|_| node(head).action == Action::If)?;
        let [counter, stop] = &test.args[..] else {
            return None;
        };
        let counter = counter
            .root()
            .filter(|variable| model.counters.contains_key(variable))?;
        let [first, last] = before[..] else {
            return None;
        };
        // The last node of a round may count it toward the `loop` fault.
        let stepping = [last, self.dominators[last]]
            .into_iter()
            .find(|step| *step > head && node(*step).assigned() == Some(counter))?;
        let is_local = matches!(model[counter].owner, Owner::Procedure(_))
            || storage.locals.contains(&counter);
        if first == OUTSIDE || first >= head || node(first).assigned() != Some(counter) || !is_local
        {
            return None;
        }
        let start = &node(first).args[1];
        let step = model.constant(node(stepping).args[1].args.get(1)?)?.int();
        let (least, most) = model.counted(start, stop, step);
        let is_plain = least <= most && !model.is_wide(stop.sort) && step.abs() <= i16::MAX.into();
        if !is_plain || self.roots[stepping] != self.roots[head] || self.roots[head] == head {
            return None;
        }
        let counted = Counted {
            counter,
            first: self.nodes[first],
            head: self.nodes[head],
            step,
        };
        self.counted.insert(head, counted);
        self.counting.extend([first, stepping]);
        Some(())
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
                        if a > b {
                            a = dominators[a]
                        } else {
                            b = dominators[b]
                        }
                    }
                    a
                };
                let known = predecessors[node]
                    .iter()
                    .rev()
                    .copied()
                    .filter(|from| dominators[*from] != UNKNOWN);
                let dominator = known
                    .reduce(common)
                    .filter(|_| !forced.contains(&node))
                    .unwrap_or(OUTSIDE);
                has_changed |= std::mem::replace(&mut dominators[node], dominator) != dominator;
            }
        }
        self.dominators = dominators;
    }

    fn dominates(&self, dominator: usize, mut node: usize) -> bool {
        while node > dominator {
            node = self.dominators[node];
        }
        node == dominator
    }

    /// The heads of the loops around a node, the innermost first.
    fn loops_around(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.loops[node], |head| self.outer_loops[*head])
    }

    fn is_in_loop(&self, node: usize, head: usize) -> bool {
        self.loops_around(node).any(|outer| outer == head)
    }

    /// The nodes under each root.
    pub fn by_root(&self) -> HashMap<usize, Vec<usize>> {
        let mut under: HashMap<usize, Vec<usize>> = HashMap::default();
        (1..self.nodes.len())
            .for_each(|node| under.entry(self.roots[node]).or_default().push(node));
        under
    }

    /// Whether a node only ends its transition, which is shorter to repeat than to share.
    pub fn is_trivial(&self, model: &Model, number: usize) -> bool {
        let node = &model[self.nodes[number]];
        let ends = |node: &Node| matches!(node.action, Action::End { .. } | Action::Fault(_));
        let sets_state = node.action == Action::Assign
            && matches!(node.args[0].op, Op::Variable(state) if model[state].role == Role::Hidden)
            && matches!(node.args[1].op, Op::Const(_));
        ends(node) || sets_state && ends(&model[self.nodes[self.successors[number][0]]])
    }
}
