//! How many small changes to a sheet its covering scenarios notice.

use super::{Bench, row};
use anyhow::{Context, Result};
use std::process::Command;
use std::time::Instant;

const MODELS: [(&str, &[&str]); 9] = [
    ("ax25", &["examples/ax25/sheets"]),
    ("attach", &["benches/sheets/attach.sdl"]),
    ("credit", &["benches/sheets/credit.sdl"]),
    ("deframer", &["benches/sheets/deframer.sdl"]),
    ("exchange", &["benches/sheets/exchange.sdl"]),
    ("modes", &["benches/sheets/modes.sdl"]),
    (
        "sessions",
        &[
            "benches/sheets/sessions.sdl",
            "benches/sheets/sessions-64.sdl",
        ],
    ),
    ("window", &["benches/sheets/window.sdl"]),
    ("gsm", &["sdl/sheets"]),
];

/// The share of the changes that are noticed, from a line such as `9 of 10 changes are noticed`.
fn share(summary: &str) -> Option<f64> {
    let mut numbers = summary
        .split(' ')
        .filter_map(|word| word.parse::<f64>().ok());
    Some(numbers.next()? / numbers.next()?)
}

impl Bench {
    pub(super) fn cover(&self) -> Result<()> {
        for (name, paths) in MODELS {
            let mut command = Command::new(&self.sdlgen);
            command
                .current_dir(crate::root())
                .arg("explore")
                .args(paths);
            command
                .arg("--cover")
                .arg(self.folder.join("cover").join(name));
            let start = Instant::now();
            // A sheet may have a fault, and is covered all the same.
            let report = String::from_utf8(command.output()?.stdout)?;
            let seconds = start.elapsed().as_secs_f64();
            let line_with = |words: &str| report.lines().find(|line| line.contains(words));
            let summary = line_with("changes are noticed").context("no summary")?;
            let dialogues = line_with(" written to ").and_then(|line| line.rsplit(", ").next());
            let share = share(summary).context("no counts")?;
            row(
                &format!("The cover of `{name}`"),
                format!(
                    "{summary}: {:.1}% in {seconds:.0} s, {}",
                    share * 100.0,
                    dialogues.unwrap_or_default()
                ),
                "95% in 60 s",
                share >= 0.95 && seconds <= 60.0,
            );
        }
        Ok(())
    }
}
