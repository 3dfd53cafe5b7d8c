//! All items of a system.

use super::parts::Parts;
use super::{delivery, entrances, link, scheduling};
use crate::build::context::Context;
use crate::build::hosts::host_trait;
use crate::build::machine::Built;
use crate::build::signals::{Case, signal_enum, usual_derives};
use crate::build::{docs, lints, parameters, stored};
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::names::ProcessName;
use crate::plan::sizes::{are_copy, input_sorts};
use crate::plan::system::{Entrance, System, outputs};
use sdlgen_front::model::ProcessId;

/// The items, and the position of the first process's module among them.
pub fn system(cx: &Context<'_>, system: &System, machines: Vec<Built>) -> (Vec<Item>, usize) {
    let plan = cx.plan;
    let parts = Parts {
        cx,
        plan,
        model: cx.model,
        system,
        machines: &machines,
    };
    let mut items = host(plan, system);
    items.extend(signal_enums(plan, system));
    items.extend(machine_items(&parts));
    let mut helpers = vec![
        content(&parts),
        Template::Link(parts.post_type(), machines.len()).into(),
    ];
    helpers.extend(link::links(&parts));
    helpers.push(Template::Observer.into());
    let first_module = items.len();
    items.extend(machines.into_iter().zip(&plan.names.processes).map(module));
    items.extend(helpers);
    (items, first_module)
}

fn module((built, names): (Built, &ProcessName)) -> Item {
    let ProcessName { machine, module } = names;
    let mut items = built.items;
    items.insert(0, ItemKind::UseAll("super".into()).into());
    let doc = format!("The process [`{machine}`]({module}::{machine}), which can be used alone.");
    Item::from(ItemKind::Module(module.clone(), items))
        .public()
        .doc(doc)
}

fn host(plan: &Plan<'_>, system: &System) -> Vec<Item> {
    let output_from = Function::method(plan.names.output_from.clone(), Receiver::Mutable)
        .taking("_envelope", "rt::Envelope")
        .taking("output", "Output")
        .doing([machine().method("output", [path("output")]).statement()]);
    let doc = "Takes an output with its sender and addressee. By default it passes them over.";
    let provided = vec![Item::from(output_from).doc(doc), Template::Observers.into()];
    host_trait(plan, &system.host, Some("_Observer"), provided)
}

fn signal_enums(plan: &Plan<'_>, system: &System) -> Vec<Item> {
    let model = plan.model;
    let input = |entrance: &Entrance| {
        let receiver = &model[entrance.process].name;
        let told = docs::comment_or(&model[entrance.signal].name, || {
            format!("Goes to the process {receiver}.")
        });
        Case {
            name: entrance.variant.clone(),
            ..Case::of_signal(plan, entrance.signal, told)
        }
    };
    let inputs: Vec<Case> = system.entrances.iter().map(input).collect();
    let senders = docs::senders(model);
    let sent = outputs(model).into_iter();
    let sent =
        Vec::from_iter(sent.map(|signal| Case::of_signal(plan, signal, senders[&signal].clone())));
    let mut items = signal_enum(plan, "Input", &inputs, |item| {
        item.public().doc("The signals that the system takes.")
    });
    items.extend(signal_enum(plan, "Output", &sent, |item| {
        item.public().doc("The signals that the system sends.")
    }));
    items
}

