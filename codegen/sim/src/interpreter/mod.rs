//! Runs a program: delivers signals and fires timers, one transition at a time.
//!
//! Each instance is a coroutine, a [`Execution`]. It sleeps in its state, however deep in procedures that
//! is, until it is handed a signal. Nothing runs in parallel.

mod actions;
mod execution;
mod frame;
mod links;
mod places;
mod port;
mod snapshot;
mod states;
#[cfg(test)]
mod tests;
mod triggers;
mod values;
mod view;
mod world;

pub use snapshot::Snapshot;
pub(crate) use view::Topic;

use crate::{Environment, Halt, Message, Note, Settings, Stimulus};
use execution::{Execution, Instance, Interrupt, Request};
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::{FaultKind, Pid, Program, Value, VariableId};
use sdlgen_front::scenario::Release;
use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use world::{Content, Delivery, STEP, World};

type Coroutine<'p> = Pin<Box<dyn Future<Output = Interrupt> + 'p>>;

pub struct Interpreter<'p> {
    program: &'p Program,
    world: Rc<RefCell<World>>,
    /// Oldest first. A single-process system keeps its stopped instance, without the coroutine.
    instances: Vec<(Rc<Instance<'p>>, Option<Coroutine<'p>>)>,
}

impl<'p> Interpreter<'p> {
    /// Runs the start transitions. After a fault the system can still be inspected.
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
        let result = interpreter.run_until(Some(0), environment);
        (interpreter, result)
    }

    pub fn apply(
        &mut self,
        stimulus: &Stimulus,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        let mut world = self.world.borrow_mut();
        world.reset_fuel();
        let is_signal = matches!(stimulus, Stimulus::Send(..) | Stimulus::Release(_));
        world.overlooks_timers = is_signal && world.settings.is_concurrent;
        let mut until = None;
        match stimulus {
            Stimulus::Send(to, message) => world.enqueue(*to, Content::Signal(message.clone())),
            Stimulus::Wait(micros) => until = Some(world.now.saturating_add(*micros)),
            Stimulus::Advance(micros) => {
                let end = world.now.saturating_add(*micros);
                drop(world);
                return self.advance(end, environment);
            }
            Stimulus::Timeout(owner) => {
                drop(world);
                return self.fire(*owner, environment);
            }
            Stimulus::Concurrent => world.settings.is_concurrent = true,
            Stimulus::Release(release) => {
                if let Some(position) = world.position_of_held(release) {
                    let (to, message) = world.held.remove(position);
                    world.enqueue(to, Content::Signal(message));
                }
            }
        }
        drop(world);
        self.run_until(until, environment)
    }

    /// Fires the timers that are due before `end`. Those due exactly at `end` stay pending.
    fn advance(&mut self, end: i64, environment: &mut impl Environment) -> Result<(), Halt> {
        if self.world.borrow().now < end {
            self.run_until(Some(end - 1), environment)?;
            self.reach(end, environment);
        }
        Ok(())
    }

    /// In microseconds.
    pub(crate) fn now(&self) -> i64 {
        self.world.borrow().now
    }

    fn reach(&self, instant: i64, environment: &mut impl Environment) {
        self.world.borrow_mut().now = instant;
        environment.note(Pid::ENV, &Note::Time(instant));
    }

    fn fire(&mut self, owner: Pid, environment: &mut impl Environment) -> Result<(), Halt> {
        if let Some(position) = self.due_timer(owner) {
            let timer = self.world.borrow_mut().timers.remove(position).message;
            self.deliver(timer.sender, Content::Signal(timer), environment)?;
        }
        self.run_until(None, environment)
    }

    /// The position of the timer that an instance takes next, if one is due.
    pub(crate) fn due_timer(&self, owner: Pid) -> Option<usize> {
        let (instance, _) = &self.instances[self.position(owner)?];
        let world = self.world.borrow();
        let first = world.due_timers_of(instance.pid).next();
        let first = first.map(|(position, _)| position);
        instance.urgent_timer(&world).or(first)
    }

    /// Whether a link holds that signal.
    pub(crate) fn holds(&self, release: &Release) -> bool {
        self.world.borrow().position_of_held(release).is_some()
    }

    /// Delivers all signals in flight. With `until`, it also fires the timers up to that time.
    fn run_until(
        &mut self,
        until: Option<i64>,
        environment: &mut impl Environment,
    ) -> Result<(), Halt> {
        while let Some((to, content)) = self.next_delivery(until) {
            environment.note(Pid::ENV, &Note::Time(self.now()));
            self.deliver(to, content, environment)?;
        }
        if let Some(until) = until {
            self.reach(until, environment);
        }
        Ok(())
    }

    /// The instance that a signal to this address reaches.
    fn position(&self, to: Pid) -> Option<usize> {
        let mut instances = self.instances.iter();
        instances.position(|(instance, _)| to.covers(instance.pid))
    }

    /// The oldest signal or expired timer, unless its receiver has a priority input for another.
    fn next_delivery(&self, until: Option<i64>) -> Option<(Pid, Content)> {
        let mut world = self.world.borrow_mut();
        let is_timer_first = world.is_timer_next(until);
        let to = match is_timer_first {
            true => world.reach_next_deadline()?,
            false => world.queue.front()?.to,
        };
        let receiver = self
            .position(to)
            .map(|position| &self.instances[position].0);
        let may_overtake = is_timer_first || !world.settings.is_concurrent;
        let timer = receiver.and_then(|instance| instance.urgent_timer(&world));
        let timer = timer.filter(|_| may_overtake);
        let delivery = receiver.and_then(|instance| instance.urgent_delivery(&world, Some(to)));
        let timer = match (timer, delivery) {
            (None, None) => is_timer_first.then_some(0),
            _ => timer.filter(|_| is_timer_first || delivery.is_none()),
        };
        if let Some(position) = timer {
            let message = world.timers.remove(position).message;
            return Some((message.sender, Content::Signal(message)));
        }
        let Delivery { to, content, .. } = world.queue.remove(delivery.unwrap_or(0))?;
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
        self.world.borrow_mut().consume_fuel(STEP, span)?;
        match content {
            Content::Start { parent, parameters } => {
                let instance = Rc::new(Instance::new(self.program, process, to, parent));
                let life = Execution::new(instance.clone(), self.world.clone());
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

    /// Runs an instance until it waits for the next signal, serving its requests meanwhile.
    fn resume(&mut self, position: usize, environment: &mut impl Environment) -> Result<(), Halt> {
        let instance = self.instances[position].0.clone();
        let pid = instance.pid;
        let end = loop {
            let Some(coroutine) = &mut self.instances[position].1 else {
                return Ok(());
            };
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
                (_, Some(Request::Transmit(to, message))) => {
                    self.transmit(to, &message, environment)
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
        self.world.borrow_mut().remove_instance(pid);
        if !self.program.is_single() {
            self.instances.remove(position);
        }
        environment.note(pid, &Note::Stopped);
        Ok(())
    }
}
