//! The live instances of a process in a system.

use super::timer_tree::TimerTree;
use super::timers::{Due, Ticket};
use crate::{Pid, Time};
use core::fmt;

/// A machine in a system.
pub trait Instance {
    /// When its next timer fires.
    fn next_due(&self) -> Option<Due<Ticket>> {
        None
    }
}

/// For a process that has at most one instance.
#[derive(Clone, PartialEq)]
pub struct SoleInstance<M>(Option<(Pid, M)>);

impl<M: Instance> SoleInstance<M> {
    pub const NONE: Self = Self(None);

    /// `None` if there is no room.
    pub fn add(&mut self, pid: Pid, machine: M) -> Option<()> {
        self.0.is_none().then(|| self.0 = Some((pid, machine)))
    }

    /// The instance that a signal to `pid` reaches.
    #[inline]
    pub fn reach(&mut self, pid: Pid) -> Option<(Pid, &mut M)> {
        let (live, machine) = self.0.as_mut()?;
        (pid.serial() == 0 || *live == pid).then_some((*live, machine))
    }

    pub fn remove_reached(&mut self) {
        self.0 = None;
    }

    pub fn next_due(&self) -> Option<(Due<Ticket>, Pid)> {
        let (pid, machine) = self.0.as_ref()?;
        Some((machine.next_due()?, *pid))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Pid, &M)> {
        self.0.iter().map(|(pid, machine)| (*pid, machine))
    }
}

/// The index of a slot. `NOWHERE` is out of bounds, so following a link needs only the usual bounds check.
type Link = u32;
const NOWHERE: Link = Link::MAX;

#[derive(Clone)]
struct Slot<M> {
    pid: Pid,
    /// `None` in a free slot.
    machine: Option<M>,
    /// The next slot in its hash bucket, or in the free list.
    next: Link,
    older: Link,
    younger: Link,
}

/// Up to `N` instances, each of which stays in its slot. A hash table finds one by its `PId`, and a list
/// has them by age. `TIMED` is `N` if they have timers.
#[derive(Clone)]
pub struct InstanceTable<M, const N: usize, const TIMED: usize = 0> {
    slots: heapless::Vec<Slot<M>, N>,
    buckets: [Link; N],
    free: Link,
    oldest: Link,
    youngest: Link,
    /// The slot that `reach` last returned.
    reached: Link,
    timer_tree: TimerTree<TIMED>,
}

impl<M: Instance, const N: usize, const TIMED: usize> InstanceTable<M, N, TIMED> {
    pub const NONE: Self = Self {
        slots: heapless::Vec::new(),
        buckets: [NOWHERE; N],
        free: NOWHERE,
        oldest: NOWHERE,
        youngest: NOWHERE,
        reached: NOWHERE,
        timer_tree: TimerTree::EMPTY,
    };

    #[inline]
    fn slot(&mut self, link: Link) -> Option<&mut Slot<M>> {
        self.slots.get_mut(link as usize)
    }

    /// Serial numbers count up, so those of live instances spread evenly.
    #[inline]
    fn bucket(&mut self, pid: Pid) -> Option<&mut Link> {
        self.buckets
            .get_mut(pid.serial().checked_rem(N as u64)? as usize)
    }

    /// `None` if there is no room.
    pub fn add(&mut self, pid: Pid, machine: M) -> Option<()> {
        let wake = machine.next_due().map_or(Time::LAST, |due| due.deadline);
        let new = Slot {
            pid,
            machine: Some(machine),
            next: *self.bucket(pid)?,
            older: self.youngest,
            younger: NOWHERE,
        };
        let mut link = self.free;
        if let Some(free) = self.slot(link) {
            self.free = core::mem::replace(free, new).next;
        } else {
            link = self.slots.len() as Link;
            self.slots.push(new).ok()?;
        }
        *self.bucket(pid)? = link;
        match self.slot(self.youngest) {
            Some(older) => older.younger = link,
            None => self.oldest = link,
        }
        self.youngest = link;
        self.reached = link;
        self.reschedule_reached(wake);
        Some(())
    }

    /// The instance that a signal to `pid` reaches. Serial number 0 stands for the oldest.
    #[inline]
    pub fn reach(&mut self, pid: Pid) -> Option<(Pid, &mut M)> {
        let mut link = self.oldest;
        if pid.serial() != 0 {
            link = *self.bucket(pid)?;
            while self.slot(link)?.pid != pid {
                link = self.slot(link)?.next;
            }
        }
        self.reached = link;
        let slot = self.slot(link)?;
        Some((slot.pid, slot.machine.as_mut()?))
    }

    pub fn remove_reached(&mut self) {
        self.unlink(self.reached);
        self.reschedule_reached(Time::LAST);
    }

