//! Turns the outcome of a search into traces, warnings and a verdict.

mod findings;
mod growth;
mod paths;
mod scope;
mod traces;
mod verdict;
mod warnings;

pub use findings::{End, Findings};

use crate::observations::{Target, age};
use crate::outcome::Outcome;
use crate::search::Stop;
use crate::system::{System, Timing};
use hashbrown::HashSet;
use paths::Paths;
use sdlgen_front::Diagnostic;
use sdlgen_sim::Coverage;
use traces::{Trace, scenario};
use verdict::{Counterexample, Verdict, place_of, verdict};

fn end(outcome: &Outcome<'_>, verdict: &Verdict) -> End {
    let observations = &outcome.observations;
    match outcome.stop {
        _ if matches!(verdict, Verdict::Fails(_)) => End::Fault,
        Stop::Exhausted if observations.is_cut_off => End::Questions,
        Stop::Exhausted if observations.is_link_full => End::Held,
        Stop::Exhausted if observations.is_crowded || matches!(verdict, Verdict::Undecided) => {
            End::Undecided
        }
        stop => stop.into(),
    }
}

fn why_waits_are_sampled(system: &System<'_>) -> Option<String> {
    let reason = match system.timing {
        Timing::Zones | Timing::Given => return None,
        Timing::ReadsClock(span) => format!(
            "{} depends on what time it is",
            system.model.sources.place(span)
        ),
        Timing::NearsEnd => "a timer runs so long that the time can overflow".into(),
        Timing::TooFine => "the timers come within microseconds of each other".into(),
    };
    Some(format!("waits were sampled, since {reason}"))
}

fn written(system: &System<'_>, counterexample: Counterexample) -> Option<(Diagnostic, String)> {
    let trace = Trace::new(system, &counterexample.path)?;
    let mut lines = trace.lines(system, ..counterexample.cycle.unwrap_or(usize::MAX));
    if let Some(first) = counterexample.cycle {
        lines.push("# from here the steps repeat for ever".into());
        lines.extend(trace.lines(system, first..));
    }
    lines.extend(counterexample.comment.map(|comment| format!("# {comment}")));
    Some((counterexample.diagnostic, scenario(system, &lines)))
}

/// Scenarios that together cover all that the search did.
fn cover(outcome: &Outcome<'_>, paths: &mut Paths<'_>) -> Vec<String> {
    let system = outcome.system;
    let mut cover = Vec::new();
    let mut covered = HashSet::new();
    // The deepest first, since their paths cover many of the others.
    let mut witnesses: Vec<_> = outcome.observations.covered.iter().collect();
    witnesses.sort_by_key(|(target, (state, _))| (std::cmp::Reverse(age(*state)), **target));
    for (target, (state, last)) in witnesses {
        if covered.contains(target) {
            continue;
        }
        let mut path = paths.to(*state);
        path.push(last.clone());
        if let Some(trace) = Trace::new(system, &path) {
            cover.push(scenario(system, &trace.lines(system, ..)));
            covered.extend(trace.targets);
        }
    }
    cover
}

/// Notes the way to each `--reach`. The first that has none is a fault.
fn add_reached(
    findings: &mut Findings,
    outcome: &Outcome<'_>,
    paths: &mut Paths<'_>,
) -> Option<()> {
    let system = outcome.system;
    for (position, condition) in system.plan.properties.reach.iter().enumerate() {
        let text = &condition.text;
        if let Some(state) = outcome.observations.reached.get(&position) {
            let mut lines = Trace::new(system, &paths.to(*state))?.lines(system, ..);
            lines.push(format!("# here `{text}` is true"));
            findings
                .reached
                .push((text.clone(), scenario(system, &lines)));
        } else if findings.fault.is_none() {
            let message = match findings.shortfall() {
                Some(_) => format!("`{text}` was never true"),
                None => format!("`{text}` is never true"),
            };
            let start = (!outcome.states.is_empty()).then(|| paths.to(0));
            let counterexample = Counterexample {
                comment: Some(format!("from here {message}")),
                diagnostic: Diagnostic::error(place_of(system.model, condition), message),
                path: start.unwrap_or_default(),
                cycle: None,
            };
            findings.fault = written(system, counterexample);
        }
    }
    Some(())
}

/// `None` if it has found a path that no clock can bring about: zones have no smallest step.
pub(crate) fn findings(outcome: &Outcome<'_>) -> Option<Findings> {
    let system = outcome.system;
    let paths = &mut Paths::new(outcome);
    let verdict = verdict(outcome, paths);
    let mut coverage = Coverage::default();
    for target in outcome.observations.covered.keys() {
        if let Target::Mark(mark) = target {
            coverage.marks.insert(*mark);
        }
    }
    let places = coverage.by_place(system.model).into_iter();
    let missed = places.filter(|(_, is_taken)| !is_taken);
    let preludes = system.plan.from.iter();
    let mut findings = Findings {
        end: end(outcome, &verdict),
        states: outcome.states.len(),
        depth: outcome.depth,
        sampled: system.alphabet.sampled.clone(),
        fault: None,
        reached: Vec::new(),
        is_shortest: !outcome.is_reduced,
        warnings: Vec::new(),
        missed: missed.map(|(mark, _)| mark.span).collect(),
        cover: cover(outcome, paths),
        sampled_waits: why_waits_are_sampled(system),
        scope: scope::scope(system),
        remarks: preludes
            .map(|prelude| format!("it started at the end of {}", prelude.path))
            .collect(),
    };
    if let Verdict::Fails(counterexample) = verdict {
        findings.fault = Some(written(system, counterexample)?);
        return Some(findings);
    }
    add_reached(&mut findings, outcome, paths)?;
    if findings.end == End::Reached {
        return Some(findings);
    } else if outcome.stop != Stop::Exhausted {
        findings.remarks.extend(growth::multipliers(outcome));
    }
    findings.warnings = warnings::unreached(outcome, &coverage, findings.shortfall().is_none());
    findings
        .warnings
        .extend(warnings::dead_ends(outcome, paths));
    findings.warnings.extend(warnings::discards(outcome));
    Some(findings)
}
