//! Operators on integers, reals and times. A check that cannot fail is left out.

use super::builder::Body;
use crate::ir::*;
use sdlgen_front::model::{
    Expr as Source, FaultKind, INTEGER_BOUNDS, Kind, Math, Model, Op, SortId, Value,
};
use sdlgen_front::source::Span;

pub fn typed_number(value: i128, is_wide: bool) -> Expr {
    Expr::Literal(Literal::Typed(value, if is_wide { "i128" } else { "i64" }))
}

pub fn bit_operator(op: &Op) -> Binary {
    match op {
        Op::And => Binary::BitAnd,
        Op::Or => Binary::BitOr,
        _ => Binary::BitXor,
    }
}

/// An integer as an `i128` if `is_wide`, else as it is computed anyway.
pub fn widened(body: &mut Body<'_>, source: &Source, is_wide: bool) -> Expr {
    match &source.op {
        Op::Const(value) if is_wide => typed_number(value.int(), true),
        _ if is_wide && !body.model.is_wide(source.sort) => {
            call("i128::from", [body.working(source)])
        }
        _ => body.working(source),
    }
}

/// The value of a `Result` whose error is the kind of a fault.
fn or_kind(body: &Body<'_>, result: Expr, span: Span) -> Expr {
    let fault = closure(["kind".into()], body.cx.caused(Cause::Given, span));
    result.method("map_err", [fault]).tried()
}

fn cannot_overflow(model: &Model, source: &Source) -> bool {
    let (min, max) = model.bounds(source.sort).unwrap_or(INTEGER_BOUNDS);
    let range = match source.op {
        Op::Step => model.unchecked_range(&Source {
            op: Op::Add,
            ..source.clone()
        }),
        _ => model.unchecked_range(source),
    };
    range.is_some_and(|(least, most)| min <= least && most <= max)
}

/// An index counts from 1 in the sheet and from 0 here, which often undoes a `+ 1`. This is what was there before.
fn undone_sum<'s>(model: &Model, source: &'s Source) -> Option<&'s Source> {
    let sum = &source.args[0];
    let taken = match source.op {
        Op::Subtract => model.constant(&source.args[1])?.int(),
        Op::Step => -model.constant(&source.args[1])?.int(),
        _ => return None,
    };
    let (Op::Add, [start, added]) = (&sum.op, &sum.args[..]) else {
        return None;
    };
    let (min, max) = model.bounds(source.sort).unwrap_or(INTEGER_BOUNDS);
    let (least, most) = model.unchecked_range(sum)?;
    let is_undone = taken != 0 && model.constant(added)?.int() == taken;
    (is_undone && min < least && most < max && model.constant(start).is_none()).then_some(start)
}

/// Whether a variable's sort has only powers of two, as the modulus of sequence numbers usually does.
fn is_power_of_two(model: &Model, source: &Source) -> bool {
    const MAX_TRIED: i128 = 1 << 12;
    let is_of_sort = |sort: SortId| {
        let Some((min @ 1.., max @ ..=MAX_TRIED)) = model.bounds(sort) else {
            return false;
        };
        let Kind::Subset { rule, .. } = &model[model.unaliased(sort)].kind else {
            return false;
        };
        let mut others = (min..=max).filter(|value| value.count_ones() > 1);
        others.all(|value| !model.holds(rule, &Value::Int(value)))
    };
    match source.op {
        Op::Convert => is_power_of_two(model, &source.args[0]) && model.is_integer(source.sort),
        _ => {
            model.constant(source).is_none()
                && model.is_integer(source.sort)
                && is_of_sort(source.sort)
        }
    }
}

