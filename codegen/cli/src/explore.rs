//! The command `explore`.

use crate::arguments::Explore;
use crate::console::{Console, Stop, print};
use crate::cover::earlier_cover;
use crate::models::{Extent, project_file};
use crate::outputs::Kind;
use crate::progress::IS_INTERRUPTED;
use crate::search::Search;
use sdlgen_conform::WORK_A_SECOND;
use sdlgen_explore::{End, Findings, explore_by_plan};
use sdlgen_ide::project::Listed;
use std::sync::atomic::Ordering;

/// With `--cover` and no explicit limit, the search stops after this much work, to leave time for the random
/// walks.
const WORK_BEFORE_COVER: u64 = 8 * WORK_A_SECOND;

/// A search of `sdlgen.toml`.
struct Job {
    title: String,
    model: Listed,
    search: Search,
}

/// The trace that `--trace` writes, and all traces as text to print.
fn traces(findings: &Findings) -> (Option<&str>, String) {
    let way = if findings.is_shortest {
        "the shortest way"
    } else {
        "a way"
    };
    if let Some((_, trace)) = &findings.fault {
        let text = (findings.end == End::Fault).then(|| format!("{way} to it:\n{trace}"));
        return (Some(trace), text.unwrap_or_default());
    }
    let reached = findings.reached.iter();
    let texts = reached.map(|(condition, trace)| format!("{way} to `{condition}`:\n{trace}"));
    (
        findings.reached.first().map(|(_, trace)| &**trace),
        texts.collect(),
    )
}

impl Console {
    fn explore_one(&self, explore: &Explore, listed: &Listed, search: &Search) -> Result<(), Stop> {
        let model = self.load_runnable(listed)?;
        let earlier_cover = explore
            .cover
            .iter()
            .flat_map(|folder| earlier_cover(folder));
        for path in earlier_cover.chain(explore.trace.clone()) {
            self.check_output(&path, Kind::Scenario, &model, search.start.from.as_slice())?;
        }
        let plan = self.plan(&model, search)?;
        let mut bounds = search.limits.bounds();
        if explore.cover.is_some() && !search.limits.are_given() {
            bounds.work = WORK_BEFORE_COVER;
        }
        let findings = self.with_progress(|progress| {
            explore_by_plan(&model, &plan, &bounds, &IS_INTERRUPTED, progress)
        });
        let mut diagnostics = findings.warnings.clone();
        diagnostics.extend(
            findings
                .fault
                .iter()
                .map(|(diagnostic, _)| diagnostic.clone()),
        );
        let verdict = self.diagnose(&diagnostics, &model.sources);
        let (trace, ways) = traces(&findings);
        if let Some((path, trace)) = explore.trace.as_ref().zip(trace) {
            self.write(path, trace)?;
        }
        let mut text = format!("{}\n{ways}", findings.summary());
        if let Some(folder) = &explore.cover {
            text += &self.write_cover(folder, &model, &plan, &findings)?;
        }
        verdict.and(print(&text))
    }

    /// The named searches to run: those chosen with `--search`, or all if a project file is given without any
    /// search flag.
    fn jobs(&self, explore: &Explore) -> Result<Vec<Job>, Stop> {
        let name = explore.search_name.as_ref();
        let is_project = matches!(&explore.model.paths[..], [only] if project_file(only).is_some());
        match (name, explore.search.has_flags()) {
            (Some(_), true) => {
                return Err(self.error("--search takes its flags from sdlgen.toml alone"));
            }
            (None, has_flags) if has_flags || !is_project => return Ok(Vec::new()),
            _ => {}
        }
        let mut jobs = Vec::new();
        for model in self.models(&explore.model, Extent::WholeModel)? {
            for named in model
                .searches
                .iter()
                .filter(|named| name.is_none_or(|name| *name == named.name))
            {
                let of_model = model.name.as_ref().map(|name| format!(" of `{name}`"));
                jobs.push(Job {
                    title: format!("search `{}`{}", named.name, of_model.unwrap_or_default()),
                    model: model.clone(),
                    search: Search::named(named).map_err(|why| self.error(why))?,
                });
            }
        }
        match name.filter(|_| jobs.is_empty()) {
            Some(name) => Err(self.error(format_args!(
                "no sdlgen.toml lists a search `{name}` for these paths"
            ))),
            None => Ok(jobs),
        }
    }

    pub fn explore(&self, explore: &Explore) -> Result<(), Stop> {
        let jobs = self.jobs(explore)?;
        self.catch_interrupt()?;
        if jobs.is_empty() {
            return self.explore_one(explore, &self.only_model(&explore.model)?, &explore.search);
        } else if jobs.len() > 1 && (explore.trace.is_some() || explore.cover.is_some()) {
            return Err(
                self.error("--trace and --cover are for one search: choose it with --search NAME")
            );
        }
        let count = jobs.len();
        let mut failed = Vec::new();
        for job in jobs {
            print(&format!("{}:\n", job.title))?;
            match self.explore_one(explore, &job.model, &job.search) {
                Err(Stop::Fault) => failed.push(job.title),
                result => result?,
            }
            if IS_INTERRUPTED.load(Ordering::Relaxed) {
                return Err(self.error("the searches were interrupted"));
            }
        }
        if failed.is_empty() {
            return Ok(());
        }
        self.error(format_args!(
            "{} of {count} found a fault: {}",
            failed.len(),
            failed.join(", ")
        ));
        Err(Stop::Fault)
    }
}
