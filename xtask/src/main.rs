//! The project's own chores. None of them needs the generated code that is checked in.

mod asn1_types;
mod awkward;
mod bench;
mod classics;
mod corpus;
mod differential;
mod fuzz;
mod no_panic;
mod packages;
mod parser;
mod pictures;
mod random;
mod recorded;
mod regen;
mod released;
mod rewriting;
mod scratch;
mod spin;
mod stack;
mod wire;

use clap::Parser;
use corpus::{Also, Mode};
use std::path::{Path, PathBuf};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Refresh the generated code and the drawings that are checked in
    Regen {
        /// Only tell whether they are fresh
        #[arg(long)]
        check: bool,
    },
    /// Run every case under a folder, on the interpreter and as generated Rust
    Corpus {
        folder: PathBuf,
        /// Hold the generated Rust to clippy too
        #[arg(long)]
        clippy: bool,
        #[command(flatten)]
        mode: Mode,
    },
    /// Compile models that use Rust's own names in every role, and very large ones
    Awkward,
    /// Make a signal of every type of the ASN.1 under these folders, and compile the Rust
    Asn1Types {
        #[arg(required = true)]
        folders: Vec<PathBuf>,
    },
    /// Pass real messages and pycrate's random values through generated types, and fuzz their decoders
    Wire(wire::Wire),
    /// Compare the interpreter with generated Rust, on random models and inputs
    Differential {
        #[arg(long, default_value_t = 40)]
        models: u64,
        /// The first model's seed; each further one has the next
        #[arg(long, default_value_t = 0)]
        seed: u64,
        #[command(flatten)]
        mode: Mode,
    },
    /// Rewrite random models in ways that must keep their meaning, and compare the runs
    Rewrite {
        #[arg(long, default_value_t = 40)]
        models: u64,
        /// The first model's seed; each further one has the next
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Feed mutations of the project's own files to each parser, and compile some of what is accepted
    Fuzz {
        /// How many mutations each of the three parsers gets
        #[arg(long, default_value_t = 2000, conflicts_with = "minutes")]
        runs: u64,
        /// Run each for this long instead
        #[arg(long)]
        minutes: Option<u64>,
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// Only the parser for files with this extension
        #[arg(long, value_parser = ["sdl", "asn", "scn"])]
        only: Option<String>,
    },
    /// Link the GSM machines without std, in a way that fails if a panic can be reached
    NoPanic,
    /// Compare the search's verdicts on classic protocols with Spin's; it needs spin and cc
    Spin {
        /// The command to judge
        sdlgen: PathBuf,
    },
    /// Measure generated code, the compiler and the search; it needs valgrind and spin
    Bench {
        /// One of: code, compiler, growth, constructs, build, explore, cover, editor
        part: Option<String>,
    },
    /// Check that each release's programs, models and stored values work on today's code
    Released {
        /// Only this commit, which need not be a release
        #[arg(long)]
        commit: Option<String>,
    },
    /// Package the crates, and use them from the packages and from git
    Packages,
    /// Render each kind of drawing with rsvg-convert, resvg and CairoSVG, and open and print the page in chromium
    Pictures,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .unwrap_or(Path::new("."))
}

fn main() -> std::process::ExitCode {
    let result = match Task::parse() {
        Task::Regen { check } => regen::run(check),
        Task::Differential { models, seed, mode } => differential::run(seed..seed + models, mode),
        Task::Rewrite { models, seed } => rewriting::run(seed..seed + models),
        Task::Fuzz {
            runs,
            minutes,
            seed,
            only,
        } => fuzz::run(runs, minutes, seed, only.as_deref()),
        Task::NoPanic => no_panic::code_size()
            .map(|bytes| println!("no panic can be reached in {bytes} bytes of code"))
            .map(|()| true),
        Task::Spin { sdlgen } => spin::run(&sdlgen),
        Task::Bench { part } => bench::run(part.as_deref()),
        Task::Released { commit } => released::run(commit.as_deref()),
        Task::Asn1Types { folders } => asn1_types::run(&folders),
        Task::Wire(wire) => wire.run(),
        Task::Awkward => awkward::run(),
        Task::Packages => packages::run(),
        Task::Pictures => pictures::run(),
        Task::Corpus {
            folder,
            clippy,
            mode,
        } => corpus::run(
            &folder,
            if clippy { Also::Clippy } else { Also::Nothing },
            mode,
        ),
    };
    match result {
        Ok(true) => 0.into(),
        Ok(false) => 1.into(),
        Err(error) => {
            eprintln!(
                "error: {}",
                format!("{error:#}").trim_start_matches("error: ")
            );
            2.into()
        }
    }
}
