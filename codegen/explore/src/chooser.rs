//! The environment of one step, with each way that it can answer.

use crate::observations::{Answer, Observations, Target};
use crate::process::Note;
use crate::state::world::World;
use crate::state::zone::Zone;
use crate::stepper::{Cutoff, Environment, Push, Stepper, Transmission, is_urgent};
use crate::system::System;
use hashbrown::HashSet;
use sdlgen_front::model::*;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::trace::{exchange_line, fate_line, output_line};
use sdlgen_sim::{Halt, Message};

/// The most questions in one step, and the most ways to answer them, that are followed.
const MAX_QUESTIONS: usize = 256;
const MAX_OUTCOMES: usize = 1 << 16;

/// What `--leads-to` needs to know of a step.
#[derive(Default)]
pub(crate) struct Events {
    /// The signals that were consumed and sent, in order.
    pub notes: Vec<Note>,
    /// Each signal that a link could have lost, and whether it did.
    pub risks: Vec<(Transmission, bool)>,
}

/// An environment that gives the answers of one way through a step, then goes on to the next way.
pub(crate) struct Chooser<'m> {
    system: &'m System<'m>,
    /// For each question so far.
    pub answers: Vec<Answer>,
    asked: usize,
    /// Those of the last step that were not covered before.
    pub targets: HashSet<Target>,
    pub observations: Observations,
    /// Those of the last step, if they are wanted.
    pub events: Option<Events>,
    /// The scenario lines of the last step, if they are wanted.
    pub lines: Option<Vec<String>>,
}

impl<'m> Chooser<'m> {
    pub fn new(system: &'m System<'m>) -> Self {
        let has_events = !system.plan.properties.leads_to.is_empty();
        Self {
            system,
            answers: Vec::new(),
            asked: 0,
            targets: HashSet::new(),
            observations: Observations::default(),
            events: has_events.then(Events::default),
            lines: None,
        }
    }

    /// Runs a step or the start with the answers as they stand. Returns whether timers fired as in a `wait`.
    #[inline]
    pub fn begin(
        &mut self,
        stepper: &mut Stepper<'_>,
        world: &mut World,
        settings: usize,
        push: Option<Push>,
    ) -> Result<bool, Halt> {
        self.asked = 0;
        if !self.targets.is_empty() {
            self.targets.clear();
        }
        if let Some(events) = &mut self.events {
            events.notes.clear();
            events.risks.clear();
        }
        match push {
            Some(push) => stepper.apply(world, push, self),
            None => self.start(stepper, world, settings).map(|()| false),
        }
    }

    fn start(
        &mut self,
        stepper: &mut Stepper<'_>,
        world: &mut World,
        settings: usize,
    ) -> Result<(), Halt> {
        let has_zones = self.system.worlds.has_zones;
        match &self.system.plan.from {
            Some(prelude) => stepper.play(world, &prelude.script).inspect_err(|_| {
                // The scenario has passed, so only a timer that is too long for a zone can end it.
                self.observations.has_long_timer = has_zones;
                self.observations.is_cut_off = true;
            })?,
            None => stepper.start(world, settings, self)?,
        }
        if has_zones {
            let mut zone = Zone::default();
            zone.history = self.lines.as_ref().map(|_| Box::default());
            world.use_zone(zone);
        }
        Ok(())
    }

    /// Brings the world after a step to rest. For the graph, it returns whether each clock had just one time left.
    #[inline]
    pub fn finish(&mut self, stepper: &mut Stepper<'_>, world: &mut World) -> bool {
        stepper.drop_undeliverable(world, self);
        let may_rest = !world.clocks.is_empty() && !is_urgent(self.system, world);
        let Some(zone) = &mut world.zone else {
            return true;
        };
        let is_punctual = self.system.plan.properties.need_graph() && zone.is_point();
        if may_rest {
            zone.rest();
        }
        is_punctual
    }

