//! From a name to its declaration and its uses.
//!
//! The protocol's references are bare places. So a signal's come as inputs and then outputs, its
//! implementations are its inputs, and its callers are those who send it.

use super::outline::symbol_kind;
use super::positions;
use super::workspace::{AnalysedModel, Cursor, Workspace};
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

/// Finds the uses of a name in all models that share its declaration, without duplicates.
pub(super) fn uses(
    workspace: &mut Workspace,
    cursor: &Cursor,
) -> Vec<(Rc<AnalysedModel>, Reference)> {
    let mut seen = HashSet::new();
    let mut all = Vec::new();
    for (model, target) in workspace.models_with(cursor) {
        let place = |reference: &Reference| {
            (
                model.analysis.sources.of(reference.span).path.clone(),
                reference.span.start,
            )
        };
        let new = model
            .analysis
            .index
            .to(target)
            .filter(|reference| seen.insert(place(reference)));
        all.extend(new.map(|reference| (model.clone(), *reference)));
    }
    all.sort_by_key(|(_, reference)| match reference.usage {
        _ if reference.span == reference.target => 0,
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
        .filter(|(_, reference)| is_wanted(reference));
    Some(
        wanted
            .filter_map(|(model, reference)| workspace.location(&model.analysis, reference.span))
            .collect(),
    )
}

pub(super) fn references(
    workspace: &mut Workspace,
    asked: ReferenceParams,
) -> Option<Vec<Location>> {
    // A state's first heading, and a quoted signal's first use, are its declaration too.
    let is_wanted = |reference: &Reference| {
        asked.context.include_declaration
            || reference.span != reference.target
            || matches!(reference.usage, Usage::Input | Usage::Output)
    };
    locations(workspace, &asked.text_document_position, is_wanted)
}

pub(super) fn inputs(
    workspace: &mut Workspace,
    asked: GotoDefinitionParams,
) -> Option<GotoDefinitionResponse> {
    let is_wanted =
        |reference: &Reference| matches!(reference.usage, Usage::Input | Usage::StateHeading);
    locations(workspace, &asked.text_document_position_params, is_wanted).map(Into::into)
}

pub(super) fn highlights(
    workspace: &mut Workspace,
    asked: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let Cursor { model, reference } = workspace.cursor(&asked.text_document_position_params)?;
    let highlight = |reference: &Reference| DocumentHighlight {
        range: positions::range(model.analysis.sources.of(reference.span), reference.span),
        kind: Some(match reference.usage {
            Usage::Output | Usage::Assigned => DocumentHighlightKind::WRITE,
            Usage::Input | Usage::Save => DocumentHighlightKind::READ,
            _ if reference.span == reference.target => DocumentHighlightKind::TEXT,
            Usage::Mention(Role::Value) => DocumentHighlightKind::READ,
            _ => DocumentHighlightKind::TEXT,
        }),
    };
    let in_file = model.analysis.index.in_file(reference.span.file).iter();
    Some(
        in_file
            .filter(|other| other.target == reference.target)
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
    let has_body = |reference: &&Reference| {
        let kind = analysis
            .index
            .entry(reference.target)
            .map(|entry| entry.kind);
        reference.span == reference.target
            && matches!(kind, Some(EntryKind::Process | EntryKind::Procedure))
    };
    let names = analysis.index.in_file(used.span.file).iter();
    names
        .filter(|reference| reference.extent.holds(used.span) && reference.span != used.span)
        .rfind(has_body)
}

pub(super) fn hierarchy(
    workspace: &mut Workspace,
    asked: CallHierarchyPrepareParams,
) -> Option<Vec<CallHierarchyItem>> {
    let Cursor { model, reference } = workspace.cursor(&asked.text_document_position_params)?;
    Some(vec![item(workspace, &model.analysis, &reference, "")?])
}

/// Each use of this kind, with the process or procedure that contains it.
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
    let call = |(model, reference): &(Rc<AnalysedModel>, Reference)| {
        let detail = format!("{} {}", verb(reference.usage)?, of.name);
        let analysis = &model.analysis;
        let range = positions::range(analysis.sources.of(reference.span), reference.span);
        Some((
            item(workspace, analysis, holder(analysis, reference)?, &detail)?,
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

pub(super) fn receivers(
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
