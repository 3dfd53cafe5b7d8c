//! Fair runs on which an event is never answered: `--leads-to`.
//!
//! Such a run ends up going round a strongly connected component of steps that do not answer. It is
//! fair if no timer or link waits all the way round, and each link that loses also delivers.

use super::label::{Label, LinkKey, Obligation};
use crate::search::{Edge, Graph, START};
use hashbrown::{HashMap, HashSet};
use sdlgen_front::graph::components;
use std::collections::VecDeque;
use std::hash::Hash;

/// A state, and the position of a step among its own.
pub(crate) type Arc = (u32, usize);

/// A run that repeats for ever.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Lasso {
    pub stem: Vec<Arc>,
    pub cycle: Vec<Arc>,
    /// The cycle keeps time from passing.
    pub is_instant: bool,
}

/// What some steps do for fairness, taken together.
#[derive(Default)]
struct Service {
    /// What waits in all of them. `None` before the first.
    starved: Option<Vec<Obligation>>,
    lost: HashSet<LinkKey>,
    delivered: HashSet<LinkKey>,
}

impl Service {
    fn add(&mut self, label: &Label, only_urgent: bool) {
        let starved = self.starved.get_or_insert_with(|| label.waiting.clone());
        starved.retain(|waiting| {
            (waiting.is_urgent || !only_urgent) && label.waiting.contains(waiting)
        });
        self.lost.extend(&label.lost);
        self.delivered.extend(&label.delivered);
    }

    fn never_delivers(&self, link: &LinkKey) -> bool {
        self.lost.contains(link) && !self.delivered.contains(link)
    }

    fn is_fair(&self) -> bool {
        self.starved.as_ref().is_some_and(Vec::is_empty) && self.lost.is_subset(&self.delivered)
    }

    fn is_helped_by(&self, label: &Label) -> bool {
        let serves = |starved: &Obligation| !label.waiting.contains(starved);
        self.starved
            .as_ref()
            .is_none_or(|all| all.iter().any(serves))
            || label.delivered.iter().any(|link| self.never_delivers(link))
    }
}

/// The steps of the fair components.
struct FairCycles<'g> {
    graph: &'g Graph<Label>,
    /// Only steps that take no time count, and only what cannot wait for time.
    is_instant: bool,
    /// In order.
    arcs: Vec<Arc>,
}

impl<'g> FairCycles<'g> {
    fn new(graph: &'g Graph<Label>, property: usize, is_instant: bool) -> Self {
        let mut arcs = Vec::new();
        for state in 0..graph.expanded() {
            for (position, edge) in graph.edges(state).iter().enumerate() {
                let label = graph.label(edge);
                if edge.target < graph.expanded()
                    && !label.responses[property].answers
                    && (label.is_instant || !is_instant)
                {
                    arcs.push((state, position));
                }
            }
        }
        let mut cycles = Self {
            graph,
            is_instant,
            arcs,
        };
        while cycles.drop_unfair_arcs() {}
        cycles
    }

    /// For each state, the number of its component.
    fn components(&self) -> Vec<usize> {
        let count = self.graph.expanded() as usize;
        let target = |arc: &Arc| edge(self.graph, *arc).target as usize;
        let successors = |state: usize| self.arcs_from(state as u32).iter().map(target).collect();
        let mut numbers = vec![0; count];
        for (number, states) in components(count, successors).into_iter().enumerate() {
            for state in states {
                numbers[state] = number;
            }
        }
        numbers
    }

    /// Returns whether that can have split a component.
    fn drop_unfair_arcs(&mut self) -> bool {
        let graph = self.graph;
        let components = self.components();
        let component = |state: u32| components[state as usize];
        let arcs = &mut self.arcs;
        arcs.retain(|arc| component(arc.0) == component(edge(graph, *arc).target));
        let mut services = HashMap::<usize, Service>::new();
        for arc in arcs.iter() {
            let service = services.entry(component(arc.0)).or_default();
            service.add(graph.label(edge(graph, *arc)), self.is_instant);
        }
        arcs.retain(|arc| services[&component(arc.0)].starved == Some(Vec::new()));
        let count = arcs.len();
        arcs.retain(|arc| {
            let service = &services[&component(arc.0)];
            let lost = &graph.label(edge(graph, *arc)).lost;
            !lost.iter().any(|link| service.never_delivers(link))
        });
        arcs.len() < count
    }

    fn arcs_from(&self, state: u32) -> &[Arc] {
        let first = self.arcs.partition_point(|arc| arc.0 < state);
        let end = self.arcs.partition_point(|arc| arc.0 <= state);
        &self.arcs[first..end]
    }

    /// A short fair cycle from a state of a fair component.
    fn cycle(&self, start: u32) -> Option<Vec<Arc>> {
        let graph = self.graph;
        let onward = |state: u32| {
            let arcs = self.arcs_from(state).iter();
            arcs.map(|arc| (*arc, edge(graph, *arc).target))
        };
        let mut service = Service::default();
        let mut cycle = Vec::new();
        let mut here = start;
        while !service.is_fair() || here != start {
            let path = shortest_path(here, onward, |arc, target| match service.is_fair() {
                true => target == start,
                false => service.is_helped_by(graph.label(edge(graph, arc))),
            })?;
            for arc in path {
                let edge = edge(graph, arc);
                service.add(graph.label(edge), self.is_instant);
                here = edge.target;
                cycle.push(arc);
            }
        }
        Some(cycle)
    }
}

