//! Object identifiers.

use crate::data::encoding::Rules;
use crate::data::*;
use crate::limits;
use crate::resolve::Space;
use crate::source::Span;
use crate::syntax::ast::{Expression, Name, View};
use crate::types::context::{Context, Entity};
use crate::types::expression::{constant, require_constant, typed};
use crate::types::sorts::add_unbounded;

const FEWEST_ARCS: usize = 16;

/// The arcs that X.660 lets a name alone stand for, each after those above it.
const KNOWN_ARCS: [(&[i128], &str, i128); 14] = [
    (&[], "itu_t", 0),
    (&[], "ccitt", 0),
    (&[], "iso", 1),
    (&[], "joint_iso_itu_t", 2),
    (&[], "joint_iso_ccitt", 2),
    (&[0], "recommendation", 0),
    (&[0], "question", 1),
    (&[0], "administration", 2),
    (&[0], "network_operator", 3),
    (&[0], "identified_organization", 4),
    (&[1], "standard", 0),
    (&[1], "registration_authority", 1),
    (&[1], "member_body", 2),
    (&[1], "identified_organization", 3),
];

/// A string of numbers, in the room that an octet string without a size has.
pub(super) fn identifier_type(cx: &mut Context<'_, '_>, span: Span) -> SortId {
    let bounds = Kind::Integer((0, u32::MAX.into()));
    let arc = cx.add_sort(Named::new("", span), bounds, Origin::Asn1);
    let capacity = match cx.options.has_heap() {
        true => limits::HEAP_ITEMS,
        false => FEWEST_ARCS.max(cx.options.string_capacity / 4),
    };
    let arcs = List::buffer(arc, capacity, Flavour::Arcs);
    add_unbounded(cx, arcs, span, Origin::Asn1)
}

/// The encoding rules that `ENCODED BY` names, by their identifiers in X.690, X.691 and X.696.
pub(super) fn rules(cx: &mut Context<'_, '_>, written: Expression<'_>) -> Option<Rules> {
    let sort = identifier_type(cx, written.span());
    let arcs: Vec<i128> = constant(cx, written, sort)?
        .items()
        .iter()
        .map(Value::int)
        .collect();
    match arcs[..] {
        [2, 1, 1] => Some(Rules::Ber),
        [2, 1, 2, 0] => Some(Rules::Cer),
        [2, 1, 2, 1] => Some(Rules::Der),
        [2, 1, 3, 0 | 1, 0] => Some(Rules::Aper),
        [2, 1, 3, 0 | 1, 1] => Some(Rules::Uper),
        [2, 1, 6, 0] => Some(Rules::Oer),
        [2, 1, 6, 1] => Some(Rules::Coer),
        _ => {
            cx.error(
                written.span(),
                "sdlgen knows no encoding rules with this identifier",
            );
            None
        }
    }
}

pub(in crate::types) fn object_identifier(
    cx: &mut Context<'_, '_>,
    arcs: &[Expression<'_>],
    sort: SortId,
    span: Span,
) -> Expr {
    let mut numbers = Vec::new();
    for arc in arcs {
        match numbers_of(cx, *arc, &numbers) {
            Some(more) => numbers.extend(more),
            None => return Expr::unknown(span),
        }
    }
    let written = List::buffer(SortId::INTEGER, numbers.len(), Flavour::Arcs);
    let written = cx.list_sort(written, span);
    let value = numbers.into_iter().map(Value::Int).collect();
    cx.coerce(Expr::constant(value, written, span), sort)
}

fn numbers_of(cx: &mut Context<'_, '_>, arc: Expression<'_>, before: &[i128]) -> Option<Vec<i128>> {
    let expr = match arc.as_name() {
        Some(name) => named_arc(cx, name, before)?,
        None => typed(cx, arc, Some(SortId::INTEGER)),
    };
    let value = require_constant(cx, &expr)?;
    match cx.list(expr.sort) {
        Some(list) if list.flavour == Flavour::Arcs => {
            Some(value.items().iter().map(Value::int).collect())
        }
        None if cx.is_integer(expr.sort) => Some(vec![value.int()]),
        _ => {
            cx.error(expr.span, "expected a number or an object identifier");
            None
        }
    }
}

fn named_arc(cx: &mut Context<'_, '_>, name: Name<'_>, before: &[i128]) -> Option<Expr> {
    let span = name.span();
    let is_it = |(above, arc, _): &&(&[i128], &str, i128)| *above == before && name.text() == *arc;
    match (cx.lookup(name, Space::Value), KNOWN_ARCS.iter().find(is_it)) {
        (Some(Entity::Value(value)), _) => Some(Expr { span, ..value }),
        (Some(_), _) => None,
        (None, Some((_, _, number))) => Some(Expr::integer(*number, span)),
        // Each series of Recommendations is known by its letter.
        (None, None) if let ([0, 0], [letter @ b'a'..=b'z']) = (before, name.text().as_bytes()) => {
            Some(Expr::integer((letter - b'a' + 1).into(), span))
        }
        (None, None) => {
            cx.report_unknown("name", name, &[Space::Value], &[]);
            None
        }
    }
}
