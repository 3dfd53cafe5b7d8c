//! The lines of a scenario, and their order.

use super::patterns::pattern;
use super::{
    InputPattern, Line, Pattern, Setting, Step, events, links, processes, stand_ins, states,
};
use crate::log::plural;
use crate::program::*;
use crate::source::{Source, Span};
use crate::syntax::Tree;
use crate::syntax::ast::{Expression, Invocation, Name, View, scenario as ast};
use crate::types::Context;
use crate::types::expression::{actuals, constant, operands, require_constant};

const MAX_ERRORS: usize = 20;

pub(super) fn read(
    cx: &mut Context<'_, '_>,
    program: &Program,
    tree: &Tree,
    source: &Source,
) -> Vec<Line> {
    let mut lines = Vec::<Line>::new();
    // A `state` line is checked after the events around it.
    let mut states = Vec::new();
    let known = cx.log.diagnostics.len() - cx.log.error_count();
    for written in ast::lines(tree) {
        if cx.log.diagnostics.len() > known + MAX_ERRORS {
            break;
        }
        let span = written.span();
        let Some(step) = step(cx, program, written) else {
            continue;
        };
        let mut earlier = lines.iter().rev().map(|line| line.step.first());
        let last = earlier.find(|step| !matches!(step, Step::Allow(_)));
        let is_restart = matches!(step, Step::Restart);
        match (last, step.first()) {
            (Some(Step::Fault(_)), _) if !is_restart => {
                cx.error(span, "nothing happens after a `fault`");
            }
            (Some(last), Step::Set(..)) if !matches!(last, Step::Set(..) | Step::Restart) => {
                cx.error(span, "`set` must come before the first event");
            }
            (_, Step::Fault(_)) if !states.is_empty() => {
                cx.error(span, "a `state` line cannot follow a `fault`");
            }
            _ => {
                let line = Line {
                    number: source.line(span.start),
                    text: tree.text(span).to_owned(),
                    step,
                };
                match line.step {
                    Step::State(..) => states.push(line),
                    _ if line.step.is_stimulus() || is_restart => {
                        lines.extend(states.drain(..).chain([line]));
                    }
                    _ => lines.push(line),
                }
            }
        }
    }
    lines.extend(states);
    lines
}

fn step(cx: &mut Context<'_, '_>, program: &Program, line: ast::Line<'_>) -> Option<Step> {
    match line.step() {
        ast::Step::Send(invocation, to, from) => {
            let from = from.map_or(Some(Pid::ENV), |from| client(cx, from))?;
            send(cx, program, invocation, to, from, line.span())
        }
        ast::Step::Expect(event) => events::expected(cx, program, event).map(Step::Expect),
        ast::Step::Allow(event) => events::expected(cx, program, event).map(Step::Allow),
        ast::Step::Set(process, name, value) => setting(cx, program, process, name, value),
        ast::Step::State(process, state) => states::step(cx, program, process, state),
        ast::Step::Link(names, ends, overtaken) => links::step(cx, program, names, ends, overtaken),
        ast::Step::Wait(duration) => micros(cx, duration, line.span()).map(Step::Wait),
        ast::Step::Advance(duration) => micros(cx, duration, line.span()).map(Step::Advance),
        ast::Step::Timeout(owner) => processes::one(cx, program, owner.into()).map(Step::Timeout),
        ast::Step::Concurrent => Some(Step::Concurrent),
        ast::Step::Restart => Some(Step::Restart),
        ast::Step::Fault(name) => {
            let names = FaultKind::ALL.map(FaultKind::name);
            let kinds = names.iter().map(String::as_str).zip(FaultKind::ALL);
            choose_named(cx, "fault", name, kinds).map(|kinds| Step::Fault(kinds[0]))
        }
    }
}

fn micros(cx: &mut Context<'_, '_>, duration: Expression<'_>, line: Span) -> Option<i64> {
    match constant(cx, duration, SortId::DURATION)?.int() {
        ..0 => fail(cx, line, "time cannot go back"),
        micros => Some(micros as i64),
    }
}

