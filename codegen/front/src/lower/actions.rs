//! The statements of a transition.

use super::bodies::Lowering;
use super::{loops, states};
use crate::data::ranges::{complement, intersection, normalised};
use crate::model::*;
use crate::program::{self, Answer, Decision, Fit, Loop, Rounds, RouteId, Statement, Transition};
use crate::source::Span;

pub(super) fn mark(l: &mut Lowering<'_, '_>, transition: &Transition) {
    let node = l
        .builder
        .emit(Action::Mark(transition.mark), Vec::new(), transition.span);
    l.builder.model[node]
        .comment
        .clone_from(&transition.comment);
}

pub(super) fn transition(l: &mut Lowering<'_, '_>, transition: &Transition) {
    mark(l, transition);
    sequence(l, &transition.statements);
}

pub(super) fn sequence(l: &mut Lowering<'_, '_>, statements: &[Statement]) {
    for written in statements {
        if !written.comment.is_empty() {
            l.builder.comment(&written.comment, written.span);
        }
        statement(l, written);
    }
}

fn emit<'e>(
    l: &mut Lowering<'_, '_>,
    action: Action,
    args: impl IntoIterator<Item = &'e Expr>,
    span: Span,
) {
    let args = args.into_iter().map(|arg| l.translate(arg)).collect();
    l.builder.emit(action, args, span);
}

fn statement(l: &mut Lowering<'_, '_>, statement: &Statement) {
    use program::Action as Written;
    let span = statement.span;
    match &statement.action {
        Written::Assign { place, value } => {
            let place = l.translate(place);
            let value = l.translate(value);
            l.builder.assign(place, value, span);
        }
        Written::Call(call) => emit(l, Action::Evaluate, [call], span),
        Written::Output {
            signal,
            values,
            to,
            route,
        } => output(l, *signal, values, to.as_ref(), *route, span),
        Written::Create { process, values } => emit(l, Action::Create(*process), values, span),
        Written::SetTimer {
            deadline,
            timer,
            values,
        } => {
            emit(
                l,
                Action::SetTimer(*timer),
                [deadline].into_iter().chain(values),
                span,
            );
        }
        Written::ResetTimer { timer, values } => emit(l, Action::ResetTimer(*timer), values, span),
        Written::Write { values, ends_line } => emit(
            l,
            Action::Write {
                ends_line: *ends_line,
            },
            values,
            span,
        ),
        Written::Assert { condition, text } => {
            let condition = l.translate(condition);
            l.builder.comment(text, span);
            l.builder.check(condition, FaultKind::Assert, span);
        }
        Written::Decision(written_decision) => decision(l, written_decision, span),
        Written::Loop(repeated) => for_loop(l, repeated),
        Written::Label(label) => {
            let node = l.builder.skip(span);
            l.labels[label.0] = Some(node);
            l.builder
                .model
                .labels
                .insert(node, l.body[*label].text.clone());
            if let Owner::Procedure(procedure) = l.builder.owner {
                l.builder
                    .model
                    .parts
                    .insert(node, ProcedurePart::Label(procedure));
            }
        }
        Written::Join(label) => {
            l.joins.push((l.builder.skip(span), *label));
            l.builder.cursor = None;
        }
        Written::NextState(next) => states::next_state(l, *next, span),
        Written::Return(value) => emit(l, Action::Return, value, span),
        Written::Leave(point) => states::finish(l, l.level, *point, span),
        Written::Stop => emit(l, Action::Stop, [], span),
    }
}

fn output(
    l: &mut Lowering<'_, '_>,
    signal: SignalId,
    values: &[Expr],
    to: Option<&Expr>,
    route: RouteId,
    span: Span,
) {
    let program = l.instances.program;
    let route = &program[route];
    let mut args = l.translate_all(values);
    let usual = l
        .builder
        .process()
        .and_then(|process| program[process].outputs.get(&signal));
    let address = match to {
        Some(to) => Some(l.translate(to)),
        None if usual == Some(&route.receiver) => None,
        None => {
            let pid = route
                .receiver
                .map_or(Pid::ENV, |process| Pid::new(process, 0));
            Some(Expr::constant(pid.into(), SortId::PID, span))
        }
    };
    let action = Action::Output {
        signal,
        is_addressed: address.is_some(),
        barred: route.barred.clone(),
    };
    args.extend(address);
    l.builder.emit(action, args, span);
}

fn decision(l: &mut Lowering<'_, '_>, decision: &Decision, span: Span) {
    let question = l.translate(&decision.question);
    let mut arms = Vec::new();
    let mut tests = Vec::new();
    for answer in &decision.answers {
        match &answer.fit {
            Fit::Values(values) => arms.push(values.clone()),
            Fit::Test(test) => tests.push(l.translate(test)),
            Fit::Else => {}
        }
    }
    if tests.is_empty() && l.builder.model.bounds(question.sort).is_some() {
        switch(l, question, arms, &decision.answers, span);
    } else {
        chain(l, question, &tests, &decision.answers, span);
    }
}

