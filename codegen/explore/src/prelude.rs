//! Runs the scenario at whose end a search starts.

use crate::process::Note;
use crate::stepper::{Environment, Push, Stepper};
use crate::world::World;
use sdlgen_front::model::{ExternalId, Pid, Value};
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::{Halt, Message, Script};
use std::slice::Iter;

/// Does what the scenario had the environment do.
struct Replay<'s> {
    replies: Iter<'s, Vec<Value>>,
    fates: Iter<'s, Fate>,
}

impl Environment for Replay<'_> {
    fn output(&mut self, _: &Message) {}

    fn ask(&mut self, _: ExternalId, _: &[Value]) -> Result<&[Value], Halt> {
        Ok(self.replies.next().ok_or(Halt::Abandoned)?)
    }

    fn note(&mut self, _: Pid, _: Note) -> bool {
        false
    }

    fn choose(&mut self, _: usize) -> Result<usize, Halt> {
        Ok(0)
    }

    fn fate(&mut self, _: Hop, _: &[Fate]) -> Result<Fate, Halt> {
        self.fates.next().copied().ok_or(Halt::Abandoned)
    }
}

/// The script's settings are the stepper's only ones.
pub(crate) fn play(
    stepper: &mut Stepper<'_>,
    world: &mut World,
    script: &Script,
) -> Result<(), Halt> {
    let mut replay = Replay {
        replies: script.replies.iter(),
        fates: script.fates.iter(),
    };
    stepper.start(world, 0, &mut replay)?;
    let mut pushes = script.stimuli.iter().cloned().map(Push::Outside);
    pushes.try_for_each(|own| stepper.apply(world, &own, &mut replay))
}
