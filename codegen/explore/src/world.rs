//! The state of a system between two outside inputs.

use crate::pool::{InstanceId, MessageId};
use crate::zone::{LONGEST, Zone};
use sdlgen_front::model::{Identity, Pid, ProcessId, Value};
use sdlgen_sim::Message;

/// The deadline of a timer that is still running, where a zone has the time.
pub(crate) const NOT_DUE: i64 = 1;

/// An instance while it runs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    pub process: ProcessId,
    pub pid: Pid,
    pub parent: Pid,
    pub offspring: Pid,
    pub sender: Pid,
    /// Its process's variables but for temporaries, in their order.
    pub variables: Vec<Value>,
    pub queue: Vec<Message>,
}

impl Instance {
    pub fn identity(&self, identity: Identity) -> Pid {
        match identity {
            Identity::Own => self.pid,
            Identity::Sender => self.sender,
            Identity::Parent => self.parent,
            Identity::Offspring => self.offspring,
        }
    }

    pub fn identity_mut(&mut self, identity: Identity) -> &mut Pid {
        match identity {
            Identity::Own => &mut self.pid,
            Identity::Sender => &mut self.sender,
            Identity::Parent => &mut self.parent,
            Identity::Offspring => &mut self.offspring,
        }
    }
}

/// An instance in a world.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Present {
    pub id: InstanceId,
    pub pid: Pid,
}

/// A signal that a link holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Held {
    pub lane: usize,
    pub to: Pid,
    pub message: MessageId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct World {
    /// In microseconds.
    pub now: i64,
    /// The oldest first.
    pub instances: Vec<Present>,
    /// Deadlines, the next to fire first. A timer's sender is its owner.
    pub timers: Vec<(i64, MessageId)>,
    /// With one, `now` stays 0, and a timer's deadline tells only whether it is due.
    pub zone: Option<Zone>,
    /// How many sampled waits have led here.
    pub sampled_waits: u8,
    /// Lane by lane, the oldest first.
    pub held: Vec<Held>,
    /// For each process, how many instances it has had. Empty in a world from bytes, whose serial
    /// numbers are ranks.
    pub born: Vec<u64>,
    /// Their position among those that are tried.
    pub settings: usize,
}

#[inline]
fn copy<T: Copy>(from: &[T], to: &mut Vec<T>) {
    to.clear();
    if !from.is_empty() {
        to.extend_from_slice(from);
    }
}

impl World {
    pub fn next_deadline(&self) -> Option<i64> {
        self.timers.first().map(|(deadline, _)| *deadline)
    }

    /// The position of the instance that a letter goes to. Without a serial number it is the oldest.
    #[inline]
    pub fn receiver(&self, address: Pid) -> Option<usize> {
        let is_for = |pid: Pid| {
            address == pid || address.serial() == 0 && address.process() == pid.process()
        };
        self.instances.iter().position(|own| is_for(own.pid))
    }

    pub fn next_pid(&mut self, process: ProcessId) -> Pid {
        // No rank comes near this, so a new instance is the youngest and has a serial number of its own.
        const ABOVE_RANKS: u64 = 1 << 32;
        if self.born.len() <= process.0 {
            self.born.resize(process.0 + 1, ABOVE_RANKS);
        }
        self.born[process.0] += 1;
        Pid::new(process, self.born[process.0])
    }

    /// From here on, a zone stands for the times that the timers have left.
    pub fn use_zone(&mut self, mut zone: Zone) {
        for (position, (deadline, _)) in self.timers.iter_mut().enumerate() {
            zone.insert(position, (*deadline - self.now).min(LONGEST));
            *deadline = NOT_DUE;
        }
        self.zone = Some(zone);
        self.now = 0;
    }

    /// As `clone` of a world from bytes, into room that is already there.
    pub fn copy_from(&mut self, other: &Self) {
        copy(&other.instances, &mut self.instances);
        copy(&other.timers, &mut self.timers);
        match &other.zone {
            Some(zone) => self.zone.get_or_insert_default().copy_from(zone),
            None => self.zone = None,
        }
        self.sampled_waits = other.sampled_waits;
        copy(&other.held, &mut self.held);
        self.born.clear();
        self.settings = other.settings;
        self.now = other.now;
    }
}
