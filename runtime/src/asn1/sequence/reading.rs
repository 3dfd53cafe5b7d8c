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
    /// In BER, the position after the last component read.
    cursor: usize,
    /// In BER, the next tag or the end of the contents, once it has been peeked at.
    ahead: Option<Option<Tag>>,
    turn: Turn,
    level: PhantomData<L>,
}

/// Which of the offered components the current pass reads.
enum Turn {
    /// Every component that is present, in order.
    InOrder,
    /// In BER, when components are out of order: only the one that has the next tag.
    Only(Option<usize>),
    /// In OER, the root components of a value whose extension bit is set.
    Root,
    /// In OER, the additions, with their remaining presence bits.
    Additions(vec::IntoIter<bool>),
}

impl<'d, D: Decoder, L: Level> Fields<'d, D, L> {
    #[inline]
    pub fn new(decoder: &'d mut D, table: &'static Table) -> Decoded<Self> {
        let mut fields = Self {
            decoder,
            table,
            cursor: 0,
            ahead: None,
            turn: Turn::InOrder,
            level: PhantomData,
        };
        if fields.is_ber() && (table.is_set || table.has_second_root()) {
            fields.turn = Turn::Only(None);
        } else if fields.is_oer() && table.insertion_point.is_some() && fields.is_present()? {
            fields.turn = Turn::Root;
        }
        Ok(fields)
    }

    #[inline]
    fn is_ber(&self) -> bool {
        OfDecoder::<D>::BER && is_ber(self.decoder.codec())
    }

    #[inline]
    fn is_oer(&self) -> bool {
        OfDecoder::<D>::OER && is_oer(self.decoder.codec())
    }

    #[inline]
    fn is_present(&mut self) -> Decoded<bool> {
        Ok(decoded(
            self.decoder
                .decode_optional_with_tag::<Nothing>(Nothing::TAG),
        )?
        .is_some())
    }

    #[inline]
    fn read<C: Decodes<V>, V>(&mut self, position: usize, slot: &mut Option<V>) -> Decoded<()> {
        if self.is_ber() {
            self.cursor = position + 1;
            self.ahead = None;
            if slot.is_some() {
                return Err(self.placed(
                    position,
                    undecodable("a SET has this component twice", self.decoder.codec()),
                ));
            }
        }
        match C::decode::<D, L>(self.decoder, self.table.tag_at(position)) {
            Ok(value) => *slot = Some(value),
            Err(error) => return Err(self.placed(position, error)),
        }
        Ok(())
    }

    #[inline]
    fn next_tag(&mut self) -> Decoded<Option<Tag>> {
        match self.ahead {
            Some(known) => Ok(known),
            None => Ok(*self.ahead.insert(next_tag(self.decoder)?)),
        }
    }

    /// In BER, whether a component that may be absent comes now.
    #[inline]
    fn is_next(&mut self, position: usize) -> Decoded<bool> {
        if let Turn::Only(next) = self.turn {
            return Ok(next == Some(position));
        }
        let next = self.next_tag()?.zip(self.table.components.get(position));
        Ok(next.is_some_and(|(tag, component)| has_tag(&component.tags, tag)))
    }

    /// Passes unknown additions over.
    fn next_in_ber(&mut self) -> Decoded<Option<usize>> {
        while let Some(tag) = self.next_tag()? {
            let first = if self.table.is_set { 0 } else { self.cursor };
            // A mandatory component is returned even if the tag is wrong, so that reading it reports the error.
            let is_due =
                |component: &Component| component.role == Role::Mandatory && !self.table.is_set;
            let is_it = |component: &Component| {
                component.role != Role::Group && has_tag(&component.tags, tag)
            };
            let mut rest = self.table.components.iter().enumerate().skip(first);
            let found = rest.find(|(_, component)| is_it(component) || is_due(component));
            let position = found.map(|(position, _)| position);
            let is_known = found.is_some_and(|(_, component)| is_it(component));
            if !is_known && self.may_be_later_addition(position, is_it) {
                decoded(self.decoder.decode_any(Tag::EOC))?;
                self.ahead = None;
                continue;
            }
            let unknown = || DecodeError::unknown_field(first, tag, self.decoder.codec());
            return position.map(Some).ok_or_else(unknown);
        }
        Ok(None)
    }

    /// `due` is the next mandatory component. An addition cannot have the tag of an optional one just before it.
    #[cold]
    fn may_be_later_addition(
        &self,
        due: Option<usize>,
        is_it: impl Fn(&Component) -> bool,
    ) -> bool {
        let Some(insertion_point) = self.table.insertion_point else {
            return false;
        };
        let before = self.table.components.iter().take(insertion_point).rev();
        let mut optional = before.take_while(|component| component.role != Role::Mandatory);
        let is_there =
            self.cursor <= insertion_point && due.is_none_or(|due| due >= insertion_point);
        self.table.is_set || is_there && !optional.any(is_it)
    }

