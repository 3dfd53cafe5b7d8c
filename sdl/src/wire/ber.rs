//! Sequences and choices, on `rasn`'s tags, lengths and primitives.
//!
//! Its derived decoders refuse a sequence with an element that they do not know, and MAP adds elements
//! with each release. So a value is taken apart one level at a time, and what is unknown stays unread.

use super::Error;
use alloc::vec::Vec;
use rasn::ber::de::{Decoder, DecoderOptions};
use rasn::ber::enc::{EncodeError, Encoder, EncoderOptions};
use rasn::types::{Any, Class, Constraints, Identifier};
use rasn::{Decoder as _, Encoder as _};

pub use rasn::types::Tag;

/// The most octets that are decoded as one value.
pub const LONGEST_VALUE: usize = 4096;

const ANY_SIZE: Constraints = Constraints::NONE;

pub const fn context(number: u32) -> Tag {
    Tag::new(Class::Context, number)
}

/// One tag, with its length and contents.
pub struct Element {
    pub tag: Tag,
    encoding: Any,
}

impl Element {
    /// The first element, and the bytes after it.
    pub fn first_of(bytes: &[u8]) -> Result<(Self, &[u8]), Error> {
        if bytes.len() > LONGEST_VALUE {
            return Err(Error::TooLong);
        }
        let (encoding, rest) =
            rasn::ber::decode_with_remainder(bytes).map_err(|_| Error::Malformed)?;
        Ok((Self::with_encoding(encoding)?, rest))
    }

    pub fn whole(bytes: &[u8]) -> Result<Self, Error> {
        match Self::first_of(bytes)? {
            (element, []) => Ok(element),
            _ => Err(Error::Malformed),
        }
    }

    fn with_encoding(encoding: Any) -> Result<Self, Error> {
        let decoder = Decoder::new(encoding.as_bytes(), DecoderOptions::ber());
        let tag = decoder.peek_tag().map_err(|_| Error::Malformed)?;
        Ok(Self { tag, encoding })
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.encoding.into_bytes()
    }

    fn decoder(&self) -> Decoder<'_> {
        Decoder::new(self.encoding.as_bytes(), DecoderOptions::ber())
    }

    fn is_constructed(&self) -> bool {
        let identifier = self.encoding.as_bytes().first();
        identifier.is_some_and(|octet| octet & 0x20 != 0)
    }

    pub fn children(&self) -> Result<Vec<Self>, Error> {
        if !self.is_constructed() {
            return Err(Error::Mistyped);
        }
        let children = self.decoder().decode_sequence_of(self.tag, &ANY_SIZE);
        let children = children.map_err(|_| Error::Malformed)?;
        children.into_iter().map(Self::with_encoding).collect()
    }

    pub fn integer(&self) -> Result<i64, Error> {
        let value = self.decoder().decode_integer(self.tag, &ANY_SIZE);
        value.map_err(|_| Error::Mistyped)
    }

    pub fn octets(&self) -> Result<Vec<u8>, Error> {
        let value = self.decoder().decode_octet_string(self.tag, &ANY_SIZE);
        value.map_err(|_| Error::Mistyped)
    }

    fn written(
        tag: Tag,
        write: impl FnOnce(&mut Encoder) -> Result<(), EncodeError>,
    ) -> Result<Self, Error> {
        let mut encoder = Encoder::new(EncoderOptions::ber());
        write(&mut encoder).map_err(|_| Error::Mistyped)?;
        let encoding = Any::new(encoder.output());
        Ok(Self { tag, encoding })
    }

    pub fn of_children(tag: Tag, children: Vec<Self>) -> Result<Self, Error> {
        let children: Vec<Any> = children
            .into_iter()
            .map(|element| element.encoding)
            .collect();
        Self::written(tag, |encoder| {
            encoder.encode_sequence_of(tag, &children, &ANY_SIZE, Identifier::EMPTY)
        })
    }

    pub fn of_integer(tag: Tag, value: i64) -> Result<Self, Error> {
        Self::written(tag, |encoder| {
            encoder.encode_integer(tag, &ANY_SIZE, &value, Identifier::EMPTY)
        })
    }

    pub fn of_octets(tag: Tag, value: &[u8]) -> Result<Self, Error> {
        Self::written(tag, |encoder| {
            encoder.encode_octet_string(tag, &ANY_SIZE, value, Identifier::EMPTY)
        })
    }

    pub fn null(tag: Tag) -> Result<Self, Error> {
        Self::written(tag, |encoder| encoder.encode_null(tag, Identifier::EMPTY))
    }
}

