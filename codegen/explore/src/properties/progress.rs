//! Whether each goal can still be achieved in each state: `--home` and `--deadlock`.

use super::label::{Goals, Junction, Label};
use crate::search::{Edge, Graph, Predecessors};
use std::collections::VecDeque;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Certain,
    /// In some zone a goal can be achieved, but perhaps not from each of its timings.
    Undecided,
    /// The first state in which some can never be achieved, and those goals.
    Lost(u32, Goals),
}

/// The goals of a step's source that are achieved by it or after it. What was not searched may be anything.
fn achieved_through(graph: &Graph<Label>, edge: &Edge, achievable: &[Goals]) -> Goals {
    let label = graph.label(edge);
    let Some(&later) = achievable.get(edge.target as usize) else {
        return Goals::MAX;
    };
    if label.carried.is_empty() {
        return label.achieved | later;
    }
    let mut goals = label.achieved;
    for (source, target) in label.carried.iter().enumerate() {
        goals |= target.map_or(0, |target| later >> target & 1) << source;
    }
    goals
}

/// The least solution, for a function that can only grow with it.
fn solve(predecessors: &Predecessors, evaluate: impl Fn(u32, &[Goals]) -> Goals) -> Vec<Goals> {
    let count = predecessors.state_count();
    let mut achievable = vec![0; count];
    let mut pending: VecDeque<u32> = (0..count as u32).rev().collect();
    let mut is_pending = vec![true; count];
    while let Some(state) = pending.pop_front() {
        is_pending[state as usize] = false;
        let goals = evaluate(state, &achievable);
        if std::mem::replace(&mut achievable[state as usize], goals) == goals {
            continue;
        }
        for &earlier in predecessors.of(state) {
            let is_done = achievable[earlier as usize] == Goals::MAX;
            if !is_done && !std::mem::replace(&mut is_pending[earlier as usize], true) {
                pending.push_back(earlier);
            }
        }
    }
    achievable
}

/// What the environment can bring about whatever the timers have left: any one of its own choices
/// will do, but all of theirs must.
fn whatever_the_timing(leaves: impl Iterator<Item = (Junction, Goals)>) -> Goals {
    // The open subtrees, each with how it joins the one before. Deeper ones are joined first.
    let mut open: Vec<(Junction, Goals)> = Vec::new();
    let end = (Junction::default(), 0);
    for (next, goals) in leaves.chain([end]) {
        while let [.., (_, left), (junction, right)] = &mut open[..]
            && junction.depth >= next.depth
        {
            match junction.is_timed {
                true => *left &= *right,
                false => *left |= *right,
            }
            open.pop();
        }
        open.push((next, goals));
    }
    open[0].1
}

/// `is_telling` says whether all that can follow a state is in the graph, so that what is not there is lost.
pub(crate) fn progress(
    graph: &Graph<Label>,
    has_timers: bool,
    is_telling: impl Fn(u32) -> bool,
) -> Progress {
    let predecessors = graph.predecessors();
    let possible = solve(&predecessors, |state, achievable| {
        let edges = graph.edges(state).iter();
        edges.fold(0, |goals, edge| {
            goals | achieved_through(graph, edge, achievable)
        })
    });
    let is_lost = |(state, goals): &(u32, Goals)| *goals != Goals::MAX && is_telling(*state);
    if let Some((state, goals)) = (0..).zip(possible).find(is_lost) {
        return Progress::Lost(state, !goals);
    } else if !has_timers {
        return Progress::Certain;
    }
    // A path of zones can be taken from some timing of its first, and waiting leads to each of those
    // from where a punctual step ends.
    let certain = solve(&predecessors, |state, achievable| {
        whatever_the_timing(graph.edges(state).iter().map(|edge| {
            let label = graph.label(edge);
            match label.is_punctual {
                true => (label.junction, Goals::MAX),
                false => (label.junction, achieved_through(graph, edge, achievable)),
            }
        }))
    });
    match certain.iter().all(|goals| *goals == Goals::MAX) {
        true => Progress::Certain,
        false => Progress::Undecided,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a state with one goal.
    fn idle(is_home: bool) -> Label {
        Label {
            achieved: !1 | Goals::from(is_home),
            ..Label::default()
        }
    }

    fn other_way(is_timed: bool) -> Label {
        Label {
            junction: Junction { depth: 1, is_timed },
            ..Label::default()
        }
    }

    #[test]
    fn the_first_state_without_a_way_home_is_found() {
        let step = Label::default;
        let rows: [&[_]; 3] = [
            &[(0, idle(true)), (1, step())],
            &[(1, idle(false)), (0, step()), (2, step())],
            &[(2, idle(false))],
        ];
        let graph = Graph::of(step(), &rows);
        assert_eq!(progress(&graph, false, |_| true), Progress::Lost(2, 1));
    }

    #[test]
    fn a_way_home_that_depends_on_the_timing_proves_nothing() {
        let verdict = |is_timed: bool| {
            let step = Label::default;
            let rows: [&[_]; 2] = [
                &[(0, idle(true)), (1, step())],
                &[(1, idle(false)), (0, step()), (1, other_way(is_timed))],
            ];
            progress(&Graph::of(step(), &rows), true, |_| true)
        };
        assert_eq!(verdict(false), Progress::Certain);
        assert_eq!(verdict(true), Progress::Undecided);
    }
}
