//! The command line.

use crate::models::project_file;
use crate::search::{Limits, Search, Start};
use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use sdlgen_front::{Options, limits};
use std::path::PathBuf;
use std::time::Duration;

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
    #[arg(
        long,
        global = true,
        value_enum,
        default_value = "human",
        value_name = "FORMAT"
    )]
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
        after_help = "Examples:\n  sdlgen run door.sdl\n  sdlgen run door.sdl --scenario open.scn --chart open.svg\n  sdlgen run door.sdl --scenario scenarios/ --coverage --mutants"
    )]
    Run(Run),
    /// Write SVG sheets and an index.html
    #[command(
        after_help = "Examples:\n  sdlgen draw sheets/ -o drawn --watch\n  sdlgen draw sheets/ -o drawn --scenario scenarios/ --mutants\n  sdlgen draw release-18/ -o drawn --with release-17/"
    )]
    Draw(Box<Draw>),
    /// Search all reachable states for faults
    #[command(
        after_help = "Examples:\n  sdlgen explore door.sdl --trace fault.scn --cover scenarios\n  sdlgen explore link.sdl --concurrent --lose all --home 'Sender = Idle'\n  sdlgen explore sdlgen.toml"
    )]
    Explore(Box<Explore>),
    /// Search for a dialogue in which two models differ
    #[command(
        after_help = "Example:\n  sdlgen compare release-17/ --with release-18/ --trace differs.scn"
    )]
    Compare(Compare),
    /// Test whether another program behaves as the model does
    #[command(
        after_help = "Example:\n  sdlgen test link.sdl --against 'python3 adapter.py' --trace strays.scn\n\nThe program reads a line of JSON for each event: {\"start\": {}}, {\"signal\": \"Dial\", \"values\": [2]} or\n{\"wait\": 4}. It answers each with one line, the outputs that followed: [{\"signal\": \"Setup\", \"values\": [2]}]."
    )]
    Test(Test),
    /// Lay SDL files out in one style
    #[command(after_help = "Example:\n  sdlgen fmt --check sheets/")]
    Fmt(Fmt),
    /// Serve an editor on standard input and output
    #[command(after_help = "Example, as an editor starts it:\n  sdlgen lsp")]
    Lsp {
        /// Some editors pass this. There is no other way to serve
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(sdlgen completions bash)")]
    Completions { shell: clap_complete::Shell },
}

fn capacity() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=sdlgen_ide::project::MAX_CAPACITY)
}

fn duration(seconds: &str) -> Result<Duration, &'static str> {
    let duration = seconds.parse().ok().map(Duration::try_from_secs_f64);
    duration
        .and_then(Result::ok)
        .ok_or("expected a number of seconds")
}

fn micros(seconds: &str) -> Result<i64, &'static str> {
    Ok((duration(seconds)?.as_secs_f64() * 1e6).round() as i64)
}

/// `NAME=VALUE`. A Rust type may hold `=` too.
fn pair(text: &str) -> Result<(String, String), String> {
    let (name, value) = text
        .split_once('=')
        .ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().into(), value.trim().into()))
}

/// The same, where it is the informal text that may.
fn text_and_name(text: &str) -> Result<(String, String), String> {
    let (text, name) = text
        .rsplit_once('=')
        .ok_or("expected an informal text, `=` and a name")?;
    Ok((text.trim().into(), name.trim().into()))
}

#[derive(Args, Clone)]
pub struct Model {
    /// Files (.sdl, .pr, .asn, .asn1), folders that stand for those under them, or a sdlgen.toml
    #[arg(required = true, value_name = "MODEL")]
    pub paths: Vec<PathBuf>,
    /// Take the model of this name in sdlgen.toml
    #[arg(long = "model", value_name = "NAME")]
    pub name: Option<String>,
    /// Refuse the departures from the standards that other tools' models need
    #[arg(long, overrides_with = "no_strict")]
    strict: bool,
    /// Turn --strict off, even if sdlgen.toml sets it
    #[arg(long)]
    no_strict: bool,
    /// Make an open type under a table constraint a choice of the object set's types
    #[arg(long, overrides_with = "no_object_sets", help_heading = "ASN.1")]
    object_sets: bool,
    /// Turn --object-sets off, even if sdlgen.toml sets it
    #[arg(long, help_heading = "ASN.1")]
    no_object_sets: bool,
    /// Give the sorts from ASN.1 rasn's `Encode` and `Decode`
    #[arg(long, overrides_with = "no_rasn", help_heading = "ASN.1")]
    rasn: bool,
    /// Turn --rasn off, even if sdlgen.toml sets it
    #[arg(long, help_heading = "ASN.1")]
    no_rasn: bool,
    /// Name the Rust method or variant for an informal text
    #[arg(long, value_name = "TEXT=NAME", value_parser = text_and_name)]
    rename: Vec<(String, String)>,
    /// Let strings whose sorts give no size, large sets and sparse arrays grow on the heap
    #[arg(long, overrides_with = "no_heap", help_heading = "Bounds")]
    heap: bool,
    /// Turn --heap off, even if sdlgen.toml sets it
    #[arg(long, help_heading = "Bounds")]
    no_heap: bool,
    /// Put strings, optional fields and alternatives larger than this on the heap, and recursive types too
    #[arg(long, value_name = "BYTES", help_heading = "Bounds")]
    heap_above: Option<usize>,
    /// The capacity of a string whose sort gives no size [default: 64]
    #[arg(long, value_name = "ITEMS", value_parser = capacity(), help_heading = "Bounds")]
    string_capacity: Option<usize>,
    /// How many signals a process can keep waiting [default: 16]
    #[arg(long, value_name = "SIGNALS", value_parser = capacity(), help_heading = "Bounds")]
    queue_capacity: Option<usize>,
    /// How deep procedures may recurse [default: 64]
    #[arg(long, value_name = "CALLS", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::RECURSION)), help_heading = "Bounds")]
    recursion_depth: Option<u32>,
    /// The most instances of a created process that states no maximum [default: 8]
    #[arg(long, value_name = "INSTANCES", value_parser = capacity(), help_heading = "Bounds")]
    max_instances: Option<usize>,
}

