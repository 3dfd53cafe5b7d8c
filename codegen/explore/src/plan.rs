//! What a user asks of a search beside its bounds: where it starts, what comes in, and how links behave.

use hashbrown::HashMap;
use sdlgen_front::program::{Hop, ProcessId, Program};
use sdlgen_front::scenario::{InputPattern, Scenario, Step};
use sdlgen_sim::Script;

#[derive(Clone, Debug)]
pub struct Plan {
    pub from: Option<Prelude>,
    /// Empty for all that the environment can send.
    pub inputs: Vec<InputPattern>,
    /// How many signals a link holds at most in one direction.
    pub most_held: usize,
    pub(crate) links: HashMap<Hop, Link>,
    lanes: usize,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            from: None,
            inputs: Vec::new(),
            most_held: 2,
            links: HashMap::new(),
            lanes: 0,
        }
    }
}

/// What can happen to a signal between two processes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    pub can_lose: bool,
    /// The signals of one lane can be held, and keep their order.
    pub lane: Option<usize>,
}

/// A scenario that has passed, and at whose end the search starts.
#[derive(Clone, Debug)]
pub struct Prelude {
    pub(crate) path: String,
    pub(crate) lines: Vec<String>,
    pub(crate) script: Script,
}

impl Prelude {
    pub fn new(program: &Program, scenario: &Scenario) -> Result<Self, String> {
        let (run, script) = sdlgen_sim::record(program, scenario);
        if let Some(mismatch) = run.mismatch {
            return Err(mismatch.to_string());
        } else if let Some(line) = scenario
            .lines
            .iter()
            .find(|own| matches!(own.step, Step::Fault(_)))
        {
            return Err(format!(
                "{}:{}: nothing follows a fault, so no search starts there",
                scenario.path, line.number
            ));
        }
        Ok(Self {
            path: scenario.path.clone(),
            lines: scenario
                .lines
                .iter()
                .map(|line| line.text.clone())
                .collect(),
            script,
        })
    }
}

fn processes_named(program: &Program, name: &str) -> Result<Vec<ProcessId>, String> {
    let named = program
        .process_ids()
        .filter(|id| program[*id].name.is(name.trim()));
    let found: Vec<ProcessId> = named.collect();
    match found.is_empty() {
        true => Err(format!("the model has no process `{name}`")),
        false => Ok(found),
    }
}

/// What passes a channel or route of this name, or with `A:B` goes from one process to the other.
fn hops_of(program: &Program, route: &str) -> Result<Vec<Hop>, String> {
    let (hops, lack) = match route.split_once(':') {
        Some((from, to)) => (
            program.hops(
                &processes_named(program, from)?,
                &processes_named(program, to)?,
            ),
            format!("no signal goes from `{from}` to `{to}`"),
        ),
        None => {
            let name = program.symbols.find(route);
            let carried = program
                .ways
                .iter()
                .filter(|way| name.is_some_and(|name| way.by.contains(&name)));
            (
                carried.map(|way| way.hop).collect(),
                format!(
                    "no channel or route named `{route}` carries a signal between two processes; `A:B` is the way from A to B"
                ),
            )
        }
    };
    if hops.is_empty() { Err(lack) } else { Ok(hops) }
}

impl Plan {
    /// Lets a route lose any signal.
    pub fn lose(&mut self, program: &Program, route: &str) -> Result<(), String> {
        for hop in hops_of(program, route)? {
            self.links.entry(hop).or_default().can_lose = true;
        }
        Ok(())
    }

    /// Lets a route hold its signals for any time, in order for each sender and receiver.
    pub fn delay(&mut self, program: &Program, route: &str) -> Result<(), String> {
        let mut hops = hops_of(program, route)?;
        hops.sort();
        for way in hops.chunk_by(|a, b| a.from == b.from && a.to == b.to) {
            for hop in way {
                self.links
                    .entry(*hop)
                    .or_default()
                    .lane
                    .get_or_insert(self.lanes);
            }
            self.lanes += 1;
        }
        Ok(())
    }
}
