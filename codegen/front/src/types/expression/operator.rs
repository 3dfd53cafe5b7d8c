//! Prefix and infix operators.

use super::comparison::{compare, membership};
use super::widths::{common, width, with_element};
use super::{is_always, pair, pair_by, typed, value};
use crate::data::*;
use crate::source::Span;
use crate::syntax::ast::{Expression, Infix, Prefix};
use crate::types::context::Context;

pub(super) fn prefixed(
    cx: &mut Context<'_, '_>,
    prefix: Prefix,
    operand: Expression<'_>,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let operand = typed(cx, operand, hint);
    let sort = cx.plain(operand.sort);
    let (op, result) = match (prefix, cx.kind(sort)) {
        (_, Kind::Unknown) => return Expr::unknown(span),
        // The smallest Integer is written as the negation of a number that is itself out of range.
        (Prefix::Minus, Kind::Integer(_)) if operand.op == Op::Const(Value::Int(1 << 63)) => {
            return Expr::integer(INTEGER_BOUNDS.0, span);
        }
        (Prefix::Minus, Kind::Integer(_)) => (Op::Negate, width(cx, &[sort])),
        (Prefix::Minus, Kind::Real | Kind::Duration) => (Op::Negate, sort),
        (Prefix::Not, Kind::Boolean) => (Op::Not, sort),
        (Prefix::Not, Kind::List(list)) if has_bits(cx, *list) => (Op::Not, sort),
        (Prefix::Not, &Kind::Integer(bounds)) => return inverted(cx, operand, bounds, hint, span),
        _ => {
            let symbol = if prefix == Prefix::Not { "not" } else { "-" };
            let message = format!("`{symbol}` does not apply to {}", cx.describe(operand.sort));
            return cx.refuse(span, message);
        }
    };
    cx.make(op, vec![operand], result, span)
}

/// The least number of only ones that is no less than `max`.
fn ones(max: i128) -> i128 {
    i128::MAX >> (max.max(1).leading_zeros() - 1)
}

/// `not` of an integer.
fn inverted(
    data: &mut Data,
    operand: Expr,
    operand_bounds: Bounds,
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    // A literal has no width of its own, so it takes the context's.
    let lacks_width = matches!(operand.op, Op::Const(_)) || operand_bounds.0 < 0;
    let context = hint.filter(|hint| data.is_integer(*hint) && lacks_width);
    let (min, max) = context
        .and_then(|hint| data.bounds(hint))
        .unwrap_or(operand_bounds);
    if min < 0 {
        let found = data.describe(operand.sort);
        return data.refuse(
            span,
            format!("`not` needs a Boolean or an unsigned integer, found {found}"),
        );
    }
    bitwise(data, Op::Xor, operand, Expr::integer(ones(max), span), span)
}

fn has_bits(data: &Data, list: List) -> bool {
    let holds_bits = matches!(
        data.kind(list.element),
        Kind::Boolean | Kind::Integer((0, 255))
    );
    holds_bits && !data.has_rule(list.element)
}

fn bitwise(data: &mut Data, op: Op, left: Expr, right: Expr, span: Span) -> Expr {
    let a = data.range(&left);
    let b = data.range(&right);
    let width = width(data, &[left.sort, right.sort]);
    let result = data.make(op, vec![left, right], width, span);
    if a.0 < 0 || b.0 < 0 || result.args.is_empty() {
        return result;
    }
    // The result stays unsigned and as wide as its operands, which `not` needs to know.
    let most = ones(a.1.max(b.1));
    if most > u64::MAX.into() || (most > INTEGER_BOUNDS.1) != (width == SortId::WIDE) {
        return result;
    }
    let sort = data.add_sort(
        Named::new("", span),
        Kind::Integer((0, most)),
        Origin::Internal,
    );
    data.converted(result, sort, span)
}

