//! What each name of a model has become in Rust, for an editor to show.

use super::Emitter;
use sdlgen_front::model::*;
use sdlgen_front::source::Span;

impl Emitter<'_> {
    /// By where each is declared. Sorts get their names as the file is written, so that comes first.
    pub(super) fn rust_names(&mut self) -> Vec<(Span, String)> {
        let model = self.model;
        let mut all = Vec::new();
        for id in (0..model.sorts.len()).map(SortId) {
            let Some(sort) = self
                .given_name(id)
                .filter(|_| model[id].origin != Origin::Internal)
            else {
                continue;
            };
            all.push((model[id].name.span, sort.to_string()));
            let literals = model.literals(id).iter().map(|own| &own.name);
            let parts = literals.chain(model.fields(id).iter().map(|own| &own.name));
            let members = parts
                .zip(self.members(id))
                .filter(|_| model.plain(id) == id);
            all.extend(members.map(|(own, member)| (own.span, format!("{sort}::{member}"))));
        }
        for id in model.process_ids() {
            self.names_in_process(id, &mut all);
        }
        let names = &self.names;
        let synonyms = model.synonyms.iter().zip(&names.synonyms);
        all.extend(synonyms.map(|(own, name)| (own.name.span, name.to_string())));
        let externals = model.externals.iter().zip(&names.externals);
        all.extend(externals.map(|(own, name)| (own.name.span, format!("Host::{name}"))));
        all.extend(
            names
                .functions
                .iter()
                .map(|(id, name)| (model[*id].name.span, name.to_string())),
        );
        for (signal, fields) in model.signals.iter().zip(&names.signal_fields) {
            let values = signal.value_names.iter().zip(fields);
            all.extend(values.map(|(own, field)| (own.span, field.to_string())));
        }
        all
    }

    fn names_in_process(&mut self, id: ProcessId, all: &mut Vec<(Span, String)>) {
        let model = self.model;
        let process = &model[id];
        let (name, module) = self.names.processes[id.0].clone();
        let module = if model.is_single() {
            String::new()
        } else {
            format!("{module}::")
        };
        all.push((process.name.span, format!("{module}{name}")));
        let inputs = process.inputs.iter().map(|signal| ("Input", signal));
        for (enumeration, signal) in inputs.chain(process.outputs.keys().map(|own| ("Output", own)))
        {
            let variant = &self.names.signals[signal.0];
            all.push((
                model[*signal].name.span,
                format!("{module}{enumeration}::{variant}"),
            ));
        }
        let states = model[process.state].sort;
        let members = model.literals(states).iter().zip(self.members(states));
        all.extend(
            members.map(|(own, member)| (own.name.span, format!("{module}State::{member}"))),
        );
        let getter = |own: &VariableId| {
            let getter = self.names.getters.get(own)?;
            Some((model[*own].name.span, format!("{name}::{getter}()")))
        };
        all.extend(process.variables.iter().filter_map(getter));
    }
}
