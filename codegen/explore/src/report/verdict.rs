//! The first thing that is wrong with a system, and the way to it.

use super::paths::Paths;
use crate::observations::{Move, Violation};
use crate::outcome::Outcome;
use crate::properties::{Goals, Progress, progress, unanswered};
use crate::search::Stop;
use crate::state::interner::Interner;
use sdlgen_front::Diagnostic;
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::scenario::{Condition, Event, Probe};
use sdlgen_front::source::Span;

pub(super) struct Counterexample {
    pub diagnostic: Diagnostic,
    pub path: Vec<Move>,
    /// The steps from this one on repeat for ever.
    pub cycle: Option<usize>,
    /// A last line, for a trace that ends in no `fault`.
    pub comment: Option<String>,
}

pub(super) enum Verdict {
    Holds,
    /// Whether `--home` or `--deadlock` holds depends on more than a zone tells.
    Undecided,
    Fails(Counterexample),
}

/// The declaration of the first thing that it reads.
pub(super) fn place_of(model: &Model, condition: &Condition) -> Span {
    let process = condition
        .probes
        .first()
        .and_then(|probe| probe.instance().process());
    let heading = model.processes.get(process.unwrap_or_default().0);
    let declared = match condition.probes.first() {
        Some(Probe::Variable(_, variable)) => Some(model.program[*variable].name.span),
        Some(Probe::State(_, names)) => names
            .iter()
            .map(|name| name.span)
            .find(|span| *span != Span::default()),
        None => None,
    };
    declared
        .or(heading.map(|process| process.name.span))
        .unwrap_or_default()
}

fn place_of_event(model: &Model, event: &Event) -> Span {
    match event {
        Event::Holds(condition) => place_of(model, condition),
        Event::Consumed(_, signals) | Event::Sent(_, signals) => model[signals[0]].name.span,
    }
}

fn describe_fault(model: &Model, fault: Fault) -> Diagnostic {
    let mut message = format!("the fault `{}` can happen here", fault.kind.name());
    let is_its_text = |node: &&Node| node.span == fault.span && !node.comment.is_empty();
    // The assertion's own text is the last, after any comment on its symbol.
    if let Some(node) = model
        .nodes
        .iter()
        .rfind(is_its_text)
        .filter(|_| fault.kind == FaultKind::Assert)
    {
        message += &format!(": {}", node.comment);
    }
    let mut error = Diagnostic::error(fault.span, message);
    let is_at_heading = model
        .processes
        .iter()
        .any(|process| process.name.span == fault.span);
    if fault.kind == FaultKind::Loop && is_at_heading {
        error.help("if a signal goes round, `sdlgen run` names it; `input ...; provided ...;` keeps one until a condition holds");
    }
    error
}

struct Judge<'j, 'p> {
    outcome: &'j Outcome<'j>,
    paths: &'j mut Paths<'p>,
}

impl Judge<'_, '_> {
    fn in_state(&mut self, id: u32, diagnostic: Diagnostic, comment: String) -> Counterexample {
        Counterexample {
            diagnostic,
            path: self.paths.to(id),
            cycle: None,
            comment: Some(comment),
        }
    }

    fn violation(&mut self, id: u32, violation: &Violation) -> Counterexample {
        let system = self.outcome.system;
        let properties = &system.plan.properties;
        let (condition, can, comment) = match violation {
            Violation::Fault(fault, step) => {
                let mut path = self.paths.to(id);
                path.push(step.clone());
                return Counterexample {
                    diagnostic: describe_fault(system.model, *fault),
                    path,
                    cycle: None,
                    comment: None,
                };
            }
            Violation::False(position) => (
                &properties.always[*position],
                "be false".to_owned(),
                "is false",
            ),
            Violation::Undefined(position, kind) => {
                let conditions: Vec<&Condition> = properties.conditions().collect();
                (
                    conditions[*position],
                    format!("end in the fault `{}`", kind.name()),
                    "has no value",
                )
            }
        };
        let text = &condition.text;
        let error = Diagnostic::error(
            place_of(system.model, condition),
            format!("`{text}` can {can}"),
        );
        self.in_state(id, error, format!("here `{text}` {comment}"))
    }

