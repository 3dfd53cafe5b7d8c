//! Runs folders of cases, each on the interpreter and as generated Rust.

use crate::scratch::Scratch;
use anyhow::{Context, Result, anyhow, bail, ensure};
use sdlgen_front::model::{Kind, Model};
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Source;
use sdlgen_front::{Failure, Options, files};
use sdlgen_ide::project;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const PACKAGE: &str = "package.sdl";

/// The folders that hold model files. What lies under one of them belongs to it.
pub fn cases(folder: &Path) -> Result<Vec<PathBuf>> {
    let models = files::find(&[folder.to_owned()], &files::MODEL_EXTENSIONS)?;
    let mut folders: Vec<_> = models
        .iter()
        .filter_map(|model| {
            model
                .ancestors()
                .skip(1)
                .take_while(|above| above.starts_with(folder))
                .find(|above| is_marked(above))
                .or(model.parent())
        })
        .map(Path::to_owned)
        .collect();
    folders.sort();
    folders.dedup_by(|inner, outer| inner.starts_with(outer));
    Ok(folders)
}

fn is_marked(folder: &Path) -> bool {
    ["run.scn", "printed.txt", "refused.txt"]
        .iter()
        .any(|name| folder.join(name).exists())
}

/// What is asked of the generated Rust, beyond passing its scenario in a debug build.
#[derive(Clone, Copy, PartialEq)]
pub enum Also {
    Nothing,
    Clippy,
    Release,
}

/// How the cases are compiled.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct Mode {
    /// Let strings without a size grow on the heap
    #[arg(long)]
    pub heap: bool,
    /// Put what would take more than this many bytes on the heap
    #[arg(long, value_name = "BYTES")]
    pub heap_above: Option<usize>,
    /// Give the sorts from ASN.1 their encodings
    #[arg(long)]
    pub rasn: bool,
    /// Store each machine after each step, as JSON and as postcard, and go on with what is loaded
    #[arg(long)]
    pub stored: bool,
    /// Have a `Recorder` write each run down, and replay that on the interpreter
    #[arg(long, conflicts_with = "stored")]
    pub recorded: bool,
    /// Compile a case's `package.sdl` and its ASN.1 by themselves, and have the rest take them from there
    #[arg(long)]
    pub shared: bool,
    /// Leave out this pass of the back end. With `each`, the cases take turns at leaving out one
    #[arg(long, value_name = "PASS", value_parser = LeftOut::parse)]
    pub without: Option<LeftOut>,
}

#[derive(Clone, Copy)]
pub enum LeftOut {
    /// By its position in the list of passes.
    One(usize),
    Each,
}

impl LeftOut {
    fn parse(name: &str) -> Result<Self, String> {
        let passes = sdlgen::Config::passes();
        match passes.iter().position(|pass| pass == name) {
            Some(position) => Ok(Self::One(position)),
            None if name == "each" => Ok(Self::Each),
            None => Err(format!("the passes are {}", passes.join(", "))),
        }
    }
}

impl Mode {
    fn for_case(mut self, number: usize) -> Self {
        if let Some(LeftOut::Each) = self.without {
            self.without = Some(LeftOut::One(number % sdlgen::Config::passes().len()));
        }
        self
    }

    /// Those of the case's `sdlgen.toml`, with the flags over them.
    pub fn options(self, case: &Path) -> Result<Options> {
        let path = case.join(project::FILE_NAME);
        let mut listed = Options::default();
        if path.exists() {
            let models =
                project::read(&path, &Default::default()).map_err(|error| anyhow!("{error}"))?;
            listed = models.into_iter().next().unwrap_or_default().options;
        }
        Ok(Options {
            uses_heap: self.heap || listed.uses_heap,
            heap_above: self.heap_above.or(listed.heap_above),
            has_encodings: self.rasn || listed.has_encodings,
            ..listed
        })
    }
}

