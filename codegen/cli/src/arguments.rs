//! The command line.

use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use sdlgen_front::{Options, limits};
use std::path::PathBuf;

/// Checks, compiles, simulates, draws and explores SDL sheets (ITU-T Z.100).
#[derive(Parser)]
#[command(
    name = "sdlgen",
    version,
    after_help = "Example:\n  sdlgen run door.sdl\n\nExit status: 0 on success, 1 when the model or scenario is at fault, 2 for usage and I/O errors."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Treat a warning as a fault of the model
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// How diagnostics are printed on standard error
    #[arg(long, global = true, value_enum, default_value = "human", value_name = "FORMAT")]
    pub message_format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report every error and warning
    #[command(after_help = "Example:\n  sdlgen check sheets/ --deny-warnings")]
    Check(Model),
    /// Write one self-contained Rust file
    #[command(after_help = "Example:\n  sdlgen build door.sdl -o src/door.rs")]
    Build(Build),
    /// Simulate, at a prompt or from scenarios
    #[command(
        after_help = "Examples:\n  sdlgen run door.sdl\n  sdlgen run door.sdl --scenario open.scn --chart open.svg\n  sdlgen run door.sdl --scenario scenarios/ --coverage"
    )]
    Run(Run),
    /// Write SVG sheets and an index.html
    #[command(after_help = "Example:\n  sdlgen draw sheets/ -o drawn --scenario scenarios/")]
    Draw(Draw),
    /// Search all reachable states for faults
    #[command(after_help = "Example:\n  sdlgen explore door.sdl --trace fault.scn --cover scenarios")]
    Explore(Explore),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(sdlgen completions bash)")]
    Completions { shell: clap_complete::Shell },
}

fn capacity() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1 << 20)
}

#[derive(Args)]
pub struct Model {
    /// Files (.sdl, .pr, .asn, .asn1), and folders that stand for those under them
    #[arg(required = true, value_name = "MODEL")]
    pub paths: Vec<PathBuf>,
    /// The capacity of a string whose sort gives no size
    #[arg(long, value_name = "ITEMS", value_parser = capacity(), default_value_t = Options::default().string_capacity, help_heading = "Bounds")]
    string_capacity: usize,
    /// How many signals a process can keep waiting
    #[arg(long, value_name = "SIGNALS", value_parser = capacity(), default_value_t = Options::default().queue_capacity, help_heading = "Bounds")]
    queue_capacity: usize,
    /// How deep procedures may recurse
    #[arg(long, value_name = "CALLS", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::RECURSION)), default_value_t = Options::default().recursion_depth, help_heading = "Bounds")]
    recursion_depth: u32,
    /// The most instances of a created process that states no maximum
    #[arg(long, value_name = "INSTANCES", value_parser = capacity(), default_value_t = Options::default().max_instances, help_heading = "Bounds")]
    max_instances: usize,
}

impl Model {
    pub fn options(&self) -> Options {
        let Self { string_capacity, queue_capacity, recursion_depth, max_instances, .. } = *self;
        Options { string_capacity, queue_capacity, recursion_depth, max_instances, ..Options::default() }
    }
}

#[derive(Args)]
pub struct Build {
    /// Where to write; without it, to standard output
    #[arg(short, long, value_name = "FILE.rs")]
    pub output: Option<PathBuf>,
    /// Derive serde's traits, so that machines can be stored
    #[arg(long)]
    pub serde: bool,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Run {
    /// Check these scenario files, or those under these folders
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub scenario: Vec<PathBuf>,
    /// List the transitions and branches that were not taken
    #[arg(long)]
    pub coverage: bool,
    /// Draw the run as a sequence chart: SVG, or Mermaid for a .mmd name
    #[arg(long, value_name = "FILE.svg")]
    pub chart: Option<PathBuf>,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Draw {
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Mark the branches that these scenarios take and miss
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub scenario: Vec<PathBuf>,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Explore {
    /// Write the shortest way to a fault as a scenario
    #[arg(long, value_name = "FILE.scn")]
    pub trace: Option<PathBuf>,
    /// Write scenarios that together take every reachable transition and branch
    #[arg(long, value_name = "DIR")]
    pub cover: Option<PathBuf>,
    /// Stop after about this many states
    #[arg(long, value_name = "STATES", default_value_t = sdlgen_sim::explore::Bounds::default().states)]
    pub max_states: usize,
    /// Stop this many steps from the start
    #[arg(long, value_name = "STEPS")]
    pub max_depth: Option<usize>,
    /// Stop when the states take this much memory
    #[arg(long, value_name = "MIB", default_value_t = sdlgen_sim::explore::Bounds::default().memory_bytes >> 20)]
    pub max_memory: usize,
    #[command(flatten)]
    pub model: Model,
}
