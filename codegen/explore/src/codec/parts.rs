//! An instance or a signal as bytes. `rename` gives what stands there for each `PId`.

use super::Codec;
use super::numbers::{put, put_pid, take, take_pid};
use crate::world::Instance;
use sdlgen_front::model::*;
use sdlgen_sim::Message;

impl Codec<'_> {
    pub fn put_instance(
        &self,
        bytes: &mut Vec<u8>,
        instance: &Instance,
        rename: &mut impl FnMut(Pid) -> Pid,
    ) {
        put_pid(bytes, rename(instance.pid));
        for identity in &self.model[instance.process].uses.identities {
            match identity {
                Identity::Own => {}
                Identity::Sender => put_pid(bytes, rename(instance.sender)),
                Identity::Parent => put_pid(bytes, rename(instance.parent)),
                Identity::Offspring => put_pid(bytes, rename(instance.offspring)),
            }
        }
        let state = self.layout.state(instance);
        put(bytes, state as i128);
        for (slot, id) in self.stored(instance.process, state) {
            self.put_value(
                bytes,
                &instance.variables[slot],
                self.model[id].sort,
                rename,
            );
        }
        put(bytes, instance.queue.len() as i128);
        instance
            .queue
            .iter()
            .for_each(|message| self.put_message(bytes, message, rename));
    }

    pub fn put_message(
        &self,
        bytes: &mut Vec<u8>,
        message: &Message,
        rename: &mut impl FnMut(Pid) -> Pid,
    ) {
        put(bytes, message.signal.0 as i128);
        put_pid(bytes, rename(message.sender));
        message
            .values
            .iter()
            .zip(&self.model[message.signal].parameters)
            .for_each(|(value, sort)| self.put_value(bytes, value, *sort, rename));
    }

    fn put_value(
        &self,
        bytes: &mut Vec<u8>,
        value: &Value,
        sort: SortId,
        rename: &mut impl FnMut(Pid) -> Pid,
    ) {
        match (value, self.model.kind(sort)) {
            (Value::Int(pid), Kind::Pid) => put_pid(bytes, rename(Pid(*pid as u64))),
            (Value::Int(number), _) => put(bytes, *number),
            (Value::Real(number), _) => put(bytes, (number + 0.0).to_bits().swap_bytes().into()),
            (Value::Choice(which, inner), _) => {
                put(bytes, *which as i128);
                self.put_value(bytes, inner, self.model.fields(sort)[*which].sort, rename);
            }
            (Value::Items(parts), Kind::Struct(fields)) => {
                for (part, field) in parts.iter().zip(fields) {
                    bytes.extend(
                        field
                            .is_optional
                            .then_some(2 * u8::from(*part != Value::Absent)),
                    );
                    self.put_value(bytes, part, field.sort, rename);
                }
            }
            (Value::Items(items), _) => {
                put(bytes, items.len() as i128);
                let element = self.model.element(sort).unwrap_or_default();
                items
                    .iter()
                    .for_each(|item| self.put_value(bytes, item, element, rename));
            }
            (Value::Absent, _) => {}
        }
    }

    pub fn take_instance(&self, bytes: &mut &[u8]) -> Instance {
        let mut instance = self.layout.fresh(take_pid(bytes));
        for identity in &self.model[instance.process].uses.identities {
            match identity {
                Identity::Own => {}
                Identity::Sender => instance.sender = take_pid(bytes),
                Identity::Parent => instance.parent = take_pid(bytes),
                Identity::Offspring => instance.offspring = take_pid(bytes),
            }
        }
        let state = take(bytes);
        if let Some(slot) = self.layout.state_slot(instance.process) {
            instance.variables[slot] = Value::Int(state);
        }
        for (slot, id) in self.stored(instance.process, state as usize) {
            instance.variables[slot] = self.take_value(bytes, self.model[id].sort);
        }
        instance.queue = (0..take(bytes)).map(|_| self.take_message(bytes)).collect();
        instance
    }

    pub fn take_message(&self, bytes: &mut &[u8]) -> Message {
        let signal = SignalId(take(bytes) as usize);
        let sender = take_pid(bytes);
        Message {
            signal,
            sender,
            values: self.model[signal]
                .parameters
                .iter()
                .map(|sort| self.take_value(bytes, *sort))
                .collect(),
        }
    }

    fn take_value(&self, bytes: &mut &[u8], sort: SortId) -> Value {
        match (self.model.kind(sort), self.model.element(sort)) {
            (_, Some(element)) => (0..take(bytes))
                .map(|_| self.take_value(bytes, element))
                .collect(),
            (Kind::Pid, _) => take_pid(bytes).into(),
            (Kind::Real, _) => Value::Real(f64::from_bits((take(bytes) as u64).swap_bytes())),
            (Kind::Struct(fields), _) => fields
                .iter()
                .map(|field| {
                    if field.is_optional && take(bytes) == 0 {
                        Value::Absent
                    } else {
                        self.take_value(bytes, field.sort)
                    }
                })
                .collect(),
            (Kind::Choice(fields), _) => {
                let which = take(bytes) as usize;
                Value::Choice(which, self.take_value(bytes, fields[which].sort).into())
            }
            _ => Value::Int(take(bytes)),
        }
    }
}
