//! The steps between the states found, for the properties of whole runs.

use super::interface::{START, UNKNOWN};
use hashbrown::HashMap;
use std::hash::Hash;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// It can be [`UNKNOWN`].
    pub target: u32,
    pub(super) label: u32,
}

pub(crate) struct Graph<Label> {
    edges: Vec<Edge>,
    /// Where each expanded state's edges stand.
    ranges: Vec<Range<usize>>,
    starts: Range<usize>,
    labels: Vec<Label>,
    numbers: HashMap<Label, u32>,
}

impl<Label> Default for Graph<Label> {
    fn default() -> Self {
        Self {
            edges: Vec::new(),
            ranges: Vec::new(),
            starts: 0..0,
            labels: Vec::new(),
            numbers: HashMap::new(),
        }
    }
}

impl<Label: Clone + Eq + Hash> Graph<Label> {
    /// The states before this one have their edges.
    pub fn expanded(&self) -> u32 {
        self.ranges.len() as u32
    }

    /// In the order in which they were visited.
    pub fn edges(&self, state: u32) -> &[Edge] {
        let range = match state {
            START => Some(&self.starts),
            _ => self.ranges.get(state as usize),
        };
        range.map_or(&[], |range| &self.edges[range.clone()])
    }

    pub fn label(&self, edge: &Edge) -> &Label {
        &self.labels[edge.label as usize]
    }

    pub fn labels(&self) -> impl Iterator<Item = &Label> {
        self.labels.iter()
    }

    /// With what the analyses will need for each edge.
    pub(super) fn memory(&self) -> usize {
        let of_labels = self.labels.len() * 4 * size_of::<Label>();
        self.edges.len() * 3 * size_of::<Edge>() + self.ranges.len() * 48 + of_labels
    }

    pub(super) fn intern(&mut self, label: &Label) -> u32 {
        if let Some(number) = self.numbers.get(label) {
            return *number;
        }
        let number = self.labels.len() as u32;
        self.labels.push(label.clone());
        self.numbers.insert(label.clone(), number);
        number
    }

    /// Of the next state, or anew of an earlier one.
    pub(super) fn set_edges(&mut self, state: u32, edges: impl Iterator<Item = Edge>) {
        let first = self.edges.len();
        self.edges.extend(edges);
        let range = first..self.edges.len();
        match self.ranges.get_mut(state as usize) {
            Some(known) => *known = range,
            None if state == START => self.starts = range,
            None => self.ranges.push(range),
        }
    }

    /// For each expanded state, those with an edge to it.
    pub fn predecessors(&self) -> Vec<Vec<u32>> {
        let mut found = vec![Vec::new(); self.ranges.len()];
        for source in 0..self.expanded() {
            let targets = self.edges(source).iter().map(|edge| edge.target);
            for target in targets.filter(|target| ![source, UNKNOWN].contains(target)) {
                if let Some(sources) = found.get_mut(target as usize)
                    && sources.last() != Some(&source)
                {
                    sources.push(source);
                }
            }
        }
        found
    }

    /// Each row is a state's edges. The first state is the start.
    #[cfg(test)]
    pub fn of(start: Label, rows: &[&[(u32, Label)]]) -> Self {
        let mut graph = Self::default();
        let starts = [(0, start)];
        for (state, row) in (0..)
            .zip(rows.iter().copied())
            .chain([(START, &starts[..])])
        {
            let edge = |(target, label): &(u32, Label)| Edge {
                target: *target,
                label: graph.intern(label),
            };
            let edges: Vec<Edge> = row.iter().map(edge).collect();
            graph.set_edges(state, edges.into_iter());
        }
        graph
    }
}
