//! Whether arms of a dispatch have a pair of state and signal in common.

use crate::plan::segments::Choice;
use sdlgen_front::model::SignalId;
use std::collections::BTreeMap;

/// Stand for all signals together, and for any one, so that a `*` costs no more than a name.
const ALL: SignalId = SignalId(usize::MAX);
const SOME: SignalId = SignalId(usize::MAX - 1);

/// The pairs of state and signal that some arms take: for each signal and run of states, where the run ends.
#[derive(Default)]
pub struct Covered(BTreeMap<(SignalId, usize), usize>);

impl Covered {
    /// The start of the last run that has a state in common with this one.
    fn meeting(&self, signal: SignalId, start: usize, end: usize) -> Option<usize> {
        let last = self.0.range((signal, 0)..(signal, end)).next_back();
        last.filter(|(_, run_end)| **run_end > start)
            .map(|(key, _)| key.1)
    }

    pub fn meets(&self, choice: &Choice<'_>) -> bool {
        let runs = choice.rule.states.runs();
        let (listed, shared) = match choice.rule.is_asterisk {
            true => (&[][..], SOME),
            false => (&choice.signals[..], ALL),
        };
        let is_met = |signal: &SignalId| {
            runs.iter()
                .any(|run| self.meeting(*signal, run.start, run.end).is_some())
        };
        listed.iter().chain([&shared]).any(is_met)
    }

    pub fn add(&mut self, choice: &Choice<'_>) {
        let listed = if choice.rule.is_asterisk {
            &[ALL][..]
        } else {
            &choice.signals
        };
        for signal in listed.iter().chain([&SOME]) {
            for run in choice.rule.states.runs() {
                let mut start = run.start;
                let mut end = run.end;
                while let Some(other) = self.meeting(*signal, start, end) {
                    end = end.max(self.0.remove(&(*signal, other)).unwrap_or(end));
                    start = start.min(other);
                }
                self.0.insert((*signal, start), end);
            }
        }
    }
}
