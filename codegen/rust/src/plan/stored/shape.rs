//! The shape of what a machine stores: its parts by name, each with a hash of its sorts.
//!
//! These hashes are a stored format. What goes into one must never change.

use super::hash::{hash, short_hash};
use crate::ir::Name;
use crate::plan::machine::Machine;
use crate::plan::whole::Plan;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;
use std::collections::BTreeMap;
use std::fmt::Write;

#[derive(Default)]
pub struct Parts {
    pub always: BTreeMap<String, u32>,
    pub signals: BTreeMap<String, u32>,
}

impl Parts {
    pub fn of_system(processes: &[Name]) -> Parts {
        let named = processes.iter().map(|name| format!("process {name}"));
        Parts {
            always: named.zip(0..).collect(),
            ..Parts::default()
        }
    }

    /// It has 63 bits, since some formats have no unsigned numbers.
    pub fn identity(&self) -> u64 {
        let entries = self
            .always
            .iter()
            .map(|(name, hash)| format!("{name}={hash};"));
        hash(&entries.collect::<String>()) >> 1
    }
}

fn is_entry(model: &Model, sort: SortId) -> bool {
    let mut arrays = (0..model.sorts.len()).filter_map(|other| model.sparse(SortId(other)));
    arrays.any(|array| array.entry == sort)
}

/// The transition that a place in a sheet lies in, by its states and signals.
pub fn transition_at(model: &Model, id: ProcessId, place: Span) -> String {
    let rules = &model[id].rules;
    let is_before = |span: &Span| span.file == place.file && span.start <= place.start;
    let nearest = rules.iter().map(|rule| rule.span).filter(is_before).max();
    let mut names = Vec::new();
    for rule in rules.iter().filter(|rule| Some(rule.span) == nearest) {
        let signals = rule.signals().iter().filter(|_| !rule.is_asterisk);
        names.extend(signals.map(|signal| model[*signal].name.text.to_lowercase()));
        let states = rule.states.iter().take(8);
        names.extend(states.map(|state| model.state_name(id, state).to_lowercase()));
    }
    names.sort();
    names.join(" ")
}

/// Works out shapes, and remembers those of sorts.
pub struct Shapes<'p> {
    plan: &'p Plan<'p>,
    hashes: HashMap<SortId, u64>,
    /// The sorts that contain themselves, in the order that the hash in progress has met them.
    met: Vec<SortId>,
}

