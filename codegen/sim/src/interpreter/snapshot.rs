//! A waiting system as plain data, to tell whether it has been met before.

use super::Interpreter;
use super::life::Instance;
use super::view::{state, variables};
use crate::Message;
use sdlgen_front::program::{Pid, Value};
use sdlgen_front::scenario::Probe;

/// Two systems with equal snapshots behave alike, unless they read the clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// Each one's `PId`, and all about it in words. The oldest is first.
    pub instances: Vec<(Pid, String)>,
    /// The microseconds that each has left. The next to fire is first.
    pub timers: Vec<(i64, Message)>,
    /// What links hold, each with its receiver. The oldest is first.
    pub held: Vec<(Pid, Message)>,
    /// For each process, how many instances it has had.
    pub born: Vec<u64>,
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
            born: world.born.clone(),
        }
    }

    /// What a condition sees of an instance.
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
