//! The stored form of a subscriber's record. It is written out field by field, so that it stays the
//! same when a sheet changes. `docs/gsm.md` gives the layout.

use crate::runtime::{Initial, List, Text};
use crate::*;
use core::fmt;

const MAGIC: [u8; 4] = *b"GSSR";
const VERSION: u8 = 1;
/// The groups in the order of their bits, and the restrictions in that of their numbers.
const GROUPS: [Group; 8] = [
    Group::Speech,
    Group::Sms,
    Group::Fax,
    Group::VoiceGroup,
    Group::Async,
    Group::Sync,
    Group::Pad,
    Group::Packet,
];
const RESTRICTIONS: [Restriction; 3] = [Restriction::Unrestricted, Restriction::Icb, Restriction::Ocb];
/// More than the largest record takes.
const ROOM: usize = 640;

/// A record as bytes, for a database. It holds the password in the clear, so `Debug` hides it all.
#[derive(Clone)]
pub struct Stored {
    bytes: [u8; ROOM],
    length: usize,
}

/// Why bytes are no record.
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

impl Stored {
    fn put(&mut self, bytes: impl IntoIterator<Item = u8>) {
        for (slot, byte) in self.bytes.iter_mut().skip(self.length).zip(bytes) {
            (*slot, self.length) = (byte, self.length.saturating_add(1));
        }
    }
}

impl AsRef<[u8]> for Stored {
    fn as_ref(&self) -> &[u8] {
        self.bytes.get(..self.length).unwrap_or_default()
    }
}

impl fmt::Debug for Stored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Stored({} bytes)", self.length)
    }
}

fn bits(flags: impl IntoIterator<Item = bool>) -> u8 {
    flags.into_iter().zip(0..8).fold(0, |byte, (is_set, bit)| byte | u8::from(is_set) << bit)
}

fn group_bits(groups: Groups) -> u8 {
    bits(GROUPS.map(|group| groups.contains(&group)))
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*taken)
    }

    fn byte(&mut self) -> Option<u8> {
        self.bytes().map(u8::from_be_bytes)
    }

    /// The lowest `N` bits of a byte whose others are 0.
    fn flags<const N: usize>(&mut self) -> Option<[bool; N]> {
        self.byte()
            .filter(|byte| u16::from(*byte) >> N == 0)
            .map(|byte| core::array::from_fn(|bit| byte >> bit & 1 == 1))
    }

    fn groups(&mut self) -> Option<Groups> {
        Some(Groups::of(
            GROUPS.into_iter().zip(self.flags::<8>()?).filter_map(|(group, is_in)| is_in.then_some(group)),
        ))
    }

    fn list<T: Initial, const N: usize>(&mut self, item: fn(&mut Self) -> Option<T>) -> Option<List<T, N>> {
        let mut list = List::EMPTY;
        (0..self.byte()?).try_for_each(|_| list.push(item(self)?).ok()).map(|()| list)
    }

    fn index(&mut self) -> Option<CugIndex> {
        u16::from_be_bytes(self.bytes()?).try_into().ok()
    }

    fn subscriber(&mut self) -> Option<Subscriber> {
        let (groups, [operator_barred, by_subscriber, has_sgsn, has_visit, supports_cug, abroad]) =
            (self.groups()?, self.flags()?);
        let wpa = self.byte()?.try_into().ok()?;
        let password: Text<8> = self.list(|reader| char::from_u32(u32::from_be_bytes(reader.bytes()?)))?;
        let services = self.list(|reader| {
            let (code, [provisioned]) = (reader.byte()?.try_into().ok()?, reader.flags()?);
            Some(ServiceState { code, provisioned, active: reader.groups()?, quiescent: reader.groups()? })
        })?;
        let registrations = self.list(|reader| {
            let mut data =
                RegistrationData { code: reader.byte()?.try_into().ok()?, ..RegistrationData::INITIAL };
            GROUPS
                .into_iter()
                .try_for_each(|group| {
                    Number::new(i64::from_be_bytes(reader.bytes()?))
                        .map(|number| *data.numbers.get_mut(group) = number)
                })
                .map(|()| data)
        })?;
        let cugs = self.list(|reader| {
            let (index, interlock) = (reader.index()?, u32::from_be_bytes(reader.bytes()?).try_into().ok()?);
            Some(Cug {
                index,
                interlock,
                restriction: *RESTRICTIONS.get(usize::from(reader.byte()?))?,
                groups: reader.groups()?,
            })
        })?;
        let mut access = AccessByGroup::INITIAL;
        for group in GROUPS {
            let ([outgoing, incoming, has_preferential], index) = (self.flags()?, self.index()?);
            *access.get_mut(group) =
                Access { outgoing, incoming, preferential: has_preferential.then_some(index) };
        }
        let (control, visit) = (
            if by_subscriber { Control::BySubscriber } else { Control::ByProvider },
            has_visit.then_some(Visit { supports_cug, abroad }),
        );
        Some(Subscriber {
            groups,
            operator_barred,
            control,
            password: Password::new(password)?,
            wpa,
            services,
            registrations,
            cug: CugSubscription { cugs, access },
            visit,
            has_sgsn,
        })
    }
}

