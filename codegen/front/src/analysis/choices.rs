//! Completion candidates. The editor inserts a marker at the cursor, and each stage reports what it expected
//! there.

use super::index::{EntryKind, kind_of};
use crate::data::Named;
use crate::load::Stages;
use crate::log::Note;
use crate::resolve::Space;
use crate::source::{Source, Span};
use crate::syntax::Tree;
use crate::syntax::ast::{Role, Usage, View};

/// A name that no model declares.
pub const MARKER: &str = "sdlgen_marks_the_cursor";

#[derive(Clone, Debug)]
pub struct Choice {
    pub name: Named,
    pub kind: EntryKind,
}

fn spaces_for(usage: Usage) -> &'static [Space] {
    use Space::*;
    match usage {
        Usage::Input | Usage::Save | Usage::Mention(Role::Signal) => &[Signal, SignalList],
        Usage::Output => &[Signal],
        Usage::Assigned => &[Value],
        Usage::Answer | Usage::Mention(Role::Value) => &[Value, Procedure, Literal, Signal],
        Usage::StateHeading | Usage::Mention(Role::State) => &[State],
        Usage::Mention(Role::Sort) => &[Sort],
        Usage::Mention(Role::Procedure) => &[Procedure],
        Usage::Mention(Role::Process) => &[Agent],
        Usage::Mention(Role::EntryPoint) => &[EntryPoint],
        Usage::Mention(Role::Label) => &[Label],
        Usage::Mention(Role::Route) => &[Route],
        _ => &[],
    }
}

fn fits(usage: Usage, kind: EntryKind) -> bool {
    match usage {
        Usage::Output => kind == EntryKind::Signal,
        Usage::Assigned => kind != EntryKind::Synonym,
        // A timer stands in `set`, `reset` and `active`.
        Usage::Answer | Usage::Mention(Role::Value) => kind != EntryKind::Signal,
        _ => true,
    }
}

fn expected(notes: &[Note], is_here: impl Fn(Span) -> bool, kind: EntryKind) -> Vec<Choice> {
    let choices = notes.iter().filter_map(|note| match note {
        Note::Choices(span, names) if is_here(*span) => Some(names),
        _ => None,
    });
    let choice = |name: &Named| Choice {
        name: name.clone(),
        kind,
    };
    choices.flatten().map(choice).collect()
}

pub(super) fn in_model(stages: &Stages<'_, '_>) -> Option<Vec<Choice>> {
    let symbol = stages.program.symbols.find(MARKER)?;
    let mut occurrences = stages.trees.iter().flat_map(Tree::occurrences);
    let marker = occurrences.find(|occurrence| occurrence.name.symbol() == symbol)?;
    let usage = marker.usage;
    let notes = stages.program.log.notes.as_deref().unwrap_or_default();
    let kind = if usage == Usage::Field {
        EntryKind::Field
    } else {
        EntryKind::Literal
    };
    let mut choices = expected(notes, |span| span == marker.name.span(), kind);
    if usage == Usage::Answer && !choices.is_empty() {
        return Some(choices);
    }
    let names = stages.names;
    let mut uses = names
        .all_uses()
        .filter(|(node, ..)| *node == marker.name.node().key());
    let Some((_, scope, _)) = uses.next() else {
        return Some(choices);
    };
    let visible = names.visible(scope, spaces_for(usage)).into_iter();
    let mut visible: Vec<_> = visible.map(|id| &names[id]).collect();
    visible.retain(|definition| match definition.space {
        Space::State => names.scopes[definition.scope].procedure == names.scopes[scope].procedure,
        Space::Label | Space::EntryPoint => definition.scope == scope,
        _ => true,
    });
    visible.retain(|definition| {
        definition.symbol != symbol && fits(usage, kind_of(names, definition))
    });
    visible.sort_by_key(|definition| {
        (
            definition.space == Space::Literal,
            std::cmp::Reverse(definition.scope),
            definition.name.span,
        )
    });
    choices.extend(visible.into_iter().map(|definition| Choice {
        name: definition.name.clone(),
        kind: kind_of(names, definition),
    }));
    Some(choices)
}

pub(super) fn in_scenario(source: &Source, notes: &[Note]) -> Option<Vec<Choice>> {
    let start = source.text.find(MARKER)? as u32;
    Some(expected(
        notes,
        |span| span.start == start,
        EntryKind::Literal,
    ))
}
