//! How a struct finds the type of an open type, by its other fields.

use crate::build::constants::{borrowing, constant};
use crate::ir::encoding::{Relation, Step};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::types::is_ranged;
use sdlgen_front::model::encoding::{ComponentRelation, PathStep};
use sdlgen_front::model::{Flavour, Kind, SortId, Value};

pub fn relation(plan: &Plan<'_>, whole: SortId, relation: &ComponentRelation) -> Option<Relation> {
    let keys = relation.keys.iter().map(|path| steps(plan, whole, path));
    let (keys, sorts): (Vec<Vec<Step>>, Vec<SortId>) = keys.collect::<Option<_>>()?;
    let row = |(values, alternative): &(Vec<Value>, usize)| {
        let test = |position: usize| {
            let key = path(&Name::from(format!("key_{position}")));
            equals(plan, key, &values[position], sorts[position])
        };
        Some((Expr::all((0..values.len()).map(test))?, *alternative))
    };
    Some(Relation {
        path: steps(plan, whole, &relation.path)?.0,
        keys,
        rows: relation.rows.iter().filter_map(row).collect(),
    })
}

/// The steps along a path, and the plain sort at its end.
fn steps(plan: &Plan<'_>, mut sort: SortId, path: &[PathStep]) -> Option<(Vec<Step>, SortId)> {
    let model = plan.model;
    let mut steps = Vec::new();
    for step in path {
        let part = match step {
            PathStep::EachItem => {
                steps.push(Step::EachItem);
                model.element(sort)?
            }
            PathStep::Field(name) => {
                let position = model
                    .fields(sort)
                    .iter()
                    .position(|field| field.name.text == *name)?;
                steps.extend(into_field(plan, sort, position));
                model.fields(sort)[position].sort
            }
        };
        steps.extend(model.has_rule(part).then_some(Step::InsideRule));
        sort = model.plain(part);
    }
    Some((steps, sort))
}

fn into_field(plan: &Plan<'_>, sort: SortId, position: usize) -> Vec<Step> {
    let model = plan.model;
    if let Kind::Choice(_) = model.kind(sort) {
        let accessors = plan.types.accessors(sort, position);
        return vec![Step::IfPresent(accessors.reader, accessors.writer)];
    }
    let mut steps = vec![Step::Field(plan.types.members(sort)[position].clone())];
    if model.fields(sort)[position].is_optional {
        let writer = if model.is_boxed(sort, position) {
            "as_deref_mut"
        } else {
            "as_mut"
        };
        steps.push(Step::IfPresent(
            borrowing(model, sort, position).into(),
            writer.into(),
        ));
    }
    steps
}

/// Whether a reference leads to this value. The usual keys are compared without building a constant on the heap.
fn equals(plan: &Plan<'_>, key: Expr, value: &Value, sort: SortId) -> Expr {
    let model = plan.model;
    match (model.kind(sort), value) {
        _ if model.has_rule(sort) => {
            equals(plan, key.method("inner", []), value, model.plain(sort))
        }
        (Kind::Integer(_), _) if is_ranged(model, sort) => {
            key.method("get", []).equals(number(value.int()))
        }
        (Kind::List(list), _) if list.flavour == Flavour::Arcs => {
            let arcs = value.items().iter().map(|arc| number(arc.int())).collect();
            call("asn1::has_arcs", [key, Expr::Array(arcs).borrowed()])
        }
        (Kind::Choice(fields), Value::Choice(which, held)) => {
            let test = equals(plan, path("key"), held, fields[*which].sort);
            let alternative = key.method(plan.types.accessors(sort, *which).reader, []);
            alternative.method("is_some_and", [closure(["key".into()], test)])
        }
        _ => key.dereferenced().equals(constant(plan, value, sort)),
    }
}
