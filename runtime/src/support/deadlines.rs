//! The timers of a machine that has several, none of them with values.

use super::timers::{Clock, Due, Order, Timers};
use crate::{Ordinal, Time};
use core::fmt;
use core::marker::PhantomData;

#[derive(Clone, Copy)]
struct Slot {
    deadline: Time,
    /// Breaks ties by which timer was set first. It is 0 if the timer is not running.
    order: u64,
}

/// A field for each of `N` timers, so that setting or resetting one touches no other.
///
/// It is stored, compared and shown as the [`Timers`] that has the same timers running.
#[derive(Clone, Copy)]
pub struct Deadlines<K, const N: usize, T = ()> {
    slots: [Slot; N],
    last_order: u64,
    /// A lower bound on the next deadline. A reset does not raise it.
    wake: Time,
    keys: PhantomData<(K, T)>,
}

impl<K: Ordinal + PartialEq, const N: usize, T: Order> Deadlines<K, N, T> {
    pub const IDLE: Self = Self {
        slots: [Slot {
            deadline: Time::ZERO,
            order: 0,
        }; N],
        last_order: 0,
        wake: Time::LAST,
        keys: PhantomData,
    };

    #[inline]
    pub fn set(&mut self, timer: K, deadline: Time, clock: Clock, ticket: T) {
        self.set_ahead(timer, deadline.max(clock.now), ticket);
    }

    /// For a deadline that the generator knows to lie ahead.
    #[inline]
    pub fn set_ahead(&mut self, timer: K, deadline: Time, ticket: T) {
        let order = ticket.after(self.last_order);
        self.last_order = order;
        self.wake = self.wake.min(deadline);
        if let Some(slot) = self.slots.get_mut(timer.position()) {
            *slot = Slot { deadline, order };
        }
    }

    #[inline]
    pub fn reset(&mut self, timer: K) {
        if let Some(slot) = self.slots.get_mut(timer.position()) {
            slot.order = 0;
        }
    }

    #[inline]
    pub fn is_running(&self, timer: K) -> bool {
        let slot = self.slots.get(timer.position());
        slot.is_some_and(|slot| slot.order != 0)
    }

    /// The next timer to fire, and its position.
    #[inline]
    fn first(&self) -> Option<(usize, Slot)> {
        let running = self.slots.iter().copied().enumerate();
        let running = running.filter(|(_, slot)| slot.order != 0);
        running.min_by_key(|(_, slot)| (slot.deadline, slot.order))
    }

    #[inline]
    pub fn next(&self) -> Option<Due<T>> {
        let (_, slot) = self.first()?;
        Some(Due::new(slot.deadline, T::from_order(slot.order)))
    }

    /// A quick check with one comparison. If it is false, no timer is due.
    #[inline]
    pub fn may_be_due(&self, now: Time) -> bool {
        self.wake <= now
    }

    #[inline]
    pub fn is_any_due(&self, now: Time) -> bool {
        self.may_be_due(now) && self.next().is_some_and(|due| due.deadline <= now)
    }

    /// A lower bound on the next deadline. It is later than `now`, unless a timer is due by then.
    #[inline]
    pub fn wake_after(&mut self, now: Time) -> Time {
        if self.may_be_due(now) {
            self.wake = self.next().map_or(Time::LAST, |due| due.deadline);
        }
        self.wake
    }

    /// Takes the next timer, if its deadline is not after `until`.
    #[inline]
    pub fn take_due(&mut self, until: Time) -> Option<(Time, K)> {
        if !self.may_be_due(until) {
            return None;
        }
        let first = self.first();
        self.wake = first.map_or(Time::LAST, |(_, slot)| slot.deadline);
        let (position, slot) = first.filter(|(_, slot)| slot.deadline <= until)?;
        let timer = K::at(position)?;
        self.reset(timer);
        Some((slot.deadline, timer))
    }

    /// The timers whose deadlines are not after `now`, in order.
    pub fn due(&self, now: Time) -> impl Iterator<Item = K> {
        let mut rest = *self;
        core::iter::from_fn(move || rest.take_due(now)).map(|(_, timer)| timer)
    }