/// MAP tags implicitly, so a field's tag replaces that of its type.
pub trait Codec: Sized {
    /// Whether a value of this type can have the tag, where no field replaces it.
    fn has_tag(tag: Tag) -> bool;
    fn read(element: &Element) -> Result<Self, Error>;
    fn write(&self, tag: Option<Tag>) -> Result<Element, Error>;

    fn read_untagged(element: &Element) -> Result<Self, Error> {
        if !Self::has_tag(element.tag) {
            return Err(Error::Mistyped);
        }
        Self::read(element)
    }
}

/// A type of TS 29.002 or TS 24.080, in the basic encoding rules.
pub trait Ber: Codec {
    /// # Errors
    /// Unless the bytes are just one value of this type.
    fn decode(bytes: &[u8]) -> Result<Self, Error> {
        Self::read_untagged(&Element::whole(bytes)?)
    }

    /// # Errors
    /// If `rasn` refuses the value.
    fn encode(&self) -> Result<Vec<u8>, Error> {
        self.write(None).map(Element::into_bytes)
    }

    /// Reads a field of a larger MAP type, which has the tag `[number]`. It is not for a choice.
    ///
    /// # Errors
    /// Unless the bytes are just one value of this type, with that tag.
    fn decode_field(number: u32, bytes: &[u8]) -> Result<Self, Error> {
        let element = Element::whole(bytes)?;
        if element.tag != context(number) {
            return Err(Error::Mistyped);
        }
        Self::read(&element)
    }

    /// Writes what [`decode_field`](Self::decode_field) reads.
    ///
    /// # Errors
    /// If `rasn` refuses the value.
    fn encode_field(&self, number: u32) -> Result<Vec<u8>, Error> {
        self.write(Some(context(number))).map(Element::into_bytes)
    }
}

impl<T: Codec> Ber for T {}

/// Removes the first element that matches a field from a sequence, and returns it.
fn take(
    elements: &mut Vec<Element>,
    is_meant: impl Fn(Tag) -> bool,
) -> Result<Option<Element>, Error> {
    let Some(at) = elements.iter().position(|element| is_meant(element.tag)) else {
        return Ok(None);
    };
    let element = elements.remove(at);
    // A universal tag may come again, for a later field.
    let is_repeat =
        |element: &Element| element.tag.class == Class::Context && is_meant(element.tag);
    if elements.iter().any(is_repeat) {
        return Err(Error::Mistyped);
    }
    Ok(Some(element))
}

