//! The stored form of a subscriber's record. It is written out field by field, so that it stays the
//! same when a sheet changes. `docs/gsm.md` gives the layout.

mod bytes;
mod details;
mod location;
mod subscriber;

pub use bytes::Stored;

use crate::generated::HomeRecord;
use crate::runtime::Initial;
use crate::{Details, FullRecord, Subscriber};
use bytes::Reader;
use core::fmt;

const MAGIC: [u8; 4] = *b"GSSR";
/// A subscriber alone.
const FORMAT_1: u8 = 1;
/// A subscriber, and then the details.
const FORMAT_2: u8 = 2;
/// Both, and then the location and the subscription options.
const FORMAT_3: u8 = 3;

/// Why bytes could not be loaded as a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StoredError {
    /// They do not begin as a record does.
    NotARecord,
    /// A later release wrote them, in this format version.
    NewerVersion(u8),
    /// They are cut short or too long, or hold a value out of range.
    Damaged,
}

fn write(record: &FullRecord, version: u8) -> Stored {
    let mut stored = Stored::EMPTY;
    stored.put(MAGIC);
    stored.put([version]);
    subscriber::write(&mut stored, &record.subscriber);
    details::write(&mut stored, &record.details);
    stored
}

fn read(reader: &mut Reader<'_>, version: u8) -> Option<HomeRecord> {
    let subscriber = subscriber::read(reader)?;
    let details = match version {
        FORMAT_1 => Details::INITIAL,
        FORMAT_2 | FORMAT_3 => details::read(reader)?,
        _ => return None,
    };
    let full = FullRecord {
        subscriber,
        details,
    };
    match version {
        FORMAT_3 => location::read(reader, full),
        _ => Some(HomeRecord::with_defaults(full)),
    }
}

impl HomeRecord {
    pub(crate) fn with_defaults(full: FullRecord) -> Self {
        Self {
            full,
            ..Self::INITIAL
        }
    }

    #[cfg(feature = "wire")]
    pub(crate) fn to_stored(self) -> Stored {
        let mut stored = write(&self.full, FORMAT_3);
        location::write(&mut stored, &self);
        stored
    }

    pub(crate) fn from_stored(bytes: &[u8]) -> Result<Self, StoredError> {
        let mut reader = Reader(bytes.strip_prefix(&MAGIC).ok_or(StoredError::NotARecord)?);
        let version = reader.byte().ok_or(StoredError::Damaged)?;
        if version > FORMAT_3 {
            return Err(StoredError::NewerVersion(version));
        }
        let record = read(&mut reader, version).filter(|_| reader.0.is_empty());
        record.ok_or(StoredError::Damaged)
    }
}

impl FullRecord {
    /// The record in a form that this and every later release reads.
    pub fn to_stored(&self) -> Stored {
        write(self, FORMAT_2)
    }

    /// Loads a record that any release has stored, checking each range and length. A record of format 1 gets
    /// the default details, under which its numbers are international.
    ///
    /// It drops the countries and options that an `HlrSubscriber` stores. To write such a record back, load it
    /// with that type.
    ///
    /// # Errors
    ///
    /// If the bytes are not a complete record of a known format version.
    pub fn from_stored(bytes: &[u8]) -> Result<Self, StoredError> {
        HomeRecord::from_stored(bytes).map(|record| record.full)
    }
}

impl Subscriber {
    /// As [`FullRecord::to_stored`], with the default details.
    pub fn to_stored(&self) -> Stored {
        FullRecord::from(*self).to_stored()
    }

    /// Like [`FullRecord::from_stored`], but it drops the details. To write back a record that may have
    /// details, use that instead.
    ///
    /// # Errors
    ///
    /// If the bytes are not a complete record of a known format version.
    pub fn from_stored(bytes: &[u8]) -> Result<Self, StoredError> {
        FullRecord::from_stored(bytes).map(|record| record.subscriber)
    }
}

impl fmt::Display for StoredError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotARecord => f.write_str("these bytes are not a subscriber's record"),
            Self::NewerVersion(version) => {
                write!(
                    f,
                    "the record is in format version {version}, which needs a later gsm-ss"
                )
            }
            Self::Damaged => f.write_str("the record is damaged"),
        }
    }
}

impl core::error::Error for StoredError {}
