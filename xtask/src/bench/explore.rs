//! Measures the search, on real protocols and beside Spin.

use super::{Bench, row, watched};
use crate::classics::commit::Coordinator;
use crate::classics::{
    Classic, commit, counters, election, pan, philosophers, ricart_agrawala, token_ring,
};
use crate::scratch::output;
use anyhow::{Context, Result, ensure};
use std::ffi::OsStr;
use std::process::Command;

/// How many states of a protocol are searched.
const STATES: usize = 40_000;

/// Spin takes time to clear its stack, so it gets no more than it has needed.
fn stack_flag(report: &str) -> Result<String> {
    let (_, rest) = report
        .split_once("depth reached ")
        .context("Spin names no depth")?;
    let depth: usize = rest.split(',').next().unwrap_or_default().parse()?;
    Ok(format!("-m{}", depth + 100))
}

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
        self.classics()?;
        self.million(&counters::apart())?;
        self.million(&counters::in_one_process())
    }

    fn million(&self, counters: &Classic) -> Result<()> {
        self.beside_spin(counters)?;
        let report = output(&mut self.command(self.folder.join("pan"), &["-E", "-m10000000"]))?;
        ensure!(
            report.contains(" 1000000 states, stored"),
            "spin finds other states"
        );
        let search = || self.command(&self.sdlgen, &counters.arguments());
        ensure!(
            output(&mut search())?.contains("(1000000 states"),
            "the model no longer has a million states"
        );
        let (seconds, memory) = watched(&mut search())?;
        let cores = std::thread::available_parallelism()?;
        row(
            "Its million states on all cores",
            format!("{seconds:.1} s on {cores} cores, {memory:.0} MB"),
            "10 s, 500 MB",
            seconds < 10.0 && memory < 500.0,
        );
        Ok(())
    }

    fn classics(&self) -> Result<()> {
        let classics = [
            philosophers::new(11, false),
            election::new(14, false),
            commit::new(8, Coordinator::Crashing),
            token_ring::new(15, false),
            ricart_agrawala::new(4, false),
        ];
        let ratios = classics.iter().map(|classic| self.beside_spin(classic));
        let ratios: Vec<f64> = ratios.collect::<Result<_>>()?;
        let mean = ratios
            .iter()
            .product::<f64>()
            .powf(1.0 / ratios.len() as f64);
        let worst = ratios.into_iter().fold(0.0, f64::max);
        row(
            "These classics",
            format!("{mean:.2} in the geometric mean, {worst:.2} at worst"),
            "1.00",
            worst <= 1.0,
        );
        Ok(())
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
            .map(|file| crate::root().join(file).display().to_string());
        let paths: Vec<String> = paths.collect();
        let count = |most: usize| {
            let most = most.to_string();
            let mut arguments = vec!["explore", "--max-states", &most];
            arguments.extend(options.split(' ').chain(paths.iter().map(String::as_str)));
            self.instructions(&self.sdlgen, &arguments)
        };
        let per_state = (count(STATES)? - count(STATES / 2)?) / (STATES / 2) as f64;
        row(
            &format!("`explore`, {what}, delayed"),
            format!("{per_state:.0} instructions a state"),
            "19,000",
            per_state <= 19_000.0,
        );
        Ok(())
    }

    /// The time of a proof on one core, as a share of Spin's with its reduction and without its compilation.
    fn beside_spin(&self, classic: &Classic) -> Result<f64> {
        classic.write(&self.folder, "")?;
        pan::build(&self.folder, &[], &["-O2", "-DSAFETY"])?;
        let sdlgen = self.sdlgen.to_string_lossy();
        let search = [&[&*sdlgen], &classic.arguments()[..]].concat();
        let on_one_core =
            |words: &[&str]| self.command("taskset", &[&["--cpu-list", "0"], words].concat());
        let report = output(&mut on_one_core(&search))?;
        ensure!(
            report.contains("all reachable states"),
            "no proof:\n{report}"
        );
        let report = output(&mut on_one_core(&["./pan", "-E", "-m10000000"]))?;
        ensure!(pan::is_proof(&report), "no proof from Spin:\n{report}");
        let verifier = ["./pan", "-E", &stack_flag(&report)?];
        // Runs the two alternately and keeps the best time of each, since other load on the machine can only
        // add time.
        let mut ours = f64::MAX;
        let mut spin = f64::MAX;
        let mut memory = 0.0;
        for _ in 0..5 {
            let (seconds, megabytes) = watched(&mut on_one_core(&search))?;
            ours = ours.min(seconds);
            memory = megabytes;
            spin = spin.min(watched(&mut on_one_core(&verifier))?.0);
        }
        let ratio = ours / spin;
        row(
            &format!("`explore`, {}", classic.name),
            format!("{ratio:.2} of Spin's {spin:.2} s, in {memory:.0} MB"),
            "1.00",
            ratio <= 1.0,
        );
        Ok(ratio)
    }
}
