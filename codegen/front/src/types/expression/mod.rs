//! Type-checks expressions. The hint is the sort that the context expects, from which literals and aggregates
//! take theirs.

mod aggregate;
mod application;
mod builtin;
mod call;
mod comparison;
mod literal;
mod name;
mod operator;
pub(super) mod overloads;
pub(super) mod quoted;
mod shown_sorts;
mod widths;

pub(super) use aggregate::pick;
pub(crate) use aggregate::{field_parts, item_parts};
pub(super) use application::timer;
pub(crate) use application::{actuals, operands};
pub(super) use call::{call, call_of};
pub(super) use comparison::compare;
pub(super) use operator::arithmetic;
pub(super) use widths::integer;

use super::context::Context;
use super::sorts;
use crate::data::*;
use crate::resolve::Space;
use crate::source::Span;
use crate::symbol::{Symbol, Word};
use crate::syntax::ast::{Expression, Form, Infix, Name, View};

pub(crate) fn typed(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
    hint: Option<SortId>,
) -> Expr {
    let hint = hint.map(|sort| cx.unslotted(sort));
    let expr = of_form(cx, written, hint);
    cx.opened(expr)
}

/// The same where no character string can stand, so that what is in quotes is a name.
pub(super) fn place(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
    hint: Option<SortId>,
) -> Expr {
    let Some(name) = written
        .as_text()
        .and_then(|text| quoted::as_variable(cx, text))
    else {
        return typed(cx, written, hint);
    };
    let expr = name::noted_value(
        cx,
        name,
        hint.map(|sort| cx.unslotted(sort)),
        written.span(),
    );
    cx.opened(expr)
}

fn of_form(cx: &mut Context<'_, '_>, written: Expression<'_>, hint: Option<SortId>) -> Expr {
    let span = written.span();
    if cx.names_instances
        && let Some(probe) = cx.probes.get(&span)
    {
        return probe.clone();
    }
    let opaque = hint.filter(|sort| cx.names_instances && matches!(cx.kind(*sort), Kind::Opaque));
    match written.form() {
        Form::Number(digits) if let Some(sort) = opaque => literal::token(cx, digits, sort, span),
        Form::Number(digits) => literal::number(cx, digits, hint, span),
        Form::String(text) => quoted::name_or_string(cx, text, hint, span),
        Form::Bits(quoted) => literal::bits(cx, quoted, hint, span),
        Form::Name(name) => name::noted_value(cx, name, hint, span),
        Form::Call(name) => call::for_value(cx, name, &[], hint, span),
        Form::Application(head, slots) => application::apply(cx, head, &slots, hint, span),
        Form::Selection(whole, name) => {
            let whole = place(cx, whole, None);
            select(cx, whole, name, span)
        }
        Form::Aggregate(aggregate) => aggregate::build(cx, aggregate, hint, span),
        Form::Pick(alternative, value) => pick(cx, alternative, value, hint, span),
        Form::Conditional(parts) => conditional(cx, parts, hint, span),
        Form::Prefix(prefix, operand) => operator::prefixed(cx, prefix, operand, hint, span),
        Form::Infix(infix, left, right) => {
            operator::infixed(cx, written, infix, [left, right], hint)
        }
        Form::Derived(reference) => sorts::asn1::derived_value(cx, reference),
        Form::Wildcard => cx.refuse(
            span,
            "`*` stands for any value only in what a scenario expects",
        ),
    }
}

/// An expression as a value of this sort.
pub(crate) fn value(cx: &mut Context<'_, '_>, written: Expression<'_>, sort: SortId) -> Expr {
    let mut expr = typed(cx, written, Some(sort));
    let wanted = cx.unslotted(sort);
    if cx.is_convertible(expr.sort, wanted) {
        expr = cx.converted(expr, wanted, written.span());
    }
    cx.coerce(expr, sort)
}

pub(crate) fn constant(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
    sort: SortId,
) -> Option<Value> {
    let expr = value(cx, written, sort);
    require_constant(cx, &expr)
}

pub(crate) fn require_constant(cx: &mut Context<'_, '_>, expr: &Expr) -> Option<Value> {
    let value = cx.constant(expr).cloned();
    if value.is_none() && !expr.is_unknown() {
        cx.error(expr.span, "this must be a constant");
    }
    value
}

/// Whether a condition is constant and has this value.
pub(super) fn is_always(cx: &Context<'_, '_>, condition: &Expr, truth: bool) -> bool {
    cx.constant(condition)
        .is_some_and(|value| value.is_true() == truth)
}

/// Members from ASN.1 may differ only in letter case. Then the one with the exact spelling is chosen.
fn position_of<'m>(
    name: Name<'_>,
    members: impl Iterator<Item = (&'m Named, Symbol)>,
) -> Option<usize> {
    let namesakes = members
        .enumerate()
        .filter(|(_, (_, symbol))| *symbol == name.symbol());
    let best = namesakes.min_by_key(|(_, (declared, _))| declared.text != name.text());
    best.map(|(position, _)| position)
}

