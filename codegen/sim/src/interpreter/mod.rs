//! Runs a program: delivers signals and fires timers, one transition at a time.
//!
//! Each instance is a coroutine, a [`Life`]. It sleeps in its state, however deep in procedures that
//! is, until it is handed a signal. Nothing runs in parallel.

mod actions;
mod frame;
mod life;
mod places;
mod port;
mod states;
#[cfg(test)]
mod tests;
mod triggers;
mod values;
mod view;
mod world;

pub(crate) use view::Topic;

use crate::{Environment, Halt, Message, Note, Settings, Stimulus};
use life::{Instance, Interrupt, Life, Request};
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::{FaultKind, Hop, Pid, Program, Value, VariableId};
use sdlgen_front::scenario::Fate;
use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use world::{Content, Letter, STEP, World};

type Coroutine<'p> = Pin<Box<dyn Future<Output = Interrupt> + 'p>>;

pub struct Interpreter<'p> {
    program: &'p Program,
    world: Rc<RefCell<World>>,
    /// The oldest first. The only instance of a system stays when it has stopped, without its coroutine.
    instances: Vec<(Rc<Instance<'p>>, Option<Coroutine<'p>>)>,
}

impl<'p> Interpreter<'p> {
    /// Runs the start transitions. After a fault the system is still there to look at.
    pub fn start(
        program: &'p Program,
        settings: Settings,
        environment: &mut impl Environment,
    ) -> (Self, Result<(), Halt>) {
        let mut world = World::new(program, settings);
        for process in program.process_ids() {
            let given = |(position, parameter): (usize, VariableId)| match world
                .settings
                .parameters
                .get(&(process, position))
            {
                Some(value) => value.clone(),
                None => program[parameter].initial.clone(),
            };
            let parameters: Vec<Value> = program[process]
                .parameters
                .iter()
                .copied()
                .enumerate()
                .map(given)
                .collect();
            for _ in 0..program[process].initial {
                world.create(program, process, Pid::NULL, parameters.clone());
            }
        }
        let mut interpreter = Self {
            program,
            world: Rc::new(RefCell::new(world)),
            instances: Vec::new(),
        };
        let result = interpreter.run_until(0, environment);
        (interpreter, result)
    }

    pub fn apply(
        &mut self,
        stimulus: &Stimulus,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let mut world = self.world.borrow_mut();
        world.refuel();
        let until = match stimulus {
            Stimulus::Send(to, message) => {
                world.post(*to, Content::Signal(message.clone()));
                world.now
            }
            Stimulus::Wait(micros) => world.now.saturating_add(*micros),
            Stimulus::Release(hops) => {
                if let Some(position) = world.oldest_held(hops) {
                    let (to, message) = world.held.remove(position);
                    world.post(to, Content::Signal(message));
                }
                world.now
            }
        };
        drop(world);
        self.run_until(until, environment)
    }

    /// Whether a link holds one of these.
    pub(crate) fn holds(&self, hops: &[Hop]) -> bool {
        self.world.borrow().oldest_held(hops).is_some()
    }

    /// Delivers all that is under way, and fires the timers up to an instant.
    fn run_until(&mut self, until: i64, environment: &mut impl Environment) -> Result<(), Halt> {
        while let Some((to, content)) = self.next_delivery(until) {
            self.deliver(to, content, environment)?;
        }
        self.world.borrow_mut().now = until;
        Ok(())
    }

    /// The instance that a signal to this address reaches.
    fn position(&self, to: Pid) -> Option<usize> {
        let is_meant = |pid: Pid| pid == to || to.serial() == 0 && to.process() == pid.process();
        self.instances
            .iter()
            .position(|(instance, _)| is_meant(instance.pid))
    }

