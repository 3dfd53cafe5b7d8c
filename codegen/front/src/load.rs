//! From paths to a model, one stage after another.

use crate::data::Data;
use crate::files::{self, FileError, Unsaved};
use crate::ids::HashSet;
use crate::log::Log;
use crate::program::Program;
use crate::resolve::{DefinitionId, Resolution};
use crate::selection::Selection;
use crate::source::{Source, Sources, Span, names_asn1};
use crate::symbol::Symbols;
use crate::syntax::ast::{self, View};
use crate::syntax::{Expansion, Tree, TreeCache};
use crate::{Diagnostic, Model, Options, Report, limits, lint, lower, resolve, syntax, types};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
        Self::Model(Report::new(
            sources,
            vec![Diagnostic::error(Span::default(), error.to_string())],
        ))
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

/// Reads and checks the model in these files and folders.
pub fn load(paths: &[PathBuf], options: &Options) -> Result<Model, Failure> {
    let nothing = Unsaved::new();
    let mut texts = Texts::on_disk(&nothing);
    for path in files::find(paths, &files::MODEL_EXTENSIONS)? {
        texts.read(&path)?;
    }
    limits::with_deep_stack(|| compile(texts, options, None)).map_err(Failure::Model)
}

/// Checks a model given as file names and their text. It reads no file.
pub fn load_texts(texts: &[(&str, &str)], options: &Options) -> Result<Model, Report> {
    let sources = texts.iter().map(|(name, text)| Source::new(*name, text));
    let texts = Texts {
        sources: sources.collect(),
        ..Texts::default()
    };
    limits::with_deep_stack(|| compile(texts, options, None))
}

/// The model of a checked program that has been changed since. `None` if lowering refuses it.
pub fn lower_changed(program: Program) -> Option<Model> {
    let (model, graph) = limits::with_deep_stack(|| lower::lower(program));
    graph.map(|_| model)
}

/// What the stages up to `types` have made.
pub(crate) struct Stages<'s, 't> {
    pub trees: &'t [Tree],
    pub names: &'s Resolution<'t>,
    pub program: &'s Program,
    pub has_syntax_errors: bool,
}

/// A callback that observes the stages. With one, they continue after syntax errors.
pub(crate) type Watcher<'w> = Option<&'w mut dyn FnMut(Stages<'_, '_>)>;

pub(crate) fn compile(
    mut texts: Texts<'_>,
    options: &Options,
    watcher: Watcher<'_>,
) -> Result<Model, Report> {
    // The order must not depend on how they were given.
    texts
        .sources
        .sort_by(|a, b| (a.file_name(), &a.text).cmp(&(b.file_name(), &b.text)));
    let written = Sources(std::mem::take(&mut texts.sources));
    let seen = texts.seen.clone();
    let mut selection = Selection::new(&written);
    loop {
        let mut log = Log::new(options.is_strict);
        log.notes = options.with_notes.then(Vec::new);
        let Expansion {
            sources,
            selects,
            errors,
            warnings,
        } = syntax::expand(&written.0, &selection.selected, options.is_strict);
        if selects.is_empty() && !errors.is_empty() {
            return Err(Report::new(written, errors));
        }
        log.diagnostics = warnings;
        texts.sources = sources;
        texts.seen.clone_from(&seen);
        let mut symbols = Symbols::default();
        let trees = texts.parse(&mut symbols, &mut log);
        let sources = Arc::new(Sources(std::mem::take(&mut texts.sources)));
        let mut first_errors = log.has_errors().then(|| log.diagnostics.clone());
        let has_syntax_errors = first_errors.is_some();
        if has_syntax_errors && watcher.is_none() && selects.is_empty() {
            return Err(Report::new(Sources::clone(&sources), log.diagnostics));
        }
        let options = options.checked(&mut log);
        let names = resolve::resolve(&trees, &mut symbols, &mut log);
        let mut data = Data::new(options, sources, symbols, log);
        if !selects.is_empty() {
            let Some(said) = selection.revise(&selects, &names, &data) else {
                continue;
            };
            if !errors.is_empty() {
                return Err(Report::new(written, errors));
            }
            // Everything that an undecided `select` would declare is missing, so further errors would be noise.
            first_errors = first_errors.or(said.has_errors().then(|| said.diagnostics.clone()));
            data.log.append(said);
        }
        let types::Typed { program, used } = types::check(&trees, &names, data);
        if let Some(watcher) = watcher {
            watcher(Stages {
                trees: &trees,
                names: &names,
                program: &program,
                has_syntax_errors,
            });
        }
        if program.log.has_errors() {
            let sources = Sources::clone(&program.sources);
            return Err(Report::new(
                sources,
                first_errors.unwrap_or(program.data.log.diagnostics),
            ));
        }
        return lowered(program, &names, &used);
    }
}

