//! Which encoding rules are at work, and a whole encoding by them.

use super::adapters::{Held, Lent};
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

/// The families of rules that a decoder or an encoder can be of, as far as its type tells.
///
/// rasn tells only at run time, so rustc would compile each type for all three. A type of another
/// size than rasn's for a family is not that one. A likeness by chance only costs that time.
pub trait Families {
    const BER: bool;
    const PER: bool;
    const OER: bool;
    const ANY: bool = Self::BER || Self::PER || Self::OER;
}

pub(super) struct OfDecoder<D>(PhantomData<D>);
pub(super) struct OfEncoder<'b, E>(PhantomData<(&'b (), E)>);
pub(super) struct AllFamilies;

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

impl Families for AllFamilies {
    const BER: bool = true;
    const PER: bool = true;
    const OER: bool = true;
}

/// All of the octets must belong to the value.
pub(super) fn decode_whole<F: Families, C: Decodes<V>, V, L: Level>(codec: Codec, octets: &[u8]) -> Decoded<V> {
    let (held, rest): (Held<C, V, L>, &[u8]) = if F::PER && is_per(codec) {
        match codec {
            Codec::Aper => rasn::aper::decode_with_remainder(octets)?,
            _ => rasn::uper::decode_with_remainder(octets)?,
        }
    } else if F::BER && is_ber(codec) {
        match codec {
            Codec::Ber => rasn::ber::decode_with_remainder(octets)?,
            Codec::Cer => rasn::cer::decode_with_remainder(octets)?,
            _ => rasn::der::decode_with_remainder(octets)?,
        }
    } else if F::OER && is_oer(codec) {
        match codec {
            Codec::Oer => rasn::oer::decode_with_remainder(octets)?,
            _ => rasn::coer::decode_with_remainder(octets)?,
        }
    } else {
        return Err(undecodable(UNSUPPORTED, codec));
    };
    match rest.len() {
        0 => Ok(held.0),
        extra => Err(DecodeError::unexpected_extra_data(extra, codec)),
    }
}

pub(super) fn encode_whole<F: Families, C: Encodes<V>, V>(codec: Codec, value: &V) -> Result<Vec<u8>, EncodeError> {
    let lent = &Lent::<C, V>::of(value);
    if F::PER && is_per(codec) {
        match codec {
            Codec::Aper => rasn::aper::encode(lent),
            _ => rasn::uper::encode(lent),
        }
    } else if F::BER && is_ber(codec) {
        match codec {
            Codec::Ber => rasn::ber::encode(lent),
            Codec::Cer => rasn::cer::encode(lent),
            _ => rasn::der::encode(lent),
        }
    } else if F::OER && is_oer(codec) {
        rasn::oer::encode(lent)
    } else {
        Err(unencodable(UNSUPPORTED, codec))
    }
}
