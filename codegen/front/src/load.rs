//! From paths to a model.

use crate::files::{self, FileError};
use crate::source::{Source, Sources, Span};
use crate::syntax::{Language, Rule, Scanned, Tree, unquote};
use crate::{Diagnostic, Model, Report, check, limits};
use std::path::{Path, PathBuf};

/// The bounds that a model leaves open, and the sorts to keep out of logs.
#[derive(Clone, Debug)]
pub struct Options {
    pub string_capacity: usize,
    pub queue_capacity: usize,
    pub recursion_depth: u32,
    pub max_instances: usize,
    pub secret_sorts: Vec<String>,
    /// Whether to record the sheets as written, which only drawing needs.
    pub with_sheets: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            string_capacity: 64,
            queue_capacity: 16,
            recursion_depth: 64,
            max_instances: 8,
            secret_sorts: Vec::new(),
            with_sheets: false,
        }
    }
}

#[derive(Debug)]
pub enum Failure {
    File(FileError),
    Model(Report),
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        if error.cause.kind() != std::io::ErrorKind::FileTooLarge {
            return Self::File(error);
        }
        let sources = Sources(vec![Source::new(error.path.to_string_lossy(), "")]);
        Self::Model(Report::new(sources, vec![Diagnostic::error(Span::default(), error.to_string())]))
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::File(error) => write!(f, "error: {error}"),
            Self::Model(report) => f.write_str(report.render(false).trim_end()),
        }
    }
}

impl std::error::Error for Failure {}

pub(crate) struct Parsed {
    pub tree: Tree,
    pub scanned: Scanned,
}

/// Reads and checks the model in these files and folders.
pub fn load(paths: &[PathBuf], options: &Options) -> Result<Model, Failure> {
    let mut seen = Vec::new();
    let mut sources = Vec::new();
    for path in files::find(paths, &files::MODEL_EXTENSIONS)? {
        if is_new(&path, &mut seen) {
            sources.push(files::read(&path)?);
        }
    }
    limits::with_deep_stack(|| compile(sources, Some(seen), options)).map_err(Failure::Model)
}

/// Checks a model given as file names and their text. It reads no file.
pub fn load_texts(texts: &[(&str, &str)], options: &Options) -> Result<Model, Report> {
    let sources = texts.iter().map(|(name, text)| Source::new(*name, text)).collect();
    limits::with_deep_stack(|| compile(sources, None, options))
}

fn is_new(path: &Path, seen: &mut Vec<PathBuf>) -> bool {
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    seen.binary_search(&path).map_err(|place| seen.insert(place, path)).is_err()
}

fn compile(
    mut given: Vec<Source>,
    mut seen: Option<Vec<PathBuf>>,
    options: &Options,
) -> Result<Model, Report> {
    if given.is_empty() {
        let sources = Sources(vec![Source::new("", "")]);
        return Err(Report::new(
            sources,
            vec![Diagnostic::error(Span::default(), "no model file was given")],
        ));
    }
    given.sort_by(|a, b| (a.file_name(), &a.text).cmp(&(b.file_name(), &b.text)));
    let (mut sources, mut errors, mut parsed) = (Sources(given), Vec::new(), Vec::new());
    let (mut file, mut missing) = (0, Vec::new());
    while let Some(source) = sources.0.get(file) {
        match parse(source, file as u32) {
            Ok(one) => {
                let folder = Path::new(&source.path).parent().unwrap_or(Path::new("")).to_owned();
                for (name, span) in named_files(&one, source) {
                    let path = folder.join(name.replace('\\', "/"));
                    let is_given = |source: &Source| {
                        path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(source.file_name()))
                    };
                    let read = match &mut seen {
                        _ if !path.exists() && sources.0.iter().any(is_given) || missing.contains(&path) => {
                            continue;
                        }
                        Some(seen) => is_new(&path, seen).then(|| files::read(&path)),
                        None => Some(Err(FileError::reading(&path, std::io::ErrorKind::NotFound.into()))),
                    };
                    match read {
                        Some(Ok(source)) => sources.0.push(source),
                        Some(Err(error)) => {
                            errors.push(Diagnostic::error(span, error.to_string()));
                            missing.push(path);
                        }
                        None => {}
                    }
                }
                parsed.push(one);
            }
            Err(found) => errors.extend(found),
        }
        file += 1;
    }
    if !errors.is_empty() {
        return Err(Report::new(sources, errors));
    }
    // A file that the model names takes the place that it has when it is given.
    parsed.sort_by_key(|one| sources.0[one.scanned.file as usize].file_name());
    check::check(&parsed, sources, options)
}

fn parse(source: &Source, file: u32) -> Result<Parsed, Vec<Diagnostic>> {
    if !files::has_extension(Path::new(&source.path), &["asn", "asn1"]) {
        return parse_as(source, file, Language::Sdl, Rule::file);
    }
    // X.680 ends a comment at the next `--`, which people who comment out a commented line forget.
    let unread = |parsed: &Result<Parsed, _>| {
        parsed.as_ref().map_or(usize::MAX, |parsed| {
            parsed.tree.kids.iter().flat_map(|module| module.all(Rule::asn_opaque)).count()
        })
    };
    let strict = parse_as(source, file, Language::Asn1, Rule::asn_file);
    let loose = (unread(&strict) > 0).then(|| parse_as(source, file, Language::LooseAsn1, Rule::asn_file));
    loose.filter(|loose| unread(loose) < unread(&strict)).unwrap_or(strict)
}

fn parse_as(source: &Source, file: u32, language: Language, rule: Rule) -> Result<Parsed, Vec<Diagnostic>> {
    let scanned = Scanned::new(&source.text, file, language).map_err(|error| vec![error])?;
    if scanned.blanked.trim().is_empty() {
        return Err(vec![Diagnostic::error(
            Span { file, start: 0, end: 0 },
            format!("{} is empty: it defines nothing", source.path),
        )]);
    }
    Ok(Parsed { tree: scanned.parse_file(source, rule)?, scanned })
}

/// The ASN.1 files that `use ... comment 'file'` and OpenGEODE's layout comments name.
fn named_files(parsed: &Parsed, source: &Source) -> Vec<(String, Span)> {
    let mut named = Vec::new();
    parsed.tree.visit(&mut |tree| {
        if let (Rule::use_clause, Some(string)) =
            (tree.rule, tree.get(Rule::remark).and_then(|remark| remark.get(Rule::string)))
        {
            named.push((unquote(&string.text), string.span));
        }
    });
    for span in &parsed.scanned.comments {
        let after = source.text[span.start as usize..span.end as usize].split_once("Geode ASNFilename");
        named
            .extend(after.and_then(|(_, rest)| rest.split('\'').nth(1)).map(|name| (name.to_owned(), *span)));
    }
    named.retain(|(name, _)| files::has_extension(Path::new(name), &["asn", "asn1"]));
    named
}
