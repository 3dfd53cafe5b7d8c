//! The steps between the states found, for the properties of whole runs.

use super::interface::START;
use hashbrown::HashMap;
use std::hash::Hash;
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// It can be [`UNKNOWN`](super::interface::UNKNOWN).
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

/// For each expanded state, those with an edge to it.
pub(crate) struct Predecessors {
    sources: Vec<u32>,
    /// Where each state's begin, and the last one's end.
    starts: Vec<usize>,
}

impl Predecessors {
    pub fn state_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn of(&self, state: u32) -> &[u32] {
        &self.sources[self.starts[state as usize]..self.starts[state as usize + 1]]
    }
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

    /// Each step from one expanded state to another.
    fn moves(&self) -> impl Iterator<Item = (u32, u32)> {
        let from = |source: u32| {
            self.edges(source)
                .iter()
                .map(move |edge| (source, edge.target))
        };
        let all = (0..self.expanded()).flat_map(from);
        all.filter(|(source, target)| source != target && *target < self.expanded())
    }

    pub fn predecessors(&self) -> Predecessors {
        let mut starts = vec![0; self.ranges.len() + 1];
        for (_, target) in self.moves() {
            starts[target as usize] += 1;
        }
        let mut count = 0;
        for start in &mut starts {
            count += *start;
            *start = count;
        }
        let mut sources = vec![0; count];
        for (source, target) in self.moves() {
            let start = &mut starts[target as usize];
            *start -= 1;
            sources[*start] = source;
        }
        Predecessors { sources, starts }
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
