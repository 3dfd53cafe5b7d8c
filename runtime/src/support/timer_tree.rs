//! Finds which of many instances has the earliest timer.

use super::timers::{Due, Ticket};
use crate::Time;

/// A deadline and its tie-breaker as one number, so that comparing needs no branch.
type Rank = i128;

fn rank(deadline: Time, ticket: u64) -> Rank {
    Rank::from(deadline.as_micros()) << u64::BITS | Rank::from(ticket)
}

fn rank_of(due: Option<Due<Ticket>>) -> Rank {
    due.map_or(Rank::MAX, |due| rank(due.deadline, due.ticket().number()))
}

#[derive(Clone, Copy)]
struct Entry {
    rank: Rank,
    slot: usize,
}

/// A tournament tree over `N` slots. Each slot has a lower bound on its next timer.
///
/// Most timers are only ever postponed. The tree is not updated for that until the slot becomes the winner, and
/// only the winner is kept exact. So a busy instance updates the tree about once per timer period, not on every
/// signal.
#[derive(Clone)]
pub struct TimerTree<const N: usize> {
    /// Node 1 has the winner, and node `n` the earlier of `2n` and `2n + 1`. The slots begin at `N`.
    nodes: [[Entry; 2]; N],
}

impl<const N: usize> TimerTree<N> {
    pub const EMPTY: Self = Self {
        nodes: [[Entry {
            rank: Rank::MAX,
            slot: 0,
        }; 2]; N],
    };

    #[inline]
    fn node(&self, number: usize) -> Option<&Entry> {
        self.nodes.as_flattened().get(number)
    }

    /// The slot with the next timer, if any has one.
    #[inline]
    pub fn winner(&self) -> Option<usize> {
        Some(self.node(1)?.slot)
    }

    /// Whether a slot with no timer before `wake` needs `update`. A timer that is set again to the known
    /// deadline has a later ticket, so it does not.
    #[inline]
    pub fn is_affected(&self, slot: usize, wake: Time) -> bool {
        let is_earlier = |known: &Entry| rank(wake, u64::MAX - 1) < known.rank;
        self.node(N + slot).is_some_and(is_earlier) || self.winner() == Some(slot)
    }

    /// Takes note of a slot whose timers may have changed. `next_due` gives the first of any slot.
    #[inline(never)]
    pub fn update(
        &mut self,
        mut slot: usize,
        next_due: impl Fn(usize) -> Option<Due<Ticket>>,
    ) -> Option<()> {
        loop {
            let rank = rank_of(next_due(slot));
            if rank == self.node(N + slot)?.rank {
                return Some(());
            }
            slot = self.replay(Entry { rank, slot })?;
        }
    }

    /// Recomputes the nodes from a slot up to the root, and returns the winner.
    #[inline]
    fn replay(&mut self, mut entry: Entry) -> Option<usize> {
        let nodes = self.nodes.as_flattened_mut();
        let mut number = N + entry.slot;
        *nodes.get_mut(number)? = entry;
        while number > 1 {
            let rival = *nodes.get(number ^ 1)?;
            if rival.rank < entry.rank {
                entry = rival;
            }
            number /= 2;
            *nodes.get_mut(number)? = entry;
        }
        Some(entry.slot)
    }
}
