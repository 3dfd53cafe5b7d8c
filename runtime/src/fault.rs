use core::fmt;

/// A run-time error in a sheet. The machine keeps its data for inspection and refuses further input.
///
/// It never holds a value of the sheet's. `{:#}` shows the process, state and signal too.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The name of the model's file.
    pub file: &'static str,
    /// The line in that file, from 1.
    pub line: u32,
    // Names are kept as indexes into this table, which keeps a `Result` small.
    names: Option<&'static Names>,
    state: u32,
    signal: u16,
}

/// The names of a process, its states and its inputs, as the sheet spells them.
#[doc(hidden)]
#[derive(PartialEq, Eq, Hash)]
pub struct Names {
    pub process: &'static str,
    pub states: &'static [&'static str],
    pub signals: &'static [&'static str],
}

impl Fault {
    pub(crate) const fn new(kind: FaultKind, file: &'static str, line: u32) -> Self {
        Self {
            kind,
            file,
            line,
            names: None,
            state: u32::MAX,
            signal: u16::MAX,
        }
    }

    /// Records the state and the signal being handled, unless a nested step has already done so.
    #[doc(hidden)]
    #[cold]
    #[must_use]
    pub fn during(self, names: &'static Names, state: usize, signal: Option<usize>) -> Self {
        if self.names.is_some() {
            return self;
        }
        let signal = signal.and_then(|position| position.try_into().ok());
        Self {
            names: Some(names),
            state: state as u32,
            signal: signal.unwrap_or(u16::MAX),
            ..self
        }
    }

    /// Marks a machine as halted. It is a separate function to keep the fault path out of the hot code.
    #[doc(hidden)]
    #[cold]
    #[inline(never)]
    #[must_use]
    pub fn halting(self, halted: &mut bool) -> Self {
        *halted = true;
        self
    }

    /// The process whose transition it was. A start transition has none.
    pub fn process(&self) -> Option<&'static str> {
        Some(self.names?.process)
    }

    /// The state that the transition left.
    pub fn state(&self) -> Option<&'static str> {
        self.names?.states.get(self.state as usize).copied()
    }

    /// The signal or timer that was being handled. A continuous signal has no name.
    pub fn signal(&self) -> Option<&'static str> {
        let signals = self.names?.signals;
        let signal = signals.get(usize::from(self.signal));
        signal.copied().filter(|_| self.signal != u16::MAX)
    }
}

impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fault")
            .field("kind", &self.kind)
            .field("file", &self.file)
            .field("line", &self.line)
            .field("process", &self.process())
            .field("state", &self.state())
            .field("signal", &self.signal())
            .finish()
    }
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
        let kind = self.kind.name();
        write!(f, "fault {kind} at {}:{}", self.file, self.line)?;
        let context = [
            (", process ", self.process()),
            (", state ", self.state()),
            (", signal ", self.signal()),
        ];
        for (label, name) in context {
            if let Some(name) = name.filter(|_| f.alternate()) {
                write!(f, "{label}{name}")?;
            }
        }
        Ok(())
    }
}

impl core::error::Error for Fault {}

/// A number or text does not belong to the sort that it was to be converted to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct InvalidValue;

impl fmt::Display for InvalidValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value does not belong to its sort")
    }
}

impl core::error::Error for InvalidValue {}

#[cfg(test)]
mod tests {
    use super::*;
    use std::string::ToString;

    #[test]
    fn a_fault_names_its_kind_and_place() {
        let fault = Fault::new(FaultKind::Division, "door.sdl", 7);
        assert_eq!(fault.to_string(), "fault division at door.sdl:7");
    }

    #[test]
    fn the_innermost_step_names_the_state_and_the_signal() {
        const NAMES: Names = Names {
            process: "Door",
            states: &["Shut", "Open"],
            signals: &["Push"],
        };
        let inner = Fault::new(FaultKind::Full, "a.sdl", 1).during(&NAMES, 1, Some(0));
        assert_eq!(
            std::format!("{:#}", inner.during(&NAMES, 0, None)),
            "fault full at a.sdl:1, process Door, state Open, signal Push"
        );
    }
}
