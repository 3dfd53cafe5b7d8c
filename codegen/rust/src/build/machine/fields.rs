//! The fields of a machine's struct.

use crate::build::constants::{any_value, constant, pid};
use crate::build::signals::{struct_debug, usual_derives};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::{Machine, Member};
use sdlgen_front::model::{Identity, Pid};

fn type_of(plan: &Plan<'_>, machine: &Machine<'_>, member: Member) -> Type {
    match member {
        Member::Variable(variable) => plan.types.ty(plan.model[variable].sort),
        Member::Identity(_) => "rt::Pid".into(),
        Member::Queue => {
            let item = match machine.uses(Identity::Sender) {
                true => Type::Tuple(vec!["rt::Pid".into(), "Input".into()]),
                false => "Input".into(),
            };
            Type::generic(
                "rt::support::Queue",
                [item, Type::count(plan.model.options.queue_capacity)],
            )
        }
        Member::Clock => "rt::support::Clock".into(),
        Member::Timers => {
            let mut arguments = vec!["Timer".into(), Type::count(machine.process.timer_slots)];
            arguments.extend((!plan.model.is_single()).then(|| "rt::support::Ticket".into()));
            Type::generic(machine.timers_type(plan.model), arguments)
        }
        Member::Halted => "bool".into(),
    }
}

/// The struct, and its `Debug` if that is written out.
pub fn definition(plan: &Plan<'_>, machine: &Machine<'_>, can_fault: bool) -> (Item, Option<Item>) {
    let name = &plan.names.processes[machine.id.0].machine;
    let mut fields = Vec::new();
    let mut sorts = Vec::new();
    for member in machine.members(can_fault) {
        let mut field = Field::named(machine.field(member), type_of(plan, machine, member));
        if matches!(member, Member::Clock | Member::Timers) {
            field.visibility = machine.visibility_in_system(plan.model);
        }
        fields.push(field);
        sorts.push((
            machine.field(member),
            member.variable().map(|variable| plan.model[variable].sort),
        ));
    }
    let debug = struct_debug(plan.model, name, &sorts);
    let derives = Attribute::Derive(usual_derives(false, debug.is_none()));
    (
        Item::from(ItemKind::Struct(name.clone(), fields))
            .public()
            .with(derives),
        debug,
    )
}

/// What a member holds before the start transition, in a machine that is alone.
pub fn first_value(plan: &Plan<'_>, machine: &Machine<'_>, member: Member) -> Expr {
    match member {
        Member::Variable(id) => constant(plan, &plan.model[id].initial, plan.model[id].sort),
        Member::Identity(Identity::Own) => pid(plan, Pid::new(machine.id, 1)),
        Member::Identity(_) => pid(plan, Pid::NULL),
        Member::Queue => path("rt::support::Queue::EMPTY"),
        Member::Clock => path("rt::support::Clock::START"),
        Member::Timers => path(Path::from(machine.timers_type(plan.model)).join("IDLE")),
        Member::Halted => false.into(),
    }
}

/// The machine before its start transition. `given` has the values that are not the usual ones.
pub fn initialiser(
    plan: &Plan<'_>,
    machine: &Machine<'_>,
    can_fault: bool,
    given: &[(Member, Expr)],
) -> Expr {
    let field = |member: Member| {
        let value = match given.iter().find(|(other, _)| *other == member) {
            Some((_, value)) => value.clone(),
            None => first_value(plan, machine, member),
        };
        (machine.field(member), value)
    };
    Expr::Struct(
        "Self".into(),
        machine.members(can_fault).into_iter().map(field).collect(),
    )
}

/// What a stored machine is read into.
pub fn blank(plan: &Plan<'_>, machine: &Machine<'_>, can_fault: bool) -> Expr {
    let parameters = machine.process.parameters.iter();
    let given = parameters.map(|id| (Member::Variable(*id), any_value(plan, plan.model[*id].sort)));
    initialiser(plan, machine, can_fault, &Vec::from_iter(given))
}
