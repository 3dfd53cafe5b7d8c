//! Wrappers that control what logs show.

use crate::Step;
use core::fmt::{Debug, Formatter, Result};

/// Any value, so that a method which takes it need not be generic.
#[derive(Clone, Copy)]
pub struct Shown<'a>(pub &'a dyn Debug);

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        self.0.fmt(f)
    }
}

#[inline]
pub fn show_step<S: Debug, I: Debug>(
    step: Step<'_, S, I>,
    observe: impl FnOnce(Step<'_, Shown<'_>, Shown<'_>>),
) {
    match step {
        Step::Input(input) => observe(Step::Input(&Shown(input))),
        Step::Discarded(input) => observe(Step::Discarded(&Shown(input))),
        Step::State(state) => observe(Step::State(Shown(&state))),
        Step::Saved(input) => observe(Step::Saved(&Shown(input))),
        Step::TimerSet(input, duration) => observe(Step::TimerSet(&Shown(input), duration)),
        Step::TimerReset(input) => observe(Step::TimerReset(&Shown(input))),
    }
}

/// Stands in the place of a value that is kept out of logs.
pub struct Secret;

impl Secret {
    pub fn of<T: ?Sized>(_value: &T) -> Self {
        Self
    }
}

impl super::Print for Secret {
    fn print(&self, f: &mut Formatter<'_>) -> Result {
        self.fmt(f)
    }
}

impl Debug for Secret {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str("<secret>")
    }
}
