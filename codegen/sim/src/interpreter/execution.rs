//! An instance of a process, and the coroutine that is its behaviour.

use super::frame::Frame;
use super::triggers;
use super::world::{Content, Delivery, World};
use crate::{Message, Note};
use sdlgen_front::program::eval::Fault;
use sdlgen_front::program::{ExternalId, Owner, Pid, ProcessId, Program, SignalId, Value};
use sdlgen_front::source::Span;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;

/// Notes are buffered, and handed to the environment when there are this many.
const MAX_NOTES: usize = 1024;

/// What ends an instance. It unwinds through any procedure calls.
pub(super) enum Interrupt {
    Stop,
    Fault(Fault),
}

impl From<Fault> for Interrupt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) type Outcome<T> = Result<T, Interrupt>;

/// Why an instance has paused, other than to wait for a signal.
pub(super) enum Request {
    Output(Message),
    Ask(ExternalId, Vec<Value>),
    /// A signal for another instance, which a link may lose or hold.
    Transmit(Pid, Message),
    /// Its buffer of notes is full.
    Attention,
}

pub(super) struct Instance<'p> {
    pub program: &'p Program,
    pub process: ProcessId,
    pub pid: Pid,
    pub parent: Pid,
    pub offspring: Cell<Pid>,
    pub sender: Cell<Pid>,
    /// The process's own body.
    pub root: Rc<Frame<'p>>,
    /// The frame in which it last waited. `None` before it first waits, and after it has stopped.
    pub waiting: RefCell<Option<Rc<Frame<'p>>>>,
    /// The signals that have arrived and were not taken, the oldest first.
    pub queue: RefCell<Vec<Message>>,
    pub delivered: Cell<Option<Message>>,
    pub notes: RefCell<Vec<(Pid, Note)>>,
    pub request: Cell<Option<Request>>,
    pub reply: Cell<Vec<Value>>,
}

impl<'p> Instance<'p> {
    pub fn new(program: &'p Program, process: ProcessId, pid: Pid, parent: Pid) -> Self {
        Self {
            program,
            process,
            pid,
            parent,
            offspring: Cell::default(),
            sender: Cell::default(),
            root: Rc::new(Frame::new(program, Owner::Process(process), None)),
            waiting: RefCell::default(),
            queue: RefCell::default(),
            delivered: Cell::default(),
            notes: RefCell::default(),
            request: Cell::default(),
            reply: Cell::default(),
        }
    }

    pub fn stop(&self) {
        self.waiting.take();
        self.queue.take();
    }

    /// Whether its state has a priority input for the signal.
    pub fn is_urgent(&self, signal: SignalId) -> bool {
        let waiting = self.waiting.borrow();
        let reaction = waiting
            .as_ref()
            .and_then(|frame| triggers::reaction(self.program, frame, signal));
        reaction.is_some_and(|reaction| reaction.is_priority())
    }

    /// Whether a signal to this address is certain to reach this instance. One addressed to a process with
    /// several instances is not.
    pub fn has_address(&self, to: Pid) -> bool {
        let is_only = self
            .program
            .maximum(self.process, self.program[self.process].is_created)
            == 1;
        to == self.pid || is_only && to == Pid::new(self.process, 0)
    }

    /// The position of the first pending signal for this instance or address that its state has a priority
    /// input for.
    pub fn urgent_delivery(&self, world: &World, address: Option<Pid>) -> Option<usize> {
        let is_urgent = |delivery: &Delivery| matches!(&delivery.content, Content::Signal(message) if self.is_urgent(message.signal));
        let is_own =
            |delivery: &Delivery| self.has_address(delivery.to) || Some(delivery.to) == address;
        world
            .queue
            .iter()
            .position(|delivery| is_own(delivery) && is_urgent(delivery))
    }

    /// The position of its first expired timer that its state has a priority input for.
    pub fn urgent_timer(&self, world: &World) -> Option<usize> {
        let mut due = world.due_timers_of(self.pid);
        let (position, _) = due.find(|(_, timer)| self.is_urgent(timer.message.signal))?;
        Some(position)
    }
}

/// A running instance. Its methods, in `states`, `port`, `actions` and `values`, define what SDL means.
pub(super) struct Execution<'p> {
    pub program: &'p Program,
    pub instance: Rc<Instance<'p>>,
    pub world: Rc<RefCell<World>>,
}

impl<'p> Execution<'p> {
    pub fn new(instance: Rc<Instance<'p>>, world: Rc<RefCell<World>>) -> Self {
        let program = instance.program;
        Self {
            program,
            instance,
            world,
        }
    }

    pub async fn live(self, parameters: Vec<Value>) -> Interrupt {
        let root = &self.instance.root;
        for (parameter, value) in self.program[self.instance.process]
            .parameters
            .iter()
            .zip(parameters)
        {
            root.declare(*parameter, value);
        }
        self.run_body(root).await.err().unwrap_or(Interrupt::Stop)
    }

    pub fn consume_fuel(&self, amount: u64, span: Span) -> Outcome<()> {
        Ok(self.world.borrow_mut().consume_fuel(amount, span)?)
    }

    pub async fn note(&self, note: Note) {
        self.note_of(self.instance.pid, note).await;
    }

    pub async fn note_of(&self, instance: Pid, note: Note) {
        self.instance.notes.borrow_mut().push((instance, note));
        if self.instance.notes.borrow().len() > MAX_NOTES {
            self.pause(Some(Request::Attention)).await;
        }
    }

    /// Yields to the interpreter, until it has served the request or has a signal to deliver.
    pub async fn pause(&self, request: Option<Request>) {
        self.instance.request.set(request);
        let mut has_paused = false;
        let once = std::future::poll_fn(|_| match std::mem::replace(&mut has_paused, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        });
        once.await;
    }
}
