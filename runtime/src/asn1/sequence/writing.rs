//! The order in which each family of rules has the components.

use super::{Table, Writer};
use crate::asn1::adapters::{Borrowed, Nothing};
use crate::asn1::errors::{encoded, unencodable};
use crate::asn1::nested::{self, ObjectSet};
use crate::asn1::rules::{
    Families, OerOf, OfEncoder, encode_whole, is_ber, is_canonical_ber, is_oer, is_per,
};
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
    is_first_pass: bool,
    /// In OER, each addition's encoding if it is present, kept until the root has been written.
    additions: Vec<Option<Vec<u8>>>,
    buffer: PhantomData<&'b ()>,
}

impl<'e, 'b, E: Encoder<'b>> Fields<'e, 'b, E> {
    #[inline]
    pub fn new(encoder: &'e mut E, table: &'static Table) -> Self {
        Self {
            encoder,
            table,
            is_first_pass: true,
            additions: Vec::new(),
            buffer: PhantomData,
        }
    }

    #[inline]
    fn is_ber(&self) -> bool {
        OfEncoder::<E>::BER && is_ber(self.encoder.codec())
    }

    #[inline]
    fn is_oer(&self) -> bool {
        OfEncoder::<E>::OER && is_oer(self.encoder.codec())
    }

    /// Whether a root component is written in this pass. The second pass writes those that follow the additions
    /// in BER, and all of them in OER, whose first bit depends on whether there are any additions.
    #[inline]
    fn is_due(&self, position: usize) -> bool {
        match self.table.insertion_point {
            Some(insertion_point) if self.is_ber() => {
                self.is_first_pass == (position < insertion_point)
            }
            Some(_) if self.is_oer() => !self.is_first_pass,
            _ => true,
        }
    }

    #[inline]
    fn write_presence(&mut self, is_present: bool) -> Encoded {
        match is_present {
            true => encoded(self.encoder.encode_some_with_tag(
                Nothing::TAG,
                &Nothing,
                Identifier::EMPTY,
            )),
            false => encoded(
                self.encoder
                    .encode_none_with_tag(Nothing::TAG, Identifier::EMPTY),
            ),
        }
    }

    fn end_pass_in_oer(&mut self) -> Encoded {
        let has_additions = self.additions.iter().any(Option::is_some);
        if self.is_first_pass {
            return self.write_presence(has_additions);
        }
        if has_additions {
            let presence: Vec<bool> = self.additions.iter().map(Option::is_some).collect();
            write_bits(self.encoder, Tag::BIT_STRING, &Constraints::NONE, &presence)?;
            for octets in self.additions.iter().flatten() {
                write_octets(self.encoder, Tag::OCTET_STRING, &Constraints::NONE, octets)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn write<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded {
        match value {
            Some(value) => C::encode(value, self.encoder, self.table.tag_at(position)),
            None => Ok(()),
        }
    }
}

impl<'b, E: Encoder<'b>> Writer for Fields<'_, 'b, E> {
    #[inline]
    fn mandatory<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded {
        if value.is_none() {
            return Err(unencodable(
                "a group of additions lacks a mandatory component",
                self.encoder.codec(),
            ));
        }
        self.write::<C, V>(position, value.filter(|_| self.is_due(position)))
    }

    #[inline]
    fn optional<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded {
        if !self.is_due(position) {
            return Ok(());
        }
        if !self.is_ber() {
            self.write_presence(value.is_some())?;
        }
        self.write::<C, V>(position, value)
    }

    #[inline]
    fn addition<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded {
        self.member::<C, V>(position, value)?;
        self.group::<C, V>(position, value)
    }

    #[inline]
    fn group<C: Encodes<V>, V>(&mut self, _: usize, value: Option<&V>) -> Encoded {
        let codec = self.encoder.codec();
        if OfEncoder::<E>::PER && is_per(codec) {
            let lent = value.map(Borrowed::<C, V>::of);
            encoded(self.encoder.encode_extension_addition(
                C::TAG,
                &Constraints::NONE,
                lent,
                Identifier::EMPTY,
            ))?;
        } else if OfEncoder::<E>::OER && is_oer(codec) && self.is_first_pass {
            let encode = |value| {
                encode_whole::<OerOf<OfEncoder<E::AnyEncoder<'b, 0, 0>>>, C, V>(codec, value)
            };
            self.additions.push(value.map(encode).transpose()?);
        }
        Ok(())
    }

    #[inline]
    fn member<C: Encodes<V>, V>(&mut self, position: usize, value: Option<&V>) -> Encoded {
        if OfEncoder::<E>::BER && self.is_ber() && self.is_first_pass {
            return self.write::<C, V>(position, value);
        }
        Ok(())
    }

    #[inline]
    fn is_done(&mut self) -> Result<bool, EncodeError> {
        if self.is_oer() && self.table.insertion_point.is_some() {
            self.end_pass_in_oer()?;
        } else if !(self.is_ber() && self.table.has_second_root()) {
            return Ok(true);
        }
        Ok(!core::mem::replace(&mut self.is_first_pass, false))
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
