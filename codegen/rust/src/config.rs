use crate::build::Test;
use crate::error::Error;
use crate::ir::Gate;
use crate::passes::Pass;
use crate::pipeline::{Settings, generate};
use sdlgen_front::scenario::{Line, Reader, Step};
use sdlgen_front::{Diagnostic, Failure, Model, Options, Report, files};
use std::path::{Path, PathBuf};

/// How a model is compiled.
///
/// ```no_run
/// # fn main() -> Result<(), sdlgen::Error> {
/// sdlgen::Config::new().queue_capacity(4).scenarios(["scenarios"]).compile(["sheets"])
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Config {
    options: Options,
    settings: Settings,
    deny_warnings: bool,
    name: Option<String>,
    scenarios: Vec<PathBuf>,
    printed: Option<String>,
}

/// The Rust for a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// One self-contained file.
    pub code: String,
    /// A line for each of the checker's warnings.
    pub warnings: Vec<String>,
    /// Each file that was read.
    pub files: Vec<PathBuf>,
    /// A line for each name that has got a number. No option makes these a fault.
    notes: Vec<String>,
}

fn owned(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<PathBuf> {
    paths
        .into_iter()
        .map(|path| path.as_ref().to_owned())
        .collect()
}

impl Config {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Derives serde's traits for data, signals and machines. It needs the runtime's `serde` feature.
    pub fn serde(&mut self, enabled: bool) -> &mut Self {
        self.settings.serde = enabled.then_some(Gate(None));
        self
    }

    /// As [`serde`](Self::serde), but only when this feature of the including crate is on.
    pub fn serde_feature(&mut self, feature: &str) -> &mut Self {
        self.settings.serde = Some(Gate(Some(feature.to_owned())));
        self
    }

    /// Lets signals print as scenario lines, and adds a `Recorder`: a host around yours that writes
    /// the whole dialogue as a scenario.
    pub fn record(&mut self, enabled: bool) -> &mut Self {
        self.settings.records = enabled;
        self
    }

    /// How many signals a process can keep waiting. The default is 16.
    pub fn queue_capacity(&mut self, signals: usize) -> &mut Self {
        self.options.queue_capacity = signals;
        self
    }

    /// How many items a string or a large set holds if its sort gives no size. The default is 64.
    pub fn string_capacity(&mut self, items: usize) -> &mut Self {
        self.options.string_capacity = items;
        self
    }

    /// How deep procedures may recurse. The default is 64.
    pub fn recursion_depth(&mut self, calls: u32) -> &mut Self {
        self.options.recursion_depth = calls;
        self
    }

    /// How many instances a created process may have if it states no maximum. The default is 8.
    pub fn max_instances(&mut self, instances: usize) -> &mut Self {
        self.options.max_instances = instances;
        self
    }

    /// Lets strings without a size, large sets and sparse arrays grow on the heap. It needs the runtime's `alloc` feature.
    pub fn heap(&mut self, enabled: bool) -> &mut Self {
        self.options.uses_heap = enabled;
        self
    }

    /// Puts each string, optional field and alternative that would take more than this many bytes on
    /// the heap, and lets a type from ASN.1 contain itself. It needs the runtime's `alloc` feature.
    pub fn heap_above(&mut self, bytes: usize) -> &mut Self {
        self.options.heap_above = Some(bytes);
        self
    }

    /// Makes an open type under a table constraint a choice of the object set's types, and of `unknown` octets.
    pub fn object_sets(&mut self, enabled: bool) -> &mut Self {
        self.options.has_object_sets = enabled;
        self
    }

    /// Gives the sorts from ASN.1 rasn's `Encode` and `Decode`. It needs the runtime's `rasn` feature.
    pub fn rasn(&mut self, enabled: bool) -> &mut Self {
        self.options.has_encodings = enabled;
        self
    }

    /// Gives a `newtype` without a body its Rust type, which must be `Clone + Debug + PartialEq`.
    pub fn extern_sort(&mut self, sort: &str, rust_type: &str) -> &mut Self {
        self.settings
            .overrides
            .types
            .push((sort.into(), rust_type.into()));
        self
    }

    /// Takes a package or an ASN.1 module from the Rust module where it is compiled by itself.
    /// The model is still given its file.
    pub fn extern_package(&mut self, package: &str, module: &str) -> &mut Self {
        self.options.shared_packages.push(package.into());
        self.settings
            .overrides
            .packages
            .push((package.into(), module.into()));
        self
    }

    /// Puts attributes, such as `#[derive(Hash)]`, on a sort's struct or enum. `"."` means all.
    pub fn type_attribute(&mut self, sort: &str, attribute: &str) -> &mut Self {
        self.settings
            .overrides
            .attributes
            .push((sort.into(), attribute.into()));
        self
    }

    /// Names the host's method for an informal text, an external procedure or a setting, or the
    /// variant for an informal answer. `Process.Name` picks one of several namesakes.
    pub fn rename(&mut self, text: &str, name: &str) -> &mut Self {
        self.options.renames.push((text.into(), name.into()));
        self
    }

    /// Keeps the values of this sort and of its subtypes out of `Debug` output. It may be built in.
    pub fn secret(&mut self, sort: &str) -> &mut Self {
        self.options.secret_sorts.push(sort.to_owned());
        self
    }

    /// Turns off what is accepted beyond the standards for the sake of other tools' models.
    pub fn strict(&mut self, enabled: bool) -> &mut Self {
        self.options.is_strict = enabled;
        self
    }

    /// Makes a warning an error.
    pub fn deny_warnings(&mut self, enabled: bool) -> &mut Self {
        self.deny_warnings = enabled;
        self
    }

    /// The name for `include_sdl!`. The default is that of the first path, without its extension.
    pub fn name(&mut self, name: &str) -> &mut Self {
        self.name = Some(name.to_owned());
        self
    }

    /// Adds a `#[test]` of the generated machine for each dialogue of the `.scn` files in these files and folders.
    pub fn scenarios(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> &mut Self {
        self.scenarios.extend(owned(paths));
        self
    }

    /// What the scenarios must print, for the project's own cases.
    #[doc(hidden)]
    pub fn printed(&mut self, text: Option<String>) -> &mut Self {
        self.printed = text;
        self
    }

    /// The names of the back end's passes, for the project's own checks.
    #[doc(hidden)]
    pub fn passes() -> Vec<String> {
        Pass::ALL.map(Pass::name).into()
    }

    /// Leaves out the pass of this name.
    #[doc(hidden)]
    pub fn without_pass(&mut self, name: &str) -> &mut Self {
        let named = Pass::ALL.into_iter().filter(|pass| pass.name() == name);
        self.settings.left_out.extend(named);
        self
    }

    /// Compiles the model in these files and folders into `OUT_DIR`, and tells cargo what it read.
    ///
    /// # Errors
    /// If a file cannot be read or written, or the model has errors. The earlier output then stays.
    pub fn compile(&self, model: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Error> {
        let paths = owned(model);
        let watch = |path: &PathBuf| println!("cargo::rerun-if-changed={}", path.display());
        paths.iter().chain(&self.scenarios).for_each(watch);
        let generated = self.generate(&paths)?;
        generated
            .files
            .iter()
            .filter(|file| !paths.contains(file))
            .for_each(watch);
        generated
            .warnings
            .iter()
            .chain(&generated.notes)
            .for_each(|warning| {
                println!("cargo::warning={}", warning.replacen(" warning:", "", 1))
            });
        let folder = std::env::var_os("OUT_DIR").ok_or_else(|| {
            Error::new("OUT_DIR is not set: outside a build script, call `Config::generate`")
        })?;
        let name = self
            .name
            .clone()
            .or_else(|| Some(paths.first()?.file_stem()?.to_string_lossy().into_owned()));
        let name = name.ok_or_else(|| {
            Error::new("the model's first path has no name: give one with `Config::name`")
        })?;
        files::replace(&Path::new(&folder).join(name + ".rs"), &generated.code)
            .map_err(Error::from_failure)
    }

    /// Gives the Rust for a model, and writes nothing.
    ///
    /// # Errors
    /// If a file cannot be read, or the model or a scenario has errors.
    pub fn generate(
        &self,
        model: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Generated, Error> {
        let model =
            sdlgen_front::load(&owned(model), &self.options).map_err(Error::from_failure)?;
        let mut errors = self.unmet(&model);
        errors.extend(
            model
                .warnings
                .iter()
                .filter(|_| self.deny_warnings)
                .cloned(),
        );
        if !errors.is_empty() {
            let report = Report::new(model.sources.as_ref().clone(), errors);
            return Err(Error::from_failure(Failure::Model(report)));
        }
        let tests = self.tests(&model)?;
        let paths = model.sources.0.iter().map(|source| &source.path).chain(
            tests
                .chunk_by(|one, other| one.path == other.path)
                .map(|file| &file[0].path),
        );
        let warnings = model
            .warnings
            .iter()
            .map(|warning| warning.short(&model.sources))
            .collect();
        let (code, notes) = self.emit_with(&model, &tests)?;
        Ok(Generated {
            files: paths.map(PathBuf::from).collect(),
            warnings,
            notes: notes
                .iter()
                .map(|note| note.short(&model.sources))
                .collect(),
            code,
        })
    }

    /// For the `sdlgen` command, which loads the model itself. It is no part of the stable API.
    #[doc(hidden)]
    pub fn unmet(&self, model: &Model) -> Vec<Diagnostic> {
        self.settings.overrides.unmet(model)
    }

    /// The same.
    #[doc(hidden)]
    pub fn emit(&self, model: &Model) -> Result<String, Error> {
        self.emit_with_notes(model).map(|(code, _)| code)
    }

    /// The same, with a note for each name that has got a number.
    #[doc(hidden)]
    pub fn emit_with_notes(&self, model: &Model) -> Result<(String, Vec<Diagnostic>), Error> {
        self.emit_with(model, &[])
    }

    fn emit_with(&self, model: &Model, tests: &[Test]) -> Result<(String, Vec<Diagnostic>), Error> {
        self.settings.overrides.check(model)?;
        generate(model, &self.settings, tests)
    }

    fn tests(&self, model: &Model) -> Result<Vec<Test>, Error> {
        let paths = files::find(&self.scenarios, &["scn"]).map_err(Error::from_failure)?;
        if !paths.is_empty() && model.processes.is_empty() {
            return Err(Error::new(
                "a scenario needs a process, and the model has none",
            ));
        }
        let mut reader = None;
        let test = |path: &PathBuf| {
            let source = files::read(path).map_err(Error::from_failure)?;
            let scenario = reader
                .get_or_insert_with(|| Reader::new(&model.program))
                .read(source)
                .map_err(|report| Error::from_failure(Failure::Model(report)))?;
            let needs_simulator = |line: &&Line| line.step.needs_simulator();
            if let Some(line) = scenario.lines.iter().find(needs_simulator) {
                return Err(Error::new(format!(
                    "{}:{}: the links of a generated system neither lose nor hold, and its steps have one order, so only `sdlgen run` can replay `{}`",
                    scenario.path, line.number, line.text
                )));
            }
            let is_open_value = |line: &&Line| matches!(line.step, Step::OneOf(_));
            if let Some(line) = scenario.lines.iter().find(is_open_value) {
                return Err(Error::new(format!(
                    "{}:{}: only `sdlgen run` looks for the values that `*` stands for in `{}`",
                    scenario.path, line.number, line.text
                )));
            }
            let test = |lines: &[Line]| Test {
                path: scenario.path.clone(),
                lines: lines.to_vec(),
                printed: self.printed.clone(),
            };
            Ok(Vec::from_iter(scenario.dialogues().map(test)))
        };
        let tests: Result<Vec<_>, _> = paths.iter().map(test).collect();
        Ok(tests?.into_iter().flatten().collect())
    }
}
