//! The storage of a [`Sequence`](super::Sequence).

use core::ops::Range;

pub trait Room: Default {
    type Item: Clone;
    const CAPACITY: usize;

    fn items(&self) -> &[Self::Item];
    fn items_mut(&mut self) -> &mut [Self::Item];
    /// Adds all of them at the end, or none.
    fn add(&mut self, items: impl ExactSizeIterator<Item = Self::Item>) -> Option<()>;
    /// Just these items, if they fit. On the heap it takes over their `Vec`, where they come from one.
    #[cfg(feature = "rasn")]
    fn collected(items: impl ExactSizeIterator<Item = Self::Item>) -> Option<Self> {
        let mut room = Self::default();
        room.add(items)?;
        Some(room)
    }
    /// Keeps only these items. The others are dropped at once, since they may own resources of the user's
    /// program.
    fn narrow_to(&mut self, kept: Range<usize>);
}

impl<T: Clone, const N: usize> Room for heapless::Vec<T, N> {
    type Item = T;
    const CAPACITY: usize = N;

    fn items(&self) -> &[T] {
        self
    }

    fn items_mut(&mut self) -> &mut [T] {
        self
    }

    fn add(&mut self, mut items: impl ExactSizeIterator<Item = T>) -> Option<()> {
        N.checked_sub(self.len())?.checked_sub(items.len())?;
        items.try_for_each(|item| self.push(item).ok())
    }

    fn narrow_to(&mut self, kept: Range<usize>) {
        self.truncate(kept.end);
        if kept.start <= self.len() {
            self.rotate_left(kept.start);
        }
        self.truncate(kept.len());
    }
}

/// The deque is kept contiguous, and dropping its first items moves none of the others.
#[cfg(feature = "alloc")]
impl<T: Clone> Room for alloc::collections::VecDeque<T> {
    type Item = T;
    const CAPACITY: usize = 1 << 24;

    fn items(&self) -> &[T] {
        self.as_slices().0
    }

    fn items_mut(&mut self) -> &mut [T] {
        self.make_contiguous()
    }

    fn add(&mut self, items: impl ExactSizeIterator<Item = T>) -> Option<()> {
        let free = Self::CAPACITY.checked_sub(self.len())?;
        free.checked_sub(items.len())?;
        self.try_reserve(items.len()).ok()?;
        self.extend(items);
        if !self.as_slices().1.is_empty() {
            // Doubling the capacity keeps the cost of these moves amortised constant.
            self.try_reserve(self.len()).ok();
            self.make_contiguous();
        }
        Some(())
    }

    #[cfg(feature = "rasn")]
    #[inline]
    fn collected(items: impl ExactSizeIterator<Item = T>) -> Option<Self> {
        (items.len() <= Self::CAPACITY).then(|| items.collect::<alloc::vec::Vec<T>>().into())
    }

    fn narrow_to(&mut self, kept: Range<usize>) {
        self.truncate(kept.end);
        self.drain(..kept.start.min(self.len()));
    }
}

/// Room on the heap for no more than `N` items.
#[cfg(feature = "alloc")]
#[derive(Clone)]
pub struct Bounded<T, const N: usize>(alloc::collections::VecDeque<T>);

#[cfg(feature = "alloc")]
impl<T, const N: usize> Default for Bounded<T, N> {
    fn default() -> Self {
        Self(alloc::collections::VecDeque::new())
    }
}

#[cfg(feature = "alloc")]
impl<T: Clone, const N: usize> Room for Bounded<T, N> {
    type Item = T;
    const CAPACITY: usize = N;

    fn items(&self) -> &[T] {
        self.0.items()
    }

    fn items_mut(&mut self) -> &mut [T] {
        self.0.items_mut()
    }

    fn add(&mut self, items: impl ExactSizeIterator<Item = T>) -> Option<()> {
        N.checked_sub(self.0.len())?.checked_sub(items.len())?;
        self.0.add(items)
    }

    #[cfg(feature = "rasn")]
    fn collected(items: impl ExactSizeIterator<Item = T>) -> Option<Self> {
        N.checked_sub(items.len())?;
        Room::collected(items).map(Self)
    }

    fn narrow_to(&mut self, kept: Range<usize>) {
        self.0.narrow_to(kept);
    }
}
