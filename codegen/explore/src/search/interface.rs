//! All that a search knows of what it searches.

use std::hash::Hash;

/// The number of what comes before the first states.
pub const START: u32 = u32::MAX;

/// The number of a state that was not followed.
pub const UNKNOWN: u32 = u32::MAX - 1;

#[derive(Clone, Debug)]
pub struct Bounds {
    pub states: usize,
    pub depth: usize,
    pub memory_bytes: usize,
    /// A bound on time that is alike on all machines: the bytes of each step's target, and 64 for the step.
    pub work: u64,
}

impl Default for Bounds {
    fn default() -> Self {
        Self {
            states: 10_000_000,
            depth: usize::MAX,
            memory_bytes: 2 << 30,
            work: u64::MAX,
        }
    }
}

/// A state to take steps from.
#[derive(Clone, Copy)]
pub struct Source<'s> {
    /// States are numbered in the order found.
    pub id: u32,
    /// `None` for [`START`].
    pub state: Option<&'s [u8]>,
    /// An ample set of its steps will do.
    pub may_reduce: bool,
}

pub struct Step<'s, Label> {
    /// `None` if the step was not followed to its end.
    pub target: Option<&'s [u8]>,
    pub label: &'s Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expansion {
    Full,
    /// The steps that were left out can still be taken after the one at this position.
    Reduced {
        key: usize,
    },
    /// It has shown what was looked for, so the search ends.
    Final,
}

/// States are bytes. What it observes on the way, it keeps for itself.
pub trait TransitionSystem: Send {
    /// What a step does that bears on whole runs. It is looked at only if the graph is kept.
    type Label: Clone + Eq + Hash + Send + Sync;

    /// Visits the steps from a state, in an order that depends on the state alone.
    fn expand(&mut self, source: Source<'_>, visit: impl FnMut(Step<'_, Self::Label>))
    -> Expansion;

    /// What its steps have cost since this was last asked, beyond what [`Bounds::work`] counts anyway.
    fn take_work(&mut self) -> u64 {
        0
    }

    /// What is equal in two states if one subsumes the other.
    fn discrete_part(state: &[u8]) -> &[u8] {
        state
    }

    /// Whether all that can follow the second state can follow the first.
    fn subsumes(known: &[u8], state: &[u8]) -> bool {
        known == state
    }
}
