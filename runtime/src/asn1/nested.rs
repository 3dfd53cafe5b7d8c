//! One encoding inside another: open types, and strings that contain a type.

use super::choice::{Alternatives, Source, Write, WriteWhole};
use super::errors::{decoded, encoded, innermost, undecodable, unencodable};
use super::extents::{Extent, Unbounded};
use super::lists::Items;
use super::rules::{
    AllFamilies, Families, OfDecoder, OfEncoder, decode_whole, encode_whole, is_ber, is_oer,
};
use super::strings::{Octet, held_octets, read_bits, read_octets, write_octets};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use crate::HeapList;
use alloc::borrow::Cow;
use core::marker::PhantomData;
use rasn::error::DecodeErrorKind;
use rasn::types::{Any, BitStr, Constraints, Identifier, Tag, TagTree};
use rasn::{Codec, Decoder, Encoder};
use zerocopy::IntoBytes;

/// The type that carries the inner encoding: an open type, an OCTET STRING or a BIT STRING.
pub trait Carrier: Type {
    fn read(decoder: &mut impl Decoder, tag: Tag) -> Decoded<Cow<'_, [u8]>>;
    fn write<'b>(octets: &[u8], encoder: &mut impl Encoder<'b>, tag: Tag) -> Encoded;

    /// Whether it adds nothing to the inner encoding.
    fn is_transparent(_: Codec) -> bool {
        false
    }
}

pub struct InOpenType;
pub struct InOctets<X>(PhantomData<X>);
pub struct InBits<X>(PhantomData<X>);

impl Type for InOpenType {
    const TAG: Tag = Tag::EOC;
    const TAG_TREE: TagTree = TagTree::Choice(&[]);
}

impl Carrier for InOpenType {
    #[inline]
    fn read(decoder: &mut impl Decoder, tag: Tag) -> Decoded<Cow<'_, [u8]>> {
        match is_oer(decoder.codec()) {
            true => read_octets(decoder, tag, &Constraints::NONE),
            false => Ok(decoded(decoder.decode_any(Tag::EOC))?.into_bytes().into()),
        }
    }

    fn write<'b>(octets: &[u8], encoder: &mut impl Encoder<'b>, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        if octets.is_empty() && !is_oer(codec) {
            Err(unencodable("an open type holds no encoding", codec))
        } else if is_ber(codec) {
            encoded(encoder.encode_any(Tag::EOC, &Any::new(octets.into()), Identifier::EMPTY))
        } else {
            write_octets(encoder, tag, &Constraints::NONE, octets)
        }
    }

    fn is_transparent(codec: Codec) -> bool {
        is_ber(codec)
    }
}

/// Checks the size of a string with CONTAINING. No sort has that constraint, since the string is replaced by
/// its contents.
fn is_within<X: Extent>(count: usize) -> bool {
    X::IS_EXTENSIBLE || count >= X::FEWEST && X::MAX.is_none_or(|max| count as i128 <= max)
}

const WRONG_SIZE: &str = "an encoding does not have the size of the string that contains it";

impl<X> Type for InOctets<X> {
    const TAG: Tag = Tag::OCTET_STRING;
}

impl<X: Extent> Carrier for InOctets<X> {
    fn read(decoder: &mut impl Decoder, tag: Tag) -> Decoded<Cow<'_, [u8]>> {
        let codec = decoder.codec();
        let octets = read_octets(decoder, tag, X::size_in(codec))?;
        is_within::<X>(octets.len())
            .then_some(octets)
            .ok_or_else(|| undecodable(WRONG_SIZE, codec))
    }

    fn write<'b>(octets: &[u8], encoder: &mut impl Encoder<'b>, tag: Tag) -> Encoded {
        match is_within::<X>(octets.len()) {
            true => write_octets(encoder, tag, X::size_in(encoder.codec()), octets),
            false => Err(unencodable(WRONG_SIZE, encoder.codec())),
        }
    }
}

impl<X> Type for InBits<X> {
    const TAG: Tag = Tag::BIT_STRING;
}

impl<X: Extent> Carrier for InBits<X> {
    fn read(decoder: &mut impl Decoder, tag: Tag) -> Decoded<Cow<'_, [u8]>> {
        let codec = decoder.codec();
        let (mut octets, count) = read_bits(decoder, tag, X::size_in(codec))?;
        // Only unaligned PER may stop inside an octet.
        if !is_within::<X>(count) || count % 8 != 0 && codec != Codec::Uper {
            return Err(undecodable(WRONG_SIZE, codec));
        }
        if let Some(last) = octets.get_mut(count / 8) {
            *last &= !(0xff >> (count % 8));
        }
        Ok(octets.into())
    }

    fn write<'b>(octets: &[u8], encoder: &mut impl Encoder<'b>, tag: Tag) -> Encoded {
        let bits = BitStr::from_slice(octets);
        match is_within::<X>(bits.len()) {
            true => encoded(encoder.encode_bit_string(
                tag,
                X::size_in(encoder.codec()),
                bits,
                Identifier::EMPTY,
            )),
            false => Err(unencodable(WRONG_SIZE, encoder.codec())),
        }
    }
}

/// Held as the octets of the inner encoding.
pub struct Undecoded<K>(PhantomData<K>);
/// Held as the value inside.
pub struct Containing<K, C, R = ()>(PhantomData<(K, C, R)>);
/// Held as an [`ObjectSet`]. It stays `unknown` until the enclosing struct, which has the key, decodes it.
pub struct Selected<K>(PhantomData<K>);

