use crate::{List, Pid};

/// For each of `K` processes, how many instances are alive, and how many were ever created.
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

    #[inline]
    pub fn remove(&mut self, process: u16) {
        if let Some(live) = self.live.at_mut(process.into()) {
            *live = live.saturating_sub(1);
        }
    }

    /// Allocates the `PId` of a new instance, unless the process is at its maximum.
    #[inline]
    pub fn add(&mut self, process: u16, maximum: i64) -> Option<Pid> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_process_has_no_more_than_its_maximum_and_no_pid_comes_twice() {
        let mut census = Census::<1>::NONE;
        assert_eq!(census.add(0, 1), Some(Pid::new(0, 1)));
        assert_eq!(census.add(0, 1), None);
        census.remove(0);
        assert_eq!(census.add(0, 1), Some(Pid::new(0, 2)));
    }
}
