//! Operators on strings, arrays and sets.

use super::builder::Body;
use super::conversions::array_index;
use super::decisions::among_constants;
use super::numbers::{bit_operator, widened};
use crate::build::constants::constant;
use crate::ir::*;
use sdlgen_front::model::{Expr as Source, FaultKind, Kind, Op, SortId};

pub fn string(sort: SortId, form: StringForm) -> Expr {
    Expr::String(StringOp { sort, form }.into())
}

/// An operator that gives a number or a truth.
pub fn question(body: &mut Body<'_>, source: &Source) -> Expr {
    let args = &source.args;
    match source.op {
        Op::Length => Expr::Length(body.value(&args[0]).uncloned().into()),
        Op::Contains => membership(body, &args[0], &args[1]),
        Op::IsSubset => body
            .plain(&args[0])
            .method("is_subset", [body.plain(&args[1]).borrowed()]),
        _ => {
            let items = body.value(&args[0]).method("iter", []);
            let (subject, holds) = body.predicate(&args[1]);
            items.method("all", [closure([subject], holds)])
        }
    }
}

/// An operator that gives a collection.
pub fn operation(body: &mut Body<'_>, source: &Source) -> Expr {
    let model = body.model;
    let Source {
        sort, span, args, ..
    } = source;
    match (&source.op, model.kind(*sort)) {
        (Op::Build, kind) => {
            let ty = body.plan.types.ty(*sort);
            let items = body.values(args);
            match kind {
                Kind::List(_) => string(*sort, StringForm::Of(ty, items)),
                Kind::Set {
                    capacity: Some(_), ..
                } => body.or_fault(
                    call(ty.member("new"), [Expr::Array(items)]),
                    FaultKind::Full,
                    *span,
                ),
                _ => call(ty.member("of"), [Expr::Array(items)]),
            }
        }
        (Op::Fill, _) => {
            let maker = if model[*sort].is_copy {
                "filled"
            } else {
                "cloned_from"
            };
            call(
                body.plan.types.ty(*sort).member(maker),
                [body.value(&args[0])],
            )
        }
        (Op::Replace, _) => {
            let array = body.plain(&args[0]);
            let index = body.working(&args[1]);
            let index_sort = model.index_sort(*sort).unwrap_or(args[1].sort);
            let index = array_index(body, index, &args[1], index_sort, *span);
            let replaced = array.method("with", [index, body.value(&args[2])]);
            body.or_fault(replaced, FaultKind::Full, *span)
        }
        (Op::Slice, _) => slice(body, source),
        (Op::Concat, _) => {
            let ty = body.plan.types.ty(*sort);
            let parts = [&args[0], &args[1]].map(|part| body.value(part).uncloned());
            let needed = model.capacity(args[0].sort) + model.capacity(args[1].sort);
            let full =
                (needed > model.capacity(*sort)).then(|| body.cx.fault(FaultKind::Full, *span));
            string(*sort, StringForm::Join { ty, parts, full })
        }
        (_, Kind::Set { capacity, .. }) => set_operation(body, source, capacity.is_some()),
        _ => {
            let result = item_by_item(body, source);
            in_sort_of(body, source, result)
        }
    }
}

fn slice(body: &mut Body<'_>, source: &Source) -> Expr {
    let model = body.model;
    let whole = &source.args[0];
    let padding = model.padding(whole.sort).zip(model.element(whole.sort));
    let form = StringForm::Slice {
        whole: body.value(whole).uncloned(),
        offset: body.working(&source.args[1]),
        count: body.working(&source.args[2]),
        filler: padding.map(|(filler, element)| constant(body.plan, filler, element)),
        fault: body.cx.fault(FaultKind::Index, source.span),
    };
    in_sort_of(body, source, string(source.sort, form))
}

/// A string's method gives a string of the same type, which may be the operand's alone.
fn in_sort_of(body: &Body<'_>, source: &Source, result: Expr) -> Expr {
    let operand = source.args[0].sort;
    if body.model.same(body.model.plain(operand), source.sort) || !body.model.is_distinct(operand) {
        return result;
    }
    let form = StringForm::Convert {
        ty: body.plan.types.ty(source.sort),
        from: source.sort,
        items: result,
        resize: Resize::Widen,
    };
    string(source.sort, form)
}

fn membership(body: &mut Body<'_>, item: &Source, collection: &Source) -> Expr {
    if let Some(test) = among_constants(body, item, collection) {
        return test;
    }
    let model = body.model;
    let element = model.element(collection.sort).unwrap_or_default();
    let is_alike = model.same(item.sort, element);
    let is_wide = model.is_wide(item.sort) || model.is_wide(element);
    let mut sought = match is_alike {
        true => body.typed_value(item),
        false => widened(body, item, is_wide),
    };
    // The item is evaluated first, and only once.
    let can_show = !model.is_harmless(item) && !collection.args.is_empty();
    let is_computed = !item.args.is_empty() || matches!(item.op, Op::Call(_));
    let mut setup = Vec::new();
    if is_alike && can_show || !is_alike && is_computed {
        sought = body.locals.pin("sought", sought, &mut setup);
    }
    let items = match model.kind(collection.sort) {
        Kind::Array { .. } => body.value(collection).method("items", []),
        _ => body.value(collection),
    };
    if is_alike {
        return Expr::after(setup, items.method("contains", [sought.borrowed()]));
    }
    let is_bits = matches!(
        model.kind(collection.sort),
        Kind::Set { capacity: None, .. }
    );
    let member = body.locals.add(Local::new("item", Role::Pinned));
    let mut expr = body.unwrapped(Expr::from(member).dereferenced_if(!is_bits), element);
    if is_wide && !model.is_wide(element) {
        expr = call("i128::from", [expr]);
    }
    let is_it = closure([member.into()], expr.equals(sought));
    Expr::after(setup, items.method("iter", []).method("any", [is_it]))
}

fn set_operation(body: &mut Body<'_>, source: &Source, is_sorted: bool) -> Expr {
    let first = match source.op {
        Op::Include | Op::Exclude => body.value(&source.args[0]),
        _ => body.plain(&source.args[0]),
    };
    let second = body.plain(&source.args[1]);
    let grown = match &source.op {
        Op::Exclude => return body.on_second(source, first, second, "without"),
        Op::Include => body.on_second(source, first, second, "with"),
        Op::Or if is_sorted => first.method("union", [second]),
        op => return first.binary(bit_operator(op), second),
    };
    match is_sorted {
        true => body.or_fault(grown, FaultKind::Full, source.span),
        false => grown,
    }
}

/// `and`, `or`, `xor` and `not` on strings of bits or octets.
fn item_by_item(body: &mut Body<'_>, source: &Source) -> Expr {
    let element = body.model.element(source.sort).unwrap_or_default();
    let octet = body
        .model
        .is_integer(element)
        .then(|| body.plan.types.ty(element).member("within"));
    let bits = |name: &str| path(name).method("get", []);
    let first = body.value(&source.args[0]);
    let Some(second) = source.args.get(1) else {
        let flipped = match octet {
            Some(octet) => call(octet, [bits("item").binary(Binary::BitXor, number(255))]),
            None => path("item").negated(),
        };
        return first.method("each", [closure(["item".into()], flipped)]);
    };
    let operator = bit_operator(&source.op);
    let combined = match octet {
        Some(octet) => call(octet, [bits("left").binary(operator, bits("right"))]),
        None => path("left").binary(operator, path("right")),
    };
    let combine = closure(["left".into(), "right".into()], combined);
    let paired = first.method("paired", [body.value(second).borrowed(), combine]);
    body.or_fault(paired, FaultKind::Index, source.span)
}
