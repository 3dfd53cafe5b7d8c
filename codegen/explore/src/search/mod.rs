//! A breadth-first search of anything that has states and steps. It knows nothing of SDL.
//!
//! States are expanded in batches on all cores and added in order, so the result does not depend on
//! the number of threads, and the first finding has a shortest path.

mod batch;
mod graph;
mod interface;
mod proviso;
mod store;

pub(crate) use graph::{Edge, Graph, Predecessors};
pub use interface::{Bounds, Expansion, START, Source, Step, TransitionSystem};
pub use store::Store;

use batch::Batch;
use proviso::Proviso;
use sdlgen_front::limits::spawn_with_deep_stack;
use std::sync::atomic::{AtomicBool, Ordering};

/// How many states one thread expands before what it has found is gathered.
const MAX_IN_BATCH: usize = 4096;
/// Fewer are not worth a thread.
const LEAST_IN_BATCH: usize = 64;

/// Why a search has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Exhausted,
    /// An expansion was [`Expansion::Final`].
    Found,
    States,
    Depth,
    Memory,
    Work,
    Interrupted,
}

#[derive(Clone, Copy)]
pub struct Limits<'l> {
    pub bounds: &'l Bounds,
    pub is_interrupted: &'l AtomicBool,
    /// It is told the number of states and the depth.
    pub progress: &'l (dyn Fn(usize, usize) + Sync),
}

pub struct Search<T: TransitionSystem> {
    pub states: Store,
    /// With one, no state stands in for another that it subsumes.
    pub(crate) graph: Option<Graph<T::Label>>,
    /// The states before this one have been expanded.
    pub expanded: usize,
    pub depth: usize,
    /// See [`Bounds::work`].
    pub work: u64,
    /// Some steps were left out.
    pub is_reduced: bool,
    proviso: Proviso,
    batches: Vec<Batch<T::Label>>,
    stop: Option<Stop>,
}

impl<T: TransitionSystem> Search<T> {
    pub fn new(keeps_graph: bool) -> Self {
        Self {
            states: Store::default(),
            graph: keeps_graph.then(Graph::default),
            expanded: 0,
            depth: 0,
            work: 0,
            is_reduced: false,
            proviso: Proviso::default(),
            batches: Vec::new(),
            stop: None,
        }
    }

    /// Each of the workers is the same system, for a thread of its own.
    pub fn run(&mut self, workers: &mut [T], limits: Limits<'_>) -> Stop {
        let keeps_graph = self.graph.is_some();
        let batch = || Batch::new(keeps_graph);
        self.batches.resize_with(workers.len(), batch);
        self.expand(workers, &[START], false, limits);
        let most_at_once = workers.len() * MAX_IN_BATCH;
        let mut level_end = 0;
        let mut reopened = Vec::new();
        loop {
            let count = self.states.len();
            if self.expanded == count && reopened.is_empty() && self.stop.is_none() {
                reopened = self.proviso.one_of_each_cycle();
            }
            let is_new_level = self.expanded == level_end;
            match self.stop {
                Some(stop) => return stop,
                _ if self.expanded == count && reopened.is_empty() => return Stop::Exhausted,
                _ if limits.is_interrupted.load(Ordering::Relaxed) => return Stop::Interrupted,
                _ if self.memory() > limits.bounds.memory_bytes => return Stop::Memory,
                _ if self.work > limits.bounds.work => return Stop::Work,
                _ if is_new_level && self.depth == limits.bounds.depth => return Stop::Depth,
                _ => {}
            }
            if reopened.is_empty() {
                if is_new_level {
                    level_end = count;
                    self.depth += 1;
                }
                let end = level_end.min(self.expanded + most_at_once);
                let sources: Vec<u32> = (self.expanded as u32..end as u32).collect();
                self.expanded += self.expand(workers, &sources, true, limits);
            } else {
                let sources = &reopened[..most_at_once.min(reopened.len())];
                let done = self.expand(workers, sources, false, limits);
                reopened.drain(..done);
            }
            (limits.progress)(self.states.len(), self.depth);
        }
    }

