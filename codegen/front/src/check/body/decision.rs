//! Decisions: on values, on informal text, `any`, and `alternative`.

use super::actions::informal_text;
use crate::check::Checker;
use crate::check::data::constraint::{Constraint, complement, intersection, normalised};
use crate::model::*;
use crate::source::Span;
use crate::syntax::{Rule, Tree};
use std::collections::BTreeMap;

/// An answer without its transition.
pub(in crate::check) fn heading(answer: &Tree) -> Span {
    answer.span.to(answer.get(Rule::COLON).unwrap_or(answer).span)
}

fn plain_value(condition: &Tree) -> Option<&Tree> {
    condition.value().filter(|_| condition.kids.len() == 1)
}

impl<'a> Checker<'a> {
    pub(super) fn decision(&mut self, tree: &'a Tree) {
        let (mut answers, keyword) = (tree.all(Rule::answer).collect::<Vec<_>>(), tree.kids[0].span);
        answers.sort_by_key(|answer| answer.has(Rule::ELSE));
        if let Some(second) = answers.iter().filter(|answer| answer.has(Rule::ELSE)).nth(1) {
            self.error(heading(second), "a decision has one `else`");
        } else if answers.is_empty() {
            if !tree.has(Rule::ALTERNATIVE) {
                self.error(keyword, "a decision needs answers");
            }
            return;
        }
        let question = tree.value();
        let Some(question) = question.filter(|question| question.rule != Rule::string) else {
            return self.informal_decision(question, &answers, keyword);
        };
        let subject = self.expr(question, None);
        let (sort, span) = (subject.sort, subject.span);
        let constraint = |answer: &&Tree| match answer.has(Rule::condition) {
            true => self.conditions(answer, sort),
            false => Constraint::Test(
                self.refuse(heading(answer), "only `decision any` has answers without a value"),
            ),
        };
        let constraints: Vec<_> =
            answers.iter().filter(|answer| !answer.has(Rule::ELSE)).map(constraint).collect();
        let has_else = constraints.len() < answers.len();
        self.refuse_overlap(&constraints, &answers, sort);
        if tree.has(Rule::ALTERNATIVE) {
            return self.alternative(&subject, &constraints, &answers);
        }
        let values: Option<Vec<_>> = constraints
            .iter()
            .map(|each| if let Constraint::Values(values) = each { Some(values.clone()) } else { None })
            .collect();
        if let (Some(values), Some(bounds)) = (values, self.model.bounds(sort)) {
            let mut arms: Vec<_> = values.iter().map(|values| intersection(values, &[bounds])).collect();
            let missing =
                intersection(&complement(&normalised(arms.concat())), &[self.model.range(&subject)]);
            let is_allowed = |value: &i128| {
                !self.model.has_rule(sort) || self.model.convert(&Value::Int(*value), sort, sort).is_ok()
            };
            let example = missing
                .iter()
                .flat_map(|(min, max)| (0.clamp(*min, *max)..=*max).chain(*min..=*max).take(256))
                .find(is_allowed);
            if let Some(example) = example.filter(|_| !has_else) {
                self.warn(span, format!("no answer fits {}", self.model.show(&Value::Int(example), sort)))
                    .help("add an answer, or `else`");
            }
            // Where no other value can turn up, the last answer takes the place of `else`.
            let is_total = missing.is_empty() && !has_else;
            arms.truncate(arms.len() - usize::from(is_total));
            let switch = self.emit(Action::Switch(arms), vec![subject], keyword);
            self.answers(&answers, &vec![switch; answers.len()]);
            if !is_total && !has_else {
                let fault = self.add_node(Action::Fault(FaultKind::Decision), Vec::new(), keyword);
                self.model[switch].next.push(fault);
            }
            return;
        }
        let has_calls = |test: &Constraint| matches!(test, Constraint::Test(test) if test.any(&|part| matches!(part.op, Op::Call(_) | Op::External(_))));
        let subject = if matches!(subject.op, Op::Variable(_)) && !constraints.iter().any(has_calls) {
            subject
        } else {
            self.pin("question", subject)
        };
        let mut starts = Vec::new();
        for constraint in &constraints {
            let (test, taken) = (
                self.emit(Action::If, vec![self.test_of(constraint, &subject)], keyword),
                self.add_node(Action::Skip, Vec::new(), keyword),
            );
            self.model[test].next.push(taken);
            starts.push(taken);
        }
        starts.push(self.emit(
            if has_else { Action::Skip } else { Action::Fault(FaultKind::Decision) },
            Vec::new(),
            keyword,
        ));
        if !has_else && sort != SortId::UNKNOWN && self.may_miss(&constraints, &subject) {
            self.warn(span, "some values may fit no answer").help("add `else`");
        }
        self.answers(&answers, &starts);
    }

