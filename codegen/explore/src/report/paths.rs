//! The steps that lead to a state. Only parents are stored, so each is found by trying them again.

use crate::expander::{Expander, Tried};
use crate::observations::Move;
use crate::outcome::{Outcome, source};
use crate::properties::Arc;
use crate::search::{START, Store};
use crate::stepper::Push;

pub(super) struct Paths<'p> {
    states: &'p Store,
    expander: Expander<'p>,
}

impl<'p> Paths<'p> {
    pub fn new(outcome: &'p Outcome<'p>) -> Self {
        Self {
            states: &outcome.states,
            expander: outcome.expander(),
        }
    }

    /// The first step from a state that is the one meant.
    fn step(&mut self, id: u32, mut is_meant: impl FnMut(&Tried<'_>) -> bool) -> Option<Move> {
        let source = source(self.states, id);
        let mut found = None;
        self.expander.inspect(source);
        self.expander.try_steps(source, |tried| {
            if found.is_none() && is_meant(&tried) {
                found = Some(tried.to_move());
            }
        });
        found
    }

    pub fn to(&mut self, mut id: u32) -> Vec<Move> {
        let states = self.states;
        let mut path = Vec::new();
        while id != START {
            let parent = states.parent(id);
            path.extend(self.step(parent, |tried| tried.step.target == Some(states.state(id))));
            id = parent;
        }
        path.reverse();
        path
    }

    /// Without the steps in which nothing happens.
    pub fn along(&mut self, arcs: &[Arc]) -> Vec<Move> {
        let step = |&(state, position): &Arc| {
            let mut positions = 0..;
            self.step(state, |_| positions.next() == Some(position))
        };
        let steps = arcs.iter().filter_map(step);
        steps.filter(|step| step.push != Some(Push::Idle)).collect()
    }
}
