//! Says why a name has got a number in Rust.

use super::names::{is_reserved, named_sorts, synonym_case};
use super::whole::Plan;
use crate::ir::Name;
use sdlgen_front::Diagnostic;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;
use sdlgen_front::naming::{Case, cased};

/// A name of the model, how it is spelt in Rust, and what it has become.
type Given<'m> = (&'m Named, Case, Name);

/// For what SDL declares at the top of the generated file.
pub fn numbered_names(plan: &Plan<'_>) -> Vec<Diagnostic> {
    let Plan { model, names, .. } = plan;
    let mut types = Vec::new();
    for (process, name) in model.processes.iter().zip(&names.processes) {
        types.push((&process.name, Case::Camel, name.machine.clone()));
    }
    for sort in named_sorts(model) {
        types.extend(
            plan.types
                .name(sort)
                .map(|name| (&model[sort].name, Case::Camel, name)),
        );
    }
    let mut values = Vec::new();
    for (synonym, name) in model.synonyms.iter().zip(&names.synonyms) {
        values.push((&synonym.name, synonym_case(model, synonym), name.clone()));
    }
    for id in model.functions.iter().filter(|id| model[**id].is_public) {
        values.push((
            &model[*id].name,
            Case::Snake,
            names.functions[id].plain.clone(),
        ));
    }
    let signals = model.signals.iter().zip(&names.signals);
    let signals = signals.filter(|(signal, _)| signal.kind == SignalKind::Declared);
    let signals = signals.map(|(signal, name)| (&signal.name, Case::Camel, name.clone()));
    let namespaces = [types, values, signals.collect()];
    let mut all = Vec::from_iter(namespaces.iter().flat_map(|given| notes(model, given)));
    all.sort();
    all
}

fn notes(model: &Model, given: &[Given<'_>]) -> Vec<Diagnostic> {
    let holders: HashMap<String, &Named> = given
        .iter()
        .map(|(name, _, rust_name)| (rust_name.to_string(), *name))
        .collect();
    let note = |(name, case, rust_name): &Given<'_>| {
        let wanted = cased(&name.text, *case);
        let holder = holders.get(&wanted);
        // The instances of a type, and the many namesakes of ASN.1, are no surprise.
        let is_expected = holder.is_some_and(|other| other.span == name.span)
            || model.sources.of(name.span).is_asn1();
        let reason = match holder {
            _ if **rust_name == wanted || is_expected => return None,
            Some(other) => format!("`{other}` is `{wanted}` already"),
            None if is_reserved(&wanted) => {
                format!("the generated code has a `{wanted}` of its own")
            }
            None => format!("something else is already named `{wanted}`"),
        };
        Some(Diagnostic::warning(
            name.span,
            format!("`{name}` is `{rust_name}` in Rust, since {reason}"),
        ))
    };
    given.iter().filter_map(note).collect()
}