macro_rules! carried {
    ($([$($generics:tt)*] $nested:ty;)*) => {$(
        impl<K: Type, $($generics)*> Type for $nested {
            const TAG: Tag = K::TAG;
            const TAG_TREE: TagTree = K::TAG_TREE;
        }
    )*};
}
carried! {
    [] Undecoded<K>;
    [C, R] Containing<K, C, R>;
    [] Selected<K>;
}

impl<K: Carrier, V: Items<Item = Octet>> Decodes<V> for Undecoded<K> {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = decoder.codec();
        let octets = K::read(decoder, tag)?;
        Unbounded::checked(octets.len(), held_octets(octets), codec)
    }
}

impl<K: Carrier, V: Items<Item = Octet>> Encodes<V> for Undecoded<K> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        K::write(value.as_bytes(), encoder, tag)
    }
}

/// What `ENCODED BY` names, or `()`.
pub trait Rules {
    const CODEC: Option<Codec>;
}

impl Rules for () {
    const CODEC: Option<Codec> = None;
}

macro_rules! rules {
    ($($codec:ident)*) => {$(
        pub struct $codec;

        impl Rules for $codec {
            const CODEC: Option<Codec> = Some(Codec::$codec);
        }
    )*};
}
rules!(Ber Cer Der Aper Uper Oer Coer);

impl<K: Carrier, C: Decodes<V>, V, R: Rules> Decodes<V> for Containing<K, C, R> {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = R::CODEC.unwrap_or(decoder.codec());
        let octets = K::read(decoder, tag)?;
        match const { R::CODEC.is_some() } {
            true => decode_whole::<AllFamilies, C, V, L>(codec, &octets),
            false => decode_whole::<OfDecoder<D::AnyDecoder<0, 0>>, C, V, L>(codec, &octets),
        }
    }
}

impl<K: Carrier, C: Encodes<V>, V, R: Rules> Encodes<V> for Containing<K, C, R> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let codec = R::CODEC.unwrap_or(encoder.codec());
        let octets = match const { R::CODEC.is_some() } {
            true => encode_whole::<AllFamilies, C, V>(codec, value)?,
            false => encode_whole::<OfEncoder<E::AnyEncoder<'b, 0, 0>>, C, V>(codec, value)?,
        };
        K::write(&octets, encoder, tag)
    }
}

pub type Unknown = HeapList<Octet>;

/// The choice of `unknown`, at position 0, and the types of an object set.
pub trait ObjectSet: Alternatives {
    fn unknown(octets: Unknown) -> Self;
    fn octets(&self) -> Option<&Unknown>;
}

impl<K: Carrier> Selected<K> {
    /// Outside BER an open type has a length of its own, even in a string that contains it.
    fn has_inner_length(codec: Codec) -> bool {
        K::TAG != InOpenType::TAG && !is_ber(codec)
    }

    fn write<'b, E: Encoder<'b>>(octets: &[u8], encoder: &mut E, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        if !Self::has_inner_length(codec) {
            return K::write(octets, encoder, tag);
        }
        let held: Unknown =
            held_octets(octets.into()).ok_or_else(|| unencodable(WRONG_SIZE, codec))?;
        Containing::<K, Undecoded<InOpenType>>::encode(&held, encoder, tag)
    }
}

impl<K: Carrier, V: ObjectSet> Decodes<V> for Selected<K> {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let octets = match Self::has_inner_length(decoder.codec()) {
            true => Containing::<K, Undecoded<InOpenType>>::decode::<D, L>(decoder, tag),
            false => Undecoded::<K>::decode::<D, L>(decoder, tag),
        };
        octets.map(V::unknown)
    }
}

impl<K: Carrier, V: ObjectSet> Encodes<V> for Selected<K> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        if let Some(octets) = value.octets() {
            return Self::write(octets.as_bytes(), encoder, tag);
        } else if OfEncoder::<E>::BER && K::is_transparent(codec) {
            return value.visit(Write(encoder, None));
        }
        let octets = value.visit(WriteWhole::<OfEncoder<E::AnyEncoder<'b, 0, 0>>>(
            codec,
            PhantomData,
        ))?;
        Self::write(&octets, encoder, tag)
    }
}

struct Whole<'o, F, L>(Codec, &'o [u8], PhantomData<(F, L)>);

impl<F: Families, L: Level, T> Source<T> for Whole<'_, F, L> {
    fn read<C: Decodes<V>, V>(self, variant: impl FnOnce(V) -> T) -> Decoded<T> {
        decode_whole::<F, C, V, L>(self.0, self.1).map(variant)
    }
}

/// Decodes `unknown` octets as the alternative that their key selects.
pub(super) fn open<F: Families, L: Level, V: ObjectSet>(
    value: &mut V,
    selected: Option<usize>,
    codec: Codec,
) -> Decoded<()> {
    let Some((position, octets)) = selected.zip(value.octets()) else {
        return Ok(());
    };
    match V::decode(
        position,
        Whole::<F, L>(codec, octets.as_bytes(), PhantomData),
    ) {
        Ok(opened) => *value = opened,
        // Keys and signatures are valid integers that are too large for any sort, so they stay undecoded.
        Err(error)
            if matches!(
                *innermost(&error).kind,
                DecodeErrorKind::IntegerOverflow { .. }
            ) => {}
        Err(error) => return Err(error),
    }
    Ok(())
}

pub(super) fn check_selected(
    value: &impl ObjectSet,
    selected: Option<usize>,
    codec: Codec,
) -> Encoded {
    let position = value.position();
    match position == 0 || selected.is_none_or(|selected| selected == position) {
        true => Ok(()),
        false => Err(unencodable(
            "an open type holds another type than its object set gives for its key",
            codec,
        )),
    }
}
