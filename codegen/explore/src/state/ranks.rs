//! Serial numbers are replaced by their ranks, so that creating and stopping instances comes back to
//! known states. The order of a process's instances stays as it is.

use super::interner::{InstanceId, Interner, MessageId};
use super::world::{Timed, World};
use crate::analysis::layout::Layout;
use crate::instance::IDENTITIES;
use sdlgen_front::model::*;
use sdlgen_sim::Message;
use std::cmp::Ordering;

/// What stands for each `PId` that changes, in the order of those.
struct Renaming<'r> {
    layout: &'r Layout<'r>,
    changes: Vec<(Pid, Pid)>,
}

fn sorted(items: impl Iterator<Item = Value>) -> Value {
    let mut items: Vec<Value> = items.collect();
    items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    Value::from_iter(items)
}

impl Renaming<'_> {
    fn pid(&self, pid: Pid) -> Pid {
        let position = self.changes.binary_search_by_key(&pid, |(old, _)| *old);
        position.map_or(pid, |position| self.changes[position].1)
    }

    fn changes_any(&self, pids: &[Pid]) -> bool {
        pids.iter().any(|pid| self.pid(*pid) != *pid)
    }

    /// Sets and sparse arrays are kept in the order of their `PId`s, which differs after it.
    fn value(&self, value: &Value, sort: SortId) -> Value {
        let model = self.layout.model;
        let element = model.element(sort).unwrap_or_default();
        let items = value.items().iter().map(|item| self.value(item, element));
        match (value, model.kind(sort)) {
            (Value::Int(pid), Kind::Pid) => self.pid(Pid(*pid as u64)).into(),
            (Value::Choice(which, inner), _) => {
                let inner = self.value(inner, model.fields(sort)[*which].sort);
                Value::Choice(*which, inner.into())
            }
            (Value::Items(parts), _) if let Some(sparse) = model.sparse(sort) => {
                let entries = parts[1].items().iter();
                let entries = sorted(entries.map(|entry| self.value(entry, sparse.entry)));
                Value::from_iter([self.value(&parts[0], sparse.item), entries])
            }
            (Value::Items(parts), Kind::Struct(fields)) => {
                let parts = parts.iter().zip(fields);
                parts
                    .map(|(part, field)| self.value(part, field.sort))
                    .collect()
            }
            (Value::Items(_), Kind::Set { .. }) => sorted(items),
            (Value::Items(_), _) => items.collect(),
            _ => value.clone(),
        }
    }

    fn message(&self, message: &Message) -> Message {
        let sorts = &self.layout.model[message.signal].parameters;
        let values = message.values.iter().zip(sorts);
        Message {
            signal: message.signal,
            values: values
                .map(|(value, sort)| self.value(value, *sort))
                .collect(),
            sender: self.pid(message.sender),
        }
    }

    fn rename_message(&self, id: &mut MessageId, interner: &mut Interner<'_>) {
        if self.changes_any(&interner[*id].pids) {
            *id = interner.add_message(&self.message(interner.message(*id)));
        }
    }

    fn rename_instance(&self, id: &mut InstanceId, interner: &mut Interner<'_>) {
        if !self.changes_any(&interner[*id].pids) {
            return;
        }
        let mut instance = interner.unpack(*id);
        instance.pid = self.pid(instance.pid);
        for identity in IDENTITIES {
            *instance.identity_mut(identity) = self.pid(instance.identity(identity));
        }
        let kept = &self.layout.kept[instance.process.0];
        for (value, variable) in instance.variables.iter_mut().zip(kept) {
            *value = self.value(value, self.layout.model[*variable].sort);
        }
        for message in &mut instance.queue {
            *message = self.message(message);
        }
        *id = interner.add_instance(&instance);
    }
}

/// Each `PId` of a created process that a world holds anywhere.
fn pids_in<'w>(world: &'w World, interner: &'w Interner<'_>) -> impl Iterator<Item = Pid> + 'w {
    let timers = world.clocks.iter().filter_map(|clock| clock.timer());
    let messages = timers.chain(world.held.iter().map(|held| held.message));
    let of_messages = messages.flat_map(|message| &interner[message].pids);
    let of_instances = world
        .instances
        .iter()
        .flat_map(|present| &interner[present.id].pids);
    let ends = world.held.iter().flat_map(|held| [&held.from, &held.to]);
    of_instances.chain(of_messages).chain(ends).copied()
}

/// `kept` has the highest serial number that stays, for each process.
#[inline]
fn excess(pid: Pid, kept: &[u64]) -> u64 {
    let highest = pid.process().map_or(u64::MAX, |process| kept[process.0]);
    pid.serial().saturating_sub(highest)
}

/// Whether each rank is the first, so that none changes before an instance is born.
pub(crate) fn has_only_first_ranks(world: &World, interner: &Interner<'_>, kept: &[u64]) -> bool {
    pids_in(world, interner).all(|pid| excess(pid, kept) <= 1)
}

pub(crate) fn rank(
    world: &mut World,
    interner: &mut Interner<'_>,
    layout: &Layout<'_>,
    kept: &[u64],
) {
    let mut pids: Vec<Pid> = pids_in(world, interner)
        .filter(|pid| excess(*pid, kept) > 0)
        .collect();
    pids.sort_unstable();
    pids.dedup();
    let mut last_ranks = kept.to_vec();
    let mut changes = Vec::new();
    for pid in pids {
        let process = pid.process().unwrap_or_default();
        last_ranks[process.0] += 1;
        let ranked = Pid::new(process, last_ranks[process.0]);
        changes.extend((ranked != pid).then_some((pid, ranked)));
    }
    let renaming = Renaming { layout, changes };
    for present in &mut world.instances {
        present.pid = renaming.pid(present.pid);
        renaming.rename_instance(&mut present.id, interner);
    }
    for clock in &mut world.clocks {
        if let Timed::Timer(timer) = &mut clock.timed {
            renaming.rename_message(timer, interner);
        }
    }
    for held in &mut world.held {
        held.from = renaming.pid(held.from);
        held.to = renaming.pid(held.to);
        renaming.rename_message(&mut held.message, interner);
    }
}
