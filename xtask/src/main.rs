//! The project's own chores. None of them needs the generated code that is checked in.

mod corpus;
mod scratch;

use clap::Parser;
use std::path::{Path, PathBuf};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every case under a folder, on the interpreter and as generated Rust
    Corpus {
        folder: PathBuf,
        /// Hold the generated Rust to clippy too
        #[arg(long)]
        clippy: bool,
    },
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."))
}

fn main() -> std::process::ExitCode {
    let result = match Task::parse() {
        Task::Corpus { folder, clippy } => corpus::run(&folder, clippy),
    };
    match result {
        Ok(true) => 0.into(),
        Ok(false) => 1.into(),
        Err(error) => {
            eprintln!("error: {error:#}");
            2.into()
        }
    }
}
