//! Searches two models at once for dialogues in which they differ.

mod clocks;
mod interface;
mod pairing;
mod state;
mod steps;
mod translate;

pub use interface::Interface;
pub use pairing::DivergencePoint;

use crate::dialogue::{Dialogue, Turn, advance};
use pairing::{Pair, Pairing, Trigger};
use sdlgen_explore::search::{Limits, START, Search, Stop, Store};
use sdlgen_explore::{Alphabet, End, Event, Machine, Plan, Simulator, Zone, clock_reading};
use sdlgen_front::Model;
use sdlgen_front::program::{ExternalId, MarkId, ProcessId, SignalId};
use sdlgen_sim::{Script, Stimulus};
use std::collections::{BTreeMap, BTreeSet};
use steps::{Successor, Worker};

/// No more differences than these are looked into.
const MAX_OCCURRENCES: usize = 400;

#[derive(Clone, Copy)]
pub struct Side<'s> {
    pub model: &'s Model,
    pub plan: &'s Plan,
    pub alphabet: &'s Alphabet,
}

/// How far a search goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// To the first difference.
    First,
    /// Through all dialogues, each up to its first difference.
    All,
    /// On from those too.
    Beyond,
}

/// What tells differences apart while the search runs: for each side its last branch, and what follows that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind([(Option<MarkId>, Next); 2]);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Next {
    Output(SignalId),
    Call(ExternalId),
    /// After this signal was taken in this state. The last branch may be only a condition's.
    Nothing(Option<(ProcessId, usize, SignalId)>),
}

impl Kind {
    fn of(pair: &Pair) -> Option<Self> {
        let parting = pair.parting?;
        let of_side = |side: usize| {
            let reaction = &pair.reactions[side];
            let Some(position) = parting[side] else {
                let input = reaction.inputs.last().copied();
                return (reaction.marks.last().copied(), Next::Nothing(input));
            };
            let next = match &reaction.events[position] {
                Event::Output(message) => Next::Output(message.signal),
                Event::Call { external, .. } => Next::Call(*external),
            };
            (reaction.marks_before[position], next)
        };
        Some(Self([0, 1].map(of_side)))
    }
}

/// A kind, with a branch that one side takes in that step. Many causes can end in one output.
pub type Symptom = (Kind, Option<(usize, MarkId)>);

fn symptoms(pair: &Pair) -> impl Iterator<Item = Symptom> {
    let of_side = |side: usize| {
        pair.reactions[side]
            .marks
            .iter()
            .map(move |mark| Some((side, *mark)))
    };
    let branches = move || [None].into_iter().chain((0..2).flat_map(of_side));
    Kind::of(pair)
        .into_iter()
        .flat_map(move |kind| branches().map(move |branch| (kind, branch)))
}

/// One dialogue as each model has it. They differ in its last turn.
pub struct Divergence {
    pub dialogues: [Dialogue; 2],
    pub parting: DivergencePoint,
    pub symptoms: BTreeSet<Symptom>,
    /// It is the second that can do something which the first cannot.
    pub is_only_second: bool,
}

impl Divergence {
    fn of(dialogues: [Dialogue; 2], pair: &Pair) -> Option<Self> {
        Some(Self {
            dialogues,
            parting: pair.parting?,
            symptoms: symptoms(pair).collect(),
            is_only_second: pair.is_only_second,
        })
    }
}

pub struct Outcome {
    pub end: End,
    pub states: usize,
    pub depth: usize,
    pub work: u64,
    pub samples_waits: bool,
    /// One with each symptom, the shortest first.
    pub divergences: Vec<Divergence>,
}

