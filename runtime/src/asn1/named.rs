//! rasn's traits, for the sorts that ASN.1 names.

use super::errors::{undecodable, unencodable};
use super::extents::Between;
use super::rules::{Families, OfDecoder, OfEncoder, UNSUPPORTED, is_ber, is_oer, is_per};
use super::scalars::Integer;
use super::wrappers::Depth;
use super::{Decodes, Encodes, Type};
use crate::{Checked, List, Ranged, Sequence};
use rasn::types::Tag;
use rasn::{Codec, Decoder, Encoder};

/// The last parameter of a number, a string or a checked value, which tells its ASN.1 type.
pub trait Named {
    type Type: Type;
}

pub type CloneList<T, const N: usize, A> = Sequence<heapless::Vec<T, N>, A>;
pub type HeapList<T, A> = Sequence<alloc::collections::VecDeque<T>, A>;
pub type BoundedHeapList<T, const N: usize, A> = Sequence<crate::sequence::Bounded<T, N>, A>;

fn is_supported<F: Families>(codec: Codec) -> bool {
    F::BER && is_ber(codec) || F::PER && is_per(codec) || F::OER && is_oer(codec)
}

/// Choosing in a constant keeps rustc from compiling the type for the other encoding rules.
pub fn decode<C: Decodes<V>, V, D: Decoder>(decoder: &mut D, tag: Tag) -> Result<V, D::Error> {
    if OfDecoder::<D>::ANY && is_supported::<OfDecoder<D>>(decoder.codec()) {
        return Ok(C::decode::<D, Depth<0>>(decoder, tag)?);
    }
    Err(undecodable(UNSUPPORTED, decoder.codec()).into())
}

pub fn encode<'b, C: Encodes<V>, V, E: Encoder<'b>>(
    value: &V,
    encoder: &mut E,
    tag: Tag,
) -> Result<(), E::Error> {
    if OfEncoder::<E>::ANY && is_supported::<OfEncoder<E>>(encoder.codec()) {
        return Ok(C::encode(value, encoder, tag)?);
    }
    Err(unencodable(UNSUPPORTED, encoder.codec()).into())
}

/// Gives a generated struct or enum rasn's traits, as this ASN.1 type.
#[doc(hidden)]
#[macro_export]
macro_rules! rasn_traits {
    ([$($generics:tt)*] $sort:ty, $asn1:ty) => {
        impl<$($generics)*> $crate::rasn::AsnType for $sort
        where
            $asn1: $crate::asn1::Type,
        {
            const TAG: $crate::rasn::types::Tag = <$asn1 as $crate::asn1::Type>::TAG;
            const TAG_TREE: $crate::asn1::TagTree = <$asn1 as $crate::asn1::Type>::TAG_TREE;
            const IS_CHOICE: bool = Self::TAG.is_choice();
        }

        impl<$($generics)*> $crate::rasn::Decode for $sort
        where
            $asn1: $crate::asn1::Decodes<Self>,
        {
            fn decode_with_tag_and_constraints<_Decoder: $crate::rasn::Decoder>(
                decoder: &mut _Decoder,
                tag: $crate::rasn::types::Tag,
                _: &$crate::rasn::types::Constraints,
            ) -> ::core::result::Result<Self, _Decoder::Error> {
                $crate::asn1::decode::<$asn1, Self, _Decoder>(decoder, tag)
            }
        }

        impl<$($generics)*> $crate::rasn::Encode for $sort
        where
            $asn1: $crate::asn1::Encodes<Self>,
        {
            fn encode_with_tag_and_constraints<'b, _Encoder: $crate::rasn::Encoder<'b>>(
                &self,
                encoder: &mut _Encoder,
                tag: $crate::rasn::types::Tag,
                _: &$crate::rasn::types::Constraints,
                _: $crate::rasn::types::Identifier,
            ) -> ::core::result::Result<(), _Encoder::Error> {
                $crate::asn1::encode::<$asn1, Self, _Encoder>(self, encoder, tag)
            }
        }
    };
}

rasn_traits!([R, const MIN: i128, const MAX: i128] Ranged<R, MIN, MAX>, Integer<Between<MIN, MAX>>);
rasn_traits!([R, const MIN: i128, const MAX: i128, A: Named] Ranged<R, MIN, MAX, A>, A::Type);
rasn_traits!([T, const N: usize, A: Named] List<T, N, A>, A::Type);
rasn_traits!([R, A: Named] Sequence<R, A>, A::Type);
rasn_traits!([T, A: Named] Checked<T, A>, A::Type);
