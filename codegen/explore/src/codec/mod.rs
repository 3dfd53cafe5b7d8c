//! A world as a few bytes, equal for worlds that will behave alike.
//!
//! The zone comes first, and variables that are dead are left out. Serial numbers are replaced by
//! their rank, so that creating and stopping instances comes back to known states.

pub(crate) mod numbers;
mod parts;

use crate::layout::Layout;
use crate::liveness::{Slots, live_variables};
use crate::plan::Plan;
use crate::pool::Pool;
use crate::timing::clock_reading;
use crate::world::{Held, NOT_DUE, Present, World};
use crate::zone::Zone;
use numbers::{put, put_pid, put_run, take, take_pid, take_run};
use parts::Form;
use sdlgen_front::model::*;
use std::sync::OnceLock;

pub(crate) struct Codec<'m> {
    model: &'m Model,
    pub layout: Layout<'m>,
    /// By process and state.
    live: Vec<Vec<Slots>>,
    /// By process and state, once they have been asked for.
    forms: Vec<Vec<OnceLock<Vec<Form>>>>,
    /// By process, those that it reads and that can change.
    identities: Vec<Vec<Identity>>,
    /// Zones have the time. Otherwise each deadline is stored, relative to now.
    is_exact: bool,
    /// The model reads the clock for more than setting timers, so the time is part of a state.
    keeps_time: bool,
    holds: bool,
    pub creates: bool,
}

/// A state's zone, and all the rest of it.
pub(crate) fn zone_and_rest(mut state: &[u8]) -> (&[u8], &[u8]) {
    (take_run(&mut state), state)
}

/// Each `PId` of an instance that a world holds anywhere.
fn pids_in<'w>(world: &'w World, pool: &'w Pool<'_>) -> impl Iterator<Item = Pid> + 'w {
    let timers = world.timers.iter().map(|(_, timer)| *timer);
    let messages = timers.chain(world.held.iter().map(|own| own.message));
    let of_messages = messages.flat_map(|own| &pool[own].pids);
    let of_instances = world.instances.iter().flat_map(|own| &pool[own.id].pids);
    let receivers = world.held.iter().map(|own| &own.to);
    of_instances.chain(of_messages).chain(receivers).copied()
}

/// The world with each serial number replaced by its rank, unless that changes nothing.
fn ranked(world: &World, pool: &mut Pool<'_>) -> Option<World> {
    let instances = &world.instances;
    let held = &world.held;
    let are_all_first = instances.iter().all(|own| pool[own.id].are_all_first)
        && world.timers.iter().all(|(_, own)| pool[*own].are_all_first)
        && held
            .iter()
            .all(|own| own.to.serial() <= 1 && pool[own.message].are_all_first);
    if are_all_first {
        return None;
    }
    let mut pids: Vec<Pid> = pids_in(world, pool)
        .filter(|own| own.serial() > 0)
        .collect();
    pids.sort();
    pids.dedup();
    let mut rank = |pid: Pid| {
        let is_older =
            |other: &&Pid| other.process() == pid.process() && other.serial() <= pid.serial();
        let rank = pids.iter().filter(is_older).count();
        pid.process()
            .map_or(pid, |process| Pid::new(process, rank as u64))
    };
    if pids.iter().all(|pid| rank(*pid) == *pid) {
        return None;
    }
    let mut renamed = world.clone();
    for own in &mut renamed.instances {
        own.id = pool.rename_instance(own.id, &mut rank);
    }
    for (_, timer) in &mut renamed.timers {
        *timer = pool.rename_message(*timer, &mut rank);
    }
    for held in &mut renamed.held {
        held.to = rank(held.to);
        held.message = pool.rename_message(held.message, &mut rank);
    }
    Some(renamed)
}

