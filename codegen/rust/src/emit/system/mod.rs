//! Several processes as one machine: a module for each, and the post between them.

mod delivery;
mod entrances;
mod link;
mod traffic;

use super::Emitter;
use super::code::variant;
use super::docs;
use super::host::Asks;
use super::machine::{Machine, Variant};
use super::names::{Case, Namespace};
use super::parameters::ByName;
use super::text::{doc, number, own_doc};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use sdlgen_front::model::*;
use std::collections::{BTreeMap, BTreeSet};
use traffic::Traffic;

const MEMBERS: &str = "model census clock tickets halted start handle advance next_deadline run deliver next_letter next_due take_due clone eq ne fmt";

impl Emitter<'_> {
    /// The variants of the system's `Input`: a signal, and the process that takes it.
    pub fn system_inputs(&self) -> Vec<(SignalId, ProcessId, Ident)> {
        let model = self.model;
        let mut namespace = Namespace::default();
        let mut entrances = BTreeMap::<SignalId, Vec<ProcessId>>::new();
        for id in model.process_ids() {
            model[id]
                .from_environment
                .iter()
                .for_each(|signal| entrances.entry(*signal).or_default().push(id));
        }
        let mut inputs = Vec::new();
        for (signal, processes) in entrances {
            let name = &self.names.signals[signal.0];
            for process in &processes {
                let text = match processes.len() {
                    1 => name.to_string(),
                    _ => format!("{name}_to_{}", model[*process].name),
                };
                inputs.push((signal, *process, namespace.add(&text, Case::Camel)));
            }
        }
        inputs
    }

    /// The signals that can leave the system.
    pub fn system_outputs(&self) -> BTreeSet<SignalId> {
        let leaving = |process: &Process| {
            process
                .outputs
                .iter()
                .filter(|(_, to)| to.is_none() || process.uses.addresses)
                .map(|(signal, _)| *signal)
                .collect::<Vec<_>>()
        };
        self.model.processes.iter().flat_map(leaving).collect()
    }

    pub fn system_asks(&self) -> (Asks, bool) {
        let mut asks = Asks::default();
        self.model.processes.iter().for_each(|process| {
            asks.add(&Asks {
                externals: process.uses.externals.clone(),
                writes: process.uses.writes,
            })
        });
        self.own_asks(asks)
    }

    /// The parameters of the system's `start`: those of each process that is there from the beginning.
    pub fn system_parameters(&self) -> Vec<(ProcessId, usize)> {
        let model = self.model;
        let positions =
            |id: ProcessId| (0..model[id].parameters.len()).map(move |position| (id, position));
        let first = model.process_ids().filter(|id| model[*id].initial > 0);
        first.flat_map(positions).collect()
    }

    pub fn system(&mut self, machines: &[Machine]) -> TokenStream {
        let model = self.model;
        let modules = machines.iter().zip(&self.names.processes).map(
            |(Machine { items, .. }, (name, module))| {
                let doc = own_doc(&format!(
                    "The process [`{name}`]({module}::{name}), which can be used alone."
                ));
                quote!(#doc pub mod #module { use super::*; #items })
            },
        );
        let modules: TokenStream = modules.collect();
        let inputs: Vec<_> = self
            .system_inputs()
            .into_iter()
            .map(|(signal, to, name)| {
                let told = docs::comment_or(&model[signal].name, || {
                    format!("Goes to the process {}.", model[to].name)
                });
                Variant {
                    name,
                    ..self.signal_variant(signal, told)
                }
            })
            .collect();
        let senders = docs::senders(model);
        let outputs: Vec<_> = self
            .system_outputs()
            .into_iter()
            .map(|signal| self.signal_variant(signal, senders[&signal].clone()))
            .collect();
        let inputs = self.signal_enum(
            &quote!(#[doc = " The signals that the system takes."] pub),
            "Input",
            &inputs,
        );
        let outputs = self.signal_enum(
            &quote!(#[doc = " The signals that the system sends."] pub),
            "Output",
            &outputs,
        );
        let (host, observer) = self.system_host();
        let mut contents = Vec::new();
        let mut links = TokenStream::new();
        for id in model.process_ids() {
            let types: Vec<_> = model[id]
                .parameters
                .iter()
                .map(|parameter| self.ty(model[*parameter].sort))
                .collect();
            let (name, module) = &self.names.processes[id.0];
            let start = self.start_name(id);
            contents.extend((!model[id].inputs.is_empty()).then(|| quote!(#name(#module::Input))));
            contents.push(if types.is_empty() {
                quote!(#start)
            } else {
                quote!(#start(#(#types),*))
            });
            links.extend(self.link(id, &machines[id.0]));
        }
        let shared = self
            .system_asks()
            .1
            .then(|| self.forwarded(&self.shared.clone()))
            .map(|methods| quote!(impl<H: Host + ?Sized> SharedHost for Link<'_, H> { #methods }));
        let addressing = self.addressing();
        let copy = self.is_content_copy().then(|| quote!(, Copy));
        let sets_to_now = machines.iter().any(|machine| machine.order.sets_to_now);
        let traffic = Traffic::of(model, sets_to_now);
        let capacity = number(traffic.capacity as i128);
        let stamps = sets_to_now.then(|| quote!(, #capacity));
        let post = quote!(rt::support::Post<Content, #capacity #stamps>);
        let count = number(machines.len() as i128);
        let machine = self.system_machine(machines, &post, traffic);
        quote! {
            #host #inputs #outputs #machine #modules
            /// What one process can send to another.
            #[derive(Clone #copy)]
            #[allow(dead_code, non_camel_case_types, clippy::large_enum_variant, clippy::enum_variant_names)]
            enum Content { #(#contents),* }
            /// The host of each process: it posts what is for another, and passes on the rest.
            #[allow(dead_code)]
            struct Link<'a, H: ?Sized> { own: rt::Pid, post: &'a mut #post, census: &'a mut rt::support::Census<#count>, tickets: &'a mut rt::support::Ticket, host: &'a mut H }
            #addressing #shared #links #observer
        }
    }

    fn is_content_copy(&self) -> bool {
        let model = self.model;
        model.processes.iter().all(|process| {
            let values = process
                .inputs
                .iter()
                .flat_map(|own| &model[*own].parameters);
            let parameters = process.parameters.iter().map(|own| &model[*own].sort);
            self.are_copy(values.chain(parameters))
        })
    }

    /// The system's `Host`, and the trait through which its generic methods reach one that is unsized.
    fn system_host(&mut self) -> (TokenStream, TokenStream) {
        let output_from = &self.names.output_from;
        let provided = quote! {
            /// Takes an output with its sender and addressee. By default it passes them over.
            fn #output_from(&mut self, _envelope: rt::Envelope, output: Output) { self.output(output); }
            /// Is told of each step of a process, for a log. By default it does nothing, and costs nothing.
            fn observe<S: core::fmt::Debug, I: core::fmt::Debug>(&mut self, _process: &'static str, _step: rt::Step<'_, S, I>) where Self: Sized {}
            /// Is told of each signal that one process sends to another.
            fn observe_signal(&mut self, _from: &'static str, _to: &'static str, _signal: &impl core::fmt::Debug) where Self: Sized {}
        };
        let host = self.host_trait(&self.system_asks(), Some(quote!(_Observer)), &provided);
        let step = quote!(fn _step(&mut self, process: &'static str, step: rt::Step<'_, rt::support::Shown<'_>, rt::support::Shown<'_>>));
        let signal = quote!(fn _signal(&mut self, from: &'static str, to: &'static str, signal: rt::support::Shown<'_>));
        let observer = quote! {
            /// Each host has this by itself.
            #[doc(hidden)]
            pub trait _Observer { #step; #signal; }
            impl<H: Host> _Observer for H {
                #step { Host::observe(self, process, step); }
                #signal { Host::observe_signal(self, from, to, &signal); }
            }
        };
        (host, observer)
    }

    /// No process's name has an underscore in this place, so this clashes with none.
    fn start_name(&self, process: ProcessId) -> Ident {
        format_ident!("Start_{}", self.names.processes[process.0].0)
    }

    fn creation(
        &self,
        process: ProcessId,
        link: &TokenStream,
        parent: &TokenStream,
        values: &[impl ToTokens],
    ) -> TokenStream {
        let start = variant(&quote!(Content), &self.start_name(process), values);
        let position = number(process.0 as i128);
        let maximum = number(self.model[process].maximum as i128);
        quote!(#link post.create(#link census, #parent, #position, #maximum, #start))
    }

    /// The system's field and getter for each process, and all names that are taken beside them.
    pub fn process_fields(&self) -> (Vec<Ident>, Namespace) {
        let mut namespace = Namespace::without(MEMBERS);
        let field = |process: &Process| namespace.add(&process.name.text, Case::Snake);
        (self.model.processes.iter().map(field).collect(), namespace)
    }

    fn system_machine(
        &mut self,
        machines: &[Machine],
        post: &TokenStream,
        traffic: Traffic,
    ) -> TokenStream {
        let model = self.model;
        let (fields, mut namespace) = self.process_fields();
        let types: Vec<_> = self
            .names
            .processes
            .iter()
            .map(|(name, module)| quote!(#module::#name))
            .collect();
        let maxima = model
            .processes
            .iter()
            .map(|process| number(process.maximum as i128));
        let count = number(machines.len() as i128);
        let is_hidden = self.names.types.has("Iterator");
        let iterator = if is_hidden {
            quote!(core::iter::Iterator)
        } else {
            quote!(Iterator)
        };
        let getters = fields.iter().zip(&types).zip(&model.processes).map(|((field, ty), process)| {
            let doc = doc(&match process.maximum {
                1 => format!("The process {}, while it runs.", process.name),
                _ => format!("The instances of {}, the oldest first.", process.name),
            });
            match process.maximum {
                1 => quote!(#doc pub fn #field(&self) -> Option<&#ty> { self.#field.iter().next().map(|(_, machine)| machine) }),
                _ => quote!(#doc pub fn #field(&self) -> impl #iterator<Item = (rt::Pid, &#ty)> { self.#field.iter() }),
            }
        });
        let getters: TokenStream = getters.collect();
        let empty = quote!(Self { #(#fields: rt::support::Instances::NONE,)* census: rt::support::Census::NONE, clock: rt::support::Clock::START, tickets: rt::support::Ticket::FIRST, halted: false });
        let start = self.system_start(&empty, post, traffic);
        let start_with = namespace.add("start_with", Case::Snake);
        let ByName {
            definition,
            method: start_with,
        } = self.start_by_name(&self.named_parameters(), &start_with);
        let handle = self.system_handle(post, &mut namespace);
        let offer = self.system_offer(&namespace.add("offer", Case::Snake), &fields, machines);
        let stored = self.stored_system(&fields, &empty);
        let internal = self.system_internals(&fields, machines, post);
        let name = &self.names.system;
        let names = super::names::method_lints();
        let doc = doc(if model.program.system.doc.is_empty() {
            "All processes of the model, as one machine."
        } else {
            &model.program.system.doc
        });
        quote! {
            #definition
            #doc #[derive(Clone, Debug, PartialEq)]
            pub struct #name { #(#fields: rt::support::Instances<#types, #maxima>,)* census: rt::support::Census<#count>, clock: rt::support::Clock, tickets: rt::support::Ticket, halted: bool }
            #names impl #name { #start #start_with #handle #offer #getters #internal }
            #stored
        }
    }
}
