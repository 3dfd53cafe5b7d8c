//! Runs one instance through one delivery, on the lowered model.
//!
//! It sees the rest of the world only through [`Request`]s. So the same instance, signal and answers
//! always give the same run, which is what lets the stepper remember it.

mod execute;
mod port;
mod quick;

use crate::analysis::layout::Layout;
use crate::instance::Instance;
use crate::state::instance_codec::InstanceCodec;
use crate::state::interner::{InstanceId, Interner, MessageId, RowId};
use hashbrown::HashSet;
use sdlgen_front::model::eval::Fault;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use sdlgen_sim::Halt;

/// What makes an instance run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Activation {
    Start {
        pid: Pid,
        parent: Pid,
        parameters: RowId,
    },
    Signal(InstanceId, MessageId),
    /// An input that is given back if it must wait and finds no room.
    Offer(InstanceId, MessageId),
}

/// What a run does to the world, or wants to know of it. The answer is a number.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Request {
    Now,
    /// Gives a row of one value.
    Setting(ExternalId, SortId),
    /// Gives a row of the `out` and `in/out` values, then the result.
    Ask(ExternalId, RowId),
    /// To the environment.
    Output(MessageId),
    /// By the `output` at this node.
    Transmit(Pid, MessageId, NodeId),
    /// Whether the instance is by itself, so that what it sends itself goes into its own queue.
    RunsAlone,
    /// Gives the `PId`.
    Create(ProcessId, RowId),
    IsActive(MessageId),
    /// Returns whether it is due at once.
    SetTimer {
        timer: MessageId,
        deadline: i64,
        span: Span,
    },
    ResetTimer(MessageId),
    ResetAllTimers,
    /// Returns the first of its timers that is due, or [`NO_TIMER`].
    TakeDueTimer,
    /// Whether a signal or a due timer is bound for the instance.
    IsAwaited,
    /// The same for only these signals, as a row of their numbers.
    IsAwaitedBy(RowId),
    /// The run is over, and has left the instance so.
    End(InstanceId),
}

pub(crate) const NO_TIMER: u64 = u64::MAX;

/// What a run shows without changing anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Note {
    /// In this state.
    Consumed(usize, SignalId),
    /// It takes a continuous signal.
    Continuous,
    Sent {
        signal: SignalId,
        is_to_environment: bool,
    },
    /// A signal from a process, and whom it was for.
    Discarded(SignalId, Option<ProcessId>),
    State(usize),
    Mark(MarkId),
}

impl Note {
    pub fn is_transition(self) -> bool {
        matches!(self, Self::Consumed(..) | Self::Continuous)
    }
}

/// The rest of the world.
pub(crate) trait Outside<'m> {
    fn interner(&mut self) -> &mut Interner<'m>;
    /// `fuel` is what is left, and `notes` are those since the last request.
    fn answer(&mut self, request: Request, fuel: u32, notes: &[Note]) -> Result<u64, Halt>;
}

/// The room that one run leaves to the next.
pub(crate) struct Workspace {
    instance: Instance,
    scratch: Vec<Value>,
    notes: Vec<Note>,
}

impl Workspace {
    pub fn new(model: &Model) -> Self {
        let variables = model.variables.iter();
        Self {
            instance: Instance::default(),
            scratch: variables.map(|variable| variable.initial.clone()).collect(),
            notes: Vec::new(),
        }
    }
}

pub(crate) struct Runner<'r, 'm, O> {
    model: &'m Model,
    layout: &'m Layout<'m>,
    codec: &'m InstanceCodec<'m>,
    instance: &'r mut Instance,
    /// The variables that no instance keeps.
    scratch: &'r mut [Value],
    outside: &'r mut O,
    notes: &'r mut Vec<Note>,
    fuel: u32,
    /// The running procedure's recursion group, and how deep in it the run is.
    depth: (Option<usize>, u32),
}

pub(crate) fn run<'m>(
    codec: &'m InstanceCodec<'m>,
    occasion: Activation,
    fuel: u32,
    workspace: &mut Workspace,
    outside: &mut impl Outside<'m>,
) -> Result<(), Halt> {
    let layout = &codec.layout;
    let Workspace {
        instance,
        scratch,
        notes,
    } = workspace;
    match occasion {
        Activation::Start { pid, .. } => *instance = layout.fresh(pid),
        Activation::Signal(receiver, _) | Activation::Offer(receiver, _) => {
            outside.interner().unpack_into(receiver, instance)
        }
    }
    notes.clear();
    let mut runner = Runner {
        model: layout.model,
        layout,
        codec,
        instance,
        scratch,
        outside,
        notes,
        fuel,
        depth: (None, 0),
    };
    runner.handle(occasion)
}

impl<'m, O: Outside<'m>> Runner<'_, 'm, O> {
    fn handle(&mut self, occasion: Activation) -> Result<(), Halt> {
        let process = &self.model[self.instance.process];
        match occasion {
            Activation::Start {
                parent, parameters, ..
            } => {
                self.instance.parent = parent;
                let values = self.outside.interner()[parameters].to_vec();
                for (parameter, value) in process.parameters.iter().zip(values) {
                    *self.variable(*parameter) = value;
                }
                self.transition(process.start)?;
            }
            Activation::Signal(receiver, message) | Activation::Offer(receiver, message) => {
                let message = self.outside.interner().message(message).clone();
                let rule = self.layout.rule_for(self.instance, message.signal);
                if !self.waits_under(rule, message.signal)? {
                    self.consume(rule, message)?;
                } else if matches!(occasion, Activation::Offer(..)) && self.is_crowded() {
                    return self.request(Request::End(receiver)).map(drop);
                } else {
                    self.enqueue(message, process.name.span)?;
                }
            }
        }
        self.settle(process)?;
        let end = self.outside.interner().add_instance(self.instance);
        self.request(Request::End(end))?;
        Ok(())
    }

    fn request(&mut self, request: Request) -> Result<u64, Halt> {
        let answer = self.outside.answer(request, self.fuel, self.notes);
        self.notes.clear();
        answer
    }

    fn note(&mut self, note: Note) {
        // A loop gives the same few again and again. The last of each tells what followed what.
        if self.notes.len() == self.notes.capacity() && self.notes.len() > 64 {
            let mut later = HashSet::new();
            self.notes.reverse();
            self.notes.retain(|note| later.insert(*note));
            self.notes.reverse();
            self.notes.reserve(self.notes.len());
        }
        self.notes.push(note);
    }

    fn burn(&mut self, steps: u32, span: Span) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Fault {
            kind: FaultKind::Loop,
            span,
        })?;
        Ok(())
    }
}
