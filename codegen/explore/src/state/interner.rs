//! The instances, signals and values that one thread has met. A world holds only their numbers.

use super::instance_codec::InstanceCodec;
use super::numbers::put;
use super::table::{Table, hash_of};
use crate::instance::{IDENTITIES, Instance};
use sdlgen_front::model::{Model, Pid, SignalId, Value};
use sdlgen_sim::Message;
use std::ops::Index;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct InstanceId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MessageId(pub u32);

/// Some values: parameters, or a reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RowId(pub u32);

/// What is needed of an instance while it does not run.
pub(crate) struct InstanceFacts {
    pub pid: Pid,
    pub state: usize,
    /// The signals that it has a priority input for.
    pub urgent: Vec<SignalId>,
    /// Those of created processes that its bytes hold.
    pub pids: Vec<Pid>,
    /// The values of the variables that a condition reads.
    pub watched: Vec<Value>,
}

pub(crate) struct MessageFacts {
    pub message: Message,
    /// Those of created processes.
    pub pids: Vec<Pid>,
}

pub(crate) struct Interner<'m> {
    codec: &'m InstanceCodec<'m>,
    /// The model creates instances.
    creates: bool,
    instances: Table<InstanceFacts>,
    messages: Table<MessageFacts>,
    rows: Table<Vec<Value>>,
    buffer: Vec<u8>,
    /// Where an instance that is new is unpacked.
    spare: Instance,
}

/// Equal values give equal bytes. Nothing reads them back.
fn put_any(bytes: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Absent => bytes.push(0),
        Value::Int(number) => {
            bytes.push(1);
            put(bytes, *number);
        }
        Value::Real(number) => {
            bytes.push(2);
            bytes.extend(number.to_le_bytes());
        }
        Value::Items(items) => {
            bytes.push(3);
            put(bytes, items.len() as i128);
            items.iter().for_each(|item| put_any(bytes, item));
        }
        Value::Choice(which, inner) => {
            bytes.push(4);
            put(bytes, *which as i128);
            put_any(bytes, inner);
        }
    }
}

fn add_pids(model: &Model, message: &Message, pids: &mut Vec<Pid>) {
    pids.push(message.sender);
    for (value, sort) in message.values.iter().zip(&model[message.signal].parameters) {
        model.visit_pids(value, *sort, &mut |pid| pids.push(pid));
    }
}

fn keep_created(model: &Model, pids: &mut Vec<Pid>) {
    pids.retain(|pid| {
        pid.process()
            .is_some_and(|process| model[process].is_created)
    });
}

fn pids_of(codec: &InstanceCodec<'_>, instance: &Instance, state: usize) -> Vec<Pid> {
    let model = codec.layout.model;
    let liveness = &codec.liveness[instance.process.0];
    let live = IDENTITIES
        .into_iter()
        .filter(|identity| liveness.has_identity(state, *identity));
    let mut pids = vec![instance.pid];
    pids.extend(live.map(|identity| instance.identity(identity)));
    for (slot, variable) in codec.stored(instance.process, state) {
        model.visit_pids(
            &instance.variables[slot],
            model[variable].sort,
            &mut |pid| pids.push(pid),
        );
    }
    for message in &instance.queue {
        add_pids(model, message, &mut pids);
    }
    keep_created(model, &mut pids);
    pids
}

#[inline]
fn instance_facts(codec: &InstanceCodec<'_>, instance: &Instance, creates: bool) -> InstanceFacts {
    let state = codec.layout.state(instance);
    let watched = codec.layout.watched[instance.process.0].iter();
    InstanceFacts {
        pid: instance.pid,
        state,
        urgent: codec.layout.urgent_signals(instance),
        pids: match creates {
            true => pids_of(codec, instance, state),
            false => Vec::new(),
        },
        watched: watched
            .map(|slot| instance.variables[*slot].clone())
            .collect(),
    }
}

