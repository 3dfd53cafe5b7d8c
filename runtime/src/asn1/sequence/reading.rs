//! Which component comes next, in each family of rules.

use super::{Component, Reader, Role, Table};
use crate::asn1::adapters::{Held, Nothing, next_tag};
use crate::asn1::errors::{decoded, undecodable};
use crate::asn1::nested::{self, ObjectSet};
use crate::asn1::rules::{Families, OerOf, OfDecoder, decode_whole, is_ber, is_oer, is_per};
use crate::asn1::strings::{read_bits, read_octets, unpacked};
use crate::asn1::tags::has_tag;
use crate::asn1::{Decoded, Decodes, Level};
use alloc::vec;
use core::marker::PhantomData;
use rasn::Decoder;
use rasn::de::Error as _;
use rasn::error::DecodeError;
use rasn::types::{AsnType, Constraints, Tag};

pub(super) struct Fields<'d, D, L> {
    decoder: &'d mut D,
    table: &'static Table,
    /// Past the component that was given last.
    cursor: usize,
    phase: Phase,
    level: PhantomData<L>,
}

enum Phase {
    Start,
    Root { has_additions: bool },
    /// In OER, with the bits that tell which of the rest are there.
    Additions(vec::IntoIter<bool>),
}

impl<'d, D: Decoder, L> Fields<'d, D, L> {
    #[inline]
    pub fn new(decoder: &'d mut D, table: &'static Table) -> Self {
        Self { decoder, table, cursor: 0, phase: Phase::Start, level: PhantomData }
    }

    fn is_present(&mut self) -> Decoded<bool> {
        Ok(decoded(self.decoder.decode_optional_with_tag::<Nothing>(Nothing::TAG))?.is_some())
    }

    fn next_in_ber(&mut self) -> Decoded<Option<usize>> {
        while let Some(tag) = next_tag(self.decoder)? {
            let first = if self.table.is_set { 0 } else { self.cursor };
            // One that must come next is given too, and says what is wrong with the tag.
            let is_due = |component: &Component| component.role == Role::Mandatory && !self.table.is_set;
            let is_it = |component: &Component| component.role != Role::Group && has_tag(&component.tags, tag);
            let mut cursor = first;
            let found = self.table.advance(&mut cursor, |component| is_it(component) || is_due(component));
            let is_known = found.is_some_and(|position| is_it(&self.table.components[position]));
            if !is_known && self.may_be_later_addition(found, is_it) {
                decoded(self.decoder.decode_any(Tag::EOC))?;
                continue;
            }
            self.cursor = cursor;
            let unknown = || DecodeError::unknown_field(first, tag, self.decoder.codec());
            return found.map(Some).ok_or_else(unknown);
        }
        Ok(None)
    }

    /// `due` is the next mandatory component. An addition cannot have the tag of an optional one just before it.
    #[cold]
    fn may_be_later_addition(&self, due: Option<usize>, is_it: impl Fn(&Component) -> bool) -> bool {
        let Some(insertion_point) = self.table.insertion_point else {
            return false;
        };
        let before = self.table.components.iter().take(insertion_point).rev();
        let mut optional = before.take_while(|component| component.role != Role::Mandatory);
        let is_there = self.cursor <= insertion_point && due.is_none_or(|due| due >= insertion_point);
        self.table.is_set || is_there && !optional.any(is_it)
    }

