//! All items of one process.

use super::driver::{Driver, driver};
use super::{dispatch, enums, fields, host, offer, start};
use crate::build::context::{Callee, Context};
use crate::build::procedures::procedures;
use crate::build::stored::Storing;
use crate::build::{docs, lints, parameters};
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::machine::Machine;
use sdlgen_front::model::VariableId;

/// Up to this size a machine becomes one function, as a hand-written `match` is.
pub const MAX_FLATTENED_SIZE: usize = 8000;

/// A generated process, and what a system calls of it.
pub struct Built {
    pub items: Vec<Item>,
    pub begin: Callee,
    pub receive: Option<Callee>,
    /// Whether it keeps an input for later.
    pub waits: Option<Callee>,
    /// The size of what it does for an input, with all its methods copied in.
    pub copied_size: usize,
}

pub fn machine(cx: &mut Context<'_>, machine: &Machine<'_>, storing: &mut Storing<'_>) -> Built {
    let plan = cx.plan;
    let name = &plan.names.processes[machine.id.0].machine;
    let enums = enums::enums(plan, machine);
    let mut items = host::host(plan, machine);
    let getters = machine
        .getters
        .iter()
        .map(|(variable, name)| getter(plan, machine, *variable, name));
    let getters: Vec<Item> = getters.collect();
    let procedures = procedures(cx, &machine.procedures, Some(machine));
    let shared_parts = dispatch::shared_parts(cx, machine);
    let (driver, handlers) = driver(cx, machine);
    let ids = machine.process.parameters.iter().copied();
    let parameters = Vec::from_iter(machine.parameters.iter().cloned().zip(ids));
    let (mut methods, begin) = start::starts(cx, machine, &parameters, &driver);
    methods.extend(parameters::start_with(
        plan,
        &parameters,
        &machine.start_with,
    ));
    let state = Function::method("state", Receiver::Shared)
        .giving("State")
        .returning(this("state"));
    methods.push(
        Item::from(state)
            .public()
            .doc("The state that the machine waits in."),
    );
    methods.extend(getters);
    methods.extend(offer::offer(cx, machine, &driver));
    let copied_size = driver.receive.as_ref().map_or(0, |receive| receive.size);
    let procedures = procedures.into_iter().flat_map(|(_, items)| items);
    let is_flattened = copied_size <= MAX_FLATTENED_SIZE;
    for method in handlers {
        methods.push(inlined_if(is_flattened, method));
    }
    for method in shared_parts.into_iter().chain(procedures) {
        methods.push(inlined_if(is_flattened && !takes_record(&method), method));
    }
    let (definition, debug) = fields::definition(plan, machine, driver.can_fault);
    items.extend(enums.public);
    items.extend(parameters::definition(plan, &parameters));
    items.push(definition.told(docs::of_process(plan.model, machine.process)));
    items.push(Item::inherent(name, methods).allowing(lints::LOGIC));
    items.extend((!plan.model.is_single()).then(|| instance(machine, name)));
    items.extend(enums.helpers);
    items.extend(debug);
    let blank = || fields::blank(plan, machine, driver.can_fault);
    items.extend(storing.process(machine, driver.can_fault, blank));
    let Driver { receive, waits, .. } = driver;
    Built {
        items,
        begin,
        receive,
        waits,
        copied_size,
    }
}

/// In a copy of such a method rustc takes the record apart, into more values than there are registers.
fn takes_record(method: &Item) -> bool {
    let ItemKind::Function(function) = &method.kind else {
        return false;
    };
    function
        .parameters
        .iter()
        .any(|(pattern, _)| match pattern {
            Pattern::Local(local) => function.locals[*local].size > Size::Scalar,
            _ => false,
        })
}

/// Has a private method copied into its callers, unless it is to be kept apart.
fn inlined_if(is_wanted: bool, mut method: Item) -> Item {
    let is_apart = method
        .attributes
        .contains(&Attribute::Inline(Inline::Never));
    if !is_wanted || is_apart || method.visibility == Visibility::Public {
        return method;
    }
    let is_inline = |attribute: &Attribute| matches!(attribute, Attribute::Inline(_));
    method.attributes.retain(|attribute| !is_inline(attribute));
    method.with(Attribute::Inline(Inline::Always))
}

/// What a system's table of instances asks of a machine.
fn instance(machine: &Machine<'_>, name: &Name) -> Item {
    let due = Type::generic("rt::support::Due", ["rt::support::Ticket".into()]);
    let next_due = Function::method("next_due", Receiver::Shared)
        .giving(due.optional())
        .returning(this("timers").method("next", []));
    let next_due = Item::from(next_due).with(Attribute::Inline(Inline::Hint));
    let methods = Vec::from_iter(machine.has_timers().then_some(next_due));
    Item::implementation("rt::support::Instance", name, methods)
}

fn getter(plan: &Plan<'_>, machine: &Machine<'_>, id: VariableId, name: &Name) -> Item {
    let model = plan.model;
    let sort = model[id].sort;
    let field = this(machine.fields[&id].clone());
    let ty = plan.types.ty(model.unslotted(sort));
    let method = Function::method(name.clone(), Receiver::Shared);
    let is_borrowed =
        model.element(sort).is_some() || !model[sort].is_copy || !model.fields(sort).is_empty();
    let method = match model.held(sort) {
        Some(_) => method
            .giving(ty.reference().optional())
            .returning(field.method("as_ref", [])),
        None => method
            .giving(ty.reference_if(is_borrowed))
            .returning(field.borrowed_if(is_borrowed)),
    };
    Item::from(method).public().told(&model[id].name.doc)
}
