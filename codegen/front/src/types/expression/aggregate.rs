//! `(. a, b .)`, `{ a 1, b true }`, `{ 1, 2 }` and `alternative : value`.

use super::widths::wider;
use super::{constant, field, typed, value};
use crate::data::*;
use crate::log::plural;
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::ast::{Aggregate, Expression, Item, Name, View};
use crate::types::context::Context;
use crate::types::sorts::asn1::object_identifier;

fn refuse_form(cx: &mut Context<'_, '_>, hint: Option<SortId>, span: Span) -> Expr {
    let message = match hint {
        Some(hint) if matches!(cx.kind(hint), Kind::Unknown) => return Expr::unknown(span),
        Some(hint) => format!(
            "this is not how a value of {} is written",
            cx.describe(hint)
        ),
        None => "the sort of this value cannot be inferred here".to_owned(),
    };
    cx.refuse(span, message)
}

pub(in crate::types) fn pick(
    cx: &mut Context<'_, '_>,
    alternative: Name<'_>,
    written: Expression<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let Some(sort) = hint.filter(|hint| matches!(cx.kind(*hint), Kind::Choice(_))) else {
        return refuse_form(cx, hint, span);
    };
    let sort = cx.plain(sort);
    let Some(which) = field(cx, sort, alternative) else {
        return Expr::unknown(span);
    };
    let held = value(cx, written, cx.fields(sort)[which].sort);
    cx.make(Op::Pick(which), vec![held], sort, span)
}

pub(super) fn build(
    cx: &mut Context<'_, '_>,
    written: Aggregate<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let identifier = hint.filter(|sort| {
        cx.list(*sort)
            .is_some_and(|list| list.flavour == Flavour::Arcs)
    });
    match (identifier, written.arcs()) {
        (Some(sort), Some(arcs)) => object_identifier(cx, &arcs, sort, span),
        _ if written.has_only_arcs() => refuse_form(cx, hint, span),
        _ if written.is_in_asn1()
            && let Some(sort) = hint.filter(|sort| holds_characters(cx, *sort)) =>
        {
            characters(cx, &written.items(), sort, span)
        }
        _ => of_items(cx, &written.items(), written.is_tuple(), hint, span),
    }
}

fn holds_characters(data: &Data, sort: SortId) -> bool {
    data.is_text(sort) || matches!(data.kind(sort), Kind::Character)
}

