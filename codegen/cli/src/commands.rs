//! What each command does.

use crate::arguments::{self, Build, Run};
use crate::console::{Console, Stop, print, print_error};
use crate::models::Extent;
use crate::outputs::Kind;
use crate::prompt::Prompt;
use sdlgen_front::scenario::{Reader, Scenario};
use sdlgen_front::{Failure, Model, Options, files};
use sdlgen_ide::project::Listed;
use sdlgen_sim::{Coverage, Dialogue};
use std::path::PathBuf;

impl Console {
    pub fn check(&self, given: &arguments::Model) -> Result<(), Stop> {
        let models = self.models(given, Extent::WholeModel)?;
        let stops = models
            .iter()
            .filter_map(|model| self.load_with(&model.paths, &model.options).err());
        stops.max_by_key(|stop| *stop as u8).map_or(Ok(()), Err)
    }

    pub fn load_with(&self, paths: &[PathBuf], options: &Options) -> Result<Model, Stop> {
        let model = sdlgen_front::load(paths, options).map_err(|failure| self.failure(failure))?;
        self.diagnose(&model.warnings, &model.sources)
            .map(|()| model)
    }

    pub fn load_runnable(&self, listed: &Listed) -> Result<Model, Stop> {
        let model = self.load_with(&listed.paths, &listed.options)?;
        self.check_runnable(&model)?;
        Ok(model)
    }

    pub fn check_runnable(&self, model: &Model) -> Result<(), Stop> {
        if model.processes.is_empty() {
            self.error("the model has no process to run");
            return Err(Stop::Fault);
        }
        Ok(())
    }

    pub fn build(&self, build: &Build) -> Result<(), Stop> {
        let listed = self.only_model(&build.model)?;
        let model = self.load_with(&listed.paths, &build.options(listed.options))?;
        if let Some(path) = &build.output {
            self.check_output(path, Kind::Rust, &model, &[])?;
        }
        let config = build.config();
        self.diagnose(&config.unmet(&model), &model.sources)?;
        let failure =
            |error: sdlgen::Error| self.error(error.to_string().trim_start_matches("error: "));
        let (code, notes) = config.emit_with_notes(&model).map_err(failure)?;
        self.show(&notes, &model.sources);
        // The process exits next, which is quicker than freeing the model's many small allocations.
        std::mem::forget(model);
        build
            .output
            .as_ref()
            .map_or_else(|| print(&code), |path| self.write(path, &code))
    }

    /// Reads all scenarios, and reports the errors of each.
    pub fn scenarios(&self, model: &Model, paths: &[PathBuf]) -> Result<Vec<Scenario>, Stop> {
        let paths = files::find(paths, &["scn"]).map_err(|error| self.failure(error))?;
        let mut reader = Reader::new(&model.program);
        let read = |path: &PathBuf| {
            files::read(path)
                .map_err(Failure::from)
                .and_then(|source| reader.read(source).map_err(Failure::Model))
        };
        let warned = |scenario: Scenario| {
            self.diagnose(&scenario.warnings.diagnostics, &scenario.warnings.sources)?;
            Ok(scenario)
        };
        paths
            .iter()
            .map(read)
            .map(|result| result.map_err(|failure| self.failure(failure)))
            .map(|result| result.and_then(warned))
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }

    /// Runs each scenario, and reports those that fail.
    pub fn check_all(
        &self,
        model: &Model,
        scenarios: &[Scenario],
        since: i64,
    ) -> Vec<sdlgen_sim::Run> {
        let runs: Vec<_> = scenarios
            .iter()
            .map(|scenario| sdlgen_sim::check_since(&model.program, scenario, since))
            .collect();
        for mismatch in runs.iter().flat_map(|run| &run.mismatch) {
            let message = format!(
                "expected {}, but got {}",
                mismatch.expected, mismatch.actual
            );
            match self.format {
                arguments::Format::Json => print_error(&serde_json::json!({ "severity": "error", "message": message, "file": mismatch.path, "line": mismatch.line }).to_string()),
                _ => print_error(&format!("{}:{}: error: {message}", mismatch.path, mismatch.line)),
            }
        }
        runs
    }

    pub fn run(&self, run: &Run) -> Result<(), Stop> {
        let model = self.load_runnable(&self.only_model(&run.model)?)?;
        let scenarios = self.scenarios(&model, &run.scenario)?;
        if run.chart.is_some() && scenarios.len() > 1 {
            return Err(self.error("--chart draws one run: give it one scenario"));
        }
        if let Some(path) = &run.chart {
            self.check_output(path, Kind::Drawing, &model, &paths_of(&scenarios))?;
        }
        let selection = run.selection();
        if let Some((name, noun)) = selection.unknown(&model.program) {
            return Err(self.error(format_args!("the model has no {noun} `{name}` to chart")));
        } else if selection.until.is_some_and(|until| until < selection.since) {
            return Err(self.error("--until is before --since"));
        }
        let (runs, stop) = if scenarios.is_empty() {
            let mut prompt = Prompt::new(&model);
            let (run, has_fault) = Dialogue::new(&model.program).run(&mut prompt);
            (
                vec![run],
                prompt
                    .stop
                    .or((has_fault && !prompt.is_interactive()).then_some(Stop::Fault)),
            )
        } else {
            let runs = self.check_all(&model, &scenarios, selection.since);
            let passed = runs.iter().filter(|run| run.mismatch.is_none()).count();
            let printed = runs.iter().try_for_each(|run| print(&run.printed));
            // Standard output holds what the model prints, and nothing else.
            if self.format != arguments::Format::Json {
                print_error(&format!("{passed} of {} scenarios pass", runs.len()));
            }
            (
                runs,
                (passed < scenarios.len())
                    .then_some(Stop::Fault)
                    .or(printed.err()),
            )
        };
        if let Some(path) = &run.chart {
            let draw = if files::has_extension(path, &["mmd"]) {
                sdlgen_draw::mermaid_chart
            } else {
                sdlgen_draw::chart
            };
            self.write(path, &draw(&selection.of(&runs[0].trace)))?;
        }
        if run.coverage {
            print(&coverage(&runs).report(&model)).map_err(|printing| stop.unwrap_or(printing))?;
        }
        if run.mutants && stop.is_none() {
            print(&sdlgen_conform::judge_scenarios(&model, &scenarios).report(&model.program))?;
        }
        stop.map_or(Ok(()), Err)
    }
}

pub fn coverage(runs: &[sdlgen_sim::Run]) -> Coverage {
    let mut all = Coverage::default();
    for run in runs {
        all.add(&run.coverage);
    }
    all
}

pub fn paths_of(scenarios: &[Scenario]) -> Vec<PathBuf> {
    scenarios
        .iter()
        .map(|scenario| scenario.path.clone().into())
        .collect()
}
