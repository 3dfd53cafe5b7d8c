//! The sorts in which values of differing sorts meet.

use crate::data::*;
use crate::source::Span;

/// The expression, which must be an integer of any width.
pub(in crate::types) fn integer(data: &mut Data, expr: Expr) -> Expr {
    if data.is_integer(expr.sort) {
        expr
    } else {
        data.coerce(expr, SortId::INTEGER)
    }
}

/// The sort that integers of these sorts are computed in.
pub(super) fn width(data: &Data, sorts: &[SortId]) -> SortId {
    if sorts.iter().any(|sort| data.is_wide(*sort)) {
        SortId::WIDE
    } else {
        SortId::INTEGER
    }
}

/// A sort that holds the values of both expressions.
pub(super) fn common(data: &mut Data, a: &Expr, b: &Expr, span: Span) -> SortId {
    if data.fits(a.sort, b.sort) {
        wider(data, a.sort, b.sort, span)
    } else if data.adapts(a, b.sort) {
        data.plain(b.sort)
    } else if data.adapts(b, a.sort) {
        data.plain(a.sort)
    } else {
        let message = format!(
            "{} and {} cannot be used together",
            data.describe(a.sort),
            data.describe(b.sort)
        );
        data.refuse(span, message).sort
    }
}

pub(super) fn wider(data: &mut Data, a: SortId, b: SortId, span: Span) -> SortId {
    match (data.kind(a), data.kind(b)) {
        (Kind::Unknown, _) | (_, Kind::Unknown) => SortId::UNKNOWN,
        (&Kind::List(first), &Kind::List(second)) => {
            let list = List {
                element: wider(data, first.element, second.element, span),
                min: 0,
                capacity: first.capacity.max(second.capacity),
                ..first
            };
            data.list_sort(list, span)
        }
        _ if data.same(a, b) => a,
        (Kind::Integer(_), _) => width(data, &[a, b]),
        _ => data.plain(a),
    }
}

/// The string with its items in another sort.
pub(super) fn with_element(data: &mut Data, expr: Expr, element: SortId) -> Expr {
    match data.list(expr.sort) {
        Some(list) if !data.same(list.element, element) => {
            let sort = data.list_sort(
                List {
                    element,
                    min: 0,
                    ..list
                },
                expr.span,
            );
            data.coerce(expr, sort)
        }
        _ => expr,
    }
}
