//! The differences between two models, in words.

use super::causes::Sheets;
use crate::Finding;
use crate::dialogue::{Dialogue, Turn};
use crate::product::{Divergence, Outcome, Product};
use crate::witness::Witness;
use crate::words::line;
use sdlgen_explore::{End, Simulator};
use sdlgen_front::log::plural;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::Stimulus;
use std::collections::BTreeSet;

const SIDES: [&str; 2] = ["first", "second"];
/// Of the places on the way where the sheets differ, the last this many are told.
const MAX_CAUSES: usize = 3;

/// How a difference was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Search,
    /// Only after another in the same dialogue.
    Beyond,
    Walk,
}

struct Difference {
    origin: Origin,
    /// It passes on the first model, unless only the second can do it.
    scenario: String,
    is_only_second: bool,
    /// For each model, the line that makes it and what happens there.
    ends: [(String, String); 2],
    /// The place of the first model's line.
    place: Span,
    causes: Vec<[Span; 2]>,
    /// The lines of other differences that have the same causes.
    echoes: Vec<[String; 2]>,
}

pub struct Report<'r> {
    product: &'r Product<'r>,
    sheets: Sheets<'r>,
    differences: Vec<Difference>,
    lines: [BTreeSet<String>; 2],
}

/// What `compare` has found.
pub struct Comparison {
    pub differs: bool,
    pub text: String,
    /// A scenario that passes on the first model and fails on the second, if there is one.
    pub trace: Option<String>,
    /// Each difference, at its places in the first model.
    pub findings: Vec<Finding>,
}

/// The signals that a model can send to the environment without `to`.
fn outputs(model: &Model) -> impl Iterator<Item = &Named> {
    let sent = model.processes.iter().flat_map(|process| &process.outputs);
    let outward = sent.filter(|(_, receiver)| receiver.is_none());
    let signals = BTreeSet::from_iter(outward.map(|(signal, _)| *signal));
    signals.into_iter().map(|signal| &model[signal].name)
}

