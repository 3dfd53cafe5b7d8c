//! Searches breadth first through all that the environment can do to a model.
//!
//! States are expanded in batches on all cores and added in order, so the result does not depend on
//! the number of threads, and the first fault found has a shortest trace.
//! This crate serves the `sdlgen` command and changes with it.

mod codec;
mod domains;
mod expander;
mod growth;
mod layout;
mod liveness;
mod menu;
mod moves;
mod plan;
mod pool;
mod prelude;
mod process;
mod report;
mod schedule;
mod stepper;
mod store;
mod table;
mod timing;
mod traces;
mod world;
mod zone;

pub use plan::{Plan, Prelude};
pub use report::{End, Findings};

use expander::Expander;
use hashbrown::HashMap;
use menu::Menu;
use moves::{Chooser, Goal, Move, Observed};
use sdlgen_front::model::*;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use store::{Candidates, START, Store};

/// How many states one thread expands before the findings are gathered.
const BATCH: usize = 4096;

/// For each thread.
const MOST_REMEMBERED_BYTES: usize = 64 << 20;

#[derive(Clone, Debug)]
pub struct Bounds {
    pub states: usize,
    pub depth: usize,
    pub memory_bytes: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        Self {
            states: 10_000_000,
            depth: usize::MAX,
            memory_bytes: 2 << 30,
        }
    }
}

/// A step, and the state that it is taken from.
type Witness = (u32, Move);

/// What expanding some states has shown, beside further states.
#[derive(Default)]
struct Harvest {
    fault: Option<(eval::Fault, Witness)>,
    goals: HashMap<Goal, Witness>,
    observed: Observed,
    /// For each combination of process states in which nothing can be consumed, the first such state.
    dead_ends: BTreeMap<Vec<(ProcessId, usize)>, u32>,
    /// A state was left out for want of room.
    is_full: bool,
    /// The first state that was not expanded.
    next: u32,
    /// How many states had been found before. None of those covers one of its candidates.
    checked_against: usize,
}

struct Search<'m> {
    menu: &'m Menu<'m>,
    states: Store,
    found: Harvest,
}

/// What one thread keeps from batch to batch.
struct Worker<'m> {
    expander: Expander<'m>,
    candidates: Candidates,
}

/// Explores the model. `progress` is told the number of states and the depth; `stop` ends the search.
pub fn explore(
    model: &Model,
    bounds: &Bounds,
    stop: &AtomicBool,
    progress: impl Fn(usize, usize) + Sync,
) -> Findings {
    explore_by_plan(model, &Plan::default(), bounds, stop, progress)
}

/// As [`explore`], from where the plan says and with its inputs and links.
pub fn explore_by_plan(
    model: &Model,
    plan: &Plan,
    bounds: &Bounds,
    stop: &AtomicBool,
    progress: impl Fn(usize, usize) + Sync,
) -> Findings {
    let search =
        |is_exact: bool| search(&Menu::new(model, plan, is_exact), bounds, stop, &progress);
    sdlgen_front::limits::with_deep_stack(|| {
        let findings = search(timing::clock_reading(model).is_none());
        // Zones have no smallest step, so they can find a fault that no clock can bring about.
        match (findings.end, &findings.fault) {
            (End::Fault, None) => search(false),
            _ => findings,
        }
    })
}

fn search(
    menu: &Menu<'_>,
    bounds: &Bounds,
    stop: &AtomicBool,
    progress: &impl Fn(usize, usize),
) -> Findings {
    let mut search = Search {
        menu,
        states: Store::default(),
        found: Harvest::default(),
    };
    let most = bounds.states.min(START as usize / 2);
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let room = (bounds.memory_bytes / 4 / threads).min(MOST_REMEMBERED_BYTES);
    let worker = |_| Worker {
        expander: Expander::new(menu, room),
        candidates: Candidates::default(),
    };
    let mut workers: Vec<_> = (0..threads).map(worker).collect();
    let starts = search.expand(&mut workers[0], START..START, bounds, stop);
    search.gather(starts, &mut workers[0].candidates, most);
    let mut next = 0;
    let mut level_end = 0;
    let mut depth = 0;
    let end = loop {
        let count = search.states.len();
        let is_new_level = next == level_end;
        match () {
            () if search.found.fault.is_some() => break End::Fault,
            () if search.found.is_full => break End::States,
            () if next == count && search.found.observed.is_cut_off => break End::Questions,
            () if next == count && search.found.observed.is_link_full => break End::Held,
            () if next == count => break End::Complete,
            () if stop.load(Ordering::Relaxed) => break End::Interrupted,
            () if search.states.memory() > bounds.memory_bytes => break End::Memory,
            () if is_new_level && depth == bounds.depth => break End::Depth,
            () if is_new_level => (level_end, depth) = (count, depth + 1),
            () => {}
        }
        let share = (level_end - next).div_ceil(threads).clamp(64, BATCH);
        let batches: Vec<_> = (next..level_end)
            .step_by(share)
            .take(threads)
            .map(|from| from as u32..(from + share).min(level_end) as u32)
            .collect();
        let harvests = search.expand_all(&mut workers, &batches, bounds, stop);
        for ((batch, harvest), worker) in batches.iter().zip(harvests).zip(&mut workers) {
            next = harvest.next as usize;
            search.gather(harvest, &mut worker.candidates, most);
            if next < batch.end as usize {
                break;
            }
        }
        progress(search.states.len(), depth);
    };
    search.findings(&mut workers[0].expander, end, depth)
}

