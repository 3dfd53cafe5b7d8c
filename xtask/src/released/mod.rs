//! Holds today's code to what the release promised: to programs, to models and to what was stored.

mod api;
mod desk;
mod history;

use crate::scratch::output;
use anyhow::{Context, Result};
use desk::Desk;
use std::path::{Path, PathBuf};

/// The commit that is released.
const RELEASE: &str = "62592d7";

/// The release's models that are no cases: files, or folders that hold one model.
const MODELS: [&str; 2] = ["generated-tests/sheets", "sdl/sheets"];

/// A helper that `gsm-ss` never exported, and two lists that lacked room for all standard services.
const MENDED_IN_GSM_SS: [&str; 3] = ["fn put_service", "type ServiceStates", "type ServiceViews"];

pub fn run(commit: Option<&str>) -> Result<bool> {
    let files = history::files(crate::root(), commit.unwrap_or(RELEASE))?;
    let desk = Desk::lay_out(&files)?;
    let mut breaks = scenarios(&desk)?;
    breaks.extend(generated_items(&desk)?);
    breaks.extend(programs(&desk));
    for what in &breaks {
        println!("{what}");
    }
    match breaks.len() {
        0 => println!("all that was released still works"),
        count => println!("{count} things that were released are broken"),
    }
    Ok(breaks.is_empty())
}

/// Each released case gives today's interpreter the result that it gave then.
fn scenarios(desk: &Desk) -> Result<Vec<String>> {
    let cases = crate::corpus::cases(&desk.then.join("cases"))?;
    let failure = |case: &PathBuf| {
        let error = crate::corpus::interpret(case, Default::default()).err()?;
        Some(format!("{}: {error:#}", desk.shown(case)))
    };
    println!("ran the release's {} cases", cases.len());
    Ok(cases.iter().filter_map(failure).collect())
}

fn models(then: &Path) -> Result<Vec<PathBuf>> {
    let mut models = crate::corpus::cases(&then.join("cases"))?;
    models.retain(|case| !case.join("refused.txt").exists());
    let [single, whole] = MODELS.map(|folder| then.join(folder));
    models.extend(sdlgen_front::files::find(&[single], &["sdl"])?);
    models.push(whole);
    Ok(models)
}

/// Compiles each released model with the released compiler and with today's, and compares the items.
fn generated_items(desk: &Desk) -> Result<Vec<String>> {
    let models = models(&desk.then)?;
    let folder = desk.now.join("generated");
    let mut compiler = desk.cargo(&["run", "--quiet", "--package", "judge", "--"]);
    output(compiler.arg(&folder).args(&models))?;

    let mut pairs = Vec::new();
    for (number, model) in models.iter().enumerate() {
        let then = std::fs::read_to_string(folder.join(format!("{number}.rs")))?;
        let now = sdlgen::Config::new().serde(true).generate([model]);
        let now = now.with_context(|| format!("{} is refused", desk.shown(model)))?;
        pairs.push((desk.shown(model), then, now.code));
    }
    let checked_in = "sdl/src/generated/network.rs";
    let then = std::fs::read_to_string(desk.then.join(checked_in))?;
    let now = std::fs::read_to_string(crate::root().join(checked_in))?;
    pairs.push(("gsm-ss".into(), then, now));

    let mut breaks = Vec::new();
    let mut count = 0;
    for (name, then, now) in &pairs {
        let then = api::Surface::of(then)?;
        let now = api::Surface::of(now)?;
        count += then.len();
        let is_excused = |what: &String| {
            name == "gsm-ss" && MENDED_IN_GSM_SS.iter().any(|own| what.contains(own))
        };
        let lost = then
            .lost_in(&now)
            .into_iter()
            .filter(|what| !is_excused(what));
        breaks.extend(lost.map(|what| format!("{name}: {what}")));
    }
    println!("compared {count} items of {} models", pairs.len());
    Ok(breaks)
}

/// Runs the release's examples and tests, and the tests that carry machines from then to now.
fn programs(desk: &Desk) -> Option<String> {
    let mut tests = desk.cargo(&["test", "--no-fail-fast", "--color", "never"]);
    for package in ["generated-tests", "gsm-ss@0.1.0", "sdlgen-cli", "judge"] {
        tests.args(["--package", package]);
    }
    match output(&mut tests) {
        Ok(report) => {
            let passed = report.lines().filter(|line| line.ends_with("... ok"));
            println!("{} tests of released behaviour pass", passed.count());
            None
        }
        Err(error) => Some(format!("{error:#}")),
    }
}
