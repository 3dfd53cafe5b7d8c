//! Measures the search, on real protocols and beside Spin.

use super::{Bench, models, row, watched};
use crate::scratch::output;
use anyhow::{Result, ensure};
use sdlgen_front::files::replace;
use std::ffi::OsStr;
use std::process::Command;

/// How many states of a protocol are searched.
const STATES: usize = 40_000;

impl Bench {
    pub(super) fn explore(&self) -> Result<()> {
        let pair = [
            "examples/ax25/sheets/link.sdl",
            "benches/sheets/ax25-data.sdl",
            "benches/sheets/ax25-pair.sdl",
        ];
        self.protocol("two AX.25 stations", &pair, "--delay Air")?;
        let gsm = [
            "sdl/sheets/data",
            "sdl/sheets/ts23011",
            "sdl/sheets/ts23085",
            "sdl/sheets/services",
            "sdl/sheets/nodes",
            "sdl/harnesses/links.sdl",
        ];
        let links = "--delay Handset:MSC --delay MSC:Handset --delay MSC:HLR --delay HLR:MSC";
        self.protocol("the GSM network", &gsm, links)?;
        self.million("three counters", &models::counters())?;
        self.beside_spin(models::COUNTERS_IN_PROMELA)?;
        self.million("the same in one process", &models::counters_in_one())?;
        self.beside_spin(models::COUNTERS_IN_ONE_IN_PROMELA)
    }

    fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder);
        command
    }

    /// What a state of a real protocol costs: the difference between a long search and a short one.
    fn protocol(&self, what: &str, files: &[&str], options: &str) -> Result<()> {
        let paths = files
            .iter()
            .map(|own| crate::root().join(own).display().to_string());
        let paths: Vec<String> = paths.collect();
        let count = |most: usize| {
            let most = most.to_string();
            let mut arguments = vec!["explore", "--max-states", &most];
            arguments.extend(options.split(' ').chain(paths.iter().map(String::as_str)));
            self.instructions(&self.sdlgen, &arguments)
        };
        let each = (count(STATES)? - count(STATES / 2)?) / (STATES / 2) as f64;
        row(
            &format!("`explore`, {what}, delayed"),
            format!("{each:.0} instructions a state"),
            "19,000",
            each <= 19_000.0,
        );
        Ok(())
    }

    /// It leaves the model in `million.sdl`.
    fn million(&self, what: &str, model: &str) -> Result<()> {
        replace(&self.folder.join("million.sdl"), model)?;
        let search = || self.command(&self.sdlgen, &["explore", "million.sdl"]);
        ensure!(
            output(&mut search())?.contains("(1000000 states"),
            "the model no longer has a million states"
        );
        let (seconds, memory) = watched(&mut search())?;
        let cores = std::thread::available_parallelism()?;
        row(
            &format!("`explore`, a million states of {what}"),
            format!("{seconds:.1} s on {cores} cores, {memory:.0} MB"),
            "10 s, 500 MB",
            seconds < 10.0 && memory < 500.0,
        );
        Ok(())
    }

    /// Races the search of `million.sdl` against Spin's of the same model, if Spin is installed.
    fn beside_spin(&self, promela: &str) -> Result<()> {
        replace(&self.folder.join("million.pml"), promela)?;
        if output(&mut self.command("spin", &["-o2", "-a", "million.pml"])).is_err() {
            return Ok(());
        }
        let flags = ["-O2", "-DSAFETY", "-DBFS", "-DNOREDUCE"];
        output(self.command("cc", &flags).args(["-o", "pan", "pan.c"]))?;
        let report = output(&mut self.command(self.folder.join("pan"), &[]))?;
        ensure!(
            report.contains("1000000 states, stored"),
            "spin finds other states"
        );
        let sdlgen = self.sdlgen.to_string_lossy();
        let on_one_core =
            |words: &[&str]| watched(self.command("taskset", &["--cpu-list", "0"]).args(words));
        // In turns, and the best of each, since other work on the machine only ever adds time.
        let mut ours = f64::MAX;
        let mut spin = f64::MAX;
        let mut memory = 0.0;
        for _ in 0..5 {
            ours = ours.min(on_one_core(&[&sdlgen, "explore", "million.sdl"])?.0);
            let (seconds, megabytes) = on_one_core(&["./pan"])?;
            spin = spin.min(seconds);
            memory = megabytes;
        }
        let ratio = ours / spin;
        row(
            "The same on one core, beside Spin without its compilation",
            format!("{ratio:.2} of Spin's {spin:.2} s; Spin takes {memory:.0} MB"),
            "1.00",
            ratio <= 1.0,
        );
        Ok(())
    }
}
