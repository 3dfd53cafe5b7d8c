//! The command `draw`.

use crate::arguments::Draw;
use crate::commands::{coverage, paths_of};
use crate::console::{Console, Stop, print};
use crate::outputs::Kind;
use sdlgen_conform::Finding;
use sdlgen_draw::{Annotation, SiteOptions};
use sdlgen_front::{Model, Options};
use std::path::PathBuf;

/// What one drawing of a model has read and written.
pub struct Drawn {
    /// The model's files, among them any that only its text names.
    pub sources: Vec<PathBuf>,
    /// In the output folder.
    pub names: Vec<String>,
    pub do_scenarios_pass: bool,
}

fn add_findings(options: &mut SiteOptions<'_>, verdict: Option<&str>, findings: Vec<Finding>) {
    let annotation = |finding: Finding| Annotation {
        summary: finding.summary,
        details: finding.details,
        spans: finding.spans,
    };
    options.verdicts.extend(verdict.map(String::from));
    let annotations = options.annotations.get_or_insert_default();
    annotations.extend(findings.into_iter().map(annotation));
}

impl Console {
    pub fn draw(&self, draw: &Draw) -> Result<(), Stop> {
        let steers_search = draw.start.is_given() || draw.limits.are_given();
        if draw.output.as_os_str() == "-" {
            return Err(self.error("`draw` writes a folder, which standard output cannot take"));
        } else if steers_search && draw.with.is_empty() {
            return Err(self.error("the flags of a search need --with, the model to compare with"));
        } else if !draw.force {
            self.check_site(&draw.output)?;
        }
        if draw.watch {
            return self.watch(draw);
        }
        match self.draw_once(draw, None)?.do_scenarios_pass {
            true => Ok(()),
            false => Err(Stop::Fault),
        }
    }

    /// `version` is for a page that reloads itself.
    pub fn draw_once(&self, draw: &Draw, version: Option<u64>) -> Result<Drawn, Stop> {
        let listed = self.only_model(&draw.model)?;
        let with_sheets = Options {
            with_sheets: true,
            ..listed.options
        };
        let model = self.load_with(&listed.paths, &with_sheets)?;
        let scenarios = self.scenarios(&model, &draw.scenario)?;
        let runs = self.check_all(&model, &scenarios, 0);
        let do_scenarios_pass = runs.iter().all(|run| run.mismatch.is_none());
        let coverage = coverage(&runs);
        let mut options = SiteOptions::default();
        options.coverage = (!runs.is_empty()).then_some(&coverage);
        options.version = version;
        if !draw.with.is_empty() {
            self.add_differences(draw, &model, &mut options)?;
        }
        if draw.mutants && do_scenarios_pass {
            let mutation = sdlgen_conform::judge_scenarios(&model, &scenarios);
            let report = mutation.report(&model.program);
            add_findings(&mut options, report.lines().last(), mutation.findings());
        }
        let files = sdlgen_draw::site_with(&model, &options);
        let also_read = paths_of(&scenarios);
        for (name, _) in &files {
            self.check_output(&draw.output.join(name), Kind::Drawing, &model, &also_read)?;
        }
        for (name, content) in &files {
            self.write(&draw.output.join(name), content)?;
        }
        print(&format!("{}\n", draw.output.join("index.html").display()))?;
        let sources = model.sources.0.iter();
        Ok(Drawn {
            sources: sources.map(|source| source.path.clone().into()).collect(),
            names: files.into_iter().map(|(name, _)| name).collect(),
            do_scenarios_pass,
        })
    }

    fn add_differences(
        &self,
        draw: &Draw,
        model: &Model,
        options: &mut SiteOptions<'_>,
    ) -> Result<(), Stop> {
        self.check_runnable(model)?;
        let other = draw.model.other(&draw.with, &draw.with_model);
        let other = self.load_runnable(&self.only_model(&other)?)?;
        let comparison = self.comparison([model, &other], &draw.start, &draw.limits)?;
        add_findings(options, comparison.text.lines().next(), comparison.findings);
        Ok(())
    }
}