    fn loss(&mut self, id: u32, goals: Goals) -> Counterexample {
        let system = self.outcome.system;
        let model = system.model;
        let home = &system.plan.properties.home;
        let first = goals.trailing_zeros() as usize;
        if let Some(condition) = home.get(first) {
            let text = &condition.text;
            let message = format!("there is a state from which `{text}` can never become true");
            let error = Diagnostic::error(place_of(model, condition), message);
            return self.in_state(
                id,
                error,
                format!("from here `{text}` can never become true"),
            );
        }
        let mut interner = Interner::new(&system.instances);
        let world = self.outcome.world(id, &mut interner);
        let instances = (home.len() as u32..).zip(&world.instances);
        let mut places = Vec::new();
        let mut stuck = Vec::new();
        for (_, present) in instances.filter(|(goal, _)| goals.unbounded_shr(*goal) & 1 == 1) {
            let process = present.pid.process().unwrap_or_default();
            let state =
                &model.literals(model[model[process].state].sort)[interner[present.id].state].name;
            places.push(state.span);
            stuck.push(format!(
                "{} in {state}",
                model.program.process_names[process.0].written()
            ));
        }
        let stuck = stuck.join(", ");
        let mut error =
            Diagnostic::error(places[0], format!("deadlock: {stuck} can never move again"));
        error.help("if it may rest there, say so with `--end 'Process = State'`");
        self.in_state(id, error, format!("from here {stuck} can never move again"))
    }

    fn starvation(&mut self, property: usize) -> Option<Counterexample> {
        let system = self.outcome.system;
        let lasso = unanswered(self.outcome.graph.as_ref()?, property)?;
        let [first, second] = &system.plan.properties.leads_to[property];
        let mut path = self.paths.along(&lasso.stem);
        let cycle = self.paths.along(&lasso.cycle);
        let message = format!(
            "`{}` may never be followed by `{}`",
            first.text(),
            second.text()
        );
        let mut diagnostic = Diagnostic::error(place_of_event(system.model, first), message);
        if lasso.is_instant {
            diagnostic.help("the steps that repeat take no time, so no timer can end them");
        }
        let first_repeated = (!cycle.is_empty()).then_some(path.len());
        path.extend(cycle);
        Some(Counterexample {
            diagnostic,
            path,
            cycle: first_repeated,
            comment: first_repeated
                .is_none()
                .then(|| "from here nothing more has to happen".into()),
        })
    }

    fn progress(&self) -> Progress {
        let system = self.outcome.system;
        let properties = &system.plan.properties;
        let has_goals = properties.forbids_deadlock || !properties.home.is_empty();
        let Some(graph) = self.outcome.graph.as_ref().filter(|_| has_goals) else {
            return Progress::Certain;
        };
        // A path that has used its sampled waits up may only lack another.
        let has_all_waits = |id: u32| {
            let mut interner = Interner::new(&system.instances);
            self.outcome.world(id, &mut interner).sampled_waits == 0
        };
        let has_clocks = graph.labels().any(|label| !label.is_punctual);
        progress(graph, system.worlds.has_zones && has_clocks, has_all_waits)
    }
}

pub(super) fn verdict(outcome: &Outcome<'_>, paths: &mut Paths<'_>) -> Verdict {
    let mut judge = Judge { outcome, paths };
    if let Some((id, violation)) = &outcome.observations.violation {
        return Verdict::Fails(judge.violation(*id, violation));
    } else if outcome.stop == Stop::Interrupted {
        return Verdict::Holds;
    }
    let otherwise = match judge.progress() {
        Progress::Lost(id, goals) => return Verdict::Fails(judge.loss(id, goals)),
        Progress::Undecided => Verdict::Undecided,
        Progress::Certain => Verdict::Holds,
    };
    let mut properties = 0..outcome.system.plan.properties.leads_to.len();
    let starvation = properties.find_map(|property| judge.starvation(property));
    starvation.map_or(otherwise, Verdict::Fails)
}
