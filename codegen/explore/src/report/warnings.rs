//! What a search warns of: what it never reached, dead ends, and signals that are discarded.

use super::paths::Paths;
use super::traces::Trace;
use crate::outcome::Outcome;
use sdlgen_front::Diagnostic;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::Coverage;
use sdlgen_sim::coverage::describe;
use std::collections::BTreeSet;

const MAX_DEAD_ENDS: usize = 10;

fn states(model: &Model, process: ProcessId) -> &[Literal] {
    model.literals(model[model[process].state].sort)
}

pub(super) fn unreached(
    outcome: &Outcome<'_>,
    coverage: &Coverage,
    is_complete: bool,
) -> Vec<Diagnostic> {
    let model = outcome.system.model;
    let plan = outcome.system.plan;
    let verdict = match (is_complete, plan.from.is_some() || !plan.inputs.is_empty()) {
        (true, false) => "is never reached",
        (true, true) => "was not reached with these inputs and this start",
        (false, _) => "was not reached in this partial search",
    };
    let mut warnings = Vec::new();
    for (mark, _) in coverage
        .by_place(model)
        .into_iter()
        .filter(|(_, is_taken)| !is_taken)
    {
        warnings.push(Diagnostic::warning(
            mark.span,
            format!("{} {verdict}", describe(model, mark)),
        ));
    }
    // The processes of a type share the places of their states.
    let entered = outcome.observations.entered.iter();
    let mut visited: BTreeSet<Span> = entered
        .map(|(process, state)| states(model, *process)[*state].name.span)
        .collect();
    for process in model.process_ids() {
        for (state, Literal { name, .. }) in states(model, process).iter().enumerate() {
            if model[process].stopped != Some(state) && visited.insert(name.span) {
                warnings.push(Diagnostic::warning(
                    name.span,
                    format!("state `{name}` {verdict}"),
                ));
            }
        }
    }
    warnings
}

pub(super) fn dead_ends(outcome: &Outcome<'_>, paths: &mut Paths<'_>) -> Vec<Diagnostic> {
    let system = outcome.system;
    let model = system.model;
    let mut warnings = Vec::new();
    for (stuck, id) in outcome.observations.dead_ends.iter().take(MAX_DEAD_ENDS) {
        let name = |&(process, state): &(ProcessId, usize)| {
            format!(
                "{} in {}",
                model[process].name,
                model.state_name(process, state)
            )
        };
        let names: Vec<String> = stuck.iter().map(name).collect();
        let (process, state) = stuck[0];
        let message = format!(
            "dead end: nothing can be consumed with {}",
            names.join(", ")
        );
        let warning = warnings.push_mut(Diagnostic::warning(
            states(model, process)[state].name.span,
            message,
        ));
        let Some(trace) = Trace::new(system, &paths.to(*id)) else {
            continue;
        };
        let mut steps = trace.lines(system, ..);
        steps.retain(|line| !line.starts_with(['<', '!']));
        warning.help(match steps.is_empty() {
            true => "the start leads here".into(),
            false => format!("these steps lead here: {}", steps.join("; ")),
        });
    }
    warnings
}

pub(super) fn discards(outcome: &Outcome<'_>) -> Vec<Diagnostic> {
    let model = outcome.system.model;
    let warning = |&(signal, receiver): &(SignalId, Option<ProcessId>)| {
        let name = &model[signal].name;
        let fate = match receiver {
            Some(receiver) => format!("discarded on its way to `{}`", model[receiver].name),
            None => "sent to null".into(),
        };
        Diagnostic::warning(name.span, format!("signal `{name}` can be {fate}"))
    };
    outcome.observations.discards.iter().map(warning).collect()
}
