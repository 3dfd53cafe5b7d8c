//! Looks for a dialogue that tells a changed sheet from the sheet.
//!
//! It goes to the change, varies the values there until the two states differ, and then goes on from
//! those until the difference shows outside.

use super::features::{self, Feature, Group, hash};
use super::{Archive, Generator, Halted, Situation, Subject, Taken, Walker};
use crate::dialogue::{Dialogue, Turn, advance};
use crate::shrink::shrink;
use sdlgen_explore::{Alphabet, Event, Reaction, Simulator, View, Waiting};
use sdlgen_front::model::*;
use sdlgen_sim::{Halt, Stimulus};

/// In turns.
const SHRINKING_BUDGET: usize = 40_000;

/// The sheet, then the changed sheet.
struct MachinePair<'t> {
    simulators: [Simulator<'t>; 2],
    alphabet: &'t Alphabet,
    /// Those that lead to the change. With none, any turn can.
    marks: &'t [MarkId],
    situation: Situation,
}

/// As a scenario tells them apart: by names and values.
fn look_alike(model: &Model, one: &Event, other: &Event) -> bool {
    match (one, other) {
        (Event::Output(one), Event::Output(other)) => {
            model[one.signal].name.is(&model[other.signal].name.text) && one.values == other.values
        }
        (
            Event::Call {
                external, given, ..
            },
            Event::Call {
                external: other,
                given: other_given,
                ..
            },
        ) => model[*external].name.is(&model[*other].name.text) && given == other_given,
        _ => false,
    }
}

impl MachinePair<'_> {
    /// A hash of what differs between the two states, if anything does.
    fn state_difference(&self, [sheet, changed]: &[View; 2]) -> Option<u64> {
        let models = self
            .simulators
            .each_ref()
            .map(|simulator| simulator.machine.model());
        let mut differing = Vec::new();
        let mut compare = |one: &Waiting, other: &Waiting| {
            let places = (one.pid.process(), one.state, other.state);
            let is_same = one.pid == other.pid && one.state == other.state;
            differing.extend((!is_same || one.queue != other.queue).then(|| hash(places)));
            for (id, value) in &one.variables {
                let name = &models[0][*id].name;
                let is_twin = |(twin, _): &&(VariableId, Value)| {
                    let twin = &models[1][*twin].name;
                    twin.span == name.span && twin.text == name.text
                };
                let twin = other.variables.iter().find(is_twin);
                differing.extend(twin.filter(|(_, twin)| twin != value).map(|_| hash(id)));
            }
        };
        let pairs = sheet.instances.iter().zip(&changed.instances);
        pairs.for_each(|(one, other)| compare(one, other));
        if sheet.instances.len() != changed.instances.len() || sheet.timers != changed.timers {
            let next = [sheet, changed].map(|view| view.timers.first().map(|timer| timer.0.signal));
            differing.push(hash((next, features::control(changed))));
        }
        differing.sort_unstable();
        differing.dedup();
        (!differing.is_empty()).then(|| hash(differing))
    }

    fn look(&mut self) -> [View; 2] {
        let views = self.simulators.each_ref().map(Simulator::view);
        let [sheet, changed] = &self.simulators;
        self.situation = Situation::of(sheet, &views[0], self.alphabet);
        let of_changed = Situation::of(changed, &views[1], self.alphabet);
        self.situation.add(of_changed);
        views
    }

    /// Where the states differ in the first group, and at the change in the second.
    fn features(&mut self, reaction: &Reaction) -> Vec<Feature> {
        let views = self.look();
        let model = self.simulators[0].machine.model();
        let is_at_change =
            self.marks.is_empty() || reaction.marks.iter().any(|mark| self.marks.contains(mark));
        let (group, context) = match self.state_difference(&views) {
            Some(state_difference) => (Group::First, state_difference),
            None if is_at_change => (Group::Second, 0),
            None => return Vec::new(),
        };
        let mut hashes = features::of_control(model, reaction, &views[0], context);
        hashes.extend(features::of_values(model, &views[0], 0));
        hashes.into_iter().map(|hash| (group, hash)).collect()
    }

    /// Has the changed sheet take the turn that the sheet has taken. Gives both their states.
    fn follow(
        &mut self,
        settings: usize,
        turn: &Turn,
        reaction: &Reaction,
    ) -> Result<[Vec<u8>; 2], Halted> {
        let [sheet, changed] = &mut self.simulators;
        let model = sheet.machine.model();
        let state = advance(sheet, reaction).ok_or_else(|| Halted::Fault(turn.clone()))?;
        let echo = turn.repeat(changed, settings, self.alphabet);
        let mut pairs = turn.events.iter().zip(&echo.events);
        let is_alike = turn.events.len() == echo.events.len()
            && pairs.all(|(one, other)| look_alike(model, one, other));
        if !is_alike || matches!(echo.halt, Some(Halt::Fault(_))) {
            return Err(Halted::Noticed(turn.clone()));
        }
        let twin = advance(changed, &echo).ok_or_else(|| Halted::Fault(turn.clone()))?;
        Ok([state, twin])
    }

    /// The dialogue as the sheet has it, up to where the changed sheet does something else.
    fn tell_apart(&mut self, dialogue: &Dialogue) -> Option<Dialogue> {
        let settings = dialogue.settings;
        let mut turns = Vec::new();
        for planned in &dialogue.turns {
            let reaction = planned.repeat(&mut self.simulators[0], settings, self.alphabet);
            let turn = turns.push_mut(Turn::of(planned.stimulus.clone(), &reaction));
            match self.follow(settings, turn, &reaction) {
                Ok(_) => {}
                Err(Halted::Noticed(_)) => return Some(Dialogue { settings, turns }),
                Err(Halted::Fault(_)) => break,
            }
        }
        None
    }
}

