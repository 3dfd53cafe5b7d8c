//! The enums of a machine: its states, its signals, and who has called its procedures.

use super::{LARGEST_MOVED, Storage};
use crate::emit::Emitter;
use crate::emit::code::variant_with;
use crate::emit::derives::Traits;
use crate::emit::docs::{self, Handling};
use crate::emit::names::{Case, enum_lints, ident};
use crate::emit::text::doc;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sdlgen_front::ids::{HashMap, HashSet};
use sdlgen_front::model::*;

/// One variant of an enum of signals.
pub(in crate::emit) struct Variant {
    pub name: Ident,
    pub doc: String,
    pub sorts: Vec<SortId>,
    /// One for each sort, with its doc line, or none at all.
    pub fields: Vec<(Ident, String)>,
}

impl Variant {
    pub fn field_names(&self) -> Vec<Ident> {
        self.fields.iter().map(|(name, _)| name.clone()).collect()
    }

    /// With these values, as an expression or a pattern.
    pub fn holding(&self, path: &TokenStream, values: &[impl quote::ToTokens]) -> TokenStream {
        variant_with(path, &self.name, &self.field_names(), values)
    }
}

/// What users meet, and what only the machine's own code does.
#[derive(Default)]
pub(super) struct Items {
    pub public: TokenStream,
    pub helpers: TokenStream,
}

/// The size of the largest signal that a process takes.
pub(in crate::emit) fn input_bytes(model: &Model, process: &Process) -> u64 {
    let bytes = |signal: &SignalId| {
        model[*signal]
            .parameters
            .iter()
            .map(|sort| model[*sort].bytes)
            .sum()
    };
    process.inputs.iter().map(bytes).max().unwrap_or(0)
}

