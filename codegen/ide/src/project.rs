//! `sdlgen.toml`: which files make a model, and with which options.

use sdlgen_front::files::{self, Unsaved};
use sdlgen_front::source::{Source, Sources, Span};
use sdlgen_front::{Diagnostic, Failure, Options, Report, limits};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub const FILE_NAME: &str = "sdlgen.toml";
/// The largest value of a bound, in the project file and on the command line.
pub const MAX_CAPACITY: u64 = 1 << 20;

const KEYS: [&str; 13] = [
    "name",
    "paths",
    "scenarios",
    "searches",
    "strict",
    "heap",
    "heap-above",
    "object-sets",
    "rasn",
    "string-capacity",
    "queue-capacity",
    "recursion-depth",
    "max-instances",
];

#[derive(Clone, Debug, Default)]
pub struct Listed {
    pub name: Option<String>,
    /// Files, and folders that stand for those under them.
    pub paths: Vec<PathBuf>,
    /// Scenario files and folders. If none are listed, scenarios are looked for under `paths`.
    pub scenarios: Vec<PathBuf>,
    pub options: Options,
    /// In the order written.
    pub searches: Vec<NamedSearch>,
}

/// Flags for `sdlgen explore`.
#[derive(Clone, Debug)]
pub struct NamedSearch {
    pub name: String,
    pub flags: Vec<String>,
    /// The folder that its relative paths start from.
    pub folder: PathBuf,
    /// The file and the line.
    pub place: String,
}

impl Listed {
    /// Whether a file or folder belongs to the model. It need not exist on disk yet.
    pub fn holds(&self, path: &Path) -> bool {
        let is_scenario = files::has_extension(path, &["scn"]);
        let places = if is_scenario {
            &self.scenarios
        } else {
            &self.paths
        };
        let path = real(path);
        places.iter().any(|file| path.starts_with(real(file)))
    }
}

fn real(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_real_folder)
        .unwrap_or(path.into())
}

/// The project files in the folder of a path and above, the nearest first.
pub fn files_above(path: &Path) -> Vec<PathBuf> {
    let path = std::path::absolute(path).map_or(path.into(), |path| tidied(&path));
    let candidates = path.ancestors().map(|folder| folder.join(FILE_NAME));
    candidates.filter(|path| path.is_file()).collect()
}

/// Normalises a path by removing each `.`, and each `..` with the folder before it.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() && !tidy.is_symlink() => {
                _ = tidy.pop()
            }
            _ => tidy.push(part),
        }
    }
    if tidy.as_os_str().is_empty() {
        ".".into()
    } else {
        tidy
    }
}

/// Reads the models that a project file lists. Their paths are relative in the same way as `path`.
pub fn read(path: &Path, unsaved: &Unsaved) -> Result<Vec<Listed>, Failure> {
    let source = files::read_or_unsaved(path, unsaved)?;
    let mut reader = Reader {
        source: &source,
        folder: path.parent().unwrap_or(path),
        errors: Vec::new(),
    };
    let models = limits::with_deep_stack(|| reader.models());
    let errors = reader.errors;
    match errors.is_empty() {
        true => Ok(models),
        false => Err(Failure::Model(Report::new(Sources(vec![source]), errors))),
    }
}

struct Reader<'p> {
    source: &'p Source,
    folder: &'p Path,
    errors: Vec<Diagnostic>,
}

type Value<'t> = Spanned<DeValue<'t>>;

