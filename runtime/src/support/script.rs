//! Follows a scenario inside a generated test.

use crate::{Fault, FaultKind};
use core::fmt;

/// A line of a scenario. An event line gives the model its reply if the event fits.
pub enum Expect<Event, Reply> {
    Event(fn(&Event) -> Option<Reply>),
    Allow(fn(&Event) -> Option<Reply>),
    Fault(FaultKind),
    Stimulus,
}

/// The line's number, its text and its meaning.
pub struct Line<Event, Reply>(pub u32, pub &'static str, pub Expect<Event, Reply>);

pub struct Script<'a, Event, Reply> {
    lines: &'a [Line<Event, Reply>],
    next: usize,
    unexpected: Option<Event>,
}

/// Where a run left its scenario.
pub struct Mismatch<Event> {
    expected: Option<(u32, &'static str)>,
    event: Option<Event>,
    fault: Option<Fault>,
}

impl<'a, Event, Reply> Script<'a, Event, Reply> {
    pub fn new(lines: &'a [Line<Event, Reply>]) -> Self {
        Self {
            lines,
            next: 0,
            unexpected: None,
        }
    }

    fn upcoming(&mut self) -> Option<&'a Line<Event, Reply>> {
        while let Some(Line(_, _, Expect::Allow(_))) = self.lines.get(self.next) {
            self.next += 1;
        }
        self.lines.get(self.next)
    }

    pub fn happen(&mut self, event: Event) -> Option<Reply> {
        if self.unexpected.is_some() {
            return None;
        }
        if let Some(Line(_, _, Expect::Event(fits))) = self.upcoming()
            && let Some(reply) = fits(&event)
        {
            self.next += 1;
            return Some(reply);
        }
        let allowed = self
            .lines
            .iter()
            .take(self.next)
            .rev()
            .find_map(|line| match line.2 {
                Expect::Allow(fits) => fits(&event),
                _ => None,
            });
        self.unexpected = allowed.is_none().then_some(event);
        allowed
    }

    /// Ends the run that one stimulus caused. `None` means that the expected fault ended it.
    pub fn settle<T>(&mut self, result: Result<T, Fault>) -> Result<Option<T>, Mismatch<Event>> {
        let line = self.upcoming();
        self.next += 1;
        match (self.unexpected.take(), result, line.map(|line| &line.2)) {
            (None, Ok(value), None | Some(Expect::Stimulus)) => Ok(Some(value)),
            (None, Err(fault), Some(Expect::Fault(kind))) if fault.kind == *kind => Ok(None),
            (event, result, _) => Err(Mismatch {
                expected: line.map(|line| (line.0, line.1)),
                event,
                fault: result.err(),
            }),
        }
    }
}

/// As a sentence, since a test that returns an error prints it with `Debug`.
impl<Event: fmt::Debug> fmt::Debug for Mismatch<Event> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.expected {
            Some((line, text)) => write!(f, "line {line}: expected `{text}`, but got ")?,
            None => f.write_str("expected the scenario to end, but got ")?,
        }
        match (&self.event, self.fault) {
            (Some(event), _) => write!(f, "{event:?}"),
            (None, Some(fault)) => write!(f, "{fault}"),
            (None, None) => f.write_str("nothing more"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::format;

    const LINES: [Line<char, i64>; 2] = [
        Line(
            1,
            "allow x",
            Expect::Allow(|event| (*event == 'x').then_some(0)),
        ),
        Line(
            2,
            "< a",
            Expect::Event(|event| (*event == 'a').then_some(1)),
        ),
    ];

    #[test]
    fn an_allowed_event_may_come_at_any_time() {
        let mut script = Script::new(&LINES);
        let replies = ['x', 'a', 'x'].map(|event| script.happen(event));
        assert_eq!(replies, [Some(0), Some(1), Some(0)]);
        assert!(script.settle(Ok(())).is_ok());
    }

    #[test]
    fn the_first_wrong_event_is_reported_with_its_line() {
        let mut script = Script::new(&LINES);
        script.happen('b');
        script.happen('c');
        let mismatch = script.settle(Ok(())).unwrap_err();
        assert_eq!(
            format!("{mismatch:?}"),
            "line 2: expected `< a`, but got 'b'"
        );
    }
}
