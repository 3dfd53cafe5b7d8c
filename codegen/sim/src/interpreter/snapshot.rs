//! A snapshot of a waiting system, used to recognise a state that was reached before.

use super::Interpreter;
use super::execution::Instance;
use super::view::{state, variables};
use crate::Message;
use sdlgen_front::program::{Pid, Value};
use sdlgen_front::scenario::Probe;

/// Two systems with equal snapshots behave alike, unless they read the clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// Each instance's `PId` and a description of its whole state, oldest first.
    pub instances: Vec<(Pid, String)>,
    /// Each running timer with the microseconds that it has left, in firing order.
    pub timers: Vec<(i64, Message)>,
    /// What links hold, each with its receiver. The oldest is first.
    pub held: Vec<(Pid, Message)>,
    /// For each process, how many instances it has had.
    pub created: Vec<u64>,
}

fn in_words(instance: &Instance<'_>) -> String {
    let identities = [
        instance.parent,
        instance.offspring.get(),
        instance.sender.get(),
    ];
    let queue = instance.queue.borrow();
    let waiting = instance.waiting.borrow();
    let frames = std::iter::successors(waiting.as_ref(), |frame| frame.caller.as_ref());
    let positions = Vec::from_iter(frames.map(|frame| frame.position()));
    let facts = (
        state(instance),
        positions,
        variables(instance),
        identities,
        &*queue,
    );
    format!("{facts:?}")
}

impl Interpreter<'_> {
    pub fn snapshot(&self) -> Snapshot {
        let world = self.world.borrow();
        let instances = self.instances.iter();
        let timers = world.timers.iter();
        Snapshot {
            instances: instances
                .map(|(instance, _)| (instance.pid, in_words(instance)))
                .collect(),
            timers: timers
                .map(|timer| (timer.deadline - world.now, timer.message.clone()))
                .collect(),
            held: world.held.clone(),
            created: world.created.clone(),
        }
    }

    /// Reads the state or variable of an instance that a condition refers to.
    pub fn read(&self, probe: &Probe) -> Value {
        match probe {
            Probe::State(address, states) => {
                let state = self.state_of(*address);
                states.iter().any(|name| name.is(&state)).into()
            }
            Probe::Variable(address, variable) => {
                let instance = self.position(*address).map(|at| &self.instances[at]);
                let running = instance.filter(|(_, coroutine)| coroutine.is_some());
                let place = running.and_then(|(instance, _)| instance.root.place(*variable));
                let value = place.and_then(|place| place.read(self.program).ok());
                value.unwrap_or_else(|| self.program[*variable].initial.clone())
            }
        }
    }
}
