use super::{Clock, Due, Queue, Ticket};
use crate::{List, Pid, Time};

/// For each of `K` processes, how many instances live and how many there have been.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Census<const K: usize> {
    live: List<i64, K>,
    born: List<i64, K>,
}

impl<const K: usize> Census<K> {
    pub const NONE: Self = Self {
        live: List::repeat(0, K),
        born: List::repeat(0, K),
    };

    pub fn remove(&mut self, process: u16) {
        if let Some(live) = self.live.at_mut(process.into()) {
            *live = live.saturating_sub(1);
        }
    }

    fn add(&mut self, process: u16, maximum: i64) -> Option<Pid> {
        let live = self
            .live
            .at_mut(process.into())
            .filter(|live| **live < maximum)?;
        let born = self.born.at_mut(process.into())?;
        *live = live.saturating_add(1);
        *born = born.saturating_add(1);
        Some(Pid::new(process, *born as u64))
    }
}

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
        self.stamp = Some(Due::before(clock, next));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_process_has_no_more_than_its_maximum_and_no_pid_comes_twice() {
        let mut post = Post::<(), 4>::EMPTY;
        let mut census = Census::<1>::NONE;
        let first = post.create(&mut census, Pid::ENV, 0, 1, ());
        assert_eq!(post.create(&mut census, Pid::ENV, 0, 1, ()), Pid::NULL);
        census.remove(0);
        let second = post.create(&mut census, Pid::ENV, 0, 1, ());
        assert_eq!([first, second], [Pid::new(0, 1), Pid::new(0, 2)]);
    }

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
        let due = Due::before(Clock::START, tickets.draw());
        post.note_expiry(Clock::START, tickets);
        post.send(Pid::ENV, Pid::ENV, ());
        assert!(!post.yields_to(due, Time::ZERO));
        post.take(0);
        assert!(post.yields_to(due, Time::ZERO));
    }
}
