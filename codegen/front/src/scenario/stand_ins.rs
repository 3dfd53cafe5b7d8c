//! The candidate values that are tried for a `*` in a scenario's input.

use super::Pattern;
use crate::ids::HashMap;
use crate::program::*;
use std::collections::hash_map::Entry;

/// Of a sort with more values, and of more combinations, only some are tried.
const MOST: usize = 256;
/// Strings of each length up to this are tried.
const SHORT: usize = 8;

/// Rows with a value of each sort that fits its pattern. The last value changes first.
pub(super) fn rows<'p>(
    program: &Program,
    patterns: impl IntoIterator<Item = (&'p Pattern, SortId)>,
) -> Vec<Vec<Value>> {
    let column = |(pattern, sort): (&Pattern, SortId)| values(program, pattern, sort);
    combinations(patterns.into_iter().map(column).collect())
}

fn combinations(mut columns: Vec<Vec<Value>>) -> Vec<Vec<Value>> {
    while columns.iter().map(Vec::len).fold(1, usize::saturating_mul) > MOST {
        if let Some(longest) = columns.iter_mut().max_by_key(|column| column.len()) {
            longest.truncate(longest.len() / 2);
        }
    }
    let mut rows = vec![Vec::new()];
    for column in columns {
        let shorter = std::mem::take(&mut rows);
        for row in shorter {
            let longer = |value: &Value| [&row[..], std::slice::from_ref(value)].concat();
            rows.extend(column.iter().map(longer));
        }
    }
    rows
}

/// Never empty.
pub(super) fn values(program: &Program, pattern: &Pattern, sort: SortId) -> Vec<Value> {
    let element = program.element(sort).unwrap_or_default();
    let rows = match pattern {
        Pattern::Is(value) => return vec![value.clone()],
        Pattern::Any | Pattern::Each(_) => {
            let mut found = any_values(program, sort, &mut Known::default());
            found.retain(|value| pattern.fits(value));
            found.extend(found.is_empty().then(|| program[sort].initial.clone()));
            return found;
        }
        Pattern::Choice(which, held) => {
            let held = values(program, held, program.fields(sort)[*which].sort);
            let chosen = |value: Value| Value::Choice(*which, value.into());
            return held.into_iter().map(chosen).collect();
        }
        Pattern::Parts(parts) => {
            let fields = program.fields(sort).iter().map(|field| field.sort);
            let sorts = fields.chain(std::iter::repeat(element));
            rows(program, parts.iter().zip(sorts))
        }
    };
    rows.into_iter().map(Value::from_iter).collect()
}

/// The constants of the sheets that a value of this sort could be compared with.
fn constants(program: &Program, sort: SortId) -> Vec<Value> {
    let mut found = Vec::new();
    let mut add = |value: &Value, of: SortId| {
        if program.fits(of, sort) && found.len() < MOST {
            found.push(value.clone());
        }
    };
    for variable in program
        .variables
        .iter()
        .filter(|variable| variable.has_value)
    {
        add(&variable.initial, variable.sort);
    }
    for body in program.bodies() {
        body.visit_expressions(&mut |expr| {
            expr.visit(&mut |part| {
                if let Some(value) = program.constant(part) {
                    add(value, part.sort);
                }
            });
        });
    }
    found
}

type Known = HashMap<SortId, Vec<Value>>;

/// Never empty. Inside itself a sort has only its initial value.
fn any_values(program: &Program, sort: SortId, known: &mut Known) -> Vec<Value> {
    if let Entry::Vacant(entry) = known.entry(sort) {
        entry.insert(vec![program[sort].initial.clone()]);
        let found = candidates(program, sort, known);
        known.extend((!found.is_empty()).then_some((sort, found)));
    }
    known[&sort].clone()
}

fn candidates(program: &Program, sort: SortId, known: &mut Known) -> Vec<Value> {
    let mut of_field = |field: &Field| any_values(program, field.sort, known);
    let mut candidates = match (program.kind(sort), program.bounds(sort)) {
        (Kind::Enum(literals), _) => return (0..literals.len() as i128).map(Value::Int).collect(),
        (Kind::Opaque, _) => return [1, 2, 3].map(Value::Int).into(),
        (Kind::Character, _) => "12a"
            .chars()
            .map(|character| Value::Int(character as i128))
            .collect(),
        (_, Some((min, max))) if max.saturating_sub(min) < MOST as i128 => {
            (min..=max).map(Value::Int).collect()
        }
        (_, Some((min, max))) => [1, 2, 0, min, min + 1, max].map(Value::Int).into(),
        (Kind::Struct(fields), _) if program.sparse(sort).is_none() => {
            let rows = combinations(fields.iter().map(of_field).collect());
            rows.into_iter().map(Value::from_iter).collect()
        }
        (Kind::Choice(fields), _) => {
            let mut all = Vec::new();
            for (which, field) in fields.iter().enumerate() {
                let held = of_field(field).into_iter().take(SHORT);
                all.extend(held.map(|value| Value::Choice(which, value.into())));
            }
            all
        }
        (Kind::List(list), _) => {
            let longest = list.capacity.min(MOST).max(list.min);
            let items = any_values(program, list.element, known);
            // Nested strings are kept short, or the number of values would explode.
            let is_nested =
                program.is_on_heap(program.kind(sort)) && !program[list.element].is_copy;
            let longest = if is_nested { list.min } else { longest };
            filled(items, (1..=SHORT).chain([list.min, longest]))
        }
        (Kind::Array { element, .. }, _) => filled(
            any_values(program, *element, known),
            [program.capacity(sort)].into_iter(),
        ),
        _ => Vec::new(),
    };
    candidates.extend(constants(program, sort));
    let mut found = Vec::new();
    for value in candidates {
        if program.convert(&value, sort, sort).is_ok() && !found.contains(&value) {
            found.push(value);
        }
    }
    found
}

/// Strings that repeat one item. A wrong length is more often the cause than a wrong item, so the length varies
/// first.
fn filled(items: Vec<Value>, lengths: impl Iterator<Item = usize> + Clone) -> Vec<Value> {
    let mut all = Vec::new();
    for item in items.into_iter().take(3) {
        let of_length = |length: usize| Value::from_iter(std::iter::repeat_n(item.clone(), length));
        all.extend(lengths.clone().map(of_length));
    }
    all
}
