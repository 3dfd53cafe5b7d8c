//! What the instances of a system share: the time, the timers and the signals in flight.

use crate::{Message, Settings};
use sdlgen_front::limits::FUEL;
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::{FaultKind, Pid, ProcessId, Program, Value};
use sdlgen_front::scenario::Release;
use sdlgen_front::source::Span;
use std::collections::VecDeque;

/// The fuel that one step costs. When fuel runs out, that is the `loop` fault. Cheap operations cost a fraction
/// of this.
pub(super) const STEP: u64 = 1024;

/// A timer's deadline and number, which is the order that timers fire in.
type Turn = (i64, u64);

pub(super) enum Content {
    Start { parent: Pid, parameters: Vec<Value> },
    Signal(Message),
}

pub(super) struct Delivery {
    pub to: Pid,
    pub content: Content,
    /// The last timer that was set to `now` before this was sent. That timer fires before this is delivered.
    follows: Option<Turn>,
}

pub(super) struct Timer {
    pub deadline: i64,
    /// A sequence number, which breaks ties between equal deadlines.
    number: u64,
    /// The timer's signal. Its sender is the instance that owns the timer.
    pub message: Message,
}

#[derive(Default)]
pub(super) struct World {
    /// In microseconds.
    pub now: i64,
    pub settings: Settings,
    pub queue: VecDeque<Delivery>,
    /// What links hold, each with its receiver. The oldest is first.
    pub held: Vec<(Pid, Message)>,
    pub has_overflowed: bool,
    /// Set while an instance that runs alone handles a signal: it has not yet been told which timers are due.
    pub overlooks_timers: bool,
    /// The next to fire first.
    pub timers: Vec<Timer>,
    capacity: usize,
    timers_set: u64,
    last_set_to_now: Option<Turn>,
    /// For each process, how many instances were ever created, and how many are alive.
    pub created: Vec<u64>,
    alive: Vec<usize>,
    fuel: u64,
}

impl World {
    pub fn new(program: &Program, settings: Settings) -> Self {
        let mut world = Self {
            settings,
            capacity: program.message_capacity(),
            created: vec![0; program.processes.len()],
            alive: vec![0; program.processes.len()],
            ..Self::default()
        };
        world.reset_fuel();
        world
    }

    pub fn reset_fuel(&mut self) {
        self.fuel = u64::from(FUEL) * STEP;
    }

    pub fn consume_fuel(&mut self, amount: u64, span: Span) -> Result<(), Fault> {
        let kind = FaultKind::Loop;
        self.fuel = self.fuel.checked_sub(amount).ok_or(Fault { kind, span })?;
        Ok(())
    }

    pub fn enqueue(&mut self, to: Pid, content: Content) {
        if self.queue.len() == self.capacity {
            self.has_overflowed = true;
        } else {
            let follows = self.last_set_to_now;
            self.queue.push_back(Delivery {
                to,
                content,
                follows,
            });
        }
    }

    /// The position among the held signals of the one that a `release` line names.
    pub fn position_of_held(&self, release: &Release) -> Option<usize> {
        let is_meant = |position: &usize| {
            let (to, message) = &self.held[*position];
            release.fits(message.signal, message.sender, *to)
        };
        (0..self.held.len()).filter(is_meant).nth(release.overtaken)
    }

    /// `Pid::NULL` if the process has all the instances that it may have.
    pub fn create(
        &mut self,
        program: &Program,
        process: ProcessId,
        parent: Pid,
        parameters: Vec<Value>,
    ) -> Pid {
        if self.alive[process.0] >= program.maximum(process, program[process].is_created) {
            return Pid::NULL;
        }
        self.alive[process.0] += 1;
        self.created[process.0] += 1;
        let pid = Pid::new(process, self.created[process.0]);
        self.enqueue(pid, Content::Start { parent, parameters });
        pid
    }

    pub fn remove_instance(&mut self, pid: Pid) {
        self.timers.retain(|timer| timer.message.sender != pid);
        if let Some(process) = pid.process() {
            self.alive[process.0] -= 1;
        }
    }

    pub fn timers_of(&self, owner: Pid) -> impl Iterator<Item = (usize, &Timer)> {
        let all = self.timers.iter().enumerate();
        all.filter(move |(_, timer)| timer.message.sender == owner)
    }

    /// An instance's expired timers, each with its position.
    pub fn due_timers_of(&self, owner: Pid) -> impl Iterator<Item = (usize, &Timer)> {
        self.timers_of(owner)
            .take_while(|(_, timer)| timer.deadline <= self.now)
    }

    pub fn set_timer(&mut self, message: Message, deadline: i64) {
        let number = self.timers_set;
        self.timers_set += 1;
        if deadline == self.now {
            self.last_set_to_now = Some((deadline, number));
        }
        let position = self
            .timers
            .partition_point(|other| other.deadline <= deadline);
        self.timers.insert(
            position,
            Timer {
                deadline,
                number,
                message,
            },
        );
    }

    /// Returns whether it was running.
    pub fn reset_timer(&mut self, message: &Message) -> bool {
        let count = self.timers.len();
        self.timers.retain(|timer| timer.message != *message);
        self.timers.len() < count
    }

    /// Takes an instance's next timer, if its time has come.
    pub fn take_due(&mut self, owner: Pid) -> Option<Message> {
        let (position, _) = self.due_timers_of(owner).next()?;
        Some(self.timers.remove(position).message)
    }

    /// Whether a timer fires before the next delivery. Time passes only when no signal is in flight. Without
    /// `until`, only timers that were set to `now` (and earlier ones) fire, and none when instances run
    /// concurrently.
    pub fn is_timer_next(&self, until: Option<i64>) -> bool {
        let Some(timer) = self.timers.first() else {
            return false;
        };
        let turn = Some((timer.deadline, timer.number));
        match (self.queue.front(), until) {
            (None, Some(until)) => timer.deadline <= until,
            _ if self.settings.is_concurrent => false,
            (None, None) => turn <= self.last_set_to_now,
            (Some(delivery), _) => turn <= delivery.follows,
        }
    }

    /// Moves the time on to the next timer, and returns its owner.
    pub fn reach_next_deadline(&mut self) -> Option<Pid> {
        let next = self.timers.first()?;
        let owner = next.message.sender;
        if next.deadline > self.now {
            self.now = next.deadline;
            self.reset_fuel();
        }
        Some(owner)
    }
}
