//! The enums of a machine: its states, its signals, and who has called its procedures.

use crate::build::data::{initial_impl, plain_enum};
use crate::build::docs::{self, Handling};
use crate::build::signals::{Case, Signal, signal_enum};
use crate::ir::template::Template;
use crate::ir::*;
use crate::plan::machine::Machine;
use crate::plan::sizes::{MAX_COPIED_SIZE, input_bytes};
use crate::plan::{Plan, system};
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::{Frame, ProcessId, SignalId};

/// What users meet, and what only the machine's own code does.
#[derive(Default)]
pub struct Enums {
    pub public: Vec<Item>,
    pub helpers: Vec<Item>,
}

pub fn enums(plan: &Plan<'_>, machine: &Machine<'_>) -> Enums {
    let model = plan.model;
    let process = machine.process;
    let handling = Handling::new(model, machine.id);
    let mut enums = hidden_sorts(plan, machine, &handling);
    let input = |signal: &SignalId| Case::of_signal(plan, *signal, handling.of_input(*signal));
    let inputs: Vec<Case> = process.inputs.iter().map(input).collect();
    // Otherwise rustc hides the tag in the largest value, and each dispatch must work it out.
    let has_own_tag = inputs.len() <= 256 && input_bytes(model, process) > MAX_COPIED_SIZE;
    enums
        .public
        .extend(signal_enum(plan, "Input", &inputs, |item| {
            let item = item.with_all(has_own_tag.then_some(Attribute::ReprU8));
            item.public().doc("The signals that the machine takes.")
        }));
    // What a lone process sends only to itself never reaches its host.
    let sent = match model.is_single() {
        true => system::outputs(model),
        false => process.outputs.keys().copied().collect(),
    };
    let output = |signal: SignalId| Case::of_signal(plan, signal, handling.of_output(signal));
    let outputs: Vec<Case> = sent.into_iter().map(output).collect();
    enums
        .public
        .extend(signal_enum(plan, "Output", &outputs, |item| {
            item.public().doc("The signals that the machine sends.")
        }));
    if machine.has_timers() {
        enums.helpers.extend(timer_enum(plan, machine));
    }
    if !process.uses.creates.is_empty() {
        let requests = process
            .uses
            .creates
            .iter()
            .map(|created| creation(plan, *created));
        enums.public.extend(signal_enum(
            plan,
            "Create",
            &Vec::from_iter(requests),
            |item| {
                item.public()
                    .doc("The processes that the machine creates, with their parameters.")
            },
        ));
    }
    enums
}

fn creation(plan: &Plan<'_>, id: ProcessId) -> Case {
    let model = plan.model;
    let sorts = model[id]
        .parameters
        .iter()
        .map(|parameter| model[*parameter].sort);
    let name = plan.names.processes[id.0].machine.clone();
    Case::tuple(name, docs::of_process(model, &model[id]), sorts.collect())
}

fn hidden_sorts(plan: &Plan<'_>, machine: &Machine<'_>, handling: &Handling<'_>) -> Enums {
    let model = plan.model;
    let process = machine.process;
    let frames = process
        .frames
        .iter()
        .filter(|frame| machine.storage.carriers.contains(&frame.caller));
    let carriers = HashMap::from_iter(frames.map(|frame| (frame.caller, frame)));
    // Recursion keeps such values on a stack.
    let stacks = process.variables.iter();
    let stacked = HashSet::from_iter(stacks.filter_map(|stack| model.element(model[*stack].sort)));
    let mut enums = Enums::default();
    for (variable, name) in &machine.enums {
        let sort = model[*variable].sort;
        if stacked.contains(&sort) {
            enums
                .helpers
                .push(initial_impl(name, path(plan.types.member(sort, 0))));
        }
        if *variable == process.state {
            let states = plain_enum(plan, sort, name, |state| handling.of_state(state));
            enums.public.push(
                states
                    .public()
                    .doc("The states that the machine can wait in."),
            );
        } else if let Some(frame) = carriers.get(variable) {
            enums.helpers.extend(callers(plan, machine, frame, name));
        } else {
            let told = |literal: usize| model.literals(sort)[literal].name.doc.clone();
            enums
                .helpers
                .push(plain_enum(plan, sort, name, told).allowing("dead_code"));
        }
    }
    enums
}

fn callers(plan: &Plan<'_>, machine: &Machine<'_>, frame: &Frame, name: &Name) -> Vec<Item> {
    let model = plan.model;
    let sort = model[frame.caller].sort;
    let calls = frame
        .calls
        .iter()
        .map(|call| machine.storage.packed.get(call));
    let mut cases = Vec::new();
    for (position, carried) in [None].into_iter().chain(calls).enumerate() {
        let site = &model.literals(sort)[position].name;
        let told = docs::comment_or(site, || format!("The call in {site}."));
        let sorts = carried
            .into_iter()
            .flatten()
            .map(|variable| model[*variable].sort);
        cases.push(Case::tuple(
            plan.types.members(sort)[position].clone(),
            told,
            sorts.collect(),
        ));
    }
    signal_enum(plan, name, &cases, |item| {
        let doc =
            "The procedure's call site, with the values that the caller needs after it returns.";
        item.doc(doc).allowing("dead_code")
    })
}

fn timer_enum(plan: &Plan<'_>, machine: &Machine<'_>) -> Vec<Item> {
    let process = machine.process;
    let visibility = machine.visibility_in_system(plan.model);
    let cases = process
        .timers
        .iter()
        .map(|timer| Case::of_signal(plan, *timer, String::new()));
    let mut items = signal_enum(plan, "Timer", &Vec::from_iter(cases), |item| {
        item.visible(visibility)
            .doc("The machine's timers.")
            .allowing("dead_code")
    });
    let converting = |from: &str, to: &str, timer: SignalId| {
        (
            Signal::new(plan, from, timer).taken_apart(),
            Signal::new(plan, to, timer).passed_on(),
        )
    };
    let expiries = process
        .timers
        .iter()
        .map(|timer| converting("Self", "Input", *timer));
    let expiry = Function::method("expiry", Receiver::Value).giving("Input");
    let expiry = expiry.returning(path("self").matching(expiries));
    let keys = process
        .timers
        .iter()
        .map(|timer| converting("Input", "Self", *timer));
    let mut keys = Vec::from_iter(keys.map(|(input, timer)| (input, some(timer))));
    keys.extend(
        (process.timers.len() < process.inputs.len()).then(|| (Pattern::Wild, path("None"))),
    );
    let hint = Attribute::Inline(Inline::Hint);
    let of = Function::new("of").taking("input", Type::from("Input").reference());
    let of = of
        .giving(Type::from("Self").optional())
        .returning(path("input").dereferenced().matching(keys));
    items.push(Item::inherent(
        &"Timer".into(),
        vec![
            Item::from(expiry).visible(visibility).with(hint.clone()),
            Item::from(of).with(hint),
        ],
    ));
    if machine.has_named_timers(plan.model) {
        let timers = process.timers.iter();
        let variants = timers.map(|timer| plan.names.signals[timer.0].clone());
        items.push(Template::Ordinal("Timer".into(), variants.collect()).into());
    }
    items
}
