//! What a scenario expects of the model: outputs, tasks and questions.

use super::lines::{choose, fail};
use super::patterns::pattern;
use super::{Expected, Pattern, Subject, stand_ins};
use crate::log::plural;
use crate::program::*;
use crate::syntax::ast::scenario::{self as ast, Event, EventKind};
use crate::syntax::ast::{Expression, View};
use crate::types::Context;
use crate::types::expression::{constant, operands};
use std::collections::BTreeSet;

/// All that an event of this form could be about, each with its name or text.
fn candidates<'p>(program: &'p Program, event: Event<'_>) -> Vec<(&'p Named, Subject)> {
    if event.kind() == EventKind::Output {
        let sent: BTreeSet<&SignalId> = program
            .processes
            .iter()
            .flat_map(|process| process.outputs.keys())
            .collect();
        let named = |signal: &SignalId| (&program[*signal].name, Subject::Output(*signal));
        return sent.into_iter().map(named).collect();
    }
    let fits = |external: &External| {
        let is_informal = matches!(external.kind, ExternalKind::Task | ExternalKind::Question);
        let is_written_so = match event.subject() {
            ast::Subject::Any => true,
            ast::Subject::Informal(_) => is_informal || external.kind == ExternalKind::Procedure,
            ast::Subject::Named(_) => !is_informal,
        };
        let replies = external.returned().next().is_some();
        external.kind != ExternalKind::Setting
            && is_written_so
            && replies == (event.kind() == EventKind::Question)
    };
    let fitting = program
        .externals
        .iter()
        .enumerate()
        .filter(|(_, external)| fits(external));
    fitting
        .map(|(id, external)| (&external.name, Subject::External(ExternalId(id))))
        .collect()
}

pub(super) fn expected(
    cx: &mut Context<'_, '_>,
    program: &Program,
    event: Event<'_>,
) -> Option<Vec<Expected>> {
    let senders = match event.sender() {
        Some(name) if event.kind() != EventKind::Output => {
            return fail(cx, name.span(), "only a `<` line can say `from`");
        }
        Some(name) => super::processes::instances(cx, program, name)?,
        None => Vec::new(),
    };
    let mut all = from_anyone(cx, program, event)?;
    for expected in &mut all {
        expected.senders.clone_from(&senders);
    }
    Some(all)
}

fn from_anyone(
    cx: &mut Context<'_, '_>,
    program: &Program,
    event: Event<'_>,
) -> Option<Vec<Expected>> {
    let asks = event.kind() == EventKind::Question;
    let wanted = match event.subject() {
        ast::Subject::Any => None,
        ast::Subject::Informal(text) => Some(Named::new(text.informal(), text.span())),
        ast::Subject::Named(name) => Some(Named::new(name.text(), name.span())),
    };
    if asks == event.answers().is_empty() || asks && wanted.is_none() {
        return fail(
            cx,
            event.span(),
            "a `?` line needs a question, a `:` and the answer, and no other line can have an answer",
        );
    }
    let candidates = candidates(program, event);
    let Some(wanted) = wanted else {
        let anything = |(_, subject): (&Named, Subject)| Expected {
            subject,
            senders: Vec::new(),
            patterns: Vec::new(),
            reply: Vec::new(),
        };
        return Some(candidates.into_iter().map(anything).collect());
    };
    let noun = match event.kind() {
        EventKind::Output => "output",
        EventKind::Question => "question, or external procedure that gives something back,",
        EventKind::Task => "informal task, or external procedure that gives nothing back,",
    };
    let subjects = choose(cx, noun, &wanted, candidates)?;
    let errors = cx.log.diagnostics.len();
    let fitting: Vec<Expected> = subjects
        .into_iter()
        .filter_map(|subject| about(cx, program, subject, event))
        .flatten()
        .collect();
    if fitting.is_empty() {
        return None;
    }
    cx.log.diagnostics.truncate(errors);
    Some(fitting)
}

/// One for each answer that the line allows.
fn about(
    cx: &mut Context<'_, '_>,
    program: &Program,
    subject: Subject,
    event: Event<'_>,
) -> Option<Vec<Expected>> {
    let (given, returned): (Vec<SortId>, Vec<SortId>) = match subject {
        Subject::Output(signal) => (program[signal].parameters.clone(), Vec::new()),
        Subject::External(id) => (
            program[id].given().collect(),
            program[id].returned().collect(),
        ),
    };
    let slots = event.slots();
    let answers = event.answers();
    if slots.len() != given.len() || answers.len() != returned.len() {
        let back = match returned.len() {
            0 => String::new(),
            count => format!(" and gives {count} back"),
        };
        return fail(
            cx,
            event.span(),
            format!("this has {}{back}", plural(given.len(), "value")),
        );
    }
    let values = operands(cx, &slots)?.into_iter().zip(given);
    let patterns: Vec<Pattern> = values
        .map(|(value, sort)| pattern(cx, value, sort))
        .collect::<Option<_>>()?;
    let is_decision =
        matches!(subject, Subject::External(id) if program[id].kind != ExternalKind::Procedure);
    let reply = |(answer, sort): (Expression<'_>, &SortId)| match is_decision {
        _ if answer.has_wildcard() => pattern(cx, answer, *sort),
        true if *sort != SortId::BOOLEAN => {
            chosen_answer(cx, program.literals(*sort), answer).map(Pattern::Is)
        }
        _ => constant(cx, answer, *sort).map(Pattern::Is),
    };
    let replies = answers.into_iter().zip(&returned).map(reply);
    let replies: Vec<Pattern> = replies.collect::<Option<_>>()?;
    let expected = |reply: Vec<Value>| Expected {
        subject,
        senders: Vec::new(),
        patterns: patterns.clone(),
        reply,
    };
    let rows = stand_ins::rows(program, replies.iter().zip(returned));
    Some(rows.into_iter().map(expected).collect())
}

fn chosen_answer(
    cx: &mut Context<'_, '_>,
    literals: &[Literal],
    answer: Expression<'_>,
) -> Option<Value> {
    let text = match answer.as_text() {
        Some(text) => text.informal(),
        None => answer.node().tree().text(answer.span()).to_owned(),
    };
    let texts = literals.iter().map(|literal| &literal.name).zip(0..);
    let found = choose(cx, "answer", &Named::new(text, answer.span()), texts)?;
    Some(Value::Int(found[0]))
}
