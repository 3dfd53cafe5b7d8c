//! The signals in flight in a system. There are none while the system waits.

use super::timers::{Clock, Due, Ticket};
use crate::{Pid, Time};

/// Sending is inlined into each output if a message's content has at most this many bytes.
const MAX_INLINED_SIZE: usize = 256;

#[derive(Clone, Copy)]
pub struct Message<C, S = ()> {
    pub from: Pid,
    pub to: Pid,
    pub content: C,
    stamp: S,
}

impl<C, S: Stamp> Message<C, S> {
    /// What an instance gets when its timer fires.
    pub fn expiry(pid: Pid, content: C) -> Self {
        Self {
            from: pid,
            to: pid,
            content,
            stamp: S::NONE,
        }
    }

    /// Whether it is addressed to the instance, or to any of its process.
    pub fn is_for(&self, pid: Pid) -> bool {
        self.to == pid || self.to.serial() == 0 && self.to.process() == pid.process()
    }
}

/// A timer that is set to `now` fires before any signal that is sent later. If a model can do that, each
/// message carries an [`Expiries`], which says which timers fire before it.
pub trait Stamp: Copy {
    const NONE: Self;

    fn expiries(self) -> Expiries;
}

pub type Expiries = Option<Due<Ticket>>;

impl Stamp for () {
    const NONE: Self = ();

    fn expiries(self) -> Expiries {
        None
    }
}

impl Stamp for Expiries {
    const NONE: Self = None;

    fn expiries(self) -> Expiries {
        self
    }
}

/// The overflow storage of a [`MessageQueue`]. It is initialised only when it is first needed.
pub struct Backlog<C, const N: usize, S = ()>(Option<heapless::Deque<Message<C, S>, N>>);

impl<C, const N: usize, S> Backlog<C, N, S> {
    /// A function, because rustc would copy a constant and so write the whole buffer.
    #[inline]
    pub fn empty() -> Self {
        Self(None)
    }

    /// `ahead` is the number of messages before all of these.
    #[inline(never)]
    fn push(&mut self, message: Message<C, S>, ahead: usize) -> bool {
        let messages = self.0.get_or_insert_with(heapless::Deque::new);
        messages.len() + ahead < N && messages.push_back(message).is_ok()
    }

    fn take(&mut self, position: usize) -> Option<Message<C, S>> {
        let messages = self
            .0
            .as_mut()
            .filter(|messages| position < messages.len())?;
        if position > 0 {
            let mut all = messages.iter_mut();
            let front = all.next()?;
            all.take(position)
                .for_each(|later| core::mem::swap(front, later));
        }
        messages.pop_front()
    }
}

/// A queue of up to `N` messages.
///
/// The backlog is a separate value, so that rustc can keep the first messages in registers. Passing a single
/// message then costs no more than the arguments of a call.
pub struct MessageQueue<'b, C, const N: usize, S = ()> {
    /// If there is one here, it is the oldest.
    pub first: Option<Message<C, S>>,
    /// The second oldest. It is used only for small messages. Many transitions send two.
    second: Option<Message<C, S>>,
    has_backlog: bool,
    pub has_overflowed: bool,
    stamp: S,
    backlog: &'b mut Backlog<C, N, S>,
}

impl<'b, C, const N: usize, S: Stamp> MessageQueue<'b, C, N, S> {
    const HAS_SECOND: bool = N > 1 && size_of::<C>() <= 16;

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(backlog: &'b mut Backlog<C, N, S>) -> Self {
        Self {
            first: None,
            second: None,
            has_backlog: false,
            has_overflowed: false,
            stamp: S::NONE,
            backlog,
        }
    }