fn client(cx: &mut Context<'_, '_>, written: Expression<'_>) -> Option<Pid> {
    let pid = Pid(constant(cx, written, SortId::PID)?.int() as u64);
    if !pid.is_outside() {
        let message = "an input comes from `env`, or from a party in it such as `env(2)`";
        return fail(cx, written.span(), message);
    }
    Some(pid)
}

pub(super) fn fail<T>(
    cx: &mut Context<'_, '_>,
    span: Span,
    message: impl Into<String>,
) -> Option<T> {
    cx.error(span, message);
    None
}

/// What a line can name.
pub(super) trait Choice {
    fn text(&self) -> &str;

    /// If the model declares it.
    fn declaration(&self) -> Option<&Named> {
        None
    }
}

impl Choice for &Named {
    fn text(&self) -> &str {
        &self.text
    }

    fn declaration(&self) -> Option<&Named> {
        Some(self)
    }
}

impl Choice for &str {
    fn text(&self) -> &str {
        self
    }
}

/// All of the candidates that have this name or text, or an error.
pub(super) fn choose<C: Choice, T>(
    cx: &mut Context<'_, '_>,
    noun: &str,
    wanted: &Named,
    candidates: impl IntoIterator<Item = (C, T)>,
) -> Option<Vec<T>> {
    let candidates = candidates.into_iter();
    let (found, others): (Vec<_>, Vec<_>) =
        candidates.partition(|(candidate, _)| wanted.is(candidate.text()));
    for declaration in found
        .iter()
        .filter_map(|(candidate, _)| candidate.declaration())
    {
        cx.log.note_meaning(wanted.span, declaration.span);
    }
    if found.is_empty() {
        let offer = |(candidate, _): &(C, T)| {
            let plain = || Named::new(candidate.text(), Span::default());
            candidate.declaration().cloned().unwrap_or_else(plain)
        };
        cx.log.note_choices(wanted.span, others.iter().map(offer));
        cx.error(wanted.span, format!("the model has no {noun} `{wanted}`"))
            .suggest(
                &wanted.text,
                others.iter().map(|(candidate, _)| candidate.text()),
            );
        return None;
    }
    Some(found.into_iter().map(|(_, item)| item).collect())
}

pub(super) fn choose_named<T>(
    cx: &mut Context<'_, '_>,
    noun: &str,
    name: Name<'_>,
    candidates: impl IntoIterator<Item = (impl Choice, T)>,
) -> Option<Vec<T>> {
    choose(cx, noun, &Named::new(name.text(), name.span()), candidates)
}

/// The signal of this name that the environment can send, for each process that takes it.
fn entrances(
    cx: &mut Context<'_, '_>,
    program: &Program,
    name: Name<'_>,
    to: Option<ast::Instance<'_>>,
) -> Option<Vec<(SignalId, Pid)>> {
    let entrances = program.process_ids().flat_map(|process| {
        let signals = program[process].from_environment.iter();
        signals.map(move |signal| (&program[*signal].name, (*signal, process)))
    });
    let found = choose_named(cx, "input from the environment named", name, entrances)?;
    let takers = found.iter().map(|(_, process)| *process);
    let addresses = match to {
        Some(to) => processes::among(
            cx,
            program,
            to.into(),
            "process that takes this signal named",
            takers,
        )?,
        None => takers.map(|process| Pid::new(process, 0)).collect(),
    };
    let addressed = |(signal, process): (SignalId, ProcessId)| {
        let to = addresses.iter().find(|to| to.process() == Some(process))?;
        Some((signal, *to))
    };
    Some(found.into_iter().filter_map(addressed).collect())
}

