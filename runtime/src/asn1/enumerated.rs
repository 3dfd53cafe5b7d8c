//! ENUMERATED.

use super::errors::{decoded, encoded};
use super::extents::{Between, Extensible, Extent};
use super::{Decoded, Decodes, Encoded, Encodes, Level, Type};
use crate::Ordinal;
use core::fmt::Debug;
use rasn::error::DecodeError;
use rasn::types::constraints::{self, Bounded, Constraint, Value};
use rasn::types::{self, AsnType, Constraints, Identifier, Tag};
use rasn::{Codec, Decoder, Encoder};

pub trait Literals: Ordinal + PartialEq + Debug + 'static {
    /// Those of the root by their numbers, and then the additions.
    const ORDER: &'static [Self];
    const ADDITIONS: Option<usize> = None;

    fn number(self) -> i64;
}

pub struct Enumerated;

/// Implements rasn's `Enumerated` by overriding its methods to use our tables. rasn does not read its own
/// tables directly.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Literal<V>(V);

impl<V: Literals> Literal<V> {
    const ROOT: usize = match V::ADDITIONS {
        Some(additions) => V::ORDER.len() - additions,
        None => V::ORDER.len(),
    };
    const INDEXES: Constraints = {
        let indexes = Value::new(Bounded::const_new(0, Self::ROOT as i128 - 1));
        Constraints::new(&[Constraint::Value(constraints::Extensible::new(indexes))])
    };

    fn index(self) -> usize {
        let declared = self.0.position();
        match V::ORDER.get(declared) {
            Some(literal) if *literal == self.0 => declared,
            _ => V::ORDER
                .iter()
                .position(|literal| *literal == self.0)
                .unwrap_or(0),
        }
    }

    /// Whether the index is large enough to need octet alignment, which rasn omits (X.691, 14.2).
    fn needs_aligning(codec: Codec) -> bool {
        Self::ROOT >= 256 && codec == Codec::Aper
    }
}

impl<V> AsnType for Literal<V> {
    const TAG: Tag = Tag::ENUMERATED;
}

impl<V: Literals> types::Enumerated for Literal<V> {
    const VARIANTS: &'static [Self] = &[];
    const EXTENDED_VARIANTS: Option<&'static [Self]> = match V::ADDITIONS {
        Some(_) => Some(&[]),
        None => None,
    };
    const DISCRIMINANTS: &'static [(Self, isize)] = &[];
    const EXTENDED_DISCRIMINANTS: Option<&'static [(Self, isize)]> = None;
    const IDENTIFIERS: &'static [&'static str] = &[];

    fn variance() -> usize {
        Self::ROOT
    }

    fn is_extended_variant(&self) -> bool {
        self.index() >= Self::ROOT
    }

    fn enumeration_index(&self) -> usize {
        self.index().checked_sub(Self::ROOT).unwrap_or(self.index())
    }

    fn discriminant(&self) -> isize {
        self.0.number() as isize
    }

    fn from_discriminant(number: isize) -> Option<Self> {
        let mut literals = V::ORDER.iter().copied();
        literals
            .find(|literal| literal.number() == number as i64)
            .map(Self)
    }

    fn from_enumeration_index(index: usize) -> Option<Self> {
        V::ORDER
            .get(index)
            .filter(|_| index < Self::ROOT)
            .copied()
            .map(Self)
    }

    fn from_extended_enumeration_index(index: usize) -> Option<Self> {
        V::ORDER
            .get(index.checked_add(Self::ROOT)?)
            .copied()
            .map(Self)
    }
}

impl Type for Enumerated {
    const TAG: Tag = Tag::ENUMERATED;
}

impl<V: Literals> Decodes<V> for Enumerated {
    #[inline]
    fn decode<D: Decoder, L: Level>(decoder: &mut D, tag: Tag) -> Decoded<V> {
        if !Literal::<V>::needs_aligning(decoder.codec()) {
            return Ok(decoded(decoder.decode_enumerated::<Literal<V>>(tag))?.0);
        }
        let is_addition = V::ADDITIONS.is_some() && decoded(decoder.decode_bool(tag))?;
        let (first, indexes) = match is_addition {
            true => (Literal::<V>::ROOT, &Extensible::<Between<0, 63>>::VALUE),
            false => (0, &Literal::<V>::INDEXES),
        };
        let index: u32 = decoded(decoder.decode_integer(tag, indexes))?;
        let literal = V::ORDER.get(first.saturating_add(index as usize)).copied();
        literal.ok_or_else(|| {
            DecodeError::enumeration_index_not_found(index as usize, is_addition, Codec::Aper)
        })
    }
}

impl<V: Literals> Encodes<V> for Enumerated {
    fn encode<'b, E: Encoder<'b>>(value: &V, encoder: &mut E, tag: Tag) -> Encoded {
        let literal = Literal(*value);
        if !Literal::<V>::needs_aligning(encoder.codec()) || literal.index() >= Literal::<V>::ROOT {
            return encoded(encoder.encode_enumerated(tag, &literal, Identifier::EMPTY));
        }
        if V::ADDITIONS.is_some() {
            encoded(encoder.encode_bool(tag, false, Identifier::EMPTY))?;
        }
        encoded(encoder.encode_integer(
            tag,
            &Literal::<V>::INDEXES,
            &literal.index(),
            Identifier::EMPTY,
        ))
    }
}