pub(super) fn infixed(
    cx: &mut Context<'_, '_>,
    whole: Expression<'_>,
    infix: Infix,
    operands: [Expression<'_>; 2],
    hint: Option<SortId>,
) -> Expr {
    let span = whole.span();
    let op = match infix {
        Infix::AndThen => return short_circuit(cx, operands, false, span),
        Infix::OrElse => return short_circuit(cx, operands, true, span),
        Infix::Compare(relation) => {
            let [left, right] = pair(cx, operands, None);
            return compare(cx, relation, left, right, span);
        }
        Infix::In => return membership(cx, operands, span),
        Infix::Concat => return concatenation(cx, operands, hint, span),
        Infix::Plus => Op::Add,
        Infix::Minus => Op::Subtract,
        Infix::Times => Op::Multiply,
        Infix::Divide => Op::Divide,
        Infix::Mod => Op::Modulo,
        Infix::Rem => Op::Remainder,
        Infix::And => Op::And,
        Infix::Or | Infix::Implies => Op::Or,
        Infix::Xor => Op::Xor,
    };
    // `a => b` is `not a or b`.
    let [left, right] = pair_by(cx, operands, hint, |cx, side, hint| match (infix, side) {
        (Infix::Implies, 0) => prefixed(cx, Prefix::Not, operands[0], hint, operands[0].span()),
        _ => typed(cx, operands[side], hint),
    });
    let sorts = [left.sort, right.sort];
    arithmetic(cx, op, left, right, span).unwrap_or_else(|| {
        let [left, right] = sorts.map(|sort| cx.describe(sort));
        let symbol = whole.operator_text();
        cx.refuse(
            span,
            format!("`{symbol}` does not apply to {left} and {right}"),
        )
    })
}

/// `and then` and `or else`. The right operand is not evaluated when the left is `decisive`.
fn short_circuit(
    cx: &mut Context<'_, '_>,
    [left, right]: [Expression<'_>; 2],
    decisive: bool,
    span: Span,
) -> Expr {
    let left = value(cx, left, SortId::BOOLEAN);
    let is_dead = is_always(cx, &left, decisive);
    let right = cx.unless_dead(is_dead, |cx| value(cx, right, SortId::BOOLEAN));
    let settled = Expr::truth(decisive, span);
    let args = if decisive {
        vec![left, settled, right]
    } else {
        vec![left, right, settled]
    };
    cx.make(Op::If, args, SortId::BOOLEAN, span)
}

/// `None` if the operator does not apply to the operands.
pub(in crate::types) fn arithmetic(
    data: &mut Data,
    op: Op,
    left: Expr,
    right: Expr,
    span: Span,
) -> Option<Expr> {
    use Kind::*;
    let is_constant = |expr: &Expr| data.constant(expr).is_some();
    let is_logical = matches!(op, Op::And | Op::Or | Op::Xor);
    let is_sum = matches!(op, Op::Add | Op::Subtract);
    let is_product = matches!(op, Op::Multiply | Op::Divide);
    let suits_reals = !is_logical && !matches!(op, Op::Modulo | Op::Remainder);
    let sorts = [left.sort, right.sort];
    let like_left = data.plain(left.sort);
    // The sorts that the operands are taken in, and the result's.
    let (wanted, result) = match (data.kind(left.sort), data.kind(right.sort)) {
        (Unknown, _) | (_, Unknown) => return Some(Expr::unknown(span)),
        (Integer(_), Integer(_)) if is_logical => {
            return Some(bitwise(data, op, left, right, span));
        }
        (Integer(_), Integer(_)) => (sorts, width(data, &sorts)),
        (Boolean, Boolean) if is_logical => (sorts, SortId::BOOLEAN),
        (Real, Real) if suits_reals => (sorts, like_left),
        (Real, Integer(_)) if suits_reals && (is_constant(&right) || op == Op::Power) => {
            let right = data.converted(right, SortId::REAL, span);
            return arithmetic(data, op, left, right, span);
        }
        (Integer(_), Real) if suits_reals && is_constant(&left) => {
            ([SortId::REAL, right.sort], data.plain(right.sort))
        }
        (Time, Time) if op == Op::Subtract => (sorts, SortId::DURATION),
        (Duration | Integer(_) | Real, Time) if op == Op::Add => {
            ([SortId::DURATION, right.sort], SortId::TIME)
        }
        (Time | Duration, Duration | Integer(_) | Real) if is_sum => {
            ([left.sort, SortId::DURATION], like_left)
        }
        (Integer(_) | Real, Duration) if is_sum => {
            ([SortId::DURATION, right.sort], SortId::DURATION)
        }
        (Duration, Duration) if op == Op::Divide => {
            return Some(in_seconds(data, op, [left, right], span));
        }
        (Duration, Integer(_) | Real) if is_product => {
            return Some(scaled(data, op, [left, right], span));
        }
        (Integer(_) | Real, Duration) if op == Op::Multiply => {
            return Some(scaled(data, op, [left, right], span));
        }
        (List(a), List(b))
            if is_logical && has_bits(data, *a) && data.same(a.element, b.element) =>
        {
            (sorts, like_left)
        }
        (Set { .. }, Set { .. })
            if matches!(op, Op::And | Op::Or) && data.fits(left.sort, right.sort) =>
        {
            (sorts, like_left)
        }
        _ => return None,
    };
    let args = vec![
        operand_as(data, left, wanted[0]),
        operand_as(data, right, wanted[1]),
    ];
    Some(data.make(op, args, result, span))
}

/// An operation on reals, for which a Duration counts its seconds.
fn in_seconds(data: &mut Data, op: Op, operands: [Expr; 2], span: Span) -> Expr {
    let args = operands.map(|operand| data.converted(operand, SortId::REAL, span));
    data.make(op, args.into(), SortId::REAL, span)
}

fn scaled(data: &mut Data, op: Op, operands: [Expr; 2], span: Span) -> Expr {
    let seconds = in_seconds(data, op, operands, span);
    data.converted(seconds, SortId::DURATION, span)
}

/// As `coerce`, but any number serves as a Duration.
fn operand_as(data: &mut Data, expr: Expr, sort: SortId) -> Expr {
    let span = expr.span;
    if sort != SortId::DURATION || data.fits(expr.sort, sort) {
        return data.coerce(expr, sort);
    }
    let real = data.converted(expr, SortId::REAL, span);
    data.converted(real, sort, span)
}

fn concatenation(
    cx: &mut Context<'_, '_>,
    operands: [Expression<'_>; 2],
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let hint = hint.filter(|hint| cx.list(*hint).is_some() || *hint == SortId::UNKNOWN);
    let [left, right] = pair(cx, operands, hint);
    let (Some(a), Some(b)) = (cx.list(left.sort), cx.list(right.sort)) else {
        let stray = if cx.list(left.sort).is_none() {
            left
        } else {
            right
        };
        if !stray.is_unknown() {
            let message = format!("`//` joins strings, found {}", cx.describe(stray.sort));
            cx.error(stray.span, message)
                .help("make a string of one item with `mkstring(...)`");
        }
        return Expr::unknown(span);
    };
    let sort = common(cx, &left, &right, span);
    let Some(common) = cx.list(sort) else {
        return Expr::unknown(span);
    };
    let wanted = hint.and_then(|hint| cx.list(hint));
    let wanted = wanted.filter(|wanted| cx.same(wanted.element, common.element));
    let joined = List {
        min: 0,
        capacity: a.capacity + b.capacity,
        is_buffer: a.is_buffer || b.is_buffer,
        ..wanted.unwrap_or(common)
    };
    let sort = cx.list_sort(joined, span);
    let args = [left, right].map(|part| with_element(cx, part, joined.element));
    cx.make(Op::Concat, args.into(), sort, span)
}