fn message_facts(codec: &InstanceCodec<'_>, mut bytes: &[u8]) -> MessageFacts {
    let message = codec.take_message(&mut bytes);
    let mut pids = Vec::new();
    add_pids(codec.layout.model, &message, &mut pids);
    keep_created(codec.layout.model, &mut pids);
    MessageFacts { message, pids }
}

impl<'m> Interner<'m> {
    pub fn new(codec: &'m InstanceCodec<'m>) -> Self {
        let processes = &codec.layout.model.processes;
        Self {
            codec,
            creates: processes.iter().any(|process| process.is_created),
            instances: Table::default(),
            messages: Table::default(),
            rows: Table::default(),
            buffer: Vec::new(),
            spare: Instance::default(),
        }
    }

    pub fn memory(&self) -> usize {
        let of_value = size_of::<Value>();
        self.instances.memory(0) + self.messages.memory(of_value) + self.rows.memory(of_value)
    }

    pub fn clear(&mut self) {
        self.instances.clear();
        self.messages.clear();
        self.rows.clear();
    }

    pub fn add_instance(&mut self, instance: &Instance) -> InstanceId {
        self.buffer.clear();
        self.codec.put_instance(&mut self.buffer, instance);
        let facts = || instance_facts(self.codec, instance, self.creates);
        InstanceId(self.instances.number(&self.buffer, facts))
    }

    #[inline]
    pub fn instance_of(&mut self, bytes: &[u8]) -> InstanceId {
        let facts = || {
            self.codec.take_instance(bytes, &mut self.spare);
            instance_facts(self.codec, &self.spare, self.creates)
        };
        InstanceId(self.instances.number(bytes, facts))
    }

    #[inline]
    pub fn instance_bytes(&self, id: InstanceId) -> &[u8] {
        self.instances.bytes(id.0)
    }

    /// With its variables and its queue.
    pub fn unpack(&self, id: InstanceId) -> Instance {
        let mut instance = Instance::default();
        self.unpack_into(id, &mut instance);
        instance
    }

    /// The same, into room that is already there.
    pub fn unpack_into(&self, id: InstanceId, instance: &mut Instance) {
        self.codec.take_instance(self.instance_bytes(id), instance);
    }

    pub fn add_message(&mut self, message: &Message) -> MessageId {
        self.buffer.clear();
        self.codec.put_message(&mut self.buffer, message);
        let facts = || message_facts(self.codec, &self.buffer);
        MessageId(self.messages.number(&self.buffer, facts))
    }

    #[inline]
    pub fn message_of(&mut self, bytes: &[u8]) -> MessageId {
        let facts = || message_facts(self.codec, bytes);
        MessageId(self.messages.number(bytes, facts))
    }

    #[inline]
    pub fn message_bytes(&self, id: MessageId) -> &[u8] {
        self.messages.bytes(id.0)
    }

    /// The same for a message in each thread, which its number is not.
    pub fn message_hash(&self, id: MessageId) -> u64 {
        hash_of(self.message_bytes(id))
    }

    #[inline]
    pub fn message(&self, id: MessageId) -> &Message {
        &self[id].message
    }

    pub fn add_row(&mut self, values: &[Value]) -> RowId {
        self.buffer.clear();
        values
            .iter()
            .for_each(|value| put_any(&mut self.buffer, value));
        RowId(self.rows.number(&self.buffer, || values.to_vec()))
    }
}

impl Index<InstanceId> for Interner<'_> {
    type Output = InstanceFacts;

    fn index(&self, id: InstanceId) -> &InstanceFacts {
        self.instances.get(id.0)
    }
}

impl Index<MessageId> for Interner<'_> {
    type Output = MessageFacts;

    fn index(&self, id: MessageId) -> &MessageFacts {
        self.messages.get(id.0)
    }
}

impl Index<RowId> for Interner<'_> {
    type Output = [Value];

    fn index(&self, id: RowId) -> &[Value] {
        self.rows.get(id.0)
    }
}
