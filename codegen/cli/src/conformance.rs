//! The commands `compare` and `test`.

use crate::arguments::{Compare, Test};
use crate::console::{Console, Stop, print, print_error};
use crate::outputs::Kind;
use crate::progress::IS_INTERRUPTED;
use crate::search::{self, Start};
use sdlgen_conform::{Comparison, TestOptions};
use sdlgen_explore::Plan;
use sdlgen_explore::search::Limits;
use sdlgen_front::Model;
use std::path::PathBuf;

impl Console {
    fn generated_plan(&self, model: &Model, start: &Start) -> Result<Plan, Stop> {
        let plan = self.started_plan(model, start, false)?;
        match plan.from.as_ref().filter(|prelude| prelude.needs_simulator) {
            Some(prelude) => Err(self.error(format_args!(
                "{} uses lossy or delayed links, or a concurrent order of steps, which a generated system does not have",
                prelude.path
            ))),
            None => Ok(plan),
        }
    }

    fn check_trace(
        &self,
        trace: &Option<PathBuf>,
        model: &Model,
        start: &Start,
    ) -> Result<(), Stop> {
        let check =
            |path: &PathBuf| self.check_output(path, Kind::Scenario, model, start.from.as_slice());
        trace.iter().try_for_each(check)
    }

    fn write_trace(&self, path: &Option<PathBuf>, trace: Option<&str>) -> Result<(), Stop> {
        let both = path.as_ref().zip(trace);
        both.map_or(Ok(()), |(path, trace)| self.write(path, trace))
    }

    fn conclude(&self, text: &str, is_at_fault: bool) -> Result<(), Stop> {
        let printed = print(text);
        if is_at_fault {
            Err(Stop::Fault)
        } else {
            printed
        }
    }

    pub fn comparison(
        &self,
        [first, second]: [&Model; 2],
        start: &Start,
        given: &search::Limits,
    ) -> Result<Comparison, Stop> {
        let first_plan = self.generated_plan(first, start)?;
        if let Some(prelude) = &first_plan.from
            && self
                .prelude(second, &prelude.path.clone().into(), false)
                .is_err()
        {
            let lines = prelude.lines.iter().map(|line| format!("{line}\n"));
            return Ok(Comparison {
                differs: true,
                text: format!("the two differ: only the first passes {}\n", prelude.path),
                trace: Some(lines.collect()),
                findings: Vec::new(),
            });
        }
        let plans = [&first_plan, &self.generated_plan(second, start)?];
        Ok(self.with_progress(|progress| {
            let limits = Limits {
                bounds: &given.bounds(),
                is_interrupted: &IS_INTERRUPTED,
                progress,
            };
            sdlgen_conform::compare([first, second], plans, limits, given.are_given())
        }))
    }

    pub fn compare(&self, compare: &Compare) -> Result<(), Stop> {
        let first = self.load_runnable(&self.only_model(&compare.model)?)?;
        let other = compare.model.other(&compare.with, &compare.with_model);
        let second = self.load_runnable(&self.only_model(&other)?)?;
        for model in [&first, &second] {
            self.check_trace(&compare.trace, model, &compare.start)?;
        }
        self.catch_interrupt()?;
        let comparison = self.comparison([&first, &second], &compare.start, &compare.limits)?;
        self.write_trace(&compare.trace, comparison.trace.as_deref())?;
        if comparison.differs && comparison.trace.is_none() && compare.trace.is_some() {
            print_error(
                "no trace is written: no scenario was found that only the first passes; try the two the other way round",
            );
        }
        self.conclude(&comparison.text, comparison.differs)
    }

    pub fn test(&self, test: &Test) -> Result<(), Stop> {
        let model = self.load_runnable(&self.only_model(&test.model)?)?;
        self.check_trace(&test.trace, &model, &test.start)?;
        let is_unknown = |name: &&String| !model.signals.iter().any(|signal| signal.name.is(name));
        if let Some(name) = test.hide.iter().find(is_unknown) {
            return Err(self.error(format_args!("the model has no signal `{name}` to hide")));
        }
        let plan = self.generated_plan(&model, &test.start)?;
        self.catch_interrupt()?;
        let options = TestOptions {
            command: &test.against,
            hidden: &test.hide,
            seed: test.seed,
            dialogues: test.dialogues,
            timeout: test.timeout,
        };
        match sdlgen_conform::test(&model, &plan, &options, &IS_INTERRUPTED) {
            Ok(report) => {
                self.write_trace(&test.trace, report.trace.as_deref())?;
                self.conclude(&report.text, report.strays)
            }
            Err(error) => {
                let stop = self.error(&error.message);
                if !error.has_answered {
                    return Err(stop);
                }
                self.write_trace(&test.trace, error.trace.as_deref())?;
                let trace = error.trace.unwrap_or_default();
                self.conclude(
                    &format!("the dialogue up to there, as the model has it:\n{trace}"),
                    true,
                )
            }
        }
    }
}
