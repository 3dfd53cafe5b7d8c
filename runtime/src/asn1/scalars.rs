//! BOOLEAN, NULL and INTEGER.

use super::errors::{decoded, encoded, out_of_bounds};
use super::extents::Extent;
use super::rules::{is_oer, is_per};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use crate::Ranged;
use core::marker::PhantomData;
use rasn::types::{Constraints, Identifier, IntegerType, Tag};
use rasn::{Codec, Decoder, Encoder};

pub struct Boolean;
pub struct Null;
pub struct Integer<X>(PhantomData<X>);

impl Type for Boolean {
    const TAG: Tag = Tag::BOOL;
}

impl Decodes<bool> for Boolean {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<bool> {
        decoded(decoder.decode_bool(tag))
    }
}

impl Encodes<bool> for Boolean {
    fn encode<'b, E: Encoder<'b>>(value: &bool, encoder: &mut E, tag: Tag) -> Encoded {
        encoded(encoder.encode_bool(tag, *value, Identifier::EMPTY))
    }
}

impl Type for Null {
    const TAG: Tag = Tag::NULL;
}

impl Decodes<()> for Null {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<()> {
        decoded(decoder.decode_null(tag))
    }
}

impl Encodes<()> for Null {
    fn encode<'b, E: Encoder<'b>>(_: &(), encoder: &mut E, tag: Tag) -> Encoded {
        encoded(encoder.encode_null(tag, Identifier::EMPTY))
    }
}

/// The type of an integer sort.
pub trait Number: Copy {
    type Wide: IntegerType;
    fn narrowed(wide: Self::Wide) -> Option<Self>;
    fn widened(self) -> Self::Wide;
}

impl Number for i64 {
    type Wide = i64;

    fn narrowed(wide: i64) -> Option<Self> {
        Some(wide)
    }

    fn widened(self) -> i64 {
        self
    }
}

macro_rules! numbers {
    ($($stored:ty as $wide:ty),*) => {$(
        impl<const MIN: i128, const MAX: i128, A: Copy> Number for Ranged<$stored, MIN, MAX, A> {
            type Wide = $wide;

            fn narrowed(wide: $wide) -> Option<Self> {
                Self::new(wide)
            }

            fn widened(self) -> $wide {
                self.get()
            }
        }
    )*};
}
numbers!(
    u8 as i64, i8 as i64, u16 as i64, i16 as i64, u32 as i64, i32 as i64, i64 as i64
);
numbers!(u64 as i128, i128 as i128);

impl<X: Extent> Integer<X> {
    /// rasn's OER would refuse a number outside an extensible root.
    fn constraints_in(codec: Codec) -> &'static Constraints {
        match is_per(codec) || is_oer(codec) && !X::IS_EXTENSIBLE {
            true => &X::VALUE,
            false => &Constraints::NONE,
        }
    }
}

impl<X> Type for Integer<X> {
    const TAG: Tag = Tag::INTEGER;
}

impl<X: Extent, V: Number> Decodes<V> for Integer<X> {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = decoder.codec();
        let constraints = Self::constraints_in(codec);
        // PER sends the distance from the lower bound, which may need one bit more than the number.
        let wide = if const { matches!((X::MIN, X::MAX), (Some(..0), None)) } {
            V::Wide::try_from(decoded(decoder.decode_integer::<i128>(tag, constraints))?).ok()
        } else {
            Some(decoded(decoder.decode_integer(tag, constraints))?)
        };
        wide.and_then(V::narrowed)
            .ok_or_else(|| out_of_bounds("a number", X::IS_EXTENSIBLE, codec))
    }
}

impl<X: Extent, V: Number> Encodes<V> for Integer<X> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let constraints = Self::constraints_in(encoder.codec());
        encoded(encoder.encode_integer(tag, constraints, &value.widened(), Identifier::EMPTY))
    }
}