fn lowered(
    program: Program,
    names: &Resolution<'_>,
    used: &HashSet<DefinitionId>,
) -> Result<Model, Report> {
    let (mut model, graph) = lower::lower(program);
    let mut diagnostics = std::mem::take(&mut model.log.diagnostics);
    let Some(graph) = graph else {
        return Err(Report::new(Sources::clone(&model.sources), diagnostics));
    };
    diagnostics.extend(lint::lint(names, used, &model, &graph));
    model.warnings = crate::diagnostic::in_order(diagnostics, &model.sources);
    Ok(model)
}

/// The files of a model.
#[derive(Default)]
pub(crate) struct Texts<'u> {
    sources: Vec<Source>,
    /// `None` if no file is to be read.
    unsaved: Option<&'u Unsaved>,
    /// All paths that have been tried.
    seen: BTreeSet<PathBuf>,
    pub cache: Option<&'u mut TreeCache>,
}

impl<'u> Texts<'u> {
    pub fn on_disk(unsaved: &'u Unsaved) -> Self {
        Self {
            unsaved: Some(unsaved),
            ..Self::default()
        }
    }

    pub fn read(&mut self, path: &Path) -> Result<(), FileError> {
        let canonical = path.canonicalize().unwrap_or_else(|_| path.into());
        if !self.seen.insert(canonical) {
            return Ok(());
        }
        let missing = || FileError::reading(path, std::io::ErrorKind::NotFound.into());
        let unsaved = self.unsaved.ok_or_else(missing)?;
        self.sources.push(files::read_or_unsaved(path, unsaved)?);
        Ok(())
    }

    /// Parses each file, and each that those name.
    fn parse(&mut self, symbols: &mut Symbols, log: &mut Log) -> Vec<Tree> {
        if self.sources.is_empty() {
            self.sources.push(Source::new("", ""));
            log.error(Span::default(), "no model file was given");
            return Vec::new();
        }
        let mut trees = Vec::new();
        let mut file = 0;
        while let Some(source) = self.sources.get(file) {
            let folder = Path::new(&source.path).with_file_name("");
            if source.is_misnamed_asn1()
                && self.sources.iter().any(|source| names_asn1(&source.path))
            {
                let message = "this file looks like a copy of the model's ASN.1, so it is ignored";
                log.lenient(Span::new(file as u32, 0..0), message);
                file += 1;
                continue;
            }
            let known = log.diagnostics.len();
            let tree = match &mut self.cache {
                Some(cache) => cache.parse(source, file as u32, symbols, log),
                None => syntax::parse(source, file as u32, symbols, log),
            };
            // An empty file is not an error, unless all files are empty.
            if tree.is_none()
                && syntax::is_blank(source)
                && !self.sources.iter().all(syntax::is_blank)
            {
                log.diagnostics.truncate(known);
            }
            for (name, span) in tree.iter().flat_map(named_files) {
                if let Err(error) = self.add_named(&folder.join(name.replace('\\', "/"))) {
                    log.error(span, error.to_string());
                }
            }
            trees.extend(tree);
            file += 1;
        }
        trees.sort_by_key(|tree| self.sources[tree.file() as usize].file_name());
        trees
    }

    /// A named file that is missing here may have been given on the command line from another folder.
    fn add_named(&mut self, path: &Path) -> Result<(), FileError> {
        let name = path.file_name().unwrap_or_default();
        let is_given = self
            .sources
            .iter()
            .any(|source| name.eq_ignore_ascii_case(source.file_name()));
        if is_given && !(self.unsaved.is_some() && path.exists()) {
            return Ok(());
        }
        self.read(path)
    }
}

/// The ASN.1 files that `use ... comment 'file'` and OpenGEODE's layout comments name.
fn named_files(tree: &Tree) -> Vec<(String, Span)> {
    let remarks = tree.use_clauses().filter_map(ast::UseClause::remark);
    let named = remarks
        .map(|text| (text.value(), text.span()))
        .chain(ast::files_in_comments(tree));
    named.filter(|(name, _)| names_asn1(name)).collect()
}