/// A field of a sequence: a value, an `Option` of one, or a `bool` for an optional NULL.
pub trait Field: Sized {
    fn take(elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<Self, Error>;
    fn put(&self, elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<(), Error>;
}

impl<T: Codec> Field for Option<T> {
    fn take(elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<Self, Error> {
        let is_meant = |found: Tag| tag.map_or(T::has_tag(found), |tag| tag == found);
        let element = take(elements, is_meant)?;
        element.as_ref().map(T::read).transpose()
    }

    fn put(&self, elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<(), Error> {
        self.as_ref()
            .map_or(Ok(()), |value| value.put(elements, tag))
    }
}

impl<T: Codec> Field for T {
    fn take(elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<Self, Error> {
        <Option<T> as Field>::take(elements, tag)?.ok_or(Error::Mistyped)
    }

    fn put(&self, elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<(), Error> {
        elements.push(self.write(tag)?);
        Ok(())
    }
}

impl Field for bool {
    fn take(elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<Self, Error> {
        let tag = tag.unwrap_or(Tag::NULL);
        Ok(take(elements, |found| found == tag)?.is_some())
    }

    fn put(&self, elements: &mut Vec<Element>, tag: Option<Tag>) -> Result<(), Error> {
        if *self {
            elements.push(Element::null(tag.unwrap_or(Tag::NULL))?);
        }
        Ok(())
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn has_tag(tag: Tag) -> bool {
        tag == Tag::SEQUENCE
    }

    fn read(element: &Element) -> Result<Self, Error> {
        element.children()?.iter().map(T::read_untagged).collect()
    }

    fn write(&self, tag: Option<Tag>) -> Result<Element, Error> {
        let items: Result<_, _> = self.iter().map(|item| item.write(None)).collect();
        Element::of_children(tag.unwrap_or(Tag::SEQUENCE), items?)
    }
}

macro_rules! tag_of_field {
    () => {
        None
    };
    ($number:literal) => {
        Some($crate::wire::ber::context($number))
    };
}

/// Declares a SEQUENCE. `field: Type = 4` has the tag `[4]`.
macro_rules! sequence {
    (
        $(#[$doc:meta])*
        $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty $(= $number:literal)?,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl Codec for $name {
            fn has_tag(tag: Tag) -> bool {
                tag == Tag::SEQUENCE
            }

            fn read(element: &Element) -> Result<Self, Error> {
                let mut elements = element.children()?;
                Ok(Self { $($field: Field::take(&mut elements, tag_of_field!($($number)?))?,)* })
            }

            fn write(&self, tag: Option<Tag>) -> Result<Element, Error> {
                let mut elements = Vec::new();
                $(self.$field.put(&mut elements, tag_of_field!($($number)?))?;)*
                Element::of_children(tag.unwrap_or(Tag::SEQUENCE), elements)
            }
        }
    };
}

/// Declares a CHOICE. `Alternative(Type) = 4` has the tag `[4]`.
macro_rules! choice {
    (
        $(#[$doc:meta])*
        $name:ident { $($(#[$variant_doc:meta])* $variant:ident($type:ty) = $number:literal,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant($type),)*
        }

        choice!(for $name { $($variant = $number,)* });
    };
    (for $name:ident { $($variant:ident = $number:literal,)* }) => {
        impl Codec for $name {
            fn has_tag(tag: Tag) -> bool {
                [$($number),*].map($crate::wire::ber::context).contains(&tag)
            }

            fn read(element: &Element) -> Result<Self, Error> {
                match element.tag.value {
                    $($number => Codec::read(element).map(Self::$variant),)*
                    _ => Err(Error::Mistyped),
                }
            }

            fn write(&self, _: Option<Tag>) -> Result<Element, Error> {
                match self {
                    $(Self::$variant(value) => value.write(tag_of_field!($number)),)*
                }
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::SsForBsCode;

    fn read(bytes: &[u8]) -> Result<u8, Error> {
        SsForBsCode::decode(bytes).map(|value| value.ss_code.into())
    }

    #[test]
    fn lengths_may_be_long_or_indefinite() {
        assert_eq!(read(b"\x30\x82\x00\x04\x04\x81\x01\x21"), Ok(0x21));
        assert_eq!(read(b"\x30\x80\x04\x01\x21\x00\x00"), Ok(0x21));
        assert_eq!(read(b"\x30\x80\x04\x01\x21"), Err(Error::Malformed));
    }

    #[test]
    fn an_unknown_element_is_not_read() {
        assert_eq!(read(b"\x30\x07\x04\x01\x21\xa9\x02\xff\xff"), Ok(0x21));
    }

    #[test]
    fn trailing_bytes_and_repeated_fields_are_refused() {
        assert_eq!(read(b"\x30\x03\x04\x01\x21\x00"), Err(Error::Malformed));
        let twice = b"\x30\x09\x04\x01\x21\x83\x01\x10\x82\x01\x10";
        assert_eq!(read(twice), Err(Error::Mistyped));
    }

    #[test]
    fn depth_and_length_are_bounded() {
        let nested = [b"\x30\x80".repeat(1000), b"\x00\x00".repeat(1000)].concat();
        assert!(read(&nested).is_err());
        assert_eq!(read(b"\x30\x84\x7f\xff\xff\xff"), Err(Error::Malformed));
        assert_eq!(read(&[0; LONGEST_VALUE + 1]), Err(Error::TooLong));
    }
}
