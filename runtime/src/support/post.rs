use super::Queue;
use crate::{List, Pid};

/// For each of `K` processes, how many instances live and how many there have been.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Census<const K: usize> {
    live: List<i64, K>,
    born: List<i64, K>,
}

impl<const K: usize> Census<K> {
    pub const NONE: Self = Self { live: List::repeat(0, K), born: List::repeat(0, K) };

    pub fn remove(&mut self, process: u16) {
        if let Some(live) = self.live.at_mut(process.into()) {
            *live = live.saturating_sub(1);
        }
    }

    fn add(&mut self, process: u16, maximum: i64) -> Option<Pid> {
        let live = self.live.at_mut(process.into()).filter(|live| **live < maximum)?;
        let born = self.born.at_mut(process.into())?;
        (*live, *born) = (live.saturating_add(1), born.saturating_add(1));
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
pub struct Post<C, const N: usize> {
    pub letters: Queue<Letter<C>, N>,
    pub has_overflowed: bool,
}

impl<C: Copy, const N: usize> Post<C, N> {
    pub const EMPTY: Self = Self { letters: Queue::EMPTY, has_overflowed: false };

    pub fn send(&mut self, from: Pid, to: Pid, content: C) {
        self.has_overflowed |= self.letters.push(Letter { from, to, content }).is_none();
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
        census.add(process, maximum).inspect(|pid| self.send(parent, *pid, start)).unwrap_or(Pid::NULL)
    }
}

impl<C> Letter<C> {
    /// Whether it is addressed to the instance, or to any of its process.
    pub fn is_for(&self, pid: Pid) -> bool {
        self.to == pid || self.to.serial() == 0 && self.to.process() == pid.process()
    }
}
