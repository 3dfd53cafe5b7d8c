//! Follows a scenario inside a generated test.

use crate::{Fault, FaultKind};
use core::fmt;

/// The limits on trying answers for `*`: how many questions of one step are varied, and how many combinations.
const MAX_CHOICES: usize = 64;
const MAX_OUTCOMES: usize = 1 << 16;

/// A line of a scenario. An event line gives the model its reply if the event fits.
pub enum Expect<Event, Reply> {
    Event(fn(&Event) -> Option<Reply>),
    Allow(fn(&Event) -> Option<Reply>),
    /// With `*` for its answer. It gives each reply by its number.
    OpenEvent(fn(&Event, usize) -> Option<Reply>),
    OpenAllow(fn(&Event, usize) -> Option<Reply>),
    Fault(FaultKind),
    Stimulus,
}

/// The line's number, its text and its meaning.
pub struct Line<Event, Reply>(pub u32, pub &'static str, pub Expect<Event, Reply>);

pub struct Script<'a, Event, Reply> {
    lines: &'a [Line<Event, Reply>],
    next: usize,
    unexpected: Option<Event>,
    /// For each `*` answer of this step: the option taken, and whether another remains.
    choices: heapless::Vec<(usize, bool), MAX_CHOICES>,
    asked: usize,
    ways: usize,
    is_in_other_state: bool,
}

/// Where a run departed from its scenario.
pub struct Mismatch<Event> {
    expected: Option<(u32, &'static str)>,
    event: Option<Event>,
    fault: Option<Fault>,
    /// What came in the place of either.
    otherwise: &'static str,
}

impl<'a, Event, Reply> Script<'a, Event, Reply> {
    pub fn new(lines: &'a [Line<Event, Reply>]) -> Self {
        Self {
            lines,
            next: 0,
            unexpected: None,
            choices: heapless::Vec::new(),
            asked: 0,
            ways: 0,
            is_in_other_state: false,
        }
    }

    /// The position of the next line.
    pub fn position(&self) -> usize {
        self.next
    }

    /// Goes back or on to the line at this position.
    pub fn seek(&mut self, position: usize) {
        self.next = position;
    }

    /// Moves to the next combination of answers for the last step. Returns `false` if there is none.
    pub fn next_way(&mut self) -> bool {
        self.asked = 0;
        self.ways += 1;
        while let Some((given, has_more)) = self.choices.pop() {
            if has_more && self.ways < MAX_OUTCOMES {
                return self.choices.push((given + 1, false)).is_ok();
            }
        }
        self.ways = 0;
        false
    }

    /// Successive questions of one step start from different answers, so that a loop on a question soon ends.
    fn choose(
        &mut self,
        replies: fn(&Event, usize) -> Option<Reply>,
        event: &Event,
    ) -> Option<Reply> {
        let count = (0..)
            .take_while(|number| replies(event, *number).is_some())
            .count();
        let last = count.checked_sub(1)?;
        let given = self.choices.get(self.asked).map_or(0, |(given, _)| *given);
        match self.choices.get_mut(self.asked) {
            Some(choice) => choice.1 = given < last,
            None => _ = self.choices.push((given, given < last)),
        }
        self.asked += 1;
        replies(event, (given + self.asked - 1) % count)
    }

    fn upcoming(&mut self) -> Option<&'a Line<Event, Reply>> {
        while let Some(Line(_, _, Expect::Allow(_) | Expect::OpenAllow(_))) =
            self.lines.get(self.next)
        {
            self.next += 1;
        }
        self.lines.get(self.next)
    }

    pub fn happen(&mut self, event: Event) -> Option<Reply> {
        if self.unexpected.is_some() {
            return None;
        }
        let expected = match self.upcoming().map(|line| &line.2) {
            Some(Expect::Event(fits)) => fits(&event),
            Some(Expect::OpenEvent(replies)) => self.choose(*replies, &event),
            _ => None,
        };
        if expected.is_some() {
            self.next += 1;
            return expected;
        }
        let mut earlier = self.lines.iter().take(self.next).rev();
        let allowed = earlier.find_map(|line| match line.2 {
            Expect::Allow(fits) => fits(&event),
            Expect::OpenAllow(replies) => self.choose(replies, &event),
            _ => None,
        });
        self.unexpected = allowed.is_none().then_some(event);
        allowed
    }

    /// Plays a `state` line.
    pub fn expect_state(&mut self, is_there: bool) -> Result<(), Fault> {
        self.is_in_other_state = !is_there;
        Ok(())
    }

    /// Ends the run that one stimulus caused. `None` means that the expected fault ended it.
    pub fn settle<T>(&mut self, result: Result<T, Fault>) -> Result<Option<T>, Mismatch<Event>> {
        if core::mem::take(&mut self.is_in_other_state) {
            let line = self.lines.get(self.next.wrapping_sub(1));
            return Err(Mismatch {
                expected: line.map(|line| (line.0, line.1)),
                event: None,
                fault: None,
                otherwise: "another state",
            });
        }
        let line = self.upcoming();
        self.next += 1;
        match (self.unexpected.take(), result, line.map(|line| &line.2)) {
            (None, Ok(value), None | Some(Expect::Stimulus)) => Ok(Some(value)),
            (None, Err(fault), Some(Expect::Fault(kind))) if fault.kind == *kind => Ok(None),
            (event, result, _) => Err(Mismatch {
                expected: line.map(|line| (line.0, line.1)),
                event,
                fault: result.err(),
                otherwise: "nothing more",
            }),
        }
    }
}

/// Formatted as a sentence, because a test that returns an error prints it with `Debug`.
impl<Event: fmt::Debug> fmt::Debug for Mismatch<Event> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.expected {
            Some((line, text)) => write!(f, "line {line}: expected `{text}`, but got ")?,
            None => f.write_str("expected the scenario to end, but got ")?,
        }
        match (&self.event, self.fault) {
            (Some(event), _) => write!(f, "{event:?}"),
            (None, Some(fault)) => write!(f, "{fault}"),
            (None, None) => f.write_str(self.otherwise),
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
