//! The instances, signals and values that one thread has met. A world holds only their numbers.

use crate::codec::Codec;
use crate::codec::numbers::put;
use crate::table::Table;
use crate::world::Instance;
use sdlgen_front::model::{Pid, SignalId, Value};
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
    /// Those that its bytes hold, in a model that creates instances.
    pub pids: Vec<Pid>,
    /// Each of them is the first of its process, so ranking changes none.
    pub are_all_first: bool,
}

pub(crate) struct MessageFacts {
    pub message: Message,
    pub pids: Vec<Pid>,
    pub are_all_first: bool,
}

pub(crate) struct Pool<'m> {
    codec: &'m Codec<'m>,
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
            items.iter().for_each(|own| put_any(bytes, own));
        }
        Value::Choice(which, inner) => {
            bytes.push(4);
            put(bytes, *which as i128);
            put_any(bytes, inner);
        }
    }
}

fn are_all_first(pids: &[Pid]) -> bool {
    pids.iter().all(|own| own.serial() <= 1)
}

#[inline]
fn instance_facts(codec: &Codec<'_>, instance: &Instance) -> InstanceFacts {
    let mut pids = Vec::new();
    if codec.creates {
        codec.put_instance(&mut Vec::new(), instance, &mut |pid| *pids.push_mut(pid));
    }
    InstanceFacts {
        pid: instance.pid,
        state: codec.layout.state(instance),
        urgent: codec.layout.urgent_signals(instance),
        are_all_first: are_all_first(&pids),
        pids,
    }
}

fn message_facts(codec: &Codec<'_>, mut bytes: &[u8]) -> MessageFacts {
    let message = codec.take_message(&mut bytes);
    let mut pids = Vec::new();
    codec.put_message(&mut Vec::new(), &message, &mut |pid| *pids.push_mut(pid));
    MessageFacts {
        message,
        are_all_first: are_all_first(&pids),
        pids,
    }
}

impl<'m> Pool<'m> {
    pub fn new(codec: &'m Codec<'m>) -> Self {
        Self {
            codec,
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
        self.codec
            .put_instance(&mut self.buffer, instance, &mut |pid| pid);
        let facts = || instance_facts(self.codec, instance);
        InstanceId(self.instances.number(&self.buffer, facts))
    }

    #[inline]
    pub fn instance_of(&mut self, bytes: &[u8]) -> InstanceId {
        let facts = || {
            self.codec.take_instance(bytes, &mut self.spare);
            instance_facts(self.codec, &self.spare)
        };
        InstanceId(self.instances.number(bytes, facts))
    }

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

    pub fn rename_instance(
        &mut self,
        id: InstanceId,
        rename: &mut impl FnMut(Pid) -> Pid,
    ) -> InstanceId {
        let mut bytes = Vec::new();
        self.codec
            .put_instance(&mut bytes, &self.unpack(id), rename);
        self.instance_of(&bytes)
    }

    pub fn add_message(&mut self, message: &Message) -> MessageId {
        self.buffer.clear();
        self.codec
            .put_message(&mut self.buffer, message, &mut |pid| pid);
        let facts = || message_facts(self.codec, &self.buffer);
        MessageId(self.messages.number(&self.buffer, facts))
    }

    #[inline]
    pub fn message_of(&mut self, bytes: &[u8]) -> MessageId {
        let facts = || message_facts(self.codec, bytes);
        MessageId(self.messages.number(bytes, facts))
    }

    pub fn message_bytes(&self, id: MessageId) -> &[u8] {
        self.messages.bytes(id.0)
    }

    pub fn message(&self, id: MessageId) -> &Message {
        &self[id].message
    }

    pub fn rename_message(
        &mut self,
        id: MessageId,
        rename: &mut impl FnMut(Pid) -> Pid,
    ) -> MessageId {
        let mut bytes = Vec::new();
        self.codec.put_message(&mut bytes, self.message(id), rename);
        self.message_of(&bytes)
    }

    pub fn add_row(&mut self, values: &[Value]) -> RowId {
        self.buffer.clear();
        values.iter().for_each(|own| put_any(&mut self.buffer, own));
        RowId(self.rows.number(&self.buffer, || values.to_vec()))
    }
}

impl Index<InstanceId> for Pool<'_> {
    type Output = InstanceFacts;

    fn index(&self, id: InstanceId) -> &InstanceFacts {
        self.instances.get(id.0)
    }
}

impl Index<MessageId> for Pool<'_> {
    type Output = MessageFacts;

    fn index(&self, id: MessageId) -> &MessageFacts {
        self.messages.get(id.0)
    }
}

impl Index<RowId> for Pool<'_> {
    type Output = [Value];

    fn index(&self, id: RowId) -> &[Value] {
        self.rows.get(id.0)
    }
}
