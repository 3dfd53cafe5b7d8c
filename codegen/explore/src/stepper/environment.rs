//! What a step is given, and what it asks on its way.

use crate::analysis::links::LinkId;
use crate::process::Note;
use sdlgen_front::model::{ExternalId, Pid, Value};
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::Fate;
use sdlgen_sim::{Halt, Message};

/// What moves a quiet system on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Push {
    /// Nothing does.
    Idle,
    /// One of the system's inputs goes to an instance. Both are given by position.
    Input { input: u32, instance: u32 },
    /// The held signal at this position arrives.
    Release(u32),
    /// The instance at this position takes a timer that is due.
    Fire(u32),
    /// Time passes to the next deadline.
    Timeout,
    /// This many microseconds pass, short of any deadline.
    Wait(i64),
}

/// A signal that is given to a link.
#[derive(Clone, Copy)]
pub(crate) struct Transmission {
    pub hop: Hop,
    pub link: LinkId,
    pub from: Pid,
    pub to: Pid,
}

/// Why a step is not followed to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cutoff {
    /// A link would hold more signals than it may.
    LinkFull,
    /// A zone cannot tell whether this timer's deadline overflows.
    LongTimer,
}

/// What a model talks to.
pub(crate) trait Environment {
    /// A scenario says all that happens, whatever the plan allows.
    const IS_SCRIPTED: bool = false;

    fn output(&mut self, message: &Message);
    /// Gives the `out` and `in/out` values, then the result.
    fn ask(&mut self, external: ExternalId, given: &[Value]) -> Result<&[Value], Halt>;
    /// Returns whether no later user of this stepper needs to hear it again.
    fn note(&mut self, by: Pid, note: Note) -> bool;
    /// One of this many routes.
    fn choose_route(&mut self, count: usize) -> Result<usize, Halt>;
    /// One of this many ways in which time can fall.
    fn choose_timing(&mut self, count: usize) -> Result<usize, Halt>;
    /// What becomes of a signal between two processes. `open` is what its link can do.
    fn fate(&mut self, transmission: Transmission, open: &[Fate]) -> Result<Fate, Halt>;
    fn give_up(&mut self, obstacle: Cutoff) -> Halt;
}