/// X.680, 41.8: a character by its place in a table, or a list of such and of strings.
fn characters(cx: &mut Context<'_, '_>, items: &[Item<'_>], sort: SortId, span: Span) -> Expr {
    let Some(written) = item_parts(cx, items) else {
        return Expr::unknown(span);
    };
    let mut parts = Vec::new();
    for part in written {
        let part = typed(cx, part, Some(SortId::CHARSTRING));
        let Some(value) = cx.constant(&part).cloned() else {
            return Expr::unknown(span);
        };
        parts.push((part.sort, value));
    }
    let is_place = parts.iter().all(|(sort, _)| cx.is_integer(*sort));
    let places = Vec::from_iter(parts.iter().map(|(_, place)| place.int()));
    let codes: Option<Vec<i128>> = match places[..] {
        _ if parts.iter().all(|(sort, _)| cx.is_text(*sort)) => Some(
            parts
                .iter()
                .flat_map(|(_, text)| text.items())
                .map(Value::int)
                .collect(),
        ),
        [column @ 0..8, row @ 0..16] if is_place => Some(vec![column << 4 | row]),
        [0, plane @ 0..17, row @ 0..256, cell @ 0..256] if is_place => {
            let code = plane << 16 | row << 8 | cell;
            char::from_u32(code as u32).map(|_| vec![code])
        }
        _ => None,
    };
    let character = |code: &i128| Expr::constant(Value::Int(*code), SortId::CHARACTER, span);
    match (codes.as_deref(), cx.list(sort)) {
        (Some(codes), Some(list)) => list_of(cx, codes.iter().map(character).collect(), list, span),
        (Some([code]), None) => character(code),
        _ => cx.refuse(span, "expected strings, or a character as `{ group, plane, row, cell }` or `{ column, row }`"),
    }
}

/// The same as `{}`.
pub(super) fn empty(cx: &mut Context<'_, '_>, hint: Option<SortId>, span: Span) -> Expr {
    of_items(cx, &[], false, hint, span)
}

fn of_items(
    cx: &mut Context<'_, '_>,
    items: &[Item<'_>],
    is_tuple: bool,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let first_field = items
        .first()
        .filter(|item| item.has_name())
        .and_then(|item| item.named());
    let is_real = first_field.is_some_and(|(name, _)| name.is(Word::Mantissa));
    let Some(wanted) = hint.or(is_real.then_some(SortId::REAL)) else {
        return unhinted(cx, if is_tuple { &[] } else { items }, span);
    };
    let sort = cx.plain(wanted);
    match (cx.kind(sort), cx.element(sort)) {
        // A scenario may spell a sparse array's entries out.
        (Kind::Struct(_), _)
            if let Some(sparse) = cx.sparse(sort)
                && (items.len() == 1 || !cx.names_instances) =>
        {
            let only = items.first().filter(|_| is_tuple && items.len() == 1);
            let Some(written) = only.and_then(|item| item.value()) else {
                return cx.refuse(
                    span,
                    "a sparse array is written `(. item .)`, which fills it",
                );
            };
            let rest = value(cx, written, sparse.item);
            let entries = cx.initial(cx.fields(sort)[1].sort, span);
            cx.make(Op::Build, vec![rest, entries], sort, span)
        }
        (Kind::Struct(_), _) if let Some(sparse) = cx.sparse(sort) => {
            let spelled = structure(cx, items, is_tuple, sort, span);
            match cx
                .constant(&spelled)
                .map(|value| sparse.normalised(cx, value))
            {
                Some(Ok(value)) => Expr::constant(value, sort, span),
                Some(Err(_)) => cx.refuse(span, "this has an index outside the array"),
                None => spelled,
            }
        }
        (Kind::Struct(_), _) => structure(cx, items, is_tuple, sort, span),
        (Kind::Real, _) if !is_tuple => real(cx, items, span),
        (Kind::Null, _) if items.is_empty() => cx.initial(sort, span),
        (_, Some(element)) => {
            let Some(items) = item_parts(cx, items) else {
                return Expr::unknown(span);
            };
            named_bits(cx, &items, wanted, span).unwrap_or_else(|| {
                let items = items
                    .into_iter()
                    .map(|item| value(cx, item, element))
                    .collect();
                collection(cx, items, sort, is_tuple, span)
            })
        }
        _ => refuse_form(cx, Some(wanted), span),
    }
}

/// Without an expected sort, `{ 1, 2 }` is a string of its items' sort.
fn unhinted(cx: &mut Context<'_, '_>, items: &[Item<'_>], span: Span) -> Expr {
    if items.first().is_none_or(|first| first.has_name()) {
        return refuse_form(cx, None, span);
    }
    let Some(written) = item_parts(cx, items) else {
        return Expr::unknown(span);
    };
    let mut items = vec![typed(cx, written[0], None)];
    let mut element = items[0].sort;
    for item in &written[1..] {
        items.push(typed(cx, *item, Some(items[0].sort)));
    }
    for item in &items {
        if cx.fits(item.sort, element) {
            element = wider(cx, element, item.sort, span);
        }
    }
    let items = items
        .into_iter()
        .map(|item| cx.coerce(item, element))
        .collect();
    list_of(cx, items, List::buffer(element, 0, Flavour::Items), span)
}

fn structure(
    cx: &mut Context<'_, '_>,
    items: &[Item<'_>],
    is_tuple: bool,
    sort: SortId,
    span: Span,
) -> Expr {
    let Some(written) = field_parts(cx, items, is_tuple, sort, span) else {
        return Expr::unknown(span);
    };
    let mut parts = Vec::new();
    for (position, part) in written.into_iter().enumerate() {
        let field = &cx.fields(sort)[position];
        parts.push(match part {
            Some(part) => value(cx, part, field.sort),
            None => Expr::constant(
                field.default.clone().unwrap_or(Value::Absent),
                field.sort,
                span,
            ),
        });
    }
    cx.make(Op::Build, parts, sort, span)
}

/// What a struct's value gives for each field.
pub(crate) fn field_parts<'t>(
    cx: &mut Context<'_, '_>,
    items: &[Item<'t>],
    is_tuple: bool,
    sort: SortId,
    span: Span,
) -> Option<Vec<Option<Expression<'t>>>> {
    let count = cx.fields(sort).len();
    let mut parts = vec![None; count];
    for (position, item) in items.iter().enumerate() {
        if is_tuple && position < count {
            parts[position] = item.value();
        } else if is_tuple && item.value().is_some() {
            let message = format!("{} has only {}", cx.describe(sort), plural(count, "field"));
            cx.error(item.span(), message);
            return None;
        } else if !is_tuple {
            let Some((name, written)) = item.named() else {
                let message = format!("expected a field of {} and its value", cx.describe(sort));
                cx.error(item.span(), message);
                let names: Vec<Named> = cx
                    .fields(sort)
                    .iter()
                    .map(|field| field.name.clone())
                    .collect();
                cx.log.note_choices(item.span(), names.into_iter());
                return None;
            };
            if parts[field(cx, sort, name)?].replace(written).is_some() {
                cx.error(name.span(), format!("`{name}` is given twice"));
            }
        }
    }
    let is_missing = |(field, part): &(&Field, &Option<_>)| {
        part.is_none() && !field.is_optional && field.default.is_none()
    };
    let missing = cx.fields(sort).iter().zip(&parts).filter(is_missing);
    let missing: Vec<String> = missing
        .map(|(field, _)| format!("`{}`", field.name))
        .collect();
    if missing.is_empty() {
        return Some(parts);
    }
    let message = format!(
        "this value of {} lacks {}",
        cx.describe(sort),
        missing.join(", ")
    );
    cx.error(span, message);
    None
}

/// The items of a string, an array or a set.
pub(crate) fn item_parts<'t>(
    cx: &mut Context<'_, '_>,
    items: &[Item<'t>],
) -> Option<Vec<Expression<'t>>> {
    match items.iter().find(|item| item.element().is_none()) {
        Some(named) if named.has_name() => {
            cx.error(
                named.span(),
                "expected an item, found a field and its value",
            );
        }
        Some(empty) => _ = cx.error(empty.span(), "a value is missing here"),
        None => {}
    }
    items.iter().map(|item| item.element()).collect()
}

fn collection(
    data: &mut Data,
    mut items: Vec<Expr>,
    sort: SortId,
    is_tuple: bool,
    span: Span,
) -> Expr {
    let capacity = data.capacity(sort);
    let count = items.len();
    match *data.kind(sort) {
        Kind::List(list) => list_of(data, items, list, span),
        Kind::Array { .. } if is_tuple && count == 1 => data.make(Op::Fill, items, sort, span),
        Kind::Array { .. } if count > capacity || is_tuple && count < capacity => {
            let message = format!(
                "{} has {}, not {count}",
                data.describe(sort),
                plural(capacity, "item")
            );
            data.refuse(span, message)
        }
        Kind::Array { element, .. } => {
            items.resize(capacity, data.initial(element, span));
            data.make(Op::Build, items, sort, span)
        }
        _ => data.make(Op::Build, items, sort, span),
    }
}

pub(super) fn list_of(data: &mut Data, items: Vec<Expr>, like: List, span: Span) -> Expr {
    let list = List {
        min: items.len(),
        capacity: items.len(),
        ..like
    };
    let sort = data.list_sort(list, span);
    data.make(Op::Build, items, sort, span)
}

/// `{ read, write }` for a BIT STRING with named bits.
fn named_bits(data: &mut Data, items: &[Expression<'_>], sort: SortId, span: Span) -> Option<Expr> {
    let list = data
        .list(sort)
        .filter(|list| list.flavour == Flavour::Bits)?;
    let bit_of = |item: &Expression<'_>| {
        let symbol = item.as_title()?.symbol();
        let (_, bit) = data[sort]
            .numbers
            .iter()
            .find(|(named, _)| *named == symbol)?;
        Some(*bit)
    };
    let set: Vec<i128> = items.iter().map(bit_of).collect::<Option<_>>()?;
    let needed = set.iter().map(|bit| bit + 1).max().unwrap_or(0);
    let length = needed.clamp(list.min as i128, list.capacity as i128 + 1);
    let bits = (0..length).map(|bit| Expr::truth(set.contains(&bit), span));
    Some(list_of(data, bits.collect(), list, span))
}

/// `{ mantissa m, base b, exponent e }`.
fn real(cx: &mut Context<'_, '_>, items: &[Item<'_>], span: Span) -> Expr {
    let mut part = |position: usize, word: Word| {
        let (name, written) = items.get(position)?.named()?;
        let is_in_place = name.is(word) && items.len() == 3;
        let number = is_in_place.then(|| constant(cx, written, SortId::REAL))??;
        Some(number.real())
    };
    match [
        part(0, Word::Mantissa),
        part(1, Word::Base),
        part(2, Word::Exponent),
    ] {
        [Some(mantissa), Some(base), Some(exponent)]
            if (mantissa * libm::pow(base, exponent)).is_finite() =>
        {
            // Dividing keeps 15 * 10^-1 equal to 1.5.
            let scale = libm::pow(base, exponent.abs());
            let real = if exponent < 0.0 {
                mantissa / scale
            } else {
                mantissa * scale
            };
            Expr::constant(Value::Real(real), SortId::REAL, span)
        }
        _ => cx.refuse(
            span,
            "expected `{ mantissa m, base b, exponent e }` of a finite real",
        ),
    }
}
