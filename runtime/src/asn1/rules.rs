//! Detects which encoding rules are in use, and encodes or decodes a complete value with them.

use super::adapters::{Borrowed, Held};
use super::errors::{undecodable, unencodable};
use super::{Decoded, Decodes, Encodes, Level};
use alloc::vec::Vec;
use core::marker::PhantomData;
use rasn::error::{DecodeError, EncodeError};
use rasn::{Codec, Decoder, Encoder};

pub(super) const UNSUPPORTED: &str = "generated types know only BER, CER, DER, PER and OER";

pub(super) fn is_ber(codec: Codec) -> bool {
    matches!(codec, Codec::Ber | Codec::Cer | Codec::Der)
}

pub(super) fn is_per(codec: Codec) -> bool {
    matches!(codec, Codec::Aper | Codec::Uper)
}

pub(super) fn is_oer(codec: Codec) -> bool {
    matches!(codec, Codec::Oer | Codec::Coer)
}

pub(super) fn is_canonical_ber(codec: Codec) -> bool {
    matches!(codec, Codec::Cer | Codec::Der)
}

/// The families of encoding rules that a decoder or encoder type may belong to.
///
/// rasn reveals this only at run time, so rustc would compile every type for all three families. We compare the
/// type's size with that of rasn's codec for each family: a different size rules the family out. A chance match
/// only costs compile time.
pub trait Families {
    const BER: bool;
    const PER: bool;
    const OER: bool;
    const ANY: bool = Self::BER || Self::PER || Self::OER;
}

pub(super) struct OfDecoder<D>(PhantomData<D>);
pub(super) struct OfEncoder<'b, E>(PhantomData<(&'b (), E)>);
pub(super) struct AllFamilies;
pub(super) struct OerOf<F>(PhantomData<F>);

impl<D: Decoder> Families for OfDecoder<D> {
    const BER: bool = size_of::<D::AnyDecoder<0, 0>>() == size_of::<rasn::ber::de::Decoder<'_>>();
    const PER: bool = size_of::<D::AnyDecoder<0, 0>>() == size_of::<rasn::uper::Decoder<'_>>();
    const OER: bool = size_of::<D::AnyDecoder<0, 0>>() == size_of::<rasn::oer::Decoder<'_>>();
}

impl<'b, E: Encoder<'b>> Families for OfEncoder<'b, E> {
    const BER: bool = size_of::<E::AnyEncoder<'b, 0, 0>>() == size_of::<rasn::ber::enc::Encoder>();
    const PER: bool = size_of::<E::AnyEncoder<'b, 0, 0>>() == size_of::<rasn::uper::Encoder>();
    const OER: bool = size_of::<E::AnyEncoder<'b, 0, 0>>() == size_of::<rasn::oer::Encoder<'_>>();
}

impl<F: Families> Families for OerOf<F> {
    const BER: bool = false;
    const PER: bool = false;
    const OER: bool = F::OER;
}

impl Families for AllFamilies {
    const BER: bool = true;
    const PER: bool = true;
    const OER: bool = true;
}

type Decoding<V> = fn(Codec, &[u8]) -> Decoded<V>;
type Encoding<V> = fn(Codec, &V) -> Result<Vec<u8>, EncodeError>;

/// Selects one of two functions in a constant, so that rustc never instantiates the other.
const fn if_needed<T: Copy>(is_needed: bool, needed: T, otherwise: T) -> T {
    if is_needed { needed } else { otherwise }
}

/// All of the octets must belong to the value.
pub(super) fn decode_whole<F: Families, C: Decodes<V>, V, L: Level>(
    codec: Codec,
    octets: &[u8],
) -> Decoded<V> {
    let decode = if is_per(codec) {
        const { if_needed::<Decoding<V>>(F::PER, decode_per::<C, V, L>, undecoded) }
    } else if is_ber(codec) {
        const { if_needed::<Decoding<V>>(F::BER, decode_ber::<C, V, L>, undecoded) }
    } else {
        const { if_needed::<Decoding<V>>(F::OER, decode_oer::<C, V, L>, undecoded) }
    };
    decode(codec, octets)
}

