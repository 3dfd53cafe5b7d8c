//! Moves a world on by one outside input.

mod links;
mod memory;
mod post;
mod requests;
mod time;

use crate::codec::Codec;
use crate::layout::Layout;
use crate::plan::Plan;
use crate::pool::{MessageId, Pool};
use crate::process::{Note, Workspace};
use crate::world::World;
use memory::Memory;
use post::{Content, Letter};
use sdlgen_front::limits::FUEL;
use sdlgen_front::model::*;
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::{Halt, Message, Settings, Stimulus};
use std::collections::VecDeque;

/// What a model talks to.
pub(crate) trait Environment {
    fn output(&mut self, message: &Message);
    /// Gives the `out` and `in/out` values, then the result.
    fn ask(&mut self, external: ExternalId, given: &[Value]) -> Result<&[Value], Halt>;
    /// Tells whether no later user of this stepper needs to hear it again.
    fn note(&mut self, by: Pid, note: Note) -> bool;
    /// One of so many ways in which time can fall.
    fn choose(&mut self, count: usize) -> Result<usize, Halt>;
    /// What becomes of a signal between two processes. `open` is what its link can do.
    fn fate(&mut self, hop: Hop, open: &[Fate]) -> Result<Fate, Halt>;
}

/// What moves a quiet system on.
#[derive(Clone, Debug)]
pub(crate) enum Push {
    Outside(Stimulus),
    /// The input at this position in the menu.
    Listed(usize),
    /// A link gives up the oldest such signal that it holds.
    Release(Hop),
    /// Time passes to the next deadline, which only the zone knows.
    Timeout,
}

/// One thread's means of taking steps.
pub(crate) struct Stepper<'m> {
    codec: &'m Codec<'m>,
    plan: &'m Plan,
    settings: &'m [Settings],
    inputs: &'m [(ProcessId, Message)],
    /// For each of those inputs, once it has been sent.
    input_ids: Vec<Option<MessageId>>,
    pub pool: Pool<'m>,
    memory: Memory,
    post: VecDeque<Letter>,
    /// A run borrows it.
    workspace: Option<Box<Workspace>>,
    /// Set whenever a signal is consumed.
    pub has_consumed: bool,
}

/// The handling of one outside input.
struct Turn<'t, 'm, E> {
    layout: &'m Layout<'m>,
    stepper: &'t mut Stepper<'m>,
    world: &'t mut World,
    environment: &'t mut E,
    /// How many of the timers that are due go before a letter that is sent now.
    timers_ahead: usize,
    has_overflowed: bool,
    fuel: u32,
    /// The position of the running instance.
    running: usize,
}

impl<'m> Stepper<'m> {
    pub fn new(
        codec: &'m Codec<'m>,
        plan: &'m Plan,
        settings: &'m [Settings],
        inputs: &'m [(ProcessId, Message)],
    ) -> Self {
        Self {
            codec,
            plan,
            settings,
            inputs,
            input_ids: vec![None; inputs.len()],
            pool: Pool::new(codec),
            memory: Memory::default(),
            post: VecDeque::new(),
            workspace: None,
            has_consumed: false,
        }
    }

    /// The bytes that it takes for what it has met.
    pub fn size(&self) -> usize {
        self.pool.memory() + self.memory.size()
    }

    /// How many runs were real, since it last forgot.
    pub fn real_runs(&self) -> usize {
        self.memory.real_runs
    }

    pub fn is_remembering_useful(&self) -> bool {
        self.memory.is_useful()
    }

    /// No world from before this may be used again.
    pub fn forget(&mut self) {
        self.pool.clear();
        self.memory.clear();
        self.input_ids.fill(None);
    }

    fn turn<'t, E>(&'t mut self, world: &'t mut World, environment: &'t mut E) -> Turn<'t, 'm, E> {
        self.post.clear();
        Turn {
            layout: &self.codec.layout,
            stepper: self,
            world,
            environment,
            timers_ahead: 0,
            has_overflowed: false,
            fuel: FUEL,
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
        let model = self.codec.layout.model;
        let given = &self.settings[settings].parameters;
        *world = World {
            born: vec![0; model.processes.len()],
            settings,
            ..World::default()
        };
        let mut turn = self.turn(world, environment);
        for process in model.process_ids() {
            let value = |(position, parameter): (usize, &VariableId)| {
                let value = given.get(&(process, position));
                value.unwrap_or(&model[*parameter].initial).clone()
            };
            let parameters = model[process].parameters.iter().enumerate();
            let values: Vec<Value> = parameters.map(value).collect();
            let row = turn.stepper.pool.add_row(&values);
            for _ in 0..model[process].initial {
                turn.create(process, Pid::NULL, row);
            }
        }
        turn.run_until(0)
    }

    pub fn apply(
        &mut self,
        world: &mut World,
        push: &Push,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let mut until = world.now;
        let mut turn = self.turn(world, environment);
        turn.choose_moment(push)?;
        match push {
            Push::Outside(Stimulus::Wait(micros)) => until = until.saturating_add(*micros),
            Push::Outside(Stimulus::Send(to, message)) => {
                let message = turn.stepper.pool.add_message(message);
                turn.deliver(*to, Content::Signal(message))?;
            }
            Push::Listed(position) => {
                let stepper = &mut *turn.stepper;
                let (process, message) = &stepper.inputs[*position];
                let known = &mut stepper.input_ids[*position];
                let message = *known.get_or_insert_with(|| stepper.pool.add_message(message));
                turn.deliver(Pid::new(*process, 0), Content::Signal(message))?;
            }
            Push::Outside(Stimulus::Release(release)) => turn.release(&release.hops),
            Push::Outside(_) => {}
            Push::Release(hop) => turn.release(&[*hop]),
            Push::Timeout => {}
        }
        turn.run_until(until)
    }
}