    fn unlink(&mut self, link: Link) -> Option<()> {
        let free = self.free;
        let slot = self.slot(link).filter(|slot| slot.machine.is_some())?;
        slot.machine = None;
        let next = core::mem::replace(&mut slot.next, free);
        let Slot {
            pid,
            older,
            younger,
            ..
        } = *slot;
        self.free = link;
        match self.slot(older) {
            Some(slot) => slot.younger = younger,
            None => self.oldest = younger,
        }
        match self.slot(younger) {
            Some(slot) => slot.older = older,
            None => self.youngest = older,
        }
        let mut leading = self.bucket(pid)?;
        while *leading != link {
            let earlier = *leading;
            leading = &mut self.slot(earlier)?.next;
        }
        *leading = next;
        Some(())
    }

    /// Call this after the instance that `reach` last returned may have set or reset a timer. `wake` is a lower
    /// bound on its timers.
    #[inline]
    pub fn reschedule_reached(&mut self, wake: Time) {
        let reached = self.reached as usize;
        if self.timer_tree.is_affected(reached, wake) {
            let slots = &self.slots;
            let next_due = |slot: usize| slots.get(slot)?.machine.as_ref()?.next_due();
            self.timer_tree.update(reached, next_due);
        }
    }

    #[inline]
    pub fn next_due(&self) -> Option<(Due<Ticket>, Pid)> {
        let slot = self.slots.get(self.timer_tree.winner()?)?;
        Some((slot.machine.as_ref()?.next_due()?, slot.pid))
    }

    /// The oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Pid, &M)> {
        let at = |link: Link| self.slots.get(link as usize);
        let by_age = core::iter::successors(at(self.oldest), move |slot| at(slot.younger));
        by_age.filter_map(|slot| Some((slot.pid, slot.machine.as_ref()?)))
    }
}

impl<M: Instance + PartialEq, const N: usize, const TIMED: usize> PartialEq
    for InstanceTable<M, N, TIMED>
{
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<M: Instance + fmt::Debug, const N: usize, const TIMED: usize> fmt::Debug
    for InstanceTable<M, N, TIMED>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl<M: Instance + fmt::Debug> fmt::Debug for SoleInstance<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Timed(Option<Due<Ticket>>);

    impl Instance for Timed {
        fn next_due(&self) -> Option<Due<Ticket>> {
            self.0
        }
    }

    #[test]
    fn a_table_does_what_a_plain_list_does() {
        let mut table = InstanceTable::<Timed, 7, 7>::NONE;
        let mut list: Vec<(Pid, Timed)> = Vec::new();
        let mut tickets = Ticket::FIRST;
        let mut born = 0;
        let mut seed = 1_u64;
        for _ in 0..20_000 {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1);
            let due = Due::new(Time::from_secs((seed >> 50) as i64 % 9), tickets.draw());
            let machine = Timed(Some(due).filter(|_| !(seed >> 20).is_multiple_of(5)));
            let gone = Pid::new(0, (seed >> 40) % (born + 1));
            let pid = list
                .get((seed >> 44) as usize % 9)
                .map_or(gone, |(pid, _)| *pid);
            let position = list
                .iter()
                .position(|(live, _)| *live == pid || pid.serial() == 0);
            let reached = table.reach(pid);
            assert_eq!(
                reached.as_ref().map(|(live, _)| *live),
                position.map(|at| list[at].0)
            );
            match ((seed >> 30) % 4, reached.zip(position)) {
                (0, _) => {
                    born += 1;
                    let added = table.add(Pid::new(0, born), machine);
                    assert_eq!(added.is_some(), list.len() < 7);
                    list.extend(added.map(|()| (Pid::new(0, born), machine)));
                }
                (1, Some((_, position))) => {
                    table.remove_reached();
                    list.remove(position);
                }
                (_, Some(((_, held), position))) => {
                    *held = machine;
                    table.reschedule_reached(machine.0.map_or(Time::LAST, |due| due.deadline));
                    list[position].1 = machine;
                }
                (_, None) => {}
            }
            assert!(
                table
                    .iter()
                    .map(|(pid, held)| (pid, *held))
                    .eq(list.iter().copied())
            );
            let earliest = list
                .iter()
                .filter_map(|(pid, held)| Some((held.0?, *pid)))
                .min();
            assert_eq!(table.next_due(), earliest);
        }
    }

    #[test]
    fn a_sole_instance_is_not_reached_by_the_pid_of_an_earlier_one() {
        let mut sole = SoleInstance::NONE;
        assert_eq!(sole.add(Pid::new(0, 2), Timed(None)), Some(()));
        assert_eq!(sole.add(Pid::new(0, 3), Timed(None)), None);
        assert!(sole.reach(Pid::new(0, 1)).is_none());
        assert!(sole.reach(Pid::new(0, 0)).is_some());
    }
}