impl Subscriber {
    /// The record in a form that this and every later release reads.
    pub fn to_stored(&self) -> Stored {
        let Self {
            groups,
            operator_barred,
            control,
            password,
            wpa,
            services,
            registrations,
            cug,
            visit,
            has_sgsn,
        } = *self;
        let flags = [
            operator_barred,
            control == Control::BySubscriber,
            has_sgsn,
            visit.is_some(),
            visit.is_some_and(|visit| visit.supports_cug),
            visit.is_some_and(|visit| visit.abroad),
        ];
        let mut stored = Stored { bytes: [0; ROOM], length: 0 };
        stored.put(MAGIC.into_iter().chain([
            VERSION,
            group_bits(groups),
            bits(flags),
            wpa.into(),
            password.len() as u8,
        ]));
        stored.put(password.iter().flat_map(|character| u32::from(*character).to_be_bytes()));
        stored.put([services.len() as u8]);
        stored.put(services.iter().flat_map(|service| {
            [
                service.code.into(),
                service.provisioned.into(),
                group_bits(service.active),
                group_bits(service.quiescent),
            ]
        }));
        stored.put([registrations.len() as u8]);
        for data in registrations.iter() {
            stored.put(
                [data.code.into()]
                    .into_iter()
                    .chain(GROUPS.into_iter().flat_map(|group| data.numbers.get(group).get().to_be_bytes())),
            );
        }
        stored.put([cug.cugs.len() as u8]);
        for one in cug.cugs.iter() {
            let restriction =
                RESTRICTIONS.iter().position(|restriction| *restriction == one.restriction).unwrap_or(0)
                    as u8;
            stored.put(
                u16::from(one.index)
                    .to_be_bytes()
                    .into_iter()
                    .chain(u32::from(one.interlock).to_be_bytes())
                    .chain([restriction, group_bits(one.groups)]),
            );
        }
        for access in GROUPS.map(|group| cug.access.get(group)) {
            stored.put(
                [bits([access.outgoing, access.incoming, access.preferential.is_some()])]
                    .into_iter()
                    .chain(access.preferential.map_or(0, u16::from).to_be_bytes()),
            );
        }
        stored
    }

    /// Reads what [`to_stored`](Self::to_stored) wrote, and checks each range and length.
    ///
    /// # Errors
    /// If the bytes are no whole record of a known format version.
    pub fn from_stored(bytes: &[u8]) -> Result<Self, StoredError> {
        let mut reader = Reader(bytes.strip_prefix(&MAGIC).ok_or(StoredError::NotARecord)?);
        match reader.byte() {
            Some(VERSION) => reader.subscriber().filter(|_| reader.0.is_empty()).ok_or(StoredError::Damaged),
            Some(version) if version > VERSION => Err(StoredError::NewerVersion(version)),
            _ => Err(StoredError::Damaged),
        }
    }
}

impl fmt::Display for StoredError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotARecord => f.write_str("these bytes are not a subscriber's record"),
            Self::NewerVersion(version) => {
                write!(f, "the record is in format version {version}, which needs a later gsm-ss")
            }
            Self::Damaged => f.write_str("the record is damaged"),
        }
    }
}

impl core::error::Error for StoredError {}
