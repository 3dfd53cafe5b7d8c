//! The state of a system between two steps.

use super::interner::{InstanceId, MessageId};
use super::zone::{LONGEST, Zone};
use crate::analysis::links::LinkId;
use sdlgen_front::model::{Pid, ProcessId};

/// The deadline of a clock that is still running, where a zone has the time.
pub(crate) const NOT_DUE: i64 = 1;

/// The origin of what was not there when the step began.
pub(crate) const NEW: u16 = u16::MAX;

/// No rank comes near this, so an instance born after it is the youngest, and has a number of its own.
pub(crate) const ABOVE_RANKS: u64 = 1 << 40;

/// An instance in a world.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Present {
    pub pid: Pid,
    pub id: InstanceId,
    /// Its position when the step began.
    pub origin: u16,
    /// It has taken a transition in this step.
    pub has_moved: bool,
}

/// A signal that a link holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Held {
    pub link: LinkId,
    pub from: Pid,
    pub to: Pid,
    /// It goes to whichever instance is the oldest when it arrives. `to` was that when it was sent.
    pub is_to_oldest: bool,
    pub message: MessageId,
    /// Its position when the step began. Those that are sent later have higher numbers.
    pub number: u32,
}

impl Held {
    /// The link between its two instances.
    #[inline]
    pub fn queue(&self) -> (LinkId, Pid, Pid) {
        (self.link, self.from, self.to)
    }

    #[inline]
    pub fn address(&self) -> Pid {
        match self.to.process() {
            Some(process) if self.is_to_oldest => Pid::new(process, 0),
            _ => self.to,
        }
    }
}

/// What happens at a deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timed {
    /// Its sender is its owner.
    Timer(MessageId),
    /// The held signal with this number can arrive from then on.
    Earliest(u32),
    /// It must arrive by then.
    Latest(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub deadline: i64,
    pub timed: Timed,
    /// Its position when the step began.
    pub origin: u16,
}

impl Clock {
    #[inline]
    pub fn timer(&self) -> Option<MessageId> {
        match self.timed {
            Timed::Timer(timer) => Some(timer),
            Timed::Earliest(_) | Timed::Latest(_) => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct World {
    /// In microseconds.
    pub now: i64,
    /// Process by process, the oldest first.
    pub instances: Vec<Present>,
    /// The next to run out first.
    pub clocks: Vec<Clock>,
    /// With one, `now` stays 0, and a deadline tells only whether it is due.
    pub zone: Option<Zone>,
    /// How many sampled waits have led here.
    pub sampled_waits: u8,
    /// Queue by queue, the oldest first.
    pub held: Vec<Held>,
    /// The number of the next signal that is held.
    pub next_held: u32,
    /// How many signals have been lost, if that has a limit.
    pub losses: u32,
    /// For each process, the serial number before that of its next instance. Empty for all [`ABOVE_RANKS`].
    pub born: Vec<u64>,
    /// Their position among those that are tried.
    pub settings: usize,
    /// Each instance runs alone.
    pub is_concurrent: bool,
}

#[inline]
fn copy<T: Copy>(from: &[T], to: &mut Vec<T>) {
    to.clear();
    if !from.is_empty() {
        to.extend_from_slice(from);
    }
}

/// The order of instances: by process, then by age.
#[inline]
fn order(pid: Pid) -> u64 {
    pid.0.rotate_right(16)
}

impl World {
    pub fn next_deadline(&self) -> Option<i64> {
        self.clocks.first().map(|clock| clock.deadline)
    }

    /// The clocks whose time has come.
    #[inline]
    pub fn due(&self) -> &[Clock] {
        let due = self
            .clocks
            .iter()
            .take_while(|clock| clock.deadline <= self.now);
        &self.clocks[..due.count()]
    }

    /// Where an instance stands or would stand.
    #[inline]
    pub fn place_of(&self, pid: Pid) -> usize {
        self.instances
            .partition_point(|present| order(present.pid) < order(pid))
    }

    /// The position of the instance that a signal goes to. Without a serial number it is the oldest.
    #[inline]
    pub fn receiver(&self, address: Pid) -> Option<usize> {
        // Where each process has one instance, this saves the search.
        let process = address.process()?;
        let first = Pid::new(process, 1);
        if address.serial() <= 1
            && self
                .instances
                .get(process.0)
                .is_some_and(|present| present.pid == first)
        {
            return Some(process.0);
        }
        let position = self.place_of(address);
        address
            .covers(self.instances.get(position)?.pid)
            .then_some(position)
    }

    /// The positions of a process's instances.
    #[inline]
    pub fn instances_of(&self, process: ProcessId) -> std::ops::Range<usize> {
        let Some(oldest) = self.receiver(Pid::new(process, 0)) else {
            return 0..0;
        };
        let younger = self.instances[oldest + 1..].iter();
        let count = younger
            .take_while(|present| present.pid.process() == Some(process))
            .count();
        oldest..oldest + 1 + count
    }

    /// Whether a link holds a signal from one instance to another.
    #[inline]
    pub fn is_holding(&self, queue: (LinkId, Pid, Pid)) -> bool {
        let first = self.held.partition_point(|held| held.link < queue.0);
        let mut on_link = self.held[first..]
            .iter()
            .take_while(|held| held.link == queue.0);
        on_link.any(|held| held.queue() == queue)
    }

    pub fn next_pid(&mut self, process: ProcessId) -> Pid {
        if self.born.len() <= process.0 {
            self.born.resize(process.0 + 1, ABOVE_RANKS);
        }
        self.born[process.0] += 1;
        Pid::new(process, self.born[process.0])
    }

    /// From here on, a zone stands for the times that the clocks have left.
    pub fn use_zone(&mut self, mut zone: Zone) {
        for (position, clock) in self.clocks.iter_mut().enumerate() {
            let left = clock.deadline - self.now;
            zone.insert(position, left.min(LONGEST));
            clock.deadline = left.min(NOT_DUE);
        }
        self.zone = Some(zone);
        self.now = 0;
    }

    /// As `clone`, into room that is already there.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        copy(&other.instances, &mut self.instances);
        copy(&other.clocks, &mut self.clocks);
        match &other.zone {
            Some(zone) => self.zone.get_or_insert_default().copy_from(zone),
            None => self.zone = None,
        }
        self.sampled_waits = other.sampled_waits;
        copy(&other.held, &mut self.held);
        self.next_held = other.next_held;
        self.losses = other.losses;
        copy(&other.born, &mut self.born);
        self.settings = other.settings;
        self.is_concurrent = other.is_concurrent;
        self.now = other.now;
    }
}
