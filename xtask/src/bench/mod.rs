//! Measures generated code, the compiler and the explorer, and prints one table.

mod code;
mod constructs;
mod cover;
mod editor;
mod explore;
mod models;
pub mod shapes;

use crate::scratch::{cargo, output, target, write_crate};
use anyhow::{Context, Result, ensure};
use sdlgen_front::files::replace;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

struct Bench {
    folder: PathBuf,
    sdlgen: PathBuf,
}

fn row(what: &str, figure: String, target: &str, holds: bool) {
    println!(
        "| {what} | {figure} | {target}{} |",
        if holds { "" } else { ": **missed**" }
    );
}

/// The seconds that a program takes, and its peak memory in MB as Linux last reported it.
fn watched(command: &mut Command) -> Result<(f64, f64)> {
    let start = Instant::now();
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut peak = 0.0;
    while child.try_wait()?.is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak = status
            .lines()
            .find_map(|line| {
                line.strip_prefix("VmHWM:")?
                    .split_whitespace()
                    .next()?
                    .parse()
                    .ok()
            })
            .unwrap_or(peak);
        std::thread::sleep(Duration::from_micros(200));
    }
    ensure!(child.wait()?.success(), "{command:?} failed");
    Ok((start.elapsed().as_secs_f64(), peak * 1024.0 / 1e6))
}

/// The instructions that a program takes, and the first line that it prints.
pub fn counted(program: &Path, arguments: &[&str], folder: &Path) -> Result<(f64, String)> {
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=callgrind", "--callgrind-out-file=callgrind.out"]);
    // Or else callgrind counts each byte of a `memset`.
    valgrind.env(
        "GLIBC_TUNABLES",
        "glibc.cpu.x86_rep_stosb_threshold=1000000",
    );
    let report = output(valgrind.arg(program).args(arguments).current_dir(folder))?;
    let count = |line: &str| line.split_once("Collected :")?.1.trim().parse().ok();
    let count = report
        .lines()
        .find_map(count)
        .context("callgrind counted nothing")?;
    let printed = report
        .lines()
        .find(|line| !line.starts_with("==") && !line.is_empty());
    Ok((count, printed.unwrap_or_default().to_owned()))
}

impl Bench {
    fn instructions(&self, program: &Path, arguments: &[&str]) -> Result<f64> {
        Ok(counted(program, arguments, &self.folder)?.0)
    }

    fn compiler(&self) -> Result<()> {
        replace(&self.folder.join("ring.sdl"), &models::ring(200))?;
        let arguments = ["build", "ring.sdl", "-o", "ring.rs"];
        let millions = self.instructions(&self.sdlgen, &arguments)? / 1e6;
        let (_, memory) = watched(
            Command::new(&self.sdlgen)
                .args(arguments)
                .current_dir(&self.folder),
        )?;
        row(
            "`build`, 2,000 transitions",
            format!("{millions:.0} million instructions, {memory:.0} MB"),
            "300 million, 40 MB",
            millions <= 300.0 && memory <= 40.0,
        );
        Ok(())
    }

    /// The instructions of `check` and of `build`, and the bytes of the Rust.
    fn costs(&self, files: &[String]) -> Result<[f64; 3]> {
        let model = self.folder.join("grown");
        std::fs::remove_dir_all(&model).ok();
        for (number, text) in files.iter().enumerate() {
            replace(&model.join(format!("part{number}.sdl")), text)?;
        }
        let check = self.instructions(&self.sdlgen, &["check", "grown"])?;
        let build = self.instructions(&self.sdlgen, &["build", "grown", "-o", "grown.rs"])?;
        Ok([
            check,
            build,
            self.folder.join("grown.rs").metadata()?.len() as f64,
        ])
    }

    fn tenfold(
        &self,
        what: &str,
        count: usize,
        most: f64,
        files: impl Fn(usize) -> Vec<String>,
    ) -> Result<()> {
        let small = self.costs(&files(count))?;
        let large = self.costs(&files(10 * count))?;
        let [check, build, size] = [0, 1, 2].map(|at| large[at] / small[at]);
        let figure = format!("`check` {check:.1}, `build` {build:.1}, code size {size:.1}");
        row(
            &format!("Ten times the {what}"),
            figure,
            &most.to_string(),
            check.max(build).max(size) <= most,
        );
        Ok(())
    }

