//! The enums of a machine: its states, its signals, and who has called its procedures.

use super::Storage;
use crate::emit::Emitter;
use crate::emit::code::variant;
use crate::emit::names::{Case, ident, variant_lints};
use crate::emit::text::{comment_of, doc};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;

/// One variant of an enum of signals.
pub(in crate::emit) struct Variant {
    pub name: Ident,
    pub doc: String,
    pub sorts: Vec<SortId>,
}

impl Emitter<'_> {
    pub fn signal_variant(&self, signal: SignalId) -> Variant {
        Variant {
            name: self.names.signals[signal.0].clone(),
            doc: comment_of(&self.model[signal].name),
            sorts: self.model[signal].parameters.clone(),
        }
    }

    pub fn signal_enum(&mut self, opening: &TokenStream, name: &str, variants: &[Variant]) -> TokenStream {
        let bytes = |variant: &Variant| variant.sorts.iter().map(|sort| self.model[*sort].bytes).sum::<u64>();
        let large = variants
            .iter()
            .any(|variant| bytes(variant) > 100)
            .then(|| quote!(#[allow(clippy::large_enum_variant)]));
        self.enum_of(&quote!(#large #opening), &ident(name), variants)
    }

    fn enum_of(&mut self, opening: &TokenStream, name: &Ident, variants: &[Variant]) -> TokenStream {
        let names: Vec<_> = variants.iter().map(|variant| variant.name.clone()).collect();
        let (lints, serde) = (variant_lints(name, &names), self.serde_derive());
        let variant = |Variant { name, doc: text, sorts }: &Variant| {
            let (doc, types) = (doc(text), sorts.iter().map(|sort| self.ty(*sort)).collect::<Vec<_>>());
            if types.is_empty() { quote!(#doc #name) } else { quote!(#doc #name(#(#types),*)) }
        };
        let variants: Vec<_> = variants.iter().map(variant).collect();
        quote!(#[derive(Clone, Copy, Debug, PartialEq)] #serde #lints #opening enum #name { #(#variants),* })
    }

    /// The enums of the machine's states, and of who has called each procedure with states.
    fn own_enums(&mut self, process: &Process, storage: &Storage) -> TokenStream {
        let model = self.model;
        let is_own = |variable: &&VariableId| {
            let (own, sort) = (&model[**variable], &model[model[**variable].sort]);
            own.role == Role::Hidden
                && matches!(sort.kind, Kind::Enum(_))
                && sort.name.span == own.name.span
                && sort.name.text == model.full_name(**variable)
        };
        let mut named = Vec::new();
        for variable in process.variables.iter().filter(is_own) {
            let name = if *variable == process.state {
                ident("State")
            } else {
                self.names.types.add(&model.full_name(*variable), Case::Camel)
            };
            self.name_own_sort(model[*variable].sort, name.clone());
            named.push((*variable, name));
        }
        let carries = |frame: &&Frame| frame.calls.iter().any(|call| storage.packed.contains_key(call));
        let carriers: HashMap<_, _> =
            process.frames.iter().filter(carries).map(|frame| (frame.caller, frame)).collect();
        // Recursion keeps such values on a stack.
        let stacked: HashSet<_> =
            process.variables.iter().filter_map(|stack| model.element(model[*stack].sort)).collect();
        let mut items = TokenStream::new();
        for (variable, name) in named {
            let sort = model[variable].sort;
            if stacked.contains(&sort) {
                let first = self.member(sort, 0);
                items.extend(quote!(impl rt::Initial for #name { const INITIAL: Self = #first; }));
            }
            items.extend(match carriers.get(&variable) {
                Some(frame) => self.carrier_enum(frame, &name, storage),
                None if variable == process.state => self.plain_enum(
                    sort,
                    &name,
                    &quote!(#[doc = " The states that the machine can wait in."] pub),
                ),
                None => self.plain_enum(sort, &name, &quote!(#[allow(dead_code)])),
            });
        }
        items
    }

    /// Who has called a procedure, with what the caller needs afterwards.
    fn carrier_enum(&mut self, frame: &Frame, name: &Ident, storage: &Storage) -> TokenStream {
        let (model, sort) = (self.model, self.model[frame.caller].sort);
        let carried = [None].into_iter().chain(frame.calls.iter().map(|call| storage.packed.get(call)));
        let variant = |((name, literal), carried): ((&Ident, &Literal), Option<&Vec<VariableId>>)| Variant {
            name: name.clone(),
            doc: comment_of(&literal.name),
            sorts: carried.into_iter().flatten().map(|variable| model[*variable].sort).collect(),
        };
        let variants: Vec<_> =
            self.members(sort).iter().zip(model.literals(sort)).zip(carried).map(variant).collect();
        self.enum_of(&quote!(#[allow(dead_code, clippy::large_enum_variant)]), name, &variants)
    }

    pub(super) fn machine_enums(&mut self, id: ProcessId, storage: &Storage) -> TokenStream {
        let (model, process) = (self.model, &self.model[id]);
        let mut items = self.own_enums(process, storage);
        // What a lone process sends only to itself never reaches its host.
        let sent =
            if model.is_single() { self.system_outputs() } else { process.outputs.keys().copied().collect() };
        let inputs: Vec<_> = process.inputs.iter().map(|signal| self.signal_variant(*signal)).collect();
        let outputs: Vec<_> = sent.into_iter().map(|signal| self.signal_variant(signal)).collect();
        items.extend(self.signal_enum(
            &quote!(#[doc = " The signals that the machine takes."] pub),
            "Input",
            &inputs,
        ));
        items.extend(self.signal_enum(
            &quote!(#[doc = " The signals that the machine sends."] pub),
            "Output",
            &outputs,
        ));
        if !process.timers.is_empty() {
            let timers: Vec<_> = process.timers.iter().map(|timer| self.signal_variant(*timer)).collect();
            let arms = timers.iter().map(|timer| {
                let values = positional(timer.sorts.len());
                let [from, to] =
                    [quote!(Self), quote!(Input)].map(|path| variant(&path, &timer.name, &values));
                quote!(#from => #to)
            });
            let visibility = (!model.is_single()).then(|| quote!(pub(super)));
            items.extend(self.signal_enum(&quote!(#[allow(dead_code)] #visibility), "Timer", &timers));
            items.extend(
                quote!(impl Timer { #visibility fn expiry(self) -> Input { match self { #(#arms),* } } }),
            );
        }
        if !process.uses.creates.is_empty() {
            let sorts = |created: &ProcessId| {
                model[*created].parameters.iter().map(|parameter| model[*parameter].sort).collect()
            };
            let requests: Vec<_> = process
                .uses
                .creates
                .iter()
                .map(|created| Variant {
                    name: self.names.processes[created.0].0.clone(),
                    doc: comment_of(&model[*created].name),
                    sorts: sorts(created),
                })
                .collect();
            items.extend(self.signal_enum(
                &quote!(#[doc = " The processes that the machine creates, with their parameters."] pub),
                "Create",
                &requests,
            ));
        }
        items
    }
}

/// Names for the values of a signal that is only passed on.
pub(in crate::emit) fn positional(count: usize) -> Vec<Ident> {
    (1..=count).map(|position| quote::format_ident!("value{position}")).collect()
}
