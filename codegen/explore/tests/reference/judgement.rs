//! The properties of whole runs, decided on the plain search's graph as their definitions read.

use crate::plain::{Edge, Graph, State};
use crate::steps::Record;
use crate::systems::Flags;
use sdlgen_front::graph::components;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::{Note, Stimulus};
use std::collections::BTreeSet;

/// What a `--leads-to` is about.
pub enum Happening {
    /// The condition at this position holds.
    Holds(usize),
    Consumed(Span),
    Sent(SignalId),
}

/// Whether from each state one can be reached that is wanted.
fn can_always_reach(graph: &Graph, is_wanted: impl Fn(&State) -> bool) -> bool {
    let mut can_reach: Vec<bool> = graph.states.iter().map(is_wanted).collect();
    loop {
        let is_next = |state: &usize| {
            !can_reach[*state]
                && graph.states[*state]
                    .edges
                    .iter()
                    .any(|edge| can_reach[edge.target])
        };
        let found: Vec<usize> = (0..can_reach.len()).filter(is_next).collect();
        if found.is_empty() {
            return can_reach.iter().all(|can| *can);
        }
        found.into_iter().for_each(|state| can_reach[state] = true);
    }
}

pub fn is_home(graph: &Graph, condition: usize) -> bool {
    can_always_reach(graph, |state| state.truths[condition])
}

/// Each start transition leads to `S0`.
pub fn is_free_of_deadlock(graph: &Graph) -> bool {
    let instances = graph
        .states
        .iter()
        .flat_map(|state| &state.snapshot.instances);
    let pids: BTreeSet<Pid> = instances.map(|(pid, _)| *pid).collect();
    let is_stuck_in = |pid: Pid, start: usize| {
        let is_waiting =
            |(other, words): &(Pid, String)| *other == pid && !words.starts_with("(\"S0\"");
        let is_move =
            |(by, note): &(Pid, Note)| *by == pid && matches!(note, Note::State(_) | Note::Stopped);
        if !graph.states[start]
            .snapshot
            .instances
            .iter()
            .any(is_waiting)
        {
            return false;
        }
        let mut seen = BTreeSet::from([start]);
        let mut pending = vec![start];
        while let Some(state) = pending.pop() {
            for edge in &graph.states[state].edges {
                if edge.record.notes.iter().any(is_move) {
                    return false;
                }
                pending.extend(seen.insert(edge.target).then_some(edge.target));
            }
        }
        true
    };
    !pids
        .iter()
        .any(|pid| (0..graph.states.len()).any(|state| is_stuck_in(*pid, state)))
}

impl Happening {
    fn holds_in(&self, state: &State) -> bool {
        matches!(self, Self::Holds(condition) if state.truths[*condition])
    }

    /// The last place in a step at which it happens.
    fn last_in(&self, record: &Record) -> Option<usize> {
        match self {
            Self::Holds(_) => None,
            Self::Consumed(signal) => {
                let is_it = |(_, note): &(Pid, Note)| matches!(note, Note::Input(pair) if pair.signal == *signal);
                record
                    .notes
                    .iter()
                    .rposition(is_it)
                    .map(|position| 2 * position + 1)
            }
            Self::Sent(signal) => {
                let last = record.outputs.iter().rfind(|(_, sent)| sent == signal);
                last.map(|(position, _)| 2 * position)
            }
        }
    }
}

/// What waits through a step, and whether that keeps time from passing.
fn waiting(flags: &Flags, state: &State, edge: &Edge) -> BTreeSet<(String, bool)> {
    let mut waiting = BTreeSet::new();
    let mut seen = BTreeSet::new();
    for (position, held) in &state.held {
        let message = held
            .link
            .can_reorder
            .then_some(&state.snapshot.held[*position].1);
        let key = format!("{:?} {message:?}", held.pair);
        if seen.insert(key.clone()) && edge.released != Some(*position) {
            waiting.insert((key, held.is_instant(flags)));
        }
    }
    for (left, timer) in &state.snapshot.timers {
        let serves = |(_, note): &(Pid, Note)| matches!(note, Note::TimerSet(other, _) | Note::TimerReset(other) | Note::Arrived(other) if other == timer);
        if !edge.record.notes.iter().any(serves) {
            waiting.insert((format!("{timer:?}"), *left == 0));
        }
    }
    waiting
}

/// Whether some of these steps make a fair cycle.
fn has_fair_cycle(
    graph: &Graph,
    flags: &Flags,
    steps: &[(usize, &Edge)],
    is_instant: bool,
) -> bool {
    let mut successors = vec![Vec::new(); graph.states.len()];
    steps
        .iter()
        .for_each(|(state, edge)| successors[*state].push(edge.target));
    components(successors.len(), |state| successors[state].clone())
        .iter()
        .any(|members| {
            let is_inside = |(state, edge): &(usize, &Edge)| {
                members.contains(state) && members.contains(&edge.target)
            };
            let inside: Vec<_> = steps.iter().copied().filter(is_inside).collect();
            let targets = inside
                .iter()
                .map(|(state, edge)| waiting(flags, &graph.states[*state], edge));
            let starved = targets.reduce(|all, next| &all & &next);
            if starved.is_none_or(|all| all.iter().any(|(_, is_urgent)| *is_urgent || !is_instant))
            {
                return false;
            }
            let delivered: BTreeSet<_> = inside
                .iter()
                .flat_map(|(_, edge)| edge.record.delivered.clone())
                .collect();
            let mut fair = inside.clone();
            fair.retain(|(_, edge)| edge.record.lost.is_subset(&delivered));
            fair.len() == inside.len() || has_fair_cycle(graph, flags, &fair, is_instant)
        })
}

pub fn leads_to(graph: &Graph, flags: &Flags, [first, second]: &[Happening; 2]) -> bool {
    let asks = |record: &Record| {
        first.last_in(record).is_some() && first.last_in(record) >= second.last_in(record)
    };
    let edges = graph.states.iter().flat_map(|state| &state.edges);
    let steps = edges.map(|edge| (edge.target, &edge.record));
    let steps = steps.chain(
        graph
            .starts
            .iter()
            .map(|(target, record)| (*target, record)),
    );
    let mut pending: Vec<usize> = steps
        .filter(|(_, record)| asks(record))
        .map(|(target, _)| target)
        .collect();
    pending.extend((0..graph.states.len()).filter(|state| first.holds_in(&graph.states[*state])));
    let mut owing = BTreeSet::new();
    let mut unanswered = Vec::new();
    while let Some(state) = pending.pop() {
        if !second.holds_in(&graph.states[state]) && owing.insert(state) {
            let edges = graph.states[state].edges.iter();
            for edge in edges.filter(|edge| second.last_in(&edge.record).is_none()) {
                pending.push(edge.target);
                unanswered.push((state, edge));
            }
        }
    }
    let is_instant = |(state, edge): &(usize, &Edge)| {
        let mut held = graph.states[*state].held.iter();
        matches!(edge.stimulus, Stimulus::Timeout(_))
            || held
                .any(|(position, held)| edge.released == Some(*position) && held.is_instant(flags))
    };
    let instant: Vec<_> = unanswered.iter().copied().filter(is_instant).collect();
    !has_fair_cycle(graph, flags, &unanswered, false)
        && !has_fair_cycle(graph, flags, &instant, true)
}