    fn growth(&self) -> Result<()> {
        for what in models::GROWING {
            self.tenfold(what, 200, 11.0, |count| models::grown(what, count))?;
        }
        for (what, shape, count) in shapes::SHAPES {
            self.tenfold(what, count, 12.0, |count| vec![shape(count)])?;
        }
        Ok(())
    }

    fn constructs(&self) -> Result<()> {
        for (what, shape) in constructs::CONSTRUCTS {
            self.tenfold(what, constructs::COUNT, 12.0, |count| vec![shape(count)])?;
        }
        Ok(())
    }

    fn clean_build(&self) -> Result<()> {
        let measure = |name: &str, dependency: String| -> Result<(usize, f64)> {
            let folder = self.folder.join(name);
            write_crate(
                &folder,
                &format!("[build-dependencies]\n{dependency}"),
                &[("src/lib.rs", ""), ("build.rs", "fn main() {}")],
            )?;
            output(cargo().arg("fetch").current_dir(&folder))?;
            let tree = output(
                cargo()
                    .args([
                        "tree",
                        "--quiet",
                        "--edges",
                        "normal,build",
                        "--prefix",
                        "none",
                    ])
                    .current_dir(&folder),
            )?;
            std::fs::remove_dir_all(folder.join("target")).ok();
            // Cargo builds a crate from a registry without incremental data, but one from a path with it.
            let (seconds, _) = watched(
                cargo()
                    .arg("build")
                    .current_dir(&folder)
                    .env("CARGO_TARGET_DIR", folder.join("target"))
                    .env("CARGO_INCREMENTAL", "0"),
            )?;
            Ok((
                tree.lines()
                    .map(|line| line.trim_end_matches(" (*)"))
                    .collect::<BTreeSet<_>>()
                    .len()
                    - 1,
                seconds,
            ))
        };
        let ours = measure(
            "with_sdlgen",
            format!(
                "sdlgen = {{ path = {:?} }}",
                crate::root().join("codegen/rust")
            ),
        )?;
        let peer = measure("with_prost", "prost-build = \"0.14\"".into())?;
        row(
            "A user's clean build",
            format!(
                "{} crates (prost-build {}); time {:.2} of prost-build",
                ours.0,
                peer.0,
                ours.1 / peer.1
            ),
            "",
            true,
        );
        Ok(())
    }
}

pub fn run(only: Option<&str>) -> Result<bool> {
    type Part = fn(&Bench) -> Result<()>;
    let parts: [(&str, Part); 9] = [
        ("instructions", |bench| code::instructions(&bench.folder)),
        ("code", |bench| code::others(&bench.folder)),
        ("compiler", Bench::compiler),
        ("growth", Bench::growth),
        ("constructs", Bench::constructs),
        ("build", Bench::clean_build),
        ("explore", Bench::explore),
        ("cover", Bench::cover),
        ("editor", Bench::editor),
    ];
    ensure!(
        only.is_none_or(|only| parts.iter().any(|(name, _)| *name == only)),
        "the benchmark has no such part"
    );
    let build = |arguments: &[&str]| {
        output(
            cargo()
                .args(["build", "--release"])
                .args(arguments)
                .current_dir(crate::root())
                .env("CARGO_TARGET_DIR", target()),
        )
    };
    let is_of_generated_code = |part: &str| matches!(part, "instructions" | "code");
    if !only.is_some_and(is_of_generated_code) {
        build(&["-p", "sdlgen-cli"])?;
    }
    if only.is_none_or(is_of_generated_code) {
        build(&["-p", "workloads"])?;
    }
    let bench = Bench {
        folder: target().join("bench"),
        sdlgen: target().join("release/sdlgen"),
    };
    std::fs::create_dir_all(&bench.folder)?;
    println!("| What | Measured | Target |\n|---|---|---|");
    parts
        .iter()
        .filter(|(name, _)| only.is_none_or(|only| only == *name))
        .try_for_each(|(_, part)| part(&bench))
        .map(|()| true)
}
