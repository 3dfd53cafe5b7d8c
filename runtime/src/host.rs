/// What became of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It started a transition.
    Consumed,
    /// It waits in the queue for a later state.
    Saved,
    /// The state neither inputs nor saves it.
    Discarded,
}

/// One step of a machine, as `Host::observe` is told of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<'a, State, Input> {
    /// The machine takes this input from its queue or its caller.
    Input(&'a Input),
    /// The state had no use for this input.
    Discarded(&'a Input),
    /// A transition ended in this state.
    State(State),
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
