//! Byte strings, each kept once and known by its number.

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

/// With something that is worked out once for each string.
pub(crate) struct Table<T> {
    bytes: Vec<u8>,
    entries: Vec<(Range<usize>, T)>,
    numbers: HashTable<u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            entries: Vec::new(),
            numbers: HashTable::new(),
        }
    }
}

#[inline]
pub(super) fn hash_of(bytes: &[u8]) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(bytes);
    hasher.finish()
}

impl<T> Table<T> {
    #[inline]
    pub fn number(&mut self, bytes: &[u8], make: impl FnOnce() -> T) -> u32 {
        let hash = hash_of(bytes);
        let fits = |number: &u32| self.bytes(*number) == bytes;
        let known = self.numbers.find(hash, fits).copied();
        known.unwrap_or_else(|| self.add(bytes, hash, make()))
    }

    /// It keeps its room.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
        self.numbers.clear();
    }

    #[inline(never)]
    fn add(&mut self, bytes: &[u8], hash: u64, facts: T) -> u32 {
        let number = self.entries.len() as u32;
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        self.entries.push((start..self.bytes.len(), facts));
        let range_of = |known: &u32| self.entries[*known as usize].0.clone();
        let hash_of_known = |known: &u32| hash_of(&self.bytes[range_of(known)]);
        self.numbers.insert_unique(hash, number, hash_of_known);
        number
    }

    #[inline]
    pub fn bytes(&self, number: u32) -> &[u8] {
        &self.bytes[self.entries[number as usize].0.clone()]
    }

    #[inline]
    pub fn get(&self, number: u32) -> &T {
        &self.entries[number as usize].1
    }

    /// `weight` is how many bytes the facts take for each byte of their string.
    pub fn memory(&self, weight: usize) -> usize {
        self.bytes.len() * (1 + weight) + self.entries.len() * (size_of::<T>() + 64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_keeps_its_number_and_its_first_facts_as_the_table_grows() {
        let mut table = Table::default();
        for round in 0..2 {
            for count in 0..300 {
                let number = table.number(&vec![7; count], || round);
                assert_eq!(number as usize, count);
                assert_eq!(table.bytes(number).len(), count);
                assert_eq!(*table.get(number), 0);
            }
        }
    }
}
