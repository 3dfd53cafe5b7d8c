//! One dialogue with the program, beside each state that the model can be in after it.

use super::Trouble;
use super::json::{self, Output};
use super::pipe::Pipe;
use crate::dialogue::{Dialogue, EIGHTH, Turn, stimulate};
use crate::walk::Situation;
use sdlgen_explore::{Alphabet, Event, Reaction, Simulator};
use sdlgen_front::ids::HashSet;
use sdlgen_front::model::*;
use sdlgen_front::naming::is_same_text;
use sdlgen_sim::{Choices, Message, Stimulus};
use std::rc::Rc;

/// Of all states together, in one turn.
const MAX_OUTCOMES: usize = 4096;

/// A state that the model can be in, and a run that leads there.
#[derive(Clone, Default)]
struct Candidate {
    state: Vec<u8>,
    turns: Vec<Rc<Turn>>,
}

/// One way in which the model can take a turn.
struct Way {
    candidate: usize,
    reaction: Reaction,
    state: Vec<u8>,
}

/// What tells differences apart: the model's last branch, its next output or else the input, and the program's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Kind {
    mark: Option<MarkId>,
    input: Option<SignalId>,
    expected: Option<SignalId>,
    got: Option<String>,
}

/// The program has done something that the model cannot.
pub struct Deviation {
    /// As the model has it.
    pub dialogue: Dialogue,
    pub kind: Kind,
    /// The position of the model's event in whose place it came, among those of the last turn.
    pub position: Option<usize>,
    /// All that the program has sent in that turn.
    pub outputs: Vec<Output>,
    /// How many of those were right.
    pub agreed: usize,
}

/// Why a dialogue goes no further.
pub enum Ending {
    Strayed(Box<Deviation>),
    /// The model has a fault, or more answers than are followed, so the program cannot be judged.
    Unjudged,
    Trouble(Trouble),
}

/// All that the model can do on one stimulus.
pub struct Expectation {
    stimulus: Option<Stimulus>,
    ways: Vec<Way>,
    /// It has ways that are not among those.
    is_partial: bool,
}

impl Expectation {
    /// The branches of its first way. Turns that have the same are likely to go wrong alike.
    pub fn path(&self) -> (Option<SignalId>, Vec<MarkId>) {
        let marks = self.ways.first().map(|way| way.reaction.marks.clone());
        (input_of(self.stimulus.as_ref()), marks.unwrap_or_default())
    }

    pub fn is_empty(&self) -> bool {
        self.ways.is_empty()
    }
}

fn input_of(stimulus: Option<&Stimulus>) -> Option<SignalId> {
    match stimulus {
        Some(Stimulus::Send(_, message)) => Some(message.signal),
        _ => None,
    }
}

fn is_among(names: &[String], name: &str) -> bool {
    names.iter().any(|other| is_same_text(other, name))
}

pub struct Session<'s> {
    pub simulator: Simulator<'s>,
    alphabet: &'s Alphabet,
    pipe: Pipe<'s>,
    hidden: &'s [String],
    settings: usize,
    candidates: Vec<Candidate>,
    /// The program may have taken a way that is not among those.
    has_lost_track: bool,
    /// There has been a wait that no float holds exactly.
    is_clock_rounded: bool,
    /// How many lines the program has answered.
    pub answers: usize,
}

impl<'s> Session<'s> {
    pub fn new(
        simulator: Simulator<'s>,
        alphabet: &'s Alphabet,
        pipe: Pipe<'s>,
        hidden: &'s [String],
    ) -> Self {
        Self {
            simulator,
            alphabet,
            pipe,
            hidden,
            settings: 0,
            candidates: Vec::new(),
            has_lost_track: false,
            is_clock_rounded: false,
            answers: 0,
        }
    }

    /// Begins anew, with the settings at this position.
    pub fn start(&mut self, settings: usize) -> Result<(), Ending> {
        self.settings = settings;
        self.has_lost_track = false;
        self.is_clock_rounded = false;
        self.candidates = vec![Candidate::default()];
        let forecast = self.forecast(None);
        self.take(forecast)
    }

    /// So far, as one of the model's runs has it.
    pub fn dialogue(&self) -> Dialogue {
        self.dialogue_of(0)
    }

    fn dialogue_of(&self, candidate: usize) -> Dialogue {
        let turns = self.candidates[candidate].turns.iter();
        Dialogue {
            settings: self.settings,
            turns: turns.map(|turn| Turn::clone(turn)).collect(),
        }
    }

    /// That of one of the states.
    pub fn situation(&mut self, position: usize) -> Situation {
        self.simulator
            .load(&self.candidates[position % self.candidates.len()].state);
        Situation::of(&self.simulator, &self.simulator.view(), self.alphabet)
    }

    pub fn forecast(&mut self, stimulus: Option<Stimulus>) -> Expectation {
        let model = self.simulator.machine.model();
        let mut ways = Vec::new();
        let mut is_partial = false;
        let mut tried = 0;
        for (candidate, Candidate { state, .. }) in self.candidates.iter().enumerate() {
            if stimulus.is_some() {
                self.simulator.load(state);
            }
            let mut choices = Choices::default();
            while tried < MAX_OUTCOMES {
                let reply = |id: ExternalId| {
                    let rows = &self.alphabet.replies[id.0];
                    let all = model[id]
                        .returned()
                        .map(|sort| model.count(sort).unwrap_or(u64::MAX));
                    is_partial |= all.fold(1, u64::saturating_mul) > rows.len() as u64;
                    Some(rows[choices.choose(rows.len())].clone())
                };
                let reaction =
                    stimulate(&mut self.simulator, self.settings, stimulus.as_ref(), reply);
                tried += 1;
                is_partial |= reaction.halt.is_some() || tried == MAX_OUTCOMES;
                if reaction.halt.is_none() {
                    let state = self.simulator.save(&reaction);
                    ways.push(Way {
                        candidate,
                        reaction,
                        state,
                    });
                }
                if !choices.next_combination() {
                    break;
                }
            }
        }
        Expectation {
            stimulus,
            ways,
            is_partial,
        }
    }

