//! What a search has found, as traces, warnings and a plain statement of its reach.

use super::moves::{Chooser, Move};
use super::store::START;
use super::{Search, Witness};
use crate::coverage::describe;
use crate::trace::{setting_lines, stimulus_line};
use crate::{Coverage, Halt, Interpreter, World};
use sdlgen_front::Diagnostic;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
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
    pub coverage: Coverage,
    /// Scenarios that together take all that the search took.
    pub cover: Vec<String>,
    has_time: bool,
}

impl Findings {
    pub fn summary(&self) -> String {
        let reach = format!(
            "{} state{}, to depth {}",
            self.states,
            if self.states == 1 { "" } else { "s" },
            self.depth
        );
        let cut_off = |reason: &str| format!("no fault found in {reach}; the search is partial: {reason}");
        let mut text = match self.end {
            End::Fault => return format!("a fault was found after {reach}"),
            End::Complete if self.sampled.is_empty() => {
                format!("no fault: all reachable states were searched ({reach})")
            }
            End::Complete => cut_off("it reached all states that its sampled values lead to"),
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
        text + if self.has_time { "\ntime passed only from one deadline to the next" } else { "" }
    }
}

impl Search<'_> {
    pub(super) fn findings(&self, end: End, depth: usize) -> Findings {
        let model = self.menu.model;
        let coverage = Coverage(self.found.marks.keys().copied().collect());
        let fault = self.found.fault.as_ref().map(|(fault, witness)| {
            (
                Diagnostic::error(fault.span, format!("the fault `{}` can happen here", fault.kind.name())),
                self.scenario(witness).0,
            )
        });
        let (mut cover, mut covered) = (Vec::new(), BTreeSet::<Span>::new());
        // The deepest first, since their paths take many of the others.
        let mut witnesses: Vec<_> = self.found.marks.iter().collect();
        witnesses.sort_by_key(|(_, (from, _))| std::cmp::Reverse(from.wrapping_add(1)));
        for (mark, witness) in witnesses {
            if !covered.contains(&model[*mark].span) {
                let (scenario, marks) = self.scenario(witness);
                covered.extend(marks.iter().map(|mark| model[*mark].span));
                cover.push(scenario);
            }
        }
        let has_time = model.processes.iter().any(|process| process.uses.clock);
        let warnings = if end == End::Fault { Vec::new() } else { self.warnings(end, &coverage) };
        Findings {
            end,
            states: self.found.states.len(),
            depth,
            sampled: self.menu.sampled.clone(),
            fault,
            warnings,
            coverage,
            cover,
            has_time,
        }
    }

    fn warnings(&self, end: End, coverage: &Coverage) -> Vec<Diagnostic> {
        let model = self.menu.model;
        let verdict = if end == End::Complete && self.menu.sampled.is_empty() {
            "is never reached"
        } else {
            "was not reached in this partial search"
        };
        let missed = coverage.by_place(model).into_iter().filter(|(_, is_taken)| !is_taken);
        let mut warnings: Vec<_> = missed
            .map(|(mark, _)| Diagnostic::warning(mark.span, format!("{} {verdict}", describe(model, mark))))
            .collect();
        let mut visited = BTreeSet::new();
        let states = |process: ProcessId| model.literals(model[model[process].state].sort);
        let mut unvisited: BTreeSet<_> = model
            .process_ids()
            .flat_map(|process| (0..states(process).len()).map(move |state| (process, state)))
            .collect();
        unvisited.retain(|(process, state)| model[*process].stopped != Some(*state));
        unvisited.retain(|state| !self.found.entered.contains(state));
        for (process, state) in unvisited {
            let name = &states(process)[state].name;
            warnings.extend(
                visited
                    .insert(name.span)
                    .then(|| Diagnostic::warning(name.span, format!("state `{name}` {verdict}"))),
            );
        }
        for (waiting, id) in self.found.dead_ends.iter().filter(|(waiting, _)| !waiting.is_empty()).take(10) {
            let names: Vec<_> = waiting
                .iter()
                .map(|(process, state)| {
                    format!("{} in {}", model[*process].name, model.state_name(*process, *state))
                })
                .collect();
            let mut warning = Diagnostic::warning(
                states(waiting[0].0)[waiting[0].1].name.span,
                format!("dead end: nothing can be consumed with {}", names.join(", ")),
            );
            let steps: Vec<_> = self
                .path(*id)
                .iter()
                .filter_map(|step| step.stimulus.as_ref())
                .map(|stimulus| stimulus_line(model, stimulus))
                .collect();
            warning.help(if steps.is_empty() {
                "the start leads here".into()
            } else {
                format!("these steps lead here: {}", steps.join("; "))
            });
            warnings.push(warning);
        }
        for (signal, receiver) in &self.found.discards {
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

    /// The steps to a state. Only parents are stored, so each step is found by trying them again.
    fn path(&self, mut id: u32) -> Vec<Move> {
        let (store, mut path) = (&self.found.states, Vec::new());
        let (mut interpreter, mut chooser) = (Interpreter::new(self.menu.model), Chooser::new(&self.menu));
        while id != START {
            let (parent, mut step) = (store.parent(id), None);
            let from =
                (parent != START).then(|| self.menu.codec.decode(store.state(parent), &self.menu.settings));
            chooser.expand(&mut interpreter, from.as_ref(), |tried| {
                let mut bytes = Vec::new();
                if let (None, Ok(world)) = (&step, tried.result) {
                    self.menu.codec.encode(world, tried.settings, &mut bytes);
                    step = (bytes == store.state(id)).then(|| tried.to_move());
                }
            });
            path.extend(step);
            id = parent;
        }
        path.reverse();
        path
    }

    /// The scenario that ends with this step, and the marks that it takes.
    fn scenario(&self, (from, last): &Witness) -> (String, Vec<MarkId>) {
        let model = self.menu.model;
        let (mut interpreter, mut chooser, mut world, mut marks) =
            (Interpreter::new(model), Chooser::new(&self.menu), World::default(), Vec::new());
        let mut lines = setting_lines(model, &self.menu.settings[last.settings]);
        for step in self.path(*from).iter().chain([last]) {
            lines.extend(step.stimulus.iter().map(|stimulus| stimulus_line(model, stimulus)));
            (chooser.answers, chooser.lines) = (step.answers.clone(), Some(lines));
            let result = chooser.step(&mut interpreter, &mut world, step.settings, step.stimulus.as_ref());
            lines = chooser.lines.take().unwrap_or_default();
            marks.extend(&chooser.marks);
            if let Err(Halt::Fault(fault)) = result {
                lines.push(format!("fault {}", fault.kind.name()));
            }
        }
        (lines.into_iter().map(|line| line + "\n").collect(), marks)
    }
}
