//! The command `explore`.

use crate::arguments::{Explore, Format};
use crate::console::{Console, Stop, complain, print};
use crate::outputs::Kind;
use sdlgen_explore::{Bounds, End, Findings, Plan, Prelude};
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Failure, Model};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// How often a search that no terminal shows says how far it is.
const SECONDS_A_LINE: u64 = 3;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn cover_path(folder: &Path, number: usize) -> PathBuf {
    folder.join(format!("cover-{number:03}.scn"))
}

impl Console {
    fn plan(&self, model: &Model, explore: &Explore) -> Result<Plan, Stop> {
        let program = &model.program;
        let mut plan = Plan::default();
        plan.most_held = explore.max_held;
        for route in &explore.lose {
            plan.lose(program, route).map_err(|why| self.trouble(why))?;
        }
        for route in &explore.delay {
            plan.delay(program, route)
                .map_err(|why| self.trouble(why))?;
        }
        let mut reader = Reader::new(program);
        for input in &explore.input {
            let line = format!("> {}", input.trim_start().trim_start_matches('>'));
            let patterns = reader.inputs(&Source::new("--input", &line));
            plan.inputs
                .extend(patterns.map_err(|report| self.failure(Failure::Model(report)))?);
        }
        if let Some(path) = &explore.from {
            let [scenario] = &self.scenarios(model, std::slice::from_ref(path))?[..] else {
                return Err(self.trouble("--from takes one scenario"));
            };
            let prelude = Prelude::new(program, scenario).map_err(|why| {
                self.trouble(why);
                Stop::Fault
            });
            plan.from = Some(prelude?);
        }
        Ok(plan)
    }

    fn search(&self, model: &Model, explore: &Explore) -> Result<Findings, Stop> {
        let plan = self.plan(model, explore)?;
        let bounds = Bounds {
            states: explore.max_states,
            depth: explore.max_depth.unwrap_or(usize::MAX),
            memory_bytes: explore.max_memory.saturating_mul(1 << 20),
        };
        ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
            .map_err(|error| self.trouble(error))?;
        let spinner = indicatif::ProgressBar::new_spinner();
        let writes_lines = spinner.is_hidden() && self.format != Format::Json;
        let start = Instant::now();
        let last_period = AtomicU64::new(0);
        let progress = |states: usize, depth: usize| {
            let message = format!("{states} states, depth {depth}");
            let period = start.elapsed().as_secs() / SECONDS_A_LINE;
            if writes_lines && last_period.swap(period, Ordering::Relaxed) < period {
                complain(&message);
            }
            spinner.set_message(message);
        };
        let findings =
            sdlgen_explore::explore_by_plan(model, &plan, &bounds, &IS_INTERRUPTED, progress);
        spinner.finish_and_clear();
        Ok(findings)
    }

    fn write_cover(&self, folder: &Path, cover: &[String]) -> Result<(), Stop> {
        let path = |number: usize| cover_path(folder, number);
        for (scenario, number) in cover.iter().zip(1..) {
            self.write(&path(number), scenario)?;
        }
        // What an earlier, larger cover left would fail against today's model.
        let mut number = cover.len() + 1;
        while std::fs::remove_file(path(number)).is_ok() {
            number += 1;
        }
        Ok(())
    }

    pub fn explore(&self, explore: &Explore) -> Result<(), Stop> {
        let model = self.load_runnable(&explore.model)?;
        let numbered = explore
            .cover
            .iter()
            .flat_map(|folder| (1..).map(|number| cover_path(folder, number)));
        let earlier_cover = numbered.take_while(|path| path.exists());
        for path in earlier_cover.chain(explore.trace.clone()) {
            self.check_output(&path, Kind::Scenario, &model, explore.from.as_slice())?;
        }
        let findings = self.search(&model, explore)?;
        let mut diagnostics = findings.warnings.clone();
        diagnostics.extend(
            findings
                .fault
                .iter()
                .map(|(diagnostic, _)| diagnostic.clone()),
        );
        let verdict = self.diagnose(&diagnostics, &model.sources);
        let mut text = findings.summary() + "\n";
        if let Some((_, trace)) = &findings.fault {
            if let Some(path) = &explore.trace {
                self.write(path, trace)?;
            }
            text += &format!("the shortest way to it:\n{trace}");
        }
        if let Some(folder) = explore
            .cover
            .as_ref()
            .filter(|_| findings.end != End::Fault)
        {
            self.write_cover(folder, &findings.cover)?;
            let count = findings.cover.len();
            text += &format!("{count} scenarios written to {}\n", folder.display());
        }
        verdict.and(print(&text))
    }
}