    /// Lowers each answer as the next successor of its node, and joins those that go on.
    fn answers(&mut self, answers: &[&'a Tree], starts: &[NodeId]) {
        let mut ends = Vec::new();
        for (answer, start) in answers.iter().zip(starts) {
            self.body.cursor = Some(*start);
            self.mark(heading(answer), true, self.comment(&Tree::leaf(Rule::answer, "", heading(answer))));
            answer.get(Rule::transition).inspect(|transition| self.transition(transition));
            ends.extend(self.body.cursor);
        }
        self.merge(ends, self.model[starts[0]].span);
    }

    /// Values at which constant answers of a sort that cannot be counted change their minds.
    fn probes(&self, tests: &[Expr], sort: SortId) -> Option<Vec<Value>> {
        let mut probes = vec![self.model[sort].initial.clone()];
        let mut is_constant = tests.len() <= 64;
        for test in tests {
            is_constant &= !test.any(&|part| part.op.is_outside() || part.sort == SortId::UNKNOWN);
            test.visit(&mut |part| match self
                .model
                .constant(part)
                .filter(|_| self.fits(part.sort, sort) && probes.len() < 1024)
            {
                Some(Value::Real(real)) => {
                    probes.extend([*real, real.next_up(), real.next_down()].map(Value::Real))
                }
                Some(Value::Int(number)) => probes.extend([*number, number + 1, number - 1].map(Value::Int)),
                other => probes.extend(other.cloned()),
            });
        }
        is_constant.then_some(probes)
    }

    fn tests(&self, constraints: &[Constraint], sort: SortId, span: Span) -> Vec<Expr> {
        constraints
            .iter()
            .map(|each| self.test_of(each, &Expr::new(Op::Subject, Vec::new(), sort, span)))
            .collect()
    }

    fn may_miss(&self, constraints: &[Constraint], subject: &Expr) -> bool {
        let tests = self.tests(constraints, subject.sort, subject.span);
        let is_number = matches!(self.model.kind(subject.sort), Kind::Real | Kind::Duration | Kind::Time);
        let fits_none = |probe: &Value| {
            self.model.convert(probe, subject.sort, subject.sort).is_ok()
                && !tests.iter().any(|test| self.model.holds(test, probe))
        };
        self.probes(&tests, subject.sort).is_some_and(|probes| !is_number || probes.iter().any(fits_none))
    }

    fn refuse_overlap(&mut self, constraints: &[Constraint], answers: &[&Tree], sort: SortId) {
        let mut clashes = BTreeMap::new();
        if let Some(bounds) = self.model.bounds(sort) {
            let values = constraints.iter().map(|each| {
                if let Constraint::Values(values) = each {
                    intersection(values, &[bounds])
                } else {
                    Vec::new()
                }
            });
            let mut ranges: Vec<_> = values
                .enumerate()
                .flat_map(|(answer, values)| values.into_iter().map(move |range| (range, answer)))
                .collect();
            ranges.sort_unstable();
            let mut furthest: Option<(i128, usize)> = None;
            for ((min, max), answer) in ranges {
                if let Some((end, other)) = furthest.filter(|(end, _)| *end >= min) {
                    clashes
                        .entry(answer.max(other))
                        .or_insert((answer.min(other), Value::Int(0.clamp(min, max.min(end)))));
                }
                furthest = furthest.max(Some((max, answer)));
            }
        } else {
            let tests = self.tests(constraints, sort, heading(answers[0]));
            for probe in self.probes(&tests, sort).unwrap_or_default() {
                let mut fitting = (0..tests.len()).filter(|answer| self.model.holds(&tests[*answer], &probe));
                if let (Some(first), Some(second)) = (fitting.next(), fitting.next()) {
                    clashes.entry(second).or_insert((first, probe));
                }
            }
        }
        for (later, (first, value)) in clashes {
            self.error(
                heading(answers[later]),
                format!("{} fits two answers", self.model.show(&value, sort)),
            )
            .related(heading(answers[first]), "it fits this one too");
        }
    }

    /// Only the branch that a constant picks is part of the model.
    fn alternative(&mut self, subject: &Expr, constraints: &[Constraint], answers: &[&'a Tree]) {
        let Some(value) = self.require_constant(subject) else { return self.body.cursor = None };
        let chosen = self
            .tests(constraints, subject.sort, subject.span)
            .iter()
            .position(|test| self.model.holds(test, &value));
        if let Some(transition) =
            answers.get(chosen.unwrap_or(constraints.len())).and_then(|answer| answer.get(Rule::transition))
        {
            self.transition(transition);
        }
    }

    fn informal_decision(&mut self, question: Option<&Tree>, answers: &[&'a Tree], keyword: Span) {
        let (mut literals, mut arms) = (Vec::<Literal>::new(), Vec::new());
        for (position, answer) in answers.iter().enumerate() {
            let text = |condition: &Tree| match plain_value(condition) {
                Some(string) if string.rule == Rule::string => informal_text(string),
                _ => self.model.sources.text(condition.span).split_whitespace().collect::<Vec<_>>().join(" "),
            };
            let texts = match question {
                None => vec![(position + 1).to_string()],
                Some(_) if answer.has(Rule::condition) => answer.all(Rule::condition).map(text).collect(),
                Some(_) => vec![if answer.has(Rule::ELSE) { "else" } else { "" }.to_owned()],
            };
            arms.push(vec![(literals.len() as i128, (literals.len() + texts.len()) as i128 - 1)]);
            for text in texts {
                if let Some(first) = literals.iter().find(|literal| literal.name.is(&text)) {
                    self.error(heading(answer), format!("the answer '{text}' stands twice"))
                        .related(first.name.span, "first here");
                }
                literals
                    .push(Literal { name: Named::new(text, heading(answer)), number: literals.len() as i64 });
            }
        }
        let name = Named::new(
            question.map_or("any".into(), informal_text),
            question.map_or(keyword, |question| question.span),
        );
        let mut texts: Vec<_> = literals.iter().map(|literal| literal.name.text.to_lowercase()).collect();
        texts.sort();
        let key = if question.is_some() {
            format!("?{}{texts:?}", name.text.to_lowercase())
        } else {
            format!("{keyword:?}")
        };
        let kind = if question.is_some() { ExternalKind::Question } else { ExternalKind::Any };
        let external = self.informal(key, |checker| {
            let result = Some(checker.add_sort(name.clone(), Kind::Enum(literals.clone()), Origin::Internal));
            External { name, kind, parameters: Vec::new(), result }
        });
        // An earlier decision with this question may have listed the answers in another order.
        let sort = self.model[external].result.unwrap_or(SortId::UNKNOWN);
        let place = |own: i128| {
            self.model
                .literals(sort)
                .iter()
                .position(|literal| literal.name.is(&literals[own as usize].name.text))
                .map(|at| (at as i128, at as i128))
        };
        let arms = arms[..arms.len() - 1]
            .iter()
            .map(|arm| normalised((arm[0].0..=arm[0].1).filter_map(place).collect()))
            .collect();
        let switch = self.emit(
            Action::Switch(arms),
            vec![Expr::new(Op::External(external), Vec::new(), sort, keyword)],
            keyword,
        );
        self.answers(answers, &vec![switch; answers.len()]);
    }
}
