use core::fmt;

/// A run-time error in a sheet. The machine keeps its data for inspection and refuses further input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The name of the model's file.
    pub file: &'static str,
    /// The line in that file, from 1.
    pub line: u32,
}

/// The kinds of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// A value does not belong to the sort that it is stored in.
    Range,
    /// An index lies outside its array or string.
    Index,
    /// A result is too large for a number.
    Overflow,
    /// A divisor is zero.
    Division,
    /// An optional field is absent, or a choice holds another alternative.
    Field,
    /// A string, a set or a queue has no more room.
    Full,
    /// No answer of a decision fits.
    Decision,
    /// An assertion is false.
    Assert,
    /// Recursion goes too deep.
    Depth,
    /// The machine took too many steps without waiting.
    Loop,
    /// The machine had a fault earlier, and refuses this input.
    Halted,
}

impl FaultKind {
    /// The word for this kind in a scenario's `fault` line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Range => "range",
            Self::Index => "index",
            Self::Overflow => "overflow",
            Self::Division => "division",
            Self::Field => "field",
            Self::Full => "full",
            Self::Decision => "decision",
            Self::Assert => "assert",
            Self::Depth => "depth",
            Self::Loop => "loop",
            Self::Halted => "halted",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fault {} at {}:{}", self.kind.name(), self.file, self.line)
    }
}

impl core::error::Error for Fault {}

/// A number or text does not belong to the sort that it was to be converted to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct InvalidValue;

impl fmt::Display for InvalidValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value does not belong to its sort")
    }
}

impl core::error::Error for InvalidValue {}