pub fn integer(body: &mut Body<'_>, source: &Source) -> Expr {
    let model = body.model;
    let span = source.span;
    let is_wide = model.is_wide(source.sort);
    let is_safe = cannot_overflow(model, source);
    if let Some(start) = undone_sum(model, source).filter(|_| is_safe && !is_wide) {
        return body.working(start);
    }
    let left = match &source.args[0].op {
        Op::Const(value) => typed_number(value.int(), is_wide),
        _ => widened(body, &source.args[0], is_wide),
    };
    let Some(second) = source.args.get(1) else {
        return match source.op {
            Op::Negate if is_safe => left.unary(Unary::Negate),
            Op::Negate => body.or_fault(left.method("checked_neg", []), FaultKind::Overflow, span),
            _ if is_safe => left.method("abs", []),
            _ => body.or_fault(left.method("checked_abs", []), FaultKind::Overflow, span),
        };
    };
    let right = widened(body, second, is_wide);
    if source.op == Op::Modulo && is_power_of_two(model, second) {
        body.has_spared_check = true;
        return left.binary(Binary::BitAnd, right.binary(Binary::Subtract, number(1)));
    }
    let constant = model.constant(second).map(Value::int);
    // Clippy takes `x * 1` and `x + 0` for slips, so those keep their checked form.
    let has_none_of = |idle: &[i128]| {
        let mut constants = source
            .args
            .iter()
            .filter_map(|operand| model.constant(operand));
        !constants.any(|value| idle.contains(&value.int()))
    };
    let divides_safely = |idle: &[i128]| constant.is_some() && has_none_of(idle);
    let checked = |method: &str, kind: FaultKind| {
        body.or_fault(left.clone().method(method, [right.clone()]), kind, span)
    };
    let with_kind =
        |method: &str| or_kind(body, left.clone().method(method, [right.clone()]), span);
    let operator = match &source.op {
        Op::Step if is_safe && let Some(step @ ..0) = constant => {
            let size = widened(body, &Source::integer(-step, span), is_wide);
            return left.binary(Binary::Subtract, size);
        }
        Op::Add | Op::Step if is_safe && has_none_of(&[0]) => Binary::Add,
        Op::Subtract if is_safe && has_none_of(&[0]) => Binary::Subtract,
        Op::Multiply if is_safe && has_none_of(&[-1, 0, 1]) => Binary::Multiply,
        Op::Divide if divides_safely(&[-1, 0, 1]) => Binary::Divide,
        Op::Remainder if divides_safely(&[-1, 0, 1]) => Binary::Remainder,
        Op::And | Op::Or | Op::Xor => bit_operator(&source.op),
        Op::Modulo if divides_safely(&[-1, 0]) => return left.method("rem_euclid", [right]),
        Op::Step if constant == Some(-1) => {
            return left.binary(Binary::SaturatingSubtract, number(1));
        }
        Op::Step => return left.method("saturating_add", [right]),
        Op::Divide => return with_kind("quotient"),
        Op::Power => return with_kind("power"),
        Op::ShiftLeft => return with_kind("shifted_left"),
        Op::ShiftRight => return with_kind("shifted_right"),
        Op::Remainder => return checked("remainder", FaultKind::Division),
        Op::Modulo => return checked("modulo", FaultKind::Division),
        Op::Add => return checked("checked_add", FaultKind::Overflow),
        Op::Subtract => return checked("checked_sub", FaultKind::Overflow),
        _ => return checked("checked_mul", FaultKind::Overflow),
    };
    left.binary(operator, right)
}

pub fn real(body: &mut Body<'_>, source: &Source) -> Expr {
    let first = body.plain(&source.args[0]);
    let second = source.args.get(1).map(|operand| body.plain(operand));
    let operands = || [first.clone()].into_iter().chain(second.clone());
    let function = |name: &str| call(Path::from("rt::support::real").join(name), operands());
    let infix = |operator: Binary| {
        first
            .clone()
            .binary(operator, second.clone().unwrap_or_default())
    };
    if matches!(
        source.op,
        Op::Power | Op::Math(Math::Sin | Math::Cos | Math::Sqrt)
    ) {
        body.cx.needs_libm.set(true);
    }
    let (result, kind) = match &source.op {
        Op::Negate => return first.unary(Unary::Negate),
        Op::Abs => return call("f64::abs", [first]),
        Op::Divide => return or_kind(body, function("quotient"), source.span),
        Op::Math(Math::Sqrt) => (function("sqrt"), FaultKind::Range),
        Op::Math(math) => return function(&format!("{math:?}").to_lowercase()),
        Op::Power => (function("pow"), FaultKind::Overflow),
        Op::Multiply => (infix(Binary::Multiply), FaultKind::Overflow),
        Op::Add => (infix(Binary::Add), FaultKind::Overflow),
        _ => (infix(Binary::Subtract), FaultKind::Overflow),
    };
    body.or_fault(
        call("rt::support::real::finite", [result]),
        kind,
        source.span,
    )
}

pub fn time(body: &mut Body<'_>, source: &Source) -> Expr {
    let left = body.plain(&source.args[0]);
    let result = match source.args.get(1) {
        None => path("rt::Duration::ZERO").method("checked_sub", [left]),
        Some(second) => {
            let right = body.plain(second);
            match (&source.op, body.model.kind(second.sort)) {
                (Op::Add, Kind::Time) => body.on_second(source, left, right, "checked_add"),
                (Op::Add, _) => left.method("checked_add", [right]),
                (_, Kind::Time) => left.method("since", [right]),
                _ => left.method("checked_sub", [right]),
            }
        }
    };
    body.or_fault(result, FaultKind::Overflow, source.span)
}
