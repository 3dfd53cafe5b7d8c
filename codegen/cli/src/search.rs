//! The flags of one search, on the command line or in `sdlgen.toml`, and the plan that they make.

use crate::console::{Console, Stop};
use clap::{Args, Command, FromArgMatches, ValueEnum};
use sdlgen_explore::{Bounds, Plan, Prelude, Properties};
use sdlgen_front::program::Program;
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Failure, Model, Report};
use sdlgen_ide::project::NamedSearch;
use std::path::PathBuf;

const MAX_CLIENTS: i64 = 64;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum WhenFull {
    /// The search goes no further there, and is partial
    Stop,
    /// The link loses the signal
    Lose,
}

#[derive(Args, Clone, PartialEq)]
pub struct Start {
    /// Start where this scenario ends
    #[arg(long, value_name = "FILE.scn", help_heading = "Environment")]
    pub from: Option<PathBuf>,
    /// Send only this input; repeat it for several. `*` stands for any value
    #[arg(long, value_name = "SIGNAL(VALUES)", help_heading = "Environment")]
    input: Vec<String>,
}

impl Start {
    pub fn is_given(&self) -> bool {
        self.from.is_some() || !self.input.is_empty()
    }
}

#[derive(Args, Clone, PartialEq)]
pub struct Limits {
    /// Stop at this many states [default: 10000000]
    #[arg(long, value_name = "STATES", help_heading = "Limits")]
    max_states: Option<usize>,
    /// Stop this many steps from the start
    #[arg(long, value_name = "STEPS", help_heading = "Limits")]
    max_depth: Option<usize>,
    /// Stop when the states take this much memory [default: 2048]
    #[arg(long, value_name = "MIB", help_heading = "Limits")]
    max_memory: Option<usize>,
}

#[derive(Args, Clone, PartialEq)]
pub struct Search {
    #[command(flatten)]
    pub start: Start,
    /// How many parties outside send the inputs
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=MAX_CLIENTS), help_heading = "Environment")]
    clients: u32,
    /// Send only what `offer` would take
    #[arg(long, help_heading = "Environment")]
    offer: bool,
    /// Let each instance run alone, as when it is deployed by itself
    #[arg(long, help_heading = "Links")]
    concurrent: bool,
    /// This channel or route may lose a signal. `A:B` is the way from process A to B, and `all` is each
    #[arg(long, value_name = "ROUTE", help_heading = "Links")]
    lose: Vec<String>,
    /// This route may delay its signals, keeping their order: for any time, or within these seconds
    #[arg(long, value_name = "ROUTE[=MIN..MAX]", help_heading = "Links")]
    delay: Vec<String>,
    /// This route may deliver a signal twice
    #[arg(long, value_name = "ROUTE", help_heading = "Links")]
    duplicate: Vec<String>,
    /// Signals on this route may overtake each other
    #[arg(long, value_name = "ROUTE", help_heading = "Links")]
    reorder: Vec<String>,
    /// How many signals a link holds at most
    #[arg(long, value_name = "SIGNALS", default_value_t = Plan::default().most_held, help_heading = "Links")]
    max_held: usize,
    /// What happens when a link that is full gets another signal
    #[arg(
        long,
        value_enum,
        default_value = "stop",
        value_name = "WHAT",
        help_heading = "Links"
    )]
    when_full: WhenFull,
    /// How many signals --lose loses on one path at most
    #[arg(long, value_name = "SIGNALS", help_heading = "Links")]
    max_lost: Option<u32>,
    /// This must never be false. It can hold `Process = State` and `Process!Variable`
    #[arg(long, value_name = "COND", help_heading = "Properties")]
    always: Vec<String>,
    /// This must be true in some state
    #[arg(long, value_name = "COND", help_heading = "Properties")]
    reach: Vec<String>,
    /// From every state, this must be able to become true
    #[arg(long, value_name = "COND", help_heading = "Properties")]
    home: Vec<String>,
    /// Every instance must be able to move again, unless it is in an end state
    #[arg(long, help_heading = "Properties")]
    deadlock: bool,
    /// A state in which an instance may rest, besides those that its start transition leads to
    #[arg(long, value_name = "PROCESS = STATE", help_heading = "Properties")]
    end: Vec<String>,
    /// On every fair run the second must follow the first. Each is a COND, `> Signal` or `< Signal`
    #[arg(long, num_args = 2, value_names = ["EVENT", "EVENT"], help_heading = "Properties")]
    leads_to: Vec<String>,
    #[command(flatten)]
    pub limits: Limits,
}

type Impair = fn(&mut Plan, &Program, &str) -> Result<(), String>;

/// Reads each value of a flag. A mistake is shown under the flag's name.
fn read_all<T>(
    flag: &str,
    texts: &[String],
    mut read: impl FnMut(&Source) -> Result<T, Report>,
) -> Result<Vec<T>, Report> {
    texts
        .iter()
        .map(|text| read(&Source::new(flag, text)))
        .collect()
}

