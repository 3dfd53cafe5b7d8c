//! Two models as one transition system.

use super::clocks::Change;
use super::pairing::{Pair, Pairing, Trigger};
use super::state::{JointState, split_run};
use super::{Extent, Symptom, symptoms};
use sdlgen_explore::search::{Expansion, Source, Step, TransitionSystem};
use sdlgen_explore::{MAX_SAMPLED_WAITS, zone};
use sdlgen_sim::Stimulus;
use std::collections::BTreeMap;

/// More are not kept.
const MAX_SYMPTOMS: usize = 100_000;
/// What two models take over a step beyond what one does.
const WORK_A_STEP: u64 = 256;

/// One way through one step.
pub struct Successor<'s> {
    pub triggers: [Trigger<'s>; 2],
    pub pair: &'s Pair,
    pub change: &'s Change,
    /// `None` where the search does not go on.
    pub target: Option<&'s [u8]>,
}

/// One thread's part of the search.
pub struct Worker<'w> {
    pub pairing: Pairing<'w>,
    pub extent: Extent,
    pub has_zones: bool,
    /// For each symptom, the first state that shows it and the position of the step among its successors.
    pub sightings: BTreeMap<Symptom, (u32, usize)>,
    /// A timer runs so long that a zone cannot hold it.
    pub has_long_timer: bool,
    pub work: u64,
}

impl Worker<'_> {
    /// In an order that depends on the state alone. Without one, each start.
    pub fn successors(&mut self, state: Option<&[u8]>, mut visit: impl FnMut(Successor<'_>)) {
        let interface = self.pairing.interface;
        let Some(joint) = state.map(JointState::read) else {
            for settings in 0..interface.settings[0].len() {
                self.step(
                    &JointState::default(),
                    [Trigger::Start(settings); 2],
                    &mut visit,
                );
            }
            return;
        };
        for (simulator, state) in self.pairing.simulators.iter_mut().zip(joint.states) {
            simulator.load(state);
        }
        for entrance in &interface.entrances {
            let mut ends = self.pairing.simulators.iter().zip(entrance.ends);
            if ends.any(|(simulator, (to, signal))| simulator.reacts_to(to, signal)) {
                for inputs in &interface.inputs[entrance.inputs.clone()] {
                    self.step(&joint, inputs.each_ref().map(Trigger::Stimulus), &mut visit);
                }
            }
        }
        for due in joint.clocks.ties() {
            let triggers = [0, 1].map(|side| Trigger::Expiry(joint.clocks.share(due, side)));
            self.step(&joint, triggers, &mut visit);
        }
        if !self.has_zones {
            self.sampled_waits(joint, &mut visit);
        }
    }

    fn sampled_waits(&mut self, mut joint: JointState<'_>, visit: &mut impl FnMut(Successor<'_>)) {
        let simulators = self.pairing.simulators.iter();
        let deadline = simulators
            .filter_map(|simulator| simulator.next_deadline())
            .min();
        if let Some(wait) = deadline.map(Stimulus::Wait) {
            self.step(&joint, [Trigger::Stimulus(&wait); 2], visit);
        }
        joint.sampled_waits += 1;
        let samples = self.pairing.interface.waits.iter().copied();
        let is_short = |micros: &i64| (1..deadline.unwrap_or(i64::MAX)).contains(micros);
        let waits = samples
            .chain(deadline.map(|left| left / 2))
            .filter(is_short);
        for wait in waits.filter(|_| joint.sampled_waits <= MAX_SAMPLED_WAITS) {
            self.step(&joint, [Trigger::Stimulus(&Stimulus::Wait(wait)); 2], visit);
        }
    }

    fn step(
        &mut self,
        source: &JointState<'_>,
        triggers: [Trigger<'_>; 2],
        visit: &mut impl FnMut(Successor<'_>),
    ) {
        let expiries = triggers.map(|trigger| match trigger {
            Trigger::Expiry(count) => count,
            _ => 0,
        });
        let due = expiries.iter().sum();
        let mut bytes = Vec::new();
        for pair in &self.pairing.pairs(triggers) {
            let mut visit = |change: &Change, target: Option<&[u8]>| {
                visit(Successor {
                    triggers,
                    pair,
                    change,
                    target,
                });
            };
            let reactions = pair.reactions.each_ref().map(|reaction| &**reaction);
            let lengths = reactions.map(|reaction| reaction.marks.len() + reaction.events.len());
            self.work += WORK_A_STEP + 16 * (lengths[0] + lengths[1]) as u64;
            let mut timers = reactions.iter().flat_map(|reaction| reaction.timers());
            self.has_long_timer |= self.has_zones && timers.any(|(_, left)| left >= zone::LONGEST);
            let is_over = reactions.iter().any(|reaction| reaction.halt.is_some())
                || pair.parting.is_some() && self.extent != Extent::Beyond
                || self.has_long_timer;
            let simulators = &mut self.pairing.simulators;
            if is_over {
                visit(&Change::at(due), None);
            } else if self.has_zones {
                for placing in source.clocks.placings(due, reactions) {
                    let save = |side: usize| {
                        simulators[side].save_in_order(reactions[side], placing.order(side as u8))
                    };
                    let states = [0, 1].map(save);
                    let target = JointState {
                        clocks: placing.at_rest(),
                        sampled_waits: 0,
                        states: states.each_ref().map(Vec::as_slice),
                    };
                    target.write(&mut bytes);
                    visit(&placing.change, Some(&bytes));
                }
            } else {
                let states = [0, 1].map(|side| simulators[side].save(reactions[side]));
                let target = JointState {
                    sampled_waits: source.sampled_waits,
                    states: states.each_ref().map(Vec::as_slice),
                    ..JointState::default()
                };
                target.write(&mut bytes);
                visit(&Change::at(due), Some(&bytes));
            }
        }
    }
}

impl TransitionSystem for Worker<'_> {
    type Label = ();

    fn expand(&mut self, source: Source<'_>, mut visit: impl FnMut(Step<'_, ()>)) -> Expansion {
        let mut sightings = std::mem::take(&mut self.sightings);
        let mut positions = 0..;
        self.successors(source.state, |Successor { pair, target, .. }| {
            let position = positions.next().unwrap_or_default();
            for symptom in symptoms(pair).take(MAX_SYMPTOMS.saturating_sub(sightings.len())) {
                sightings.entry(symptom).or_insert((source.id, position));
            }
            visit(Step { target, label: &() });
        });
        self.sightings = sightings;
        let is_done = self.extent == Extent::First && !self.sightings.is_empty();
        match is_done || self.has_long_timer {
            true => Expansion::Final,
            false => Expansion::Full,
        }
    }

    fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    fn discrete_part(state: &[u8]) -> &[u8] {
        split_run(state).1
    }

    fn subsumes(known: &[u8], state: &[u8]) -> bool {
        let (whole, known_rest) = split_run(known);
        let (part, rest) = split_run(state);
        known_rest == rest && zone::includes(whole, part)
    }
}
