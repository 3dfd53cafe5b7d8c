//! Which of many instances has the next timer.

use super::timers::{Due, Ticket};
use crate::Time;

/// When a timer fires, as one number, which takes no branch to compare.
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

/// A tournament tree over `N` slots, each with a rank before which it has no timer.
///
/// Most timers are only ever put off. That changes nothing here until the slot is the winner, which alone
/// is kept exact. So a busy instance plays about once in the length of its timer, not at each signal.
#[derive(Clone)]
pub struct Agenda<const N: usize> {
    /// Node 1 has the winner, and node `n` the earlier of `2n` and `2n + 1`. The slots begin at `N`.
    nodes: [[Entry; 2]; N],
}

impl<const N: usize> Agenda<N> {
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

    /// Whether a slot that has no timer due before `wake` needs `update`. A timer that is set to the
    /// deadline that is known has a later ticket.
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

    /// Plays a slot's matches up to the root, and gives the winner.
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
