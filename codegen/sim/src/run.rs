//! The record of a run.

use crate::trace::{Entry, EntryKind, Happening};
use crate::{Coverage, Message, Note, Stimulus};
use sdlgen_front::ids::HashSet;
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::{ExternalId, FaultKind, Pid, Program, SignalId, seconds, written_name};
use sdlgen_front::source::Span;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// How many entries of a run are kept for a chart.
const MAX_TRACE_LENGTH: usize = 10_000;

/// A signal that is sent this often for one stimulus is reported as the cause of a `loop` fault.
const ROUNDS: u32 = 1000;

/// The result of a scenario or a dialogue.
#[derive(Clone, Debug, Default)]
pub struct Run {
    pub mismatch: Option<Mismatch>,
    pub printed: String,
    pub coverage: Coverage,
    /// The places of the statements that have run.
    pub statements: HashSet<Span>,
    pub trace: Vec<Happening>,
    /// In microseconds. The trace has nothing from before this, so that a late part of a long run fits in.
    pub(crate) traced_since: i64,
    pub(crate) now: i64,
    /// How often each `output` has sent its signal to a process since the last stimulus.
    sent: BTreeMap<(Span, SignalId), u32>,
    /// The oldest is first.
    in_flight: Vec<InFlight>,
    /// The instance that acted last. A chart shows a fault on its lifeline.
    last_actor: Option<String>,
}

/// A signal between two instances that has yet to arrive.
#[derive(Clone, Debug)]
struct InFlight {
    /// `None` for the request that starts a new instance.
    message: Option<Message>,
    to: Pid,
    /// The position in the trace at which it was sent.
    sent_at: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    pub path: String,
    pub line: u32,
    pub expected: String,
    pub actual: String,
}

impl std::fmt::Display for Mismatch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            path,
            line,
            expected,
            actual,
        } = self;
        write!(f, "{path}:{line}: expected {expected}, but got {actual}")
    }
}

impl Run {
    pub(crate) fn record(&mut self, program: &Program, by: Pid, note: &Note) {
        match note {
            Note::Sent(signal, output) => {
                let count = self.sent.entry((*output, *signal)).or_default();
                *count = count.saturating_add(1);
            }
            Note::Mark(mark) => _ = self.coverage.marks.insert(*mark),
            Note::Input(pair) => _ = self.coverage.pairs.insert(*pair),
            Note::Statement(span) => _ = self.statements.insert(*span),
            Note::Time(now) => self.now = *now,
            Note::Printed(text) => self.printed.push_str(text),
            Note::Passed(message, to) => self.add_in_flight(Some(message), *to),
            Note::Created(offspring) => self.add_in_flight(None, *offspring),
            _ => {
                let position = self.trace.len();
                self.add(|| Happening::of_note(program, by, note));
                match note {
                    Note::Arrived(message) => self.move_to_sending(position, Some(message), by),
                    Note::Started { .. } => self.move_to_sending(position, None, by),
                    // No instance is left to take it.
                    Note::Discarded(message) if by.serial() == 0 => {
                        self.take_in_flight(Some(message), by);
                    }
                    _ => {}
                }
            }
        }
    }

    fn add_in_flight(&mut self, message: Option<&Message>, to: Pid) {
        if self.now >= self.traced_since && self.trace.len() < MAX_TRACE_LENGTH {
            self.in_flight.push(InFlight {
                message: message.cloned(),
                to,
                sent_at: self.trace.len(),
            });
        }
    }

    /// Removes a signal from those in flight, and returns it with its position among them.
    fn take_in_flight(
        &mut self,
        message: Option<&Message>,
        receiver: Pid,
    ) -> Option<(usize, InFlight)> {
        let is_it = |sent: &InFlight| sent.to.covers(receiver) && sent.message.as_ref() == message;
        let place = self.in_flight.iter().position(is_it)?;
        Some((place, self.in_flight.remove(place)))
    }

