//! Decisions: on values, on informal text, `any`, and `alternative`.

use super::{Draft, actions, mark};
use crate::data::ranges::{self, complement, intersection, normalised};
use crate::program::*;
use crate::resolve::Space;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::syntax::ast::{self, ConditionForm, Mention, View};
use crate::syntax::on_one_line;
use crate::types::context::{Context, Entity};
use crate::types::declarations;
use crate::types::expression::{quoted, require_constant, typed};
use crate::types::sorts::constraint::{Constraint, of_conditions};
use std::collections::BTreeMap;

/// One statement, or for an `alternative` those of the branch that it picks.
pub(super) fn check(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    written: ast::Decision<'_>,
) -> Vec<Statement> {
    let keyword = written.keyword();
    let mut answers: Vec<ast::Answer<'_>> = written.answers().collect();
    answers.sort_by_key(|answer| answer.is_else());
    if let Some(second) = answers.iter().filter(|answer| answer.is_else()).nth(1) {
        cx.error(second.heading().span, "a decision can have only one `else`");
    } else if answers.is_empty() {
        if !written.is_alternative() {
            cx.error(keyword, "a decision needs answers");
        }
        return Vec::new();
    }
    let (question, fits) = match written.question() {
        Some(question) if !is_informal(cx, question, &answers) => {
            let question = typed(cx, question, None);
            let fits = formal_fits(cx, &question, &answers);
            if written.is_alternative() {
                return alternative(cx, draft, &question, &fits, &answers);
            }
            warn_of_gaps(cx, &question, &fits);
            (question, fits)
        }
        question => informal(
            cx,
            question.and_then(ast::Expression::as_text),
            &answers,
            keyword,
        ),
    };
    let answers = branches(cx, draft, &question, fits, &answers);
    let decision = Box::new(Decision { question, answers });
    vec![actions::statement(Action::Decision(decision), keyword)]
}

/// A declared name takes precedence over informal text, unless the answers can only be informal text.
fn is_informal(
    cx: &mut Context<'_, '_>,
    question: ast::Expression<'_>,
    answers: &[ast::Answer<'_>],
) -> bool {
    let Some(text) = question.as_text() else {
        return false;
    };
    let Some(sort) = quoted::sort_of_value(cx, text) else {
        return true;
    };
    let is_mere_text = |condition: ast::Condition<'_>| match condition.form() {
        ConditionForm::Value(value) if let Some(text) = value.as_text() => {
            !quoted::is_value(cx, text) && !quoted::is_of_sort(cx, text, sort)
        }
        _ => false,
    };
    answers
        .iter()
        .flat_map(|answer| answer.conditions().each())
        .any(is_mere_text)
}

fn branches(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    question: &Expr,
    fits: Vec<Fit>,
    written: &[ast::Answer<'_>],
) -> Vec<Answer> {
    let was_open = draft.flow.is_open;
    let mut goes_on = false;
    let taken = cx
        .constant(question)
        .and_then(|value| always_taken(cx, &fits, value));
    let mut answers = Vec::new();
    for (fit, answer) in fits.into_iter().zip(written) {
        draft.flow.is_open = was_open;
        let heading = answer.heading();
        let mark = mark(cx, heading.span, true);
        let is_dead = taken.is_some_and(|taken| taken != answers.len()) && !has_label(*answer);
        let statements = cx.unless_dead(is_dead, |cx| {
            actions::nested(cx, draft, answer.transition())
        });
        goes_on |= draft.flow.is_open;
        let comment = heading.comment();
        let transition = Transition {
            mark,
            span: heading.span,
            comment,
            statements,
        };
        let synonyms = named_synonyms(cx, *answer);
        answers.push(Answer {
            fit,
            synonyms,
            transition,
        });
    }
    draft.flow.is_open = goes_on;
    answers
}

fn named_synonyms(cx: &mut Context<'_, '_>, answer: ast::Answer<'_>) -> Vec<SynonymId> {
    let synonym = |condition: ast::Condition<'_>| {
        let ConditionForm::Value(value) = condition.form() else {
            return None;
        };
        let definition = cx.find(value.as_name()?, Space::Value)?;
        match cx.known(definition)? {
            Entity::Value(Expr {
                op: Op::Synonym(id),
                ..
            }) => Some(*id),
            _ => None,
        }
    };
    answer.conditions().each().filter_map(synonym).collect()
}

fn has_label(answer: ast::Answer<'_>) -> bool {
    let mut found = false;
    answer
        .node()
        .visit_mentions(&mut |mention| found |= matches!(mention, Mention::Label(_)));
    found
}

