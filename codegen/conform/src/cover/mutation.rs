//! Which small changes some scenarios notice.

use super::case::{Case, first_to_notice};
use crate::harmless::is_harmless;
use crate::mutants::{Mutant, mutants};
use crate::{Finding, parallel};
use sdlgen_front::scenario::{Line, Scenario};
use sdlgen_front::{Model, Program, lower_changed};

/// In actions: for the proofs of all changes together, and for one.
const PROOFS_BUDGET: usize = 600_000_000;
const PROOF_BUDGET: usize = 6_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// By the case at this position.
    Noticed(usize),
    Harmless,
    Open,
}

/// Each change, and what has become of it.
pub struct Mutation {
    pub(super) verdicts: Vec<(Mutant, Verdict)>,
    /// What an open one is called.
    pub(super) open: &'static str,
}

/// For each of this many changes.
pub fn proof_budget(changes: usize) -> usize {
    (PROOFS_BUDGET / changes.max(1)).min(PROOF_BUDGET)
}

impl Mutation {
    /// The positions of the changes that are neither noticed nor harmless.
    pub(super) fn open(&self) -> Vec<usize> {
        let is_open = |position: &usize| self.verdicts[*position].1 == Verdict::Open;
        (0..self.verdicts.len()).filter(is_open).collect()
    }

    /// Tries the open changes on the cases from this position on.
    pub(super) fn try_cases(&mut self, program: &Program, cases: &[Case], first: usize) {
        let open = self.open();
        let noticing =
            |at: &usize| first_to_notice(program, &self.verdicts[*at].0, cases, first..cases.len());
        for (position, case) in open.iter().zip(parallel::map(&open, noticing)) {
            self.verdicts[*position].1 = case.map_or(Verdict::Open, Verdict::Noticed);
        }
    }

    /// How many are noticed, change nothing, and are neither.
    pub fn counts(&self) -> [usize; 3] {
        let all = self.verdicts.iter();
        let harmless = all
            .filter(|(_, verdict)| *verdict == Verdict::Harmless)
            .count();
        let open = self.open().len();
        [self.verdicts.len() - harmless - open, harmless, open]
    }

    /// The changes that are neither noticed nor harmless.
    pub fn findings(&self) -> Vec<Finding> {
        let finding = |position: usize| {
            let (mutant, _) = &self.verdicts[position];
            Finding {
                summary: format!("{}: {}", self.open, mutant.words),
                details: String::new(),
                spans: vec![mutant.span],
            }
        };
        self.open().into_iter().map(finding).collect()
    }

    /// A line for each that is not noticed, then the counts.
    pub fn report(&self, program: &Program) -> String {
        let listed = |(mutant, verdict): &(Mutant, Verdict)| match verdict {
            Verdict::Noticed(_) => None,
            Verdict::Harmless => Some(mutant.listed(program, "changes nothing")),
            Verdict::Open => Some(mutant.listed(program, self.open)),
        };
        let mut text = String::from_iter(self.verdicts.iter().filter_map(listed));
        let [noticed, harmless, open] = self.counts();
        text += &format!("{noticed} of {} changes are noticed", noticed + open);
        if harmless > 0 {
            text += &format!(", beside {harmless} proved harmless");
        }
        text + "\n"
    }
}

/// The scenarios must pass on the model as it is.
pub fn judge_scenarios(model: &Model, scenarios: &[Scenario]) -> Mutation {
    let program = &model.program;
    let dialogues = scenarios.iter().flat_map(Scenario::dialogues);
    let case = |lines: &[Line]| Case::new(program, lines.to_vec());
    let mut cases = Vec::from_iter(dialogues.filter_map(case));
    cases.sort_by_key(|case| case.lines.len());
    let mut mutation = Mutation {
        verdicts: mutants(program)
            .into_iter()
            .map(|mutant| (mutant, Verdict::Open))
            .collect(),
        open: "not noticed",
    };
    mutation.try_cases(program, &cases, 0);
    let open = mutation.open();
    let is_proved = |position: &usize| {
        let mutant = &mutation.verdicts[*position].0;
        let changed = lower_changed(mutant.program(program));
        changed
            .is_some_and(|changed| is_harmless(model, &changed, mutant, proof_budget(open.len())))
    };
    for (position, is_proved) in open.iter().zip(parallel::map(&open, is_proved)) {
        if is_proved {
            mutation.verdicts[*position].1 = Verdict::Harmless;
        }
    }
    mutation
}
