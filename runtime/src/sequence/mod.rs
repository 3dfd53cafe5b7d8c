mod operators;
mod room;

#[cfg(feature = "alloc")]
pub(crate) use room::Bounded;
pub use room::Room;

use crate::{InvalidValue, List};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use core::{cmp::Ordering, fmt, ops::Deref};

/// A string that is not `Copy`. Like a [`List`], it reads as a slice, from 0.
///
/// `A` only tells which ASN.1 type it is, in code that is generated with the `rasn` option.
#[derive(Clone)]
pub struct Sequence<R, A = ()>(R, PhantomData<A>);

impl<R: Default, A> Default for Sequence<R, A> {
    fn default() -> Self {
        Self(R::default(), PhantomData)
    }
}

/// Up to `N` items that are not `Copy`, held in place.
pub type CloneList<T, const N: usize> = Sequence<heapless::Vec<T, N>>;

/// Up to 2<sup>24</sup> items, on the heap.
#[cfg(feature = "alloc")]
pub type HeapList<T> = Sequence<alloc::collections::VecDeque<T>>;

/// Up to `N` items, on the heap.
#[cfg(feature = "alloc")]
pub type BoundedHeapList<T, const N: usize> = Sequence<Bounded<T, N>>;

/// Characters, on the heap.
#[cfg(feature = "alloc")]
pub type HeapText = HeapList<char>;

impl<R: Room, A: Copy> Sequence<R, A> {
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

    #[cfg(feature = "rasn")]
    pub(crate) fn collected(items: impl ExactSizeIterator<Item = R::Item>) -> Option<Self> {
        Some(Self(R::collected(items)?, PhantomData))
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

impl<R: Room, A: Copy> Deref for Sequence<R, A> {
    type Target = [R::Item];

    fn deref(&self) -> &[R::Item] {
        self.0.items()
    }
}

impl<'a, R: Room, A: Copy> IntoIterator for &'a Sequence<R, A> {
    type Item = &'a R::Item;
    type IntoIter = core::slice::Iter<'a, R::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

macro_rules! compared {
    ($([$($generics:tt)*] $left:ty, $right:ty;)*) => {$(
        impl<T: PartialEq, A: Copy, B: Copy, $($generics)*> PartialEq<$right> for $left {
            fn eq(&self, other: &$right) -> bool {
                **self == **other
            }
        }

        impl<T: PartialOrd, A: Copy, B: Copy, $($generics)*> PartialOrd<$right> for $left {
            fn partial_cmp(&self, other: &$right) -> Option<Ordering> {
                (**self).partial_cmp(other)
            }
        }
    )*};
}
compared! {
    [R: Room<Item = T>, S: Room<Item = T>] Sequence<R, A>, Sequence<S, B>;
    [R: Room<Item = T>, const N: usize] Sequence<R, A>, List<T, N, B>;
    [R: Room<Item = T>, const N: usize] List<T, N, A>, Sequence<R, B>;
}

impl<R: Room<Item: Eq>, A: Copy> Eq for Sequence<R, A> {}

impl<R: Room<Item: Ord>, A: Copy> Ord for Sequence<R, A> {
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl<R: Room<Item: Hash>, A: Copy> Hash for Sequence<R, A> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (**self).hash(hasher);
    }
}

impl<R: Room<Item: fmt::Debug>, A: Copy> fmt::Debug for Sequence<R, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::text::debug_items(self, f)
    }
}
