use crate::Pid;

/// Up to `N` waiting signals, the oldest first.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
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

impl<T: Copy, const N: usize> Queue<T, N> {
    pub const EMPTY: Self = Self(heapless::Vec::new());

    pub fn push(&mut self, item: T) -> Option<()> {
        self.0.push(item).ok()
    }

    pub fn get(&self, position: usize) -> Option<T> {
        self.0.get(position).copied()
    }

    pub fn take(&mut self, position: usize) -> Option<T> {
        take(&mut self.0, position)
    }

    pub fn find(&self, wanted: impl FnMut(&T) -> bool) -> Option<usize> {
        self.0.iter().position(wanted)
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
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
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

    pub fn iter(&self) -> impl Iterator<Item = (Pid, &M)> {
        self.0.iter().map(|(pid, machine)| (*pid, machine))
    }
}
