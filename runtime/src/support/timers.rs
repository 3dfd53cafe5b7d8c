use crate::Time;

/// The time now, and a count of the timers set, which orders those with one deadline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Clock {
    pub now: Time,
    tickets: u64,
}

impl Clock {
    pub const START: Self = Self { now: Time::ZERO, tickets: 0 };

    /// Moves on to `time`, never back, and tells whether it moved.
    pub fn reach(&mut self, time: Time) -> bool {
        let later = time > self.now;
        self.now = self.now.max(time);
        later
    }
}

/// When a timer fires: by deadline, then in the order set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Due {
    pub deadline: Time,
    ticket: u64,
}

/// The running timers of one machine, the next to fire first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timers<K, const N: usize>([Option<(Due, K)>; N]);

impl<K: Copy + PartialEq, const N: usize> Timers<K, N> {
    pub const IDLE: Self = Self([None; N]);

    pub(crate) fn running(&self) -> impl Iterator<Item = &(Due, K)> {
        self.0.iter().flatten()
    }

    pub(crate) fn insert(&mut self, timer: (Due, K)) -> Option<()> {
        self.reset(timer.1);
        let mut carried = timer;
        for slot in &mut self.0 {
            match slot {
                Some(running) if running.0 <= carried.0 => {}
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
    pub fn try_set(&mut self, timer: K, deadline: Time, clock: &mut Clock) -> Option<()> {
        clock.tickets = clock.tickets.wrapping_add(1);
        self.insert((Due { deadline: deadline.max(clock.now), ticket: clock.tickets }, timer))
    }

    /// For a machine that has a slot for each of its timers.
    pub fn set(&mut self, timer: K, deadline: Time, clock: &mut Clock) {
        self.try_set(timer, deadline, clock);
    }

    pub fn reset(&mut self, timer: K) {
        let mut carried = None;
        if self.is_running(timer) {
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

    pub fn next(&self) -> Option<Due> {
        self.running().next().map(|(due, _)| *due)
    }

    /// Takes the next timer, if its deadline is not after `until`.
    pub fn take_due(&mut self, until: Time) -> Option<(Time, K)> {
        let (due, timer) = *self.running().next().filter(|(due, _)| due.deadline <= until)?;
        self.reset(timer);
        Some((due.deadline, timer))
    }
}
