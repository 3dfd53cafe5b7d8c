//! What each name of a model has become in Rust, for an editor to show.

use super::machine::Machine;
use super::names::{ProcessName, named_sorts};
use super::whole::Plan;
use sdlgen_front::source::Span;

/// By where each is declared.
pub fn rust_names(plan: &Plan<'_>) -> Vec<(Span, String)> {
    let Plan {
        model,
        names,
        types,
        ..
    } = plan;
    let mut all = Vec::new();
    for id in named_sorts(model) {
        let Some(sort) = types.name(id) else { continue };
        all.push((model[id].name.span, sort.to_string()));
        if model.plain(id) == id {
            let literals = model.literals(id).iter().map(|literal| &literal.name);
            let parts = literals.chain(model.fields(id).iter().map(|field| &field.name));
            for (part, member) in parts.zip(types.members(id).iter()) {
                all.push((part.span, format!("{sort}::{member}")));
            }
        }
    }
    for machine in &plan.machines {
        add_machine(plan, machine, &mut all);
    }
    for (synonym, name) in model.synonyms.iter().zip(&names.synonyms) {
        all.push((synonym.name.span, name.to_string()));
    }
    for (external, name) in model.externals.iter().zip(&names.externals) {
        all.push((external.name.span, format!("Host::{name}")));
    }
    for (id, name) in &names.functions {
        all.push((model[*id].name.span, name.plain.to_string()));
    }
    for (signal, fields) in model.signals.iter().zip(&names.signal_fields) {
        let values = signal.value_names.iter().zip(fields);
        all.extend(values.map(|(value, field)| (value.span, field.to_string())));
    }
    all
}

fn add_machine(plan: &Plan<'_>, machine: &Machine<'_>, all: &mut Vec<(Span, String)>) {
    let model = plan.model;
    let process = machine.process;
    let ProcessName {
        machine: name,
        module,
    } = &plan.names.processes[machine.id.0];
    let module = match model.is_single() {
        true => String::new(),
        false => format!("{module}::"),
    };
    all.push((process.name.span, format!("{module}{name}")));
    let inputs = process.inputs.iter().map(|signal| ("Input", signal));
    let outputs = process.outputs.keys().map(|signal| ("Output", signal));
    for (enumeration, signal) in inputs.chain(outputs) {
        let variant = &plan.names.signals[signal.0];
        all.push((
            model[*signal].name.span,
            format!("{module}{enumeration}::{variant}"),
        ));
    }
    let states = model[process.state].sort;
    for (state, variant) in model
        .literals(states)
        .iter()
        .zip(plan.types.members(states).iter())
    {
        all.push((state.name.span, format!("{module}State::{variant}")));
    }
    for (variable, getter) in &machine.getters {
        all.push((model[*variable].name.span, format!("{name}::{getter}()")));
    }
}
