//! Character strings to and from `str`.

use crate::sequence::Room;
use crate::{InvalidValue, List, Sequence};
use core::fmt::{self, Write};
use core::ops::Deref;

/// A text of up to `N` characters as UTF-8, held in place. It reads as a `str`.
#[derive(Clone, Copy)]
pub struct Utf8<const N: usize> {
    length: usize,
    bytes: [[u8; 4]; N],
}

impl<const N: usize, A: Copy> List<char, N, A> {
    /// The text as a `str`. This is one copy, since a text holds `char`s for the sheet to index.
    pub fn as_str(&self) -> Utf8<N> {
        let mut text = Utf8 {
            length: 0,
            bytes: [[0; 4]; N],
        };
        let mut room = text.bytes.as_flattened_mut().iter_mut();
        for character in self {
            let mut buffer = [0; 4];
            let encoded = character.encode_utf8(&mut buffer);
            for (byte, place) in encoded.bytes().zip(&mut room) {
                *place = byte;
                text.length += 1;
            }
        }
        text
    }
}

#[cfg(feature = "alloc")]
impl<R: Room<Item = char>, A: Copy> Sequence<R, A> {
    /// The text as a `str`. This is one copy, since a text holds `char`s for the sheet to index.
    pub fn as_str(&self) -> alloc::string::String {
        self.iter().collect()
    }
}

impl<const N: usize> Deref for Utf8<N> {
    type Target = str;

    fn deref(&self) -> &str {
        let bytes = self.bytes.as_flattened().get(..self.length);
        bytes
            .and_then(|byte| str::from_utf8(byte).ok())
            .unwrap_or("")
    }
}

impl<const N: usize> AsRef<str> for Utf8<N> {
    fn as_ref(&self) -> &str {
        self
    }
}

impl<const N: usize> PartialEq<&str> for Utf8<N> {
    fn eq(&self, other: &&str) -> bool {
        **self == **other
    }
}

impl<const N: usize> fmt::Debug for Utf8<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}

impl<const N: usize> fmt::Display for Utf8<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

macro_rules! text {
    ($([$($generics:tt)*] $text:ty;)*) => {$(
        impl<$($generics)*> fmt::Display for $text {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.iter().try_for_each(|character| f.write_char(*character))
            }
        }

        impl<$($generics)*> TryFrom<&str> for $text {
            type Error = InvalidValue;

            fn try_from(text: &str) -> Result<Self, InvalidValue> {
                Self::new(text.chars()).ok_or(InvalidValue)
            }
        }
    )*};
}
text! {
    [const N: usize, A: Copy] List<char, N, A>;
    [R: Room<Item = char>, A: Copy] Sequence<R, A>;
}

pub(crate) fn debug_items<T: fmt::Debug>(items: &[T], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    // Text reads better as one string, and stable Rust has no other way to specialise.
    if core::any::type_name::<T>() != "char" {
        return fmt::Debug::fmt(items, f);
    }
    f.write_char('"')?;
    for character in items {
        write!(Unquoted(f, false), "{character:?}")?;
    }
    f.write_char('"')
}

/// Drops the quotes that `Debug` puts around a character. The flag is set after a backslash.
struct Unquoted<'a, 'b>(&'a mut fmt::Formatter<'b>, bool);

impl Write for Unquoted<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            if character == '"' {
                self.0.write_char('\\')?;
            }
            if character != '\'' || self.1 {
                self.0.write_char(character)?;
            }
            self.1 = character == '\\' && !self.1;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::Text;

    #[test]
    fn a_full_text_of_any_characters_comes_back_as_it_went_in() {
        for word in ["", "aé€😀", "😀😀😀😀"] {
            assert_eq!(Text::<4>::try_from(word).unwrap().as_str(), word);
        }
    }
}
