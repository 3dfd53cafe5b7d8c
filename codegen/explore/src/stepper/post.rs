//! Letters under way and timers that are due, delivered in the order that generated machines keep.

use super::{Environment, Turn};
use crate::pool::{InstanceId, MessageId, RowId};
use crate::process::{Note, Occasion};
use crate::world::Present;
use sdlgen_front::limits::FUEL;
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_sim::Halt;

pub(super) struct Letter {
    pub to: Pid,
    pub content: Content,
    /// How many of the timers that are due were set before it was sent, up to the last set to now.
    timers_ahead: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Start { parent: Pid, parameters: RowId },
    Signal(MessageId),
}

impl<E: Environment> Turn<'_, '_, E> {
    pub(super) fn post(&mut self, to: Pid, content: Content) {
        if self.stepper.post.len() < self.layout.post_capacity {
            self.stepper.post.push_back(Letter {
                to,
                content,
                timers_ahead: self.timers_ahead,
            });
        } else {
            self.has_overflowed = true;
        }
    }

    /// Delivers all that is under way, and fires the timers up to an instant.
    pub(super) fn run_until(&mut self, until: i64) -> Result<(), Halt> {
        while let Some((to, content)) = self.next_delivery(until) {
            self.deliver(to, content)?;
        }
        self.world.now = until;
        Ok(())
    }

    /// The oldest letter or expired timer, unless its receiver has a priority input for another.
    fn next_delivery(&mut self, until: i64) -> Option<(Pid, Content)> {
        let front = self.stepper.post.front();
        let is_next =
            |deadline: i64| front.map_or(deadline <= until, |letter| letter.timers_ahead > 0);
        let first_timer = self.world.timers.first().copied();
        let next_timer = first_timer.filter(|(deadline, _)| is_next(*deadline));
        let is_timer_first = next_timer.is_some();
        let to = match next_timer {
            Some((deadline, timer)) => {
                if std::mem::replace(&mut self.world.now, deadline) < deadline {
                    self.fuel = FUEL;
                }
                self.stepper.pool.message(timer).sender
            }
            None => front?.to,
        };
        let mut timer = None;
        let mut letter = None;
        if let Some(receiver) = self.world.receiver(to) {
            self.running = receiver;
            let urgent = &self.stepper.pool[self.world.instances[receiver].id].urgent;
            if !urgent.is_empty() {
                timer = self.due_timer(|own| urgent.contains(&own));
                letter = self.letter(Some(to), |own| urgent.contains(&own));
            }
        }
        let timer = match letter {
            None => timer.or(is_timer_first.then_some(0)),
            Some(_) => timer.filter(|_| is_timer_first),
        };
        if let Some(position) = timer {
            let timer = self.take_timer(position);
            let owner = self.stepper.pool.message(timer).sender;
            return Some((owner, Content::Signal(timer)));
        }
        let letter = match letter {
            Some(position) => self.stepper.post.remove(position),
            None => self.stepper.post.pop_front(),
        };
        letter.map(|letter| (letter.to, letter.content))
    }

    /// The first of the running instance's timers whose time has come, of those that are meant.
    pub(super) fn due_timer(&self, is_meant: impl Fn(SignalId) -> bool) -> Option<usize> {
        let pid = self.world.instances[self.running].pid;
        let timers = self.world.timers.iter();
        let due = timers.take_while(|(deadline, _)| *deadline <= self.world.now);
        due.map(|(_, timer)| self.stepper.pool.message(*timer))
            .position(|timer| timer.sender == pid && is_meant(timer.signal))
    }

    /// The first letter that is meant, and is bound to reach the running instance or has this address.
    pub(super) fn letter(
        &self,
        address: Option<Pid>,
        is_meant: impl Fn(SignalId) -> bool,
    ) -> Option<usize> {
        let pid = self.world.instances[self.running].pid;
        let process = pid.process()?;
        let is_only = self.layout.model[process].maximum == 1;
        let is_own = |to: Pid| to == pid || is_only && to == Pid::new(process, 0);
        self.stepper.post.iter().position(|letter| {
            let Content::Signal(message) = letter.content else {
                return false;
            };
            (is_own(letter.to) || Some(letter.to) == address)
                && is_meant(self.stepper.pool.message(message).signal)
        })
    }

    pub(super) fn take_timer(&mut self, position: usize) -> MessageId {
        let letters = self.stepper.post.iter_mut();
        let of_letters = letters.map(|letter| &mut letter.timers_ahead);
        for ahead in of_letters.chain([&mut self.timers_ahead]) {
            *ahead -= usize::from(position < *ahead);
        }
        if let Some(zone) = &mut self.world.zone {
            zone.remove(position);
        }
        self.world.timers.remove(position).1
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
        let occasion = match content {
            Content::Start { parent, parameters } => {
                self.running = self.world.instances.len();
                // It gets its number at the end of its start transition.
                let id = InstanceId::default();
                self.world.instances.push(Present { id, pid: to });
                Occasion::Start {
                    pid: to,
                    parent,
                    parameters,
                }
            }
            Content::Signal(message) => {
                let Some(receiver) = self.world.receiver(to) else {
                    let message = self.stepper.pool.message(message);
                    self.environment.note(to, Note::discarded(message, to));
                    return Ok(());
                };
                self.running = receiver;
                Occasion::Signal(self.world.instances[receiver].id, message)
            }
        };
        self.run(occasion)?;
        let state = self.stepper.pool[self.world.instances[self.running].id].state;
        if Some(state) == process.stopped && !self.layout.is_single {
            self.world.instances.remove(self.running);
        }
        if self.has_overflowed {
            return Err(fault(FaultKind::Full).into());
        }
        Ok(())
    }
}
