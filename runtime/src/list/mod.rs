mod in_place;

use crate::{Fault, FaultKind, Initial, InvalidValue};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use core::ops::{Deref, Range};
use core::{cmp::Ordering, fmt};

/// Up to `N` items, held in place. It reads as a slice, from 0.
///
/// Unlike `heapless::Vec` it is `Copy` and can be a constant.
///
/// `A` only tells which ASN.1 type it is, in code that is generated with the `rasn` option.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct List<T, const N: usize, A = ()> {
    /// The items lie from here to `end`, so that dropping the first moves none of the others.
    start: u32,
    end: u32,
    items: [T; N],
    asn1: PhantomData<A>,
}

/// Up to `N` characters.
///
/// ```
/// let word = sdlgen_runtime::Text::<5>::try_from("hello").unwrap();
/// assert_eq!(word.to_string(), "hello");
/// assert!(sdlgen_runtime::Text::<4>::try_from("hello").is_err());
/// ```
pub type Text<const N: usize> = List<char, N>;

impl<T, const N: usize, A: Copy> List<T, N, A> {
    /// Whether the items may start at any offset in the buffer. For a small list, moving them is cheaper than
    /// loading the start offset on every read.
    const SLIDES: bool = size_of::<[T; N]>() > 512;

    const fn origin(&self) -> u32 {
        if Self::SLIDES { self.start } else { 0 }
    }

    /// The range of the buffer that is in use.
    #[inline]
    fn held(&self) -> Range<usize> {
        // These bounds always hold. `min` shows the compiler so, which removes the panic path and its branch.
        let end = (self.end as usize).min(N);
        (self.origin() as usize).min(end)..end
    }
}

impl<T: Initial, const N: usize, A: Copy> List<T, N, A> {
    /// No items.
    pub const EMPTY: Self = Self {
        start: 0,
        end: 0,
        items: [T::INITIAL; N],
        asn1: PhantomData,
    };

    /// These items. That they fit is checked when the program is compiled.
    pub const fn of<const M: usize>(items: [T; M]) -> Self {
        const { assert!(M <= N, "too many items") };
        let mut list = Self::EMPTY;
        while (list.end as usize) < M {
            list.items[list.end as usize] = items[list.end as usize];
            list.end += 1;
        }
        list
    }

    /// The item `count` times, or as often as it fits.
    #[doc(hidden)]
    pub const fn repeat(item: T, count: usize) -> Self {
        Self {
            start: 0,
            end: if count < N { count } else { N } as u32,
            items: [item; N],
            asn1: PhantomData,
        }
    }

    /// These items, if they fit.
    pub fn new(items: impl IntoIterator<Item = T>) -> Option<Self> {
        let mut list = Self::EMPTY;
        items
            .into_iter()
            .try_for_each(|item| list.push(item).ok())?;
        Some(list)
    }

    /// Adds an item at the end.
    ///
    /// # Errors
    /// If the list is full.
    pub fn push(&mut self, item: T) -> Result<(), InvalidValue> {
        self.push_back(&item).ok_or(InvalidValue)
    }
}

/// SDL's operators, as generated code calls them. Offsets count from 0.
#[doc(hidden)]
impl<T: Initial, const N: usize, A: Copy> List<T, N, A> {
    pub fn length(&self) -> i64 {
        self.end.wrapping_sub(self.origin()).into()
    }

    pub fn at(&self, offset: i64) -> Option<&T> {
        self.get(usize::try_from(offset).ok()?)
    }

    pub fn at_mut(&mut self, offset: i64) -> Option<&mut T> {
        self.items_mut().get_mut(usize::try_from(offset).ok()?)
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        let held = self.held();
        &mut self.items[held]
    }

    pub fn item(&self, offset: i64) -> T {
        self.at(offset).copied().unwrap_or(T::INITIAL)
    }

    pub fn part(&self, offset: i64, count: i64) -> Option<Self> {
        Self::joined(self.get(self.span(offset, count)?)?, &[])
    }

    /// Lengthens the list, within its capacity, until it has an item at `offset`.
    pub fn reaching(&mut self, offset: i64, filler: T) -> &mut Self {
        while offset < N as i64 && self.length() <= offset && self.push(filler).is_ok() {}
        self
    }

    pub fn joined(left: &[T], right: &[T]) -> Option<Self> {
        let mut list = Self::EMPTY;
        list.append(left)?;
        list.append(right)?;
        Some(list)
    }

    /// For a source that the generator knows to fit.
    pub fn fitting(items: &[T]) -> Self {
        Self::new(items.iter().copied()).unwrap_or(Self::EMPTY)
    }

    /// `full` is the fault for too many items. The fault for too few is reported at the same place.
    pub fn converted<S: Clone>(
        items: &[S],
        min: usize,
        full: Fault,
        convert: impl Fn(S) -> Result<T, Fault>,
    ) -> Result<Self, Fault> {
        if items.len() > N {
            return Err(full);
        }
        if items.len() < min {
            return Err(Fault::new(FaultKind::Range, full.file, full.line));
        }
        let mut list = Self::EMPTY;
        for item in items {
            list.push(convert(item.clone())?).map_err(|_| full)?;
        }
        Ok(list)
    }

    /// As `at`, with `filler` between the length and the capacity.
    pub fn padded(&self, offset: i64, filler: T) -> Option<T> {
        (0..N as i64)
            .contains(&offset)
            .then(|| self.at(offset).copied().unwrap_or(filler))
    }

