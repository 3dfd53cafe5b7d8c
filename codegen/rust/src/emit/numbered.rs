//! Says why a name has got a number in Rust.

use super::Emitter;
use super::names::{Case, cased, is_reserved, named_sorts, synonym_case};
use proc_macro2::Ident;
use sdlgen_front::Diagnostic;
use sdlgen_front::ids::HashMap;
use sdlgen_front::model::*;

/// A name of the model, how it is spelt in Rust, and what it has become.
type Given<'m> = (&'m Named, Case, Ident);

impl Emitter<'_> {
    /// For what SDL declares at the top of the generated file. The sorts have their names by now.
    pub(super) fn numbered_names(&self) -> Vec<Diagnostic> {
        let model = self.model;
        let names = &self.names;
        let processes = model.processes.iter().zip(&names.processes);
        let processes =
            processes.map(|(process, (name, _))| (&process.name, Case::Camel, name.clone()));
        let sort = |id: SortId| Some((&model[id].name, Case::Camel, self.given_name(id)?));
        let types = processes.chain(named_sorts(model).into_iter().filter_map(sort));
        let synonyms = model.synonyms.iter().zip(&names.synonyms);
        let synonyms = synonyms
            .map(|(synonym, name)| (&synonym.name, synonym_case(model, synonym), name.clone()));
        let functions = model.functions.iter().filter(|id| model[**id].is_public);
        let functions =
            functions.map(|id| (&model[*id].name, Case::Snake, names.functions[id].clone()));
        let signals = model
            .signals
            .iter()
            .zip(&names.signals)
            .filter(|(signal, _)| signal.kind == SignalKind::Declared);
        let signals = signals.map(|(signal, name)| (&signal.name, Case::Camel, name.clone()));
        let namespaces: [Vec<Given<'_>>; 3] = [
            types.collect(),
            synonyms.chain(functions).collect(),
            signals.collect(),
        ];
        let mut notes: Vec<_> = namespaces
            .iter()
            .flat_map(|given| notes(model, given))
            .collect();
        notes.sort();
        notes
    }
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
            _ if *rust_name == wanted || is_expected => return None,
            Some(other) => format!("`{other}` is `{wanted}` already"),
            None if is_reserved(&wanted) => {
                format!("the generated code has a `{wanted}` of its own")
            }
            None => format!("something else is `{wanted}` already"),
        };
        Some(Diagnostic::warning(
            name.span,
            format!("`{name}` is `{rust_name}` in Rust, since {reason}"),
        ))
    };
    given.iter().filter_map(note).collect()
}