impl<'m> Codec<'m> {
    pub fn new(model: &'m Model, plan: &Plan, is_exact: bool) -> Self {
        let layout = Layout::new(model);
        let live: Vec<_> = model
            .process_ids()
            .map(|id| live_variables(&layout, id))
            .collect();
        let unknown = |states: &Vec<Slots>| vec![OnceLock::new(); states.len()];
        let identities = |process: &Process| {
            let used = process.uses.identities.iter().copied();
            used.filter(|own| *own != Identity::Own).collect()
        };
        Self {
            model,
            forms: live.iter().map(unknown).collect(),
            live,
            identities: model.processes.iter().map(identities).collect(),
            layout,
            is_exact,
            keeps_time: clock_reading(model).is_some(),
            holds: !plan.links.is_empty() || plan.from.is_some(),
            creates: model.processes.iter().any(|process| process.is_created),
        }
    }

    /// The slots and variables that are stored beside the state itself.
    pub fn stored(
        &self,
        process: ProcessId,
        state: usize,
    ) -> impl Iterator<Item = (usize, VariableId)> {
        let live = &self.live[process.0][state];
        let state_slot = self.layout.state_slot(process);
        let all = self.layout.kept[process.0].iter().copied().enumerate();
        all.filter(move |(slot, _)| live.contains(*slot) && Some(*slot) != state_slot)
    }

    pub fn encode(&self, world: &World, pool: &mut Pool<'_>, bytes: &mut Vec<u8>) {
        match self.creates.then(|| ranked(world, pool)) {
            Some(Some(renamed)) => self.encode_ranked(&renamed, pool, bytes),
            _ => self.encode_ranked(world, pool, bytes),
        }
    }

    fn encode_ranked(&self, world: &World, pool: &Pool<'_>, bytes: &mut Vec<u8>) {
        bytes.clear();
        put(bytes, world.zone.as_ref().map_or(0, Zone::length) as i128);
        if let Some(zone) = world.zone.as_ref().filter(|own| own.length() > 0) {
            zone.write(bytes);
        }
        put(bytes, world.settings as i128);
        if self.keeps_time {
            put(bytes, world.now.into());
        }
        if !self.is_exact {
            put(bytes, world.sampled_waits.into());
        }
        put(bytes, world.instances.len() as i128);
        for instance in &world.instances {
            put_run(bytes, pool.instance_bytes(instance.id));
        }
        put(bytes, world.timers.len() as i128);
        for (deadline, timer) in &world.timers {
            if !self.is_exact {
                put(bytes, (deadline - world.now).into());
            }
            put_run(bytes, pool.message_bytes(*timer));
        }
        if self.holds {
            put(bytes, world.held.len() as i128);
            for held in &world.held {
                put(bytes, held.lane as i128);
                put_pid(bytes, held.to);
                put_run(bytes, pool.message_bytes(held.message));
            }
        }
    }

    /// Into room that is already there.
    pub fn decode(&self, state: &[u8], pool: &mut Pool<'_>, world: &mut World) {
        let (bounds, mut bytes) = zone_and_rest(state);
        let bytes = &mut bytes;
        world.settings = take(bytes) as usize;
        world.now = if self.keeps_time {
            take(bytes) as i64
        } else {
            0
        };
        world.sampled_waits = if self.is_exact { 0 } else { take(bytes) as u8 };
        world.instances.clear();
        for _ in 0..take(bytes) as usize {
            let id = pool.instance_of(take_run(bytes));
            let pid = pool[id].pid;
            world.instances.push(Present { id, pid });
        }
        world.timers.clear();
        for _ in 0..take(bytes) as usize {
            let left = if self.is_exact {
                NOT_DUE
            } else {
                take(bytes) as i64
            };
            let timer = pool.message_of(take_run(bytes));
            world.timers.push((world.now.saturating_add(left), timer));
        }
        if self.is_exact {
            let zone = world.zone.get_or_insert_default();
            zone.read(world.timers.len(), bounds);
        }
        world.held.clear();
        for _ in 0..take(bytes) as usize {
            world.held.push(Held {
                lane: take(bytes) as usize,
                to: take_pid(bytes),
                message: pool.message_of(take_run(bytes)),
            });
        }
    }
}
