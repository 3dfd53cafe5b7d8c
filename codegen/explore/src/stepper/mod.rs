//! Moves a world on by one step.

mod cache;
mod environment;
mod fates;
mod links;
mod prelude;
mod queue;
mod requests;
mod time;

pub(crate) use environment::{Cutoff, Environment, Push, Transmission};

use crate::analysis::layout::Layout;
use crate::process::{Note, Workspace};
use crate::state::interner::{Interner, MessageId};
use crate::state::world::World;
use crate::system::System;
use cache::StepCache;
use queue::{Content, Delivery};
use sdlgen_front::limits::FUEL;
use sdlgen_front::model::*;
use sdlgen_sim::Halt;
use std::collections::VecDeque;

/// One thread's means of taking steps.
pub(crate) struct Stepper<'m> {
    system: &'m System<'m>,
    /// For each of the system's inputs, once it has been sent.
    input_ids: Vec<Option<MessageId>>,
    pub interner: Interner<'m>,
    cache: StepCache,
    /// What is in flight within a step.
    queue: VecDeque<Delivery>,
    /// A run borrows it.
    workspace: Option<Box<Workspace>>,
    /// Set whenever an instance takes a transition.
    pub has_moved: bool,
    /// An instance has stopped, or a signal is held for one that is not there.
    lacks_receiver: bool,
    /// How many steps an instant may take.
    pub fuel: u32,
}

/// One step, while it is taken.
struct Turn<'t, 'm, E> {
    system: &'m System<'m>,
    layout: &'m Layout<'m>,
    stepper: &'t mut Stepper<'m>,
    world: &'t mut World,
    environment: &'t mut E,
    /// How many of the clocks that are due go before a signal that is sent now.
    clocks_ahead: usize,
    /// The held signals from this number on were sent in this step.
    first_held: u32,
    /// An instance that runs alone and is given a signal does not know yet which timers are due.
    overlooks_timers: bool,
    has_overflowed: bool,
    fuel: u32,
    /// The position of the running instance.
    running: usize,
}

/// Whether something must happen before time can pass.
#[inline]
pub(crate) fn is_urgent(system: &System<'_>, world: &World) -> bool {
    let mut links = world.held.iter().map(|held| &system.links[held.link]);
    !world.due().is_empty() || world.is_concurrent && links.any(|link| link.delay.is_none())
}

impl<'m> Stepper<'m> {
    pub fn new(system: &'m System<'m>) -> Self {
        Self {
            system,
            input_ids: vec![None; system.alphabet.inputs.len()],
            interner: Interner::new(&system.instances),
            cache: StepCache::default(),
            queue: VecDeque::new(),
            workspace: None,
            has_moved: false,
            lacks_receiver: false,
            fuel: FUEL,
        }
    }

    /// The bytes that it takes for what it has met.
    pub fn size(&self) -> usize {
        self.interner.memory() + self.cache.size()
    }

    /// How many runs were real, since it last forgot.
    pub fn real_runs(&self) -> usize {
        self.cache.real_runs
    }

    pub fn is_caching_useful(&self) -> bool {
        self.cache.is_useful()
    }

    /// No world from before this may be used again.
    pub fn forget(&mut self) {
        self.interner.clear();
        self.cache.clear();
        self.input_ids.fill(None);
    }

    #[inline]
    fn turn<'t, E>(&'t mut self, world: &'t mut World, environment: &'t mut E) -> Turn<'t, 'm, E> {
        self.queue.clear();
        Turn {
            system: self.system,
            layout: self.system.layout(),
            fuel: self.fuel,
            stepper: self,
            first_held: world.next_held,
            world,
            environment,
            clocks_ahead: 0,
            overlooks_timers: false,
            has_overflowed: false,
            running: 0,
        }
    }

    /// Runs the start transitions, with the settings at this position.
    pub fn start(
        &mut self,
        world: &mut World,
        settings: usize,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let model = self.system.model;
        let given = &self.system.alphabet.settings[settings];
        *world = World {
            born: vec![0; model.processes.len()],
            settings,
            is_concurrent: given.is_concurrent,
            ..World::default()
        };
        let mut turn = self.turn(world, environment);
        for process in model.process_ids() {
            let value = |(position, parameter): (usize, &VariableId)| {
                let value = given.parameters.get(&(process, position));
                value.unwrap_or(&model[*parameter].initial).clone()
            };
            let parameters = model[process].parameters.iter().enumerate();
            let values: Vec<Value> = parameters.map(value).collect();
            let row = turn.stepper.interner.add_row(&values);
            for _ in 0..model[process].initial {
                turn.create(process, Pid::NULL, row);
            }
        }
        turn.run_until(Some(0))
    }

    /// Returns whether it has fired the timers of a new instant, as a `wait` does.
    pub fn apply(
        &mut self,
        world: &mut World,
        push: Push,
        environment: &mut impl Environment,
    ) -> Result<bool, Halt> {
        let mut turn = self.turn(world, environment);
        turn.choose_moment(push)?;
        let mut until = None;
        match push {
            Push::Idle | Push::Wait(_) => {}
            Push::Input { input, instance } => {
                turn.take_input(input as usize, instance as usize)?
            }
            Push::Release(position) => turn.release(position as usize),
            Push::Fire(instance) => turn.fire(instance as usize)?,
            Push::Timeout => until = turn.reach_deadlines()?,
        }
        turn.run_until(until)?;
        Ok(until.is_some())
    }

    /// Drops the held signals that can reach no one any more.
    #[inline]
    pub fn drop_undeliverable(&mut self, world: &mut World, environment: &mut impl Environment) {
        if !std::mem::take(&mut self.lacks_receiver) {
            return;
        }
        for position in (0..world.held.len()).rev() {
            let held = world.held[position];
            let receiver = held.to.process().unwrap_or_default();
            let can_come = held.is_to_oldest && self.system.model[receiver].is_created;
            if !can_come && world.receiver(held.address()).is_none() {
                let signal = self.interner.message(held.message).signal;
                environment.note(held.to, Note::Discarded(signal, Some(receiver)));
                self.turn(world, environment).take_held(position);
            }
        }
    }
}

impl<E: Environment> Turn<'_, '_, E> {
    #[inline]
    fn take_input(&mut self, input: usize, instance: usize) -> Result<(), Halt> {
        let stepper = &mut *self.stepper;
        let intern = || {
            stepper
                .interner
                .add_message(&self.system.alphabet.inputs[input])
        };
        let message = *stepper.input_ids[input].get_or_insert_with(intern);
        let content = match self.system.plan.is_offered {
            true => Content::Offer(message),
            false => Content::Signal(message),
        };
        self.overlooks_timers = self.world.is_concurrent;
        self.deliver(self.world.instances[instance].pid, content)
    }
}
