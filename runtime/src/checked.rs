use crate::{Initial, Ordinal};
use core::{fmt, ops::Deref};

/// The constraint of a sort that is more than a range or a size.
pub trait Rule: Copy {
    /// The sort that is constrained.
    type Base: Copy;
    /// The value that an unset variable starts at.
    const INITIAL: Self::Base;
    /// Whether `Debug` hides the value.
    const SECRET: bool = false;
    /// Whether the value belongs to the sort.
    fn holds(value: &Self::Base) -> bool;
}

/// A `T` for which the rule `R` holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub struct Checked<T, R>(T, core::marker::PhantomData<R>);

impl<T: Copy, R: Rule<Base = T>> Checked<T, R> {
    /// The value, if the rule holds for it.
    pub fn new(value: T) -> Option<Self> {
        R::holds(&value).then_some(Self::proven(value))
    }

    /// For constants, which the generator has checked.
    #[doc(hidden)]
    pub const fn proven(value: T) -> Self {
        Self(value, core::marker::PhantomData)
    }

    /// The value without its rule.
    pub const fn into_inner(self) -> T {
        self.0
    }
}

impl<T, R> Deref for Checked<T, R> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Copy, R: Rule<Base = T>> Initial for Checked<T, R> {
    const INITIAL: Self = Self::proven(R::INITIAL);
}

impl<T: Copy, R: Rule<Base = T>> Default for Checked<T, R> {
    fn default() -> Self {
        Self::INITIAL
    }
}

impl<T: Ordinal, R: Rule<Base = T>> Ordinal for Checked<T, R> {
    fn position(self) -> usize {
        self.0.position()
    }

    fn at(position: usize) -> Option<Self> {
        Self::new(T::at(position)?)
    }
}

impl<T: fmt::Debug, R: Rule> fmt::Debug for Checked<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if R::SECRET { f.write_str("<secret>") } else { self.0.fmt(f) }
    }
}