fn edge(graph: &Graph<Label>, (state, position): Arc) -> &Edge {
    &graph.edges(state)[position]
}

/// The fewest steps from a node up to one that is wanted.
fn shortest_path<Node: Copy + Eq + Hash, Steps: Iterator<Item = (Arc, Node)>>(
    start: Node,
    onward: impl Fn(Node) -> Steps,
    is_wanted: impl Fn(Arc, Node) -> bool,
) -> Option<Vec<Arc>> {
    let mut reached_by: HashMap<Node, Option<(Node, Arc)>> = HashMap::from([(start, None)]);
    let mut pending = VecDeque::from([start]);
    while let Some(node) = pending.pop_front() {
        for (arc, target) in onward(node) {
            if is_wanted(arc, target) {
                let back = std::iter::successors(Some((node, arc)), |(at, _)| reached_by[at]);
                let mut path: Vec<Arc> = back.map(|(_, arc)| arc).collect();
                path.reverse();
                return Some(path);
            }
            if reached_by.try_insert(target, Some((node, arc))).is_ok() {
                pending.push_back(target);
            }
        }
    }
    None
}

fn lasso(graph: &Graph<Label>, property: usize, is_instant: bool) -> Option<Lasso> {
    let cycles = FairCycles::new(graph, property, is_instant);
    if cycles.arcs.is_empty() {
        return None;
    }
    // A node is a state, and whether an answer is owed in it.
    let onward = |(state, is_owed): (u32, bool)| {
        let edges = graph.edges(state).iter().enumerate();
        edges.map(move |(position, edge)| {
            let response = graph.label(edge).responses[property];
            let is_owed = response.asks || is_owed && !response.answers;
            ((state, position), (edge.target, is_owed))
        })
    };
    let is_wanted =
        |_: Arc, (state, is_owed): (u32, bool)| is_owed && !cycles.arcs_from(state).is_empty();
    let stem = shortest_path((START, false), onward, is_wanted)?;
    let cycle = cycles.cycle(edge(graph, *stem.last()?).target)?;
    Some(Lasso {
        stem,
        cycle,
        is_instant,
    })
}

/// A fair run on which the property at this position fails, or else one that keeps time from passing.
pub(crate) fn unanswered(graph: &Graph<Label>, property: usize) -> Option<Lasso> {
    lasso(graph, property, false).or_else(|| lasso(graph, property, true))
}

/// Whether an arrival can make a condition that answers false again. A run in which that signal is
/// never held does not show the answer.
pub(crate) fn has_transient_answer(graph: &Graph<Label>) -> bool {
    let at_rest = |state: u32| {
        let idle = graph.edges(state).first();
        idle.map_or(&[][..], |idle| &graph.label(idle).responses)
    };
    (0..graph.expanded()).any(|state| {
        let edges = graph.edges(state).iter();
        let arrivals = edges.filter(|edge| graph.label(edge).is_arrival);
        let mut changes = arrivals.flat_map(|edge| at_rest(state).iter().zip(at_rest(edge.target)));
        changes.any(|(before, after)| before.answers && !after.answers)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::Response;

    fn step(asks: bool, answers: bool) -> Label {
        Label {
            responses: vec![Response { answers, asks }],
            ..Label::default()
        }
    }

    fn timer_waits() -> Label {
        let timer = Obligation {
            key: 1,
            is_urgent: false,
        };
        Label {
            waiting: vec![timer],
            ..step(false, false)
        }
    }

    fn retry(lost: &[u64], delivered: &[u64]) -> Label {
        Label {
            lost: lost.iter().copied().map(LinkKey).collect(),
            delivered: delivered.iter().copied().map(LinkKey).collect(),
            ..step(false, false)
        }
    }

    /// One state that owes an answer, with these steps back to itself.
    fn cycle_among(loops: &[Label]) -> Option<Vec<Arc>> {
        let row: Vec<_> = loops.iter().map(|label| (0, label.clone())).collect();
        let graph = Graph::of(step(true, false), &[&row]);
        unanswered(&graph, 0).map(|lasso| lasso.cycle)
    }

    #[test]
    fn a_run_may_rest_only_where_nothing_waits() {
        assert_eq!(cycle_among(&[step(false, false)]), Some(vec![(0, 0)]));
        assert_eq!(cycle_among(&[timer_waits(), step(false, true)]), None);
    }

    #[test]
    fn a_link_that_loses_for_ever_must_deliver_too() {
        assert_eq!(cycle_among(&[timer_waits(), retry(&[7], &[])]), None);
        let cycle = cycle_among(&[timer_waits(), retry(&[7], &[]), retry(&[], &[7])]);
        assert!(cycle.unwrap().contains(&(0, 2)));
    }
}