impl Subject for MachinePair<'_> {
    type State = [Vec<u8>; 2];

    fn load(&mut self, states: &Self::State) {
        for (simulator, state) in self.simulators.iter_mut().zip(states) {
            simulator.load(state);
        }
        self.look();
    }

    fn situation(&self) -> &Situation {
        &self.situation
    }

    fn take(
        &mut self,
        settings: usize,
        stimulus: Option<Stimulus>,
        react: impl FnOnce(&mut Simulator<'_>, Option<&Stimulus>) -> Reaction,
    ) -> Result<Taken<Self::State>, Halted> {
        let reaction = react(&mut self.simulators[0], stimulus.as_ref());
        let turn = Turn::of(stimulus, &reaction);
        let state = self.follow(settings, &turn, &reaction)?;
        let features = self.features(&reaction);
        Ok(Taken {
            turn,
            reaction,
            size: state[0].len(),
            state,
            features,
        })
    }
}

pub struct GuidedWalk<'h> {
    /// Of the sheet, and of the changed sheet.
    pub simulators: [Simulator<'h>; 2],
    pub generator: Generator<'h>,
    pub survey: &'h Archive<Vec<u8>>,
    /// The survey's nodes that come to the change, the nearest to the start first.
    pub leads: &'h [usize],
    /// The transitions and branches that lead to the change.
    pub marks: &'h [MarkId],
}

impl GuidedWalk<'_> {
    /// Gives up after this many turns.
    pub fn run(self, budget: usize) -> Option<Dialogue> {
        let alphabet = self.generator.alphabet;
        let twins = MachinePair {
            simulators: self.simulators,
            alphabet,
            marks: self.marks,
            situation: Situation::default(),
        };
        let mut walker = Walker::new(twins, self.generator);
        let mut imported = 0;
        let mut importing = 0;
        let found = loop {
            let before = walker.turns;
            let is_infected = walker.archive.has(Group::First);
            let rng = &mut walker.generator.rng;
            let result = if before > budget {
                return None;
            } else if imported < 2 * self.leads.len() && importing * 4 <= before {
                // The nearest in turn, and between those any.
                let lead = [imported / 2, rng.usize(..self.leads.len())][imported % 2];
                let result = walker.import(&self.survey.dialogue(self.leads[lead]));
                imported += 1;
                importing += walker.turns - before;
                result
            } else if is_infected && rng.usize(..3) > 0 {
                walker.burst(Group::First)
            } else {
                walker.burst(Group::Second)
            };
            if let Err(found) = result {
                break found;
            }
        };
        let tell_apart = |dialogue: &Dialogue| walker.subject.tell_apart(dialogue);
        Some(shrink(
            found,
            alphabet,
            &alphabet.settings,
            SHRINKING_BUDGET,
            tell_apart,
        ))
    }
}