    fn memory(&self) -> usize {
        self.states.memory() + self.graph.as_ref().map_or(0, Graph::memory)
    }

    /// Tells how many of the sources it has got through.
    fn expand(
        &mut self,
        workers: &mut [T],
        sources: &[u32],
        may_reduce: bool,
        limits: Limits<'_>,
    ) -> usize {
        let share = sources.len().div_ceil(workers.len()).max(LEAST_IN_BATCH);
        let shares = sources.chunks(share);
        let known = &self.states;
        let jobs = workers
            .iter_mut()
            .zip(&mut self.batches)
            .zip(shares.clone());
        let started = run_together(jobs.map(|((worker, batch), sources)| {
            move || batch.fill(worker, known, sources, may_reduce, limits)
        }));
        let mut done = 0;
        for (position, share) in shares.enumerate().take(started) {
            let expanded = self.gather(position, share, may_reduce, limits.bounds);
            done += expanded;
            if expanded < share.len() || self.stop.is_some() {
                break;
            }
        }
        done
    }

    /// Adds what a batch has found, and tells how many of its sources it has expanded.
    fn gather(
        &mut self,
        batch: usize,
        sources: &[u32],
        may_reduce: bool,
        bounds: &Bounds,
    ) -> usize {
        let batch = &mut self.batches[batch];
        let most = bounds.states.min(START as usize / 2);
        let has_room = batch.candidates.add_to::<T>(&mut self.states, most);
        if let Some(graph) = &mut self.graph {
            batch.add_edges_to(graph, sources);
        }
        for successor in batch.key_successors().filter(|_| may_reduce) {
            self.is_reduced |= successor.is_some();
            self.proviso.add(successor);
        }
        self.work += batch.work;
        if batch.is_final {
            self.stop = Some(Stop::Found);
        } else if !has_room {
            self.stop = Some(Stop::States);
        }
        batch.expanded()
    }
}

/// Runs each job on a thread of its own. Tells how many have run, since a thread can fail to start.
fn run_together(mut jobs: impl Iterator<Item = impl FnOnce() + Send>) -> usize {
    let Some(first) = jobs.next() else {
        return 0;
    };
    std::thread::scope(|scope| {
        let others = jobs.map_while(|job| spawn_with_deep_stack(scope, job).ok());
        let started = 1 + others.count();
        first();
        started
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two counters that wrap round. The first one's step alone is an ample set.
    struct Counters;

    impl TransitionSystem for Counters {
        type Label = ();

        fn expand(&mut self, source: Source<'_>, mut visit: impl FnMut(Step<'_, ()>)) -> Expansion {
            let mut step = |target: [u8; 2]| {
                visit(Step {
                    target: Some(&target),
                    label: &(),
                });
            };
            let Some(&[first, second]) = source.state else {
                step([0, 0]);
                return Expansion::Full;
            };
            step([(first + 1) % 10, second]);
            if source.may_reduce {
                return Expansion::Reduced { key: 0 };
            }
            step([first, (second + 1) % 3]);
            Expansion::Full
        }
    }

    fn search(states: usize) -> (Search<Counters>, Stop) {
        let mut search = Search::new(true);
        let limits = Limits {
            bounds: &Bounds {
                states,
                ..Bounds::default()
            },
            is_interrupted: &AtomicBool::new(false),
            progress: &|_, _| {},
        };
        let stop = search.run(&mut [Counters, Counters], limits);
        (search, stop)
    }

    #[test]
    fn a_cycle_of_reduced_states_puts_no_step_off_for_ever() {
        let (search, stop) = search(100);
        assert_eq!((search.states.len(), stop), (30, Stop::Exhausted));
        let graph = search.graph.unwrap();
        let steps: usize = (0..30).map(|state| graph.edges(state).len()).sum();
        assert_eq!(steps, 33);
    }

    #[test]
    fn no_more_states_are_kept_than_there_is_room_for() {
        let (search, stop) = search(4);
        assert_eq!((search.states.len(), stop), (4, Stop::States));
        assert_eq!(search.graph.unwrap().edges(3)[0].target, interface::UNKNOWN);
    }
}
