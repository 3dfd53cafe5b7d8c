use crate::{Initial, InvalidValue, Ordinal};
use core::fmt;

/// An integer from `MIN` to `MAX`, stored as an `R`. It cannot hold another value.
///
/// ```
/// type Level = sdlgen_runtime::Ranged<u8, 0, 200>;
/// assert_eq!(Level::new(150), Some(Level::of::<150>()));
/// assert_eq!(Level::new(201), None);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ranged<R, const MIN: i128, const MAX: i128>(R);

macro_rules! ranged {
    ($($stored:ty as $number:ty),*) => {$(
        impl<const MIN: i128, const MAX: i128> Ranged<$stored, MIN, MAX> {
            /// The value, if it is in range.
            pub const fn new(value: $number) -> Option<Self> {
                if value >= MIN as $number && value <= MAX as $number { Some(Self(value as $stored)) } else { None }
            }

            /// A constant, checked when the program is compiled.
            pub const fn of<const VALUE: i128>() -> Self {
                const { assert!(MIN <= VALUE && VALUE <= MAX, "the constant is out of range") };
                Self(VALUE as $stored)
            }

            /// The value, or the bound nearest to it.
            pub const fn nearest(value: $number) -> Self {
                match Self::new(value) {
                    Some(inside) => inside,
                    None if value < MIN as $number => Self(MIN as $stored),
                    None => Self(MAX as $stored),
                }
            }

            /// The value, at the width that expressions are computed at.
            pub const fn get(self) -> $number {
                self.0 as $number
            }
        }

        impl<const MIN: i128, const MAX: i128> Initial for Ranged<$stored, MIN, MAX> {
            const INITIAL: Self = Self::nearest(0);
        }

        impl<const MIN: i128, const MAX: i128> Default for Ranged<$stored, MIN, MAX> {
            fn default() -> Self {
                Self::INITIAL
            }
        }

        impl<const MIN: i128, const MAX: i128> Ordinal for Ranged<$stored, MIN, MAX> {
            fn position(self) -> usize {
                self.get().wrapping_sub(MIN as $number) as usize
            }

            fn at(position: usize) -> Option<Self> {
                Self::new((MIN as $number).checked_add(position.try_into().ok()?)?)
            }
        }

        impl<const MIN: i128, const MAX: i128> TryFrom<$stored> for Ranged<$stored, MIN, MAX> {
            type Error = InvalidValue;

            fn try_from(value: $stored) -> Result<Self, InvalidValue> {
                Self::new(value as $number).ok_or(InvalidValue)
            }
        }

        impl<const MIN: i128, const MAX: i128> From<Ranged<$stored, MIN, MAX>> for $stored {
            fn from(value: Ranged<$stored, MIN, MAX>) -> Self {
                value.0
            }
        }
    )*};
}
ranged!(u8 as i64, i8 as i64, u16 as i64, i16 as i64, u32 as i64, i32 as i64, i64 as i64);
ranged!(u64 as i128, i128 as i128);

impl<R: fmt::Debug, const MIN: i128, const MAX: i128> fmt::Debug for Ranged<R, MIN, MAX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<R: fmt::Display, const MIN: i128, const MAX: i128> fmt::Display for Ranged<R, MIN, MAX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
