//! What a search has found, and a plain statement of its reach.

use crate::search::Stop;
use sdlgen_front::Diagnostic;
use sdlgen_front::source::Span;
use std::collections::BTreeSet;

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Complete,
    Fault,
    /// It has found the one condition that it was to reach.
    Reached,
    States,
    Depth,
    Memory,
    Work,
    /// One step asked more questions than are followed.
    Questions,
    /// A link would have held more signals than it may.
    Held,
    /// `--home` or `--deadlock` depends on more than its states tell.
    Undecided,
    Interrupted,
}

impl From<Stop> for End {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Exhausted => Self::Complete,
            Stop::Found => Self::Reached,
            Stop::States => Self::States,
            Stop::Depth => Self::Depth,
            Stop::Memory => Self::Memory,
            Stop::Work => Self::Work,
            Stop::Interrupted => Self::Interrupted,
        }
    }
}

impl End {
    /// Why a search that ends so is partial, if it is.
    pub fn shortfall(self, samples_values: bool, samples_waits: bool) -> Option<&'static str> {
        Some(match self {
            Self::Complete if samples_values => {
                "it reached all states that its sampled values lead to"
            }
            Self::Complete if samples_waits => {
                "it reached all states that its sampled waits lead to"
            }
            Self::Complete => return None,
            Self::Fault | Self::Reached => "it stopped there",
            Self::Held => "a link would hold more signals than --max-held",
            Self::States => "it was cut off by --max-states",
            Self::Depth => "it was cut off by --max-depth",
            Self::Memory => "it was cut off by --max-memory",
            Self::Work => "it was cut short to save time; give --max-states to search further",
            Self::Questions => "one step asks too many questions to follow them all",
            Self::Undecided => {
                "it cannot tell whether --home and --deadlock hold for each instance and timing"
            }
            Self::Interrupted => "it was interrupted",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Findings {
    pub end: End,
    pub states: usize,
    pub depth: usize,
    /// The sorts and signals of which only some values were tried.
    pub sampled: BTreeSet<String>,
    /// The fault or the property that fails, and a scenario that shows it.
    pub fault: Option<(Diagnostic, String)>,
    /// Each condition that was to be reached and is, and a scenario that ends there.
    pub reached: Vec<(String, String)>,
    /// No scenario with fewer steps shows the same.
    pub is_shortest: bool,
    pub warnings: Vec<Diagnostic>,
    /// The transitions and branches that no path takes, each at its place.
    pub missed: Vec<Span>,
    /// Scenarios that together take all that the search took.
    pub cover: Vec<String>,
    /// Why only some waits were tried, if so.
    pub sampled_waits: Option<String>,
    /// What the verdict holds for.
    pub(super) scope: String,
    /// What else bears on it.
    pub(super) remarks: Vec<String>,
}

impl Findings {
    /// Whether all reachable states were searched, and all properties hold.
    pub fn is_proof(&self) -> bool {
        self.fault.is_none() && self.shortfall().is_none()
    }

    /// Why the search is partial, if it is.
    pub(super) fn shortfall(&self) -> Option<&'static str> {
        self.end
            .shortfall(!self.sampled.is_empty(), self.sampled_waits.is_some())
    }

    fn verdict(&self) -> String {
        let plural = if self.states == 1 { "" } else { "s" };
        let reach = format!("{} state{plural}, to depth {}", self.states, self.depth);
        match (&self.fault, self.shortfall()) {
            (Some((error, _)), Some(reason)) if self.end != End::Fault => {
                format!(
                    "{} in {reach}; the search is partial: {reason}",
                    error.message
                )
            }
            (Some((error, _)), _) => format!("a fault was found after {reach}: {}", error.message),
            (None, _) if self.end == End::Reached => {
                format!("the condition was reached after {reach}")
            }
            (None, Some(reason)) => {
                format!("no fault found in {reach}; the search is partial: {reason}")
            }
            (None, None) => format!("no fault: all reachable states were searched ({reach})"),
        }
    }

    pub fn summary(&self) -> String {
        let mut lines = vec![self.verdict(), self.scope.clone()];
        if !self.sampled.is_empty() {
            let names: Vec<&str> = self.sampled.iter().map(String::as_str).collect();
            lines.push(format!("values were sampled for: {}", names.join(", ")));
        }
        lines.extend(self.sampled_waits.iter().chain(&self.remarks).cloned());
        lines.join("\n")
    }
}
