//! Hover: a name's declaration in short, its comment, and its name in Rust.

use super::navigation::holder;
use super::positions;
use super::workspace::{AnalysedModel, Cursor, Workspace};
use lsp_types::*;
use sdlgen_front::analysis::{Analysis, Entry, EntryKind};
use sdlgen_front::naming::{Case, cased};
use sdlgen_front::syntax::ast::Usage;

const MAX_LISTED: usize = 12;

/// Escapes the user's text so that Markdown shows it literally.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>#|~&!".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

fn fenced(code: &str) -> String {
    let longest = code
        .split(|character| character != '`')
        .map(str::len)
        .max()
        .unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}sdl\n{code}\n{fence}")
}

fn declaration(entry: &Entry) -> String {
    let keyword = match entry.kind {
        _ if !entry.detail.is_empty() => return entry.detail.clone(),
        EntryKind::State => "state ",
        EntryKind::Process => "process ",
        EntryKind::Procedure => "procedure ",
        EntryKind::SignalList => "signallist ",
        _ => "",
    };
    format!("{keyword}{}", entry.name)
}

/// The generated names. If the model has errors the back end cannot run, so this gives the name without any
/// suffix for a clash.
fn rust_names(checked: &AnalysedModel, entry: &Entry) -> Vec<String> {
    let analysis = &checked.analysis;
    let all = checked
        .rust_names
        .get_or_init(|| analysis.model.iter().flat_map(sdlgen::rust_names).collect());
    let matching = all
        .iter()
        .filter(|(span, _)| analysis.as_written(*span) == entry.name.span);
    let mut names: Vec<String> = matching.map(|(_, name)| name.clone()).collect();
    names.sort();
    names.dedup();
    let case = match entry.kind {
        _ if !names.is_empty() => return names,
        EntryKind::SignalList | EntryKind::Namespace | EntryKind::Route | EntryKind::Label => {
            return names;
        }
        EntryKind::Field | EntryKind::Variable | EntryKind::Parameter | EntryKind::Procedure => {
            Case::Snake
        }
        EntryKind::Synonym => Case::Shouty,
        _ => Case::Camel,
    };
    vec![cased(&entry.name.text, case)]
}

/// The processes and procedures that use a signal in this way.
fn users(analysis: &Analysis, entry: &Entry, usage: Usage) -> Vec<String> {
    let uses = analysis
        .index
        .to(entry.name.span)
        .filter(|reference| reference.usage == usage);
    let holders =
        uses.filter_map(|reference| analysis.index.entry(holder(analysis, reference)?.target));
    let mut names: Vec<String> = holders.map(|entry| escaped(&entry.name.text)).collect();
    names.sort();
    names.dedup();
    names
}

fn listed(heading: &str, mut names: Vec<String>) -> Option<String> {
    names.first()?;
    if names.len() > MAX_LISTED {
        let more = names.len() - MAX_LISTED;
        names.splice(MAX_LISTED.., [format!("and {more} more")]);
    }
    Some(format!("{heading} {}", names.join(", ")))
}

pub(super) fn hover(workspace: &mut Workspace, asked: HoverParams) -> Option<Hover> {
    let Cursor { model, reference } = workspace.cursor(&asked.text_document_position_params)?;
    let analysis = &model.analysis;
    let entry = analysis.index.entry(reference.target)?;
    let in_rust = rust_names(&model, entry)
        .into_iter()
        .map(|name| format!("`{name}`"));
    let parts = [
        Some(fenced(&declaration(entry))),
        Some(escaped(&entry.name.doc)).filter(|doc| !doc.is_empty()),
        listed("Input in", users(analysis, entry, Usage::Input)),
        listed("Output in", users(analysis, entry, Usage::Output)),
        listed("In Rust:", in_rust.collect()),
    ];
    let value = parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n");
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value,
        }),
        range: Some(positions::range(
            analysis.sources.of(reference.span),
            reference.span,
        )),
    })
}
