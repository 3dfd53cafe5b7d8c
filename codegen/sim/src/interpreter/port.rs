//! An instance's input port: what it takes next, and what it sends and sets.

use super::execution::{Execution, Outcome, Request};
use super::frame::Frame;
use super::places::Place;
use super::triggers::{self, Reaction};
use super::values::Operand;
use super::world::STEP;
use crate::coverage::Pair;
use crate::{Message, Note};
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::*;
use sdlgen_front::source::Span;
use std::rc::Rc;

impl<'p> Execution<'p> {
    /// Waits in the frame's state until a transition is triggered, and assigns the signal's values.
    pub async fn wait(&self, frame: &Rc<Frame<'p>>) -> Outcome<Reaction<'p>> {
        let span = self.program[self.instance.process].name.span;
        self.rest_in(frame).await;
        loop {
            let message = if let Some(position) = self.next_in_queue(frame).await? {
                self.consume_fuel(STEP, span)?;
                self.instance.queue.borrow_mut().remove(position)
            } else if let Some(reaction) = self.continuous(frame).await? {
                self.consume_fuel(STEP, span)?;
                self.instance.sender.set(self.instance.pid);
                return Ok(reaction);
            } else {
                self.pause(None).await;
                let Some(message) = self.instance.delivered.take() else {
                    continue;
                };
                if self.keeps(frame, message.signal).await? {
                    self.note(Note::Saved(message.clone())).await;
                    self.enqueue(message, span)?;
                    continue;
                }
                message
            };
            if let Some(reaction) = self.consume(frame, message).await? {
                return Ok(reaction);
            }
        }
    }

    async fn rest_in(&self, frame: &Rc<Frame<'p>>) {
        self.instance.waiting.replace(Some(frame.clone()));
        self.note(Note::State(frame.state_name().to_owned())).await;
    }

    /// The oldest signal for a priority input, else the oldest that is not saved.
    async fn next_in_queue(&self, frame: &Rc<Frame<'p>>) -> Outcome<Option<usize>> {
        let signals: Vec<SignalId> = self
            .instance
            .queue
            .borrow()
            .iter()
            .map(|message| message.signal)
            .collect();
        for (position, signal) in signals.iter().enumerate() {
            if self.instance.is_urgent(*signal) && !self.keeps(frame, *signal).await? {
                return Ok(Some(position));
            }
        }
        if signals.is_empty() || self.expects_urgent() {
            return Ok(None);
        }
        for (position, signal) in signals.iter().enumerate() {
            if !self.keeps(frame, *signal).await? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// A signal that has been sent, or a timer that has expired, counts as in the input port even before it is
    /// delivered.
    fn expects_urgent(&self) -> bool {
        let world = self.world.borrow();
        self.instance
            .urgent_delivery(&world, None)
            .or(self
                .instance
                .urgent_timer(&world)
                .filter(|_| !world.overlooks_timers))
            .is_some()
    }

    fn expects_any(&self) -> bool {
        let world = self.world.borrow();
        let is_timer_due = world.due_timers_of(self.instance.pid).next().is_some();
        is_timer_due && !world.overlooks_timers
            || world
                .queue
                .iter()
                .any(|delivery| self.instance.has_address(delivery.to))
    }

    async fn continuous(&self, frame: &Rc<Frame<'p>>) -> Outcome<Option<Reaction<'p>>> {
        if self.expects_any() {
            return Ok(None);
        }
        for reaction in triggers::continuous(frame) {
            if self.is_enabled(frame, reaction).await? {
                return Ok(Some(reaction));
            }
        }
        Ok(None)
    }

    async fn is_enabled(&self, frame: &Rc<Frame<'p>>, reaction: Reaction<'p>) -> Outcome<bool> {
        match reaction.trigger.provided() {
            Some(condition) => Ok(self.value(frame, condition).await?.is_true()),
            None => Ok(true),
        }
    }

    /// Whether the state saves a signal. `none` is not a signal, so it is never saved.
    async fn keeps(&self, frame: &Rc<Frame<'p>>, signal: SignalId) -> Outcome<bool> {
        match triggers::reaction(self.program, frame, signal) {
            _ if self.program[signal].kind == SignalKind::Spontaneous => Ok(false),
            Some(Reaction {
                trigger: Trigger::Save(_),
                ..
            }) => Ok(true),
            Some(input) => Ok(!self.is_enabled(frame, input).await?),
            None => Ok(false),
        }
    }

    /// Consumes a signal that is not saved, and returns its input if the state has one.
    async fn consume(
        &self,
        frame: &Rc<Frame<'p>>,
        message: Message,
    ) -> Outcome<Option<Reaction<'p>>> {
        let program = self.program;
        let signal = message.signal;
        let is_spontaneous = program[signal].kind == SignalKind::Spontaneous;
        let input = triggers::reaction(program, frame, signal);
        let state = input.and_then(|reaction| frame.active_child(reaction.level));
        let exported = program[self.instance.process].exported.get(&signal);
        let is_taken = match input {
            Some(input) => !is_spontaneous || self.is_enabled(frame, input).await?,
            None => {
                exported.is_some()
                    && program
                        .answered_calls(self.instance.process, frame.owner)
                        .contains(&signal)
            }
        };
        if !is_taken {
            self.note(Note::Discarded(message)).await;
            return Ok(None);
        }
        self.instance.sender.set(if is_spontaneous {
            self.instance.pid
        } else {
            message.sender
        });
        if let Some(exported) = exported {
            self.call_exported(frame, exported, message.values.clone())
                .await?;
        }
        let Some(input) = input else {
            self.rest_in(frame).await;
            return Ok(None);
        };
        if let (Trigger::Input { transition, .. }, Some(state)) = (input.trigger, state) {
            let pair = Pair::of(program, transition, &frame.body[state], signal);
            self.note(Note::Input(pair)).await;
        }
        let values = message.values.into_iter().zip(&program[signal].parameters);
        for (target, (value, sort)) in input.targets.iter().zip(values) {
            if let Some(target) = target {
                self.assign(frame, target, value, *sort).await?;
            }
        }
        Ok(Some(input))
    }

    async fn call_exported(
        &self,
        frame: &Rc<Frame<'p>>,
        exported: &Exported,
        values: Vec<Value>,
    ) -> Outcome<()> {
        let mut values = values.into_iter();
        let operand = |parameter: &Parameter| {
            let given = (parameter.mode != Mode::Out)
                .then(|| values.next())
                .flatten();
            let value = given.unwrap_or_else(|| self.program[parameter.sort].initial.clone());
            match parameter.mode {
                Mode::In => Operand::Value(value),
                _ => Operand::Reference(Place::new(value)),
            }
        };
        let operands = exported.parameters.iter().map(operand).collect();
        self.call(frame, &exported.call, operands).await.map(drop)
    }

    pub fn message(&self, signal: SignalId, values: Vec<Value>) -> Message {
        let sender = self.instance.pid;
        Message {
            signal,
            values,
            sender,
        }
    }

    fn runs_alone(&self) -> bool {
        self.program.is_single() || self.world.borrow().settings.is_concurrent
    }

    fn is_queue_full(&self) -> bool {
        self.instance.queue.borrow().len() == self.program.options.queue_capacity
    }

    fn enqueue(&self, message: Message, span: Span) -> Outcome<()> {
        if self.is_queue_full() {
            return Err(Fault {
                kind: FaultKind::Full,
                span,
            }
            .into());
        }
        self.instance.queue.borrow_mut().push(message);
        Ok(())
    }

    pub async fn send(&self, message: Message, to: Pid, route: &Route, span: Span) -> Outcome<()> {
        let takes_it = to
            .process()
            .is_some_and(|process| self.program[process].inputs.contains(&message.signal));
        if route.barred.contains(&to.process()) || !takes_it && !to.is_outside() {
            self.note_of(to, Note::Discarded(message)).await;
        } else if to.is_outside() {
            self.pause(Some(Request::Output(message))).await;
        } else {
            self.note(Note::Sent(message.signal, span)).await;
            match self.runs_alone() && self.instance.has_address(to) || self.program.is_single() {
                true => self.enqueue(message, span)?,
                false => self.pause(Some(Request::Transmit(to, message))).await,
            }
        }
        Ok(())
    }

    /// Stops a timer, and takes it out of the queue. Returns whether it was running.
    pub fn cancel(&self, timer: &Message) -> bool {
        self.instance
            .queue
            .borrow_mut()
            .retain(|waiting| waiting != timer);
        self.world.borrow_mut().reset_timer(timer)
    }

    pub async fn set_timer(&self, timer: Message, deadline: i64, span: Span) -> Outcome<()> {
        let now = self.world.borrow().now;
        let deadline = deadline.max(now);
        self.cancel(&timer);
        let running = self.world.borrow().timers_of(self.instance.pid).count();
        if running == self.program[self.instance.process].timer_slots {
            return Err(Fault {
                kind: FaultKind::Full,
                span,
            }
            .into());
        }
        self.world.borrow_mut().set_timer(timer.clone(), deadline);
        self.note(Note::TimerSet(timer, deadline - now)).await;
        // An instance that runs alone orders its timers and its signals to itself through its own queue.
        while deadline == now && self.runs_alone() && !self.is_queue_full() {
            let Some(due) = self.world.borrow_mut().take_due(self.instance.pid) else {
                break;
            };
            self.note(Note::Arrived(due.clone())).await;
            self.enqueue(due, span)?;
        }
        Ok(())
    }
}
