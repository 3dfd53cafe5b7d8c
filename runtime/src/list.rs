use crate::{Fault, FaultKind, Initial, InvalidValue};
use core::{cmp::Ordering, fmt, fmt::Write, ops::Deref};

/// Up to `N` items, held in place. It reads as a slice, from 0.
///
/// Unlike `heapless::Vec` it is `Copy` and can be a constant, as every SDL value is.
#[derive(Clone, Copy)]
pub struct List<T, const N: usize> {
    length: u32,
    items: [T; N],
}

/// Up to `N` characters.
///
/// ```
/// let word = sdlgen_runtime::Text::<5>::try_from("hello").unwrap();
/// assert_eq!(word.to_string(), "hello");
/// assert!(sdlgen_runtime::Text::<4>::try_from("hello").is_err());
/// ```
pub type Text<const N: usize> = List<char, N>;

impl<T: Initial, const N: usize> List<T, N> {
    /// No items.
    pub const EMPTY: Self = Self { length: 0, items: [T::INITIAL; N] };

    /// These items. That they fit is checked when the program is compiled.
    pub const fn of<const M: usize>(items: [T; M]) -> Self {
        const { assert!(M <= N, "too many items") };
        let mut list = Self::EMPTY;
        while (list.length as usize) < M {
            list.items[list.length as usize] = items[list.length as usize];
            list.length += 1;
        }
        list
    }

    /// The item `count` times, or as often as it fits.
    #[doc(hidden)]
    pub const fn repeat(item: T, count: usize) -> Self {
        Self { length: if count < N { count } else { N } as u32, items: [item; N] }
    }

    /// These items, if they fit.
    pub fn new(items: impl IntoIterator<Item = T>) -> Option<Self> {
        let mut list = Self::EMPTY;
        items.into_iter().try_for_each(|item| list.push(item).ok())?;
        Some(list)
    }

    /// Adds an item at the end.
    ///
    /// # Errors
    /// If the list is full.
    pub fn push(&mut self, item: T) -> Result<(), InvalidValue> {
        *self.items.get_mut(self.length as usize).ok_or(InvalidValue)? = item;
        self.length += 1;
        Ok(())
    }
}

/// SDL's operators, as generated code calls them. Offsets count from 0.
#[doc(hidden)]
impl<T: Initial, const N: usize> List<T, N> {
    pub fn length(&self) -> i64 {
        self.len() as i64
    }

    pub fn at(&self, offset: i64) -> Option<&T> {
        self.get(usize::try_from(offset).ok()?)
    }

    pub fn at_mut(&mut self, offset: i64) -> Option<&mut T> {
        self.items.get_mut(..self.length as usize)?.get_mut(usize::try_from(offset).ok()?)
    }

    pub fn item(&self, offset: i64) -> T {
        self.at(offset).copied().unwrap_or(T::INITIAL)
    }

    pub fn part(&self, offset: i64, count: i64) -> Option<Self> {
        Self::new(self.get(offset.try_into().ok()?..)?.get(..count.try_into().ok()?)?.iter().copied())
    }

    /// Lengthens the list, within its capacity, until it has an item at `offset`.
    pub fn reaching(&mut self, offset: i64, filler: T) -> &mut Self {
        while offset < N as i64 && self.length() <= offset && self.push(filler).is_ok() {}
        self
    }

    pub fn joined(left: &[T], right: &[T]) -> Option<Self> {
        Self::new(left.iter().chain(right).copied())
    }

    /// For a source that the generator knows to fit.
    pub fn fitting(items: &[T]) -> Self {
        Self::new(items.iter().copied()).unwrap_or(Self::EMPTY)
    }

