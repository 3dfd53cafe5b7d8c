//! Conversions between sorts. A check that cannot fail is left out.

use super::builder::Body;
use crate::build::constants::record;
use crate::ir::*;
use crate::plan::order::whole_seconds;
use crate::plan::types::is_ranged;
use sdlgen_front::model::{
    Bounds, Expr as Source, FaultKind, INTEGER_BOUNDS, Kind, List, Model, Op, SortId, Value,
};
use sdlgen_front::source::Span;

/// A value as `working` gives it.
struct Operand {
    code: Expr,
    sort: SortId,
    range: Bounds,
}

/// Whether an integer's conversion changes neither its value nor the type that it is computed in.
pub fn is_lossless(model: &Model, conversion: &Source) -> bool {
    let from = &conversion.args[0];
    let holds_all = |(min, max): Bounds| {
        let (least, most) = model.range(from);
        min <= least && most <= max
    };
    model.is_integer(from.sort)
        && model.is_integer(conversion.sort)
        && !model.has_rule(conversion.sort)
        && model.is_wide(from.sort) == model.is_wide(conversion.sort)
        && model.bounds(conversion.sort).is_some_and(holds_all)
}

/// The duration and the number that a duration is the product of, if their order cannot show.
fn scaling<'s>(model: &Model, product: &'s Source) -> Option<(&'s Source, &'s Source)> {
    let is_duration =
        |sort: SortId| matches!(model.kind(sort), Kind::Duration) && !model.has_rule(sort);
    let real = &product.args[0];
    if real.op != Op::Multiply || !is_duration(product.sort) {
        return None;
    }
    let duration = |side: &'s Source| {
        let converted = side.args.first().filter(|_| side.op == Op::Convert);
        converted.filter(|inner| is_duration(inner.sort))
    };
    match [duration(&real.args[0]), duration(&real.args[1])] {
        [Some(left), _] => Some((left, &real.args[1])),
        [_, Some(right)] if right.args.is_empty() => Some((right, &real.args[0])),
        _ => None,
    }
}

pub fn conversion(body: &mut Body<'_>, source: &Source) -> Expr {
    let model = body.model;
    let from = &source.args[0];
    let to = model.plain(source.sort);
    let span = source.span;
    if let Some(seconds) = whole_seconds(model, source) {
        let maker = body.plan.types.ty(source.sort).member("from_secs");
        return call(maker, [body.working(seconds)]);
    } else if let Some((duration, factor)) = scaling(model, source) {
        let product = body.plain(duration).method("times", [body.plain(factor)]);
        return body.or_fault(product, FaultKind::Overflow, span);
    }
    // A concatenation or a list of items can go straight into the string that it is stored in.
    let takes_items = |list: List| {
        let element = model.element(from.sort);
        list.min == 0 && element.is_some_and(|element| model.same(element, list.element))
    };
    let is_short_list = from.op == Op::Build
        && model.list(from.sort).is_some()
        && from.args.len() <= model.capacity(to);
    let code = if model.same(from.sort, to) && model.is_integer(to) {
        body.value(from)
    } else if model.list(to).is_some_and(takes_items) && (from.op == Op::Concat || is_short_list) {
        body.value(&Source::new(from.op.clone(), from.args.clone(), to, span))
    } else {
        let operand = Operand {
            code: body.typed(from),
            sort: from.sort,
            range: model.range(from),
        };
        convert(body, operand, to, FaultKind::Range, span)
    };
    ruled(body, code, source.sort, span)
}

/// Puts a sort's rule, if it has one, on a value of its plain sort.
fn ruled(body: &Body<'_>, code: Expr, sort: SortId, span: Span) -> Expr {
    let Kind::Subset { rule, .. } = &body.model[body.model.unaliased(sort)].kind else {
        return code;
    };
    let ty = body.plan.types.ty(sort);
    match rule.op == Op::Const(true.into()) {
        true => call(ty.member("proven"), [code]),
        false => body.or_fault(call(ty.member("new"), [code]), FaultKind::Range, span),
    }
}

/// `code` is the index as `working` gives it.
pub fn array_index(
    body: &mut Body<'_>,
    code: Expr,
    index: &Source,
    sort: SortId,
    span: Span,
) -> Expr {
    let model = body.model;
    let is_inside = |value: &Value| model.convert(value, index.sort, sort).is_ok();
    match &index.op {
        Op::Const(value) if is_inside(value) => body.constant(value, sort),
        _ if model.is_integer(sort) => {
            let operand = Operand {
                code,
                sort: index.sort,
                range: model.range(index),
            };
            convert(body, operand, sort, FaultKind::Index, span)
        }
        _ => code,
    }
}

