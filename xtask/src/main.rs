//! The project's own chores. None of them needs the generated code that is checked in.

mod corpus;
mod differential;
mod random;
mod regen;
mod scratch;

use clap::Parser;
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
    },
    /// Compare the interpreter with generated Rust, on random models and inputs
    Differential {
        #[arg(long, default_value_t = 40)]
        models: u64,
        /// The first model's seed; each further one has the next
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

fn main() -> std::process::ExitCode {
    let result = match Task::parse() {
        Task::Regen { check } => regen::run(check),
        Task::Differential { models, seed } => differential::run(seed..seed + models),
        Task::Corpus { folder, clippy } => corpus::run(&folder, clippy),
    };
    match result {
        Ok(true) => 0.into(),
        Ok(false) => 1.into(),
        Err(error) => {
            eprintln!("error: {}", format!("{error:#}").trim_start_matches("error: "));
            2.into()
        }
    }
}
