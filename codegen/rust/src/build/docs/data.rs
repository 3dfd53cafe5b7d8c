//! What can be told of sorts and their parts.

use super::wording::{comment_or, listed};
use sdlgen_front::model::*;

const LONGEST_VALUE: usize = 60;

fn name_of(model: &Model, sort: SortId) -> String {
    let sort = model.unslotted(sort);
    match model[sort].name.text.as_str() {
        "" => shape(model, sort),
        name => name.into(),
    }
}

/// The values of a sort, in a few words.
pub fn shape(model: &Model, sort: SortId) -> String {
    let fields = || {
        listed(
            model
                .fields(sort)
                .iter()
                .map(|field| field.name.text.as_str()),
        )
    };
    let plain = match model.kind(sort) {
        _ if let Some(held) = model.held(sort) => {
            format!("a {}, once it is given one", name_of(model, held))
        }
        Kind::Opaque => "a value that the sheets carry and never look into".into(),
        Kind::List(list) if list.grows() => {
            format!("a string of {}", name_of(model, list.element))
        }
        Kind::Boolean => "true or false".into(),
        Kind::Integer(INTEGER_BOUNDS) => "a whole number".into(),
        Kind::Integer((min, max)) if *max == INTEGER_BOUNDS.1 => {
            format!("a whole number from {min} on")
        }
        Kind::Integer((min, max)) => format!("a whole number from {min} to {max}"),
        Kind::Real => "a real number".into(),
        Kind::Character => "a character".into(),
        Kind::Duration => "a length of time".into(),
        Kind::Time => "an instant".into(),
        Kind::Pid => "a process instance".into(),
        Kind::Enum(literals) => format!(
            "one of {}",
            listed(literals.iter().map(|literal| literal.name.text.as_str()))
        ),
        Kind::Choice(_) => format!("a choice among {}", fields()),
        Kind::Struct(_) if let Some(sparse) = model.sparse(sort) => format!(
            "a sparse array of {}, by {}",
            name_of(model, sparse.item),
            name_of(model, sparse.index)
        ),
        Kind::Struct(all) if all.is_empty() => "a record without fields".into(),
        Kind::Struct(_) => format!("a record of {}", fields()),
        Kind::Array { index, element } => format!(
            "an array of {}, by {}",
            name_of(model, *element),
            name_of(model, *index)
        ),
        Kind::Set { element, .. } => format!("a set of {}", name_of(model, *element)),
        Kind::List(list) => format!(
            "a string of up to {} of {}",
            list.capacity,
            name_of(model, list.element)
        ),
        _ => "a value that tells nothing".into(),
    };
    match model.rule(sort) {
        Some(rule) if rule.op != Op::Const(true.into()) => {
            format!("{plain}, within its constraint")
        }
        _ => plain,
    }
}

pub fn sentence(words: &str) -> String {
    let mut characters = words.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).chain(['.']).collect()
}

/// A value as the sheet would write it, unless that is long.
pub fn shown(model: &Model, value: &Value, sort: SortId) -> Option<String> {
    let is_short = |text: &String| text.len() <= LONGEST_VALUE;
    (value.items().len() <= LONGEST_VALUE && !model.has_rule(sort))
        .then(|| model.show(value, sort))
        .filter(is_short)
}

pub fn of_sort(model: &Model, sort: SortId) -> String {
    comment_or(&model[sort].name, || sentence(&shape(model, sort)))
}

pub fn of_field(model: &Model, field: &Field) -> String {
    comment_or(&field.name, || {
        let absent = if field.is_optional {
            ", if there is one"
        } else {
            ""
        };
        let default = field
            .default
            .as_ref()
            .and_then(|value| shown(model, value, field.sort));
        let default = default
            .map(|value| format!("; by default {value}"))
            .unwrap_or_default();
        sentence(&format!("{}{absent}{default}", shape(model, field.sort)))
    })
}

pub fn of_literal(literal: &Literal) -> String {
    comment_or(&literal.name, || {
        format!("{}, which has the number {}.", literal.name, literal.number)
    })
}

pub fn of_synonym(model: &Model, synonym: &Synonym) -> String {
    comment_or(&synonym.name, || {
        match shown(model, &synonym.value, synonym.sort) {
            Some(value) => format!("{} is {value}.", synonym.name),
            None => format!("{} is {}.", synonym.name, shape(model, synonym.sort)),
        }
    })
}
