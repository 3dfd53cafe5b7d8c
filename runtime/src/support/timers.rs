use crate::Time;
use core::num::NonZeroU64;

/// The time now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Clock {
    pub now: Time,
}

impl Clock {
    pub const START: Self = Self { now: Time::ZERO };

    /// Moves on to `time`, never back, and tells whether it moved.
    pub fn reach(&mut self, time: Time) -> bool {
        let later = time > self.now;
        self.now = self.now.max(time);
        later
    }
}

/// Orders the timers of a system that have one deadline. It is never zero, so that it costs an
/// `Option` nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ticket(NonZeroU64);

impl Ticket {
    pub const FIRST: Self = Self(NonZeroU64::MIN);

    /// Gives this ticket, and becomes the next.
    pub fn draw(&mut self) -> Self {
        core::mem::replace(self, Self(self.0.saturating_add(1)))
    }
}

/// When a timer fires: by deadline, then by ticket.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Due<T> {
    pub deadline: Time,
    ticket: T,
}

/// The running timers of one machine, the next to fire first. Those due alike stay in the order set,
/// so a machine that is alone needs no tickets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timers<K, const N: usize, T = ()>([Option<(Due<T>, K)>; N]);

impl<K: Copy + PartialEq, const N: usize, T: Copy + Ord> Timers<K, N, T> {
    pub const IDLE: Self = Self([None; N]);

    pub(crate) fn running(&self) -> impl Iterator<Item = &(Due<T>, K)> {
        self.0.iter().flatten()
    }

    pub(crate) fn insert(&mut self, timer: (Due<T>, K)) -> Option<()> {
        self.reset(timer.1);
        let mut carried = timer;
        for slot in &mut self.0 {
            match slot {
                Some(running) if running.0 <= timer.0 => {}
                Some(running) => core::mem::swap(running, &mut carried),
                None => {
                    *slot = Some(carried);
                    return Some(());
                }
            }
        }
        None
    }

    /// `None` if there is no room, which only timers with parameters can cause.
    pub fn try_set(&mut self, timer: K, deadline: Time, clock: Clock, ticket: T) -> Option<()> {
        self.insert((Due { deadline: deadline.max(clock.now), ticket }, timer))
    }

    /// For a machine that has a slot for each of its timers.
    pub fn set(&mut self, timer: K, deadline: Time, clock: Clock, ticket: T) {
        self.try_set(timer, deadline, clock, ticket);
    }

    pub fn reset(&mut self, timer: K) {
        let mut carried = None;
        if size_of::<K>() == 0 {
            // There is only this timer.
            *self = Self::IDLE;
        } else if self.is_running(timer) {
            for slot in self.0.iter_mut().rev() {
                carried = core::mem::replace(slot, carried);
                if carried.is_some_and(|(_, key)| key == timer) {
                    break;
                }
            }
        }
    }

    pub fn is_running(&self, timer: K) -> bool {
        self.running().any(|(_, key)| *key == timer)
    }

    pub fn next(&self) -> Option<Due<T>> {
        self.running().next().map(|(due, _)| *due)
    }

    /// Takes the next timer, if its deadline is not after `until`.
    pub fn take_due(&mut self, until: Time) -> Option<(Time, K)> {
        let (due, timer) = *self.running().next().filter(|(due, _)| due.deadline <= until)?;
        self.reset(timer);
        Some((due.deadline, timer))
    }
}
