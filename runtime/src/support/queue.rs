use crate::Fault;

/// Up to `N` waiting signals, the oldest first.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(transparent)
)]
pub struct Queue<T, const N: usize>(heapless::Vec<T, N>);

/// Removes an item and keeps the order, without the panic path of `Vec::remove`.
pub(super) fn take<T, const N: usize>(
    items: &mut heapless::Vec<T, N>,
    position: usize,
) -> Option<T> {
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

    #[inline]
    pub fn push(&mut self, item: T) -> Option<()> {
        if core::mem::needs_drop::<T>() {
            return self.push_owned(item);
        }
        // `push` returns the item on failure, which would take stack space in every unoptimised frame.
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

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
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
}
