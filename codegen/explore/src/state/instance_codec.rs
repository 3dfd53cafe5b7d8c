//! An instance or a signal as bytes, without what is dead.

use super::numbers::{put, put_pid, take, take_pid};
use crate::analysis::layout::Layout;
use crate::analysis::liveness::Liveness;
use crate::instance::{IDENTITIES, Instance};
use crate::plan::Properties;
use sdlgen_front::model::*;
use sdlgen_sim::Message;
use std::sync::OnceLock;

/// How one of an instance's variables stands in its bytes.
#[derive(Clone, Copy)]
enum Form {
    /// A value that is one number, and no `PId`.
    Number,
    Other(SortId),
    /// It comes before the variables.
    State,
    /// It is left out, and read back as its initial value.
    Dead(VariableId),
}

/// What an instance's bytes hold in one state.
#[derive(Clone)]
struct Format {
    /// Slot by slot.
    forms: Vec<Form>,
    /// The others are read back as `null`.
    identities: Vec<Identity>,
}

pub(crate) struct InstanceCodec<'m> {
    model: &'m Model,
    pub layout: Layout<'m>,
    /// By process.
    pub liveness: Vec<Liveness>,
    /// By process and state, once they have been asked for.
    formats: Vec<Vec<OnceLock<Format>>>,
}

impl<'m> InstanceCodec<'m> {
    pub fn new(model: &'m Model, properties: &Properties) -> Self {
        let layout = Layout::new(model, properties);
        let unknown = |id: ProcessId| vec![OnceLock::new(); layout.state_count(id)];
        Self {
            model,
            liveness: model
                .process_ids()
                .map(|id| Liveness::new(&layout, id))
                .collect(),
            formats: model.process_ids().map(unknown).collect(),
            layout,
        }
    }

    /// The slots and variables that are stored beside the state itself.
    pub fn stored(
        &self,
        process: ProcessId,
        state: usize,
    ) -> impl Iterator<Item = (usize, VariableId)> {
        let liveness = &self.liveness[process.0];
        let state_slot = self.layout.state_slot(process);
        let all = self.layout.kept[process.0].iter().copied().enumerate();
        all.filter(move |(slot, _)| {
            liveness.has_variable(state, *slot) && Some(*slot) != state_slot
        })
    }

    #[inline]
    fn format(&self, process: ProcessId, state: usize) -> &Format {
        self.formats[process.0][state].get_or_init(|| self.find_format(process, state))
    }

    fn find_format(&self, process: ProcessId, state: usize) -> Format {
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
        let is_live = |identity: &Identity| self.liveness[process.0].has_identity(state, *identity);
        Format {
            forms,
            identities: IDENTITIES.into_iter().filter(is_live).collect(),
        }
    }

    pub fn put_instance(&self, bytes: &mut Vec<u8>, instance: &Instance) {
        let state = self.layout.state(instance);
        let format = self.format(instance.process, state);
        put_pid(bytes, instance.pid);
        put(bytes, state as i128);
        for identity in &format.identities {
            put_pid(bytes, instance.identity(*identity));
        }
        for (value, form) in instance.variables.iter().zip(&format.forms) {
            match form {
                Form::Number => put(bytes, value.int()),
                Form::Other(sort) => self.put_value(bytes, value, *sort),
                Form::State | Form::Dead(_) => {}
            }
        }
        put(bytes, instance.queue.len() as i128);
        for message in &instance.queue {
            self.put_message(bytes, message);
        }
    }

    pub fn put_message(&self, bytes: &mut Vec<u8>, message: &Message) {
        put(bytes, message.signal.0 as i128);
        put_pid(bytes, message.sender);
        let sorts = &self.model[message.signal].parameters;
        for (value, sort) in message.values.iter().zip(sorts) {
            self.put_value(bytes, value, *sort);
        }
    }

    fn put_value(&self, bytes: &mut Vec<u8>, value: &Value, sort: SortId) {
        match (value, self.model.kind(sort)) {
            (Value::Int(pid), Kind::Pid) => put_pid(bytes, Pid(*pid as u64)),
            (Value::Int(number), _) => put(bytes, *number),
            (Value::Real(number), _) => put(bytes, (number + 0.0).to_bits().swap_bytes().into()),
            (Value::Choice(which, inner), _) => {
                put(bytes, *which as i128);
                self.put_value(bytes, inner, self.model.fields(sort)[*which].sort);
            }
            (Value::Items(parts), Kind::Struct(fields)) => {
                for (part, field) in parts.iter().zip(fields) {
                    if field.is_optional {
                        put(bytes, (*part != Value::Absent).into());
                    }
                    self.put_value(bytes, part, field.sort);
                }
            }
            (Value::Items(items), _) => {
                put(bytes, items.len() as i128);
                let element = self.model.element(sort).unwrap_or_default();
                for item in items.iter() {
                    self.put_value(bytes, item, element);
                }
            }
            (Value::Absent, _) => {}
        }
    }

    /// Into room that is already there.
    pub fn take_instance(&self, mut bytes: &[u8], instance: &mut Instance) {
        let bytes = &mut bytes;
        instance.pid = take_pid(bytes);
        instance.process = instance.pid.process().unwrap_or_default();
        let state = take(bytes);
        let Format { forms, identities } = self.format(instance.process, state as usize);
        for identity in IDENTITIES {
            *instance.identity_mut(identity) = Pid::NULL;
        }
        for identity in identities {
            *instance.identity_mut(*identity) = take_pid(bytes);
        }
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
