//! Scenarios: dialogues with a model, read and typed against it.

use crate::check::scope::{Entity, Space};
use crate::check::{Checker, plural};
use crate::model::*;
use crate::source::{Source, Sources, Span};
use crate::syntax::{Language, Rule, Scanned, Tree, unquote};
use crate::{Diagnostic, Report, limits};

#[derive(Clone, Debug)]
pub struct Scenario {
    pub path: String,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub number: u32,
    pub text: String,
    pub step: Step,
}

#[derive(Clone, Debug)]
pub enum Step {
    Set(Setting, Value),
    Send {
        signal: SignalId,
        values: Vec<Value>,
        to: ProcessId,
    },
    /// In microseconds.
    Wait(i64),
    /// Any one of these: the same text can stand for several of the model's questions.
    Expect(Vec<Expected>),
    Allow(Vec<Expected>),
    Fault(FaultKind),
}

#[derive(Clone, Debug)]
pub enum Setting {
    Synonym(ExternalId),
    /// The parameters of this name, in each process that has one.
    Parameters(Vec<VariableId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Output(SignalId),
    External(ExternalId),
}

#[derive(Clone, Debug)]
pub struct Expected {
    pub subject: Subject,
    /// Empty for any values at all.
    pub patterns: Vec<Pattern>,
    pub reply: Vec<Value>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Is(Value),
    /// A struct's fields, or the items of an array or a string.
    Parts(Vec<Pattern>),
    /// An array that `(. x .)` fills.
    Each(Box<Pattern>),
    Choice(usize, Box<Pattern>),
}

impl Pattern {
    pub fn fits(&self, value: &Value) -> bool {
        match (self, value) {
            (Self::Any, _) => true,
            (Self::Is(expected), _) => expected == value,
            (Self::Parts(parts), Value::Items(items)) => {
                parts.len() == items.len()
                    && parts.iter().zip(items.iter()).all(|(part, item)| part.fits(item))
            }
            (Self::Each(each), Value::Items(items)) => items.iter().all(|item| each.fits(item)),
            (Self::Choice(expected, inner), Value::Choice(which, value)) => {
                expected == which && inner.fits(value)
            }
            _ => false,
        }
    }
}

impl Expected {
    pub fn fits(&self, subject: Subject, values: &[Value]) -> bool {
        self.subject == subject
            && self.patterns.iter().zip(values).all(|(pattern, value)| pattern.fits(value))
    }
}

/// Reads scenarios for one model.
pub struct Reader(Checker<'static>);

impl Reader {
    pub fn new(model: &Model) -> Self {
        Self(Checker::for_values(model))
    }

    pub fn read(&mut self, source: Source) -> Result<Scenario, Report> {
        let mut sources = Sources(vec![source]);
        std::mem::swap(&mut sources, &mut self.0.model.sources);
        let lines = limits::with_deep_stack(|| self.lines());
        std::mem::swap(&mut sources, &mut self.0.model.sources);
        let diagnostics = std::mem::take(&mut self.0.diagnostics);
        if diagnostics.is_empty() {
            Ok(Scenario { path: sources.0.remove(0).path, lines })
        } else {
            Err(Report::new(sources, diagnostics))
        }
    }

    fn lines(&mut self) -> Vec<Line> {
        let source = self.0.model.sources.0[0].clone();
        let Ok(scanned) =
            Scanned::new(&source.text, 0, Language::Scenario).map_err(|error| self.0.diagnostics.push(error))
        else {
            return Vec::new();
        };
        let (mut lines, mut start) = (Vec::<Line>::new(), 0);
        for (text, number) in scanned.blanked.split_inclusive('\n').zip(1..) {
            let part = start + text.len() - text.trim_start().len()..start + text.trim_end().len();
            start += text.len();
            if part.is_empty() || self.0.diagnostics.len() > 20 {
                continue;
            }
            let Ok(tree) = scanned
                .parse(&source, Rule::scenario_line, part.clone())
                .map_err(|error| self.0.diagnostics.push(error))
            else {
                continue;
            };
            let Some(step) = self.step(&tree.kids[0]) else { continue };
            match (
                lines.iter().rfind(|line| !matches!(line.step, Step::Allow(_))).map(|line| &line.step),
                &step,
            ) {
                (Some(Step::Fault(_)), _) => _ = self.0.error(tree.span, "nothing happens after a `fault`"),
                (Some(earlier), Step::Set(..)) if !matches!(earlier, Step::Set(..)) => {
                    _ = self.0.error(tree.span, "`set` must come before the first event")
                }
                _ => lines.push(Line { number, text: source.text[part].to_owned(), step }),
            }
        }
        lines
    }

    fn step(&mut self, tree: &Tree) -> Option<Step> {
        match tree.rule {
            Rule::send => self.send(tree),
            Rule::event => self.event(tree).map(Step::Expect),
            Rule::allow => self.event(&tree.kids[1]).map(Step::Allow),
            Rule::give => self.setting(tree),
            Rule::wait => match self.0.constant(tree.value()?, SortId::DURATION)?.int() {
                ..0 => self.fail(tree.span, "time cannot go back"),
                micros => Some(Step::Wait(micros as i64)),
            },
            _ => self
                .choose("fault", tree.name(), FaultKind::ALL.map(|kind| (kind.name(), kind)))
                .map(|kinds| Step::Fault(kinds[0])),
        }
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.0.diagnostics.push(Diagnostic::error(span, message));
        None
    }

    /// All of the candidates that have this name or text, or an error.
    fn choose<T>(
        &mut self,
        noun: &str,
        name: &Tree,
        candidates: impl IntoIterator<Item = (String, T)>,
    ) -> Option<Vec<T>> {
        let text = match name.rule {
            Rule::string => unquote(&name.text).split_whitespace().collect::<Vec<_>>().join(" "),
            _ => self.0.model.sources.text(name.span).to_owned(),
        };
        let (found, others): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|(own, _)| own.to_lowercase() == text.to_lowercase());
        if found.is_empty() {
            self.0
                .error(name.span, format!("the model has no {noun} `{text}`"))
                .suggest(&text, others.iter().map(|(own, _)| own.as_str()));
        }
        Some(found.into_iter().map(|(_, item)| item).collect::<Vec<_>>()).filter(|found| !found.is_empty())
    }

    fn send(&mut self, tree: &Tree) -> Option<Step> {
        let (invocation, model) = (&tree.kids[1], &self.0.model);
        let entrances = model.process_ids().flat_map(|process| {
            model[process]
                .from_environment
                .iter()
                .map(move |signal| (model[*signal].name.text.clone(), (*signal, process)))
        });
        let mut found = self.choose(
            "input from the environment named",
            invocation.name(),
            entrances.collect::<Vec<_>>(),
        )?;
        if let Some(process) = tree.get(Rule::name) {
            let by_process: Vec<_> = found
                .iter()
                .map(|entrance| (self.0.model[entrance.1].name.text.clone(), *entrance))
                .collect();
            found = self.choose("process that takes this signal named", process, by_process)?;
        }
        let [(signal, to)] = found[..] else {
            return self.fail(
                tree.span,
                format!("several processes take `{}`: add `to` and one's name", invocation.name().text),
            );
        };
        let slots = invocation.get(Rule::arguments).map_or(&[][..], |arguments| &arguments.kids);
        let values = self.0.actuals(
            invocation.name(),
            &self.0.model[signal].parameters.clone(),
            slots,
            invocation.span,
        )?;
        Some(Step::Send {
            signal,
            values: values.iter().map(|value| self.0.require_constant(value)).collect::<Option<_>>()?,
            to,
        })
    }

    fn setting(&mut self, tree: &Tree) -> Option<Step> {
        let (model, names) = (&self.0.model, tree.all(Rule::name).collect::<Vec<_>>());
        let synonyms = model
            .externals
            .iter()
            .zip(0..)
            .filter(|(external, _)| external.kind == ExternalKind::Setting && names.len() == 1);
        let processes =
            model.processes.iter().filter(|process| names.len() == 1 || process.name.is(&names[0].text));
        let parameters = processes
            .flat_map(|process| &process.parameters)
            .map(|id| (model[*id].name.text.clone(), (Err(*id), model[*id].sort)));
        let all: Vec<_> = synonyms
            .map(|(external, id)| {
                (external.name.text.clone(), (Ok(ExternalId(id)), external.result.unwrap_or_default()))
            })
            .chain(parameters)
            .collect();
        let found = self.choose("external synonym or process parameter", names.last()?, all)?;
        let (first, sort) = found[0];
        let alike = found
            .iter()
            .filter(|(_, own)| self.0.model.same(*own, sort))
            .filter_map(|(other, _)| other.err())
            .collect();
        Some(Step::Set(
            first.map_or(Setting::Parameters(alike), Setting::Synonym),
            self.0.constant(tree.value()?, sort)?,
        ))
    }

    fn event(&mut self, tree: &Tree) -> Option<Vec<Expected>> {
        let (model, what, asks) = (&self.0.model, &tree.kids[1], tree.has(Rule::QUESTION));
        let (noun, candidates): (_, Vec<_>) = if tree.has(Rule::LT) {
            let sent: std::collections::BTreeSet<_> =
                model.processes.iter().flat_map(|process| process.outputs.keys()).collect();
            (
                "output",
                sent.into_iter()
                    .map(|signal| (model[*signal].name.text.clone(), Subject::Output(*signal)))
                    .collect(),
            )
        } else {
            let is_informal =
                |external: &External| matches!(external.kind, ExternalKind::Task | ExternalKind::Question);
            let is_written_so = |external: &External| {
                what.rule == Rule::STAR || is_informal(external) == (what.rule == Rule::string)
            };
            let fits = |external: &External| {
                external.kind != ExternalKind::Setting
                    && external.returned().next().is_some() == asks
                    && is_written_so(external)
            };
            let externals = model.externals.iter().zip(0..).filter(|(external, _)| fits(external));
            let noun = if asks {
                "question, or external procedure that gives something back,"
            } else {
                "informal task, or external procedure that gives nothing back,"
            };
            (
                noun,
                externals
                    .map(|(external, id)| (external.name.text.clone(), Subject::External(ExternalId(id))))
                    .collect(),
            )
        };
        if asks != tree.has(Rule::COLON) || asks && what.rule == Rule::STAR {
            return self.fail(tree.span, "a `?` line, and no other, has a question, a `:` and the answer");
        } else if what.rule == Rule::STAR {
            return Some(
                candidates
                    .into_iter()
                    .map(|(_, subject)| Expected { subject, patterns: Vec::new(), reply: Vec::new() })
                    .collect(),
            );
        }
        let subjects = self.choose(noun, what.name(), candidates)?;
        let errors = self.0.diagnostics.len();
        let fitting: Vec<_> = subjects.iter().filter_map(|subject| self.expected(*subject, tree)).collect();
        self.0.diagnostics.truncate(if fitting.is_empty() { usize::MAX } else { errors });
        Some(fitting).filter(|fitting| !fitting.is_empty())
    }

    fn expected(&mut self, subject: Subject, tree: &Tree) -> Option<Expected> {
        let (model, answers) = (&self.0.model, tree.values().collect::<Vec<_>>());
        let (given, returned, is_decision): (Vec<_>, Vec<_>, _) = match subject {
            Subject::Output(signal) => (model[signal].parameters.clone(), Vec::new(), false),
            Subject::External(id) => (
                model[id].given().collect(),
                model[id].returned().collect(),
                model[id].kind != ExternalKind::Procedure,
            ),
        };
        let slots = tree.kids[1].get(Rule::arguments).map_or(&[][..], |arguments| &arguments.kids);
        if slots.len() != given.len() || answers.len() != returned.len() {
            let back = if returned.is_empty() {
                String::new()
            } else {
                format!(" and gives {} back", returned.len())
            };
            return self.fail(tree.span, format!("this has {}{back}", plural(given.len(), "value")));
        }
        let patterns = self
            .0
            .operands(slots)?
            .into_iter()
            .zip(given)
            .map(|(value, sort)| self.pattern(value, sort))
            .collect::<Option<_>>()?;
        let reply = |(answer, sort): (&Tree, SortId)| match is_decision {
            true => {
                let literals: Vec<_> = self
                    .0
                    .model
                    .literals(sort)
                    .iter()
                    .map(|literal| literal.name.text.clone())
                    .zip(0..)
                    .collect();
                self.choose("answer", answer, literals).map(|found| Value::Int(found[0]))
            }
            false => self.0.constant(answer, sort),
        };
        Some(Expected {
            subject,
            patterns,
            reply: answers.into_iter().zip(returned).map(reply).collect::<Option<_>>()?,
        })
    }

    /// A constant whose strings may be too short for their sorts, as one that was never set is.
    fn any_size(&mut self, tree: &Tree, sort: SortId) -> Option<Value> {
        let mut sizes = Vec::new();
        for (position, own) in self.0.model.sorts.iter_mut().enumerate() {
            if let Kind::List(list) = &mut own.kind
                && list.min > own.initial.items().len()
                && own.origin != Origin::Internal
                && list.flavour != Flavour::Bits
            {
                sizes.push((SortId(position), Kind::List(*list)));
                list.min = 0;
            }
        }
        let value = self.0.constant(tree, sort);
        sizes.into_iter().for_each(|(sort, kind)| self.0.model[sort].kind = kind);
        value
    }

    fn pattern(&mut self, tree: &Tree, sort: SortId) -> Option<Pattern> {
        let mut has_wildcard = false;
        tree.visit(&mut |part| has_wildcard |= part.rule == Rule::wildcard);
        Some(match (tree.rule, self.0.model.kind(sort).clone()) {
            (Rule::wildcard, _) => Pattern::Any,
            (Rule::picker, Kind::Choice(fields)) if has_wildcard => {
                let which = self.0.field(sort, &tree.kids[0])?;
                Pattern::Choice(which, Box::new(self.pattern(&tree.kids[1], fields[which].sort)?))
            }
            (Rule::tuple | Rule::braces, Kind::Struct(fields)) if has_wildcard => {
                let parts = self.0.field_parts(tree, sort)?.into_iter().zip(fields);
                let part = |(part, field): (Option<std::borrow::Cow<'_, Tree>>, Field)| match part {
                    Some(part) => self.pattern(&part, field.sort),
                    None => Some(Pattern::Is(field.default.unwrap_or(Value::Absent))),
                };
                Pattern::Parts(parts.map(part).collect::<Option<_>>()?)
            }
            (Rule::tuple, Kind::Array { element, .. }) if has_wildcard && tree.kids.len() == 1 => {
                let item = *self.0.item_parts(tree)?.first()?;
                Pattern::Each(Box::new(self.pattern(item, element)?))
            }
            (Rule::tuple | Rule::braces, Kind::Array { element, .. } | Kind::List(List { element, .. }))
                if has_wildcard =>
            {
                Pattern::Parts(
                    self.0
                        .item_parts(tree)?
                        .into_iter()
                        .map(|item| self.pattern(item, element))
                        .collect::<Option<_>>()?,
                )
            }
            _ => Pattern::Is(self.any_size(tree, sort)?),
        })
    }
}

impl Checker<'_> {
    /// A checker that knows the model's sorts and synonyms, and can type constants.
    fn for_values(model: &Model) -> Self {
        let (sorts, signals, externals) =
            (model.sorts.clone(), model.signals.clone(), model.externals.clone());
        let (synonyms, variables, processes) =
            (model.synonyms.clone(), model.variables.clone(), model.processes.clone());
        let mut checker = Checker::default();
        checker.model =
            Model { sorts, signals, externals, synonyms, variables, processes, ..Model::default() };
        checker.names_instances = true;
        checker.new_scope(None);
        for (id, synonym) in model.synonyms.iter().enumerate() {
            let value = Expr::new(Op::Synonym(SynonymId(id)), Vec::new(), synonym.sort, Span::default());
            checker.declare(Space::Value, synonym.name.clone(), None, Entity::Value(value));
        }
        checker.diagnostics.clear();
        checker
    }
}