impl Reader<'_> {
    fn error(&mut self, place: Range<usize>, message: impl Into<String>) -> &mut Diagnostic {
        self.errors
            .push_mut(Diagnostic::error(Span::new(0, place), message))
    }

    fn models(&mut self) -> Vec<Listed> {
        let root = match DeTable::parse(&self.source.text) {
            Ok(root) => root.into_inner(),
            Err(error) => {
                self.error(error.span().unwrap_or(0..0), error.message());
                return Vec::new();
            }
        };
        let mut models = Vec::new();
        for (key, value) in &root {
            let tables = value
                .get_ref()
                .as_array()
                .filter(|_| key.get_ref().eq_ignore_ascii_case("model"));
            let Some(tables) = tables else {
                self.error(key.span(), format!("`{}` cannot stand here", key.get_ref()))
                    .help("begin each model with `[[model]]`");
                continue;
            };
            models.extend(tables.iter().map(|table| self.model(table)));
        }
        if models.is_empty() && self.errors.is_empty() {
            self.error(0..0, "this file lists no model")
                .help("begin each model with `[[model]]`");
        }
        models
    }

    fn model(&mut self, table: &Value<'_>) -> Listed {
        let mut model = Listed::default();
        let mut has_paths = false;
        for (key, value) in table.get_ref().as_table().into_iter().flatten() {
            let options = &mut model.options;
            let name = key.get_ref().to_lowercase().replace('_', "-");
            has_paths |= name == "paths";
            match name.as_str() {
                "name" => model.name = self.text(value).map(String::from),
                "paths" => model.paths = self.paths(value),
                "scenarios" => model.scenarios = self.paths(value),
                "searches" => model.searches = self.searches(value),
                "strict" => options.is_strict = self.truth(value),
                "heap" => options.uses_heap = self.truth(value),
                "heap-above" => options.heap_above = Some(self.number(value, 0, u32::MAX.into())),
                "object-sets" => options.has_object_sets = self.truth(value),
                "rasn" => options.has_encodings = self.truth(value),
                "string-capacity" => options.string_capacity = self.bound(value, MAX_CAPACITY),
                "queue-capacity" => options.queue_capacity = self.bound(value, MAX_CAPACITY),
                "max-instances" => options.max_instances = self.bound(value, MAX_CAPACITY),
                "recursion-depth" => {
                    options.recursion_depth = self.bound(value, limits::RECURSION.into()) as u32
                }
                _ => {
                    _ = self
                        .error(key.span(), format!("unknown key `{}`", key.get_ref()))
                        .suggest(&name, KEYS)
                }
            }
        }
        if !has_paths {
            self.error(table.span(), "this model has no `paths`");
        }
        if model.scenarios.is_empty() {
            model.scenarios.clone_from(&model.paths);
        }
        model
    }

    fn text<'v>(&mut self, value: &'v Value<'_>) -> Option<&'v str> {
        let text = value.get_ref().as_str();
        if text.is_none() {
            self.error(value.span(), "expected a string");
        }
        text
    }

    fn paths(&mut self, value: &Value<'_>) -> Vec<PathBuf> {
        let items = value
            .get_ref()
            .as_array()
            .map_or(std::slice::from_ref(value), |array| array);
        if items.is_empty() {
            self.error(value.span(), "expected a file or a folder");
        }
        let mut paths = Vec::new();
        for item in items {
            let Some(text) = self.text(item) else {
                continue;
            };
            let path = paths.push_mut(tidied(&self.folder.join(text.replace('\\', "/"))));
            if !path.exists() {
                self.error(item.span(), format!("there is no file or folder `{text}`"));
            }
        }
        paths
    }

    fn searches(&mut self, table: &Value<'_>) -> Vec<NamedSearch> {
        let Some(table) = table.get_ref().as_table() else {
            self.error(table.span(), "expected a table")
                .help("write `searches.NAME = \"FLAGS\"`");
            return Vec::new();
        };
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(name, _)| name.span().start);
        let mut searches = Vec::new();
        for (name, flags) in entries {
            let line = self.source.line(name.span().start as u32);
            searches.push(NamedSearch {
                name: name.get_ref().to_string(),
                flags: self.words(flags),
                folder: self.folder.into(),
                place: format!("{}:{line}", self.source.path),
            });
        }
        searches
    }

    /// A list, or one string as a shell would split it.
    fn words(&mut self, value: &Value<'_>) -> Vec<String> {
        if let Some(items) = value.get_ref().as_array() {
            return items
                .iter()
                .filter_map(|item| self.text(item).map(String::from))
                .collect();
        }
        let words = shlex::split(self.text(value).unwrap_or_default());
        words.unwrap_or_else(|| {
            self.error(
                value.span(),
                "a quotation mark in these flags is not closed",
            );
            Vec::new()
        })
    }

    fn truth(&mut self, value: &Value<'_>) -> bool {
        value.get_ref().as_bool().unwrap_or_else(|| {
            self.error(value.span(), "expected `true` or `false`");
            false
        })
    }

    fn bound(&mut self, value: &Value<'_>, most: u64) -> usize {
        self.number(value, 1, most)
    }

    fn number(&mut self, value: &Value<'_>, least: u64, most: u64) -> usize {
        let digits = value.get_ref().as_integer();
        let number =
            digits.and_then(|integer| u64::from_str_radix(integer.as_str(), integer.radix()).ok());
        let number = number.filter(|number| (least..=most).contains(number));
        if number.is_none() {
            self.error(
                value.span(),
                format!("expected a number from {least} to {most}"),
            );
        }
        number.unwrap_or(1) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_text(text: &str) -> Result<Vec<Listed>, String> {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(FILE_NAME);
        let unsaved = Unsaved::from([(path.clone(), text.into())]);
        read(&path, &unsaved).map_err(|failure| failure.to_string())
    }

    #[test]
    fn a_model_has_its_paths_and_options() {
        let text =
            "[[model]]\npaths = ['src/../src/format']\nstrict = true\nQueue_Capacity = 1_000";
        let [model] = &read_text(text).unwrap()[..] else {
            panic!("one model")
        };
        assert!(model.options.is_strict);
        assert_eq!(model.options.queue_capacity, 1000);
        assert!(model.holds(Path::new("src/format/unsaved.sdl")));
        assert!(!model.holds(Path::new("src/formatted.sdl")));
    }

    #[test]
    fn each_mistake_has_its_place() {
        for (text, said) in [
            ("", "lists no model"),
            ("[model]\npaths = 'src'", "`[[model]]`"),
            ("[[model]]\nstrict = true", "has no `paths`"),
            (
                "[[model]]\npaths = 'nowhere'",
                "no file or folder `nowhere`",
            ),
            (
                "[[model]]\npaths = 'src'\nstrikt = true",
                "did you mean `strict`?",
            ),
            ("[[model]]\npaths = 'src'\nheap = 1", "sdlgen.toml:3:8"),
            ("[[model]]\npaths = 'src'\nmax-instances = -1", "from 1 to"),
            ("[[model]]\npaths = 'src'\nsearches = 1", "expected a table"),
            (
                "[[model]]\npaths = 'src'\nsearches.a = '--home \"A'",
                "not closed",
            ),
            ("[[model]]\npaths = [", "sdlgen.toml:2"),
            (&format!("a = {}", "[".repeat(100_000)), "sdlgen.toml:1"),
        ] {
            let error = read_text(text).unwrap_err();
            assert!(error.contains(said), "{error}");
        }
    }
}
