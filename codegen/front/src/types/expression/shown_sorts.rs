//! The sort that a value's form shows, without typing it.

use super::name::{any_literal, literal_of};
use super::overloads::sort_of_call;
use crate::data::{Kind, SortId};
use crate::resolve::Space;
use crate::symbol::Word;
use crate::syntax::ast::{Expression, Form, Infix, Name, Prefix, Slot, View};
use crate::types::context::{Context, Entity};

/// Whether a value that takes its sort from where it stands can be one of this sort.
pub(super) fn has_form_of(cx: &Context<'_, '_>, value: Expression<'_>, sort: SortId) -> bool {
    let fields = cx.fields(sort);
    let is_field = |name: Name<'_>| fields.iter().any(|field| field.symbol == name.symbol());
    match (value.form(), cx.kind(sort)) {
        (_, Kind::Unknown) => true,
        (Form::Pick(alternative, _), Kind::Choice(_)) => is_field(alternative),
        (Form::Aggregate(aggregate), Kind::Struct(_)) if cx.sparse(sort).is_none() => {
            let items = aggregate.items();
            let named = items.iter().filter(|item| item.has_name());
            let mut names = named.filter_map(|item| Some(item.named()?.0));
            items.len() <= fields.len().max(1) && names.all(is_field)
        }
        (Form::Aggregate(aggregate), Kind::Real | Kind::Null) => !aggregate.is_tuple(),
        (Form::Aggregate(_), _) => cx.element(sort).is_some() || cx.sparse(sort).is_some(),
        (Form::Pick(..), _) => false,
        _ => true,
    }
}

/// `None` if the value may be of any sort, as far as its form tells.
pub(super) fn shown_sort(
    cx: &mut Context<'_, '_>,
    value: Expression<'_>,
    wanted: SortId,
) -> Option<SortId> {
    match value.form() {
        Form::Number(digits) if digits.contains(['.', 'e', 'E']) => Some(SortId::REAL),
        Form::Number(_) => Some(SortId::INTEGER),
        Form::String(text)
            if let Some(name) = text.as_name()
                && cx.names.is_name(cx.here.unit, name) =>
        {
            sort_of_name(cx, name, wanted)
        }
        Form::String(_) => match cx.kind(wanted) {
            Kind::Character | Kind::List(_) => None,
            _ => Some(SortId::CHARACTER),
        },
        Form::Name(name) => sort_of_name(cx, name, wanted),
        Form::Call(name) => sort_of_call(cx, name, &[]),
        Form::Selection(whole, name) => {
            let whole = shown_sort(cx, whole, SortId::UNKNOWN)?;
            sort_of_field(cx, whole, name)
        }
        Form::Application(head, slots) => sort_of_application(cx, head, &slots, wanted),
        Form::Prefix(_, operand) => shown_sort(cx, operand, wanted),
        Form::Infix(Infix::Compare(_) | Infix::In | Infix::AndThen | Infix::OrElse, ..) => {
            Some(SortId::BOOLEAN)
        }
        Form::Infix(Infix::Concat, left, right) => {
            let sides = [left, right].map(|side| shown_sort(cx, side, wanted));
            sides
                .into_iter()
                .flatten()
                .find(|sort| cx.list(*sort).is_some())
        }
        Form::Conditional([_, left, right]) | Form::Infix(_, left, right) => {
            let [left_sort, right_sort] = [left, right].map(|side| shown_sort(cx, side, wanted));
            let (left_sort, right_sort) = left_sort.zip(right_sort)?;
            let is_timed = matches!(cx.kind(left_sort), Kind::Time | Kind::Duration);
            let declared = if is_numeral(left) {
                right_sort
            } else {
                left_sort
            };
            (cx.fits(left_sort, right_sort) && !is_timed).then_some(declared)
        }
        _ => None,
    }
}

fn sort_of_application(
    cx: &mut Context<'_, '_>,
    head: Expression<'_>,
    slots: &[Slot<'_>],
    wanted: SortId,
) -> Option<SortId> {
    let name = match head.form() {
        Form::Call(name) => return sort_of_call(cx, name, slots),
        _ => head
            .as_title()
            .filter(|name| cx.find(*name, Space::Value).is_none()),
    };
    let Some(name) = name else {
        let whole = shown_sort(cx, head, SortId::UNKNOWN)?;
        let whole = cx.unslotted(whole);
        let item = cx
            .element(whole)
            .or(cx.sparse(whole).map(|array| array.item));
        return match slots {
            [only] => item.or_else(|| sort_of_field(cx, whole, only.value()?.as_title()?)),
            _ => item.and(Some(whole)),
        };
    };
    if cx.find(name, Space::Procedure).is_some() {
        return sort_of_call(cx, name, slots);
    }
    let mut operand = |position: usize| shown_sort(cx, slots.get(position)?.value()?, wanted);
    match name.word()? {
        Word::Length | Word::Num | Word::Fix => Some(SortId::INTEGER),
        Word::Float | Word::Sin | Word::Cos | Word::Sqrt => Some(SortId::REAL),
        Word::Ceil | Word::Floor | Word::Round | Word::Trunc => Some(SortId::REAL),
        Word::Active | Word::Exist => Some(SortId::BOOLEAN),
        Word::Abs | Word::Power | Word::ShiftLeft | Word::ShiftRight => operand(0),
        Word::Substring | Word::Append => operand(0),
        Word::Incl | Word::Del => operand(1),
        Word::First | Word::Last => operand(0).and_then(|whole| cx.element(whole)),
        _ => None,
    }
}

fn sort_of_field(cx: &Context<'_, '_>, whole: SortId, name: Name<'_>) -> Option<SortId> {
    let mut fields = cx.fields(cx.unslotted(whole)).iter();
    Some(fields.find(|field| field.symbol == name.symbol())?.sort)
}

fn sort_of_name(cx: &mut Context<'_, '_>, name: Name<'_>, wanted: SortId) -> Option<SortId> {
    let span = name.span();
    if name.is(Word::True) || name.is(Word::False) {
        return Some(SortId::BOOLEAN);
    }
    let is_literal = literal_of(cx, wanted, name, span).is_some();
    let is_usable = |id: &_| !is_literal || !matches!(cx.known(*id), Some(Entity::Open));
    let declared = cx.find(name, Space::Value).filter(is_usable);
    match declared.map(|id| cx.entity(id, span)) {
        Some(Entity::Value(value)) => Some(value.sort),
        Some(_) => None,
        None if is_literal => Some(wanted),
        None => match any_literal(cx, name, Some(wanted), span) {
            Some(literal) => Some(literal.sort),
            None => sort_of_call(cx, name, &[]).or_else(|| sort_of_keyword(name)),
        },
    }
}

fn sort_of_keyword(name: Name<'_>) -> Option<SortId> {
    match name.word()? {
        Word::Now => Some(SortId::TIME),
        Word::Own | Word::Sender | Word::Parent | Word::Offspring => Some(SortId::PID),
        _ => None,
    }
}

/// Whether a value is made of numbers alone, so that it can stand for a real or a time.
pub(super) fn is_numeral(value: Expression<'_>) -> bool {
    match value.form() {
        Form::Number(_) => true,
        Form::Prefix(Prefix::Minus, operand) => is_numeral(operand),
        Form::Infix(Infix::Plus | Infix::Minus | Infix::Times | Infix::Divide, left, right) => {
            is_numeral(left) && is_numeral(right)
        }
        _ => false,
    }
}
