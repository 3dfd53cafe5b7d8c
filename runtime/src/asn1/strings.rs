//! OCTET STRING, BIT STRING and object identifiers.

use super::errors::{decoded, encoded, unencodable};
use super::extents::{Extent, Unbounded};
use super::lists::Items;
use super::rules::{is_ber, is_canonical_ber};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use crate::Ranged;
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::marker::PhantomData;
use rasn::ber::de::DecoderOptions;
use rasn::types::{BitStr, Constraints, Identifier, Tag};
use rasn::{Codec, Decoder, Encoder};
use zerocopy::IntoBytes;

pub(super) type Octet = Ranged<u8, 0, 255>;
type Arc = Ranged<u32, 0, { u32::MAX as i128 }>;

pub struct Octets<X>(PhantomData<X>);
pub struct Bits<X, const HAS_NAMES: bool = false>(PhantomData<X>);
pub struct ObjectIdentifier;
pub struct RelativeOid;

pub(super) fn read_octets<'d>(
    decoder: &'d mut impl Decoder,
    tag: Tag,
    size: &Constraints,
) -> Decoded<Cow<'d, [u8]>> {
    decoded(decoder.decode_octet_string(tag, size))
}

pub(super) fn write_octets<'b>(
    encoder: &mut impl Encoder<'b>,
    tag: Tag,
    size: &Constraints,
    octets: &[u8],
) -> Encoded {
    encoded(encoder.encode_octet_string(tag, size, octets, Identifier::EMPTY))
}

#[inline]
pub(super) fn held_octets<V: Items<Item = Octet>>(octets: Cow<'_, [u8]>) -> Option<V> {
    let octet = |byte: u8| Octet::within(byte.into());
    let is_in_place = size_of::<V>() >= V::CAPACITY;
    match octets {
        Cow::Borrowed(bytes) if is_in_place => V::collected(bytes.iter().copied().map(octet)),
        // A string on the heap takes the `Vec` over.
        _ => V::collected(octets.into_owned().into_iter().map(octet)),
    }
}

impl<X> Type for Octets<X> {
    const TAG: Tag = Tag::OCTET_STRING;
}

impl<X: Extent, V: Items<Item = Octet>> Decodes<V> for Octets<X> {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = decoder.codec();
        let octets = read_octets(decoder, tag, X::size_in(codec))?;
        X::checked(octets.len(), held_octets(octets), codec)
    }
}

impl<X: Extent, V: Items<Item = Octet>> Encodes<V> for Octets<X> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        X::check(value.len(), encoder.codec())?;
        write_octets(encoder, tag, X::size_in(encoder.codec()), value.as_bytes())
    }
}

/// The bits of each octet, the highest first.
static UNPACKED: [[bool; 8]; 256] = {
    let mut table = [[false; 8]; 256];
    let mut position = 0;
    while position < 256 * 8 {
        table[position / 8][position % 8] = (position / 8) & (0x80 >> (position % 8)) != 0;
        position += 1;
    }
    table
};

fn pack(bits: &[bool], octets: &mut [u8]) {
    // Each bit is stored as a byte. The multiplication gathers the bits of eight bytes into the top byte.
    let packed = |bits: &[u8; 8]| {
        (u64::from_be_bytes(*bits).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
    };
    let (whole, rest) = bits.as_bytes().as_chunks();
    for (octet, bits) in octets.iter_mut().zip(whole) {
        *octet = packed(bits);
    }
    if let Some(last) = octets.get_mut(whole.len()) {
        *last = rest
            .iter()
            .zip((0..8).rev())
            .fold(0, |sum, (bit, place)| sum | bit << place);
    }
}

/// Their octets, filled up with zeros, and their count.
pub(super) fn read_bits(
    decoder: &mut impl Decoder,
    tag: Tag,
    size: &Constraints,
) -> Decoded<(Vec<u8>, usize)> {
    let mut bits = decoded(decoder.decode_bit_string(tag, size))?;
    let count = bits.len();
    bits.force_align();
    Ok((bits.into_vec(), count))
}

pub(super) fn write_bits<'b>(
    encoder: &mut impl Encoder<'b>,
    tag: Tag,
    size: &Constraints,
    bits: &[bool],
) -> Encoded {
    let mut few = [0; 16];
    let mut many = Vec::new();
    let length = bits.len().div_ceil(8);
    let octets = few.get_mut(..length).unwrap_or_else(|| {
        many.resize(length, 0);
        &mut many
    });
    pack(bits, octets);
    let packed = &BitStr::from_slice(octets)[..bits.len()];
    encoded(encoder.encode_bit_string(tag, size, packed, Identifier::EMPTY))
}

