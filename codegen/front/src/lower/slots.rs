//! Gives a slot to each variable without an initial value that flattening moves into a process, since the
//! machine holds it before any call assigns it.

use super::builder::Builder;
use crate::ids::HashSet;
use crate::model::*;

pub(super) fn add_slots(builder: &mut Builder, stateful: &[bool]) {
    let model = &mut builder.model;
    let needs_slot = |id: &VariableId| {
        let variable = &model[*id];
        let is_in_frame = matches!(variable.owner, Owner::Procedure(owner) if stateful[owner.0]);
        let is_held =
            variable.role == Role::Hidden || is_in_frame && variable.role != Role::Temporary;
        is_held && !model[variable.sort].has_initial
    };
    let all = (0..model.variables.len()).map(VariableId);
    let slotted: Vec<VariableId> = all.filter(needs_slot).collect();
    if slotted.is_empty() {
        return;
    }
    for variable in &slotted {
        let held = model[*variable].sort;
        let slot = model.slotted(held);
        model[*variable].sort = slot;
        model[*variable].initial = model[slot].initial.clone();
    }
    let slotted: HashSet<VariableId> = slotted.into_iter().collect();
    for arg in model.nodes.iter_mut().flat_map(|node| &mut node.args) {
        open_slots(&model.data, &slotted, arg);
    }
    for procedure in (0..stateful.len()).map(ProcedureId) {
        builder.owner = Owner::Procedure(procedure);
        let mut rules = std::mem::take(&mut builder.model[procedure].rules);
        for rule in &mut rules {
            adapt_trigger(builder, &slotted, &mut rule.trigger);
        }
        builder.model[procedure].rules = rules;
    }
}

fn open_slots(data: &Data, slotted: &HashSet<VariableId>, expr: &mut Expr) {
    match expr.op {
        Op::Variable(variable) if slotted.contains(&variable) => {
            *expr = data.opened(data.variable(variable, expr.span));
        }
        _ => {
            for arg in &mut expr.args {
                open_slots(data, slotted, arg);
            }
        }
    }
}

/// A signal's value reaches a slot through a temporary.
fn adapt_trigger(builder: &mut Builder, slotted: &HashSet<VariableId>, trigger: &mut Trigger) {
    if let Trigger::Input {
        provided: Some(provided),
        ..
    }
    | Trigger::Continuous { provided, .. } = trigger
    {
        open_slots(&builder.model, slotted, provided);
    }
    let Trigger::Input { targets, entry, .. } = trigger else {
        return;
    };
    let targets = targets.iter_mut().flatten();
    for target in targets.filter(|variable| slotted.contains(variable)) {
        let name = builder.model[*target].name.clone();
        let slot = builder.model.variable(*target, name.span);
        let held = builder.model.unslotted(slot.sort);
        let received = builder.temporary(&name.text, held, name.span);
        *target = received.root().unwrap_or(*target);
        let rest = std::mem::replace(entry, builder.begin(name.span));
        builder.assign(slot, received, name.span);
        builder.jump(rest);
    }
}