/// The position of a field or an alternative.
pub(crate) fn field(cx: &mut Context<'_, '_>, sort: SortId, name: Name<'_>) -> Option<usize> {
    let fields = cx.fields(sort).iter();
    let found = position_of(name, fields.map(|field| (&field.name, field.symbol)));
    match found.map(|position| cx.fields(sort)[position].name.span) {
        Some(declared) => cx.log.note_meaning(name.span(), declared),
        None => report_no_field(cx, sort, &name.text(), name.span()),
    }
    found
}

fn report_no_field(cx: &mut Context<'_, '_>, sort: SortId, name: &str, span: Span) {
    if sort != SortId::UNKNOWN {
        let fields = cx.fields(sort).iter();
        let known: Vec<Named> = fields.map(|field| field.name.clone()).collect();
        cx.log.note_choices(span, known.iter().cloned());
        let message = format!("{} has no field `{name}`", cx.describe(sort));
        cx.error(span, message)
            .suggest(name, known.iter().map(|name| name.text.as_str()));
    }
}

fn select(cx: &mut Context<'_, '_>, whole: Expr, name: Name<'_>, span: Span) -> Expr {
    let is_own = |field: &Field| field.symbol == name.symbol();
    let is_choice = matches!(cx.kind(whole.sort), Kind::Choice(_));
    if is_choice && name.is(Word::Present) && !cx.fields(whole.sort).iter().any(is_own) {
        let selection = sorts::selection(cx, whole.sort);
        return cx.make(Op::Tag, vec![whole], selection, span);
    }
    let Some(position) = field(cx, whole.sort, name) else {
        return Expr::unknown(span);
    };
    let sort = cx.fields(whole.sort)[position].sort;
    cx.make(Op::Field(position), vec![whole], sort, span)
}

fn conditional(
    cx: &mut Context<'_, '_>,
    [condition, yes, no]: [Expression<'_>; 3],
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let condition = value(cx, condition, SortId::BOOLEAN);
    let is_dead = [false, true].map(|truth| is_always(cx, &condition, truth));
    let arm = |cx: &mut Context<'_, '_>, side: usize, hint: Option<SortId>| {
        cx.unless_dead(is_dead[side], |cx| typed(cx, [yes, no][side], hint))
    };
    let [yes, no] = match hint {
        Some(_) => [arm(cx, 0, hint), arm(cx, 1, hint)],
        None => pair_by(cx, [yes, no], None, arm),
    };
    let sort = widths::common(cx, &yes, &no, span);
    let yes = cx.unless_dead(is_dead[0], |cx| cx.coerce(yes, sort));
    let no = cx.unless_dead(is_dead[1], |cx| cx.coerce(no, sort));
    cx.make(Op::If, vec![condition, yes, no], sort, span)
}

/// Whether an expression takes its sort from its context.
fn needs_hint(cx: &Context<'_, '_>, written: Expression<'_>) -> bool {
    use Word::{Mkstring, Now, Offspring, Own, Parent, Sender, Val};
    match written.form() {
        Form::Name(name) => {
            let has_own_sort = matches!(name.word(), Some(Now | Own | Sender | Parent | Offspring));
            let has_own_sort =
                has_own_sort || name.is(Word::State) && cx.find(name, Space::Literal).is_none();
            !has_own_sort && cx.find(name, Space::Value).is_none()
        }
        Form::Application(head, _) => {
            matches!(head.as_name().and_then(Name::word), Some(Mkstring | Val))
        }
        Form::Conditional([_, left, right]) | Form::Infix(Infix::Concat, left, right) => {
            needs_hint(cx, left) && needs_hint(cx, right)
        }
        Form::Prefix(_, operand) => needs_hint(cx, operand),
        Form::String(text) => !quoted::is_value(cx, text),
        Form::Number(_) | Form::Bits(_) | Form::Aggregate(_) | Form::Pick(..) => true,
        Form::Call(_) | Form::Selection(..) | Form::Infix(..) => false,
        Form::Derived(_) | Form::Wildcard => false,
    }
}

/// Two operands, one of which gives the other its hint.
fn pair(
    cx: &mut Context<'_, '_>,
    operands: [Expression<'_>; 2],
    hint: Option<SortId>,
) -> [Expr; 2] {
    pair_by(cx, operands, hint, |cx, side, hint| {
        typed(cx, operands[side], hint)
    })
}

/// The same, with `operand` to type the one at a position.
fn pair_by<'r, 't>(
    cx: &mut Context<'r, 't>,
    operands: [Expression<'_>; 2],
    hint: Option<SortId>,
    operand: impl Fn(&mut Context<'r, 't>, usize, Option<SortId>) -> Expr,
) -> [Expr; 2] {
    let left_needs_hint = needs_hint(cx, operands[0]);
    if left_needs_hint && !needs_hint(cx, operands[1]) {
        let right = operand(cx, 1, hint);
        return [operand(cx, 0, Some(right.sort)), right];
    }
    let left = operand(cx, 0, hint);
    let shared = hint.filter(|_| left_needs_hint).unwrap_or(left.sort);
    let right = operand(cx, 1, Some(shared));
    [left, right]
}
