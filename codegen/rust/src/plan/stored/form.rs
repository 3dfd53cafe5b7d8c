//! The fields of a stored process. Their keys and their order are a stored format.

use super::shape::{Parts, Shapes};
use crate::ir::Name;
use crate::plan::machine::{Machine, Member};
use sdlgen_front::model::{Model, Role, VariableId};
use sdlgen_front::naming::Case;

/// What each process stores, whether it has a use for it or not.
const ALWAYS_STORED: [&str; 7] = [
    "own",
    "parent",
    "sender",
    "offspring",
    "clock",
    "halted",
    WAITING,
];
/// The signals in the queue, each with its sender.
const WAITING: &str = "_waiting";

/// What a key stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Member(Member),
    /// The queue as format 1 has it, which is only read.
    BareQueue,
    /// No later transition reads it, so it is written as it starts, and skipped when read.
    Unheld(VariableId),
}

pub struct StoredForm {
    /// The keys that this machine has something to do for.
    pub contents: Vec<(Name, Content)>,
    /// All keys, in the order written.
    pub fields: Vec<Name>,
    /// Those that a format with names leaves out.
    pub unheld: Vec<Name>,
    pub fields_of_format_1: Vec<Name>,
    pub parts: Parts,
}

impl StoredForm {
    pub fn new(
        model: &Model,
        machine: &Machine<'_>,
        can_fault: bool,
        shapes: &mut Shapes<'_>,
    ) -> Self {
        let mut contents = Vec::new();
        let mut fields_of_format_1 = Vec::new();
        for member in machine.members(can_fault) {
            let key = machine.field(member);
            fields_of_format_1.push(key.clone());
            if member == Member::Queue {
                contents.push((WAITING.into(), Content::Member(member)));
                contents.push((key, Content::BareQueue));
            } else {
                contents.push((key, Content::Member(member)));
            }
        }
        let held =
            sdlgen_front::ids::HashSet::from_iter(contents.iter().map(|(key, _)| key.clone()));
        let variables = variable_keys(model, machine);
        let unheld = variables.iter().filter(|(key, _)| !held.contains(key));
        contents.extend(unheld.map(|(key, variable)| (key.clone(), Content::Unheld(*variable))));
        let mut fields: Vec<Name> = variables.iter().map(|(key, _)| key.clone()).collect();
        fields.sort();
        fields.extend(machine.has_timers().then(|| machine.field(Member::Timers)));
        fields.extend(ALWAYS_STORED.map(Name::from));
        Self {
            unheld: fields
                .iter()
                .filter(|key| !held.contains(*key))
                .cloned()
                .collect(),
            parts: shapes.parts_of_process(machine, &variables),
            contents,
            fields,
            fields_of_format_1,
        }
    }

    pub fn key_of(&self, member: Member) -> Option<&Name> {
        let mut contents = self.contents.iter();
        let found = contents.find(|(_, content)| *content == Content::Member(member));
        found.map(|(key, _)| key)
    }
}

/// Each declared variable is stored, so that what is stored does not change with the transitions.
fn variable_keys(model: &Model, machine: &Machine<'_>) -> Vec<(Name, VariableId)> {
    let mut taken = machine.field_names.clone();
    let mut keys = Vec::new();
    for id in machine.process.variables.iter().copied() {
        let variable = &model[id];
        let is_passing = machine.storage.locals.contains(&id) || variable.role == Role::Temporary;
        if variable.role == Role::Declared || !is_passing {
            let held = machine.fields.get(&id).cloned();
            let key = held.unwrap_or_else(|| taken.add(&variable.name.text, Case::Snake));
            keys.push((key, id));
        }
    }
    keys
}
