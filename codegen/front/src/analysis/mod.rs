//! Analysis for an editor: a model's diagnostics, and what each name refers to, even in broken text.
//!
//! This is not a stage. It observes the stages, and reports spans in the files as written.

mod choices;
mod describe;
mod index;

pub use crate::syntax::TreeCache;
pub use choices::{Choice, MARKER};
pub use index::{Entry, EntryKind, Index, Reference};

use crate::files::{self, Unsaved};
use crate::load::{self, Stages, Texts};
use crate::log::Note;
use crate::program::Sheet;
use crate::scenario::Reader;
use crate::source::{Source, Sources, Span};
use crate::{Diagnostic, Model, Options, limits};
use std::path::{Path, PathBuf};

/// The files that are checked together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Subject {
    pub files: Vec<PathBuf>,
    pub scenarios: Vec<PathBuf>,
    pub options: Options,
}

#[derive(Default)]
pub struct Analysis {
    /// The model's files, then its scenarios, then those that could not be read.
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub index: Index,
    /// What could stand where the name [`MARKER`] does, the likeliest first.
    pub choices: Option<Vec<Choice>>,
    pub has_syntax_errors: bool,
    /// For each name in source order, the index of the name that declares it. This includes names that macros
    /// have joined.
    pub bindings: Vec<usize>,
    /// With [`Options::with_sheets`], also if the model has errors.
    pub sheets: Vec<Sheet>,
    /// If it has no errors.
    pub model: Option<Model>,
}

/// A scenario that was read against the program. Its spans still use file number 0.
struct ReadScenario {
    source: Source,
    diagnostics: Vec<Diagnostic>,
    notes: Vec<Note>,
}

pub fn analyse(subject: &Subject, unsaved: &Unsaved, cache: &mut TreeCache) -> Analysis {
    limits::with_deep_stack(|| {
        let mut unread = Vec::new();
        let mut texts = Texts::on_disk(unsaved);
        texts.cache = Some(cache);
        for path in &subject.files {
            unread.extend(texts.read(path).err());
        }
        let read = |path: &PathBuf| files::read_or_unsaved(path, unsaved);
        let scenarios = subject.scenarios.iter().map(read);
        let scenarios =
            scenarios.filter_map(|scenario| scenario.map_err(|error| unread.push(error)).ok());
        let mut analysis = Analysis::of(texts, scenarios.collect(), &subject.options);
        for error in unread {
            let file = analysis
                .sources
                .add(Source::new(error.path.to_string_lossy(), ""));
            let diagnostic = Diagnostic::error(Span::new(file, 0..0), error.to_string());
            analysis.diagnostics.push(diagnostic);
        }
        analysis
    })
}

fn play(reader: &mut Reader<'_>, source: Source) -> ReadScenario {
    let report = reader.read(source.clone());
    ReadScenario {
        source,
        diagnostics: report
            .map_or_else(|report| report, |scenario| scenario.warnings)
            .diagnostics,
        notes: reader.take_notes(),
    }
}

impl Analysis {
    fn of(texts: Texts<'_>, scenarios: Vec<Source>, options: &Options) -> Self {
        let options = Options {
            with_notes: true,
            ..options.clone()
        };
        let mut analysis = Self {
            has_syntax_errors: true,
            ..Self::default()
        };
        let mut played = Vec::new();
        let mut watcher = |stages: Stages<'_, '_>| {
            analysis.has_syntax_errors = stages.has_syntax_errors;
            analysis.index = Index::of(&stages);
            analysis.choices = choices::in_model(&stages);
            analysis.sheets.clone_from(&stages.program.sheets);
            if !scenarios.is_empty() {
                let mut reader = Reader::new(stages.program);
                played.extend(
                    scenarios
                        .iter()
                        .map(|source| play(&mut reader, source.clone())),
                );
            }
        };
        match load::compile(texts, &options, Some(&mut watcher)) {
            Ok(model) => {
                analysis.sources = Sources::clone(&model.sources);
                analysis.diagnostics.clone_from(&model.warnings);
                analysis.model = Some(model);
            }
            Err(report) => {
                analysis.sources = report.sources;
                analysis.diagnostics = report.diagnostics;
            }
        }
        played
            .into_iter()
            .for_each(|played| analysis.add_scenario(played));
        analysis.index.sort();
        analysis.bindings = analysis.index.bindings();
        analysis.undo_expansion();
        analysis.index.sort();
        analysis
    }

    fn add_scenario(&mut self, played: ReadScenario) {
        self.choices = self
            .choices
            .take()
            .or_else(|| choices::in_scenario(&played.source, &played.notes));
        let file = self.sources.0.len() as u32;
        self.index.add_scenario(file, &played.source, &played.notes);
        self.sources.add(played.source);
        // If the model has errors, a scenario's errors would only be their consequences.
        for mut diagnostic in played
            .diagnostics
            .into_iter()
            .filter(|_| self.model.is_some())
        {
            diagnostic.span.file = file;
            diagnostic.related = None;
            self.diagnostics.push(diagnostic);
        }
    }

    fn undo_expansion(&mut self) {
        if !self.sources.0.iter().any(Source::has_macros) {
            return;
        }
        for diagnostic in &mut self.diagnostics {
            *diagnostic = diagnostic.as_written(&self.sources);
        }
        self.index.undo_expansion(&self.sources);
        self.sources = self.sources.as_written();
    }

    /// Where a name of [`Self::model`] stands in the files as written.
    pub fn as_written(&self, name: Span) -> Span {
        self.model
            .as_ref()
            .map_or(name, |model| model.sources.written(name))
    }

    pub fn file(&self, path: &Path) -> Option<u32> {
        let position = self
            .sources
            .0
            .iter()
            .position(|source| Path::new(&source.path) == path);
        position.map(|index| index as u32)
    }

    pub fn error_count(&self) -> usize {
        self.diagnostics
            .iter()
            .filter(|diagnostic| !diagnostic.is_warning)
            .count()
    }
}
