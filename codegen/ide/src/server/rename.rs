//! Rename. The renamed model is checked first, and the edit is refused if its meaning has changed.

use super::navigation::uses;
use super::positions;
use super::workspace::{Cursor, Workspace};
use lsp_types::*;
use sdlgen_front::analysis::{self, Analysis, EntryKind};
use sdlgen_front::data::{Signal, SignalKind, quoted};
use sdlgen_front::naming::{is_plain, is_state_number};
use sdlgen_front::source::{Source, Span};
use std::collections::BTreeMap;
use std::path::PathBuf;

pub(super) fn prepare(
    workspace: &mut Workspace,
    asked: TextDocumentPositionParams,
) -> Option<PrepareRenameResponse> {
    let Cursor { model, reference } = workspace.cursor(&asked)?;
    let source = model.analysis.sources.of(reference.span);
    Some(PrepareRenameResponse::Range(positions::range(
        source,
        reference.span,
    )))
}

/// The new name as SDL and as ASN.1 write it.
fn spellings(cursor: &Cursor, given: &str) -> Result<[String; 2], String> {
    let analysis = &cursor.model.analysis;
    let target = cursor.reference.target;
    let kind = analysis.index.entry(target).map(|entry| entry.kind);
    let is_asn1 = analysis.sources.of(target).is_asn1();
    let name = match is_asn1 {
        true => given.trim().replace('-', "_"),
        false => given.trim().to_owned(),
    };
    let can_be_quoted = !is_asn1;
    let is_quoted = name.len() > 2 && name.starts_with('\'') && name.ends_with('\'');
    let is_number = kind == Some(EntryKind::State) && is_state_number(&name);
    // An undeclared signal is recognised only in quotes.
    let needs_quotes =
        analysis.sources.text(target).starts_with('\'') && kind == Some(EntryKind::Signal);
    let in_sdl = match name {
        _ if is_plain(&name) && !needs_quotes || is_number || is_quoted && can_be_quoted => name,
        _ if can_be_quoted
            && name.contains(char::is_alphanumeric)
            && !name.contains(char::is_control) =>
        {
            quoted(&name)
        }
        _ => return Err(format!("`{given}` is no name")),
    };
    let in_asn1 = in_sdl.replace('_', "-");
    Ok([in_sdl, in_asn1])
}

/// The meanings that come from a name alone: which states have an `entry` or `exit` procedure, and which inputs
/// are `none`.
fn predefined_meanings(analysis: &Analysis) -> Option<(Vec<[bool; 2]>, bool)> {
    let program = &analysis.model.as_ref()?.program;
    let of_processes = program.processes.iter().map(|process| &process.body);
    let bodies = of_processes.chain(program.procedures.iter().map(|procedure| &procedure.body));
    let states = bodies.flat_map(|body| &body.states);
    let hooks = states.map(|state| [state.entry.is_some(), state.exit.is_some()]);
    let is_spontaneous = |signal: &Signal| signal.kind == SignalKind::Spontaneous;
    Some((hooks.collect(), program.signals.iter().any(is_spontaneous)))
}

/// The edits to one file, in order.
struct Change<'s> {
    source: &'s Source,
    spans: Vec<Span>,
    name: &'s str,
}

impl Change<'_> {
    fn text(&self) -> String {
        let mut text = self.source.text.clone();
        for span in self.spans.iter().rev() {
            text.replace_range(span.range(), self.name);
        }
        text
    }

    fn edits(&self) -> Vec<TextEdit> {
        let edit =
            |span: &Span| TextEdit::new(positions::range(self.source, *span), self.name.into());
        self.spans.iter().map(edit).collect()
    }
}

fn check(before: &Analysis, after: &Analysis) -> Result<(), String> {
    let mut errors = after
        .diagnostics
        .iter()
        .filter(|diagnostic| !diagnostic.is_warning);
    let is_old = |error: &sdlgen_front::Diagnostic| {
        before
            .diagnostics
            .iter()
            .any(|diagnostic| diagnostic.message == error.message)
    };
    if let Some(error) = errors
        .find(|diagnostic| !is_old(diagnostic))
        .filter(|_| after.error_count() > before.error_count())
    {
        Err(format!(
            "that would give an error: {}",
            error.short(&after.sources)
        ))
    } else if before.bindings != after.bindings {
        Err("that would change what a name stands for".into())
    } else if let [Some(before), Some(after)] = [before, after].map(predefined_meanings)
        && before != after
    {
        Err("`entry`, `exit` and `none` have a meaning of their own there".into())
    } else {
        Ok(())
    }
}

pub(super) fn rename(
    workspace: &mut Workspace,
    asked: RenameParams,
) -> Result<Option<WorkspaceEdit>, String> {
    let cursor = workspace.cursor(&asked.text_document_position);
    let cursor = cursor.ok_or("the model declares nothing of this name")?;
    let names = spellings(&cursor, &asked.new_name)?;
    let models = workspace.models_with(&cursor);
    let may_hide_uses = |analysis: &Analysis, has_scenarios: bool| {
        analysis.has_syntax_errors || has_scenarios && analysis.model.is_none()
    };
    if models
        .iter()
        .any(|(checked, _)| may_hide_uses(&checked.analysis, !checked.subject.scenarios.is_empty()))
    {
        return Err("fix the model's errors first, since they may hide uses of the name".into());
    }
    let all = uses(workspace, &cursor);
    let mut changes = BTreeMap::<PathBuf, Change<'_>>::new();
    for (model, reference) in &all {
        let source = model.analysis.sources.of(reference.span);
        let name = &names[usize::from(source.is_asn1())];
        let change = changes.entry(source.path.clone().into()).or_insert(Change {
            source,
            spans: Vec::new(),
            name,
        });
        let place = change
            .spans
            .partition_point(|other| other.start < reference.span.start);
        change.spans.insert(place, reference.span);
    }
    let mut renamed = workspace.unsaved.clone();
    renamed.extend(
        changes
            .iter()
            .map(|(path, change)| (path.clone(), change.text())),
    );
    for (model, _) in &models {
        check(
            &model.analysis,
            &analysis::analyse(&model.subject, &renamed, &mut workspace.trees),
        )?;
    }
    let edits = changes
        .iter()
        .filter_map(|(path, change)| Some((workspace.uri(path)?, change.edits())));
    Ok(Some(WorkspaceEdit::new(edits.collect())))
}
