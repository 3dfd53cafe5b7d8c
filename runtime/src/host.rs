use crate::{Duration, Pid};
use core::fmt::Debug;

/// What became of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It started a transition.
    Consumed,
    /// It waits in the queue for a later state.
    Saved,
    /// The state neither inputs nor saves it.
    Discarded,
}

/// What became of an input that was offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use = "an input that was refused is lost unless it is offered again"]
pub enum Offer<Input> {
    /// The machine has it.
    Taken(Outcome),
    /// It would have to wait, and there is no room. The machine is as it was.
    Refused(Input),
}

impl<Input> Offer<Input> {
    /// The input, if it was refused.
    pub fn refused(self) -> Option<Input> {
        match self {
            Self::Taken(_) => None,
            Self::Refused(input) => Some(input),
        }
    }
}

/// Who sent a signal out of a system, and to whom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Envelope {
    /// The name of the sender's process, as the sheet has it.
    pub process: &'static str,
    /// The instance that sent it.
    pub from: Pid,
    /// [`Pid::ENV`], unless it was sent `to` one of [`Pid::outside`].
    pub to: Pid,
}

impl Envelope {
    #[doc(hidden)]
    pub const fn new(process: &'static str, from: Pid, to: Pid) -> Self {
        Self { process, from, to }
    }
}

/// One step of a machine, as `Host::observe` is told of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step<'a, State, Input> {
    /// The machine takes this input from its queue or its caller.
    Input(&'a Input),
    /// The state had no use for this input.
    Discarded(&'a Input),
    /// A transition ended in this state.
    State(State),
    /// This input has arrived, and waits in the queue.
    Saved(&'a Input),
    /// A timer is set, and will give this input after this duration. Inside an exported procedure it is
    /// reported only with `record`.
    TimerSet(&'a Input, Duration),
    /// A timer is reset, whether or not it was running. Only code that is generated with `record` reports this.
    TimerReset(&'a Input),
}

impl<State: Debug, Input: Debug> Step<'_, State, Input> {
    /// With the feature `tracing`, sends it there as an event of the target `sdlgen` and the level `TRACE`.
    /// Without, it does nothing. A host's `observe` does this by default.
    #[inline(always)]
    #[cfg_attr(not(feature = "tracing"), allow(unused_variables))]
    pub fn trace(&self, process: &'static str) {
        #[cfg(feature = "tracing")]
        tracing::trace!(target: "sdlgen", process, step = ?self);
    }
}

/// Takes a machine's outputs. Every sink is a `Host` of a machine that needs nothing else.
pub trait Sink<Output> {
    /// Takes one output.
    fn put(&mut self, output: Output);
}

impl<Output, F: FnMut(Output)> Sink<Output> for F {
    fn put(&mut self, output: Output) {
        self(output);
    }
}

#[cfg(feature = "alloc")]
impl<Output> Sink<Output> for alloc::vec::Vec<Output> {
    fn put(&mut self, output: Output) {
        self.push(output);
    }
}
