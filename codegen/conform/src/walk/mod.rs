//! Random dialogues, which go on from those that have shown something new.
//!
//! A breadth-first search cannot get deep where signals have many values. These walks can, but prove nothing.

mod archive;
mod features;
mod generator;
mod guided;
mod situation;

pub use archive::Archive;
pub use features::hash;
pub use generator::Generator;
pub use guided::GuidedWalk;
pub use situation::Situation;

use crate::dialogue::{Dialogue, Turn, advance, stimulate};
use features::{Feature, Group};
use sdlgen_explore::{Reaction, Simulator};
use sdlgen_sim::Stimulus;

/// No one reads a dialogue with more turns.
const LONGEST: usize = 400;
const MAX_ENDING_LENGTH: usize = 8;
const STARTS: usize = 24;

/// A turn that was taken, and the state after it.
pub struct Taken<State> {
    turn: Turn,
    reaction: Reaction,
    state: State,
    features: Vec<Feature>,
    /// Of the state, in bytes.
    size: usize,
}

/// Why a walk cannot go on with a turn.
pub enum Halted {
    /// The sheet has a fault, or asks too much.
    Fault(Turn),
    /// A changed sheet does something else.
    Noticed(Turn),
}

/// What is walked through: a sheet, or a sheet beside a changed one.
trait Subject {
    type State: PartialEq;

    fn load(&mut self, state: &Self::State);
    /// That of the state that was loaded or reached last.
    fn situation(&self) -> &Situation;
    /// `react` has the sheet take the turn.
    fn take(
        &mut self,
        settings: usize,
        stimulus: Option<Stimulus>,
        react: impl FnOnce(&mut Simulator<'_>, Option<&Stimulus>) -> Reaction,
    ) -> Result<Taken<Self::State>, Halted>;
}

/// How a burst of turns chooses its stimuli.
#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    /// Among a few of the signals.
    Random,
    /// The same one again and again, to fill a queue or count up to a limit.
    Repeating,
    /// The same, with rising numbers.
    Counting,
    /// One timer after another runs out.
    Waiting,
    /// The last turn again, with other values.
    Retrying,
    /// As another dialogue has ended.
    Splicing,
    /// Each value in turn, all from one state.
    Sweeping,
}

struct Walker<'w, S: Subject> {
    subject: S,
    generator: Generator<'w>,
    archive: Archive<S::State>,
    /// How many turns it has taken. One that is long, or has a large state, counts as several.
    turns: usize,
    /// The first dialogue that ends in a fault.
    faulty: Option<Dialogue>,
}