pub(super) fn input_patterns(
    cx: &mut Context<'_, '_>,
    program: &Program,
    tree: &Tree,
    _: &Source,
) -> Vec<InputPattern> {
    let mut all = Vec::new();
    for line in ast::lines(tree) {
        let ast::Step::Send(invocation, to, None) = line.step() else {
            cx.error(line.span(), "this is not an input");
            continue;
        };
        if to.is_some_and(|to| to.serial().is_some() && processes::whole(cx, program, to).is_none())
        {
            continue;
        }
        for (signal, to) in entrances(cx, program, invocation.name(), to).unwrap_or_default() {
            let to = to.process().unwrap_or_default();
            let values = value_patterns(cx, &program[signal].parameters, invocation);
            all.extend(values.map(|values| InputPattern { signal, to, values }));
        }
    }
    all
}

fn value_patterns(
    cx: &mut Context<'_, '_>,
    sorts: &[SortId],
    invocation: Invocation<'_>,
) -> Option<Vec<Pattern>> {
    let slots = invocation.slots();
    if slots.is_empty() {
        return Some(vec![Pattern::Any; sorts.len()]);
    } else if slots.len() != sorts.len() {
        let message = format!("this has {}", plural(sorts.len(), "value"));
        return fail(cx, invocation.span(), message);
    }
    let values = operands(cx, &slots)?.into_iter().zip(sorts);
    values
        .map(|(value, sort)| pattern(cx, value, *sort))
        .collect()
}

fn send(
    cx: &mut Context<'_, '_>,
    program: &Program,
    invocation: Invocation<'_>,
    to: Option<ast::Instance<'_>>,
    from: Pid,
    span: Span,
) -> Option<Step> {
    let name = invocation.name();
    let found = entrances(cx, program, name, to)?;
    let [(signal, to)] = found[..] else {
        let takers: Vec<ProcessId> = found.iter().filter_map(|(_, to)| to.process()).collect();
        cx.error(
            span,
            format!("several processes take `{name}`: add `to` and the name of one"),
        )
        .help(processes::choices(program, &takers));
        return None;
    };
    let sorts = &program[signal].parameters;
    let step = |values: Vec<Value>| Step::Send {
        signal,
        values,
        to,
        from,
    };
    let slots = invocation.slots();
    if slots
        .iter()
        .any(|slot| slot.value().is_some_and(Expression::has_wildcard))
    {
        let patterns = value_patterns(cx, sorts, invocation)?;
        let rows = stand_ins::rows(program, patterns.iter().zip(sorts.iter().copied()));
        return Some(Step::OneOf(rows.into_iter().map(step).collect()));
    }
    let values = actuals(cx, name, sorts, &slots, invocation.span())?;
    let values = values.iter().map(|value| require_constant(cx, value));
    values.collect::<Option<_>>().map(step)
}

fn setting(
    cx: &mut Context<'_, '_>,
    program: &Program,
    process: Option<ast::Instance<'_>>,
    name: Name<'_>,
    value: Expression<'_>,
) -> Option<Step> {
    let mut all = Vec::new();
    for (id, external) in program.externals.iter().enumerate() {
        if let (ExternalKind::Setting, Some(sort), None) = (external.kind, external.result, process)
        {
            all.push((&external.name, (Setting::Synonym(ExternalId(id)), sort)));
        }
    }
    let meant = match process {
        Some(process) => processes::whole(cx, program, process)?,
        None => program.process_ids().collect(),
    };
    for id in meant {
        for (position, parameter) in program[id].parameters.iter().enumerate() {
            let variable = &program[*parameter];
            all.push((
                &variable.name,
                (Setting::Parameters(vec![(id, position)]), variable.sort),
            ));
        }
    }
    let mut found =
        choose_named(cx, "external synonym or process parameter", name, all)?.into_iter();
    let (mut setting, sort) = found.next()?;
    for (other, _) in found.filter(|(_, id)| program.same(*id, sort)) {
        if let (Setting::Parameters(parameters), Setting::Parameters(more)) = (&mut setting, other)
        {
            parameters.extend(more);
        }
    }
    if !value.has_wildcard() {
        return Some(Step::Set(setting, constant(cx, value, sort)?));
    }
    let values = stand_ins::values(program, &pattern(cx, value, sort)?, sort);
    let step = |value: Value| Step::Set(setting.clone(), value);
    Some(Step::OneOf(values.into_iter().map(step).collect()))
}
