//! Expected values, in which `*` stands for anything.

use super::Pattern;
use crate::data::{Flavour, Kind, List, Origin, SortId, Value};
use crate::syntax::ast::{Aggregate, Expression, Form, View};
use crate::types::Context;
use crate::types::expression::{constant, field, field_parts, item_parts};

pub(super) fn pattern(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
    sort: SortId,
) -> Option<Pattern> {
    let is_open = written.has_wildcard();
    if let Some(held) = cx
        .held(sort)
        .filter(|_| !matches!(written.form(), Form::Wildcard))
    {
        return Some(Pattern::Parts(vec![pattern(cx, written, held)?]));
    }
    match (written.form(), cx.kind(sort)) {
        (Form::Wildcard, _) => Some(Pattern::Any),
        (Form::Pick(alternative, held), Kind::Choice(_)) if is_open => {
            let which = field(cx, sort, alternative)?;
            let held = pattern(cx, held, cx.fields(sort)[which].sort)?;
            Some(Pattern::Choice(which, Box::new(held)))
        }
        (Form::Aggregate(parts), Kind::Struct(_)) if is_open => of_fields(cx, parts, sort),
        (Form::Aggregate(parts), Kind::Array { .. } | Kind::List(_)) if is_open => {
            of_items(cx, parts, sort)
        }
        _ => any_size(cx, written, sort).map(Pattern::Is),
    }
}

fn of_fields(cx: &mut Context<'_, '_>, written: Aggregate<'_>, sort: SortId) -> Option<Pattern> {
    let parts = field_parts(
        cx,
        &written.items(),
        written.is_tuple(),
        sort,
        written.span(),
    )?;
    let mut patterns = Vec::new();
    for (part, field) in parts.into_iter().zip(cx.fields(sort).to_vec()) {
        patterns.push(match part {
            Some(part) => pattern(cx, part, field.sort)?,
            None => Pattern::Is(field.default.unwrap_or(Value::Absent)),
        });
    }
    Some(Pattern::Parts(patterns))
}

fn of_items(cx: &mut Context<'_, '_>, written: Aggregate<'_>, sort: SortId) -> Option<Pattern> {
    let element = cx.element(sort)?;
    let items = item_parts(cx, &written.items())?.into_iter();
    let mut patterns: Vec<Pattern> = items
        .map(|item| pattern(cx, item, element))
        .collect::<Option<_>>()?;
    let fills =
        written.is_tuple() && patterns.len() == 1 && matches!(cx.kind(sort), Kind::Array { .. });
    Some(match fills {
        true => Pattern::Each(Box::new(patterns.remove(0))),
        false => Pattern::Parts(patterns),
    })
}

/// A constant whose strings may be too short for their sorts, as one that was never set is.
fn any_size(cx: &mut Context<'_, '_>, written: Expression<'_>, sort: SortId) -> Option<Value> {
    let mut relaxed: Vec<(SortId, List)> = Vec::new();
    for (position, sort) in cx.program.sorts.iter_mut().enumerate() {
        if let Kind::List(list) = &mut sort.kind
            && list.min > sort.initial.items().len()
            && sort.origin != Origin::Internal
            && list.flavour != Flavour::Bits
        {
            relaxed.push((SortId(position), *list));
            list.min = 0;
        }
    }
    let value = constant(cx, written, sort);
    for (sort, list) in relaxed {
        cx[sort].kind = Kind::List(list);
    }
    value
}