impl<S: Subject> Walker<'_, S> {
    /// Gives the new node, unless the sheet has halted. A dialogue that notices a change ends the walk.
    fn note(
        &mut self,
        parent: Option<usize>,
        settings: usize,
        result: Result<Taken<S::State>, Halted>,
    ) -> Result<Option<usize>, Dialogue> {
        self.turns += 1;
        let ending_with = |turn: Turn| {
            let mut turns = parent.map_or_else(Vec::new, |node| self.archive.dialogue(node).turns);
            turns.push(turn);
            Dialogue { settings, turns }
        };
        match result {
            Ok(taken) => {
                self.turns += taken.reaction.marks.len() / 32 + taken.size / 256;
                let node = self.archive.add(parent, settings, taken);
                self.learn(node);
                return Ok(Some(node));
            }
            Err(Halted::Noticed(turn)) => return Err(ending_with(turn)),
            Err(Halted::Fault(turn)) if self.faulty.is_none() && turn.is_true_fault() => {
                self.faulty = Some(ending_with(turn));
            }
            Err(Halted::Fault(_)) => {}
        }
        Ok(None)
    }

    fn learn(&mut self, node: usize) {
        for mark in &self.archive[node].marks {
            if !self.generator.knows(*mark) {
                let turns = self.archive.dialogue(node).turns.into_iter();
                let mut stimuli = Vec::from_iter(turns.filter_map(|turn| turn.stimulus));
                let ending = stimuli.split_off(stimuli.len().saturating_sub(MAX_ENDING_LENGTH));
                self.generator.learn(*mark, ending);
            }
        }
    }

    /// Takes a turn with random replies.
    fn step(
        &mut self,
        parent: Option<usize>,
        settings: usize,
        stimulus: Option<Stimulus>,
    ) -> Result<Option<usize>, Dialogue> {
        let held = self.subject.situation().held.clone();
        let reply = |external| Some(self.generator.reply(external, &held));
        let result = self
            .subject
            .take(settings, stimulus, |simulator, stimulus| {
                stimulate(simulator, settings, stimulus, reply)
            });
        self.note(parent, settings, result)
    }

    /// Takes the turns of a dialogue that is known.
    fn import(&mut self, dialogue: &Dialogue) -> Result<(), Dialogue> {
        let alphabet = self.generator.alphabet;
        let settings = dialogue.settings;
        let mut parent = None;
        for turn in dialogue.turns.iter().take(LONGEST) {
            let result = self
                .subject
                .take(settings, turn.stimulus.clone(), |simulator, _| {
                    turn.repeat(simulator, settings, alphabet)
                });
            parent = self.note(parent, settings, result)?;
            if parent.is_none() {
                break;
            }
        }
        self.archive.prune();
        Ok(())
    }

    fn start(&mut self) -> Result<(), Dialogue> {
        let settings = self.generator.settings();
        self.step(None, settings, None)?;
        self.archive.prune();
        Ok(())
    }

    /// With the most turns that the burst may have.
    fn manner(&mut self) -> (Strategy, usize) {
        match self.generator.rng.u32(..100) {
            0..3 => (Strategy::Repeating, LONGEST),
            3..5 => (Strategy::Counting, LONGEST),
            5..7 => (Strategy::Sweeping, 1),
            7..15 => (Strategy::Repeating, 20),
            15..25 => (Strategy::Waiting, 40),
            25..45 => (Strategy::Retrying, 2),
            45..65 => (Strategy::Splicing, MAX_ENDING_LENGTH),
            65..70 => (Strategy::Random, 60),
            _ => (Strategy::Random, 6),
        }
    }

    fn sweep(&mut self, node: usize) -> Result<(), Dialogue> {
        for stimulus in self.generator.sweep(self.subject.situation()) {
            self.subject.load(&self.archive[node].state);
            self.step(Some(node), self.archive[node].settings, Some(stimulus))?;
            self.archive.prune();
        }
        Ok(())
    }

    /// Takes some turns from a node that has a feature of this group.
    fn burst(&mut self, group: Group) -> Result<(), Dialogue> {
        let Some(mut node) = self.archive.pick(group, &mut self.generator.rng) else {
            return self.start();
        };
        let (manner, count) = self.manner();
        let mut last = self.archive[node].turn.stimulus.clone();
        if manner == Strategy::Retrying {
            node = self.archive[node].parent.unwrap_or(node);
        } else if self.generator.rng.bool() {
            last = None;
        }
        let settings = self.archive[node].settings;
        self.subject.load(&self.archive[node].state);
        self.generator.refocus();
        self.turns += 1;
        let is_mixed = matches!(manner, Strategy::Random | Strategy::Splicing);
        let mut ending = match manner {
            Strategy::Sweeping => return self.sweep(node),
            Strategy::Splicing => self.generator.ending(count).into_iter(),
            _ => Vec::new().into_iter(),
        };
        for position in 0..count.min(LONGEST.saturating_sub(self.archive[node].depth)) {
            let situation = self.subject.situation();
            let generator = &mut self.generator;
            let stimulus = match (manner, last.take()) {
                (Strategy::Waiting, _) => situation.deadline.map(Stimulus::Wait),
                (Strategy::Splicing, _) => ending.next(),
                (Strategy::Repeating, Some(same @ Stimulus::Send(..))) => Some(same),
                (Strategy::Counting, Some(same @ Stimulus::Send(..))) => {
                    generator.next_higher(same)
                }
                (Strategy::Retrying, Some(same @ Stimulus::Send(..))) if position == 0 => {
                    Some(generator.varied(same, &situation.held))
                }
                _ => generator.stimulus(situation),
            };
            last.clone_from(&stimulus);
            let Some(next) =
                stimulus.map(|stimulus| self.step(Some(node), settings, Some(stimulus)))
            else {
                break;
            };
            match next? {
                Some(next) if is_mixed || self.archive.has_moved(next) => node = next,
                _ => break,
            }
        }
        self.archive.prune();
        Ok(())
    }
}