    /// `full` is the fault for too many items, and gives its place to that for too few.
    pub fn converted<S: Copy>(
        items: &[S],
        min: usize,
        full: Fault,
        convert: impl Fn(S) -> Result<T, Fault>,
    ) -> Result<Self, Fault> {
        if items.len() > N {
            return Err(full);
        }
        if items.len() < min {
            return Err(Fault { kind: FaultKind::Range, ..full });
        }
        let mut list = Self::EMPTY;
        for item in items {
            list.push(convert(*item)?).map_err(|_| full)?;
        }
        Ok(list)
    }

    /// As `at`, with `filler` between the length and the capacity.
    pub fn padded(&self, offset: i64, filler: T) -> Option<T> {
        (0..N as i64).contains(&offset).then(|| self.at(offset).copied().unwrap_or(filler))
    }

    pub fn padded_part(mut self, offset: i64, count: i64, filler: T) -> Option<Self> {
        self.reaching(offset.checked_add(count)?.checked_sub(1)?, filler).part(offset, count)
    }

    pub fn each(&self, change: impl Fn(T) -> T) -> Self {
        Self::new(self.iter().copied().map(change)).unwrap_or(Self::EMPTY)
    }

    pub fn paired(&self, other: &[T], combine: impl Fn(T, T) -> T) -> Option<Self> {
        Self::new(self.iter().zip(other).map(|(a, b)| combine(*a, *b))).filter(|_| self.len() == other.len())
    }
}

impl<const N: usize> Text<N> {
    /// A constant. The generator has checked that it fits.
    #[doc(hidden)]
    pub const fn text(text: &str) -> Self {
        // `str::chars` cannot run in a constant.
        let (mut list, mut bytes) = (Self::EMPTY, text.as_bytes());
        while let [lead, rest @ ..] = bytes {
            let mut code = (*lead & (0x7f >> (lead.leading_ones() % 8))) as u32;
            bytes = rest;
            while let [next @ 0x80..=0xbf, rest @ ..] = bytes {
                code = code << 6 | (*next & 0x3f) as u32;
                bytes = rest;
            }
            if let (Some(character), true) = (char::from_u32(code), (list.length as usize) < N) {
                list.items[list.length as usize] = character;
                list.length += 1;
            }
        }
        list
    }
}

impl<T, const N: usize> Deref for List<T, N> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[..(self.length as usize).min(N)]
    }
}

impl<T: Initial, const N: usize> Initial for List<T, N> {
    const INITIAL: Self = Self::EMPTY;
}

impl<T: Initial, const N: usize> Default for List<T, N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: PartialEq, const N: usize, const M: usize> PartialEq<List<T, M>> for List<T, N> {
    fn eq(&self, other: &List<T, M>) -> bool {
        **self == **other
    }
}

impl<T: Eq, const N: usize> Eq for List<T, N> {}

impl<T: PartialOrd, const N: usize, const M: usize> PartialOrd<List<T, M>> for List<T, N> {
    fn partial_cmp(&self, other: &List<T, M>) -> Option<Ordering> {
        (**self).partial_cmp(other)
    }
}

impl<T: fmt::Debug, const N: usize> fmt::Debug for List<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Text reads better as one string, and stable Rust has no other way to specialise.
        if core::any::type_name::<T>() != "char" {
            return (**self).fmt(f);
        }
        f.write_char('"')?;
        self.iter().try_for_each(|character| write!(Unquoted(f, false), "{character:?}"))?;
        f.write_char('"')
    }
}

/// Drops the quotes that `Debug` puts around a character. The flag is set after a backslash.
struct Unquoted<'a, 'b>(&'a mut fmt::Formatter<'b>, bool);

impl Write for Unquoted<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if character != '\'' || self.1 {
                self.0.write_char(character)?;
            }
            self.1 = character == '\\' && !self.1;
        }
        Ok(())
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|character| f.write_char(*character))
    }
}

impl<const N: usize> TryFrom<&str> for Text<N> {
    type Error = InvalidValue;

    fn try_from(text: &str) -> Result<Self, InvalidValue> {
        Self::new(text.chars()).ok_or(InvalidValue)
    }
}
