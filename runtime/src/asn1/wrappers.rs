//! Types that are encoded as the one inside them.

use super::errors::undecodable;
use super::{Decoded, Decodes, Encoded, Encodes, Type};
use crate::support::Constraint;
use crate::{Box, Checked};
use core::marker::PhantomData;
use rasn::error::{DecodeError, DecodeErrorKind};
use rasn::types::{Tag, TagTree};
use rasn::{Decoder, Encoder};

/// The nesting level of a recursive type's encodings inside each other.
///
/// rasn limits the depth within one encoding, but restarts its count in a nested one, and carries no state of
/// ours. So the level is a type. Each level is compiled separately and counts toward rustc's recursion limit,
/// which is why there are few.
pub trait Level {
    type Next: Level;
    const IS_LAST: bool = false;
}

pub struct Depth<const DEPTH: u8>;

macro_rules! levels {
    ($($depth:literal $next:literal),*) => {$(
        impl Level for Depth<$depth> {
            type Next = Depth<$next>;
        }
    )*};
}
levels!(0 1, 1 2, 2 3, 3 4);

impl Level for Depth<4> {
    type Next = Self;
    const IS_LAST: bool = true;
}

/// In a `Box`.
pub struct Boxed<C>(PhantomData<C>);
/// With a rule.
pub struct Constrained<C>(PhantomData<C>);
/// An encoding of a recursive type, inside another.
pub struct Deeper<C>(PhantomData<C>);
/// A part of a recursive type that does not lead back to it, and need not be compiled for each level.
pub struct Outermost<C>(PhantomData<C>);

macro_rules! transparent {
    ($($wrapper:ident [$($generics:tt)*] $held:ty => $inner:expr;)*) => {$(
        impl<C: Type> Type for $wrapper<C> {
            const TAG: Tag = C::TAG;
            const TAG_TREE: TagTree = C::TAG_TREE;
        }

        impl<C: Encodes<V>, V, $($generics)*> Encodes<$held> for $wrapper<C> {
            #[inline]
            fn encode<'b, E: Encoder<'b>>(value: &$held, encoder: &mut E, tag: Tag) -> Encoded {
                C::encode($inner(value), encoder, tag)
            }

            fn tag_of(value: &$held) -> Tag {
                C::tag_of($inner(value))
            }
        }
    )*};
}
transparent! {
    Boxed [] Box<V> => Box::as_ref;
    Constrained [R] Checked<V, R> => core::ops::Deref::deref;
    Deeper [] V => core::convert::identity;
    Outermost [] V => core::convert::identity;
}

impl<C: Decodes<V>, V> Decodes<Box<V>> for Boxed<C> {
    // Not inlined, so that the value does not take stack space in the caller, which may recurse.
    #[inline(never)]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<Box<V>> {
        C::decode::<D, L>(decoder, tag).map(Box::new)
    }
}

impl<C: Decodes<V>, V, R: Constraint<Subject = V>> Decodes<Checked<V, R>> for Constrained<C> {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<Checked<V, R>> {
        let checked = Checked::new(C::decode::<D, L>(decoder, tag)?);
        checked.ok_or_else(|| {
            undecodable("a value breaks the constraint of its sort", decoder.codec())
        })
    }
}

impl<C: Decodes<V>, V> Decodes<V> for Deeper<C> {
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        if L::IS_LAST {
            return Err(DecodeError::from_kind(
                DecodeErrorKind::ExceedsMaxParseDepth,
                decoder.codec(),
            ));
        }
        C::decode::<D, L::Next>(decoder, tag)
    }
}

impl<C: Decodes<V>, V> Decodes<V> for Outermost<C> {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        C::decode::<D, Depth<0>>(decoder, tag)
    }
}