    /// The oldest signal or expired timer, unless its receiver has a priority input for another.
    fn next_delivery(&self, until: i64) -> Option<(Pid, Content)> {
        let mut world = self.world.borrow_mut();
        let is_timer_first = world.is_timer_next(until);
        let to = match is_timer_first {
            true => world.reach_next_deadline()?,
            false => world.post.front()?.to,
        };
        let receiver = self
            .position(to)
            .map(|position| &self.instances[position].0);
        let timer = receiver.and_then(|own| own.urgent_timer(&world));
        let letter = receiver.and_then(|own| own.urgent_letter(&world, Some(to)));
        let timer = match (timer, letter) {
            (None, None) => is_timer_first.then_some(0),
            _ => timer.filter(|_| is_timer_first || letter.is_none()),
        };
        if let Some(position) = timer {
            let message = world.timers.remove(position).message;
            return Some((message.sender, Content::Signal(message)));
        }
        let Letter { to, content, .. } = world.post.remove(letter.unwrap_or(0))?;
        Some((to, content))
    }

    fn deliver(
        &mut self,
        to: Pid,
        content: Content,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let Some(process) = to.process() else {
            return Ok(());
        };
        let span = self.program[process].name.span;
        self.world.borrow_mut().burn(STEP, span)?;
        match content {
            Content::Start { parent, parameters } => {
                let instance = Rc::new(Instance::new(self.program, process, to, parent));
                let life = Life::new(instance.clone(), self.world.clone());
                self.instances
                    .push((instance, Some(Box::pin(life.live(parameters)))));
                environment.note(to, &Note::Started { parent });
                self.resume(self.instances.len() - 1, environment)?;
            }
            Content::Signal(message) => self.hand_over(to, message, environment)?,
        }
        if self.world.borrow().has_overflowed {
            return Err(Fault {
                kind: FaultKind::Full,
                span,
            }
            .into());
        }
        Ok(())
    }

    fn hand_over(
        &mut self,
        to: Pid,
        message: Message,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let Some(position) = self.position(to) else {
            environment.note(to, &Note::Discarded(message));
            return Ok(());
        };
        let (instance, coroutine) = &self.instances[position];
        environment.note(instance.pid, &Note::Arrived(message.clone()));
        if coroutine.is_none() {
            environment.note(instance.pid, &Note::Discarded(message));
            return Ok(());
        }
        instance.delivered.set(Some(message));
        self.resume(position, environment)
    }

    /// Lets an instance run until it waits for the next signal, and serves it on the way.
    fn resume(&mut self, position: usize, environment: &mut impl Environment) -> Result<(), Halt> {
        let (instance, Some(coroutine)) = &mut self.instances[position] else {
            return Ok(());
        };
        let pid = instance.pid;
        let end = loop {
            let poll = coroutine
                .as_mut()
                .poll(&mut Context::from_waker(Waker::noop()));
            for (by, note) in instance.notes.take() {
                environment.note(by, &note);
            }
            match (poll, instance.request.take()) {
                (Poll::Ready(end), _) => break end,
                (_, Some(Request::Output(message))) => environment.output(&message)?,
                (_, Some(Request::Ask(external, given))) => {
                    instance.reply.set(environment.ask(pid, external, &given)?)
                }
                (_, Some(Request::Post(to, message))) => {
                    transmit(&mut self.world.borrow_mut(), to, message, environment)
                }
                (_, Some(Request::Attention)) => {}
                (_, None) => return Ok(()),
            }
        };
        self.instances[position].1 = None;
        if let Interrupt::Fault(fault) = end {
            return Err(fault.into());
        }
        self.instances[position].0.stop();
        self.world.borrow_mut().bury(pid);
        if !self.program.is_single() {
            self.instances.remove(position);
        }
        environment.note(pid, &Note::Stopped);
        Ok(())
    }
}

fn transmit(world: &mut World, to: Pid, message: Message, environment: &mut impl Environment) {
    match message
        .hop(to)
        .map_or(Fate::Pass, |hop| environment.fate(hop))
    {
        Fate::Pass => world.post(to, Content::Signal(message)),
        Fate::Lose => environment.note(message.sender, &Note::Lost(message, to)),
        Fate::Hold => {
            environment.note(message.sender, &Note::Held(message.clone()));
            world.held.push((to, message));
        }
    }
}
