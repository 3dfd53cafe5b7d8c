//! Searches breadth first through all that the environment can do to a model.
//!
//! `search` and `properties` know only states and steps. `expander` gives them those of a `System`,
//! which is a model with a [`Plan`]. A [`Simulator`] takes single steps, for searches of other shapes. This crate serves the `sdlgen` command and changes with it.

mod alphabet;
mod analysis;
mod chooser;
mod expander;
mod instance;
mod observations;
mod outcome;
mod plan;
mod process;
mod properties;
mod report;
mod routes;
pub mod search;
mod simulator;
mod state;
mod stepper;
mod system;

pub use alphabet::{Alphabet, Entrance};
pub use analysis::timing::{MAX_SAMPLED_WAITS, clock_reading};
pub use plan::{Plan, Prelude, Properties};
pub use report::{End, Findings};
pub use search::Bounds;
pub use simulator::{Event, Machine, Reaction, Simulator, View, Waiting};
pub use state::zone::{self, Zone};

use outcome::Outcome;
use sdlgen_front::Model;
use search::Limits;
use std::sync::atomic::AtomicBool;
use system::{System, Timing};

/// A search for a shortest trace may take ten times the states of the one that found a trace, or this many.
const STATES_FOR_SHORTEST: usize = 200_000;

/// Explores the model. `progress` is told the number of states and the depth; `stop` ends the search.
pub fn explore(
    model: &Model,
    bounds: &Bounds,
    stop: &AtomicBool,
    progress: impl Fn(usize, usize) + Sync,
) -> Findings {
    explore_by_plan(model, &Plan::default(), bounds, stop, progress)
}

/// As [`explore`], from where the plan says and with its inputs, links and properties.
pub fn explore_by_plan(
    model: &Model,
    plan: &Plan,
    bounds: &Bounds,
    stop: &AtomicBool,
    progress: impl Fn(usize, usize) + Sync,
) -> Findings {
    let limits = Limits {
        bounds,
        is_interrupted: stop,
        progress: &progress,
    };
    sdlgen_front::limits::with_deep_stack(|| {
        // A reduced path can be longer than the bound, where another is not.
        let may_reduce = bounds.depth == usize::MAX;
        let findings = search(model, plan, may_reduce, limits);
        match findings.is_shortest {
            true => findings,
            false => shortened(model, plan, findings, limits),
        }
    })
}

/// With zones and reduction, and again without the one that will not do.
fn search(model: &Model, plan: &Plan, mut may_reduce: bool, limits: Limits<'_>) -> Findings {
    let mut timing = clock_reading(model).map_or(Timing::Zones, Timing::ReadsClock);
    loop {
        let system = System::new(model, plan, timing, may_reduce && timing == Timing::Zones);
        let outcome = Outcome::of(&system, limits);
        if outcome.observations.has_long_timer {
            timing = Timing::NearsEnd;
            continue;
        }
        match report::findings(&outcome) {
            Some(findings) if findings.is_proof() && outcome.needs_passing() => may_reduce = false,
            Some(findings) => return findings,
            None => timing = Timing::TooFine,
        }
    }
}

/// Looks for the traces of a reduced search again, among all steps.
fn shortened(model: &Model, plan: &Plan, mut findings: Findings, limits: Limits<'_>) -> Findings {
    let states = findings.states.saturating_mul(10).max(STATES_FOR_SHORTEST);
    let bounds = &Bounds {
        states: states.min(limits.bounds.states),
        ..limits.bounds.clone()
    };
    let search_all = |plan: &Plan| search(model, plan, false, Limits { bounds, ..limits });
    if findings.end == End::Fault {
        let again = search_all(plan);
        return if again.end == End::Fault {
            again
        } else {
            findings
        };
    }
    findings.is_shortest = true;
    for (text, trace) in &mut findings.reached {
        let mut plan = plan.clone();
        let mut conditions = std::mem::take(&mut plan.properties).reach.into_iter();
        plan.properties
            .reach
            .extend(conditions.find(|condition| condition.text == *text));
        match search_all(&plan).reached.pop() {
            Some((_, shortest)) => *trace = shortest,
            None => findings.is_shortest = false,
        }
    }
    findings
}
