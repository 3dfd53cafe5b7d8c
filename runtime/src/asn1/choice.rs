//! CHOICE.

use super::errors::encoded;
use super::extents::size;
use super::rules::{Families, OerOf, OfDecoder, OfEncoder, encode_whole, is_oer, is_per};
use super::strings::write_octets;
use super::tags::{context, has_tag, only_tag};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use alloc::vec::Vec;
use core::marker::PhantomData;
use rasn::de::Error as _;
use rasn::error::{DecodeError, EncodeError};
use rasn::types::constraints::{Bounded, Constraint, Extensible, Value};
use rasn::types::{self, AsnType, Class, Constraints, DecodeChoice, Identifier, Tag, TagTree};
use rasn::{Codec, Decode, Decoder, Encode, Encoder};

/// An enum whose variants each hold a value.
pub trait Alternatives: Sized {
    fn decode(position: usize, source: impl Source<Self>) -> Decoded<Self>;
    fn position(&self) -> usize;
    fn visit<T>(&self, visitor: impl Visitor<T>) -> T;
}

/// Where the value of an alternative comes from.
pub trait Source<T> {
    fn read<C: Decodes<V>, V>(self, variant: impl FnOnce(V) -> T) -> Decoded<T>;
}

pub trait Visitor<T> {
    fn visit<C: Encodes<V>, V>(self, value: &V) -> T;
}

/// The tags of a CHOICE's alternatives, by position: the root in tag order, then the additions.
///
/// These are the outermost tags, so the type used to read and write an alternative may omit an implicit tag.
pub trait ChoiceTags: Alternatives {
    const NAME: &'static str;
    const ROOT: &'static [TagTree];
    const ADDITIONS: Option<&'static [TagTree]> = None;
}

/// The ASN.1 type of a CHOICE with `N` alternatives.
pub struct Choice<V, const N: usize>(PhantomData<V>);

struct Inline<'d, D, L>(&'d mut D, Tag, PhantomData<L>);

impl<D: Decoder, L: Level, T> Source<T> for Inline<'_, D, L> {
    #[inline]
    fn read<C: Decodes<V>, V>(self, variant: impl FnOnce(V) -> T) -> Decoded<T> {
        C::decode::<D, L>(self.0, self.1).map(variant)
    }
}

/// Finds the tag that an alternative's type begins a value with.
struct InnerTag;

impl Visitor<Tag> for InnerTag {
    fn visit<C: Encodes<V>, V>(self, value: &V) -> Tag {
        C::tag_of(value)
    }
}

/// Writes an alternative, with an overriding tag if one is given.
pub(super) struct Write<'e, E>(pub &'e mut E, pub Option<Tag>);

impl<'b, E: Encoder<'b>> Visitor<Encoded> for Write<'_, E> {
    #[inline]
    fn visit<C: Encodes<V>, V>(self, value: &V) -> Encoded {
        C::encode(value, self.0, self.1.unwrap_or(C::TAG))
    }
}

/// Encodes the alternative as a complete encoding of its own.
pub(super) struct WriteWhole<F>(pub Codec, pub PhantomData<F>);

impl<F: Families> Visitor<Result<Vec<u8>, EncodeError>> for WriteWhole<F> {
    fn visit<C: Encodes<V>, V>(self, value: &V) -> Result<Vec<u8>, EncodeError> {
        encode_whole::<F, C, V>(self.0, value)
    }
}

/// The choice as rasn sees it. In PER, rasn counts the tags inside an untagged choice as alternatives. To avoid
/// that, each alternative there is tagged with its position.
struct Adapter<V, L, const N: usize, const BY_POSITION: bool>(V, PhantomData<L>);

const fn positions<const N: usize>() -> [TagTree; N] {
    let mut tags = [context(0); N];
    let mut position = 0;
    while position < N {
        tags[position] = context(position as u32);
        position += 1;
    }
    tags
}

impl<V: ChoiceTags, const N: usize> Choice<V, N> {
    const POSITIONS: &'static [TagTree] = &positions::<N>();
    const ADDITIONS: &'static [TagTree] = match V::ADDITIONS {
        Some(additions) => additions,
        None => &[],
    };
    const CONSTRAINTS: Constraints = match V::ADDITIONS {
        Some(_) => Constraints::new(&[Constraint::Extensible]),
        None => Constraints::NONE,
    };
}

impl<V, L, const N: usize, const BY_POSITION: bool> AsnType for Adapter<V, L, N, BY_POSITION> {
    const TAG: Tag = Tag::EOC;
}

impl<V: ChoiceTags, L, const N: usize, const BY_POSITION: bool> types::Choice
    for Adapter<V, L, N, BY_POSITION>
{
    const VARIANTS: &'static [TagTree] = match BY_POSITION {
        true => Choice::<V, N>::POSITIONS.split_at(V::ROOT.len()).0,
        false => V::ROOT,
    };
    const EXTENDED_VARIANTS: Option<&'static [TagTree]> = match V::ADDITIONS {
        Some(_) if BY_POSITION => Some(Choice::<V, N>::POSITIONS.split_at(V::ROOT.len()).1),
        additions => additions,
    };
    const VARIANCE_CONSTRAINT: Constraints = {
        let indexes = Value::new(Bounded::const_new(0, V::ROOT.len() as i128 - 1));
        Constraints::new(&[Constraint::Value(Extensible::new(indexes))])
    };
    const IDENTIFIERS: &'static [&'static str] = &[];
}