impl Model {
    /// The second model of a comparison, with this one's flags.
    pub fn other(&self, paths: &[PathBuf], name: &Option<String>) -> Self {
        let is_project = paths.iter().any(|path| project_file(path).is_some());
        let same_name = self.name.clone().filter(|_| is_project);
        Self {
            paths: paths.to_vec(),
            name: name.clone().or(same_name),
            ..self.clone()
        }
    }

    /// The project file's options, with the flags over them.
    pub fn options(&self, listed: Options) -> Options {
        Options {
            string_capacity: self.string_capacity.unwrap_or(listed.string_capacity),
            queue_capacity: self.queue_capacity.unwrap_or(listed.queue_capacity),
            recursion_depth: self.recursion_depth.unwrap_or(listed.recursion_depth),
            max_instances: self.max_instances.unwrap_or(listed.max_instances),
            is_strict: self.strict || listed.is_strict && !self.no_strict,
            uses_heap: self.heap || listed.uses_heap && !self.no_heap,
            heap_above: self.heap_above.or(listed.heap_above),
            has_object_sets: self.object_sets || listed.has_object_sets && !self.no_object_sets,
            has_encodings: self.rasn || listed.has_encodings && !self.no_rasn,
            renames: self.rename.clone(),
            ..listed
        }
    }
}

#[derive(Args)]
pub struct Fmt {
    /// Change nothing, list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
    /// Read a backslash in a string as the standard does
    #[arg(long)]
    pub strict: bool,
    /// Files (.sdl, .pr), and folders that stand for those under them. Each is taken by itself
    #[arg(required = true, value_name = "MODEL")]
    pub paths: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Build {
    /// Where to write; without it or with `-`, to standard output
    #[arg(short, long, value_name = "FILE.rs")]
    pub output: Option<PathBuf>,
    /// Derive serde's traits, so that machines can be stored
    #[arg(long)]
    serde: bool,
    /// Derive them only when the including crate has this feature
    #[arg(long, value_name = "FEATURE", conflicts_with = "serde")]
    serde_feature: Option<String>,
    /// Add a host that writes the dialogue as a scenario, and let signals print as its lines
    #[arg(long)]
    record: bool,
    /// Give a newtype without a body its Rust type
    #[arg(long, value_name = "SORT=TYPE", value_parser = pair)]
    extern_sort: Vec<(String, String)>,
    /// Import a package from the Rust module where it is compiled separately
    #[arg(long, value_name = "PACKAGE=MODULE", value_parser = pair)]
    extern_package: Vec<(String, String)>,
    /// Put attributes on a sort's type, or with `.` on all
    #[arg(long, value_name = "SORT=ATTRIBUTE", value_parser = pair)]
    type_attribute: Vec<(String, String)>,
    /// Keep the values of a sort and its subtypes out of Debug output
    #[arg(long, value_name = "SORT")]
    secret: Vec<String>,
    #[command(flatten)]
    pub model: Model,
}

impl Build {
    pub fn options(&self, of_model: Options) -> Options {
        let packages = self.extern_package.iter().map(|(name, _)| name.clone());
        Options {
            shared_packages: packages.collect(),
            secret_sorts: self.secret.clone(),
            ..of_model
        }
    }