    /// Goes on to the next way through a step, and returns whether there is one.
    #[inline]
    pub fn next_combination(&mut self) -> bool {
        let is_last = |answer: &mut Answer| answer.given + 1 == answer.count;
        while self.answers.pop_if(is_last).is_some() {}
        self.answers
            .last_mut()
            .map(|answer| answer.given += 1)
            .is_some()
    }

    /// Whether this way through a step is one more than are followed.
    #[inline]
    pub fn is_one_too_many(&mut self, way: usize) -> bool {
        self.observations.is_cut_off |= way > MAX_OUTCOMES;
        way > MAX_OUTCOMES
    }

    #[inline]
    fn choose(&mut self, count: usize, is_timed: bool) -> Result<usize, Halt> {
        if count < 2 {
            return Ok(0);
        } else if self.asked == MAX_QUESTIONS {
            self.observations.is_cut_off = true;
            return Err(Halt::Abandoned);
        } else if self.asked == self.answers.len() {
            self.answers.push(Answer {
                given: 0,
                count,
                is_timed,
            });
        }
        self.asked += 1;
        Ok(self.answers[self.asked - 1].given)
    }

    /// Returns whether an earlier step has covered it.
    #[inline]
    fn cover(&mut self, target: Target) -> bool {
        let is_known = self.observations.covered.contains_key(&target);
        if !is_known {
            self.targets.insert(target);
        }
        is_known
    }

    /// Returns whether no one listens.
    fn tell_listeners(&mut self, note: Note) -> bool {
        self.events
            .as_mut()
            .map(|events| events.notes.push(note))
            .is_none()
    }

    #[inline]
    fn write(&mut self, line: impl FnOnce() -> String) {
        if let Some(lines) = &mut self.lines {
            lines.push(line());
        }
    }
}

impl Environment for Chooser<'_> {
    fn output(&mut self, message: &Message) {
        let model = self.system.model;
        self.write(|| output_line(model, message));
    }

    fn ask(&mut self, external: ExternalId, given: &[Value]) -> Result<&[Value], Halt> {
        let system = self.system;
        let replies = &system.alphabet.replies[external.0];
        let reply = &replies[self.choose(replies.len(), false)?];
        self.write(|| exchange_line(system.model, external, given, reply));
        Ok(reply)
    }

    #[inline]
    fn note(&mut self, by: Pid, note: Note) -> bool {
        let process = by.process().unwrap_or_default();
        match note {
            Note::Mark(mark) => self.cover(Target::Mark(mark)),
            Note::Consumed(state, signal) => {
                let is_covered = self.cover(Target::Input(process, state, signal));
                self.tell_listeners(note) && is_covered
            }
            Note::Sent { .. } => self.tell_listeners(note),
            Note::Continuous => true,
            Note::State(state) => !self.observations.entered.insert((process, state)),
            Note::Discarded(signal, receiver) => {
                let is_declared = self.system.model[signal].kind == SignalKind::Declared;
                !(is_declared && self.observations.discards.insert((signal, receiver)))
            }
        }
    }

    #[inline]
    fn choose_route(&mut self, count: usize) -> Result<usize, Halt> {
        self.choose(count, false)
    }

    fn choose_timing(&mut self, count: usize) -> Result<usize, Halt> {
        self.choose(count, true)
    }

    #[inline]
    fn fate(&mut self, transmission: Transmission, open: &[Fate]) -> Result<Fate, Halt> {
        let system = self.system;
        let fate = open[self.choose(open.len(), false)?];
        self.write(|| fate_line(&system.model.program, fate, transmission.hop));
        if let Some(events) = &mut self.events
            && system.links[transmission.link].can_lose
        {
            events.risks.push((transmission, fate == Fate::Lose));
        }
        Ok(fate)
    }

    fn give_up(&mut self, obstacle: Cutoff) -> Halt {
        match obstacle {
            Cutoff::LinkFull => self.observations.is_link_full = true,
            Cutoff::LongTimer => self.observations.has_long_timer = true,
        }
        Halt::Abandoned
    }
}
