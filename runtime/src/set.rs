use crate::{Initial, List, Ordinal};
use core::{fmt, marker::PhantomData, ops};

/// A set of values of a small sort: one bit each, in `BYTES` bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Set<T, const BYTES: usize>([u8; BYTES], PhantomData<T>);

impl<T: Ordinal, const BYTES: usize> Set<T, BYTES> {
    /// No members.
    pub const EMPTY: Self = Self::from_bits([0; BYTES]);

    #[doc(hidden)]
    pub const fn from_bits(bits: [u8; BYTES]) -> Self {
        Self(bits, PhantomData)
    }

    /// These members.
    pub fn of(members: impl IntoIterator<Item = T>) -> Self {
        members.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// Whether the value is a member.
    pub fn contains(&self, value: &T) -> bool {
        self.has(value.position())
    }

    fn has(&self, position: usize) -> bool {
        self.0
            .get(position / 8)
            .is_some_and(|byte| byte >> (position % 8) & 1 == 1)
    }

    /// This set and the value.
    #[must_use]
    pub fn with(mut self, value: T) -> Self {
        if let Some(byte) = self.0.get_mut(value.position() / 8) {
            *byte |= 1 << (value.position() % 8);
        }
        self
    }

    /// This set without the value.
    #[must_use]
    pub fn without(mut self, value: T) -> Self {
        if let Some(byte) = self.0.get_mut(value.position() / 8) {
            *byte &= !(1 << (value.position() % 8));
        }
        self
    }

    /// Whether each member is in `other` too.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0
            .iter()
            .zip(other.0)
            .all(|(left, other)| left & !other == 0)
    }

    /// The members, in the order of their sort.
    pub fn iter(&self) -> Members<'_, T, BYTES> {
        Members {
            set: self,
            byte: 0,
            bits: self.0.first().copied().unwrap_or(0),
        }
    }

    #[doc(hidden)]
    pub fn length(&self) -> i64 {
        self.0
            .iter()
            .map(|byte| i64::from(byte.count_ones()))
            .fold(0, i64::wrapping_add)
    }

    #[doc(hidden)]
    pub fn item(&self, offset: i64) -> T
    where
        T: Initial,
    {
        self.iter().nth(offset as usize).unwrap_or(T::INITIAL)
    }
}

/// A named type, because before edition 2024 an `impl Iterator` could not borrow a local in a function's tail
/// expression.
pub struct Members<'s, T, const BYTES: usize> {
    set: &'s Set<T, BYTES>,
    byte: usize,
    /// The bits of the current byte that are not yet yielded.
    bits: u8,
}

impl<T: Ordinal, const BYTES: usize> Iterator for Members<'_, T, BYTES> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        while self.bits == 0 {
            self.byte = self.byte.saturating_add(1);
            self.bits = *self.set.0.get(self.byte)?;
        }
        let position = self.byte * 8 + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        T::at(position)
    }
}

impl<T, const BYTES: usize> Set<T, BYTES> {
    fn combined(mut self, other: Self, combine: impl Fn(u8, u8) -> u8) -> Self {
        for (byte, other) in self.0.iter_mut().zip(other.0) {
            *byte = combine(*byte, other);
        }
        self
    }
}

impl<T, const BYTES: usize> ops::BitOr for Set<T, BYTES> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.combined(other, |byte, other| byte | other)
    }
}

impl<T, const BYTES: usize> ops::BitAnd for Set<T, BYTES> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.combined(other, |byte, other| byte & other)
    }
}

/// The members of the first that are not in the second.
impl<T, const BYTES: usize> ops::Sub for Set<T, BYTES> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combined(other, |byte, other| byte & !other)
    }
}