impl Search<'_> {
    /// Each batch on a thread of its own. One whose thread cannot start is left for the next round.
    fn expand_all(
        &self,
        workers: &mut [Worker<'_>],
        batches: &[Range<u32>],
        bounds: &Bounds,
        stop: &AtomicBool,
    ) -> Vec<Harvest> {
        let mut jobs = workers
            .iter_mut()
            .zip(batches)
            .map(|(worker, batch)| move || self.expand(worker, batch.clone(), bounds, stop));
        let first = jobs.next();
        std::thread::scope(|scope| {
            let builder = || std::thread::Builder::new().stack_size(64 << 20);
            let spawned = jobs.map_while(|job| builder().spawn_scoped(scope, job).ok());
            let threads: Vec<_> = spawned.collect();
            let mut harvests = Vec::from_iter(first.map(|mut job| job()));
            for thread in threads {
                harvests.push(
                    thread
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                );
            }
            harvests
        })
    }

    /// Expands these states, or with `START..START` the starts. It stops early at a fault or a bound.
    fn expand(
        &self,
        worker: &mut Worker<'_>,
        batch: Range<u32>,
        bounds: &Bounds,
        stop: &AtomicBool,
    ) -> Harvest {
        let Worker {
            expander,
            candidates,
        } = worker;
        candidates.clear();
        let mut chooser = Chooser::new(self.menu);
        chooser.known = Some(&self.found);
        let mut harvest = Harvest::default();
        for id in batch.clone().chain((batch.start == START).then_some(START)) {
            let from = (id != START).then(|| self.states.state(id));
            expander.expand(&mut chooser, from, |tried| {
                let witness = || (id, tried.to_move());
                match tried.result {
                    Err(fault) => _ = harvest.fault.get_or_insert_with(|| (fault, witness())),
                    Ok(state) => {
                        for goal in &tried.chooser.goals {
                            harvest.goals.entry(*goal).or_insert_with(witness);
                        }
                        candidates.offer(state, id);
                    }
                }
            });
            if let Some(waiting) = from.and_then(|_| expander.dead_end()) {
                harvest.dead_ends.entry(waiting).or_insert(id);
            }
            harvest.next = id.wrapping_add(1);
            if harvest.fault.is_some()
                || stop.load(Ordering::Relaxed)
                || candidates.len() > bounds.states
                || candidates.memory() > bounds.memory_bytes / 16
            {
                break;
            }
        }
        candidates.sift(&self.states);
        Harvest {
            observed: chooser.observed,
            checked_against: self.states.len(),
            ..harvest
        }
    }

    /// `most` is how many states there is room for.
    fn gather(&mut self, harvest: Harvest, candidates: &mut Candidates, most: usize) {
        if harvest.checked_against < self.states.len() {
            candidates.sift(&self.states);
        }
        let room = most.saturating_sub(self.states.len());
        candidates.add_to(&mut self.states, room);
        let found = &mut self.found;
        found.is_full |= candidates.len() > room;
        found.fault = found.fault.take().or(harvest.fault);
        for (goal, witness) in harvest.goals {
            found.goals.entry(goal).or_insert(witness);
        }
        for (states, id) in harvest.dead_ends {
            found.dead_ends.entry(states).or_insert(id);
        }
        found.observed.add(harvest.observed);
    }
}
