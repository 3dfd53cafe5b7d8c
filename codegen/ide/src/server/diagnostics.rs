//! Errors and warnings, and the fixes that they suggest.

use super::positions;
use super::workspace::Workspace;
use crate::project;
use lsp_types::*;
use sdlgen_front::Failure;
use sdlgen_front::naming::is_plain;
use sdlgen_front::source::{Sources, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// More diagnostics than this would only slow an editor down.
const MAX_IN_A_FILE: usize = 500;

/// The files for which diagnostics have been published.
#[derive(Default)]
pub(super) struct Published(BTreeMap<PathBuf, Uri>);

type Found = BTreeMap<PathBuf, Vec<Diagnostic>>;

fn converted(
    workspace: &Workspace,
    sources: &Sources,
    diagnostic: &sdlgen_front::Diagnostic,
) -> Diagnostic {
    let related = diagnostic.related.as_deref().and_then(|(span, label)| {
        let source = sources.of(*span);
        let location = Location::new(
            workspace.uri(source.path.as_ref())?,
            positions::range(source, *span),
        );
        Some(vec![DiagnosticRelatedInformation {
            location,
            message: label.clone(),
        }])
    });
    let lines = [&diagnostic.message]
        .into_iter()
        .chain(&diagnostic.label)
        .chain(&diagnostic.help);
    Diagnostic {
        range: positions::range(sources.of(diagnostic.span), diagnostic.span),
        severity: Some(if diagnostic.is_warning {
            DiagnosticSeverity::WARNING
        } else {
            DiagnosticSeverity::ERROR
        }),
        source: Some("sdlgen".into()),
        message: lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
        related_information: related,
        ..Diagnostic::default()
    }
}

fn add(
    found: &mut Found,
    workspace: &Workspace,
    sources: &Sources,
    all: &[sdlgen_front::Diagnostic],
) {
    for reported in all {
        let path = Path::new(&sources.of(reported.span).path);
        let known = found.entry(path.into()).or_default();
        if known.len() < MAX_IN_A_FILE && !path.as_os_str().is_empty() {
            let diagnostic = converted(workspace, sources, reported);
            // Several models may share the file.
            if !known.contains(&diagnostic) {
                known.push(diagnostic);
            }
        }
    }
}

fn find_all(workspace: &mut Workspace) -> Found {
    let open: Vec<PathBuf> = workspace.documents.keys().cloned().collect();
    let mut found: Found = open.iter().map(|path| (path.clone(), Vec::new())).collect();
    let mut models = Vec::new();
    for (model, _) in open.iter().filter_map(|path| workspace.model_of(path)) {
        if !models.iter().any(|checked| Rc::ptr_eq(checked, &model)) {
            models.push(model);
        }
    }
    for model in models {
        add(
            &mut found,
            workspace,
            &model.analysis.sources,
            &model.analysis.diagnostics,
        );
    }
    let saved = open.iter().filter(|path| path.is_absolute());
    let project_files: BTreeSet<PathBuf> =
        saved.flat_map(|path| project::files_above(path)).collect();
    for file in project_files {
        if let Err(Failure::Model(report)) = project::read(&file, &workspace.unsaved) {
            add(&mut found, workspace, &report.sources, &report.diagnostics);
        }
    }
    found.retain(|path, diagnostics| {
        !diagnostics.is_empty() || workspace.documents.contains_key(path)
    });
    found
}

impl Published {
    /// The diagnostics to publish: for each open file, each file with diagnostics, and each whose diagnostics
    /// are now gone.
    pub fn update(&mut self, workspace: &mut Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut stale = std::mem::take(&mut self.0);
        let mut updates = Vec::new();
        for (path, diagnostics) in find_all(workspace) {
            let Some(uri) = workspace.uri(&path) else {
                continue;
            };
            let version = workspace
                .documents
                .get(&path)
                .map(|document| document.version);
            stale.remove(&path);
            self.0.insert(path, uri.clone());
            updates.push(PublishDiagnosticsParams::new(uri, diagnostics, version));
        }
        let cleared = stale
            .into_values()
            .map(|uri| PublishDiagnosticsParams::new(uri, Vec::new(), None));
        cleared.chain(updates).collect()
    }
}

/// The edit that a diagnostic suggests.
fn fix(sources: &Sources, diagnostic: &sdlgen_front::Diagnostic) -> Option<TextEdit> {
    let source = sources.of(diagnostic.span);
    let meant = diagnostic.replacement()?;
    let mut span = diagnostic.span;
    let written = sources.text(span);
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let text = match meant {
        // Replacing only the opening quote would leave the closing one wrong.
        "'" => return None,
        _ if diagnostic.is_typographic() || source.path.ends_with(project::FILE_NAME) => {
            meant.to_owned()
        }
        _ if source.is_asn1() => meant.replace('_', "-"),
        _ if written.starts_with('\'') || !is_plain(meant) && meant.parse::<u64>().is_err() => {
            sdlgen_front::data::quoted(meant)
        }
        // The span is empty and lies at the end of the previous line, so look for the misspelt word after it.
        _ if written.is_empty() => {
            let rest = &source.text[span.start as usize..];
            let start = rest.find(is_word)?;
            let length = rest[start..]
                .find(|character| !is_word(character))
                .unwrap_or(rest.len() - start);
            let start = span.start as usize + start;
            span = Span::new(span.file, start..start + length);
            meant.to_owned()
        }
        _ if written.chars().all(is_word) => meant.to_owned(),
        _ => return None,
    };
    Some(TextEdit::new(positions::range(source, span), text))
}

pub(super) fn quick_fixes(
    workspace: &mut Workspace,
    asked: CodeActionParams,
) -> Option<CodeActionResponse> {
    let uri = asked.text_document.uri;
    let (model, file) = workspace.model_of(&positions::path_of(&uri))?;
    let sources = &model.analysis.sources;
    let action = |reported: &sdlgen_front::Diagnostic| {
        let diagnostic = converted(workspace, sources, reported);
        let edit = fix(sources, reported)?;
        let is_near =
            |range: Range| range.start <= asked.range.end && asked.range.start <= range.end;
        (is_near(diagnostic.range) || is_near(edit.range)).then(|| CodeAction {
            title: format!("Change to `{}`", edit.new_text),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostic]),
            edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
            is_preferred: Some(true),
            ..CodeAction::default()
        })
    };
    let in_file = model
        .analysis
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.span.file == file);
    Some(
        in_file
            .take(MAX_IN_A_FILE)
            .filter_map(action)
            .map(Into::into)
            .collect(),
    )
}
