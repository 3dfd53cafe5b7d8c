//! What a search has found, as traces, warnings and a plain statement of its reach.

use crate::Search;
use crate::expander::Expander;
use crate::moves::Goal;
use crate::timing::clock_reading;
use sdlgen_front::Diagnostic;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::Coverage;
use sdlgen_sim::coverage::describe;
use std::collections::BTreeSet;

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Complete,
    Fault,
    States,
    Depth,
    Memory,
    /// One step asked more questions than are followed.
    Questions,
    /// A link would have held more signals than it may.
    Held,
    Interrupted,
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub end: End,
    pub states: usize,
    pub depth: usize,
    /// The sorts and signals of which only some values were tried.
    pub sampled: BTreeSet<String>,
    /// The fault, and a shortest scenario that ends in it.
    pub fault: Option<(Diagnostic, String)>,
    pub warnings: Vec<Diagnostic>,
    /// The transitions and branches that no path takes, each at its place.
    pub missed: Vec<Span>,
    /// Scenarios that together take all that the search took.
    pub cover: Vec<String>,
    /// Why only some waits were tried, if so.
    pub sampled_waits: Option<String>,
    /// What else bears on the verdict.
    remarks: Vec<String>,
}

impl Findings {
    /// Whether all reachable states were searched.
    pub fn is_proof(&self) -> bool {
        self.end == End::Complete && self.sampled.is_empty() && self.sampled_waits.is_none()
    }

    pub fn summary(&self) -> String {
        let reach = format!(
            "{} state{}, to depth {}",
            self.states,
            if self.states == 1 { "" } else { "s" },
            self.depth
        );
        let cut_off =
            |reason: &str| format!("no fault found in {reach}; the search is partial: {reason}");
        let mut text = match self.end {
            End::Fault => return format!("a fault was found after {reach}"),
            End::Complete if self.is_proof() => {
                format!("no fault: all reachable states were searched ({reach})")
            }
            End::Complete if self.sampled.is_empty() => {
                cut_off("it reached all states that its sampled waits lead to")
            }
            End::Complete => cut_off("it reached all states that its sampled values lead to"),
            End::Held => cut_off("a link would hold more signals than --max-held"),
            End::States => cut_off("it was cut off by --max-states"),
            End::Depth => cut_off("it was cut off by --max-depth"),
            End::Memory => cut_off("it was cut off by --max-memory"),
            End::Questions => cut_off("one step asks too many questions to follow them all"),
            End::Interrupted => cut_off("it was interrupted"),
        };
        if !self.sampled.is_empty() {
            text += &format!(
                "\nvalues were sampled for: {}",
                self.sampled.iter().cloned().collect::<Vec<_>>().join(", ")
            );
        }
        for line in self.sampled_waits.iter().chain(&self.remarks) {
            text += &format!("\n{line}");
        }
        text
    }
}

