//! `insertSubscriberData` and `deleteSubscriberData` (TS 29.002 clause 17.7.1).

use super::ber::{Codec, Element, Field, Tag};
use super::{Ber, Error, ExtSsInfo};
use crate::{BasicService, SsCode};
use alloc::vec::Vec;

/// `SubscriberStatus`.
pub(super) const SERVICE_GRANTED: i64 = 0;
pub(super) const OPERATOR_DETERMINED_BARRING: i64 = 1;

/// `ODB-GeneralData`: the categories of operator determined barring, with category 0 in the highest bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OdbGeneralData(pub u32);

impl OdbGeneralData {
    /// `ss-AccessBarred`, the only category that the sheets know.
    pub const SS_ACCESS_BARRED: Self = Self(1 << (31 - 5));
}

impl Codec for OdbGeneralData {
    fn has_tag(tag: Tag) -> bool {
        tag == Tag::BIT_STRING
    }

    fn read(element: &Element) -> Result<Self, Error> {
        let contents = element.octets()?;
        let Some((unused @ 0..8, octets @ [_, ..])) = contents.split_first() else {
            return Err(Error::Mistyped);
        };
        let mut padded = [0; 4];
        let used = padded.get_mut(..octets.len()).ok_or(Error::Mistyped)?;
        used.copy_from_slice(octets);
        if let Some(last) = used.last_mut() {
            *last &= u8::MAX << unused;
        }
        Ok(Self(u32::from_be_bytes(padded)))
    }

    fn write(&self, tag: Option<Tag>) -> Result<Element, Error> {
        let none_unused = [0];
        let contents = [&none_unused[..], &self.0.to_be_bytes()].concat();
        Element::of_octets(tag.unwrap_or(Tag::BIT_STRING), &contents)
    }
}

sequence! {
    /// `ODB-Data`.
    OdbData {
        /// The categories that hold in any network.
        general: OdbGeneralData,
    }
}

sequence! {
    /// `InsertSubscriberDataArg`, with the fields that bear on supplementary services.
    InsertSubscriberDataArg {
        /// In swapped BCD. It is left out during a location update.
        imsi: Option<Vec<u8>> = 0,
        /// 0 is `serviceGranted`, and 1 `operatorDeterminedBarring`.
        subscriber_status: Option<i64> = 3,
        /// The bearer services that are added, each an `Ext-BearerServiceCode`.
        bearer_services: Option<Vec<Vec<u8>>> = 4,
        /// The teleservices that are added, each an `Ext-TeleserviceCode`.
        teleservices: Option<Vec<Vec<u8>>> = 6,
        /// The supplementary services that are new or have changed.
        provisioned_ss: Option<Vec<ExtSsInfo>> = 7,
        /// What the operator bars.
        odb_data: Option<OdbData> = 8,
    }
}

sequence! {
    /// `InsertSubscriberDataRes`: what a VLR does not support, and has discarded.
    InsertSubscriberDataRes {
        /// Each an `Ext-TeleserviceCode`.
        teleservices: Option<Vec<Vec<u8>>> = 1,
        /// Each an `Ext-BearerServiceCode`.
        bearer_services: Option<Vec<Vec<u8>>> = 2,
        /// Supplementary services.
        services: Option<Vec<SsCode>> = 3,
        /// Categories of operator determined barring.
        odb_general_data: Option<OdbGeneralData> = 4,
    }
}

impl InsertSubscriberDataRes {
    pub(crate) fn add_service(&mut self, code: SsCode) {
        let services = self.services.get_or_insert_default();
        if !services.contains(&code) {
            services.push(code);
        }
    }
}

sequence! {
    /// `DeleteSubscriberDataArg`, with the fields that bear on supplementary services.
    DeleteSubscriberDataArg {
        /// In swapped BCD.
        imsi: Vec<u8> = 0,
        /// The basic services that are withdrawn.
        basic_services: Option<Vec<BasicService>> = 1,
        /// The supplementary services that are withdrawn.
        services: Option<Vec<SsCode>> = 2,
    }
}

/// An operation from the HLR to a VLR or an SGSN. It has no IMSI until the host adds one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataChange {
    /// `insertSubscriberData`.
    Insert(InsertSubscriberDataArg),
    /// `deleteSubscriberData`.
    Delete(DeleteSubscriberDataArg),
}

impl DataChange {
    /// The code of the operation.
    pub fn operation(&self) -> i64 {
        match self {
            Self::Insert(_) => 7,
            Self::Delete(_) => 8,
        }
    }

    /// For this IMSI, in swapped BCD. Only the inserts of a location update go without one.
    #[must_use]
    pub fn with_imsi(mut self, imsi: &[u8]) -> Self {
        match &mut self {
            Self::Insert(argument) => argument.imsi = Some(imsi.into()),
            Self::Delete(argument) => argument.imsi = imsi.into(),
        }
        self
    }

    /// The operation's argument in BER.
    ///
    /// # Errors
    /// If a delete has no IMSI, or `rasn` refuses a value.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        match self {
            Self::Insert(argument) => argument.encode(),
            Self::Delete(argument) if argument.imsi.is_empty() => Err(Error::Mistyped),
            Self::Delete(argument) => argument.encode(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn barring_categories_are_read_at_any_length_and_without_unused_bits() {
        let read = OdbGeneralData::decode;
        assert_eq!(
            read(b"\x03\x03\x01\x04\x01"),
            Ok(OdbGeneralData::SS_ACCESS_BARRED)
        );
        assert_eq!(
            read(b"\x03\x05\x00\x80\x00\x00\x01"),
            Ok(OdbGeneralData(0x8000_0001))
        );
        assert_eq!(
            read(b"\x03\x06\x00\x00\x00\x00\x00\x00"),
            Err(Error::Mistyped)
        );
        assert_eq!(read(b"\x03\x02\x08\x00"), Err(Error::Mistyped));
    }
}
