//! What one thread finds in some states, before that is added to the search.

use super::Limits;
use super::graph::{Edge, Graph};
use super::interface::{Expansion, START, Source, TransitionSystem, UNKNOWN};
use super::store::{Candidates, Store};
use std::hash::Hash;
use std::sync::atomic::Ordering;

pub(super) struct Batch<Label> {
    pub candidates: Candidates,
    /// Its sources are numbered by their positions, and its targets as candidates.
    graph: Option<Graph<Label>>,
    /// For each source that was expanded, the candidate after its key step if it was reduced.
    keys: Vec<Option<u32>>,
    pub is_final: bool,
    pub work: u64,
}

impl<Label: Clone + Eq + Hash> Batch<Label> {
    pub fn new(keeps_graph: bool) -> Self {
        Self {
            candidates: Candidates::new(!keeps_graph),
            graph: keeps_graph.then(Graph::default),
            keys: Vec::new(),
            is_final: false,
            work: 0,
        }
    }

    pub fn expanded(&self) -> usize {
        self.keys.len()
    }

    /// Expands the sources. It stops early at a finding or a bound.
    pub fn fill<T: TransitionSystem<Label = Label>>(
        &mut self,
        system: &mut T,
        known: &Store,
        sources: &[u32],
        may_reduce: bool,
        limits: Limits<'_>,
    ) {
        self.candidates.clear();
        self.keys.clear();
        self.work = 0;
        if let Some(graph) = &mut self.graph {
            *graph = Graph::default();
        }
        let mut targets = Vec::new();
        let mut edges = Vec::new();
        for (position, &id) in (0..).zip(sources) {
            let source = Source {
                id,
                state: (id != START).then(|| known.state(id)),
                may_reduce,
            };
            targets.clear();
            let expansion = system.expand(source, |step| {
                let offer = |state: &[u8]| self.candidates.offer::<T>(state, id);
                let target = step.target.map_or(UNKNOWN, offer);
                targets.push(target);
                self.work += 64 + step.target.map_or(0, <[u8]>::len) as u64;
                if let Some(graph) = &mut self.graph {
                    let label = graph.intern(step.label);
                    edges.push(Edge { target, label });
                }
            });
            if let Some(graph) = &mut self.graph {
                graph.set_edges(position, edges.drain(..));
            }
            self.keys.push(match expansion {
                Expansion::Reduced { key } => Some(targets[key]),
                _ => None,
            });
            self.work += system.take_work();
            self.is_final = expansion == Expansion::Final;
            if self.is_final || self.must_stop(limits) {
                break;
            }
        }
        self.candidates.sift::<T>(known);
    }

    fn must_stop(&self, limits: Limits<'_>) -> bool {
        let memory = self.candidates.memory() + self.graph.as_ref().map_or(0, Graph::memory);
        limits.is_interrupted.load(Ordering::Relaxed)
            || self.candidates.len() > limits.bounds.states
            || self.work > limits.bounds.work / 16
            || memory > limits.bounds.memory_bytes / 16
    }

    /// Once the candidates have their numbers in the search.
    pub fn add_edges_to(&self, whole: &mut Graph<Label>, sources: &[u32]) {
        let Some(part) = &self.graph else {
            return;
        };
        let labels: Vec<u32> = part.labels().map(|label| whole.intern(label)).collect();
        let renumbered = |edge: &Edge| Edge {
            target: self.candidates.number(edge.target),
            label: labels[edge.label as usize],
        };
        for (position, source) in (0..).zip(&sources[..self.expanded()]) {
            whole.set_edges(*source, part.edges(position).iter().map(renumbered));
        }
    }

    /// For each source that was reduced, the state after its key step.
    pub fn key_successors(&self) -> impl Iterator<Item = Option<u32>> {
        let number = |candidate: u32| self.candidates.number(candidate);
        self.keys.iter().map(move |key| key.map(number))
    }
}
