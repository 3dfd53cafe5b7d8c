//! What the systems that earlier releases generated are made of. Programs may have that code checked in.

use super::census::Census;
use super::queue::{Queue, take};
use super::timers::{Clock, Due, Ticket};
use crate::{Pid, Time};

#[derive(Clone, Copy)]
pub struct Letter<C> {
    pub from: Pid,
    pub to: Pid,
    pub content: C,
}

/// The signals under way in a system. It is empty whenever the system waits.
///
/// A timer that is set to now expires before the letters that are sent later. Where a model can do
/// that, `STAMPS` is `N`, and each letter has a stamp that says which timers go before it.
pub struct Post<C, const N: usize, const STAMPS: usize = 0> {
    pub letters: Queue<Letter<C>, N>,
    pub has_overflowed: bool,
    stamps: Queue<Option<Due<Ticket>>, STAMPS>,
    stamp: Option<Due<Ticket>>,
}

impl<C: Clone, const N: usize, const STAMPS: usize> Post<C, N, STAMPS> {
    pub const EMPTY: Self = Self {
        letters: Queue::EMPTY,
        has_overflowed: false,
        stamps: Queue::EMPTY,
        stamp: None,
    };

    pub fn send(&mut self, from: Pid, to: Pid, content: C) {
        self.has_overflowed |= self.letters.push(Letter { from, to, content }).is_none();
        self.stamps.push(self.stamp);
    }

    pub fn take(&mut self, position: usize) -> Option<Letter<C>> {
        self.stamps.take(position);
        self.letters.take(position)
    }

    /// Notes that a timer has been set to now. `next` is the first ticket that is not drawn yet.
    pub fn note_expiry(&mut self, clock: Clock, next: Ticket) {
        self.stamp = Some(Due::new(clock.now, next));
    }

    /// Whether any timer could go before the next letter.
    pub fn may_yield(&self) -> bool {
        self.letters.is_empty() || self.stamps.get(0).flatten().is_some()
    }

    /// Whether this one does. Time passes only when no letter is under way.
    pub fn yields_to(&self, due: Due<Ticket>, until: Time) -> bool {
        match self.stamps.get(0).flatten() {
            Some(stamp) => due < stamp,
            None => self.letters.is_empty() && due.deadline <= until,
        }
    }

    /// Posts the start of a new instance, unless the process has all that it may have.
    pub fn create<const K: usize>(
        &mut self,
        census: &mut Census<K>,
        parent: Pid,
        process: u16,
        maximum: i64,
        start: C,
    ) -> Pid {
        census
            .add(process, maximum)
            .inspect(|pid| self.send(parent, *pid, start))
            .unwrap_or(Pid::NULL)
    }
}

impl<C> Letter<C> {
    /// Whether it is addressed to the instance, or to any of its process.
    pub fn is_for(&self, pid: Pid) -> bool {
        self.to == pid || self.to.serial() == 0 && self.to.process() == pid.process()
    }
}

/// Up to `N` live instances of one process, the oldest first.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct Instances<M, const N: usize>(heapless::Vec<(Pid, M), N>);

impl<M, const N: usize> Instances<M, N> {
    pub const NONE: Self = Self(heapless::Vec::new());

    /// The generated system has counted the instances, so there is room.
    pub fn add(&mut self, pid: Pid, machine: M) {
        self.0.push((pid, machine)).ok();
    }

    /// The instance that a signal to `pid` reaches.
    pub fn reach(&mut self, pid: Pid) -> Option<(Pid, &mut M)> {
        self.0
            .iter_mut()
            .find(|(own, _)| *own == pid || pid.serial() == 0)
            .map(|(own, machine)| (*own, machine))
    }

    pub fn remove(&mut self, pid: Pid) {
        if let Some(position) = self.0.iter().position(|(own, _)| *own == pid) {
            take(&mut self.0, position);
        }
    }

    /// Puts an instance's next timer in the place of the earliest so far, if it is earlier.
    pub fn note_due<D: Ord + Copy>(
        &self,
        earliest: &mut Option<(D, Pid)>,
        next: impl Fn(&M) -> Option<D>,
    ) {
        let dues = self
            .iter()
            .filter_map(|(pid, machine)| Some((next(machine)?, pid)));
        *earliest = dues.chain(*earliest).min();
    }

    pub fn iter(&self) -> impl Iterator<Item = (Pid, &M)> {
        self.0.iter().map(|(pid, machine)| (*pid, machine))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_too_many_is_noted() {
        let mut post = Post::<char, 1>::EMPTY;
        post.send(Pid::ENV, Pid::ENV, 'a');
        assert!(!post.has_overflowed);
        post.send(Pid::ENV, Pid::ENV, 'b');
        assert!(post.has_overflowed);
        assert_eq!(post.take(0).map(|letter| letter.content), Some('a'));
    }

    #[test]
    fn a_timer_set_to_now_goes_between_the_letters_before_and_after_it() {
        let mut post = Post::<(), 2, 2>::EMPTY;
        let mut tickets = Ticket::FIRST;
        post.send(Pid::ENV, Pid::ENV, ());
        let due = Due::new(Time::ZERO, tickets.draw());
        post.note_expiry(Clock::START, tickets);
        post.send(Pid::ENV, Pid::ENV, ());
        assert!(!post.yields_to(due, Time::ZERO));
        post.take(0);
        assert!(post.yields_to(due, Time::ZERO));
    }

    #[test]
    fn a_signal_to_a_process_reaches_its_oldest_instance() {
        let mut instances = Instances::<char, 3>::NONE;
        for (serial, name) in (1..).zip(['a', 'b', 'c']) {
            instances.add(Pid::new(0, serial), name);
        }
        instances.remove(Pid::new(0, 1));
        assert_eq!(instances.reach(Pid::new(0, 1)), None);
        assert_eq!(
            instances.reach(Pid::new(0, 0)),
            Some((Pid::new(0, 2), &mut 'b'))
        );
    }
}
