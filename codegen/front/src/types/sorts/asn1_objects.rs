//! Object identifiers, and the types that ASN.1 takes from classes.

use super::add_unbounded;
use super::asn1::{list, sort_of};
use crate::data::*;
use crate::limits;
use crate::resolve::{self, Space};
use crate::source::Span;
use crate::syntax::ast::asn1::{FieldType, names_type};
use crate::syntax::ast::{Arc, Name, View};
use crate::types::context::{Context, Entity};
use crate::types::expression::{require_constant, typed};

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
    let capacity = match cx.options.uses_heap {
        true => limits::HEAP_ITEMS,
        false => FEWEST_ARCS.max(cx.options.string_capacity / 4),
    };
    let arcs = List::buffer(arc, capacity, Flavour::Arcs);
    add_unbounded(cx, arcs, span, Origin::Asn1)
}

/// A value of any type, as its encoding.
pub(super) fn open_type(cx: &mut Context<'_, '_>, span: Span) -> SortId {
    list(cx, SortId::OCTET, Flavour::Octets, span)
}

pub(super) fn of_class(cx: &mut Context<'_, '_>, written: FieldType<'_>, name: &Named) -> SortId {
    let span = written.span();
    let class = written.class();
    let field = written.field();
    if names_type(field) {
        return open_type(cx, span);
    }
    let names = cx.names;
    let Some(definition) = cx.find(class, Space::Sort) else {
        if matches!(&*class.text(), "TYPE_IDENTIFIER" | "ABSTRACT_SYNTAX") {
            return identifier_type(cx, span);
        }
        cx.report_unknown("class", class, &[Space::Sort], &[]);
        return SortId::UNKNOWN;
    };
    cx.mark_used(definition, class);
    let ty = match &names[definition].kind {
        resolve::Kind::Assignment(assignment) => assignment.class_field(field),
        resolve::Kind::BrokenImport(error) => {
            cx.log.diagnostics.push((**error).clone());
            return SortId::UNKNOWN;
        }
        _ => None,
    };
    let Some(ty) = ty else {
        let message = format!("`{class}` is no class with a value field `&{field}`");
        return cx.refuse(span, message).sort;
    };
    let inside = cx.place_of(names[definition].scope);
    let has_room = cx.log.may_expand(20, span);
    let sort = has_room.then(|| cx.deeper(|cx| cx.at(inside, |cx| sort_of(cx, ty, name))));
    sort.flatten().unwrap_or_else(|| {
        let message = format!("`{class}` is past the nesting limit of {}", limits::NESTING);
        cx.refuse(span, message).sort
    })
}

pub(in crate::types) fn object_identifier(
    cx: &mut Context<'_, '_>,
    arcs: &[Arc<'_>],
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

fn numbers_of(cx: &mut Context<'_, '_>, arc: Arc<'_>, before: &[i128]) -> Option<Vec<i128>> {
    let expr = match arc {
        Arc::Name(name) => named_arc(cx, name, before)?,
        Arc::Value(written) => match written.as_name() {
            Some(name) => named_arc(cx, name, before)?,
            None => typed(cx, written, Some(SortId::INTEGER)),
        },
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
    let is_it = |(above, own, _): &&(&[i128], &str, i128)| *above == before && name.text() == *own;
    match (cx.lookup(name, Space::Value), KNOWN_ARCS.iter().find(is_it)) {
        (Some(Entity::Value(value)), _) => Some(Expr { span, ..value }),
        (Some(_), _) => None,
        (None, Some((_, _, number))) => Some(Expr::integer(*number, span)),
        (None, None) => {
            cx.report_unknown("name", name, &[Space::Value], &[]);
            None
        }
    }
}