impl Search<'_> {
    pub(super) fn findings(&self, expander: &mut Expander<'_>, end: End, depth: usize) -> Findings {
        let model = self.menu.model;
        let mut coverage = Coverage::default();
        for goal in self.found.goals.keys() {
            if let Goal::Mark(mark) = goal {
                coverage.marks.insert(*mark);
            }
        }
        let fault = self.found.fault.as_ref().and_then(|(fault, witness)| {
            let message = format!("the fault `{}` can happen here", fault.kind.name());
            let mut error = Diagnostic::error(fault.span, message);
            let is_at_heading = model.processes.iter().any(|process| process.name.span == fault.span);
            if fault.kind == FaultKind::Loop && is_at_heading {
                error.help("if a signal goes round, `sdlgen run` names it; `input ...; provided ...;` keeps one until a condition holds");
            }
            Some((error, self.scenario(expander, witness)?.0))
        });
        let places = coverage.by_place(model).into_iter();
        let mut findings = Findings {
            end,
            states: self.states.len(),
            depth,
            sampled: self.menu.sampled.clone(),
            fault,
            warnings: Vec::new(),
            missed: places
                .filter(|(_, is_taken)| !is_taken)
                .map(|(mark, _)| mark.span)
                .collect(),
            cover: self.cover(expander),
            sampled_waits: self
                .menu
                .waits
                .as_ref()
                .map(|_| self.why_waits_are_sampled()),
            remarks: self.remarks(end),
        };
        if end != End::Fault {
            findings.warnings = self.warnings(expander, findings.is_proof(), &coverage);
        }
        findings
    }

    fn why_waits_are_sampled(&self) -> String {
        let model = self.menu.model;
        let reason = match clock_reading(model) {
            Some(span) => format!("{} depends on what time it is", model.sources.place(span)),
            None => "the timers come within microseconds of each other".into(),
        };
        format!("waits were sampled, since {reason}")
    }

    fn remarks(&self, end: End) -> Vec<String> {
        let plan = self.menu.plan;
        let from = plan
            .from
            .iter()
            .map(|own| format!("it started at the end of {}", own.path));
        let mut remarks: Vec<String> = from.collect();
        if !plan.inputs.is_empty() {
            remarks.push("the environment sent only what --input allows".into());
        }
        if matches!(
            end,
            End::States | End::Depth | End::Memory | End::Interrupted
        ) {
            remarks.extend(self.multipliers());
        }
        remarks
    }

    fn warnings(
        &self,
        expander: &mut Expander<'_>,
        is_proof: bool,
        coverage: &Coverage,
    ) -> Vec<Diagnostic> {
        let model = self.menu.model;
        let plan = self.menu.plan;
        let verdict = match (is_proof, plan.from.is_some() || !plan.inputs.is_empty()) {
            (true, false) => "is never reached",
            (true, true) => "was not reached in this steered search",
            (false, _) => "was not reached in this partial search",
        };
        let missed = coverage
            .by_place(model)
            .into_iter()
            .filter(|(_, is_taken)| !is_taken);
        let mut warnings: Vec<_> = missed
            .map(|(mark, _)| {
                Diagnostic::warning(mark.span, format!("{} {verdict}", describe(model, mark)))
            })
            .collect();
        let states = |process: ProcessId| model.literals(model[model[process].state].sort);
        // The processes of a type share the places of their states.
        let entered = self.found.observed.entered.iter();
        let mut visited: BTreeSet<Span> = entered
            .map(|(process, state)| states(*process)[*state].name.span)
            .collect();
        let mut unvisited: BTreeSet<_> = model
            .process_ids()
            .flat_map(|process| (0..states(process).len()).map(move |state| (process, state)))
            .collect();
        unvisited.retain(|(process, state)| model[*process].stopped != Some(*state));
        for (process, state) in unvisited {
            let name = &states(process)[state].name;
            warnings.extend(
                visited
                    .insert(name.span)
                    .then(|| Diagnostic::warning(name.span, format!("state `{name}` {verdict}"))),
            );
        }
        for (waiting, id) in self
            .found
            .dead_ends
            .iter()
            .filter(|(waiting, _)| !waiting.is_empty())
            .take(10)
        {
            let names: Vec<_> = waiting
                .iter()
                .map(|(process, state)| {
                    format!(
                        "{} in {}",
                        model[*process].name,
                        model.state_name(*process, *state)
                    )
                })
                .collect();
            let mut warning = Diagnostic::warning(
                states(waiting[0].0)[waiting[0].1].name.span,
                format!(
                    "dead end: nothing can be consumed with {}",
                    names.join(", ")
                ),
            );
            let (mut steps, _) = self.lines(&self.path(expander, *id)).unwrap_or_default();
            steps.retain(|line| !line.starts_with(['<', '!', '?']));
            warning.help(if steps.is_empty() {
                "the start leads here".into()
            } else {
                format!("these steps lead here: {}", steps.join("; "))
            });
            warnings.push(warning);
        }
        for (signal, receiver) in &self.found.observed.discards {
            let fate = receiver.map_or("sent to null".into(), |receiver| {
                format!("discarded on its way to `{}`", model[receiver].name)
            });
            warnings.push(Diagnostic::warning(
                model[*signal].name.span,
                format!("signal `{}` can be {fate}", model[*signal].name),
            ));
        }
        warnings
    }
}
