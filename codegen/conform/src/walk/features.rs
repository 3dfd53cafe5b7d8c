//! What makes a turn worth going on from, as hashes.

use sdlgen_explore::{Reaction, View, Waiting};
use sdlgen_front::Model;
use sdlgen_front::program::{Kind, MarkId, Value, VariableId};
use std::hash::{BuildHasher, Hash};

/// Numbers up to this are told apart exactly, so that a walk can climb to a limit one by one.
const EXACT: i128 = 300;
/// This many of an instance's numbers are compared with each other.
const MAX_COMPARED: usize = 12;
const SHORT: usize = 4;

/// Walks share their time between two groups, so that the many features of one do not drown the other's.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Group {
    First,
    Second,
}

pub type Feature = (Group, u64);

pub fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// Alike for any order, and for any number of equal ones.
fn hash_of_set(hashes: impl Iterator<Item = u64>) -> u64 {
    let mut all = Vec::from_iter(hashes);
    all.sort_unstable();
    all.dedup();
    hash(all)
}

fn magnitude(number: i128) -> i128 {
    let dropped = match number.unsigned_abs().checked_ilog2() {
        Some(bits) if number.unsigned_abs() > EXACT as u128 => bits - 3,
        _ => 0,
    };
    number >> dropped << dropped
}

/// The integers of an instance, and the lengths of its strings and sets.
fn numbers<'w>(
    model: &'w Model,
    instance: &'w Waiting,
) -> impl Iterator<Item = (VariableId, i128)> + 'w {
    let number = |(id, value): &(VariableId, Value)| match model.kind(model[*id].sort) {
        Kind::Integer(_) => Some((*id, value.int())),
        Kind::List(_) | Kind::Set { .. } => Some((*id, value.items().len() as i128)),
        _ => None,
    };
    instance.variables.iter().filter_map(number)
}

/// The states that instances wait in, and the timers that run.
pub fn control(view: &View) -> u64 {
    let instances = view.instances.iter();
    let states = instances.map(|waiting| {
        hash((
            waiting.pid.process(),
            waiting.state,
            waiting.queue.is_empty(),
        ))
    });
    let timers = view.timers.iter().map(|(timer, _)| hash(timer.signal));
    hash_of_set(states.chain(timers))
}

/// The truth values and literals that variables hold, and the fields that are present.
fn flags(model: &Model, view: &View) -> u64 {
    let flag = |(id, value): &(VariableId, Value)| match (model.kind(model[*id].sort), value) {
        (Kind::Boolean | Kind::Enum(_), _) => Some(hash((id, value.int()))),
        (_, Value::Choice(which, _)) => Some(hash((id, which))),
        (Kind::Struct(_), _) => {
            let present = value.items().iter().map(|field| *field != Value::Absent);
            Some(hash((id, Vec::from_iter(present))))
        }
        _ => None,
    };
    let variables = view.instances.iter().flat_map(|waiting| &waiting.variables);
    hash_of_set(variables.filter_map(flag))
}

/// Which numbers are zero, which are equal, and how long short strings are.
fn relations(model: &Model, view: &View) -> u64 {
    let of_instance = |instance: &Waiting| {
        let numbers = numbers(model, instance).map(|(_, number)| number);
        let all = Vec::from_iter([0].into_iter().chain(numbers).take(MAX_COMPARED));
        let first_equal = |number: &i128| all.iter().position(|other| other == number);
        let length = |(_, value): &(VariableId, Value)| value.items().len().min(SHORT);
        let lengths = Vec::from_iter(instance.variables.iter().map(length));
        hash((Vec::from_iter(all.iter().map(first_equal)), lengths))
    };
    hash_of_set(view.instances.iter().map(of_instance))
}

fn path(marks: &[MarkId]) -> u64 {
    hash_of_set(marks.iter().map(hash))
}

/// The branches taken and where they have led, each time with `context`.
pub fn of_control(model: &Model, reaction: &Reaction, view: &View, context: u64) -> Vec<u64> {
    let control = control(view);
    vec![
        hash((
            context,
            path(&reaction.marks),
            &reaction.inputs.first(),
            control,
        )),
        hash((context, control, flags(model, view))),
        hash((context, control, relations(model, view), "relations")),
    ]
}

/// How large each number is, and how many instances there are.
pub fn of_values(model: &Model, view: &View, context: u64) -> Vec<u64> {
    let mut found = vec![hash((context, view.instances.len()))];
    for instance in &view.instances {
        let feature = |(id, number)| hash((context, instance.state, id, magnitude(number)));
        found.extend(numbers(model, instance).map(feature));
    }
    found
}

/// Control in the first group, and values in the second.
pub fn of_sheet(model: &Model, reaction: &Reaction, view: &View) -> Vec<Feature> {
    let mut of_control = of_control(model, reaction, view, 0);
    let flags = flags(model, view);
    of_control.extend(reaction.marks.iter().map(|mark| hash((mark, flags))));
    of_control.extend(reaction.inputs.iter().map(hash));
    let first = of_control.into_iter().map(|hash| (Group::First, hash));
    let second = of_values(model, view, 0).into_iter();
    first
        .chain(second.map(|hash| (Group::Second, hash)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_numbers_are_exact_and_large_ones_keep_four_bits() {
        assert_eq!([0, -7, 300].map(magnitude), [0, -7, 300]);
        assert_eq!(
            [11_300, 12_000, 12_300].map(magnitude),
            [11_264, 11_264, 12_288]
        );
    }
}