    fn ask(&mut self, forecast: &Expectation) -> Result<Vec<Output>, Trouble> {
        let machine = self.simulator.machine;
        let program = &machine.model().program;
        let line = match &forecast.stimulus {
            Some(Stimulus::Send(to, message)) => json::input_line(program, *to, message),
            Some(Stimulus::Wait(micros)) => {
                let line = json::wait_line(*micros, self.is_clock_rounded);
                self.is_clock_rounded |= micros % EIGHTH != 0;
                line
            }
            _ => json::start_line(program, &machine.settings()[self.settings]),
        };
        let outputs = self.pipe.ask(&line).and_then(|answer| {
            let shown = String::from_iter(answer.chars().take(200));
            json::outputs(&answer).map_err(|flaw| format!("answered with {shown:?}, which {flaw}"))
        });
        let trouble = |what: String| Trouble {
            message: format!("the program {what}, after the line {line}"),
            trace: Some(
                self.dialogue_with(forecast, &forecast.ways[0])
                    .text(machine),
            ),
            has_answered: self.answers > 0,
        };
        let mut outputs = outputs.map_err(trouble)?;
        outputs.retain(|output| !is_among(self.hidden, &output.signal));
        self.answers += 1;
        Ok(outputs)
    }

    /// Each with its position among the events.
    fn outputs_of<'r>(
        &self,
        reaction: &'r Reaction,
    ) -> impl Iterator<Item = (usize, &'r Message)> + use<'r, 's> {
        let model = self.simulator.machine.model();
        let hidden = self.hidden;
        let events = reaction.events.iter().enumerate();
        events.filter_map(move |(position, event)| match event {
            Event::Output(message) if !is_among(hidden, &model[message.signal].name.text) => {
                Some((position, message))
            }
            _ => None,
        })
    }

    fn dialogue_with(&self, forecast: &Expectation, way: &Way) -> Dialogue {
        let mut dialogue = self.dialogue_of(way.candidate);
        dialogue
            .turns
            .push(Turn::of(forecast.stimulus.clone(), &way.reaction));
        dialogue
    }

    /// Gives the program the stimulus, and keeps the ways that it can have taken.
    pub fn take(&mut self, forecast: Expectation) -> Result<(), Ending> {
        if forecast.is_empty() {
            return Err(Ending::Unjudged);
        }
        let model = self.simulator.machine.model();
        let outputs = self.ask(&forecast).map_err(Ending::Trouble)?;
        self.has_lost_track |= forecast.is_partial;
        let agreed = |way: &Way| {
            let pairs = self.outputs_of(&way.reaction).zip(&outputs);
            pairs
                .take_while(|((_, message), output)| output.is(model, message))
                .count()
        };
        let mut candidates = Vec::<Candidate>::new();
        let mut states = HashSet::default();
        for way in &forecast.ways {
            let fits = agreed(way) == outputs.len()
                && self.outputs_of(&way.reaction).count() == outputs.len();
            if fits && states.insert(&way.state) {
                let mut turns = self.candidates[way.candidate].turns.clone();
                turns.push(Rc::new(Turn::of(forecast.stimulus.clone(), &way.reaction)));
                let state = way.state.clone();
                candidates.push(Candidate { state, turns });
            }
        }
        if !candidates.is_empty() {
            self.candidates = candidates;
            return Ok(());
        }
        let nearness = |way: &&Way| {
            let next = self
                .outputs_of(&way.reaction)
                .nth(agreed(way))
                .zip(outputs.get(agreed(way)));
            (
                agreed(way),
                next.is_some_and(|((_, message), got)| model[message.signal].name.is(&got.signal)),
            )
        };
        match forecast.ways.iter().rev().max_by_key(nearness) {
            Some(way) if !self.has_lost_track => {
                let stray = self.stray(&forecast, way, agreed(way), outputs.clone());
                Err(Ending::Strayed(stray.into()))
            }
            _ => Err(Ending::Unjudged),
        }
    }

    fn stray(
        &self,
        forecast: &Expectation,
        way: &Way,
        agreed: usize,
        outputs: Vec<Output>,
    ) -> Deviation {
        let reaction = &way.reaction;
        let expected = self.outputs_of(reaction).nth(agreed);
        let mark = match expected {
            Some((position, _)) => reaction.marks_before[position],
            None => reaction.marks.last().copied(),
        };
        let kind = Kind {
            mark,
            input: input_of(forecast.stimulus.as_ref()).filter(|_| expected.is_none()),
            expected: expected.map(|(_, message)| message.signal),
            got: outputs
                .get(agreed)
                .map(|output| output.signal.to_lowercase()),
        };
        Deviation {
            dialogue: self.dialogue_with(forecast, way),
            kind,
            position: expected.map(|(position, _)| position),
            outputs,
            agreed,
        }
    }

    pub fn play(
        &mut self,
        settings: usize,
        stimuli: impl IntoIterator<Item = Stimulus>,
    ) -> Result<(), Ending> {
        self.start(settings)?;
        stimuli.into_iter().try_for_each(|stimulus| {
            let forecast = self.forecast(Some(stimulus));
            self.take(forecast)
        })
    }
}
