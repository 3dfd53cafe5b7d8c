//! Runs the scenario at whose end a search starts.

use super::{Content, Cutoff, Environment, Stepper, Transmission, Turn};
use crate::process::Note;
use crate::state::world::World;
use sdlgen_front::model::{ExternalId, Pid, Value};
use sdlgen_front::scenario::{Fate, Release};
use sdlgen_sim::{Halt, Message, Script, Stimulus};
use std::slice::Iter;

/// Does what the scenario had the environment do.
struct Replay<'s> {
    replies: Iter<'s, Vec<Value>>,
    fates: Iter<'s, Fate>,
}

impl Environment for Replay<'_> {
    const IS_SCRIPTED: bool = true;

    fn output(&mut self, _: &Message) {}

    fn ask(&mut self, _: ExternalId, _: &[Value]) -> Result<&[Value], Halt> {
        Ok(self.replies.next().ok_or(Halt::Abandoned)?)
    }

    fn note(&mut self, _: Pid, _: Note) -> bool {
        false
    }

    fn choose_route(&mut self, _: usize) -> Result<usize, Halt> {
        Ok(0)
    }

    fn choose_timing(&mut self, _: usize) -> Result<usize, Halt> {
        Ok(0)
    }

    fn fate(&mut self, _: Transmission, _: &[Fate]) -> Result<Fate, Halt> {
        self.fates.next().copied().ok_or(Halt::Abandoned)
    }

    fn give_up(&mut self, _: Cutoff) -> Halt {
        Halt::Abandoned
    }
}

impl<E: Environment> Turn<'_, '_, E> {
    fn position_of_held(&self, release: &Release) -> Option<usize> {
        let held = &self.world.held;
        let is_meant = |position: &usize| {
            let held = &held[*position];
            let signal = self.stepper.interner.message(held.message).signal;
            release.fits(signal, held.from, held.address())
        };
        let mut positions: Vec<usize> = (0..held.len()).filter(is_meant).collect();
        positions.sort_by_key(|position| held[*position].number);
        positions.get(release.overtaken).copied()
    }

    fn apply_stimulus(&mut self, stimulus: &Stimulus) -> Result<(), Halt> {
        let now = self.world.now;
        match stimulus {
            Stimulus::Send(to, message) => {
                let message = self.stepper.interner.add_message(message);
                self.overlooks_timers = self.world.is_concurrent;
                self.enqueue(*to, Content::Signal(message));
            }
            Stimulus::Wait(micros) => return self.run_until(Some(now.saturating_add(*micros))),
            Stimulus::Advance(0) => {}
            Stimulus::Advance(micros) => {
                let end = now.saturating_add(*micros);
                self.run_until(Some(end - 1))?;
                self.world.now = end;
            }
            Stimulus::Timeout(owner) => {
                self.fire(self.world.receiver(*owner).ok_or(Halt::Abandoned)?)?
            }
            Stimulus::Concurrent => self.world.is_concurrent = true,
            Stimulus::Release(release) => {
                self.release(self.position_of_held(release).ok_or(Halt::Abandoned)?)
            }
        }
        self.run_until(None)
    }
}

impl Stepper<'_> {
    /// The script's settings are the system's only ones.
    pub fn play(&mut self, world: &mut World, script: &Script) -> Result<(), Halt> {
        let mut replay = Replay {
            replies: script.replies.iter(),
            fates: script.fates.iter(),
        };
        self.start(world, 0, &mut replay)?;
        for stimulus in &script.stimuli {
            self.apply_stimulus(world, stimulus, &mut replay)?;
        }
        Ok(())
    }

    /// As a scenario's line does it, in a world without a zone.
    pub fn apply_stimulus(
        &mut self,
        world: &mut World,
        stimulus: &Stimulus,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        self.turn(world, environment).apply_stimulus(stimulus)
    }
}
