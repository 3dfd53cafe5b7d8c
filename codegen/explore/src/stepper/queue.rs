//! Signals in flight and timers that are due, delivered in the order that generated machines keep.

use super::{Environment, Turn};
use crate::process::{Activation, Note};
use crate::state::interner::{InstanceId, MessageId, RowId};
use crate::state::world::{Clock, NEW, Present};
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_sim::Halt;

pub(super) struct Delivery {
    pub to: Pid,
    pub content: Content,
    /// How many of the clocks that are due were set before it was sent, up to the last set to now.
    pub clocks_ahead: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Start { parent: Pid, parameters: RowId },
    Signal(MessageId),
    Offer(MessageId),
}

impl<E: Environment> Turn<'_, '_, E> {
    #[inline]
    pub(super) fn enqueue(&mut self, to: Pid, content: Content) {
        if self.stepper.queue.len() < self.layout.queue_capacity {
            self.stepper.queue.push_back(Delivery {
                to,
                content,
                clocks_ahead: self.clocks_ahead,
            });
        } else {
            self.has_overflowed = true;
        }
    }

    /// Delivers all that is in flight, and with an instant fires the timers up to it.
    #[inline]
    pub(super) fn run_until(&mut self, until: Option<i64>) -> Result<(), Halt> {
        while let Some((to, content)) = self.next_delivery(until) {
            self.deliver(to, content)?;
        }
        self.world.now = until.unwrap_or(self.world.now);
        Ok(())
    }

    /// The position of the first timer, if it goes before all that is in flight. Without an instant,
    /// only those up to the last that was set to now do, and none where instances run alone.
    #[inline]
    fn next_timer(&self, until: Option<i64>) -> Option<usize> {
        let clocks = &self.world.clocks;
        let position = clocks.iter().position(|clock| clock.timer().is_some())?;
        let is_next = match (self.stepper.queue.front(), until) {
            (None, Some(until)) => clocks[position].deadline <= until,
            _ if self.world.is_concurrent => false,
            (None, None) => position < self.clocks_ahead,
            (Some(delivery), _) => position < delivery.clocks_ahead,
        };
        is_next.then_some(position)
    }

    /// The oldest signal or expired timer, unless its receiver has a priority input for another.
    #[inline]
    fn next_delivery(&mut self, until: Option<i64>) -> Option<(Pid, Content)> {
        let first_timer = self.next_timer(until);
        let to = match first_timer {
            Some(position) => {
                let clock = self.world.clocks[position];
                if std::mem::replace(&mut self.world.now, clock.deadline) < clock.deadline {
                    self.fuel = self.stepper.fuel;
                }
                self.owner(&clock)?
            }
            None => self.stepper.queue.front()?.to,
        };
        let mut timer = None;
        let mut signal = None;
        if let Some(receiver) = self.world.receiver(to) {
            self.running = receiver;
            let urgent = &self.stepper.interner[self.world.instances[receiver].id].urgent;
            if !urgent.is_empty() {
                let may_overtake = first_timer.is_some() || !self.world.is_concurrent;
                timer = self
                    .due_timer(|signal| urgent.contains(&signal))
                    .filter(|_| may_overtake);
                signal = self.signal_under_way(Some(to), |signal| urgent.contains(&signal));
            }
        }
        let timer = match signal {
            None => timer.or(first_timer),
            Some(_) => timer.filter(|_| first_timer.is_some()),
        };
        if let Some(position) = timer {
            let timer = self.take_clock(position).timer()?;
            return Some((
                self.stepper.interner.message(timer).sender,
                Content::Signal(timer),
            ));
        }
        let delivery = match signal {
            Some(position) => self.stepper.queue.remove(position),
            None => self.stepper.queue.pop_front(),
        };
        delivery.map(|delivery| (delivery.to, delivery.content))
    }

    /// The instance whose timer it is.
    #[inline]
    pub(super) fn owner(&self, clock: &Clock) -> Option<Pid> {
        Some(self.stepper.interner.message(clock.timer()?).sender)
    }

