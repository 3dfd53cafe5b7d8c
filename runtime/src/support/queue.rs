use crate::{Fault, Pid};

/// Up to `N` waiting signals, the oldest first.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct Queue<T, const N: usize>(heapless::Vec<T, N>);

/// Takes an item out and keeps the order, without the panic that `Vec::remove` has.
fn take<T, const N: usize>(items: &mut heapless::Vec<T, N>, position: usize) -> Option<T> {
    let mut rest = items.get_mut(position..)?.iter_mut();
    let mut hole = rest.next()?;
    for later in rest {
        core::mem::swap(hole, later);
        hole = later;
    }
    items.pop()
}

impl<T: Clone, const N: usize> Queue<T, N> {
    pub const EMPTY: Self = Self(heapless::Vec::new());

    pub fn push(&mut self, item: T) -> Option<()> {
        if core::mem::needs_drop::<T>() {
            return self.push_owned(item);
        }
        // `push` would hand the item back on failure, which takes room in each unoptimised frame.
        self.0.extend_from_slice(core::slice::from_ref(&item)).ok()
    }

    fn push_owned(&mut self, item: T) -> Option<()> {
        self.0.push(item).ok()
    }

    /// Whether one more would leave fewer than `spare` places free.
    pub fn is_crowded(&self, spare: usize) -> bool {
        self.0.len().saturating_add(spare) >= N
    }

    pub fn get(&self, position: usize) -> Option<T> {
        self.0.get(position).cloned()
    }

    pub fn take(&mut self, position: usize) -> Option<T> {
        take(&mut self.0, position)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }

    pub fn find(&self, wanted: impl FnMut(&T) -> bool) -> Option<usize> {
        self.0.iter().position(wanted)
    }

    pub fn try_find(
        &self,
        mut wanted: impl FnMut(&T) -> Result<bool, Fault>,
    ) -> Result<Option<usize>, Fault> {
        for (position, item) in self.0.iter().enumerate() {
            if wanted(item)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    pub fn take_first(&mut self, wanted: impl FnMut(&T) -> bool) -> Option<T> {
        self.take(self.find(wanted)?)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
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
    fn taking_from_the_middle_keeps_the_order() {
        let mut queue = Queue::<i64, 4>::EMPTY;
        for item in 1..=4 {
            assert_eq!(queue.push(item), Some(()));
        }
        assert_eq!(queue.push(5), None);
        assert_eq!(queue.take_first(|item| item % 2 == 0), Some(2));
        assert_eq!(queue.take(3), None);
        assert!(queue.iter().eq(&[1, 3, 4]));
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
