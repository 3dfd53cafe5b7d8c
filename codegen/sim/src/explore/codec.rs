//! A world as a few bytes, equal for worlds that will behave alike.
//!
//! Timers are held relative to now. Serial numbers are replaced by their rank, so that creating and
//! stopping instances comes back to known states.

use crate::world::{Instance, Message, World};
use crate::{Interpreter, Settings};
use sdlgen_front::model::*;
use std::sync::Arc;

pub(crate) struct Codec<'m> {
    model: &'m Model,
    kept: Vec<Vec<VariableId>>,
    /// The model reads the clock for more than setting timers, so the time is part of a state.
    pub keeps_time: bool,
    creates: bool,
}

fn put(bytes: &mut Vec<u8>, number: i128) {
    let mut rest = (number << 1 ^ number >> 127) as u128;
    while rest > 0x7f {
        bytes.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    bytes.push(rest as u8);
}

fn take(bytes: &mut &[u8]) -> i128 {
    let (mut number, mut shift) = (0_u128, 0);
    while let Some(byte) = bytes.split_off_first() {
        number |= u128::from(byte & 0x7f) << shift;
        shift += 7;
        if *byte < 0x80 {
            break;
        }
    }
    (number >> 1) as i128 ^ -((number & 1) as i128)
}

/// Whether the clock is read, other than as the start of a timer's duration.
fn reads_clock(node: &Node) -> bool {
    let is_relative = |deadline: &Expr| {
        std::iter::successors(Some(deadline), |sum| sum.args.first().filter(|_| sum.op == Op::Add))
            .any(|part| part.op == Op::Now)
    };
    let mut readings = 0;
    node.args.iter().for_each(|arg| arg.visit(&mut |part| readings += usize::from(part.op == Op::Now)));
    if matches!(node.action, Action::SetTimer(_)) {
        readings != 1 || !is_relative(&node.args[0])
    } else {
        readings > 0
    }
}

impl<'m> Codec<'m> {
    pub fn new(interpreter: &Interpreter<'m>) -> Self {
        let model = interpreter.model;
        let mut guards = model.processes.iter().flat_map(|process| &process.rules).filter_map(Rule::provided);
        let keeps_time =
            model.nodes.iter().any(reads_clock) || guards.any(|guard| guard.any(&|part| part.op == Op::Now));
        Self {
            model,
            kept: interpreter.kept.clone(),
            keeps_time,
            creates: model.processes.iter().any(|process| process.is_created),
        }
    }

    /// `settings` is the position of the world's settings among those tried.
    pub fn encode(&self, world: &World, settings: usize, bytes: &mut Vec<u8>) {
        let (start, mut pids) = (bytes.len(), Vec::new());
        if self.creates {
            self.write(world, bytes, &mut |pid| *pids.push_mut(pid));
            bytes.truncate(start);
            pids.sort_unstable();
            pids.dedup();
        }
        let rank = |pid: Pid| {
            pids.iter()
                .filter(|other| {
                    other.process() == pid.process() && (1..=pid.serial()).contains(&other.serial())
                })
                .count()
        };
        put(bytes, settings as i128);
        self.write(world, bytes, &mut |pid| {
            pid.process().filter(|_| self.creates).map_or(pid, |process| Pid::new(process, rank(pid) as u64))
        });
    }

    fn write(&self, world: &World, bytes: &mut Vec<u8>, rename: &mut impl FnMut(Pid) -> Pid) {
        if self.keeps_time {
            put(bytes, world.now.into());
        }
        put(bytes, world.instances.len() as i128);
        for instance in &world.instances {
            put_pid(bytes, rename(instance.pid));
            for identity in &self.model[instance.process].uses.identities {
                match identity {
                    Identity::Own => {}
                    Identity::Sender => put_pid(bytes, rename(instance.sender)),
                    Identity::Parent => put_pid(bytes, rename(instance.parent)),
                    Identity::Offspring => put_pid(bytes, rename(instance.offspring)),
                }
            }
            self.kept[instance.process.0]
                .iter()
                .zip(&instance.variables)
                .for_each(|(id, value)| self.put_value(bytes, value, self.model[*id].sort, rename));
            put(bytes, instance.queue.len() as i128);
            instance.queue.iter().for_each(|message| self.put_message(bytes, message, rename));
        }
        put(bytes, world.timers.len() as i128);
        for (deadline, timer) in &world.timers {
            put(bytes, (deadline - world.now).into());
            self.put_message(bytes, timer, rename);
        }
    }

    fn put_message(&self, bytes: &mut Vec<u8>, message: &Message, rename: &mut impl FnMut(Pid) -> Pid) {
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
                    bytes.extend(field.is_optional.then_some(2 * u8::from(*part != Value::Absent)));
                    self.put_value(bytes, part, field.sort, rename);
                }
            }
            (Value::Items(items), _) => {
                put(bytes, items.len() as i128);
                let element = self.model.element(sort).unwrap_or_default();
                items.iter().for_each(|item| self.put_value(bytes, item, element, rename));
            }
            (Value::Absent, _) => {}
        }
    }

    /// The world, and the position of its settings.
    pub fn decode(&self, mut bytes: &[u8], all_settings: &[Arc<Settings>]) -> (World, usize) {
        let bytes = &mut bytes;
        let settings = take(bytes) as usize;
        let now = if self.keeps_time { take(bytes) as i64 } else { 0 };
        let instances = (0..take(bytes)).map(|_| self.take_instance(bytes)).collect();
        let timers = (0..take(bytes))
            .map(|_| (now.saturating_add(take(bytes) as i64), self.take_message(bytes)))
            .collect();
        // No rank comes near this, so a new instance is the youngest and has a serial number of its own.
        let born = if self.creates { vec![1 << 32; self.model.processes.len()] } else { Vec::new() };
        (World { now, instances, timers, born, settings: all_settings[settings].clone() }, settings)
    }

    fn take_instance(&self, bytes: &mut &[u8]) -> Instance {
        let pid = take_pid(bytes);
        let mut instance =
            Instance { process: pid.process().unwrap_or_default(), pid, ..Instance::default() };
        for identity in &self.model[instance.process].uses.identities {
            match identity {
                Identity::Own => {}
                Identity::Sender => instance.sender = take_pid(bytes),
                Identity::Parent => instance.parent = take_pid(bytes),
                Identity::Offspring => instance.offspring = take_pid(bytes),
            }
        }
        instance.variables = self.kept[instance.process.0]
            .iter()
            .map(|id| self.take_value(bytes, self.model[*id].sort))
            .collect();
        instance.queue = (0..take(bytes)).map(|_| self.take_message(bytes)).collect();
        instance
    }

    fn take_message(&self, bytes: &mut &[u8]) -> Message {
        let (signal, sender) = (SignalId(take(bytes) as usize), take_pid(bytes));
        Message {
            signal,
            sender,
            values: self.model[signal].parameters.iter().map(|sort| self.take_value(bytes, *sort)).collect(),
        }
    }

    fn take_value(&self, bytes: &mut &[u8], sort: SortId) -> Value {
        match (self.model.kind(sort), self.model.element(sort)) {
            (_, Some(element)) => (0..take(bytes)).map(|_| self.take_value(bytes, element)).collect(),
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

fn put_pid(bytes: &mut Vec<u8>, pid: Pid) {
    put(bytes, (pid.0 as u16).into());
    put(bytes, pid.serial().into());
}

fn take_pid(bytes: &mut &[u8]) -> Pid {
    Pid(take(bytes) as u64 | (take(bytes) as u64) << 16)
}
