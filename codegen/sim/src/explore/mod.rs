//! Searches breadth first through all that the environment can do to a model.
//!
//! States are expanded in batches on all cores and added in order, so the result does not depend on
//! the number of threads, and the first fault found has a shortest trace.

mod codec;
mod domains;
mod moves;
mod report;
mod store;

pub use report::{End, Findings};

use crate::Interpreter;
use moves::{Chooser, Menu, Move};
use sdlgen_front::model::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use store::{START, Store};

/// How many states one thread expands before the findings are gathered.
const BATCH: usize = 4096;

#[derive(Clone, Debug)]
pub struct Bounds {
    pub states: usize,
    pub depth: usize,
    pub memory_bytes: usize,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { states: 10_000_000, depth: usize::MAX, memory_bytes: 2 << 30 }
    }
}

/// A step, and the state that it is taken from.
type Witness = (u32, Move);

/// What expanding some states has shown.
#[derive(Default)]
struct Harvest {
    states: Store,
    fault: Option<(eval::Fault, Witness)>,
    marks: BTreeMap<MarkId, Witness>,
    discards: BTreeSet<(SignalId, Option<ProcessId>)>,
    /// For each combination of process states in which nothing can be consumed, the first such state.
    dead_ends: BTreeMap<Vec<(ProcessId, usize)>, u32>,
    entered: BTreeSet<(ProcessId, usize)>,
    is_cut_off: bool,
    /// The first state that was not expanded.
    next: u32,
}

struct Search<'m> {
    menu: Menu<'m>,
    found: Harvest,
    taken: Vec<bool>,
}

/// Explores the model. `progress` is told the number of states and the depth; `stop` ends the search.
pub fn explore(
    model: &Model,
    bounds: &Bounds,
    stop: &AtomicBool,
    progress: impl Fn(usize, usize) + Sync,
) -> Findings {
    sdlgen_front::limits::with_deep_stack(|| {
        let mut search = Search {
            menu: Menu::new(model),
            found: Harvest::default(),
            taken: vec![false; model.marks.len()],
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from);
        search.gather(search.expand(START..START, bounds, stop));
        let (mut next, mut level_end, mut depth) = (0, 0, 0);
        let end = loop {
            let count = search.found.states.len();
            let is_new_level = next == level_end;
            match () {
                () if search.found.fault.is_some() => break End::Fault,
                () if next == count => {
                    break if search.found.is_cut_off { End::Questions } else { End::Complete };
                }
                () if stop.load(Ordering::Relaxed) => break End::Interrupted,
                () if count > bounds.states.min(START as usize / 2) => break End::States,
                () if search.found.states.memory() > bounds.memory_bytes => break End::Memory,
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
            for (batch, harvest) in batches.iter().zip(search.expand_all(&batches, bounds, stop)) {
                next = harvest.next as usize;
                search.gather(harvest);
                if next < batch.end as usize {
                    break;
                }
            }
            progress(search.found.states.len(), depth);
        };
        search.findings(end, depth)
    })
}

impl Search<'_> {
    fn expand_all(&self, batches: &[Range<u32>], bounds: &Bounds, stop: &AtomicBool) -> Vec<Harvest> {
        std::thread::scope(|scope| {
            let spawn = |batch: &Range<u32>| {
                let batch = batch.clone();
                std::thread::Builder::new()
                    .stack_size(64 << 20)
                    .spawn_scoped(scope, move || self.expand(batch, bounds, stop))
                    .ok()
            };
            let threads: Vec<_> = [None].into_iter().chain(batches[1..].iter().map(spawn)).collect();
            let harvest =
                |(thread, batch): (Option<std::thread::ScopedJoinHandle<'_, Harvest>>, &Range<u32>)| {
                    match thread {
                        Some(thread) => {
                            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                        }
                        None => self.expand(batch.clone(), bounds, stop),
                    }
                };
            threads.into_iter().zip(batches).map(harvest).collect()
        })
    }

    /// Expands these states, or with `START..START` the starts. It stops early at a fault or a bound.
    fn expand(&self, batch: Range<u32>, bounds: &Bounds, stop: &AtomicBool) -> Harvest {
        let (mut interpreter, mut chooser) = (Interpreter::new(self.menu.model), Chooser::new(&self.menu));
        let (mut harvest, mut bytes) = (Harvest::default(), Vec::new());
        for id in batch.clone().chain((batch.start == START).then_some(START)) {
            let from = (id != START)
                .then(|| self.menu.codec.decode(self.found.states.state(id), &self.menu.settings));
            chooser.expand(&mut interpreter, from.as_ref(), |tried| match tried.result {
                Err(fault) => _ = harvest.fault.get_or_insert_with(|| (fault, (id, tried.to_move()))),
                Ok(world) => {
                    for mark in tried.chooser.marks.iter().filter(|mark| !self.taken[mark.0]) {
                        harvest.marks.entry(*mark).or_insert_with(|| (id, tried.to_move()));
                    }
                    bytes.clear();
                    self.menu.codec.encode(world, tried.settings, &mut bytes);
                    if !self.found.states.contains(&bytes) {
                        harvest.states.add(&bytes, id);
                    }
                }
            });
            if let Some((world, _)) =
                from.filter(|(world, _)| !chooser.has_consumed && world.timers.is_empty())
            {
                let states =
                    world.instances.iter().map(|instance| (instance.process, interpreter.state(instance)));
                harvest
                    .dead_ends
                    .entry(
                        states
                            .filter(|(process, state)| self.menu.model[*process].stopped != Some(*state))
                            .collect(),
                    )
                    .or_insert(id);
            }
            harvest.next = id.wrapping_add(1);
            if harvest.fault.is_some()
                || stop.load(Ordering::Relaxed)
                || harvest.states.len() > bounds.states
                || harvest.states.memory() > bounds.memory_bytes / 16
            {
                break;
            }
        }
        Harvest {
            discards: chooser.discards,
            entered: chooser.entered,
            is_cut_off: chooser.is_cut_off,
            ..harvest
        }
    }

    fn gather(&mut self, mut harvest: Harvest) {
        let found = &mut self.found;
        (0..harvest.states.len() as u32)
            .for_each(|id| found.states.add(harvest.states.state(id), harvest.states.parent(id)));
        found.fault = found.fault.take().or(harvest.fault);
        for (mark, witness) in harvest.marks {
            self.taken[mark.0] = true;
            found.marks.entry(mark).or_insert(witness);
        }
        found.entered.append(&mut harvest.entered);
        found.discards.append(&mut harvest.discards);
        harvest
            .dead_ends
            .into_iter()
            .for_each(|(states, id)| _ = found.dead_ends.entry(states).or_insert(id));
        found.is_cut_off |= harvest.is_cut_off;
    }
}
