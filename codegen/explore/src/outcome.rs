//! One search of a system, and all that it leaves behind.

use crate::expander::Expander;
use crate::observations::Observations;
use crate::properties::{Label, has_transient_answer};
use crate::search::{Graph, Limits, Search, Source, Stop, Store};
use crate::state::interner::Interner;
use crate::state::world::World;
use crate::state::world_codec::Decoded;
use crate::system::System;

/// What the cache of each thread may take, in bytes.
const MAX_ROOM: usize = 64 << 20;

pub(crate) struct Outcome<'m> {
    pub system: &'m System<'m>,
    pub stop: Stop,
    pub states: Store,
    pub graph: Option<Graph<Label>>,
    pub depth: usize,
    /// Some steps were left out, so a path may not be a shortest.
    pub is_reduced: bool,
    pub observations: Observations,
    room: usize,
}

impl<'m> Outcome<'m> {
    pub fn of(system: &'m System<'m>, limits: Limits<'_>) -> Self {
        let properties = &system.plan.properties;
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        let room = (limits.bounds.memory_bytes / 4 / threads).min(MAX_ROOM);
        let mut workers: Vec<_> = (0..threads).map(|_| Expander::new(system, room)).collect();
        let mut search = Search::new(properties.need_graph());
        let stop = search.run(&mut workers, limits);
        if stop != Stop::Found && properties.conditions().next().is_some() {
            for id in search.expanded as u32..search.states.len() as u32 {
                workers[0].inspect(source(&search.states, id));
            }
        }
        let mut observations = Observations::default();
        for worker in workers {
            observations.add(worker.into_observations());
        }
        Self {
            system,
            stop,
            states: search.states,
            graph: search.graph,
            depth: search.depth,
            is_reduced: search.is_reduced || system.independence.always_holds,
            observations,
            room,
        }
    }

    /// Whether holding each signal may have hidden a run on which a `--leads-to` fails.
    pub fn needs_passing(&self) -> bool {
        self.system.independence.always_holds
            && self.graph.as_ref().is_some_and(has_transient_answer)
    }

    pub fn expander(&self) -> Expander<'m> {
        Expander::new(self.system, self.room)
    }

    pub fn world(&self, id: u32, interner: &mut Interner<'_>) -> World {
        let mut decoded = Decoded::default();
        self.system
            .worlds
            .decode(self.states.state(id), interner, &mut decoded);
        decoded.world
    }
}

/// A state, to take all steps from.
pub(crate) fn source(states: &Store, id: u32) -> Source<'_> {
    Source {
        id,
        state: (id != crate::search::START).then(|| states.state(id)),
        may_reduce: false,
    }
}
