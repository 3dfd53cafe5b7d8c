//! SEQUENCE OF and SET OF, and the trait that all string containers implement.

use super::adapters::{Borrowed, Held};
use super::errors::{decoded, encoded};
use super::extents::{AtLeast, Extent};
use super::rules::{Families, OfDecoder, is_canonical_ber, is_oer};
use super::sequence::in_constructed;
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use crate::sequence::Room;
use crate::{Initial, List, Sequence};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Deref;
use rasn::types::{Identifier, SetOf, Tag};
use rasn::{Decoder, Encoder};

/// The type of a string sort.
pub trait Items: Deref<Target = [Self::Item]> + Sized {
    type Item;
    const CAPACITY: usize;

    fn collected(items: impl ExactSizeIterator<Item = Self::Item>) -> Option<Self>;
}

impl<T: Initial, const N: usize, A: Copy> Items for List<T, N, A> {
    type Item = T;
    const CAPACITY: usize = N;

    #[inline]
    fn collected(items: impl ExactSizeIterator<Item = T>) -> Option<Self> {
        Self::counted(items)
    }
}

impl<R: Room, A: Copy> Items for Sequence<R, A> {
    type Item = R::Item;
    const CAPACITY: usize = R::CAPACITY;

    #[inline]
    fn collected(items: impl ExactSizeIterator<Item = R::Item>) -> Option<Self> {
        Self::collected(items)
    }
}

pub struct SequenceOf<C, X, const IS_SET: bool = false>(PhantomData<(C, X)>);

impl<C, X, const IS_SET: bool> Type for SequenceOf<C, X, IS_SET> {
    const TAG: Tag = if IS_SET { Tag::SET } else { Tag::SEQUENCE };
}

impl<C: Decodes<V::Item>, X: Extent, V: Items, const IS_SET: bool> Decodes<V>
    for SequenceOf<C, X, IS_SET>
{
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        let codec = decoder.codec();
        // rasn's OER decoder allocates for as many items as the input claims before it reads any, so we read
        // the items ourselves.
        if OfDecoder::<D>::OER && is_oer(codec) {
            let count: usize = decoded(decoder.decode_integer(tag, &AtLeast::<0>::VALUE))?;
            X::checked(count, (count <= V::CAPACITY).then_some(()), codec)?;
            let items = in_constructed(decoder, |decoder| {
                (0..count)
                    .map(|_| C::decode::<_, L>(decoder, C::TAG))
                    .collect::<Decoded<Vec<_>>>()
            })?;
            return X::checked(count, V::collected(items.into_iter()), codec);
        }
        let items =
            decoded(decoder.decode_sequence_of::<Held<C, V::Item, L>>(tag, X::size_in(codec)))?;
        X::checked(
            items.len(),
            V::collected(items.into_iter().map(|held| held.0)),
            codec,
        )
    }
}

impl<C: Encodes<V::Item>, X: Extent, V: Items, const IS_SET: bool> Encodes<V>
    for SequenceOf<C, X, IS_SET>
{
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let codec = encoder.codec();
        X::check(value.len(), codec)?;
        let items: Vec<Borrowed<'_, C, V::Item>> = value.iter().map(Borrowed::of).collect();
        let size = X::size_in(codec);
        // Other rules keep the order, so that a message that is passed on keeps its octets.
        if IS_SET && is_canonical_ber(codec) {
            return encoded(encoder.encode_set_of(
                tag,
                &SetOf::from_vec(items),
                size,
                Identifier::EMPTY,
            ));
        }
        encoded(encoder.encode_sequence_of(tag, &items, size, Identifier::EMPTY))
    }
}
