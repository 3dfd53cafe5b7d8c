//! The actions of a transition.

use super::{Draft, check_entry, decision, find_state, loops, predefined};
use crate::program::*;
use crate::resolve::{self, Space};
use crate::source::Span;
use crate::symbol::Word;
use crate::syntax::ast::{self, Expression, Invocation, Name, StepForm, View};
use crate::types::context::Context;
use crate::types::expression::{actuals, call, typed, value};
use crate::types::{declarations, processes, routes};

/// Checks the statements of a transition that must end in a terminator. `opening` is its heading.
pub(super) fn to_the_end(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    written: ast::Transition<'_>,
    opening: Span,
) -> Vec<Statement> {
    let mut found = sequence(cx, draft, written, false);
    if !draft.flow.is_open {
        return found;
    }
    let last = written
        .statements()
        .next_back()
        .map_or(opening, View::keyword);
    match cx.here.owner {
        Some(Owner::Procedure(procedure))
            if cx[procedure].result.is_none() || draft.result.is_some() =>
        {
            found.push(statement(returning(cx, draft, procedure, None, last), last));
        }
        Some(Owner::Procedure(_)) => {
            cx.error(
                last,
                "the procedure can reach its end after this without returning a value",
            )
            .help("end each path with `return` and a value");
        }
        _ => {
            cx.error(last, "the transition has no terminator after this")
                .help("end each path with `nextstate`, `join` or `stop`");
        }
    }
    found
}

/// Checks the statements inside a decision or a loop. If that is unreachable, it has been reported already.
pub(super) fn nested(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    written: ast::Transition<'_>,
) -> Vec<Statement> {
    let is_reported = !draft.flow.is_open;
    sequence(cx, draft, written, is_reported)
}

fn sequence(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    written: ast::Transition<'_>,
    mut is_reported: bool,
) -> Vec<Statement> {
    let mut found = Vec::new();
    for statement in written.statements() {
        if !draft.flow.is_open && !statement.is_label() && !is_reported {
            cx.warn(statement.keyword(), "this action can never be reached");
            is_reported = true;
        }
        let is_reached = draft.flow.is_open;
        let first = found.len();
        add_action(cx, draft, statement, &mut found);
        cx.log.may_expand(1, statement.span());
        if let Some(first) = found.get_mut(first).filter(|_| is_reached) {
            let comment = statement.comment();
            let separator = if comment.is_empty() || first.comment.is_empty() {
                ""
            } else {
                "\n"
            };
            first.comment = [&comment, separator, &first.comment].concat();
        }
    }
    found
}

pub(super) fn statement(action: Action, span: Span) -> Statement {
    let comment = String::new();
    Statement {
        action,
        span,
        comment,
    }
}

