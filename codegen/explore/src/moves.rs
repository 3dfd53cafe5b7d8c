//! The environment of one step, with each way that it can answer.

use crate::Harvest;
use crate::menu::Menu;
use crate::prelude;
use crate::process::Note;
use crate::stepper::{Environment, Push, Stepper};
use crate::world::World;
use crate::zone::Zone;
use hashbrown::HashSet;
use sdlgen_front::model::*;
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::trace::{exchange_line, fate_line, output_line};
use sdlgen_sim::{Halt, Message, Stimulus};
use std::collections::BTreeSet;

/// The most questions in one step, and the most ways to answer them, that are followed.
const MOST_QUESTIONS: usize = 256;
const MOST_ANSWERS: usize = 1 << 16;

/// Something that a covering scenario must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Goal {
    Mark(MarkId),
    /// A process takes a signal in a state.
    Input(ProcessId, usize, SignalId),
}

/// What steps have shown beside the states that they lead to.
#[derive(Default)]
pub(crate) struct Observed {
    /// Signals from a process that were discarded, and who they were for.
    pub discards: BTreeSet<(SignalId, Option<ProcessId>)>,
    pub entered: HashSet<(ProcessId, usize)>,
    /// Not every way through some step was followed.
    pub is_cut_off: bool,
    pub is_link_full: bool,
}

impl Observed {
    pub fn add(&mut self, mut other: Self) {
        self.discards.append(&mut other.discards);
        self.entered.extend(other.entered);
        self.is_cut_off |= other.is_cut_off;
        self.is_link_full |= other.is_link_full;
    }
}

/// An environment that gives the answers of one path through a step, then goes on to the next path.
pub(crate) struct Chooser<'c> {
    menu: &'c Menu<'c>,
    /// For each question so far, the answer to give and how many there are.
    pub answers: Vec<(usize, usize)>,
    asked: usize,
    /// Those of the last step, but for the known ones.
    pub goals: HashSet<Goal>,
    pub observed: Observed,
    /// What the search has already, which no step needs to tell again.
    pub known: Option<&'c Harvest>,
    /// The scenario lines of the last step, if they are wanted.
    pub lines: Option<Vec<String>>,
}

impl Chooser<'_> {
    /// Tells whether the search has reached it before.
    #[inline]
    fn reach(&mut self, goal: Goal) -> bool {
        let is_known = self.known.is_some_and(|own| own.goals.contains_key(&goal));
        if !is_known {
            self.goals.insert(goal);
        }
        is_known
    }

    fn write(&mut self, line: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            lines.push(line());
        }
    }
}

impl Environment for Chooser<'_> {
    fn output(&mut self, message: &Message) {
        let model = self.menu.model;
        self.write(|| output_line(model, message));
    }

    fn choose(&mut self, count: usize) -> Result<usize, Halt> {
        if count < 2 {
            return Ok(0);
        } else if self.asked == MOST_QUESTIONS {
            self.observed.is_cut_off = true;
            return Err(Halt::Abandoned);
        } else if self.asked == self.answers.len() {
            self.answers.push((0, count));
        }
        self.asked += 1;
        Ok(self.answers[self.asked - 1].0)
    }

    fn ask(&mut self, external: ExternalId, given: &[Value]) -> Result<&[Value], Halt> {
        let menu = self.menu;
        let replies = &menu.replies[external.0];
        let reply = &replies[self.choose(replies.len())?];
        self.write(|| exchange_line(menu.model, external, given, reply));
        Ok(reply)
    }

    fn fate(&mut self, hop: Hop, open: &[Fate]) -> Result<Fate, Halt> {
        let program = &self.menu.model.program;
        let fate = *open.get(self.choose(open.len())?).ok_or(Halt::Abandoned)?;
        self.write(|| fate_line(program, fate, hop));
        Ok(fate)
    }

    #[inline]
    fn note(&mut self, by: Pid, note: Note) -> bool {
        let process = by.process().unwrap_or_default();
        let known = self.known.map(|own| &own.observed);
        match note {
            Note::Mark(mark) => self.reach(Goal::Mark(mark)),
            Note::Consumed(state, signal) => self.reach(Goal::Input(process, state, signal)),
            Note::State(state) => {
                let entered = (process, state);
                let is_known = known.is_some_and(|own| own.entered.contains(&entered));
                if !is_known {
                    self.observed.entered.insert(entered);
                }
                is_known
            }
            Note::LinkFull => {
                self.observed.is_link_full = true;
                false
            }
            Note::Discarded { signal, sender, .. }
                if sender == Pid::ENV || self.menu.model[signal].kind != SignalKind::Declared =>
            {
                true
            }
            Note::Discarded {
                signal, receiver, ..
            } => {
                let discard = (signal, receiver.process());
                self.observed.discards.insert(discard);
                known.is_some_and(|own| own.discards.contains(&discard))
            }
        }
    }
}

/// One step: how it begins, and the answers given on the way.
#[derive(Clone, Debug)]
pub(crate) struct Move {
    pub settings: usize,
    /// None for the start.
    pub push: Option<Push>,
    pub answers: Vec<(usize, usize)>,
}

impl<'c> Chooser<'c> {
    pub fn new(menu: &'c Menu<'c>) -> Self {
        Self {
            menu,
            answers: Vec::new(),
            asked: 0,
            goals: HashSet::new(),
            observed: Observed::default(),
            known: None,
            lines: None,
        }
    }

    /// Runs one step with the answers as they stand, and leaves its end in `world`.
    pub fn step(
        &mut self,
        stepper: &mut Stepper<'_>,
        world: &mut World,
        settings: usize,
        push: Option<&Push>,
    ) -> Result<(), Halt> {
        self.asked = 0;
        if !self.goals.is_empty() {
            self.goals.clear();
        }
        if let Some(Push::Outside(Stimulus::Wait(micros))) = push {
            let is_to_deadline = world.next_deadline() == world.now.checked_add(*micros);
            world.sampled_waits += u8::from(!is_to_deadline);
        }
        match push {
            Some(push) => stepper.apply(world, push, self)?,
            None => self.start(stepper, world, settings)?,
        }
        if let Some(zone) = &mut world.zone {
            zone.rest();
        }
        Ok(())
    }

    fn start(
        &mut self,
        stepper: &mut Stepper<'_>,
        world: &mut World,
        settings: usize,
    ) -> Result<(), Halt> {
        let menu = self.menu;
        let result = match &menu.plan.from {
            Some(from) => prelude::play(stepper, world, &from.script),
            None => stepper.start(world, settings, self),
        };
        self.observed.is_cut_off |= menu.plan.from.is_some() && result == Err(Halt::Abandoned);
        if menu.waits.is_none() {
            let mut zone = Zone::default();
            zone.history = self.lines.as_ref().map(|_| Box::default());
            world.use_zone(zone);
        }
        result
    }

    /// Goes on to the next way through a step, and tells whether there is one. `tried` ways are done.
    pub fn next_way(&mut self, tried: usize) -> bool {
        let is_last = |(answer, count): &mut (usize, usize)| *answer + 1 == *count;
        while self.answers.pop_if(is_last).is_some() {}
        let Some((answer, _)) = self.answers.last_mut() else {
            return false;
        };
        *answer += 1;
        self.observed.is_cut_off |= tried == MOST_ANSWERS;
        tried < MOST_ANSWERS
    }
}
