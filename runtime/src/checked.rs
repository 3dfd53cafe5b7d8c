use crate::{Initial, InvalidValue, Ordinal};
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

/// As [`Rule`], also for a sort that is not `Copy`.
#[doc(hidden)]
pub trait Constraint {
    type Subject;
    const IS_SECRET: bool = false;
    fn admits(value: &Self::Subject) -> bool;
}

impl<R: Rule> Constraint for R {
    type Subject = R::Base;
    const IS_SECRET: bool = R::SECRET;

    fn admits(value: &R::Base) -> bool {
        R::holds(value)
    }
}

/// A `T` for which the rule `R` holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Checked<T, R>(T, core::marker::PhantomData<R>);

impl<T, R: Constraint<Subject = T>> Checked<T, R> {
    /// The value, if the rule holds for it.
    pub fn new(value: T) -> Option<Self> {
        R::admits(&value).then_some(Self::proven(value))
    }

    /// For constants, which the generator has checked.
    #[doc(hidden)]
    pub const fn proven(value: T) -> Self {
        Self(value, core::marker::PhantomData)
    }

    /// For a decoder, to fill in the open types of a value that it has made.
    #[cfg(feature = "rasn")]
    #[doc(hidden)]
    pub fn inner_mut(&mut self) -> &mut T {
        &mut self.0
    }

    /// A reference to the inner value.
    pub const fn inner(&self) -> &T {
        &self.0
    }
}

impl<T: Copy, R: Rule<Base = T>> Checked<T, R> {
    /// Unwraps the inner value.
    pub const fn into_inner(self) -> T {
        self.0
    }
}

macro_rules! from_borrowed {
    ($($source:ty),*) => {$(
        impl<'a, T: TryFrom<&'a $source>, R: Constraint<Subject = T>> TryFrom<&'a $source> for Checked<T, R> {
            type Error = InvalidValue;

            fn try_from(source: &'a $source) -> Result<Self, InvalidValue> {
                T::try_from(source).ok().and_then(Self::new).ok_or(InvalidValue)
            }
        }
    )*};
}
from_borrowed!([u8], str);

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

impl<T: fmt::Debug, R: Constraint> fmt::Debug for Checked<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if R::IS_SECRET {
            f.write_str("<secret>")
        } else {
            self.0.fmt(f)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::format;

    #[derive(Clone, Copy, PartialEq)]
    struct Even<const SECRET: bool>;

    impl<const SECRET: bool> Rule for Even<SECRET> {
        type Base = i64;
        const INITIAL: i64 = 2;
        const SECRET: bool = SECRET;

        fn holds(value: &i64) -> bool {
            value % 2 == 0
        }
    }

    #[test]
    fn only_a_value_that_keeps_the_rule_is_taken() {
        type Number = Checked<i64, Even<false>>;
        assert_eq!(Number::new(4).map(Number::into_inner), Some(4));
        assert_eq!(Number::new(5), None);
        assert_eq!(*Number::default(), 2);
    }

    #[test]
    fn a_secret_stays_out_of_logs() {
        assert_eq!(format!("{:?}", Checked::<_, Even<false>>::proven(8)), "8");
        let secret = Checked::<_, Even<true>>::proven(8);
        assert_eq!(format!("{secret:?}"), "<secret>");
    }
}
