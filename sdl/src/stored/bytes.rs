//! Numbers, flags, sets and lists as the stored record has them.

use crate::runtime::{Initial, List};
use crate::{Group, Groups};
use core::fmt;

/// The groups in the order of their bits.
pub const GROUPS: [Group; 8] = [
    Group::Speech,
    Group::Sms,
    Group::Fax,
    Group::VoiceGroup,
    Group::Async,
    Group::Sync,
    Group::Pad,
    Group::Packet,
];
/// An upper bound on the size of a record.
const ROOM: usize = 3344;

/// A record as bytes, for a database. It holds the password in the clear, so `Debug` hides it all.
#[derive(Clone)]
pub struct Stored {
    bytes: [u8; ROOM],
    length: usize,
}

impl Stored {
    pub(super) const EMPTY: Self = Self {
        bytes: [0; ROOM],
        length: 0,
    };

    pub(super) fn put(&mut self, bytes: impl IntoIterator<Item = u8>) {
        for (slot, byte) in self.bytes.iter_mut().skip(self.length).zip(bytes) {
            *slot = byte;
            self.length = self.length.saturating_add(1);
        }
    }

    pub(super) fn put_flags(&mut self, flags: impl IntoIterator<Item = bool>) {
        let bits = flags.into_iter().zip(0..8);
        self.put([bits.fold(0, |byte, (is_set, bit)| byte | u8::from(is_set) << bit)]);
    }

    pub(super) fn put_groups(&mut self, groups: Groups) {
        self.put_flags(GROUPS.map(|group| groups.contains(&group)));
    }

    pub(super) fn put_list<T>(&mut self, items: &[T], put_item: fn(&mut Self, &T)) {
        self.put([items.len() as u8]);
        for item in items {
            put_item(self, item);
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

/// The bytes that are not read yet.
pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (taken, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*taken)
    }

    pub fn byte(&mut self) -> Option<u8> {
        self.bytes().map(u8::from_be_bytes)
    }

    /// A byte that is in the range of its sort.
    pub fn small<T: TryFrom<u8>>(&mut self) -> Option<T> {
        self.byte()?.try_into().ok()
    }

    /// The lowest `N` bits of a byte whose others are 0.
    pub fn flags<const N: usize>(&mut self) -> Option<[bool; N]> {
        let byte = self.byte().filter(|byte| u16::from(*byte) >> N == 0)?;
        Some(core::array::from_fn(|bit| byte >> bit & 1 == 1))
    }

    pub fn groups(&mut self) -> Option<Groups> {
        let flagged = GROUPS.into_iter().zip(self.flags::<8>()?);
        Some(Groups::of(
            flagged.filter_map(|(group, is_in)| is_in.then_some(group)),
        ))
    }

    pub fn list<T: Initial, const N: usize>(
        &mut self,
        item: fn(&mut Self) -> Option<T>,
    ) -> Option<List<T, N>> {
        let mut list = List::EMPTY;
        for _ in 0..self.byte()? {
            list.push(item(self)?).ok()?;
        }
        Some(list)
    }
}