/// Adds the statements that one written action stands for. A faulty one may add none.
fn add_action(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    written: ast::Statement<'_>,
    found: &mut Vec<Statement>,
) {
    let span = written.span();
    let mut add = |action: Option<Action>, span: Span| {
        found.extend(action.map(|action| statement(action, span)))
    };
    match written.action() {
        ast::Action::Task(steps) => {
            for written in steps {
                add(Some(step(cx, draft, written)), written.span());
            }
        }
        ast::Action::Output(whole) => {
            for signal in whole.signals() {
                let via: Vec<Name<'_>> = whole.via().collect();
                if names_external_procedure(cx, signal.name()) {
                    add(output_as_call(cx, signal, whole), signal.span());
                } else if whole.is_via_all() {
                    for way in via.chunks(1) {
                        add(
                            output(cx, signal, whole.addressee(), way, true),
                            signal.span(),
                        );
                    }
                } else {
                    add(
                        output(cx, signal, whole.addressee(), &via, false),
                        signal.span(),
                    );
                }
            }
        }
        ast::Action::Call(invocation, addressee)
            if cx.names.is_call_of_signal(cx.here.unit, invocation.name()) =>
        {
            let name = invocation.name();
            let message = format!("`{name}` is a signal, so this `call` is read as an `output`");
            cx.log.lenient(name.span(), message);
            add(output(cx, invocation, addressee, &[], false), span);
        }
        ast::Action::Call(invocation, addressee) => {
            if let Some(addressee) = addressee {
                cx.error(
                    addressee.span(),
                    "sdlgen does not support calls of remote procedures",
                );
            }
            add(call_action(cx, invocation, span), span);
        }
        ast::Action::Create(invocation) => add(create(cx, invocation), invocation.span()),
        ast::Action::Set(settings) => {
            for setting in settings {
                add(predefined::set(cx, setting), setting.span());
            }
        }
        ast::Action::Reset(timers) => {
            for timer in timers {
                add(predefined::reset(cx, timer), timer.span());
            }
        }
        ast::Action::Decision(written_decision) => {
            found.extend(decision::check(cx, draft, written_decision))
        }
        ast::Action::Label(name) => add(
            draft
                .flow
                .label(cx, &mut draft.body, name)
                .map(Action::Label),
            span,
        ),
        // A faulty one ends its transition all the same.
        ast::Action::Join(name) => {
            let label = draft.flow.join(cx, &mut draft.body, name);
            add(Some(label.map_or(Action::Stop, Action::Join)), span);
        }
        ast::Action::NextState(next) => {
            let next = next_state(cx, draft, next, span);
            add(Some(next.map_or(Action::Stop, Action::NextState)), span);
            draft.flow.is_open = false;
        }
        ast::Action::Return(value) => {
            let action = match cx.here.owner {
                Some(Owner::Procedure(procedure)) if draft.level == StateId::BODY => {
                    returning(cx, draft, procedure, value, span)
                }
                _ => leaving(cx, draft, value, span),
            };
            add(Some(action), span);
            draft.flow.is_open = false;
        }
        ast::Action::Stop => {
            add(Some(Action::Stop), span);
            draft.flow.is_open = false;
        }
    }
}

fn step(cx: &mut Context<'_, '_>, draft: &mut Draft, written: ast::Step<'_>) -> Action {
    match written.form() {
        StepForm::Informal(text) => {
            let name = Named::new(text.informal(), text.span());
            let key = format!("!{}", name.text.to_lowercase());
            let task = declarations::informal(cx, key, name, ExternalKind::Task, None);
            Action::Call(Expr::leaf(Op::External(task), SortId::NULL, text.span()))
        }
        StepForm::Assignment(place, assigned) => {
            let place = typed(cx, place, None);
            let value = value(cx, assigned, place.sort);
            check_place(cx, &place);
            Action::Assign { place, value }
        }
        StepForm::Loop(repeated) => Action::Loop(Box::new(loops::check(cx, draft, repeated))),
    }
}

pub(super) fn check_place(cx: &mut Context<'_, '_>, place: &Expr) {
    let whole = if place.op == Op::Slice {
        &place.args[0]
    } else {
        place
    };
    if whole.root().is_none() && !place.is_unknown() {
        cx.error(
            place.span,
            "only a variable, or a part of one, can be assigned",
        );
    }
}

fn names_external_procedure(cx: &Context<'_, '_>, name: Name<'_>) -> bool {
    let is_external = |id| matches!(cx.names[id].kind, resolve::Kind::Procedure(declared) if declared.is_external());
    cx.find(name, Space::Signal).is_none()
        && cx.find(name, Space::Procedure).is_some_and(is_external)
}

fn output_as_call(
    cx: &mut Context<'_, '_>,
    invocation: Invocation<'_>,
    whole: ast::Output<'_>,
) -> Option<Action> {
    let name = invocation.name();
    let message = format!("`{name}` is a procedure, so this `output` is read as a `call`");
    cx.log.lenient(name.span(), message);
    if whole.addressee().is_some() || whole.via().next().is_some() {
        cx.error(whole.span(), "the call of a procedure has no `to` or `via`");
    }
    call_action(cx, invocation, invocation.span())
}

