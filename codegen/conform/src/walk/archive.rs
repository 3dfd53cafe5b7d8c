//! A tree of dialogues, with the shortest that is known for each feature.

use super::Taken;
use super::features::{Feature, Group};
use crate::dialogue::{Dialogue, Turn};
use fastrand::Rng;
use sdlgen_front::ids::HashMap;
use sdlgen_front::program::{MarkId, ProcessId, SignalId};

/// With more nodes, a shorter way to a known feature is no longer kept; with twice as many, nothing is.
const MANY_NODES: usize = 40_000;

/// One turn of a dialogue.
pub struct Node<State> {
    pub parent: Option<usize>,
    pub settings: usize,
    pub turn: Turn,
    pub marks: Vec<MarkId>,
    /// Each signal that a process takes in it, with its state.
    pub inputs: Vec<(ProcessId, usize, SignalId)>,
    pub state: State,
    pub depth: usize,
}

struct Holder {
    node: usize,
    times_picked: u32,
}

pub struct Archive<State> {
    nodes: Vec<Node<State>>,
    /// The nodes from here on lead to nothing new so far.
    kept: usize,
    /// By group.
    holders: [Vec<Holder>; 2],
    positions: HashMap<Feature, usize>,
}

impl<State> Default for Archive<State> {
    fn default() -> Self {
        Self {
            nodes: Vec::new(),
            kept: 0,
            holders: Default::default(),
            positions: HashMap::default(),
        }
    }
}

impl<State> std::ops::Index<usize> for Archive<State> {
    type Output = Node<State>;

    fn index(&self, node: usize) -> &Node<State> {
        &self.nodes[node]
    }
}

impl<State: PartialEq> Archive<State> {
    pub(super) fn add(
        &mut self,
        parent: Option<usize>,
        settings: usize,
        taken: Taken<State>,
    ) -> usize {
        let node = self.nodes.len();
        let depth = parent.map_or(0, |parent| self.nodes[parent].depth + 1);
        for feature in taken.features.into_iter().filter(|_| node < 2 * MANY_NODES) {
            let holders = &mut self.holders[feature.0 as usize];
            let position = *self.positions.entry(feature).or_insert(holders.len());
            match holders.get_mut(position) {
                None => holders.push(Holder {
                    node,
                    times_picked: 0,
                }),
                Some(holder) if holder.node == node || node >= MANY_NODES => continue,
                Some(holder) if self.nodes[holder.node].depth <= depth => continue,
                Some(holder) => holder.node = node,
            }
            self.kept = node + 1;
        }
        let mut marks = taken.reaction.marks;
        marks.sort_unstable();
        marks.dedup();
        self.nodes.push(Node {
            parent,
            settings,
            turn: taken.turn,
            marks,
            inputs: taken.reaction.inputs,
            state: taken.state,
            depth,
        });
        node
    }

    /// Drops the last nodes, as far as they have shown nothing new.
    pub(super) fn prune(&mut self) {
        self.nodes.truncate(self.kept);
    }

    pub(super) fn has_moved(&self, node: usize) -> bool {
        let parent = self.nodes[node].parent;
        parent.is_none_or(|parent| self.nodes[parent].state != self.nodes[node].state)
    }

    pub(super) fn feature_count(&self) -> usize {
        self.positions.len()
    }

    pub(super) fn has(&self, group: Group) -> bool {
        !self.holders[group as usize].is_empty()
    }

    /// Of a few features, the one that was picked least. New ones are always among the few.
    pub(super) fn pick(&mut self, group: Group, rng: &mut Rng) -> Option<usize> {
        let holders = &mut self.holders[group as usize];
        let count = holders.len().checked_sub(1)? + 1;
        let recent = rng.usize(count.saturating_sub(16)..count);
        let few = [rng.usize(..count), rng.usize(..count), recent];
        let picked = few
            .into_iter()
            .min_by_key(|feature| holders[*feature].times_picked)?;
        holders[picked].times_picked += 1;
        Some(holders[picked].node)
    }

    /// Each node's number, the nearest to the start first.
    pub fn by_depth(&self) -> Vec<usize> {
        let mut all = Vec::from_iter(0..self.nodes.len());
        all.sort_by_key(|node| self.nodes[*node].depth);
        all
    }

    pub fn dialogue(&self, node: usize) -> Dialogue {
        let backward = std::iter::successors(Some(node), |node| self.nodes[*node].parent);
        let mut turns = Vec::from_iter(backward.map(|node| self.nodes[node].turn.clone()));
        turns.reverse();
        Dialogue {
            settings: self.nodes[node].settings,
            turns,
        }
    }
}
