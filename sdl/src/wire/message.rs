//! The messages that carry components over the radio (TS 24.080 clause 2).

use super::{Component, Error};
use alloc::vec::Vec;

/// The protocol discriminator of supplementary services.
const PROTOCOL: u8 = 0xb;
/// In a transaction identifier: the message goes to the side that began.
const TO_ORIGINATOR: u8 = 0x8;
/// As the value of a transaction identifier: another octet holds it.
const EXTENDED: u8 = 0x7;
const CAUSE: u8 = 0x08;
const FACILITY: u8 = 0x1c;
const SS_VERSION: u8 = 0x7f;

/// The type of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessageKind {
    /// It begins a transaction.
    Register = 0x3b,
    /// It goes on with one.
    Facility = 0x3a,
    /// It ends one.
    ReleaseComplete = 0x2a,
}

/// A message of a call independent transaction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// Its type.
    pub kind: MessageKind,
    /// The four bits of the transaction identifier, with its flag.
    pub transaction: u8,
    /// The octet that follows an identifier of the value 7.
    pub transaction_extension: Option<u8>,
    /// The two bits in which a handset numbers what it sends.
    pub sequence: u8,
    /// The encoded components, for [`Component::decode`] or a dialogue. Any bytes that cannot be split are the
    /// last one.
    pub components: Vec<Vec<u8>>,
    /// In a handset's REGISTER: 0 is phase 2.
    pub ss_version: Option<u8>,
    /// In RELEASE COMPLETE: the contents of a TS 24.008 cause.
    pub cause: Option<Vec<u8>>,
}

fn octet(bytes: &mut &[u8]) -> Result<u8, Error> {
    bytes.split_off_first().copied().ok_or(Error::Malformed)
}

/// A value after its length.
fn value<'a>(bytes: &mut &'a [u8]) -> Result<&'a [u8], Error> {
    let length = usize::from(octet(bytes)?);
    bytes.split_off(..length).ok_or(Error::Malformed)
}

fn put(bytes: &mut Vec<u8>, tag: Option<u8>, value: &[u8]) -> Result<(), Error> {
    bytes.extend(tag);
    bytes.push(value.len().try_into().map_err(|_| Error::TooLong)?);
    bytes.extend(value);
    Ok(())
}

impl Message {
    /// # Errors
    /// If the component cannot be encoded.
    pub fn new(
        kind: MessageKind,
        transaction: u8,
        component: Option<&Component>,
    ) -> Result<Self, Error> {
        let component = component.map(Component::encode).transpose()?;
        Ok(Self {
            kind,
            transaction,
            transaction_extension: None,
            sequence: 0,
            components: component.into_iter().collect(),
            ss_version: None,
            cause: None,
        })
    }

    /// A message of the same transaction, in the other direction.
    ///
    /// # Errors
    /// If the component cannot be encoded.
    pub fn answer(&self, kind: MessageKind, component: Option<&Component>) -> Result<Self, Error> {
        Ok(Self {
            transaction_extension: self.transaction_extension,
            ..Self::new(kind, self.transaction ^ TO_ORIGINATOR, component)?
        })
    }

    /// Decodes a message. Unknown and repeated elements are ignored.
    ///
    /// # Errors
    ///
    /// If it is truncated, of another protocol or type, or lacks a mandatory Facility.
    pub fn decode(mut bytes: &[u8]) -> Result<Self, Error> {
        let first = octet(&mut bytes)?;
        let transaction = first >> 4;
        let is_extended = transaction & EXTENDED == EXTENDED;
        let transaction_extension = is_extended.then(|| octet(&mut bytes)).transpose()?;
        let type_octet = octet(&mut bytes)?;
        let kinds = [
            MessageKind::Register,
            MessageKind::Facility,
            MessageKind::ReleaseComplete,
        ];
        let kind = kinds
            .into_iter()
            .find(|message_kind| *message_kind as u8 == type_octet & 0x3f);
        let kind = kind
            .filter(|_| first & 0xf == PROTOCOL)
            .ok_or(Error::Mistyped)?;

        let has_no_tag = kind == MessageKind::Facility;
        let mut facility = has_no_tag.then(|| value(&mut bytes)).transpose()?;
        let mut ss_version = None;
        let mut cause = None;
        while let Ok(tag) = octet(&mut bytes) {
            match tag {
                FACILITY => facility = facility.or(Some(value(&mut bytes)?)),
                SS_VERSION => ss_version = ss_version.or(value(&mut bytes)?.first().copied()),
                CAUSE => cause = cause.or(Some(value(&mut bytes)?)),
                // By TS 24.007, such an element consists of this one octet.
                0x80.. => {}
                _ => _ = value(&mut bytes)?,
            }
        }
        if kind == MessageKind::Register && facility.is_none() {
            return Err(Error::Mistyped);
        }
        Ok(Self {
            kind,
            transaction,
            transaction_extension,
            sequence: type_octet >> 6,
            components: facility.map(Component::split).unwrap_or_default(),
            ss_version,
            cause: cause.map(Vec::from),
        })
    }

    /// # Errors
    /// If the components, or the cause, take more than 255 octets.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::from([self.transaction << 4 | PROTOCOL]);
        if self.transaction & EXTENDED == EXTENDED {
            bytes.push(self.transaction_extension.unwrap_or(0x80 | EXTENDED));
        }
        bytes.push(self.sequence << 6 | self.kind as u8);
        let facility = self.components.concat();
        match self.kind {
            MessageKind::Register => {
                put(&mut bytes, Some(FACILITY), &facility)?;
                if let Some(version) = self.ss_version {
                    put(&mut bytes, Some(SS_VERSION), &[version])?;
                }
            }
            MessageKind::Facility => put(&mut bytes, None, &facility)?,
            MessageKind::ReleaseComplete => {
                if let Some(cause) = &self.cause {
                    put(&mut bytes, Some(CAUSE), cause)?;
                }
                if !facility.is_empty() {
                    put(&mut bytes, Some(FACILITY), &facility)?;
                }
            }
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extended_identifier_is_answered_in_kind() {
        let message = Message::decode(b"\x7b\x89\x7a\x02\x05\x00").unwrap();
        let answer = message.answer(MessageKind::ReleaseComplete, None).unwrap();
        assert_eq!(answer.encode().unwrap(), b"\xfb\x89\x2a");
    }

    #[test]
    fn unknown_elements_are_passed_over_and_components_are_split() {
        let bytes = b"\x0b\x3b\xd1\x55\x01\x00\x1c\x05\x05\x00\x05\x00\xff\x7f\x01\x00";
        let message = Message::decode(bytes).unwrap();
        assert_eq!(message.components, [&b"\x05\x00"[..], b"\x05\x00", b"\xff"]);
        assert_eq!(message.ss_version, Some(0));
    }

    #[test]
    fn other_protocols_and_short_messages_are_refused() {
        assert_eq!(Message::decode(b"\x03\x2a"), Err(Error::Mistyped));
        assert_eq!(Message::decode(b"\x0b\x3b"), Err(Error::Mistyped));
        assert_eq!(Message::decode(b"\x0b\x3a\x05\xa1"), Err(Error::Malformed));
    }
}
