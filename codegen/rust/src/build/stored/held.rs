//! The variables that a machine holds, in a field or in what an open call carries.

use crate::build::signals::{bindings, passing_names};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::Machine;
use sdlgen_front::model::VariableId;

/// Gives the statement for a variable, from the place that holds it.
pub type Visitor<'v> = dyn FnMut(Expr, VariableId) -> Option<Stmt> + 'v;

/// For each field that has any, the statements for it and for what it carries.
pub fn for_each_held(
    plan: &Plan<'_>,
    machine: &Machine<'_>,
    visitor: &mut Visitor<'_>,
) -> Vec<(Name, Block)> {
    let mut all = Vec::new();
    for variable in &machine.process.variables {
        if let Some(field) = machine.fields.get(variable) {
            let statements = with_carried(plan, machine, this(field.clone()), *variable, visitor);
            all.extend((!statements.is_empty()).then(|| (field.clone(), statements)));
        }
    }
    all
}

fn with_carried(
    plan: &Plan<'_>,
    machine: &Machine<'_>,
    place: Expr,
    variable: VariableId,
    visitor: &mut Visitor<'_>,
) -> Block {
    let mut statements = Vec::from_iter(visitor(place.clone(), variable));
    let frames = machine
        .process
        .frames
        .iter()
        .filter(|frame| frame.caller == variable);
    for (call, literal) in frames.flat_map(|frame| frame.calls.iter().zip(1..)) {
        let carried = machine
            .storage
            .packed
            .get(call)
            .map_or(&[][..], Vec::as_slice);
        let names = passing_names(
            carried
                .iter()
                .map(|part| plan.model[*part].name.text.as_str()),
        );
        let mut inner = Vec::new();
        for (name, part) in names.iter().zip(carried) {
            inner.extend(with_carried(
                plan,
                machine,
                path(name).dereferenced(),
                *part,
                visitor,
            ));
        }
        if !inner.is_empty() {
            let variant = plan.types.member(plan.model[variable].sort, literal);
            let is_open = place
                .clone()
                .borrowed()
                .fits(Pattern::Variant(variant, bindings(&names)));
            statements.push(Stmt::when(is_open, inner));
        }
    }
    statements
}
