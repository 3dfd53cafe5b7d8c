//! ASN.1's constraints, as sets of values.

use super::constraint::{Constraint, as_sizes, compared};
use super::restrict::restrict;
use crate::data::ranges::{self, EVERYTHING};
use crate::data::*;
use crate::source::Span;
use crate::syntax::ast::asn1::{self, Bound, ConstraintForm, Presence};
use crate::syntax::ast::{Relation, View};
use crate::types::context::Context;
use crate::types::expression::field;

/// With `is_alphabet` the constraint is on one character, and a string stands for any of its own.
pub(super) fn constraint(
    cx: &mut Context<'_, '_>,
    written: asn1::Constraint<'_>,
    sort: SortId,
    is_alphabet: bool,
) -> Constraint {
    let span = written.span();
    if sort == SortId::UNKNOWN {
        return Constraint::Test(Expr::unknown(span));
    }
    let whole = Expr::subject(cx.plain(sort), span);
    let mut each = |parts: Vec<asn1::Constraint<'_>>| -> Vec<Constraint> {
        let parts = parts.into_iter();
        parts
            .map(|part| constraint(cx, part, sort, is_alphabet))
            .collect()
    };
    match written.form() {
        ConstraintForm::Union(parts) if parts.is_empty() => Constraint::All(Vec::new()),
        ConstraintForm::Union(parts) => Constraint::either(each(parts), cx, &whole),
        ConstraintForm::Intersection(parts) => Constraint::both(each(parts)),
        ConstraintForm::Except(part) => match constraint(cx, part, sort, is_alphabet) {
            Constraint::Values(values) => Constraint::Values(ranges::complement(&values)),
            other => Constraint::Test(other.test(cx, &whole).negated()),
        },
        ConstraintForm::Size(sizes) => {
            let sizes = constraint(cx, sizes, SortId::INTEGER, false);
            as_sizes(cx, sizes, sort, span)
        }
        ConstraintForm::Alphabet(characters) => on_items(cx, characters, whole, true),
        ConstraintForm::Items(items) => on_items(cx, items, whole, false),
        ConstraintForm::Components(presences, is_partial) => {
            let tests = on_fields(cx, &presences, is_partial, &whole);
            Constraint::All(tests.into_iter().map(Constraint::Test).collect())
        }
        ConstraintForm::Value(Some(value)) => match value.as_text().filter(|_| is_alphabet) {
            Some(text) => {
                Constraint::Values(ranges::of(text.value().chars().map(|each| each as i128)))
            }
            None => compared(cx, Relation::Eq, value, sort),
        },
        ConstraintForm::Value(None) => {
            Constraint::Test(cx.refuse(span, "MIN and MAX can only end a range"))
        }
        ConstraintForm::Range(low, high) => range(cx, low, high, sort),
        ConstraintForm::Included(ty) => {
            let included = super::asn1::sort_of(cx, ty, &Named::new("included", span));
            values_of(cx, included, sort, span)
        }
        ConstraintForm::Containing(_) => {
            Constraint::Test(cx.refuse(span, "CONTAINING must be the whole of its constraint"))
        }
    }
}

fn on_items(
    cx: &mut Context<'_, '_>,
    written: asn1::Constraint<'_>,
    whole: Expr,
    is_alphabet: bool,
) -> Constraint {
    let span = whole.span;
    let Some(list) = cx.list(whole.sort) else {
        return Constraint::Test(
            cx.refuse(span, "this constraint needs a string or a SEQUENCE OF"),
        );
    };
    let allowed = constraint(cx, written, list.element, is_alphabet);
    let each = allowed.test(cx, &Expr::subject(list.element, span));
    Constraint::Test(Expr::test(Op::All, vec![whole, each], span))
}

