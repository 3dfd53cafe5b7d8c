//! Scenarios that take each branch, and tell each small change from the sheet.

mod case;
mod files;
mod mutant_search;
mod mutation;

pub use files::HEADING;
pub use mutation::{Mutation, judge_scenarios};

use crate::dialogue::Dialogue;
use crate::mutants::{Mutant, mutants};
use crate::words::quote;
use crate::{WORK_A_SECOND, parallel};
use case::{Case, first_to_notice};
use files::{Entry, files};
use mutant_search::{Decision, Effort, MutantSearch, search_work};
use mutation::{Verdict, proof_budget};
use sdlgen_explore::{Alphabet, Bounds, End, Findings, Machine, Plan, Simulator, explore_by_plan};
use sdlgen_front::limits::with_deep_stack;
use sdlgen_front::scenario::Reader;
use sdlgen_front::source::Span;
use sdlgen_front::{Model, Program};
use sdlgen_sim::coverage::describe;
use sdlgen_sim::{Coverage, Script};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

/// In turns: for the walks through the sheet alone.
const SURVEY: usize = 400_000;
/// For each round of walks: the most turns for one change, and for all together.
const ROUNDS: [(usize, usize); 4] = [
    (1_000, 1_000_000),
    (20_000, 1_000_000),
    (200_000, 2_000_000),
    (1_000_000, 4_000_000),
];
/// The last round is long. It is for a cover of its own, and only while over one change in this many is open.
const FEW_OPEN: usize = 25;

/// What `cover` has made.
pub struct Suite {
    /// Each one's name and text.
    pub files: BTreeMap<String, String>,
    pub dialogues: usize,
    pub mutation: Mutation,
    /// A scenario that ends in a fault, if a walk has met one.
    pub fault: Option<String>,
}

struct Builder<'b> {
    model: &'b Model,
    reader: Reader<'b>,
    cases: Vec<Case>,
    mutation: Mutation,
    fault: Option<String>,
}

impl<'b> Builder<'b> {
    fn new(model: &'b Model, scenarios: &[String], mutants: Vec<Mutant>) -> Self {
        let mut builder = Self {
            model,
            reader: Reader::new(&model.program),
            cases: Vec::new(),
            mutation: Mutation {
                verdicts: mutants
                    .into_iter()
                    .map(|mutant| (mutant, Verdict::Open))
                    .collect(),
                open: "undecided",
            },
            fault: None,
        };
        builder.add_all(scenarios);
        builder
    }

    fn add_all(&mut self, scenarios: &[String]) {
        let read = |text: &String| Case::read(&self.model.program, &mut self.reader, text);
        self.cases.extend(scenarios.iter().filter_map(read));
    }

    /// A scenario counts only if the interpreter agrees.
    fn accept(&mut self, position: usize, decision: Decision) {
        let program = &self.model.program;
        let (mutant, verdict) = &mut self.mutation.verdicts[position];
        let Decision::Noticed(text) = decision else {
            *verdict = Verdict::Harmless;
            return;
        };
        let newest = self.cases.len();
        self.cases
            .extend(Case::read(program, &mut self.reader, &text));
        let noticing = first_to_notice(program, mutant, &self.cases, newest..self.cases.len());
        *verdict = noticing.map_or(Verdict::Open, Verdict::Noticed);
    }

    /// With a `share` of the usual turns, and `proves` what no dialogue notices.
    fn hunt(
        &mut self,
        asked: &Plan,
        findings: &Findings,
        share: usize,
        proves: bool,
        is_interrupted: &AtomicBool,
    ) {
        let model = self.model;
        let plan = asked.as_generated();
        let alphabet = Alphabet::new(model, &plan);
        let machine = Machine::new(model, &plan, alphabet.settings.clone(), false);
        let mut simulator = Simulator::new(&machine);
        let known = self
            .cases
            .iter()
            .filter_map(|case| Dialogue::of_script(&mut simulator, &case.script));
        let known = Vec::from_iter(known);
        let hunter = MutantSearch::new(&machine, &alphabet, &known, SURVEY / share);
        self.add_all(&hunter.branch_scenarios(&known));
        self.fault = hunter
            .fault()
            .filter(|_| findings.end != End::Fault && !asked.is_offered);
        let is_whole = alphabet.sampled.is_empty() && !asked.has_links();
        let mut tried = 0;
        for (round, (per_change, all)) in ROUNDS.into_iter().enumerate() {
            self.mutation.try_cases(&model.program, &self.cases, tried);
            tried = self.cases.len();
            let open = self.mutation.open();
            let are_few = open.len() * FEW_OPEN <= self.mutation.verdicts.len();
            if round + 1 == ROUNDS.len() && (are_few || !proves) {
                break;
            }
            let mut effort = Effort {
                turns: per_change.min(all / open.len().max(1)) / share,
                ..Effort::default()
            };
            if round == 1 {
                let is_finite = matches!(findings.end, End::Complete | End::Fault);
                effort.proof = if proves { proof_budget(open.len()) } else { 0 };
                effort.search = if is_finite {
                    search_work(findings.states, open.len())
                } else {
                    0
                };
            }
            let decide = |position: &usize| {
                let mutant = &self.mutation.verdicts[*position].0;
                let decide = || hunter.decide(mutant, effort, is_whole, is_interrupted);
                (!is_interrupted.load(Ordering::Relaxed)).then(decide)?
            };
            for (position, decision) in open.iter().zip(parallel::map(&open, decide)) {
                decision
                    .into_iter()
                    .for_each(|decision| self.accept(*position, decision));
            }
        }
        self.mutation.try_cases(&model.program, &self.cases, tried);
    }