impl<'r> Report<'r> {
    pub fn new(product: &'r Product<'r>) -> Self {
        Self {
            product,
            sheets: Sheets::new(product.sides.map(|side| &side.model.program)),
            differences: Vec::new(),
            lines: Default::default(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.differences.is_empty()
    }

    fn end(&self, side: usize, divergence: &Divergence, witness: &Witness) -> (Span, String) {
        let program = self.sheets.programs[side];
        let last = divergence.dialogues[side]
            .turns
            .last()
            .cloned()
            .unwrap_or_default();
        let mut lines = last.event_lines(&self.product.machines[side]);
        let position = divergence.parting[side];
        let statements = &self.sheets.statements[side];
        let place = position.and_then(|at| witness.place_of(statements, at, &last.events[at]));
        let words = match position.or(last.fault.map(|_| last.events.len())) {
            Some(position) => lines.swap_remove(position),
            None if divergence.parting == [None, None]
                && side == 1
                && !self.has_fault(divergence) =>
            {
                "has no answer with this behaviour".into()
            }
            None if lines.is_empty() => format!("nothing, and is in `{}`", witness.state()),
            None => "nothing more".into(),
        };
        (place.unwrap_or_else(|| witness.end(program)), words)
    }

    fn has_fault(&self, divergence: &Divergence) -> bool {
        let mut turns = divergence
            .dialogues
            .iter()
            .filter_map(|dialogue| dialogue.turns.last());
        turns.any(|turn| turn.fault.is_some())
    }

    /// Unless its lines and causes are known. After another difference, only a cause of its own counts.
    fn new_difference(&self, divergence: &Divergence, origin: Origin) -> Option<Difference> {
        let machines = &self.product.machines;
        let witnesses =
            [0, 1].map(|side| Witness::of(&machines[side], &divergence.dialogues[side]));
        let ends = [0, 1].map(|side| self.end(side, divergence, &witnesses[side]));
        let (place, _) = ends[0];
        let ends = [0, 1].map(|side| {
            let (span, words) = &ends[side];
            (line(self.sheets.programs[side], *span), words.clone())
        });
        let causes = self.sheets.causes(&witnesses);
        let is_known = |cause: &[Span; 2]| {
            self.differences
                .iter()
                .any(|difference| difference.causes.contains(cause))
        };
        let has_new_cause = !causes.iter().all(is_known);
        let has_new_line = (0..2).any(|side| !self.lines[side].contains(&ends[side].0));
        let side = usize::from(divergence.is_only_second);
        (has_new_cause || has_new_line && origin != Origin::Beyond).then(|| Difference {
            origin,
            scenario: divergence.dialogues[side].text(&machines[side]),
            is_only_second: divergence.is_only_second,
            ends,
            place,
            causes,
            echoes: Vec::new(),
        })
    }

    pub fn is_new(&self, divergence: &Divergence) -> bool {
        self.new_difference(divergence, Origin::Walk).is_some()
    }

    pub fn add(&mut self, divergence: &Divergence, origin: Origin) {
        let Some(new) = self.new_difference(divergence, origin) else {
            return;
        };
        for (lines, (line, _)) in self.lines.iter_mut().zip(&new.ends) {
            lines.insert(line.clone());
        }
        let has_same_causes =
            |known: &&mut Difference| !new.causes.is_empty() && known.causes == new.causes;
        match self.differences.iter_mut().find(has_same_causes) {
            Some(known) => known.echoes.push(new.ends.map(|(line, _)| line)),
            None => self.differences.push(new),
        }
    }

    fn describe(&self, number: usize, difference: &Difference) -> String {
        let way = match difference.origin {
            Origin::Search => "the shortest dialogue",
            Origin::Beyond => "the shortest dialogue, through an earlier difference",
            Origin::Walk => "a dialogue",
        };
        let side = SIDES[usize::from(difference.is_only_second)];
        let mut text = format!("\ndifference {number}, {way}, as the {side} has it:\n");
        text += &difference.scenario;
        for (side, (line, words)) in SIDES.iter().zip(&difference.ends) {
            text += &format!("# the {side}, at {line}: {words}\n");
        }
        let untold = difference.causes.len().saturating_sub(MAX_CAUSES);
        for cause in &difference.causes[untold..] {
            let [first, second] = self.sheets.describe(*cause);
            text += &format!("# on the way, {first} where {second}\n");
        }
        for [first, second] in &difference.echoes {
            text += &format!("# that also shows at {first} and {second}\n");
        }
        text
    }

    fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (number, difference) in (1..).zip(&self.differences) {
            let [(_, first), (_, second)] = &difference.ends;
            let causes = difference.causes.iter().rev().take(MAX_CAUSES);
            let causes = causes.map(|[in_first, _]| *in_first);
            findings.push(Finding {
                summary: format!("difference {number}: {first}; the other model: {second}"),
                details: self.describe(number, difference).trim().to_owned(),
                spans: causes.chain([difference.place]).collect(),
            });
        }
        for (side, span, summary) in self.one_sided() {
            findings.push(Finding {
                summary,
                details: String::new(),
                spans: Vec::from_iter((side == 0).then_some(span)),
            });
        }
        findings
    }

    /// Each signal or value that only one model has: that model, the place there, and words for it.
    fn one_sided(&self) -> Vec<(usize, Span, String)> {
        let models = self.product.sides.map(|side| side.model);
        let describe = |side: usize, span: Span, words: &str| {
            (side, span, format!("only the {} {words}", SIDES[side]))
        };
        let inputs = self.product.interface.one_sided.iter();
        let inputs = inputs.map(|input| describe(input.side, input.span, &input.words));
        let mut found = Vec::from_iter(inputs);
        for (side, model) in models.into_iter().enumerate() {
            let other = models[1 - side];
            let sent = other
                .processes
                .iter()
                .flat_map(|process| process.outputs.keys());
            let is_shared = |name: &&Named| {
                sent.clone()
                    .any(|signal| other[*signal].name.is(&name.text))
            };
            for name in outputs(model).filter(|name| !is_shared(name)) {
                found.push(describe(
                    side,
                    name.span,
                    &format!("sends the signal `{name}`"),
                ));
            }
        }
        found
    }

    /// The first model, given something that the second does not take.
    fn one_sided_trace(&self) -> Option<String> {
        let machine = &self.product.machines[0];
        let of_first = self
            .product
            .interface
            .one_sided
            .iter()
            .filter(|one_sided| one_sided.side == 0);
        let input: Stimulus = of_first
            .filter_map(|one_sided| one_sided.input.clone())
            .next()?;
        machine.settings().first()?;
        let mut simulator = Simulator::new(machine);
        let mut dialogue = Dialogue::default();
        for stimulus in [None, Some(input)] {
            let planned = Turn {
                stimulus,
                ..Turn::default()
            };
            let reaction = planned.repeat(&mut simulator, 0, self.product.sides[0].alphabet);
            dialogue.turns.push(Turn::of(planned.stimulus, &reaction));
            if crate::dialogue::advance(&mut simulator, &reaction).is_none() {
                break;
            }
        }
        Some(dialogue.text(machine))
    }

    pub fn comparison(&self, outcome: &Outcome) -> Comparison {
        let interface = &self.product.interface;
        let reach = format!(
            "{}, to depth {}",
            plural(outcome.states, "state"),
            outcome.depth
        );
        let end = if outcome.end == End::Reached {
            End::Work
        } else {
            outcome.end
        };
        let shortfall = match end {
            End::Questions => {
                Some("one step is too long, or asks too many questions, to be followed")
            }
            _ => end.shortfall(!interface.sampled.is_empty(), outcome.samples_waits),
        };
        let found = match self.differences.len() {
            0 if interface.one_sided.is_empty() => None,
            0 => Some(
                "the two take different inputs; with those that both take, no difference was found"
                    .into(),
            ),
            count => Some(format!(
                "the two differ: {} found",
                plural(count, "difference")
            )),
        };
        let mut text = match (&found, shortfall) {
            (None, None) => {
                format!("no difference: all reachable states were searched ({reach})\n")
            }
            (None, Some(why)) => {
                format!("no difference found in {reach}; the search is partial: {why}\n")
            }
            (Some(found), None) => format!("{found} in {reach}\n"),
            (Some(found), Some(why)) => {
                format!("{found} in {reach}; the search is partial: {why}\n")
            }
        };
        let plan = self.product.sides[0].plan;
        if !interface.sampled.is_empty() {
            let names = Vec::from_iter(interface.sampled.iter().map(String::as_str));
            text += &format!("values were sampled for: {}\n", names.join(", "));
        }
        if let Some(prelude) = &plan.from {
            text += &format!("it started at the end of {}\n", prelude.path);
        }
        if !plan.inputs.is_empty() {
            text += "it sent only the inputs that were named\n";
        }
        for (side, span, words) in self.one_sided() {
            text += &format!("{}: {words}\n", line(self.sheets.programs[side], span));
        }
        for (number, difference) in (1..).zip(&self.differences) {
            text += &self.describe(number, difference);
        }
        let of_first = self
            .differences
            .iter()
            .find(|difference| !difference.is_only_second);
        let trace = of_first.map(|difference| difference.scenario.clone());
        Comparison {
            differs: found.is_some(),
            text,
            trace: trace.or_else(|| self.one_sided_trace()),
            findings: self.findings(),
        }
    }
}
