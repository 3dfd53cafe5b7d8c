//! The states found so far, in the order found.

use super::interface::{TransitionSystem, UNKNOWN};
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hasher};

#[inline]
fn hash_of(bytes: &[u8]) -> u32 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(bytes);
    hasher.finish() as u32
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
pub struct Store {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    parents: Vec<u32>,
    table: HashTable<Slot>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + self.len() * 12 + self.table.capacity() * 9
    }

    pub fn state(&self, id: u32) -> &[u8] {
        let start = id
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[id as usize]]
    }

    /// The state from which it was first reached.
    pub fn parent(&self, id: u32) -> u32 {
        self.parents[id as usize]
    }

    #[inline]
    fn find(&self, hash: u32, fits: impl Fn(&[u8]) -> bool) -> Option<u32> {
        let is_meant = |slot: &Slot| slot.hash == hash && fits(self.state(slot.id));
        self.table.find(widened(hash), is_meant).map(|slot| slot.id)
    }

    #[inline]
    fn append(&mut self, state: &[u8], parent: u32) -> u32 {
        self.bytes.extend_from_slice(state);
        self.ends.push(self.bytes.len());
        self.parents.push(parent);
        self.len() as u32 - 1
    }

    #[inline]
    fn enter(&mut self, slot: Slot) {
        let hash = |slot: &Slot| widened(slot.hash);
        self.table.insert_unique(hash(&slot), slot, hash);
    }
}

/// The states that one thread has found in a batch, on their way into the search's store.
pub(super) struct Candidates {
    states: Store,
    /// A known state stands in for those that it subsumes.
    subsumes: bool,
    /// Those for which no known state stands, as far as they have been sifted.
    open: Vec<Slot>,
    /// How many states were known then.
    sifted_with: usize,
    /// Each one's number in the search.
    numbers: Vec<u32>,
}

impl Candidates {
    pub fn new(subsumes: bool) -> Self {
        Self {
            states: Store::default(),
            subsumes,
            open: Vec::new(),
            sifted_with: 0,
            numbers: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    pub fn memory(&self) -> usize {
        self.states.memory()
    }

    /// A candidate's number in the search, once it has been added.
    pub fn number(&self, candidate: u32) -> u32 {
        let number = self.numbers.get(candidate as usize);
        number.copied().unwrap_or(UNKNOWN)
    }

    #[inline]
    fn find_in<T: TransitionSystem>(&self, store: &Store, state: &[u8], hash: u32) -> Option<u32> {
        store.find(hash, |known| {
            known == state || self.subsumes && T::subsumes(known, state)
        })
    }

    /// Gives its number among the candidates.
    #[inline]
    pub fn offer<T: TransitionSystem>(&mut self, state: &[u8], parent: u32) -> u32 {
        let hash = match self.subsumes {
            true => hash_of(T::discrete_part(state)),
            false => hash_of(state),
        };
        if let Some(id) = self.find_in::<T>(&self.states, state, hash) {
            return id;
        }
        let id = self.states.append(state, parent);
        self.states.enter(Slot { id, hash });
        self.open.push(Slot { id, hash });
        self.numbers.push(UNKNOWN);
        id
    }

    /// Drops those for which a known state stands.
    pub fn sift<T: TransitionSystem>(&mut self, known: &Store) {
        // Nearly every probe misses the cache. In a loop this short, the misses overlap.
        let has_hash = |candidate: &Slot| {
            let fits = |slot: &Slot| slot.hash == candidate.hash;
            known.table.find(widened(candidate.hash), fits).is_some()
        };
        let suspects: Vec<bool> = self.open.iter().map(has_hash).collect();
        for (position, _) in suspects
            .iter()
            .enumerate()
            .filter(|(_, is_suspect)| **is_suspect)
        {
            let Slot { id, hash } = self.open[position];
            let found = self.find_in::<T>(known, self.states.state(id), hash);
            self.numbers[id as usize] = found.unwrap_or(UNKNOWN);
        }
        let numbers = &self.numbers;
        self.open
            .retain(|slot| numbers[slot.id as usize] == UNKNOWN);
        self.sifted_with = known.len();
    }

    /// Adds the new ones until the store has this many. Returns whether there was room for all.
    pub fn add_to<T: TransitionSystem>(&mut self, known: &mut Store, most: usize) -> bool {
        if self.sifted_with < known.len() {
            self.sift::<T>(known);
        }
        let room = most.saturating_sub(known.len());
        let taken = &self.open[..room.min(self.open.len())];
        for &Slot { id, .. } in taken {
            self.numbers[id as usize] = known.append(self.states.state(id), self.states.parent(id));
        }
        for &Slot { id, hash } in taken {
            let id = self.numbers[id as usize];
            known.enter(Slot { id, hash });
        }
        self.open.len() <= room
    }

    /// It keeps its room.
    pub fn clear(&mut self) {
        self.states.bytes.clear();
        self.states.ends.clear();
        self.states.parents.clear();
        self.states.table.clear();
        self.open.clear();
        self.numbers.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::{Expansion, Source, Step};

    /// A state is a bound and a name. The higher bound subsumes the lower.
    struct Bounded;

    impl TransitionSystem for Bounded {
        type Label = ();

        fn expand(&mut self, _: Source<'_>, _: impl FnMut(Step<'_, ()>)) -> Expansion {
            Expansion::Full
        }

        fn discrete_part(state: &[u8]) -> &[u8] {
            &state[1..]
        }

        fn subsumes(known: &[u8], state: &[u8]) -> bool {
            known[0] >= state[0] && known[1] == state[1]
        }
    }

    /// The number that each state gets.
    fn gather(known: &mut Store, states: &[[u8; 2]], subsumes: bool) -> Vec<u32> {
        let mut candidates = Candidates::new(subsumes);
        let offer = |state: &[u8; 2]| candidates.offer::<Bounded>(state, 0);
        let offered: Vec<u32> = states.iter().map(offer).collect();
        candidates.add_to::<Bounded>(known, 9);
        offered.iter().map(|id| candidates.number(*id)).collect()
    }

    #[test]
    fn a_state_is_new_unless_an_earlier_one_subsumes_it() {
        let known = &mut Store::default();
        assert_eq!(gather(known, &[[5, 1], [4, 1], [4, 2]], true), [0, 0, 1]);
        assert_eq!(gather(known, &[[5, 1], [3, 2], [6, 2]], true), [0, 1, 2]);
        assert_eq!(known.state(2), [6, 2]);
    }

    #[test]
    fn without_subsumption_only_an_equal_one_stands_for_it() {
        let known = &mut Store::default();
        assert_eq!(gather(known, &[[5, 1], [4, 1], [5, 1]], false), [0, 1, 0]);
    }
}
