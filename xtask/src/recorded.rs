//! Has a case's test write its run down with a `Recorder`, and replays that on the interpreter.

use crate::corpus::{Mode, check_on_interpreter};
use anyhow::{Context, Result, anyhow, ensure};
use sdlgen_front::files;
use sdlgen_front::scenario::Reader;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

fn log_path(case: &Path) -> PathBuf {
    let mut hasher = DefaultHasher::new();
    case.hash(&mut hasher);
    crate::scratch::target().join(format!("recorded/{:x}.scn", hasher.finish()))
}

pub fn with_recorder(code: &str, case: &Path) -> Result<String> {
    let log = log_path(case);
    let (model, tests) = code.split_at(code.find("mod scenarios").context("the case has no test")?);
    // Only a test can give an input to a younger instance, and it does so past the recorder.
    if tests.contains("_Queue::new") {
        _ = std::fs::remove_file(&log);
        return Ok(code.to_owned());
    }
    files::replace(&log, "")?;
    let recorder = model.split("pub struct ").find_map(|rest| {
        rest.split_once("<H, W>")
            .filter(|parts| !parts.0.contains(' '))
    });
    let (recorder, _) = recorder.context("the code has no recorder")?;
    let wrapping = format!(
        "struct Log(std::fs::File);
        impl core::fmt::Write for Log {{
            fn write_str(&mut self, text: &str) -> core::fmt::Result {{
                std::io::Write::write_all(&mut self.0, text.as_bytes()).map_err(|_| core::fmt::Error)
            }}
        }}
        let mut player = {recorder}::new(player, Log(std::fs::File::create({log:?}).unwrap()));
        let mut started ="
    );
    let changes = [
        (
            "&mut Player<'_>",
            format!("&mut {recorder}<Player<'_>, Log>"),
        ),
        ("let mut started =", wrapping),
    ];
    let mut tests = tests.to_owned();
    for (old, new) in changes {
        ensure!(tests.contains(old), "the test has no `{old}`");
        tests = tests.replace(old, &new);
    }
    // A long line is broken before the dot.
    let pieces = Vec::from_iter(tests.split("player"));
    let mut joined = pieces[0].to_owned();
    for piece in &pieces[1..] {
        joined += if piece.trim_start().starts_with('.') {
            "player.host"
        } else {
            "player"
        };
        joined += piece;
    }
    Ok(model.to_owned() + &joined)
}

/// The log must pass, and take all that the case's own scenario takes.
pub fn replay(case: &Path, mode: Mode) -> Result<()> {
    let log = log_path(case);
    let Some(model) = check_on_interpreter(case, mode)?.filter(|_| log.exists()) else {
        return Ok(());
    };
    let run = |path: &Path| {
        let scenario = Reader::new(&model.program).read(files::read(path)?);
        let scenario = scenario
            .map_err(|report| anyhow!("{}", report.diagnostics[0].short(&report.sources)))?;
        anyhow::Ok(sdlgen_sim::check(&model.program, &scenario))
    };
    let replayed = run(&log)?;
    if let Some(mismatch) = replayed.mismatch {
        return Err(anyhow!("in its log, {mismatch}"));
    }
    let marks = run(&case.join("run.scn"))?.coverage.marks;
    ensure!(
        replayed.coverage.marks == marks,
        "{} takes other branches",
        log.display()
    );
    std::fs::remove_file(&log)?;
    Ok(())
}
