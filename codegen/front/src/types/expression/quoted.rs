//! What stands in single quotes in an expression: a name as it is printed, or a character string.
//!
//! What is declared in quotes goes before a string. What is declared without them is meant only where
//! no string can stand, so that a sheet can have both a variable `Hello` and the text `'Hello'`.

use super::name::{literal_of, noted_value};
use super::{call, literal};
use crate::data::{Expr, Flavour, Kind, Role, SortId, VariableId};
use crate::resolve::{DefinitionId, Space};
use crate::source::Span;
use crate::syntax::ast::{Name, Text, View};
use crate::types::context::{Context, Entity};
use crate::types::procedures;

pub(super) fn name_or_string(
    cx: &mut Context<'_, '_>,
    text: Text<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let Some(name) = name_meant(cx, text, hint) else {
        return literal::string(cx, &text.value(), hint, span);
    };
    let is_call = cx.find(name, Space::Value).is_none()
        && is_value(cx, text)
        && hint.is_some_and(|sort| takes_string(cx, sort));
    let value = match is_call {
        true => call::for_value(cx, name, &[], hint, span),
        false => noted_value(cx, name, hint, span),
    };
    if takes_string(cx, value.sort) && !value.is_unknown() {
        warn_of_string(cx, text);
    }
    value
}

pub(in crate::types) fn warn_of_string(cx: &mut Context<'_, '_>, text: Text<'_>) {
    let name = text.informal();
    let message = format!("'{name}' is read as the declared name, not as a character string");
    let help =
        format!("for the string, write \"{name}\"; for the name without this warning, qualify it");
    cx.warn(text.span(), message).help(help);
}

pub(super) fn name_meant<'t>(
    cx: &mut Context<'_, '_>,
    text: Text<'t>,
    hint: Option<SortId>,
) -> Option<Name<'t>> {
    let name = text.as_name()?;
    let is_meant = match hint.filter(|sort| !matches!(cx.kind(*sort), Kind::Unknown)) {
        Some(sort) if takes_string(cx, sort) => {
            sort_of_value(cx, text).is_some_and(|sort| takes_string(cx, sort))
        }
        Some(sort) => {
            let has_only_names = matches!(cx.kind(sort), Kind::Enum(_) | Kind::Pid);
            let is_constant =
                literal_of(cx, sort, name, name.span()).is_some() || name.word().is_some();
            let is_empty_string = cx.names.empty_strings.contains(&name.symbol());
            match cx.find(name, Space::Value) {
                Some(id) => is_value(cx, text) || is_near(cx, id, name),
                None => has_only_names || is_constant || is_empty_string || is_value(cx, text),
            }
        }
        None => is_value(cx, text) || quoted_definition(cx, text, Space::Literal).is_some(),
    };
    is_meant.then_some(name)
}

/// The variable that it names, where only a variable can stand.
pub(super) fn as_variable<'t>(cx: &mut Context<'_, '_>, text: Text<'t>) -> Option<Name<'t>> {
    let name = text.as_name()?;
    let id = cx.find(name, Space::Value)?;
    (cx.names[id].is_quoted || is_near(cx, id, name)).then_some(name)
}

/// Whether a name that was declared without quotes may be written with them here. What a procedure or a loop
/// may assign is decided from the names that it spells, before type checking.
fn is_near(cx: &mut Context<'_, '_>, id: DefinitionId, name: Name<'_>) -> bool {
    let Entity::Value(value) = cx.entity(id, name.span()) else {
        return true;
    };
    let is_own = |variable: VariableId| {
        Some(cx[variable].owner) == cx.here.owner && cx[variable].role != Role::Temporary
    };
    value.root().is_none_or(is_own)
}

fn quoted_definition(cx: &Context<'_, '_>, text: Text<'_>, space: Space) -> Option<DefinitionId> {
    cx.find(text.as_name()?, space)
        .filter(|id| cx.names[*id].is_quoted)
}

/// Whether a variable, a synonym or a procedure is declared so.
pub(in crate::types) fn is_value(cx: &Context<'_, '_>, text: Text<'_>) -> bool {
    [Space::Value, Space::Procedure]
        .into_iter()
        .any(|space| quoted_definition(cx, text, space).is_some())
}

/// The sort of that by itself. A synonym is none in its own definition.
pub(in crate::types) fn sort_of_value(cx: &mut Context<'_, '_>, text: Text<'_>) -> Option<SortId> {
    let Some(id) = quoted_definition(cx, text, Space::Value) else {
        let signature = procedures::signature(cx, quoted_definition(cx, text, Space::Procedure)?);
        return signature.result.filter(|_| signature.parameters.is_empty());
    };
    if matches!(cx.known(id), Some(Entity::Open)) {
        return None;
    }
    match cx.entity(id, text.span()) {
        Entity::Value(value) => Some(cx.unslotted(value.sort)),
        _ => Some(SortId::UNKNOWN),
    }
}

/// Whether it can be a value of this sort, as a string or as a literal.
pub(in crate::types) fn is_of_sort(cx: &Context<'_, '_>, text: Text<'_>, sort: SortId) -> bool {
    let is_literal = |name: Name<'_>| {
        let is_truth = matches!(cx.kind(sort), Kind::Boolean) && name.word().is_some();
        is_truth || literal_of(cx, sort, name, name.span()).is_some()
    };
    takes_string(cx, sort) || text.as_name().is_some_and(is_literal)
}

fn takes_string(cx: &Context<'_, '_>, sort: SortId) -> bool {
    match cx.kind(sort) {
        Kind::Character | Kind::Unknown => true,
        Kind::List(list) => list.flavour == Flavour::Octets || cx.is_text(sort),
        _ => false,
    }
}
