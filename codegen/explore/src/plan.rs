//! What a user asks of a search beside its bounds: where it starts, what comes in, how links behave,
//! and what must hold.

use crate::routes::{Delay, Effect, Impairment};
use sdlgen_front::program::{Pid, Program};
use sdlgen_front::scenario::{Condition, Event, InputPattern, Line, Probe, Scenario, Step};
use sdlgen_sim::trace::stimulus_line;
use sdlgen_sim::{Script, Stimulus};

#[derive(Clone, Debug)]
pub struct Plan {
    pub from: Option<Prelude>,
    /// Empty for all that the environment can send.
    pub inputs: Vec<InputPattern>,
    /// How many parties outside send them.
    pub clients: u32,
    /// Only those come in that `offer` would take.
    pub is_offered: bool,
    /// Each instance runs alone, as when it is deployed by itself.
    pub is_concurrent: bool,
    /// How many signals a link holds at most.
    pub most_held: usize,
    /// A link that holds this many loses the next. Otherwise the search is partial there.
    pub loses_when_full: bool,
    /// How many signals are lost on one path at most.
    pub most_lost: Option<u32>,
    pub properties: Properties,
    pub(crate) impairments: Vec<Impairment>,
}

impl Default for Plan {
    fn default() -> Self {
        Self {
            from: None,
            inputs: Vec::new(),
            clients: 1,
            is_offered: false,
            is_concurrent: false,
            most_held: 2,
            loses_when_full: false,
            most_lost: None,
            properties: Properties::default(),
            impairments: Vec::new(),
        }
    }
}

/// What must hold, beside that no run ends in a fault.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Properties {
    /// Each is true in every state.
    pub always: Vec<Condition>,
    /// Each is true in some state.
    pub reach: Vec<Condition>,
    /// From every state, each can become true.
    pub home: Vec<Condition>,
    /// Every instance can move again, or is in an end state.
    pub forbids_deadlock: bool,
    /// The end states, beside those that a start transition leads to.
    pub ends: Vec<Probe>,
    /// On every fair run, the second of each pair follows the first.
    pub leads_to: Vec<[Event; 2]>,
}

impl Properties {
    /// Whether some are about whole runs, and so need the steps between the states.
    pub(crate) fn need_graph(&self) -> bool {
        self.forbids_deadlock || !self.home.is_empty() || !self.leads_to.is_empty()
    }

    /// Whether one condition to reach is all, so that the search ends where it holds.
    pub(crate) fn have_one_target(&self) -> bool {
        self.reach.len() == 1 && self.always.is_empty() && !self.need_graph()
    }

    pub(crate) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let events = self.leads_to.iter().flatten();
        let of_events = events.filter_map(|event| match event {
            Event::Holds(condition) => Some(condition),
            _ => None,
        });
        let lists = [&self.always, &self.reach, &self.home];
        lists.into_iter().flatten().chain(of_events)
    }
}

/// A scenario that has passed, and at whose end the search starts.
#[derive(Clone, Debug)]
pub struct Prelude {
    pub path: String,
    pub lines: Vec<String>,
    pub script: Script,
    /// It takes a link or an order of steps that a generated system does not have.
    pub needs_simulator: bool,
}

impl Prelude {
    pub fn new(program: &Program, scenario: &Scenario) -> Result<Self, String> {
        let (run, script) = sdlgen_sim::record(program, scenario);
        let last = scenario.dialogues().last().unwrap_or_default();
        let is_fault = |line: &&Line| matches!(line.step, Step::Fault(_));
        if let Some(mismatch) = run.mismatch {
            return Err(mismatch.to_string());
        } else if let Some(line) = last.iter().find(is_fault) {
            return Err(format!(
                "{}:{}: this scenario ends in a fault, so a search cannot start from its end",
                scenario.path, line.number
            ));
        }
        let lines = last.iter().map(|line| line.text.clone());
        Ok(Self {
            path: scenario.path.clone(),
            lines: lines.collect(),
            script,
            needs_simulator: last.iter().any(|line| line.step.needs_simulator()),
        })
    }

    /// The same for a concurrent search: at its end, each instance runs alone.
    pub fn concurrent(program: &Program, scenario: &Scenario) -> Result<Self, String> {
        let as_written = Self::new(program, scenario)?;
        if as_written.is_concurrent() {
            return Ok(as_written);
        }
        let mut extended = scenario.clone();
        extended.lines.push(Line {
            number: scenario.lines.last().map_or(1, |line| line.number),
            text: stimulus_line(program, &Stimulus::Concurrent),
            step: Step::Concurrent,
        });
        Self::new(program, &extended)
    }

    fn is_concurrent(&self) -> bool {
        let is_switch = |stimulus: &Stimulus| matches!(stimulus, Stimulus::Concurrent);
        self.script.settings.is_concurrent || self.script.stimuli.iter().any(is_switch)
    }
}

impl Plan {
    /// The system as it is generated, with this plan's start and inputs.
    pub fn as_generated(&self) -> Self {
        Self {
            from: self.from.clone(),
            inputs: self.inputs.clone(),
            clients: self.clients,
            ..Self::default()
        }
    }

    /// Whether it has orders or links that the generated system has not.
    pub fn has_links(&self) -> bool {
        self.is_concurrent || !self.impairments.is_empty()
    }

    /// Lets a route lose any signal.
    pub fn lose(&mut self, program: &Program, route: &str) -> Result<(), String> {
        self.impair(program, route, Effect::Lose)
    }

    /// Lets a route deliver any signal twice.
    pub fn duplicate(&mut self, program: &Program, route: &str) -> Result<(), String> {
        self.impair(program, route, Effect::Duplicate)
    }

    /// Lets a route's signals overtake each other.
    pub fn reorder(&mut self, program: &Program, route: &str) -> Result<(), String> {
        self.impair(program, route, Effect::Reorder)
    }

    /// Lets a route hold its signals in order: for any time, or with `ROUTE=MIN..MAX` for these seconds.
    pub fn delay(&mut self, program: &Program, route: &str) -> Result<(), String> {
        let (route, delay) = match route.split_once('=') {
            Some((route, bounds)) => (route, Delay::read(bounds)?),
            None => (route, Delay::ANY),
        };
        self.impair(program, route, Effect::Delay(delay))
    }

    fn impair(&mut self, program: &Program, route: &str, effect: Effect) -> Result<(), String> {
        let impairment = Impairment::new(program, route, effect)?;
        // What is said of one route goes before what is said of all.
        let position = match impairment.is_general() {
            true => self.impairments.partition_point(Impairment::is_general),
            false => self.impairments.len(),
        };
        self.impairments.insert(position, impairment);
        Ok(())
    }

    /// A scenario that ends with each instance running alone leaves them so.
    pub(crate) fn runs_concurrently(&self) -> bool {
        match &self.from {
            Some(prelude) => prelude.is_concurrent(),
            None => self.is_concurrent,
        }
    }

    /// The senders outside.
    pub(crate) fn client_pids(&self) -> impl Iterator<Item = Pid> + use<> {
        let further = (2..=self.clients).map(Pid::outside);
        [Pid::ENV].into_iter().chain(further)
    }
}