pub fn run(folder: &Path, also: Also, mode: Mode) -> Result<bool> {
    let cases = cases(folder)?;
    let mut failures = BTreeMap::new();
    let mut modules = BTreeMap::new();
    for (number, case) in cases.iter().enumerate() {
        match std::panic::catch_unwind(|| interpret(case, mode.for_case(number)))
            .unwrap_or_else(|_| Err(anyhow!("sdlgen panics")))
        {
            Ok(code) => modules.extend(code.map(|code| (number, code))),
            Err(error) => _ = failures.insert(number, format!("{error:#}")),
        }
    }
    if !modules.is_empty() {
        let mut scratch = Scratch::new(modules)?;
        scratch.compile(&[if also == Also::Clippy {
            "clippy"
        } else {
            "check"
        }])?;
        scratch.check_older_edition()?;
        scratch.test("dev")?;
        if also == Also::Release {
            scratch.test("release")?;
        }
        failures.append(&mut scratch.failures);
        for (number, case) in cases.iter().enumerate().filter(|_| mode.recorded) {
            if let Err(error) = crate::recorded::replay(case, mode) {
                failures.entry(number).or_insert(format!("{error:#}"));
            }
        }
    }
    for (number, reason) in &failures {
        println!(
            "{}: {}",
            cases[*number].display(),
            reason.split_whitespace().collect::<Vec<_>>().join(" ")
        );
    }
    println!(
        "{} of {} cases pass",
        cases.len() - failures.len(),
        cases.len()
    );
    Ok(failures.is_empty())
}

/// Runs a case on the interpreter, and returns its Rust unless it is to be refused.
pub fn interpret(case: &Path, mode: Mode) -> Result<Option<String>> {
    let Some(model) = check_on_interpreter(case, mode)? else {
        return Ok(None);
    };
    let mut config = with_tokens(&model);
    config.serde(mode.stored).record(mode.recorded);
    // Without a pass the Rust is right, but rustc may have something to say of it.
    let mut opening = "";
    if let Some(LeftOut::One(pass)) = mode.without {
        config.without_pass(&sdlgen::Config::passes()[pass]);
        opening = "#![allow(warnings)]\n";
    }
    let package = match mode.shared && case.join(PACKAGE).exists() {
        true => share_package(case, mode, &mut config)?,
        false => String::new(),
    };
    let scenario = case.join("run.scn");
    if scenario.exists() {
        let printed = optional(case, "printed.txt")?.map(|printed| printed.text);
        config.scenarios([&scenario]).printed(printed);
    }
    let code = format!("{opening}{package}{}", config.generate([case])?.code);
    // A scenario with open answers is played by several machines.
    if !scenario.exists() || code.contains("let mut survivors") {
        return Ok(Some(code));
    } else if mode.recorded {
        return crate::recorded::with_recorder(&code, case).map(Some);
    }
    Ok(Some(if mode.stored {
        with_reloading(&code)?
    } else {
        code
    }))
}

/// Gives a module with the case's package and its ASN.1, and has the case take them from there.
fn share_package(case: &Path, mode: Mode, config: &mut sdlgen::Config) -> Result<String> {
    let mut paths = files::find(&[case.to_owned()], &files::MODEL_EXTENSIONS)?;
    paths.retain(|path| path.ends_with(PACKAGE) || !files::has_extension(path, &["sdl"]));
    let alone = sdlgen_front::load(&paths, &mode.options(case)?)?;
    let code = with_tokens(&alone)
        .serde(mode.stored)
        .generate(&paths)?
        .code;
    for package in &alone.packages {
        config.extern_package(&package.text, "self::the_package");
    }
    Ok(format!(
        "/// The package.\npub mod the_package {{ {code} }}\n"
    ))
}

fn optional(case: &Path, name: &str) -> Result<Option<Source>> {
    let path = case.join(name);
    Ok(path.exists().then(|| files::read(&path)).transpose()?)
}