    /// Moves the arrival at this position of the trace up to where the signal was sent, so that a chart
    /// shows its sender's actions in their order. It stays after all that reached the receiver earlier.
    fn move_to_sending(&mut self, arrival: usize, message: Option<&Message>, receiver: Pid) {
        let Some((place, sent)) = self.take_in_flight(message, receiver) else {
            return;
        };
        if arrival >= self.trace.len().min(MAX_TRACE_LENGTH) {
            return;
        }
        let name = &self.trace[arrival].instance;
        let must_precede = |entry: &Happening| match entry.kind {
            EntryKind::Signal(_) | EntryKind::Created(_) | EntryKind::Timeout => {
                entry.instance == *name
            }
            EntryKind::Wait => true,
            _ => false,
        };
        let meanwhile = &self.trace[sent.sent_at..arrival];
        let skipped = meanwhile.iter().rposition(must_precede);
        let position = sent.sent_at + skipped.map_or(0, |last| last + 1);
        self.trace[position..].rotate_right(1);
        for (other_place, other) in self.in_flight.iter_mut().enumerate() {
            let is_later = (other.sent_at, other_place) >= (position, place);
            other.sent_at += usize::from(is_later);
        }
    }

    fn push(&mut self, entry: Happening) {
        self.last_actor = Some(match &entry.kind {
            EntryKind::Signal(from) if entry.instance == "env" => from.clone(),
            _ => entry.instance.clone(),
        });
        let micros = self.now;
        self.trace.push(Happening { micros, ..entry });
    }

    fn add(&mut self, entry: impl FnOnce() -> Option<Happening>) {
        let entry = match self.trace.len().cmp(&MAX_TRACE_LENGTH) {
            _ if self.now < self.traced_since => None,
            Ordering::Less => entry(),
            Ordering::Equal => Some(Happening::caption(format!(
                "cut off at {MAX_TRACE_LENGTH} events"
            ))),
            Ordering::Greater => None,
        };
        if let Some(entry) = entry {
            self.push(entry);
        }
    }

    /// Adds the run that follows a `restart`.
    pub(crate) fn append(&mut self, later: Self) {
        self.mismatch = later.mismatch;
        self.printed += &later.printed;
        self.coverage.add(&later.coverage);
        self.statements.extend(later.statements);
        let restart = Happening::caption("restart".into());
        for entry in [restart].into_iter().chain(later.trace) {
            self.now = entry.micros.max(self.traced_since);
            self.add(|| Some(entry));
        }
    }

    pub(crate) fn add_output(&mut self, program: &Program, message: &Message) {
        self.add(|| Happening::of_note(program, Pid::ENV, &Note::Arrived(message.clone())));
    }

    /// `line` is the exchange as a scenario has it.
    pub(crate) fn add_exchange(
        &mut self,
        program: &Program,
        by: Pid,
        external: ExternalId,
        line: &str,
    ) {
        let entry = Happening::new(program, by, EntryKind::Remark, line[2..].to_owned());
        let subject = program[external].name.text.clone();
        self.add(|| Some(Happening { subject, ..entry }));
    }

    pub(crate) fn add_stimulus(&mut self, stimulus: &Stimulus) {
        self.sent.clear();
        if let Stimulus::Wait(micros) | Stimulus::Advance(micros) = stimulus {
            let text = format!("{} s pass", seconds((*micros).into()));
            self.add(|| Some(Happening::caption(text)));
        }
    }

    /// Describes where a fault is and, for `loop`, which signal is sent over and over.
    pub(crate) fn describe_fault(&self, program: &Program, fault: Fault) -> String {
        let place = program.sources.place(fault.span);
        match self.sent.iter().max_by_key(|(_, count)| **count) {
            Some(((output, signal), ROUNDS..)) if fault.kind == FaultKind::Loop => {
                let name = written_name(&program[*signal].name.text);
                let output = program.sources.place(*output);
                let cure = format!(
                    "to keep it until a condition holds, write `input {name}; provided ...;`"
                );
                format!("{place}: {name} goes round, by the `output` at {output}; {cure}")
            }
            _ => place,
        }
    }

    /// Adds a fault to the trace, and returns its scenario line.
    pub(crate) fn add_fault(&mut self, program: &Program, fault: Fault) -> String {
        let first_process = &program.processes[0].name.text;
        let instance = self.last_actor.as_ref().unwrap_or(first_process);
        let line = format!("fault {}", fault.kind.name());
        let file = program.sources.locate(fault.span).0.file_name();
        self.push(Happening::from(Entry {
            instance: instance.clone(),
            kind: EntryKind::Fault,
            text: format!("{line} at {file}:{}", program.sources.line(fault.span)),
        }));
        line
    }
}