fn switch(
    l: &mut Lowering<'_, '_>,
    question: Expr,
    mut arms: Vec<Vec<Bounds>>,
    answers: &[Answer],
    span: Span,
) {
    let has_else = arms.len() < answers.len();
    let possible = l.builder.model.range(&question);
    let missing = intersection(&complement(&normalised(arms.concat())), &[possible]);
    // Where no other value can turn up, the last answer takes the place of `else`.
    if !has_else && missing.is_empty() {
        arms.pop();
    }
    let can_miss = arms.len() == answers.len();
    let switch = l.builder.emit(Action::Switch(arms), vec![question], span);
    let synonyms = Vec::from_iter(answers.iter().flat_map(|answer| answer.synonyms.clone()));
    if !synonyms.is_empty() {
        l.builder.model.answer_synonyms.insert(span, synonyms);
    }
    branches(l, answers, &vec![switch; answers.len()], span);
    if can_miss {
        let fault = l
            .builder
            .add_node(Action::Fault(FaultKind::Decision), Vec::new(), span);
        l.builder.model[switch].next.push(fault);
    }
}

/// Tries one answer after another.
fn chain(l: &mut Lowering<'_, '_>, question: Expr, tests: &[Expr], answers: &[Answer], span: Span) {
    let is_steady = matches!(question.op, Op::Variable(_)) && !tests.iter().any(Expr::has_call);
    let subject = if is_steady {
        question
    } else {
        l.builder.pin("question", question)
    };
    let mut starts = Vec::new();
    for test in tests {
        let node = l.builder.emit(Action::If, vec![test.about(&subject)], span);
        let taken = l.builder.point(span);
        l.builder.model[node].next.push(taken);
        starts.push(taken);
    }
    let has_else = tests.len() < answers.len();
    let otherwise = if has_else {
        Action::Skip
    } else {
        Action::Fault(FaultKind::Decision)
    };
    starts.push(l.builder.emit(otherwise, Vec::new(), span));
    branches(l, answers, &starts, span);
}

/// Lowers each answer as the next successor of its node, and joins those that go on.
fn branches(l: &mut Lowering<'_, '_>, answers: &[Answer], starts: &[NodeId], span: Span) {
    let mut ends = Vec::new();
    for (answer, start) in answers.iter().zip(starts) {
        l.builder.cursor = Some(*start);
        transition(l, &answer.transition);
        ends.extend(l.builder.cursor);
    }
    l.builder.merge(ends, span);
}

fn for_loop(l: &mut Lowering<'_, '_>, repeated: &Loop) {
    let name = &l.instances.program[repeated.variable].name;
    let (counting, current) = open_loop(l, &repeated.rounds);
    let is_counter = matches!(repeated.rounds, Rounds::Range { .. }) && !repeated.changes_variable;
    let variable = match is_counter {
        true => current.clone(),
        false => l.builder.temporary(&name.text, current.sort, name.span),
    };
    if let Some(id) = variable.root() {
        l.builder.model[id].name = name.clone();
    }
    let span = current.span;
    l.builder.assign(variable.clone(), current, span);
    l.instances
        .place_at(l.builder.owner, repeated.variable, variable);
    sequence(l, &repeated.body);
    loops::close(l.builder, counting, repeated.is_short);
}

/// Begins the loop, and returns the value of its variable in each round.
fn open_loop(l: &mut Lowering<'_, '_>, rounds: &Rounds) -> (loops::Counting, Expr) {
    match rounds {
        Rounds::Range { start, stop, step } => {
            let mut start = l.translate(start);
            let stop = l.translate(stop);
            // The stop is evaluated before the counter is set.
            let can_fault = |end: &Expr| !l.builder.model.is_harmless(end);
            if start.has_call() || stop.has_call() {
                // A machine that waits in the call may have stored it under this name.
                start = loops::fixed_end(l.builder, "stop", start);
            } else if can_fault(&start) && can_fault(&stop) {
                start = loops::fixed_end(l.builder, "start", start);
            }
            let stop = loops::fixed_end(l.builder, "stop", stop);
            let counting = loops::open(l.builder, start, stop, *step);
            let current = counting.counter.clone();
            (counting, current)
        }
        Rounds::Items { items, are_stable } => {
            let items = l.translate(items);
            let span = items.span;
            let items = if *are_stable {
                items
            } else {
                l.builder.pin("items", items)
            };
            let model = &mut l.builder.model;
            let element = model.element(items.sort).unwrap_or_default();
            let length = model.make(Op::Length, vec![items.clone()], SortId::INTEGER, span);
            let counting = loops::open(l.builder, Expr::integer(0, span), length, 1);
            let counter = counting.counter.root();
            l.builder.model.counters.extend(counter.zip(Some(true)));
            let current = Expr::new(
                Op::Item,
                vec![items, counting.counter.clone()],
                element,
                span,
            );
            (counting, current)
        }
    }
}
