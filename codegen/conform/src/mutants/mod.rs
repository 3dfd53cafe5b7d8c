//! Small changes to a program, such as a slip of the hand makes.

mod apply;
mod sites;

pub use sites::{mutants, runnable_bodies};

use crate::words;
use sdlgen_front::Program;
use sdlgen_front::program::Owner;
use sdlgen_front::source::Span;
use sdlgen_sim::Run;

/// In microseconds: how much sooner or later a changed timer fires.
pub const MILLISECOND: i128 = 1000;

/// Processes of one type share their places, so a change is made in each of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Statement(Span),
    /// The `provided` of the transition with this heading.
    Guard(Span),
    /// The first value of the variable with this name.
    Variable(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Change {
    Delete,
    /// To the state with this name, or to `-`.
    NextState(Option<Span>),
    /// By this many microseconds.
    Deadline(i128),
    /// This is added to the constant at the mutant's place.
    Constant(i128),
    /// This is added to the right side of the comparison there.
    RightSide(i128),
    /// The comparison there gains or loses its `=`.
    Strictness,
    /// This value takes the answer at this position.
    Answer(i128, usize),
}

#[derive(Clone, Debug)]
pub struct Mutant {
    pub span: Span,
    pub words: String,
    pub site: Site,
    /// The bodies that have its site.
    pub owners: Vec<Owner>,
    change: Change,
}

impl Site {
    pub fn span(self) -> Span {
        let (Self::Statement(span) | Self::Guard(span) | Self::Variable(span)) = self;
        span
    }
}

impl Mutant {
    /// A run that never comes to its site cannot notice it.
    pub fn can_show_in(&self, run: &Run) -> bool {
        match self.site {
            Site::Statement(span) => run.statements.contains(&span),
            Site::Guard(_) | Site::Variable(_) => true,
        }
    }

    pub fn is_in_expression(&self) -> bool {
        matches!(
            self.change,
            Change::Constant(_) | Change::RightSide(_) | Change::Strictness
        )
    }

    /// A line of a report.
    pub fn listed(&self, program: &Program, verdict: &str) -> String {
        let line = words::line(program, self.span);
        format!("{line}: {verdict}: {}\n", self.words)
    }
}
