//! How many messages can be in flight at once. The queue is on the stack, so where messages are large
//! it gets no more room than that.

use super::sizes::input_bytes;
use sdlgen_front::graph::components;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// Up to this size, a queue has all its room and nothing is counted.
const SMALL_QUEUE: u64 = 1 << 15;
/// Counts that still grow after this many rounds are taken to grow without end.
const MAX_ROUNDS: usize = 64;
const ANY_NUMBER: usize = usize::MAX;

/// For a message to a process, the most messages that it and all it sets off can be at one time.
struct Weights<'m> {
    model: &'m Model,
    /// All nodes in strongly connected groups, each after those that it leads to.
    groups: Vec<Vec<usize>>,
    /// Any receiver may get a signal, so the heaviest counts.
    of_signals: HashMap<SignalId, usize>,
    of_starts: Vec<usize>,
    /// What each node and those after it send.
    of_nodes: Vec<usize>,
}

fn callees<'m>(model: &'m Model, node: &'m Node) -> Vec<usize> {
    let mut starts = Vec::new();
    for arg in &node.args {
        arg.visit(&mut |part| {
            if let Op::Call(callee) = part.op {
                starts.push(model[callee].start.0);
            }
        });
    }
    starts
}

impl Weights<'_> {
    fn sent_by(&self, node: &Node) -> usize {
        let sent = match node.action {
            Action::Output { signal, .. } => self.of_signals.get(&signal).copied().unwrap_or(0),
            Action::Create(process) => self.of_starts[process.0],
            _ => 0,
        };
        let called = callees(self.model, node)
            .into_iter()
            .map(|start| self.of_nodes[start]);
        called.fold(sent, usize::saturating_add)
    }

    /// Works all out anew from the weights so far, and returns whether one has grown.
    fn round(&mut self) -> bool {
        let model = self.model;
        for group in &self.groups {
            let nodes = || group.iter().map(|node| &model.nodes[*node]);
            let sent = nodes()
                .map(|node| self.sent_by(node))
                .fold(0, usize::saturating_add);
            let after = nodes()
                .flat_map(|node| &node.next)
                .map(|next| self.of_nodes[next.0])
                .max()
                .unwrap_or(0);
            let is_circle =
                group.len() > 1 || nodes().any(|node| node.next.contains(&NodeId(group[0])));
            let total = if is_circle && sent > 0 {
                ANY_NUMBER
            } else {
                sent.saturating_add(after)
            };
            group.iter().for_each(|node| self.of_nodes[*node] = total);
        }
        let mut has_grown = false;
        let mut raise = |weight: &mut usize, least: usize| {
            has_grown |= least > *weight;
            *weight = least.max(*weight);
        };
        for (process, start) in model.processes.iter().zip(&mut self.of_starts) {
            // One message can set free any number of transitions of a process that has these.
            let is_busy = process
                .rules
                .iter()
                .any(|rule| rule.can_keep() || rule.signals().is_empty());
            let sends = process
                .rules
                .iter()
                .filter_map(Rule::entry)
                .any(|entry| self.of_nodes[entry.0] > 0);
            let least = if is_busy && sends { ANY_NUMBER } else { 1 };
            raise(start, self.of_nodes[process.start.0].max(least));
            for signal in &process.inputs {
                raise(self.of_signals.entry(*signal).or_default(), least);
            }
            for rule in &process.rules {
                let sent = rule.entry().map_or(0, |entry| self.of_nodes[entry.0]);
                rule.signals()
                    .iter()
                    .for_each(|signal| raise(self.of_signals.entry(*signal).or_default(), sent));
            }
        }
        has_grown
    }
}

fn most_under_way(model: &Model) -> Option<Traffic> {
    let successors = |node: usize| {
        let node = &model.nodes[node];
        node.next
            .iter()
            .map(|next| next.0)
            .chain(callees(model, node))
            .collect()
    };
    let mut weights = Weights {
        model,
        groups: components(model.nodes.len(), successors),
        of_signals: HashMap::default(),
        of_starts: vec![0; model.processes.len()],
        of_nodes: vec![0; model.nodes.len()],
    };
    let mut earlier = Vec::new();
    (0..MAX_ROUNDS).find(|_| {
        !weights.round()
            && std::mem::replace(&mut earlier, weights.of_nodes.clone()) == weights.of_nodes
    })?;
    let is_quiet = |(process, weight): (&Process, &usize)| {
        weights.of_nodes[process.start.0] == 0 && *weight == 1
    };
    let starts = || {
        model
            .processes
            .iter()
            .zip(&weights.of_starts)
            .filter(|(process, _)| process.initial > 0)
    };
    let starts_singly = starts().all(is_quiet);
    let all_starts = starts().map(|(process, weight)| weight.saturating_mul(process.initial));
    let at_start = if starts_singly {
        1
    } else {
        all_starts.fold(1, usize::saturating_add)
    };
    let capacity = weights
        .of_signals
        .values()
        .copied()
        .fold(at_start, usize::max);
    Some(Traffic {
        capacity,
        starts_singly,
    })
}

#[derive(Clone, Copy)]
pub struct Traffic {
    /// How many messages the queue needs room for.
    pub capacity: usize,
    /// No start sends anything, so each can run before the next is posted.
    pub starts_singly: bool,
}

impl Traffic {
    /// A timer that is set to now goes between other messages, which the count does not follow.
    pub fn of(model: &Model, sets_to_now: bool) -> Self {
        let capacity = model.message_capacity();
        let sizes = model
            .processes
            .iter()
            .map(|process| input_bytes(model, process));
        let is_small = sizes.max().unwrap_or(0).saturating_mul(capacity as u64) <= SMALL_QUEUE;
        let counted = (!sets_to_now && !is_small)
            .then(|| most_under_way(model))
            .flatten();
        let full = Self {
            capacity,
            starts_singly: false,
        };
        counted
            .filter(|counted| counted.capacity < capacity)
            .unwrap_or(full)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sdlgen_front::{Options, load_texts};

    /// For a process that does this on `Go`, and one that does that on each `A`.
    fn messages(first: &str, second: &str) -> Option<usize> {
        let text = format!(
            "signal Go, A, B;
            process P; start; nextstate S; state S; input Go; {first} nextstate -; input B; nextstate -; endprocess;
            process Q; start; nextstate S; state S; input A; {second} nextstate -; endprocess;"
        );
        let model = load_texts(&[("m.sdl", &text)], &Options::default()).unwrap();
        most_under_way(&model)
            .map(|traffic| traffic.capacity)
            .filter(|count| *count != ANY_NUMBER)
    }

    #[test]
    fn each_message_counts_with_what_it_sets_off() {
        assert_eq!(messages("output A, A;", "output B, B, B;"), Some(6));
        assert_eq!(messages("output A;", "output B;"), Some(1));
    }

    #[test]
    fn a_loop_or_a_growing_circle_has_no_bound() {
        assert_eq!(
            messages("task for I in range(9): output A; endfor;", ""),
            None
        );
        assert_eq!(messages("output A, A;", "output Go;"), None);
    }
}
