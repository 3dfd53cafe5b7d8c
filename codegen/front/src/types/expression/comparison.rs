//! The relations, and `in`.

use super::widths::{common, integer, width, with_element};
use super::{needs_hint, typed};
use crate::data::*;
use crate::source::Span;
use crate::syntax::ast::{Expression, Relation};
use crate::types::context::Context;

pub(in crate::types) fn compare(
    data: &mut Data,
    relation: Relation,
    left: Expr,
    right: Expr,
    span: Span,
) -> Expr {
    let comparison = match relation {
        Relation::Eq => Comparison::Eq,
        Relation::Ne => Comparison::Ne,
        Relation::Lt => Comparison::Lt,
        Relation::Le => Comparison::Le,
        Relation::Gt => Comparison::Gt,
        Relation::Ge => Comparison::Ge,
    };
    let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
    let is_from_asn1 =
        |side: &Expr| data[data.plain(side.sort)].origin == Origin::Asn1 && side.op != Op::Subject;
    let is_approximate =
        is_equality && !data.options.is_strict && (is_from_asn1(&left) || is_from_asn1(&right));
    let sort = common(data, &left, &right, span);
    let args = [left, right].map(|side| match *data.kind(sort) {
        Kind::List(list) => with_element(data, side, list.element),
        _ if data.fits(side.sort, sort) => side,
        _ => data.coerce(side, sort),
    });
    let args = Vec::from(args);
    if is_equality && sort == SortId::PID {
        note_address(data, &args, span);
    }
    match data.kind(sort) {
        Kind::Unknown => Expr::unknown(span),
        Kind::Real if is_approximate => approximately(data, comparison, args, span),
        Kind::Set { .. } if !is_equality => subset(data, comparison, args, span),
        Kind::Struct(_)
        | Kind::Choice(_)
        | Kind::Array { .. }
        | Kind::Pid
        | Kind::Null
        | Kind::Opaque
        | Kind::List(_)
            if !is_equality && !data.is_text(sort) =>
        {
            let message = format!("values of {} have no order", data.describe(sort));
            data.refuse(span, message)
        }
        _ => data.make(Op::Compare(comparison), args, SortId::BOOLEAN, span),
    }
}

/// Warns where `sender` or its like is compared with the name of a process.
fn note_address(data: &mut Data, sides: &[Expr], span: Span) {
    let is_address = |side: &Expr| {
        let pid = data.constant(side).map(|value| Pid(value.int() as u64));
        pid.is_some_and(|pid| pid.process().is_some() && pid.serial() == 0)
    };
    let is_instance = |side: &Expr| matches!(side.op, Op::Identity(_));
    if sides.iter().any(is_address) && sides.iter().any(is_instance) {
        data.log
            .warn(
                span,
                "a process's name never equals the `PId` of an instance",
            )
            .help("a process name is only an address; to identify the sender, add a value to the signal");
    }
}

fn approximately(data: &mut Data, comparison: Comparison, args: Vec<Expr>, span: Span) -> Expr {
    data.log
        .warn(
            span,
            "ASN.1 reals are compared approximately here, to one part in 100,000",
        )
        .help("`--strict` compares them exactly");
    let near = data.make(Op::Near, args, SortId::BOOLEAN, span);
    match comparison {
        Comparison::Eq => near,
        _ => data.make(Op::Not, vec![near], SortId::BOOLEAN, span),
    }
}

fn subset(data: &mut Data, comparison: Comparison, mut sets: Vec<Expr>, span: Span) -> Expr {
    if comparison != Comparison::Le && sets.iter().any(Expr::has_call) {
        return data.refuse(
            span,
            "only `<=` compares sets that come from calls: assign their results first",
        );
    }
    if matches!(comparison, Comparison::Gt | Comparison::Ge) {
        sets.reverse();
    }
    let included = data.make(Op::IsSubset, sets.clone(), SortId::BOOLEAN, span);
    if matches!(comparison, Comparison::Le | Comparison::Ge) {
        return included;
    }
    let differs = data.make(Op::Compare(Comparison::Ne), sets, SortId::BOOLEAN, span);
    data.make(Op::And, vec![included, differs], SortId::BOOLEAN, span)
}

/// The item and the collection, one of which gives the other its hint.
fn item_and_collection(
    cx: &mut Context<'_, '_>,
    [item, collection]: [Expression<'_>; 2],
    span: Span,
) -> [Expr; 2] {
    if !needs_hint(cx, collection) {
        let collection = typed(cx, collection, None);
        let element = cx.element(collection.sort).unwrap_or(SortId::UNKNOWN);
        return [typed(cx, item, Some(element)), collection];
    }
    let item = typed(cx, item, None);
    let element = if cx.is_integer(item.sort) {
        width(cx, &[item.sort])
    } else {
        cx.plain(item.sort)
    };
    let hint = cx.list_sort(List::buffer(element, 0, Flavour::Items), span);
    let collection = typed(cx, collection, Some(hint));
    [item, collection]
}

pub(super) fn membership(
    cx: &mut Context<'_, '_>,
    operands: [Expression<'_>; 2],
    span: Span,
) -> Expr {
    let [item, collection] = item_and_collection(cx, operands, span);
    if collection.is_unknown() {
        return Expr::unknown(span);
    }
    let Some(element) = cx.element(collection.sort) else {
        let found = cx.describe(collection.sort);
        return cx.refuse(
            collection.span,
            format!("`in` needs a set, a string or an array, found {found}"),
        );
    };
    let plain = cx.plain(element);
    let item = match *cx.kind(element) {
        // An item outside the range of the others is simply not among them.
        Kind::Integer(_) => integer(cx, item),
        Kind::List(list) if cx.fits(item.sort, element) => with_element(cx, item, list.element),
        _ => cx.coerce(item, plain),
    };
    cx.make(Op::Contains, vec![item, collection], SortId::BOOLEAN, span)
}
