//! The parameters of `start` as a struct, so that a caller can give them by name.

use super::constants::constant;
use super::docs;
use super::signals::{struct_debug, usual_derives};
use crate::ir::*;
use crate::plan::Plan;
use sdlgen_front::model::VariableId;

/// `start`, before its host and its body.
pub fn start_method(plan: &Plan<'_>, parameters: &[(Name, VariableId)]) -> Function {
    let start = Function::new("start").giving("Self").fallible();
    start.taking_all(declared(plan, parameters))
}

pub fn declared(plan: &Plan<'_>, parameters: &[(Name, VariableId)]) -> Vec<(Pattern, Type)> {
    let declare =
        |(name, id): &(Name, VariableId)| (name.into(), plan.types.ty(plan.model[*id].sort));
    parameters.iter().map(declare).collect()
}

pub fn definition(plan: &Plan<'_>, parameters: &[(Name, VariableId)]) -> Vec<Item> {
    if parameters.is_empty() {
        return Vec::new();
    }
    let model = plan.model;
    let name = &plan.parameters;
    let mut fields = Vec::new();
    let mut defaults = Vec::new();
    let mut sorts = Vec::new();
    for (field, id) in parameters {
        let variable = &model[*id];
        let told = docs::of_parameter(model, variable);
        fields.push(Field::public(field, plan.types.ty(variable.sort), told));
        sorts.push((field.clone(), Some(variable.sort)));
        if model[variable.sort].has_initial {
            defaults.push((
                field.clone(),
                constant(plan, &variable.initial, variable.sort),
            ));
        }
    }
    let debug = struct_debug(model, name, &sorts);
    let definition = Item::from(ItemKind::Struct(name.clone(), fields))
        .public()
        .doc("What the machine is started with.")
        .with(Attribute::Derive(usual_derives(false, debug.is_none())));
    let has_defaults = defaults.len() == parameters.len();
    let default = has_defaults.then(|| default_impl(name, Expr::Struct("Self".into(), defaults)));
    let default = default.map(|item| item.allowing("clippy::derivable_impls"));
    [definition]
        .into_iter()
        .chain(default)
        .chain(debug)
        .collect()
}

pub fn default_impl(name: &Name, value: Expr) -> Item {
    let default = Function::new("default").giving("Self").returning(value);
    Item::implementation("Default", name, vec![default.into()])
}

pub fn start_with(plan: &Plan<'_>, parameters: &[(Name, VariableId)], name: &Name) -> Option<Item> {
    parameters.first()?;
    let values = parameters
        .iter()
        .map(|(field, _)| path("parameters").field(field.clone()));
    let started = call("Self::start", values.chain([Expr::Host])).tried();
    let method = Function::new(name.clone())
        .taking("parameters", &plan.parameters)
        .taking_host();
    let method = method.giving("Self").fallible().returning(started);
    let doc = "As `start`, with the parameters by name.\n\n# Errors\nAs for `start`.";
    Some(Item::from(method).public().doc(doc))
}
