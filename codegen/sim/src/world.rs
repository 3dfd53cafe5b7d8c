//! The state of a system between two outside inputs.

use sdlgen_front::Model;
use sdlgen_front::model::{ExternalId, Pid, ProcessId, SignalId, Value, VariableId};
use sdlgen_front::scenario::Setting;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub signal: SignalId,
    pub values: Vec<Value>,
    pub sender: Pid,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    pub process: ProcessId,
    pub pid: Pid,
    pub parent: Pid,
    pub offspring: Pid,
    pub sender: Pid,
    /// Its process's variables but for temporaries, in their order.
    pub variables: Vec<Value>,
    pub queue: Vec<Message>,
}

#[derive(Clone, Debug, Default)]
pub struct World {
    /// In microseconds.
    pub now: i64,
    /// The oldest first.
    pub(crate) instances: Vec<Instance>,
    /// Deadlines, the next to fire first. A timer's sender is its owner.
    pub(crate) timers: Vec<(i64, Message)>,
    /// For each process, how many instances it has had.
    pub(crate) born: Vec<u64>,
    pub(crate) settings: Arc<Settings>,
}

/// What the embedding program supplies. What it leaves out has its sort's initial value.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub synonyms: BTreeMap<ExternalId, Value>,
    pub parameters: BTreeMap<VariableId, Value>,
}

impl Settings {
    pub fn set(&mut self, setting: &Setting, value: &Value) {
        match setting {
            Setting::Synonym(synonym) => _ = self.synonyms.insert(*synonym, value.clone()),
            Setting::Parameters(parameters) => {
                self.parameters.extend(parameters.iter().map(|parameter| (*parameter, value.clone())))
            }
        }
    }
}

impl World {
    pub fn next_deadline(&self) -> Option<i64> {
        self.timers.first().map(|(deadline, _)| *deadline)
    }
}

impl Message {
    pub fn show(&self, model: &Model) -> String {
        model.show_call(
            &model[self.signal].name.text,
            &self.values,
            model[self.signal].parameters.iter().copied(),
        )
    }
}

/// `env`, a process's name, or with several instances its name and the serial number.
pub(crate) fn instance_name(model: &Model, pid: Pid) -> String {
    match pid.process().map(|process| &model[process]) {
        Some(process) if process.maximum == 1 && !process.is_created => process.name.text.clone(),
        Some(process) => format!("{}({})", process.name, pid.serial()),
        None => "env".into(),
    }
}

impl World {
    /// As `clone`, into room that is already there.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.instances.resize_with(other.instances.len(), Instance::default);
        for (own, other) in self.instances.iter_mut().zip(&other.instances) {
            own.variables.clone_from(&other.variables);
            own.queue.clone_from(&other.queue);
            (own.process, own.pid, own.parent, own.offspring, own.sender) =
                (other.process, other.pid, other.parent, other.offspring, other.sender);
        }
        self.timers.clone_from(&other.timers);
        self.born.clone_from(&other.born);
        if !Arc::ptr_eq(&self.settings, &other.settings) {
            self.settings = other.settings.clone();
        }
        self.now = other.now;
    }
}
