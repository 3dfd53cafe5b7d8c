//! The open documents, and the analyses of their models.

use super::{membership, positions};
use lsp_types::*;
use sdlgen_front::analysis::{self, Analysis, Reference, Subject, TreeCache};
use sdlgen_front::files::{self, Unsaved};
use sdlgen_front::source::Span;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A model with the analysis of its current text.
pub(super) struct AnalysedModel {
    pub subject: Subject,
    pub analysis: Analysis,
    /// Computed at the first hover, because it needs the whole back end.
    pub rust_names: OnceCell<Vec<(Span, String)>>,
}

pub(super) struct Document {
    /// The URI exactly as the client sent it.
    pub uri: Uri,
    pub version: i32,
}

#[derive(Default)]
pub(super) struct Workspace {
    pub unsaved: Unsaved,
    pub documents: BTreeMap<PathBuf, Document>,
    /// Whether anything has changed since the diagnostics were last computed.
    pub has_changed: bool,
    pub has_flat_outline: bool,
    /// Set once the client has asked for a drawing, so that other clients do not pay for recording sheets.
    records_sheets: bool,
    pub trees: TreeCache,
    checked: Vec<Rc<AnalysedModel>>,
}

/// A name that a request points at.
pub(super) struct Cursor {
    pub model: Rc<AnalysedModel>,
    pub reference: Reference,
}

impl Workspace {
    pub fn open(&mut self, opened: DidOpenTextDocumentParams) {
        let TextDocumentItem {
            uri, version, text, ..
        } = opened.text_document;
        let path = positions::path_of(&uri);
        self.unsaved.insert(path.clone(), text);
        self.documents.insert(path, Document { uri, version });
        self.forget();
    }

    pub fn change(&mut self, changed: DidChangeTextDocumentParams) {
        let path = positions::path_of(&changed.text_document.uri);
        let Some((text, document)) = self
            .unsaved
            .get_mut(&path)
            .zip(self.documents.get_mut(&path))
        else {
            return;
        };
        document.version = changed.text_document.version;
        for change in changed.content_changes {
            let offsets = |range: Range| {
                [range.start, range.end].map(|end| positions::offset_in_document(text, end))
            };
            let [start, end] = change.range.map_or([0, text.len()], offsets);
            text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        self.forget();
    }

    pub fn close(&mut self, closed: DidCloseTextDocumentParams) {
        let path = positions::path_of(&closed.text_document.uri);
        self.unsaved.remove(&path);
        self.documents.remove(&path);
        self.forget();
    }

    /// Drops all cached analyses.
    pub fn forget(&mut self) {
        self.checked.clear();
        self.has_changed = true;
    }

    pub fn text(&self, path: &Path) -> Option<String> {
        let saved = || {
            files::read_bytes(path)
                .ok()
                .map(|bytes| files::decode(&bytes))
        };
        self.unsaved.get(path).cloned().or_else(saved)
    }

    pub fn subjects(&self, path: &Path) -> Vec<Subject> {
        let mut subjects = membership::subjects(path, &self.unsaved);
        for subject in &mut subjects {
            subject.options.with_sheets = self.records_sheets;
        }
        subjects
    }

    pub fn record_sheets(&mut self) {
        self.records_sheets = true;
    }

    pub fn check(&mut self, subject: Subject) -> Rc<AnalysedModel> {
        if let Some(known) = self
            .checked
            .iter()
            .find(|checked| checked.subject == subject)
        {
            return known.clone();
        }
        let checked = AnalysedModel {
            analysis: analysis::analyse(&subject, &self.unsaved, &mut self.trees),
            subject,
            rust_names: OnceCell::new(),
        };
        self.checked.push_mut(Rc::new(checked)).clone()
    }

    /// The first model that a file belongs to, and the file's number there.
    pub fn model_of(&mut self, path: &Path) -> Option<(Rc<AnalysedModel>, u32)> {
        let model = self.check(self.subjects(path).into_iter().next()?);
        let file = model.analysis.file(path)?;
        Some((model, file))
    }

    pub fn cursor(&mut self, place: &TextDocumentPositionParams) -> Option<Cursor> {
        let (model, file) = self.model_of(&positions::path_of(&place.text_document.uri))?;
        let offset = positions::offset(&model.analysis.sources.0[file as usize], place.position);
        let reference = *model.analysis.index.at(file, offset)?;
        Some(Cursor { model, reference })
    }

    /// Each model that has the declaration of the name, with that declaration's place in it.
    pub fn models_with(&mut self, cursor: &Cursor) -> Vec<(Rc<AnalysedModel>, Span)> {
        let target = cursor.reference.target;
        let path = PathBuf::from(&cursor.model.analysis.sources.of(target).path);
        let mut all = vec![(cursor.model.clone(), target)];
        let others = self.subjects(&path).into_iter();
        for subject in others.filter(|subject| *subject != cursor.model.subject) {
            let model = self.check(subject);
            let file = model.analysis.file(&path);
            all.extend(file.map(|file| (model, Span { file, ..target })));
        }
        all
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        let open = self
            .documents
            .get(path)
            .map(|document| document.uri.clone());
        open.or_else(|| positions::uri_of(path))
    }

    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let source = analysis.sources.of(span);
        Some(Location::new(
            self.uri(source.path.as_ref())?,
            positions::range(source, span),
        ))
    }
}
