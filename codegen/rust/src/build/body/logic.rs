//! Comparisons, truth values, and the choice between two values.

use super::builder::Body;
use super::conversions::is_lossless;
use super::numbers::{bit_operator, widened};
use super::places::presence;
use crate::ir::*;
use crate::plan::sizes::is_large;
use crate::plan::types::is_ranged;
use sdlgen_front::model::{Comparison, Expr as Source, INTEGER_BOUNDS, Kind, Op, SortId, Value};

fn operator(comparison: Comparison) -> Binary {
    match comparison {
        Comparison::Eq => Binary::Eq,
        Comparison::Ne => Binary::Ne,
        Comparison::Lt => Binary::Lt,
        Comparison::Le => Binary::Le,
        Comparison::Gt => Binary::Gt,
        Comparison::Ge => Binary::Ge,
    }
}

pub fn comparison(
    body: &mut Body<'_>,
    left: &Source,
    comparison: Comparison,
    right: &Source,
) -> Expr {
    let model = body.model;
    let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
    let truth = comparison == Comparison::Eq;
    match (&right.op, model.constant(right).filter(|_| is_equality)) {
        (_, Some(which)) if left.op == Op::Tag => {
            return presence(body, &left.args[0], which.int() as usize).negated_unless(truth);
        }
        (Op::Const(_), Some(other)) if matches!(model.kind(left.sort), Kind::Boolean) => {
            return body.plain(left).negated_unless(other.is_true() == truth);
        }
        _ => {}
    }
    // Against the very ends of `i64`, rustc calls a comparison useless.
    let is_extreme = |value: &Value| [INTEGER_BOUNDS.0, INTEGER_BOUNDS.1].contains(&value.int());
    let needs_width = |side: &&Source| {
        model.is_wide(side.sort)
            || model.is_integer(side.sort) && model.constant(side).is_some_and(is_extreme)
    };
    let sides = [left, right];
    let [first, second] =
        if is_equality && is_large(model, left.sort) && model.same(left.sort, right.sort) {
            // Taking a rule off would copy both.
            sides.map(|side| body.value(side))
        } else if let Some(ranged) = as_one_sort(body, sides) {
            ranged
        } else {
            let is_wide = sides.iter().any(needs_width);
            sides.map(|side| widened(body, side, is_wide))
        };
    first.binary(operator(comparison), second)
}

/// Two integers in the ranged type that one has, if the other has it too or is a constant of it.
fn as_one_sort(body: &mut Body<'_>, sides: [&Source; 2]) -> Option<[Expr; 2]> {
    let model = body.model;
    let sides = sides.map(|mut side| {
        while side.op == Op::Convert && is_lossless(model, side) {
            side = &side.args[0];
        }
        side
    });
    let sort = sides
        .iter()
        .find(|side| !matches!(side.op, Op::Const(_)))?
        .sort;
    let is_plain_range = is_ranged(model, sort) && !model.has_rule(sort);
    let (min, max) = model.bounds(sort).filter(|_| is_plain_range)?;
    let fits = |side: &&Source| match &side.op {
        Op::Const(value) => !model[sort].name.text.is_empty() && (min..=max).contains(&value.int()),
        _ => model.same(side.sort, sort),
    };
    let in_sort = |side: &Source| match &side.op {
        Op::Const(value) => body.constant(value, sort),
        _ => body.value(side),
    };
    sides.iter().all(fits).then(|| sides.map(in_sort))
}

/// `x >= a and x <= b`, as a range.
fn range_test(body: &mut Body<'_>, low: &Source, high: &Source) -> Option<Expr> {
    let model = body.model;
    let dots = match (&low.op, &high.op) {
        (Op::Compare(Comparison::Ge), Op::Compare(Comparison::Le)) => Binary::RangeInclusive,
        (Op::Compare(Comparison::Ge), Op::Compare(Comparison::Lt)) => Binary::Range,
        _ => return None,
    };
    let ([subject, min], [again, max]) = (&low.args[..], &high.args[..]) else {
        return None;
    };
    let is_simple = matches!(subject.op, Op::Variable(_) | Op::Subject) && subject.op == again.op;
    let is_narrow = [subject, min, max]
        .iter()
        .all(|part| !model.is_wide(part.sort));
    let (least, most) = model.constant(min).zip(model.constant(max))?;
    if !is_simple || !is_narrow || model.list(subject.sort).is_some() || least > most {
        return None;
    }
    let is_character = matches!(model.kind(subject.sort), Kind::Character);
    let class = (is_character && dots == Binary::RangeInclusive).then(|| ascii_class(least, most));
    let subject = body.working(subject);
    if let Some(test) = class.flatten() {
        return Some(subject.method(test, []));
    }
    let range = body.working(min).binary(dots, body.working(max));
    Some(range.method("contains", [subject.borrowed()]))
}

/// The method of `char` that says the same as a range.
fn ascii_class(min: &Value, max: &Value) -> Option<&'static str> {
    match (min.character(), max.character()) {
        ('0', '9') => Some("is_ascii_digit"),
        ('a', 'z') => Some("is_ascii_lowercase"),
        ('A', 'Z') => Some("is_ascii_uppercase"),
        _ => None,
    }
}

/// `not`, `and`, `or` and `xor`.
pub fn connective(body: &mut Body<'_>, source: &Source) -> Expr {
    let args = &source.args;
    if source.op == Op::Not {
        return body.plain(&args[0]).negated();
    } else if source.op == Op::And
        && let Some(range) = range_test(body, &args[0], &args[1])
    {
        return range;
    }
    let left = body.plain(&args[0]);
    let right = body.plain(&args[1]);
    // SDL evaluates both sides, which shows only if the second can fault.
    match &source.op {
        Op::And if !right.can_fault() => left.and(right),
        Op::Or if !right.can_fault() => left.or(right),
        op => left.binary(bit_operator(op), right),
    }
}

pub fn conditional(body: &mut Body<'_>, source: &Source) -> Expr {
    let [condition, yes, no] = [0, 1, 2].map(|position| &source.args[position]);
    let truths = [yes, no].map(|branch| match &branch.op {
        Op::Const(value) if source.sort == SortId::BOOLEAN => Some(value.is_true()),
        _ => None,
    });
    if truths[1] == Some(false)
        && let Some(range) = range_test(body, condition, yes)
    {
        return range;
    }
    let test = body.plain(condition);
    match truths {
        [Some(true), Some(false)] => test,
        [Some(false), Some(true)] => test.negated(),
        [Some(true), None] => test.or(body.plain(no)),
        [None, Some(false)] => test.and(body.plain(yes)),
        _ => Expr::if_else(test, body.typed_value(yes), body.value(no)),
    }
}
