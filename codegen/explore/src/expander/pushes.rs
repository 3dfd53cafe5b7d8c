//! What can move a state on.

use crate::alphabet::Entrance;
use crate::analysis::timing::MAX_SAMPLED_WAITS;
use crate::state::interner::Interner;
use crate::state::world::{Clock, Timed, World};
use crate::stepper::{Push, is_urgent};
use crate::system::System;
use sdlgen_front::model::ProcessId;

pub(super) struct Pushes<'m> {
    system: &'m System<'m>,
    /// By process and state, once they have been asked for: the inputs that can change anything.
    minded: Vec<Vec<Option<Vec<u32>>>>,
}

fn relevant_inputs(system: &System<'_>, process: ProcessId, state: usize) -> Vec<u32> {
    let is_minded = |entrance: &&Entrance| {
        entrance.to == process && system.layout().reacts_to(process, state, entrance.signal)
    };
    let entrances = system.alphabet.entrances.iter().filter(is_minded);
    let inputs = entrances.flat_map(|entrance| entrance.inputs.clone());
    inputs.map(|input| input as u32).collect()
}

impl<'m> Pushes<'m> {
    pub fn new(system: &'m System<'m>) -> Self {
        let unknown = |id: ProcessId| vec![None; system.layout().state_count(id)];
        Self {
            system,
            minded: system.model.process_ids().map(unknown).collect(),
        }
    }

    pub fn list(&mut self, world: &World, interner: &Interner<'_>, pushes: &mut Vec<Push>) {
        let is_timer_due = world.due().iter().any(|clock| clock.timer().is_some());
        if world.is_concurrent || !is_timer_due {
            self.add_inputs(world, interner, pushes);
        }
        self.add_releases(world, pushes);
        if is_timer_due {
            add_firings(world, interner, pushes);
        } else if !is_urgent(self.system, world) {
            pushes.extend(world.next_deadline().map(|_| Push::Timeout));
            self.add_sampled_waits(world, pushes);
        }
    }

    /// A generated system gives an input to the oldest instance.
    fn add_inputs(&mut self, world: &World, interner: &Interner<'_>, pushes: &mut Vec<Push>) {
        let mut last_process = None;
        for (instance, present) in (0..).zip(&world.instances) {
            let process = present.pid.process().unwrap_or_default();
            let is_oldest = last_process.replace(process) != Some(process);
            let has_entrances = !self.system.model[process].from_environment.is_empty();
            if (is_oldest || world.is_concurrent) && has_entrances {
                let state = interner[present.id].state;
                let find = || relevant_inputs(self.system, process, state);
                let inputs = self.minded[process.0][state].get_or_insert_with(find);
                pushes.extend(inputs.iter().map(|&input| Push::Input { input, instance }));
            }
        }
    }

    fn add_releases(&self, world: &World, pushes: &mut Vec<Push>) {
        for (position, held) in world.held.iter().enumerate() {
            let link = &self.system.links[held.link];
            let before = world.held[..position].last();
            let may_go_first = match before.filter(|before| before.queue() == held.queue()) {
                Some(before) => {
                    let is_twin =
                        before.message == held.message && before.is_to_oldest == held.is_to_oldest;
                    let has_clocks = link.delay.is_some_and(|delay| delay.max.is_some());
                    link.can_reorder && (!is_twin || has_clocks)
                }
                None => true,
            };
            let is_early = |clock: &Clock| clock.timed == Timed::Earliest(held.number);
            if may_go_first && !world.clocks.iter().any(is_early) {
                pushes.push(Push::Release(position as u32));
            }
        }
    }

    fn add_sampled_waits(&self, world: &World, pushes: &mut Vec<Push>) {
        if self.system.worlds.has_zones || world.sampled_waits >= MAX_SAMPLED_WAITS {
            return;
        }
        let left = world.next_deadline().map(|deadline| deadline - world.now);
        let halfway = left.map(|left| left / 2);
        let is_short = |micros: &i64| (1..left.unwrap_or(i64::MAX)).contains(micros);
        let samples = self.system.alphabet.waits.iter().copied().chain(halfway);
        pushes.extend(samples.filter(is_short).map(Push::Wait));
    }
}

/// In a generated system, timers that tie fire in the order that they were set.
fn add_firings(world: &World, interner: &Interner<'_>, pushes: &mut Vec<Push>) {
    let timers = world.due().iter().filter_map(Clock::timer);
    let owners = timers.filter_map(|timer| world.receiver(interner.message(timer).sender));
    let first = pushes.len();
    for owner in owners.take(if world.is_concurrent { usize::MAX } else { 1 }) {
        let push = Push::Fire(owner as u32);
        if !pushes[first..].contains(&push) {
            pushes.push(push);
        }
    }
}

/// The position of the instance that a push makes run first.
#[inline]
pub(super) fn owner(world: &World, push: Push) -> Option<usize> {
    match push {
        Push::Input { instance, .. } | Push::Fire(instance) => Some(instance as usize),
        Push::Release(position) => world.receiver(world.held[position as usize].address()),
        Push::Idle | Push::Timeout | Push::Wait(_) => None,
    }
}

/// Whether the system takes it by itself, before any time can pass.
pub(super) fn is_instant(system: &System<'_>, world: &World, push: Push) -> bool {
    match push {
        Push::Fire(_) => true,
        Push::Release(position) => {
            let link = &system.links[world.held[position as usize].link];
            world.is_concurrent && link.delay.is_none()
        }
        _ => false,
    }
}
