//! `set`, `reset` and the predefined procedures.

use crate::program::*;
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::ast::{Expression, Form, Setting, Slot, View};
use crate::types::context::Context;
use crate::types::expression::{arithmetic, integer, operands, quoted, timer, typed, value};

pub(super) fn call(
    cx: &mut Context<'_, '_>,
    word: Word,
    slots: &[Slot<'_>],
    span: Span,
) -> Option<Action> {
    let usage = match (word, &operands(cx, slots)?[..]) {
        (Word::Write | Word::Writeln, values) => {
            return Some(write(cx, values, word == Word::Writeln, span));
        }
        (Word::Assert, [condition]) => return Some(assertion(cx, *condition, String::new())),
        (Word::Assert, [condition, text]) if let Some(text) = text.as_text() => {
            return Some(assertion(cx, *condition, text.informal()));
        }
        (Word::SetTimer, [milliseconds, timer]) => {
            let deadline = after_milliseconds(cx, *milliseconds, span);
            return start(cx, *timer, deadline, span);
        }
        (Word::ResetTimer, [timer]) => return reset(cx, *timer),
        (Word::Assert, _) => "a condition and a text",
        (Word::SetTimer, _) => "milliseconds and a timer",
        _ => "a timer",
    };
    cx.error(span, format!("`{}` takes {usage}", word.text()));
    None
}

fn write(
    cx: &mut Context<'_, '_>,
    written: &[Expression<'_>],
    ends_line: bool,
    span: Span,
) -> Action {
    let octets = cx.list_sort(List::buffer(SortId::OCTET, 0, Flavour::Octets), span);
    let printed = |expression: &Expression<'_>| {
        let hint = matches!(expression.form(), Form::Bits(_)).then_some(octets);
        let value = typed(cx, *expression, hint);
        if let Some(text) = expression
            .as_text()
            .filter(|text| quoted::is_value(cx, *text))
        {
            quoted::warn_of_string(cx, text);
        }
        if cx[value.sort].holds_opaque {
            let sort = cx.describe(value.sort);
            let message =
                format!("{sort} cannot be written: it is, or contains, an opaque Rust type");
            return cx.refuse(value.span, message);
        }
        value
    };
    let values = written.iter().map(printed).collect();
    Action::Write { values, ends_line }
}

fn assertion(cx: &mut Context<'_, '_>, condition: Expression<'_>, text: String) -> Action {
    let condition = value(cx, condition, SortId::BOOLEAN);
    Action::Assert { condition, text }
}

fn from_now(cx: &mut Context<'_, '_>, duration: Expr, span: Span) -> Option<Expr> {
    arithmetic(
        cx,
        Op::Add,
        Expr::leaf(Op::Now, SortId::TIME, span),
        duration,
        span,
    )
}

fn after_milliseconds(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
    span: Span,
) -> Option<Expr> {
    let milliseconds = typed(cx, written, None);
    let milliseconds = integer(cx, milliseconds);
    let milliseconds = cx.converted(milliseconds, SortId::REAL, span);
    let thousand = Expr::constant(Value::Real(1000.0), SortId::REAL, span);
    let seconds = cx.make(Op::Divide, vec![milliseconds, thousand], SortId::REAL, span);
    from_now(cx, seconds, span)
}

pub(super) fn set(cx: &mut Context<'_, '_>, setting: Setting<'_>) -> Option<Action> {
    let deadline = setting.deadline().map(|written| {
        let deadline = typed(cx, written, Some(SortId::TIME));
        if matches!(cx.kind(deadline.sort), Kind::Integer(_) | Kind::Real) {
            cx.warn(deadline.span, "this is a time since the start")
                .help("for a duration, write `now + ...`");
        }
        cx.coerce(deadline, SortId::TIME)
    });
    start(cx, setting.timer(), deadline, setting.span())
}

fn start(
    cx: &mut Context<'_, '_>,
    written: Expression<'_>,
    deadline: Option<Expr>,
    span: Span,
) -> Option<Action> {
    let (timer, values) = timer(cx, written)?;
    let usual = cx.declarations.timer_durations.get(&timer).cloned();
    let Some(deadline) = deadline.or_else(|| from_now(cx, usual?, span)) else {
        let message = format!("timer `{}` has no default duration", cx[timer].name);
        cx.error(span, message)
            .help("write `set(now + duration, timer)`");
        return None;
    };
    Some(Action::SetTimer {
        deadline,
        timer,
        values,
    })
}

pub(super) fn reset(cx: &mut Context<'_, '_>, written: Expression<'_>) -> Option<Action> {
    let (timer, values) = timer(cx, written)?;
    Some(Action::ResetTimer { timer, values })
}