    fn next_in_root(&mut self) -> Decoded<Option<usize>> {
        while let Some(position) = self.table.advance(&mut self.cursor, Component::is_root) {
            if self.table.components[position].role == Role::Mandatory || self.is_present()? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// rasn knows which additions are there, and passes the unknown ones over.
    fn next_in_per(&mut self) -> Decoded<Option<usize>> {
        if let Phase::Start = self.phase {
            match self.next_in_root()? {
                None if self.table.insertion_point.is_some() => self.cursor = 0,
                next => return Ok(next),
            }
            self.phase = Phase::Root { has_additions: true };
        }
        Ok(self.table.advance(&mut self.cursor, Component::is_numbered_addition))
    }

    fn next_in_oer(&mut self) -> Decoded<Option<usize>> {
        loop {
            match &mut self.phase {
                Phase::Start => {
                    let has_additions = self.table.insertion_point.is_some() && self.is_present()?;
                    self.phase = Phase::Root { has_additions };
                }
                Phase::Root { has_additions: false } => return self.next_in_root(),
                Phase::Root { has_additions: true } => {
                    if let Some(position) = self.next_in_root()? {
                        return Ok(Some(position));
                    }
                    let (octets, count) = read_bits(self.decoder, Tag::BIT_STRING, &Constraints::NONE)?;
                    self.phase = Phase::Additions(unpacked(&octets, count).into_iter());
                    self.cursor = 0;
                }
                Phase::Additions(presence) => {
                    let known = self.table.advance(&mut self.cursor, Component::is_numbered_addition);
                    match (presence.next(), known) {
                        (None, _) => return Ok(None),
                        (Some(true), Some(position)) => return Ok(Some(position)),
                        (Some(true), None) => _ = read_octets(self.decoder, Tag::OCTET_STRING, &Constraints::NONE)?,
                        (Some(false), _) => {}
                    }
                }
            }
        }
    }

    fn name(&self, position: usize) -> &'static str {
        self.table.components.get(position).map_or("", |component| component.name)
    }

    /// The error, as one of the component that is being read.
    #[cold]
    fn placed(&self, error: DecodeError) -> DecodeError {
        DecodeError::field_error(self.name(self.cursor.wrapping_sub(1)), error, self.decoder.codec())
    }
}

impl<D: Decoder, L: Level> Reader for Fields<'_, D, L> {
    #[inline(never)]
    fn next(&mut self) -> Decoded<Option<usize>> {
        let codec = self.decoder.codec();
        if OfDecoder::<D>::BER && is_ber(codec) {
            self.next_in_ber()
        } else if OfDecoder::<D>::OER && is_oer(codec) {
            self.next_in_oer()
        } else {
            self.next_in_per()
        }
    }

    // Each component has a frame of its own, so that a recursive record's stays small.
    #[inline(never)]
    fn read<C: Decodes<V>, V>(&mut self, slot: &mut Option<V>) -> Decoded<()> {
        if slot.is_some() {
            return Err(self.placed(undecodable("a SET has this component twice", self.decoder.codec())));
        }
        match C::decode::<D, L>(self.decoder, self.table.tag_before(self.cursor)) {
            Ok(value) => *slot = Some(value),
            Err(error) => return Err(self.placed(error)),
        }
        Ok(())
    }

    #[inline(never)]
    fn read_addition<C: Decodes<V>, N: Decodes<V>, V>(&mut self, slot: &mut Option<V>) -> Decoded<()> {
        let codec = self.decoder.codec();
        let value = if OfDecoder::<D>::PER && is_per(codec) {
            let addition = self.decoder.decode_extension_addition::<Held<C, V, L>>();
            decoded(addition).map(|held| held.map(|held| held.0))
        } else if OfDecoder::<D>::OER && is_oer(codec) {
            let octets = read_octets(self.decoder, Tag::OCTET_STRING, &Constraints::NONE)?;
            decode_whole::<OerOf<OfDecoder<D::AnyDecoder<0, 0>>>, N, V, L>(codec, &octets).map(Some)
        } else if OfDecoder::<D>::BER {
            return self.read::<C, V>(slot);
        } else {
            Ok(None)
        };
        *slot = value.map_err(|error| self.placed(error))?;
        Ok(())
    }

    #[inline]
    fn required<V>(&self, position: usize, slot: Option<V>) -> Decoded<V> {
        slot.ok_or_else(|| DecodeError::missing_field(self.name(position), self.decoder.codec()))
    }

    fn open(&self, value: &mut impl ObjectSet, selected: Option<usize>) -> Decoded<()> {
        nested::open::<OfDecoder<D::AnyDecoder<0, 0>>, L, _>(value, selected, self.decoder.codec())
    }
}
