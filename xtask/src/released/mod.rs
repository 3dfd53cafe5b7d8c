//! Holds today's code to what each release promised: to programs, to models and to what was stored.

mod api;
mod checkout;
mod history;
mod releases;

use crate::corpus::{opaque_sorts, with_tokens};
use crate::scratch::output;
use anyhow::{Context, Result};
use checkout::Checkout;
use releases::{RELEASES, Release};
use std::path::{Path, PathBuf};
use std::process::Command;

/// With a commit, it checks that one alone, which need not be a release.
pub fn run(commit: Option<&str>) -> Result<bool> {
    let releases = match commit {
        Some(commit) => vec![release_at(commit)],
        None => RELEASES.to_vec(),
    };
    let mut count = 0;
    for release in &releases {
        println!("release {}", release.commit);
        for what in breaks_of(release)? {
            println!("{what}");
            count += 1;
        }
    }
    match count {
        0 => println!("all that was released still works"),
        count => println!("{count} things that were released are broken"),
    }
    Ok(count == 0)
}

/// A commit that is no release is taken to be laid out as the last one.
fn release_at(commit: &str) -> Release<'_> {
    let [.., last] = RELEASES;
    let listed = RELEASES
        .into_iter()
        .find(|release| release.commit == commit);
    listed.unwrap_or(Release {
        commit,
        more_packages: last.more_packages,
        has_format_2: last.has_format_2,
        models_of_several_files: last.models_of_several_files,
        ..Release::default()
    })
}

fn breaks_of(release: &Release<'_>) -> Result<Vec<String>> {
    let files = history::files(crate::root(), release.commit)?;
    let checkout = Checkout::lay_out(release, &files)?;
    let mut breaks = scenarios(release, &checkout)?;
    if let Err(error) = output(tests(release, &checkout).arg("--no-run")) {
        breaks.push(format!("{error:#}"));
        return Ok(breaks);
    }
    breaks.extend(generated_items(release, &checkout)?);
    breaks.extend(programs(release, &checkout));
    Ok(breaks)
}

/// Each released case gives today's interpreter the result that it gave then.
fn scenarios(release: &Release<'_>, checkout: &Checkout) -> Result<Vec<String>> {
    let mut cases = crate::corpus::cases(&checkout.then.join("cases"))?;
    let is_supported = |case: &Path| {
        release
            .supported_since
            .iter()
            .any(|name| case.ends_with(name))
    };
    cases.retain(|case| !is_supported(case));
    let failure = |case: &PathBuf| {
        let error = crate::corpus::interpret(case, Default::default()).err()?;
        Some(format!("{}: {error:#}", checkout.shown(case)))
    };
    println!("ran its {} cases", cases.len());
    Ok(cases.iter().filter_map(failure).collect())
}

/// The paths of each model that the release accepted.
fn models(release: &Release<'_>, then: &Path) -> Result<Vec<Vec<PathBuf>>> {
    let mut single = crate::corpus::cases(&then.join("cases"))?;
    single.retain(|case| !case.join("refused.txt").exists());
    single.push(then.join("sdl/sheets"));
    let sheets = then.join("generated-tests/sheets");
    let in_sheets = |names: &&[&str]| names.iter().map(|name| sheets.join(name)).collect();
    let mut models: Vec<Vec<PathBuf>> = release
        .models_of_several_files
        .iter()
        .map(in_sheets)
        .collect();
    single.extend(sdlgen_front::files::find(
        std::slice::from_ref(&sheets),
        &["sdl"],
    )?);
    single.retain(|path| !models.iter().any(|paths| paths.contains(path)));
    models.extend(single.into_iter().map(|path| vec![path]));
    Ok(models)
}

/// Compiles each released model with the released compiler and with today's, and compares the items.
fn generated_items(release: &Release<'_>, checkout: &Checkout) -> Result<Vec<String>> {
    let folder = checkout.now.join("generated");
    let mut released_compiler = checkout.released_compiler();
    released_compiler.arg(&folder);
    let mut todays = Vec::new();
    for paths in models(release, &checkout.then)? {
        let name = checkout.shown(&paths[0]);
        let model = sdlgen_front::load(&paths, &Default::default());
        let model = model.with_context(|| format!("{name} is refused"))?;
        let lines: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        let sorts: Vec<_> = opaque_sorts(&model).collect();
        released_compiler.args([lines.join("\n"), sorts.join("\n")]);
        todays.push((name, with_tokens(&model).serde(true).generate(&paths)?.code));
    }
    output(&mut released_compiler)?;

    let mut pairs = Vec::new();
    for (number, (name, now)) in todays.into_iter().enumerate() {
        let then = std::fs::read_to_string(folder.join(format!("{number}.rs")))?;
        pairs.push((name, then, now));
    }
    let checked_in = "sdl/src/generated/network.rs";
    let then = std::fs::read_to_string(checkout.then.join(checked_in))?;
    let now = std::fs::read_to_string(crate::root().join(checked_in))?;
    pairs.push(("gsm-ss".into(), then, now));

    let mut breaks = Vec::new();
    let mut count = 0;
    for (name, then, now) in &pairs {
        let then = api::Surface::of(then)?;
        let now = api::Surface::of(now)?;
        count += then.len();
        let is_excused = |what: &String| {
            name == "gsm-ss" && release.mended_items.iter().any(|item| what.contains(item))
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

/// The release's examples and tests, and the tests that carry machines from then to now.
fn tests(release: &Release<'_>, checkout: &Checkout) -> Command {
    let mut tests = checkout.cargo(&["test", "--no-fail-fast", "--color", "never"]);
    let always = ["generated-tests", "gsm-ss@0.1.0", "sdlgen-cli", "judge"];
    for package in always.iter().chain(release.more_packages) {
        tests.args(["--package", package]);
    }
    if release.has_format_2 {
        tests.args(["--features", "judge/format-2"]);
    }
    tests
}

fn programs(release: &Release<'_>, checkout: &Checkout) -> Option<String> {
    match output(&mut tests(release, checkout)) {
        Ok(report) => {
            let passed = report.lines().filter(|line| line.ends_with("... ok"));
            println!("{} tests of released behaviour pass", passed.count());
            None
        }
        Err(error) => Some(format!("{error:#}")),
    }
}