    /// In OER, whether the next addition is there. `None` past the last that the peer knows.
    fn has_addition(&mut self) -> Decoded<Option<bool>> {
        if let Turn::Root = self.turn {
            let (octets, count) = read_bits(self.decoder, Tag::BIT_STRING, &Constraints::NONE)?;
            self.turn = Turn::Additions(unpacked(&octets, count).into_iter());
        }
        Ok(match &mut self.turn {
            Turn::Additions(presence) => presence.next(),
            _ => None,
        })
    }

    fn name(&self, position: usize) -> &'static str {
        self.table
            .components
            .get(position)
            .map_or("", |component| component.name)
    }

    #[cold]
    fn placed(&self, position: usize, error: DecodeError) -> DecodeError {
        DecodeError::field_error(self.name(position), error, self.decoder.codec())
    }
}

impl<D: Decoder, L: Level> Reader for Fields<'_, D, L> {
    #[inline]
    fn mandatory<C: Decodes<V>, V>(
        &mut self,
        position: usize,
        slot: &mut Option<V>,
    ) -> Decoded<()> {
        match self.turn {
            Turn::Only(next) if self.is_ber() && next != Some(position) => Ok(()),
            _ => self.read::<C, V>(position, slot),
        }
    }

    #[inline]
    fn optional<C: Decodes<V>, V>(&mut self, position: usize, slot: &mut Option<V>) -> Decoded<()> {
        let is_there = if self.is_ber() {
            self.is_next(position)?
        } else {
            self.is_present()?
        };
        if is_there {
            self.read::<C, V>(position, slot)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn addition<C: Decodes<V>, N: Decodes<V>, V>(
        &mut self,
        position: usize,
        slot: &mut Option<V>,
    ) -> Decoded<()> {
        self.member::<C, V>(position, slot)?;
        self.group::<C, N, V>(position, slot)
    }

    #[inline]
    fn group<C: Decodes<V>, N: Decodes<V>, V>(
        &mut self,
        position: usize,
        slot: &mut Option<V>,
    ) -> Decoded<()> {
        let codec = self.decoder.codec();
        // In PER rasn knows which additions are there, and passes the unknown ones over.
        let value = if OfDecoder::<D>::PER && is_per(codec) {
            let addition = self.decoder.decode_extension_addition::<Held<C, V, L>>();
            decoded(addition).map(|held| held.map(|held| held.0))
        } else if OfDecoder::<D>::OER && is_oer(codec) && self.has_addition()? == Some(true) {
            let octets = read_octets(self.decoder, Tag::OCTET_STRING, &Constraints::NONE)?;
            decode_whole::<OerOf<OfDecoder<D::AnyDecoder<0, 0>>>, N, V, L>(codec, &octets).map(Some)
        } else {
            return Ok(());
        };
        *slot = value.map_err(|error| self.placed(position, error))?;
        Ok(())
    }

    #[inline]
    fn member<C: Decodes<V>, V>(&mut self, position: usize, slot: &mut Option<V>) -> Decoded<()> {
        if OfDecoder::<D>::BER && self.is_ber() && self.is_next(position)? {
            return self.read::<C, V>(position, slot);
        }
        Ok(())
    }

    #[inline]
    fn is_done(&mut self) -> Decoded<bool> {
        // rasn rejects any contents that are left unread.
        let may_go_on = self.table.is_set || self.table.insertion_point.is_some();
        if self.is_ber() && may_go_on && self.next_tag()?.is_some() {
            let next = self.next_in_ber()?;
            self.turn = Turn::Only(next);
            return Ok(next.is_none());
        }
        while self.is_oer()
            && let Some(is_there) = self.has_addition()?
        {
            if is_there {
                read_octets(self.decoder, Tag::OCTET_STRING, &Constraints::NONE)?;
            }
        }
        Ok(true)
    }

    #[inline]
    fn required<V>(&self, position: usize, slot: Option<V>) -> Decoded<V> {
        slot.ok_or_else(|| DecodeError::missing_field(self.name(position), self.decoder.codec()))
    }

    fn open(&self, value: &mut impl ObjectSet, selected: Option<usize>) -> Decoded<()> {
        nested::open::<OfDecoder<D::AnyDecoder<0, 0>>, L, _>(value, selected, self.decoder.codec())
    }
}