    pub fn padded_part(mut self, offset: i64, count: i64, filler: T) -> Option<Self> {
        self.reaching(offset.checked_add(count)?.checked_sub(1)?, filler)
            .part(offset, count)
    }

    pub fn each(&self, change: impl Fn(T) -> T) -> Self {
        Self::new(self.iter().copied().map(change)).unwrap_or(Self::EMPTY)
    }

    pub fn paired(&self, other: &[T], combine: impl Fn(T, T) -> T) -> Option<Self> {
        Self::new(self.iter().zip(other).map(|(a, b)| combine(*a, *b)))
            .filter(|_| self.len() == other.len())
    }
}

impl<const N: usize, A: Copy> List<char, N, A> {
    /// A constant. The generator has checked that it fits.
    #[doc(hidden)]
    pub const fn text(text: &str) -> Self {
        // `str::chars` cannot run in a constant.
        let mut list = Self::EMPTY;
        let mut bytes = text.as_bytes();
        while let [lead, rest @ ..] = bytes {
            let mut code = (*lead & (0x7f >> (lead.leading_ones() % 8))) as u32;
            bytes = rest;
            while let [next @ 0x80..=0xbf, rest @ ..] = bytes {
                code = code << 6 | (*next & 0x3f) as u32;
                bytes = rest;
            }
            if let (Some(character), true) = (char::from_u32(code), (list.end as usize) < N) {
                list.items[list.end as usize] = character;
                list.end += 1;
            }
        }
        list
    }
}

impl<T, const N: usize, A: Copy> Deref for List<T, N, A> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[self.held()]
    }
}

impl<'a, T, const N: usize, A: Copy> IntoIterator for &'a List<T, N, A> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Initial, const N: usize, A: Copy> Initial for List<T, N, A> {
    const INITIAL: Self = Self::EMPTY;

    #[inline]
    fn overwrite(&mut self, value: &Self) {
        if size_of::<Self>() <= in_place::MAX_COPIED_WHOLE_SIZE {
            *self = *value;
        } else if let Some(room) = self.items.get_mut(..value.len()) {
            room.copy_from_slice(value);
            self.start = 0;
            self.end = value.len() as u32;
        }
    }
}

impl<T: Initial, const N: usize, A: Copy> Default for List<T, N, A> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: PartialEq, const N: usize, const M: usize, A: Copy, B: Copy> PartialEq<List<T, M, B>>
    for List<T, N, A>
{
    fn eq(&self, other: &List<T, M, B>) -> bool {
        **self == **other
    }
}

impl<T: Eq, const N: usize, A: Copy> Eq for List<T, N, A> {}

impl<T: PartialOrd, const N: usize, const M: usize, A: Copy, B: Copy> PartialOrd<List<T, M, B>>
    for List<T, N, A>
{
    fn partial_cmp(&self, other: &List<T, M, B>) -> Option<Ordering> {
        (**self).partial_cmp(other)
    }
}

impl<T: Ord, const N: usize, A: Copy> Ord for List<T, N, A> {
    fn cmp(&self, other: &Self) -> Ordering {
        (**self).cmp(other)
    }
}

impl<T: Hash, const N: usize, A: Copy> Hash for List<T, N, A> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (**self).hash(hasher);
    }
}

impl<T: fmt::Debug, const N: usize, A: Copy> fmt::Debug for List<T, N, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::text::debug_items(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{format, string::ToString};

    type Three = List<i64, 3>;

    #[test]
    fn a_full_list_refuses_an_item_and_keeps_its_own() {
        let mut list = Three::of([1, 2, 3]);
        assert_eq!(list.push(4), Err(InvalidValue));
        assert_eq!(*list, [1, 2, 3]);
        assert_eq!(Three::new(1..=4), None);
    }

    #[test]
    fn comparisons_see_neither_the_capacity_nor_the_unused_room() {
        assert_eq!(Three::repeat(5, 1), List::<i64, 8>::of([5]));
        assert!(Three::of([1, 2]) < Three::of([1, 2, 0]));
    }

    #[test]
    fn only_the_items_can_be_changed_and_not_their_room() {
        let mut list = Three::of([1, 2]);
        list.items_mut().reverse();
        assert_eq!(*list, [2, 1]);
    }

    #[test]
    fn no_offset_reaches_outside_the_items() {
        let mut list = Three::of([1, 2]);
        for offset in [i64::MIN, -1, 2, 3, i64::MAX] {
            assert_eq!(list.at(offset), None);
            assert_eq!(list.at_mut(offset), None);
            assert_eq!(list.part(offset, 1), None);
        }
        assert_eq!(list.part(1, 1), Some(Three::of([2])));
        assert_eq!(list.part(2, 0), Some(Three::EMPTY));
        assert_eq!(list.part(1, -1), None);
    }

    #[test]
    fn padding_ends_at_the_capacity() {
        let list = Three::of([1]);
        assert_eq!(list.padded(2, 9), Some(9));
        assert_eq!(list.padded(3, 9), None);
        assert_eq!(list.padded_part(0, 3, 9), Some(Three::of([1, 9, 9])));
        assert_eq!(list.padded_part(i64::MAX, 2, 9), None);
    }

    #[test]
    fn a_constant_text_has_the_characters_of_its_literal() {
        const WORD: Text<8> = Text::text("aé€😀");
        assert_eq!(*WORD, ['a', 'é', '€', '😀']);
        assert_eq!(WORD.to_string(), "aé€😀");
    }

    #[test]
    fn a_text_is_shown_as_one_string() {
        assert_eq!(format!("{:?}", Text::<4>::text("a\n\"")), r#""a\n\"""#);
    }
}