fn content(parts: &Parts<'_>) -> Item {
    let model = parts.model;
    let mut variants = Vec::new();
    let mut add = |name: Name, types: Vec<Type>| {
        let fields = types.into_iter().map(Field::unnamed).collect();
        let doc = String::new();
        variants.push(Variant { doc, name, fields });
    };
    let mut is_copy = true;
    for id in model.process_ids() {
        if !model[id].inputs.is_empty() {
            add(
                parts.plan.names.processes[id.0].machine.clone(),
                vec![parts.item_of(id, "Input").into()],
            );
        }
        add(parts.start_name(id), parts.parameter_types(id));
        let parameters = model[id]
            .parameters
            .iter()
            .map(|parameter| &model[*parameter].sort);
        is_copy &= are_copy(model, input_sorts(model, &model[id]).chain(parameters));
    }
    let derives = ["Clone"].into_iter().chain(is_copy.then_some("Copy"));
    Item::from(ItemKind::Enum("Content".into(), variants))
        .doc("What one process can send to another.")
        .with(Attribute::Derive(derives.collect()))
        .allowing(
            "dead_code non_camel_case_types clippy::large_enum_variant clippy::enum_variant_names",
        )
}

/// The system's struct, its methods and how it is stored.
fn machine_items(parts: &Parts<'_>) -> Vec<Item> {
    let Parts {
        plan,
        model,
        system,
        ..
    } = parts;
    let name = &plan.names.system;
    let mut fields = Vec::new();
    let mut values = Vec::new();
    let mut add = |field: Name, ty: Type, first: Expr| {
        fields.push(Field::named(field.clone(), ty));
        values.push((field, first));
    };
    for id in model.process_ids() {
        let arguments = [
            parts.machine_type(id).into(),
            Type::count(model[id].maximum),
        ];
        let ty = Type::generic("rt::support::Instances", arguments);
        add(
            system.fields[id.0].clone(),
            ty,
            path("rt::support::Instances::NONE"),
        );
    }
    add(
        "census".into(),
        parts.census_type(),
        path("rt::support::Census::NONE"),
    );
    add(
        "clock".into(),
        "rt::support::Clock".into(),
        path("rt::support::Clock::START"),
    );
    add(
        "tickets".into(),
        "rt::support::Ticket".into(),
        path("rt::support::Ticket::FIRST"),
    );
    add("halted".into(), "bool".into(), false.into());
    let empty = Expr::Struct("Self".into(), values);
    let mut methods = entrances::start(parts, empty.clone());
    methods.extend(parameters::start_with(
        plan,
        &system.parameters,
        &system.start_with,
    ));
    methods.extend(entrances::handle(parts));
    methods.extend(entrances::offer(parts));
    methods.extend(model.process_ids().map(|id| getter(parts, id)));
    methods.extend(scheduling::methods(parts));
    methods.extend(delivery::methods(parts));
    let told = docs::comment_or(&model.program.system, || {
        "All processes of the model, as one machine.".into()
    });
    let definition = Item::from(ItemKind::Struct(name.clone(), fields))
        .public()
        .told(told);
    let mut items = parameters::definition(plan, &system.parameters);
    items.push(definition.with(Attribute::Derive(usual_derives(false, true))));
    items.push(Item::inherent(name, methods).allowing(lints::METHODS));
    items.extend(stored::system(plan, system, empty));
    items
}

fn getter(parts: &Parts<'_>, id: ProcessId) -> Item {
    let process = &parts.model[id];
    let method = Function::method(parts.system.fields[id.0].clone(), Receiver::Shared);
    let machine = Type::from(parts.machine_type(id)).reference();
    let all = parts.instances(id).method("iter", []);
    if process.maximum == 1 {
        let without_pid = closure([Pattern::pair(Pattern::Wild, "machine")], path("machine"));
        let only = all.method("next", []).method("map", [without_pid]);
        let method = Item::from(method.giving(machine.optional()).returning(only));
        return method
            .public()
            .told(format!("The process {}, while it runs.", process.name));
    }
    let is_hidden = parts.plan.types.is_taken("Iterator");
    let iterator = Path::from(if is_hidden {
        "core::iter::Iterator"
    } else {
        "Iterator"
    });
    let result = Type::Iterator(
        iterator,
        Type::Tuple(vec!["rt::Pid".into(), machine]).into(),
    );
    let method = Item::from(method.giving(result).returning(all));
    method.public().told(format!(
        "The instances of {}, the oldest first.",
        process.name
    ))
}
