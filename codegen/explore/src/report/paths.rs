//! The steps that lead to a state. Only parents are stored, so each is found by trying them again.

use crate::expander::{Expander, Tried};
use crate::observations::Move;
use crate::outcome::{Outcome, source};
use crate::properties::{Arc, Junction, Label};
use crate::search::{START, Step, Store};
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

    fn try_all(&mut self, id: u32, visit: impl FnMut(Tried<'_>)) {
        let source = source(self.states, id);
        self.expander.inspect(source);
        self.expander.try_steps(source, visit);
    }

    /// Of the steps from a state that will do, the first with the fewest answers.
    fn step(&mut self, id: u32, will_do: impl Fn(&Step<'_, Label>) -> bool) -> Option<Move> {
        let mut found: Option<Move> = None;
        self.try_all(id, |tried| {
            let is_shorter = |known: &Move| tried.answers.len() < known.answers.len();
            if found.as_ref().is_none_or(is_shorter) && will_do(&tried.step) {
                found = Some(tried.to_move());
            }
        });
        found
    }

    /// A step that has the target and the effect of this one.
    fn step_like(&mut self, (state, position): Arc) -> Option<Move> {
        let effect = |label: &Label| Label {
            junction: Junction::default(),
            ..label.clone()
        };
        let mut positions = 0..;
        let mut meant = None;
        self.try_all(state, |Tried { step, .. }| {
            if positions.next() == Some(position) {
                meant = Some((step.target.map(<[u8]>::to_vec), effect(step.label)));
            }
        });
        let (target, label) = meant?;
        self.step(state, |step| {
            step.target == target.as_deref() && effect(step.label) == label
        })
    }

    pub fn to(&mut self, mut id: u32) -> Vec<Move> {
        let states = self.states;
        let mut path = Vec::new();
        while id != START {
            let parent = states.parent(id);
            path.extend(self.step(parent, |step| step.target == Some(states.state(id))));
            id = parent;
        }
        path.reverse();
        path
    }

    /// Without the steps in which nothing happens.
    pub fn along(&mut self, arcs: &[Arc]) -> Vec<Move> {
        let steps = arcs.iter().filter_map(|arc| self.step_like(*arc));
        steps.filter(|step| step.push != Some(Push::Idle)).collect()
    }
}
