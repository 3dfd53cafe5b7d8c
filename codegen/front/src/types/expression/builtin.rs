//! The predefined operators. A model's own declaration hides each of them.

use super::aggregate::list_of;
use super::application::{operands, slice, timer};
use super::operator::arithmetic;
use super::widths::{integer, width};
use super::{quoted, report_no_field, typed, value};
use crate::data::*;
use crate::limits;
use crate::log::plural;
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::ast::{Expression, Name, Slot, View};
use crate::types::context::Context;
use crate::types::sorts;

/// With the number of operands; `mkstring` takes any number.
const OPERATORS: [(Word, usize); 30] = [
    (Word::Abs, 1),
    (Word::Active, 1),
    (Word::Append, 2),
    (Word::Ceil, 1),
    (Word::ChoiceToInt, 2),
    (Word::Chr, 1),
    (Word::Cos, 1),
    (Word::Del, 2),
    (Word::Exist, 1),
    (Word::First, 1),
    (Word::Fix, 1),
    (Word::Float, 1),
    (Word::Floor, 1),
    (Word::Incl, 2),
    (Word::Last, 1),
    (Word::Length, 1),
    (Word::Mkstring, 0),
    (Word::Num, 1),
    (Word::Power, 2),
    (Word::Present, 1),
    (Word::Round, 1),
    (Word::ShiftLeft, 2),
    (Word::ShiftRight, 2),
    (Word::Sin, 1),
    (Word::Sqrt, 1),
    (Word::Substring, 3),
    (Word::ToEnum, 2),
    (Word::ToSelector, 2),
    (Word::Trunc, 1),
    (Word::Val, 2),
];

pub(super) fn names() -> Vec<&'static str> {
    OPERATORS.iter().map(|(word, _)| word.text()).collect()
}

/// One use of an operator.
struct Use<'a, 't> {
    /// `Nothing` for `fieldPresent`.
    word: Word,
    name: Name<'t>,
    operands: &'a [Expression<'t>],
    hint: Option<SortId>,
    span: Span,
}

/// The field that a name such as `limitPresent` asks about.
fn asked_field(name: Name<'_>) -> Option<String> {
    let lower = name.text().to_lowercase();
    lower.strip_suffix(Word::Present.text()).map(String::from)
}

