//! From a name to its declaration and its uses.
//!
//! The protocol's references are bare places. So a signal's come as inputs and then outputs, its
//! implementations are its inputs, and its callers are those who send it.

use super::outline::symbol_kind;
use super::positions;
use super::workspace::{Checked, Cursor, Workspace};
use lsp_types::*;
use sdlgen_front::analysis::{Analysis, EntryKind, Reference};
use sdlgen_front::syntax::ast::{Role, Usage};
use std::collections::HashSet;
use std::rc::Rc;

pub(super) fn definition(
    workspace: &mut Workspace,
    asked: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let cursor = workspace.cursor(&asked.text_document_position_params)?;
    let location = workspace.location(&cursor.model.analysis, cursor.reference.target)?;
    Some(vec![location].into())
}

/// In all models that share the declaration, each once.
pub(super) fn uses(workspace: &mut Workspace, cursor: &Cursor) -> Vec<(Rc<Checked>, Reference)> {
    let mut seen = HashSet::new();
    let mut all = Vec::new();
    for (model, target) in workspace.models_with(cursor) {
        let place = |own: &Reference| {
            (
                model.analysis.sources.of(own.span).path.clone(),
                own.span.start,
            )
        };
        let new = model
            .analysis
            .index
            .to(target)
            .filter(|own| seen.insert(place(own)));
        all.extend(new.map(|own| (model.clone(), *own)));
    }
    all.sort_by_key(|(_, own)| match own.usage {
        _ if own.span == own.target => 0,
        Usage::Input => 1,
        Usage::Save => 2,
        Usage::Output => 3,
        _ => 4,
    });
    all
}

fn locations(
    workspace: &mut Workspace,
    place: &TextDocumentPositionParams,
    is_wanted: impl Fn(&Reference) -> bool,
) -> Option<Vec<Location>> {
    let cursor = workspace.cursor(place)?;
    let wanted = uses(workspace, &cursor)
        .into_iter()
        .filter(|(_, own)| is_wanted(own));
    Some(
        wanted
            .filter_map(|(model, own)| workspace.location(&model.analysis, own.span))
            .collect(),
    )
}

pub(super) fn references(
    workspace: &mut Workspace,
    asked: ReferenceParams,
) -> Option<Vec<Location>> {
    // A state's first heading, and a quoted signal's first use, are its declaration too.
    let is_wanted = |own: &Reference| {
        asked.context.include_declaration
            || own.span != own.target
            || matches!(own.usage, Usage::Input | Usage::Output)
    };
    locations(workspace, &asked.text_document_position, is_wanted)
}

pub(super) fn inputs(
    workspace: &mut Workspace,
    asked: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let is_wanted = |own: &Reference| matches!(own.usage, Usage::Input | Usage::StateHeading);
    locations(workspace, &asked.text_document_position_params, is_wanted).map(Into::into)
}

pub(super) fn highlights(
    workspace: &mut Workspace,
    asked: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let Cursor { model, reference } = workspace.cursor(&asked.text_document_position_params)?;
    let highlight = |own: &Reference| DocumentHighlight {
        range: positions::range(model.analysis.sources.of(own.span), own.span),
        kind: Some(match own.usage {
            Usage::Output | Usage::Assigned => DocumentHighlightKind::WRITE,
            Usage::Input | Usage::Save => DocumentHighlightKind::READ,
            _ if own.span == own.target => DocumentHighlightKind::TEXT,
            Usage::Mention(Role::Value) => DocumentHighlightKind::READ,
            _ => DocumentHighlightKind::TEXT,
        }),
    };
    let in_file = model.analysis.index.in_file(reference.span.file).iter();
    Some(
        in_file
            .filter(|own| own.target == reference.target)
            .map(highlight)
            .collect(),
    )
}

fn item(
    workspace: &Workspace,
    analysis: &Analysis,
    name: &Reference,
    detail: &str,
) -> Option<CallHierarchyItem> {
    let entry = analysis.index.entry(name.target)?;
    let location = workspace.location(analysis, name.span)?;
    Some(CallHierarchyItem {
        name: entry.name.text.clone(),
        kind: symbol_kind(entry.kind),
        tags: None,
        detail: Some(detail.into()),
        uri: location.uri,
        range: positions::range(analysis.sources.of(name.span), name.extent),
        selection_range: location.range,
        data: None,
    })
}

/// The name of the innermost process or procedure around a use.
pub(super) fn holder<'a>(analysis: &'a Analysis, used: &Reference) -> Option<&'a Reference> {
    let has_body = |own: &&Reference| {
        let kind = analysis.index.entry(own.target).map(|entry| entry.kind);
        own.span == own.target && matches!(kind, Some(EntryKind::Process | EntryKind::Procedure))
    };
    let names = analysis.index.in_file(used.span.file).iter();
    names
        .filter(|own| own.extent.holds(used.span) && own.span != used.span)
        .rfind(has_body)
}

pub(super) fn hierarchy(
    workspace: &mut Workspace,
    asked: CallHierarchyPrepareParams,
) -> Option<Vec<CallHierarchyItem>> {
    let Cursor { model, reference } = workspace.cursor(&asked.text_document_position_params)?;
    Some(vec![item(workspace, &model.analysis, &reference, "")?])
}

/// Each use of this kind, with what it stands in.
fn calls(
    workspace: &mut Workspace,
    of: &CallHierarchyItem,
    verb: fn(Usage) -> Option<&'static str>,
) -> Option<Vec<(CallHierarchyItem, Range)>> {
    let document = TextDocumentIdentifier::new(of.uri.clone());
    let cursor = workspace.cursor(&TextDocumentPositionParams::new(
        document,
        of.selection_range.start,
    ))?;
    let all = uses(workspace, &cursor);
    let call = |(model, own): &(Rc<Checked>, Reference)| {
        let detail = format!("{} {}", verb(own.usage)?, of.name);
        let analysis = &model.analysis;
        let range = positions::range(analysis.sources.of(own.span), own.span);
        Some((
            item(workspace, analysis, holder(analysis, own)?, &detail)?,
            range,
        ))
    };
    Some(all.iter().filter_map(call).collect())
}

pub(super) fn senders(
    workspace: &mut Workspace,
    asked: CallHierarchyIncomingCallsParams,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let verb = |usage: Usage| match usage {
        Usage::Output => Some("output"),
        Usage::Mention(_) => Some("uses"),
        _ => None,
    };
    let call = |(from, range)| CallHierarchyIncomingCall {
        from,
        from_ranges: vec![range],
    };
    Some(
        calls(workspace, &asked.item, verb)?
            .into_iter()
            .map(call)
            .collect(),
    )
}

pub(super) fn takers(
    workspace: &mut Workspace,
    asked: CallHierarchyOutgoingCallsParams,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let verb = |usage: Usage| (usage == Usage::Input).then_some("input");
    let call = |(to, selection_range): (CallHierarchyItem, Range)| CallHierarchyOutgoingCall {
        to: CallHierarchyItem {
            selection_range,
            ..to
        },
        from_ranges: vec![asked.item.selection_range],
    };
    Some(
        calls(workspace, &asked.item, verb)?
            .into_iter()
            .map(call)
            .collect(),
    )
}