    pub fn config(&self) -> sdlgen::Config {
        let mut config = sdlgen::Config::new();
        config.serde(self.serde).record(self.record);
        if let Some(feature) = &self.serde_feature {
            config.serde_feature(feature);
        }
        for (sort, rust_type) in &self.extern_sort {
            config.extern_sort(sort, rust_type);
        }
        for (package, module) in &self.extern_package {
            config.extern_package(package, module);
        }
        for (sort, attribute) in &self.type_attribute {
            config.type_attribute(sort, attribute);
        }
        config
    }
}

#[derive(Args)]
pub struct Run {
    /// Check these scenario files, or those under these folders
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub scenario: Vec<PathBuf>,
    /// List the transitions and branches that were not taken
    #[arg(long)]
    pub coverage: bool,
    /// Make each small change to the model, and list those that the scenarios do not notice
    #[arg(long, requires = "scenario")]
    pub mutants: bool,
    /// Draw the run as a sequence chart: SVG, or Mermaid for a .mmd name
    #[arg(long, value_name = "FILE.svg")]
    pub chart: Option<PathBuf>,
    /// Chart only this process; repeat it for several. `env` is the environment
    #[arg(long, value_name = "NAME", requires = "chart")]
    process: Vec<String>,
    /// Chart only this signal or timer; repeat it for several
    #[arg(long, value_name = "NAME", requires = "chart")]
    signal: Vec<String>,
    /// Leave this process, signal, timer or external procedure out of the chart
    #[arg(long, value_name = "NAME", requires = "chart")]
    hide: Vec<String>,
    /// Chart only what happens from this time on
    #[arg(long, value_name = "SECONDS", value_parser = micros, requires = "chart")]
    since: Option<i64>,
    /// Chart only what happens up to this time
    #[arg(long, value_name = "SECONDS", value_parser = micros, requires = "chart")]
    until: Option<i64>,
    #[command(flatten)]
    pub model: Model,
}

impl Run {
    pub fn selection(&self) -> sdlgen_draw::Selection {
        sdlgen_draw::Selection {
            processes: self.process.clone(),
            signals: self.signal.clone(),
            hidden: self.hide.clone(),
            since: self.since.unwrap_or(0),
            until: self.until,
        }
    }
}

#[derive(Args)]
pub struct Draw {
    /// The folder to write into
    #[arg(short, long, value_name = "DIR")]
    pub output: PathBuf,
    /// Replace an index.html that sdlgen did not draw
    #[arg(long)]
    pub force: bool,
    /// Mark the branches that these scenarios take and miss
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub scenario: Vec<PathBuf>,
    /// Mark each small change to the model that those scenarios do not notice
    #[arg(long, requires = "scenario")]
    pub mutants: bool,
    /// Mark where the model differs from this one, as `compare` finds it
    #[arg(long, value_name = "MODEL", num_args = 1..)]
    pub with: Vec<PathBuf>,
    /// That model's name in sdlgen.toml, if it is not the first's
    #[arg(long, value_name = "NAME", requires = "with")]
    pub with_model: Option<String>,
    /// Draw again whenever a file is saved, until interrupted. An open index.html reloads itself
    #[arg(long)]
    pub watch: bool,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub start: Start,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Explore {
    /// Write the shortest way to a fault, or to what --reach asks for, as a scenario
    #[arg(long, value_name = "FILE.scn")]
    pub trace: Option<PathBuf>,
    /// Write scenarios that take each transition and branch, and notice each small change to the model
    #[arg(long, value_name = "DIR")]
    pub cover: Option<PathBuf>,
    /// Run only the search of this name in sdlgen.toml
    #[arg(long = "search", value_name = "NAME")]
    pub search_name: Option<String>,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub struct Compare {
    /// The second model
    #[arg(long, required = true, value_name = "MODEL", num_args = 1..)]
    pub with: Vec<PathBuf>,
    /// Its name in sdlgen.toml, if that is not the first's
    #[arg(long, value_name = "NAME")]
    pub with_model: Option<String>,
    /// Write the shortest difference as a scenario that passes on the first, and fails on the second
    #[arg(long, value_name = "FILE.scn")]
    pub trace: Option<PathBuf>,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub start: Start,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Test {
    /// The program, as the shell starts it
    #[arg(long, value_name = "COMMAND")]
    pub against: String,
    /// Write the shortest scenario in which the program differs from the model
    #[arg(long, value_name = "FILE.scn")]
    pub trace: Option<PathBuf>,
    /// Ignore this output, which the program may not have
    #[arg(long, value_name = "SIGNAL")]
    pub hide: Vec<String>,
    /// How many random dialogues follow those that cover the model
    #[arg(long, value_name = "N", default_value_t = 300)]
    pub dialogues: usize,
    /// The seed of the random dialogues
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How long the program may take over one line
    #[arg(long, value_name = "SECONDS", value_parser = duration, default_value = "10")]
    pub timeout: Duration,
    #[command(flatten)]
    pub model: Model,
    #[command(flatten)]
    pub start: Start,
}
