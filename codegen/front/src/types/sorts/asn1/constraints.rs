//! ASN.1's constraints, as sets of values.

use super::{Closure, Typed, objects, recursion, sort_of};
use crate::data::ranges::{self, EVERYTHING};
use crate::data::*;
use crate::source::Span;
use crate::syntax::ast::asn1::{self, Bound, ConstraintForm, Presence};
use crate::syntax::ast::{Form, Relation, View};
use crate::types::context::Context;
use crate::types::expression::field;
use crate::types::sorts::constraint::{Constraint, as_sizes, compared};
use crate::types::sorts::restrict::restrict;

pub(super) fn constrained(
    cx: &mut Context<'_, '_>,
    mut typed: Typed,
    written: asn1::Constraint<'_>,
) -> Typed {
    let parent = typed.sort;
    if is_unchecked(cx, written, parent) {
        return typed;
    }
    let is_size = matches!(written.innermost().form(), ConstraintForm::Size(_));
    if cx[parent].is_incomplete && !is_size {
        typed.sort =
            recursion::constrain_later(cx, parent, Some(Closure::of(cx, written)), written.span());
    } else {
        let allowed = constraint(cx, written, parent, false);
        typed.sort = restrict(cx, parent, allowed, written.span(), Origin::Asn1);
    }
    super::note_subtype(cx, typed.sort, parent);
    if cx.options.has_encodings && typed.sort != SortId::UNKNOWN {
        super::visible::narrow(cx, &mut typed.encoding.form, written, parent);
    }
    typed
}

/// Whether it says what we do not check: a comment, a table, or what an encoding holds.
fn is_unchecked(cx: &Context<'_, '_>, written: asn1::Constraint<'_>, sort: SortId) -> bool {
    match written.innermost().form() {
        ConstraintForm::UserDefined | ConstraintForm::Contents(..) => true,
        _ if cx.asn1.open_types.contains(&cx.plain(sort)) && is_type(written.innermost()) => true,
        _ => written
            .table()
            .is_some_and(|braces| objects::is_object_set(cx, braces)),
    }
}

fn is_type(written: asn1::Constraint<'_>) -> bool {
    written
        .as_setting()
        .and_then(asn1::Setting::as_type)
        .is_some()
}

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
    if is_unchecked(cx, written, sort) {
        return Constraint::All(Vec::new());
    }
    let whole = Expr::subject(cx.plain(sort), span);
    let is_value_set = asn1::Braces::cast(written.node()).is_some();
    if is_value_set && let Some(allowed) = numbers_in_alternative(cx, written, &whole) {
        return allowed;
    }
    let mut converted = |parts: Vec<asn1::Constraint<'_>>| -> Vec<Constraint> {
        let parts = parts.into_iter();
        parts
            .map(|part| constraint(cx, part, sort, is_alphabet))
            .collect()
    };
    match written.form() {
        ConstraintForm::Union(parts) if parts.is_empty() => Constraint::All(Vec::new()),
        ConstraintForm::Union(parts) => Constraint::either(converted(parts), cx, &whole),
        ConstraintForm::Intersection(parts) => Constraint::both(converted(parts)),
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
        ConstraintForm::Components(..) if matches!(cx.kind(sort), Kind::Real) => {
            cx.log.lenient(
                span,
                "sdlgen does not check the mantissa, base or exponent of a REAL",
            );
            Constraint::All(Vec::new())
        }
        ConstraintForm::Components(presences, is_partial) => {
            let tests = on_fields(cx, &presences, is_partial, &whole);
            Constraint::All(tests.into_iter().map(Constraint::Test).collect())
        }
        ConstraintForm::Value(value) => match value.as_text().filter(|_| is_alphabet) {
            Some(text) => Constraint::Values(ranges::of(
                text.value().chars().map(|character| character as i128),
            )),
            None => compared(cx, Relation::Eq, value, sort),
        },
        ConstraintForm::Malformed => {
            let message = match written.node().text() {
                "MIN" | "MAX" => "MIN and MAX can only end a range",
                _ => "expected a value, a range or a type",
            };
            Constraint::Test(cx.refuse(span, message))
        }
        ConstraintForm::Range(low, high) => range(cx, low, high, sort),
        ConstraintForm::Included(ty) => {
            let included = sort_of(cx, ty, &Named::new("included", span)).sort;
            match is_alphabet && cx.is_text(included) {
                true => characters_of(cx, included, span),
                false => values_of(cx, included, sort, span),
            }
        }
        ConstraintForm::Pattern(word) => {
            cx.log
                .lenient(span, format!("sdlgen does not check a {word} constraint"));
            Constraint::All(Vec::new())
        }
        ConstraintForm::UserDefined | ConstraintForm::Contents(..) => Constraint::All(Vec::new()),
    }
}

