//! All items of a system.

use super::parts::Parts;
use super::{delivery, direct, entrances, link, scheduling};
use crate::build::context::Context;
use crate::build::hosts::host_trait;
use crate::build::machine::Built;
use crate::build::signals::{Case, signal_enum, usual_derives};
use crate::build::{docs, lints, parameters, stored};
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::Plan;
use crate::plan::hops::Hop;
use crate::plan::names::ProcessName;
use crate::plan::sizes::{are_copy, input_sorts};
use crate::plan::system::{Entrance, OutputPath, POSITIONS, System, ways_out};
use sdlgen_front::model::{ProcessId, SignalId};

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
    let hops = direct::planned_hops(&parts);
    let inline = (!hops.is_empty()).then_some(Attribute::Inline(Inline::Always));
    items.extend(machine_items(&parts, &hops, inline.clone()));
    let mut helpers = vec![
        content(&parts),
        positions(system),
        Template::Link(parts.queue_arguments(), machines.len()).into(),
    ];
    helpers.extend(link::links(&parts, inline.as_ref()));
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
    let doc = "Takes an output with its sender and addressee. By default it ignores them.";
    let mut provided = vec![
        Item::from(output_from)
            .doc(doc)
            .with(Attribute::Inline(Inline::Always)),
        Template::Observers.into(),
    ];
    provided.extend(
        plan.recorder
            .is_some()
            .then(|| crate::build::record::text_observer(plan)),
    );
    host_trait(plan, &system.host, Some("_Observer"), provided)
}

/// Those that the sheets send to the environment come first, unless the position of a variant can show:
/// in a stored value, or in a cast.
fn output_cases(plan: &Plan<'_>) -> Vec<Case> {
    let model = plan.model;
    let senders = docs::senders(model);
    let mut signals = ways_out(model);
    let has_values = signals
        .iter()
        .any(|(signal, _)| !model[*signal].parameters.is_empty());
    if has_values && plan.serde.is_none() {
        signals.sort_by_key(|(_, way)| *way);
    }
    let case = |(signal, way): (SignalId, OutputPath)| {
        let remark = match way {
            OutputPath::Routed => "",
            OutputPath::Addressed => {
                "\n\nIt leaves the system only when it is addressed to a party outside."
            }
            OutputPath::Never => "\n\nIt never leaves the system.",
        };
        Case::of_signal(plan, signal, format!("{}{remark}", senders[&signal]))
    };
    signals.into_iter().map(case).collect()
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
    let sent = output_cases(plan);
    let mut items = signal_enum(plan, "Input", &inputs, |item| {
        item.public().doc("The signals that the system takes.")
    });
    items.extend(signal_enum(plan, "Output", &sent, |item| {
        item.public().doc("The signals that the system sends.")
    }));
    items
}

/// Names for the numbers that a `PId` holds.
fn positions(system: &System) -> Item {
    let constant = |(position, name): (usize, &Name)| {
        Item::from(ItemKind::Const(
            name.clone(),
            "u16".into(),
            number(position),
        ))
        .public()
    };
    let constants = system.positions.iter().enumerate().map(constant);
    Item::from(ItemKind::Module(POSITIONS.into(), constants.collect()))
        .doc("The number that each process has in a `rt::Pid`.")
        .allowing("dead_code")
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
fn machine_items(parts: &Parts<'_>, hops: &[Vec<Hop>], inline: Option<Attribute>) -> Vec<Item> {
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
        let mut arguments = vec![parts.machine_type(id).into()];
        let mut table = "rt::support::SoleInstance";
        if model[id].maximum > 1 {
            let count = Type::count(model[id].maximum);
            table = "rt::support::InstanceTable";
            arguments.push(count.clone());
            arguments.extend(plan.machines[id.0].has_timers().then_some(count));
        }
        let none = path(Path::from(table).join("NONE"));
        add(
            system.fields[id.0].clone(),
            Type::generic(table, arguments),
            none,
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
    if parts.has_timers() {
        add(
            "_wake".into(),
            "rt::support::Wake".into(),
            path("rt::support::Wake::UNKNOWN"),
        );
    }
    add("halted".into(), "bool".into(), false.into());
    let empty = Expr::Struct("Self".into(), values);
    let mut methods = entrances::start(parts, empty.clone());
    methods.extend(parameters::start_with(
        plan,
        &system.parameters,
        &system.start_with,
    ));
    methods.extend(entrances::handle(parts, hops));
    methods.extend(entrances::timing(parts));
    methods.extend(entrances::offer(parts));
    methods.extend(model.process_ids().map(|id| getter(parts, id)));
    methods.extend(scheduling::methods(parts));
    methods.extend(delivery::methods(parts, inline));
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