/// Gives the case's model, unless it is to be refused.
pub fn check_on_interpreter(case: &Path, mode: Mode) -> Result<Option<Model>> {
    let model = match (
        sdlgen_front::load(&[case.to_owned()], &mode.options(case)?),
        optional(case, "refused.txt")?,
    ) {
        (Ok(model), None) => model,
        (Ok(_), Some(_)) => bail!("it is accepted, but must be refused"),
        (Err(Failure::File(error)), _) => return Err(error.into()),
        (Err(Failure::Model(report)), refused) => {
            let errors: Vec<_> = report
                .diagnostics
                .iter()
                .filter(|diagnostic| !diagnostic.is_warning)
                .collect();
            let places: Vec<_> = errors
                .iter()
                .map(|error| report.sources.place(error.span))
                .map(PathBuf::from)
                .collect();
            let refused = refused.with_context(|| {
                format!(
                    "it is refused, with {} errors; the first: {}",
                    errors.len(),
                    errors[0].short(&report.sources)
                )
            })?;
            for place in refused
                .text
                .lines()
                .map(str::trim)
                .filter(|line| !line.is_empty() && !line.starts_with('#'))
            {
                ensure!(
                    places.iter().any(|found| found.ends_with(place)),
                    "there is no error at {place}; the first: {}",
                    errors[0].short(&report.sources)
                );
            }
            return Ok(None);
        }
    };
    let printed = optional(case, "printed.txt")?.map(|printed| printed.text);
    match optional(case, "run.scn")? {
        Some(source) => {
            let scenario = Reader::new(&model.program)
                .read(source)
                .map_err(|report| anyhow!("{}", report.diagnostics[0].short(&report.sources)))?;
            let run = sdlgen_sim::check(&model.program, &scenario);
            let plain = |text: &str| text.to_lowercase().replace(char::is_whitespace, "");
            run.mismatch.map_or(Ok(()), |mismatch| {
                Err(anyhow!("on the interpreter, {mismatch}"))
            })?;
            ensure!(
                printed
                    .as_ref()
                    .is_none_or(|printed| plain(printed) == plain(&run.printed)),
                "the interpreter prints something else: {}",
                run.printed
            );
        }
        None => ensure!(printed.is_none(), "printed.txt needs a run.scn"),
    }
    Ok(Some(model))
}

/// The names of the sorts that stand for types of the program's.
pub fn opaque_sorts(model: &Model) -> impl Iterator<Item = &str> {
    let opaque = model
        .sorts
        .iter()
        .filter(|sort| matches!(sort.kind, Kind::Opaque));
    opaque.map(|sort| sort.name.text.as_str())
}

pub fn config_of(options: &Options) -> sdlgen::Config {
    let mut config = sdlgen::Config::new();
    config
        .strict(options.is_strict)
        .heap(options.uses_heap)
        .object_sets(options.has_object_sets)
        .rasn(options.has_encodings)
        .string_capacity(options.string_capacity)
        .queue_capacity(options.queue_capacity)
        .recursion_depth(options.recursion_depth)
        .max_instances(options.max_instances);
    if let Some(bytes) = options.heap_above {
        config.heap_above(bytes);
    }
    config
}

/// A configuration with the model's options, in which `Token` stands in for each type of the program's.
pub fn with_tokens(model: &Model) -> sdlgen::Config {
    let mut config = config_of(&model.options);
    for sort in opaque_sorts(model) {
        config.extern_sort(sort, "sdlgen_runtime::Token");
    }
    config
}

/// Has a scenario's test go on with a loaded machine at each step, and try that step on damaged ones.
fn with_reloading(code: &str) -> Result<String> {
    const STEP: &str = "let result = step(machine, &mut player);";
    let changes = [
        (
            "let mut player = Player {",
            "let new_player = || Player {".to_owned(),
        ),
        (
            "let mut started =",
            "let mut player = new_player(); let mut started =".to_owned(),
        ),
        (
            STEP,
            format!(
                "crate::reload::reload(machine, |damaged| _ = step(damaged, &mut new_player())); {STEP}"
            ),
        ),
    ];
    let mut code = code.to_owned();
    for (old, new) in changes {
        ensure!(code.contains(old), "the test has no `{old}`");
        code = code.replace(old, &new);
    }
    Ok(code)
}