fn convert(body: &mut Body<'_>, from: Operand, to: SortId, kind: FaultKind, span: Span) -> Expr {
    let model = body.model;
    match (model.kind(from.sort), model.kind(to)) {
        (Kind::Integer(_), Kind::Integer(bounds)) => {
            narrow(body, from, to, *bounds, body.cx.fault(kind, span))
        }
        (Kind::Real, Kind::Integer(_)) => body.or_fault(
            call("rt::support::real::fix", [from.code]),
            FaultKind::Overflow,
            span,
        ),
        (Kind::Integer(_), Kind::Real) => from.code.cast("f64"),
        (Kind::Duration | Kind::Time, Kind::Real) => from.code.method("as_secs_f64", []),
        (Kind::Real, Kind::Duration | Kind::Time) => {
            let maker = body.plan.types.ty(to).member("from_secs_f64");
            body.or_fault(call(maker, [from.code]), FaultKind::Overflow, span)
        }
        (Kind::List(given), Kind::List(wanted)) => resize(body, from, [*given, *wanted], to, span),
        _ if !model.is_convertible(from.sort, to) => from.code,
        (Kind::Struct(_), _) => inherited_fields(body, from, to),
        _ => inherited_variants(body, from, to, span),
    }
}

fn inherited_fields(body: &Body<'_>, subtype: Operand, base: SortId) -> Expr {
    let types = &body.plan.types;
    let Type::Path(heir_name) = types.ty(body.model.plain(subtype.sort)) else {
        return subtype.code;
    };
    let fields = types.members(base);
    let bindings = fields.iter().map(|field| (field.clone(), field.into()));
    let taken_apart = Stmt::bind(
        Pattern::Struct(heir_name, bindings.collect(), true),
        subtype.code,
    );
    let base = record(body.plan, base, fields.iter().map(path));
    Expr::after(vec![taken_apart], base)
}

/// Between literals or choices, one of which adds to the other.
fn inherited_variants(body: &Body<'_>, from: Operand, to: SortId, span: Span) -> Expr {
    let types = &body.plan.types;
    let is_narrowing = body.model.extends(from.sort, to);
    let count = types
        .members(if is_narrowing { to } else { from.sort })
        .len();
    let held = matches!(body.model.kind(to), Kind::Choice(_)).then_some("value");
    let arm = |which: usize| {
        let given = Pattern::Variant(
            types.member(from.sort, which),
            Vec::from_iter(held.map(Pattern::from)),
        );
        let wanted = Expr::variant(types.member(to, which), Vec::from_iter(held.map(path)));
        Arm::new(
            given,
            vec![Stmt::Value(if is_narrowing {
                some(wanted)
            } else {
                wanted
            })],
        )
    };
    let mut arms: Vec<Arm> = (0..count).map(arm).collect();
    arms.extend(is_narrowing.then(|| Arm::new(Pattern::Wild, vec![Stmt::Value(path("None"))])));
    let converted = Expr::Block(vec![Stmt::Match(from.code, arms)]);
    match is_narrowing {
        true => body.or_fault(converted, FaultKind::Range, span),
        false => converted,
    }
}

fn narrow(body: &Body<'_>, from: Operand, to: SortId, (min, max): Bounds, fault: Expr) -> Expr {
    let model = body.model;
    let code = match [from.sort, to].map(|sort| model.is_wide(sort)) {
        [false, true] => call("i128::from", [from.code]),
        [true, false] => call("i64::try_from", [from.code])
            .method("ok", [])
            .or_fault(fault.clone()),
        _ => from.code,
    };
    if !is_ranged(model, to) {
        return code;
    }
    let ty = body.plan.types.ty(to);
    match min <= from.range.0 && from.range.1 <= max {
        true => call(ty.member("within"), [code]),
        false => call(ty.member("new"), [code]).or_fault(fault),
    }
}

fn resize(
    body: &mut Body<'_>,
    from: Operand,
    [given, wanted]: [List; 2],
    to: SortId,
    span: Span,
) -> Expr {
    let model = body.model;
    let least = |sort: SortId| model.list(sort).map_or(0, |list| list.min);
    let has_same_items = model.same(given.element, wanted.element);
    let full = body.cx.fault(FaultKind::Full, span);
    let resize =
        if has_same_items && least(given.element) >= least(wanted.element) && wanted.min == 0 {
            let is_copy = model[wanted.element].is_copy;
            match given.capacity.cmp(&wanted.capacity) {
                std::cmp::Ordering::Equal if model.same(model.plain(from.sort), to) => {
                    return from.code;
                }
                std::cmp::Ordering::Equal | std::cmp::Ordering::Less => Resize::Widen,
                std::cmp::Ordering::Greater => Resize::Narrow { is_copy, full },
            }
        } else {
            let function = match has_same_items && model.list(given.element).is_none() {
                true => path("Ok"),
                false => item_conversion(body, given.element, wanted.element, span),
            };
            Resize::Each {
                min: wanted.min,
                full,
                function,
            }
        };
    let form = StringForm::Convert {
        ty: body.plan.types.ty(to),
        from: from.sort,
        items: from.code.uncloned(),
        resize,
    };
    Expr::String(StringOp { sort: to, form }.into())
}

fn item_conversion(body: &mut Body<'_>, from: SortId, to: SortId, span: Span) -> Expr {
    let item = Operand {
        code: body.unwrapped(path("item"), from),
        sort: from,
        range: body.model.bounds(from).unwrap_or(INTEGER_BOUNDS),
    };
    let converted = convert(body, item, body.model.plain(to), FaultKind::Range, span);
    closure(["item".into()], ok(ruled(body, converted, to, span)))
}