    /// The cases that are needed, each with its place and what it is there for. Long ones are looked at
    /// first, since they do the work of many others.
    fn needed(&self) -> Vec<(usize, Span, String)> {
        let program = &self.model.program;
        let noticed = self
            .mutation
            .verdicts
            .iter()
            .filter_map(|(mutant, verdict)| match verdict {
                Verdict::Noticed(case) => Some((mutant, *case)),
                _ => None,
            });
        let mut noticed = Vec::from_iter(noticed);
        noticed.sort_by_key(|(_, case)| std::cmp::Reverse(self.cases[*case].lines.len()));
        let mut needed = Vec::<(usize, Span, String)>::new();
        for (mutant, case) in noticed {
            let kept = || needed.iter().rev().map(|(case, ..)| *case);
            if !kept().any(|kept| kept == case)
                && first_to_notice(program, mutant, &self.cases, kept()).is_none()
            {
                needed.push((
                    case,
                    mutant.site.span(),
                    format!("Notices: {}", mutant.words),
                ));
            }
        }
        let mut covered = Coverage::default();
        needed
            .iter()
            .for_each(|(case, ..)| covered.add(&self.cases[*case].run.coverage));
        for (position, case) in self.cases.iter().enumerate() {
            if let Some((span, words)) = self.new_difference(&case.run.coverage, &covered) {
                needed.push((position, span, format!("Takes the {words}")));
                covered.add(&case.run.coverage);
            }
        }
        needed
    }

    /// Something that a run takes and that is not covered yet.
    fn new_difference(&self, taken: &Coverage, covered: &Coverage) -> Option<(Span, String)> {
        let model = self.model;
        if let Some(mark) = taken.marks.difference(&covered.marks).last() {
            return Some((model[*mark].span, describe(model, &model[*mark])));
        }
        let pair = taken.pairs.difference(&covered.pairs).next()?;
        let [signal, state] = [pair.signal, pair.state].map(|span| quote(model, span));
        Some((pair.transition, format!("input {signal} in {state}")))
    }

    fn files(&self, needed: Vec<(usize, Span, String)>) -> BTreeMap<String, String> {
        let entry = |(case, span, comment): (usize, Span, String)| {
            let lines = self.cases[case].lines.iter();
            let text = lines.map(|line| format!("{}\n", line.text)).collect();
            Entry {
                span,
                comment,
                text,
            }
        };
        files(&self.model.program, needed.into_iter().map(entry).collect())
    }
}

/// Adds to the scenarios of a search those that walks find, and keeps the ones that are needed.
pub fn cover(
    model: &Model,
    plan: &Plan,
    findings: &Findings,
    is_interrupted: &AtomicBool,
) -> Suite {
    with_deep_stack(|| {
        let mut builder = Builder::new(model, &findings.cover, mutants(&model.program));
        match plan
            .from
            .as_ref()
            .is_some_and(|prelude| prelude.needs_simulator)
        {
            true => builder
                .mutation
                .try_cases(&model.program, &builder.cases, 0),
            false => builder.hunt(plan, findings, 1, true, is_interrupted),
        }
        let needed = builder.needed();
        Suite {
            dialogues: needed.len(),
            files: builder.files(needed),
            mutation: builder.mutation,
            fault: builder.fault,
        }
    })
}

/// The scenarios of a search alone, as files.
pub fn branches(model: &Model, findings: &Findings) -> BTreeMap<String, String> {
    let builder = Builder::new(model, &findings.cover, Vec::new());
    builder.files(builder.needed())
}

/// What the environment does in a quickly made cover, which notices the changes that are wanted. The shortest is first.
pub(crate) fn scripts(
    model: &Model,
    plan: &Plan,
    is_wanted: impl Fn(&Mutant) -> bool,
    is_interrupted: &AtomicBool,
) -> Vec<Script> {
    let program: &Program = &model.program;
    let bounds = Bounds {
        work: WORK_A_SECOND,
        ..Bounds::default()
    };
    let findings = explore_by_plan(model, plan, &bounds, is_interrupted, |_, _| {});
    let wanted = mutants(program).into_iter().filter(is_wanted).collect();
    let mut builder = Builder::new(model, &findings.cover, wanted);
    builder.hunt(plan, &findings, 3, false, is_interrupted);
    let mut scripts = Vec::from_iter(builder.cases.into_iter().map(|case| case.script));
    scripts.sort_by_key(|script| script.stimuli.len());
    scripts
}