impl<T: Copy, const BYTES: usize> ops::SubAssign for Set<T, BYTES> {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

/// By members, as lists are ordered; [`Set::is_subset`] is SDL's `<=`.
impl<T: Ordinal + PartialOrd, const BYTES: usize> PartialOrd for Set<T, BYTES> {
    fn partial_cmp(&self, other: &Self) -> Option<core::cmp::Ordering> {
        self.iter().partial_cmp(other.iter())
    }
}

impl<T: Ordinal + Ord, const BYTES: usize> Ord for Set<T, BYTES> {
    fn cmp(&self, other: &Self) -> core::cmp::Ordering {
        self.iter().cmp(other.iter())
    }
}

impl<T: Ordinal, const BYTES: usize> Initial for Set<T, BYTES> {
    const INITIAL: Self = Self::EMPTY;
}

impl<T: Ordinal, const BYTES: usize> Default for Set<T, BYTES> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Ordinal + fmt::Debug, const BYTES: usize> fmt::Debug for Set<T, BYTES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

/// A set of up to `N` values of a sort too large for a [`Set`]. It reads as a sorted list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SortedSet<T, const N: usize>(List<T, N>);

impl<T: Initial + PartialOrd, const N: usize> SortedSet<T, N> {
    /// No members.
    pub const EMPTY: Self = Self(List::EMPTY);

    #[doc(hidden)]
    pub const fn from_sorted(members: List<T, N>) -> Self {
        Self(members)
    }

    /// These members, if they fit.
    pub fn new(members: impl IntoIterator<Item = T>) -> Option<Self> {
        members.into_iter().try_fold(Self::EMPTY, Self::with)
    }

    /// This set and the value, if that fits.
    pub fn with(self, value: T) -> Option<Self> {
        let below = self.iter().copied().filter(|member| *member < value);
        let above = self.iter().copied().filter(|member| *member > value);
        List::new(below.chain([value]).chain(above)).map(Self)
    }

    /// This set without the value.
    #[must_use]
    pub fn without(self, value: T) -> Self {
        self.keeping(|member| *member != value)
    }

    /// The members of either set, if they fit.
    pub fn union(self, other: Self) -> Option<Self> {
        other.iter().copied().try_fold(self, Self::with)
    }

    /// Whether each member is in `other` too.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.iter().all(|member| other.contains(member))
    }

    fn keeping(self, keep: impl Fn(&T) -> bool) -> Self {
        Self(List::new(self.iter().copied().filter(keep)).unwrap_or(List::EMPTY))
    }
}

impl<T: Initial + PartialOrd, const N: usize> ops::BitAnd for SortedSet<T, N> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.keeping(|member| other.contains(member))
    }
}

impl<T, const N: usize> ops::Deref for SortedSet<T, N> {
    type Target = List<T, N>;

    fn deref(&self) -> &List<T, N> {
        &self.0
    }
}

impl<T: Initial + PartialOrd, const N: usize> Initial for SortedSet<T, N> {
    const INITIAL: Self = Self::EMPTY;
}

impl<T: Initial + PartialOrd, const N: usize> Default for SortedSet<T, N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Ranged;

    type Hour = Ranged<u8, 0, 23>;

    fn hours(members: &[i64]) -> Set<Hour, 3> {
        Set::of(members.iter().copied().map(Hour::nearest))
    }

    #[test]
    fn members_come_in_order_across_empty_bytes() {
        let set = hours(&[23, 0, 7, 23]);
        assert!(set.iter().map(Hour::get).eq([0, 7, 23]));
        assert_eq!(set.length(), 3);
    }

    #[test]
    fn sets_combine() {
        let early = hours(&[1, 9]);
        let late = hours(&[9, 20]);
        assert_eq!(early | late, hours(&[1, 9, 20]));
        assert_eq!(early & late, early.without(Hour::of::<1>()));
        assert_eq!(early - late, hours(&[1]));
        assert!((early & late).is_subset(&late));
        assert!(!early.is_subset(&late));
    }

    #[test]
    fn a_set_is_taken_from_another_in_place() {
        let mut set = hours(&[1, 9, 20]);
        set -= hours(&[9, 10, 20]);
        assert_eq!(set, hours(&[1]));
    }

    #[test]
    fn a_full_sorted_set_takes_only_what_it_has() {
        let set = SortedSet::<i64, 2>::new([9, -1, 9]).unwrap();
        assert_eq!(**set, [-1, 9]);
        assert_eq!(set.with(9), Some(set));
        assert_eq!(set.with(3), None);
        assert_eq!(set.without(9).union(set), Some(set));
    }
}
