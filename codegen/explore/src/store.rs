//! The states found so far, in the order found.

use crate::codec::zone_and_rest;
use crate::table::hash_of;
use crate::zone::includes;
use hashbrown::HashTable;

/// The parent of a state that a start leads to.
pub(crate) const START: u32 = u32::MAX;

/// A state with the hash of all but its zone, which serves for every store.
#[derive(Clone, Copy)]
struct Hashed<'s> {
    state: &'s [u8],
    hash: u32,
}

impl<'s> Hashed<'s> {
    fn new(state: &'s [u8]) -> Self {
        let hash = hash_of(zone_and_rest(state).1) as u32;
        Self { state, hash }
    }
}

/// The table looks at the highest bits and at the lowest.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The hash stands beside the number, so that probing and growing read no state in vain.
#[derive(Clone, Copy)]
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

/// The states that one thread has found in a batch, on their way into the search's store.
#[derive(Default)]
pub(crate) struct Candidates {
    states: Store,
    /// Those that no known state covers, as far as they have been sifted.
    open: Vec<Slot>,
}

impl Candidates {
    pub fn len(&self) -> usize {
        self.open.len()
    }

    pub fn memory(&self) -> usize {
        self.states.memory()
    }

    #[inline]
    pub fn offer(&mut self, state: &[u8], parent: u32) {
        let state = Hashed::new(state);
        if !self.states.covers(state) {
            let slot = self.states.add(state, parent);
            self.open.push(slot);
        }
    }

    /// Drops those that a known state covers.
    pub fn sift(&mut self, known: &Store) {
        // Nearly every probe misses the cache. In a loop this short, the misses overlap.
        let probe = |own: &Slot| known.has_hash(own.hash);
        let suspects: Vec<bool> = self.open.iter().map(probe).collect();
        let mut suspects = suspects.into_iter();
        self.open.retain(|own| {
            let is_suspect = suspects.next() == Some(true);
            !(is_suspect && known.covers(self.states.hashed(*own)))
        });
    }

    /// Adds the first so many to a store that they have been sifted with.
    pub fn add_to(&self, known: &mut Store, most: usize) {
        let taken = &self.open[..most.min(self.len())];
        let first = known.len() as u32;
        for own in taken {
            known.append(self.states.state(own.id), self.states.parent(own.id));
        }
        for (id, own) in (first..).zip(taken) {
            known.enter(Slot { id, ..*own });
        }
    }

    /// It keeps its room.
    pub fn clear(&mut self) {
        self.states.bytes.clear();
        self.states.ends.clear();
        self.states.parents.clear();
        self.states.table.clear();
        self.open.clear();
    }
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

    fn hashed(&self, Slot { id, hash }: Slot) -> Hashed<'_> {
        let state = self.state(id);
        Hashed { state, hash }
    }

    #[inline]
    fn has_hash(&self, hash: u32) -> bool {
        let fits = |slot: &Slot| slot.hash == hash;
        self.table.find(widened(hash), fits).is_some()
    }

    /// Whether a state is known that differs from this one at most by a larger zone.
    #[inline]
    fn covers(&self, Hashed { state, hash }: Hashed<'_>) -> bool {
        let covers = |id: u32| {
            let (zone, rest) = zone_and_rest(state);
            let (own_zone, own_rest) = zone_and_rest(self.state(id));
            includes(own_zone, zone) && own_rest == rest
        };
        let fits = |slot: &Slot| slot.hash == hash && covers(slot.id);
        self.table.find(widened(hash), fits).is_some()
    }

    /// The caller has seen that no known state covers it.
    fn add(&mut self, Hashed { state, hash }: Hashed<'_>, parent: u32) -> Slot {
        let id = self.len() as u32;
        self.append(state, parent);
        self.enter(Slot { id, hash });
        Slot { id, hash }
    }

    #[inline]
    fn append(&mut self, state: &[u8], parent: u32) {
        self.bytes.extend_from_slice(state);
        self.ends.push(self.bytes.len());
        self.parents.push(parent);
    }

    #[inline]
    fn enter(&mut self, slot: Slot) {
        self.table
            .insert_unique(widened(slot.hash), slot, |own| widened(own.hash));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With a zone of one bound.
    fn state(bound: i64, rest: u8) -> Vec<u8> {
        [&[16][..], &bound.to_le_bytes(), &[rest]].concat()
    }

    fn gather(known: &mut Store, states: &[Vec<u8>], most: usize) {
        let mut candidates = Candidates::default();
        for (parent, state) in (0..).zip(states) {
            candidates.offer(state, parent);
        }
        candidates.sift(known);
        candidates.add_to(known, most);
    }

    #[test]
    fn a_state_is_new_unless_an_earlier_one_has_all_of_its_zone() {
        let mut known = Store::default();
        gather(&mut known, &[state(5, 1), state(4, 1), state(4, 2)], 9);
        gather(&mut known, &[state(5, 1), state(3, 2), state(6, 2)], 9);
        let states: Vec<_> = (0..known.len() as u32).map(|id| known.state(id)).collect();
        assert_eq!(states, [state(5, 1), state(4, 2), state(6, 2)]);
        assert_eq!(known.parents, [0, 2, 2]);
    }

    #[test]
    fn no_more_are_added_than_there_is_room_for() {
        let mut known = Store::default();
        gather(&mut known, &[state(0, 1), state(0, 2), state(0, 3)], 2);
        assert_eq!(known.len(), 2);
    }
}
