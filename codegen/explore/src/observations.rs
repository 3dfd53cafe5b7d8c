//! What the steps of a search have shown, beside the states that they lead to.

use crate::search::START;
use crate::stepper::Push;
use hashbrown::{HashMap, HashSet};
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use std::collections::{BTreeMap, BTreeSet};

/// One choice within a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    pub given: usize,
    pub count: usize,
    /// The times that the clocks have left make it, not the environment.
    pub is_timed: bool,
}

/// One step: how it begins, and the answers given on the way.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub settings: usize,
    /// `None` for the start.
    pub push: Option<Push>,
    pub answers: Vec<Answer>,
}

/// Something that a covering scenario must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Target {
    Mark(MarkId),
    /// A process takes a signal in a state.
    Input(ProcessId, usize, SignalId),
}

/// What is wrong with one state.
#[derive(Clone, Debug)]
pub(crate) enum Violation {
    /// This step from it ends in a fault.
    Fault(Fault, Move),
    /// The `--always` at this position is false.
    False(usize),
    /// The condition at this position among all has no value.
    Undefined(usize, FaultKind),
}

/// Each thing comes with the first state that shows it.
#[derive(Default)]
pub(crate) struct Observations {
    pub violation: Option<(u32, Violation)>,
    /// By the position of each `--reach`.
    pub reached: BTreeMap<usize, u32>,
    pub covered: HashMap<Target, (u32, Move)>,
    /// By the states that the instances wait in, where none can ever move.
    pub dead_ends: BTreeMap<Vec<(ProcessId, usize)>, u32>,
    /// Signals from a process that were discarded, and whom they were for.
    pub discards: BTreeSet<(SignalId, Option<ProcessId>)>,
    pub entered: HashSet<(ProcessId, usize)>,
    /// Not every way through some step was followed.
    pub is_cut_off: bool,
    pub is_link_full: bool,
    pub has_long_timer: bool,
    /// Some state has more instances than `--deadlock` can follow.
    pub is_crowded: bool,
}

/// The order in which states are found.
pub(crate) fn age(state: u32) -> u32 {
    state.wrapping_sub(START)
}

fn keep_first<Key: Ord>(states: &mut BTreeMap<Key, u32>, others: BTreeMap<Key, u32>) {
    for (key, other) in others {
        let state = states.entry(key).or_insert(other);
        *state = other.min(*state);
    }
}

impl Observations {
    /// Adds those of another thread.
    pub fn add(&mut self, other: Self) {
        let violations = self.violation.take().into_iter().chain(other.violation);
        self.violation = violations.min_by_key(|(state, _)| age(*state));
        keep_first(&mut self.reached, other.reached);
        keep_first(&mut self.dead_ends, other.dead_ends);
        for (target, witness) in other.covered {
            let known = self.covered.get(&target);
            if known.is_none_or(|(state, _)| age(*state) > age(witness.0)) {
                self.covered.insert(target, witness);
            }
        }
        self.discards.extend(other.discards);
        self.entered.extend(other.entered);
        self.is_cut_off |= other.is_cut_off;
        self.is_link_full |= other.is_link_full;
        self.has_long_timer |= other.has_long_timer;
        self.is_crowded |= other.is_crowded;
    }
}
