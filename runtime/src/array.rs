use crate::{Initial, Ordinal};
use core::{fmt, marker::PhantomData};

/// One `T` for each of the `N` values of the index sort `I`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Array<I, T, const N: usize>([T; N], PhantomData<I>);

impl<I: Ordinal, T, const N: usize> Array<I, T, N> {
    /// These items, in the order of the index sort.
    pub const fn of(items: [T; N]) -> Self {
        Self(items, PhantomData)
    }

    /// As [`filled`](Self::filled), for an item that is not `Copy`.
    pub fn cloned_from(item: T) -> Self
    where
        T: Clone,
    {
        Self::of(core::array::repeat(item))
    }

    /// A reference to the item at an index.
    pub fn at(&self, index: I) -> &T {
        &self.0[index.position().min(const { N - 1 })]
    }

    /// A mutable reference to the item at an index.
    pub fn get_mut(&mut self, index: I) -> &mut T {
        // The index is always in range. `min` shows the compiler so, which removes the panic path.
        &mut self.0[index.position().min(const { N - 1 })]
    }

    #[doc(hidden)]
    pub fn nth(&self, offset: i64) -> Option<&T> {
        self.0.get(usize::try_from(offset).ok()?)
    }

    #[doc(hidden)]
    pub const fn length(&self) -> i64 {
        N as i64
    }

    /// The items, in the order of the index sort.
    pub const fn items(&self) -> &[T; N] {
        &self.0
    }
}

impl<I: Ordinal, T: Initial, const N: usize> Array<I, T, N> {
    /// The same item at each index.
    pub const fn filled(item: T) -> Self {
        Self::of([item; N])
    }

    /// The item at an index.
    pub fn get(&self, index: I) -> T {
        self.0.get(index.position()).copied().unwrap_or(T::INITIAL)
    }

    #[doc(hidden)]
    pub fn item(&self, offset: i64) -> T {
        self.0.get(offset as usize).copied().unwrap_or(T::INITIAL)
    }
}

impl<I: Ordinal, T: Initial, const N: usize> Initial for Array<I, T, N> {
    const INITIAL: Self = Self::filled(T::INITIAL);
}

impl<I: Ordinal, T: Initial, const N: usize> Default for Array<I, T, N> {
    fn default() -> Self {
        Self::INITIAL
    }
}

impl<I, T: fmt::Debug, const N: usize> fmt::Debug for Array<I, T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ranged;

    type Floor = Ranged<i8, -1, 1>;

    #[test]
    fn items_lie_in_the_order_of_the_index_sort() {
        let mut lamps = Array::<Floor, i64, 3>::of([10, 20, 30]);
        *lamps.get_mut(Floor::of::<1>()) = 7;
        assert_eq!(lamps.get(Floor::of::<-1>()), 10);
        assert_eq!(lamps.items(), &[10, 20, 7]);
    }

    #[test]
    fn each_item_starts_at_its_own_initial_value() {
        let levels = Array::<bool, Ranged<u8, 3, 9>, 2>::default();
        assert_eq!(levels.items().map(u8::from), [3, 3]);
    }
}