fn undecoded<V>(codec: Codec, _: &[u8]) -> Decoded<V> {
    Err(undecodable(UNSUPPORTED, codec))
}

fn decode_per<C: Decodes<V>, V, L: Level>(codec: Codec, octets: &[u8]) -> Decoded<V> {
    let held: Held<C, V, L> = match codec {
        Codec::Aper => rasn::aper::decode(octets)?,
        _ => rasn::uper::decode(octets)?,
    };
    Ok(held.0)
}

fn decode_ber<C: Decodes<V>, V, L: Level>(codec: Codec, octets: &[u8]) -> Decoded<V> {
    let options = match codec {
        Codec::Ber => rasn::ber::de::DecoderOptions::ber(),
        Codec::Cer => rasn::ber::de::DecoderOptions::cer(),
        _ => rasn::ber::de::DecoderOptions::der(),
    };
    let mut decoder = rasn::ber::de::Decoder::new(octets, options);
    let value = C::decode::<_, L>(&mut decoder, C::TAG)?;
    nothing_in(decoder.remaining(), codec).map(|()| value)
}

fn decode_oer<C: Decodes<V>, V, L: Level>(codec: Codec, octets: &[u8]) -> Decoded<V> {
    let options = match codec {
        Codec::Oer => rasn::oer::de::DecoderOptions::oer(),
        _ => rasn::oer::de::DecoderOptions::coer(),
    };
    let mut decoder = rasn::oer::Decoder::<0, 0>::new(octets, options);
    let value = C::decode::<_, L>(&mut decoder, C::TAG)?;
    match octets {
        // Some peers write a zero for an empty encoding, as PER has it.
        [0] => Ok(value),
        _ => nothing_in(decoder.remaining(), codec).map(|()| value),
    }
}

fn nothing_in(rest: &[u8], codec: Codec) -> Decoded<()> {
    match rest.len() {
        0 => Ok(()),
        extra => Err(DecodeError::unexpected_extra_data(extra, codec)),
    }
}

pub(super) fn encode_whole<F: Families, C: Encodes<V>, V>(
    codec: Codec,
    value: &V,
) -> Result<Vec<u8>, EncodeError> {
    let encode = if is_per(codec) {
        const { if_needed::<Encoding<V>>(F::PER, encode_per::<C, V>, unencoded) }
    } else if is_ber(codec) {
        const { if_needed::<Encoding<V>>(F::BER, encode_ber::<C, V>, unencoded) }
    } else {
        const { if_needed::<Encoding<V>>(F::OER, encode_oer::<C, V>, unencoded) }
    };
    encode(codec, value)
}

fn unencoded<V>(codec: Codec, _: &V) -> Result<Vec<u8>, EncodeError> {
    Err(unencodable(UNSUPPORTED, codec))
}

fn encode_per<C: Encodes<V>, V>(codec: Codec, value: &V) -> Result<Vec<u8>, EncodeError> {
    match codec {
        Codec::Aper => rasn::aper::encode(&Borrowed::<C, V>::of(value)),
        _ => rasn::uper::encode(&Borrowed::<C, V>::of(value)),
    }
}

fn encode_ber<C: Encodes<V>, V>(codec: Codec, value: &V) -> Result<Vec<u8>, EncodeError> {
    let options = match codec {
        Codec::Ber => rasn::ber::enc::EncoderOptions::ber(),
        Codec::Cer => rasn::ber::enc::EncoderOptions::cer(),
        _ => rasn::ber::enc::EncoderOptions::der(),
    };
    let mut encoder = rasn::ber::enc::Encoder::new(options);
    C::encode(value, &mut encoder, C::TAG)?;
    Ok(encoder.output())
}

fn encode_oer<C: Encodes<V>, V>(_: Codec, value: &V) -> Result<Vec<u8>, EncodeError> {
    rasn::oer::encode(&Borrowed::<C, V>::of(value))
}