pub struct Product<'p> {
    pub sides: [Side<'p>; 2],
    pub interface: Interface,
    pub machines: [Machine<'p>; 2],
}

fn add_turns(dialogues: &mut [Dialogue; 2], triggers: [Trigger<'_>; 2], pair: &Pair) {
    for ((dialogue, trigger), reaction) in dialogues.iter_mut().zip(triggers).zip(&pair.reactions) {
        let stimulus = match trigger {
            Trigger::Start(settings) => {
                dialogue.settings = settings;
                None
            }
            Trigger::Stimulus(stimulus) => Some(stimulus.clone()),
            Trigger::Expiry(_) => Some(Stimulus::Wait(0)),
        };
        dialogue.turns.push(Turn::of(stimulus, reaction));
    }
}

/// Puts in the time before each turn but the start. Time in which neither does anything is one wait.
fn with_waits(dialogues: [Dialogue; 2], waits: &[i64]) -> [Dialogue; 2] {
    let [first, second] = &dialogues;
    let is_silent = |turn: &Turn| turn.events.is_empty() && turn.fault.is_none();
    let pairs = first.turns.iter().zip(&second.turns);
    let silences = Vec::from_iter(pairs.map(|(one, other)| is_silent(one) && is_silent(other)));
    dialogues.map(|mut dialogue| {
        let later = dialogue.turns.split_off(1);
        let mut passed = 0_i64;
        for (position, mut turn) in later.into_iter().enumerate() {
            let micros = waits.get(position).copied().or(turn.wait());
            passed = passed.saturating_add(micros.unwrap_or(0));
            match turn.wait() {
                Some(_) if silences[position + 1] => continue,
                Some(_) => turn.stimulus = Some(Stimulus::Wait(passed)),
                None => dialogue
                    .turns
                    .extend((passed > 0).then(|| Turn::waiting(passed))),
            }
            passed = 0;
            dialogue.turns.push(turn);
        }
        dialogue
    })
}

/// In the order of the search. Where they are too many, those with a new kind are kept.
fn first_occurrences(workers: &[Worker<'_>]) -> Vec<(u32, usize)> {
    let rank = |(state, position): (u32, usize)| (state.wrapping_sub(START), position);
    let mut all = Vec::from_iter(workers.iter().flat_map(|worker| &worker.sightings));
    all.sort_by_key(|((_, branch), sighting)| (branch.is_some(), rank(**sighting)));
    let mut known = BTreeSet::new();
    let mut kept = BTreeMap::new();
    for (symptom, sighting) in all {
        if known.insert(symptom) && kept.len() < MAX_OCCURRENCES {
            kept.insert(rank(*sighting), *sighting);
        }
    }
    kept.into_values().collect()
}

/// Takes the steps to a sighting again. `None` if no waits in whole microseconds fit them.
fn divergence(
    worker: &mut Worker<'_>,
    states: &Store,
    (last, position): (u32, usize),
) -> Option<Divergence> {
    let backward =
        std::iter::successors(Some(last), |id| (*id != START).then(|| states.parent(*id)));
    let mut path = Vec::from_iter(backward.map(|id| (id != START).then(|| states.state(id))));
    path.reverse();
    let mut dialogues = <[Dialogue; 2]>::default();
    let mut zone = Zone::default();
    zone.history = Some(Box::default());
    let mut clocks = 0;
    let mut found = None;
    for (step, source) in path.iter().enumerate() {
        let mut positions = 0..;
        let mut is_taken = false;
        worker.successors(
            *source,
            |Successor {
                 triggers,
                 pair,
                 change,
                 target,
             }| {
                let is_meant = match path.get(step + 1) {
                    Some(next) => target == *next,
                    None => positions.next() == Some(position),
                };
                if is_meant && !std::mem::replace(&mut is_taken, true) {
                    if let Some(history) = zone.history.as_mut().filter(|_| source.is_some()) {
                        history.begin_step(false);
                    }
                    change.apply(&mut zone, &mut clocks);
                    add_turns(&mut dialogues, triggers, pair);
                    found = Divergence::of(Default::default(), pair);
                }
            },
        );
    }
    let waits = match worker.has_zones {
        true => zone.history?.waits()?,
        false => Vec::new(),
    };
    let dialogues = with_waits(dialogues, &waits);
    found.map(|found| Divergence { dialogues, ..found })
}

impl<'p> Product<'p> {
    pub fn new(sides: [Side<'p>; 2]) -> Self {
        let interface = Interface::new(sides);
        let machine = |side: usize| {
            let settings = interface.settings[side].clone();
            Machine::new(sides[side].model, sides[side].plan, settings, true)
        };
        Self {
            machines: [0, 1].map(machine),
            sides,
            interface,
        }
    }

    fn pairing(&self) -> Pairing<'_> {
        Pairing {
            sides: self.sides,
            interface: &self.interface,
            simulators: self.machines.each_ref().map(Simulator::new),
            is_cut_off: false,
        }
    }

    /// With zones, and with sampled waits where those will not do.
    pub fn search(&self, extent: Extent, threads: usize, limits: Limits<'_>) -> Outcome {
        let mut has_zones = self
            .sides
            .iter()
            .all(|side| clock_reading(side.model).is_none());
        loop {
            match self.search_with(has_zones, extent, threads, limits) {
                Some(outcome) => return outcome,
                None => has_zones = false,
            }
        }
    }

    fn search_with(
        &self,
        has_zones: bool,
        extent: Extent,
        threads: usize,
        limits: Limits<'_>,
    ) -> Option<Outcome> {
        let worker = |_| Worker {
            pairing: self.pairing(),
            extent,
            has_zones,
            sightings: BTreeMap::new(),
            has_long_timer: false,
            work: 0,
        };
        let mut workers = Vec::from_iter((0..threads).map(worker));
        let mut search = Search::new(false);
        let stop = search.run(&mut workers, limits);
        if workers.iter().any(|worker| worker.has_long_timer) {
            return None;
        }
        let mut divergences = Vec::new();
        for sighting in first_occurrences(&workers) {
            let found = divergence(&mut workers[0], &search.states, sighting);
            if found.is_none() && has_zones {
                return None;
            }
            divergences.extend(found);
        }
        let is_cut_off = workers.iter().any(|worker| worker.pairing.is_cut_off);
        Some(Outcome {
            end: match stop {
                Stop::Exhausted if is_cut_off => End::Questions,
                stop => stop.into(),
            },
            states: search.states.len(),
            depth: search.depth,
            work: search.work,
            samples_waits: !has_zones,
            divergences,
        })
    }

    pub fn follower(&self) -> Follower<'_> {
        Follower(self.pairing())
    }
}

/// Plays one model's dialogues to both.
pub struct Follower<'f>(Pairing<'f>);

impl Follower<'_> {
    pub fn dialogue(&mut self, side: usize, script: &Script) -> Option<Dialogue> {
        Dialogue::of_script(&mut self.0.simulators[side], script)
    }

    /// Up to the first turn in which the two can differ.
    pub fn follow(&mut self, side: usize, planned: &Dialogue) -> Option<Divergence> {
        let pairing = &mut self.0;
        let mut dialogues = <[Dialogue; 2]>::default();
        for turn in &planned.turns {
            let stimuli = match &turn.stimulus {
                Some(stimulus) => Some(pairing.interface.shared(pairing.sides, side, stimulus)?),
                None => None,
            };
            let triggers = match &stimuli {
                Some(stimuli) => stimuli.each_ref().map(Trigger::Stimulus),
                None => [Trigger::Start(planned.settings); 2],
            };
            let pairs = pairing.pairs(triggers);
            let rank = |pair: &&Pair| {
                (
                    pair.parting.is_none(),
                    pair.reactions[side].events != turn.events,
                )
            };
            let pair = pairs.iter().min_by_key(rank)?;
            add_turns(&mut dialogues, triggers, pair);
            if pair.parting.is_some() {
                return Divergence::of(dialogues, pair);
            }
            for (simulator, reaction) in pairing.simulators.iter_mut().zip(&pair.reactions) {
                advance(simulator, reaction)?;
            }
        }
        None
    }
}