    /// Moves the messages into a new queue. A function can borrow that one without forcing this one out of
    /// registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn moved(&mut self) -> MessageQueue<'_, C, N, S> {
        MessageQueue {
            first: self.first.take(),
            second: self.second.take(),
            backlog: self.backlog,
            ..*self
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn send(&mut self, from: Pid, to: Pid, content: C) {
        if size_of::<C>() > MAX_INLINED_SIZE {
            self.push_large(from, to, content);
        } else {
            self.push(from, to, content);
        }
    }

    /// Not inlined, so that each output does not need stack space for its own copy.
    #[inline(never)]
    fn push_large(&mut self, from: Pid, to: Pid, content: C) {
        self.push(from, to, content);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, from: Pid, to: Pid, content: C) {
        let stamp = self.stamp;
        let message = Message {
            from,
            to,
            content,
            stamp,
        };
        if self.is_empty() {
            self.first = Some(message);
        } else if Self::HAS_SECOND && !self.has_backlog && self.second.is_none() {
            self.second = Some(message);
        } else {
            self.has_overflowed |= !self.backlog.push(message, self.ahead_of_backlog());
            self.has_backlog = true;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ahead_of_backlog(&self) -> usize {
        usize::from(self.first.is_some()) + usize::from(self.second.is_some())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn drop_first(&mut self) {
        self.first = if Self::HAS_SECOND {
            self.second.take()
        } else {
            None
        };
    }

    /// Queues the start of a new instance, if it was given a `PId`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn create(&mut self, parent: Pid, instance: Option<Pid>, start: C) -> Pid {
        let Some(instance) = instance else {
            return Pid::NULL;
        };
        self.send(parent, instance, start);
        instance
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_empty(&self) -> bool {
        self.first.is_none() && !self.has_backlog
    }

    /// Whether nothing can overtake the first message: no other is in flight, and no timer has been set to
    /// `now`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_in_order(&self) -> bool {
        self.second.is_none() && !self.has_backlog && self.stamp.expiries().is_none()
    }

    #[inline]
    pub fn take(&mut self, position: usize) -> Option<Message<C, S>> {
        let ahead = self.ahead_of_backlog();
        if position == 0 && ahead > 0 {
            let first = self.first.take();
            self.drop_first();
            return first;
        } else if position < ahead {
            return self.second.take();
        } else if !self.has_backlog {
            return None;
        }
        self.has_backlog = self
            .backlog
            .0
            .as_ref()
            .is_some_and(|messages| messages.len() > 1);
        self.backlog.take(position - ahead)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &Message<C, S>> {
        let backlog = self.backlog.0.iter().filter(|_| self.has_backlog);
        self.first
            .iter()
            .chain(&self.second)
            .chain(backlog.flatten())
    }

    /// Whether any timer could go before the next message.
    #[inline]
    pub fn may_yield(&self) -> bool {
        self.is_empty() || self.next_stamp().is_some()
    }

    /// Whether this timer fires before the next message. Time passes only when no message is in flight.
    pub fn yields_to(&self, due: Due<Ticket>, until: Time) -> bool {
        match self.next_stamp() {
            Some(stamp) => due < stamp,
            None => self.is_empty() && due.deadline <= until,
        }
    }

    #[inline]
    fn next_stamp(&self) -> Expiries {
        self.stamp.expiries()?;
        self.iter().next()?.stamp.expiries()
    }
}

impl<C, const N: usize> MessageQueue<'_, C, N, Expiries> {
    /// Records that a timer was set to `now`. `next` is the first ticket not yet issued.
    pub fn note_expiry(&mut self, clock: Clock, next: Ticket) {
        self.stamp = Some(Due::new(clock.now, next));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn send<const N: usize>(queue: &mut MessageQueue<'_, char, N>, contents: &str) {
        for content in contents.chars() {
            queue.send(Pid::ENV, Pid::ENV, content);
        }
    }

    #[test]
    fn messages_keep_their_order_wherever_one_is_taken() {
        let mut backlog = Backlog::<char, 5>::empty();
        let mut queue = MessageQueue::new(&mut backlog);
        send(&mut queue, "abcd");
        assert_eq!(queue.take(0).map(|message| message.content), Some('a'));
        send(&mut queue, "e");
        assert_eq!(queue.take(2).map(|message| message.content), Some('d'));
        assert!(
            queue
                .iter()
                .map(|message| message.content)
                .eq("bce".chars())
        );
        assert_eq!(core::iter::from_fn(|| queue.take(0)).count(), 3);
        assert!(queue.is_empty());
    }

    #[test]
    fn a_message_too_many_is_noted() {
        let mut backlog = Backlog::<char, 2>::empty();
        let mut queue = MessageQueue::new(&mut backlog);
        send(&mut queue, "ab");
        queue.take(0);
        send(&mut queue, "c");
        assert!(!queue.has_overflowed);
        send(&mut queue, "d");
        assert!(queue.has_overflowed);
    }

    #[test]
    fn a_timer_set_to_now_goes_between_the_messages_before_and_after_it() {
        let mut backlog = Backlog::<(), 2, Expiries>::empty();
        let mut queue = MessageQueue::new(&mut backlog);
        let mut tickets = Ticket::FIRST;
        queue.send(Pid::ENV, Pid::ENV, ());
        let due = Due::new(Time::ZERO, tickets.draw());
        queue.note_expiry(Clock::START, tickets);
        queue.send(Pid::ENV, Pid::ENV, ());
        assert!(!queue.yields_to(due, Time::ZERO));
        queue.take(0);
        assert!(queue.yields_to(due, Time::ZERO));
    }
}