fn values_of(cx: &mut Context<'_, '_>, included: SortId, sort: SortId, span: Span) -> Constraint {
    if !cx.fits(included, sort) {
        let message = format!(
            "{} is no subtype of {}",
            cx.describe(included),
            cx.describe(sort)
        );
        return Constraint::Test(cx.refuse(span, message));
    }
    let mut parts = match cx.kind(included) {
        Kind::Integer(bounds) => vec![Constraint::Values(vec![*bounds])],
        Kind::List(list) => vec![Constraint::Sizes(vec![(
            list.min as i128,
            list.capacity as i128,
        )])],
        _ => Vec::new(),
    };
    parts.extend(cx.rule(included).cloned().map(Constraint::Test));
    Constraint::both(parts)
}

fn range(
    cx: &mut Context<'_, '_>,
    low: Option<Bound<'_>>,
    high: Option<Bound<'_>>,
    sort: SortId,
) -> Constraint {
    let mut ends = Vec::new();
    if cx.bounds(sort).is_some() {
        ends.push(Constraint::Values(vec![EVERYTHING]));
    }
    for (end, closed, open) in [
        (low, Relation::Ge, Relation::Gt),
        (high, Relation::Le, Relation::Lt),
    ] {
        if let Some(end) = end {
            let relation = if end.is_excluded { open } else { closed };
            ends.push(compared(cx, relation, end.value, sort));
        }
    }
    Constraint::both(ends)
}

fn on_fields(
    cx: &mut Context<'_, '_>,
    presences: &[Presence<'_>],
    is_partial: bool,
    whole: &Expr,
) -> Vec<Expr> {
    let fields = cx.fields(whole.sort).to_vec();
    let span = whole.span;
    let is_choice = matches!(cx.kind(whole.sort), Kind::Choice(_));
    let may_lack = |position: &usize| is_choice || fields[*position].is_optional;
    let has = |position: usize| match may_lack(&position) {
        true => Expr::test(Op::Has(position), vec![whole.clone()], span),
        false => Expr::truth(true, span),
    };
    let mut tests = Vec::new();
    let mut listed = Vec::new();
    for presence in presences {
        let Some(position) = field(cx, whole.sort, presence.name()) else {
            return vec![Expr::unknown(span)];
        };
        listed.push(position);
        if let Some(written) = presence.constraint() {
            let sort = fields[position].sort;
            let allowed = constraint(cx, written, sort, false);
            let part = Expr::new(Op::Field(position), vec![whole.clone()], sort, span);
            let test = allowed.test(cx, &Expr::subject(sort, span)).about(&part);
            tests.push(match may_lack(&position) {
                true => has(position).negated().or(test),
                false => test,
            });
        }
        match presence.demand() {
            Some(true) => tests.push(has(position)),
            Some(false) => tests.push(has(position).negated()),
            None => {}
        }
    }
    // Without `...`, what is not listed is absent.
    let left_out = (0..fields.len()).filter(|position| !is_partial && !listed.contains(position));
    tests.extend(
        left_out
            .filter(may_lack)
            .map(|position| has(position).negated()),
    );
    tests
}

/// A string type with the characters that X.680 allows it.
pub(super) fn with_alphabet(
    cx: &mut Context<'_, '_>,
    text: SortId,
    name: &str,
    span: Span,
) -> SortId {
    let alphabet: &[(u8, u8)] = match name {
        "NumericString" => &[(b' ', b' '), (b'0', b'9')],
        "PrintableString" => &[
            (b' ', b' '),
            (b'\'', b')'),
            (b'+', b':'),
            (b'=', b'='),
            (b'?', b'?'),
            (b'A', b'Z'),
            (b'a', b'z'),
        ],
        "IA5String" => &[(0, 127)],
        _ => &[(b' ', b'~')],
    };
    let widened = |(min, max): &(u8, u8)| (i128::from(*min), i128::from(*max));
    let alphabet: Vec<Bounds> = alphabet.iter().map(widened).collect();
    let each = ranges::test(cx, &alphabet, &Expr::subject(SortId::CHARACTER, span));
    let all = Expr::test(Op::All, vec![Expr::subject(text, span), each], span);
    restrict(cx, text, Constraint::Test(all), span, Origin::Asn1)
}