    pub(crate) fn sorted(&self) -> Timers<K, N, T> {
        let mut sorted = Timers::IDLE;
        let mut rest = *self;
        while let Some((due, (_, timer))) = rest.next().zip(rest.take_due(Time::LAST)) {
            sorted.insert((due, timer));
        }
        sorted
    }
}

impl<K: Ordinal + PartialEq, const N: usize, T: Order> From<Timers<K, N, T>>
    for Deadlines<K, N, T>
{
    fn from(sorted: Timers<K, N, T>) -> Self {
        let mut deadlines = Self::IDLE;
        let mut previous = None;
        for (due, timer) in sorted.running() {
            // Only the order among timers with one deadline must be kept; else each keeps its ticket.
            let highest = deadlines.last_order;
            let tied = previous.filter(|(deadline, _)| *deadline == due.deadline);
            deadlines.last_order = tied.map_or(0, |(_, order)| order);
            deadlines.set_ahead(*timer, due.deadline, due.ticket());
            previous = Some((due.deadline, deadlines.last_order));
            deadlines.last_order = deadlines.last_order.max(highest);
        }
        deadlines
    }
}

impl<K: Ordinal + PartialEq, const N: usize, T: Order> PartialEq for Deadlines<K, N, T> {
    fn eq(&self, other: &Self) -> bool {
        let in_order = |mut rest: Self| core::iter::from_fn(move || rest.take_due(Time::LAST));
        in_order(*self).eq(in_order(*other))
    }
}

impl<K, const N: usize, T> fmt::Debug for Deadlines<K, N, T>
where
    K: Ordinal + PartialEq + fmt::Debug,
    T: Order + fmt::Debug,
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sorted().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ranged;
    use crate::support::Ticket;

    type Key = Ranged<u8, 0, 3>;

    /// The sorted form is the released one, and so the judge.
    fn agree_on_random_steps<T: Order + fmt::Debug>(mut draw: impl FnMut() -> T) {
        let mut fields = Deadlines::<Key, 4, T>::IDLE;
        let mut sorted = Timers::<Key, 4, T>::IDLE;
        let mut clock = Clock::START;
        let mut seed = 1_u64;
        for _ in 0..5000 {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1);
            let timer = Key::nearest((seed >> 40) as i64 % 4);
            let time = Time::from_micros(clock.now.as_micros() + (seed >> 50) as i64 % 4 - 1);
            match (seed >> 30) % 8 {
                0 => assert_eq!(fields.cancel(timer), sorted.cancel(timer)),
                1 => fields = fields.sorted().into(),
                2 | 3 => {
                    assert_eq!(fields.take_due(time), sorted.take_due(time));
                    clock.reach(time);
                }
                _ => {
                    let ticket = draw();
                    fields.set(timer, time, clock, ticket);
                    sorted.set(timer, time, clock, ticket);
                }
            }
            assert!(fields.due(Time::LAST).eq(sorted.due(Time::LAST)));
            assert_eq!(fields.is_any_due(time), sorted.is_any_due(time));
            assert_eq!(fields, sorted.into());
        }
    }

    #[test]
    fn timers_fire_as_in_the_sorted_form() {
        let mut tickets = Ticket::FIRST;
        agree_on_random_steps(|| ());
        agree_on_random_steps(|| tickets.draw());
        // A process of a system that is used alone.
        agree_on_random_steps(|| Ticket::FIRST);
    }

    #[test]
    fn each_timer_keeps_its_ticket_when_it_is_stored() {
        let mut tickets = Ticket::FIRST;
        let mut fields = Deadlines::<Key, 4, Ticket>::IDLE;
        for (timer, seconds) in [(0, 9), (1, 5), (2, 5)] {
            tickets.draw();
            fields.set_ahead(
                Key::nearest(timer),
                Time::from_secs(seconds),
                tickets.draw(),
            );
        }
        assert_eq!(Deadlines::from(fields.sorted()).sorted(), fields.sorted());
    }
}
