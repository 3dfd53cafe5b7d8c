use crate::{Initial, InvalidValue, Ordinal};
use core::fmt;
use core::marker::PhantomData;
use zerocopy::{Immutable, IntoBytes};

/// An integer from `MIN` to `MAX`, stored as an `R`. It cannot hold another value.
///
/// ```
/// type Level = sdlgen_runtime::Ranged<u8, 0, 200>;
/// assert_eq!(Level::new(150), Some(Level::of::<150>()));
/// assert_eq!(Level::new(201), None);
/// ```
///
/// `A` only tells which ASN.1 type it is, in code that is generated with the `rasn` option.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, IntoBytes, Immutable)]
#[repr(transparent)]
pub struct Ranged<R, const MIN: i128, const MAX: i128, A = ()>(R, PhantomData<A>);

/// Implemented for each integer type that can hold `VALUE`. It lets one `of` serve all widths, with the width
/// inferred.
pub trait Holds<const VALUE: i128> {
    const HELD: Self;
}

impl<R, const MIN: i128, const MAX: i128, A: Copy> Ranged<R, MIN, MAX, A> {
    /// A constant, checked when the program is compiled.
    pub const fn of<const VALUE: i128>() -> Self
    where
        R: Holds<VALUE>,
    {
        const { assert!(MIN <= VALUE && VALUE <= MAX, "the constant is out of range") };
        Self(R::HELD, PhantomData)
    }
}

macro_rules! ranged {
    ($($stored:ty as $number:ty),*) => {$(
        impl<const VALUE: i128> Holds<VALUE> for $stored {
            const HELD: Self = VALUE as $stored;
        }

        impl<const MIN: i128, const MAX: i128, A: Copy> Ranged<$stored, MIN, MAX, A> {
            /// The value, if it is in range.
            pub const fn new(value: $number) -> Option<Self> {
                if value >= MIN as $number && value <= MAX as $number { Some(Self(value as $stored, PhantomData)) } else { None }
            }

            /// The value, or the bound nearest to it.
            pub const fn nearest(value: $number) -> Self {
                match Self::new(value) {
                    Some(inside) => inside,
                    None if value < MIN as $number => Self(MIN as $stored, PhantomData),
                    None => Self(MAX as $stored, PhantomData),
                }
            }

            /// For a value that the generator has proved to be in range. An out-of-range value gives an
            /// unspecified one in range.
            #[doc(hidden)]
            #[inline]
            pub const fn within(value: $number) -> Self {
                if MIN == 0 && MAX & MAX.wrapping_add(1) == 0 {
                    return Self((value & MAX as $number) as $stored, PhantomData);
                }
                match Self::new(value) {
                    Some(inside) => inside,
                    None => Self(MIN as $stored, PhantomData),
                }
            }

            /// The value, at the width that expressions are computed at.
            pub const fn get(self) -> $number {
                self.0 as $number
            }
        }

        impl<const MIN: i128, const MAX: i128, A: Copy> Initial for Ranged<$stored, MIN, MAX, A> {
            const INITIAL: Self = Self::nearest(0);
        }

        impl<const MIN: i128, const MAX: i128, A: Copy> Default for Ranged<$stored, MIN, MAX, A> {
            fn default() -> Self {
                Self::INITIAL
            }
        }

        impl<const MIN: i128, const MAX: i128, A: Copy> Ordinal for Ranged<$stored, MIN, MAX, A> {
            fn position(self) -> usize {
                self.get().wrapping_sub(MIN as $number) as usize
            }

            fn at(position: usize) -> Option<Self> {
                Self::new((MIN as $number).checked_add(position.try_into().ok()?)?)
            }
        }

        impl<const MIN: i128, const MAX: i128, A: Copy> TryFrom<$stored> for Ranged<$stored, MIN, MAX, A> {
            type Error = InvalidValue;

            fn try_from(value: $stored) -> Result<Self, InvalidValue> {
                Self::new(value as $number).ok_or(InvalidValue)
            }
        }

        impl<const MIN: i128, const MAX: i128, A: Copy> From<Ranged<$stored, MIN, MAX, A>> for $stored {
            fn from(value: Ranged<$stored, MIN, MAX, A>) -> Self {
                value.0
            }
        }
    )*};
}
ranged!(
    u8 as i64, i8 as i64, u16 as i64, i16 as i64, u32 as i64, i32 as i64, i64 as i64
);
ranged!(u64 as i128, i128 as i128);

impl<R: fmt::Debug, const MIN: i128, const MAX: i128, A: Copy> fmt::Debug
    for Ranged<R, MIN, MAX, A>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<R: fmt::Display, const MIN: i128, const MAX: i128, A: Copy> fmt::Display
    for Ranged<R, MIN, MAX, A>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Offset = Ranged<i8, -5, -2>;

    #[test]
    fn a_value_is_checked_before_it_is_narrowed() {
        assert_eq!(Offset::new(-5).map(i8::from), Some(-5));
        for outside in [-6, -1, 256 - 3, i64::MIN] {
            assert_eq!(Offset::new(outside), None);
        }
    }

    #[test]
    fn an_unchecked_value_stays_as_it_is_or_comes_into_range() {
        for value in -300..300 {
            let masked = Ranged::<u8, 0, 7>::within(value).get();
            let tested = Ranged::<i8, -3, 9>::within(value).get();
            assert_eq!(masked == value, (0..=7).contains(&value));
            assert_eq!(tested == value, (-3..=9).contains(&value));
            assert!((0..=7).contains(&masked) && (-3..=9).contains(&tested));
        }
    }

    #[test]
    fn a_constant_takes_its_sort_from_its_context() {
        let offset: Offset = Ranged::of::<-3>();
        assert_eq!(offset.get(), -3);
    }

    #[test]
    fn the_initial_value_is_the_nearest_to_zero() {
        assert_eq!(Offset::INITIAL.get(), -2);
        assert_eq!(Ranged::<u8, 3, 9>::INITIAL.get(), 3);
        assert_eq!(Ranged::<i8, -3, 9>::INITIAL.get(), 0);
    }

    #[test]
    fn positions_count_from_the_least_value() {
        assert_eq!(Offset::of::<-4>().position(), 1);
        assert_eq!(Offset::at(3), Offset::new(-2));
        assert_eq!(Offset::at(4), None);
        assert_eq!(Offset::at(usize::MAX), None);
    }

    #[test]
    fn all_of_an_unsigned_long_fits() {
        type Long = Ranged<u64, 0, { u64::MAX as i128 }>;
        assert_eq!(Long::try_from(u64::MAX).map(u64::from), Ok(u64::MAX));
        assert_eq!(Long::new(-1), None);
    }
}
