//! `head(values)`: an index, a slice, a field, a call or a predefined operator.

use super::widths::integer;
use super::{builtin, call, constant, place, quoted, select, typed, value};
use crate::data::*;
use crate::log::plural;
use crate::resolve::Space;
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::ast::{Expression, Form, Name, Slot, View};
use crate::syntax::quoted_operator;
use crate::types::context::{Context, Entity};
use crate::types::processes;

pub(super) fn apply(
    cx: &mut Context<'_, '_>,
    head: Expression<'_>,
    slots: &[Slot<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Expr {
    if cx.names_instances && hint.is_some_and(|hint| matches!(cx.kind(hint), Kind::Pid)) {
        return instance(cx, head, slots, span);
    }
    let name = match head.form() {
        Form::Name(name) | Form::Call(name) => Some(name),
        Form::String(text) => text.as_name().filter(|_| quoted::is_value(cx, text)),
        _ => None,
    };
    if let Some(name) = name
        && let Some(result) = invoke(cx, name, slots, hint, span)
    {
        return result;
    }
    if let Some(refusal) = head.as_text().and_then(quoted_operator) {
        cx.log.diagnostics.push(refusal);
        return Expr::unknown(span);
    }
    let whole = match name {
        Some(_) => place(cx, head, None),
        None => typed(cx, head, None),
    };
    let Some(indexes) = operands(cx, slots) else {
        return Expr::unknown(span);
    };
    match (cx.kind(whole.sort), &indexes[..]) {
        (Kind::Unknown, _) => Expr::unknown(span),
        (&Kind::Array { index, element }, [position]) => {
            let position = array_index(cx, &whole, index, *position);
            cx.make(Op::Index, vec![whole, position], element, span)
        }
        (_, [position]) if let Some(sparse) = cx.sparse(whole.sort) => {
            let position = index_of(cx, sparse.index, *position);
            cx.make(Op::Index, vec![whole, position], sparse.item, span)
        }
        (&Kind::List(list), [position]) => {
            let position = value(cx, *position, SortId::INTEGER);
            let offset = offset(cx, position, list);
            note_padding(cx, &whole, &offset, &Expr::integer(1, span), span);
            cx.make(Op::Index, vec![whole, offset], list.element, span)
        }
        (&Kind::List(list), [from, to]) => {
            let from = value(cx, *from, SortId::INTEGER);
            let to = value(cx, *to, SortId::INTEGER);
            if from.has_call() {
                let message =
                    "a slice cannot start at a call: assign its result first, or use `substring`";
                return cx.refuse(from.span, message);
            }
            let distance = cx.make(Op::Subtract, vec![to, from.clone()], SortId::INTEGER, span);
            let count = cx.make(
                Op::Step,
                vec![distance, Expr::integer(1, span)],
                SortId::INTEGER,
                span,
            );
            slice(cx, whole, list, from, count, span)
        }
        _ if cx.list(whole.sort).is_some() || cx.index_sort(whole.sort).is_some() => {
            cx.refuse(span, "too many indexes")
        }
        (kind, _) => match (kind, &indexes[..], indexes[0].as_title()) {
            (Kind::Struct(_) | Kind::Choice(_), [_], Some(name)) => select(cx, whole, name, span),
            _ => {
                let message = format!("{} cannot be indexed", cx.describe(whole.sort));
                cx.refuse(span, message)
            }
        },
    }
}

/// A call or a predefined operator. `None` if the name is that of a value to index.
fn invoke(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    slots: &[Slot<'_>],
    hint: Option<SortId>,
    span: Span,
) -> Option<Expr> {
    let declared = cx
        .find(name, Space::Value)
        .map(|id| cx.entity(id, name.span()));
    let selector = match slots {
        [only] => only.value().and_then(Expression::as_title),
        _ => None,
    };
    let is_selected = |field: &Field| selector.is_some_and(|name| name.symbol() == field.symbol);
    if let Some(Entity::Value(value)) = &declared
        && (value.is_unknown()
            || cx.has_items(value.sort)
            || cx.fields(value.sort).iter().any(is_selected))
    {
        return None;
    }
    if cx.find(name, Space::Procedure).is_some() {
        return Some(call::for_value(cx, name, slots, hint, span));
    }
    let result = builtin::apply(cx, name, slots, hint, span);
    if result.is_none() && declared.is_none() {
        let spaces = [Space::Procedure, Space::Value];
        cx.report_unknown("procedure or operator", name, &spaces, &builtin::names());
        return Some(Expr::unknown(span));
    }
    result
}

fn index_of(cx: &mut Context<'_, '_>, index: SortId, written: Expression<'_>) -> Expr {
    let position = typed(cx, written, Some(index));
    if cx.is_integer(index) {
        integer(cx, position)
    } else {
        cx.coerce(position, index)
    }
}

fn array_index(
    cx: &mut Context<'_, '_>,
    array: &Expr,
    index: SortId,
    written: Expression<'_>,
) -> Expr {
    let position = index_of(cx, index, written);
    let is_outside = cx
        .constant(&position)
        .is_some_and(|value| cx.offset(array.sort, value).is_err());
    if is_outside && cx.constant(array).is_none() && !cx.is_dead_code {
        let message = format!(
            "this index lies outside {}, so it always faults",
            cx.describe(index)
        );
        cx.warn(position.span, message);
    }
    position
}

/// Warns where a constant string is read past its length.
fn note_padding(cx: &mut Context<'_, '_>, string: &Expr, offset: &Expr, count: &Expr, span: Span) {
    let constants = [string, offset, count].map(|part| cx.constant(part));
    let [Some(items), Some(offset), Some(count)] = constants else {
        return;
    };
    let length = items.items().len();
    let padded = length as i128 + 1..=cx.capacity(string.sort) as i128;
    if cx.padding(string.sort).is_some()
        && padded.contains(&(offset.int() + count.int()))
        && !cx.is_dead_code
    {
        let message = format!(
            "this reads past the end of a string of {}",
            plural(length, "item")
        );
        cx.warn(span, message)
            .help("items past the end read as their sort's initial value");
    }
}

/// `Worker(2)`, or `env(2)`.
fn instance(
    cx: &mut Context<'_, '_>,
    head: Expression<'_>,
    slots: &[Slot<'_>],
    span: Span,
) -> Expr {
    let is_outside = head.as_name().is_some_and(|name| name.is(Word::Env));
    let process = head.as_title().and_then(|name| processes::find(cx, name));
    if let [only] = slots
        && let Some(serial) = only.value()
    {
        let Some(serial) = constant(cx, serial, SortId::NATURAL) else {
            return Expr::unknown(span);
        };
        let serial = serial.int();
        let pid = match process {
            Some(process) => {
                let fits = serial <= Pid(u64::MAX).serial().into();
                fits.then(|| Pid::new(process, serial as u64))
            }
            None => serial
                .try_into()
                .ok()
                .filter(|_| is_outside)
                .map(Pid::outside),
        };
        if let Some(pid) = pid {
            return Expr::constant(pid.into(), SortId::PID, span);
        }
    }
    cx.refuse(span, "expected a process and a serial number")
}

/// The expressions in a list that may leave none out.
pub(crate) fn operands<'t>(
    cx: &mut Context<'_, '_>,
    slots: &[Slot<'t>],
) -> Option<Vec<Expression<'t>>> {
    if let Some(empty) = slots.iter().find(|slot| slot.value().is_none()) {
        cx.error(empty.span(), "a value is missing here");
    }
    slots.iter().map(|slot| slot.value()).collect()
}

/// The values of a signal, a timer or a new process. One left out is its sort's initial value.
pub(crate) fn actuals(
    cx: &mut Context<'_, '_>,
    name: Name<'_>,
    sorts: &[SortId],
    slots: &[Slot<'_>],
    span: Span,
) -> Option<Vec<Expr>> {
    if sorts.len() != slots.len() {
        let expected = match sorts.len() {
            0 => "no parameter".to_owned(),
            count => plural(count, "parameter"),
        };
        cx.error(
            span,
            format!("`{name}` has {expected}, but is given {}", slots.len()),
        );
        return None;
    }
    let actual = |(sort, slot): (&SortId, &Slot<'_>)| match slot.value() {
        Some(written) => value(cx, written, *sort),
        None => cx.left_out(*sort, span),
    };
    Some(sorts.iter().zip(slots).map(actual).collect())
}

/// `T` or `T(values)`.
pub(in crate::types) fn timer(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
) -> Option<(SignalId, Vec<Expr>)> {
    let (head, slots) = match written.form() {
        Form::Application(head, slots) => (head, slots),
        _ => (written, Vec::new()),
    };
    let name = head.as_title();
    match (name, name.and_then(|name| cx.lookup(name, Space::Signal))) {
        (Some(name), Some(Entity::Signals(found))) if cx[found[0]].kind == SignalKind::Timer => {
            let sorts = cx[found[0]].parameters.clone();
            return Some((found[0], actuals(cx, name, &sorts, &slots, written.span())?));
        }
        (Some(name), None) => cx.report_unknown("timer", name, &[Space::Signal], &[]),
        _ => _ = cx.error(head.span(), "expected a timer"),
    }
    None
}

/// From 0, whatever the string counts from.
fn offset(data: &mut Data, position: Expr, list: List) -> Expr {
    let span = position.span;
    if list.is_buffer {
        return position;
    }
    data.make(
        Op::Step,
        vec![position, Expr::integer(-1, span)],
        SortId::INTEGER,
        span,
    )
}

pub(super) fn slice(
    cx: &mut Context<'_, '_>,
    whole: Expr,
    list: List,
    from: Expr,
    count: Expr,
    span: Span,
) -> Expr {
    let offset = offset(cx, from, list);
    note_padding(cx, &whole, &offset, &count, span);
    let sort = cx.list_sort(List { min: 0, ..list }, span);
    cx.make(Op::Slice, vec![whole, offset, count], sort, span)
}