impl Limits {
    pub fn are_given(&self) -> bool {
        self.max_states
            .or(self.max_depth)
            .or(self.max_memory)
            .is_some()
    }

    pub fn bounds(&self) -> Bounds {
        let usual = Bounds::default();
        let memory_bytes = self.max_memory.map(|mib| mib.saturating_mul(1 << 20));
        Bounds {
            states: self.max_states.unwrap_or(usual.states),
            depth: self.max_depth.unwrap_or(usual.depth),
            memory_bytes: memory_bytes.unwrap_or(usual.memory_bytes),
            ..usual
        }
    }
}

impl Search {
    fn parse(flags: &[String]) -> Result<Self, clap::Error> {
        let command = Command::new("search")
            .no_binary_name(true)
            .disable_help_flag(true);
        let matches = Self::augment_args(command).try_get_matches_from(flags)?;
        Self::from_arg_matches(&matches)
    }

    pub fn named(named: &NamedSearch) -> Result<Self, String> {
        let mut search = Self::parse(&named.flags).map_err(|error| {
            let text = error.to_string();
            let reason = text.lines().next().unwrap_or_default();
            format!("{}: {}", named.place, reason.trim_start_matches("error: "))
        })?;
        search.start.from = search.start.from.map(|path| named.folder.join(path));
        Ok(search)
    }

    pub fn has_flags(&self) -> bool {
        Self::parse(&[]).is_ok_and(|plain| plain != *self)
    }

    fn add_links(&self, plan: &mut Plan, program: &Program) -> Result<(), String> {
        plan.is_concurrent = self.concurrent;
        plan.most_held = self.max_held;
        plan.loses_when_full = self.when_full == WhenFull::Lose;
        plan.most_lost = self.max_lost;
        let flags: [(&[String], Impair); 4] = [
            (&self.lose, Plan::lose),
            (&self.delay, Plan::delay),
            (&self.duplicate, Plan::duplicate),
            (&self.reorder, Plan::reorder),
        ];
        for (routes, impair) in flags {
            routes
                .iter()
                .try_for_each(|route| impair(plan, program, route))?;
        }
        Ok(())
    }

    fn properties(&self, reader: &mut Reader<'_>) -> Result<Properties, Report> {
        let mut properties = Properties::default();
        properties.always = read_all("--always", &self.always, |text| reader.condition(text))?;
        properties.reach = read_all("--reach", &self.reach, |text| reader.condition(text))?;
        properties.home = read_all("--home", &self.home, |text| reader.condition(text))?;
        properties.forbids_deadlock = self.deadlock;
        properties.ends = read_all("--end", &self.end, |text| reader.state(text))?;
        let events = read_all("--leads-to", &self.leads_to, |text| reader.event(text))?;
        properties.leads_to = events.as_chunks().0.to_vec();
        Ok(properties)
    }
}

impl Console {
    pub fn prelude(
        &self,
        model: &Model,
        path: &PathBuf,
        is_concurrent: bool,
    ) -> Result<Prelude, Stop> {
        let [scenario] = &self.scenarios(model, std::slice::from_ref(path))?[..] else {
            return Err(self.error("--from takes one scenario"));
        };
        let prelude = match is_concurrent {
            true => Prelude::concurrent(&model.program, scenario),
            false => Prelude::new(&model.program, scenario),
        };
        prelude.map_err(|why| {
            self.error(why);
            Stop::Fault
        })
    }

    /// A plan with only its start and its inputs.
    pub fn started_plan(
        &self,
        model: &Model,
        start: &Start,
        is_concurrent: bool,
    ) -> Result<Plan, Stop> {
        let mut plan = Plan::default();
        let mut reader = Reader::new(&model.program);
        for input in &start.input {
            let line = format!("> {}", input.trim_start().trim_start_matches('>'));
            let patterns = reader.inputs(&Source::new("--input", &line));
            plan.inputs
                .extend(patterns.map_err(|report| self.failure(Failure::Model(report)))?);
        }
        if let Some(path) = &start.from {
            plan.from = Some(self.prelude(model, path, is_concurrent)?);
        }
        Ok(plan)
    }

    pub fn plan(&self, model: &Model, search: &Search) -> Result<Plan, Stop> {
        let mut plan = self.started_plan(model, &search.start, search.concurrent)?;
        plan.clients = search.clients;
        plan.is_offered = search.offer;
        search
            .add_links(&mut plan, &model.program)
            .map_err(|why| self.error(why))?;
        let properties = search.properties(&mut Reader::new(&model.program));
        plan.properties = properties.map_err(|report| self.failure(Failure::Model(report)))?;
        Ok(plan)
    }
}
