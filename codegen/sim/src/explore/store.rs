//! The states found so far, in the order found.

use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;

/// The parent of a state that a start leads to.
pub(crate) const START: u32 = u32::MAX;

#[derive(Default)]
pub(crate) struct Store {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    parents: Vec<u32>,
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

fn slice<'s>(bytes: &'s [u8], ends: &[usize], id: u32) -> &'s [u8] {
    &bytes[id.checked_sub(1).map_or(0, |before| ends[before as usize])..ends[id as usize]]
}

impl Store {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + self.len() * 12 + self.table.capacity() * 5
    }

    pub fn state(&self, id: u32) -> &[u8] {
        slice(&self.bytes, &self.ends, id)
    }

    pub fn parent(&self, id: u32) -> u32 {
        self.parents[id as usize]
    }

    pub fn contains(&self, state: &[u8]) -> bool {
        self.table.find(self.hasher.hash_one(state), |id| self.state(*id) == state).is_some()
    }

    pub fn add(&mut self, state: &[u8], parent: u32) {
        if self.contains(state) {
            return;
        }
        self.bytes.extend_from_slice(state);
        self.ends.push(self.bytes.len());
        self.parents.push(parent);
        let Self { bytes, ends, table, hasher, .. } = self;
        table.insert_unique(hasher.hash_one(state), ends.len() as u32 - 1, |id| {
            hasher.hash_one(slice(bytes, ends, *id))
        });
    }
}
