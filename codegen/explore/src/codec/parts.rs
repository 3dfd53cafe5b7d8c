//! An instance or a signal as bytes. `rename` gives what stands there for each `PId`.

use super::Codec;
use super::numbers::{put, put_pid, take, take_pid};
use crate::world::Instance;
use sdlgen_front::model::*;
use sdlgen_sim::Message;

/// How one of an instance's variables stands in its bytes.
#[derive(Clone, Copy)]
pub(super) enum Form {
    /// A value that is one number, and no `PId`.
    Number,
    Other(SortId),
    /// It comes before the variables.
    State,
    /// It is left out, and read back as its initial value.
    Dead(VariableId),
}

impl Codec<'_> {
    /// Slot by slot.
    #[inline]
    fn forms(&self, process: ProcessId, state: usize) -> &[Form] {
        self.forms[process.0][state].get_or_init(|| self.find_forms(process, state))
    }

    fn find_forms(&self, process: ProcessId, state: usize) -> Vec<Form> {
        let kept = self.layout.kept[process.0].iter();
        let mut forms: Vec<Form> = kept.map(|id| Form::Dead(*id)).collect();
        if let Some(slot) = self.layout.state_slot(process) {
            forms[slot] = Form::State;
        }
        for (slot, id) in self.stored(process, state) {
            let sort = self.model[id].sort;
            forms[slot] = match self.model.kind(sort) {
                Kind::Integer(_) | Kind::Boolean | Kind::Enum(_) => Form::Number,
                _ => Form::Other(sort),
            };
        }
        forms
    }

    pub fn put_instance(
        &self,
        bytes: &mut Vec<u8>,
        instance: &Instance,
        rename: &mut impl FnMut(Pid) -> Pid,
    ) {
        put_pid(bytes, rename(instance.pid));
        for identity in &self.identities[instance.process.0] {
            put_pid(bytes, rename(instance.identity(*identity)));
        }
        let state = self.layout.state(instance);
        put(bytes, state as i128);
        let forms = self.forms(instance.process, state);
        for (value, form) in instance.variables.iter().zip(forms) {
            match form {
                Form::Number => put(bytes, value.int()),
                Form::Other(sort) => self.put_value(bytes, value, *sort, rename),
                Form::State | Form::Dead(_) => {}
            }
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

    /// Into room that is already there.
    pub fn take_instance(&self, mut bytes: &[u8], instance: &mut Instance) {
        let bytes = &mut bytes;
        instance.pid = take_pid(bytes);
        instance.process = instance.pid.process().unwrap_or_default();
        for identity in &self.identities[instance.process.0] {
            *instance.identity_mut(*identity) = take_pid(bytes);
        }
        let state = take(bytes);
        let forms = self.forms(instance.process, state as usize);
        if instance.variables.len() != forms.len() {
            instance.variables.resize(forms.len(), Value::Absent);
        }
        for (value, form) in instance.variables.iter_mut().zip(forms) {
            *value = match form {
                Form::Number => Value::Int(take(bytes)),
                Form::Other(sort) => self.take_value(bytes, *sort),
                Form::State => Value::Int(state),
                Form::Dead(id) => self.model[*id].initial.clone(),
            };
        }
        instance.queue.clear();
        for _ in 0..take(bytes) as usize {
            instance.queue.push(self.take_message(bytes));
        }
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
