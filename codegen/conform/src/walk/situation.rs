//! What a waiting system minds and holds.

use sdlgen_explore::{Alphabet, Simulator, View};
use sdlgen_front::model::*;

const MAX_NUMBERS: usize = 48;
const MAX_VALUES: usize = 64;

/// Some of what is in its variables.
#[derive(Clone, Default)]
pub struct Held {
    pub numbers: Vec<i128>,
    /// Numbers and strings, each once and with its sort.
    pub values: Vec<(SortId, Value)>,
}

impl Held {
    fn add_values(&mut self, model: &Model, value: &Value, sort: SortId) {
        let is_record = |sort: SortId| !model.fields(sort).is_empty();
        match (model.kind(sort), value) {
            _ if self.values.len() >= MAX_VALUES => {}
            (_, Value::Absent) => {}
            (Kind::Struct(fields), _) => {
                for (part, field) in value.items().iter().zip(fields) {
                    self.add_values(model, part, field.sort);
                }
            }
            (Kind::List(list), _) if is_record(list.element) => {
                for item in value.items() {
                    self.add_values(model, item, list.element);
                }
            }
            (Kind::Integer(_) | Kind::List(_), _) => {
                let is_known = self
                    .values
                    .iter()
                    .any(|(of, known)| *of == sort && known == value);
                self.values
                    .extend((!is_known).then(|| (sort, value.clone())));
            }
            _ => {}
        }
    }
}

/// What a generator needs to know of a waiting system.
#[derive(Clone, Default)]
pub struct Situation {
    /// The entrances at which an input can change anything.
    pub minded: Vec<usize>,
    pub held: Held,
    /// In microseconds from now.
    pub deadline: Option<i64>,
}

fn add_numbers(model: &Model, value: &Value, sort: SortId, numbers: &mut Vec<i128>) {
    match (model.kind(sort), value) {
        _ if numbers.len() >= MAX_NUMBERS => {}
        (Kind::Integer(_), Value::Int(number)) => numbers.push(*number),
        (Kind::Choice(fields), Value::Choice(which, held)) => {
            add_numbers(model, held, fields[*which].sort, numbers);
        }
        (Kind::Struct(fields), _) => {
            for (part, field) in value.items().iter().zip(fields) {
                add_numbers(model, part, field.sort, numbers);
            }
        }
        _ if let Some(element) = model.element(sort) => {
            numbers.push(value.items().len() as i128);
            let ends = value
                .items()
                .first()
                .into_iter()
                .chain(value.items().last());
            ends.for_each(|item| add_numbers(model, item, element, numbers));
        }
        _ => {}
    }
}

impl Situation {
    /// Of the state that is loaded.
    pub fn of(simulator: &Simulator<'_>, view: &View, alphabet: &Alphabet) -> Self {
        let model = simulator.machine.model();
        let mut held = Held::default();
        for (id, value) in view
            .instances
            .iter()
            .rev()
            .flat_map(|waiting| &waiting.variables)
        {
            add_numbers(model, value, model[*id].sort, &mut held.numbers);
            held.add_values(model, value, model[*id].sort);
        }
        let is_minded = |position: &usize| {
            let entrance = &alphabet.entrances[*position];
            !entrance.inputs.is_empty() && simulator.reacts_to(entrance.to, entrance.signal)
        };
        Self {
            minded: (0..alphabet.entrances.len()).filter(is_minded).collect(),
            held,
            deadline: simulator.next_deadline(),
        }
    }

    /// Adds that of another system, which gets the same stimuli.
    pub fn add(&mut self, other: Self) {
        self.minded.extend(other.minded);
        self.held.numbers.extend(other.held.numbers);
        self.deadline = self.deadline.into_iter().chain(other.deadline).min();
    }
}