    /// The instance at this position takes the first of its timers that are due, or one with priority.
    pub(super) fn fire(&mut self, instance: usize) -> Result<(), Halt> {
        self.running = instance;
        let Present { pid, id, .. } = self.world.instances[instance];
        let urgent = &self.stepper.interner[id].urgent;
        let position = self.due_timer(|signal| urgent.contains(&signal));
        let position = position.or_else(|| self.due_timer(|_| true));
        let timer = position.and_then(|position| self.take_clock(position).timer());
        timer.map_or(Ok(()), |timer| self.deliver(pid, Content::Signal(timer)))
    }

    /// The first of the running instance's timers whose time has come, of those that are meant.
    pub(super) fn due_timer(&self, is_meant: impl Fn(SignalId) -> bool) -> Option<usize> {
        let pid = self.world.instances[self.running].pid;
        self.world.due().iter().position(|clock| {
            let timer = clock
                .timer()
                .map(|timer| self.stepper.interner.message(timer));
            timer.is_some_and(|timer| timer.sender == pid && is_meant(timer.signal))
        })
    }

    /// The first signal that is meant, and is bound to reach the running instance or has this address.
    pub(super) fn signal_under_way(
        &self,
        address: Option<Pid>,
        is_meant: impl Fn(SignalId) -> bool,
    ) -> Option<usize> {
        let pid = self.world.instances[self.running].pid;
        let process = pid.process()?;
        let is_only = self.layout.model[process].maximum == 1;
        let is_own = |to: Pid| to == pid || is_only && to == Pid::new(process, 0);
        self.stepper.queue.iter().position(|delivery| {
            let Content::Signal(message) = delivery.content else {
                return false;
            };
            (is_own(delivery.to) || Some(delivery.to) == address)
                && is_meant(self.stepper.interner.message(message).signal)
        })
    }

    /// Makes the receiver the running instance, if there is one.
    #[inline]
    fn occasion(&mut self, to: Pid, content: Content) -> Option<Activation> {
        let (Content::Signal(message) | Content::Offer(message)) = content else {
            return self.occasion_to_start(to, content);
        };
        let Some(receiver) = self.world.receiver(to) else {
            let message = self.stepper.interner.message(message);
            if !message.sender.is_outside() {
                self.environment
                    .note(to, Note::Discarded(message.signal, to.process()));
            }
            return None;
        };
        self.running = receiver;
        let id = self.world.instances[receiver].id;
        Some(match content {
            Content::Offer(_) => Activation::Offer(id, message),
            _ => Activation::Signal(id, message),
        })
    }

    fn occasion_to_start(&mut self, pid: Pid, content: Content) -> Option<Activation> {
        let Content::Start { parent, parameters } = content else {
            return None;
        };
        let present = Present {
            pid,
            // It gets its number at the end of its start transition.
            id: InstanceId::default(),
            origin: NEW,
            has_moved: false,
        };
        self.running = self.world.place_of(pid);
        self.world.instances.insert(self.running, present);
        Some(Activation::Start {
            pid,
            parent,
            parameters,
        })
    }

    pub(super) fn deliver(&mut self, to: Pid, content: Content) -> Result<(), Halt> {
        let Some(id) = to.process() else {
            return Ok(());
        };
        let process = &self.layout.model[id];
        let fault = |kind: FaultKind| Fault {
            kind,
            span: process.name.span,
        };
        self.fuel = self
            .fuel
            .checked_sub(1)
            .ok_or_else(|| fault(FaultKind::Loop))?;
        let Some(occasion) = self.occasion(to, content) else {
            return Ok(());
        };
        self.run(occasion)?;
        if let Some(stopped) = process.stopped
            && !self.layout.is_single
            && self.stepper.interner[self.world.instances[self.running].id].state == stopped
        {
            self.world.instances.remove(self.running);
            self.stepper.lacks_receiver = true;
        }
        if self.has_overflowed {
            return Err(fault(FaultKind::Full).into());
        }
        Ok(())
    }
}
