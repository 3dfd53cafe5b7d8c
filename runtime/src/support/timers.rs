use crate::{Duration, Time};
use core::num::NonZeroU64;

/// The time now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Clock {
    pub now: Time,
}

impl Clock {
    pub const START: Self = Self { now: Time::ZERO };

    /// The duration from now until a deadline.
    #[inline]
    pub fn until(self, deadline: Time) -> Duration {
        let micros = deadline.as_micros().saturating_sub(self.now.as_micros());
        Duration::from_micros(micros.max(0))
    }

    /// Moves on to `time`, never back, and returns whether it moved.
    #[inline]
    pub fn reach(&mut self, time: Time) -> bool {
        let later = time > self.now;
        if later {
            self.now = time;
        }
        later
    }

    /// The deadline after a duration, which is never in the past. `None` if it overflows.
    #[inline]
    pub(super) fn after(self, duration: Duration) -> Option<Time> {
        self.now.checked_add(duration.max(Duration::ZERO))
    }
}

/// The earlier of two processes' next timers.
#[inline]
pub fn earlier<D: Ord>(one: Option<D>, other: Option<D>) -> Option<D> {
    one.into_iter().chain(other).min()
}

/// A lower bound on a system's next deadline. It is only a cache, so all values compare equal.
#[derive(Clone, Copy, Debug)]
pub struct Wake(Time);

impl Wake {
    pub const UNKNOWN: Self = Self(Time::from_micros(i64::MIN));

    #[inline]
    pub fn has_come(self, now: Time) -> bool {
        self.0 <= now
    }

    #[inline]
    pub fn no_later_than(&mut self, deadline: Time) {
        self.0 = self.0.min(deadline);
    }

    /// For the next timer of all.
    pub fn at(next: Option<(Due<Ticket>, crate::Pid)>) -> Self {
        Self(next.map_or(Time::LAST, |(due, _)| due.deadline))
    }
}

impl PartialEq for Wake {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A sequence number that orders timers with equal deadlines across a system. It is non-zero, so an `Option` of
/// it is no larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Ticket(NonZeroU64);

impl Ticket {
    pub const FIRST: Self = Self(NonZeroU64::MIN);

    #[inline]
    pub(super) fn number(self) -> u64 {
        self.0.get()
    }

    /// Returns this ticket, and advances to the next.
    #[inline]
    pub fn draw(&mut self) -> Self {
        core::mem::replace(self, Self(self.0.saturating_add(1)))
    }
}

/// The tie-breaker for timers with equal deadlines: a system's tickets, or `()` for the order in which they
/// were set.
pub trait Order: Copy + Ord {
    /// The number for a timer that is set after the one with `last`.
    fn after(self, last: u64) -> u64;
    fn from_order(order: u64) -> Self;
}

impl Order for () {
    #[inline]
    fn after(self, last: u64) -> u64 {
        last.wrapping_add(1)
    }

    #[inline]
    fn from_order(_: u64) {}
}

impl Order for Ticket {
    /// A process that is used alone gives each timer the first ticket.
    #[inline]
    fn after(self, last: u64) -> u64 {
        self.0.get().max(last.wrapping_add(1))
    }

    #[inline]
    fn from_order(order: u64) -> Self {
        NonZeroU64::new(order).map_or(Self::FIRST, Self)
    }
}

/// When a timer fires: by deadline, then by ticket.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Due<T> {
    pub deadline: Time,
    ticket: T,
}

impl<T: Copy> Due<T> {
    pub(crate) fn new(deadline: Time, ticket: T) -> Self {
        Self { deadline, ticket }
    }

    pub(crate) fn ticket(self) -> T {
        self.ticket
    }
}

/// The running timers, in firing order, of a machine with one timer or with timer parameters. Equal deadlines
/// keep the order in which they were set, so a machine on its own needs no tickets.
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
        self.insert((
            Due {
                deadline: deadline.max(clock.now),
                ticket,
            },
            timer,
        ))
    }

    /// For a machine that has a slot for each of its timers.
    pub fn set(&mut self, timer: K, deadline: Time, clock: Clock, ticket: T) {
        self.try_set(timer, deadline, clock, ticket);
    }

    /// For a deadline that the generator knows to lie ahead.
    pub fn set_ahead(&mut self, timer: K, deadline: Time, ticket: T) {
        self.insert((Due { deadline, ticket }, timer));
    }

    pub fn reset(&mut self, timer: K) {
        let mut carried = None;
        if size_of::<K>() == 0 {
            // There is only this timer.
            self.0.fill(None);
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
        self.0.first()?.map(|(due, _)| due)
    }

    #[inline]
    pub fn may_be_due(&self, now: Time) -> bool {
        self.is_any_due(now)
    }

    /// A time before which no timer is due.
    #[inline]
    pub fn wake_after(&self, _now: Time) -> Time {
        self.next().map_or(Time::LAST, |due| due.deadline)
    }

    /// The timers whose deadlines are not after `now`, in order.
    pub fn due(&self, now: Time) -> impl Iterator<Item = K> {
        let due = self
            .running()
            .take_while(move |(due, _)| due.deadline <= now);
        due.map(|(_, timer)| *timer)
    }

    pub fn is_any_due(&self, now: Time) -> bool {
        self.next().is_some_and(|due| due.deadline <= now)
    }

    /// Takes the next timer, if its deadline is not after `until`.
    pub fn take_due(&mut self, until: Time) -> Option<(Time, K)> {
        let (due, timer) = self.0.first()?.filter(|(due, _)| due.deadline <= until)?;
        self.reset(timer);
        Some((due.deadline, timer))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Queue;

    const END: Time = Time::from_secs(99);

    fn set(settings: &[(char, i64)]) -> Timers<char, 3> {
        let mut timers = Timers::IDLE;
        for (timer, seconds) in settings {
            timers.set(*timer, Time::from_secs(*seconds), Clock::START, ());
        }
        timers
    }

    #[test]
    fn timers_fire_by_deadline_and_ties_in_the_order_set() {
        let timers = set(&[('a', 5), ('b', 2), ('c', 5), ('a', 5)]);
        assert!(timers.due(END).eq(['b', 'c', 'a']));
    }

    #[test]
    fn a_timer_that_is_reset_leaves_the_others_running() {
        let mut timers = set(&[('a', 1), ('b', 2), ('c', 3)]);
        timers.reset('b');
        assert_eq!(timers, set(&[('a', 1), ('c', 3)]));
    }

    #[test]
    fn a_deadline_in_the_past_is_now() {
        let mut timers = set(&[('a', -4), ('b', 1)]);
        assert_eq!(timers.take_due(Time::ZERO), Some((Time::ZERO, 'a')));
        assert_eq!(timers.take_due(Time::ZERO), None);
    }

    #[test]
    fn a_timer_that_finds_the_queue_full_stays_due() {
        let mut timers = set(&[('a', 0), ('b', 0)]);
        let mut queue = Queue::<char, 1>::EMPTY;
        timers.expire_into(&mut queue, Time::ZERO, |timer| timer);
        assert_eq!(queue.get(0), Some('a'));
        assert!(timers.due(Time::ZERO).eq(['b']));
    }

    #[test]
    fn the_clock_never_goes_back() {
        let mut clock = Clock::START;
        assert!(clock.reach(END));
        assert!(!clock.reach(Time::ZERO));
        assert_eq!(clock.now, END);
    }
}