impl Turn {
    /// Walks have less fuel than a machine has.
    fn is_true_fault(&self) -> bool {
        let is_loop = self.fault == Some(sdlgen_front::program::FaultKind::Loop);
        self.fault.is_some() && !is_loop
    }
}

/// A sheet by itself.
struct Alone<'s> {
    simulator: Simulator<'s>,
    alphabet: &'s sdlgen_explore::Alphabet,
    situation: Situation,
}

impl Subject for Alone<'_> {
    type State = Vec<u8>;

    fn load(&mut self, state: &Vec<u8>) {
        self.simulator.load(state);
        self.situation = Situation::of(&self.simulator, &self.simulator.view(), self.alphabet);
    }

    fn situation(&self) -> &Situation {
        &self.situation
    }

    fn take(
        &mut self,
        _: usize,
        stimulus: Option<Stimulus>,
        react: impl FnOnce(&mut Simulator<'_>, Option<&Stimulus>) -> Reaction,
    ) -> Result<Taken<Vec<u8>>, Halted> {
        let reaction = react(&mut self.simulator, stimulus.as_ref());
        let turn = Turn::of(stimulus, &reaction);
        let Some(state) = advance(&mut self.simulator, &reaction) else {
            return Err(Halted::Fault(turn));
        };
        let view = self.simulator.view();
        self.situation = Situation::of(&self.simulator, &view, self.alphabet);
        let features = features::of_sheet(self.simulator.machine.model(), &reaction, &view);
        Ok(Taken {
            turn,
            reaction,
            size: state.len(),
            state,
            features,
        })
    }
}

/// What walks through a sheet alone have found.
pub struct Survey<'s> {
    pub archive: Archive<Vec<u8>>,
    /// It has learnt how branches are reached.
    pub generator: Generator<'s>,
    /// The first dialogue that ends in a fault.
    pub faulty: Option<Dialogue>,
}

/// Walks this many turns, from the sheet's start and from these dialogues.
pub fn survey<'s>(
    simulator: Simulator<'s>,
    generator: Generator<'s>,
    known: &[Dialogue],
    turns: usize,
) -> Survey<'s> {
    let subject = Alone {
        simulator,
        alphabet: generator.alphabet,
        situation: Situation::default(),
    };
    let mut walker = Walker::new(subject, generator);
    // A sheet by itself notices nothing.
    known
        .iter()
        .for_each(|dialogue| _ = walker.import(dialogue));
    (0..STARTS).for_each(|_| _ = walker.start());
    let mut last_gain = (0, 0);
    while walker.turns < turns.min(4 * last_gain.0 + 2000) {
        let group = [Group::First, Group::Second][walker.generator.rng.usize(..2)];
        _ = walker.burst(group);
        if walker.archive.feature_count() > last_gain.1 {
            last_gain = (walker.turns, walker.archive.feature_count());
        }
    }
    Survey {
        archive: walker.archive,
        generator: walker.generator,
        faulty: walker.faulty,
    }
}

impl<'w, S: Subject> Walker<'w, S> {
    fn new(subject: S, generator: Generator<'w>) -> Self {
        Self {
            subject,
            generator,
            archive: Archive::default(),
            turns: 0,
            faulty: None,
        }
    }
}
