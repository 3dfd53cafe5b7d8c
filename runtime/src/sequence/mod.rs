mod operators;
mod room;

pub use room::Room;

use crate::{InvalidValue, List};
use core::hash::{Hash, Hasher};
use core::{cmp::Ordering, fmt, ops::Deref};

/// A string that is not `Copy`. Like a [`List`], it reads as a slice, from 0.
#[derive(Clone, Default)]
pub struct Sequence<R>(R);

/// Up to `N` items that are not `Copy`, held in place.
pub type CloneList<T, const N: usize> = Sequence<heapless::Vec<T, N>>;

/// Up to 2<sup>24</sup> items, on the heap.
#[cfg(feature = "alloc")]
pub type HeapList<T> = Sequence<alloc::collections::VecDeque<T>>;

/// Up to `N` items, on the heap.
#[cfg(feature = "alloc")]
pub type BoundedHeapList<T, const N: usize> = Sequence<room::Bounded<T, N>>;

/// Characters, on the heap.
#[cfg(feature = "alloc")]
pub type HeapText = HeapList<char>;

impl<R: Room> Sequence<R> {
    /// These items, if they fit.
    pub fn new(items: impl IntoIterator<Item = R::Item>) -> Option<Self> {
        let mut list = Self::default();
        for item in items {
            list.push(item).ok()?;
        }
        Some(list)
    }

    pub(crate) fn counted(items: impl ExactSizeIterator<Item = R::Item>) -> Option<Self> {
        let mut list = Self::default();
        list.0.add(items)?;
        Some(list)
    }

    /// These items. That they fit is checked when the program is compiled.
    pub fn of<const M: usize>(items: [R::Item; M]) -> Self {
        const { assert!(M <= R::CAPACITY, "too many items") };
        Self::counted(items.into_iter()).unwrap_or_default()
    }

    /// Adds an item at the end.
    ///
    /// # Errors
    /// If there is no room.
    pub fn push(&mut self, item: R::Item) -> Result<(), InvalidValue> {
        self.0.add(core::iter::once(item)).ok_or(InvalidValue)
    }
}

impl<R: Room> Deref for Sequence<R> {
    type Target = [R::Item];

    fn deref(&self) -> &[R::Item] {
        self.0.items()
    }
}

impl<'a, R: Room> IntoIterator for &'a Sequence<R> {
    type Item = &'a R::Item;
    type IntoIter = core::slice::Iter<'a, R::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

macro_rules! compared {
    ($([$($generics:tt)*] $left:ty, $right:ty;)*) => {$(
        impl<T: PartialEq, $($generics)*> PartialEq<$right> for $left {
            fn eq(&self, other: &$right) -> bool {
                **self == **other
            }
        }

        impl<T: PartialOrd, $($generics)*> PartialOrd<$right> for $left {
            fn partial_cmp(&self, other: &$right) -> Option<Ordering> {
                (**self).partial_cmp(other)
            }
        }
    )*};
}
compared! {
    [R: Room<Item = T>, S: Room<Item = T>] Sequence<R>, Sequence<S>;
    [R: Room<Item = T>, const N: usize] Sequence<R>, List<T, N>;
    [R: Room<Item = T>, const N: usize] List<T, N>, Sequence<R>;
}

impl<R: Room<Item: Eq>> Eq for Sequence<R> {}

impl<R: Room<Item: Ord>> Ord for Sequence<R> {
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl<R: Room<Item: Hash>> Hash for Sequence<R> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (**self).hash(hasher);
    }
}

impl<R: Room<Item: fmt::Debug>> fmt::Debug for Sequence<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::text::debug_items(self, f)
    }
}