pub(super) fn unpacked(octets: &[u8], count: usize) -> Vec<bool> {
    let groups: Vec<[bool; 8]> = octets
        .iter()
        .map(|octet| UNPACKED[usize::from(*octet)])
        .collect();
    let mut bits = groups.into_flattened();
    bits.truncate(count);
    bits
}

fn without_trailing_zeros(bits: &[bool]) -> &[bool] {
    &bits[..bits.iter().rposition(|bit| *bit).map_or(0, |last| last + 1)]
}

impl<X, const HAS_NAMES: bool> Type for Bits<X, HAS_NAMES> {
    const TAG: Tag = Tag::BIT_STRING;
}

impl<X: Extent, V: Items<Item = bool>, const HAS_NAMES: bool> Decodes<V> for Bits<X, HAS_NAMES> {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = decoder.codec();
        let (octets, count) = read_bits(decoder, tag, X::size_in(codec))?;
        let mut bits = unpacked(&octets, count);
        // With named bits, BER may add and leave out zeros at the end (X.680, 22.7).
        if HAS_NAMES && is_ber(codec) {
            let needed = without_trailing_zeros(&bits).len();
            bits.resize(count.min(V::CAPACITY).max(needed).max(X::FEWEST), false);
        }
        X::checked(bits.len(), V::collected(bits.into_iter()), codec)
    }
}

impl<X: Extent, V: Items<Item = bool>, const HAS_NAMES: bool> Encodes<V> for Bits<X, HAS_NAMES> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        X::check(value.len(), codec)?;
        let bits = match HAS_NAMES && is_canonical_ber(codec) {
            true => without_trailing_zeros(value),
            false => value,
        };
        write_bits(encoder, tag, X::size_in(codec), bits)
    }
}

/// Compares without building an identifier on the heap.
pub fn has_arcs(identifier: &[Arc], arcs: &[u32]) -> bool {
    identifier.as_bytes() == arcs.as_bytes()
}

fn held_arcs<V: Items<Item = Arc>>(arcs: &[u32], codec: Codec) -> Decoded<V> {
    let held = V::collected(arcs.iter().map(|arc| Arc::within((*arc).into())));
    Unbounded::checked(arcs.len(), held, codec)
}

impl Type for ObjectIdentifier {
    const TAG: Tag = Tag::OBJECT_IDENTIFIER;
}

impl<V: Items<Item = Arc>> Decodes<V> for ObjectIdentifier {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        held_arcs(
            &decoded(decoder.decode_object_identifier(tag))?,
            decoder.codec(),
        )
    }
}

impl<V: Items<Item = Arc>> Encodes<V> for ObjectIdentifier {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let arcs = <[u32] as zerocopy::FromBytes>::ref_from_bytes(value.as_bytes()).unwrap_or(&[]);
        // rasn combines the first two arcs without checking their range.
        match arcs {
            [0 | 1, ..=39, ..] | [2, ..=0xffff_ffaf, ..] => {
                encoded(encoder.encode_object_identifier(tag, arcs, Identifier::EMPTY))
            }
            _ => Err(unencodable(
                "no object identifier begins with these arcs",
                encoder.codec(),
            )),
        }
    }
}

// rasn has no RELATIVE-OID. Its contents are those of an identifier that begins with 0.0, after the first octet.
impl Type for RelativeOid {
    const TAG: Tag = Tag::new(rasn::types::Class::Universal, 13);
}

impl<V: Items<Item = Arc>> Decodes<V> for RelativeOid {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let contents = [&[0], &*read_octets(decoder, tag, &Constraints::NONE)?].concat();
        let reader = rasn::ber::de::Decoder::new(&[], DecoderOptions::ber());
        let arcs = reader.decode_object_identifier_from_bytes(&contents)?;
        held_arcs(arcs.get(2..).unwrap_or(&[]), decoder.codec())
    }
}

impl<V: Items<Item = Arc>> Encodes<V> for RelativeOid {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let arcs: Vec<u32> = [0, 0]
            .into_iter()
            .chain(value.iter().map(|arc| u32::from(*arc)))
            .collect();
        let mut contents = Vec::new();
        rasn::ber::enc::object_identifier_as_bytes(&arcs, &mut contents)?;
        write_octets(
            encoder,
            tag,
            &Constraints::NONE,
            contents.get(1..).unwrap_or(&[]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_are_packed_with_the_first_highest() {
        let bits = unpacked(&[0xa5, 0x3c, 0xc0], 19);
        let mut octets = [0; 3];
        pack(&bits, &mut octets);
        assert_eq!(bits[..4], [true, false, true, false]);
        assert_eq!(octets, [0xa5, 0x3c, 0xc0]);
    }
}