impl<'p> Shapes<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Self {
        Self {
            plan,
            hashes: HashMap::default(),
            met: Vec::new(),
        }
    }

    fn hash_of(&mut self, sort: SortId) -> u64 {
        let is_recursive = self.plan.model[sort].is_recursive;
        if is_recursive && !self.met.is_empty() {
            return self.recursive_hash(sort);
        } else if let Some(known) = self.hashes.get(&sort) {
            return *known;
        }
        // What is remembered must not depend on the way here.
        let outer = std::mem::take(&mut self.met);
        let fresh = match is_recursive {
            true => self.recursive_hash(sort),
            false => hash(&self.description(sort)),
        };
        self.met = outer;
        *self.hashes.entry(sort).or_insert(fresh)
    }

    fn recursive_hash(&mut self, sort: SortId) -> u64 {
        let sort = self.plan.model.unaliased(sort);
        if let Some(position) = self.met.iter().position(|met| *met == sort) {
            return hash(&format!("again {position}"));
        }
        self.met.push(sort);
        hash(&self.description(sort))
    }

    fn hashes(&mut self, sorts: &[SortId]) -> String {
        sorts
            .iter()
            .map(|sort| format!("{},", self.hash_of(*sort)))
            .collect()
    }

    /// All that decides how a sort's values are stored, and which there are. Its name does not.
    fn description(&mut self, sort: SortId) -> String {
        let model = self.plan.model;
        match &model[sort].kind {
            Kind::Subset { base, rule, .. } if rule.op != Op::Const(true.into()) => {
                let mut text = format!("subset {}", self.hash_of(*base));
                rule.visit(&mut |part| {
                    if let Some(value) = model.constant(part) {
                        write_value(value, &mut text);
                    }
                });
                text
            }
            Kind::Alias(base) | Kind::Subset { base, .. } => self.description(*base),
            Kind::Integer((min, max)) => format!("integer {min} {max}"),
            Kind::Enum(_) => {
                let members = self.plan.types.members(sort);
                let names = members.iter().map(|name| format!(" {name}"));
                format!("literals{}", names.collect::<String>())
            }
            kind @ (Kind::Struct(fields) | Kind::Choice(fields)) => {
                let mut text = String::from(if matches!(kind, Kind::Struct(_)) {
                    "struct"
                } else {
                    "choice"
                });
                for (name, field) in self.plan.types.members(sort).iter().zip(fields) {
                    write!(
                        text,
                        " {name} {} {}",
                        field.is_optional,
                        self.hash_of(field.sort)
                    )
                    .ok();
                }
                text
            }
            Kind::Array { index, element } => format!("array {}", self.hashes(&[*index, *element])),
            // The room for a string without a size is no part of the model, and is checked on loading.
            Kind::List(list) if model[sort].is_unbounded => {
                format!("string {} {}", list.min, self.hash_of(list.element))
            }
            // A sparse array on the heap is stored as one in place is.
            Kind::List(list) if list.grows() && is_entry(model, list.element) => {
                let capacity = model.options.string_capacity;
                format!("string 0 {capacity} {}", self.hash_of(list.element))
            }
            Kind::List(list) => format!(
                "string {} {} {}",
                list.min,
                list.capacity,
                self.hash_of(list.element)
            ),
            Kind::Set { element, .. } => format!("set {}", self.hash_of(*element)),
            Kind::Opaque => format!("opaque {}", model[sort].name.text.to_lowercase()),
            Kind::Boolean => "boolean".into(),
            Kind::Real => "real".into(),
            Kind::Character => "character".into(),
            Kind::Duration => "duration".into(),
            Kind::Time => "time".into(),
            Kind::Pid => "pid".into(),
            Kind::Null | Kind::Unknown => "null".into(),
        }
    }

    /// A variable's sort. If that tells which call is open, also where each call is and what it carries.
    fn variable_shape(&mut self, machine: &Machine<'_>, variable: VariableId) -> String {
        let id = machine.id;
        let model = self.plan.model;
        let declared = &model[variable];
        let is_state = |sort: SortId| sort == model[model[id].state].sort;
        if is_state(declared.sort) || model.element(declared.sort).is_some_and(is_state) {
            return "state".into();
        }
        let mut text = self.hashes(&[declared.sort]);
        let is_caller = model.callers.contains(&variable);
        for site in model
            .literals(declared.sort)
            .iter()
            .skip(1)
            .filter(|_| is_caller)
        {
            text += &transition_at(model, id, site.name.span);
            text.push(';');
        }
        let frames = model[id]
            .frames
            .iter()
            .filter(|frame| frame.caller == variable);
        for call in frames.flat_map(|frame| &frame.calls) {
            for carried in machine.storage.packed.get(call).into_iter().flatten() {
                text += &model[*carried].name.text.to_lowercase();
                text += &self.hashes(&[model[*carried].sort]);
            }
            text.push(';');
        }
        text
    }

    pub fn parts_of_process(
        &mut self,
        machine: &Machine<'_>,
        variables: &[(Name, VariableId)],
    ) -> Parts {
        let id = machine.id;
        let model = self.plan.model;
        let process = &model[id];
        let mut parts = Parts::default();
        let states = self.plan.types.members(model[process.state].sort);
        let states = states.iter().enumerate();
        for (_, name) in states.filter(|(position, _)| process.stopped != Some(*position)) {
            parts.always.insert(format!("state {name}"), 0);
        }
        let mut namesakes = HashMap::<String, usize>::default();
        for (key, variable) in variables.iter().filter(|(_, id)| *id != process.state) {
            let count = namesakes
                .entry(model.full_name(*variable).to_lowercase())
                .or_default();
            *count += 1;
            let text = format!("{count} {}", self.variable_shape(machine, *variable));
            parts
                .always
                .insert(format!("variable {key}"), short_hash(&text));
        }
        for signal in &process.inputs {
            let mut shape = self.hashes(&model[*signal].parameters);
            let fields = self.plan.names.signal_fields[signal.0].iter();
            shape.extend(fields.map(|field| format!(" {field}")));
            let hash = short_hash(&shape);
            let name = &self.plan.names.signals[signal.0];
            if model[*signal].kind == SignalKind::Timer {
                parts.always.insert(format!("timer {name}"), hash);
            } else if machine.has_queue {
                parts.signals.insert(name.to_string(), hash);
            }
        }
        // Where there are several instances, nothing can make up for these if they were not kept.
        for (identity, word) in [(Identity::Own, "self"), (Identity::Parent, "parent")] {
            if process.uses.identities.contains(&identity)
                && (process.is_created || process.initial > 1)
            {
                parts.always.insert(format!("use of {word}"), 0);
            }
        }
        if !model.is_single() {
            // A `PId` holds the position of its process.
            parts
                .always
                .insert("place in the system".into(), id.0 as u32);
        }
        parts
    }
}

fn write_value(value: &Value, text: &mut String) {
    match value {
        Value::Absent => text.push('-'),
        Value::Int(number) => _ = write!(text, " {number}"),
        Value::Real(number) => _ = write!(text, " {}", number.to_bits()),
        Value::Items(items) => items.iter().for_each(|item| write_value(item, text)),
        Value::Choice(which, inner) => {
            write!(text, " {which}:").ok();
            write_value(inner, text);
        }
    }
}
