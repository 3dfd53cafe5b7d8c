//! What passes between a running system and the world around it.

use crate::coverage::Pair;
use sdlgen_front::data::eval::Fault;
use sdlgen_front::data::{Data, ExternalId, MarkId, Pid, ProcessId, SignalId, Value};
use sdlgen_front::program::Hop;
use sdlgen_front::scenario::{Fate, Release, Setting, Step};
use sdlgen_front::source::Span;
use std::collections::BTreeMap;

pub trait Environment {
    fn output(&mut self, message: &Message) -> Result<(), Halt>;
    /// Calls an external procedure or asks an informal question. Returns the `out` and `in/out` values, then
    /// the result.
    fn ask(&mut self, by: Pid, external: ExternalId, given: &[Value]) -> Result<Vec<Value>, Halt>;
    fn note(&mut self, _by: Pid, _note: &Note) {}
    /// Decides whether a link passes, loses, holds or duplicates a signal between two instances.
    fn fate(&mut self, _hop: Hop, _from: Pid, _to: Pid) -> Fate {
        Fate::Pass
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub signal: SignalId,
    pub values: Vec<Value>,
    pub sender: Pid,
}

impl Message {
    /// `None` if it comes from or goes to the environment.
    pub fn hop(&self, to: Pid) -> Option<Hop> {
        Some(Hop {
            from: self.sender.process()?,
            to: to.process()?,
            signal: self.signal,
        })
    }

    pub fn show(&self, data: &Data) -> String {
        let signal = &data[self.signal];
        data.show_call(
            &signal.name.text,
            &self.values,
            signal.parameters.iter().copied(),
        )
    }
}

/// Something that has happened to an instance.
#[derive(Clone, Debug)]
pub enum Note {
    Started {
        parent: Pid,
    },
    /// The instance has created this one, which has yet to start.
    Created(Pid),
    /// The `output` at this place sends the signal to a process.
    Sent(SignalId, Span),
    /// A link has accepted what it sent to this receiver, and neither loses nor holds it.
    Passed(Message, Pid),
    Arrived(Message),
    Saved(Message),
    Discarded(Message),
    /// A link has lost what it sent to this receiver.
    Lost(Message, Pid),
    /// A link has duplicated what the instance sent.
    Duplicated(Message),
    /// A link holds what it sent.
    Held(Message),
    /// It takes a transition on this signal, in this state.
    Input(Pair),
    /// It waits in the state of this name.
    State(String),
    Mark(MarkId),
    /// It begins the statement at this place.
    Statement(Span),
    /// The clock has moved to this time, in microseconds.
    Time(i64),
    /// With its duration, in microseconds.
    TimerSet(Message, i64),
    TimerReset(Message),
    Printed(String),
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Fault(Fault),
    /// The environment gave up.
    Abandoned,
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What the environment can do to a system that waits.
#[derive(Clone, Debug, PartialEq)]
pub enum Stimulus {
    /// Sends a signal. Serial number 0 means the oldest instance of the process.
    Send(Pid, Message),
    /// Lets this many microseconds pass.
    Wait(i64),
    /// The same, but the timers that are due at its last instant do not fire yet.
    Advance(i64),
    /// The next timer of this instance fires, if it is due.
    Timeout(Pid),
    /// From here on each instance runs alone.
    Concurrent,
    Release(Release),
}

impl Stimulus {
    pub(crate) fn of(step: &Step) -> Option<Self> {
        match step {
            Step::Send {
                signal,
                values,
                to,
                from,
            } => {
                let message = Message {
                    signal: *signal,
                    values: values.clone(),
                    sender: *from,
                };
                Some(Self::Send(*to, message))
            }
            Step::Wait(micros) => Some(Self::Wait(*micros)),
            Step::Advance(micros) => Some(Self::Advance(*micros)),
            Step::Timeout(owner) => Some(Self::Timeout(*owner)),
            Step::Concurrent => Some(Self::Concurrent),
            Step::Release(release) => Some(Self::Release(release.clone())),
            _ => None,
        }
    }
}

/// The values that the embedding program supplies. Any that is missing has its sort's initial value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub synonyms: BTreeMap<ExternalId, Value>,
    /// Keyed by process and parameter position.
    pub parameters: BTreeMap<(ProcessId, usize), Value>,
    /// Each instance runs alone, from its start transition on.
    pub is_concurrent: bool,
}

impl Settings {
    pub fn set(&mut self, setting: &Setting, value: &Value) {
        match setting {
            Setting::Synonym(synonym) => _ = self.synonyms.insert(*synonym, value.clone()),
            Setting::Parameters(all) => self
                .parameters
                .extend(all.iter().map(|key| (*key, value.clone()))),
        }
    }
}
