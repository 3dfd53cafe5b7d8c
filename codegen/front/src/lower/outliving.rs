//! Finds what a body still needs after a call to a procedure with states returns.

use crate::ids::{HashMap, HashSet};
use crate::model::*;

/// A body's reversed edges. Searching backward from the few uses is linear, while searching forward from each
/// call is not.
pub(super) struct Backwards<'m> {
    model: &'m Model,
    nodes: &'m [NodeId],
    predecessors: HashMap<NodeId, Vec<NodeId>>,
}

impl<'m> Backwards<'m> {
    pub fn new(model: &'m Model, nodes: &'m [NodeId]) -> Self {
        Self {
            model,
            nodes,
            predecessors: model.predecessors(nodes),
        }
    }

    /// The nodes that `nextstate -` may follow.
    pub fn before_staying(&self) -> HashSet<NodeId> {
        let stays = |node: &NodeId| self.model[*node].action == Action::End { stays: true };
        self.before(self.nodes.iter().copied().filter(stays).collect(), |_| true)
            .collect()
    }

    /// The temporaries whose values may be read after one of the calls.
    pub fn temporaries_across(&self, calls: &HashSet<NodeId>) -> Vec<VariableId> {
        let mut reads = HashMap::<_, Vec<_>>::default();
        for id in self.nodes {
            let node = &self.model[*id];
            for arg in &node.args[usize::from(node.assigned().is_some())..] {
                arg.visit_variables(&mut |variable| {
                    if self.model[variable].role == Role::Temporary {
                        reads.entry(variable).or_default().push(*id);
                    }
                });
            }
        }
        let crosses_a_call = |(variable, reads)| {
            self.before(reads, |node| node.assigned() != Some(variable))
                .any(|node| calls.contains(&node))
                .then_some(variable)
        };
        reads.into_iter().filter_map(crosses_a_call).collect()
    }

    /// The nodes that lead to one of `ends`, along nodes that all pass the test.
    fn before(
        &self,
        ends: Vec<NodeId>,
        passes: impl Fn(&Node) -> bool,
    ) -> impl Iterator<Item = NodeId> {
        let earlier = |node: &NodeId| self.predecessors.get(node).into_iter().flatten().copied();
        let mut pending: Vec<_> = ends.iter().flat_map(earlier).collect();
        let mut seen = HashSet::default();
        std::iter::from_fn(move || {
            let node = std::iter::from_fn(|| pending.pop())
                .find(|node| passes(&self.model[*node]) && seen.insert(*node))?;
            pending.extend(earlier(&node));
            Some(node)
        })
    }
}