/// `None` if there is no such operator.
pub(super) fn apply(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    slots: &[Slot<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Option<Expr> {
    let listed = OPERATORS.into_iter().find(|(word, _)| name.is(*word));
    let (word, count) = listed.or_else(|| asked_field(name).map(|_| (Word::Nothing, 1)))?;
    let Some(operands) = operands(cx, slots) else {
        return Some(Expr::unknown(span));
    };
    let fits = operands.len() == count
        || word == Word::Mkstring
        || word == Word::Val && operands.len() == 1;
    if !fits {
        let message = format!(
            "`{}` takes {}",
            name.text().to_lowercase(),
            plural(count, "operand")
        );
        return Some(cx.refuse(span, message));
    }
    let main = match word {
        Word::Active => {
            let test = timer(cx, operands[0])
                .map(|(timer, args)| Expr::test(Op::Active(timer), args, span));
            return Some(test.unwrap_or(Expr::unknown(span)));
        }
        Word::Mkstring => return Some(mkstring(cx, &operands, hint, span)),
        Word::Incl | Word::Del => typed(cx, operands[1], hint),
        Word::Num
            if operands[0]
                .as_text()
                .is_some_and(|text| quoted::name_meant(cx, text, None).is_none()) =>
        {
            typed(cx, operands[0], Some(SortId::CHARACTER))
        }
        Word::Abs | Word::Power | Word::Substring | Word::Append => typed(cx, operands[0], hint),
        _ => typed(cx, operands[0], None),
    };
    let sort = main.sort;
    let operands = &operands;
    let used = Use {
        word,
        name,
        operands,
        hint,
        span,
    };
    let result = match (word, cx.kind(sort)) {
        (_, Kind::Unknown) => Some(Expr::unknown(span)),
        (Word::Present, Kind::Choice(_)) => on_fields(cx, &used, main),
        (Word::Exist | Word::Present, _) => Some(exists(cx, &used, main)),
        (Word::Power, _) => {
            let exponent = typed(cx, operands[1], None);
            arithmetic(cx, Op::Power, main, exponent, span)
        }
        (_, Kind::List(_) | Kind::Array { .. } | Kind::Set { .. }) => {
            on_collection(cx, &used, main)
        }
        _ if cx.sparse(sort).is_some() => None,
        (_, Kind::Struct(_) | Kind::Choice(_)) => on_fields(cx, &used, main),
        _ => on_scalar(cx, &used, main),
    };
    Some(result.unwrap_or_else(|| {
        let message = format!("`{name}` does not apply to {}", cx.describe(sort));
        cx.refuse(span, message)
    }))
}

fn mkstring(
    cx: &mut Context<'_, '_>,
    operands: &[Expression<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    let wanted = hint.and_then(|hint| cx.list(hint));
    let faulty = hint.filter(|hint| *hint == SortId::UNKNOWN);
    let item_hint = wanted.map(|list| list.element).or(faulty);
    let items: Vec<Expr> = operands
        .iter()
        .map(|item| typed(cx, *item, item_hint))
        .collect();
    let like = wanted.unwrap_or(List::plain(items[0].sort, 0));
    let items = items
        .into_iter()
        .map(|item| cx.coerce(item, like.element))
        .collect();
    list_of(cx, items, like, span)
}

fn math_of(word: Word) -> Option<Math> {
    Some(match word {
        Word::Ceil => Math::Ceil,
        Word::Floor => Math::Floor,
        Word::Round => Math::Round,
        Word::Trunc => Math::Trunc,
        Word::Sin => Math::Sin,
        Word::Cos => Math::Cos,
        Word::Sqrt => Math::Sqrt,
        _ => return None,
    })
}

fn on_scalar(cx: &mut Context<'_, '_>, used: &Use<'_, '_>, operand: Expr) -> Option<Expr> {
    let span = used.span;
    let plain = cx.plain(operand.sort);
    let wants_integer = used.hint.is_some_and(|hint| cx.is_integer(hint));
    let (op, operand, sort) = match (used.word, cx.kind(plain)) {
        (Word::Abs, Kind::Integer(_)) => (Op::Abs, operand, width(cx, &[plain])),
        (Word::Abs, Kind::Real) => (Op::Abs, operand, plain),
        (Word::Float, Kind::Integer(_) | Kind::Real | Kind::Duration | Kind::Time) => {
            (Op::Convert, operand, SortId::REAL)
        }
        (Word::Fix, Kind::Real) => (Op::Convert, operand, SortId::INTEGER),
        (Word::Fix | Word::Num, Kind::Integer(_)) => (Op::Convert, operand, width(cx, &[plain])),
        (Word::Num, Kind::Enum(_) | Kind::Character | Kind::Boolean) => {
            if let Some(wanted) = used.hint.filter(|_| wants_integer) {
                cx.note_code(wanted, plain);
            }
            (Op::Number, operand, SortId::INTEGER)
        }
        (Word::Chr, Kind::Integer(_)) if wants_integer => (Op::Convert, operand, SortId::OCTET),
        (Word::Chr, Kind::Integer(_)) => (
            Op::FromNumber,
            cx.coerce(operand, SortId::INTEGER),
            SortId::CHARACTER,
        ),
        (Word::Val, Kind::Integer(_)) => {
            let named = used.operands.get(1).map(|name| sort_named(cx, *name));
            let sort = cx.plain(named.or(used.hint)?);
            matches!(cx.kind(sort), Kind::Enum(_) | Kind::Unknown).then_some(())?;
            (Op::FromNumber, cx.coerce(operand, SortId::INTEGER), sort)
        }
        (Word::ShiftLeft | Word::ShiftRight, Kind::Integer(_)) => {
            let distance = typed(cx, used.operands[1], None);
            let distance = integer(cx, distance);
            let op = if used.word == Word::ShiftLeft {
                Op::ShiftLeft
            } else {
                Op::ShiftRight
            };
            return arithmetic(cx, op, operand, distance, span);
        }
        (Word::ToEnum | Word::ToSelector, Kind::Enum(_)) => {
            return Some(namesake(cx, operand, used.operands[1], span));
        }
        (word, Kind::Real | Kind::Integer(_)) => (
            Op::Math(math_of(word)?),
            cx.converted(operand, SortId::REAL, span),
            SortId::REAL,
        ),
        _ => return None,
    };
    Some(cx.make(op, vec![operand], sort, span))
}

fn on_collection(cx: &mut Context<'_, '_>, used: &Use<'_, '_>, whole: Expr) -> Option<Expr> {
    let span = used.span;
    let plain = cx.plain(whole.sort);
    let (op, args, sort) = match (used.word, cx.kind(plain)) {
        (Word::Length, _) => (Op::Length, vec![whole], SortId::INTEGER),
        (Word::First | Word::Last, &Kind::List(list)) => {
            let unpadded = List {
                is_buffer: false,
                min: 0,
                ..list
            };
            let unpadded = cx.list_sort(unpadded, span);
            let items = cx.converted(whole, unpadded, span);
            match used.word {
                Word::First => (Op::Index, vec![items, Expr::integer(0, span)], list.element),
                _ => (Op::Last, vec![items], list.element),
            }
        }
        (Word::Substring, &Kind::List(list)) => {
            let from = value(cx, used.operands[1], SortId::INTEGER);
            let count = value(cx, used.operands[2], SortId::INTEGER);
            return Some(slice(cx, whole, list, from, count, span));
        }
        (Word::Append, &Kind::List(list)) => {
            let item = mkstring(cx, &used.operands[1..], Some(plain), span);
            let longer = List {
                min: 0,
                capacity: list.capacity + 1,
                ..list
            };
            (Op::Concat, vec![whole, item], cx.list_sort(longer, span))
        }
        (Word::Incl | Word::Del, &Kind::Set { element, .. }) => {
            let op = if used.word == Word::Incl {
                Op::Include
            } else {
                Op::Exclude
            };
            (op, vec![value(cx, used.operands[0], element), whole], plain)
        }
        _ => return None,
    };
    Some(cx.make(op, args, sort, span))
}

fn on_fields(cx: &mut Context<'_, '_>, used: &Use<'_, '_>, whole: Expr) -> Option<Expr> {
    let span = used.span;
    match (used.word, cx.kind(whole.sort)) {
        (Word::Present, Kind::Choice(_)) => {
            let selection = sorts::selection(cx, whole.sort);
            Some(cx.make(Op::Tag, vec![whole], selection, span))
        }
        (Word::ChoiceToInt, Kind::Choice(_)) => {
            Some(choice_to_int(cx, &whole, used.operands[1], span))
        }
        _ => {
            let asked = asked_field(used.name)?;
            let symbol = cx.symbols.find(&asked);
            let mut fields = cx.fields(whole.sort).iter();
            let Some(position) = fields.position(|field| Some(field.symbol) == symbol) else {
                report_no_field(cx, cx.plain(whole.sort), &asked, span);
                return Some(Expr::unknown(span));
            };
            let declared = cx.fields(whole.sort)[position].name.span;
            cx.log
                .note_meaning(used.name.span().first(asked.len()), declared);
            Some(has_field(cx, whole, position, span))
        }
    }
}

fn exists(data: &mut Data, used: &Use<'_, '_>, mut part: Expr) -> Expr {
    match (&part.op, part.args.pop()) {
        (Op::Field(field), Some(whole)) => {
            let test = has_field(data, whole.clone(), *field, used.span);
            below_present_fields(data, &whole, test)
        }
        _ => {
            let message = format!(
                "`{}` needs an optional field of a variable",
                used.word.text()
            );
            data.refuse(used.span, message)
        }
    }
}

/// What lies in an absent field, or in another alternative, does not exist either.
fn below_present_fields(data: &mut Data, whole: &Expr, mut test: Expr) -> Expr {
    if whole.root().is_none() || whole.has_call() || test.is_unknown() {
        return test;
    }
    for part in [whole].into_iter().chain(whole.wholes()) {
        let Op::Field(position) = part.op else {
            continue;
        };
        let outer = &part.args[0];
        if matches!(data.kind(outer.sort), Kind::Choice(_))
            || data.fields(outer.sort)[position].is_optional
        {
            test = has_field(data, outer.clone(), position, test.span).and(test);
        }
    }
    test
}

fn has_field(data: &mut Data, whole: Expr, position: usize, span: Span) -> Expr {
    if let Kind::Struct(fields) = data.kind(whole.sort)
        && let field = &fields[position]
        && !field.is_optional
        && field.default.is_none()
    {
        let message = format!("`{}` is not optional: it is always present", field.name);
        return data.refuse(span, message);
    }
    data.make(Op::Has(position), vec![whole], SortId::BOOLEAN, span)
}

fn sort_named(cx: &mut Context<'_, '_>, written: Expression<'_>) -> SortId {
    match written.as_title() {
        Some(name) => sorts::sort(cx, name),
        None => {
            cx.refuse(written.span(), "expected the name of a sort")
                .sort
        }
    }
}

/// The literal of the same name in another sort, or among a choice's alternatives.
fn namesake(cx: &mut Context<'_, '_>, literal: Expr, target: Expression<'_>, span: Span) -> Expr {
    let named = sort_named(cx, target);
    let sort = match cx.kind(named) {
        Kind::Unknown => return Expr::unknown(span),
        Kind::Choice(_) => sorts::selection(cx, named),
        _ => cx.plain(named),
    };
    let position_of = |literal: &Literal| {
        let position = cx
            .literals(sort)
            .iter()
            .position(|other| other.symbol == literal.symbol)?;
        Some(Value::Int(position as i128))
    };
    let Some(positions) = cx
        .literals(literal.sort)
        .iter()
        .map(position_of)
        .collect::<Option<Value>>()
    else {
        let message = format!(
            "{} lacks a literal of {}",
            target.node().text(),
            cx.describe(literal.sort)
        );
        return cx.refuse(span, message);
    };
    let table = Kind::Array {
        index: cx.plain(literal.sort),
        element: sort,
    };
    let table = cx.add_sort(Named::new("", span), table, Origin::Internal);
    cx.make(
        Op::Index,
        vec![Expr::constant(positions, table, span), literal],
        sort,
        span,
    )
}

/// The number that a choice holds, or the fallback if its alternative is no integer.
fn choice_to_int(
    cx: &mut Context<'_, '_>,
    choice: &Expr,
    fallback: Expression<'_>,
    span: Span,
) -> Expr {
    let sorts: Vec<SortId> = cx
        .fields(choice.sort)
        .iter()
        .map(|field| field.sort)
        .collect();
    let is_simple = choice.root().is_some() || cx.constant(choice).is_some();
    if !is_simple || sorts.len() > limits::NESTING {
        return cx.refuse(
            choice.span,
            "`choice_to_int` needs a variable, of at most 256 alternatives",
        );
    }
    let sort = width(cx, &sorts);
    let mut result = value(cx, fallback, sort);
    for (which, id) in sorts.into_iter().enumerate().rev() {
        if cx.is_integer(id) {
            let has = Expr::test(Op::Has(which), vec![choice.clone()], span);
            let held = Expr::new(Op::Field(which), vec![choice.clone()], id, span);
            let held = cx.coerce(held, sort);
            result = cx.make(Op::If, vec![has, held, result], sort, span);
        }
    }
    result
}