/// The position of the answer that a constant picks, unless answers that vary come before it.
fn always_taken(data: &Data, fits: &[Fit], value: &Value) -> Option<usize> {
    for (position, fit) in fits.iter().enumerate() {
        match fit {
            Fit::Test(test) if test.any(&|part| part.op.is_outside()) => return None,
            _ if holds(data, fit, value) => return Some(position),
            _ => {}
        }
    }
    Some(fits.len())
}

fn holds(data: &Data, fit: &Fit, value: &Value) -> bool {
    match fit {
        Fit::Values(values) => values
            .iter()
            .any(|(min, max)| (*min..=*max).contains(&value.int())),
        Fit::Test(test) => data.holds(test, value),
        Fit::Else => true,
    }
}

/// Only the branch that a constant picks is part of the model.
fn alternative(
    cx: &mut Context<'_, '_>,
    draft: &mut Draft,
    question: &Expr,
    fits: &[Fit],
    answers: &[ast::Answer<'_>],
) -> Vec<Statement> {
    let Some(value) = require_constant(cx, question) else {
        draft.flow.is_open = false;
        return Vec::new();
    };
    match fits.iter().position(|fit| holds(cx, fit, &value)) {
        Some(chosen) => actions::nested(cx, draft, answers[chosen].transition()),
        None => Vec::new(),
    }
}

fn formal_fits(cx: &mut Context<'_, '_>, question: &Expr, answers: &[ast::Answer<'_>]) -> Vec<Fit> {
    let sort = question.sort;
    let mut constraints = Vec::new();
    for answer in answers.iter().filter(|answer| !answer.is_else()) {
        constraints.push(match answer.conditions().each().next() {
            Some(_) => of_conditions(cx, answer.conditions(), sort),
            None => Constraint::Test(cx.refuse(
                answer.heading().span,
                "only `decision any` has answers without a value",
            )),
        });
    }
    let subject = Expr::subject(sort, question.span);
    let are_constant = constraints
        .iter()
        .all(|constraint| constraint.values().is_some());
    let bounds = cx.bounds(sort);
    let within = |constraint: &Constraint| {
        intersection(constraint.values().unwrap_or_default(), bounds.as_slice())
    };
    let mut fits: Vec<Fit> = match bounds.is_some() && are_constant {
        true => constraints.iter().map(within).map(Fit::Values).collect(),
        false => constraints
            .iter()
            .map(|constraint| Fit::Test(constraint.test(cx, &subject)))
            .collect(),
    };
    let clashes = match bounds {
        Some(_) => clashes_of_ranges(constraints.iter().map(within)),
        None => clashes_of_tests(cx, &fits, sort),
    };
    for (later, (first, value)) in clashes {
        let message = format!("{} fits two answers", cx.show(&value, sort));
        cx.error(answers[later].heading().span, message)
            .related(answers[first].heading().span, "it fits this one too");
    }
    fits.resize(answers.len(), Fit::Else);
    fits
}

/// For each answer that shares a value with an earlier one, that one and the value.
type Clashes = BTreeMap<usize, (usize, Value)>;

fn clashes_of_ranges(answers: impl Iterator<Item = Vec<Bounds>>) -> Clashes {
    let mut ranges = Vec::new();
    for (answer, values) in answers.enumerate() {
        ranges.extend(values.into_iter().map(|range| (range, answer)));
    }
    ranges.sort_unstable();
    let mut clashes = Clashes::new();
    let mut furthest: Option<(i128, usize)> = None;
    for ((min, max), answer) in ranges {
        if let Some((end, other)) = furthest.filter(|(end, _)| *end >= min) {
            let shared = Value::Int(0.clamp(min, max.min(end)));
            clashes
                .entry(answer.max(other))
                .or_insert((answer.min(other), shared));
        }
        furthest = furthest.max(Some((max, answer)));
    }
    clashes
}

fn clashes_of_tests(data: &Data, fits: &[Fit], sort: SortId) -> Clashes {
    let mut clashes = Clashes::new();
    for probe in probes(data, fits, sort).unwrap_or_default() {
        let mut fitting = (0..fits.len()).filter(|answer| holds(data, &fits[*answer], &probe));
        if let Some((first, second)) = fitting.next().zip(fitting.next()) {
            clashes.entry(second).or_insert((first, probe));
        }
    }
    clashes
}

/// For a sort that is not discrete, the values at which some constant answer starts or stops matching.
fn probes(data: &Data, fits: &[Fit], sort: SortId) -> Option<Vec<Value>> {
    let mut probes = vec![data[sort].initial.clone()];
    for fit in fits {
        let Fit::Test(test) = fit else { continue };
        if fits.len() > 64 || test.any(&|part| part.op.is_outside() || part.is_unknown()) {
            return None;
        }
        test.visit(&mut |part| {
            let is_wanted = data.fits(part.sort, sort) && probes.len() < 1024;
            match data.constant(part).filter(|_| is_wanted) {
                Some(Value::Real(real)) => {
                    probes.extend([*real, real.next_up(), real.next_down()].map(Value::Real))
                }
                Some(Value::Int(number)) => {
                    probes.extend([*number, number + 1, number - 1].map(Value::Int))
                }
                other => probes.extend(other.cloned()),
            }
        });
    }
    Some(probes)
}

fn warn_of_gaps(cx: &mut Context<'_, '_>, question: &Expr, fits: &[Fit]) {
    let sort = question.sort;
    let is_value = |value: &Value| cx.convert(value, sort, sort).is_ok();
    let mut covered = Vec::new();
    for fit in fits {
        match fit {
            Fit::Values(values) => covered.extend(values),
            Fit::Test(_) => {}
            Fit::Else => return,
        }
    }
    if matches!(fits.first(), Some(Fit::Values(_))) {
        let missing = intersection(&complement(&normalised(covered)), &[cx.range(question)]);
        let nearest_to_zero =
            |(min, max): Bounds| (0.clamp(min, max)..=max).chain(min..=max).take(256);
        let example = missing
            .into_iter()
            .flat_map(nearest_to_zero)
            .map(Value::Int)
            .find(is_value);
        if let Some(example) = example {
            let message = format!("no answer fits {}", cx.show(&example, sort));
            cx.warn(question.span, message)
                .help("add an answer, or `else`");
        }
    } else if let Some(probes) = probes(cx, fits, sort).filter(|_| !question.is_unknown()) {
        let is_number = matches!(cx.kind(sort), Kind::Real | Kind::Duration | Kind::Time);
        let is_missed =
            |probe: &Value| is_value(probe) && !fits.iter().any(|fit| holds(cx, fit, probe));
        if !is_number || probes.iter().any(is_missed) {
            cx.warn(question.span, "some values may fit no answer")
                .help("add `else`");
        }
    }
}

/// What the host can reply for an answer to be taken.
fn replies(answer: ast::Answer<'_>) -> Vec<String> {
    let text = |condition: ast::Condition<'_>| match condition.form() {
        ConditionForm::Value(value) if let Some(text) = value.as_text() => text.informal(),
        _ => on_one_line(condition.node().text()),
    };
    match answer.conditions().each().map(text).collect::<Vec<_>>() {
        _ if answer.is_else() => vec!["else".to_owned()],
        none if none.is_empty() => vec![String::new()],
        texts => texts,
    }
}

/// A question to the host, or without a text `any`.
fn informal(
    cx: &mut Context<'_, '_>,
    text: Option<ast::Text<'_>>,
    answers: &[ast::Answer<'_>],
    keyword: Span,
) -> (Expr, Vec<Fit>) {
    let reply = |(position, answer): (usize, &ast::Answer<'_>)| match text {
        Some(_) => replies(*answer),
        None => vec![(position + 1).to_string()],
    };
    let replies: Vec<Vec<String>> = answers.iter().enumerate().map(reply).collect();
    let mut literals = Vec::new();
    let mut seen = BTreeMap::new();
    for (answer, texts) in answers.iter().zip(&replies) {
        let span = answer.heading().span;
        for text in texts {
            if let Some(first) = seen.insert(text.to_lowercase(), span) {
                cx.error(span, format!("the answer '{text}' appears twice"))
                    .related(first, "first here");
            }
            literals.push(Literal {
                name: Named::new(text, span),
                symbol: Symbol::NONE,
                number: literals.len() as i64,
            });
        }
    }
    let external = match text {
        Some(text) => {
            let name = Named::new(text.informal(), text.span());
            let key = format!("?{}{:?}", name.text.to_lowercase(), seen.keys());
            declarations::informal(cx, key, name, ExternalKind::Question, Some(literals))
        }
        None => {
            let name = Named::new("any", keyword);
            declarations::informal(
                cx,
                format!("{keyword:?}"),
                name,
                ExternalKind::Any,
                Some(literals),
            )
        }
    };
    // An earlier decision with this question may have listed the answers in another order.
    let sort = cx[external].result.unwrap_or(SortId::UNKNOWN);
    let known = cx
        .literals(sort)
        .iter()
        .map(|literal| literal.name.text.to_lowercase());
    let positions: BTreeMap<String, i128> = known.zip(0..).collect();
    let position = |text: &String| positions.get(&text.to_lowercase()).copied();
    let fit = |texts: &Vec<String>| Fit::Values(ranges::of(texts.iter().filter_map(position)));
    (
        Expr::leaf(Op::External(external), sort, keyword),
        replies.iter().map(fit).collect(),
    )
}