impl Emitter<'_> {
    pub fn signal_variant(&self, signal: SignalId, doc: String) -> Variant {
        let own = &self.model[signal];
        let told = own.value_names.iter().map(|name| {
            docs::comment_or(name, || format!("The {name} that {} carries.", own.name))
        });
        let fields = self.names.signal_fields[signal.0].iter().cloned();
        Variant {
            fields: fields.zip(told).collect(),
            name: self.names.signals[signal.0].clone(),
            doc,
            sorts: self.model[signal].parameters.clone(),
        }
    }

    pub fn signal_enum(
        &mut self,
        opening: &TokenStream,
        name: &str,
        variants: &[Variant],
    ) -> TokenStream {
        self.enum_of(opening, &ident(name), variants)
    }

    fn enum_of(
        &mut self,
        opening: &TokenStream,
        name: &Ident,
        variants: &[Variant],
    ) -> TokenStream {
        let lints = enum_lints();
        let serde = self.serde_derive();
        let is_copy = self.are_copy(variants.iter().flat_map(|own| &own.sorts));
        let Traits { attributes, debug } =
            Traits::new(is_copy, self.enum_debug(name, variants), &[], &[]);
        let variant = |own: &Variant| {
            let name = &own.name;
            let told = doc(&own.doc);
            let types: Vec<_> = own.sorts.iter().map(|sort| self.ty(*sort)).collect();
            let field_docs = own.fields.iter().map(|(_, text)| doc(text));
            match (&types[..], &own.field_names()[..]) {
                ([], _) => quote!(#told #name),
                (_, []) => quote!(#told #name(#(#types),*)),
                (_, fields) => quote!(#told #name { #(#field_docs #fields: #types),* }),
            }
        };
        let variants: Vec<_> = variants.iter().map(variant).collect();
        quote!(#attributes #serde #lints #opening enum #name { #(#variants),* } #debug)
    }

    /// The enums of the machine's states, and of who has called each procedure with states.
    fn own_enums(
        &mut self,
        process: &Process,
        storage: &Storage,
        handling: &Handling<'_>,
    ) -> Items {
        let model = self.model;
        let is_own = |variable: &&VariableId| {
            let own = &model[**variable];
            let sort = &model[model[**variable].sort];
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
                self.names
                    .types
                    .add(&model.full_name(*variable), Case::Camel)
            };
            self.name_own_sort(model[*variable].sort, name.clone());
            named.push((*variable, name));
        }
        let carriers: HashMap<_, _> = process
            .frames
            .iter()
            .filter(|frame| storage.carriers.contains(&frame.caller))
            .map(|frame| (frame.caller, frame))
            .collect();
        // Recursion keeps such values on a stack.
        let stacked: HashSet<_> = process
            .variables
            .iter()
            .filter_map(|stack| model.element(model[*stack].sort))
            .collect();
        let mut items = Items::default();
        for (variable, name) in named {
            let sort = model[variable].sort;
            if stacked.contains(&sort) {
                let first = self.member(sort, 0);
                items
                    .helpers
                    .extend(quote!(impl rt::Initial for #name { const INITIAL: Self = #first; }));
            }
            if variable == process.state {
                let opening = quote!(#[doc = " The states that the machine can wait in."] pub);
                items.public =
                    self.plain_enum(sort, &name, &opening, |state| handling.of_state(state));
            } else if let Some(frame) = carriers.get(&variable) {
                items
                    .helpers
                    .extend(self.carrier_enum(frame, &name, storage));
            } else {
                let told = |literal: usize| model.literals(sort)[literal].name.doc.clone();
                items.helpers.extend(self.plain_enum(
                    sort,
                    &name,
                    &quote!(#[allow(dead_code)]),
                    told,
                ));
            }
        }
        items
    }

    /// Who has called a procedure, with what the caller needs afterwards.
    fn carrier_enum(&mut self, frame: &Frame, name: &Ident, storage: &Storage) -> TokenStream {
        let model = self.model;
        let sort = self.model[frame.caller].sort;
        let carried = [None]
            .into_iter()
            .chain(frame.calls.iter().map(|call| storage.packed.get(call)));
        let variant =
            |((name, literal), carried): ((&Ident, &Literal), Option<&Vec<VariableId>>)| Variant {
                name: name.clone(),
                fields: Vec::new(),
                doc: docs::comment_or(&literal.name, || format!("The call in {}.", literal.name)),
                sorts: carried
                    .into_iter()
                    .flatten()
                    .map(|variable| model[*variable].sort)
                    .collect(),
            };
        let variants: Vec<_> = self
            .members(sort)
            .iter()
            .zip(model.literals(sort))
            .zip(carried)
            .map(variant)
            .collect();
        self.enum_of(
            &quote!(#[doc = " Who has called the procedure, with what the caller needs afterwards."] #[allow(dead_code)]),
            name,
            &variants,
        )
    }

    pub(super) fn machine_enums(
        &mut self,
        id: ProcessId,
        storage: &Storage,
        handling: &Handling<'_>,
    ) -> Items {
        let model = self.model;
        let process = &self.model[id];
        let mut items = self.own_enums(process, storage, handling);
        // What a lone process sends only to itself never reaches its host.
        let sent = if model.is_single() {
            self.system_outputs()
        } else {
            process.outputs.keys().copied().collect()
        };
        let inputs: Vec<_> = process
            .inputs
            .iter()
            .map(|signal| self.signal_variant(*signal, handling.of_input(*signal)))
            .collect();
        let outputs: Vec<_> = sent
            .into_iter()
            .map(|signal| self.signal_variant(signal, handling.of_output(signal)))
            .collect();
        // Otherwise rustc hides the tag in the largest value, and each dispatch must work it out.
        let tag = (inputs.len() <= 256 && input_bytes(model, process) > LARGEST_MOVED)
            .then(|| quote!(#[repr(u8)]));
        items.public.extend(self.signal_enum(
            &quote!(#[doc = " The signals that the machine takes."] #tag pub),
            "Input",
            &inputs,
        ));
        items.public.extend(self.signal_enum(
            &quote!(#[doc = " The signals that the machine sends."] pub),
            "Output",
            &outputs,
        ));
        if !process.timers.is_empty() {
            let timers: Vec<_> = process
                .timers
                .iter()
                .map(|timer| self.signal_variant(*timer, String::new()))
                .collect();
            let [keys, inputs] = [quote!(Self), quote!(Input)].map(|path| {
                let pattern =
                    |timer: &Variant| timer.holding(&path, &positional(timer.sorts.len()));
                timers.iter().map(pattern).collect::<Vec<_>>()
            });
            let others = (timers.len() < process.inputs.len()).then(|| quote!(_ => None));
            let visibility = (!model.is_single()).then(|| quote!(pub(super)));
            items.helpers.extend(self.signal_enum(
                &quote!(#[doc = " The machine's timers."] #[allow(dead_code)] #visibility),
                "Timer",
                &timers,
            ));
            items.helpers.extend(quote! {
                impl Timer {
                    #visibility fn expiry(self) -> Input { match self { #(#keys => #inputs),* } }
                    fn of(input: &Input) -> Option<Self> { match *input { #(#inputs => Some(#keys),)* #others } }
                }
            });
        }
        if !process.uses.creates.is_empty() {
            let sorts = |created: &ProcessId| {
                model[*created]
                    .parameters
                    .iter()
                    .map(|parameter| model[*parameter].sort)
                    .collect()
            };
            let requests: Vec<_> = process
                .uses
                .creates
                .iter()
                .map(|created| Variant {
                    name: self.names.processes[created.0].0.clone(),
                    doc: docs::of_process(model, &model[*created]),
                    sorts: sorts(created),
                    fields: Vec::new(),
                })
                .collect();
            items.public.extend(self.signal_enum(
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
    (1..=count)
        .map(|position| quote::format_ident!("value{position}"))
        .collect()
}
