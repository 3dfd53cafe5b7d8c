//! The order in which each family of rules has the components.

use super::{Component, Role, Table, Writer};
use crate::asn1::adapters::{Lent, Nothing};
use crate::asn1::errors::{encoded, unencodable};
use crate::asn1::nested::{self, ObjectSet};
use crate::asn1::rules::{Families, OerOf, OfEncoder, encode_whole, is_ber, is_canonical_ber, is_oer, is_per};
use crate::asn1::strings::{write_bits, write_octets};
use crate::asn1::{Encoded, Encodes, SentDefaults};
use alloc::vec::Vec;
use core::marker::PhantomData;
use rasn::Encoder;
use rasn::error::EncodeError;
use rasn::types::{AsnType, Constraints, Identifier, Tag};

pub(super) struct Fields<'e, 'b, E> {
    encoder: &'e mut E,
    table: &'static Table,
    /// Past the component that was given last.
    cursor: usize,
    is_second_pass: bool,
    /// In OER those that are there, each with its number, until the root has been written.
    additions: Vec<(usize, Vec<u8>)>,
    addition_count: usize,
    buffer: PhantomData<&'b ()>,
}

impl<'e, 'b, E: Encoder<'b>> Fields<'e, 'b, E> {
    #[inline]
    pub fn new(encoder: &'e mut E, table: &'static Table) -> Self {
        Self {
            encoder,
            table,
            cursor: 0,
            is_second_pass: false,
            additions: Vec::new(),
            addition_count: 0,
            buffer: PhantomData,
        }
    }

    fn write_presence(&mut self, is_present: bool) -> Encoded {
        match is_present {
            true => encoded(self.encoder.encode_some_with_tag(Nothing::TAG, &Nothing, Identifier::EMPTY)),
            false => encoded(self.encoder.encode_none_with_tag(Nothing::TAG, Identifier::EMPTY)),
        }
    }

    fn next_in_per(&mut self) -> Option<usize> {
        if !self.is_second_pass {
            match self.table.advance(&mut self.cursor, Component::is_root) {
                None if self.table.insertion_point.is_some() => self.cursor = 0,
                next => return next,
            }
            self.is_second_pass = true;
        }
        self.table.advance(&mut self.cursor, Component::is_numbered_addition)
    }

    /// The additions are encoded first, since the first bit tells whether there are any.
    fn next_in_oer(&mut self) -> Result<Option<usize>, EncodeError> {
        if !self.is_second_pass && self.table.insertion_point.is_some() {
            if let Some(position) = self.table.advance(&mut self.cursor, Component::is_numbered_addition) {
                self.addition_count += 1;
                return Ok(Some(position));
            }
            self.write_presence(!self.additions.is_empty())?;
            self.is_second_pass = true;
            self.cursor = 0;
        }
        let next = self.table.advance(&mut self.cursor, Component::is_root);
        if next.is_none() && !self.additions.is_empty() {
            let is_present = |number: usize| self.additions.iter().any(|(present, _)| *present == number);
            let presence: Vec<bool> = (1..=self.addition_count).map(is_present).collect();
            write_bits(self.encoder, Tag::BIT_STRING, &Constraints::NONE, &presence)?;
            for (_, octets) in &self.additions {
                write_octets(self.encoder, Tag::OCTET_STRING, &Constraints::NONE, octets)?;
            }
        }
        Ok(next)
    }

    /// Notes whether the component that is being written is there.
    fn begin(&mut self, is_present: bool) -> Encoded {
        let codec = self.encoder.codec();
        match self.table.components.get(self.cursor.wrapping_sub(1)).map(|component| component.role) {
            Some(Role::Mandatory) if !is_present => {
                Err(unencodable("a group of additions lacks a mandatory component", codec))
            }
            Some(Role::Optional) if !is_ber(codec) => self.write_presence(is_present),
            _ => Ok(()),
        }
    }
}

impl<'b, E: Encoder<'b>> Writer for Fields<'_, 'b, E> {
    #[inline(never)]
    fn next(&mut self) -> Result<Option<usize>, EncodeError> {
        let codec = self.encoder.codec();
        if OfEncoder::<E>::BER && is_ber(codec) {
            Ok(self.table.advance(&mut self.cursor, |component| component.role != Role::Group))
        } else if OfEncoder::<E>::OER && is_oer(codec) {
            self.next_in_oer()
        } else {
            Ok(self.next_in_per())
        }
    }

    #[inline]
    fn write<C: Encodes<V>, V>(&mut self, value: Option<&V>) -> Encoded {
        self.begin(value.is_some())?;
        value.map_or(Ok(()), |value| C::encode(value, self.encoder, self.table.tag_before(self.cursor)))
    }

    fn write_addition<C: Encodes<V>, V>(&mut self, value: Option<&V>) -> Encoded {
        let codec = self.encoder.codec();
        if OfEncoder::<E>::PER && is_per(codec) {
            let lent = value.map(Lent::<C, V>::of);
            encoded(self.encoder.encode_extension_addition(C::TAG, &Constraints::NONE, lent, Identifier::EMPTY))
        } else if OfEncoder::<E>::OER && is_oer(codec) {
            if let Some(value) = value {
                let octets = encode_whole::<OerOf<OfEncoder<E::AnyEncoder<'b, 0, 0>>>, C, V>(codec, value)?;
                self.additions.push((self.addition_count, octets));
            }
            Ok(())
        } else if OfEncoder::<E>::BER {
            self.write::<C, V>(value)
        } else {
            Ok(())
        }
    }

    fn repeats(&self, sent: SentDefaults, number: u32) -> bool {
        // rasn's OER is always the canonical one.
        let codec = self.encoder.codec();
        sent.has(number) && !is_canonical_ber(codec) && !is_oer(codec)
    }

    fn check(&self, value: &impl ObjectSet, selected: Option<usize>) -> Encoded {
        nested::check_selected(value, selected, self.encoder.codec())
    }
}
