//! Tags, and tagged types.

use super::adapters::{Borrowed, Held};
use super::errors::{decoded, encoded};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use core::marker::PhantomData;
use rasn::types::{Class, Identifier, Tag, TagTree};
use rasn::{Decoder, Encoder};

macro_rules! classes {
    ($($class:ident $function:ident),*) => {$(
        pub struct $class<const NUMBER: u32>;

        impl<const NUMBER: u32> Type for $class<NUMBER> {
            const TAG: Tag = Tag::new(Class::$class, NUMBER);
        }

        pub const fn $function(number: u32) -> TagTree {
            TagTree::Leaf(Tag::new(Class::$class, number))
        }
    )*};
}
classes!(Universal universal, Application application, Context context, Private private);

/// An open type, whose tree is empty, has any tag.
#[inline]
pub(super) fn has_tag(tree: &TagTree, tag: Tag) -> bool {
    match tree {
        TagTree::Leaf(leaf) => *leaf == tag,
        TagTree::Choice(leaves) => leaves.is_empty() || TagTree::tag_contains(&tag, leaves),
    }
}

/// [`Tag::EOC`] for a type that has none of its own.
#[inline]
pub(super) fn only_tag(tree: &TagTree) -> Tag {
    match tree {
        TagTree::Leaf(tag) => *tag,
        TagTree::Choice(_) => Tag::EOC,
    }
}

pub struct Implicit<T, C>(PhantomData<(T, C)>);
pub struct Explicit<T, C>(PhantomData<(T, C)>);

impl<T: Type, C> Type for Implicit<T, C> {
    const TAG: Tag = T::TAG;
}

impl<T: Type, C: Decodes<V>, V> Decodes<V> for Implicit<T, C> {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        C::decode::<D, L>(decoder, tag)
    }
}

impl<T: Type, C: Encodes<V>, V> Encodes<V> for Implicit<T, C> {
    #[inline]
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        C::encode(value, encoder, tag)
    }
}

impl<T: Type, C> Type for Explicit<T, C> {
    const TAG: Tag = T::TAG;
}

impl<T: Type, C: Decodes<V>, V> Decodes<V> for Explicit<T, C> {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        Ok(decoded(decoder.decode_explicit_prefix::<Held<C, V, L>>(tag))?.0)
    }
}

impl<T: Type, C: Encodes<V>, V> Encodes<V> for Explicit<T, C> {
    #[inline]
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        encoded(encoder.encode_explicit_prefix(
            tag,
            &Borrowed::<C, V>::of(value),
            Identifier::EMPTY,
        ))
    }
}
