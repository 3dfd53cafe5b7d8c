//! Wrappers that pair a value with its ASN.1 type, for the methods of rasn that need one of its traits.

use super::errors::decoded;
use super::{Decoded, Decodes, Encodes, Level, Type};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use rasn::types::{AsnType, Choice, Constraints, DecodeChoice, Identifier, Tag, TagTree};
use rasn::{Decode, Decoder, Encode, Encoder};

pub(super) struct Held<C, V, L>(pub V, PhantomData<(C, L)>);

impl<C: Type, V, L> AsnType for Held<C, V, L> {
    const TAG: Tag = C::TAG;
}

impl<C: Decodes<V>, V, L: Level> Decode for Held<C, V, L> {
    #[inline]
    fn decode<D: Decoder>(decoder: &mut D) -> Result<Self, D::Error> {
        Ok(Self(C::decode::<D, L>(decoder, C::TAG)?, PhantomData))
    }

    fn decode_with_tag_and_constraints<D: Decoder>(
        decoder: &mut D,
        _: Tag,
        _: &Constraints,
    ) -> Result<Self, D::Error> {
        Self::decode(decoder)
    }
}

pub(super) struct Borrowed<'v, C, V>(&'v V, PhantomData<C>);

impl<'v, C, V> Borrowed<'v, C, V> {
    pub fn of(value: &'v V) -> Self {
        Self(value, PhantomData)
    }
}

impl<C: Type, V> AsnType for Borrowed<'_, C, V> {
    const TAG: Tag = C::TAG;
}

impl<C: Encodes<V>, V> Encode for Borrowed<'_, C, V> {
    fn encode_with_tag_and_constraints<'b, E: Encoder<'b>>(
        &self,
        encoder: &mut E,
        _: Tag,
        _: &Constraints,
        _: Identifier,
    ) -> Result<(), E::Error> {
        Ok(C::encode(self.0, encoder, C::TAG)?)
    }
}

// rasn requires `Eq` and `Hash` of the items of a SET OF, though it sorts them by their encodings.
impl<C, V> PartialEq for Borrowed<'_, C, V> {
    fn eq(&self, other: &Self) -> bool {
        core::ptr::eq(self.0, other.0)
    }
}

impl<C, V> Eq for Borrowed<'_, C, V> {}

impl<C, V> Hash for Borrowed<'_, C, V> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        core::ptr::hash(self.0, hasher);
    }
}

/// A type that takes no bits. As an optional field, it reads or writes only that field's presence bit.
pub(super) struct Nothing;

impl AsnType for Nothing {
    const TAG: Tag = Tag::NULL;
}

impl Decode for Nothing {
    fn decode_with_tag_and_constraints<D: Decoder>(
        _: &mut D,
        _: Tag,
        _: &Constraints,
    ) -> Result<Self, D::Error> {
        Ok(Self)
    }
}

impl Encode for Nothing {
    fn encode_with_tag_and_constraints<'b, E: Encoder<'b>>(
        &self,
        _: &mut E,
        _: Tag,
        _: &Constraints,
        _: Identifier,
    ) -> Result<(), E::Error> {
        Ok(())
    }
}

/// A dummy CHOICE that reads nothing. It is a way to peek at the next BER tag, which `Decoder` has no method
/// for.
struct NextTag(Tag);

impl AsnType for NextTag {
    const TAG: Tag = Tag::EOC;
}

impl Choice for NextTag {
    const VARIANTS: &'static [TagTree] = &[];
    const VARIANCE_CONSTRAINT: Constraints = Constraints::NONE;
    const IDENTIFIERS: &'static [&'static str] = &[];
}

impl DecodeChoice for NextTag {
    fn from_tag<D: Decoder>(_: &mut D, tag: Tag) -> Result<Self, D::Error> {
        Ok(Self(tag))
    }
}

impl Decode for NextTag {
    fn decode_with_tag_and_constraints<D: Decoder>(
        decoder: &mut D,
        _: Tag,
        constraints: &Constraints,
    ) -> Result<Self, D::Error> {
        decoder.decode_choice(constraints)
    }
}

/// Peeks at the next BER tag. `None` at the end of the contents.
pub(super) fn next_tag(decoder: &mut impl Decoder) -> Decoded<Option<Tag>> {
    let next = decoded(decoder.decode_optional_with_tag::<NextTag>(Tag::EOC))?;
    Ok(next.map(|next| next.0))
}
