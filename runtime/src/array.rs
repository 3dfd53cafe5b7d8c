use crate::{Initial, Ordinal};
use core::{fmt, marker::PhantomData};

/// One `T` for each of the `N` values of the index sort `I`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub struct Array<I, T, const N: usize>([T; N], PhantomData<I>);

impl<I: Ordinal, T: Initial, const N: usize> Array<I, T, N> {
    /// These items, in the order of the index sort.
    pub const fn of(items: [T; N]) -> Self {
        Self(items, PhantomData)
    }

    /// The same item at each index.
    pub const fn filled(item: T) -> Self {
        Self::of([item; N])
    }

    /// The item at an index.
    pub fn get(&self, index: I) -> T {
        self.0.get(index.position()).copied().unwrap_or(T::INITIAL)
    }

    /// The item at an index, to change.
    pub fn get_mut(&mut self, index: I) -> &mut T {
        // Each index has its item. Saying so with `min` leaves no panic in the code.
        &mut self.0[index.position().min(const { N - 1 })]
    }

    #[doc(hidden)]
    pub fn item(&self, offset: i64) -> T {
        self.0.get(offset as usize).copied().unwrap_or(T::INITIAL)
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