/// `{ a : 1 | a : 2 }` as ranges, since a value set may list hundreds of numbers.
fn numbers_in_alternative(
    cx: &mut Context<'_, '_>,
    written: asn1::Constraint<'_>,
    whole: &Expr,
) -> Option<Constraint> {
    let ConstraintForm::Union(parts) = written.innermost().form() else {
        return None;
    };
    let pick = |part: asn1::Constraint<'_>| match part.form() {
        ConstraintForm::Value(value) if let Form::Pick(name, _) = value.form() => {
            Some(name.symbol())
        }
        _ => None,
    };
    let symbol = pick(*parts.first()?)?;
    let fields = cx.fields(whole.sort);
    let position = fields.iter().position(|field| field.symbol == symbol)?;
    let sort = fields[position].sort;
    if !cx.is_integer(sort) || !parts.iter().all(|part| pick(*part) == Some(symbol)) {
        return None;
    }
    let mut numbers = Vec::new();
    for part in parts {
        let value =
            crate::types::expression::constant(cx, part.as_setting()?.as_value()?, whole.sort);
        if let Some(Value::Choice(_, number)) = value {
            numbers.push(number.int());
        }
    }
    let held = Expr::new(Op::Field(position), vec![whole.clone()], sort, whole.span);
    let is_held = Expr::test(Op::Has(position), vec![whole.clone()], whole.span);
    Some(Constraint::Test(is_held.and(ranges::test(
        cx,
        &ranges::of(numbers),
        &held,
    ))))
}

/// In `FROM (Type)`, the characters that a string of that type can have.
fn characters_of(cx: &Context<'_, '_>, text: SortId, span: Span) -> Constraint {
    let mut allowed = Expr::truth(true, span);
    let mut pending = Vec::from_iter(cx.rule(text));
    while let Some(part) = pending.pop() {
        match part.op {
            Op::All => allowed = allowed.and(part.args[1].clone()),
            Op::If if part.args[2].op == Op::Const(false.into()) => pending.extend(&part.args[..2]),
            _ => {}
        }
    }
    Constraint::Test(allowed)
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
    let expr = allowed.test(cx, &Expr::subject(list.element, span));
    Constraint::Test(Expr::test(Op::All, vec![whole, expr], span))
}

fn values_of(cx: &mut Context<'_, '_>, included: SortId, sort: SortId, span: Span) -> Constraint {
    if !cx.fits(included, sort) {
        let message = format!(
            "{} is not a subtype of {}",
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
    if let Some(rule) = cx.rule(included) {
        let numbers = cx
            .is_integer(included)
            .then(|| ranges::meeting(rule))
            .flatten();
        parts.push(numbers.map_or_else(|| Constraint::Test(rule.clone()), Constraint::Values));
    }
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

/// A string whose characters all lie in these ranges.
pub(super) fn with_alphabet(
    cx: &mut Context<'_, '_>,
    text: SortId,
    alphabet: &[Bounds],
    span: Span,
) -> SortId {
    let expr = ranges::test(cx, alphabet, &Expr::subject(SortId::CHARACTER, span));
    let all = Expr::test(Op::All, vec![Expr::subject(text, span), expr], span);
    restrict(cx, text, Constraint::Test(all), span, Origin::Asn1)
}