impl<V: ChoiceTags, L: Level, const N: usize, const BY_POSITION: bool> DecodeChoice
    for Adapter<V, L, N, BY_POSITION>
{
    fn from_tag<D: Decoder>(decoder: &mut D, tag: Tag) -> Result<Self, D::Error> {
        let mut trees = V::ROOT.iter().chain(Choice::<V, N>::ADDITIONS);
        let position = match BY_POSITION {
            true => Some(tag.value as usize),
            false => trees.position(|tree| has_tag(tree, tag)),
        };
        let position =
            position.ok_or_else(|| DecodeError::no_valid_choice(V::NAME, decoder.codec()))?;
        Ok(Self(
            V::decode(position, Inline::<D, L>(decoder, tag, PhantomData))?,
            PhantomData,
        ))
    }
}

impl<V: ChoiceTags, L: Level, const N: usize, const BY_POSITION: bool> Decode
    for Adapter<V, L, N, BY_POSITION>
{
    fn decode_with_tag_and_constraints<D: Decoder>(
        decoder: &mut D,
        _: Tag,
        _: &Constraints,
    ) -> Result<Self, D::Error> {
        decoder.decode_choice(&Choice::<V, N>::CONSTRAINTS)
    }
}

impl<V: ChoiceTags, const N: usize> Encode for Adapter<V, (), N, true> {
    fn encode_with_tag_and_constraints<'b, E: Encoder<'b>>(
        &self,
        encoder: &mut E,
        tag: Tag,
        _: &Constraints,
        _: Identifier,
    ) -> Result<(), E::Error> {
        Ok(Choice::<V, N>::encode(&self.0, encoder, tag)?)
    }
}

impl<V: ChoiceTags, const N: usize> Type for Choice<V, N> {
    const TAG: Tag = Tag::EOC;
    const TAG_TREE: TagTree =
        TagTree::Choice(&[TagTree::Choice(V::ROOT), TagTree::Choice(Self::ADDITIONS)]);
}

impl<V: ChoiceTags, const N: usize> Decodes<V> for Choice<V, N> {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, _: Tag) -> Decoded<V> {
        let is_per = is_per(decoder.codec());
        if OfDecoder::<D>::PER && is_per {
            return Adapter::<V, L, N, true>::decode(decoder)
                .map(|choice| choice.0)
                .map_err(Into::into);
        } else if OfDecoder::<D>::BER || OfDecoder::<D>::OER {
            return Adapter::<V, L, N, false>::decode(decoder)
                .map(|choice| choice.0)
                .map_err(Into::into);
        }
        Err(DecodeError::no_valid_choice(V::NAME, decoder.codec()))
    }
}

impl<V: ChoiceTags, const N: usize> Choice<V, N> {
    /// [`Tag::EOC`] for an untagged choice.
    fn tag_at(position: usize) -> Tag {
        let mut trees = V::ROOT.iter().chain(Self::ADDITIONS);
        trees.nth(position).map_or(Tag::EOC, only_tag)
    }
}

impl<V: ChoiceTags, const N: usize> Encodes<V> for Choice<V, N> {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, _: Tag) -> Encoded {
        let codec = encoder.codec();
        let position = value.position();
        if OfEncoder::<E>::PER && is_per(codec) {
            let tag = Tag::new(Class::Context, position as u32);
            let write = |encoder: &mut E| Ok(value.visit(Write(encoder, None)).map(|()| tag)?);
            return encoded(encoder.encode_choice::<Adapter<V, (), N, true>>(
                &Self::CONSTRAINTS,
                tag,
                write,
                Identifier::EMPTY,
            ));
        } else if OfEncoder::<E>::OER && is_oer(codec) {
            let tag = Self::tag_of(value);
            write_oer_tag(encoder, tag)?;
            if position >= V::ROOT.len() {
                let octets = value.visit(
                    WriteWhole::<OerOf<OfEncoder<E::AnyEncoder<'b, 0, 0>>>>(codec, PhantomData),
                )?;
                return write_octets(encoder, tag, &Constraints::NONE, &octets);
            }
        }
        value.visit(Write(encoder, Some(Self::tag_at(position))))
    }

    fn tag_of(value: &V) -> Tag {
        match Self::tag_at(value.position()) {
            Tag::EOC => value.visit(InnerTag),
            tag => tag,
        }
    }
}

/// rasn writes the bits of a number above 63 backwards (X.696, 8.7).
fn write_oer_tag<'b>(encoder: &mut impl Encoder<'b>, tag: Tag) -> Encoded {
    const ONE_OCTET: Constraints = size(Some(1), Some(1), false);
    let mut write = |octet: u32| write_octets(encoder, tag, &ONE_OCTET, &[octet as u8]);
    write((tag.class as u32) << 6 | tag.value.min(63))?;
    if tag.value >= 63 {
        for group in (0..=tag.value.ilog2() / 7).rev() {
            write(tag.value >> (7 * group) & 0x7f | u32::from(group > 0) << 7)?;
        }
    }
    Ok(())
}
