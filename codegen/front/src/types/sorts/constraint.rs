//! Sets of values, as a syntype's `constants`, a decision's answer or an ASN.1 constraint gives them.

use crate::data::ranges::{self, intersection, joined, normalised};
use crate::data::*;
use crate::source::Span;
use crate::syntax::ast::{Condition, ConditionForm, Conditions, Expression, Relation, View};
use crate::types::context::Context;
use crate::types::expression::{compare, pick, typed};

pub(in crate::types) enum Constraint {
    Values(Vec<Bounds>),
    Sizes(Vec<Bounds>),
    /// A condition on `Op::Subject`.
    Test(Expr),
    All(Vec<Constraint>),
}

impl Constraint {
    pub fn values(&self) -> Option<&[Bounds]> {
        match self {
            Self::Values(values) => Some(values),
            _ => None,
        }
    }

    fn sizes(&self) -> Option<&[Bounds]> {
        match self {
            Self::Sizes(sizes) => Some(sizes),
            _ => None,
        }
    }

    pub fn both(parts: Vec<Self>) -> Self {
        let both = |a: Self, b: Self| match (a, b) {
            (Self::Values(a), Self::Values(b)) => Self::Values(intersection(&a, &b)),
            (Self::Sizes(a), Self::Sizes(b)) => Self::Sizes(intersection(&a, &b)),
            (Self::All(mut all), next) | (next, Self::All(mut all)) => {
                all.push(next);
                Self::All(all)
            }
            (a, b) => Self::All(vec![a, b]),
        };
        parts
            .into_iter()
            .reduce(both)
            .unwrap_or(Self::All(Vec::new()))
    }

    pub fn either(mut parts: Vec<Self>, data: &Data, subject: &Expr) -> Self {
        let union = |pick: fn(&Self) -> Option<&[Bounds]>| {
            let all: Option<Vec<&[Bounds]>> = parts.iter().map(pick).collect();
            all.map(|all| normalised(all.concat()))
        };
        if let Some(values) = union(Self::values) {
            Self::Values(values)
        } else if let Some(sizes) = union(Self::sizes) {
            Self::Sizes(sizes)
        } else if parts.len() == 1 {
            parts.remove(0)
        } else {
            let tests = parts.iter().map(|part| part.test(data, subject)).collect();
            Self::Test(joined(tests, Expr::or, Expr::truth(false, subject.span)))
        }
    }

    /// The constraint as a condition on an expression.
    pub fn test(&self, data: &Data, subject: &Expr) -> Expr {
        let span = subject.span;
        match self {
            Self::Values(values) => ranges::test(data, values, subject),
            Self::Sizes(sizes) => {
                let length = Expr::new(Op::Length, vec![subject.clone()], SortId::INTEGER, span);
                ranges::test_within(data, sizes, &length, (0, INTEGER_BOUNDS.1))
            }
            Self::Test(test) => test.about(subject),
            Self::All(parts) => {
                let tests = parts.iter().map(|part| part.test(data, subject)).collect();
                joined(tests, Expr::and, Expr::truth(true, span))
            }
        }
    }
}

/// The values that meet any of the conditions.
pub(in crate::types) fn of_conditions(
    cx: &mut Context<'_, '_>,
    conditions: Conditions<'_>,
    sort: SortId,
) -> Constraint {
    let span = conditions.span();
    let measured = if conditions.is_size() {
        SortId::INTEGER
    } else {
        sort
    };
    let parts = conditions
        .each()
        .map(|condition| of_condition(cx, condition, measured))
        .collect();
    let any = Constraint::either(parts, cx, &Expr::subject(cx.plain(measured), span));
    match conditions.is_size() {
        true => as_sizes(cx, any, sort, span),
        false => any,
    }
}

pub(super) fn as_sizes(
    cx: &mut Context<'_, '_>,
    sizes: Constraint,
    sort: SortId,
    span: Span,
) -> Constraint {
    match (sizes, cx.kind(sort)) {
        (Constraint::Values(sizes), Kind::List(_)) => return Constraint::Sizes(sizes),
        (_, Kind::Unknown) => {}
        (Constraint::Values(_), _) => {
            let message = format!(
                "only a string has a size, and {} is not a string",
                cx.describe(sort)
            );
            cx.error(span, message);
        }
        (Constraint::Test(test), _) if test.any(&Expr::is_unknown) => {}
        _ => _ = cx.error(span, "a size must be a constant"),
    }
    Constraint::Test(Expr::unknown(span))
}

fn of_condition(cx: &mut Context<'_, '_>, condition: Condition<'_>, sort: SortId) -> Constraint {
    match condition.form() {
        ConditionForm::Size(sizes) => of_conditions(cx, sizes, sort),
        ConditionForm::Value(value) => compared(cx, Relation::Eq, value, sort),
        ConditionForm::Compared(relation, value) => compared(cx, relation, value, sort),
        ConditionForm::Range(low, high) => match (cx.kind(sort), low.as_title()) {
            (Kind::Choice(_), Some(alternative)) => {
                let value = pick(cx, alternative, high, Some(sort), condition.span());
                related_to(cx, Relation::Eq, value, sort)
            }
            _ => {
                let above = compared(cx, Relation::Ge, low, sort);
                let below = compared(cx, Relation::Le, high, sort);
                Constraint::both(vec![above, below])
            }
        },
    }
}

/// The values that stand in this relation to a bound.
pub(super) fn compared(
    cx: &mut Context<'_, '_>,
    relation: Relation,
    written: Expression<'_>,
    sort: SortId,
) -> Constraint {
    let mut bound = typed(cx, written, Some(cx.plain(sort)));
    bound.span = written.span();
    related_to(cx, relation, bound, sort)
}

fn related_to(
    cx: &mut Context<'_, '_>,
    relation: Relation,
    bound: Expr,
    sort: SortId,
) -> Constraint {
    let span = bound.span;
    let is_countable = cx.bounds(sort).is_some() && cx.bounds(bound.sort).is_some();
    let number = cx.constant(&bound).map(Value::int).filter(|_| is_countable);
    let subject = Expr::subject(cx.plain(sort), span);
    let test = compare(cx, relation, subject, bound, span);
    let Some(number) = number.filter(|_| !test.is_unknown()) else {
        return Constraint::Test(test);
    };
    let below = (i128::MIN, number.saturating_sub(1));
    let above = (number.saturating_add(1), i128::MAX);
    Constraint::Values(match relation {
        Relation::Lt => vec![below],
        Relation::Le => vec![(i128::MIN, number)],
        Relation::Gt => vec![above],
        Relation::Ge => vec![(number, i128::MAX)],
        Relation::Ne => vec![below, above],
        Relation::Eq => vec![(number, number)],
    })
}