fn output<'t>(
    cx: &mut Context<'_, '_>,
    invocation: Invocation<'t>,
    addressee: Option<Expression<'t>>,
    via: &[Name<'t>],
    is_via_all: bool,
) -> Option<Action> {
    let name = invocation.name();
    let found = declarations::signals(cx, name);
    let signal = *found.first()?;
    if cx[signal].kind != SignalKind::Declared || cx.find(name, Space::Signal).is_none() {
        cx.error(
            name.span(),
            format!("`{name}` is not a signal that can be sent"),
        );
        return None;
    }
    let sorts = cx[signal].parameters.clone();
    let values = actuals(cx, name, &sorts, &invocation.slots(), invocation.span())?;
    let to = addressee.map(|address| value(cx, address, SortId::PID));
    let is_call = |part: &Expr| match part.op {
        Op::External(id) => cx[id].kind != ExternalKind::Setting,
        _ => matches!(part.op, Op::Call(_)),
    };
    if is_via_all && (to.is_some() || values.iter().any(|value| value.any(&is_call))) {
        cx.error(
            invocation.span(),
            "an output with `via all` has no `to`, and calls no procedure",
        )
        .help("assign the procedure's result to a variable first");
    }
    let route = routes::add_site(cx, signal, name.span(), to.as_ref(), via.iter().copied())?;
    Some(Action::Output {
        signal,
        values,
        to,
        route,
    })
}

fn create(cx: &mut Context<'_, '_>, invocation: Invocation<'_>) -> Option<Action> {
    let name = invocation.name();
    let id = cx.here.process.filter(|_| name.is(Word::This));
    let Some(process) = processes::find(cx, name).or(id) else {
        let known = cx.process_names.clone();
        let known: Vec<&str> = known.iter().map(|process| process.text.as_str()).collect();
        cx.report_unknown("process", name, &[], &known);
        return None;
    };
    let sorts: Vec<SortId> = cx[process]
        .parameters
        .iter()
        .map(|variable| cx[*variable].sort)
        .collect();
    let values = actuals(cx, name, &sorts, &invocation.slots(), invocation.span())?;
    Some(Action::Create { process, values })
}

fn call_action(cx: &mut Context<'_, '_>, invocation: Invocation<'_>, span: Span) -> Option<Action> {
    let name = invocation.name();
    let slots = invocation.slots();
    match name.word().filter(|word| word.is_procedure()) {
        Some(word) if cx.find(name, Space::Procedure).is_none() => {
            predefined::call(cx, word, &slots, span)
        }
        _ => call(cx, name, &slots, None, span).map(|(call, _)| Action::Call(call)),
    }
}

fn next_state(
    cx: &mut Context<'_, '_>,
    draft: &Draft,
    next: ast::Next<'_>,
    span: Span,
) -> Option<Next> {
    match next {
        ast::Next::Same => Some(Next::Same),
        ast::Next::History => Some(Next::History),
        ast::Next::Named(name, point) => {
            let state = find_state(cx, draft, name)?;
            check_entry(cx, draft, state, point, span);
            Some(Next::State(state, point.map(Name::symbol)))
        }
    }
}

fn returning(
    cx: &mut Context<'_, '_>,
    draft: &Draft,
    procedure: ProcedureId,
    written: Option<Expression<'_>>,
    span: Span,
) -> Action {
    Action::Return(match (cx[procedure].result, written, draft.result) {
        (Some(sort), Some(written), _) => Some(value(cx, written, sort)),
        (Some(_), None, Some(variable)) => Some(cx.opened(cx.variable(variable, span))),
        (Some(sort), None, None) => {
            let message = format!("`return` needs a value of {}", cx.describe(sort));
            Some(cx.refuse(span, message))
        }
        (None, Some(written), _) => {
            let message = format!("`{}` returns nothing", cx[procedure].name);
            Some(cx.refuse(written.span(), message))
        }
        (None, None, _) => None,
    })
}

/// `return` in a composite state.
fn leaving(
    cx: &mut Context<'_, '_>,
    draft: &Draft,
    written: Option<Expression<'_>>,
    span: Span,
) -> Action {
    let name = written.and_then(Expression::as_title);
    let point = name.map_or(ExitPoint::Default, |name| ExitPoint::Named(name.symbol()));
    let state = &draft.body[draft.level];
    if draft.level == StateId::BODY || name.is_none() && written.is_some() {
        cx.error(span, "`return` is allowed only in a procedure, or in a composite state with the name of an exit point");
    } else if !draft.body.is_part(draft.level) && state.connect(point).is_none() {
        let name = &state.name;
        cx.warn(
            span,
            format!(
                "state `{name}` has no `connect` for this exit, so the machine stays where it is"
            ),
        );
    }
    Action::Leave(point)
}
