/// Data with a value that an unset variable starts at.
pub trait Initial: Copy {
    /// Zero or the value nearest to it, `false`, the first literal, or empty.
    const INITIAL: Self;

    /// Assigns a value without copying unused capacity.
    #[doc(hidden)]
    #[inline]
    fn overwrite(&mut self, value: &Self) {
        *self = *value;
    }
}

macro_rules! initial {
    ($($sort:ty = $value:expr),*) => {$(
        impl Initial for $sort {
            const INITIAL: Self = $value;
        }
    )*};
}
initial!(
    bool = false,
    i64 = 0,
    i128 = 0,
    f64 = 0.0,
    char = '\0',
    () = ()
);

impl<T: Copy> Initial for Option<T> {
    const INITIAL: Self = None;
}

/// A sort whose values can be counted, so that it can index an array or fill a set.
pub trait Ordinal: Copy {
    /// The index of this value, from 0.
    fn position(self) -> usize;
    /// The value with that index.
    fn at(position: usize) -> Option<Self>;
}

impl Ordinal for bool {
    fn position(self) -> usize {
        usize::from(self)
    }

    fn at(position: usize) -> Option<Self> {
        (position < 2).then_some(position == 1)
    }
}

impl Ordinal for char {
    fn position(self) -> usize {
        self as usize
    }

    fn at(position: usize) -> Option<Self> {
        char::from_u32(position.try_into().ok()?)
    }
}
