//! What each command does.

use crate::arguments::{self, Build, Draw, Explore, Run};
use crate::console::{Console, Stop, complain, print};
use crate::prompt::Prompt;
use sdlgen_front::scenario::{Reader, Scenario};
use sdlgen_front::{Failure, Model, Options, files};
use sdlgen_sim::explore::{Bounds, End};
use sdlgen_sim::{Coverage, Dialogue};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

impl Console {
    pub fn load(&self, model: &arguments::Model, with_sheets: bool) -> Result<Model, Stop> {
        let model = sdlgen_front::load(&model.paths, &Options { with_sheets, ..model.options() })
            .map_err(|failure| self.failure(failure))?;
        self.diagnose(&model.warnings, &model.sources).map(|()| model)
    }

    fn load_runnable(&self, model: &arguments::Model) -> Result<Model, Stop> {
        let model = self.load(model, false)?;
        if model.processes.is_empty() {
            self.trouble("the model has no process to run");
            return Err(Stop::Fault);
        }
        Ok(model)
    }

    /// Writes a file, unless it is one that the model was read from.
    fn write(&self, model: &Model, path: &Path, content: &str) -> Result<(), Stop> {
        let target = path.canonicalize().ok();
        if target.is_some()
            && model.sources.0.iter().any(|source| Path::new(&source.path).canonicalize().ok() == target)
        {
            return Err(
                self.trouble(format_args!("{} is part of the model, and is not overwritten", path.display()))
            );
        }
        self.written(files::replace(path, content))
    }

    pub fn build(&self, build: &Build) -> Result<(), Stop> {
        let model = self.load(&build.model, false)?;
        let code = sdlgen::emit_model(&model, build.serde).map_err(|error| self.trouble(error))?;
        build.output.as_ref().map_or_else(|| print(&code), |path| self.write(&model, path, &code))
    }

    /// Reads all scenarios, and reports the errors of each.
    fn scenarios(&self, model: &Model, paths: &[PathBuf]) -> Result<Vec<Scenario>, Stop> {
        let (paths, mut reader) =
            (files::find(paths, &["scn"]).map_err(|error| self.failure(error))?, Reader::new(model));
        let read = |path: &PathBuf| {
            files::read(path)
                .map_err(Failure::from)
                .and_then(|source| reader.read(source).map_err(Failure::Model))
        };
        paths
            .iter()
            .map(read)
            .map(|result| result.map_err(|failure| self.failure(failure)))
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }

    /// Runs each scenario, and reports those that fail.
    fn check_all(&self, model: &Model, scenarios: &[Scenario]) -> Vec<sdlgen_sim::Run> {
        let runs: Vec<_> = scenarios.iter().map(|scenario| sdlgen_sim::check(model, scenario)).collect();
        for mismatch in runs.iter().flat_map(|run| &run.mismatch) {
            let message = format!("expected {}, but got {}", mismatch.expected, mismatch.actual);
            match self.format {
                arguments::Format::Json => complain(&serde_json::json!({ "severity": "error", "message": message, "file": mismatch.path, "line": mismatch.line }).to_string()),
                _ => complain(&format!("{}:{}: error: {message}", mismatch.path, mismatch.line)),
            }
        }
        runs
    }

    pub fn run(&self, run: &Run) -> Result<(), Stop> {
        let model = self.load_runnable(&run.model)?;
        let scenarios = self.scenarios(&model, &run.scenario)?;
        if run.chart.is_some() && scenarios.len() > 1 {
            return Err(self.trouble("--chart draws one run: give it one scenario"));
        }
        let (runs, stop) = if scenarios.is_empty() {
            let mut prompt = Prompt::new(Dialogue::words(&model));
            let (run, has_fault) = Dialogue::new(&model).run(&mut prompt);
            (vec![run], prompt.stop.or((has_fault && !prompt.is_interactive()).then_some(Stop::Fault)))
        } else {
            let runs = self.check_all(&model, &scenarios);
            let passed = runs.iter().filter(|run| run.mismatch.is_none()).count();
            let printed = runs.iter().try_for_each(|run| print(&run.printed));
            // Standard output holds what the model prints, and nothing else.
            if self.format != arguments::Format::Json {
                complain(&format!("{passed} of {} scenarios pass", runs.len()));
            }
            (runs, (passed < scenarios.len()).then_some(Stop::Fault).or(printed.err()))
        };
        if let Some(path) = &run.chart {
            let draw = if files::has_extension(path, &["mmd"]) {
                sdlgen_draw::mermaid_chart
            } else {
                sdlgen_draw::chart
            };
            self.write(&model, path, &draw(&runs[0].trace))?;
        }
        if run.coverage {
            print(&coverage(&runs).report(&model)).map_err(|printing| stop.unwrap_or(printing))?;
        }
        stop.map_or(Ok(()), Err)
    }

    pub fn draw(&self, draw: &Draw) -> Result<(), Stop> {
        let model = self.load(&draw.model, true)?;
        let runs = self.check_all(&model, &self.scenarios(&model, &draw.scenario)?);
        let files = sdlgen_draw::site(&model, (!runs.is_empty()).then(|| coverage(&runs)).as_ref());
        files.iter().try_for_each(|(name, content)| self.write(&model, &draw.output.join(name), content))?;
        print(&format!("{}\n", draw.output.join("index.html").display()))?;
        if runs.iter().all(|run| run.mismatch.is_none()) { Ok(()) } else { Err(Stop::Fault) }
    }

    pub fn explore(&self, explore: &Explore) -> Result<(), Stop> {
        let model = self.load_runnable(&explore.model)?;
        let bounds = Bounds {
            states: explore.max_states,
            depth: explore.max_depth.unwrap_or(usize::MAX),
            memory_bytes: explore.max_memory.saturating_mul(1 << 20),
        };
        ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
            .map_err(|error| self.trouble(error))?;
        let progress = indicatif::ProgressBar::new_spinner();
        let findings = sdlgen_sim::explore::explore(&model, &bounds, &IS_INTERRUPTED, |states, depth| {
            progress.set_message(format!("{states} states, depth {depth}"))
        });
        progress.finish_and_clear();
        let fault = findings.fault.iter().map(|(diagnostic, _)| diagnostic.clone());
        let verdict = self
            .diagnose(&findings.warnings.iter().cloned().chain(fault).collect::<Vec<_>>(), &model.sources);
        let mut text = findings.summary() + "\n";
        if let Some((_, trace)) = &findings.fault {
            explore.trace.iter().try_for_each(|path| self.write(&model, path, trace))?;
            text += &format!("the shortest way to it:\n{trace}");
        }
        if let Some(folder) = explore.cover.as_ref().filter(|_| findings.end != End::Fault) {
            let path = |number: usize| folder.join(format!("cover-{number:03}.scn"));
            findings
                .cover
                .iter()
                .zip(1..)
                .try_for_each(|(scenario, number)| self.write(&model, &path(number), scenario))?;
            // What an earlier, larger cover left would fail against today's model.
            (findings.cover.len() + 1..)
                .take_while(|number| std::fs::remove_file(path(*number)).is_ok())
                .for_each(drop);
            text += &format!("{} scenarios written to {}\n", findings.cover.len(), folder.display());
        }
        verdict.and(print(&text))
    }
}

fn coverage(runs: &[sdlgen_sim::Run]) -> Coverage {
    Coverage(runs.iter().flat_map(|run| &run.coverage.0).copied().collect())
}
