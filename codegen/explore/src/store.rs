//! The states found so far, in the order found.

use crate::codec::zone_and_rest;
use crate::table::hash_of;
use crate::zone::includes;
use hashbrown::HashTable;

/// The parent of a state that a start leads to.
pub(crate) const START: u32 = u32::MAX;

/// A state with the hash of all but its zone, which serves for every store.
#[derive(Clone, Copy)]
pub(crate) struct Hashed<'s> {
    state: &'s [u8],
    hash: u32,
}

impl<'s> Hashed<'s> {
    pub fn new(state: &'s [u8]) -> Self {
        let hash = hash_of(zone_and_rest(state).1) as u32;
        Self { state, hash }
    }
}

/// The table looks at the highest bits and at the lowest.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The hash stands beside the number, so that probing and growing read no state in vain.
struct Slot {
    id: u32,
    hash: u32,
}

#[derive(Default)]
pub(crate) struct Store {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    parents: Vec<u32>,
    table: HashTable<Slot>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + self.len() * 12 + self.table.capacity() * 9
    }

    pub fn state(&self, id: u32) -> &[u8] {
        let start = id.checked_sub(1).map_or(0, |own| self.ends[own as usize]);
        &self.bytes[start..self.ends[id as usize]]
    }

    pub fn parent(&self, id: u32) -> u32 {
        self.parents[id as usize]
    }

    /// Whether a state is known that differs from this one at most by a larger zone.
    pub fn covers(&self, Hashed { state, hash }: Hashed<'_>) -> bool {
        let covers = |id: u32| {
            let (zone, rest) = zone_and_rest(state);
            let (own_zone, own_rest) = zone_and_rest(self.state(id));
            includes(own_zone, zone) && own_rest == rest
        };
        let fits = |slot: &Slot| slot.hash == hash && covers(slot.id);
        self.table.find(widened(hash), fits).is_some()
    }

    /// The caller has seen that no known state covers it.
    pub fn add(&mut self, Hashed { state, hash }: Hashed<'_>, parent: u32) {
        let id = self.len() as u32;
        self.bytes.extend_from_slice(state);
        self.ends.push(self.bytes.len());
        self.parents.push(parent);
        let slot = Slot { id, hash };
        self.table
            .insert_unique(widened(hash), slot, |own| widened(own.hash));
    }
}
